//! Poisson probabilities, built outward from the mode by ratios as Fox and Glynn do.
//!
//! The terms that count are about as many as the square root of the mean.
//!
//! B. Fox and P. Glynn, "Computing Poisson probabilities", Communications of the ACM 31(4), 1988.

use crate::algebra::Real;

/// A count with its probability over that of the mode.
#[derive(Clone, Copy)]
pub(super) struct Weight {
    pub count: usize,
    pub value: Real,
    /// The next weight on the way out, over this one. Later ratios are smaller.
    ratio: Real,
}

impl Weight {
    /// A bound on all weights further out.
    pub(super) fn rest(self) -> Real {
        if self.ratio < Real::ONE { self.value * self.ratio / (Real::ONE - self.ratio) } else { Real::UNDEFINED }
    }

    /// A count that bounds those further out, in their mean and in their mean square.
    pub(super) fn reach(self) -> Real {
        Real::from(self.count as f64) + Real::from(2.0) / (Real::ONE - self.ratio)
    }
}

/// From the mode upward, without end.
pub(super) fn upward(mean: Real) -> impl Iterator<Item = Weight> {
    let weight = move |count: usize, value| Weight { count, value, ratio: mean / (count as f64 + 1.0).into() };
    let mode = weight(mean.to_f64() as usize, Real::ONE);
    std::iter::successors(Some(mode), move |last| Some(weight(last.count + 1, last.value * last.ratio)))
}

/// From below the mode down to zero.
pub(super) fn downward(mean: Real) -> impl Iterator<Item = Weight> {
    let weight = move |count: usize, value| Weight { count, value, ratio: Real::from(count as f64) / mean };
    let mode = weight(mean.to_f64() as usize, Real::ONE);
    let below = move |last: &Weight| Some(weight(last.count.checked_sub(1)?, last.value * last.ratio));
    std::iter::successors(Some(mode), below).skip(1)
}
