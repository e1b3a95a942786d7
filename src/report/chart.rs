//! A report's rows as curves.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::advice::{Setting, advice};
use crate::algebra::Real;
use crate::error::{Error, Result};
use crate::render::datum::Datum;
use crate::render::plot::Plot;
use crate::render::rows::{Cell, Role, Row, Rows};

/// A plot for each of the `chosen` keys, or if there are none for each of the `usual` ones that the rows have. It runs
/// along the swept symbol that takes the most values.
pub(super) fn plots(report: &Rows, chosen: &[String], usual: &[&str]) -> Result<Vec<Plot>> {
    let contexts = report.varying();
    let distinct = |context: &&&Cell| {
        let values = report.rows.iter().filter_map(|row| row.get(&context.key));
        FxHashSet::from_iter(values.map(|datum| datum.text(12))).len()
    };
    let Some(along) = contexts.iter().rev().filter(|context| context.datum.real().is_some()).max_by_key(distinct)
    else {
        return Err(Error::input("a plot needs a sweep").advise(advice![
            "add, for example, ",
            Setting::Sweep("t=0:1:0.05"),
            ", or for the size of `sen:N`, ",
            Setting::Sweep("N=4,8,16")
        ]));
    };
    let results = report.columns(|cell| cell.role != Role::Context && cell.datum.real().is_some());
    let keys = if chosen.is_empty() { usual.to_vec() } else { chosen.iter().map(String::as_str).collect() };
    let mut plots = Vec::new();
    for key in keys {
        match results.iter().find(|result| result.key == key) {
            Some(result) => plots.push(plot(report, &contexts, along, result)),
            None if chosen.is_empty() => {}
            None => return Err(Error::unknown("result", key, results.iter().map(|result| &result.key))),
        }
    }
    if plots.is_empty() {
        return Err(Error::input("there are no numbers to plot")
            .advise(advice!["give every symbol a value, or choose results with ", Setting::PlottedKeys]));
    }
    Ok(plots)
}

/// The name of a row's curve: its model, and its other contexts that vary.
fn curve_name(row: &Row, contexts: &[&Cell], along: &Cell) -> String {
    let mut parts = Vec::new();
    if contexts.len() == 1 || contexts.iter().any(|context| context.key == "model") {
        parts.extend(row.get("model").map(|model| model.text(6)));
    }
    for context in contexts.iter().filter(|context| context.key != along.key && context.key != "model") {
        let Some(datum) = row.get(&context.key) else { continue };
        let is_number = context.datum.real().is_some();
        parts.push(if is_number { format!("{} = {}", context.label, datum.text(6)) } else { datum.text(6) });
    }
    parts.join(", ")
}

fn plot(report: &Rows, contexts: &[&Cell], along: &Cell, result: &Cell) -> Plot {
    let mut curves: IndexMap<String, Vec<(Real, Real)>> = IndexMap::new();
    for row in &report.rows {
        let curve = curves.entry(curve_name(row, contexts, along)).or_default();
        let number = |cell: &Cell| row.get(&cell.key).and_then(Datum::real);
        if let (Some(x), Some(y)) = (number(along), number(result)) {
            // No axis could show what has underflowed.
            curve.push((x, if y.log10() < -1e11 { Real::ZERO } else { y }));
        }
    }
    // Values that grow by a factor at each step are spread evenly on a logarithmic axis.
    let grows = |pair: &[(Real, Real)]| !pair[0].0.is_zero() && (pair[1].0 / pair[0].0).to_f64() > 1.7;
    let mut plot = Plot::new(&along.label, &report.heading(&result.key));
    if curves.values().all(|points| points.len() > 3 && points.windows(2).all(grows)) {
        plot = plot.log_x();
    }
    if result.key.starts_with("unreliability") || result.key.starts_with("unavailability") {
        plot = plot.log_y();
    }
    for (name, points) in curves {
        plot = plot.curve(&name, points);
    }
    plot
}
