//! Splits a graph at its cut nodes. The blocks are in series, and each has its own terminals:
//! the nodes through which sources and sinks elsewhere reach it.
//!
//! The blocks are the biconnected components, which one depth-first search finds.
//!
//! J. Hopcroft and R. Tarjan, "Efficient algorithms for graph manipulation", Communications of the ACM 16(6),
//! 1973.

use super::core::{Core, Node, incidence};
use crate::algebra::Chance;

/// Sources and sinks.
type Count = [usize; 2];

fn add(total: &mut Count, more: Count) {
    *total = [total[0] + more[0], total[1] + more[1]];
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
    let mut below: Vec<Count> = core.nodes.iter().map(|node| [node.source.into(), node.sink.into()]).collect();
    let mut hanging = below.clone();
    let total = below.iter().fold([0, 0], |total, count| [total[0] + count[0], total[1] + count[1]]);
    let (mut depth, mut low) = (vec![0u32; core.nodes.len()], vec![0u32; core.nodes.len()]);
    (depth[root], low[root]) = (1, 1);
    // A node, the link to it, how many of its links are done, and the height of `open` before it.
    let mut stack = vec![(root, u32::MAX, 0, 0)];
    let (mut open, mut blocks) = (Vec::<u32>::new(), Vec::new());
    while let Some((node, arrival, done, height)) = stack.pop() {
        if let Some(&link) = touching[node].get(done) {
            stack.push((node, arrival, done + 1, height));
            let next = core.links[link as usize].other(node as u32) as usize;
            if depth[next] == 0 {
                (depth[next], low[next]) = (depth[node] + 1, depth[node] + 1);
                stack.push((next, link, 0, open.len()));
                open.push(link);
            } else if link != arrival && depth[next] < depth[node] {
                low[node] = low[node].min(depth[next]);
                open.push(link);
            }
            continue;
        }
        let Some(&(head, ..)) = stack.last() else { break };
        let under = below[node];
        low[head] = low[head].min(low[node]);
        add(&mut below[head], under);
        if low[node] < depth[head] {
            continue;
        }
        add(&mut hanging[head], under);
        let mut links = open.split_off(height);
        links.sort_unstable();
        if under == [0, 0] {
            continue;
        }
        let links = links.into_iter().map(|link| core.links[link as usize].clone()).collect();
        blocks.push(Core::induced(links, |index| {
            let index = index as usize;
            let [sources, sinks] =
                if index == head { [total[0] - under[0], total[1] - under[1]] } else { hanging[index] };
            let node = &mut core.nodes[index];
            if sources + sinks > 0 && node.own != Chance::UP {
                factors.push(std::mem::replace(&mut node.own, Chance::UP));
            }
            Node { source: sources > 0, sink: sinks > 0, ..node.clone() }
        }));
    }
    blocks
}
