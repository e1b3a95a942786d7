//! The cells of the long run.

use itertools::Itertools;

use super::cells::add;
use crate::advice::{Setting, advice};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::{Figure, Quantity, Rounded, Value, Values};
use crate::error::{Result, bail, shorten};
use crate::measure::availability::{self, Basis, LongRun};
use crate::measure::reliability::formula::Form;
use crate::measure::resolve::Subject;
use crate::measure::resolve::labels::Name;
use crate::measure::safety::assumptions::of_unfound_failures;
use crate::measure::system::System;
use crate::model::Diagram;
use crate::model::Law;
use crate::model::law::Rule;
use crate::model::law::TIME;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::commands::closed::Writing;
use crate::report::job::{Case, Job};
use crate::report::proven::check_digits;

/// The states of a chain that a page lists unasked.
const STATES_ON_A_PAGE: usize = 12;
/// The same in JSON.
const STATES_IN_JSON: usize = 1000;

/// The names of [`LongRun::mean_times`].
pub(super) const MEAN_TIMES: [Name; 3] = [
    Name::new("mean_up_time", "mean up time"),
    Name::new("mean_down_time", "mean down time"),
    Name::new("mtbf", "MTBF"),
];

/// The long-run probability of each state. Where modules have a chain each, a state's name starts with its module's.
pub(super) fn states(basis: &Basis, values: &Values) -> Result<Vec<(String, Figure)>> {
    let Some(subject) = basis.subject() else {
        bail!("this system is solved without a chain, so it has no states to list")
    };
    let (system, mut all) = (subject.system(), Vec::new());
    if let Subject::Chain(chain, _) = subject {
        return availability::chain::states(chain, values, system.limits());
    }
    for module in &system.problem.coupling.modules {
        let law = system.problem.laws(values).find(|(symbol, _)| **symbol == module.symbol);
        let Some((_, Law(Rule::Chain(chain)))) = law else { continue };
        let own = availability::chain::states(chain, values, system.limits())?;
        all.extend(own.into_iter().map(|(state, chance)| (format!("{}: {state}", module.name), chance)));
    }
    if all.is_empty() {
        bail!("only a chain has states to list, and so have parts that spares, crews or common causes tie together");
    }
    Ok(all)
}

/// Whether a time that is given is the point of the question. Under proof tests it is the life that PFDavg is taken
/// over, and where something is never mended, the long run only says that it has failed.
pub(super) fn is_about_a_mission(system: &System, values: &Values) -> bool {
    availability::is_tested(system, values) || system.problem.never_repaired(values).next().is_some()
}

/// Says which components are never mended, since one such can decide the long run.
fn note_upkeep(job: &Job, case: &Case, system: &System, values: &Values) {
    let lost = system.problem.never_repaired(values).map(|symbol| format!("`{symbol}`")).join(", ");
    if !lost.is_empty() && !matches!(system.model.diagram, Diagram::Chain(_)) {
        let clause = format!("nothing repairs {}, so in the long run what fails there stays down", shorten(&lost));
        job.note_on(case, advice![clause.as_str(), "; for repair, use ", Setting::RepairableLaw]);
        job.assume_silently(case, [clause]);
    }
    if let Some(clause) = of_unfound_failures(system, values) {
        job.assume(case, clause);
    }
    if system.problem.laws(values).count() < system.problem.inputs.len() {
        job.assume(
            case,
            "a component with a fixed probability never changes its state, so it adds no failures to the frequency",
        );
    }
}

/// The cells of the long run. `whole` is the system as it was given.
pub(super) fn long_run(
    job: &Job,
    case: &Case,
    whole: &System,
    basis: &Basis,
    values: &Values,
    writing: &Writing,
) -> Result<Row> {
    let system = basis.system();
    note_upkeep(job, case, whole, values);
    job.assume_silently(case, ["the hours down a year are 8760 times the unavailability"]);
    let form = if writing.is_nested()? { Form::Nested } else { Form::Auto };
    let (mut row, found) = (Row::default(), basis.long_run(values, Some(job.wanted()), form));
    let found = if values.has(TIME) { job.within_reach(case, "the long run", found)? } else { Some(found?) };
    let Some(found @ LongRun { up, down, frequency, .. }) = &found else { return Ok(row) };
    if found.is_proven && writing.rare.is_empty() {
        return proven(job, case, found);
    }
    let is_tested = availability::is_tested(system, values);
    let [up_label, down_label] = match (is_tested, values.has(TIME) && is_about_a_mission(whole, values)) {
        (true, true) => ["long-run A", "long-run PFDavg"],
        (true, false) => ["A", "PFDavg"],
        (false, true) => ["long-run A", "long-run U"],
        (false, false) => ["A", "U"],
    };
    add(job, &mut row, Name::new("availability", up_label), Some(up.clone()));
    add(job, &mut row, Name::new("unavailability", down_label), Some(down.clone()));
    let formula = if let Quantity::Symbolic(formula) = &down.value { Some(formula) } else { None };
    writing.leading_term(job, &mut row, Name::new("unavailability_leading_term", "U"), system, values, formula)?;
    if is_tested
        && let Some(rough) =
            job.within_reach(case, "the first-order formula", availability::first_order(system, values))?
    {
        // As a number it is no exact result, even where it is a short fraction.
        let value = match rough.value {
            Quantity::Number(value) => value.real().map_or(value, Value::Approximate).into(),
            closed => closed,
        };
        add(
            job,
            &mut row,
            Name::new("first_order_unavailability", &format!("{down_label} to first order")),
            Some(Figure::full(value)),
        );
    }
    add(job, &mut row, Name::new("downtime_per_year", "hours down a year"), found.downtime());
    add(job, &mut row, Name::new("failure_frequency", "failure frequency"), frequency.clone());
    for (name, mean) in MEAN_TIMES.into_iter().zip(found.mean_times()) {
        add(job, &mut row, name, mean);
    }
    if frequency.is_none() {
        job.note_on(case, "the failure frequency and the mean times are left out: they are not given under negation, or where tests take time or are not perfect");
    } else if found.comes_to_rest() {
        job.note_on(
            case,
            "the system does not go on failing in the long run, so it has no mean up time and no mean down time",
        );
    }
    // Only the states that the user has written are listed unasked.
    let given = whole.problem.chain.as_deref().filter(|_| whole.problem.coupling.modules.is_empty());
    let size = given.map_or(usize::MAX, |chain| chain.states.len());
    let is_shown = size <= STATES_ON_A_PAGE && job.is_single() && matches!(job.format, Format::Page(_));
    if (is_shown || size <= STATES_IN_JSON && matches!(job.format, Format::Json))
        && (formula.is_none() || !writing.is_nested()?)
        && let Some(states) = job.within_reach(case, "the probability of each state", states(basis, values))?
    {
        let datum = |chance: Figure| match chance.value {
            Quantity::Number(value) => job.decimal(&Figure { value, error: chance.error }),
            closed => closed.into(),
        };
        let states = Vec::from_iter(states.into_iter().map(|(state, chance)| (state, datum(chance))));
        if is_shown {
            for (state, chance) in &states {
                row.result(&format!("state {state}"), &format!("state {state}"), chance.clone());
            }
        }
        row.add(Role::Json, "state_probabilities", "states", Datum::Record(states));
    }
    Ok(row)
}

/// The cells of a long run whose digits are proved.
fn proven(job: &Job, case: &Case, found: &LongRun) -> Result<Row> {
    let bracket = |figure: &Figure| {
        let value = figure.value.value()?.real().filter(|_| figure.error.is_finite())?;
        Some(Bracket::from(Rounded { value, error: value * (figure.error * (1.0 + 1e-9)).into() }))
    };
    let [up, down] = [&found.up, &found.down].map(|side| bracket(side).unwrap_or(Bracket::PROBABILITY));
    check_digits(&[("A", up), ("U", down)])?;
    let mut row = Row::default();
    job.proven(&mut row, Name::main("availability", "A"), up);
    let others = [
        (Name::new("unavailability", "U"), Some(found.down.clone())),
        (Name::new("downtime_per_year", "hours down a year"), found.downtime()),
        (Name::new("failure_frequency", "failure frequency"), found.frequency.clone()),
    ];
    for (name, figure) in others.into_iter().chain(MEAN_TIMES.into_iter().zip(found.mean_times())) {
        if let Some(bracket) = figure.as_ref().and_then(bracket) {
            job.proven(&mut row, name, bracket);
        }
    }
    if found.frequency.is_none() {
        job.note_on(case, "the failure frequency and the mean times are left out: they are proved only in networks whose links are mostly two-way, and that share no components");
    }
    Ok(row)
}
