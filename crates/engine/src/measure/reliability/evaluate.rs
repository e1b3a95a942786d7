//! R and Q as numbers, and the time for which R holds a level.

use num_traits::{One, Signed};

use crate::advice::{Setting, advice};
use crate::algebra::circuit::program::Program;
use crate::algebra::number::bracket::Bracket;
use crate::algebra::numeric::crossing::{Precision, crossing};
use crate::algebra::{Chance, Figure, Rational, Real, Rounded, Value, Values};
use crate::error::{Error, Result, bail};
use crate::measure::resolve::reach::{self, Answer, Wanted, Ways};
use crate::measure::resolve::{self, Horizon, Lifetime, Subject};
use crate::measure::structure::bounds::{Bounder, Effort};
use crate::measure::structure::components::Components;
use crate::measure::structure::likely_cuts::{self, error_of};
use crate::measure::system::System;
use crate::measure::system::curve::Curve;
use crate::measure::system::timeline::{self, Inputs, Times};
use crate::model::law::TIME;
use crate::solve::cost;
use crate::solve::frontier::Goal;
use crate::solve::solution::out_of_reach;

/// R and Q, each computed in its own right and good to 12 digits however close to 0 or 1.
/// Where a Markov chain of more than 16 states is involved, they are good to 9.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reliability {
    /// The chance that the system has not failed.
    pub reliability: Real,
    /// The chance that it has.
    pub unreliability: Real,
}

/// A(t) and U(t), with as many digits as a [`Reliability`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointAvailability {
    /// The chance that the system is up at that time, whatever happened before.
    pub availability: Real,
    /// The chance that it is down then.
    pub unavailability: Real,
}

impl PointAvailability {
    /// From the chances of a system that goes on after a failure.
    #[doc(hidden)]
    pub fn of(chances: Reliability) -> Self {
        Self { availability: chances.reliability, unavailability: chances.unreliability }
    }
}

pub fn check_mission(level: &Rational) -> Result<()> {
    if !level.is_positive() || *level >= Rational::one() {
        bail!("a mission reliability lies strictly between 0 and 1");
    }
    Ok(())
}

/// The chances of being up and down. A class has the value of its symbol if it has one, and else follows its law to the
/// time `t`.
pub fn evaluate(subject: Subject, values: &Values) -> Result<Figure<Reliability>> {
    let system = subject.system();
    exactly(system, &system.inputs(&system.bind(values)?)?)
}

fn exactly(system: &System, inputs: &Inputs) -> Result<Figure<Reliability>> {
    let Some(stages) = reach::stages(system, 1.0) else { return Ok(figure(system.rounded_chance(inputs)?)) };
    let found =
        stages.chance(&Components::new(system)?.chances(&inputs.chances)?, system.limits()).map_err(out_of_reach)?;
    Ok(figure(found.try_map(|side| Ok(inputs.result(side.defined()?, system.rounding())))?))
}

/// The same, or proven digits where those cost far less.
pub fn answer(
    subject: Subject,
    values: &Values,
    wanted: Wanted,
) -> Result<Answer<Figure<Reliability>, Chance<Bracket>>> {
    let Subject::Structure(system) = subject else { return evaluate(subject, values).map(Answer::Exact) };
    let inputs = system.inputs(&system.bind(values)?)?;
    if reach::stages_before_a_proof(system).is_some() {
        return exactly(system, &inputs).map(Answer::Exact);
    }
    let early = likely_cuts::before_planning(system, &inputs, wanted.goal(system))?;
    if let Some(found) = early.filter(|found| error_of(found) <= wanted.error()) {
        return Ok(Answer::Proven(found));
    }
    let prove = |goal: Goal| {
        let goal = Goal { useless: goal.useless.min(reach::USELESS), ..goal };
        Bounder::new(system, 1.0, Effort::Instead(goal))?.bounds(&inputs)
    };
    let ways = Ways {
        seconds: |solution| cost::SECONDS_A_STATE * solution.cost(),
        worth: cost::WAIT_FOR_A_CHANCE,
        exact: &|| exactly(system, &inputs),
        prove: &prove,
        error: error_of,
        is_as_good: true,
    };
    match (reach::choose(system, wanted, ways), early) {
        // The search for an order may use up the time or the memory, and what was proved before it still holds.
        (Err(error), Some(found)) if error.is_limit() && error_of(&found) <= reach::USELESS => {
            Ok(Answer::Proven(found))
        }
        (answer, _) => answer,
    }
}

pub(crate) fn figure(Chance { up, down }: Chance<Rounded>) -> Figure<Reliability> {
    // The larger is one less the smaller to more digits than its own sum has.
    let value = if up.value < down.value {
        Reliability { reliability: up.value, unreliability: Real::ONE - up.value }
    } else {
        Reliability { reliability: Real::ONE - down.value, unreliability: down.value }
    };
    Figure { value, error: up.relative().max(down.relative()) }
}

/// The inputs' reliabilities, which must all be rational.
pub(crate) fn exact_inputs(system: &System, values: &Values) -> Result<Vec<Rational>> {
    let time = timeline::time(values)?;
    system.inputs(values)?;
    system.with_timeline(values, Times::Given, |timeline| {
        timeline.exact(time.as_ref()).ok_or_else(|| {
            let error =
                Error::input("the result is not rational here, because a reliability comes from a lifetime law");
            let is_solved = timeline.curves.iter().any(|curve| matches!(curve, Curve::Chain(..) | Curve::Spares(..)));
            if is_solved { error } else { error.advise(advice![Setting::FormulaInTime, " gives it exactly"]) }
        })
    })
}

/// R as an exact rational.
pub fn exact(subject: Subject, values: &Values) -> Result<Rational> {
    let this = subject.system();
    let inputs = exact_inputs(this, &this.bind(values)?)?;
    let solution = &this.recorded()?.solution;
    Ok(Program::new(&solution.circuit, &[solution.known.up]).exact(&inputs, this.limits())?.swap_remove(0))
}

/// The time at which R falls to `level`: zero if it starts there or lower, infinite if it never does.
/// R is the chance of not yet having been down, also where components are repaired.
///
/// The time is good to 12 digits where R is, and R falls at least a fifth as fast as time grows.
/// It has fewer where R is flatter.
pub fn mission_time(system: &System, level: &Rational, values: &Values) -> Result<Figure<Value>> {
    check_mission(level)?;
    let this = resolve::subject(system, Horizon::Lifetime(Lifetime::MissionTime), values)?.system();
    let limits = this.limits();
    let wanted = Chance { up: level.clone(), down: Rational::one() - level }.map(Real::from_rational);
    // By the smaller side, which has the more digits.
    let gap = |inputs: &Inputs| {
        let found = this.rounded_chance(inputs)?;
        Ok(if wanted.up < wanted.down {
            found.up.minus(Rounded::after(4, wanted.up))
        } else {
            Rounded::after(4, wanted.down).minus(found.down)
        })
    };
    let floor =
        |precision| wanted.up.min(wanted.down) * if precision == Precision::Rough { 1e-3 } else { 1e-14 }.into();
    this.with_timeline(&this.bind(values)?.without(TIME), Times::All, |timeline| {
        let start = timeline.at(Real::ZERO, Real::ZERO, limits)?;
        let first: Rounded = gap(&start)?;
        if first.value <= first.error {
            return Ok(Figure::full(Value::from(Rational::ZERO)));
        }
        // R comes ever nearer to its limit, and so never reaches a level that equals it.
        if let Some(chances) = timeline.limit(limits)? {
            let last = gap(&Inputs { chances, ..start })?;
            if last.value >= -last.error {
                return Ok(Figure::full(Value::Infinite));
            }
        }
        let guess = timeline.scale().defined()? / (this.count().max(1) as f64).into();
        Figure::of(crossing(guess, &mut |time, precision| gap(&timeline.at(time, floor(precision), limits)?))?)
    })
}
