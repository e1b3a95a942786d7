//! Availability, downtime, failure frequency and the mean times between changes.

mod cells;
mod in_time;
mod long_run;
mod simulation;

use std::num::NonZeroUsize;

use in_time::{in_time, lead_with_mission};
use long_run::{is_about_a_mission, long_run, states};

use super::closed::Writing;
use super::performability::constant_role;
use super::shared::{CREWS, ESTIMATE, WRITING};
use super::teeth;
use crate::algebra::numeric::sampling::Sampling;
use crate::algebra::{Expr, Values};
use crate::error::{Result, bail};
use crate::measure::availability::Basis;
use crate::measure::reliability::formula::Form;
use crate::measure::resolve::labels::Name;
use crate::measure::resolve::{Horizon, Resolution};
use crate::model::DefaultRepair;
use crate::model::law::TIME;
use crate::render::rows::{Role, Row, Rows};
use crate::report::cells::{Approach, set_method};
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, group, option, refusal};
use crate::report::result::Report;
use crate::report::sweep::{Point, values};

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
    approach: Approach,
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

    /// Estimates with 95% intervals in place of the exact results, from a simulation of events. It takes any laws of life
    /// and repair.
    pub fn simulate(mut self, sampling: Sampling) -> Self {
        self.approach = Approach::Simulation(sampling);
        self
    }

    /// Such estimates only where there are no exact results.
    pub fn or_simulate(mut self, sampling: Sampling) -> Self {
        self.approach = Approach::BestAvailable(sampling);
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
        group(&ESTIMATE, |availability, given| Ok(Availability { approach: ESTIMATE.read(given)?, ..availability })),
    ],
};

impl Run for Availability {
    fn run(&self, job: &Job) -> Result<Report> {
        if self.states && (self.in_time || self.writing.is_nested()? || !self.writing.rare.is_empty()) {
            bail!(
                "a row for each state has its long-run probability, and no form in time, nested form or leading term"
            );
        }
        let mut plot = teeth::empty_plot(job);
        let is_closed = self.in_time || self.writing.is_nested()? || !self.writing.rare.is_empty();
        if self.approach.is_simulation() && (is_closed || plot.is_some()) {
            bail!(
                "estimates are numbers, so they have no form in time, nested form or leading term, and no plot without a sweep"
            );
        }
        if self.states && !matches!(self.approach, Approach::Exact) {
            bail!("the probabilities of the states are not simulated");
        }
        let mut report = Rows::default();
        let job = &job.with_options(|options| {
            options.default_repair = DefaultRepair::Always;
            options.crews = self.crews.or(options.crews);
        });
        for built in job.systems(Vec::new())? {
            let (case, ref whole) = built?;
            // A sweep over time leaves the long run as it is.
            let (mut last, last_simulated) = (None, simulation::Last::default());
            for point in &case.points {
                let resolution = job.resolve(case, whole, Horizon::LongRun, &values(point))?;
                if self.states {
                    let basis = Basis::of(&resolution, &values(point))?;
                    for (state, chance) in states(&basis, &basis.system().bind(&values(point))?)? {
                        let mut row = job.row(case, point, resolution.method());
                        job.quantity(row.context("state", "state", state), Name::new("probability", "P"), chance);
                        report.rows.push(row);
                    }
                    continue;
                }
                let mut row = job.row(case, point, resolution.method());
                self.approach.exact_or_simulated(
                    &mut row,
                    &mut |row| self.fill(job, case, point, row, &resolution, &mut last),
                    &|row, sampling| simulation::fill(job, case, point, row, &resolution, sampling, &last_simulated),
                )?;
                report.rows.push(row);
            }
            let mean =
                report.rows.last().and_then(|row| row.get("mean_unavailability").or(row.get("unavailability"))?.real());
            plot = plot.map(|plot| teeth::add(plot, job, case, whole, mean)).transpose()?;
        }
        if let Some(plot) = plot {
            return Ok(job.report(report, vec![plot]));
        }
        let in_time = job.options.swept.iter().any(|name| name == TIME);
        job.finish(
            report,
            if in_time { &["point_unavailability", "mean_unavailability"] } else { &["unavailability", "probability"] },
        )
    }
}

impl Availability {
    /// `last` has the cells of the last long run, with its values.
    fn fill(
        &self,
        job: &Job,
        case: &Case,
        point: &Point,
        row: &mut Row,
        resolution: &Resolution,
        last: &mut Option<(Values, Row)>,
    ) -> Result<()> {
        let (whole, basis) = (resolution.asked, Basis::of(resolution, &values(point))?);
        let values = basis.system().bind(&values(point))?;
        set_method(row, &basis.method().to_string());
        let timeless = values.without(TIME);
        let (_, steady) = match last.take().filter(|(known, _)| *known == timeless) {
            Some(known) => last.insert(known),
            None => last.insert((timeless, long_run(job, case, whole, &basis, &values, &self.writing)?)),
        };
        let is_hidden = constant_role(case, point) == Role::Data;
        if steady.get("lower").is_some() {
            set_method(row, "bounds");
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
            in_time(job, case, row, &basis, &values)?;
        }
        if values.has(TIME) && is_about_a_mission(whole, &values) {
            lead_with_mission(&mut row.cells[context..]);
        }
        Ok(())
    }
}
