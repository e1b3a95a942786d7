//! Importances for the mean unavailability. Each is a quotient of two means, such as that of U with a component down over
//! that of U, and not the mean of a quotient.

use super::quadrature;
use super::trend::Trends;
use super::walk::{Direction, Walk};
use super::window::Window;
use crate::algebra::{Figure, Real, Rounded, Values};
use crate::error::{Result, bail};
use crate::measure::structure::importance::{ByComponent, Importance, Measures};
use crate::measure::system::System;

/// `values` are complete.
pub fn importance(
    system: &System,
    values: &Values,
    window: &Window,
    measures: Measures,
) -> Result<Figure<Vec<Importance>>> {
    let mut solved = ByComponent::new(system, measures)?;
    let trends = Trends::at(system, values, window)?;
    trends.check_numbers()?;
    let schedule = trends.schedule()?;
    let pieces = trends.pieces(&schedule)?;
    if pieces.is_empty() {
        bail!("a mean needs a time `t` that is greater than zero");
    }
    let mut walk = Walk::<Real>::new(system, &trends, &schedule, Direction::Rising)?;
    let means = quadrature::means(&mut walk, &pieces, &mut |inputs| {
        // A difference keeps at least 16 of its digits, or is found exactly.
        let rounded = |term| inputs.result(term, 1e-16);
        Ok(solved.terms(system, &inputs.chances)?.into_iter().map(rounded).collect())
    })?;
    let error = 2.0 * means.iter().copied().map(Rounded::relative).fold(0.0, f64::max);
    let value = solved.rows_of_terms(system, &Vec::from_iter(means.iter().map(|mean| mean.value)))?;
    Ok(Figure { value, error })
}
