//! R and Q as numbers.

use super::family;
use super::shared::APPROACH;
use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::{Chance, Figure, Rational, Value, Values};
use crate::error::{Result, bail};
use crate::measure::family::Strip;
use crate::measure::reliability::evaluate;
use crate::measure::reliability::simulate;
use crate::measure::resolve::reach::Answer;
use crate::measure::structure::bounds::{self};
use crate::measure::system::{Side, System};
use crate::model::law::TIME;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::{Job, method_until_failure};
use crate::report::options::{Declaration, Formats, Table, choice, group, option, refusal};
use crate::report::result::Report;
use crate::report::sweep::values;

use crate::algebra::numeric::sampling::Sampling;
use crate::report::cells::{Approach, estimate, interval, set_method, simulated};
use crate::report::proven::check_digits;
use crate::report::sides::{AVAILABILITY, Horizon, Sides};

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
    pub fn mission(mut self, level: Rational) -> Self {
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
        option("exact", "R as an exact fraction too").excludes(&["bounds", "simulate"]).switch(Eval::exact),
        option("mission", "The time at which R, the chance of no system failure so far, falls to this")
            .excludes(&["bounds", "simulate", "exact"])
            .exact("R", Eval::mission),
        option("per-node", "A row for each node, with its chance of being reached from --from or --sources")
            .excludes(&["bounds", "simulate", "mission"])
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
        let is_plain = matches!(self.approach, Approach::Exact) && !self.exact && level.is_none();
        let job = &job.with_samples(|sample| is_plain && family::is_far(job, sample))?;
        let report = job.rows(job.systems(Vec::new())?, |row, whole, case, point| {
            let values = values(point);
            let has_time = whole.bind(&values)?.has(TIME);
            if level.is_none() || has_time {
                let horizon = if has_time || self.horizon == Horizon::AtATime { self.horizon } else { Horizon::Usual };
                let (system, sides) = job.in_time(case, row, whole, horizon, &values)?;
                row.context("measure", "measure", sides.up.key);
                match &case.sample {
                    Some(sample) => family::evaluate(job, row, &Strip::new(sample, system)?, &values, sides)?,
                    None => self.fill(job, row, system, &values, sides)?,
                }
            } else {
                job.assume_lives(case, whole, &values)?;
                set_method(row.context("measure", "measure", "reliability"), &method_until_failure(whole, &values)?);
            }
            if let Some(level) = &level {
                row.result(
                    "mission_time",
                    "mission time",
                    job.decimal(&evaluate::mission_time(whole, level, &values)?),
                );
                if whole.is_availability(&values)? {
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
        job.finish(report, &usual)
    }
}

impl Eval {
    fn fill(&self, job: &Job, row: &mut Row, system: &System, values: &Values, sides: Sides) -> Result<()> {
        if let Approach::Bounds = self.approach {
            let [up, down] = bounds::bounds(job.share_of_time(system)?.as_ref().unwrap_or(system), values)?;
            interval(row, sides.up.prefix, sides.up.label, up);
            interval(row, sides.down.prefix, sides.down.label, down);
        } else if let Approach::Simulation(sampling) = &self.approach {
            let [up, down] = simulate::simulate(system, sampling, values)?;
            set_method(row, "simulation");
            estimate(job, row, sides.up.of_interval(), up);
            estimate(job, row, sides.down.of_interval(), down);
            simulated(row, up.samples, sampling);
        } else {
            let mut exact = self.exact.then(|| evaluate::exact(system, values)).transpose()?;
            let answer = match self.exact || self.mission.is_some() {
                true => Answer::Exact(evaluate::evaluate(system, values)?),
                false => bounds::answer(system, values, job.wanted())?,
            };
            let Figure { value: found, error } = match answer {
                Answer::Exact(figure) => figure,
                Answer::Proven(Chance { up, down }) => {
                    check_digits(&[(sides.up.label, up), (sides.down.label, down)])?;
                    for side in in_order(system) {
                        job.proven(row, side.of(sides).of_interval(), side.of(Chance { up, down }));
                    }
                    return Ok(());
                }
            };
            let both = [found.reliability, found.unreliability];
            // A page says `=` only of a number that is proved to end where it seems to.
            let seems_short = both.iter().any(|side| side.with_digits(DIGITS) == side.with_digits(DIGITS + 2));
            let wanted = matches!(job.format, Format::Json) || matches!(job.format, Format::Page(_)) && seems_short;
            if exact.is_none() && wanted && system.count() <= FREE_FRACTION {
                exact = evaluate::exact(system, values).ok();
            }
            if let Some(exact) = exact.as_ref().filter(|_| self.exact || matches!(job.format, Format::Json)) {
                let role = |is_shown: bool| if self.exact && is_shown { Role::Result } else { Role::Data };
                row.add(role(!system.is_tree()), sides.up.exact_key, sides.up.label, exact.clone());
                if system.is_tree() || sides.up.key == AVAILABILITY.up.key {
                    let down = Rational::from_integer(1.into()) - exact;
                    row.add(role(system.is_tree()), sides.down.exact_key, sides.down.label, down);
                }
            }
            // A sum of positive terms is zero only if it has none.
            let certain = both.iter().position(|side| side.is_zero()).map(|side| Rational::from_integer(side.into()));
            let [up, down] = match exact.or(certain) {
                Some(exact) => [exact.clone(), Rational::from_integer(1.into()) - exact].map(Datum::Decimal),
                None => both.map(|side| job.decimal(&Figure { value: Value::Approximate(side), error })),
            };
            for side in in_order(system) {
                row.result(side.of(sides).key, side.of(sides).label, side.of(Chance { up: &up, down: &down }).clone());
            }
        }
        Ok(())
    }
}

/// A fault tree is about its top event, so that comes first.
fn in_order(system: &System) -> [Side; 2] {
    if system.is_tree() { [Side::Down, Side::Up] } else { [Side::Up, Side::Down] }
}
