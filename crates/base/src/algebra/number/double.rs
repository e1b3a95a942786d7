//! Positive numbers of about 31 digits in two doubles. They are quicker than [`Real`], but can underflow.

use std::ops::{Add, Mul};

use super::real::{Real, two_product, two_sum};

/// The value is `high + low`. In a sum, `low` gathers the rounding errors of `high`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Double {
    high: f64,
    low: f64,
}

impl Double {
    pub const ONE: Self = Self { high: 1.0, low: 0.0 };

    /// The nearest `f64`, if it is normalized.
    #[inline(always)]
    pub fn rounded(self) -> f64 {
        self.high
    }

    #[inline(always)]
    pub fn normalized(self) -> Self {
        let (high, low) = two_sum(self.high, self.low);
        Self { high, low }
    }

    /// The product with a power of two, which is exact.
    #[inline(always)]
    pub fn scaled(self, power_of_two: f64) -> Self {
        Self { high: self.high * power_of_two, low: self.low * power_of_two }
    }

    #[inline(always)]
    pub fn add_float(&mut self, other: f64) {
        let (high, error) = two_sum(self.high, other);
        *self = Self { high, low: self.low + error };
    }
}

impl Add for Double {
    type Output = Self;

    #[inline(always)]
    fn add(mut self, other: Self) -> Self {
        self.add_float(other.high);
        Self { low: self.low + other.low, ..self }
    }
}

impl Mul for Double {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let (high, error) = two_product(self.high, other.high);
        Self { high, low: error + (self.high * other.low + self.low * other.high) }
    }
}

impl From<Real> for Double {
    #[inline]
    fn from(real: Real) -> Self {
        let high = real.to_f64();
        Self { high, low: (real - high.into()).to_f64() }
    }
}

impl From<Double> for Real {
    #[inline]
    fn from(Double { high, low }: Double) -> Self {
        Self::from(high) + low.into()
    }
}
