//! Sweeps: ranges and lists of exact values, and all their combinations.

use std::str::FromStr;

use num_traits::{Signed, ToPrimitive};

use crate::algebra::symbolic::name::is_symbol;
use crate::algebra::symbolic::parse::spell_greek;
use crate::algebra::{BigRational, PublicForm, Rational, Values, number};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;

/// A value for each swept symbol.
pub(super) type Point = Vec<(String, Rational)>;

/// A range with as many steps as the limit on rows has both its ends.
const MOST_POINTS: usize = limits::ROWS + 1;

fn too_many() -> Error {
    Error::limit(format!("the sweep has more than {} rows, which is the limit", limits::ROWS))
}

pub(super) fn values(point: &Point) -> Values {
    let mut values = Values::new();
    for (name, value) in point {
        values = values.with(name, value.clone());
    }
    values
}

/// The values that one symbol takes in turn. As text it is a range, `t=0:1:0.1`, or a list, `N=4,8,16`.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    symbol: String,
    values: Vec<Rational>,
}

impl Sweep {
    pub(super) fn symbol(&self) -> &str {
        &self.symbol
    }

    /// A sweep over these values.
    ///
    /// # Errors
    /// If `symbol` is none, or there is no value, or there are more than 100,000.
    pub fn new(symbol: &str, values: impl IntoIterator<Item = BigRational>) -> Result<Self> {
        // One value too many is enough to refuse an endless iterator.
        Self::over(
            symbol,
            values.into_iter().take(MOST_POINTS + 1).map(|value| Rational::from_public(&value)).collect(),
        )
    }

    fn over(symbol: &str, values: Vec<Rational>) -> Result<Self> {
        let symbol = spell_greek(symbol.trim());
        if !is_symbol(&symbol) {
            bail!("`{}` cannot be a symbol: use a letter, then letters, digits and underscores", shorten(&symbol));
        }
        if values.is_empty() {
            bail!("the sweep of `{symbol}` has no value");
        }
        if values.len() > MOST_POINTS {
            return Err(too_many());
        }
        Ok(Self { symbol, values })
    }

    /// A sweep from `start` to `end`, both included. The last step may be a shorter one.
    ///
    /// # Errors
    /// As [`Sweep::new`], and if the steps never lead to the end.
    pub fn range(symbol: &str, start: &BigRational, end: &BigRational, step: &BigRational) -> Result<Self> {
        Self::in_steps(symbol, &Rational::from_public(start), &Rational::from_public(end), &Rational::from_public(step))
    }

    fn in_steps(symbol: &str, start: &Rational, end: &Rational, step: &Rational) -> Result<Self> {
        if step.is_zero() || ((end - start) / step).is_negative() {
            let (step, start, end) = (number::exact_text(step), number::exact_text(start), number::exact_text(end));
            bail!("steps of {step} never lead from {start} to {end}");
        }
        let steps =
            ((end - start) / step).ceil().to_usize().filter(|&steps| steps <= limits::ROWS).ok_or_else(too_many)?;
        let mut values: Vec<Rational> = (0..steps).map(|index| start + step * number::integer(index)).collect();
        values.push(end.clone());
        Self::over(symbol, values)
    }
}

impl FromStr for Sweep {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((symbol, range)) = text.split_once('=').filter(|(name, _)| is_symbol(&spell_greek(name.trim())))
        else {
            return Err(Error::input(format!("`{}` is not of the form NAME=RANGE", shorten(text)))
                .advise("write, for example, t=0:1:0.1"));
        };
        if !range.contains(':') {
            return Self::over(symbol, numbers(range, ',')?);
        }
        match &numbers(range, ':')?[..] {
            [start, end, step] => Self::in_steps(symbol, start, end, step),
            _ => bail!("a range is START:END:STEP"),
        }
    }
}

fn numbers(text: &str, separator: char) -> Result<Vec<Rational>> {
    let mut numbers = Vec::new();
    for word in text.split(separator) {
        numbers.push(number::parse(word)?);
    }
    Ok(numbers)
}

/// Every combination, with the last sweep changing fastest. With no sweep there is one empty point.
pub(super) fn points(sweeps: &[Sweep]) -> Result<Vec<Point>> {
    let mut points: Vec<Point> = vec![Vec::new()];
    for Sweep { symbol, values } in sweeps {
        if points[0].iter().any(|(known, _)| known == symbol) {
            bail!("`{symbol}` is swept twice");
        }
        if points.len() * values.len() > MOST_POINTS {
            return Err(too_many());
        }
        let mut longer = Vec::new();
        for point in &points {
            for value in values {
                let mut point = point.clone();
                point.push((symbol.clone(), value.clone()));
                longer.push(point);
            }
        }
        points = longer;
    }
    Ok(points)
}
