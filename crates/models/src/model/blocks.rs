//! The gate logic that solvers work on: k-of-n groups and negations, over variables that may be used twice.
//!
//! It says when a system is up. A model's [`GateGraph`](super::GateGraph) is lowered to it.

use crate::error::Error;

/// The refusal of what only a coherent system has.
pub fn not_coherent(what: &str) -> Error {
    Error::input(format!("a fault tree with negation has no {what}")).advise(
        "that needs a coherent system, which no failure can mend. The top event's probability and formula, \
        the cut sets and Birnbaum's importance are still given",
    )
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Block {
    Component(usize),
    /// Up while at least `need` of these earlier blocks are.
    Group {
        need: usize,
        parts: Vec<usize>,
    },
    /// Up while this earlier block is down.
    Not(usize),
}

impl Block {
    #[inline]
    pub fn parts(&self) -> &[usize] {
        match self {
            Self::Component(_) => &[],
            Self::Group { parts, .. } => parts,
            Self::Not(part) => std::slice::from_ref(part),
        }
    }
}

/// Blocks in an order that puts parts before their groups. The last one is the system.
#[derive(Clone, Debug, Default)]
pub struct Blocks(pub Vec<Block>);

impl Blocks {
    fn add(&mut self, block: Block) -> usize {
        self.0.push(block);
        self.0.len() - 1
    }

    pub fn component(&mut self, component: usize) -> usize {
        self.add(Block::Component(component))
    }

    pub fn at_least(&mut self, need: usize, parts: Vec<usize>) -> usize {
        self.add(Block::Group { need, parts })
    }

    pub fn not(&mut self, part: usize) -> usize {
        self.add(Block::Not(part))
    }

    /// Whether it has no negation, so that no failure can bring it up.
    pub fn is_coherent(&self) -> bool {
        !self.0.iter().any(|block| matches!(block, Block::Not(_)))
    }

    /// How often each block is a part of others.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.0.len()];
        for block in &self.0 {
            for &part in block.parts() {
                uses[part] += 1;
            }
        }
        uses
    }

    pub fn shares_parts(&self) -> bool {
        self.uses().into_iter().any(|uses| uses > 1)
    }

    /// Whether each gate below the top joins only components that lie near one another in their order, as the cuts of a
    /// long line do.
    pub fn is_banded(&self) -> bool {
        // The first and the last component below each block.
        let mut spans: Vec<(usize, usize)> = Vec::new();
        for block in &self.0 {
            let (mut first, mut last) = if let Block::Component(own) = *block { (own, own) } else { (usize::MAX, 0) };
            for &part in block.parts() {
                first = first.min(spans[part].0);
                last = last.max(spans[part].1);
            }
            spans.push((first, last));
        }
        let length = |(first, last): (usize, usize)| last.saturating_sub(first);
        spans.pop().is_some_and(|whole| spans.into_iter().all(|own| 3 * length(own) < length(whole)))
    }

    /// The most gates on a way from the top to a component.
    pub fn depth(&self) -> usize {
        let mut depths: Vec<usize> = Vec::new();
        for block in &self.0 {
            depths.push(block.parts().iter().map(|&part| depths[part] + 1).max().unwrap_or(0));
        }
        depths.pop().unwrap_or(0)
    }

    pub fn is_up(&self, up: impl Fn(usize) -> bool) -> bool {
        let mut state: Vec<bool> = Vec::with_capacity(self.0.len());
        for block in &self.0 {
            state.push(match block {
                Block::Component(component) => up(*component),
                Block::Group { need, parts } => parts.iter().filter(|&&part| state[part]).count() >= *need,
                Block::Not(part) => !state[*part],
            });
        }
        state.last().is_none_or(|&up| up)
    }
}
