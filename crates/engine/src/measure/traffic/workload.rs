//! The expected reward of a unique-path network with no threshold, which needs no chain: it is the
//! mean bandwidth at that time, and that is a recursion over the stages.

use crate::algebra::{Figure, Formula, Quantity, Real, Rounded, Value, Values};
use crate::error::{Error, Result};
use crate::measure::chain::degradation::Measure;
use crate::measure::system::System;
use crate::measure::system::integral::TimeScales;
use crate::measure::system::timeline;
use crate::measure::system::timeline::Times;
use crate::measure::traffic::bandwidth::Traffic;
use crate::model::law::TIME;
use crate::model::{Model, Options};

pub(crate) struct Workload(Traffic);

impl Workload {
    /// `None` where components are shared or repaired, so that the recursion does not hold.
    pub(crate) fn new(model: &Model, options: &Options) -> Option<Self> {
        let traffic = Traffic::new(model, options, &[]).ok()?;
        let repaired = traffic.laws().any(|(_, law)| law.is_repairable());
        (traffic.has_closed_form() && !repaired).then_some(Self(traffic))
    }

    /// `E[X(t)]`, in `t` and the laws' symbols.
    pub(crate) fn rate(&self, values: &Values) -> Result<Formula> {
        self.0.bandwidth_in_time(values)
    }

    /// `system` is of the same network, and up while any request can pass.
    pub(crate) fn measure(&self, measure: Measure, system: &System, values: &Values) -> Result<Figure> {
        let rate = self.rate(values)?;
        if measure == Measure::ExpectedReward {
            return Quantity::of(&rate, values).map(Figure::full);
        }
        let mut missing = rate.map(|expr| values.apply(expr)).symbols();
        missing.retain(|symbol| symbol != TIME || measure == Measure::AccumulatedReward);
        if !missing.is_empty() {
            return Err(Error::limit(format!(
                "it is integrated numerically, which needs a value for `{}`",
                missing.join("`, `")
            )));
        }
        let until = timeline::time(values)?.filter(|_| measure == Measure::AccumulatedReward);
        let mut at = |time: Real, _| Ok(Rounded::after(1 << 20, rate.real(&values.with_real(TIME, time)?)?));
        let (scales, lasts) = system.with_timeline(&values.without(TIME), Times::All, |timeline| {
            let lasts = !timeline.is_custom() && system.problem.structure.is_up_by_input(&timeline.lasting());
            Ok((TimeScales::new(timeline, system.limits())?, lasts))
        })?;
        if until.is_none() && lasts && !at(Real::ZERO, Real::ZERO)?.value.is_zero() {
            return Ok(Figure::full(Value::Infinite.into()));
        }
        Figure::of(scales.integrate(until.as_ref().map(Real::from_rational), &mut at)?)
    }
}
