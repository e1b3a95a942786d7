//! Gaffke's confidence interval for the mean of a bounded variable, which assumes no distribution.
//!
//! Its ends are the 2.5% and 97.5% points of the samples' mean under random Dirichlet weights, with
//! one sample more at the floor or at the ceiling. That one stands for all that was never drawn. With
//! two outcomes it is the interval of Clopper and Pearson, and with many samples it tends to Student's.
//! The points are found from three moments, through a gamma distribution and the cube root of Wilson
//! and Hilferty, so no sample is kept.
//!
//! N. Gaffke, "Three test statistics for a nonparametric one-sided hypothesis on the mean of a
//! nonnegative variable", Mathematical Methods of Statistics 14(4), 2005.

use crate::algebra::Real;
use crate::algebra::number::bracket::Bracket;

/// Fewer samples give no interval, since three moments would not describe their weighted mean.
const FEWEST: usize = 30;
/// The 97.5% point of the normal distribution, raised by what the cube root falls short at worst.
const QUANTILE: f64 = 1.97;

/// A count of samples, and the sums of their first three powers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments {
    pub count: usize,
    sums: [Real; 3],
}

impl Moments {
    /// The length of the form in which moments pass between processes.
    pub(crate) const WORDS: usize = 10;

    pub(crate) fn write_words(&self, words: &mut Vec<u64>) {
        for sum in self.sums {
            words.extend_from_slice(&sum.to_words());
        }
        words.push(self.count as u64);
    }

    pub(crate) fn from_words(words: &[u64; Self::WORDS]) -> Self {
        let sum = |power: usize| Real::from_words(words.as_chunks().0[power]);
        Self { count: words[Self::WORDS - 1] as usize, sums: [sum(0), sum(1), sum(2)] }
    }

    pub fn with(self, sample: Real) -> Self {
        self.plus(Self { count: 1, sums: [sample, sample * sample, sample * sample * sample] })
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let sum = |power: usize| self.sums[power] + other.sums[power];
        Self { count: self.count + other.count, sums: [sum(0), sum(1), sum(2)] }
    }

    pub fn mean(&self) -> Real {
        self.sums[0] / (self.count as f64).into()
    }

    /// The 95% interval, for samples between zero and `ceiling`. Its lower end needs no ceiling.
    pub(crate) fn interval(&self, ceiling: Real) -> Bracket {
        if self.count < FEWEST || self.sums[2].has_underflowed() {
            return Bracket { lower: Real::ZERO, upper: ceiling };
        }
        Bracket { lower: self.end(Real::ZERO, -QUANTILE), upper: self.end(ceiling, QUANTILE) }
    }

    /// One end of the interval, by bisection between the mean and the sample that stands for what was never drawn.
    fn end(&self, unseen: Real, quantile: f64) -> Real {
        let all = self.with(unseen);
        let (mut inner, mut outer) = (self.mean(), unseen);
        for _ in 0..90 {
            let middle = (inner + outer) * 0.5.into();
            if all.reaches(middle, quantile) {
                inner = middle;
            } else {
                outer = middle;
            }
        }
        outer
    }

    /// Whether the weighted mean passes `level` at this quantile. It does where Σ Eᵢ·(xᵢ − level) passes
    /// zero, with independent exponential Eᵢ, and the cumulants of that sum follow from the moments.
    fn reaches(&self, level: Real, quantile: f64) -> bool {
        let ([s1, s2, s3], count, three) = (self.sums, Real::from(self.count as f64), Real::from(3.0));
        let first = s1 - count * level;
        let second = s2 - level * (s1 + first);
        let third = s3 - level * (three * s2 - level * (three * s1 - count * level));
        if second <= Real::ZERO {
            return false;
        }
        let deviation = (second.ln() * 0.5.into()).exp();
        let sixth_of_skew = (third / (deviation * second)).to_f64().clamp(-1.0, 1.0) / 3.0;
        let shift = quantile - sixth_of_skew;
        let point = shift + sixth_of_skew * shift.powi(2) + sixth_of_skew.powi(2) * shift.powi(3) / 3.0;
        ((first / deviation).to_f64() + point) * quantile > 0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn interval(samples: &[(usize, f64)]) -> [f64; 2] {
        let all = samples.iter().flat_map(|&(count, value)| std::iter::repeat_n(value, count));
        let found = all.fold(Moments::default(), |moments, value| moments.with(value.into())).interval(Real::ONE);
        [found.lower.to_f64(), found.upper.to_f64()]
    }

    /// The chance of at most so many successes.
    fn binomial(most: usize, trials: usize, chance: f64) -> f64 {
        let next = |(count, term): &(usize, f64)| {
            Some((count + 1, term * (trials - count) as f64 / (count + 1) as f64 * chance / (1.0 - chance)))
        };
        std::iter::successors(Some((0, (1.0 - chance).powi(trials as i32))), next)
            .take(most + 1)
            .map(|(_, term)| term)
            .sum()
    }

    #[test]
    fn two_outcomes_give_the_interval_of_clopper_and_pearson() {
        for (trials, successes) in [30, 100, 10_000].into_iter().flat_map(|n| [0, 1, 2, 5, 15].map(|k| (n, k))) {
            let [lower, upper] = interval(&[(successes, 1.0), (trials - successes, 0.0)]);
            let above = binomial(successes, trials, upper);
            let below = if successes == 0 { lower } else { 1.0 - binomial(successes - 1, trials, lower) };
            assert!((0.02..0.027).contains(&above) && below < 0.027, "{successes} of {trials}: {below}, {above}");
        }
    }

    #[test]
    fn equal_samples_leave_room_for_what_was_never_drawn() {
        let [lower, upper] = interval(&[(100_000, 1e-12)]);
        assert!((upper / 3.69e-5 - 1.0).abs() < 0.01 && ((1.0 - lower / 1e-12) / 3.69e-5 - 1.0).abs() < 0.01);
        assert_eq!(interval(&[(29, 0.5)]), [0.0, 1.0]);
    }
}
