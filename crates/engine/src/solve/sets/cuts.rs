//! The minimal sets of links that part the terminals of an undirected graph, one at a time.
//!
//! Such a set is a bond. Bonds are listed by backtracking over the side that each node lies on.

use petgraph::Direction;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use crate::model::Wiring;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Open,
    Near,
    Far,
}

/// A minimal cut leaves two connected sides, each with a terminal. The near side grows from the
/// first terminal, and a choice is kept only if a cut can follow, so each costs O(nodes · links).
pub(crate) struct Bonds {
    wiring: Wiring,
    terminals: Vec<NodeIndex>,
    sides: Vec<Side>,
    chosen: Vec<NodeIndex>,
    started: bool,
}

impl Bonds {
    /// The terminals must be connected while everything is up.
    pub(crate) fn new(wiring: &Wiring) -> Self {
        let terminals = wiring.terminals();
        let mut sides = vec![Side::Open; wiring.graph.node_count()];
        sides[terminals[0].index()] = Side::Near;
        Self { wiring: wiring.clone(), terminals, sides, chosen: Vec::new(), started: false }
    }

    /// Whether the far nodes lie in one piece of the rest, and that piece has a terminal.
    fn can_follow(&self) -> bool {
        let mut seen: Vec<bool> = self.sides.iter().map(|&side| side == Side::Near).collect();
        let mut far = self.chosen.iter().filter(|node| self.sides[node.index()] == Side::Far);
        let Some(&start) = far.next() else {
            return self.terminals.iter().any(|terminal| !seen[terminal.index()]);
        };
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut seen[node.index()], true) {
                pending.extend(self.wiring.steps(node, Direction::Outgoing).map(|(_, next)| next));
            }
        }
        far.all(|node| seen[node.index()])
            && self.terminals.iter().any(|node| seen[node.index()] && self.sides[node.index()] != Side::Near)
    }

    /// Moves the last far node to the near side, undoing the choices after it.
    fn backtrack(&mut self) -> Option<()> {
        loop {
            let node = self.chosen.pop()?;
            if std::mem::replace(&mut self.sides[node.index()], Side::Open) == Side::Far {
                self.sides[node.index()] = Side::Near;
                self.chosen.push(node);
                return Some(());
            }
        }
    }
}

impl Iterator for Bonds {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        if std::mem::replace(&mut self.started, true) {
            self.backtrack()?;
        }
        loop {
            if !self.can_follow() {
                self.backtrack()?;
                continue;
            }
            let near = |node: NodeIndex| self.sides[node.index()] == Side::Near;
            let crossing =
                self.wiring.graph.edge_references().filter(|link| near(link.source()) != near(link.target()));
            let mut ends = crossing.clone().flat_map(|link| [link.source(), link.target()]);
            let Some(open) = ends.find(|node| self.sides[node.index()] == Side::Open) else {
                return Some(crossing.map(|link| link.weight().needs[0] as usize).collect());
            };
            self.sides[open.index()] = Side::Far;
            self.chosen.push(open);
        }
    }
}
