//! Evaluates a circuit in any arithmetic: floats, exact rationals, polynomials.
//!
//! A value costs one pass over the gates. The derivatives by all inputs cost one more pass, backward, which is
//! reverse-mode differentiation.
//!
//! W. Baur and V. Strassen, "The complexity of partial derivatives", Theoretical Computer Science 22(3), 1983.

use rustc_hash::FxHashMap;

use super::{Chance, Circuit, Gate, leaf};
use crate::algebra::number::Rational;
use crate::algebra::number::floating::Number;
use crate::algebra::{Bits, Integer, Real, number};
use crate::error::{Error, Result};
use crate::limits::{self, Limits};

/// Gives gates their values. It is more than an arithmetic, since it keeps state, such as a budget.
pub trait Evaluator {
    type Value: Clone;
    /// Zero and one.
    fn constants(&self) -> [Self::Value; 2];
    /// `a·b + c·d`.
    fn mix(&mut self, operands: [&Self::Value; 4]) -> Result<Self::Value>;
}

/// One gate, by the registers of a, b, c and d, and the one that gets `a·b + c·d`.
#[derive(Clone, Copy, Hash)]
pub struct Step {
    pub(super) operands: [u32; 4],
    pub(super) target: u32,
}

/// The gates that some roots need, with each value kept in a register only while it is of use.
pub struct Program {
    /// The leaves, which fill the first registers. The constants come first.
    pub(super) leaves: Vec<Gate>,
    pub steps: Vec<Step>,
    pub(super) registers: usize,
    pub(super) outputs: Vec<u32>,
    /// The most steps that a value passes through.
    depth: u32,
}

impl Program {
    pub fn new(circuit: &Circuit, roots: &[Gate]) -> Self {
        const FREE: u32 = u32::MAX;
        let gates = circuit.reachable(&[roots, &[Gate::ZERO, Gate::ONE]].concat());
        let (leaves, inner) = gates.split_at(gates.partition_point(|&gate| circuit.operands(gate).is_none()));
        let mut register = vec![FREE; gates[gates.len() - 1].index() + 1];
        for (index, gate) in leaves.iter().enumerate() {
            register[gate.index()] = index as u32;
        }
        // Walking backward, a register is claimed at a value's last use and freed where it is made.
        let mut registers = leaves.len() as u32;
        let mut claim = |gate: Gate, register: &mut [u32], free: &mut Vec<u32>| {
            if register[gate.index()] == FREE {
                register[gate.index()] = free.pop().unwrap_or_else(|| {
                    registers += 1;
                    registers - 1
                });
            }
            register[gate.index()]
        };
        let mut free = Vec::new();
        let outputs = roots.iter().map(|&root| claim(root, &mut register, &mut free)).collect();
        let mut steps = Vec::with_capacity(inner.len());
        for &gate in inner.iter().rev() {
            let target = register[gate.index()];
            free.push(target);
            let operands = circuit.operands(gate).unwrap_or_default().map(|part| claim(part, &mut register, &mut free));
            steps.push(Step { operands, target });
        }
        steps.reverse();
        let (mut depths, mut depth) = (vec![0; registers as usize], 0);
        for step in &steps {
            let deepest = step.operands.iter().map(|&operand| depths[operand as usize]).max().unwrap_or(0);
            depths[step.target as usize] = deepest + 1;
            depth = depth.max(deepest + 1);
        }
        Self { leaves: leaves.to_vec(), steps, registers: registers as usize, outputs, depth }
    }

    /// The inputs that the roots depend on.
    pub(crate) fn inputs(&self) -> Vec<usize> {
        let mut inputs: Vec<usize> = self.leaves[2..].iter().filter_map(|gate| gate.input()).collect();
        inputs.dedup();
        inputs
    }

    /// The values of the roots.
    pub fn run<R: Evaluator>(
        &self,
        ring: &mut R,
        inputs: &[Chance<R::Value>],
        limits: &Limits,
    ) -> Result<Vec<R::Value>> {
        let mut values: Vec<R::Value> = self.leaves.iter().map(|&gate| leaf(gate, inputs, ring.constants())).collect();
        values.resize(self.registers, values[0].clone());
        for (count, &Step { operands: [a, b, c, d], target }) in self.steps.iter().enumerate() {
            limits.poll(count)?;
            let value = |register: u32| &values[register as usize];
            values[target as usize] = ring.mix([value(a), value(b), value(c), value(d)])?;
        }
        Ok(self.outputs.iter().map(|&output| values[output as usize].clone()).collect())
    }

    /// Whether it is wide and shallow, as a large sweep is. Rounding adds up only along the depth.
    pub fn suits_doubles(&self) -> bool {
        // A small program is quick in any arithmetic.
        self.steps.len() > 20_000 && self.registers > 500 && self.is_shallow()
    }

    /// Two thousand levels of rounding leave a double 12 digits.
    pub(super) fn is_shallow(&self) -> bool {
        self.depth <= 2000
    }

    /// The roots to 12 digits or more: in `f64` where that is safe and saves time.
    pub fn reals(&self, inputs: &[Chance<Real>], limits: &Limits) -> Result<Vec<Real>> {
        if self.suits_doubles() {
            let floats: Vec<Chance<f64>> = inputs.iter().map(|input| input.map(|side| side.to_f64())).collect();
            let roots = self.run(&mut Floats::default(), &floats, limits)?;
            if roots.iter().all(|&root| root > SAFE_FLOAT) {
                return Ok(roots.into_iter().map(Real::from).collect());
            }
        }
        self.run(&mut Floats::default(), inputs, limits)
    }

    /// The roots exactly.
    pub fn exact(&self, inputs: &[Rational], limits: &Limits) -> Result<Vec<Rational>> {
        let (mut ring, leaves) = Exact::new(inputs, limits);
        Ok(self.run(&mut ring, &leaves, limits)?.iter().map(|root| ring.rational(root)).collect())
    }
}

/// Above this, a sum of probabilities has lost nothing to underflow.
pub const SAFE_FLOAT: f64 = 1e-280;

/// A value, and its derivatives by both leaves of every input.
type Slopes<V> = (V, Vec<Chance<V>>);

/// The root's value and slopes, in two passes.
pub fn gradient<R: Evaluator>(
    circuit: &Circuit,
    root: Gate,
    ring: &mut R,
    inputs: &[Chance<R::Value>],
    limits: &Limits,
) -> Result<Slopes<R::Value>> {
    let gates = circuit.reachable(&[root]);
    let [zero, one] = ring.constants();
    limits.reserve(2 * circuit.len() * size_of::<R::Value>())?;
    let mut values = vec![zero.clone(); circuit.len()];
    for (count, &gate) in gates.iter().enumerate() {
        limits.poll(count)?;
        values[gate.index()] = match circuit.operands(gate) {
            Some(operands) => ring.mix(operands.map(|part| &values[part.index()]))?,
            None => leaf(gate, inputs, ring.constants()),
        };
    }
    let mut slopes = vec![zero.clone(); circuit.len()];
    slopes[root.index()] = one.clone();
    for &gate in gates.iter().rev() {
        let Some([a, b, c, d]) = circuit.operands(gate) else { continue };
        let slope = std::mem::replace(&mut slopes[gate.index()], zero.clone());
        for (part, partner) in [(a, b), (b, a), (c, d), (d, c)].into_iter().filter(|&(part, _)| part > Gate::ONE) {
            slopes[part.index()] = ring.mix([&slopes[part.index()], &one, &slope, &values[partner.index()]])?;
        }
    }
    let by_input =
        (0..inputs.len()).map(|input| Chance::input(input).map(|gate| slopes[gate.index()].clone())).collect();
    Ok((values.swap_remove(root.index()), by_input))
}

#[derive(Default)]
pub struct Floats<F>(std::marker::PhantomData<F>);

impl<F: Number> Evaluator for Floats<F> {
    type Value = F;

    fn constants(&self) -> [F; 2] {
        [0.0.into(), 1.0.into()]
    }

    #[inline]
    fn mix(&mut self, [&a, &b, &c, &d]: [&F; 4]) -> Result<F> {
        Ok(a * b + c * d)
    }
}

/// Rationals as integers over powers of one common denominator, so that no step needs a gcd.
pub struct Exact<'a> {
    base: Integer,
    powers: FxHashMap<u32, Integer>,
    work: usize,
    limits: &'a Limits,
}

impl<'a> Exact<'a> {
    /// The ring, and the leaves of inputs that are up with these probabilities.
    pub fn new(inputs: &[Rational], limits: &'a Limits) -> (Self, Vec<Chance<(Integer, u32)>>) {
        let base = inputs.iter().fold(Integer::ONE, |lcm, input| number::lcm(&lcm, input.denominator().as_ibig()));
        let leaves = inputs.iter().map(|input| {
            let up = input.numerator() * (&base / input.denominator());
            Chance { down: (&base - &up, 1), up: (up, 1) }
        });
        let leaves = leaves.collect();
        (Self { base, powers: FxHashMap::default(), work: 0, limits }, leaves)
    }

    pub fn rational(&self, (numerator, power): &(Integer, u32)) -> Rational {
        number::ratio(numerator.clone(), self.base.pow(*power as usize))
    }
}

impl Evaluator for Exact<'_> {
    type Value = (Integer, u32);

    fn constants(&self) -> [Self::Value; 2] {
        [(Integer::ZERO, 0), (Integer::ONE, 0)]
    }

    fn mix(&mut self, [a, b, c, d]: [&Self::Value; 4]) -> Result<Self::Value> {
        let (mut low, mut high) = ((&a.0 * &b.0, a.1 + b.1), (&c.0 * &d.0, c.1 + d.1));
        if low.1 > high.1 {
            std::mem::swap(&mut low, &mut high);
        }
        let bits = u64::from(high.1) * self.base.bits();
        if bits > limits::BITS {
            return Err(Error::limit(format!("the exact result would have more than {} bits", limits::BITS)));
        }
        self.work += bits as usize;
        // The memory is looked at after every 32 MB of results.
        if self.work > 1 << 28 {
            self.work = 0;
            self.limits.reserve(0)?;
        }
        if low.1 < high.1 && !low.0.is_zero() {
            let gap = high.1 - low.1;
            // A deep circuit would keep a long number for each of its levels.
            if self.powers.len() > 1000 {
                self.powers.clear();
            }
            low.0 *= &*self.powers.entry(gap).or_insert_with(|| self.base.pow(gap as usize));
        }
        Ok((high.0 + low.0, high.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vote_has_its_value_and_its_gradient() {
        let (mut circuit, limits) = (Circuit::new(3), &Limits::default());
        let vote = circuit.at_least(2, &[0, 1, 2].map(Chance::input));
        let ups = ["1/2", "3/4", "1/8"].map(|up| number::parse(up).unwrap());
        // ab + bc + ca − 2abc
        let exact = Program::new(&circuit, &[vote.up, vote.down]).exact(&ups, limits).unwrap();
        assert_eq!(exact, ["7/16", "9/16"].map(|side| number::parse(side).unwrap()));
        let floats = [0.5, 0.75, 0.125].map(|up| Chance { up, down: 1.0 - up });
        let (value, slopes) = gradient(&circuit, vote.up, &mut Floats::default(), &floats, limits).unwrap();
        // A part decides the vote where just one of the other two is up.
        assert_eq!(Vec::from_iter(slopes.iter().map(|slope| slope.up - slope.down)), [0.6875, 0.5, 0.5]);
        assert_eq!(value, 0.4375);
    }
}
