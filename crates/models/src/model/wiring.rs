//! A network with its question settled: nodes and links that need components, sources and sinks.

use std::borrow::Cow;

use petgraph::Direction;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;

use super::Needs;
use super::network::{Link, distinct};

#[derive(Clone, Debug)]
pub struct Wiring {
    /// Needs are indices of the components that can fail.
    pub graph: DiGraph<Needs, Link>,
    pub sources: Vec<NodeIndex>,
    pub sinks: Vec<NodeIndex>,
    /// So many sources must all reach the same so many sinks. `None` asks it of them all.
    pub at_least: Option<(usize, usize)>,
}

impl Wiring {
    /// Whether the sources only send and the sinks only receive, as in a multistage network.
    pub fn has_ports(&self) -> bool {
        let closed =
            |nodes: &[NodeIndex], direction| nodes.iter().all(|&node| self.steps(node, direction).next().is_none());
        closed(&self.sources, Direction::Incoming) && closed(&self.sinks, Direction::Outgoing)
    }

    pub fn is_undirected(&self) -> bool {
        self.graph.edge_weights().all(|link| link.two_way)
    }

    /// The sources and the sinks together, in order.
    pub fn terminals(&self) -> Vec<NodeIndex> {
        distinct([&self.sources[..], &self.sinks].concat())
    }

    /// The links that can be taken out of a node, or into it, each with its other end.
    pub fn steps(&self, node: NodeIndex, direction: Direction) -> impl Iterator<Item = (EdgeIndex, NodeIndex)> {
        let along = self.graph.edges_directed(node, direction);
        let against = self.graph.edges_directed(node, direction.opposite()).filter(|link| link.weight().two_way);
        along
            .chain(against)
            .map(move |link| (link.id(), if link.source() == node { link.target() } else { link.source() }))
    }

    /// Which nodes these reach, or are reached from, when `up` says which components work.
    pub fn reached(&self, starts: &[NodeIndex], direction: Direction, up: &impl Fn(usize) -> bool) -> Vec<bool> {
        let works = |needs: &Needs| needs.iter().all(|&component| up(component as usize));
        let mut seen = vec![false; self.graph.node_count()];
        let mut pending: Vec<NodeIndex> = Vec::with_capacity(seen.len());
        for &start in starts {
            if works(&self.graph[start]) {
                seen[start.index()] = true;
                pending.push(start);
            }
        }
        while let Some(node) = pending.pop() {
            for (link, next) in self.steps(node, direction) {
                if !seen[next.index()] && works(&self.graph[link].needs) && works(&self.graph[next]) {
                    seen[next.index()] = true;
                    pending.push(next);
                }
            }
        }
        seen
    }

    /// The same question as searches: each root must reach, or be reached by, all its targets.
    pub fn searches(&self) -> Vec<(NodeIndex, Direction, Cow<'_, [NodeIndex]>)> {
        if self.is_undirected() {
            return vec![(self.sources[0], Direction::Outgoing, self.terminals().into())];
        }
        // Through a node that is both, every source reaches every sink.
        if let Some(&hub) = self.sources.iter().find(|source| self.sinks.binary_search(source).is_ok()) {
            let outward = (hub, Direction::Outgoing, Cow::from(&self.sinks));
            let inward = (hub, Direction::Incoming, Cow::from(&self.sources));
            return match (self.sources.len(), self.sinks.len()) {
                (1, _) => vec![outward],
                (_, 1) => vec![inward],
                _ => vec![outward, inward],
            };
        }
        if self.sinks.len() < self.sources.len() {
            return self.sinks.iter().map(|&sink| (sink, Direction::Incoming, Cow::from(&self.sources))).collect();
        }
        self.sources.iter().map(|&source| (source, Direction::Outgoing, Cow::from(&self.sinks))).collect()
    }

    /// Whether the system is up in one state of its components.
    pub fn is_up(&self, up: &impl Fn(usize) -> bool) -> bool {
        let Some((inputs, outputs)) = self.at_least else {
            return self.searches().iter().all(|(root, direction, targets)| {
                let reached = self.reached(&[*root], *direction, up);
                targets.iter().all(|target| reached[target.index()])
            });
        };
        // Any source and any sink will do, so one search serves all.
        if (inputs, outputs) == (1, 1) {
            let reached = self.reached(&self.sources, Direction::Outgoing, up);
            return self.sinks.iter().any(|sink| reached[sink.index()]);
        }
        let mut rows: Vec<Vec<bool>> = Vec::new();
        for &source in &self.sources {
            let reached = self.reached(&[source], Direction::Outgoing, up);
            rows.push(self.sinks.iter().map(|sink| reached[sink.index()]).collect());
        }
        has_full_block(rows, inputs, outputs)
    }
}

/// Whether some `height` rows are all true in the same `width` columns.
///
/// Equal rows form a group, and a backtracking search takes or leaves each group. At worst that is exponential in their number.
pub(crate) fn has_full_block(mut rows: Vec<Vec<bool>>, height: usize, width: usize) -> bool {
    fn search(groups: &[&[Vec<bool>]], columns: &[bool], height: usize, width: usize) -> bool {
        let Some((group, rest)) = groups.split_first().filter(|_| height > 0) else {
            return height == 0;
        };
        if groups.iter().map(|group| group.len()).sum::<usize>() < height {
            return false;
        }
        let common: Vec<bool> = columns.iter().zip(&group[0]).map(|(a, b)| a & b).collect();
        let wide = common.iter().filter(|&&column| column).count() >= width;
        wide && search(rest, &common, height.saturating_sub(group.len()), width)
            || common != columns && search(rest, columns, height, width)
    }
    rows.retain(|row| row.iter().filter(|&&column| column).count() >= width);
    rows.sort_unstable_by(|a, b| b.cmp(a));
    let groups: Vec<&[Vec<bool>]> = rows.chunk_by(|a, b| a == b).collect();
    search(&groups, &vec![true; rows.first().map_or(0, Vec::len)], height, width)
}
