//! Lowers one root of a gate graph to the blocks that solvers work on.
//!
//! This is the only way from the graph to a solver. Each dynamic module becomes one variable, a sure dependency or a
//! common cause becomes a series group, and `xor(a, b)` becomes `or(and(a, not(b)), and(b, not(a)))`.

use super::split::{Leaf, split};
use super::{Gate, GateGraph, Node, moved};
use crate::error::Result;
use crate::model::blocks::{Block, Blocks};

pub struct Lowered {
    pub blocks: Blocks,
    /// What each variable of the blocks stands for.
    pub(crate) leaves: Vec<Leaf>,
    /// The block of each node of the graph. A node has none if the root does not use it, or if it lies in a module.
    block_of: Vec<Option<usize>>,
}

impl Lowered {
    /// For each block, the node of the graph that it stands for. A block that only spells out another has none.
    pub fn nodes<'a>(&self, graph: &'a GateGraph) -> Vec<Option<&'a Node>> {
        let mut nodes = vec![None; self.blocks.0.len()];
        for (node, block) in graph.nodes.iter().zip(&self.block_of) {
            if let Some(block) = *block {
                nodes[block] = Some(node);
            }
        }
        nodes
    }

    pub fn block_of(&self, node: usize) -> Option<usize> {
        self.block_of[node]
    }
}

impl GateGraph {
    /// The blocks of the node `root`, in a model with so many `components`. `causes` has the components that each common
    /// cause fails. The causes are numbered after the components.
    pub fn lower(&self, root: usize, components: usize, causes: &[Vec<usize>]) -> Result<Lowered> {
        self.lower_with_state(root, components, causes, &[])
    }

    /// The same, where each of the `stateful` components has to lie in a dynamic module.
    pub(crate) fn lower_with_state(
        &self,
        root: usize,
        components: usize,
        causes: &[Vec<usize>],
        stateful: &[usize],
    ) -> Result<Lowered> {
        if self.is_static() && causes.is_empty() && stateful.is_empty() {
            let (blocks, block_of) = self.static_blocks(root);
            return Ok(Lowered { blocks, leaves: (0..components).map(Leaf::Component).collect(), block_of });
        }
        let split = split(self, root, components, causes, stateful);
        let (blocks, block_of_static) = split.graph.static_blocks(split.graph.system());
        let block_of = split.places[..self.nodes.len()].iter().map(|&place| block_of_static[place?]).collect();
        Ok(Lowered { blocks, leaves: split.leaves, block_of })
    }

    fn static_blocks(&self, root: usize) -> (Blocks, Vec<Option<usize>>) {
        let is_used = self.below(&[root]);
        let mut blocks = Blocks::default();
        let mut places = vec![0; self.nodes.len()];
        let mut block_of = vec![None; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            if !is_used[index] {
                continue;
            }
            let parts = moved(&node.inputs, &places);
            places[index] = match node.gate {
                Gate::Component { index, .. } => blocks.component(index),
                Gate::AtLeast(need) => blocks.at_least(need, parts),
                Gate::Not => blocks.not(parts[0]),
                Gate::Xor => {
                    let either =
                        vec![down_alone(&mut blocks, parts[0], parts[1]), down_alone(&mut blocks, parts[1], parts[0])];
                    blocks.at_least(2, either)
                }
                Gate::PriorityAnd | Gate::PriorityOr | Gate::Spare(_) => unreachable!("it lies in a dynamic module"),
            };
            block_of[index] = Some(places[index]);
        }
        (blocks, block_of)
    }
}

/// Adds a block that is down while `one` is and `other` is not.
fn down_alone(blocks: &mut Blocks, one: usize, other: usize) -> usize {
    let opposite = match blocks.0[other] {
        Block::Not(opposite) => opposite,
        _ => blocks.not(other),
    };
    blocks.at_least(1, vec![one, opposite])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::gates::Standby;

    /// The two outcomes of an event tree in which a shared part has failed, and a part of their own has or has not.
    #[test]
    fn each_root_is_lowered_by_itself() {
        let mut graph = GateGraph::default();
        let [_unused, a, b, c] = [0, 1, 2, 3].map(|component| graph.component(component));
        let shared = graph.add(Gate::Xor, vec![a, b]);
        let both_fail = graph.parallel(vec![shared, c]);
        let c_works = graph.add(Gate::Not, vec![c]);
        let one_fails = graph.parallel(vec![shared, c_works]);
        let graph = graph.with_root(both_fail).with_root(one_fails).with_root(shared).pruned(&[], &[0, 0, 1, 2]);
        assert_eq!(graph.nodes.len(), 7);
        for state in 0..8 {
            let is_down = |component: usize| state >> component & 1 == 1;
            let shared = is_down(0) != is_down(1);
            for (&root, occurs) in graph.roots.iter().zip([shared && is_down(2), shared && !is_down(2), shared]) {
                let blocks = graph.lower(root, 3, &[]).unwrap().blocks;
                assert_eq!(blocks.is_up(|component| !is_down(component)), !occurs);
            }
        }
        assert!(graph.lower(graph.roots[0], 3, &[]).unwrap().block_of(graph.roots[1]).is_none());
    }

    #[test]
    fn only_a_root_that_uses_a_dynamic_gate_has_its_module() {
        let mut graph = GateGraph::default();
        let [a, b, c] = [0, 1, 2].map(|component| graph.component(component));
        let standby = graph.add(Standby::new().gate(2).unwrap(), vec![a, b]);
        let whole = graph.series(vec![standby, c]);
        let graph = graph.with_root(whole).with_root(c);
        let leaves = |root: usize| graph.lower(root, 3, &[]).unwrap().leaves;
        assert!(matches!(leaves(whole)[..], [Leaf::Component(2), Leaf::Module { .. }]));
        assert!(matches!(leaves(c)[..], [Leaf::Component(2)]));
    }
}
