//! Poisson probabilities, built outward from the mode by ratios as Fox and Glynn do.
//!
//! The terms that count are about as many as the square root of the mean.
//!
//! B. Fox and P. Glynn, "Computing Poisson probabilities", Communications of the ACM 31(4), 1988.

use crate::algebra::Real;
use crate::algebra::number::floating::Number;

/// The roundings by which a weight is off, for each count that it lies from the mode.
pub(super) const ROUNDINGS_A_STEP: f64 = 3.0;

/// A count with its probability over that of the mode.
#[derive(Clone, Copy)]
pub(super) struct Weight<N> {
    pub count: usize,
    pub value: N,
    /// The next weight on the way out, over this one. Later ratios are smaller.
    ratio: N,
}

impl<N: Number> Weight<N> {
    /// A bound on all weights further out.
    pub(super) fn rest(self) -> Real {
        let ratio = self.ratio.real();
        if ratio < Real::ONE { self.value.real() * ratio / (Real::ONE - ratio) } else { Real::UNDEFINED }
    }

    /// A count that bounds those further out, in their mean and in their mean square.
    pub(super) fn reach(self) -> Real {
        Real::from(self.count as f64) + Real::from(2.0) / (Real::ONE - self.ratio.real())
    }
}

/// From the mode upward, without end.
pub(super) fn upward<N: Number>(mean: Real) -> impl Iterator<Item = Weight<N>> {
    let narrow = N::narrowed(mean.into());
    let weight = move |count: usize, value| Weight { count, value, ratio: narrow / (count as f64 + 1.0).into() };
    let mode = weight(mean.to_f64() as usize, 1.0.into());
    std::iter::successors(Some(mode), move |last| Some(weight(last.count + 1, last.value * last.ratio)))
}

/// From below the mode down to zero.
pub(super) fn downward<N: Number>(mean: Real) -> impl Iterator<Item = Weight<N>> {
    let narrow = N::narrowed(mean.into());
    let weight = move |count: usize, value| Weight { count, value, ratio: N::from(count as f64) / narrow };
    let mode = weight(mean.to_f64() as usize, 1.0.into());
    let below = move |last: &Weight<N>| Some(weight(last.count.checked_sub(1)?, last.value * last.ratio));
    std::iter::successors(Some(mode), below).skip(1)
}
