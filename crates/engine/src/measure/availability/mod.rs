//! Availability: in the long run, at a time, and averaged over time.
//!
//! Where each component is repaired on its own, the system's availability is its structure at the components'
//! availabilities. Its failure frequency is the sum of theirs, each times its Birnbaum importance, which is one
//! directional derivative of the structure. Where crews are shared, the system is a Markov chain.
//!
//! G. Becker and L. Camarinopoulos, "Failure frequencies of non-coherent structures", Reliability Engineering &
//! System Safety 41, 1993, review that sum, and show why it fails under negation.

mod average;
pub mod chain;
mod doubles;
mod long_run;
mod means;
mod proven;
mod quadrature;
mod regime;
mod schedule;
pub mod settled;
mod steady;
mod steady_state;

pub use long_run::{LongRun, tidy};
use regime::{Regime, Regimes};
use schedule::Schedule;
pub use steady_state::SteadyState;

use crate::advice::{Setting, advice};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Chance, Expr, Figure, Quantity, Real, Rounded, Value, Values};
use crate::error::{Error, Result, bail};
use crate::markov::transient::Part;
use crate::measure::reliability::evaluate::{self, Reliability};
use crate::measure::reliability::formula::{self, Form};
use crate::measure::reliability::stable::{Routine, Step, Weighted};
use crate::measure::resolve::Subject;
use crate::measure::resolve::reach::{Answer, Wanted};
use crate::measure::system::curve::Curve;
use crate::measure::system::timeline::Times;
use crate::measure::system::{Side, System};
use crate::model::chain::AfterFailure;
use crate::model::law::{TIME, Upkeep};
use crate::model::problem::Input;

/// Components up to which numbers are exact fractions, since that costs nothing.
const EXACT_COMPONENTS: usize = 32;

/// Whether some component has proof tests.
pub fn is_tested(system: &System, values: &Values) -> bool {
    system.problem.laws(values).any(|(_, law)| matches!(law.upkeep(), Upkeep::Tests(_)))
}

/// The measures of the long run. Under proof tests they are averages over the cycle in which the tests repeat.
/// `values` are complete, here and below.
///
/// Digits may be proved in place of an exact result only if some are `wanted`.
pub fn long_run(subject: Subject, values: &Values, wanted: Option<Wanted>, form: Form) -> Result<LongRun> {
    let (system, values) = (subject.system(), &values.without(TIME));
    if let Subject::Chain(given, _) = subject {
        let taken = if form == Form::Nested { Some(system.taken_names()) } else { None };
        return chain::long_run(given, values, taken.as_deref(), system.limits());
    }
    let regimes = Regimes::new(system, values)?;
    let symbols = regimes.symbols();
    let found = if is_tested(system, values) {
        if symbols.is_empty() {
            means::long_run(system, &regimes)
        } else if form == Form::Nested {
            bail!("a mean over proof tests has no nested form")
        } else {
            average::long_run(system, &regimes)
        }
    } else if symbols.is_empty() && (system.count() > EXACT_COMPONENTS || regimes.error > 0.0) {
        match wanted {
            Some(wanted) => proven::numeric(system, &regimes, wanted),
            None => steady::numeric(system, &regimes),
        }
    } else if regimes.error > 0.0 {
        Err(Error::limit("an inner chain is too large for a closed form"))
    } else {
        steady::closed(system, &regimes, form)
    };
    let mut found = found.map_err(|error| ask_for(error, symbols))?;
    let takes_time = |regime: &Regime| matches!(regime, Regime::Tested(tests, _) if tests.duration.is_some());
    if !system.problem.is_coherent || regimes.all.iter().any(takes_time) {
        found.frequency = None;
    }
    Ok(found)
}

/// Where a closed form is out of reach, advises giving these symbols values.
fn ask_for(error: Error, symbols: Vec<String>) -> Error {
    if error.is_out_of_reach() && !symbols.is_empty() {
        return error.with_advice(None).advise(advice!["with ", Setting::values_for(symbols), " it is a number"]);
    }
    error
}

/// The long-run unavailability under proof tests, to first order: the sum over the minimal cuts, with λt in the place
/// of 1 − e^(−λt). It is an approximation, and is only shown beside the exact result.
pub fn first_order(system: &System, values: &Values) -> Result<Figure> {
    average::first_order(system, &Regimes::new(system, &values.without(TIME))?)
}

/// The symbols that a result at a time still has.
fn free_symbols(system: &System, values: &Values) -> Vec<String> {
    let mut free = indexmap::IndexSet::new();
    let mut add = |symbol: &str| free.extend(values.apply(&Expr::symbol(symbol)).symbols());
    for input in &system.problem.inputs {
        match input {
            Input::Symbol(symbol, _) if values.has(symbol) => add(symbol),
            Input::Symbol(_, law) => {
                for symbol in law.symbols() {
                    add(&symbol);
                }
            }
            Input::Fixed(_) => {}
        }
    }
    add(TIME);
    free.into_iter().collect()
}

/// A formula must see the values of a sweep too, since a rate of zero changes its form.
fn with_values<'m>(system: &System<'m>, values: &Values) -> System<'m> {
    System::of(system.model.clone(), system.options.clone().values(values.clone()), system.problem.clone())
}

/// A(t), U(t) and the mean of U up to t, for generated code.
pub struct Routines {
    pub point: Chance<Routine>,
    pub mean: Routine,
}

/// `None` unless the subject is a chain and symbols are left.
pub fn routines(subject: Subject, values: &Values) -> Result<Option<Routines>> {
    let Subject::Chain(chain, system) = subject else { return Ok(None) };
    if free_symbols(system, values).is_empty() {
        return Ok(None);
    }
    let (chain, time) = (chain.map(|term| values.apply(term)), values.apply(&Expr::symbol(TIME)));
    let step = |side, accumulated| {
        let chain = Weighted::indicator(&chain, AfterFailure::GoesOn, side, system.limits())?;
        Ok::<_, Error>(Step::ChainAt { chain, time: time.clone(), accumulated })
    };
    let lost = unique("downtime", |name| !system.taken_names().iter().any(|taken| taken == name));
    let mean =
        Routine { result: Step::Expr(Expr::symbol(&lost) / &time), steps: vec![(lost, step(Side::Down, true)?)] };
    let point = Chance { up: step(Side::Up, false)?.into(), down: step(Side::Down, false)?.into() };
    Ok((!time.is_zero()).then_some(Routines { point, mean }))
}

/// A(t) and U(t), or their proven digits where those cost far less.
pub fn point(subject: Subject, values: &Values, wanted: Wanted) -> Result<Answer<Chance<Figure>, Chance<Bracket>>> {
    if !free_symbols(subject.system(), values).is_empty() {
        return exactly_at_a_time(subject, values).map(Answer::Exact);
    }
    Ok(match evaluate::answer(subject, values, wanted)? {
        Answer::Exact(found) => Answer::Exact(both_sides(found)),
        Answer::Proven(sides) => Answer::Proven(sides),
    })
}

fn both_sides(Figure { value, error }: Figure<Reliability>) -> Chance<Figure> {
    let sides = Chance { up: value.reliability, down: value.unreliability };
    sides.map(|&side| Figure { value: Value::Approximate(side).into(), error })
}

/// Numbers where all symbols have values, and else closed forms.
fn exactly_at_a_time(subject: Subject, values: &Values) -> Result<Chance<Figure>> {
    let free = free_symbols(subject.system(), values);
    if free.is_empty() {
        return evaluate::evaluate(subject, values).map(both_sides);
    }
    let bound = with_values(subject.system(), values);
    Chance { up: Side::Up, down: Side::Down }.try_map(|&side| {
        let closed = formula::in_time(subject.with(&bound), side, Form::Auto);
        Quantity::of(&closed.map_err(|error| ask_for(error, free.clone()))?, values).map(Figure::full)
    })
}

/// The Laplace transform of A(t), if the subject is a chain with repair.
pub fn transform(subject: Subject, values: &Values) -> Result<Option<Expr>> {
    let bound = with_values(subject.system(), values);
    formula::transform(subject.with(&bound), Side::Up)
}

/// U averaged from zero to `t`.
pub fn mean_unavailability(subject: Subject, values: &Values) -> Result<Figure> {
    let system = subject.system();
    let (time, free) = (values.apply(&Expr::symbol(TIME)), free_symbols(system, values));
    if time.is_zero() {
        return Ok(exactly_at_a_time(subject, values)?.down);
    }
    if !free.is_empty() {
        return average::until(system, &values.without(TIME), &time).map_err(|error| ask_for(error, free));
    }
    // This reports a value that is out of range.
    system.inputs(values)?;
    let (timeless, end) = (&values.without(TIME), values.real(&time)?);
    let mean = system.with_timeline(timeless, Times::All, |timeline| match &mut timeline.curves[..] {
        // A chain that goes on earns −1 while it is down.
        [Curve::Chain(transient, Chance { down: Part::Loss, .. }, _)] if matches!(subject, Subject::Chain(..)) => {
            let lost = transient.part(Part::Lost, end, system.limits())?;
            Ok(Rounded { value: lost.value / end, error: lost.error / end })
        }
        _ => means::until(system, timeless, &time, timeline),
    })?;
    Figure::of(mean.at_most_one())
}

/// U(t) from zero to `t`, with a point on both sides of every test.
pub fn saw_tooth(system: &System, values: &Values) -> Result<Vec<(Real, Real)>> {
    /// The points between the tests, in all. More would not show on a page.
    const POINTS: usize = 120;
    const MOST_TEETH: usize = 5000;
    system.inputs(values)?;
    let schedule = Schedule::of_laws(system, &values.without(TIME), &values.apply(&Expr::symbol(TIME)))?;
    let (pieces, unit) = (schedule.every_piece()?, values.real(&schedule.unit)?);
    if pieces.len() > MOST_TEETH {
        return Err(Error::limit(format!("a plot shows up to {MOST_TEETH} proof tests"))
            .advise(advice!["choose an earlier time with ", Setting::values_for([TIME])]));
    }
    let steps = POINTS.div_ceil(pieces.len().max(1)).max(2);
    system.with_timeline(&values.without(TIME), Times::All, |timeline| {
        let mut points = Vec::new();
        for piece in &pieces {
            let (start, length) = (Real::from_rational(&piece.start), Real::from_rational(&piece.length));
            for step in 0..=steps {
                // At the instant of a test, a law gives the chance just before it.
                let share = Real::from((step as f64 / steps as f64).max(1e-12));
                let time = (start + length * share) * unit;
                let inputs = timeline.at(time, Real::ZERO, system.limits())?;
                points.push((time, system.rounded_chance(&inputs)?.down.value));
            }
        }
        Ok(points)
    })
}
