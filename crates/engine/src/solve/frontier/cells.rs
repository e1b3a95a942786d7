//! The sweep of one network of a family, cut into the moves of its cells.

use itertools::Itertools;
use petgraph::visit::EdgeRef;

use super::boundary::Slots;
use super::core::{Core, Link, Node};
use super::kernel::Kernel;
use super::step::{Action, SLOTS, Step, Twins};
use crate::algebra::{Chance, Gate};
use crate::error::{Error, Result};
use crate::model::family::Place;
use crate::model::{Needs, Wiring};

/// One network of a family.
pub(crate) struct Member<'a> {
    pub wiring: &'a Wiring,
    pub cells: usize,
    pub nodes: Vec<Place>,
    /// The place and the input of each component that can fail.
    pub components: Vec<(Place, usize)>,
}

/// What takes one layer of states to the next.
#[derive(Clone)]
pub(super) enum Move {
    Decide(Step),
    /// A component of a terminal, without which the system is down.
    Need(usize),
    Rename(Box<Slots<Option<u32>>>),
    /// Nothing is left to decide. Says whether the open states are up.
    End(bool),
}

/// The nodes and the shared components that hold a slot, by their indices.
pub(super) type Open = Slots<Option<usize>>;

/// The moves of each cell, with what is open after it.
pub(super) struct Layout {
    /// It has no steps left.
    pub kernel: Kernel,
    pub cells: Vec<(Vec<Move>, Open)>,
}

/// The component that a weight stands for, unless it is certain.
pub(super) fn component(up: Gate) -> Option<usize> {
    (up.index() / 2).checked_sub(1)
}

impl Member<'_> {
    /// How many cells at the end differ from those that repeat.
    ///
    /// The cell in which the last sink enters can settle the outcome, which no earlier one can. That is the last but
    /// one, if the nodes of the last are all sources that can fail.
    pub(crate) fn tail(&self) -> usize {
        let last = self.wiring.sinks.iter().map(|sink| self.nodes[sink.index()].cell).max();
        if last.is_some_and(|cell| cell + 2 == self.cells) { 2 } else { 1 }
    }

    /// The graph with its links in the order of the sweep. It is not reduced, since that would treat its ends apart.
    fn core(&self, essential: &[bool]) -> Core {
        let graph = &self.wiring.graph;
        let mut uses = vec![0usize; self.components.len()];
        for &need in graph.node_weights().chain(graph.edge_weights().map(|link| &link.needs)).flatten() {
            uses[need as usize] += 1;
        }
        let split = |needs: &Needs| {
            let mut shared: Needs = needs.iter().copied().filter(|&need| !essential[need as usize]).collect();
            let own = shared.iter().position(|&need| uses[need as usize] == 1).map(|place| shared.remove(place));
            (own.map_or(Chance::UP, |own| Chance::input(own as usize)), shared)
        };
        let node = |index: petgraph::graph::NodeIndex| {
            let (own, shared) = split(&graph[index]);
            Node { own, shared, source: self.wiring.sources.contains(&index), sink: self.wiring.sinks.contains(&index) }
        };
        let link = |link: petgraph::graph::EdgeReference<crate::model::network::Link>| {
            let ((own, shared), ends) = (split(&link.weight().needs), [link.source(), link.target()]);
            Link {
                ends: ends.map(|end| end.index() as u32),
                two_way: link.weight().two_way,
                weight: own.into(),
                shared,
            }
        };
        let mut links: Vec<Link> =
            graph.edge_references().filter(|link| link.source() != link.target()).map(link).collect();
        // The links from the cell before come first, so that its nodes leave as the new ones enter.
        links.sort_by_key(|link| {
            let [a, b] = link.ends.map(|end| (self.nodes[end as usize].cell, end));
            (
                a.0.max(b.0),
                a.0 == b.0 || link.ends.iter().any(|&end| !self.nodes[end as usize].is_repeated),
                a.min(b),
                a.max(b),
            )
        });
        Core { nodes: graph.node_indices().map(node).collect(), links }
    }

    pub(super) fn layout(&self) -> Result<Layout> {
        let mut cells: Vec<(Vec<Move>, Open)> = (0..self.cells).map(|_| (Vec::new(), Open::default())).collect();
        let (mut essential, terminals) = (vec![false; self.components.len()], self.wiring.terminals());
        for &terminal in terminals.iter().sorted_by_key(|terminal| self.nodes[terminal.index()].cell) {
            for &need in &self.wiring.graph[terminal] {
                if !std::mem::replace(&mut essential[need as usize], true) {
                    cells[self.nodes[terminal.index()].cell].0.push(Move::Need(need as usize));
                }
            }
        }
        let mut core = self.core(&essential);
        // One terminal alone needs no link.
        core.links.retain(|_| terminals.len() > 1);
        let chances: Vec<Chance> = (0..self.components.len()).map(Chance::input).collect();
        let mut kernel = Kernel::new(&core, &Vec::from_iter(0..core.links.len() as u32), &chances, 0.0);
        if kernel.width.max(kernel.shared) > SLOTS {
            return Err(Error::limit(format!("over {SLOTS} nodes or shared components lie between two cells")));
        }
        let (mut steps, mut links) = (std::mem::take(&mut kernel.steps).into_iter(), core.links.iter().peekable());
        let mut open = Open::default();
        for (cell, (moves, after)) in cells.iter_mut().enumerate() {
            while let Some(link) =
                links.next_if(|link| link.ends.iter().all(|&end| self.nodes[end as usize].cell <= cell))
            {
                for step in steps.by_ref().take_while_inclusive(|step| !matches!(step.action, Action::Link { .. })) {
                    match step.action {
                        Action::Shared(slot) => open.shared[slot as usize] = component(step.weight.up),
                        Action::Link { from, to, .. } => {
                            [open.nodes[from as usize], open.nodes[to as usize]] =
                                link.ends.map(|end| Some(end as usize));
                        }
                        Action::Node(_) => {}
                    }
                    open.release(step.leaving, step.released);
                    moves.push(Move::Decide(Step { twins: Twins::default(), ..step }));
                }
            }
            *after = open.clone();
        }
        cells.last_mut().into_iter().for_each(|(moves, _)| moves.push(Move::End(terminals.len() <= 1)));
        Ok(Layout { kernel, cells })
    }

    /// What each slot stands for after a cell, in words that are the same after the next.
    pub(super) fn roles(&self, open: &Open, cell: usize) -> Slots<Option<(String, Option<usize>)>> {
        let role =
            |place: &Place| (place.role.clone(), (place.is_repeated && place.cell != cell).then_some(place.cell));
        Slots {
            nodes: open.nodes.map(|node| node.map(|node| role(&self.nodes[node]))),
            shared: open.shared.map(|shared| shared.map(|shared| role(&self.components[shared].0))),
        }
    }
}
