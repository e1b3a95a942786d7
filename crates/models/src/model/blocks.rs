//! Gate logic: series, parallel and k-of-n groups over components that may be used twice, and negation.
//!
//! It says when a system is up. A fault tree says the same from the other side.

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

/// The gates of a model.
pub type GateGraph = Blocks;

impl Blocks {
    /// The same graph, whose system is this node.
    pub fn with_root(self, root: usize) -> Self {
        debug_assert_eq!(root + 1, self.0.len());
        self
    }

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

    pub(crate) fn series(&mut self, parts: Vec<usize>) -> usize {
        self.at_least(parts.len(), parts)
    }

    pub(crate) fn parallel(&mut self, parts: Vec<usize>) -> usize {
        self.at_least(1, parts)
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
        self.0.iter().flat_map(Block::parts).for_each(|&part| uses[part] += 1);
        uses
    }

    pub fn shares_parts(&self) -> bool {
        self.uses().into_iter().any(|uses| uses > 1)
    }

    /// Whether each gate below the top joins only components that lie near one another in their order, as the cuts of a
    /// long line do.
    pub fn is_banded(&self) -> bool {
        let mut spans: Vec<[usize; 2]> = Vec::new();
        for block in &self.0 {
            let own = if let Block::Component(index) = *block { [index; 2] } else { [usize::MAX, 0] };
            spans.push(block.parts().iter().fold(own, |[a, b], &part| [a.min(spans[part][0]), b.max(spans[part][1])]));
        }
        let length = |[first, last]: [usize; 2]| last.saturating_sub(first);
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

    /// Only what the roots use, with the place that each block has there. The first root becomes the system.
    /// `number` renumbers the components.
    pub(crate) fn below(&self, roots: &[usize], number: impl Fn(usize) -> usize) -> (Self, Vec<Option<usize>>) {
        let (used, mut kept, mut places) = (self.used_by(roots), Self::default(), vec![None; self.0.len()]);
        // The system comes last, unless another root needs it.
        let is_needed = self.used_by(&roots[1..])[roots[0]];
        let others = (0..used.len()).filter(|&index| used[index] && (is_needed || index != roots[0]));
        for index in others.chain((!is_needed).then_some(roots[0])) {
            let block = &self.0[index];
            let parts: Vec<usize> = block.parts().iter().filter_map(|&part| places[part]).collect();
            places[index] = Some(match block {
                Block::Component(component) => kept.component(number(*component)),
                Block::Group { need, .. } => kept.at_least(*need, parts),
                Block::Not(_) => kept.not(parts[0]),
            });
        }
        if let Some(system) = places[roots[0]].filter(|&system| system + 1 < kept.0.len()) {
            kept.series(vec![system]);
        }
        (kept, places)
    }

    /// The components that the roots use.
    pub fn components_of(&self, roots: &[usize]) -> Vec<usize> {
        let used = self.0.iter().zip(self.used_by(roots)).filter(|(_, used)| *used);
        used.filter_map(|(block, _)| if let Block::Component(component) = block { Some(*component) } else { None })
            .collect()
    }

    fn used_by(&self, roots: &[usize]) -> Vec<bool> {
        let mut used = vec![false; self.0.len()];
        roots.iter().for_each(|&root| used[root] = true);
        for index in (0..used.len()).rev() {
            if used[index] {
                self.0[index].parts().iter().for_each(|&part| used[part] = true);
            }
        }
        used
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
