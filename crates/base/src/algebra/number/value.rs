//! A result that says whether it is exact.

use std::fmt;

use super::public::{BigRational, PublicForm};
use super::rational::{Integer, Rational, ratio};
use super::real::Real;
use crate::error::Result;

/// A computed number, which says how far it can be trusted.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Exactly this rational.
    Exact(BigRational),
    /// A rounded number, good to 12 digits unless the call that made it says otherwise.
    Approximate(Real),
    /// Infinite.
    Infinite,
    /// Infinite and negative, as the sum of a loss that goes on for ever is.
    NegativeInfinite,
}

impl Value {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        let infinity = if *self == Self::NegativeInfinite { f64::NEG_INFINITY } else { f64::INFINITY };
        self.real().map_or(infinity, Real::to_f64)
    }

    /// The rational, if the value is exact.
    pub fn exact(&self) -> Option<&BigRational> {
        match self {
            Self::Exact(exact) => Some(exact),
            _ => None,
        }
    }

    /// The nearest [`Real`], unless it is infinite.
    pub fn real(&self) -> Option<Real> {
        match self {
            Self::Exact(exact) => {
                let [above, below] = [exact.numer(), exact.denom()].map(Integer::from_public);
                Some(Real::from_scaled(&above, 0) / Real::from_scaled(&below, 0))
            }
            Self::Approximate(real) => Some(*real),
            Self::Infinite | Self::NegativeInfinite => None,
        }
    }
}

#[doc(hidden)]
impl Value {
    /// The rational to compute with, if the value is exact.
    pub fn rational(&self) -> Option<Rational> {
        self.exact().map(Rational::from_public)
    }

    /// A computed number, unless it is NaN.
    pub fn rounded(real: Real) -> Result<Self> {
        real.defined().map(Self::Approximate)
    }

    /// The quotient of two values that are not negative; `None` for 0/0 and ∞/∞, and where the
    /// divisor has underflowed.
    pub fn over(&self, other: &Self) -> Option<Self> {
        match (self.real(), other.real()) {
            (None, None) => None,
            (None, _) => Some(Self::Infinite),
            (_, None) => Some(Rational::ZERO.into()),
            (Some(a), Some(b)) if b.is_zero() => (!a.is_zero()).then_some(Self::Infinite),
            (Some(a), Some(b)) => match (self, other) {
                (Self::Exact(a), Self::Exact(b)) => {
                    let (above, below) = (a.numer() * b.denom(), a.denom() * b.numer());
                    Some(ratio(Integer::from_public(&above), Integer::from_public(&below)).into())
                }
                _ => Self::rounded(a / b).ok(),
            },
        }
    }
}

#[doc(hidden)]
impl From<Rational> for Value {
    fn from(exact: Rational) -> Self {
        Self::Exact(exact.to_public())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(exact) => exact.fmt(f),
            Self::Approximate(real) => real.fmt(f),
            Self::Infinite => f.write_str("inf"),
            Self::NegativeInfinite => f.write_str("-inf"),
        }
    }
}
