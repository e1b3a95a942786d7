//! Evaluates a circuit in any arithmetic: floats, exact rationals, polynomials, degrees.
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
    pub fn run<E: Evaluator>(
        &self,
        evaluator: &mut E,
        inputs: &[Chance<E::Value>],
        limits: &Limits,
    ) -> Result<Vec<E::Value>> {
        let mut values = Vec::with_capacity(self.registers);
        values.extend(self.leaves.iter().map(|&gate| leaf(gate, inputs, evaluator.constants())));
        values.resize(self.registers, values[0].clone());
        for (count, &Step { operands: [a, b, c, d], target }) in self.steps.iter().enumerate() {
            limits.poll(count)?;
            let value = |register: u32| &values[register as usize];
            values[target as usize] = evaluator.mix([value(a), value(b), value(c), value(d)])?;
        }
        let mut roots = Vec::with_capacity(self.outputs.len());
        for &output in &self.outputs {
            roots.push(values[output as usize].clone());
        }
        Ok(roots)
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
        let (mut evaluator, leaves) = Exact::new(inputs, limits);
        Ok(self.run(&mut evaluator, &leaves, limits)?.iter().map(|root| evaluator.rational(root)).collect())
    }
}

/// Above this, a sum of probabilities has lost nothing to underflow.
pub const SAFE_FLOAT: f64 = 1e-280;

/// A value, and its derivatives by both leaves of every input.
type Slopes<V> = (V, Vec<Chance<V>>);

/// The root's value and slopes, in two passes.
pub fn gradient<E: Evaluator>(
    circuit: &Circuit,
    root: Gate,
    evaluator: &mut E,
    inputs: &[Chance<E::Value>],
    limits: &Limits,
) -> Result<Slopes<E::Value>> {
    let gates = circuit.reachable(&[root]);
    let [zero, one] = evaluator.constants();
    limits.reserve(2 * circuit.len() * size_of::<E::Value>())?;
    let mut values = vec![zero.clone(); circuit.len()];
    for (count, &gate) in gates.iter().enumerate() {
        limits.poll(count)?;
        values[gate.index()] = match circuit.operands(gate) {
            Some([a, b, c, d]) => {
                evaluator.mix([&values[a.index()], &values[b.index()], &values[c.index()], &values[d.index()]])?
            }
            None => leaf(gate, inputs, evaluator.constants()),
        };
    }
    let mut slopes = vec![zero.clone(); circuit.len()];
    slopes[root.index()] = one.clone();
    for &gate in gates.iter().rev() {
        let Some([a, b, c, d]) = circuit.operands(gate) else { continue };
        let slope = std::mem::replace(&mut slopes[gate.index()], zero.clone());
        for (part, partner) in [(a, b), (b, a), (c, d), (d, c)] {
            if part <= Gate::ONE {
                continue;
            }
            slopes[part.index()] = evaluator.mix([&slopes[part.index()], &one, &slope, &values[partner.index()]])?;
        }
    }
    let mut by_input = Vec::with_capacity(inputs.len());
    for input in 0..inputs.len() {
        by_input.push(Chance::input(input).map(|gate| slopes[gate.index()].clone()));
    }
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
    /// The bits that were written since the last look at the memory.
    work: usize,
    limits: &'a Limits,
}

/// An integer over a power of the common denominator.
#[derive(Clone)]
pub struct Unreduced {
    numerator: Integer,
    power: u32,
}

impl Unreduced {
    fn times(&self, other: &Self) -> Self {
        Self { numerator: &self.numerator * &other.numerator, power: self.power + other.power }
    }
}

pub(super) fn check_bits(bits: u64) -> Result<()> {
    if bits > limits::BITS {
        return Err(Error::limit(format!("the exact result would have more than {} bits", limits::BITS)));
    }
    Ok(())
}

impl<'a> Exact<'a> {
    /// The evaluator, and the leaves of inputs that are up with these probabilities.
    pub fn new(inputs: &[Rational], limits: &'a Limits) -> (Self, Vec<Chance<Unreduced>>) {
        let base = number::common_denominator(inputs);
        let mut leaves = Vec::new();
        for input in inputs {
            let up = input.numerator() * (&base / input.denominator());
            let down = Unreduced { numerator: &base - &up, power: 1 };
            leaves.push(Chance { up: Unreduced { numerator: up, power: 1 }, down });
        }
        (Self { base, powers: FxHashMap::default(), work: 0, limits }, leaves)
    }

    pub fn rational(&self, value: &Unreduced) -> Rational {
        number::ratio(value.numerator.clone(), self.base.pow(value.power as usize))
    }
}

impl Evaluator for Exact<'_> {
    type Value = Unreduced;

    fn constants(&self) -> [Unreduced; 2] {
        [Unreduced { numerator: Integer::ZERO, power: 0 }, Unreduced { numerator: Integer::ONE, power: 0 }]
    }

    fn mix(&mut self, [a, b, c, d]: [&Unreduced; 4]) -> Result<Unreduced> {
        let (mut low, mut high) = (a.times(b), c.times(d));
        if low.power > high.power {
            std::mem::swap(&mut low, &mut high);
        }
        let bits = u64::from(high.power) * self.base.bits();
        check_bits(bits)?;
        self.work += bits as usize;
        // The memory is looked at after every 32 MB of results.
        if self.work > 1 << 28 {
            self.work = 0;
            self.limits.reserve(0)?;
        }
        if low.power < high.power && !low.numerator.is_zero() {
            let gap = high.power - low.power;
            // A deep circuit would keep a long number for each of its levels.
            if self.powers.len() > 1000 {
                self.powers.clear();
            }
            low.numerator *= &*self.powers.entry(gap).or_insert_with(|| self.base.pow(gap as usize));
        }
        Ok(Unreduced { numerator: high.numerator + low.numerator, power: high.power })
    }
}

/// The least and the greatest degree that a gate can have.
#[derive(Clone, Copy, Default)]
pub struct DegreeRange {
    pub least: u64,
    pub most: u64,
}

/// Gives each gate its [`DegreeRange`], or `None` if it is zero.
pub struct DegreeRanges;

impl Evaluator for DegreeRanges {
    type Value = Option<DegreeRange>;

    fn constants(&self) -> [Self::Value; 2] {
        [None, Some(DegreeRange::default())]
    }

    fn mix(&mut self, [&a, &b, &c, &d]: [&Self::Value; 4]) -> Result<Self::Value> {
        let product =
            |x: Self::Value, y: Self::Value| Some(DegreeRange { least: x?.least + y?.least, most: x?.most + y?.most });
        Ok(match (product(a, b), product(c, d)) {
            (Some(x), Some(y)) => Some(DegreeRange { least: x.least.min(y.least), most: x.most.max(y.most) }),
            (x, y) => x.or(y),
        })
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
