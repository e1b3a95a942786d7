//! One cycle of circuit switching in any network, multipath ones included.
//!
//! All requests advance one link at a time, in random order. Each takes a free link on a working
//! way to its memory that it has not been on: the shortest, with ties broken at random. If none
//! is free it is lost. A request with no working way follows the wiring to the fault, and blocks
//! others as it goes, as in the unique-path formula.

use std::collections::VecDeque;

use petgraph::Direction;
use petgraph::graph::NodeIndex;

use crate::algebra::numeric::sampling::Random;
use crate::model::{Needs, Wiring};

const FAR: u16 = u16::MAX;

/// The links from each node to each sink, in one state of the components.
pub(crate) struct Distances(Vec<Vec<u16>>);

fn works(needs: &Needs, up: &[bool]) -> bool {
    needs.iter().all(|&component| up[component as usize])
}

impl Distances {
    pub(crate) fn new(wiring: &Wiring, up: &[bool]) -> Self {
        let to_sink = |&sink: &NodeIndex| {
            let mut distance = vec![FAR; wiring.graph.node_count()];
            let mut queue = VecDeque::from([(sink, 0)]);
            while let Some((node, steps)) = queue.pop_front() {
                if distance[node.index()] == FAR && steps < FAR && works(&wiring.graph[node], up) {
                    distance[node.index()] = steps;
                    let feeders = wiring
                        .steps(node, Direction::Incoming)
                        .filter(|&(link, _)| works(&wiring.graph[link].needs, up));
                    queue.extend(feeders.map(|(_, feeder)| (feeder, steps + 1)));
                }
            }
            distance
        };
        Self(wiring.sinks.iter().map(to_sink).collect())
    }

    /// For each source, which sinks it reaches.
    pub(crate) fn access(&self, wiring: &Wiring) -> Vec<Vec<bool>> {
        wiring
            .sources
            .iter()
            .map(|source| self.0.iter().map(|distance| distance[source.index()] != FAR).collect())
            .collect()
    }
}

/// The requests accepted in one cycle. `whole` are the distances with everything up.
pub(crate) fn cycle(
    wiring: &Wiring,
    up: &[bool],
    [working, whole]: [&Distances; 2],
    request: f64,
    random: &mut Random,
) -> usize {
    let graph = &wiring.graph;
    let mut requests: Vec<(usize, Vec<NodeIndex>)> = Vec::new();
    for &source in wiring.sources.iter().filter(|&&source| works(&graph[source], up)) {
        let wired: Vec<usize> = (0..wiring.sinks.len()).filter(|&sink| whole.0[sink][source.index()] != FAR).collect();
        if random.uniform() < request && !wired.is_empty() {
            requests.push((wired[random.below(wired.len())], vec![source]));
        }
    }
    let (mut taken, mut served) = (vec![false; graph.edge_count()], vec![false; wiring.sinks.len()]);
    while !requests.is_empty() {
        for last in (1..requests.len()).rev() {
            requests.swap(last, random.below(last + 1));
        }
        requests.retain_mut(|(sink, path)| {
            let node = path[path.len() - 1];
            if node == wiring.sinks[*sink] {
                served[*sink] = true;
                return false;
            }
            let hopeful = working.0[*sink][node.index()] != FAR;
            let distance = &(if hopeful { working } else { whole }).0[*sink];
            let open = wiring.steps(node, Direction::Outgoing).filter(|&(link, next)| {
                !taken[link.index()]
                    && distance[next.index()] != FAR
                    && !path.contains(&next)
                    && (!hopeful || works(&graph[link].needs, up))
            });
            let Some((link, next)) = open.min_by_key(|(_, next)| (distance[next.index()], random.below(1 << 30)))
            else {
                return false;
            };
            taken[link.index()] = true;
            path.push(next);
            works(&graph[link].needs, up) && works(&graph[next], up)
        });
    }
    served.into_iter().filter(|&served| served).count()
}
