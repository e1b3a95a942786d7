//! The stretch of time that a mean is taken over.

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Rational, Values};
use crate::error::{Error, Result};
use crate::measure::system::System;
use crate::model::law::TIME;

#[derive(Clone, Debug, PartialEq)]
pub enum Window {
    /// From zero to this time, in which symbols may still stand for their values.
    Until(Expr),
    /// Under proof tests, the cycle in which they repeat.
    LongRun,
}

/// The lives of the system's channels. `values` are complete, here and below.
pub(super) fn lives(system: &System, values: &Values) -> Vec<Expr> {
    system.problem.laws(values).filter_map(|(_, law)| law.channel()?.life).collect()
}

impl Window {
    /// Up to `t`, or else over the longest life of a channel, or else the long run.
    pub fn of(system: &System, values: &Values) -> Result<Self> {
        if let Some(time) = values.get(TIME) {
            return Ok(Self::Until(time.clone()));
        }
        let mut longest: Option<Expr> = None;
        for life in lives(system, values) {
            let known = longest.get_or_insert_with(|| life.clone());
            let ratio = values.apply(&life) / values.apply(known);
            if !ratio.symbols().is_empty() {
                return Err(Error::input(format!("nothing says which of the lives `{known}` and `{life}` is longer"))
                    .advise(advice![
                        "give them values, or end the means at a time with ",
                        Setting::values_for([TIME])
                    ]));
            }
            if Values::new().rational(&ratio).is_ok_and(|ratio| ratio > Rational::ONE) {
                *known = life;
            }
        }
        Ok(longest.map_or(Self::LongRun, Self::Until))
    }

    /// These values, with the window's end as the time.
    pub fn at_its_end(&self, values: &Values) -> Result<Values> {
        let mut values = values.without(TIME);
        if let Self::Until(end) = self {
            values.set(TIME, end.clone())?;
        }
        Ok(values)
    }
}
