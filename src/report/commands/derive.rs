//! The whole derivation.

use crate::error::{Result, bail};
use crate::measure::family::FamilySystem;
use crate::render::rows::{Row, Rows};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::derivation;
use crate::report::job::Job;
use crate::report::options::{Declaration, Formats, Table, refusal};
use crate::report::result::Report;

/// The whole derivation of each model, as a page.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Derive;

impl Derive {
    /// The derivation, by the solver that explains the model best.
    pub fn new() -> Self {
        Self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "derive",
    about: "The whole derivation, with a picture and a check",
    examples: &["derive bridge", "derive sen+:8 --format latex --standalone", "derive grid:2xN --output ladder.html"],
    options: &Table { new: Derive::new, rows: &[] },
    takes_solver: true,
    formats: Formats::Pages,
    refuses: &[refusal::PLOTS, refusal::SWEEPS, refusal::REWARDS],
};

impl Run for Derive {
    fn run(&self, job: &Job) -> Result<Report> {
        if !matches!(job.format, Format::Page(_)) {
            bail!("a derivation is written as text, markdown, latex or html");
        }
        if job.request.plotted.is_some() || !job.request.sweeps.is_empty() {
            bail!("a derivation takes no sweep and no plot");
        }
        let mut row = Row::default();
        let job = &job.with_families()?;
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            let page = match &case.sample {
                Some(sample) => derivation::family::derive(&FamilySystem::new(sample, &system)?)?,
                None => derivation::derive(&system)?,
            };
            row.preface.blocks.extend(page.blocks);
        }
        // A derivation states its assumptions itself.
        Ok(Report { assumptions: Vec::new(), ..job.finish(Rows { rows: vec![row] }, &[])? })
    }
}
