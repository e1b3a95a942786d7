//! Numbers into the cells of a row, each with the digits that its method supports.

use super::job::Job;
use crate::advice::{Setting, advice};
use crate::algebra::number::accuracy::{DIGITS, digits};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::number::real::Rounding;
use crate::algebra::numeric::sampling::{Estimate, Sampling};
use crate::algebra::{Figure, Integer, Quantity, Real, Value};
use crate::error::Result;
use crate::measure::resolve::labels::Name;
use crate::measure::structure::bounds::Interval;
use crate::render::datum::Datum;
use crate::render::rows::{Evidence, Role, Row, SAMPLES, Spread};

/// How a number is found.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Approach {
    #[default]
    Exact,
    /// Exact or proved where that is within reach, and else simulated.
    BestAvailable(Sampling),
    Bounds,
    Simulation(Sampling),
}

impl Approach {
    pub(super) fn is_simulation(self) -> bool {
        matches!(self, Self::Simulation(_))
    }

    /// Fills a row exactly, or by a simulation of events where that is asked for, or is allowed and nothing exact is had.
    pub(super) fn exact_or_simulated<T>(
        self,
        row: &mut Row,
        exact: &mut dyn FnMut(&mut Row) -> Result<T>,
        simulate: &dyn Fn(&mut Row, &Sampling) -> Result<T>,
    ) -> Result<T> {
        match self {
            Self::Simulation(sampling) => simulate(row, &sampling),
            Self::BestAvailable(sampling) => {
                let blank = Row { cells: row.cells.clone(), cases: row.cases.clone(), ..Row::default() };
                exact(row).or_else(|error| {
                    *row = blank;
                    if error.is_exhausted() { Err(error) } else { simulate(row, &sampling) }
                })
            }
            Self::Exact | Self::Bounds => exact(row),
        }
    }

    /// What is simulated in the place of a result that is out of reach.
    pub(super) fn fallback(self) -> Option<Sampling> {
        if let Self::BestAvailable(sampling) = self { Some(sampling) } else { None }
    }
}

impl Job<'_> {
    /// A value as a decimal with the digits that its error leaves, and a note if those are not all.
    pub(super) fn decimal(&self, figure: &Figure<Value>) -> Datum {
        if digits(figure.error) < DIGITS {
            self.note("some numbers have fewer than 12 digits, because their method's error supports no more");
        }
        Datum::figure(figure)
    }

    /// Adds a number as a decimal, with its fraction where it has one, or a closed form.
    pub(super) fn quantity(&self, row: &mut Row, name: Name, figure: Figure) {
        let Name { key, label, .. } = name;
        let Figure { value: Quantity::Number(value), error } = figure else {
            row.result(key, label, figure.value);
            return;
        };
        if let Value::Exact(exact) = &value {
            // A page shows a fraction that fits beside its decimal, unless the decimal is short and exact.
            let worth_showing =
                self.is_single() && Datum::decimal(&value).is_rounded(8) && exact.to_string().len() <= 24;
            row.add(if worth_showing { Role::Result } else { Role::Data }, &name.key_of("exact"), label, exact.clone());
        }
        row.result(key, label, self.decimal(&Figure { value, error }));
    }
}

pub(super) fn set_method(row: &mut Row, method: &str) {
    for cell in &mut row.cells {
        if cell.key == "method" {
            cell.datum = method.into();
        }
    }
}

/// Records that a result is known only within an interval.
pub(super) fn spread(row: &mut Row, name: Name, within: Bracket, evidence: Evidence) {
    let (lower_key, upper_key) = (name.key_of("lower"), name.key_of("upper"));
    row.spreads.push(Spread {
        key: name.key.to_owned(),
        label: name.label.to_owned(),
        lower_key,
        upper_key,
        within,
        evidence,
    });
}

pub(super) fn interval(row: &mut Row, name: Name, Interval { lower, upper, .. }: Interval) {
    set_method(row, "bounds");
    if let Some((lower, upper)) = lower.real().zip(upper.real()) {
        spread(row, name, Bracket { lower, upper }, Evidence::Proof);
    }
    for (end, key, words) in [(lower, "lower", "at least"), (upper, "upper", "at most")] {
        row.result(
            &name.key_of(key),
            &format!("{} {words}", name.label),
            end.real().map_or(Datum::Infinite { negative: false }, Datum::Bound),
        );
    }
}

/// A page shows the digits in which the interval's ends agree, and two more.
pub(super) fn estimate(job: &Job, row: &mut Row, name: Name, estimate: Estimate) {
    let Name { key, label, .. } = name;
    let Estimate { mean, lower, upper, .. } = estimate;
    let digits = ((upper.log10().floor() - (upper - lower).log10().floor()) as usize).saturating_add(2).min(DIGITS);
    spread(row, name, Bracket { lower, upper }, Evidence::Sample);
    row.result(key, &format!("{label} estimate"), Datum::Number(mean, digits, Rounding::Nearest));
    for (end, value, words, rounding) in
        [("lower", lower, "from", Rounding::Down), ("upper", upper, "to", Rounding::Up)]
    {
        // A double could round an end inward, where the other side's chance is tiny.
        let value = value.rounded(15, rounding);
        row.result(&name.key_of(end), &format!("{label} {words} (95%)"), Datum::Number(value, digits, rounding));
    }
    if row.get("interval").is_none() {
        row.data("interval", if estimate.bounded { "sample and bounds" } else { "sample" });
    }
    if estimate.bounded {
        job.note("the sample alone cannot support a narrow interval here, so proven bounds have a part in it");
    }
    if upper > lower * 3.0.into() {
        job.note(advice![
            "the sample cannot support an estimate here: trust only the interval, which more ",
            Setting::Samples,
            " narrow"
        ]);
    }
}

pub(super) fn simulated(row: &mut Row, samples: usize, sampling: &Sampling) {
    row.data("confidence", 0.95).result(SAMPLES, "samples", samples).data("seed", Integer::from(sampling.seed));
}

/// An error has one digit, and is rounded up.
pub(super) fn error_datum(error: Real) -> Datum {
    Datum::Number(error.rounded(1, Rounding::Up), 1, Rounding::Nearest)
}
