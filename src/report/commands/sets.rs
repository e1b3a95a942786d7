//! Minimal paths and cuts.

use crate::algebra::{BigRational, Figure, Integer, Natural, PublicForm, Rational, Value, Values};
use crate::error::{Result, bail};
use crate::measure::reliability::evaluate;
use crate::measure::resolve::{Horizon, Subject};
use crate::measure::structure::cuts::{self, Selection};
use crate::measure::structure::sets::{self, DisjointProduct};
use crate::measure::system::System;
use crate::model::DynamicModules;
use crate::render::datum::Datum;
use crate::render::rows::{Items, Listing, Role, Row, Rows, Weights};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Flag, Formats, Table, option, refusal};
use crate::report::result::Report;
use crate::report::sweep::values;
use crate::solve::sets::Over;

/// The minimal paths or cuts. Trees are the paths of a question with many terminals.
#[derive(Clone, Debug)]
#[must_use]
pub struct MinimalSets {
    over: Over,
    count: bool,
    selection: Selection,
}

impl MinimalSets {
    /// A listing of the paths, or of the cuts.
    pub fn new(over: Over) -> Self {
        Self { over, count: false, selection: Selection::default() }
    }

    /// Only their number, which needs no listing.
    pub fn count(mut self) -> Self {
        self.count = true;
        self
    }

    /// Only the cuts of at most so many components.
    pub fn max_order(mut self, order: usize) -> Self {
        self.selection.max_order = Some(order);
        self
    }

    /// Only the cuts that have at least this probability, with their shares of Q.
    pub fn cutoff(mut self, probability: BigRational) -> Self {
        let probability = Rational::from_public(&probability);
        self.selection.cutoff = Some(probability);
        self
    }

    /// Only so many cuts, from the likeliest down, with their probabilities and their shares of Q.
    pub fn likeliest(mut self, count: usize) -> Self {
        self.selection.likeliest = Some(count);
        self
    }
}

const COUNT: Flag = option("count", "Only count them, which needs no listing");

pub(super) static PATHS: Declaration = Declaration {
    name: "paths",
    about: "Minimal paths: the least sets of components that keep the system up",
    examples: &["paths bridge", "paths grid:8x8 --count"],
    options: &Table { new: || MinimalSets::new(Over::Paths), rows: &[COUNT.switch(MinimalSets::count)] },
    takes_solver: false,
    formats: Formats::Data,
    refuses: &[refusal::ROUNDING, refusal::COVERAGE, refusal::CHAINS, refusal::REWARDS, refusal::LAWS],
};

pub(super) static CUTS: Declaration = Declaration {
    name: "cuts",
    about: "Minimal cuts: the least sets of components that bring the system down",
    examples: &["cuts bridge --fail links,nodes", "cuts sen+:16 --count", "cuts grid:4x4 --set p=0.99 --likeliest 5"],
    options: &OPTIONS_OF_CUTS,
    takes_solver: false,
    formats: Formats::Data,
    refuses: &[refusal::REWARDS],
};

static OPTIONS_OF_CUTS: Table<MinimalSets> = Table {
    new: || MinimalSets::new(Over::Cuts),
    rows: &[
        option("max-order", "Only the cuts of at most K components").count("K", MinimalSets::max_order),
        option("cutoff", "Only the cuts whose probability is at least P, with their shares of Q")
            .exact("P", MinimalSets::cutoff),
        option("likeliest", "Only the N likeliest cuts, with their probabilities and their shares of Q")
            .count("N", MinimalSets::likeliest),
        COUNT.switch(MinimalSets::count),
    ],
};

impl Run for MinimalSets {
    fn run(&self, job: &Job) -> Result<Report> {
        if self.over == Over::Paths && self.selection != Selection::default() {
            bail!("only cuts are selected by their order or their probability");
        }
        // A list of cuts in JSON has their probabilities too.
        let has_probabilities = self.selection.needs_values()
            || self.over == Over::Cuts && !self.count && matches!(job.format, Format::Json);
        let job = if has_probabilities {
            job
        } else {
            &job.with_options(|options| options.dynamic_modules = DynamicModules::Opaque)
        };
        let mut report = Rows::default();
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            job.note_modules(case, &system);
            let is_envelope = self.over == Over::Cuts && !system.logic().is_coherent();
            if is_envelope {
                job.note_on(case, ENVELOPE);
            }
            for point in case.points.iter().take(if self.selection.needs_values() { usize::MAX } else { 1 }) {
                let mut row = job.row(case, point, if self.count { "diagram" } else { "enumeration" });
                if is_envelope {
                    row.result("cuts_of", "cuts of", "the coherent envelope");
                }
                match self.over {
                    Over::Paths => self.paths(&mut row, &system)?,
                    Over::Cuts => self.cuts(job, case, &mut row, &system, &values(point))?,
                }
                report.rows.push(row);
            }
        }
        job.finish(report, &["count"])
    }
}

const ENVELOPE: &str = "the tree has negation, so these are the cuts of its coherent envelope: each brings the top event \
    about while no other event has occurred, but a further one may undo that";

fn listing(over: Over, sets: impl Iterator<Item = Vec<String>> + Send + 'static, weights: Option<Weights>) -> Listing {
    Listing {
        over,
        sum: None,
        items: Items::Sets(Box::new(sets.map(|all| DisjointProduct { all, not_all: Vec::new() }))),
        weights,
    }
}

/// The components' chances of being down.
fn weights(system: &System, values: &Values) -> Result<Weights> {
    let Figure { value: chances, error } = cuts::failure_chances(system, values)?;
    Ok(Weights {
        chances: system.components().into_iter().map(str::to_owned).zip(chances).collect(),
        error,
        total: None,
    })
}

impl MinimalSets {
    fn paths(&self, row: &mut Row, system: &System) -> Result<()> {
        if self.count {
            row.result("count", "minimal paths", Integer::from(sets::count_minimal_sets(system, Over::Paths)?));
        } else {
            row.listing = Some(listing(Over::Paths, sets::minimal_sets(system, Over::Paths)?, None));
        }
        Ok(())
    }

    fn cuts(&self, job: &Job, case: &Case, row: &mut Row, system: &System, values: &Values) -> Result<()> {
        if self.count {
            let counts = cuts::by_order(system, &self.selection, values)?;
            row.result("count", "minimal cuts", Integer::from(counts.iter().sum::<Natural>()));
            // A network's cuts can have hundreds of orders, which would bury the count on a page.
            let role =
                if system.is_tree() || self.selection != Selection::default() { Role::Result } else { Role::Json };
            row.add(role, "by_order", "of order 1, 2, 3…", Datum::list(counts.into_iter().skip(1).map(Integer::from)));
            return Ok(());
        }
        let mut found = None;
        if self.selection.needs_values() {
            // Cuts that are ranked are held against Q, which takes a solution of the system.
            let weights = weights(system, values)?;
            let total = evaluate::evaluate(Subject::Structure(system), values)?;
            let (down, error) = (total.value.unreliability, weights.error + total.error);
            let name = job.resolve(case, system, Horizon::AsWritten, values)?.labels().down;
            row.result(name.key, name.label, job.decimal(&Figure { value: Value::Approximate(down), error }));
            found = Some(Weights { total: Some(down), error, ..weights });
        } else if matches!(job.format, Format::Json) {
            found = weights(system, values).ok();
        }
        row.listing =
            Some(listing(Over::Cuts, cuts::cuts(system, &self.selection, values)?.map(sets::namer(system)), found));
        Ok(())
    }
}
