//! The row of a formula that is cut off after an order. Every format says what is left out.

use crate::advice::{Setting, advice};
use crate::algebra::symbolic::expr::Function;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, Formula};
use crate::measure::reliability::series::Series;
use crate::measure::resolve::labels::Name;
use crate::measure::system::{Side, System};
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::job::{Case, Job};

/// Up to so many small symbols are written out in the remainder.
const WRITTEN_OUT: usize = 3;

/// The size of the terms that are left out.
struct Remainder {
    size: Expr,
    /// A symbol that stands for all the small ones, and what it means.
    legend: Option<(String, String)>,
}

impl Remainder {
    fn of(series: &Series, system: &System) -> Option<Self> {
        let names = Vec::from_iter(series.symbols.iter().map(|(name, _)| name));
        let (scale, legend) = match names.len() {
            0 => return None,
            1..=WRITTEN_OUT => (Expr::sum(names.into_iter().map(Expr::symbol)), None),
            count => {
                let taken = system.symbols();
                let name = unique("q", |name| taken.iter().chain(names.iter().copied()).all(|other| other != name));
                (Expr::symbol(&name), Some((name, format!("the largest of the {count} failure probabilities"))))
            }
        };
        Some(Self { size: scale.powi(series.order + 1).call(Function::Order), legend })
    }
}

/// Adds one side of the series under this label.
pub(super) fn fill(
    job: &Job,
    case: &Case,
    row: &mut Row,
    system: &System,
    series: &Series,
    (side, name): (Side, Name),
) {
    let label = name.label;
    let (body, remainder) = (series.expression(side), Remainder::of(series, system));
    if remainder.is_none() {
        job.note_on(
            case,
            advice![
                "every component has a fixed probability, so this is the whole result; for a series, use ",
                Setting::SymbolForEach,
                " and set no value"
            ],
        );
    }
    let mut shown = body.symbols();
    shown.extend(remainder.iter().flat_map(|remainder| remainder.size.symbols()));
    let shown = rustc_hash::FxHashSet::from_iter(shown);
    let is_defined = |(name, meaning): &&(String, Expr)| meaning.as_symbol() != Some(name) && shown.contains(name);
    let parts = Vec::from_iter(series.symbols.iter().filter(is_defined).cloned());
    let (size, legend) = remainder.map_or((None, None), |remainder| (Some(remainder.size), remainder.legend));
    match job.format {
        Format::Page(_) => {
            row.result("expression", label, Formula { parts, body: Expr::sum([body].into_iter().chain(size.clone())) });
            if let Some((name, meaning)) = &legend {
                row.result("remainder_symbol", name, meaning.as_str());
            }
        }
        Format::Code(_) => {
            row.remarks.extend(size.iter().map(|size| format!("This is a series, and leaves out the terms {size}.")));
            row.remarks.extend(legend.iter().map(|(name, meaning)| format!("There, {name} is {meaning}.")));
            row.remarks.extend(parts.iter().map(|(name, meaning)| format!("{name} stands for {meaning}.")));
            row.result(&format!("{}_series", name.key), label, body);
        }
        _ => _ = row.result("expression", label, body),
    }
    let symbols = series.symbols.iter().map(|(name, meaning)| (name.clone(), meaning.clone().into()));
    row.data("order", series.order).data("remainder", size.map_or(Datum::Missing, Datum::from));
    row.add(Role::Data, "symbols", "symbols", Datum::Record(symbols.collect()));
}
