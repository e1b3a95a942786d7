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
mod course;
mod doubles;
mod long_run;
mod means;
mod proven;
mod quadrature;
mod schedule;
mod steady;

use course::{Course, Courses};
pub use long_run::{LongRun, tidy};
use schedule::Schedule;

use crate::advice::{Setting, advice};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Chance, Expr, Figure, Quantity, Real, Rounded, Value, Values};
use crate::error::{Error, Result, bail};
use crate::markov::transient::Part;
use crate::measure::chain::generation;
use crate::measure::reliability::formula::{self, Form};
use crate::measure::reliability::stable::{Routine, Step, Weighted};
use crate::measure::resolve::first_failure;
use crate::measure::resolve::reach::{Answer, Wanted};
use crate::measure::structure::bounds;
use crate::measure::system::curve::Curve;
use crate::measure::system::{Side, System};
use crate::model::law::{TIME, Upkeep};

/// Components up to which numbers are exact fractions, since that costs nothing.
const EXACT_COMPONENTS: usize = 32;

/// The system that answers: this one, or its chain if there are fewer crews than components.
pub fn served<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    if system.coverage().is_some() {
        return Err(Error::input("a model with imperfect coverage has no availability")
            .advise("nothing says how it recovers from a failure that was not covered; a chain can say that"));
    }
    generation::check_crews(system)?;
    match system.options.crews {
        Some(_) if system.problem.chain().is_some() => {
            bail!("this model is one chain with its own rates, so it takes no number of crews")
        }
        Some(crews) if crews.get() < system.problem.members().iter().sum() => first_failure::chained(system, values),
        _ => Ok(system),
    }
}

/// Whether some component has proof tests.
pub fn is_tested(system: &System, values: &Values) -> bool {
    system.problem.laws(values).any(|(_, law)| matches!(law.upkeep(), Upkeep::Tests(_)))
}

/// The measures of the long run. Under proof tests they are averages over the cycle in which the tests repeat.
/// `values` are complete, here and below.
pub fn long_run(system: &System, values: &Values, wanted: Wanted, is_nested: bool) -> Result<LongRun> {
    let values = &values.without(TIME);
    if let Some(given) = system.problem.chain().filter(|_| system.problem.laws(values).next().is_some()) {
        let taken = is_nested.then(|| system.taken_names());
        return chain::long_run(&given.map(|term| values.apply(term)), taken.as_deref(), system.limits());
    }
    let courses = Courses::new(system, values)?;
    let is_bound = courses.symbols().is_empty();
    let mut found = match is_tested(system, values) {
        true if is_bound => means::long_run(system, &courses)?,
        true if is_nested => bail!("a mean over proof tests has no nested form"),
        true => average::long_run(system, &courses).map_err(|error| ask_for(error, courses.symbols()))?,
        false if is_bound && (system.count() > EXACT_COMPONENTS || courses.error > 0.0) => {
            proven::numeric(system, &courses, wanted)?
        }
        false if courses.error > 0.0 => {
            let error = Error::limit("an inner chain is too large for a closed form");
            return Err(ask_for(error, courses.symbols()));
        }
        false => steady::closed(system, &courses, is_nested).map_err(|error| ask_for(error, courses.symbols()))?,
    };
    let takes_time = |course: &Course| matches!(course, Course::Tested(tests, _) if tests.duration.is_some());
    if !system.problem.is_coherent || courses.all.iter().any(takes_time) {
        found.frequency = None;
    }
    Ok(found)
}

/// Each input's chances in the long run, with the relative error that inner chains bring in. `None` under proof tests,
/// where no chance settles.
pub(crate) fn settled_chances(system: &System, values: &Values) -> Result<Option<Figure<Vec<Chance<Expr>>>>> {
    let Courses { all, error } = Courses::new(system, &values.without(TIME))?;
    let settled = |course| if let Course::Steady(chance, _) = course { Some(chance) } else { None };
    Ok(all.into_iter().map(settled).collect::<Option<_>>().map(|value| Figure { value, error }))
}

fn ask_for(error: Error, symbols: Vec<String>) -> Error {
    if error.is_out_of_reach() && !symbols.is_empty() {
        return error.with_advice(None).advise(advice!["with ", Setting::values_for(symbols), " it is a number"]);
    }
    error
}

/// The long-run unavailability under proof tests, to first order: the sum over the minimal cuts, with λt in the place
/// of 1 − e^(−λt). It is an approximation, and is only shown beside the exact result.
pub fn first_order(system: &System, values: &Values) -> Result<Figure> {
    average::first_order(system, &Courses::new(system, &values.without(TIME))?)
}

/// The symbols that a result at a time still has.
fn free_symbols(system: &System, values: &Values) -> Vec<String> {
    let inputs = system.problem.inputs.iter().flat_map(|input| match input {
        crate::model::problem::Input::Symbol(symbol, _) if values.has(symbol) => vec![symbol.clone()],
        crate::model::problem::Input::Symbol(_, law) => law.symbols(),
        _ => Vec::new(),
    });
    let free = inputs.chain([TIME.to_owned()]).flat_map(|symbol| values.apply(&Expr::symbol(symbol)).symbols());
    free.collect::<indexmap::IndexSet<_>>().into_iter().collect()
}

/// A formula must see the values of a sweep too, since a rate of zero changes its form.
pub fn with_values<'m>(system: &System<'m>, values: &Values) -> System<'m> {
    System::of(system.model.clone(), system.options.clone().values(values.clone()), system.problem.clone())
}

/// A(t), U(t) and the mean of U up to t, as routines. `None` unless the system is a chain and symbols are left.
pub fn routines(system: &System, values: &Values) -> Result<Option<[Routine; 3]>> {
    let Some(chain) = system.problem.chain().filter(|_| !free_symbols(system, values).is_empty()) else {
        return Ok(None);
    };
    let (chain, time) = (chain.map(|term| values.apply(term)), values.apply(&Expr::symbol(TIME)));
    let step = |down, accumulated| {
        let chain = Weighted::indicator(&chain, true, down, system.limits())?;
        Ok::<_, Error>(Step::ChainAt { chain, time: time.clone(), accumulated })
    };
    let lost = unique("downtime", |name| !system.taken_names().iter().any(|taken| taken == name));
    let mean = Routine { result: Step::Expr(Expr::symbol(&lost) / &time), steps: vec![(lost, step(true, true)?)] };
    Ok((!time.is_zero()).then_some([step(false, false)?.into(), step(true, false)?.into(), mean]))
}

/// A(t) and U(t).
pub fn point(system: &System, values: &Values, wanted: Wanted) -> Result<Answer<Chance<Figure>, Chance<Bracket>>> {
    let free = free_symbols(system, values);
    if free.is_empty() {
        return Ok(match bounds::answer(system, values, wanted)? {
            Answer::Exact(Figure { value, error }) => {
                let sides = Chance { up: value.reliability, down: value.unreliability };
                Answer::Exact(sides.map(|&side| Figure { value: Value::Approximate(side).into(), error }))
            }
            Answer::Proven(sides) => Answer::Proven(sides),
        });
    }
    let bound = with_values(system, values);
    let closed = Chance { up: Side::Up, down: Side::Down }.try_map(|&side| {
        let closed = formula::in_time(&bound, side, Form::Auto).map_err(|error| ask_for(error, free.clone()))?;
        Quantity::of(&closed, values).map(Figure::full)
    });
    closed.map(Answer::Exact)
}

/// U averaged from zero to `t`, where that is not zero.
pub fn mean_unavailability(system: &System, values: &Values) -> Result<Figure> {
    let (time, free) = (values.apply(&Expr::symbol(TIME)), free_symbols(system, values));
    if !free.is_empty() {
        return average::until(system, &values.without(TIME), &time).map_err(|error| ask_for(error, free));
    }
    // This reports a value that is out of range.
    system.inputs(values)?;
    let (timeless, end) = (&values.without(TIME), values.real(&time)?);
    let mean = system.with_timeline(timeless, false, |timeline| match &mut timeline.curves[..] {
        // A chain in service earns −1 while it is down.
        [Curve::Chain(transient, Chance { down: Part::Loss, .. })] if system.problem.chain().is_some() => {
            let lost = transient.part(Part::Lost, end, system.limits())?;
            Ok(Rounded { value: lost.value / end, error: lost.error / end })
        }
        _ => means::until(system, timeless, &time, timeline),
    })?;
    Figure::of(Rounded { value: mean.value.min(Real::ONE), ..mean })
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
    system.with_timeline(&values.without(TIME), false, |timeline| {
        let mut points = Vec::new();
        for (piece, step) in pieces.iter().flat_map(|piece| (0..=steps).map(move |step| (piece, step))) {
            // At the instant of a test, a law gives the chance just before it.
            let share = Real::from((step as f64 / steps as f64).max(1e-12));
            let time = (Real::from_rational(&piece.start) + Real::from_rational(&piece.length) * share) * unit;
            points.push((time, system.rounded_chance(&timeline.at(time, Real::ZERO, system.limits())?)?.down.value));
        }
        Ok(points)
    })
}
