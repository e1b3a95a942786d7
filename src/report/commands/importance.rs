//! The importance of each component.

use crate::algebra::{Figure, Quantity, Value};
use crate::error::Result;
use crate::measure::importance;
use crate::model::law::TIME;
use crate::render::datum::Datum;
use crate::render::rows::Rows;
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::Job;
use crate::report::result::Report;
use crate::report::sweep::values;

/// A row for each component, with its Birnbaum, criticality, Fussell–Vesely, RAW and RRW importances.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Importance {
    exact: bool,
}

impl Importance {
    /// Numbers where all symbols have values, and else closed forms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Exact fractions in place of decimals.
    pub fn exact(mut self) -> Self {
        self.exact = true;
        self
    }
}

impl Run for Importance {
    fn run(&self, job: &Job) -> Result<Report> {
        let mut report = Rows::default();
        for (case, system) in job.cases.iter().zip(job.systems(Vec::new())?) {
            job.note_modules(case, &system);
            for point in &case.points {
                let values = values(point);
                let Figure { value: all, error } = match self.exact {
                    true => Figure::full(importance::exact_importance(&system, &values)?),
                    false => importance::importance(&system, &values)?,
                };
                let timed = system.bind(&values)?.has(TIME);
                let measure = if timed { job.sides(case, &system, &values)?.measure } else { "reliability" };
                for found in all {
                    let mut row = job.row(case, point, system.method());
                    row.context("component", "component", found.component).context("measure", "measure", measure);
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
                            Quantity::Number(value @ Value::Approximate(_)) => {
                                row.result(key, label, job.decimal(&Figure { value, error }))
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
