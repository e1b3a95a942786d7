//! Finds a tree's exclusive ORs again, so that pictures and files show them as gates of their own.
//!
//! The solvers see `xor(a, b)` as `or(and(a, not(b)), and(b, not(a)))`. One pass over the blocks looks for that shape.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Block, Blocks, Model};

/// Blocks in which each exclusive OR has its two inputs as its parts.
pub struct WithExclusiveOrs<'a> {
    blocks: &'a Blocks,
    inputs: FxHashMap<usize, [usize; 2]>,
    /// The ANDs and NOTs that only spell one out.
    inner: FxHashSet<usize>,
}

impl<'a> WithExclusiveOrs<'a> {
    pub fn new(model: &Model, blocks: &'a Blocks) -> Self {
        let mut found = Self { blocks, inputs: FxHashMap::default(), inner: FxHashSet::default() };
        let Some(tree) = &model.tree else { return found };
        let mut uses = blocks.uses();
        model.dynamics.roots().for_each(|root| uses[root] += 1);
        let can_go = |block: &usize| uses[*block] == 1 && !tree.gates.contains_key(block);
        // A tree's AND is a group that needs one part, and its OR one that needs all.
        let pair = |block: usize, wanted: usize| match &blocks.0[block] {
            Block::Group { need, parts } if *need == wanted && !model.dynamics.gates.contains_key(&block) => {
                <[usize; 2]>::try_from(&parts[..]).ok()
            }
            _ => None,
        };
        let negates = |one: usize, other: usize| blocks.0[one] == Block::Not(other);
        for block in 0..blocks.0.len() {
            let Some(ands) = pair(block, 2) else { continue };
            let [Some([a, not_b]), Some([b, not_a])] = ands.map(|and| pair(and, 1)) else { continue };
            let opposites = [(not_a, a), (not_b, b)];
            // The opposite of an input that is a NOT is that gate's own input, which stays.
            let nots = opposites.into_iter().filter(|&(not, input)| negates(not, input)).map(|(not, _)| not);
            let inner = Vec::from_iter(nots.chain(ands));
            if opposites.iter().all(|&(x, y)| negates(x, y) || negates(y, x)) && inner.iter().all(can_go) {
                found.inputs.insert(block, [a, b]);
                found.inner.extend(inner);
            }
        }
        found
    }

    pub fn is_exclusive_or(&self, block: usize) -> bool {
        self.inputs.contains_key(&block)
    }

    /// An inner block has none, and is a part of nothing.
    pub fn parts(&self, block: usize) -> &[usize] {
        match self.inputs.get(&block) {
            Some(inputs) => inputs,
            None if self.inner.contains(&block) => &[],
            None => self.blocks.0[block].parts(),
        }
    }

    pub fn gate_count(&self) -> usize {
        (0..self.blocks.0.len()).filter(|&block| !self.parts(block).is_empty()).count()
    }

    /// How often each block is a part of others.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.blocks.0.len()];
        (0..uses.len()).flat_map(|block| self.parts(block)).for_each(|&part| uses[part] += 1);
        uses
    }
}
