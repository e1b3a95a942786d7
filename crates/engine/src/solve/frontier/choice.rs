//! Chooses how a kernel is solved: along which order, and whether by a sweep or over a branch decomposition.
//!
//! Each search goes on only while it has cost much less than the best way that is known so far.

use super::branch::{self, Branches, Kept, Rooted, Search};
use super::core::Core;
use super::kernel::Kernel;
use super::order::Graph;
use super::{one_way, replay};
use crate::algebra::Chance;
use crate::error::Result;
use crate::limits::Limits;

/// What the kernels are planned for.
#[derive(Clone, Copy)]
pub(crate) struct Purpose {
    /// About how often they will be evaluated, and so what a better plan is worth.
    pub uses: f64,
    /// Whether the links must be decided one at a time.
    pub in_order: bool,
}

/// States of a sweep that take less time than the first branch decomposition does, for each link.
const STATES_A_LINK: f64 = 2000.0;
/// A repeated step costs about this share of a new one.
const REPEATED: f64 = 0.15;
/// A state of a sweep with one-way links takes about as long as so many partitions.
const CLOSURE: f64 = 12.0;

pub(super) fn kernel(
    core: &Core,
    shared: &[Chance],
    Purpose { uses, in_order }: Purpose,
    limits: &Limits,
) -> Result<Kernel> {
    let graph = Graph::of(core);
    let links = core.links.len();
    let one_way = core.links.iter().filter(|link| !link.two_way).count();
    let source = core.source().filter(|_| one_way > 0 && one_way::are_few(one_way, links));
    let is_plain = (one_way == 0 || source.is_some())
        && !core.has_shared()
        && core.nodes.iter().all(|node| node.own == Chance::UP);
    let plain = |order: &[u32]| branch::Graph {
        ends: order.iter().map(|&link| core.links[link as usize].ends).collect(),
        terminals: core.nodes.iter().map(super::core::Node::is_terminal).collect(),
        rooted: source.map(|source| Rooted {
            source,
            one_way: order.iter().map(|&link| !core.links[link as usize].two_way).collect(),
        }),
    };
    let is_rooted = is_plain && source.is_some();
    let per_state = if is_rooted { CLOSURE } else { 1.0 };
    let all = plain(&Vec::from_iter(0..links as u32));
    let (mut periodic, mut branches) = (None, None);
    let mut rival = |estimate: f64| -> Result<f64> {
        let first = estimate * per_state;
        if first * uses < STATES_A_LINK * links as f64 / 10.0 {
            return Ok(f64::INFINITY);
        }
        // Only one number is found without recording, and so with repeated steps.
        if uses <= 1.0 && links > 300 {
            let (states, order) = graph.by_levels();
            let kernel = (states * REPEATED < estimate).then(|| Kernel::new(core, &order, shared, states * REPEATED));
            periodic = kernel
                .filter(|kernel| kernel.width <= 12 && replay::repeats(&kernel.steps))
                .map(|kernel| (kernel, order));
        }
        if let Some((kernel, _)) = &periodic {
            return Ok(kernel.cost);
        }
        if is_plain && !in_order && first * uses > STATES_A_LINK * links as f64 && links <= branch::MOST_LINKS {
            branches = Some(Search::best(&all, Kept::All, uses, 3.0 * first, limits)?);
        }
        Ok(branches.as_ref().map_or(f64::INFINITY, |search| search.time() / per_state))
    };
    // A directed state is slower to handle, and there are more of them.
    let is_directed = one_way > 0 && !is_rooted;
    let (states, nodes) = graph.narrow_order(uses * if is_directed { 100.0 } else { per_state }, &mut rival, limits)?;
    let (mut kernel, order) = periodic.filter(|(kernel, _)| kernel.cost < states).unwrap_or_else(|| {
        let order = graph.link_order(&nodes);
        (Kernel::new(core, &order, shared, states), order)
    });
    let has_twins = 3 * kernel.steps.iter().filter(|step| step.twins[0] != 0).count() > links;
    // Only one side of a sweep's joins has more states.
    let growth =
        if is_rooted { branch::one_way_growth(one_way as f64 / links as f64, kernel.width).sqrt() } else { 1.0 };
    kernel.cost *= per_state * growth;
    if has_twins || is_directed {
        // The estimate knows nothing of what these save, so only a try can tell.
        kernel.cost = kernel.cost.min(1e8);
    }
    let swept: f64 = kernel.steps.iter().zip(1..).map(|(step, links)| branch::states(links, step.width)).sum();
    if let Some(search) = branches.filter(|search| !has_twins && search.time() < swept * per_state * growth) {
        // A pair takes about twice as long as a state does, and which blocks hold a terminal multiplies both.
        kernel.cost = search.time() * if kernel.marks { 8.0 } else { 2.0 };
        // So do the debts to several sinks that lie far apart.
        if is_rooted && (3..core.nodes.len() / 2).contains(&core.nodes.iter().filter(|node| node.is_terminal()).count())
        {
            kernel.cost *= 4.0;
        }
        kernel.branches = Some(Branches::new(&all, &search).along(&order));
    }
    kernel.plain = is_plain.then(|| plain(&order));
    Ok(kernel)
}
