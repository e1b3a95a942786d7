//! The result of a derivation: the formula, the same in time, and the means that follow from that, each with a decimal.

use super::check::{self, Checks};
use super::sample::{Point, chance, free_symbols, is_quick_in_time};
use super::wording::{as_written, counted, ends_of, fits, in_decimals, label, length, letters, prose, reason};
use crate::algebra::{Chance, Expr, Figure, Formula, Quantity, Real, Value, Values, number};
use crate::error::Result;
use crate::measure::availability;
use crate::measure::mttf;
use crate::measure::reliability::evaluate;
use crate::measure::reliability::formula::{self, Form};
use crate::measure::resolve::reach::Wanted;
use crate::measure::resolve::{self, SolvedBy, Subject};
use crate::measure::system::{Side, System};
use crate::model::law::TIME;
use crate::model::problem::Input;
use crate::render::datum::Datum;
use crate::render::document::{Block, Document};
use crate::render::notation::{Line, Notation, Term};
use crate::render::style::Style;
use crate::report::symbols::Access;

/// The components up to which the long run is sought. Its closed form grows quickly with them.
const LONG_RUN: usize = 24;
/// Up to so many terms, a formula is written once more in time.
const IN_TIME: usize = 10;
/// The digits of a fraction that gives way to its decimal.
const LONG_FRACTION: usize = 80;
/// Up to so many components, a value is found exactly.
const EXACT: usize = 100;

/// The formula with decimals for coefficients, if the model has such for probabilities.
fn as_given(system: &System, formula: &Formula) -> Result<Formula> {
    let given = system.bind(&Values::new())?;
    let is_number = |input: &Input| match input {
        Input::Fixed(_) => true,
        Input::Symbol(symbol, _) => given.has(symbol),
    };
    Ok(if system.problem.inputs.iter().any(is_number) { formula.map(in_decimals) } else { formula.clone() })
}

/// States R or Q in the inputs. Returns that if it is within reach, and whether it stands there as a decimal.
pub(super) fn state_formula(
    system: &System,
    side: Side,
    steps: Option<&Formula>,
    page: &mut Document,
) -> Result<(Option<Formula>, bool)> {
    let letter = side.of(letters(system)?);
    let formula = match formula::in_inputs(system, side, Form::Auto) {
        Err(error) if error.is_out_of_reach() => None,
        formula => Some(formula?),
    };
    page.topic("Result");
    let mut is_decimal = false;
    match &formula {
        Some(own) if fits(own) => {
            let subject = side.of(Chance { up: "probability that the system is up", down: "probability of the top event" });
            let lead = if steps.is_some_and(|steps| steps != own) { "Multiplied out, the" } else { "The" };
            let shown = as_given(system, own)?;
            is_decimal = own.parts.is_empty() && own.body.as_rational().is_some() && !shown.to_string().contains('/');
            page.say(prose![format!("{lead} {subject} is")]).result(letter, shown)
        }
        Some(own) if let Some(ends) = ends_of(own) => {
            let lead = format!("The polynomial has {}, of which these are the first and the last:", counted(length(own), "term"));
            page.say(prose![lead]).display([Line::new(label(letter), ends)])
        }
        _ if steps.is_some() => page.say(prose!["The argument ends in the formula, which would be far longer if it were multiplied out."]),
        _ => page.say(prose!["The formula is too long for a page. The command symrel formula prints it, if need be with named shared parts."]),
    };
    Ok((formula, is_decimal))
}

/// States R or Q, and all that follows. `steps` is where the argument has ended.
pub(super) fn state(system: &System, side: Side, steps: Option<&Formula>, page: &mut Document) -> Result<Checks> {
    let (letter, (formula, is_decimal)) = (side.of(letters(system)?), state_formula(system, side, steps, page)?);
    let mut checks = Checks::default();
    let formulas = Vec::from_iter(formula.iter().chain(steps));
    let sample = check::formulas::check(system, side, &formulas, &mut checks)?;
    let given = system.bind(&Values::new())?;
    let at_given = Point::given(&given);
    let has_values = as_written(system)?.subject()?.system().check_numbers(&Values::new()).is_ok();
    if let Some((point, value)) = sample.filter(|_| !has_values) {
        page.say([point.words(), prose![", it is"]].concat())
            .add(Block::Result(letter.to_owned(), vec![Datum::decimal(&value)]));
    }
    let is_timed = system.problem.laws(&given).next().is_some() || given.iter().any(|(_, value)| value.mentions(TIME));
    if is_timed && !system.options.values.has(TIME) {
        state_in_time(system, side, page)?;
    }
    if !has_values
        && is_quick_in_time(system)
        && !as_written(system)?.comes_back_up()
        && let Some(point) = at_some_time(system, &given)
    {
        state_value(system, side, &format!("{letter}(t)"), &point, page);
    }
    if has_values && !is_decimal {
        let at_a_time = as_written(system)?.comes_back_up();
        state_value(system, side, &if at_a_time { format!("{letter}(t)") } else { letter.to_owned() }, &at_given, page);
    }
    if system.problem.is_coherent && system.problem.laws(&given).next().is_some() {
        if system.is_availability(&Values::new())? && system.count() <= LONG_RUN {
            state_long_run(system, side, &mut checks, page)?;
        }
        state_mttf(system, &mut checks, page)?;
    }
    Ok(checks)
}

/// If only the time lacks a value: the first power of ten by which failure has a chance of one in a hundred.
fn at_some_time(system: &System, given: &Values) -> Option<Point> {
    let at = |power: isize| Point::given(given).with(TIME, number::integer(10).pow(power));
    system.check_numbers(&at(0).chosen).ok()?;
    let has_begun = |point: &Point| chance(system, Side::Down, point).is_ok_and(|down| down.value >= 0.01.into());
    (-3..=7).map(at).find(has_begun)
}

/// States the chance at a point as a decimal, and returns it, if it is within reach.
pub(super) fn state_value(
    system: &System,
    side: Side,
    name: &str,
    point: &Point,
    page: &mut Document,
) -> Option<Figure<Real>> {
    let found = chance(system, side, point).ok()?;
    let value = if system.count() <= EXACT
        && let Ok(up) = evaluate::exact(as_written(system).ok()?.subject().ok()?, &point.chosen)
    {
        Datum::Decimal(side.of(Chance { down: number::integer(1) - &up, up }))
    } else {
        Datum::rough(found.value, found.error)
    };
    page.say([point.words(), prose![","]].concat()).add(Block::Result(name.to_owned(), vec![value]));
    Some(found)
}

/// A point at which a formula in the symbols of laws has a positive value, and that value.
pub(super) fn example(system: &System, formula: &Formula) -> Result<Option<(Point, Value)>> {
    let given = system.bind(&Values::new())?.without(TIME);
    let laws = system.problem.laws(&given).flat_map(|(_, law)| law.symbols());
    let symbols = Vec::from_iter(formula.symbols().into_iter().chain(laws).map(Expr::symbol));
    let makes_sense = |point: &Point| {
        let at_a_time = point.chosen.with(TIME, number::integer(1));
        system.check_numbers(&at_a_time).is_ok()
    };
    for point in Point::of_rates(&given, &free_symbols(&symbols, &given)) {
        if let Ok(value) = formula.evaluate(&point.values)
            && value.real().is_some_and(|value| value >= Real::ZERO)
            && makes_sense(&point)
        {
            return Ok(Some((point, value)));
        }
    }
    Ok(None)
}

/// Returns the formula in time, if there is one.
pub(super) fn state_in_time(system: &System, side: Side, page: &mut Document) -> Result<Option<Formula>> {
    let is_repaired = system.is_availability(&Values::new())?;
    let name = &format!("{}(t)", side.of(letters(system)?));
    let resolution = as_written(system)?;
    let is_chain = resolution.method() == SolvedBy::Markov;
    if is_repaired {
        let state = side.of(Chance { up: "up", down: "down" });
        page.say(prose![
            "With repair, that is ",
            label(name),
            format!(": the probability of being {state} at time "),
            Expr::symbol(TIME),
            ", whatever happened before."
        ]);
    }
    let formula = formula::in_time(resolution.subject()?, side, Form::Auto);
    match &formula {
        Ok(own) if (is_chain || length(own) <= IN_TIME) && fits(own) => {
            let lead = if is_chain {
                "The solution of these equations is"
            } else {
                "With each symbol's function of time in its place,"
            };
            page.say(prose![lead]).result(name, as_given(system, own)?)
        }
        Ok(_) if is_chain => page.say(prose![
            "The solution ",
            label(name),
            " is too long for a page, and the command symrel formula prints it."
        ]),
        Err(error) if is_chain => {
            page.say(prose![label(name), format!(" is not written out here: {}.", reason(error, &system.model))])
        }
        _ => page.say(prose![label(name), " is that formula with each symbol's function of time in its place."]),
    };
    Ok(formula.ok())
}

/// States the share of time that the system is up or down, if it is within reach.
pub(super) fn state_long_run(system: &System, side: Side, checks: &mut Checks, page: &mut Document) -> Result<()> {
    let (given, wanted) = (system.bind(&Values::new())?, Wanted { digits: Style::DIGITS, rows: 1 });
    let subject = as_written(system)?.subject()?;
    let Ok(found) = availability::long_run(subject, &given, Some(wanted), Form::Auto) else { return Ok(()) };
    let Figure { value, error } = side.of(Chance { up: found.up, down: found.down });
    let name = Access::of(system).label(side.of(Chance { up: "A", down: "U" }));
    let lead = format!(
        "In the long run, the share of the time that the system is {} is",
        side.of(Chance { up: "up", down: "down" })
    );
    let (point, value) = match value {
        Quantity::Number(value) => {
            let datum = Datum::figure(&Figure { value: value.clone(), error });
            page.say(prose![lead]).add(Block::Result(name.to_owned(), vec![datum]));
            (Point::given(&given), value)
        }
        Quantity::Symbolic(formula) if fits(&formula) => {
            page.say(prose![lead]).result(name, formula.clone());
            let Some((point, value)) = example(system, &formula)? else { return Ok(()) };
            page.say([point.words(), prose![", it is"]].concat());
            page.add(Block::Result(name.to_owned(), vec![Datum::decimal(&value)]));
            (point, value)
        }
        Quantity::Symbolic(_) => return Ok(()),
    };
    let witness = match subject {
        Subject::Chain(chain, _) if side == Side::Up && error == 0.0 => {
            check::chain::availability(chain, &point.values)
        }
        _ => None,
    };
    if let Some(witness) = witness {
        checks.0.push(witness.confirm(&point, "the long run", name, &value)?);
    }
    Ok(())
}

/// Whether it is a chain whose closed forms could take long to find, and would not fit a page.
fn is_unwieldy(subject: Subject) -> Result<bool> {
    const STATES: usize = 24;
    let Subject::Chain(chain, system) = subject else { return Ok(false) };
    let given = system.bind(&Values::new())?;
    Ok(chain.states.len() > STATES && chain.symbols().iter().filter(|symbol| !given.has(symbol)).count() > 1)
}

/// A formula that is a number over one rate, with that number as a decimal.
fn over_a_rate(formula: &Formula) -> Option<Datum> {
    let ([rate], []) = (&formula.symbols()[..], &formula.parts[..]) else { return None };
    let rate = Expr::symbol(rate);
    let number = Datum::decimal(&availability::tidy(&formula.body * &rate).evaluate(&Values::new()).ok()?);
    let text = number.text(Style::DIGITS);
    let decimal = Formula::from(text.parse::<u64>().map_or_else(|_| Expr::symbol(text), Expr::int) / rate);
    Some(if number.is_rounded(Style::DIGITS) { Datum::Asymptotic(decimal) } else { decimal.into() })
}

pub(super) fn state_mttf(system: &System, checks: &mut Checks, page: &mut Document) -> Result<()> {
    let subject = resolve::subject(system, resolve::MTTF, &Values::new());
    if let Ok(subject) = subject
        && is_unwieldy(subject)?
    {
        page.say(prose![
            "The mean time to failure is left to the command symrel mttf, since its Markov chain is large."
        ]);
        return Ok(());
    }
    let found = match subject.clone().and_then(|subject| mttf::mttf(subject, &Values::new())) {
        Ok(found) => found,
        Err(error) => {
            page.say(prose![format!("The mean time to failure is not given here: {}.", reason(&error, &system.model))]);
            return Ok(());
        }
    };
    let (is_repaired, error) = (system.is_availability(&Values::new())?, found.relative_error());
    let subject = subject?;
    let lead = match subject {
        Subject::Chain(..) if is_repaired && system.problem.chain.is_none() => prose![
            "The mean time to the first system failure comes from the Markov chain of the components' states, and is"
        ],
        Subject::Chain(..) => prose!["The mean time to failure is"],
        Subject::Structure(_) => {
            prose![
                "The mean time to failure is ",
                Notation::from(Term::Integral(Access::of(system).label("R(t)"))),
                ", which is"
            ]
        }
    };
    let decimal = match found.value {
        Some(value) => Some(Datum::figure(&Figure { value, error })),
        None => found.formula.as_ref().and_then(over_a_rate),
    };
    let has_decimal = decimal.is_some();
    let gives_way =
        |formula: &Formula| has_decimal && formula.body.split_coefficient().0.to_string().len() > LONG_FRACTION;
    let mut values = Vec::from_iter(found.formula.clone().filter(|own| fits(own) && !gives_way(own)).map(Datum::from));
    values.extend(decimal);
    values.dedup();
    if values.is_empty() {
        page.say(prose!["The mean time to failure is too long for a page, and the command symrel mttf prints it."]);
    } else {
        page.say(lead).add(Block::Result("MTTF".to_owned(), values));
    }
    if let Some(error) = found.error {
        page.say(prose!["It is found numerically, with an error of about ", Expr::symbol(format!("{error:.1}")), "."]);
    }
    if let Some(formula) = &found.formula
        && let Some((point, value)) = example(system, formula)?
    {
        if !has_decimal {
            page.say([point.words(), prose![", it is"]].concat());
            page.add(Block::Result("MTTF".to_owned(), vec![Datum::decimal(&value)]));
        }
        checks.mttf(subject, formula, &point)?;
    }
    Ok(())
}
