//! Modular decomposition, as it is done by hand: one short formula for each module, in those of its parts.
//!
//! A *module* is a group whose parts occur nowhere else, so that it counts as one component of what holds it. Where a
//! part occurs more than once within a module, the formula is split on whether that part is up or down, which is
//! pivotal decomposition. This is for small systems: it takes time quadratic in the blocks, and exponential in the pivots.
//!
//! R. E. Barlow and F. Proschan, "Statistical Theory of Reliability and Life Testing", 1975.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::algebra::number::binomials;
use crate::algebra::{Expr, Formula};
use crate::measure::system::Side;
use crate::model::{Block, Blocks};

// What a reader can follow.
const MOST_GATES: usize = 300;
const MOST_STEPS: usize = 14;
const MOST_PIVOTS: usize = 3;
/// The parts of a vote, if they are all alike and if they are not.
const MOST_LIKE_PARTS: usize = 1000;
const MOST_UNLIKE_PARTS: usize = 4;
/// The terms of a vote that is written out, and not as a sum with an index.
const MOST_WRITTEN_OUT: usize = 3;

/// The formula of a module, and of any others that have the same.
pub struct Step {
    pub block: usize,
    pub copies: usize,
    /// The parts that it is split on.
    pub pivots: Vec<usize>,
    pub chance: Expr,
    /// Where that is a long binomial sum: how many must hold, of how many, and the chance of each.
    pub vote: Option<(usize, usize, Expr)>,
}

pub struct Decomposition {
    /// A module comes after its parts, so the system is the last.
    pub steps: Vec<Step>,
    /// The step of each block that is a module.
    pub step_of: FxHashMap<usize, usize>,
    stem: String,
}

/// The chance that at least `need` of independent things hold, as a sum over the fewer cases.
fn at_least(need: usize, chances: &[Expr]) -> Option<Expr> {
    let need = need.saturating_sub(chances.iter().filter(|chance| chance.is_one()).count());
    let open = Vec::from_iter(chances.iter().filter(|chance| !chance.is_one() && !chance.is_zero()).cloned());
    let count = open.len();
    if need == 0 || need > count {
        return Some(Expr::int(u8::from(need == 0)));
    }
    if 2 * need <= count {
        return at_least(count + 1 - need, &Vec::from_iter(open.iter().map(Expr::complement)))
            .map(|rest| rest.complement());
    }
    if need == count {
        return Some(Expr::product(open));
    }
    if open.iter().all_equal() && count <= MOST_LIKE_PARTS {
        let (ways, chance) = (binomials(count), &open[0]);
        let term = |holding: usize| {
            Expr::int(ways[holding].clone()) * chance.powi(holding) * chance.complement().powi(count - holding)
        };
        return Some(Expr::sum((need..=count).rev().map(term)));
    }
    if count > MOST_UNLIKE_PARTS {
        return None;
    }
    let mut cases = Vec::new();
    for failures in 0..=count - need {
        for failing in (0..count).combinations(failures) {
            let mut factors = open.clone();
            for part in failing {
                factors[part] = open[part].complement();
            }
            cases.push(Expr::product(factors));
        }
    }
    Some(Expr::sum(cases))
}

struct Solver<'a> {
    blocks: &'a Blocks,
    side: Side,
    /// The chance of each component and of each module so far.
    known: Vec<Option<Expr>>,
}

impl Solver<'_> {
    /// How many parts of a group must be on the side that is asked for.
    fn need(&self, need: usize, parts: &[usize]) -> usize {
        if self.side == Side::Up { need } else { (parts.len() + 1).saturating_sub(need) }
    }

    /// The chance of a block, if no part that is still open occurs twice in it.
    fn plain(&self, block: usize) -> Option<Expr> {
        match (&self.known[block], &self.blocks.0[block]) {
            (Some(known), _) => Some(known.clone()),
            (_, Block::Group { need, parts }) => {
                let mut chances = Vec::new();
                for &part in parts {
                    chances.push(self.plain(part)?);
                }
                at_least(self.need(*need, parts), &chances)
            }
            (_, Block::Not(part)) => Some(self.plain(*part)?.complement()),
            (_, Block::Component(_)) => None,
        }
    }

    /// The chance of a block, by pivotal decomposition on these parts.
    fn pivoted(&mut self, block: usize, pivots: &[usize]) -> Option<Expr> {
        let Some((&pivot, rest)) = pivots.split_first() else { return self.plain(block) };
        let chance = self.known[pivot].clone()?;
        self.known[pivot] = Some(Expr::int(1));
        let holding = self.pivoted(block, rest);
        self.known[pivot] = Some(Expr::int(0));
        let failing = self.pivoted(block, rest);
        self.known[pivot] = Some(chance.clone());
        Some(if holding == failing { holding? } else { &chance * holding? + chance.complement() * failing? })
    }

    /// The ways from a gate down to each block. They end at components and at modules.
    fn ways(&self, gate: usize) -> Vec<usize> {
        let mut ways = vec![0usize; gate + 1];
        ways[gate] = 1;
        for block in (0..=gate).rev() {
            if self.known[block].is_none() {
                for &part in self.blocks.0[block].parts() {
                    ways[part] = ways[part].saturating_add(ways[block]);
                }
            }
        }
        ways
    }

    /// Whether all `uses` of the blocks below a gate lie within it. `ways` are those from the gate.
    fn is_module(&self, ways: &[usize], uses: &[usize]) -> bool {
        let mut inner_uses = vec![0; ways.len()];
        for (block, &count) in ways.iter().enumerate() {
            if count > 0 && self.known[block].is_none() {
                for &part in self.blocks.0[block].parts() {
                    inner_uses[part] += 1;
                }
            }
        }
        inner_uses.iter().zip(uses).all(|(&inner, &all)| inner == 0 || inner >= all)
    }

    fn vote(&self, gate: usize) -> Option<(usize, usize, Expr)> {
        let Block::Group { need, parts } = &self.blocks.0[gate] else { return None };
        let chance = parts.iter().map(|&part| self.known[part].as_ref()).all_equal_value().ok()??;
        let need = self.need(*need, parts);
        (need.min((parts.len() + 1).saturating_sub(need)) > MOST_WRITTEN_OUT)
            .then(|| (need, parts.len(), chance.clone()))
    }
}

/// The same logic, in which all uses of a component are one block.
pub fn with_one_block_each(blocks: &Blocks) -> Blocks {
    let (mut first, mut merged) = (FxHashMap::default(), blocks.clone());
    let mut own = |part: usize| {
        if let Block::Component(component) = blocks.0[part] { *first.entry(component).or_insert(part) } else { part }
    };
    for block in &mut merged.0 {
        match block {
            Block::Group { parts, .. } => {
                for part in parts {
                    *part = own(*part);
                }
            }
            Block::Not(part) => *part = own(*part),
            Block::Component(_) => {}
        }
    }
    merged
}

impl Decomposition {
    /// `blocks` have one block for each component, and `chances` are those of the components on this side. The modules are
    /// called by the `stem` and a number. There is none if it would be too long to follow.
    pub fn new(blocks: &Blocks, side: Side, chances: &[Expr], stem: &str) -> Option<Self> {
        let (top, uses) = (blocks.0.len() - 1, blocks.uses());
        let gates = Vec::from_iter(
            (0..=top).filter(|&block| !blocks.0[block].parts().is_empty() && uses[block] > 0 || block == top),
        );
        if gates.len() > MOST_GATES {
            return None;
        }
        let known = blocks
            .0
            .iter()
            .map(|block| if let Block::Component(own) = block { Some(chances[*own].clone()) } else { None });
        let mut solver = Solver { blocks, side, known: known.collect() };
        let mut found = Self { steps: Vec::new(), step_of: FxHashMap::default(), stem: stem.to_owned() };
        for gate in gates {
            let ways = solver.ways(gate);
            if gate < top && !solver.is_module(&ways, &uses) {
                continue;
            }
            let pivots = Vec::from_iter((0..gate).filter(|&block| ways[block] > 1 && solver.known[block].is_some()));
            if pivots.len() > MOST_PIVOTS || ways.iter().any(|&ways| ways > MOST_GATES) {
                return None;
            }
            let chance = solver.pivoted(gate, &pivots)?;
            let same = found.steps.iter().position(|step| gate < top && step.chance == chance);
            let index = same.unwrap_or(found.steps.len());
            match same {
                Some(same) => found.steps[same].copies += 1,
                None if index == MOST_STEPS => return None,
                None => found.steps.push(Step {
                    block: gate,
                    copies: 1,
                    vote: solver.vote(gate).filter(|_| pivots.is_empty()),
                    pivots,
                    chance,
                }),
            }
            found.step_of.insert(gate, index);
            solver.known[gate] = Some(Expr::symbol(found.name(index)));
        }
        Some(found)
    }

    pub fn name(&self, step: usize) -> String {
        format!("{}_{}", self.stem, step + 1)
    }

    /// The system's chance, with a named part for each module.
    pub fn formula(&self) -> Formula {
        let mut parts =
            Vec::from_iter(self.steps.iter().enumerate().map(|(index, step)| (self.name(index), step.chance.clone())));
        Formula { body: parts.pop().map_or(Expr::int(1), |(_, body)| body), parts }
    }
}
