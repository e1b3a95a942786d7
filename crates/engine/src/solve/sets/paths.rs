//! Simple paths, Steiner trees and spanning trees of a graph, one at a time.
//!
//! The method is backtracking that never enters a dead end.
//!
//! R. C. Read and R. E. Tarjan, "Bounds on backtrack algorithms for listing cycles, paths, and spanning trees",
//! Networks 5(3), 1975.

use petgraph::Direction;
use petgraph::graph::{EdgeIndex, NodeIndex};

use crate::model::Wiring;

/// The trees that join a root to its targets, each as the components that it needs.
///
/// A tree grows by a simple path from the first target that it lacks. Only steps that can still
/// reach the tree are tried, so each tree costs O(nodes · links).
pub(crate) struct Trees {
    wiring: Wiring,
    root: NodeIndex,
    direction: Direction,
    targets: Vec<NodeIndex>,
    /// For a node in use: 0 for the root, else 1 + the index of the target whose path holds it.
    branch: Vec<Option<usize>>,
    stack: Vec<Visit>,
    started: bool,
}

struct Visit {
    node: NodeIndex,
    branch: usize,
    taken: Option<EdgeIndex>,
    options: Vec<(EdgeIndex, NodeIndex)>,
}

impl Trees {
    /// The root must reach all targets while everything is up.
    pub(crate) fn new(wiring: &Wiring, root: NodeIndex, direction: Direction, targets: Vec<NodeIndex>) -> Self {
        let mut branch = vec![None; wiring.graph.node_count()];
        branch[root.index()] = Some(0);
        Self { wiring: wiring.clone(), root, direction, targets, branch, stack: Vec::new(), started: false }
    }

    fn enter(&mut self, node: NodeIndex, branch: usize) {
        self.branch[node.index()] = Some(branch);
        let steps = self.wiring.steps(node, self.direction.opposite());
        let mut options: Vec<_> = steps.filter(|(_, other)| self.branch[other.index()] != Some(branch)).collect();
        if options.len() > 1 {
            let distance = self.distances(branch);
            options.retain(|(_, other)| distance[other.index()].is_some());
            options.sort_by_key(|&(link, other)| std::cmp::Reverse((distance[other.index()], link)));
        }
        self.stack.push(Visit { node, branch, taken: None, options });
    }

    /// Steps from the tree to each node, around the path that is being laid.
    fn distances(&self, branch: usize) -> Vec<Option<u32>> {
        let mut distance: Vec<Option<u32>> =
            self.branch.iter().map(|own| own.filter(|&own| own < branch).map(|_| 0)).collect();
        let mut queue: std::collections::VecDeque<NodeIndex> =
            self.wiring.graph.node_indices().filter(|node| distance[node.index()].is_some()).collect();
        while let Some(node) = queue.pop_front() {
            for (_, next) in self.wiring.steps(node, self.direction) {
                if distance[next.index()].is_none() && self.branch[next.index()].is_none() {
                    distance[next.index()] = distance[node.index()].map(|steps| steps + 1);
                    queue.push_back(next);
                }
            }
        }
        distance
    }

    /// Starts the path of the next target that the tree lacks, or returns the finished tree.
    fn grow(&mut self, after: usize) -> Option<Vec<usize>> {
        if let Some(index) =
            (after..self.targets.len()).find(|&index| self.branch[self.targets[index].index()].is_none())
        {
            self.enter(self.targets[index], index + 1);
            return None;
        }
        let graph = &self.wiring.graph;
        let mut components = Vec::with_capacity(self.stack.len());
        let mut add = |needs: &[u32]| components.extend(needs.iter().map(|&component| component as usize));
        for visit in &self.stack {
            if let Some(link) = visit.taken {
                add(&graph[link].needs);
            }
            add(&graph[visit.node]);
        }
        add(&graph[self.root]);
        Some(components)
    }
}

impl Iterator for Trees {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        if !std::mem::replace(&mut self.started, true)
            && let Some(tree) = self.grow(0)
        {
            return Some(tree);
        }
        loop {
            let visit = self.stack.last_mut()?;
            let branch = visit.branch;
            let Some((link, next)) = visit.options.pop() else {
                self.branch[visit.node.index()] = None;
                self.stack.pop();
                continue;
            };
            visit.taken = Some(link);
            if self.branch[next.index()].is_none() {
                self.enter(next, branch);
            } else if let Some(tree) = self.grow(branch) {
                return Some(tree);
            }
        }
    }
}
