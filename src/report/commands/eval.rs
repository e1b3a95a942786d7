//! R and Q as numbers.

use super::family;
use super::shared::APPROACH;
use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::number::bracket::Bracket;
use crate::algebra::{BigRational, Chance, Figure, PublicForm, Rational, Real, Value, Values, number};
use crate::error::{Error, Result, bail};
use crate::measure::availability::Struck;
use crate::measure::family::FamilySystem;
use crate::measure::reliability::evaluate;
use crate::measure::reliability::simulate;
use crate::measure::resolve::reach::Answer;
use crate::measure::structure::bounds;
use crate::measure::system::{Side, System};
use crate::model::law::TIME;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::Job;
use crate::report::options::{Declaration, Formats, Table, choice, group, option, refusal};
use crate::report::result::Report;
use crate::report::sweep::values;

use crate::algebra::numeric::sampling::Sampling;
use crate::measure::resolve::labels::{AVAILABILITY, Labels};
use crate::measure::resolve::{self, Horizon, Lifetime, Resolution, Subject};
use crate::report::cells::{Approach, estimate, interval, set_method, simulated};

/// R and Q as numbers. Where the system can come back up they are the availabilities A(t) and U(t), under keys of
/// those names, unless [`Eval::reliability`] is asked for.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Eval {
    approach: Approach,
    horizon: Horizon,
    exact: bool,
    mission: Option<Rational>,
}

impl Eval {
    /// The numbers, from an exact solver. Where that would cost far more than proving their digits, and the options
    /// name no method, the digits are proved instead, and the row's `method` is `bounds`.
    pub fn new() -> Self {
        Self::default()
    }

    /// R and Q, which are about the first system failure, also where components are repaired.
    pub fn reliability(mut self) -> Self {
        self.horizon = Horizon::UntilFailure;
        self
    }

    /// A(t) and U(t), which are about being up at `t` whatever happened before, also of a chain.
    pub fn availability(mut self) -> Self {
        self.horizon = Horizon::AtATime;
        self
    }

    /// R as an exact fraction too.
    pub fn exact(mut self) -> Self {
        self.exact = true;
        self
    }

    /// The time at which R, the chance of no system failure so far, falls to this level.
    pub fn mission(mut self, level: BigRational) -> Self {
        let level = Rational::from_public(&level);
        self.mission = Some(level);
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
    name: "eval",
    about: "Reliability and unreliability as numbers; with repair, availability",
    examples: &[
        "eval bridge --set p=0.9 --exact",
        "eval sen:8 sen+:8 --set lambda=1 --sweep t=0:0.1:0.02",
        "eval ring:6 --set lambda=1e-4 --mission 0.99",
        "eval ring:6 --sources 0,3 --per-node --set p=0.9",
        "eval wheel:N --set N=1e9,p=0.9999",
    ],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Data,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Eval> = Table {
    new: Eval::new,
    rows: &[
        option("of", "[default: availability where components are repaired, else reliability]")
            .excludes(&["per-node"])
            .one_of(
                "OF",
                &[
                    choice("reliability", "The chance of no system failure up to t", Eval::reliability),
                    choice("availability", "The chance of being up at t, whatever happened before", Eval::availability),
                ],
            ),
        option("exact", "R as an exact fraction too")
            .excludes(&["bounds", "simulate", "or-simulate"])
            .switch(Eval::exact),
        option("mission", "The time at which R, the chance of no system failure so far, falls to this")
            .excludes(&["bounds", "simulate", "or-simulate", "exact"])
            .exact("R", Eval::mission),
        option("per-node", "A row for each node, with its chance of being reached from --from or --sources")
            .excludes(&["bounds", "simulate", "or-simulate", "mission"])
            .runs(&super::per_node::OPTIONS),
        group(&APPROACH, |eval, given| Ok(Eval { approach: APPROACH.read(given)?, ..eval })),
    ],
};

/// Components up to which JSON has the fraction unasked, since it costs nothing.
const FREE_FRACTION: usize = 32;

impl Run for Eval {
    fn run(&self, job: &Job) -> Result<Report> {
        if self.exact && !matches!(self.approach, Approach::Exact) {
            bail!("bounds and estimates have no exact fraction");
        }
        let level = &self.mission;
        let is_plain =
            matches!(self.approach, Approach::Exact | Approach::BestAvailable(_)) && !self.exact && level.is_none();
        let job = &job.with_samples(|sample| is_plain && family::is_far(job, sample))?;
        let job = &if !self.exact && level.is_none() { job.with_fallback() } else { job.with_forecasts() };
        let report = job.rows(job.systems(Vec::new())?, &|row, system, case, point| {
            let values = values(point);
            let has_time = system.bind(&values)?.has(TIME);
            let horizon = match self.horizon {
                _ if level.is_some() && !has_time => Horizon::Lifetime(Lifetime::MissionTime),
                Horizon::UntilFailure => resolve::of_reliability(system, &values)?,
                asked => asked,
            };
            let resolution = job.resolve_row(case, row, system, horizon, &values)?;
            let labels = resolution.labels();
            row.context("measure", "measure", labels.up.key);
            if let Some(sample) = &case.sample {
                family::evaluate(
                    job,
                    row,
                    &FamilySystem::new(sample, resolution.subject_of_family()?)?,
                    &values,
                    labels,
                )?;
            } else if level.is_none() || has_time {
                self.fill(job, row, &resolution, &values)?;
            }
            if let Some(level) = level {
                let time = evaluate::mission_time(system, level, &values)?;
                row.result("mission_time", "mission time", job.decimal(&time));
                if system.is_availability(&values)? {
                    job.assume(case, "the mission time is that of R(t), which ends at the first system failure");
                }
            }
            Ok(())
        })?;
        let mut usual = vec!["reliability", "unreliability", "availability", "unavailability"];
        if !self.approach.is_simulation() {
            usual.extend([
                "lower",
                "unreliability_upper",
                "availability_lower",
                "unavailability_upper",
                "mission_time",
            ]);
        }
        let mut asked = Vec::from_iter(level.is_some().then_some("mission_time"));
        if self.exact {
            asked.extend(["exact", "availability_exact", "unreliability_exact", "unavailability_exact"]);
        }
        Ok(job.finish(report, &usual)?.asked_for(&asked))
    }
}

impl Eval {
    fn fill(&self, job: &Job, row: &mut Row, resolution: &Resolution, values: &Values) -> Result<()> {
        if matches!(self.approach, Approach::Exact | Approach::BestAvailable(_))
            && !self.exact
            && let Some(struck) = Struck::instead_of(resolution, values)?
        {
            let Figure { value, error } = struck.point(&struck.system.bind(values)?)?;
            set_method(row, &struck.system.method().to_string());
            for side in in_order(struck.system) {
                let (name, found) =
                    (side.of(resolution.labels()), Chance { up: value.reliability, down: value.unreliability });
                row.result(
                    name.key,
                    name.label,
                    job.decimal(&Figure { value: Value::Approximate(side.of(found)), error }),
                );
            }
            return Ok(());
        }
        let labels = resolution.labels();
        let simulate = |row: &mut Row, sampling: &Sampling| {
            let [up, down] = simulate::chances(resolution, sampling, values)?;
            set_method(row, "simulation");
            estimate(job, row, labels.up, up);
            estimate(job, row, labels.down, down);
            simulated(row, up.samples, sampling);
            Ok::<_, Error>(())
        };
        let exactly = |row: &mut Row| self.fill_exactly(job, row, resolution.subject()?, labels, values);
        match &self.approach {
            Approach::Bounds => {
                let subject = resolution.subject()?;
                let share = job.share_of_time(subject.system());
                let [up, down] = bounds::bounds(share.as_ref().map_or(subject, |share| subject.with(share)), values)?;
                interval(row, labels.up, up);
                interval(row, labels.down, down);
            }
            Approach::Simulation(sampling) => simulate(row, sampling)?,
            Approach::Exact => job.persisting(resolution.subject()?, &mut |subject| {
                self.fill_exactly(job, row, subject, labels, values)
            })?,
            Approach::BestAvailable(sampling) => match exactly(row) {
                Err(error) if simulate::may_stand_in(resolution, &error) => simulate(row, sampling)?,
                found => found?,
            },
        }
        Ok(())
    }

    fn fill_exactly(&self, job: &Job, row: &mut Row, subject: Subject, labels: Labels, values: &Values) -> Result<()> {
        let system = subject.system();
        let mut exact = if self.exact { Some(evaluate::exact(subject, values)?) } else { None };
        let answer = if self.exact || self.mission.is_some() {
            Answer::Exact(evaluate::evaluate(subject, values)?)
        } else {
            evaluate::answer(subject, values, job.wanted())?
        };
        let Figure { value: found, error } = match answer {
            Answer::Exact(figure) => figure,
            Answer::Proven(proven) => {
                // A side that the table leaves out need not have digits.
                let mut sides = Vec::from(in_order(system));
                let layout = &job.request.layout;
                let is_chosen = |side: &Side| layout.columns.iter().any(|key| key == side.of(labels).key);
                if sides.iter().any(is_chosen) {
                    sides.retain(is_chosen);
                } else if layout.pivot.is_some() && layout.columns.is_empty() {
                    sides.truncate(1);
                }
                let numbers = Vec::from_iter(sides.into_iter().map(|side| (side.of(labels).label, side.of(proven))));
                job.check_proofs(self.approach, &numbers)?;
                for side in in_order(system) {
                    job.proven(row, side.of(labels), side.of(proven));
                }
                return Ok(());
            }
        };
        let found = Chance { up: found.reliability, down: found.unreliability };
        // The smaller chance may lie below all that its method can resolve.
        if exact.is_none() && error.is_finite() && error >= 0.5 {
            let smaller = found.up.min(found.down);
            let [lower, upper] = [(1.0 - error).max(0.0), 1.0 + error].map(|share| smaller * share.into());
            let smaller = Bracket { lower, upper: upper.min(Real::ONE) };
            let sides = Chance { up: smaller.complement(), down: smaller };
            for side in in_order(system) {
                job.proven(row, side.of(labels), side.of(if found.up < found.down { sides.flipped() } else { sides }));
            }
            return Ok(());
        }
        // A page says `=` only of a number that is proved to end where it seems to.
        let seems_short = |side: Real| side.with_digits(DIGITS) == side.with_digits(DIGITS + 2);
        let is_json = matches!(job.format, Format::Json);
        let is_page = matches!(job.format, Format::Page(_));
        let is_wanted = is_json || is_page && (seems_short(found.up) || seems_short(found.down));
        if exact.is_none() && is_wanted && system.count() <= FREE_FRACTION {
            exact = evaluate::exact(subject, values).ok();
        }
        if let Some(up) = &exact
            && (self.exact || is_json)
        {
            let role = |side: Side| if self.exact && side == in_order(system)[0] { Role::Result } else { Role::Data };
            row.add(role(Side::Up), &labels.up.key_of("exact"), labels.up.label, up.clone());
            if system.is_tree() || labels.up.key == AVAILABILITY.up.key {
                row.add(role(Side::Down), &labels.down.key_of("exact"), labels.down.label, number::integer(1) - up);
            }
        }
        // A sum of positive terms is zero only if it has none.
        if exact.is_none() && (found.up.is_zero() || found.down.is_zero()) {
            exact = Some(number::integer(u8::from(!found.up.is_zero())));
        }
        let shown = match exact {
            Some(up) => Chance { down: Datum::Decimal(number::integer(1) - &up), up: Datum::Decimal(up) },
            None => found.map(|&side| job.decimal(&Figure { value: Value::Approximate(side), error })),
        };
        for side in in_order(system) {
            row.result(side.of(labels).key, side.of(labels).label, side.of(shown.clone()));
        }
        Ok(())
    }
}

/// A fault tree is about its top event, so that comes first.
fn in_order(system: &System) -> [Side; 2] {
    if system.is_tree() { [Side::Down, Side::Up] } else { [Side::Up, Side::Down] }
}
