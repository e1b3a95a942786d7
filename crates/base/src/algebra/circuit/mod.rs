//! Arithmetic circuits: what every solver writes, and every measure evaluates.
//!
//! A circuit only adds and multiplies the probabilities that inputs are up or down. It subtracts
//! nothing, so R and Q keep their digits in floats, however close they are to 0 or 1.

pub mod batch;
pub mod expand;
mod modular;
pub mod program;
mod series;
pub mod size;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Expr, Formula, Real};
use crate::error::{Error, Result};
use crate::limits;

/// A node of a [`Circuit`]: a constant, an input's probability, or `a·b + c·d` of earlier gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Gate(pub u32);

impl Gate {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The input that a leaf belongs to. The two constants have none.
    pub(crate) fn input(self) -> Option<usize> {
        (self.index() / 2).checked_sub(1)
    }
}

/// The probabilities that something is up and that it is down, each computed in its own right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Chance<T = Gate> {
    pub up: T,
    pub down: T,
}

impl<T> Chance<T> {
    pub fn flipped(self) -> Self {
        Self { up: self.down, down: self.up }
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Chance<U> {
        Chance { up: change(&self.up), down: change(&self.down) }
    }

    pub fn try_map<U>(&self, change: impl Fn(&T) -> Result<U>) -> Result<Chance<U>> {
        Ok(Chance { up: change(&self.up)?, down: change(&self.down)? })
    }
}

impl Chance<Real> {
    /// Independent parts that are all needed.
    pub fn series(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self { up: Real::ONE, down: Real::ZERO };
        for part in parts {
            all = Self { up: all.up * part.up, down: all.down + all.up * part.down };
        }
        all
    }
}

impl Chance {
    pub const UP: Self = Self { up: Gate::ONE, down: Gate::ZERO };
    pub const DOWN: Self = Self { up: Gate::ZERO, down: Gate::ONE };

    /// The leaves of an input.
    #[inline]
    pub fn input(input: usize) -> Self {
        Self { up: Gate(2 + 2 * input as u32), down: Gate(3 + 2 * input as u32) }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    leaves: usize,
    operands: Vec<[Gate; 4]>,
    known: FxHashMap<[Gate; 4], Gate>,
}

impl Circuit {
    pub fn new(inputs: usize) -> Self {
        Self { leaves: 2 + 2 * inputs, ..Self::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.leaves + self.operands.len()
    }

    /// `None` for a constant or an input.
    #[inline]
    pub fn operands(&self, gate: Gate) -> Option<[Gate; 4]> {
        gate.index().checked_sub(self.leaves).map(|index| self.operands[index])
    }

    /// `a·b + c·d`, without looking for an equal gate.
    #[inline]
    pub fn push(&mut self, operands: [Gate; 4]) -> Gate {
        self.operands.push(operands);
        Gate(self.len() as u32 - 1)
    }

    /// `a·b + c·d`.
    pub fn mix(&mut self, a: Gate, b: Gate, c: Gate, d: Gate) -> Gate {
        let pair = |x: Gate, y: Gate| if x.min(y) == Gate::ZERO { [Gate::ZERO; 2] } else { [x.max(y), x.min(y)] };
        let operands = match (pair(a, b), pair(c, d)) {
            ([Gate::ZERO, _], [Gate::ZERO, _]) => return Gate::ZERO,
            ([only, Gate::ONE], [Gate::ZERO, _]) | ([Gate::ZERO, _], [only, Gate::ONE]) => return only,
            ([Gate::ZERO, _], [a, b]) => [a, b, Gate::ZERO, Gate::ZERO],
            ([a, b], [c, d]) => [a, b, c, d],
        };
        let next = Gate(self.len() as u32);
        let gate = *self.known.entry(operands).or_insert(next);
        if gate == next { self.push(operands) } else { gate }
    }

    pub fn product(&mut self, a: Gate, b: Gate) -> Gate {
        self.mix(a, b, Gate::ZERO, Gate::ZERO)
    }

    pub fn sum(&mut self, a: Gate, b: Gate) -> Gate {
        self.mix(a, Gate::ONE, b, Gate::ONE)
    }

    /// `count` times a gate, by doubling.
    pub fn multiple(&mut self, gate: Gate, count: u64) -> Gate {
        let mut multiple = Gate::ZERO;
        for bit in (0..u64::BITS - count.leading_zeros()).rev() {
            multiple = self.sum(multiple, multiple);
            if count >> bit & 1 == 1 {
                multiple = self.sum(multiple, gate);
            }
        }
        multiple
    }

    /// Two independent parts, both needed.
    pub fn both(&mut self, a: Chance, b: Chance) -> Chance {
        self.decide(a, b, Chance::DOWN)
    }

    /// Pivotal decomposition. The two branches must not depend on the pivot.
    pub fn decide(&mut self, pivot: Chance, if_up: Chance, if_down: Chance) -> Chance {
        let mut side =
            |high: Gate, low: Gate| if high == low { high } else { self.mix(pivot.up, high, pivot.down, low) };
        Chance { up: side(if_up.up, if_down.up), down: side(if_up.down, if_down.down) }
    }

    /// Independent parts in series. Equal ones become a power, by squaring.
    pub fn series(&mut self, parts: impl IntoIterator<Item = Chance>) -> Chance {
        self.series_of_parts(Vec::from_iter(parts))
    }

    fn series_of_parts(&mut self, mut parts: Vec<Chance>) -> Chance {
        parts.sort_unstable();
        let mut powers: Vec<Chance> = Vec::new();
        for equal in parts.chunk_by(|a, b| a == b) {
            let mut power = equal[0];
            for bit in (0..equal.len().ilog2()).rev() {
                power = self.both(power, power);
                if equal.len() >> bit & 1 == 1 {
                    power = self.both(equal[0], power);
                }
            }
            powers.push(power);
        }
        let mut all = powers.pop().unwrap_or(Chance::UP);
        while let Some(power) = powers.pop() {
            all = self.both(power, all);
        }
        all
    }

    pub fn parallel(&mut self, parts: impl IntoIterator<Item = Chance>) -> Chance {
        self.series(parts.into_iter().map(Chance::flipped)).flipped()
    }

    /// Whether a vote fits in memory. It takes a gate for each part and each count.
    pub fn holds_vote(need: usize, parts: usize) -> bool {
        need.min(parts + 1 - need) * parts <= 50_000_000
    }

    /// At least `need` of these independent parts.
    pub fn at_least(&mut self, need: usize, parts: &[Chance]) -> Chance {
        if need == parts.len() {
            return self.series(parts.iter().copied());
        }
        if need == 1 {
            return self.parallel(parts.iter().copied());
        }
        let mut row = vec![Chance::DOWN; need + 1];
        row[0] = Chance::UP;
        for (seen, &part) in parts.iter().enumerate() {
            let least = (need + seen + 1).saturating_sub(parts.len()).max(1);
            for k in (least..=need.min(seen + 1)).rev() {
                row[k] = self.decide(part, row[k - 1], row[k]);
            }
        }
        row[need]
    }

    /// The factors that the structure gives, with their powers.
    pub fn factors(&self, root: Gate) -> Vec<(Gate, u64)> {
        let mut pending = BTreeMap::from([(root, 1u64)]);
        let mut factors = Vec::new();
        while let Some((gate, power)) = pending.pop_last() {
            match self.operands(gate) {
                Some([a, b, Gate::ZERO, _]) => {
                    *pending.entry(a).or_default() += power;
                    *pending.entry(b).or_default() += power;
                }
                _ => factors.push((gate, power)),
            }
        }
        factors.reverse();
        factors
    }

    /// The gates that the roots need, in order, leaves first.
    fn reachable(&self, roots: &[Gate]) -> Vec<Gate> {
        let mut needed = bitvec::bitvec![0; roots.iter().max().map_or(0, |top| top.index() + 1)];
        let mut pending = roots.to_vec();
        while let Some(gate) = pending.pop() {
            if !needed.replace(gate.index(), true) {
                pending.extend(self.operands(gate).into_iter().flatten().filter(|part| !needed[part.index()]));
            }
        }
        needed.iter_ones().map(|index| Gate(index as u32)).collect()
    }

    /// The gate as a formula that names every part used twice. `inputs` are their chances,
    /// and no symbol of the user's may start with `stem` and an underscore.
    pub fn nested(&self, root: Gate, inputs: &[Chance<Expr>], stem: &str) -> Result<Formula> {
        /// Gates that one line may hold.
        const LINE: usize = 6;
        let gates = self.reachable(&[root]);
        // A part holds several gates, so this is about the limit on terms.
        if gates.len() > 10 * limits::TERMS {
            return Err(Error::limit(format!("even the nested form would have {} parts", gates.len())));
        }
        let mut uses: FxHashMap<Gate, usize> = FxHashMap::default();
        for operands in gates.iter().filter_map(|&gate| self.operands(gate)) {
            for operand in operands {
                *uses.entry(operand).or_default() += 1;
            }
        }
        // Each gate is written as an expression, which holds so many gates that have no name.
        let mut written: FxHashMap<Gate, (Expr, usize)> = FxHashMap::default();
        let mut parts = Vec::new();
        for gate in gates {
            let Some(operands) = self.operands(gate) else {
                written.insert(gate, (leaf(gate, inputs, [Expr::int(0), Expr::int(1)]), 0));
                continue;
            };
            let [a, b, c, d] = operands.map(|part| &written[&part].0);
            let expr = a * b + c * d;
            let size = 1 + operands.iter().map(|part| written[part].1).sum::<usize>();
            let entry = if expr.terms().len() == 1 && expr.factors().len() == 1 && size <= 1 {
                let is_product = operands[2] == Gate::ZERO;
                (expr, if is_product { 0 } else { 1 })
            } else if gate != root && (uses[&gate] > 1 || size > LINE) {
                let name = format!("{stem}_{}", parts.len() + 1);
                parts.push((name.clone(), expr));
                (Expr::symbol(name), 0)
            } else {
                (expr, size)
            };
            written.insert(gate, entry);
        }
        Ok(Formula { parts, body: written[&root].0.clone() })
    }
}

/// The value of a constant or of an input's leaf.
fn leaf<T: Clone>(gate: Gate, inputs: &[Chance<T>], [zero, one]: [T; 2]) -> T {
    match gate.index() {
        0 => zero,
        1 => one,
        index if index % 2 == 0 => inputs[index / 2 - 1].up.clone(),
        index => inputs[index / 2 - 1].down.clone(),
    }
}
