//! Expands a circuit into a polynomial: term by term if it is sparse, else by interpolation.
//!
//! Term by term, a gate costs the product of its operands' lengths. Interpolation costs one pass over the circuit
//! for each coefficient and each prime, so it suits few symbols and large circuits.

use itertools::Itertools;

use super::modular;
use super::program::{Degrees, Evaluator, Floats, Program};
use super::size::Budget;
use crate::algebra::number::interpolation::{Axis, coordinates};
use crate::algebra::symbolic::polynomial::{Monomial, too_long};
use crate::algebra::{Bits, Chance, Circuit, Expr, Gate, Integer, Polynomial, Rational, Real};
use crate::error::Result;
use crate::limits::{self, Limits};

/// Polynomial arithmetic that gives up after a number of operations on terms.
pub struct Sparse<'a> {
    pub budget: f64,
    pub limits: &'a Limits,
}

impl Sparse<'_> {
    /// About a second and a half of work.
    pub const BUDGET: f64 = 1e7;

    /// The leaves of inputs with these reliabilities, over one list of atoms.
    pub fn leaves(inputs: &[Expr]) -> Result<Vec<Chance<Polynomial>>> {
        Ok(Self::leaves_of(&inputs.iter().map(Polynomial::from_expr).collect::<Result<Vec<_>>>()?))
    }

    /// The same for reliabilities that are expanded already.
    pub fn leaves_of(ups: &[Polynomial]) -> Vec<Chance<Polynomial>> {
        let atoms = Polynomial::common_atoms(ups);
        let ups = ups.iter().map(|up| up.over(&atoms).into_owned());
        ups.map(|up| Chance { down: Polynomial::int(1).minus(&up), up }).collect()
    }
}

impl Evaluator for Sparse<'_> {
    type Value = Polynomial;

    fn constants(&self) -> [Polynomial; 2] {
        [Polynomial::int(0), Polynomial::int(1)]
    }

    fn mix(&mut self, [a, b, c, d]: [&Polynomial; 4]) -> Result<Polynomial> {
        let work = |x: &Polynomial, y: &Polynomial| {
            let width = |p: &Polynomial| p.terms.last().map_or(0, |(monomial, _)| monomial.len()) as f64;
            (x.terms.len() * y.terms.len()) as f64
                * (1.0 + ((x.words() * y.words()) as f64 + width(x) + width(y)) / 50.0)
        };
        self.budget -= 4.0 + work(a, b) + work(c, d);
        self.limits.check_time()?;
        if self.budget < 0.0 {
            return Err(too_long());
        }
        let sum = a.times(b)?.plus(&c.times(d)?);
        if sum.terms.len() > limits::TERMS { Err(too_long()) } else { Ok(sum) }
    }
}

impl Circuit {
    /// The structural factors of a gate, expanded, each with its power. Equal ones are joined.
    /// An input's reliability is a number, a symbol, or any other expression.
    pub fn expand_factors(&self, root: Gate, inputs: &[Expr], limits: &Limits) -> Result<Vec<(Polynomial, u64)>> {
        // Interpolation needs plain symbols. So an input that is up with 1 − q changes its two leaves, and is q.
        let turned: Vec<Option<Expr>> = inputs.iter().map(Expr::complemented_symbol).collect();
        let inputs = &Vec::from_iter(turned.iter().zip(inputs).map(|(down, up)| down.as_ref().unwrap_or(up).clone()));
        let turn = |leaf: Gate| Gate(leaf.0 ^ u32::from(leaf > Gate::ONE && turned[leaf.index() / 2 - 1].is_some()));
        let leaves = Sparse::leaves(inputs)?;
        let mut factors: indexmap::IndexMap<Expr, (Polynomial, u64)> = indexmap::IndexMap::new();
        for (gate, power) in self.factors(root) {
            let factor = if self.operands(gate).is_none() {
                super::leaf(turn(gate), &leaves, [Polynomial::int(0), Polynomial::int(1)])
            } else {
                let mut program = Program::new(self, &[gate]);
                program.leaves.iter_mut().for_each(|leaf| *leaf = turn(*leaf));
                expand(&program, inputs, &leaves, limits)?
            };
            factors.entry(factor.to_expr()).or_insert((factor, 0)).1 += power;
        }
        Ok(factors.into_values().collect())
    }
}

fn expand(program: &Program, inputs: &[Expr], leaves: &[Chance<Polynomial>], limits: &Limits) -> Result<Polynomial> {
    /// What [`Sparse`] can do at most.
    const WHOLE: Budget = Budget { terms: limits::TERMS, products: Sparse::BUDGET as usize };
    let sparse = |budget: f64| Ok(program.run(&mut Sparse { budget, limits }, leaves, limits)?.swap_remove(0));
    // So few gates expand sooner than an interpolation is planned.
    if program.steps.len() < 40
        && let Ok(small) = sparse(1e4)
    {
        return Ok(small);
    }
    let norm = coefficient_bound(program, inputs, limits)?;
    match Interpolation::plan(program, inputs, norm, limits)? {
        // Where interpolation is quick, a try at the other method would cost more than it could save.
        Some(plan) if plan.seconds < 0.05 => plan.run(program, inputs, limits),
        Some(plan) => sparse((plan.seconds * 1e5).min(Sparse::BUDGET)).or_else(|_| plan.run(program, inputs, limits)),
        // With so many inputs and so large a bound, a try would only use up its budget.
        None if norm.log10() > 24.0 && program.inputs().len() > 40 => Err(too_long()),
        None if let Ok(short) = sparse(Sparse::BUDGET / 100.0) => Ok(short),
        None if program.expands_within(WHOLE, leaves, limits)? => sparse(Sparse::BUDGET),
        None => Err(too_long()),
    }
}

/// A bound on the sum of the coefficients' sizes, in which `1 − p` counts as 2.
fn coefficient_bound(program: &Program, inputs: &[Expr], limits: &Limits) -> Result<Real> {
    let sizes = inputs.iter().map(|input| match input.as_rational() {
        Some(up) => Chance { up: Real::from_rational(up), down: Real::from_rational(&(Rational::ONE - up)) },
        None => Chance { up: Real::ONE, down: Real::from(2.0) },
    });
    Ok(program.run(&mut Floats::default(), &sizes.collect::<Vec<_>>(), limits)?[0])
}

struct Interpolation {
    /// One for each symbol, in the order of `symbols`.
    axes: Vec<Axis>,
    symbols: Vec<Expr>,
    denominator: Integer,
    bits: u64,
    /// A rough guess, used only to choose a method.
    seconds: f64,
}

impl Interpolation {
    /// `None` if the grid of points would be too large.
    fn plan(program: &Program, inputs: &[Expr], norm: Real, limits: &Limits) -> Result<Option<Self>> {
        let used = program.inputs();
        let mut symbols: Vec<Expr> =
            used.iter().map(|&input| inputs[input].clone()).filter(|up| up.as_rational().is_none()).collect();
        symbols.sort();
        symbols.dedup();
        // Two points for each of 18 symbols are more than the limit on terms, and each input costs a pass for its
        // degree.
        if symbols.len() > 17
            || symbols.iter().any(|up| up.as_symbol().is_none())
            || used.iter().map(|&input| &inputs[input]).unique().count() * program.steps.len() > 1 << 32
        {
            return Ok(None);
        }
        let degrees = |wanted: &Expr| -> Result<(u64, u64)> {
            let leaves = inputs.iter().map(|up| match up == wanted {
                true => Chance { up: Some((1, 1)), down: Some((0, 1)) },
                false => Chance { up: Some((0, 0)), down: Some((0, 0)) },
            });
            Ok(program.run(&mut Degrees, &leaves.collect::<Vec<_>>(), limits)?[0].unwrap_or_default())
        };
        let mut axes = Vec::new();
        for symbol in &symbols {
            let (least, most) = degrees(symbol)?;
            axes.push(Axis { least, points: (most - least + 1) as usize, first: 1 });
        }
        let mut denominator = Integer::ONE;
        let numbers = used.iter().filter_map(|&input| Some((&inputs[input], inputs[input].as_rational()?)));
        for (up, value) in std::collections::BTreeMap::from_iter(numbers) {
            denominator *= value.denominator().pow(degrees(up)?.1 as usize);
        }
        let bits = (norm.log10().max(0.0) / std::f64::consts::LOG10_2) as u64 + denominator.bits() + 4;
        let points: f64 = axes.iter().map(|axis| axis.points as f64).product();
        let span: f64 = axes.iter().map(|axis| axis.points as f64).sum();
        let seconds = points * (bits / 47 + 1) as f64 * (program.steps.len() as f64 / 4e9 + span / 2e8);
        // The coefficients must fit in about 250 MB.
        let feasible = points <= 2.0 * limits::TERMS as f64 && points * bits as f64 <= 2e9;
        Ok(feasible.then_some(Self { axes, symbols, denominator, bits, seconds }))
    }

    fn run(&self, program: &Program, inputs: &[Expr], limits: &Limits) -> Result<Polynomial> {
        let sources: Vec<modular::Source> = inputs
            .iter()
            .map(|up| match up.as_rational() {
                Some(value) => modular::Source::Number(value),
                None => modular::Source::Axis(self.symbols.binary_search(up).unwrap_or(0)),
            })
            .collect();
        let coefficients = modular::interpolate(program, &sources, &self.axes, &self.denominator, self.bits, limits)?;
        let terms = coefficients.into_iter().enumerate().map(|(point, coefficient)| {
            let powers =
                coordinates(&self.axes, point).zip(&self.axes).map(|(step, axis)| step as u32 + axis.least as u32);
            ((0..).zip(powers).filter(|&(_, power)| power > 0).collect::<Monomial>(), coefficient)
        });
        Ok(Polynomial::new(self.symbols.clone().into(), terms.collect(), self.denominator.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolation_equals_term_by_term_expansion() {
        let limits = Limits::default();
        let inputs: Vec<Expr> = ["p", "n", "9/10", "1/3"].map(|text| text.parse().unwrap()).into();
        let mut circuit = Circuit::new(inputs.len());
        let parts: Vec<Chance> = (0..90).map(|part| Chance::input([0, 0, 0, 1, 2, 0, 3][part % 7])).collect();
        let root = circuit.at_least(70, &parts).up;
        let program = Program::new(&circuit, &[root]);
        let norm = coefficient_bound(&program, &inputs, &limits).unwrap();
        let plan = Interpolation::plan(&program, &inputs, norm, &limits).unwrap().unwrap();
        let plain =
            program.run(&mut Sparse { budget: 1e9, limits: &limits }, &Sparse::leaves(&inputs).unwrap(), &limits);
        assert_eq!(plan.run(&program, &inputs, &limits).unwrap(), plain.unwrap()[0]);
    }
}
