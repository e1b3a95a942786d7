//! The sums of a simulation, and the interval of any smooth function of them.
//!
//! The samples come in independent batches. The jackknife turns each batch into its own value of the function, and
//! Gaffke's interval, which allows for skewness, is taken of those. A weight has no ceiling, so the sample that stands
//! for what was never drawn lies half as far again from the mean as the farthest that was. Where few batches have seen a
//! module down, or up, the interval also reaches as far as that of a plain simulation which has seen nothing.

use crate::algebra::Real;
use crate::algebra::numeric::confidence::Moments;
use crate::algebra::numeric::sampling::{Estimate, UNSEEN};
use crate::error::Result;

/// Sums over weighted histories.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// Times, or chances where the goal is about one time.
    pub up: f64,
    pub down: f64,
    /// The changes from up to down.
    pub failures: f64,
    /// The samples, those of them that lasted through the warm-up, and the time that all spent in it.
    pub samples: f64,
    pub warmed_up: f64,
    pub warm_up: f64,
}

impl Tally {
    /// It with a multiple of another added.
    fn plus(self, times: f64, other: Self) -> Self {
        let sum = |part: fn(&Self) -> f64| (part(&self) + times * part(&other)).max(0.0);
        Self {
            up: sum(|own| own.up),
            down: sum(|own| own.down),
            failures: sum(|own| own.failures),
            samples: sum(|own| own.samples),
            warmed_up: sum(|own| own.warmed_up),
            warm_up: sum(|own| own.warm_up),
        }
    }
}

/// Fewer batches that have seen something say little of its size.
const FEW: usize = 16;

/// A function of one tally for each module.
pub(crate) type Measure<'a> = dyn Fn(&[Tally]) -> Result<f64> + 'a;

pub(crate) struct Batches {
    /// Each has a tally for each module.
    pub batches: Vec<Vec<Tally>>,
    pub samples: usize,
    /// A bound on the relative bias.
    pub slack: f64,
}

impl Batches {
    pub(crate) fn totals(&self) -> Vec<Tally> {
        let mut totals = vec![Tally::default(); self.batches[0].len()];
        for batch in &self.batches {
            for (total, &own) in totals.iter_mut().zip(batch) {
                *total = total.plus(1.0, own);
            }
        }
        totals
    }

    fn has_seen(&self, module: usize, part: fn(&Tally) -> f64) -> bool {
        self.batches.iter().filter(|batch| part(&batch[module]) > 0.0).count() >= FEW
    }

    /// Whether enough failures were seen to divide by them.
    pub(crate) fn has_failures(&self) -> bool {
        (0..self.batches[0].len()).any(|module| self.has_seen(module, |own| own.failures))
    }

    /// The totals with what a plain simulation could have missed: spells down, and spells up.
    fn with_unseen(&self, totals: &[Tally]) -> [Vec<Tally>; 2] {
        let (mut worse, mut better) = (totals.to_vec(), totals.to_vec());
        for (module, total) in totals.iter().enumerate() {
            let missed = UNSEEN * (total.up + total.down) / self.samples as f64;
            if !self.has_seen(module, |own| own.down + own.failures) {
                worse[module].down += missed;
                worse[module].failures += UNSEEN;
            }
            if !self.has_seen(module, |own| own.up) {
                better[module].up += missed;
            }
        }
        [worse, better]
    }

    /// The measure must not be negative.
    pub(crate) fn estimate(&self, measure: &Measure) -> Result<Estimate> {
        let (totals, count) = (self.totals(), self.batches.len() as f64);
        let mut without = Vec::new();
        for batch in &self.batches {
            without.push(measure(&Vec::from_iter(totals.iter().zip(batch).map(|(all, &own)| all.plus(-1.0, own))))?);
        }
        let middle = without.iter().sum::<f64>() / count;
        let deviations = Vec::from_iter(without.into_iter().map(|own| (count - 1.0) * (middle - own)));
        let [floor, ceiling] = [f64::min, f64::max].map(|most| 1.5 * deviations.iter().copied().fold(0.0, most));
        let mut moments = Moments::default();
        for deviation in deviations {
            moments = moments.with(Real::from(deviation - floor).defined()?);
        }
        let (mean, spread) = (measure(&totals)?, Estimate::of(&moments, (ceiling - floor).into()));
        // Even samples that are all alike leave room for a few that are not.
        let blur = mean * UNSEEN / self.samples as f64;
        let mut lower = mean + (spread.lower.to_f64() + floor).min(-blur) - mean * self.slack;
        let mut upper = mean + (spread.upper.to_f64() + floor).max(blur) + mean * self.slack;
        for totals in self.with_unseen(&totals) {
            let value = measure(&totals)?;
            (lower, upper) = (lower.min(value), upper.max(value));
        }
        let mut estimate = spread;
        (estimate.mean, estimate.samples) = (Real::from(mean).defined()?, self.samples);
        (estimate.lower, estimate.upper) = (lower.max(0.0).into(), upper.into());
        Ok(estimate)
    }
}
