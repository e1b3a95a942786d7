//! Dual numbers: forward-mode automatic differentiation, with a running measure of cancellation.

use std::ops::{Add, Div, Mul, Sub};

use super::floating::{Number, Wide};
use crate::algebra::Real;

/// A value with its derivative by one parameter, which the rules of calculus carry along.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Dual<N = Real> {
    pub value: N,
    pub slope: N,
    /// The sum of the sizes of the terms that make up the slope. They have both signs even where
    /// those of the value do not, and the slope's rounding error is relative to this.
    pub gross: N,
}

impl<N: Number> Dual<N> {
    pub fn new(value: N, slope: N) -> Self {
        Self { value, slope, gross: slope.magnitude() }
    }

    fn map<M>(self, change: impl Fn(N) -> M) -> Dual<M> {
        Dual { value: change(self.value), slope: change(self.slope), gross: change(self.gross) }
    }
}

impl<N: Number<Wide = Real>> Number for Dual<N> {
    const EPSILON: f64 = 2.0 * N::EPSILON;
    const LEAST: f64 = N::LEAST;
    const COST: f64 = 4.0 * N::COST;
    type Wide = Dual;

    fn widened(self) -> Dual {
        self.map(N::widened)
    }

    fn narrowed(wide: Dual) -> Self {
        wide.map(N::narrowed)
    }

    fn real(self) -> Real {
        self.value.real()
    }

    fn magnitude(self) -> Self {
        Self::new(self.value.magnitude(), self.gross)
    }

    fn fresh(self) -> Self {
        Self::new(self.value, self.slope)
    }

    fn larger(self, other: Self) -> Self {
        Self::new(self.value.larger(other.value), self.slope.larger(other.slope))
    }

    fn is_negligible(self) -> bool {
        self.value.is_negligible() && self.gross.is_negligible()
    }
}

impl Wide for Dual {
    type Narrow = Dual<f64>;

    #[inline]
    fn with_slope(value: Real, slope: Real) -> Self {
        Self::new(value, slope)
    }

    #[inline]
    fn blurred(self, size: Real) -> Self {
        Self { gross: self.gross + size, ..self }
    }

    #[inline]
    fn slope(self) -> Real {
        self.slope
    }
}

impl<N: Number> From<f64> for Dual<N> {
    fn from(value: f64) -> Self {
        Self::new(value.into(), N::default())
    }
}

impl From<Real> for Dual {
    #[inline]
    fn from(value: Real) -> Self {
        Self::new(value, Real::ZERO)
    }
}

impl<N: Number> Add for Dual<N> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { value: self.value + other.value, slope: self.slope + other.slope, gross: self.gross + other.gross }
    }
}

impl<N: Number> Sub for Dual<N> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self { value: self.value - other.value, slope: self.slope - other.slope, gross: self.gross + other.gross }
    }
}

impl<N: Number> Mul for Dual<N> {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        let scaled =
            |varying: Self, by: N| Self { value, slope: varying.slope * by, gross: varying.gross * by.magnitude() };
        // Most numbers do not depend on the parameter, and with 31 digits a test is cheaper than a product.
        let is_constant = |factor: Self| N::LEAST == 0.0 && factor.gross.is_negligible();
        match (is_constant(self), is_constant(other)) {
            (true, true) => return Self { value, ..Self::default() },
            (true, false) => return scaled(other, self.value),
            (false, true) => return scaled(self, other.value),
            (false, false) => {}
        }
        Self {
            value,
            slope: self.slope * other.value + self.value * other.slope,
            gross: self.gross * other.value.magnitude() + self.value.magnitude() * other.gross,
        }
    }
}

impl<N: Number> Div for Dual<N> {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self {
            value,
            slope: (self.slope - value * other.slope) / other.value,
            gross: (self.gross + value.magnitude() * other.gross) / other.value.magnitude(),
        }
    }
}
