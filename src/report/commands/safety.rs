//! The verdict on a safety function, and on each of its subsystems.

use super::teeth;
use crate::algebra::{Figure, Quantity};
use crate::error::Result;
use crate::measure::resolve::Horizon;
use crate::measure::safety::{self, Approximations, Assessment, Dangers, Demand, assumptions};
use crate::model::DefaultRepair;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row, Rows};
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Formats, Table, refusal};
use crate::report::result::Report;
use crate::report::sweep::values;

/// A row for a safety function, and one for each named block directly under it: PFDavg, PFH, the risk reduction, the SIL
/// band, the rate of spurious trips, the block's share, and what the simplified formulas of IEC 61508-6 give.
///
/// The means are over `t`, or else over the longest `life` of a channel, or else over the long run. The band is by
/// probability alone, without the standard's architectural constraints.
///
/// ```
/// use symrel::report::{Format, Request, Safety};
/// use symrel::{Block, Class, Model};
///
/// let valve = Class::new("valve").law("channel(du=2e-6, interval=8760, mttr=8)".parse()?);
/// let valves = Block::parallel(["a", "b"].map(|name| Block::component(name, &valve)));
/// let report = Request::new([Model::from_blocks("shutdown", &valves)?]).run(&Safety::new(), Format::Json)?;
/// assert_eq!(report.rows().next().unwrap().get("sil").unwrap().to_string(), "3");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Safety;

impl Safety {
    /// Numbers where all symbols have values, and else closed forms.
    pub fn new() -> Self {
        Self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "safety",
    about: "PFDavg, PFH, the SIL band and the spurious trips of a safety function and its subsystems",
    examples: &[
        "safety ring:3 --law 'channel(du=1e-6, dd=9e-6, interval=8760, mttr=8)'",
        "safety ring:3 --law 'channel(du=lambda, interval=tau)'",
    ],
    options: &Table { new: Safety::new, rows: &[] },
    takes_solver: true,
    formats: Formats::Code,
    refuses: &[refusal::REWARDS],
};

impl Run for Safety {
    fn run(&self, job: &Job) -> Result<Report> {
        let job = &job.with_options(|options| options.default_repair = DefaultRepair::Always);
        let (mut report, mut plot) = (Rows::default(), teeth::empty_plot(job));
        for built in job.systems(Vec::new())? {
            let (case, whole) = built?;
            let parts = safety::parts(&whole)?;
            for point in &case.points {
                let resolution = job.resolve(case, &whole, Horizon::LongRun, &values(point))?;
                resolution.subject()?;
                let values = &whole.bind(&values(point))?;
                let window = job.window(case, &whole, values)?;
                job.assume_silently(case, assumptions::of_verdict(&whole, values));
                let all = safety::assess(&parts, values, &window)?;
                // Only a formula may stand in for a closed form that is too long.
                let has_formula = all[0].simplified.as_ref().is_ok_and(|own| own.pfd.value.value().is_none());
                let mean = match &all[0].dangers {
                    Err(error) if !has_formula => return Err(job.naming(case, error.clone())),
                    found => found.as_ref().ok().and_then(|found| found.pfd.value.value()?.real()),
                };
                for found in all {
                    let mut row = job.row(case, point, resolution.method());
                    fill(job, case, &mut row, found)?;
                    report.rows.push(row);
                }
                plot = plot.map(|plot| teeth::add(plot, job, case, &whole, mean)).transpose()?;
            }
        }
        match plot {
            Some(plot) => Ok(job.report(report, vec![plot])),
            None => job.finish(report, &["pfd_avg"]),
        }
    }
}

/// JSON has every key, with `null` for what is left out.
fn add(job: &Job, row: &mut Row, role: Role, key: &str, label: &str, figure: Option<Figure>) {
    match figure {
        Some(Figure { value: Quantity::Number(value), error }) => {
            row.add(role, key, label, job.decimal(&Figure { value, error }))
        }
        Some(closed) => row.add(role, key, label, closed.value),
        None => row.add(Role::Json, key, label, Datum::Missing),
    };
}

fn fill(job: &Job, case: &Case, row: &mut Row, found: Assessment) -> Result<()> {
    let dangers = job.within_reach(case, &format!("the exact PFDavg of `{}`", found.name), found.dangers)?;
    let simplified = job.within_reach(case, "a simplified formula", found.simplified)?;
    let spurious = job.within_reach(case, "the rate of spurious trips", found.spurious_trip_rate)?.flatten();
    if dangers.as_ref().is_some_and(|found| found.pfh.is_none()) {
        job.note_on(case, "a PFH is left out: it is given for constant failure rates and perfect tests, without negation, and as a formula only if that is short");
    }
    let (pfd, pfh, pfh_undetected) = match dangers {
        Some(Dangers { pfd, pfh, pfh_undetected }) => (Some(pfd), pfh, pfh_undetected),
        None => (None, None, None),
    };
    let (pfd_simplified, pfh_simplified) =
        simplified.map_or((None, None), |Approximations { pfd, pfh }| (Some(pfd), pfh));
    let band = |row: &mut Row, role, key, label, found: &Option<Figure>, demand| {
        match found.as_ref().and_then(|found| safety::sil(found, demand)) {
            Some(level) => row.add(role, key, label, level),
            None => row.add(Role::Json, key, label, Datum::Missing),
        };
    };
    // On a page, a quotient of two long formulas would only repeat them.
    let is_long = |found: &Option<Figure>| found.as_ref().is_some_and(|found| found.value.value().is_none());
    let of_quotients = if is_long(&pfd) || is_long(&found.share) { Role::Data } else { Role::Result };
    row.context("block", "block", found.name.as_str());
    add(job, row, Role::Result, "pfd_avg", "PFDavg", pfd.clone());
    add(job, row, Role::Result, "pfd_simplified", "simplified", pfd_simplified);
    add(job, row, of_quotients, "share", "share", found.share);
    add(job, row, of_quotients, "risk_reduction", "risk reduction", pfd.as_ref().and_then(safety::risk_reduction));
    band(row, Role::Result, "sil", "SIL", &pfd, Demand::Low);
    add(job, row, Role::Result, "pfh", "PFH", pfh.clone());
    add(job, row, Role::Data, "pfh_undetected", "undetected PFH", pfh_undetected);
    add(job, row, Role::Data, "pfh_simplified", "simplified PFH", pfh_simplified);
    band(row, Role::Data, "sil_high_demand", "SIL at high demand", &pfh, Demand::High);
    add(job, row, Role::Result, "spurious_trip_rate", "spurious trips", spurious);
    Ok(())
}
