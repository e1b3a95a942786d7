//! The system signature and the survival signature.

use crate::algebra::{BigRational, PublicForm, Rational};
use crate::error::Result;
use crate::measure::resolve::labels::Name;
use crate::measure::structure::counts;
use crate::model::DynamicModules;
use crate::render::datum::Datum;
use crate::render::rows::{Row, Rows};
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
            let start = || job.row(case, &case.points[0], system.method());
            if self.survival {
                job.note("combinations with which the system is never up are left out");
                for ((failures, _), share) in counts.counts.iter().zip(counts.survival_signature()) {
                    let mut row = start();
                    for ((class, members), failed) in counts.classes.iter().zip(failures) {
                        row.context(&format!("up_{class}"), &format!("{class} up"), members - failed);
                    }
                    report.rows.push(with_share(row, Name::main("survival", "survival signature"), &share));
                }
            } else {
                for (index, share) in counts.signature().iter().enumerate() {
                    let mut row = start();
                    row.context("failure", "fatal failure", index + 1);
                    report.rows.push(with_share(row, Name::main("probability", "signature"), share));
                }
            }
        }
        job.finish(report, &["probability", "survival"])
    }
}

fn with_share(mut row: Row, name: Name, share: &BigRational) -> Row {
    let share = Rational::from_public(share);
    row.result(&name.key_of("exact"), name.label, share.clone()).result(name.key, name.label, Datum::Decimal(share));
    row
}
