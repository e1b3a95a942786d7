//! Availability: in the long run, at a time, and averaged over time.
//!
//! Where each component is repaired on its own, the system's availability is its structure at the components'
//! availabilities. Its failure frequency is the sum of theirs, each times its Birnbaum importance, which is one
//! directional derivative of the structure. Where crews are shared, the system is a Markov chain.
//!
//! G. Becker and L. Camarinopoulos, "Failure frequencies of non-coherent structures", Reliability Engineering &
//! System Safety 41, 1993, review that sum, and show why it fails under negation.

mod average;
mod basis;
pub mod chain;
mod check;
pub mod derivative;
mod first_order;
mod importance;
pub(crate) mod long_run;
mod means;
mod panels;
mod proven;
mod quadrature;
pub(crate) mod regime;
mod schedule;
pub mod settled;
pub(crate) mod steady;
mod steady_state;
mod strikes;
mod teeth;
mod terms;
pub mod tied_importance;
mod trend;
mod walk;
mod window;

pub use basis::Basis;
pub use check::mean_by_laws;
pub use first_order::first_order;
pub use importance::importance;
pub use long_run::{LongRun, quotient, tidy};
pub use means::Means;
use regime::Regimes;
pub use steady_state::SteadyState;
pub use strikes::Struck;
pub use teeth::{plotted_window, saw_tooth};
pub use trend::Failures;
use trend::Trends;
pub use window::Window;

use crate::advice::{Setting, advice};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Chance, Expr, Figure, Quantity, Real, Value, Values};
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
use crate::model::law::TIME;
use crate::model::problem::Input;

/// Components up to which numbers are exact fractions, since that costs nothing.
const EXACT_COMPONENTS: usize = 32;

/// Whether some component has proof tests.
pub fn is_tested(system: &System, values: &Values) -> bool {
    system.problem.laws(values).any(|(_, law)| law.has_tests())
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
    if is_tested(system, values) {
        if form == Form::Nested && !Trends::at(system, values, &Window::LongRun)?.symbols().is_empty() {
            bail!("a mean over proof tests has no nested form")
        }
        let Means { sides, mut frequencies } = means(system, values, &Window::LongRun, &[Failures::All])?;
        return Ok(LongRun { up: sides.up, down: sides.down, frequency: frequencies.remove(0), is_proven: false });
    }
    let regimes = Regimes::new(system, values)?;
    let symbols = regimes.symbols();
    let found = if symbols.is_empty() && (system.count() > EXACT_COMPONENTS || regimes.error > 0.0) {
        match wanted {
            Some(wanted) => proven::numeric(system, &regimes, wanted),
            None => steady::numeric(system, &regimes),
        }
    } else if regimes.error > 0.0 {
        Err(Error::limit("an inner chain is too large for a closed form"))
    } else {
        steady::closed(system, &regimes, form)
    };
    let found = found.map_err(|error| ask_for(error, symbols))?;
    Ok(LongRun { frequency: found.frequency.filter(|_| system.problem.is_coherent), ..found })
}

/// The means of a structure over a window that is not empty, with the frequency of each kind of `failures`. Those are
/// missing under negation, and where some component has no constant failure rate.
pub(crate) fn means(system: &System, values: &Values, window: &Window, failures: &[Failures]) -> Result<Means> {
    let trends = Trends::at(system, values, window)?;
    let rates: Option<Vec<_>> = failures.iter().map(|&failures| trends.rates(failures)).collect();
    let (mut rates, symbols) = (rates.filter(|_| system.problem.is_coherent).unwrap_or_default(), trends.symbols());
    rates.dedup();
    let mut found = match symbols.is_empty() {
        true => means::means(system, &trends, &rates)?,
        false => average::means(system, &trends, &rates).map_err(|error| ask_for(error, symbols))?,
    };
    found.frequencies.resize(failures.len(), found.frequencies.last().cloned().flatten());
    Ok(found)
}

/// Where a closed form is out of reach, advises giving these symbols values.
fn ask_for(error: Error, symbols: Vec<String>) -> Error {
    if error.is_out_of_reach() && !symbols.is_empty() {
        return error.with_advice(None).advise(advice!["with ", Setting::values_for(symbols), " it is a number"]);
    }
    error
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
    let (system, time) = (subject.system(), values.apply(&Expr::symbol(TIME)));
    if time.is_zero() {
        return Ok(exactly_at_a_time(subject, values)?.down);
    }
    if free_symbols(system, values).is_empty() {
        // This reports a value that is out of range.
        system.inputs(values)?;
        let end = values.real(&time)?;
        let of_chain =
            system.with_timeline(&values.without(TIME), Times::All, |timeline| match &mut timeline.curves[..] {
                // A chain that goes on earns −1 while it is down.
                [Curve::Chain(transient, Chance { down: Part::Loss, .. }, _)]
                    if matches!(subject, Subject::Chain(..)) =>
                {
                    transient.part(Part::Lost, end, system.limits()).map(Some)
                }
                _ => Ok(None),
            })?;
        if let Some(lost) = of_chain {
            return Figure::of(lost.scaled(Real::ONE / end).at_most_one());
        }
    }
    Ok(means(system, values, &Window::Until(time), &[])?.sides.down)
}

/// U averaged over a window.
pub fn mean_over(subject: Subject, values: &Values, window: &Window, wanted: Option<Wanted>) -> Result<Figure> {
    match window {
        Window::LongRun if is_tested(subject.system(), values) => {
            Ok(means(subject.system(), values, window, &[])?.sides.down)
        }
        Window::LongRun => Ok(long_run(subject, values, wanted, Form::Auto)?.down),
        Window::Until(_) => mean_unavailability(subject, &window.at_its_end(values)?),
    }
}
