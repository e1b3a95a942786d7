//! What reductions leave, laid out as steps: each decides one link, node or shared component.

use std::sync::OnceLock;

use super::branch::{Branches, Graph};
use super::core::{Core, Weight};
use super::space::Space;
use super::step::{Action, SLOTS, Step, Twins};
use super::twins;
use crate::algebra::{Chance, Gate};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::Needs;

/// How values fold, over any space.
pub(super) trait Fold {
    type Output;
    fn run<S: Space>(self, space: &S, kernel: &Kernel) -> Result<Self::Output>;
}

#[derive(Clone, Debug)]
pub struct Kernel {
    pub steps: Vec<Step>,
    /// The most nodes that hold a slot at once, and the most shared components.
    pub width: usize,
    pub(super) shared: usize,
    pub(super) undirected: bool,
    /// Whether some node is no terminal, and whether some node can fail.
    pub(super) marks: bool,
    pub(super) deaths: bool,
    /// A guess at the work of an exact solution, in states of a sweep.
    pub cost: f64,
    /// The graph with its links in the order of the steps, if only its links fail, and it is undirected or has one source
    /// and few one-way links.
    pub(super) plain: Option<Graph>,
    /// A decomposition that costs less than the sweep, and one that suits the likely states.
    pub(super) branches: Option<Branches>,
    pub(super) likely: OnceLock<Branches>,
}

/// Hands out the lowest free slot, and counts how many uses of each item are left.
struct Slots {
    slot: Vec<Option<u32>>,
    left: Vec<usize>,
    free: std::collections::BTreeSet<u32>,
    made: u32,
}

fn bit(slot: u32) -> u64 {
    1u64.checked_shl(slot).unwrap_or(0)
}

impl Slots {
    fn new(items: usize, uses: impl Iterator<Item = u32>) -> Self {
        let mut left = vec![0; items];
        uses.for_each(|item| left[item as usize] += 1);
        Self { slot: vec![None; items], left, free: std::collections::BTreeSet::new(), made: 0 }
    }

    /// The item's slot, and whether it has only now been given.
    fn take(&mut self, item: u32) -> (u32, bool) {
        let new = self.slot[item as usize].is_none();
        let fresh = || {
            self.free.pop_first().unwrap_or_else(|| {
                self.made += 1;
                self.made - 1
            })
        };
        (*self.slot[item as usize].get_or_insert_with(fresh), new)
    }

    /// Counts one use. Returns the item's bit if that was its last.
    fn spend(&mut self, item: u32) -> u64 {
        self.left[item as usize] -= 1;
        let Some(slot) = self.slot[item as usize].filter(|_| self.left[item as usize] == 0) else {
            return 0;
        };
        self.free.insert(slot);
        bit(slot)
    }
}

struct Layout<'a> {
    steps: Vec<Step>,
    /// The frontier as it stands between steps.
    between: Step,
    shared: Slots,
    chances: &'a [Chance],
}

impl Layout<'_> {
    /// Adds a step, after one for each of its shared components that is not yet decided.
    fn push(&mut self, action: Action, weight: Weight, shared: &Needs) -> &mut Step {
        let mut needs = 0;
        for &unit in shared {
            let (slot, new) = self.shared.take(unit);
            needs |= bit(slot);
            if new {
                self.steps.push(Step {
                    action: Action::Shared(slot),
                    weight: self.chances[unit as usize].into(),
                    sources: 0,
                    sinks: 0,
                    ..self.between
                });
            }
        }
        let released = shared.iter().fold(0, |released, &unit| released | self.shared.spend(unit));
        let index = self.steps.len();
        self.steps.push(Step { action, weight, needs, released, ..self.between });
        (self.between.sources, self.between.sinks) = (0, 0);
        &mut self.steps[index]
    }
}

impl Kernel {
    pub(super) fn new(core: &Core, order: &[u32], chances: &[Chance], cost: f64) -> Self {
        let mut nodes = Slots::new(core.nodes.len(), core.links.iter().flat_map(|link| link.ends));
        let shared_needs =
            core.links.iter().flat_map(|link| &link.shared).chain(core.nodes.iter().flat_map(|node| &node.shared));
        // Links still to leave each node by, and to arrive by.
        let mut ways = vec![[0usize; 2]; core.nodes.len()];
        let ways_of = |link: &super::core::Link| {
            [0, 1].map(|end| (link.ends[end] as usize, [link.two_way || end == 0, link.two_way || end == 1]))
        };
        core.links
            .iter()
            .flat_map(ways_of)
            .for_each(|(node, open)| (0..2).for_each(|way| ways[node][way] += usize::from(open[way])));
        let mut later =
            [core.nodes.iter().filter(|node| node.source).count(), core.nodes.iter().filter(|node| node.sink).count()];
        let (action, weight) = (Action::Node(0), Chance::UP.into());
        let between = Step {
            action,
            weight,
            sources: 0,
            sinks: 0,
            leaving: 0,
            later: [true; 2],
            senders: 0,
            receivers: 0,
            needs: 0,
            released: 0,
            width: 0,
            twins: Twins::default(),
        };
        let mut layout =
            Layout { steps: Vec::new(), between, shared: Slots::new(chances.len(), shared_needs.copied()), chances };
        for link in order.iter().map(|&link| &core.links[link as usize]) {
            let [from, to] = link.ends.map(|end| {
                let ((slot, new), node, frontier) = (nodes.take(end), &core.nodes[end as usize], &mut layout.between);
                if new {
                    later = [later[0] - usize::from(node.source), later[1] - usize::from(node.sink)];
                    let only_if = |condition: bool| if condition { bit(slot) } else { 0 };
                    frontier.sources |= only_if(node.source);
                    frontier.sinks |= only_if(node.sink);
                    frontier.senders |= only_if(ways[end as usize][0] > 0);
                    frontier.receivers |= only_if(ways[end as usize][1] > 0);
                    (frontier.later, frontier.width) = (later.map(|count| count > 0), frontier.width + 1);
                }
                (slot, new && (node.own != Chance::UP || !node.shared.is_empty()))
            });
            // Terminals enter with the link, so that only links ever decide the outcome.
            let entering = (std::mem::take(&mut layout.between.sources), std::mem::take(&mut layout.between.sinks));
            for (end, (slot, fails)) in link.ends.into_iter().zip([from, to]) {
                if fails {
                    layout.push(
                        Action::Node(slot),
                        core.nodes[end as usize].own.into(),
                        &core.nodes[end as usize].shared,
                    );
                }
            }
            let frontier = &mut layout.between;
            (frontier.sources, frontier.sinks) = entering;
            for ((node, open), slot) in ways_of(link).into_iter().zip([from.0, to.0]) {
                for (way, mask) in [&mut frontier.senders, &mut frontier.receivers].into_iter().enumerate() {
                    ways[node][way] -= usize::from(open[way]);
                    *mask &= if ways[node][way] == 0 { !bit(slot) } else { !0 };
                }
            }
            let leaving = nodes.spend(link.ends[0]) | nodes.spend(link.ends[1]);
            frontier.width -= leaving.count_ones();
            layout
                .push(Action::Link { from: from.0, to: to.0, two_way: link.two_way }, link.weight, &link.shared)
                .leaving = leaving;
        }
        if core.is_undirected() && layout.steps.len() == order.len() && nodes.made as usize <= SLOTS {
            twins::find(core, order, &mut layout.steps);
        }
        Self {
            deaths: layout.steps.iter().any(|step| matches!(step.action, Action::Node(_))),
            steps: layout.steps,
            width: nodes.made as usize,
            shared: layout.shared.made as usize,
            undirected: core.is_undirected(),
            cost,
            plain: None,
            branches: None,
            likely: OnceLock::new(),
            marks: core.nodes.iter().any(|node| !node.is_terminal()),
        }
    }

    /// Three gates for each step: up, down and fatal.
    pub(crate) fn weights(&self) -> impl Iterator<Item = Gate> {
        self.steps.iter().flat_map(|step| [step.weight.up, step.weight.down, step.weight.fatal])
    }

    pub(super) fn gates(&self) -> Vec<Weight> {
        self.steps.iter().map(|step| step.weight).collect()
    }

    /// Whether it is solved over a branch decomposition.
    pub(crate) fn is_branched(&self) -> bool {
        self.branches.is_some()
    }

    pub(super) fn too_wide(&self) -> Error {
        Error::limit(format!(
            "an exact sweep would not fit: the narrowest order found has {} nodes on its frontier",
            self.width
        ))
    }

    /// Refuses at once what could never be swept in full.
    pub(super) fn check_width(&self, limits: &Limits) -> Result<()> {
        if 2f64.powi(self.width as i32) * 32.0 > limits.memory() as f64 { Err(self.too_wide()) } else { Ok(()) }
    }

    /// Refuses a sweep whose layers grow so that its widest would pass the memory limit many
    /// times over. `peaks` are the most states met so far at each width.
    pub(super) fn forecast(
        &self,
        peaks: &mut [usize; SLOTS + 1],
        index: usize,
        states: usize,
        bytes: usize,
        limits: &Limits,
    ) -> Result<()> {
        let width = self.steps[index].width as usize;
        // Smaller layers say little about how the states grow.
        if states < 200_000 || states <= peaks[width] {
            peaks[width] = peaks[width].max(states);
            return Ok(());
        }
        peaks[width] = states;
        let growth = (states as f64 / peaks[width.saturating_sub(1)].max(1) as f64).clamp(1.0, 3.0);
        let widest = self.steps[index..].iter().map(|step| step.width).max().unwrap_or(0);
        let expected = (states * bytes) as f64 * growth.powi(widest as i32 - width as i32);
        // The forecast is rough, so only a wide miss is refused.
        if expected > 4.0 * limits.memory() as f64 { Err(self.too_wide()) } else { Ok(()) }
    }
}
