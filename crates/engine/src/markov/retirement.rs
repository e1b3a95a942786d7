//! Switches off the components of a network that no request can pass any more, so that states with one future are equal.

use petgraph::Direction;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use crate::model::Wiring;

/// Marks as down what lies on no working way from a source to a sink.
pub(crate) fn retire(wiring: &Wiring, up: &mut [bool]) {
    let works = |component: usize| up[component];
    let (from_source, to_sink) = (
        wiring.reached(&wiring.sources, Direction::Outgoing, &works),
        wiring.reached(&wiring.sinks, Direction::Incoming, &works),
    );
    let passes = |from: NodeIndex, to: NodeIndex| from_source[from.index()] && to_sink[to.index()];
    let mut useful = vec![false; up.len()];
    let mut keep = |needs: &[u32]| {
        if needs.iter().all(|&component| up[component as usize]) {
            for &component in needs {
                useful[component as usize] = true;
            }
        }
    };
    for node in wiring.graph.node_indices() {
        if passes(node, node) {
            keep(&wiring.graph[node]);
        }
    }
    for link in wiring.graph.edge_references() {
        if passes(link.source(), link.target()) || link.weight().two_way && passes(link.target(), link.source()) {
            keep(&link.weight().needs);
        }
    }
    up.copy_from_slice(&useful);
}
