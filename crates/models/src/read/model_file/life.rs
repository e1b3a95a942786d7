//! The keys by which a class, a component, a link or an event states its life.

use super::item::Item;
use crate::algebra::Expr;
use crate::error::Result;
use crate::model::{Law, Life};

pub(super) const KEYS: [&str; 6] = ["reliability", "failure_probability", "law", "rate", "mtbf", "mttr"];

/// A probability that holds for all time, or a law.
pub(super) enum Stated {
    Reliability(Expr),
    FailureProbability(Expr),
    Law(Law),
}

impl Stated {
    /// What a table says under [`KEYS`], if it has any of them.
    pub(super) fn in_table(table: Item) -> Result<Option<Self>> {
        let entries = table.entries()?;
        let given =
            Vec::from_iter(KEYS.iter().filter_map(|key| entries.iter().copied().find(|entry| entry.key == *key)));
        let inverse = |mean: Item| match mean.parse::<Expr>()? {
            wrong if wrong.is_zero() || wrong.as_number().is_some() && wrong.is_negative() => {
                Err(mean.expected("positive"))
            }
            mean => Ok(mean.powi(-1)),
        };
        let law = |law: Result<Law>| law.map(Self::Law).map_err(|error| given[0].place(error));
        Ok(Some(match (&given[..], given.last().map_or("", |last| last.key)) {
            ([], _) => return Ok(None),
            ([only], "reliability") => Self::Reliability(only.probability()?),
            ([only], "failure_probability") => Self::FailureProbability(only.probability()?),
            ([only], "law") => Self::Law(only.parse()?),
            ([only], "rate") => law(Law::exponential(only.parse()?))?,
            ([only], "mtbf") => law(Law::exponential(inverse(*only)?))?,
            ([only], _) => {
                return Err(only.fault(format!("`{}` has an `mttr`, and so needs an `mtbf` or a `rate`", table.key)));
            }
            ([life, repair], "mttr") if life.key == "mtbf" => law(Law::repairable(inverse(*life)?, inverse(*repair)?))?,
            ([life, repair], "mttr") if life.key == "rate" => law(Law::repairable(life.parse()?, inverse(*repair)?))?,
            ([first, second, ..], _) => {
                return Err(second.fault(format!("`{}` has both `{}` and `{}`", table.key, first.key, second.key)));
            }
        }))
    }

    /// A value that is no table. One call is a law, and anything else a probability, which `side` says the kind of.
    pub(super) fn bare(item: Item, side: fn(Expr) -> Self) -> Result<Self> {
        let text = item.text()?;
        let is_call = text
            .trim()
            .split_once('(')
            .is_some_and(|(name, _)| !name.is_empty() && name.trim().chars().all(char::is_alphabetic));
        if is_call || text.contains('=') { item.parse().map(Self::Law) } else { item.probability().map(side) }
    }

    /// As the life of a class with this symbol.
    pub(super) fn life(self, symbol: &str) -> Life {
        let up = match self {
            Self::Law(law) => return Life::Law(law),
            Self::Reliability(up) => up,
            Self::FailureProbability(down) => down.complement(),
        };
        match up.as_number() {
            Some(number) => Life::Fixed(number.clone()),
            None if up.as_symbol() == Some(symbol) => Life::default_for(symbol),
            None => Life::Stated(up),
        }
    }
}
