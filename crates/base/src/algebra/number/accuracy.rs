//! Numbers that carry their error, so that only the digits which it supports are printed.
//!
//! [`Rounded`] is the type that methods compute with. [`Bracket`](super::bracket::Bracket) and
//! [`Figure`](crate::algebra::Figure) each say why they are another thing.

use super::floating::Wide;
use super::real::Real;

/// The most digits that a rounded result is said to have.
pub const DIGITS: usize = 12;

/// A computed number, and a bound on how far the truth lies from it. In a number with a
/// derivative, the error's own derivative is the bound for that.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rounded<W = Real> {
    pub value: W,
    pub error: W,
}

impl<W: Wide> Rounded<W> {
    /// A sum of so many rounded operations.
    pub fn after(operations: usize, value: W) -> Self {
        Self { value, error: value.magnitude() * W::from(operations as f64 * W::EPSILON) }
    }

    /// The number times a factor that is exact and not negative.
    pub fn scaled(self, factor: W) -> Self {
        Self { value: self.value * factor, error: self.error * factor }
    }

    /// The same number, having forgotten which terms cancelled in it. Its error already allows for them.
    pub fn fresh(self) -> Self {
        Self { value: self.value.fresh(), ..self }
    }

    /// The number without its derivative.
    pub fn real(self) -> Rounded {
        Rounded { value: self.value.real(), error: self.error.real() }
    }

    /// The derivative, which is zero where none is carried.
    pub fn slope(self) -> Rounded {
        Rounded { value: self.value.slope(), error: self.error.slope() }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, error: self.error + other.error }
    }

    pub fn minus(self, other: Self) -> Self {
        Self { value: self.value - other.value, error: self.error + other.error }
    }

    pub fn times(self, other: Self) -> Self {
        let error = self.error * (other.value.magnitude() + other.error) + self.value.magnitude() * other.error;
        Self { value: self.value * other.value, error }
    }

    /// The error over the size, the derivative aside.
    pub fn relative(self) -> f64 {
        let (size, error) = (self.value.real().abs(), self.error.real());
        if error.is_zero() || (size + error).has_underflowed() {
            return 0.0;
        }
        (error / size).defined().map_or(f64::INFINITY, Real::to_f64)
    }
}

impl Rounded {
    /// A number that is not negative, from its relative error.
    pub fn with_relative_error(value: Real, relative: Real) -> Self {
        Self { value, error: value * relative }
    }

    /// One less this probability.
    pub fn complement(self) -> Self {
        Self { value: Real::ONE - self.value, ..self }
    }

    /// Takes back what rounding has added to a probability beyond 1.
    pub fn at_most_one(self) -> Self {
        Self { value: self.value.min(Real::ONE), ..self }
    }
}

/// The significant digits that a relative error leaves.
pub fn digits(relative_error: f64) -> usize {
    // The margin keeps an error of exactly 1e-9 at nine digits.
    ((1e-6 - relative_error.log10()).max(0.0) as usize).min(DIGITS)
}
