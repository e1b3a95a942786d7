//! The mean unavailability once more, to check it by: at other points, with 31 digits, and with each chance straight from
//! its law, so that no state is carried from one test to the next.

use super::panels::Sample;
use super::trend::Trends;
use super::walk::{Direction, Walk};
use super::window::Window;
use crate::algebra::{Real, Rounded, Values};
use crate::error::Result;
use crate::measure::system::System;
use crate::measure::system::timeline::Times;

/// A point costs a hundred times as much here.
const MOST_PIECES: usize = 200;

/// It is off by at most `tolerance`. There is none for many tests, or for laws that are not made of modes. `values` are
/// complete.
pub fn mean_by_laws(system: &System, values: &Values, window: &Window, tolerance: Real) -> Result<Option<Rounded>> {
    let trends = Trends::at(system, values, window)?;
    let schedule = trends.schedule()?;
    let (pieces, walk) = (trends.pieces(&schedule)?, Walk::<Real>::new(system, &trends, &schedule, Direction::Rising)?);
    let Some(mut panels) = walk.panels(tolerance).filter(|_| pieces.len() <= MOST_PIECES) else { return Ok(None) };
    system.with_timeline(trends.point().values, Times::All, |timeline| {
        let (mut sum, mut whole) = (Real::ZERO, Real::ZERO);
        for piece in &pieces {
            let [start, length] = [&piece.start, &piece.length].map(|time| Real::from_rational(time) * walk.unit);
            let (Some(samples), share) = (panels.samples(length), length * Real::from_rational(&piece.copies)) else {
                return Ok(None);
            };
            for Sample { age, weight } in samples {
                let inputs = timeline.at(start + age, Real::ZERO, system.limits())?;
                sum = sum + system.rounded_chance(&inputs)?.down.value * weight * share;
            }
            whole = whole + share;
        }
        Ok(Some(Rounded { value: sum / whole, error: tolerance }))
    })
}
