//! Adjacency lists, and the breadth-first search that several layouts start from.

/// For each of `count` nodes, the nodes that its arcs lead to.
pub(super) fn successors(count: usize, arcs: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); count];
    for &[from, to] in arcs {
        successors[from].push(to);
    }
    successors
}

/// For each of `count` nodes, the nodes that it shares a link with, in either direction.
pub(super) fn neighbours(count: usize, links: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); count];
    for &[from, to] in links {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    neighbours
}

/// Each node's number of links from the nearest of `starts`, if it can be reached.
pub(super) fn hops(successors: &[Vec<usize>], starts: &[usize]) -> Vec<Option<usize>> {
    let mut hops = vec![None; successors.len()];
    for &start in starts {
        hops[start] = Some(0);
    }
    let mut layer = starts.to_vec();
    let mut distance = 0;
    while !layer.is_empty() {
        distance += 1;
        for node in std::mem::take(&mut layer) {
            for &next in &successors[node] {
                if hops[next].is_none() {
                    hops[next] = Some(distance);
                    layer.push(next);
                }
            }
        }
    }
    hops
}
