//! Each later model against the first.

use std::num::NonZeroUsize;

use itertools::Itertools;

use super::shared::CREWS;
use super::teeth;
use crate::algebra::{BigRational, Expr, Figure, PublicForm, Rational, Value, Values, number};
use crate::error::{Error, Result, bail};
use crate::measure::availability;
use crate::measure::reliability::compare::{self, Dominance};
use crate::measure::reliability::evaluate;
use crate::measure::resolve::labels::Name;
use crate::measure::resolve::{self, Horizon, Lifetime, resolve};
use crate::measure::system::System;
use crate::model::DefaultRepair;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row, Rows};
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, ValueKind, choice, option, refusal};
use crate::report::result::Report;
use crate::report::sweep::{Point, values};

/// Each later model against the first. With no sweep, its plot has the curves of their reliabilities in time.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compare {
    mission: Option<Rational>,
    weibull_shape: Option<Expr>,
    of: Option<Of>,
    crews: Option<NonZeroUsize>,
}

/// What the models are compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Of {
    Lifetime,
    Unavailability,
}

impl Compare {
    /// Dominance, the normalized MTTF and the ratio of the costs. Under proof tests, it is
    /// [by the unavailability](Compare::of_unavailability).
    pub fn new() -> Self {
        Self::default()
    }

    /// By the mean unavailability instead: up to `t`, or else over the longest life of a channel, or else in the long run.
    pub fn of_unavailability(mut self) -> Self {
        self.of = Some(Of::Unavailability);
        self
    }

    /// With so many repair crews in each model, which the failed components share equally.
    pub fn crews(mut self, crews: NonZeroUsize) -> Self {
        self.crews = Some(crews);
        self
    }

    /// Compares the times for which they hold this reliability too.
    pub fn mission(mut self, level: BigRational) -> Self {
        let level = Rational::from_public(&level);
        self.mission = Some(level);
        self
    }

    /// Adds the rates of a Weibull law of this shape that keep the component's mean and the system's.
    /// These need no second model.
    pub fn weibull_shape(mut self, shape: Expr) -> Self {
        self.weibull_shape = Some(shape);
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "compare",
    about: "Whether each later model is more reliable than the first, and by how much",
    examples: &[
        "compare sen:8 sen+:8 asen:8 --mission 0.95",
        "compare sen:8 sen+:8 --set lambda=0.1 --weibull-shape 1.5",
        "compare ring:4 complete:4 --of unavailability --set lambda=1e-3,mu=0.1",
    ],
    options: &OPTIONS,
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

static OPTIONS: Table<Compare> = Table {
    new: Compare::new,
    rows: &[
        option("of", "What they are compared by [default: lifetime, or under proof tests unavailability]").one_of(
            "OF",
            &[
                choice("lifetime", "Dominance, the MTTF and any mission time", |compare| Compare {
                    of: Some(Of::Lifetime),
                    ..compare
                }),
                choice(
                    "unavailability",
                    "Its mean up to t, or else over the longest life, or else in the long run",
                    Compare::of_unavailability,
                ),
            ],
        ),
        CREWS.read(|compare, crews| Ok(compare.crews(crews.number()?))),
        option("mission", "The reliability at which mission times are compared").exact("R", Compare::mission),
        option(
            "weibull-shape",
            "Also the rates of a Weibull law of this shape that keep the component's mean and the system's",
        )
        .takes("SHAPE", ValueKind::Text)
        .read(|compare, shape| Ok(compare.weibull_shape(shape.parsed()?))),
    ],
};

/// Whatever cannot be said of this pair is left out with a note, and the rest still stands.
fn if_defined<T>(job: &Job, case: &Case, what: &str, found: Result<T>) -> Result<Option<T>> {
    job.options.limits.check_time()?;
    Ok(found.inspect_err(|error| job.note_on(case, format!("{what} is left out: {}", error.message()))).ok())
}

impl Run for Compare {
    fn run(&self, job: &Job) -> Result<Report> {
        let (level, shape, alone) = (&self.mission, &self.weibull_shape, job.request.sources.len() == 1);
        if let Some(level) = level {
            evaluate::check_mission(level)?;
        }
        if alone && shape.is_none() {
            bail!("a comparison needs two models or more");
        }
        let by_unavailability = self.of == Some(Of::Unavailability);
        if by_unavailability && (level.is_some() || shape.is_some()) {
            bail!("mission times and Weibull rates belong to a comparison of lifetimes");
        }
        let job = &job.with_forecasts().with_options(|options| {
            options.crews = self.crews.or(options.crews);
            if by_unavailability {
                options.default_repair = DefaultRepair::Always;
            }
        });
        let (mut bases, mut found) = (Vec::new(), Vec::new());
        let is_curved = job.request.plotted.is_some() && job.request.sweeps.is_empty();
        let mut others = Vec::new();
        for built in job.systems(shape.iter().flat_map(Expr::symbols).collect())? {
            let (case, system) = built?;
            if case.model_index == 0 && !alone {
                bases.push((case, system));
                continue;
            }
            for own in &case.points {
                let partners = if alone { vec![(own.clone(), None)] } else { partners(case, own, &bases) };
                for (point, base) in partners {
                    match self.row(job, case, &point, &system, base) {
                        Err(error) if !error.is_out_of_reach() => return Err(error),
                        row => found.push((case, point, row)),
                    }
                }
            }
            if is_curved {
                others.push((case, system));
            }
        }
        let report = job.with_gaps(found)?;
        let has_means = report.rows.iter().any(|row| row.get(BASE_UNAVAILABILITY).is_some());
        let usual: &[&str] =
            if has_means { &["unavailability_ratio"] } else { &["nmttf", "mtif", "reliability", "unreliability"] };
        bases.append(&mut others);
        if let Some(mut plot) = teeth::empty_plot(job).filter(|_| has_means) {
            for (case, system) in &bases {
                plot = teeth::add(plot, job, case, system.repaired_by_default()?, None)?;
            }
            return Ok(job.report(report, vec![plot]));
        }
        if is_curved {
            return Ok(job.report(report, job.plots(&curves(job, &bases)?, usual)?));
        }
        Ok(job.finish(report, usual)?.asked_for(&["mtif", "weibull_rate_component", "weibull_rate_system"]))
    }
}

/// A case with its system.
type Contender<'a> = (&'a Case, System<'static>);

/// The bases that a point of a later model is held against, each with the point that both make up. A model has no
/// value for the size of another.
fn partners<'a>(case: &Case, own: &Point, bases: &'a [Contender<'a>]) -> Vec<(Point, Option<&'a Contender<'a>>)> {
    let mut partners = Vec::new();
    for base in bases.iter().filter(|(base, _)| base.order == case.order) {
        for other in &base.0.points {
            if own.iter().all(|(name, value)| other.iter().all(|(same, given)| same != name || given == value)) {
                partners.push((own.iter().chain(other).unique().cloned().collect(), Some(base)));
            }
        }
    }
    partners
}

impl Compare {
    fn row(
        &self,
        job: &Job,
        case: &Case,
        point: &Point,
        system: &System<'static>,
        base: Option<&Contender>,
    ) -> Result<Row> {
        let values = &values(point);
        let is_tested = |side: &System| side.bind(values).is_ok_and(|all| availability::is_tested(side, &all));
        let is_plain = self.mission.is_none() && self.weibull_shape.is_none();
        let has_tests = is_tested(system) || base.is_some_and(|(_, base)| is_tested(base));
        let of = self.of.unwrap_or(if is_plain && has_tests { Of::Unavailability } else { Of::Lifetime });
        let horizon = if of == Of::Lifetime { resolve::MTTF } else { Horizon::LongRun };
        let mut row = job.row(case, point, job.resolve(case, system, horizon, values)?.method());
        if let Some((base_case, base)) = base {
            job.resolve(base_case, base, horizon, values)?;
            base.model.check_time_unit(&system.model)?;
            row.data("against", base_case.source.name.as_str());
            row.cases.push(base_case.index);
            match of {
                Of::Lifetime => against(job, case, &mut row, system, base, self.mission.as_ref(), values)?,
                Of::Unavailability => {
                    let (own, other) = (mean(job, case, system, values)?, mean(job, base_case, base, values)?);
                    let ratio = availability::quotient(&own, &other);
                    let label = if has_tests { "PFDavg" } else { "U" };
                    job.quantity(&mut row, Name::new("unavailability", label), own);
                    job.quantity(&mut row, Name::new(BASE_UNAVAILABILITY, &format!("{label} of the first")), other);
                    if let Some(ratio) = if_defined(job, case, "the ratio", ratio.ok_or_else(no_ratio))? {
                        job.quantity(&mut row, Name::new("unavailability_ratio", "ratio"), ratio);
                    }
                }
            }
            let costs = system.model.cost().zip(base.model.cost());
            if let Some(ratio) = costs.and_then(|(own, base)| Value::Exact(own).over(&Value::Exact(base))) {
                row.result("cost_ratio", "cost ratio", Datum::decimal(&ratio));
            }
        }
        if let Some(shape) = &self.weibull_shape {
            let [component, system] = compare::matching_weibull_rates(system, shape, values)?;
            row.result("weibull_rate_component", "Weibull rate, same component mean", component);
            row.result("weibull_rate_system", "Weibull rate, same system mean", system);
        }
        Ok(row)
    }
}

const BASE_UNAVAILABILITY: &str = "base_unavailability";

fn no_ratio() -> Error {
    Error::input("both are zero, or one is a formula and the other a rounded number")
}

/// A model's mean unavailability, over its own window.
fn mean(job: &Job, case: &Case, system: &System, values: &Values) -> Result<Figure> {
    let system =
        if system.options.default_repair == DefaultRepair::Always { system } else { system.repaired_by_default()? };
    let subject = resolve::subject(system, Horizon::LongRun, values)?;
    let window = job.window(case, system, &system.bind(values)?)?;
    availability::mean_over(subject, &subject.system().bind(values)?, &window, None)
}

fn against(
    job: &Job,
    case: &Case,
    row: &mut Row,
    own: &System<'static>,
    base: &System<'static>,
    level: Option<&Rational>,
    values: &Values,
) -> Result<()> {
    for side in [own, base] {
        side.reliabilities(&side.bind(values)?)?;
    }
    let (dominance, nmttf) = (compare::dominance(own, base, values), compare::nmttf(own, base, values));
    let written = |side| resolve(side, Horizon::AsWritten, values);
    let top_event = |side| evaluate::evaluate(written(side).ok()?.subject().ok()?, values).ok();
    // A reliability is not held against an availability.
    let is_alike = written(own)?.comes_back_up() == written(base)?.comes_back_up();
    if is_alike
        && (own.is_tree() || base.is_tree())
        && let Some((found, base)) = top_event(own).zip(top_event(base))
    {
        let (down, own) = (job.resolve(case, own, Horizon::AsWritten, values)?.labels().down, found);
        let ([mine, other], error) =
            ([own.value, base.value].map(|found| Value::Approximate(found.unreliability)), own.error + base.error);
        let ratio = mine.over(&other).map_or(Datum::Missing, |value| job.decimal(&Figure { value, error }));
        row.result(down.key, down.label, job.decimal(&Figure { value: mine, error }));
        row.result(&format!("{}_ratio", down.key), &format!("ratio of {}", down.label), ratio);
    } else if let (Err(_), Err(error)) = (&dominance, &nmttf) {
        return Err(match base.recorded() {
            Err(own) if own.is_out_of_reach() => own.within(format!("it is held against {}", base.model.name)),
            _ => error.clone(),
        });
    }
    if let Some(dominance) = if_defined(job, case, "dominance", dominance)? {
        let (word, crossings) = match dominance {
            Dominance::Better => ("better", Vec::new()),
            Dominance::Worse => ("worse", Vec::new()),
            Dominance::Equal => ("equal", Vec::new()),
            Dominance::Crosses(crossings) => ("crosses", crossings),
        };
        row.result("dominance", "dominance", word);
        row.add(
            if crossings.is_empty() { Role::Data } else { Role::Result },
            "crossings",
            "crossings at the reliability",
            Datum::List(crossings.iter().map(Datum::decimal).collect()),
        );
    }
    if let Some(nmttf) = if_defined(job, case, "the NMTTF", nmttf)? {
        job.quantity(row, Name::new("nmttf", "NMTTF"), nmttf);
    }
    if let Some(mtif) = level
        .map(|level| if_defined(job, case, "the MTIF", compare::mtif(own, base, level, values)))
        .transpose()?
        .flatten()
    {
        row.result("mtif", "MTIF", job.decimal(&mtif));
    }
    Ok(())
}

/// Each model's reliability over time, for as long as the first is likely to live.
fn curves(job: &Job, subjects: &[Contender]) -> Result<Rows> {
    /// Enough points for a curve to look smooth in a column.
    const STEPS: usize = 60;
    let systems = Vec::from_iter(subjects.iter().map(|(_, system)| system));
    let mut unit = Values::new();
    for system in &systems {
        unit = compare::in_common_time(system, systems[0], &unit)?;
    }
    let ends = systems
        .iter()
        .map(|system| Ok(evaluate::mission_time(system, &number::parse("0.05")?, &unit)?.value.real()))
        .collect::<Result<Vec<_>>>()?;
    let end = number::parse(
        &ends.into_iter().flatten().reduce(crate::algebra::Real::max).map_or("1".to_owned(), |end| end.with_digits(2)),
    )?;
    let label = unit.iter().next().map_or("t".to_owned(), |(rate, _)| format!("t, in units of 1/{rate}"));
    let mut report = Rows::default();
    for (case, system) in subjects {
        for time in (0..=STEPS).map(|step| &end * number::ratio(step.into(), STEPS.into())) {
            let mut row = job.row(case, &Vec::new(), "none");
            let found = evaluate::evaluate(
                resolve::subject(system, Horizon::Lifetime(Lifetime::MissionTime), &unit)?,
                &unit.with("t", time.clone()),
            )?
            .value;
            row.context("t", &label, Datum::Given(time)).result("reliability", "R", found.reliability).result(
                "unreliability",
                "Q",
                found.unreliability,
            );
            report.rows.push(row);
        }
    }
    Ok(report)
}
