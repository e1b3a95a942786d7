//! The mean time to failure.

mod exact;

use exact::SCALED;

use super::closed::Writing;
use super::shared::{APPROACH, CREWS, WRITING};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::numeric::sampling::{Estimate, Sampling};
use crate::algebra::{Expr, Figure, Formula, Rational, Values};
use crate::error::{Error, Result};
use crate::measure::mttf::{self, CommonRate};
use crate::measure::reliability::formula::Form;
use crate::measure::reliability::simulate;
use crate::measure::resolve::labels::Name;
use crate::measure::resolve::reach::Answer;
use crate::measure::resolve::{self, Subject};
use crate::measure::simulated;
use crate::measure::structure::bounds::Interval;
use crate::render::rows::Row;
use crate::render::style::Format;
use crate::report::cells::{Approach, estimate, interval, set_method, simulated};
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, group, refusal};
use crate::report::result::Report;
use crate::report::sweep::values;

/// The mean time to failure: its closed form where there is one, and its value once all symbols have theirs.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Mttf {
    approach: Approach,
    crews: Option<std::num::NonZeroUsize>,
    writing: Writing,
}

impl Mttf {
    /// The MTTF, from an exact solver. Where that is out of reach, all symbols have values and the options name no
    /// method, its digits are proved instead.
    pub fn new() -> Self {
        Self::default()
    }

    /// With so many repair crews, which the failed components share equally.
    pub fn crews(mut self, crews: std::num::NonZeroUsize) -> Self {
        self.crews = Some(crews);
        self
    }

    /// With [`Form::Nested`], closed forms have named parts, and are as long as the computation of one value. No other
    /// form can be chosen.
    pub fn form(mut self, form: Form) -> Self {
        self.writing.form = form;
        self
    }

    /// The leading term of the MTTF is taken as these tend to zero in proportion. Each is a symbol, or one over a symbol.
    /// By default they are the failure rates of a system with repair.
    pub fn rare(mut self, rates: impl IntoIterator<Item = Expr>) -> Self {
        self.writing.rare = rates.into_iter().collect();
        self
    }

    /// A proven interval in place of the exact result. It narrows as the timeout of the limits grows.
    pub fn bounds(mut self) -> Self {
        self.approach = Approach::Bounds;
        self
    }

    /// An estimate with a 95% interval in place of the exact result.
    pub fn simulate(mut self, sampling: Sampling) -> Self {
        self.approach = Approach::Simulation(sampling);
        self
    }

    /// Such an estimate only where no exact result is within reach, and not even two digits can be proved.
    pub fn or_simulate(mut self, sampling: Sampling) -> Self {
        self.approach = Approach::BestAvailable(sampling);
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "mttf",
    about: "The mean time to failure, in closed form where there is one",
    examples: &[
        "mttf sen+:8 --set lambda=0.1",
        "mttf bridge --law 'weibull(rate=lambda, shape=alpha)'",
        "mttf bridge --law 'repairable(rate=lambda, repair=mu)' --form nested",
    ],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Mttf> = Table {
    new: Mttf::new,
    rows: &[
        CREWS.read(|mttf, crews| Ok(mttf.crews(crews.number()?))),
        group(&WRITING, |mttf, given| Ok(Mttf { writing: WRITING.read(given)?, ..mttf })),
        group(&APPROACH, |mttf, given| Ok(Mttf { approach: APPROACH.read(given)?, ..mttf })),
    ],
};

const MTTF: Name = Name::main("value", "MTTF");

impl Run for Mttf {
    fn run(&self, job: &Job) -> Result<Report> {
        let is_nested = self.writing.is_nested()?;
        if is_nested && (self.approach.is_simulation() || matches!(self.approach, Approach::Bounds)) {
            return Err(Error::input("bounds and estimates are numbers, and have no nested form"));
        }
        let job = &job.with_options(|options| options.crews = self.crews.or(options.crews)).with_fallback();
        let mut report = job.rows(job.systems(Vec::new())?, &|row, system, case, point| {
            let values = values(point);
            let resolution = job.resolve_row(case, row, system, resolve::MTTF, &values)?;
            let exact = &mut |row: &mut Row| self.fill(job, case, row, resolution.subject()?, &values);
            let simulate = &|row: &mut Row, sampling: &Sampling| {
                Self::add(job, row, MTTF, Found::Simulated(simulated::mttf(&resolution, sampling)?, *sampling));
                Ok(None)
            };
            let formula = match simulated::is_needed(&resolution) {
                true => self.approach.exact_or_simulated(row, exact, simulate)?,
                false => exact(row)?,
            };
            self.writing.leading_term(job, row, Name::new("leading_term", "MTTF"), system, &values, formula.as_ref())
        })?;
        if job.has_cells() && matches!(job.format, Format::Page(_)) && job.request.layout.columns.is_empty() {
            exact::prefer_decimals(job, &mut report);
        }
        job.finish(report, &["value", SCALED])
    }
}

/// An MTTF, by how it was found.
enum Found {
    Exact(mttf::Mttf),
    Proven(Bracket),
    Bounded(Interval),
    Simulated(Estimate, Sampling),
}

impl Mttf {
    /// Returns the closed form, if it has no value.
    fn fill(
        &self,
        job: &Job,
        case: &Case,
        row: &mut Row,
        subject: Subject,
        values: &Values,
    ) -> Result<Option<Formula>> {
        let rate = mttf::common_rate(subject, values)?;
        if let (Some(rate), Approach::Bounds | Approach::Simulation(_)) = (&rate, self.approach) {
            return self.fill_scaled(job, row, subject, values, rate).map(|()| None);
        }
        // Alone, a closed form has nothing to fall back on.
        let is_alone = rate.is_some() && !job.has_cells();
        let endless = is_alone.then(|| subject.system().within(job.request.options.limits.clone()));
        let subject = endless.as_ref().map_or(subject, |endless| subject.with(endless));
        // Among other rows, a number is better than a formula that is long or out of reach.
        let rate = rate.filter(|_| job.has_cells());
        let found = match (self.find(job, subject, values), &rate) {
            (Err(error), Some(rate)) if error.is_out_of_reach() => {
                return self.fill_scaled(job, row, subject, values, rate).map(|()| None);
            }
            (found, _) => found?,
        };
        let formula =
            Self::add(job, row, MTTF, found).and_then(|exact| exact::fill(job, case, row, subject, values, exact));
        if let Some(rate) = rate.filter(|_| formula.is_some() && row.get(SCALED).is_none()) {
            self.fill_scaled(job, row, subject, values, &rate)?;
        }
        Ok(formula)
    }

    fn find(&self, job: &Job, subject: Subject, values: &Values) -> Result<Found> {
        let simulate = |sampling| Ok(Found::Simulated(simulate::simulate_mttf(subject, &sampling, values)?, sampling));
        let mut answer = |subject: Subject| match mttf::bounds::answer(subject, values, job.wanted())? {
            Answer::Exact(found) => Ok(Found::Exact(found)),
            Answer::Proven(bracket) => {
                job.check_proofs(self.approach, &[("the MTTF", bracket)]).map(|()| Found::Proven(bracket))
            }
        };
        match self.approach {
            Approach::Bounds => {
                let share = job.share_of_time(subject.system());
                let subject = share.as_ref().map_or(subject, |share| subject.with(share));
                mttf::bounds::mttf_bounds(subject, values).map(Found::Bounded)
            }
            Approach::Simulation(sampling) => simulate(sampling),
            _ if self.writing.is_nested()? => mttf::nested::nested(subject, values).map(Found::Exact),
            Approach::Exact => job.persisting(subject, &mut answer),
            Approach::BestAvailable(sampling) => match answer(subject) {
                // A simulation needs numbers, and its refusal would hide why it was tried.
                Err(error) if error.is_out_of_reach() => {
                    simulate(sampling).map_err(|other: Error| if other.is_limit() { other } else { error })
                }
                found => found,
            },
        }
    }

    /// Adds an inexact MTTF under this name, and gives an exact one back.
    fn add(job: &Job, row: &mut Row, name: Name, found: Found) -> Option<mttf::Mttf> {
        match found {
            Found::Exact(exact) => return Some(exact),
            Found::Proven(bracket) => job.proven(row, name, bracket),
            Found::Bounded(bounds) => interval(row, name, bounds),
            Found::Simulated(found, sampling) => {
                set_method(row, "simulation");
                estimate(job, row, name, found);
                simulated(row, found.samples, &sampling);
            }
        }
        None
    }

    /// The MTTF times the common rate, which is its value where that rate is 1.
    fn fill_scaled(
        &self,
        job: &Job,
        row: &mut Row,
        subject: Subject,
        values: &Values,
        rate: &CommonRate,
    ) -> Result<()> {
        let (found, label) =
            (self.find(job, subject, &values.with(&rate.symbol, Rational::ONE))?, format!("MTTF × {}", rate.unit));
        if let Some(exact) = Self::add(job, row, Name::new(SCALED, &label), found)
            && let Some(value) = &exact.value
        {
            row.result(SCALED, &label, job.decimal(&Figure { value: value.clone(), error: exact.relative_error() }));
        }
        Ok(())
    }
}
