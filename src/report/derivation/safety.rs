//! The derivation of a safety function, which is any system with proof tests. It ends in PFDavg.

use super::check::{self, Checks, Witness};
use super::parts::{Derivation, DerivationPart as Part};
use super::result::example;
use super::sample::Point;
use super::sources::{self, Source};
use super::wording::{fits, in_decimals, label, prose, reason, without_empty_columns};
use super::{inputs, opening};
use crate::algebra::{Figure, Formula, Quantity, Real, Values};
use crate::error::Result;
use crate::measure::availability::{self, Window};
use crate::measure::resolve::assumptions::sentence_for_a_page;
use crate::measure::resolve::{self, Horizon};
use crate::measure::safety::{self, Assessment, Dangers, Demand, assumptions};
use crate::measure::system::{Side, System};
use crate::render::datum::Datum;
use crate::render::document::{Block, Document, Table};
use crate::render::plot::Plot;

const PFD: &str = "PFDavg";

/// The digits of the table of subsystems, which has many columns.
const DIGITS_IN_TABLE: f64 = 1e-4;

/// Writes the argument for the structure, and returns its source and the formula that it ends in.
pub(super) type Argue = fn(&System, Side, &mut Document) -> Result<(Source, Option<Formula>)>;

pub(super) fn derive(system: &System, side: Side, argue: Argue) -> Result<Derivation> {
    let (mut derivation, given) = (Derivation::default(), &system.bind(&Values::new())?);
    let window = Window::of(system, given)?;
    derivation.part(Part::Title).title(&format!("The probability of failure on demand of {}", system.model.title));
    opening::describe(system, derivation.part(Part::System));

    let page = derivation.part(Part::Assumptions);
    opening::assume(system, None, page)?;
    let mut clauses = assumptions::of_tests(system, given);
    clauses.extend(assumptions::of_staggered_causes(system, given));
    clauses.extend(assumptions::of_unfound_failures(system, given).filter(|_| window == Window::LongRun));
    clauses.extend(assumptions::of_verdict(system, given));
    page.add(Block::Bullets(clauses.into_iter().map(|clause| prose![sentence_for_a_page(clause)]).collect()));

    let page = derivation.part(Part::Notation);
    inputs::state(system, given, page);
    // Where spares or crews tie some parts together, their chains are its components.
    let untied = resolve::subject(system, Horizon::LongRun, &Values::new())?.system();
    inputs::state_modes(untied, given, page)?;
    let (source, steps) = argue(untied, side, derivation.part(Part::Argument))?;
    let mut checks = Checks::default();
    check::formulas::check(untied, side, &Vec::from_iter(&steps), &mut checks)?;

    let all = safety::assess(&safety::parts(system)?, given, &window)?;
    let page = derivation.part(Part::Result);
    state_mean(system, given, &window, page);
    match &all[0].dangers {
        Ok(dangers) => state_verdict(system, &window, dangers, &mut checks, page)?,
        Err(error) if error.is_limit() => {
            page.say(prose![format!("It is not given here: {}.", reason(error, &system.model))]);
        }
        Err(error) => return Err(error.clone()),
    }
    state_parts(&all, page);
    if let Some(mean) = all[0].dangers.as_ref().ok().and_then(|found| found.pfd.value.value()?.real()) {
        plot(untied, given, &window, mean, page);
    }
    checks.state(derivation.part(Part::Check));
    sources::cite(derivation.part(Part::References), &[source, sources::SAFETY]);
    system.limits().check_time()?;
    Ok(derivation)
}

fn state_mean(system: &System, given: &Values, window: &Window, page: &mut Document) {
    let over = match window {
        Window::Until(end) => {
            prose!["the time from 0 to ", in_decimals(&given.apply(end)), format!(" {}.", inputs::time_unit(system))]
        }
        Window::LongRun => prose!["the cycle in which the tests repeat, in the long run."],
    };
    let lead = prose![
        "With each symbol's function of time in its place, that gives ",
        label("U(t)"),
        format!(", the probability that the function cannot answer a demand. {PFD} is its mean over ")
    ];
    page.topic("Result").say([lead, over].concat());
}

/// The formula with decimals if it has the long fractions of a data sheet's figures, and else as the textbooks write it.
fn readable(formula: &Formula) -> Formula {
    let mut has_figures = false;
    for part in formula.parts.iter().map(|(_, part)| part).chain([&formula.body]) {
        part.visit(&mut |own| has_figures |= own.as_rational().is_some_and(|own| *own.denominator() >= 100u8.into()));
    }
    if has_figures { formula.map(in_decimals) } else { formula.clone() }
}

fn datum(Figure { value, error }: &Figure) -> Option<Datum> {
    match value {
        Quantity::Number(value) => Some(Datum::figure(&Figure { value: value.clone(), error: *error })),
        Quantity::Symbolic(formula) => fits(formula).then(|| readable(formula).into()),
    }
}

/// PFDavg with its band. A number is held against another quadrature, and a formula against a number.
fn state_verdict(
    system: &System,
    window: &Window,
    dangers: &Dangers,
    checks: &mut Checks,
    page: &mut Document,
) -> Result<()> {
    match datum(&dangers.pfd) {
        Some(found) => page.add(Block::Result(PFD.to_owned(), vec![found])),
        None => page.say(prose!["Its closed form is too long for a page, and the command symrel safety prints it."]),
    };
    let (point, value) = match &dangers.pfd.value {
        Quantity::Number(value) => (Point::given(&system.bind(&Values::new())?), value.clone()),
        Quantity::Symbolic(formula) => {
            let Some((point, value)) = example(system, formula)? else { return Ok(()) };
            page.say([point.words(), prose![", it is"]].concat());
            page.add(Block::Result(PFD.to_owned(), vec![Datum::decimal(&value)]));
            (point, value)
        }
    };
    if let Some(level) = safety::sil(&dangers.pfd, Demand::Low) {
        let band = if level == 0 { "no band of a SIL".to_owned() } else { format!("the band of SIL {level}") };
        page.say(prose![format!("For low demand, that lies in {band}.")]);
    }
    let subject = resolve::subject(system, Horizon::LongRun, &point.chosen)?.system();
    let tolerance = value.real().unwrap_or_default() * 1e-10.into();
    if let Some(found) = availability::mean_by_laws(subject, &subject.bind(&point.chosen)?, window, tolerance)? {
        let method = "a second quadrature, straight from each component's law,";
        let witness = Witness::rounded(method, found.value, found.relative() + dangers.pfd.error);
        checks.0.push(witness.confirm(&point, "the result", PFD, &value)?);
    }
    Ok(())
}

/// A table of all that is a number, and the simplified formula of the whole if it is none.
fn state_parts(all: &[Assessment], page: &mut Document) {
    let number = |figure: Option<&Figure>| {
        let found = figure.and_then(|own| Some((own.value.value()?, own.error)));
        found.map_or(Datum::Missing, |(value, error)| match value.real() {
            Some(real) if !real.is_zero() => Datum::rough(real, error.max(DIGITS_IN_TABLE)),
            _ => Datum::decimal(value),
        })
    };
    let mut table = Table::new(["block", PFD, "simplified", "share", "risk reduction", "SIL", "PFH", "spurious trips"]);
    for Assessment { name, dangers, simplified, share, spurious_trip_rate } in all {
        let dangers = dangers.as_ref().ok();
        table.rows.push(vec![
            name.as_str().into(),
            number(dangers.map(|own| &own.pfd)),
            number(simplified.as_ref().ok().map(|own| &own.pfd)),
            number(share.as_ref().filter(|_| all.len() > 1)),
            number(dangers.and_then(|own| safety::risk_reduction(&own.pfd)).as_ref()),
            dangers.and_then(|own| safety::sil(&own.pfd, Demand::Low)).map_or(Datum::Missing, Datum::from),
            number(dangers.and_then(|own| own.pfh.as_ref())),
            number(spurious_trip_rate.as_ref().ok().and_then(Option::as_ref)),
        ]);
    }
    if table.rows.iter().any(|row| row[1] != Datum::Missing) {
        page.say(prose!["In the next table, the frequencies are per hour."]);
        if table.rows.iter().any(|row| row[2] != Datum::Missing) {
            page.say(prose![
                "The simplified formulas of IEC 61508-6 are approximations, and stand there for comparison."
            ]);
        }
        page.table(without_empty_columns(table));
    }
    if let Ok(simplified) = &all[0].simplified
        && let Some(Datum::Formula(formula)) = datum(&simplified.pfd)
    {
        page.say(prose!["The simplified formulas of IEC 61508-6 give"]);
        page.add(Block::Result(PFD.to_owned(), vec![Datum::Asymptotic(formula)]));
    }
}

/// U(t) with its mean, unless it has too many teeth for a page.
fn plot(system: &System, given: &Values, window: &Window, mean: Real, page: &mut Document) {
    const MOST_POINTS: usize = 2000;
    let points = availability::plotted_window(system, given, window)
        .and_then(|window| availability::saw_tooth(system, &window.at_its_end(given)?));
    if let Some(points) = points.ok().filter(|points| (1..=MOST_POINTS).contains(&points.len())) {
        let level = [(Real::ZERO, mean), (points[points.len() - 1].0, mean)];
        let axis = format!("t, in {}", inputs::time_unit(system));
        page.plot(Plot::new(&axis, "U(t)").curve("U(t)", points).curve(PFD, level));
    }
}
