//! How much each component matters. One pass forward and one back serve all components.
//!
//! All follow from the gradient of Q, which costs two passes over the circuit. Fussell–Vesely needs the minimal
//! cuts too.
//!
//! Z. W. Birnbaum, "On the importance of different components in a multicomponent system", Multivariate Analysis
//! II, 1969.

use crate::advice::{Setting, advice};
use crate::algebra::circuit::expand::Sparse;
use crate::algebra::circuit::program::{Exact, Floats, Program, gradient};
use crate::algebra::number::tower::Ring;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::{Chance, Circuit, Figure, Gate, Polynomial, Quantity, Rational, Real, Value, Values, number};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::measure::reliability::evaluate;
use crate::measure::system::System;
use crate::model::Logic;
use crate::solve::bdd::MOST_STEPS;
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

/// What one component's state does to Q.
struct Effect<T> {
    birnbaum: T,
    /// The chance that it is down, and that its repair would bring the system up.
    critical: T,
    if_down: T,
    if_up: T,
}

/// Q, and each component's effect on it.
struct Effects<T> {
    down: T,
    all: Vec<Effect<T>>,
}

impl<T: Ring> Effects<T> {
    /// From the gradient of Q.
    fn of((down, slopes): (T, Vec<Chance<T>>), chances: &[Chance<T>]) -> Result<Self> {
        let mut all = Vec::new();
        for (slope, chance) in slopes.iter().zip(chances) {
            let birnbaum = slope.down.minus(&slope.up)?;
            let critical = birnbaum.times(&chance.down)?;
            let (if_down, if_up) = (down.plus(&birnbaum.times(&chance.up)?)?, down.minus(&critical)?);
            all.push(Effect { birnbaum, critical, if_down, if_up });
        }
        Ok(Self { down, all })
    }

    /// `through` has each component's chance that some minimal cut with it is all down.
    fn rows(&self, over: Quotient<T>, names: &[&str], through: Option<Vec<T>>) -> Result<Vec<Importance>> {
        let row = |(index, effect): (usize, &Effect<T>)| {
            let birnbaum = over(&effect.birnbaum, &T::whole(1));
            Ok(Importance {
                component: names[index].to_owned(),
                birnbaum: birnbaum.ok_or_else(|| Error::input("an importance is undefined"))?,
                criticality: over(&effect.critical, &self.down),
                fussell_vesely: through.as_ref().and_then(|through| over(&through[index], &self.down)),
                raw: over(&effect.if_down, &self.down),
                rrw: over(&self.down, &effect.if_up),
            })
        };
        self.all.iter().enumerate().map(row).collect()
    }
}

impl Effects<Rational> {
    fn rounded(&self) -> Effects<Real> {
        let rounded = |effect: &Effect<Rational>| Effect {
            birnbaum: Real::from_rational(&effect.birnbaum),
            critical: Real::from_rational(&effect.critical),
            if_down: Real::from_rational(&effect.if_down),
            if_up: Real::from_rational(&effect.if_up),
        };
        Effects { down: Real::from_rational(&self.down), all: self.all.iter().map(rounded).collect() }
    }
}

/// Whether a difference of numbers of this size is zero, or has too few digits left.
fn is_lost(difference: Real, size: Real) -> bool {
    !size.is_zero() && difference.abs() < size * 1e-14.into()
}

impl Effects<Real> {
    /// Where Q with a component up or down has lost its digits, it is found again by a pass that only adds.
    fn restore_digits(&mut self, solution: &Solution, chances: &[Chance<Real>], limits: &Limits) -> Result<()> {
        let (mut program, mut chances) = (None, chances.to_vec());
        let surely_up = Chance { up: Real::ONE, down: Real::ZERO };
        for (index, effect) in self.all.iter_mut().enumerate() {
            for (given, state) in [(&mut effect.if_up, surely_up), (&mut effect.if_down, surely_up.flipped())] {
                if is_lost(*given, self.down) {
                    limits.check_time()?;
                    let program =
                        program.get_or_insert_with(|| Program::new(&solution.circuit, &[solution.known.down]));
                    let own = std::mem::replace(&mut chances[index], state);
                    *given = program.run(&mut Floats::default(), &chances, limits)?[0];
                    chances[index] = own;
                }
            }
        }
        Ok(())
    }
}

/// The steps that Fussell–Vesely may take in a module of a fault tree, about a tenth of a second. The other importances
/// cost little more than the tree's probability, and should not wait long for this one.
const STEPS_FOR_A_TREE: usize = 400_000;
/// The same for a block diagram, and for a network of more than so many components, which is a few seconds.
const STEPS_FOR_A_LARGE_SYSTEM: usize = 20_000_000;
const LARGE_NETWORK: usize = 300;

/// The steps that Fussell–Vesely is worth, unless it is out of reach.
fn steps_for_cuts(system: &System, solution: &Solution) -> Option<usize> {
    match system.logic() {
        _ if !system.problem.is_coherent => None,
        Logic::Blocks(_) if system.is_tree() => Some(STEPS_FOR_A_TREE),
        Logic::Blocks(_) => Some(STEPS_FOR_A_LARGE_SYSTEM),
        // It costs a pass over the cuts for each component, and their diagram is seldom smaller than the circuit.
        Logic::Network(_) if solution.circuit.len() * system.count() >= 200_000_000 => None,
        // The cuts follow one order of the links, so their diagram is far larger than a circuit that branches.
        Logic::Network(_) if solution.trace.is_branched && system.count() > LARGE_NETWORK => {
            Some(STEPS_FOR_A_LARGE_SYSTEM)
        }
        Logic::Network(_) => Some(MOST_STEPS),
    }
}

/// Each component's chance as a program in the inputs, the system with an input for each component, and the program of
/// [`sets::through_each`] if the cuts are wanted and within reach.
fn by_component(system: &System, with_cuts: bool) -> Result<(Program, Solution, Option<Program>)> {
    system.without_coverage("importance measures")?;
    let mut circuit = Circuit::new(system.problem.inputs.len());
    let chances = solver::chances(&system.problem.structure, &mut circuit, system.task(20.0))?;
    let roots: Vec<Gate> = chances.iter().flat_map(|chance| [chance.up, chance.down]).collect();
    let mut solution = solver::by_component(system.logic(), system.count(), system.task(20.0))?;
    solution.record(usize::MAX, system.limits())?;
    let steps = steps_for_cuts(system, &solution).filter(|_| with_cuts);
    let cuts = steps.and_then(|steps| sets::through_each(system.logic(), system.count(), steps, system.limits()).ok());
    Ok((Program::new(&circuit, &roots), solution, cuts))
}

/// What there is to turn to, where rounded importances would need long fractions to keep their digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fallback {
    None,
    ProvenDigits,
}

/// The fractions that are worth forming where digits can be proved instead. Those of 2.8 GB took 168 s.
const WORTH_BYTES: u64 = 256 << 20;

/// The memory of the exact gradient. A gate's value and its slope together have about the digits of all the inputs.
fn exact_bytes(solution: &Solution, ups: &[Rational]) -> u64 {
    let bits: u64 = ups.iter().map(|up| up.denom().bits()).sum();
    (bits / 8).saturating_mul(solution.circuit.len() as u64)
}

fn exact_effects(system: &System, solution: &Solution, ups: &[Rational]) -> Result<Effects<Rational>> {
    system.limits().check_memory(exact_bytes(solution, ups))?;
    let (mut ring, leaves) = Exact::new(ups, system.limits());
    let (down, slopes) = gradient(&solution.circuit, solution.known.down, &mut ring, &leaves, system.limits())?;
    let slopes = slopes.iter().map(|slope| slope.map(|side| ring.rational(side))).collect();
    let chances = Vec::from_iter(ups.iter().map(|up| Chance { up: up.clone(), down: number::integer(1) - up }));
    Effects::of((ring.rational(&down), slopes), &chances)
}

/// Every component's importances, good to 12 digits. Where a symbol has no value they are
/// closed forms, in the components' reliabilities. Where components are repaired, they are about
/// the availability at `t`. Fussell–Vesely is found only `with_cuts`.
pub fn importance(
    system: &System,
    values: &Values,
    with_cuts: bool,
    fallback: Fallback,
) -> Result<Figure<Vec<Importance>>> {
    all_measures(system, values, with_cuts, fallback)
        .map(|Figure { value, error }| Figure { value: defined(system, value), error })
}

/// Under negation, Birnbaum's is a difference of two chances, so the criticality that follows from it is none.
fn defined(system: &System, rows: Vec<Importance>) -> Vec<Importance> {
    let own =
        |row: Importance| Importance { criticality: row.criticality.filter(|_| system.problem.is_coherent), ..row };
    rows.into_iter().map(own).collect()
}

fn all_measures(
    system: &System,
    values: &Values,
    with_cuts: bool,
    fallback: Fallback,
) -> Result<Figure<Vec<Importance>>> {
    let (values, limits) = (system.bind(values)?, system.limits());
    let inputs = system.reliabilities(&system.problem.timeless(values.clone())?)?;
    let (program, solution, cuts) = by_component(system, with_cuts)?;
    if !values.has(crate::model::law::TIME) && inputs.iter().any(|input| !input.symbols().is_empty()) {
        let ring = &mut Sparse { budget: Sparse::BUDGET, limits };
        let chances = pairs(program.run(ring, &Sparse::leaves(&inputs)?, limits)?);
        let slopes = gradient(&solution.circuit, solution.known.down, ring, &chances, limits)
            .map_err(|error| error.advise(advice!["with ", Setting::Values(None), " the importances are numbers"]))?;
        ring.budget = Sparse::BUDGET;
        let through = cuts.and_then(|cuts| cuts.run(ring, &chances, limits).ok());
        return Effects::of(slopes, &chances)?.rows(SYMBOLIC, &system.components(), through).map(Figure::full);
    }
    let inputs = system.inputs(&values)?;
    // Each importance is a quotient of two sums of products of the inputs.
    let figure = |value| Figure { value, error: 2.0 * inputs.relative };
    let chances = pairs(program.run(&mut Floats::default(), &inputs.chances, limits)?);
    let slopes_of = |root| gradient(&solution.circuit, root, &mut Floats::default(), &chances, limits);
    let ((up, by_up), (down, by_down)) = (slopes_of(solution.known.up)?, slopes_of(solution.known.down)?);
    // The smaller of R and Q has the more digits to give.
    let slopes: Vec<Chance<Real>> = if up < down { by_up.into_iter().map(Chance::flipped).collect() } else { by_down };
    let through = cuts.map(|cuts| cuts.run(&mut Floats::default(), &chances, limits)).transpose()?;
    if !slopes.iter().any(|slope| is_lost(slope.down - slope.up, slope.down)) {
        let mut effects = Effects::of((down, slopes), &chances)?;
        effects.restore_digits(&solution, &chances, limits)?;
        return effects.rows(ROUNDED, &system.components(), through).map(figure);
    }
    // A Birnbaum importance has lost its digits, or is zero. Exact arithmetic on the same inputs tells which.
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
    if fallback == Fallback::ProvenDigits && exact_bytes(&solution, &exact) > WORTH_BYTES {
        return Err(Error::limit("the least importances have their digits only as fractions, which would be too long"));
    }
    exact_effects(system, &solution, &exact)?.rounded().rows(ROUNDED, &system.components(), through).map(figure)
}

/// Every component's importances as exact rationals.
pub fn exact_importance(system: &System, values: &Values) -> Result<Vec<Importance>> {
    let inputs = evaluate::exact_inputs(system, &system.bind(values)?)?;
    let (program, solution, cuts) = by_component(system, true)?;
    let ups: Vec<Rational> = program.exact(&inputs, system.limits())?.into_iter().step_by(2).collect();
    let through = cuts.and_then(|cuts| cuts.exact(&ups, system.limits()).ok());
    let rows = exact_effects(system, &solution, &ups)?.rows(EXACT, &system.components(), through)?;
    Ok(defined(system, rows))
}

fn pairs<T: Clone>(sides: Vec<T>) -> Vec<Chance<T>> {
    sides.chunks(2).map(|pair| Chance { up: pair[0].clone(), down: pair[1].clone() }).collect()
}
