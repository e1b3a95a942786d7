//! What numeric methods compute in: `f64` for speed, [`Real`] for digits and range, and either
//! with a derivative.

use std::ops::{Add, Div, Mul, Sub};

use crate::algebra::Real;

/// Floating point that knows its own rounding.
pub trait Number:
    Copy
    + Default
    + PartialEq
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// A bound on the relative error of one operation.
    const EPSILON: f64;
    /// Smaller numbers may have been lost to underflow.
    const LEAST: f64;
    /// About the nanoseconds that a multiplication and an addition take.
    const COST: f64;
    /// The same kind of number in [`Real`].
    type Wide: Wide;

    fn widened(self) -> Self::Wide;
    fn narrowed(wide: Self::Wide) -> Self;
    /// The value, without any derivative.
    fn real(self) -> Real;
    /// What rounding errors are relative to: the number with none of its terms cancelled.
    fn magnitude(self) -> Self;
    /// The same number, having forgotten which terms cancelled in it.
    fn fresh(self) -> Self {
        self
    }
    /// The absolute value of each part.
    fn size(self) -> Self {
        self.fresh().magnitude()
    }
    /// The greater of each part.
    fn larger(self, other: Self) -> Self;
    /// Whether it is below [`Self::LEAST`], where arithmetic is slow and loses digits.
    fn is_negligible(self) -> bool;
}

/// A number with 31 digits, which does not underflow.
pub trait Wide: Number<Wide = Self> + From<Real> {
    /// The same kind of number in `f64`.
    type Narrow: Number<Wide = Self>;

    /// A number with this derivative, which is dropped where none is carried.
    fn with_slope(value: Real, slope: Real) -> Self;
    /// The same number, with a derivative that is as doubtful as if terms of this size had cancelled in it.
    fn blurred(self, size: Real) -> Self;
    /// The derivative, which is zero where none is carried.
    fn slope(self) -> Real;

    /// The chain rule: a function of this number, from the function's value and derivative there.
    fn through(self, value: Real, derivative: Real) -> Self {
        Self::from(value) + (self - Self::from(self.real())) * Self::from(derivative)
    }

    /// e^(−x) and 1 − e^(−x).
    fn decay(self) -> (Self, Self) {
        let (left, fall) = self.real().decay();
        (self.through(left, -left), self.through(fall, left))
    }

    /// Whether each part is at most that of `bound`.
    fn is_within(self, bound: Self) -> bool {
        self.real() <= bound.real() && self.slope() <= bound.slope()
    }
}

impl Number for f64 {
    const EPSILON: f64 = f64::EPSILON / 2.0;
    const LEAST: f64 = 1e-290;
    const COST: f64 = 1.5;
    type Wide = Real;

    #[inline]
    fn widened(self) -> Real {
        self.into()
    }

    #[inline]
    fn narrowed(wide: Real) -> Self {
        wide.to_f64()
    }

    #[inline]
    fn real(self) -> Real {
        self.into()
    }

    #[inline]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline]
    fn larger(self, other: Self) -> Self {
        if other > self || other.is_nan() { other } else { self }
    }

    #[inline]
    fn is_negligible(self) -> bool {
        self.abs() < Self::LEAST
    }
}

impl Number for Real {
    const EPSILON: f64 = 2e-31;
    const LEAST: f64 = 0.0;
    const COST: f64 = 12.0;
    type Wide = Self;

    #[inline]
    fn widened(self) -> Self {
        self
    }

    #[inline]
    fn narrowed(wide: Self) -> Self {
        wide
    }

    #[inline]
    fn real(self) -> Self {
        self
    }

    #[inline]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline]
    fn larger(self, other: Self) -> Self {
        self.max(other)
    }

    #[inline]
    fn is_negligible(self) -> bool {
        self.is_zero()
    }
}

impl Wide for Real {
    type Narrow = f64;

    #[inline]
    fn with_slope(value: Real, _: Real) -> Self {
        value
    }

    #[inline]
    fn blurred(self, _: Real) -> Self {
        self
    }

    #[inline]
    fn slope(self) -> Self {
        Self::ZERO
    }
}

/// Terms that are added in a row. Longer sums are halved, so that rounding grows with the logarithm.
const RUN: usize = 16;

/// The sum of `term` over a range.
#[inline]
pub fn sum<N: Number>(range: std::ops::Range<usize>, term: &impl Fn(usize) -> N) -> N {
    if range.len() <= RUN {
        let mut sum = N::default();
        for index in range {
            sum = sum + term(index);
        }
        return sum;
    }
    halves(range, term)
}

fn halves<N: Number>(range: std::ops::Range<usize>, term: &impl Fn(usize) -> N) -> N {
    let middle = range.start + range.len() / 2;
    sum(range.start..middle, term) + sum(middle..range.end, term)
}

/// The most additions that one term of such a sum passes through.
pub fn additions(terms: usize) -> usize {
    terms.min(RUN + terms.max(1).ilog2() as usize)
}

pub fn total<N: Number>(terms: &[N]) -> N {
    sum(0..terms.len(), &|index| terms[index])
}

/// The sum of products, as far as both go.
pub fn dot<N: Number>(a: &[N], b: &[N]) -> N {
    sum(0..a.len().min(b.len()), &|index| a[index] * b[index])
}

/// log₂(2^a + 2^b).
pub(crate) fn log_sum(a: f64, b: f64) -> f64 {
    let (large, small) = (a.max(b), a.min(b));
    if small == f64::NEG_INFINITY { large } else { large + libm::log2(1.0 + libm::exp2(small - large)) }
}

/// The greatest size of each part.
pub fn greatest<N: Number>(numbers: impl IntoIterator<Item = N>) -> N {
    let mut most = N::default();
    for number in numbers {
        most = most.larger(number.magnitude());
    }
    most
}
