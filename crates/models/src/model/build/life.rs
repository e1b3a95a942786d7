//! The settings by which a class, a component, a link or an event states its life.

use crate::algebra::{Expr, number};
use crate::error::{Error, Result};
use crate::model::tree::Definition;
use crate::model::{Law, Life};

pub(crate) const KEYS: [&str; 7] = ["reliability", "failure_probability", "law", "rate", "mtbf", "mttr", "repair"];

pub(crate) struct Field<'a> {
    pub key: &'a str,
    pub text: String,
    /// Where it stands, if it comes from a file.
    pub line: Option<usize>,
}

impl Field<'_> {
    fn place(&self, error: Error) -> Error {
        if let Some(line) = self.line { error.at_line(line) } else { error }
    }

    fn expr(&self) -> Result<Expr> {
        self.text.parse().map_err(|error| self.place(error))
    }

    pub(crate) fn law(&self) -> Result<Law> {
        self.text.parse().and_then(|law: Law| law.check_complete().map(|()| law)).map_err(|error| self.place(error))
    }

    pub(crate) fn probability(&self) -> Result<Expr> {
        let probability = self.expr()?;
        if let Some(value) = probability.as_rational() {
            number::check_probability(value, format_args!("`{}`", self.key)).map_err(|error| self.place(error))?;
        }
        Ok(probability)
    }

    /// The law of a life or of a repair that it gives: by name, or else the exponential one.
    fn time(&self) -> Result<Law> {
        match self.key {
            "law" | "repair" => self.law(),
            _ => Law::exponential(self.rate()?).map_err(|error| self.place(error)),
        }
    }

    /// The rate that it gives, as such or as a mean time.
    fn rate(&self) -> Result<Expr> {
        let value = self.expr()?;
        if self.key == "rate" {
            return Ok(value);
        }
        if value.is_zero() || value.as_rational().is_some() && value.is_negative() {
            return Err(self.place(Error::input(format!("`{}` must be positive", self.key))));
        }
        Ok(value.powi(-1))
    }
}

/// The refusal of two settings that exclude each other.
pub(crate) fn both(owner: &str, first: &str, second: &str) -> Error {
    Error::input(format!("`{owner}` has both `{first}` and `{second}`"))
}

/// A probability that holds for all time, or a law.
pub(crate) enum Stated {
    Reliability(Expr),
    FailureProbability(Expr),
    Law(Law),
}

impl Stated {
    /// What the fields of `owner` say, if it has any. They come in the order of [`KEYS`].
    pub(crate) fn of(owner: &str, fields: &[Field]) -> Result<Option<Self>> {
        Ok(Some(match fields {
            [] => return Ok(None),
            [only] => match only.key {
                "reliability" => Self::Reliability(only.probability()?),
                "failure_probability" => Self::FailureProbability(only.probability()?),
                "law" | "rate" | "mtbf" => Self::Law(only.time()?),
                repair => {
                    let fault = format!("`{owner}` has `{repair}`, and so needs an `mtbf`, a `rate` or a `law`");
                    return Err(only.place(Error::input(fault)));
                }
            },
            [life @ Field { key: "law" | "rate" | "mtbf", .. }, repair @ Field { key: "mttr" | "repair", .. }] => {
                Self::Law(Law::repaired(life.time()?, repair.time()?).map_err(|error| life.place(error))?)
            }
            [_, first @ Field { key: "mttr", .. }, second] | [first, second, ..] => {
                return Err(second.place(both(owner, first.key, second.key)));
            }
        }))
    }

    /// As the life of a class with this symbol.
    pub(crate) fn life(self, symbol: &str) -> Life {
        let up = match self {
            Self::Law(law) => return Life::Law(law),
            Self::Reliability(up) => up,
            Self::FailureProbability(down) => down.complement(),
        };
        match up.as_rational() {
            Some(number) => Life::Fixed(number.clone()),
            None if up.as_symbol() == Some(symbol) => Life::default_for(symbol),
            None => Life::Stated(up),
        }
    }

    /// As a basic event of a fault tree.
    pub(crate) fn event(self) -> Definition {
        match self {
            Self::Law(law) => Definition::Law(law),
            Self::FailureProbability(down) => Definition::Probability(down),
            Self::Reliability(up) => Definition::Probability(up.complement()),
        }
    }
}
