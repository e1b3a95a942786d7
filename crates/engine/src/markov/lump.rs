//! Lumps a chain by partition refinement in O(transitions · log states).
//! Rates are compared exactly and symbolically, so the lumping holds for all values of the symbols.
//!
//! A few rounds of hashing come first. States that can be lumped always get the same hash, so where all hashes differ, a few
//! passes over the transitions have shown that nothing lumps.
//!
//! A. Valmari and G. Franceschinis, "Simple O(m log n) time Markov chain lumping", TACAS 2010, describe
//! refinement at this cost.

use indexmap::IndexSet;
use num_traits::{One, ToPrimitive};
use rustc_hash::FxBuildHasher;

use super::generator::starts;
use crate::algebra::{Bits, Expr, Integer, Polynomial, Values, number};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::Chain;
use crate::model::chain::{AfterFailure, Transition};

/// Each of a chain's expressions as integer multiples of independent units.
fn linear_forms(chain: &Chain) -> Vec<Vec<(u32, i128)>> {
    let mut is_rate = vec![false; chain.terms.len()];
    for step in &chain.transitions {
        is_rate[step.rate as usize] = true;
    }
    let mut expanded = Vec::with_capacity(chain.terms.len());
    for (term, is_rate) in chain.terms.iter().zip(is_rate) {
        expanded.push(match term.as_rational() {
            _ if !is_rate => Expr::int(0),
            Some(_) => term.clone(),
            None => Polynomial::from_expr(term).map_or_else(|_| term.clone(), |expanded| expanded.to_expr()),
        });
    }
    let mut scale = Integer::one();
    for term in expanded.iter().flat_map(Expr::terms) {
        let larger = number::lcm(&scale, term.split_coefficient().0.denominator().as_ibig());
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
            let scaled = coefficient * &scale;
            // What does not fit is a unit of its own, which can only keep states apart.
            match scaled.numerator().to_i128().filter(|_| scaled.is_int() && scaled.numerator().bits() < 96) {
                Some(multiple) => (units.insert_full(unit).0 as u32, multiple),
                None => (units.insert_full(term.factors()).0 as u32, 1),
            }
        })));
    }
    forms
}

/// The finalizer of the generator SplitMix64, which spreads each bit over all.
fn mixed(mut bits: u64) -> u64 {
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// For each state, a hash of its kind and of its rates to states of each hash. It is linear in the rates, so that it sees
/// only their sums. `None` if all differ.
fn hashes(chain: &Chain, forms: &[Vec<(u32, i128)>], kinds: &[u64]) -> Option<Vec<u64>> {
    /// Unlike parts are told apart within three rounds. A long line of like states would need one for each.
    const ROUNDS: usize = 5;
    let add = |sum: u64, &(unit, multiple): &(u32, i128)| {
        sum.wrapping_add((multiple as u64).wrapping_mul(mixed(u64::from(unit) + 1) | 1))
    };
    let rates = Vec::from_iter(forms.iter().map(|form| form.iter().fold(0, add)));
    let (mut hashes, mut distinct) = (Vec::from_iter(kinds.iter().map(|kind| mixed(kind + 1))), 0);
    for _ in 0..ROUNDS {
        let mut sums = Vec::from_iter(hashes.iter().map(|&hash| mixed(hash)));
        for step in &chain.transitions {
            let sum = &mut sums[step.from as usize];
            *sum = sum.wrapping_add(rates[step.rate as usize].wrapping_mul(hashes[step.to as usize]));
        }
        hashes = sums.iter().map(|&sum| mixed(sum)).collect();
        sums.sort_unstable();
        sums.dedup();
        if sums.len() == hashes.len() {
            return None;
        } else if std::mem::replace(&mut distinct, sums.len()) == sums.len() {
            break;
        }
    }
    Some(hashes)
}

/// A state, with the key by which its block is to be split.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Keyed {
    block: u32,
    key: i128,
    state: u32,
}

/// So many of one unit, as a rate from a state into the block that splits the others.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Share {
    unit: u32,
    from: u32,
    multiple: i128,
}

/// The states in one array, block after block.
struct Partition {
    states: Vec<u32>,
    position: Vec<u32>,
    block: Vec<u32>,
    ranges: Vec<(u32, u32)>,
    /// The blocks that have yet to split others, and for each block whether it is among them.
    pending: Vec<u32>,
    is_pending: Vec<bool>,
}

impl Partition {
    fn members(&self, block: u32) -> &[u32] {
        let (start, end) = self.ranges[block as usize];
        &self.states[start as usize..end as usize]
    }

    /// Moves some states of one block into a new one.
    fn split_off(&mut self, members: &[Keyed], old: u32) -> u32 {
        let (new, end) = (self.ranges.len() as u32, self.ranges[old as usize].1);
        for &Keyed { state, .. } in members {
            self.ranges[old as usize].1 -= 1;
            let (last, at) = (self.ranges[old as usize].1, self.position[state as usize]);
            self.states.swap(at as usize, last as usize);
            self.position[self.states[at as usize] as usize] = at;
            (self.position[state as usize], self.block[state as usize]) = (last, new);
        }
        self.ranges.push((self.ranges[old as usize].1, end));
        new
    }

    /// Parts the states of each block that have different keys, or none.
    fn split(&mut self, keyed: &mut [Keyed]) {
        for entry in &mut *keyed {
            entry.block = self.block[entry.state as usize];
        }
        keyed.sort_unstable();
        for touched in keyed.chunk_by(|a, b| a.block == b.block) {
            let old = touched[0].block;
            let mut pieces = vec![old];
            for equal in touched.chunk_by(|a, b| a.key == b.key) {
                if equal.len() < self.members(old).len() {
                    pieces.push(self.split_off(equal, old));
                }
            }
            // The rates into the largest piece follow from those into the others.
            let spared = if self.is_pending[old as usize] {
                Some(old)
            } else {
                pieces.iter().copied().max_by_key(|&piece| self.members(piece).len())
            };
            for piece in pieces {
                if Some(piece) != spared {
                    self.is_pending[piece as usize] = true;
                    self.pending.push(piece);
                }
            }
        }
    }
}

/// A block for each state. States of a block are alike in being up, in reward, and in their rates
/// into every block, their own included, as in the bisimulation of model checkers.
fn refine(chain: &Chain, limits: &Limits) -> Result<Vec<u32>> {
    let count = chain.states.len() as u32;
    let forms = linear_forms(chain);
    let kinds = Vec::from_iter(chain.states.iter().map(|state| 2 * u64::from(state.reward) + u64::from(state.up)));
    let Some(hashes) = hashes(chain, &forms, &kinds) else { return Ok((0..count).collect()) };
    let mut partition = Partition {
        states: (0..count).collect(),
        position: (0..count).collect(),
        block: vec![0; count as usize],
        ranges: vec![(0, count)],
        pending: vec![0],
        is_pending: vec![false; count as usize + 1],
    };
    partition.is_pending[0] = true;
    let mut keyed = Vec::with_capacity(chain.states.len());
    for (state, (kind, hash)) in (0..).zip(kinds.into_iter().zip(hashes)) {
        keyed.push(Keyed { block: 0, key: i128::from(kind) << 64 | i128::from(hash), state });
    }
    partition.split(&mut keyed);
    // A state that is alone in its block cannot be split from anything.
    let has_company = |step: &&Transition| partition.members(partition.block[step.from as usize]).len() > 1;
    let mut inward = Vec::from_iter(chain.transitions.iter().filter(has_company).copied());
    inward.sort_unstable_by_key(|step| step.to);
    let first = starts(chain.states.len(), &inward, |step| step.to);
    let (mut shares, mut round) = (Vec::new(), 0);
    while let Some(splitter) = partition.pending.pop() {
        round += 1;
        limits.poll(round)?;
        partition.is_pending[splitter as usize] = false;
        shares.clear();
        for &state in partition.members(splitter) {
            for step in &inward[first[state as usize]..first[state as usize + 1]] {
                for &(unit, multiple) in &forms[step.rate as usize] {
                    shares.push(Share { unit, from: step.from, multiple });
                }
            }
        }
        shares.sort_unstable();
        for of_unit in shares.chunk_by(|a, b| a.unit == b.unit) {
            keyed.clear();
            for of_state in of_unit.chunk_by(|a, b| a.from == b.from) {
                let key: i128 = of_state.iter().map(|share| share.multiple).sum();
                if key != 0 {
                    keyed.push(Keyed { block: 0, key, state: of_state[0].from });
                }
            }
            partition.split(&mut keyed);
        }
    }
    Ok(partition.block)
}

/// A smaller chain with the same measures. A lumped state takes the name of its first member.
pub(crate) fn lump(chain: &Chain, limits: &Limits) -> Result<Chain> {
    Ok(smaller(chain, limits)?.unwrap_or_else(|| chain.clone()))
}

/// The same, with no copy where nothing lumps.
pub(crate) fn lumped(chain: Chain, limits: &Limits) -> Result<Chain> {
    Ok(smaller(&chain, limits)?.unwrap_or(chain))
}

/// The lumped chain as reliability or availability sees it, with these values put in.
pub(crate) fn lump_seen(chain: &Chain, after: AfterFailure, values: &Values, limits: &Limits) -> Result<Chain> {
    lumped(chain.seen_at(after, values), limits)
}

fn smaller(chain: &Chain, limits: &Limits) -> Result<Option<Chain>> {
    let block = refine(chain, limits)?;
    // The blocks are numbered in the order of their first members.
    let (mut numbers, mut leaders) = (vec![u32::MAX; block.len()], Vec::new());
    for (state, &block) in block.iter().enumerate() {
        if numbers[block as usize] == u32::MAX {
            numbers[block as usize] = leaders.len() as u32;
            leaders.push(state);
        }
    }
    if leaders.len() == chain.states.len() {
        return Ok(None);
    }
    let number = |state: u32| numbers[block[state as usize] as usize];
    let initial = chain.initial.renumbered(&|state| number(state as u32) as usize);
    let mut lumped = Chain { initial, terms: chain.terms.clone(), ..Chain::default() };
    for &leader in &leaders {
        lumped.states.push(chain.states[leader]);
        lumped.names.push(chain.name(leader));
    }
    for &step in &chain.transitions {
        let (from, to) = (number(step.from), number(step.to));
        if from != to && leaders[from as usize] == step.from as usize {
            lumped.transitions.push(Transition { from, to, ..step });
        }
    }
    Ok(Some(lumped))
}
