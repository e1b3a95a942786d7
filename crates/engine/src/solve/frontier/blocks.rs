//! Splits a graph at its cut nodes. The blocks are in series, and each has its own terminals:
//! the nodes through which sources and sinks elsewhere reach it.
//!
//! The blocks are the biconnected components, which one depth-first search finds.
//!
//! J. Hopcroft and R. Tarjan, "Efficient algorithms for graph manipulation", Communications of the ACM 16(6),
//! 1973.

use super::core::{Core, Node, incidence};
use crate::algebra::Chance;

#[derive(Clone, Copy, Default)]
struct Terminals {
    sources: usize,
    sinks: usize,
}

impl Terminals {
    fn add(&mut self, more: Self) {
        self.sources += more.sources;
        self.sinks += more.sinks;
    }
}

/// A node on the way down from the root.
struct Visit {
    node: usize,
    /// The link by which it was reached.
    arrival: Option<u32>,
    links_done: usize,
    /// How many links were open before it.
    open_before: usize,
}

/// The blocks that matter. The chances of cut nodes that must be up go to `factors`.
/// Tarjan's search runs on a stack of its own, in O(links).
pub(super) fn split(mut core: Core, factors: &mut Vec<Chance>) -> Vec<Core> {
    let mut terminals = core.nodes.iter().enumerate().filter(|(_, node)| node.is_terminal());
    let (Some((root, _)), Some(_)) = (terminals.next(), terminals.next()) else {
        return Vec::new();
    };
    // Blocks that share a component are not independent.
    if core.has_shared() {
        return vec![Core::induced(core.links, |node| core.nodes[node as usize].clone())];
    }
    let touching = incidence(core.nodes.len(), core.links.iter().map(|link| link.ends));
    // What lies under a node in the search, and what reaches its parent block only through it.
    let mut below = Vec::from_iter(
        core.nodes.iter().map(|node| Terminals { sources: node.source.into(), sinks: node.sink.into() }),
    );
    let mut hanging = below.clone();
    let mut total = Terminals::default();
    for &own in &below {
        total.add(own);
    }
    let (mut depth, mut low) = (vec![0u32; core.nodes.len()], vec![0u32; core.nodes.len()]);
    (depth[root], low[root]) = (1, 1);
    let mut stack = vec![Visit { node: root, arrival: None, links_done: 0, open_before: 0 }];
    let (mut open, mut blocks) = (Vec::<u32>::new(), Vec::new());
    while let Some(visit @ Visit { node, arrival, links_done, open_before }) = stack.pop() {
        if let Some(&link) = touching[node].get(links_done) {
            stack.push(Visit { links_done: links_done + 1, ..visit });
            let next = core.links[link as usize].other(node as u32) as usize;
            if depth[next] == 0 {
                (depth[next], low[next]) = (depth[node] + 1, depth[node] + 1);
                stack.push(Visit { node: next, arrival: Some(link), links_done: 0, open_before: open.len() });
                open.push(link);
            } else if Some(link) != arrival && depth[next] < depth[node] {
                low[node] = low[node].min(depth[next]);
                open.push(link);
            }
            continue;
        }
        let Some(&Visit { node: head, .. }) = stack.last() else { break };
        let under = below[node];
        low[head] = low[head].min(low[node]);
        below[head].add(under);
        if low[node] < depth[head] {
            continue;
        }
        hanging[head].add(under);
        let mut links = open.split_off(open_before);
        links.sort_unstable();
        if under.sources + under.sinks == 0 {
            continue;
        }
        let links = links.into_iter().map(|link| core.links[link as usize].clone()).collect();
        blocks.push(Core::induced(links, |index| {
            let index = index as usize;
            let Terminals { sources, sinks } = if index == head {
                Terminals { sources: total.sources - under.sources, sinks: total.sinks - under.sinks }
            } else {
                hanging[index]
            };
            let node = &mut core.nodes[index];
            if sources + sinks > 0 && node.own != Chance::UP {
                factors.push(std::mem::replace(&mut node.own, Chance::UP));
            }
            Node { source: sources > 0, sink: sinks > 0, ..node.clone() }
        }));
    }
    blocks
}
