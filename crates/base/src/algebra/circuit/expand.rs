//! Expands a circuit into a polynomial: term by term if it is sparse, else by interpolation.
//!
//! Term by term, a gate costs the product of its operands' lengths. Interpolation costs one pass over the circuit
//! for each coefficient and each prime, so it suits few symbols and large circuits.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Mutex;

use rustc_hash::FxBuildHasher;

use super::program::{DegreeRange, DegreeRanges, Evaluator, Floats, Program};
use super::size::Budget;
use crate::algebra::number::residue::Lanes;
use crate::algebra::symbolic::dense::aligned;
use crate::algebra::symbolic::interpolation::{Batch, Degrees, Grid, Interpolation, Sharing, Unknown, Work};
use crate::algebra::symbolic::polynomial::{Monomial, too_long};
use crate::algebra::{Bits, Chance, Circuit, Expr, Gate, Integer, Polynomial, Rational, Real};
use crate::error::Result;
use crate::limits::{self, Limits, locked};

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
        Ok(Self::leaves_of(&Polynomial::from_exprs(inputs)?))
    }

    /// The same for reliabilities that are expanded already.
    pub fn leaves_of(ups: &[Polynomial]) -> Vec<Chance<Polynomial>> {
        aligned(ups).into_iter().map(|up| Chance { down: Polynomial::int(1).minus(&up), up }).collect()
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
        // Interpolation needs plain symbols. So an input that is up with 1 − q swaps its two leaves, and is q.
        let downs: Vec<Option<Expr>> = inputs.iter().map(Expr::complemented_symbol).collect();
        let inputs = &Vec::from_iter(downs.iter().zip(inputs).map(|(down, up)| down.as_ref().unwrap_or(up).clone()));
        let swap = |leaf: Gate| match leaf.input() {
            Some(input) if downs[input].is_some() => {
                let Chance { up, down } = Chance::input(input);
                if leaf == up { down } else { up }
            }
            _ => leaf,
        };
        let leaves = Sparse::leaves(inputs)?;
        let mut factors: indexmap::IndexMap<Expr, (Polynomial, u64)> = indexmap::IndexMap::new();
        for (gate, power) in self.factors(root) {
            let factor = if self.operands(gate).is_none() {
                super::leaf(swap(gate), &leaves, [Polynomial::int(0), Polynomial::int(1)])
            } else {
                let mut program = Program::new(self, &[gate]);
                for leaf in &mut program.leaves {
                    *leaf = swap(*leaf);
                }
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
    match Plan::new(program, inputs, norm, limits)? {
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

/// The root's degrees in the inputs that are up with the chance `wanted`.
fn degrees_in(wanted: &Expr, program: &Program, inputs: &[Expr], limits: &Limits) -> Result<DegreeRange> {
    let range = |least, most| Some(DegreeRange { least, most });
    let (own, other) = (Chance { up: range(1, 1), down: range(0, 1) }, Chance { up: range(0, 0), down: range(0, 0) });
    let leaves = Vec::from_iter(inputs.iter().map(|up| if up == wanted { own } else { other }));
    Ok(program.run(&mut DegreeRanges, &leaves, limits)?[0].unwrap_or_default())
}

/// The gates that are evaluated in a second, each at one point modulo one prime.
const GATES_A_SECOND: f64 = 4e9;

/// An expansion by interpolation.
struct Plan {
    grid: Grid,
    unknown: Unknown,
    /// A rough guess, used only to choose a method.
    seconds: f64,
}

impl Plan {
    /// `None` if the grid of points would be too large. `norm` bounds the sum of the coefficients' sizes.
    fn new(program: &Program, inputs: &[Expr], norm: Real, limits: &Limits) -> Result<Option<Self>> {
        let used = BTreeSet::from_iter(program.inputs().into_iter().map(|input| &inputs[input]));
        let symbols = Vec::from_iter(used.iter().filter(|up| up.as_rational().is_none()).map(|&up| up.clone()));
        // Two points for each of 18 symbols are more than the limit on terms, and each input costs a pass for its
        // degree.
        if symbols.len() > 17
            || symbols.iter().any(|up| up.as_symbol().is_none())
            || used.len() * program.steps.len() > 1 << 32
        {
            return Ok(None);
        }
        let (mut factor, mut degrees, mut denominator) = (Monomial::new(), Vec::new(), Integer::ONE);
        for up in used {
            let DegreeRange { least, most } = degrees_in(up, program, inputs, limits)?;
            if let Some(value) = up.as_rational() {
                denominator *= value.denominator().pow(most as usize);
                continue;
            }
            if least > 0 {
                factor.push((degrees.len() as u32, least as u32));
            }
            degrees.push((most - least) as usize);
        }
        let bits = (norm.log10().max(0.0) / std::f64::consts::LOG10_2) as u64 + denominator.bits() + 3;
        let along_axes: f64 = degrees.iter().map(|&degree| degree as f64 + 1.0).sum();
        let grid = Grid { atoms: symbols.into(), degrees: degrees.clone(), bits };
        // The coefficients must fit in about 250 MB.
        if grid.points() > 2.0 * limits::TERMS as f64 || grid.points() * (bits + 1) as f64 > 2e9 {
            return Ok(None);
        }
        let seconds = grid.residues() * (program.steps.len() as f64 / GATES_A_SECOND + along_axes / 2e8);
        Ok(Some(Self { grid, unknown: Unknown { denominator, factor, degrees: Degrees::Proved(degrees) }, seconds }))
    }

    fn run(&self, program: &Program, inputs: &[Expr], limits: &Limits) -> Result<Polynomial> {
        let Self { grid, unknown, .. } = self;
        limits.reserve(rayon::current_num_threads() * program.registers * size_of::<Lanes>())?;
        let atoms = Vec::from_iter(inputs.iter().map(|up| grid.atoms.binary_search(up).unwrap_or(0)));
        // Registers can take megabytes, so they go from one batch to the next.
        let spare_registers = Mutex::new(Vec::new());
        let values = |batch: &Batch| {
            let up = |input: usize| match inputs[input].as_rational() {
                Some(value) => batch.number(value),
                None => batch.atoms[atoms[input]],
            };
            let mut registers = locked(&spare_registers).pop().unwrap_or_default();
            let root = program.residues(&up, &batch.primes, &mut registers);
            locked(&spare_registers).push(registers);
            Some(vec![root])
        };
        let key = || FxBuildHasher.hash_one((&program.steps, &program.leaves, inputs, &grid.degrees, grid.bits));
        let seconds = grid.residues() * program.steps.len() as f64 / GATES_A_SECOND;
        let interpolation = Interpolation {
            grid,
            unknowns: std::slice::from_ref(unknown),
            denominator: &unknown.denominator,
            work: Work::OnBatch(&values),
            sharing: Some(Sharing { key: &key, seconds }),
        };
        Ok(interpolation.run(limits)?.swap_remove(0))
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
        let plan = Plan::new(&program, &inputs, norm, &limits).unwrap().unwrap();
        let plain =
            program.run(&mut Sparse { budget: 1e9, limits: &limits }, &Sparse::leaves(&inputs).unwrap(), &limits);
        assert_eq!(plan.run(&program, &inputs, &limits).unwrap(), plain.unwrap()[0]);
    }
}
