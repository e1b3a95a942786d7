//! The long run of a system whose components all settle, each on its own.

use super::long_run::{LongRun, tidy};
use super::regime::{self, Atom, Regime, Regimes};
use crate::algebra::circuit::program::{Evaluator, Program};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Number;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::symbolic::polynomial::power_of;
use crate::algebra::{Chance, Circuit, Expr, Figure, Formula, Gate, Polynomial, Real, Rounded, Values};
use crate::error::{Error, Result};
use crate::measure::reliability::formula::Form;
use crate::measure::system::System;
use crate::solve::solution::out_of_reach;

/// The relative error of a circuit's result.
const CIRCUIT_ROUNDING: f64 = 1e-25;

/// Its chances, where a tested component counts as up.
fn chance(regime: &Regime) -> Chance<Expr> {
    match regime {
        Regime::Steady(chance, _) => chance.clone(),
        Regime::Tested(..) => Chance { up: Expr::int(1), down: Expr::int(0) },
    }
}

/// Chances that drift as their components' failures alone would move them. The slope of the system's chance of being
/// down is then its failure frequency.
pub(super) fn failing<N: Number>(chances: &[Chance<N>], rates: &[N]) -> Vec<Chance<Dual<N>>> {
    let drifting = |(chance, &rate): (&Chance<N>, &N)| {
        let flow = rate * chance.up;
        Chance { up: Dual::new(chance.up, N::default() - flow), down: Dual::new(chance.down, flow) }
    };
    chances.iter().zip(rates).map(drifting).collect()
}

/// The system's failure frequency, for [`failing`] inputs with the relative error `error`.
pub(super) fn frequency_at(system: &System, inputs: &[Chance<Dual>], error: f64) -> Result<Rounded> {
    let (planned, limits) = (system.planned()?, system.limits());
    if let Some(found) = planned.solution.slope(planned.program(), inputs, limits).map_err(out_of_reach)? {
        // A sweep in doubles keeps 13 digits for 2000 steps.
        let steps = planned.solution.kernels.iter().map(|kernel| kernel.steps.len().max(2000)).max();
        let rounding = steps.map_or(CIRCUIT_ROUNDING, |steps| steps as f64 * 5e-17);
        return Ok(frequency(found, error + rounding));
    }
    let recorded = system.recorded()?;
    let found = recorded.solution.slope(recorded.program(), inputs, limits)?.unwrap_or_default();
    Ok(frequency(found, error + CIRCUIT_ROUNDING))
}

/// The frequency from both sides of the system's chance, which have the relative error `error`.
pub(super) fn frequency<N: Number>(Chance { up, down }: Chance<Dual<N>>, error: f64) -> Rounded {
    // The slope's terms have both signs, and cancel less on the side where they are smaller.
    let is_down_better = up.gross.larger(down.gross) == up.gross;
    let (slope, gross) = if is_down_better { (down.slope, down.gross) } else { (N::default() - up.slope, up.gross) };
    Rounded { value: slope.larger(N::default()).real(), error: (gross * error.into()).real() }
}

/// Each input's chances and its failure rate, where there are no symbols.
pub(super) fn numbers(regimes: &Regimes) -> Result<(Vec<Chance<Real>>, Vec<Real>)> {
    let (none, mut chances, mut rates) = (Values::new(), Vec::new(), Vec::new());
    for regime in &regimes.all {
        chances.push(chance(regime).try_map(|side| none.real(side))?);
        rates.push(none.real(regime.rate())?);
    }
    Ok((chances, rates))
}

/// It costs one evaluation of the system, and one more that carries a derivative.
pub(crate) fn numeric(system: &System, regimes: &Regimes) -> Result<LongRun> {
    let (chances, rates) = numbers(regimes)?;
    let sides = system.chance(&chances)?;
    let relative = Real::from(regimes.error + system.rounding() + CIRCUIT_ROUNDING);
    let Chance { up, down } =
        sides.try_map(|&side| Figure::of(Rounded::with_relative_error(side, relative).at_most_one()))?;
    let mut frequency = None;
    if system.problem.is_coherent {
        frequency = Some(Figure::of(frequency_at(system, &failing(&chances, &rates), regimes.error)?)?);
    }
    Ok(LongRun { up, down, frequency, is_proven: false })
}

/// Quotients of polynomials where they are short, and else forms with named parts.
pub(crate) fn closed(system: &System, regimes: &Regimes, form: Form) -> Result<LongRun> {
    if form != Form::Nested {
        match quotients(system, &regimes.all) {
            Ok(forms) => return forms.figures(),
            Err(error) if !error.is_limit() || error.is_exhausted() => return Err(error),
            Err(_) => {}
        }
    }
    nested(system, &regimes.all)?.figures()
}

struct ClosedForms {
    up: Formula,
    down: Formula,
    frequency: Formula,
}

impl ClosedForms {
    fn figures(&self) -> Result<LongRun> {
        let (up, down) = (Figure::closed(&self.up)?, Figure::closed(&self.down)?);
        Ok(LongRun { up, down, frequency: Some(Figure::closed(&self.frequency)?), is_proven: false })
    }
}

fn quotients(system: &System, regimes: &[Regime]) -> Result<ClosedForms> {
    /// The most terms that a numerator may have, with one kind of component and with several.
    const TERMS_OF_ONE_KIND: f64 = 2000.0;
    const TERMS_OF_SEVERAL: f64 = 300.0;
    let firsts = regime::first_alike(regimes)?;
    let mut degrees = vec![0; regimes.len()];
    for (&first, members) in firsts.iter().zip(system.problem.members()) {
        degrees[first] += members;
    }
    let most = if firsts.iter().all(|&first| first == 0) { TERMS_OF_ONE_KIND } else { TERMS_OF_SEVERAL };
    if degrees.iter().map(|&degree| degree as f64 + 1.0).product::<f64>() > most {
        return Err(Error::closed_form_too_long());
    }
    let down = regime::unavailability(system, &firsts)?;
    let frequency = regime::frequency(&down, &Vec::from_iter(regimes.iter().map(|regime| regime.rate().clone())))?;
    let value = |atom: &Expr| match Atom::of(atom) {
        Atom::Down(input) => Fraction::from_expr(&chance(&regimes[input]).down),
        Atom::Rate(input) => Fraction::from_expr(regimes[input].rate()),
    };
    let quotient = |polynomial: &Polynomial| over_one_denominator(polynomial, &value).map(tidy);
    let (up, down) = (quotient(&Polynomial::int(1).minus(&down))?, quotient(&down)?);
    // The unavailability of a long series is one less a short product, and so the other way round.
    let shorter = |own: &Expr, other: &Expr| {
        if own.to_string().len() > 100 + 3 * other.to_string().len() { other.complement() } else { own.clone() }
    };
    let frequency = quotient(&frequency)?.into();
    Ok(ClosedForms { up: shorter(&up, &down).into(), down: shorter(&down, &up).into(), frequency })
}

/// The polynomial with a fraction for each atom. The denominator is left as a product of powers.
fn over_one_denominator(polynomial: &Polynomial, value: &dyn Fn(&Expr) -> Result<Fraction>) -> Result<Expr> {
    let (mut powers, mut below) = (Vec::new(), Vec::new());
    for atom in polynomial.used() {
        let Fraction { numerator, denominator } = value(&polynomial.atoms[atom as usize])?;
        let degree = polynomial.terms.iter().map(|(monomial, _)| power_of(monomial, atom) as usize).max().unwrap_or(0);
        let (mut numerators, mut denominators) = (vec![Polynomial::int(1)], vec![Polynomial::int(1)]);
        for power in 0..degree {
            numerators.push(numerators[power].times(&numerator)?);
            denominators.push(denominators[power].times(&denominator)?);
        }
        below.push(denominator.to_factored_expr().powi(degree));
        powers.push((atom, numerators, denominators));
    }
    let mut terms = Vec::new();
    for (coefficient, monomial) in polynomial.iter() {
        let mut term = Polynomial::constant(&coefficient);
        for (atom, numerators, denominators) in &powers {
            let power = power_of(monomial, *atom) as usize;
            term = term.times(&numerators[power])?.times(&denominators[denominators.len() - 1 - power])?;
        }
        terms.push(term);
    }
    Ok(Polynomial::sum(&terms).to_factored_expr() / Expr::product(below))
}

/// A gate, and the gate of its derivative.
#[derive(Clone, Copy, Default)]
struct Tangent {
    value: Gate,
    slope: Gate,
}

/// Differentiates a circuit in forward mode, into a new one.
struct Tangents(Circuit);

impl Evaluator for Tangents {
    type Value = Tangent;

    fn constants(&self) -> [Tangent; 2] {
        [Tangent { value: Gate::ZERO, slope: Gate::ZERO }, Tangent { value: Gate::ONE, slope: Gate::ZERO }]
    }

    fn mix(&mut self, [a, b, c, d]: [&Tangent; 4]) -> Result<Tangent> {
        let left = self.0.mix(a.slope, b.value, a.value, b.slope);
        let right = self.0.mix(c.slope, d.value, c.value, d.slope);
        Ok(Tangent { value: self.0.mix(a.value, b.value, c.value, d.value), slope: self.0.sum(left, right) })
    }
}

fn nested(system: &System, regimes: &[Regime]) -> Result<ClosedForms> {
    let (solution, count) = (&system.recorded()?.solution, regimes.len());
    // The new circuit's inputs are the chances, and after them their slopes.
    let mut inputs = Vec::from_iter(regimes.iter().map(chance));
    let mut leaves = Vec::new();
    for (input, regime) in regimes.iter().enumerate() {
        let own = Chance::input(input);
        let slope = if regime.rate().is_zero() { Chance::default() } else { Chance::input(count + input) };
        leaves.push(Chance {
            up: Tangent { value: own.up, slope: slope.up },
            down: Tangent { value: own.down, slope: slope.down },
        });
        let frequency = regime.rate() * chance(regime).up;
        inputs.push(Chance { up: -&frequency, down: frequency });
    }
    let mut tangents = Tangents(Circuit::new(2 * count));
    let program = Program::new(&solution.circuit, &[solution.known.up, solution.known.down]);
    let roots = program.run(&mut tangents, &leaves, system.limits())?;
    let (up, down, taken) = (roots[0], roots[1], system.taken_names());
    let form = |root: Gate, stem: &str| tangents.0.nested(root, &inputs, &free_stem(stem, &taken));
    Ok(ClosedForms { up: form(up.value, "a")?, down: form(down.value, "u")?, frequency: form(down.slope, "f")? })
}
