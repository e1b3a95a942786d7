//! The traits of arithmetic. Each trait can do what those before it can, and an algorithm asks for the
//! first that has all it needs.
//!
//! | trait | adds | is implemented by |
//! |---|---|---|
//! | [`Ring`] | sums and products | rationals and polynomials |
//! | [`Field`] | quotients and signs | rational functions |
//! | [`Number`] | operators that cannot fail, and a known rounding | `f64`, alone or with a derivative |
//! | [`Wide`](super::floating::Wide) | 31 digits, no underflow, and the exponential | [`Real`], alone or with a derivative |

use std::cmp::Ordering;

use super::floating::Number;
use super::rational::{self, Rational};
use super::real::Real;
use crate::error::Result;

/// An operation fails where its result would be too long to keep.
pub trait Ring: Clone {
    fn whole(value: i8) -> Self;
    fn plus(&self, other: &Self) -> Result<Self>;
    fn times(&self, other: &Self) -> Result<Self>;

    fn minus(&self, other: &Self) -> Result<Self> {
        self.plus(&other.times(&Self::whole(-1))?)
    }
}

pub trait Field: Ring {
    /// The multiplications that take a few seconds, which is what one direct solution may spend.
    const BUDGET: usize;
    fn is_zero(&self) -> bool;
    fn over(&self, other: &Self) -> Result<Self>;
    /// How it lies to zero, if that is the same for all positive values of its symbols.
    fn sign(&self) -> Option<Ordering>;

    /// Adds a multiple of one row to another.
    fn add_scaled(sums: &mut [Self], weight: &Self, row: &[Self]) -> Result<()> {
        for (sum, entry) in sums.iter_mut().zip(row) {
            *sum = sum.plus(&weight.times(entry)?)?;
        }
        Ok(())
    }
}

impl Ring for Rational {
    fn whole(value: i8) -> Self {
        rational::integer(value)
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        Ok(self + other)
    }

    fn times(&self, other: &Self) -> Result<Self> {
        Ok(self * other)
    }
}

impl<N: Number> Ring for N {
    fn whole(value: i8) -> Self {
        f64::from(value).into()
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        Ok(*self + *other)
    }

    fn times(&self, other: &Self) -> Result<Self> {
        Ok(*self * *other)
    }
}

impl<N: Number> Field for N {
    const BUDGET: usize = 300_000_000;

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }

    fn over(&self, other: &Self) -> Result<Self> {
        Ok(*self / *other)
    }

    fn sign(&self) -> Option<Ordering> {
        self.real().partial_cmp(&Real::ZERO)
    }

    /// Dense matrices spend most of their time here, so it gets the widest vectors that the processor has.
    fn add_scaled(sums: &mut [Self], &weight: &Self, row: &[Self]) -> Result<()> {
        pulp::Arch::new().dispatch(|| {
            for (sum, &entry) in sums.iter_mut().zip(row) {
                *sum = *sum + weight * entry;
            }
        });
        Ok(())
    }
}
