//! The cells of the availability at a time, and of its mean up to then.

use super::cells::add;
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result};
use crate::measure::availability::{self, Basis, Routines};
use crate::measure::resolve::labels::Name;
use crate::measure::resolve::reach::Answer;
use crate::model::law::TIME;
use crate::render::datum::Datum;
use crate::render::rows::{Cell, Row};
use crate::report::commands::closed;
use crate::report::job::{Case, Job};

pub(super) fn in_time(job: &Job, case: &Case, row: &mut Row, basis: &Basis, values: &Values) -> Result<()> {
    let system = basis.system();
    if job.format.is_numeric_code()
        && let Some(subject) = basis.subject()
        && let Some(Routines { point, mean }) = availability::routines(subject, values)?
    {
        row.result("point_availability", "A(t)", point.up).result("point_unavailability", "U(t)", point.down);
        row.result("mean_unavailability", "mean U up to t", mean);
        return Ok(());
    }
    let (before, is_proven) = (row.cells.len(), row.get("lower").is_some());
    let point = match job.within_reach(case, "A(t)", basis.point(values, job.wanted()))? {
        Some(Answer::Exact(point)) => Some(point),
        Some(Answer::Proven(point)) => {
            job.proven(row, Name::new("point_availability", "A(t)"), point.up);
            job.proven(row, Name::new("point_unavailability", "U(t)"), point.down);
            None
        }
        None => None,
    };
    add(job, row, Name::new("point_availability", "A(t)"), point.as_ref().map(|point| point.up.clone()));
    add(job, row, Name::new("point_unavailability", "U(t)"), point.as_ref().map(|point| point.down.clone()));
    if matches!(row.get("point_availability"), Some(Datum::Formula(_)))
        && let Some(subject) = basis.subject()
        && let Some(transform) = availability::transform(subject, values)?
    {
        closed::transform(job, row, Name::new("point_availability_laplace_transform", "A(t)"), &transform);
    }
    let mean = match point {
        Some(point) if values.apply(&Expr::symbol(TIME)).is_zero() => Ok(point.down),
        _ if is_proven || row.get("point_availability_lower").is_some() => {
            Err(Error::limit("it takes hundreds of exact solutions"))
        }
        _ => basis.mean_unavailability(values),
    };
    // With nothing else to show, a limit is the answer.
    let mean = if row.cells.len() == before && row.get("availability").is_none() {
        Some(mean?)
    } else {
        job.within_reach(case, "the mean up to t", mean)?
    };
    add(
        job,
        row,
        Name::new(
            "mean_unavailability",
            if availability::is_tested(system, values) { "PFDavg up to t" } else { "mean U up to t" },
        ),
        mean,
    );
    Ok(())
}

/// Puts the mean up to t first, then the results at t, and then those of the long run.
pub(super) fn lead_with_mission(cells: &mut [Cell]) {
    cells.sort_by_key(|cell| (!cell.key.starts_with("mean_unavailability"), !cell.key.starts_with("point_")));
}
