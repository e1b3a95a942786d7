//! The cells of the availability as estimates.

use std::cell::RefCell;

use super::long_run::MEAN_TIMES;
use crate::algebra::numeric::sampling::Sampling;
use crate::algebra::{Real, Values};
use crate::error::Result;
use crate::measure::resolve::Resolution;
use crate::measure::resolve::labels::{AVAILABILITY, Name};
use crate::measure::simulated::{self, LongRun};
use crate::model::law::TIME;
use crate::render::rows::{Role, Row};
use crate::report::cells::{estimate, set_method, simulated};
use crate::report::commands::performability::constant_role;
use crate::report::job::{Case, Job};
use crate::report::sweep::Point;

/// The last long run that was simulated, with its values.
pub(super) type Last = RefCell<Option<(Values, Result<LongRun>)>>;

pub(super) fn fill(
    job: &Job,
    case: &Case,
    point: &Point,
    row: &mut Row,
    resolution: &Resolution,
    sampling: &Sampling,
    last: &Last,
) -> Result<()> {
    let (timeless, has_time) = (resolution.values().without(TIME), resolution.values().has(TIME));
    let known = last.take().filter(|(known, _)| *known == timeless);
    let found = known.map_or_else(|| simulated::long_run(resolution, sampling), |(_, found)| found);
    last.replace(Some((timeless, found.clone())));
    set_method(row, "simulation");
    let mut samples = Vec::new();
    if let Some(found) = if has_time { job.within_reach(case, "the long run", found)? } else { Some(found?) } {
        let first = row.cells.len();
        add_long_run(job, case, row, &found);
        if constant_role(case, point) == Role::Data {
            row.spreads.clear();
            for cell in &mut row.cells[first..] {
                cell.role = Role::Data;
            }
        }
        samples.push(found.frequency.samples);
    }
    if has_time {
        let (chance, mean) =
            (simulated::at_a_time(resolution, sampling)?, simulated::mean_unavailability(resolution, sampling)?);
        estimate(job, row, Name::new("point_availability", "A(t)"), chance.up);
        estimate(job, row, Name::new("point_unavailability", "U(t)"), chance.down);
        estimate(job, row, Name::new("mean_unavailability", "mean U up to t"), mean);
        samples.extend([chance.down.samples, mean.samples]);
    }
    simulated(row, samples.into_iter().min().unwrap_or_default(), sampling);
    Ok(())
}

fn add_long_run(job: &Job, case: &Case, row: &mut Row, found: &LongRun) {
    job.assume_silently(case, ["the hours down a year are 8760 times the unavailability"]);
    if found.starts_aged {
        job.assume(
            case,
            "a part that is seldom renewed starts at a random age, and the interval allows for what that neglects",
        );
    }
    estimate(job, row, AVAILABILITY.up, found.chance.up);
    estimate(job, row, AVAILABILITY.down, found.chance.down);
    let mut downtime = found.chance.down;
    for number in [&mut downtime.mean, &mut downtime.lower, &mut downtime.upper] {
        *number = *number * Real::from(8760.0);
    }
    estimate(job, row, Name::new("downtime_per_year", "hours down a year"), downtime);
    estimate(job, row, Name::new("failure_frequency", "failure frequency"), found.frequency);
    match found.mean_times {
        Some(times) => {
            for (name, time) in MEAN_TIMES.into_iter().zip(times) {
                estimate(job, row, name, time);
            }
        }
        None => job.note_on(case, "the simulation has seen too few failures for the mean times"),
    }
}
