//! The long run of a system whose components all settle, each on its own.

use itertools::Itertools;

use super::course::{self, Atom, Course, Courses};
use super::long_run::{LongRun, tidy};
use crate::algebra::circuit::program::{Evaluator, Program};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Number;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::symbolic::polynomial::power_of;
use crate::algebra::{Chance, Circuit, Expr, Figure, Formula, Gate, Polynomial, Quantity, Real, Rounded, Values};
use crate::error::{Error, Result};
use crate::measure::system::{Side, System};
use crate::solve::solution::out_of_reach;

fn chance(course: &Course) -> Chance<Expr> {
    match course {
        Course::Steady(chance, _) => chance.clone(),
        Course::Tested(..) => Chance { up: Expr::int(1), down: Expr::int(0) },
    }
}

/// A chance that drifts as its component's failures alone would move it. The slope of the system's chance of being
/// down is then its failure frequency.
pub(super) fn failing<N: Number>(chance: Chance<N>, rate: N) -> Chance<Dual<N>> {
    let flow = rate * chance.up;
    Chance { up: Dual::new(chance.up, N::default() - flow), down: Dual::new(chance.down, flow) }
}

/// One side of the system's chance, with the failure frequency as its slope, for inputs with the relative error `error`.
pub(super) fn with_frequency(
    system: &System,
    side: Side,
    inputs: &[Chance<Dual>],
    error: f64,
) -> Result<Rounded<Dual>> {
    let (planned, limits) = (system.planned()?, system.limits());
    let (found, steps) = match planned.solution.slope(planned.program(), inputs, limits).map_err(out_of_reach)? {
        Some(found) => (found, planned.solution.kernels.iter().map(|kernel| kernel.steps.len().max(2000)).max()),
        None => {
            let recorded = system.recorded()?;
            (recorded.solution.slope(recorded.program(), inputs, limits)?.unwrap_or_default(), None)
        }
    };
    // A sweep in doubles keeps 13 digits for 2000 steps, and a circuit keeps 25.
    Ok(side_and_frequency(found, side, error + steps.map_or(1e-25, |steps| steps as f64 * 5e-17)))
}

/// The same from both sides of the system's chance, which have the relative error `error`.
pub(super) fn side_and_frequency(found: Chance<Dual>, side: Side, error: f64) -> Rounded<Dual> {
    let (value, relative) = (side.of(found).value, Real::from(error));
    // The slope's terms have both signs, and cancel less on the side where they are smaller.
    let (slope, gross) = if found.up.gross < found.down.gross {
        (-found.up.slope, found.up.gross)
    } else {
        (found.down.slope, found.down.gross)
    };
    Rounded { value: Dual::new(value, slope.max(Real::ZERO)), error: Dual::new(value * relative, gross * relative) }
}

pub(super) fn numbers(course: &Course) -> Result<(Chance<Real>, Real)> {
    let none = Values::new();
    Ok((chance(course).try_map(|side| none.real(side))?, none.real(course.rate())?))
}

/// It costs one evaluation of the system, and one more that carries a derivative.
pub(super) fn numeric(system: &System, courses: &Courses) -> Result<LongRun> {
    let inputs = courses.all.iter().map(numbers).collect::<Result<Vec<_>>>()?;
    let sides = system.chance(&Vec::from_iter(inputs.iter().map(|(chance, _)| *chance)))?;
    let relative = Real::from(courses.error + system.rounding() + 1e-25);
    let Chance { up, down } =
        sides.try_map(|&value| Figure::of(Rounded { value: value.min(Real::ONE), error: value * relative }))?;
    if !system.problem.is_coherent {
        return Ok(LongRun { up, down, frequency: None, is_proven: false });
    }
    let found = with_frequency(
        system,
        Side::Down,
        &Vec::from_iter(inputs.into_iter().map(|(chance, rate)| failing(chance, rate))),
        courses.error,
    )?;
    Ok(LongRun {
        up,
        down,
        frequency: Some(Figure::of(Rounded { value: found.value.slope, error: found.error.slope })?),
        is_proven: false,
    })
}

/// Quotients of polynomials where they are short, and else forms with named parts.
pub(super) fn closed(system: &System, courses: &Courses, is_nested: bool) -> Result<LongRun> {
    let forms = match (!is_nested).then(|| quotients(system, &courses.all)) {
        Some(Ok(found)) => found.map(Formula::from),
        Some(Err(error)) if !error.is_limit() || error.is_exhausted() => return Err(error),
        _ => nested(system, &courses.all)?,
    };
    let [up, down, frequency] = forms.map(|form| Quantity::of(&form, &Values::new()).map(Figure::full));
    Ok(LongRun { up: up?, down: down?, frequency: Some(frequency?), is_proven: false })
}

fn quotients(system: &System, courses: &[Course]) -> Result<[Expr; 3]> {
    /// The most terms that a numerator may have: with one kind of component, and with several.
    const LONGEST: [f64; 2] = [2000.0, 300.0];
    let leaders = course::leaders(courses)?;
    let members = leaders.iter().zip(system.problem.members()).into_grouping_map().sum();
    if members.values().map(|&count| count as f64 + 1.0).product::<f64>() > LONGEST[usize::from(members.len() > 1)] {
        return Err(Error::closed_form_too_long());
    }
    let down = course::unavailability(system, &leaders)?;
    let value = |atom: &Expr| match Atom::of(atom) {
        Atom::Down(input) => Fraction::from_expr(&chance(&courses[input]).down),
        Atom::Rate(input) => Fraction::from_expr(courses[input].rate()),
    };
    let [up, down, frequency] = [Polynomial::int(1).minus(&down), down.clone(), course::frequency(&down, courses)?]
        .map(|polynomial| over_one_denominator(&polynomial, &value).map(tidy));
    let (up, down) = (up?, down?);
    // The unavailability of a long series is one less a short product, and so the other way round.
    let shorter = |own: &Expr, other: &Expr| {
        if own.to_string().len() > 100 + 3 * other.to_string().len() { other.complement() } else { own.clone() }
    };
    Ok([shorter(&up, &down), shorter(&down, &up), frequency?])
}

/// The polynomial with a fraction for each atom. The denominator is left as a product of powers.
fn over_one_denominator(polynomial: &Polynomial, value: &dyn Fn(&Expr) -> Result<Fraction>) -> Result<Expr> {
    let (mut powers, mut below) = (Vec::new(), Vec::new());
    for atom in polynomial.used() {
        let Fraction { numerator, denominator } = value(&polynomial.atoms[atom as usize])?;
        let degree = polynomial.terms.iter().map(|(monomial, _)| power_of(monomial, atom) as usize).max().unwrap_or(0);
        let mut table = vec![[Polynomial::int(1), Polynomial::int(1)]];
        for power in 0..degree {
            table.push([table[power][0].times(&numerator)?, table[power][1].times(&denominator)?]);
        }
        below.push(denominator.to_factored_expr().powi(degree));
        powers.push((atom, table));
    }
    let term = |(coefficient, monomial)| {
        powers.iter().try_fold(Polynomial::constant(&coefficient), |product, (atom, table)| {
            let power = power_of(monomial, *atom) as usize;
            product.times(&table[power][0])?.times(&table[table.len() - 1 - power][1])
        })
    };
    let terms = polynomial.iter().map(term).collect::<Result<Vec<_>>>()?;
    Ok(Polynomial::sum(&terms).to_factored_expr() / Expr::product(below))
}

/// Writes each gate again, beside a gate for its derivative.
struct Tangents(Circuit);

impl Evaluator for Tangents {
    type Value = [Gate; 2];

    fn constants(&self) -> [Self::Value; 2] {
        [[Gate::ZERO; 2], [Gate::ONE, Gate::ZERO]]
    }

    fn mix(&mut self, [a, b, c, d]: [&Self::Value; 4]) -> Result<Self::Value> {
        let (left, right) = (self.0.mix(a[1], b[0], a[0], b[1]), self.0.mix(c[1], d[0], c[0], d[1]));
        Ok([self.0.mix(a[0], b[0], c[0], d[0]), self.0.sum(left, right)])
    }
}

fn nested(system: &System, courses: &[Course]) -> Result<[Formula; 3]> {
    let (solution, count) = (&system.recorded()?.solution, courses.len());
    let leaves = courses.iter().enumerate().map(|(input, course)| {
        let (own, slope) = (
            Chance::input(input),
            if course.rate().is_zero() { Chance::default() } else { Chance::input(count + input) },
        );
        Chance { up: [own.up, slope.up], down: [own.down, slope.down] }
    });
    let mut tangents = Tangents(Circuit::new(2 * count));
    let program = Program::new(&solution.circuit, &[solution.known.up, solution.known.down]);
    let roots = program.run(&mut tangents, &Vec::from_iter(leaves), system.limits())?;
    let slopes =
        courses.iter().map(|course| course.rate() * chance(course).up).map(|own| Chance { up: -&own, down: own });
    let (inputs, taken) = (Vec::from_iter(courses.iter().map(chance).chain(slopes)), system.taken_names());
    let [up, down, frequency] = [(roots[0][0], "a"), (roots[1][0], "u"), (roots[1][1], "f")]
        .map(|(root, stem)| tangents.0.nested(root, &inputs, &free_stem(stem, &taken)));
    Ok([up?, down?, frequency?])
}
