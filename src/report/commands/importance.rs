//! The importance of each component.

use std::cmp::Ordering;

use crate::advice::{Setting, advice};
use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::number::real::Rounding;
use crate::algebra::{Figure, Formula, Quantity, Real, Value, Values};
use crate::error::{Error, Result, bail};
use crate::measure::availability;
use crate::measure::availability::tied_importance::{self, About};
use crate::measure::resolve::labels::{AVAILABILITY, Labels, Name};
use crate::measure::resolve::reach::Answer;
use crate::measure::resolve::{Horizon, SolvedBy};
use crate::measure::structure::event_sets::Grouping;
use crate::measure::structure::importance::{self, Fallback, Measures};
use crate::measure::structure::importance_bounds::{self, ProvenImportance};
use crate::measure::system::System;
use crate::model::DefaultRepair;
use crate::model::law::TIME;
use crate::render::datum::Datum;
use crate::render::rows::{Row, Rows};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, choice, option, refusal};
use crate::report::proven::check_digits;
use crate::report::result::Report;
use crate::report::sweep::values;

/// The importance that rows are sorted by, from the greatest down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SortBy {
    /// Birnbaum's.
    Birnbaum,
    /// The criticality.
    Criticality,
    /// Fussell–Vesely.
    FussellVesely,
    /// The risk achievement worth.
    Raw,
    /// The risk reduction worth.
    Rrw,
}

/// The measures in the order of [`SortBy`].
const MEASURES: [Name; 5] = [
    Name::new("birnbaum", "Birnbaum"),
    Name::new("criticality", "criticality"),
    Name::new("fussell_vesely", "Fussell–Vesely"),
    Name::new("raw", "RAW"),
    Name::new("rrw", "RRW"),
];

/// A row for each component, with its Birnbaum, criticality, Fussell–Vesely, RAW and RRW importances.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Importance {
    exact: bool,
    mean: bool,
    sort: Option<SortBy>,
    group: Option<Grouping>,
}

impl Importance {
    /// Numbers where all symbols have values, and else closed forms. Where components are repaired they are about the
    /// availability: at the time `t`, or with no time in the long run. Under proof tests and with no time, they are
    /// about PFDavg.
    pub fn new() -> Self {
        Self::default()
    }

    /// Exact fractions in place of decimals.
    pub fn exact(mut self) -> Self {
        self.exact = true;
        self
    }

    /// About the mean unavailability: up to `t`, or else over the longest life of a channel, or else in the long run.
    pub fn mean(mut self) -> Self {
        self.mean = true;
        self
    }

    /// With the most important rows first. Every symbol then needs a value.
    pub fn sort(mut self, by: SortBy) -> Self {
        self.sort = Some(by);
        self
    }

    /// A row for each set of failures, which has no Fussell–Vesely importance.
    pub fn group(mut self, by: Grouping) -> Self {
        self.group = Some(by);
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "importance",
    about: "Birnbaum, criticality, Fussell–Vesely, RAW and RRW of every component",
    examples: &["importance bridge --set p=0.9 --sort birnbaum", "importance bridge"],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Importance> = Table {
    new: Importance::new,
    rows: &[
        option("exact", "Exact fractions").switch(Importance::exact),
        option("mean", "About the mean unavailability up to t, and not that at t").switch(Importance::mean),
        option("sort", "The most important rows first, by this measure").one_of(
            "MEASURE",
            &[
                choice("birnbaum", "", |importance| importance.sort(SortBy::Birnbaum)),
                choice("criticality", "", |importance| importance.sort(SortBy::Criticality)),
                choice("fussell-vesely", "", |importance| importance.sort(SortBy::FussellVesely)),
                choice("raw", "", |importance| importance.sort(SortBy::Raw)),
                choice("rrw", "", |importance| importance.sort(SortBy::Rrw)),
            ],
        ),
        option("group", "A row for each set of failures").one_of(
            "BY",
            &[
                choice(
                    "component",
                    "A component's own failures, with the common causes that it shares",
                    |importance| importance.group(Grouping::Component),
                ),
                choice("cause", "The independent failures of a class, or the shared ones of a group", |importance| {
                    importance.group(Grouping::Cause)
                }),
            ],
        ),
    ],
};

/// The importances of one point.
struct Found {
    answer: Answer<Vec<Figure<importance::Importance>>, Vec<ProvenImportance>>,
    labels: Labels,
    method: SolvedBy,
    /// Whether they are taken at the components' long-run chances.
    is_settled: bool,
}

/// The importances for the mean unavailability.
pub(super) fn of_mean(
    job: &Job,
    case: &Case,
    system: &System,
    values: &Values,
    measures: Measures,
) -> Result<Figure<Vec<importance::Importance>>> {
    system.without_dependence("importance measures")?;
    let subject = job.resolve(case, system, Horizon::LongRun, values)?.subject()?.system();
    let values = subject.bind(values)?;
    availability::importance(subject, &values, &job.window(case, system, &values)?, measures)
}

impl Run for Importance {
    fn run(&self, job: &Job) -> Result<Report> {
        if self.group.is_some() && self.sort == Some(SortBy::FussellVesely) {
            bail!("a set of failures has no Fussell–Vesely importance to sort by");
        }
        let mut report = Rows::default();
        let repair = if self.mean { DefaultRepair::Always } else { DefaultRepair::InTheLongRun };
        let job = &job.with_options(|options| options.default_repair = repair);
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            let key = if self.group == Some(Grouping::Cause) { "cause" } else { "component" };
            for point in &case.points {
                let Found { answer, labels, is_settled, method } = self.find(job, case, &system, &values(point))?;
                let row_of = |name: &str| {
                    let mut row = job.row(case, point, method);
                    row.context(key, key, name).context("measure", "measure", labels.up.key);
                    row
                };
                let mut rows = Vec::new();
                match answer {
                    Answer::Exact(all) => {
                        for found in all {
                            self.note_gaps(job, case, &system, method, &found.value);
                            let mut row = row_of(&found.value.component);
                            self.fill(job, &mut row, found, if is_settled { tidied } else { Quantity::Symbolic });
                            rows.push(row);
                        }
                    }
                    Answer::Proven(all) => {
                        job.note_on(case, "Fussell–Vesely is left out: the minimal cuts are out of reach");
                        rows = proven(job, &all, row_of)?;
                    }
                }
                self.sort.map(|by| sort(&mut rows, MEASURES[by as usize])).transpose()?;
                report.rows.extend(rows);
            }
        }
        job.finish(report, &["birnbaum"])
    }
}

/// Each row with the error of all, and with `more`.
fn each(all: Figure<Vec<importance::Importance>>, more: f64) -> Vec<Figure<importance::Importance>> {
    all.value.into_iter().map(|value| Figure { value, error: all.error + more }).collect()
}

/// Each component's long-run chance is a quotient of rates, which the polynomials have left unreduced.
fn tidied(formula: Formula) -> Quantity {
    if formula.parts.is_empty() { availability::tidy(formula.body).into() } else { Quantity::Symbolic(formula) }
}

/// From the greatest down. Rows that are alike to 12 digits keep their order.
fn sort(rows: &mut [Row], by: Name) -> Result<()> {
    if rows.iter().any(|row| matches!(row.get(by.key), Some(Datum::Formula(_)))) {
        return Err(Error::input("formulas cannot be sorted")
            .advise(advice!["give every symbol a value, with ", Setting::Values(None)]));
    }
    let size = |row: &Row| {
        let number = row.get(by.key).and_then(Datum::real).or_else(|| Some(row.spread(by.key)?.within.lower));
        let is_infinite = matches!(row.get(by.key), Some(Datum::Infinite { .. }));
        (is_infinite, number.map(|number: Real| number.rounded(DIGITS, Rounding::Nearest)))
    };
    rows.sort_by(|a, b| size(b).partial_cmp(&size(a)).unwrap_or(Ordering::Equal));
    Ok(())
}

impl Importance {
    fn find(&self, job: &Job, case: &Case, system: &System, values: &Values) -> Result<Found> {
        let (measures, all) = (self.group.map_or(Measures::All, Measures::Grouped), system.bind(values)?);
        // With no time, chances that settle give the long run by themselves, also as formulas.
        let is_over_time = if all.has(TIME) { self.mean } else { availability::is_tested(system, &all) };
        if is_over_time && self.exact {
            bail!("a mean over time is no fraction, so its importances cannot be exact");
        }
        if tied_importance::applies(system, &all) {
            return self.of_tied(job, case, system, &all);
        }
        job.note_modules(case, system);
        let method = SolvedBy::Structure(system.method());
        if is_over_time {
            let answer = Answer::Exact(each(of_mean(job, case, system, values, measures)?, 0.0));
            return Ok(Found { answer, labels: AVAILABILITY, method, is_settled: false });
        }
        let (settled, labels) = job.settled(case, system, values)?;
        let answer = match measures {
            _ if self.exact => {
                Answer::Exact(Figure::full(importance::exact_importance(system, settled.exact()?, measures)?))
            }
            Measures::Grouped(_) => {
                Answer::Exact(importance::importance(system, &settled.values, measures, Fallback::None)?)
            }
            _ => importance_bounds::answer(system, &settled.values, job.wanted(), measures)?,
        };
        let answer = match answer {
            Answer::Exact(all) => Answer::Exact(each(all, 2.0 * settled.error)),
            Answer::Proven(all) => Answer::Proven(all),
        };
        Ok(Found { answer, labels, method, is_settled: settled.is_long_run })
    }

    /// Where spares, crews or causes tie repaired components together. `values` are complete.
    fn of_tied(&self, job: &Job, case: &Case, system: &System, values: &Values) -> Result<Found> {
        let is_at_a_time = values.has(TIME) && !self.mean;
        job.resolve(case, system, if is_at_a_time { Horizon::AtATime } else { Horizon::LongRun }, values)?;
        if self.sort == Some(SortBy::FussellVesely) {
            bail!("parts that depend on one another have no Fussell–Vesely importance to sort by");
        }
        job.assume(case, tied_importance::MEANING);
        let window = if is_at_a_time { None } else { Some(job.window(case, system, values)?) };
        let rows = About { window: window.as_ref(), values, is_exact: self.exact }.importance(system, self.group)?;
        Ok(Found { answer: Answer::Exact(rows), labels: AVAILABILITY, method: SolvedBy::Markov, is_settled: true })
    }

    fn note_gaps(&self, job: &Job, case: &Case, system: &System, method: SolvedBy, found: &importance::Importance) {
        if !system.problem.is_coherent {
            job.note_on(
                case,
                "under negation, Birnbaum's may be negative, and criticality and Fussell–Vesely are left out",
            );
        } else if found.criticality.is_none() {
            job.note_on(case, "the system never fails here, so the measures relative to Q are undefined");
        } else if found.fussell_vesely.is_none() && self.group.is_none() && method != SolvedBy::Markov {
            job.note_on(case, "Fussell–Vesely is left out: the minimal cuts are out of reach");
        }
    }

    fn fill(&self, job: &Job, row: &mut Row, found: Figure<importance::Importance>, write: fn(Formula) -> Quantity) {
        let Figure { value: found, error } = found;
        let quantities = [Some(found.birnbaum), found.criticality, found.fussell_vesely, found.raw, found.rrw];
        for (Name { key, label, .. }, quantity) in MEASURES.into_iter().zip(quantities) {
            match quantity {
                Some(Quantity::Number(value))
                    if self.exact && value.exact().is_some() && matches!(job.format, Format::Json) =>
                {
                    row.result(key, label, Datum::decimal(&value)).data(&format!("{key}_exact"), value)
                }
                Some(Quantity::Number(value @ Value::Approximate(_))) => {
                    row.result(key, label, job.decimal(&Figure { value, error }))
                }
                Some(Quantity::Symbolic(formula)) => row.result(key, label, write(formula)),
                Some(other) => row.result(key, label, other),
                None => continue,
            };
        }
    }
}

/// A row for each component. The most important one must have an answer.
fn proven(job: &Job, all: &[ProvenImportance], row_of: impl Fn(&str) -> Row) -> Result<Vec<Row>> {
    let first = all.iter().reduce(|a, b| if b.birnbaum.lower > a.birnbaum.lower { b } else { a });
    first
        .map(|first| check_digits(&[(&format!("the Birnbaum importance of `{}`", first.component), first.birnbaum)]))
        .transpose()?;
    let row = |found: &ProvenImportance| {
        let mut row = row_of(&found.component);
        let brackets = [Some(found.birnbaum), found.criticality, None, found.raw, found.rrw];
        for (name, bracket) in MEASURES.into_iter().zip(brackets) {
            if let Some(bracket) = bracket {
                job.proven(&mut row, name, bracket);
            }
        }
        row
    };
    Ok(all.iter().map(row).collect())
}
