//! Each later model against the first.

use crate::algebra::{Expr, Figure, Rational, Value, Values, number};
use crate::error::{Result, bail};
use crate::measure::compare::{self, Dominance};
use crate::measure::system::System;
use crate::measure::{evaluate, first_failure};
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row, Rows};
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::result::Report;
use crate::report::sweep::values;

/// Each later model against the first. With no sweep, its plot has the curves of their reliabilities in time.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compare {
    mission: Option<Rational>,
    weibull_shape: Option<Expr>,
}

impl Compare {
    /// Dominance, the normalized MTTF and the ratio of the costs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compares the times for which they hold this reliability too.
    pub fn mission(mut self, level: Rational) -> Self {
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

/// Whatever cannot be said of this pair is left out with a note, and the rest still stands.
fn if_defined<T>(job: &Job, case: &Case, what: &str, found: Result<T>) -> Result<Option<T>> {
    job.options.limits.check_time()?;
    Ok(found.inspect_err(|error| job.note_on(case, format!("{what} is left out: {}", error.message()))).ok())
}

impl Run for Compare {
    fn run(&self, job: &Job) -> Result<Report> {
        let (level, shape, alone) = (&self.mission, &self.weibull_shape, job.request.sources.len() == 1);
        level.iter().try_for_each(evaluate::check_mission)?;
        if alone && shape.is_none() {
            bail!("a comparison needs two models or more");
        }
        let systems = job.systems(shape.iter().flat_map(Expr::symbols).collect())?;
        let bases = job
            .cases
            .iter()
            .scan(0, |points, case| Some(std::mem::replace(points, *points + case.points.len())))
            .take_while(|&before| before < job.points())
            .count();
        let mut report = Rows::default();
        for (case, system) in job.cases.iter().zip(&systems).skip(if alone { 0 } else { bases }) {
            for point in &case.points {
                let mut row = job.row(case, point, system.method());
                if let Some(base) = (0..bases).find(|&base| !alone && job.cases[base].points.contains(point)) {
                    row.data("against", job.cases[base].source.name.as_str());
                    against(job, case, &mut row, [system, &systems[base]], level.as_ref(), &values(point))?;
                }
                if let Some(shape) = &shape {
                    let [component, system] = compare::matching_weibull_rates(system, shape, &values(point))?;
                    row.result("weibull_rate_component", "Weibull rate, same component mean", component).result(
                        "weibull_rate_system",
                        "Weibull rate, same system mean",
                        system,
                    );
                }
                report.rows.push(row);
            }
        }
        let usual = ["nmttf", "mtif", "reliability", "unreliability"];
        if job.request.plotted.is_some() && job.request.sweeps.is_empty() {
            return Ok(job.report(report, job.plots(&curves(job, &systems)?, &usual)?));
        }
        job.finish(report, &usual)
    }
}

fn against(
    job: &Job,
    case: &Case,
    row: &mut Row,
    [own, base]: [&System; 2],
    level: Option<&Rational>,
    values: &Values,
) -> Result<()> {
    [own, base].into_iter().try_for_each(|side| side.reliabilities(&side.bind(values)?).map(drop))?;
    let (dominance, nmttf) = (compare::dominance(own, base, values), compare::nmttf(own, base, values));
    let top_event = |side: &System| evaluate::evaluate(side, values).ok().filter(|_| own.is_tree() || base.is_tree());
    if let Some((own, base)) = top_event(own).zip(top_event(base)) {
        let ([mine, other], error) =
            ([own.value, base.value].map(|found| Value::Approximate(found.unreliability)), own.error + base.error);
        let ratio = mine.over(&other).map_or(Datum::Missing, |value| job.decimal(&Figure { value, error }));
        row.result("unreliability", "Q", job.decimal(&Figure { value: mine, error })).result(
            "unreliability_ratio",
            "ratio of Q",
            ratio,
        );
    } else if let (Err(_), Err(error)) = (&dominance, &nmttf) {
        return Err(error.clone());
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
        job.quantity(row, ["nmttf", "NMTTF", "nmttf_exact"], nmttf);
    }
    if let Some(mtif) = level
        .map(|level| if_defined(job, case, "the MTIF", compare::mtif(own, base, level, values)))
        .transpose()?
        .flatten()
    {
        row.result("mtif", "MTIF", job.decimal(&mtif));
    }
    if let Some(ratio) =
        own.model.cost().zip(base.model.cost()).and_then(|(own, base)| Value::Exact(own).over(&Value::Exact(base)))
    {
        row.result("cost_ratio", "cost ratio", Datum::decimal(&ratio));
    }
    Ok(())
}

/// Each model's reliability over time, for as long as the first is likely to live.
fn curves(job: &Job, systems: &[System]) -> Result<Rows> {
    /// Enough points for a curve to look smooth in a column.
    const STEPS: usize = 60;
    let unit =
        systems.iter().try_fold(Values::new(), |unit, system| compare::in_common_time(system, &systems[0], &unit))?;
    let ends = systems
        .iter()
        .map(|system| Ok(evaluate::mission_time(system, &number::parse("0.05")?, &unit)?.value.real()))
        .collect::<Result<Vec<_>>>()?;
    let end = number::parse(
        &ends.into_iter().flatten().reduce(crate::algebra::Real::max).map_or("1".to_owned(), |end| end.with_digits(2)),
    )?;
    let label = unit.iter().next().map_or("t".to_owned(), |(rate, _)| format!("t, in units of 1/{rate}"));
    let mut report = Rows::default();
    for (case, system) in job.cases.iter().zip(systems) {
        for time in (0..=STEPS).map(|step| &end * Rational::new(step.into(), STEPS.into())) {
            let mut row = job.row(case, &Vec::new(), "none");
            let found =
                evaluate::evaluate(first_failure::until_failure(system, &unit)?, &unit.with("t", time.clone()))?.value;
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
