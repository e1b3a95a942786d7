//! Lumps a chain by partition refinement in O(transitions · log states).
//! Rates are compared exactly and symbolically, so the lumping holds for all values of the symbols.
//!
//! A. Valmari and G. Franceschinis, "Simple O(m log n) time Markov chain lumping", TACAS 2010, describe
//! refinement at this cost.

use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive};
use rustc_hash::FxBuildHasher;

use crate::algebra::{Expr, Polynomial, number};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::Chain;
use crate::model::chain::Transition;

/// Each of a chain's expressions as integer multiples of independent units.
fn linear_forms(chain: &Chain) -> Vec<Vec<(u32, i128)>> {
    let mut is_rate = vec![false; chain.terms.len()];
    chain.transitions.iter().for_each(|step| is_rate[step.rate as usize] = true);
    let expanded = chain.terms.iter().zip(is_rate).map(|(term, is_rate)| match term.as_number() {
        _ if !is_rate => Expr::int(0),
        Some(_) => term.clone(),
        None => Polynomial::from_expr(term).map_or_else(|_| term.clone(), |expanded| expanded.to_expr()),
    });
    let expanded: Vec<Expr> = expanded.collect();
    let mut scale = BigInt::one();
    for term in expanded.iter().flat_map(Expr::terms) {
        let larger = number::lcm(&scale, term.split_coefficient().0.denom());
        // A longer common denominator would overflow the machine integers that rates are summed in.
        if larger.bits() <= 64 {
            scale = larger;
        }
    }
    let mut units: IndexSet<&[Expr], FxBuildHasher> = IndexSet::default();
    let mut forms = Vec::new();
    for expr in &expanded {
        forms.push(Vec::from_iter(expr.terms().iter().map(|term| {
            let (coefficient, unit) = term.split_coefficient();
            let scaled = number::multiply(&coefficient, &number::integer(scale.clone()));
            // What does not fit is a unit of its own, which can only keep states apart.
            match scaled.numer().to_i128().filter(|_| scaled.is_integer() && scaled.numer().bits() < 96) {
                Some(multiple) => (units.insert_full(unit).0 as u32, multiple),
                None => (units.insert_full(term.factors()).0 as u32, 1),
            }
        })));
    }
    forms
}

/// The states in one array, block after block.
struct Partition {
    states: Vec<u32>,
    position: Vec<u32>,
    block: Vec<u32>,
    ranges: Vec<(u32, u32)>,
}

impl Partition {
    fn members(&self, block: u32) -> &[u32] {
        let (start, end) = self.ranges[block as usize];
        &self.states[start as usize..end as usize]
    }

    /// Moves some states of one block into a new one.
    fn split_off(&mut self, members: impl Iterator<Item = u32>, old: u32) -> u32 {
        let (new, end) = (self.ranges.len() as u32, self.ranges[old as usize].1);
        for state in members {
            self.ranges[old as usize].1 -= 1;
            let (last, at) = (self.ranges[old as usize].1, self.position[state as usize]);
            self.states.swap(at as usize, last as usize);
            self.position[self.states[at as usize] as usize] = at;
            (self.position[state as usize], self.block[state as usize]) = (last, new);
        }
        self.ranges.push((self.ranges[old as usize].1, end));
        new
    }
}

/// A block for each state. States of a block are alike in being up, in reward, and in their rates
/// into every block, their own included, as in the bisimulation of model checkers.
fn refine(chain: &Chain, limits: &Limits) -> Result<Vec<u32>> {
    let count = chain.states.len() as u32;
    let forms = linear_forms(chain);
    let mut inward = chain.transitions.clone();
    inward.sort_unstable_by_key(|step| step.to);
    let mut first = vec![0; count as usize + 1];
    inward.iter().for_each(|step| first[step.to as usize + 1] += 1);
    (0..count as usize).for_each(|state| first[state + 1] += first[state]);
    let mut partition = Partition {
        states: (0..count).collect(),
        position: (0..count).collect(),
        block: vec![0; count as usize],
        ranges: vec![(0, count)],
    };
    let (mut pending, mut waiting) = (vec![0], vec![false; count as usize + 1]);
    waiting[0] = true;
    let kinds = chain
        .states
        .iter()
        .zip(0..)
        .map(|(state, index)| (0, 2 * i128::from(state.reward) + 1 + i128::from(state.up), index));
    let mut weights: Vec<Vec<(u32, i128, u32)>> = vec![kinds.collect()];
    for round in 0.. {
        limits.poll(round)?;
        for mut weights in weights.drain(..) {
            weights.iter_mut().for_each(|entry| entry.0 = partition.block[entry.2 as usize]);
            weights.sort_unstable();
            for touched in weights.chunk_by(|a, b| a.0 == b.0) {
                let old = touched[0].0;
                let mut pieces = vec![old];
                for equal in touched.chunk_by(|a, b| a.1 == b.1) {
                    if equal.len() < partition.members(old).len() {
                        pieces.push(partition.split_off(equal.iter().map(|entry| entry.2), old));
                    }
                }
                // The rates into the largest piece follow from those into the others.
                let spared = if waiting[old as usize] {
                    Some(old)
                } else {
                    pieces.iter().copied().max_by_key(|&piece| partition.members(piece).len())
                };
                pending.extend(
                    pieces
                        .into_iter()
                        .filter(|&piece| Some(piece) != spared)
                        .inspect(|&piece| waiting[piece as usize] = true),
                );
            }
        }
        let Some(splitter) = pending.pop() else { break };
        waiting[splitter as usize] = false;
        let entries = partition
            .members(splitter)
            .iter()
            .flat_map(|&state| &inward[first[state as usize]..first[state as usize + 1]]);
        let shares = entries
            .flat_map(|step| forms[step.rate as usize].iter().map(|&(unit, multiple)| (unit, step.from, multiple)));
        let mut shares: Vec<(u32, u32, i128)> = shares.collect();
        shares.sort_unstable();
        for unit in shares.chunk_by(|a, b| a.0 == b.0) {
            let sums = unit
                .chunk_by(|a, b| a.1 == b.1)
                .map(|same| (0, same.iter().map(|entry| entry.2).sum::<i128>(), same[0].1));
            weights.push(sums.filter(|entry| entry.1 != 0).collect());
        }
    }
    Ok(partition.block)
}

/// A smaller chain with the same measures. A lumped state takes the name of its first member.
pub(crate) fn lump(chain: &Chain, limits: &Limits) -> Result<Chain> {
    let block = refine(chain, limits)?;
    let mut leaders: IndexMap<u32, usize, FxBuildHasher> = IndexMap::default();
    block.iter().enumerate().for_each(|(state, &block)| _ = leaders.entry(block).or_insert(state));
    if leaders.len() == chain.states.len() {
        return Ok(chain.clone());
    }
    let number = |state: usize| leaders.get_index_of(&block[state]).unwrap_or(0);
    let mut lumped = Chain { initial: number(chain.initial), terms: chain.terms.clone(), ..Chain::default() };
    lumped.states = leaders.values().map(|&leader| chain.states[leader]).collect();
    lumped.names = leaders.values().map(|&leader| chain.name(leader)).collect();
    let own = chain.transitions.iter().filter(|step| leaders[&block[step.from as usize]] == step.from as usize);
    let moved = own.map(|&step| Transition {
        from: number(step.from as usize) as u32,
        to: number(step.to as usize) as u32,
        ..step
    });
    lumped.transitions = moved.filter(|step| step.from != step.to).collect();
    Ok(lumped)
}
