//! Numbers that carry their error, so that only the digits which it supports are printed.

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

/// The significant digits that a relative error leaves.
pub fn digits(relative_error: f64) -> usize {
    // The margin keeps an error of exactly 1e-9 at nine digits.
    ((1e-6 - relative_error.log10()).max(0.0) as usize).min(DIGITS)
}
