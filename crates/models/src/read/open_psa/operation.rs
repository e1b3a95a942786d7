//! Open-PSA's arithmetic and logic, and the means of its random deviates.

use num_traits::{Signed, Zero};

use super::unit::Measure;
use crate::advice::{Setting, advice};
use crate::algebra::symbolic::expr::Function;
use crate::algebra::{Expr, Rational, number};
use crate::error::{Error, Result, bail, shorten};
use crate::read::Histogram;

/// Gives the number of a value that no formula could hold as a symbol.
pub(super) type Fix<'a> = &'a mut dyn FnMut(&Expr) -> Result<Rational>;

fn wrong(name: &str) -> Error {
    Error::input(format!(
        "<{}> is no expression that symrel reads, or has the wrong number of arguments",
        shorten(name)
    ))
}

fn quotient(above: &Expr, below: &Expr) -> Result<Expr> {
    if below.is_zero() { bail!("this divides by zero") } else { Ok(above / below) }
}

pub(super) fn apply(name: &str, arguments: &[Measure], fix: Fix) -> Result<Measure> {
    match (name, arguments) {
        ("gamma-deviate", [_, _]) => Measure::product(arguments),
        ("div", [first, rest @ ..]) => Measure::product(&[first.clone(), Measure::product(rest)?.inverse()?]),
        ("neg", [x]) => Ok(x.with(-&x.value)),
        ("abs", [x]) => Ok(x.with(x.value.call(Function::Abs))),
        ("ceil", [x]) => Ok(x.with(Expr::int(fix(&x.value)?.ceil()))),
        ("floor", [x]) => Ok(x.with(Expr::int(fix(&x.value)?.floor()))),
        ("normal-deviate", [mean, _]) | ("lognormal-deviate", [mean, _, _]) => Ok(mean.clone()),
        ("pow", [base, exponent]) if base.has_unit() && exponent.value == Expr::int(-1) => base.inverse(),
        ("add" | "sub" | "mean" | "min" | "max" | "mod" | "uniform-deviate", [_, ..]) => {
            let alike = Measure::alike(arguments)?;
            Ok(alike[0].with(of_one_unit(name, &values(&alike), fix)?))
        }
        ("not" | "and" | "or" | "eq" | "df" | "lt" | "gt" | "leq" | "geq", [_, ..]) => {
            let mut numbers = Vec::new();
            for argument in Measure::alike(arguments)? {
                numbers.push(fix(&argument.value)?);
            }
            Ok(Measure::plain(Expr::int(u8::from(holds(name, &numbers)?))))
        }
        _ => {
            let mut numbers = Vec::new();
            for argument in arguments {
                numbers.push(argument.to_power(0)?);
            }
            of_pure_numbers(name, &numbers).map(Measure::plain)
        }
    }
}

fn values(measures: &[Measure]) -> Vec<Expr> {
    measures.iter().map(|measure| measure.value.clone()).collect()
}

fn of_one_unit(name: &str, arguments: &[Expr], fix: Fix) -> Result<Expr> {
    /// Each further argument doubles the length of a least or greatest value.
    const MOST_SYMBOLIC: usize = 8;
    let all = || arguments.iter().cloned();
    Ok(match (name, arguments) {
        ("add", _) => Expr::sum(all()),
        ("sub", [first, rest @ ..]) => first - &Expr::sum(rest.iter().cloned()),
        ("mean", _) | ("uniform-deviate", [_, _]) => Expr::sum(all()) / Expr::int(arguments.len()),
        ("min" | "max", [first, rest @ ..]) => {
            let mut so_far = if rest.len() < MOST_SYMBOLIC { first.clone() } else { fix(first)?.into() };
            for next in rest {
                let next = if rest.len() < MOST_SYMBOLIC { next.clone() } else { fix(next)?.into() };
                so_far = if name == "max" { so_far.greater_of(&next) } else { so_far.lesser_of(&next) };
            }
            so_far
        }
        ("mod", [above, below]) => match fix(below)? {
            below if below.is_zero() => bail!("this divides by zero"),
            below => number::remainder(&fix(above)?, &below).into(),
        },
        _ => return Err(wrong(name)),
    })
}

fn holds(name: &str, numbers: &[Rational]) -> Result<bool> {
    Ok(match (name, numbers) {
        ("not", [x]) => x.is_zero(),
        ("and", _) => !numbers.iter().any(Zero::is_zero),
        ("or", _) => !numbers.iter().all(Zero::is_zero),
        ("eq", [a, b]) => a == b,
        ("df", [a, b]) => a != b,
        ("lt", [a, b]) => a < b,
        ("gt", [a, b]) => a > b,
        ("leq", [a, b]) => a <= b,
        ("geq", [a, b]) => a >= b,
        _ => return Err(wrong(name)),
    })
}

fn of_pure_numbers(name: &str, arguments: &[Expr]) -> Result<Expr> {
    let half = Expr::int(2).powi(-1);
    Ok(match (name, arguments) {
        ("pi", []) => half.call(Function::Gamma).powi(2),
        ("pow", [base, exponent]) => base.pow(exponent),
        ("sqrt", [x]) => x.pow(&half),
        ("exp", [x]) => x.exp(),
        ("log", [x]) => x.call(Function::Log),
        ("log10", [x]) => x.call(Function::Log) / Expr::int(10).call(Function::Log),
        ("cosh", [x]) => (x.exp() + (-x).exp()) * half,
        ("sinh", [x]) => (x.exp() + -(-x).exp()) * half,
        ("tanh", [x]) => (x.exp() + -(-x).exp()) / (x.exp() + (-x).exp()),
        ("lognormal-deviate", [location, scale]) => (location + scale.powi(2) * half).exp(),
        ("beta-deviate", [alpha, beta]) => quotient(alpha, &(alpha + beta))?,
        _ => return Err(wrong(name)),
    })
}

/// The mean of a histogram. Its `bounds` are one more than the `entries` of its bins.
pub(super) fn histogram(bounds: &[Measure], entries: &[Measure], reading: Option<Histogram>) -> Result<Measure> {
    let (bounds, entries) = (Measure::alike(bounds)?, Measure::alike(entries)?);
    let (mut moments, mut weights) = (Vec::new(), Vec::new());
    for (bin, entry) in values(&entries).into_iter().enumerate() {
        let (lower, upper) = (&bounds[bin].value, &bounds[bin + 1].value);
        let width = upper - lower;
        if width.as_rational().is_some_and(|width| !width.is_positive()) {
            bail!("the bounds of a histogram must rise from bin to bin");
        }
        let (value, weight) = match reading {
            Some(Histogram::Values) => (entry, width),
            Some(Histogram::Weights) => ((lower + upper) / Expr::int(2), entry),
            None => {
                return Err(Error::input("the second entry of a <histogram>'s bin has two readings").advise(advice![
                    "say ",
                    Setting::Histogram("values"),
                    " if it is the quantity's value, as in the specification, or ",
                    Setting::Histogram("weights"),
                    " if it is the bin's weight, as in SCRAM"
                ]));
            }
        };
        if weight.as_rational().is_some_and(Signed::is_negative) {
            bail!("the weight of a bin cannot be negative");
        }
        moments.push(value * &weight);
        weights.push(weight);
    }
    let unit = if reading == Some(Histogram::Values) { entries.first() } else { bounds.first() };
    let Some(unit) = unit.filter(|_| !weights.is_empty()) else { bail!("the histogram has no bin") };
    Ok(unit.with(quotient(&Expr::sum(moments), &Expr::sum(weights))?))
}
