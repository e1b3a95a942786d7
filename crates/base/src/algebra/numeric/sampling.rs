//! Seeded sampling whose results do not depend on the number of threads.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::{RngExt, SeedableRng};
use rustc_hash::FxBuildHasher;

use super::confidence::Moments;
use crate::algebra::Real;
use crate::algebra::number::bracket::Bracket;
use crate::error::{Result, bail};
use crate::limits::{Limits, threads};

/// The seed and the size of a simulation.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Sampling {
    #[doc(hidden)]
    pub seed: u64,
    samples: Option<usize>,
}

/// The share of an estimate by which an end of its interval may lie off, and still count as near.
pub const NEAR: f64 = 0.1;
/// An outcome that was never drawn adds so many times its share to an interval: −ln 0.025.
pub const UNSEEN: f64 = 3.7;

/// A simulated mean, with its 95% confidence interval.
///
/// The interval assumes no distribution, and allows for outcomes that were never drawn. Where that
/// leaves it wide, proven bounds narrow it.
// It is no `Bracket`, since its interval is likely to hold the truth, and is not proven to.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean of the samples, or the nearest value that proven bounds leave.
    pub mean: Real,
    /// The interval's lower end.
    pub lower: Real,
    /// The interval's upper end.
    pub upper: Real,
    /// How many samples were drawn.
    pub samples: usize,
    /// Whether proven bounds have a part in the interval.
    #[doc(hidden)]
    pub bounded: bool,
}

#[doc(hidden)]
impl Estimate {
    /// From samples that lie between zero and `ceiling`.
    pub fn of(moments: &Moments, ceiling: Real) -> Self {
        let Bracket { lower, upper } = moments.interval(ceiling);
        Self { mean: moments.mean(), lower, upper, samples: moments.count, bounded: false }
    }

    pub fn complement(self) -> Self {
        let rounding = Real::from(if self.upper.is_zero() { 0.0 } else { 1e-30 });
        let lower = (Real::ONE - self.upper - rounding).max(Real::ZERO);
        Self { mean: Real::ONE - self.mean, lower, upper: Real::ONE - self.lower, ..self }
    }

    /// Narrowed by what is proven. The result misses the truth only where the sample's own interval does.
    pub fn within(self, Bracket { lower: least, upper: most }: Bracket) -> Self {
        let margin = self.mean - self.lower;
        // A sample that agrees with the proof keeps its own margin, and so stays a check on it.
        if margin < self.mean * NEAR.into() && self.mean + margin >= least && self.lower <= most {
            return Self { upper: self.upper.min(most.max(self.mean + margin)), bounded: true, ..self };
        }
        // An estimate is not passed off as sharper than a sample of its size could be.
        let blur = Real::from(1.0 + (UNSEEN / self.samples as f64).min(NEAR));
        let (mean, least, most) = (self.mean.max(least).min(most), least / blur, (most * blur).min(Real::ONE));
        let (lower, upper) = match (self.lower.max(least), self.upper.min(most)) {
            (lower, upper) if lower <= upper => (lower, upper),
            _ => (least, most),
        };
        Self { mean: mean.max(lower).min(upper), lower, upper, bounded: true, ..self }
    }
}

pub struct Random(rand_xoshiro::Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(SeedableRng::seed_from_u64(seed))
    }

    /// In [0, 1).
    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.uniform() * end as f64) as usize
    }

    /// With mean 1.
    pub fn exponential(&mut self) -> f64 {
        -libm::log1p(-self.uniform())
    }
}

impl Sampling {
    /// Seed 0, and a number of samples that suits the model's size.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the number of samples.
    pub fn samples(self, samples: usize) -> Self {
        Self { samples: Some(samples), ..self }
    }
}

#[doc(hidden)]
impl Sampling {
    /// A stream of its own for the problem that these numbers describe. With one stream for all, an
    /// unlucky seed would make the intervals of many models miss together.
    pub fn for_problem(self, numbers: impl IntoIterator<Item = f64>) -> Self {
        let bits: Vec<u32> = numbers.into_iter().map(|number| (number as f32).to_bits()).collect();
        Self { seed: self.seed ^ FxBuildHasher.hash_one(bits), ..self }
    }

    /// The number of samples, where each takes about `cost` nanoseconds.
    pub fn count(&self, cost: f64) -> usize {
        self.samples.unwrap_or((4e9 / cost).clamp(40.0, 100_000.0) as usize)
    }

    /// The moments of `N` measures. `cost` is about the nanoseconds a sample takes.
    pub fn run<const N: usize>(
        &self,
        cost: f64,
        limits: &Limits,
        sample: &(dyn Fn(&mut Random) -> Result<[Real; N]> + Sync),
    ) -> Result<[Moments; N]> {
        let moments = self.moments(N, cost, limits, &|random, values| {
            values.copy_from_slice(&sample(random)?);
            Ok(())
        })?;
        Ok(std::array::from_fn(|measure| moments[measure]))
    }

    fn moments(&self, measures: usize, cost: f64, limits: &Limits, sample: &Sampler) -> Result<Vec<Moments>> {
        /// A fixed number, so that no result depends on the threads, and enough to keep many of them busy.
        const BATCHES: usize = 256;
        let samples = self.count(cost);
        if samples < 2 {
            bail!("a confidence interval needs at least 2 samples");
        }
        let done = AtomicUsize::new(0);
        let batch = |batch: usize| {
            let mut random = Random::new(self.seed.wrapping_mul(BATCHES as u64 + 1).wrapping_add(batch as u64));
            let (mut sums, mut values) = (vec![Moments::default(); measures], vec![Real::ZERO; measures]);
            for _ in (batch..samples).step_by(BATCHES) {
                limits.check_time()?;
                sample(&mut random, &mut values)?;
                for (sum, value) in sums.iter_mut().zip(&values) {
                    *sum = sum.with(value.defined()?);
                }
            }
            limits.report_progress(done.fetch_add(1, Ordering::Relaxed), BATCHES);
            Ok(sums)
        };
        let run_batches = |batches: Range<usize>| {
            let mut words = Vec::new();
            for sums in threads::map(batches.len(), &|index| batch(batches.start + index))? {
                for sum in sums {
                    sum.write_words(&mut words);
                }
            }
            Ok(words)
        };
        // The first sample shows that a worker has the same problem.
        let key = || {
            let mut first = vec![Real::ZERO; measures];
            let is_drawn = sample(&mut Random::new(self.seed), &mut first).is_ok();
            let first = Vec::from_iter(first.into_iter().map(Real::to_words));
            FxBuildHasher.hash_one((self.seed, samples, cost.to_bits(), is_drawn, first))
        };
        let seconds = samples as f64 * cost / 1e9;
        let words = limits.in_units(&key, [BATCHES, BATCHES * measures * Moments::WORDS], seconds, &run_batches)?;
        let mut totals = vec![Moments::default(); measures];
        for (index, words) in words.as_chunks().0.iter().enumerate() {
            totals[index % measures] = totals[index % measures].plus(Moments::from_words(words));
        }
        Ok(totals)
    }
}

/// Draws one sample, and writes the value of each measure in it.
type Sampler<'a> = dyn Fn(&mut Random, &mut [Real]) -> Result<()> + Sync + 'a;
