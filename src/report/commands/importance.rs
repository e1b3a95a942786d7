//! The importance of each component.

use crate::algebra::{Figure, Quantity, Value};
use crate::error::Result;
use crate::measure::availability;
use crate::measure::resolve::labels::Name;
use crate::measure::resolve::reach::Answer;
use crate::measure::structure::importance::{self, Measures};
use crate::measure::structure::importance_bounds::{self, ProvenImportance};
use crate::model::DefaultRepair;
use crate::render::datum::Datum;
use crate::render::rows::{Row, Rows};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::Job;
use crate::report::options::{Declaration, Formats, Table, option, refusal};
use crate::report::proven::check_digits;
use crate::report::result::Report;
use crate::report::sweep::values;

/// A row for each component, with its Birnbaum, criticality, Fussell–Vesely, RAW and RRW importances.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Importance {
    exact: bool,
}

impl Importance {
    /// Numbers where all symbols have values, and else closed forms. Where components are repaired they are about the
    /// availability: at the time `t`, or with no time in the long run.
    pub fn new() -> Self {
        Self::default()
    }

    /// Exact fractions in place of decimals.
    pub fn exact(mut self) -> Self {
        self.exact = true;
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "importance",
    about: "Birnbaum, criticality, Fussell–Vesely, RAW and RRW of every component",
    examples: &["importance bridge --set p=0.9", "importance bridge"],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Importance> =
    Table { new: Importance::new, rows: &[option("exact", "Exact fractions").switch(Importance::exact)] };

impl Run for Importance {
    fn run(&self, job: &Job) -> Result<Report> {
        let mut report = Rows::default();
        let job = &job.with_options(|options| options.default_repair = DefaultRepair::InTheLongRun);
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            job.note_modules(case, &system);
            let method = system.method();
            for point in &case.points {
                let (settled, labels) = job.settled(case, &system, &values(point))?;
                let answer = match self.exact {
                    true => Answer::Exact(Figure::full(importance::exact_importance(&system, settled.exact()?)?)),
                    false => importance_bounds::answer(&system, &settled.values, job.wanted(), Measures::All)?,
                };
                let row_of = |component: &str| {
                    let mut row = job.row(case, point, method);
                    row.context("component", "component", component).context("measure", "measure", labels.up.key);
                    row
                };
                let Figure { value: all, error } = match answer {
                    Answer::Exact(figure) => figure,
                    Answer::Proven(all) => {
                        job.note_on(case, "Fussell–Vesely is left out: the minimal cuts are out of reach");
                        report.rows.extend(proven(job, &all, row_of)?);
                        continue;
                    }
                };
                for found in all {
                    let mut row = row_of(&found.component);
                    if !system.problem.is_coherent {
                        job.note_on(case, "under negation, Birnbaum's may be negative, and criticality and Fussell–Vesely are left out");
                    } else if found.criticality.is_none() {
                        job.note_on(case, "the system never fails here, so the measures relative to Q are undefined");
                    } else if found.fussell_vesely.is_none() {
                        job.note_on(case, "Fussell–Vesely is left out: the minimal cuts are out of reach");
                    }
                    let measures = [
                        ("birnbaum", "Birnbaum", Some(found.birnbaum)),
                        ("criticality", "criticality", found.criticality),
                        ("fussell_vesely", "Fussell–Vesely", found.fussell_vesely),
                        ("raw", "RAW", found.raw),
                        ("rrw", "RRW", found.rrw),
                    ];
                    for (key, label, quantity) in
                        measures.into_iter().filter_map(|(key, label, quantity)| Some((key, label, quantity?)))
                    {
                        match quantity {
                            Quantity::Number(value)
                                if self.exact && value.exact().is_some() && matches!(job.format, Format::Json) =>
                            {
                                row.result(key, label, Datum::decimal(&value)).data(&format!("{key}_exact"), value)
                            }
                            Quantity::Number(value @ Value::Approximate(_)) => row.result(
                                key,
                                label,
                                job.decimal(&Figure { value, error: error + 2.0 * settled.error }),
                            ),
                            // Each component's chance is a quotient of rates, which the polynomials left unreduced.
                            Quantity::Symbolic(formula) if settled.is_long_run && formula.parts.is_empty() => {
                                row.result(key, label, Quantity::from(availability::tidy(formula.body)))
                            }
                            other => row.result(key, label, other),
                        };
                    }
                    report.rows.push(row);
                }
            }
        }
        job.finish(report, &["birnbaum"])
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
        let measures = [
            ("birnbaum", "Birnbaum", Some(found.birnbaum)),
            ("criticality", "criticality", found.criticality),
            ("raw", "RAW", found.raw),
            ("rrw", "RRW", found.rrw),
        ];
        for (key, label, bracket) in measures {
            if let Some(bracket) = bracket {
                job.proven(&mut row, Name::new(key, label), bracket);
            }
        }
        row
    };
    Ok(all.iter().map(row).collect())
}
