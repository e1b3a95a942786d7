//! How long maintenance can wait: the time at which a mean value of a network that degrades falls to a level.

use crate::algebra::numeric::crossing::crossing;
use crate::algebra::{Figure, Quantity, Rational, Real, Rounded, Value, Values};
use crate::error::Result;
use crate::measure::system::timeline::Timeline;
use crate::measure::traffic::bandwidth::{Requests, Throughput, Traffic};
use crate::model::law::TIME;
use crate::model::problem::Input;

impl Traffic {
    /// The time at which a measure falls to a level: how long maintenance can wait.
    ///
    /// # Errors
    /// As [`Traffic::measure`], and if a symbol other than `t` has no value.
    pub fn time_until(&self, measure: Throughput, requests: Requests, level: Real, values: &Values) -> Result<Value> {
        self.options.limits.run(|| self.time_until_with_error(measure, requests, level, values)?.within(1e-6))
    }

    #[doc(hidden)]
    pub fn time_until_with_error(
        &self,
        measure: Throughput,
        requests: Requests,
        level: Real,
        values: &Values,
    ) -> Result<Figure<Value>> {
        let (limits, rounding) = (&self.options.limits, if requests == Requests::Lost { 1e-26 } else { 1e-13 });
        let gap = |values: &Values| {
            let value = match self.measure(measure, requests, values)? {
                Quantity::Number(value) => value.real().unwrap_or(Real::UNDEFINED),
                Quantity::Symbolic(formula) => formula.real(&Values::new())?,
            };
            Ok(Rounded { value: value - level, error: value.abs() * rounding.into() })
        };
        let at = |time: Real| gap(&values.with_real(TIME, time)?);
        let first: Rounded = at(Real::ZERO)?;
        if first.value <= first.error {
            return Ok(Figure::full(Value::Exact(Rational::default())));
        }
        let timeline: Timeline = Timeline::new(&self.problem, &self.bind(values)?.without(TIME), None, false, limits)?;
        let mut guess = timeline.scale().defined()?;
        if let Some(chances) = timeline.limit(limits)? {
            let mut last = values.with(TIME, Rational::default());
            for (input, chance) in self.problem.inputs.iter().zip(chances) {
                if let Input::Symbol(symbol, _) = input {
                    last = last.with_real(symbol, chance.up)?;
                }
            }
            let last = gap(&last)?;
            if last.value >= -last.error {
                // A difference or a quotient of two measures can dip below its limit on the way.
                let falls = matches!(
                    measure,
                    Throughput::Bandwidth
                        | Throughput::Paths
                        | Throughput::AccessibleProcessors
                        | Throughput::AccessibleMemories
                );
                let mut times = (-40..if falls || level.is_zero() { -40 } else { 40 })
                    .map(|step| guess * (f64::from(step) / 2.0).exp2().into());
                match times.find_map(|time| at(time).map(|gap| (gap.value < -gap.error).then_some(time)).transpose()) {
                    Some(time) => guess = time?,
                    None => return Ok(Figure::full(Value::Infinite)),
                }
            }
        }
        Figure::of(crossing(guess, &mut |time, _| at(time))?)
    }
}
