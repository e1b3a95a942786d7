//! The long run as the library's users get it.

use super::long_run::LongRun;
use crate::algebra::{Figure, Quantity};
use crate::error::Result;

/// A system in the long run. Numbers are exact fractions where that is cheap, and else have at least six digits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SteadyState {
    /// The share of the time that it is up.
    pub availability: Quantity,
    /// The share of the time that it is down.
    pub unavailability: Quantity,
    /// Its failures in a unit of time. It is missing under negation, and where tests take time or are not perfect.
    pub failure_frequency: Option<Quantity>,
    /// The mean time from a repair to the next failure. The mean times are missing where the frequency is, or is zero.
    pub mean_up_time: Option<Quantity>,
    /// The mean time from a failure to its repair.
    pub mean_down_time: Option<Quantity>,
    /// The mean time from one failure to the next.
    pub mtbf: Option<Quantity>,
}

impl SteadyState {
    #[doc(hidden)]
    pub fn of(found: LongRun) -> Result<Self> {
        let checked = |figure: Figure| figure.within(1e-6);
        let optional = |figure: Option<Figure>| figure.map(checked).transpose();
        let [mean_up_time, mean_down_time, mtbf] = found.mean_times();
        Ok(Self {
            availability: checked(found.up)?,
            unavailability: checked(found.down)?,
            failure_frequency: optional(found.frequency)?,
            mean_up_time: optional(mean_up_time)?,
            mean_down_time: optional(mean_down_time)?,
            mtbf: optional(mtbf)?,
        })
    }
}
