//! A measure's result with the error of its method.

use crate::algebra::number::accuracy::{Rounded, digits};
use crate::algebra::{Quantity, Value};
use crate::error::{Error, Result};

/// A result with its relative error, which is zero where it has all its digits.
#[derive(Clone, Debug)]
pub struct Figure<T = Quantity> {
    pub value: T,
    pub error: f64,
}

impl<T> Figure<T> {
    pub fn full(value: T) -> Self {
        Self { value, error: 0.0 }
    }

    /// The result, if it keeps a promise that has no room to state its error.
    pub fn within(self, tolerance: f64) -> Result<T> {
        if self.error > tolerance {
            return Err(Error::limit(format!("only {} digits of the result could be had", digits(self.error))));
        }
        Ok(self.value)
    }
}

impl<T: From<Value>> Figure<T> {
    /// A zero with no error is exact.
    pub fn of(rounded: Rounded) -> Result<Self> {
        let value = if rounded.value.is_zero() && rounded.error.is_zero() {
            Value::Exact(crate::algebra::Rational::default())
        } else {
            Value::rounded(rounded.value)?
        };
        Ok(Self { value: value.into(), error: rounded.relative() })
    }
}
