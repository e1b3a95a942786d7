//! Derivatives by every parameter, and the bottleneck.

use std::num::NonZeroUsize;

use itertools::Itertools;

use super::performability::each_chain;
use super::shared::{CREWS, DEGRADATION};
use crate::advice::advice;
use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::number::accuracy::digits;
use crate::algebra::{Figure, Real, Rounded, Value, Values};
use crate::error::{Result, bail};
use crate::measure::availability;
use crate::measure::chain::degradation::{Degradation, Measure};
use crate::measure::resolve::{Horizon, Lifetime, SolvedBy};
use crate::measure::sensitivity::{self, OfMean, Response};
use crate::measure::system::{Side, System};
use crate::model::DefaultRepair;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row, Rows};
use crate::report::cells::error_datum;
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, choice, group, option};
use crate::report::result::Report;
use crate::report::sweep::values;

/// What a derivative is multiplied by, so that parameters can be compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// θ²/N, for the N components that use the parameter θ. It shows where an investment pays best.
    #[default]
    Cost,
    /// θ. It shows which parameter to measure better.
    Relative,
}

/// A row for each parameter, with a measure's derivative by it, and whether it is the bottleneck.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sensitivity {
    of: Of,
    scaling: Option<Scaling>,
    degradation: Degradation,
    crews: Option<NonZeroUsize>,
}

/// What is differentiated.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Of {
    /// The MTTF, or under proof tests the mean unavailability.
    Usual,
    Measure(Measure),
    /// The mean of this side's chance.
    Mean(Side),
}

impl Sensitivity {
    /// The derivatives of the MTTF, the reliability or the expected reward. With [`Measure::Availability`] they are the
    /// opposites of those of [`Sensitivity::of_unavailability`].
    pub fn new(measure: Measure) -> Self {
        Self::of(if measure == Measure::Availability { Of::Mean(Side::Up) } else { Of::Measure(measure) })
    }

    /// The derivatives of the mean unavailability: up to `t`, or else over the longest life of a channel, or else in the
    /// long run. Under proof tests, that is PFDavg.
    pub fn of_unavailability() -> Self {
        Self::of(Of::Mean(Side::Down))
    }

    fn of(of: Of) -> Self {
        Self { of, scaling: None, degradation: Degradation::new(), crews: None }
    }

    /// Says what the key `scaled` holds, and so what the bottleneck is. For a mean unavailability, whose parameters are
    /// also times and shares, the default is [`Scaling::Relative`].
    pub fn scaling(mut self, scaling: Scaling) -> Self {
        self.scaling = Some(scaling);
        self
    }

    /// With so many repair crews, which the failed components share equally.
    pub fn crews(mut self, crews: NonZeroUsize) -> Self {
        self.crews = Some(crews);
        self
    }

    /// Says when a state is down, and what it earns.
    pub fn degradation(mut self, degradation: Degradation) -> Self {
        self.degradation = degradation;
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "sensitivity",
    about: "Derivatives by every parameter, and the bottleneck",
    examples: &[
        "sensitivity mps:16,network=omega,need=12 --set lambda_p=6.89e-5,lambda_m=2.241e-4,lambda_s=1.012e-5",
        "sensitivity bridge --of unavailability --crews 1 --set lambda=1e-3,mu=0.1",
    ],
    options: &OPTIONS,
    takes_solver: false,
    formats: Formats::Code,
    refuses: &[],
};

static OPTIONS: Table<Sensitivity> = Table {
    new: || Sensitivity::of(Of::Usual),
    rows: &[
        option("of", "The measure [default: mttf, or under proof tests unavailability]").one_of(
            "OF",
            &[
                choice("mttf", "The mean time to failure", |own| Sensitivity { of: Of::Measure(Measure::Mttf), ..own }),
                choice("reliability", "R(t)", |own| Sensitivity { of: Of::Measure(Measure::Reliability), ..own }),
                choice("reward", "The expected reward rate at t", |own| Sensitivity {
                    of: Of::Measure(Measure::ExpectedReward),
                    ..own
                }),
                choice(
                    "unavailability",
                    "Its mean up to t, or else over the longest life, or else in the long run",
                    |own| Sensitivity { of: Of::Mean(Side::Down), ..own },
                ),
                choice("availability", "The same mean of the availability", |own| Sensitivity {
                    of: Of::Mean(Side::Up),
                    ..own
                }),
            ],
        ),
        option("scaling", "What `scaled` is, and so the bottleneck [default: cost, or for a mean over time relative]")
            .one_of(
                "SCALING",
                &[
                    choice("cost", "θ²/N times the derivative: where an investment pays best", |sensitivity| {
                        sensitivity.scaling(Scaling::Cost)
                    }),
                    choice("relative", "θ times the derivative: which parameter to measure better", |sensitivity| {
                        sensitivity.scaling(Scaling::Relative)
                    }),
                ],
            ),
        CREWS.read(|sensitivity, crews| Ok(sensitivity.crews(crews.number()?))),
        group(&DEGRADATION, |sensitivity, given| Ok(sensitivity.degradation(DEGRADATION.read(given)?))),
    ],
};

impl Run for Sensitivity {
    fn run(&self, job: &Job) -> Result<Report> {
        let (measure, mut report) =
            (if let Of::Measure(measure) = self.of { measure } else { Measure::Mttf }, Rows::default());
        let is_mean = matches!(self.of, Of::Mean(_));
        let job = &job.with_options(|options| options.crews = self.crews.or(options.crews));
        if measure == Measure::ExpectedReward || self.degradation.has_threshold() {
            if is_mean {
                bail!(
                    "a threshold on the bandwidth or on the failures goes with the MTTF, the reliability and the reward"
                );
            }
            each_chain(job, &self.degradation, &mut |case, point, chain| {
                if chain.ends_at_failure(measure, &chain.bind(&values(point))?) {
                    job.assume(
                        case,
                        "the reward runs only until the first system failure, although components are repaired",
                    );
                }
                let found = Vec::from_iter(chain.sensitivity(measure, &values(point))?.into_iter().map(Response::from));
                report.rows.extend(self.rows(job, &found, Scaling::Cost, || job.row(case, point, SolvedBy::Markov)));
                Ok(())
            })?;
            return job.finish(report, &["scaled"]);
        }
        let job = &job.with_options(|options| {
            options.most_states = self.degradation.most_states;
            if is_mean {
                options.default_repair = DefaultRepair::Always;
            }
        });
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            for point in &case.points {
                let values = values(point);
                let (found, method, usual) = match self.of {
                    Of::Mean(side) => of_mean(job, case, &system, side, &values)?,
                    Of::Usual if availability::is_tested(&system, &system.bind(&values)?) => {
                        job.note_on(case, "under proof tests, the derivatives are those of PFDavg");
                        of_mean(job, case, system.repaired_by_default()?, Side::Down, &values)?
                    }
                    _ => {
                        let resolution =
                            job.resolve(case, &system, Horizon::Lifetime(Lifetime::Sensitivities), &values)?;
                        let found = sensitivity::sensitivity(&resolution, measure, &values)?;
                        (found.into_iter().map(Response::from).collect(), resolution.method(), Scaling::Cost)
                    }
                };
                report.rows.extend(self.rows(job, &found, usual, || job.row(case, point, method)));
            }
        }
        job.finish(report, &["scaled"])
    }
}

/// The sensitivities of a mean over time, with their method and their usual scaling.
fn of_mean(
    job: &Job,
    case: &Case,
    system: &System,
    side: Side,
    values: &Values,
) -> Result<(Vec<Response>, SolvedBy, Scaling)> {
    let (resolution, values) = (job.resolve(case, system, Horizon::LongRun, values)?, system.bind(values)?);
    let window = job.window(case, system, &values)?;
    let OfMean { all, local, left_out } = sensitivity::of_mean(&resolution, side, &values, &window)?;
    for (parameter, reason) in left_out {
        job.note_on(case, advice![format!("the derivative by `{parameter}` is left out: "), reason]);
    }
    if all.is_empty() {
        bail!("the mean has no derivative here by any of its parameters");
    }
    if !local.is_empty() {
        let names = local.iter().map(|name| format!("`{name}`")).join(", ");
        job.assume(
            case,
            format!("a change of {names} moves tests against one another or against the end, so the derivative is the mean of those from the left and from the right, and holds only very near this value"),
        );
    }
    if all.iter().any(|found| found.trend.is_some()) {
        job.assume(
            case,
            "a trend is the slope from 90% to 110% of the value, and `scaled` takes it in place of the derivative",
        );
    }
    Ok((all, resolution.method(), Scaling::Relative))
}

impl Sensitivity {
    /// A row for each parameter, each begun by `start`.
    fn rows(&self, job: &Job, found: &[Response], usual: Scaling, start: impl Fn() -> Row) -> Vec<Row> {
        let is_by_cost = self.scaling.unwrap_or(usual) == Scaling::Cost;
        let scaled = |one: &sensitivity::Sensitivity| if is_by_cost { one.per_cost } else { one.relative };
        let error = |one: &sensitivity::Sensitivity| Rounded { value: one.derivative, error: one.error }.relative();
        let shown = |one: &sensitivity::Sensitivity, value| match one.derivative.is_zero() && one.error.is_zero() {
            true => Datum::Decimal(Default::default()),
            false => job.decimal(&Figure { value: Value::Approximate(value), error: error(one) }),
        };
        let slope = |one: &Option<sensitivity::Sensitivity>| {
            one.as_ref().map_or(Datum::Missing, |one| shown(one, one.derivative))
        };
        let ranked = Vec::from_iter(found.iter().filter_map(|one| one.trend.as_ref().or(one.derivative.as_ref())));
        let greatest = ranked.iter().map(|one| scaled(one).abs()).reduce(Real::max);
        let rough = found.iter().flat_map(|one| &one.derivative).any(|one| digits(error(one)) < DIGITS);
        let has_trends = found.iter().any(|one| one.trend.is_some());
        let row = |(Response { derivative, trend }, one): (&Response, &sensitivity::Sensitivity)| {
            // Parameters that tie within their errors are all bottlenecks.
            let at_most = scaled(one).abs() * (1.0 + 2.0 * error(one) + 1e-14).into();
            let mut row = start();
            row.context("parameter", "parameter", one.parameter.as_str());
            row.result("derivative", "derivative", slope(derivative));
            if has_trends {
                row.result("trend", "trend", slope(trend));
            }
            let error = derivative.as_ref().map_or(Datum::Missing, |one| error_datum(one.error));
            row.result("scaled", "scaled", shown(one, scaled(one)))
                .add(if rough { Role::Result } else { Role::Data }, "error", "error", error)
                .data("relative", shown(one, one.relative))
                .data("per_cost", shown(one, one.per_cost))
                .result("bottleneck", "bottleneck", !at_most.is_zero() && Some(at_most) >= greatest);
            row
        };
        found.iter().zip(ranked).map(row).collect()
    }
}
