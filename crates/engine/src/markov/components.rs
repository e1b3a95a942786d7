//! The strongly connected components of a graph, by Tarjan's depth-first search, in one pass over its arcs.
//!
//! It works on the rows of a sparse matrix as they are, and has its own stack. petgraph's searches would need a copy of
//! the graph, which for a million states is larger than the chain, or would recurse once for each state.

/// A node whose arcs are being followed.
struct Visit {
    node: usize,
    next_arc: usize,
    /// The earliest open node that it is known to reach, by its place among those.
    earliest: u32,
}

/// Each component comes before those that lead to it. The arcs of a node are numbered from its start to the next one's.
pub(super) fn strong_components(starts: &[usize], target: &impl Fn(usize) -> usize) -> Vec<Vec<usize>> {
    const UNSEEN: u32 = u32::MAX;
    const DONE: u32 = u32::MAX - 1;
    // A node is open until its component is complete.
    let (mut places, mut open) = (vec![UNSEEN; starts.len() - 1], Vec::new());
    let (mut components, mut visits) = (Vec::new(), Vec::<Visit>::new());
    for root in 0..places.len() {
        let mut new = (places[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = new.take() {
                places[node] = open.len() as u32;
                open.push(node);
                visits.push(Visit { node, next_arc: starts[node], earliest: places[node] });
            }
            let Some(visit) = visits.last_mut() else { break };
            while new.is_none() && visit.next_arc < starts[visit.node + 1] {
                let to = target(visit.next_arc);
                visit.next_arc += 1;
                new = (places[to] == UNSEEN).then_some(to);
                visit.earliest = visit.earliest.min(places[to]);
            }
            if new.is_some() {
                continue;
            }
            let Visit { node, earliest, .. } = *visit;
            visits.pop();
            if earliest == places[node] {
                let component = Vec::from_iter(open.drain(earliest as usize..));
                for &member in &component {
                    places[member] = DONE;
                }
                components.push(component);
            } else if let Some(parent) = visits.last_mut() {
                parent.earliest = parent.earliest.min(earliest);
            }
        }
    }
    components
}
