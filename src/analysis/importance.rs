//! How much each component matters.

use super::Analysis;
use crate::algebra::Values;
use crate::error::Result;
use crate::measure::availability::settled::Settled;
use crate::measure::availability::tied_importance;
use crate::measure::resolve;
use crate::measure::structure::importance::{self, Fallback, Importance, Measures};
use crate::measure::system::System;

impl Analysis<'_> {
    /// Every component's importances, good to 12 digits. Where a symbol has no value they are
    /// closed forms, in the components' reliabilities. Where components are repaired, they are about
    /// the availability: at the time `t`, or with no time in the long run. Where repaired components
    /// also depend on one another, only 6 digits are certain.
    ///
    /// # Errors
    /// If a value is out of range, or a limit is reached.
    pub fn importance(&self, values: &Values) -> Result<Vec<Importance>> {
        self.run(|system| importances(system, values, false))
    }

    /// Every component's importances as exact rationals.
    ///
    /// # Errors
    /// As [`Analysis::exact`].
    pub fn exact_importance(&self, values: &Values) -> Result<Vec<Importance>> {
        self.run(|system| importances(system, values, true))
    }
}

fn importances(system: &System, values: &Values, is_exact: bool) -> Result<Vec<Importance>> {
    let system = if resolve::is_long_run(system, values)? { system.repaired_by_default()? } else { system };
    let all = system.bind(values)?;
    if tied_importance::applies(system, &all) {
        return tied_importance::at(system, &all, is_exact)?.within(1e-6);
    }
    let settled = Settled::new(system, values)?;
    if is_exact {
        importance::exact_importance(system, settled.exact()?, Measures::All)
    } else {
        Ok(importance::importance(system, &settled.values, Measures::All, Fallback::None)?.value)
    }
}
