//! The plot of U(t) with its mean, which commands about a mean draw when nothing is swept.

use crate::algebra::{Real, Values};
use crate::error::Result;
use crate::measure::availability::{self, Window};
use crate::measure::resolve::{self, Horizon};
use crate::measure::system::System;
use crate::render::plot::Plot;
use crate::report::job::{Case, Job};

/// `None` unless it is asked for.
pub(super) fn empty_plot(job: &Job) -> Option<Plot> {
    (job.request.plotted.is_some() && job.request.sweeps.is_empty()).then(|| Plot::new("t", "U(t)"))
}

/// Adds a model's U(t) over the window of its mean, and that mean.
pub(super) fn add(plot: Plot, job: &Job, case: &Case, whole: &System, mean: Option<Real>) -> Result<Plot> {
    let system = resolve::subject(whole, Horizon::LongRun, &Values::new())?.system();
    let values = system.bind(&Values::new())?;
    let window = availability::plotted_window(system, &values, &Window::of(system, &values)?)?;
    let (points, name) = (availability::saw_tooth(system, &window.at_its_end(&values)?)?, &case.source.name);
    let level = mean.zip(points.last()).map(|(mean, &(end, _))| [(Real::ZERO, mean), (end, mean)]);
    let [own, average] = if job.cases().len() == 1 {
        ["U(t)".to_owned(), "mean".to_owned()]
    } else {
        [name.clone(), format!("{name}, mean")]
    };
    Ok(plot.curve(&own, points).curve(&average, level.into_iter().flatten()))
}
