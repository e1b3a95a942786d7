//! The long run of a system with repair, as values for its symbols.
//!
//! Components that are repaired independently are up independently in the long run, each with its own availability.
//! So any measure of the structure, such as an importance, is that of the long run once it is given those.

use super::regime::{Regime, Regimes};
use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, bail};
use crate::measure::resolve::is_long_run;
use crate::measure::system::System;
use crate::model::law::TIME;
use crate::model::problem::Input;

/// The values that a measure of the structure is taken at.
pub struct Settled {
    pub values: Values,
    /// The relative error that inner chains bring in, where they had to be solved numerically.
    pub error: f64,
    pub is_long_run: bool,
}

impl Settled {
    /// These values, and in the long run each input's availability too.
    pub fn new(system: &System, values: &Values) -> Result<Self> {
        if !is_long_run(system, values)? {
            return Ok(Self { values: values.clone(), error: 0.0, is_long_run: false });
        }
        let all = system.bind(values)?;
        let regimes = Regimes::new(system, &all.without(TIME))?;
        let mut values = values.clone();
        for (input, regime) in system.problem.inputs.iter().zip(regimes.all) {
            let Regime::Steady(chance, _) = regime else {
                return Err(Error::input("under proof tests, a component's chance of being up never settles")
                    .advise(advice!["give a time with ", Setting::values_for([TIME])]));
            };
            if let Input::Symbol(symbol, _) = input
                && !all.has(symbol)
            {
                values.set(symbol, if system.problem.events.contains(symbol) { chance.down } else { chance.up })?;
            }
        }
        Ok(Self { values, error: regimes.error, is_long_run: true })
    }

    /// The values, for a result that is to be exact.
    pub fn exact(&self) -> Result<&Values> {
        if self.error > 0.0 {
            bail!("an inner chain is too large for its long run to be exact");
        }
        Ok(&self.values)
    }

    /// Refuses a long run in which some rate has no value.
    pub fn check_numbers(&self, system: &System) -> Result<()> {
        if !self.is_long_run {
            return Ok(());
        }
        let all = system.bind(&self.values)?;
        let free = Expr::sum(system.reliabilities(&all)?.iter().map(Expr::exp)).symbols();
        if !free.is_empty() {
            return Err(Error::input(format!("`{}` has no value", free.join("`, `")))
                .advise(advice!["add ", Setting::values_for(&free)]));
        }
        Ok(())
    }
}
