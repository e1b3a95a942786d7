//! Derivatives by every parameter, and the bottleneck.

use super::performability::each_chain;
use super::shared::DEGRADATION;
use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::number::accuracy::digits;
use crate::algebra::{Figure, Real, Rounded, Value};
use crate::error::Result;
use crate::measure::chain::degradation::{Degradation, Measure};
use crate::measure::resolve::{Horizon, Lifetime, SolvedBy};
use crate::measure::sensitivity;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row, Rows};
use crate::report::cells::error_datum;
use crate::report::command::Run;
use crate::report::job::Job;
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
    measure: Measure,
    scaling: Scaling,
    degradation: Degradation,
}

impl Sensitivity {
    /// The derivatives of the MTTF, the reliability or the expected reward.
    pub fn new(measure: Measure) -> Self {
        Self { measure, scaling: Scaling::default(), degradation: Degradation::new() }
    }

    /// Says what the key `scaled` holds, and so what the bottleneck is.
    pub fn scaling(mut self, scaling: Scaling) -> Self {
        self.scaling = scaling;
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
    examples: &["sensitivity mps:16,network=omega,need=12 --set lambda_p=6.89e-5,lambda_m=2.241e-4,lambda_s=1.012e-5"],
    options: &OPTIONS,
    takes_solver: false,
    formats: Formats::Code,
    refuses: &[],
};

static OPTIONS: Table<Sensitivity> = Table {
    new: || Sensitivity::new(Measure::Mttf),
    rows: &[
        option("of", "The measure: the MTTF, R(t) or the expected reward rate at t").default("mttf").one_of(
            "OF",
            &[
                choice("mttf", "", |sensitivity| Sensitivity { measure: Measure::Mttf, ..sensitivity }),
                choice("reliability", "", |sensitivity| Sensitivity { measure: Measure::Reliability, ..sensitivity }),
                choice("reward", "", |sensitivity| Sensitivity { measure: Measure::ExpectedReward, ..sensitivity }),
            ],
        ),
        option("scaling", "What `scaled` is, and so the bottleneck").default("cost").one_of(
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
        group(&DEGRADATION, |sensitivity, given| Ok(sensitivity.degradation(DEGRADATION.read(given)?))),
    ],
};

impl Run for Sensitivity {
    fn run(&self, job: &Job) -> Result<Report> {
        let (measure, mut report) = (self.measure, Rows::default());
        if measure == Measure::ExpectedReward || self.degradation.has_threshold() {
            each_chain(job, &self.degradation, &mut |case, point, chain| {
                if chain.ends_at_failure(measure, &chain.bind(&values(point))?) {
                    job.assume(
                        case,
                        "the reward runs only until the first system failure, although components are repaired",
                    );
                }
                let found = chain.sensitivity(measure, &values(point))?;
                report.rows.extend(self.rows(job, &found, || job.row(case, point, SolvedBy::Markov)));
                Ok(())
            })?;
            return job.finish(report, &["scaled"]);
        }
        let job = &job.with_options(|options| options.most_states = self.degradation.most_states);
        for built in job.systems(Vec::new())? {
            let (case, system) = built?;
            for point in &case.points {
                let values = values(point);
                let resolution = job.resolve(case, &system, Horizon::Lifetime(Lifetime::Sensitivities), &values)?;
                let found = sensitivity::sensitivity(&resolution, measure, &values)?;
                report.rows.extend(self.rows(job, &found, || job.row(case, point, resolution.method())));
            }
        }
        job.finish(report, &["scaled"])
    }
}

impl Sensitivity {
    /// A row for each parameter, each begun by `start`.
    fn rows(&self, job: &Job, found: &[sensitivity::Sensitivity], start: impl Fn() -> Row) -> Vec<Row> {
        let scaled =
            |one: &sensitivity::Sensitivity| if self.scaling == Scaling::Cost { one.per_cost } else { one.relative };
        let error = |one: &sensitivity::Sensitivity| Rounded { value: one.derivative, error: one.error }.relative();
        let greatest = found.iter().map(|one| scaled(one).abs()).reduce(Real::max);
        let rough = found.iter().any(|one| digits(error(one)) < DIGITS);
        let row = |one: &sensitivity::Sensitivity| {
            let shown = |value| match one.derivative.is_zero() && one.error.is_zero() {
                true => Datum::Decimal(Default::default()),
                false => job.decimal(&Figure { value: Value::Approximate(value), error: error(one) }),
            };
            // Parameters that tie within their errors are all bottlenecks.
            let at_most = scaled(one).abs() * (1.0 + 2.0 * error(one) + 1e-14).into();
            let mut row = start();
            row.context("parameter", "parameter", one.parameter.as_str())
                .result("derivative", "derivative", shown(one.derivative))
                .result("scaled", "scaled", shown(scaled(one)))
                .add(if rough { Role::Result } else { Role::Data }, "error", "error", error_datum(one.error))
                .data("relative", shown(one.relative))
                .data("per_cost", shown(one.per_cost))
                .result("bottleneck", "bottleneck", !at_most.is_zero() && Some(at_most) >= greatest);
            row
        };
        found.iter().map(row).collect()
    }
}
