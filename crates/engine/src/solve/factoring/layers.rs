//! An order of branching that goes through a network layer by layer, from its sources.
//!
//! Within a layer, components that serve the same terminals stand together. Once a layer is
//! decided the network falls into parts that repeat, and on the way few parts are half decided.

use std::collections::VecDeque;

use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::graph::NodeIndex;

use crate::model::Wiring;
use crate::solve::rank::sort_by_rank;

/// The turn of each component.
pub(super) fn turns(wiring: &Wiring, components: usize) -> Vec<u32> {
    let graph = &wiring.graph;
    let mut depth = vec![usize::MAX; graph.node_count()];
    let mut queue: VecDeque<_> = wiring.sources.iter().map(|&source| (source, 0)).collect();
    while let Some((node, steps)) = queue.pop_front() {
        if depth[node.index()] == usize::MAX {
            depth[node.index()] = steps;
            queue.extend(wiring.steps(node, Outgoing).map(|(_, next)| (next, steps + 1)));
        }
    }
    let served = |terminals: &[NodeIndex], others: &[NodeIndex], direction: Direction| {
        // A search from the far side meets terminals that share their ways one after another.
        let met = search(wiring, others, direction.opposite());
        let mut sorted: Vec<u32> = terminals.iter().map(|terminal| terminal.index() as u32).collect();
        sort_by_rank(&mut sorted, &|terminal| met[terminal as usize].time as u64);
        search(wiring, &Vec::from_iter(sorted.into_iter().map(NodeIndex::from)), direction)
    };
    let sink = served(&wiring.sinks, &wiring.sources, Incoming);
    let source = served(&wiring.sources, &wiring.sinks, Outgoing);
    let place = |node: NodeIndex| [depth[node.index()], sink[node.index()].start, source[node.index()].start];
    let nodes = graph.node_indices().map(|node| ((place(node), None), &graph[node]));
    let links =
        graph.raw_edges().iter().map(|link| ((place(link.target()), Some(place(link.source()))), &link.weight.needs));
    let mut users: Vec<_> = nodes.chain(links).collect();
    users.sort_by_key(|&(place, _)| place);
    let mut turns = vec![u32::MAX; components];
    for ((_, needs), turn) in users.into_iter().zip(0..) {
        for &component in needs {
            turns[component as usize] = turns[component as usize].min(turn);
        }
    }
    turns
}

/// The first start that reaches a node, and when.
#[derive(Clone, Copy, PartialEq)]
struct Found {
    start: usize,
    time: usize,
}

/// Searches depth first from each start in turn.
fn search(wiring: &Wiring, starts: &[NodeIndex], direction: Direction) -> Vec<Found> {
    const UNSEEN: Found = Found { start: usize::MAX, time: usize::MAX };
    let (mut found, mut count) = (vec![UNSEEN; wiring.graph.node_count()], 0);
    for (number, &start) in starts.iter().enumerate() {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if found[node.index()] == UNSEEN {
                found[node.index()] = Found { start: number, time: count };
                count += 1;
                pending.extend(wiring.steps(node, direction).map(|(_, next)| next));
            }
        }
    }
    found
}
