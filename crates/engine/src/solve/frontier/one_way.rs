//! Reductions of one-way links where there is one source. Each takes time linear in the links.
//!
//! A link into the source is of no use, and a link out of it may as well be two-way. A link out of a sink may start at
//! the source instead, if no path leads back from its head to that sink: the system is up only if the sink is reached,
//! and that does not depend on the link. So where all nodes are sinks, each strongly connected component becomes a block
//! of its own, and one with no one-way link inside it is an undirected network.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::core::{Core, Link};
use crate::algebra::{Chance, Gate};
use crate::model::Needs;
use crate::solve::cost;

/// Whether so few links are one-way that a branch decomposition still pays.
pub(super) fn are_few(one_way: usize, links: usize) -> bool {
    cost::LINKS_FOR_EACH_ONE_WAY * one_way <= links
}

/// Lets each link start at the source that leads from a sink into another strongly connected component. Returns the
/// number of such links.
pub(super) fn split_components(core: &mut Core) -> usize {
    let leaves_a_sink = |link: &Link| !link.two_way && core.nodes[link.ends[0] as usize].sink;
    let Some(source) = core.source().filter(|_| core.links.iter().any(leaves_a_sink)) else { return 0 };
    let mut arcs = Vec::with_capacity(2 * core.links.len());
    for link in core.links.iter().filter(|link| !link.ends.contains(&source)) {
        let [from, to] = link.ends;
        arcs.push((from, to));
        if link.two_way {
            arcs.push((to, from));
        }
    }
    let mut component = vec![0; core.nodes.len()];
    for (number, members) in kosaraju_scc(&DiGraph::<(), ()>::from_edges(arcs)).into_iter().enumerate() {
        for member in members {
            component[member.index()] = number;
        }
    }
    let mut moved = 0;
    for link in &mut core.links {
        let [from, to] = link.ends.map(|end| end as usize);
        if leaves_a_sink(link) && !link.ends.contains(&source) && component[from] != component[to] {
            link.ends[0] = source;
            moved += 1;
        }
    }
    moved
}

/// Which nodes are reached whenever they are up: the source, and those that it feeds by a link that cannot fail.
fn fed_nodes(core: &Core, source: u32) -> Vec<bool> {
    let mut is_fed = vec![false; core.nodes.len()];
    is_fed[source as usize] = true;
    for link in core.links.iter().filter(|link| link.is_sure() && link.ends.contains(&source) && link.leaves(source)) {
        is_fed[link.other(source) as usize] = true;
    }
    is_fed
}

/// Drops the one-way links into the source. Makes those out of it two-way, if that leaves few one-way links. The same goes
/// for a node that the source feeds by a link that cannot fail. Returns whether anything has changed.
pub(super) fn relax(core: &mut Core) -> bool {
    let Some(source) = core.source().filter(|_| core.links.len() > 1 && !core.is_undirected()) else { return false };
    let (is_fed, before) = (fed_nodes(core, source), core.links.len());
    core.links.retain(|link| {
        let [from, to] = link.ends;
        link.two_way || from == source || !is_fed[to as usize] || link.weight.fatal != Gate::ZERO
    });
    let may_be_two_way = |link: &Link| link.two_way || is_fed[link.ends[0] as usize];
    let mut has_changed = core.links.len() < before;
    if are_few(core.links.iter().filter(|link| !may_be_two_way(link)).count(), core.links.len()) {
        for link in core.links.iter_mut().filter(|link| !link.two_way && may_be_two_way(link)) {
            (link.two_way, has_changed) = (true, true);
        }
    }
    has_changed
}

/// Where some links are one-way, and the only nodes that fail are fed ones, as the tanks of a supply are, makes those nodes
/// perfect. Each one's chance goes to its link from the source, and its other links only lead away from it.
pub(super) fn move_failures_to_links(core: &mut Core) {
    let Some(source) = core.source().filter(|_| !core.is_undirected() && !core.has_shared()) else { return };
    let fails = Vec::from_iter(core.nodes.iter().map(|node| node.own != Chance::UP));
    if !fails.contains(&true) || fails.iter().zip(fed_nodes(core, source)).any(|(&fails, is_fed)| fails && !is_fed) {
        return;
    }
    let mut links = Vec::with_capacity(core.links.len());
    for link in &core.links {
        let [from, to] = link.ends;
        match link.ends.map(|end| fails[end as usize]) {
            [false, false] => links.push(link.clone()),
            [true, false] if to != source => links.push(Link { two_way: false, ..link.clone() }),
            [false, true] if from != source && link.two_way => {
                links.push(Link { ends: [to, from], two_way: false, ..link.clone() })
            }
            _ => {}
        }
    }
    for (index, node) in core.nodes.iter().enumerate() {
        if fails[index] {
            links.push(Link {
                ends: [source, index as u32],
                two_way: true,
                weight: node.own.into(),
                shared: Needs::new(),
            });
        }
    }
    if are_few(links.iter().filter(|link| !link.two_way).count(), links.len()) {
        core.links = links;
        for node in &mut core.nodes {
            node.own = Chance::UP;
        }
    }
}
