//! Availability, downtime, failure frequency and the mean times between changes.

use super::shared::{CREWS, WRITING};
use crate::measure::resolve::labels::Name;
use std::num::NonZeroUsize;

use itertools::Itertools;

use super::closed::{self, Writing};
use super::performability::constant_role;
use crate::advice::{Setting, advice};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::{Expr, Figure, Quantity, Real, Rounded, Value, Values};
use crate::error::{Error, Result, bail, shorten};
use crate::measure::availability::{self, LongRun, Routines};
use crate::measure::reliability::formula::Form;
use crate::measure::resolve::reach::Answer;
use crate::measure::resolve::{self, Horizon, Subject};
use crate::measure::system::System;
use crate::model::law::TIME;
use crate::model::{DefaultRepair, Diagram};
use crate::render::datum::Datum;
use crate::render::plot::Plot;
use crate::render::rows::{Cell, Role, Row, Rows};
use crate::render::style::Format;
use crate::report::cells::set_method;
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, group, option, refusal};
use crate::report::proven::check_digits;
use crate::report::result::Report;
use crate::report::sweep::values;

/// The availability of a system that is repaired or tested: in the long run, and where `t` has a value, at that time
/// and averaged up to it. A class with no law of its own fails at the rate `lambda`, and is repaired at the rate `mu`.
///
/// ```
/// use symrel::report::{Availability, Format, Request};
///
/// let report = Request::new(["ring:3"]).run(&Availability::new(), Format::Json)?;
/// let down_time = report.rows().next().unwrap().get("mean_down_time").unwrap();
/// assert_eq!(down_time.to_string(), "(lambda + 3*mu)/(6*mu^2)");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Availability {
    crews: Option<NonZeroUsize>,
    states: bool,
    in_time: bool,
    writing: Writing,
}

impl Availability {
    /// With each component repaired on its own.
    pub fn new() -> Self {
        Self::default()
    }

    /// With so many repair crews, which the failed components share equally.
    pub fn crews(mut self, crews: NonZeroUsize) -> Self {
        self.crews = Some(crews);
        self
    }

    /// With [`Form::Nested`], closed forms have named parts, and are as long as the computation of one value. No other
    /// form can be chosen.
    pub fn form(mut self, form: Form) -> Self {
        self.writing.form = form;
        self
    }

    /// The leading term of the unavailability is taken as these tend to zero in proportion. Each is a symbol, or one over a symbol.
    /// By default they are the failure rates of a system with repair.
    pub fn rare(mut self, rates: impl IntoIterator<Item = Expr>) -> Self {
        self.writing.rare = rates.into_iter().collect();
        self
    }

    /// Also A(t), U(t) and the mean of U up to `t`, as closed forms where `t` has no value.
    pub fn in_time(mut self) -> Self {
        self.in_time = true;
        self
    }

    /// A row for each state of a chain, with its long-run probability, in place of the measures.
    pub fn states(mut self) -> Self {
        self.states = true;
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "availability",
    about: "Availability, downtime, failure frequency and MTBF; with proof tests, PFDavg",
    examples: &[
        "availability bridge",
        "availability ring:3 --crews 1 --set lambda=1e-3,mu=0.1,t=100",
        "availability ring:3 --law 'tested(rate=lambda, interval=tau)'",
    ],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Availability> = Table {
    new: Availability::new,
    rows: &[
        CREWS.read(|availability, crews| Ok(availability.crews(crews.number()?))),
        option("states", "A row for each state of a chain, with its long-run probability").switch(Availability::states),
        option("in-time", "Also A(t) and U(t), as closed forms where t has no value").switch(Availability::in_time),
        group(&WRITING, |availability, given| Ok(Availability { writing: WRITING.read(given)?, ..availability })),
    ],
};

/// The states of a chain that a page lists unasked.
const STATES_ON_A_PAGE: usize = 12;
/// The same in JSON.
const STATES_IN_JSON: usize = 1000;

/// The names of [`LongRun::mean_times`].
const MEAN_TIMES: [Name; 3] = [
    Name::new("mean_up_time", "mean up time"),
    Name::new("mean_down_time", "mean down time"),
    Name::new("mtbf", "MTBF"),
];

impl Run for Availability {
    fn run(&self, job: &Job) -> Result<Report> {
        if self.states && (self.in_time || self.writing.is_nested()? || !self.writing.rare.is_empty()) {
            bail!(
                "a row for each state has its long-run probability, and no form in time, nested form or leading term"
            );
        }
        let mut report = Rows::default();
        let wants_teeth = job.request.plotted.is_some() && job.request.sweeps.is_empty();
        let mut teeth = Plot::new("t", "U(t)");
        let job = &job.with_options(|options| {
            options.default_repair = DefaultRepair::Always;
            options.crews = self.crews.or(options.crews);
        });
        for built in job.systems(Vec::new())? {
            let (case, ref whole) = built?;
            // A sweep over time leaves the long run as it is.
            let mut last: Option<(Values, Row)> = None;
            for point in &case.points {
                let resolution = job.resolve(case, whole, Horizon::LongRun, &values(point))?;
                let (subject, method) = (resolution.subject()?, resolution.method());
                let (values, mut row) = (subject.system().bind(&values(point))?, job.row(case, point, method));
                if self.states {
                    for (state, chance) in states(subject, &values)? {
                        let mut row = job.row(case, point, method);
                        job.quantity(row.context("state", "state", state), Name::new("probability", "P"), chance);
                        report.rows.push(row);
                    }
                    continue;
                }
                let timeless = values.without(TIME);
                let (_, steady) = match last.take().filter(|(known, _)| *known == timeless) {
                    Some(known) => last.insert(known),
                    None => last.insert((timeless, long_run(job, case, whole, subject, &values, &self.writing)?)),
                };
                let is_hidden = constant_role(case, point) == Role::Data;
                if steady.get("lower").is_some() {
                    set_method(&mut row, "bounds");
                }
                let context = row.cells.len();
                for cell in &steady.cells {
                    row.add(
                        if is_hidden && cell.role == Role::Result { Role::Data } else { cell.role },
                        &cell.key,
                        &cell.label,
                        cell.datum.clone(),
                    );
                }
                row.spreads.extend(steady.spreads.iter().cloned());
                row.remarks.extend(steady.remarks.iter().cloned());
                if self.in_time || values.has(TIME) {
                    in_time(job, case, &mut row, subject, &values)?;
                }
                if values.has(TIME) && is_about_a_mission(whole, &values) {
                    lead_with_mission(&mut row.cells[context..]);
                }
                report.rows.push(row);
            }
            if wants_teeth {
                let mean = report.rows.last().and_then(|row| row.get("mean_unavailability")?.real());
                teeth = add_saw_tooth(teeth, job, case, whole, mean)?;
            }
        }
        if wants_teeth {
            return Ok(job.report(report, vec![teeth]));
        }
        let in_time = job.options.swept.iter().any(|name| name == TIME);
        job.finish(
            report,
            if in_time { &["point_unavailability", "mean_unavailability"] } else { &["unavailability", "probability"] },
        )
    }
}

fn states(subject: Subject, values: &Values) -> Result<Vec<(String, Figure)>> {
    let Subject::Chain(chain, system) = subject else {
        bail!(
            "only a chain has states to list, and a system whose components are all tied together by spares, crews or causes"
        )
    };
    availability::chain::states(chain, values, system.limits())
}

fn add(job: &Job, row: &mut Row, name: Name, figure: Option<Figure>) {
    if let Some(figure) = figure {
        let exact_key = name.key_of("exact");
        job.quantity(row, name, figure);
        // Only a symbol can stand before both a fraction and its decimal.
        if name.label.contains(' ') {
            for cell in row.cells.iter_mut().filter(|cell| cell.key == exact_key) {
                cell.role = Role::Data;
            }
        }
    }
}

/// Whether a time that is given is the point of the question. Under proof tests it is the life that PFDavg is taken
/// over, and where something is never mended, the long run only says that it has failed.
fn is_about_a_mission(system: &System, values: &Values) -> bool {
    availability::is_tested(system, values) || system.problem.never_repaired(values).next().is_some()
}

/// Puts the mean up to t first, then the results at t, and then those of the long run.
fn lead_with_mission(cells: &mut [Cell]) {
    cells.sort_by_key(|cell| (!cell.key.starts_with("mean_unavailability"), !cell.key.starts_with("point_")));
}

/// Says which components are never mended, since one such can decide the long run.
fn note_upkeep(job: &Job, case: &Case, system: &System, values: &Values) {
    let lost = system.problem.never_repaired(values).map(|symbol| format!("`{symbol}`")).join(", ");
    if !lost.is_empty() && !matches!(system.model.diagram, Diagram::Chain(_)) {
        let clause = format!("nothing repairs {}, so in the long run what fails there stays down", shorten(&lost));
        job.note_on(case, advice![clause.as_str(), "; for repair, use ", Setting::RepairableLaw]);
        job.assume_silently(case, [clause]);
    }
    if system.problem.laws(values).count() < system.problem.inputs.len() {
        job.assume(
            case,
            "a component with a fixed probability never changes its state, so it adds no failures to the frequency",
        );
    }
}

/// The cells of the long run. `whole` is the system as it was given.
fn long_run(
    job: &Job,
    case: &Case,
    whole: &System,
    subject: Subject,
    values: &Values,
    writing: &Writing,
) -> Result<Row> {
    let system = subject.system();
    note_upkeep(job, case, whole, values);
    job.assume_silently(case, ["the hours down a year are 8760 times the unavailability"]);
    let form = if writing.is_nested()? { Form::Nested } else { Form::Auto };
    let (mut row, found) = (Row::default(), availability::long_run(subject, values, Some(job.wanted()), form));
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
    // The states of a dynamic module have no names that the user knows.
    let given = whole.problem.chain.as_deref().filter(|_| whole.problem.coupling.modules.is_empty());
    let size = given.map_or(usize::MAX, |chain| chain.states.len());
    let is_shown = size <= STATES_ON_A_PAGE && job.is_single() && matches!(job.format, Format::Page(_));
    if (is_shown || size <= STATES_IN_JSON && matches!(job.format, Format::Json))
        && (formula.is_none() || !writing.is_nested()?)
        && let Some(states) = job.within_reach(case, "the probability of each state", states(subject, values))?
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

fn in_time(job: &Job, case: &Case, row: &mut Row, subject: Subject, values: &Values) -> Result<()> {
    let system = subject.system();
    if job.format.is_numeric_code()
        && let Some(Routines { point, mean }) = availability::routines(subject, values)?
    {
        row.result("point_availability", "A(t)", point.up).result("point_unavailability", "U(t)", point.down);
        row.result("mean_unavailability", "mean U up to t", mean);
        return Ok(());
    }
    let (before, is_proven) = (row.cells.len(), row.get("lower").is_some());
    let point = match job.within_reach(case, "A(t)", availability::point(subject, values, job.wanted()))? {
        Some(Answer::Exact(point)) => Some(point),
        Some(Answer::Proven(point)) => {
            job.proven(row, Name::new("point_availability", "A(t)"), point.up);
            job.proven(row, Name::new("point_unavailability", "U(t)"), point.down);
            None
        }
        None => None,
    };
    add(job, row, Name::new("point_availability", "A(t)"), point.as_ref().map(|point| point.up.clone()));
    add(job, row, Name::new("point_unavailability", "U(t)"), point.as_ref().map(|point| point.down.clone()));
    if matches!(row.get("point_availability"), Some(Datum::Formula(_)))
        && let Some(transform) = availability::transform(subject, values)?
    {
        closed::transform(job, row, Name::new("point_availability_laplace_transform", "A(t)"), &transform);
    }
    let mean = match point {
        Some(point) if values.apply(&Expr::symbol(TIME)).is_zero() => Ok(point.down),
        _ if is_proven || row.get("point_availability_lower").is_some() => {
            Err(Error::limit("it takes hundreds of exact solutions"))
        }
        _ => availability::mean_unavailability(subject, values),
    };
    // With nothing else to show, a limit is the answer.
    let mean = if row.cells.len() == before && row.get("availability").is_none() {
        Some(mean?)
    } else {
        job.within_reach(case, "the mean up to t", mean)?
    };
    add(
        job,
        row,
        Name::new(
            "mean_unavailability",
            if availability::is_tested(system, values) { "PFDavg up to t" } else { "mean U up to t" },
        ),
        mean,
    );
    Ok(())
}

/// Adds a model's U(t) from zero to `t`, with its mean.
fn add_saw_tooth(plot: Plot, job: &Job, case: &Case, whole: &System, mean: Option<Real>) -> Result<Plot> {
    let system = resolve::subject(whole, Horizon::LongRun, &Values::new())?.system();
    let values = system.bind(&Values::new())?;
    if !values.has(TIME) {
        return Err(Error::input("a plot needs a time to run up to, or a sweep")
            .advise(advice!["add ", Setting::values_for([TIME])]));
    }
    let (points, name) = (availability::saw_tooth(system, &values)?, &case.source.name);
    let level = mean.zip(points.last()).map(|(mean, &(end, _))| [(Real::ZERO, mean), (end, mean)]);
    let [own, average] = if job.cases().len() == 1 {
        ["U(t)".to_owned(), "mean".to_owned()]
    } else {
        [name.clone(), format!("{name}, mean")]
    };
    Ok(plot.curve(&own, points).curve(&average, level.into_iter().flatten()))
}
