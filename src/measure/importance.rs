//! How much each component matters. One pass forward and one back serve all components.
//!
//! All follow from the gradient of Q, which costs two passes over the circuit. Fussell–Vesely needs the minimal
//! cuts too.
//!
//! Z. W. Birnbaum, "On the importance of different components in a multicomponent system", Multivariate Analysis
//! II, 1969.

use super::evaluate;
use super::system::System;
use crate::advice::{Setting, advice};
use crate::algebra::circuit::expand::Sparse;
use crate::algebra::circuit::program::{Exact, Floats, Program, gradient};
use crate::algebra::number::tower::Ring;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::{Chance, Circuit, Figure, Gate, Polynomial, Quantity, Rational, Real, Value, Values, number};
use crate::error::{Error, Result};
use crate::solve::bdd::zdd::Family;
use crate::solve::sets::Over;
use crate::solve::solution::Solution;
use crate::solve::{sets, solver};

/// The importance measures of one component. One that would be 0/0 is missing.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Importance {
    /// The component's name.
    pub component: String,
    /// Birnbaum's: R with the component up, less R with it down.
    pub birnbaum: Quantity,
    /// The chance, given that the system is down, that this component's repair would bring it up.
    /// It is missing under negation, and so is the next.
    pub criticality: Option<Quantity>,
    /// The chance, given that the system is down, that some minimal cut with this component is all
    /// down. It is also missing if the cuts are out of reach.
    pub fussell_vesely: Option<Quantity>,
    /// Risk achievement worth: Q with the component down, over Q.
    pub raw: Option<Quantity>,
    /// Risk reduction worth: Q, over Q with the component up. It may be infinite.
    pub rrw: Option<Quantity>,
}

/// An importance from its numerator and its denominator, unless both are zero.
type Quotient<T> = fn(&T, &T) -> Option<Quantity>;

const ROUNDED: Quotient<Real> =
    |above, below| Value::Approximate(*above).over(&Value::Approximate(*below)).map(Into::into);
const EXACT: Quotient<Rational> =
    |above, below| Value::Exact(above.clone()).over(&Value::Exact(below.clone())).map(Into::into);
const SYMBOLIC: Quotient<Polynomial> = |above, below| {
    if below.is_zero() {
        return (!above.is_zero()).then_some(Value::Infinite.into());
    }
    let reduced = Fraction::from(below.clone()).inverse().and_then(|inverse| inverse.times(&above.clone().into()));
    Some(reduced.map_or_else(|_| above.to_expr() / below.to_expr(), |fraction| fraction.to_expr()).into())
};

/// Q and each Birnbaum importance.
struct Slopes<T> {
    down: T,
    birnbaum: Vec<T>,
}

impl<T: Ring> Slopes<T> {
    /// From the gradient of Q.
    fn of((down, slopes): (T, Vec<Chance<T>>)) -> Result<Self> {
        Ok(Self { down, birnbaum: slopes.iter().map(|slope| slope.down.minus(&slope.up)).collect::<Result<_>>()? })
    }

    fn rows(
        &self,
        over: Quotient<T>,
        names: &[&str],
        chances: &[Chance<T>],
        cuts: Option<&mut Family>,
    ) -> Result<Vec<Importance>> {
        let mut failure = None;
        let mut decide = |component: usize, up: &T, down: &T| {
            let sum = chances[component].up.times(up).and_then(|high| high.plus(&chances[component].down.times(down)?));
            sum.unwrap_or_else(|error| {
                failure = Some(error);
                T::whole(0)
            })
        };
        let through = cuts
            .and_then(|cuts| cuts.through_each([T::whole(0), T::whole(1)], &mut decide).ok())
            .filter(|_| failure.is_none());
        let row = |(index, birnbaum): (usize, &T)| {
            let critical = birnbaum.times(&chances[index].down)?;
            Ok(Importance {
                component: names[index].to_owned(),
                birnbaum: over(birnbaum, &T::whole(1)).ok_or_else(|| Error::input("an importance is undefined"))?,
                criticality: over(&critical, &self.down),
                fussell_vesely: through.as_ref().and_then(|through| over(&through[index], &self.down)),
                raw: over(&self.down.plus(&birnbaum.times(&chances[index].up)?)?, &self.down),
                rrw: over(&self.down, &self.down.minus(&critical)?),
            })
        };
        self.birnbaum.iter().enumerate().map(row).collect()
    }
}

/// The steps that a fault tree's Fussell–Vesely may take, about a tenth of a second. Its other importances cost
/// little more than its probability, and should not wait long for this one.
const STEPS_FOR_A_TREE: usize = 400_000;
/// The same for a network of more than so many components, which is a few seconds.
const STEPS_FOR_A_NETWORK: usize = 20_000_000;
const LARGE_NETWORK: usize = 300;

/// Each component's chance as a program in the inputs, the system with an input for each
/// component, and its cuts if they are wanted and within reach.
fn by_component(system: &System, with_cuts: bool) -> Result<(Program, Solution, Option<Family>)> {
    system.without_coverage("importance measures")?;
    let mut circuit = Circuit::new(system.problem.inputs.len());
    let chances = solver::chances(&system.problem.structure, &mut circuit, system.task(20.0))?;
    let roots: Vec<Gate> = chances.iter().flat_map(|chance| [chance.up, chance.down]).collect();
    let mut solution = solver::by_component(system.logic(), system.count(), system.task(20.0))?;
    solution.record(usize::MAX, system.limits())?;
    // Fussell–Vesely costs a pass over the cuts for each component, and their diagram is seldom smaller than the
    // circuit.
    let most = if system.is_tree() { 20 * STEPS_FOR_A_TREE } else { 200_000_000 };
    let mut cuts = (with_cuts && system.problem.is_coherent && solution.circuit.len() * system.count() < most)
        .then(|| sets::family(system.logic(), system.count(), Over::Cuts, system.limits()).ok())
        .flatten();
    match &mut cuts {
        Some(cuts) if system.is_tree() => cuts.store.allow(STEPS_FOR_A_TREE),
        // The cuts follow one order of the links, so their diagram is far larger than a circuit that branches.
        Some(cuts) if solution.trace.is_branched && system.count() > LARGE_NETWORK => {
            cuts.store.allow(STEPS_FOR_A_NETWORK)
        }
        _ => {}
    }
    Ok((Program::new(&circuit, &roots), solution, cuts))
}

fn exact_slopes(system: &System, solution: &Solution, chances: &[Rational]) -> Result<Slopes<Rational>> {
    let (mut ring, leaves) = Exact::new(chances, system.limits());
    let (down, slopes) = gradient(&solution.circuit, solution.known.down, &mut ring, &leaves, system.limits())?;
    Slopes::of((ring.rational(&down), slopes.iter().map(|slope| slope.map(|side| ring.rational(side))).collect()))
}

/// Every component's importances, good to 12 digits. Where a symbol has no value they are
/// closed forms, in the components' reliabilities. Where components are repaired, they are about
/// the availability at `t`. Fussell–Vesely is found only `with_cuts`.
pub(crate) fn importance(system: &System, values: &Values, with_cuts: bool) -> Result<Figure<Vec<Importance>>> {
    all_measures(system, values, with_cuts)
        .map(|Figure { value, error }| Figure { value: defined(system, value), error })
}

/// Under negation, Birnbaum's is a difference of two chances, so the criticality that follows from it is none.
fn defined(system: &System, rows: Vec<Importance>) -> Vec<Importance> {
    let own =
        |row: Importance| Importance { criticality: row.criticality.filter(|_| system.problem.is_coherent), ..row };
    rows.into_iter().map(own).collect()
}

fn all_measures(system: &System, values: &Values, with_cuts: bool) -> Result<Figure<Vec<Importance>>> {
    let (values, limits) = (system.bind(values)?, system.limits());
    let inputs = system.reliabilities(&system.problem.timeless(values.clone())?)?;
    let (program, solution, mut cuts) = by_component(system, with_cuts)?;
    if !values.has(crate::model::law::TIME) && inputs.iter().any(|input| !input.symbols().is_empty()) {
        let ring = &mut Sparse { budget: Sparse::BUDGET, limits };
        let chances = pairs(program.run(ring, &Sparse::leaves(&inputs)?, limits)?);
        let slopes = gradient(&solution.circuit, solution.known.down, ring, &chances, limits);
        let slopes =
            Slopes::of(slopes.map_err(|error| {
                error.advise(advice!["with ", Setting::Values(None), " the importances are numbers"])
            })?)?;
        return slopes.rows(SYMBOLIC, &system.components(), &chances, cuts.as_mut()).map(Figure::full);
    }
    let inputs = system.inputs(&values)?;
    // Each importance is a quotient of two sums of products of the inputs.
    let figure = |value| Figure { value, error: 2.0 * inputs.relative };
    let chances = pairs(program.run(&mut Floats::default(), &inputs.chances, limits)?);
    let slopes_of = |root| gradient(&solution.circuit, root, &mut Floats::default(), &chances, limits);
    let ((up, by_up), (down, by_down)) = (slopes_of(solution.known.up)?, slopes_of(solution.known.down)?);
    // The smaller of R and Q has the more digits to give.
    let slopes: Vec<Chance<Real>> = if up < down { by_up.into_iter().map(Chance::flipped).collect() } else { by_down };
    let lost = |difference: Real, size: Real| !size.is_zero() && difference.abs() < size * 1e-14.into();
    let doubtful = slopes.iter().zip(&chances).any(|(slope, chance)| {
        lost(slope.down - slope.up, slope.down) || lost(down - (slope.down - slope.up) * chance.down, down)
    });
    if !doubtful {
        return Slopes::of((down, slopes))?.rows(ROUNDED, &system.components(), &chances, cuts.as_mut()).map(figure);
    }
    // A difference has lost its digits, or is zero. Exact arithmetic on the same inputs tells which.
    let exact = |chance: &Chance<Real>| {
        let smaller = chance.up.min(chance.down);
        let exact = smaller
            .to_rational()
            .ok_or_else(|| Error::limit(format!("a chance of {smaller} is too small to tell the importances")))?;
        Ok(if chance.up < chance.down { exact } else { number::integer(1) - exact })
    };
    let exact: Vec<Rational> = match evaluate::exact_inputs(system, &values) {
        Ok(inputs) => program.exact(&inputs, limits)?.into_iter().step_by(2).collect(),
        Err(_) => chances.iter().map(exact).collect::<Result<_>>()?,
    };
    let slopes = exact_slopes(system, &solution, &exact)?;
    let rounded = Slopes {
        down: Real::from_rational(&slopes.down),
        birnbaum: slopes.birnbaum.iter().map(Real::from_rational).collect(),
    };
    let mut rows = rounded.rows(ROUNDED, &system.components(), &chances, cuts.as_mut())?;
    for ((row, birnbaum), up) in rows.iter_mut().zip(&slopes.birnbaum).zip(exact) {
        let mended = slopes.down.minus(&number::multiply(birnbaum, &(number::integer(1) - up)))?;
        row.rrw = ROUNDED(&rounded.down, &Real::from_rational(&mended));
    }
    Ok(figure(rows))
}

/// Every component's importances as exact rationals.
pub(crate) fn exact_importance(system: &System, values: &Values) -> Result<Vec<Importance>> {
    let inputs = evaluate::exact_inputs(system, &system.bind(values)?)?;
    let (program, solution, mut cuts) = by_component(system, true)?;
    let chances = pairs(program.exact(&inputs, system.limits())?);
    let ups: Vec<Rational> = chances.iter().map(|chance| chance.up.clone()).collect();
    let rows = exact_slopes(system, &solution, &ups)?.rows(EXACT, &system.components(), &chances, cuts.as_mut())?;
    Ok(defined(system, rows))
}

fn pairs<T: Clone>(sides: Vec<T>) -> Vec<Chance<T>> {
    sides.chunks(2).map(|pair| Chance { up: pair[0].clone(), down: pair[1].clone() }).collect()
}
