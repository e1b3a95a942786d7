//! The system signature and the survival signature.

use crate::algebra::{BigRational, PublicForm, Rational};
use crate::error::Result;
use crate::measure::structure::counts;
use crate::model::DynamicModules;
use crate::render::datum::Datum;
use crate::render::rows::Rows;
use crate::report::command::Run;
use crate::report::job::Job;
use crate::report::options::{Declaration, Formats, Table, option, refusal};
use crate::report::result::Report;

/// The system signature: for each k, the chance that the k-th failure is the fatal one.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Signature {
    survival: bool,
}

impl Signature {
    /// The system signature.
    pub fn new() -> Self {
        Self::default()
    }

    /// The survival signature instead: the chance of being up, by the working components of each class.
    pub fn survival(mut self) -> Self {
        self.survival = true;
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "signature",
    about: "The system signature, or the survival signature",
    examples: &["signature bridge", "signature ring:3 --fail links,nodes --from 0 --to 1 --survival"],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Data,
    refuses: &[refusal::CHAINS, refusal::REWARDS, refusal::COMMON_CAUSES, &["dependent-order"]],
};

static OPTIONS: Table<Signature> = Table {
    new: Signature::new,
    rows: &[option("survival", "The chance of being up, by the number of working components in each class")
        .switch(Signature::survival)],
};

impl Run for Signature {
    fn run(&self, job: &Job) -> Result<Report> {
        let job = &job.with_options(|options| options.dynamic_modules = DynamicModules::Opaque);
        let mut report = Rows::default();
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            system.without_coupling("a signature")?;
            let counts = if self.survival { counts::state_counts(&system) } else { counts::pooled_counts(&system) }?;
            let mut add = |place: Vec<(String, String, usize)>, [key, label]: [&str; 2], share: BigRational| {
                let share = Rational::from_public(&share);
                let mut row = job.row(case, &case.points[0], system.method());
                for (key, label, count) in place {
                    row.context(&key, &label, count);
                }
                row.result("exact", label, share.clone()).result(key, label, Datum::Decimal(share));
                report.rows.push(row);
            };
            if self.survival {
                job.note("combinations with which the system is never up are left out");
                for ((failures, _), share) in counts.counts.iter().zip(counts.survival_signature()) {
                    let working = counts.classes.iter().zip(failures).map(|((class, members), failed)| {
                        (format!("up_{class}"), format!("{class} up"), members - failed)
                    });
                    add(working.collect(), ["survival", "survival signature"], share);
                }
            } else {
                for (share, failure) in counts.signature().into_iter().zip(1..) {
                    add(
                        vec![("failure".to_owned(), "fatal failure".to_owned(), failure)],
                        ["probability", "signature"],
                        share,
                    );
                }
            }
        }
        job.finish(report, &["probability", "survival"])
    }
}
