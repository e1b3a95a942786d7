//! A measure's result with the error of its method.

use crate::algebra::number::accuracy::{Rounded, digits};
use crate::algebra::{Formula, Quantity, Rational, Value, Values};
use crate::error::{Error, Result};

/// A finished result with its relative error, which is zero where it has all its digits.
///
/// It is no [`Rounded`], since the result may be exact, infinite, a formula, or a table whose numbers share one error.
#[derive(Clone, Debug)]
pub struct Figure<T = Quantity> {
    pub value: T,
    pub error: f64,
}

impl<T> Figure<T> {
    /// A result with all its digits.
    pub fn full(value: T) -> Self {
        Self { value, error: 0.0 }
    }

    /// The bare result, for a caller that cannot state an error. It is refused if its error exceeds `tolerance`.
    pub fn within(self, tolerance: f64) -> Result<T> {
        if self.error > tolerance {
            return Err(Error::limit(format!("only {} digits of the result could be had", digits(self.error))));
        }
        Ok(self.value)
    }
}

impl Figure {
    /// A closed form, or its value if it has no symbols.
    pub fn closed(formula: &Formula) -> Result<Self> {
        Quantity::of(formula, &Values::new()).map(Self::full)
    }
}

impl<T: From<Value>> Figure<T> {
    /// A zero with no error is exact.
    pub fn of(rounded: Rounded) -> Result<Self> {
        let value = if rounded.value.is_zero() && rounded.error.is_zero() {
            Value::from(Rational::ZERO)
        } else {
            Value::rounded(rounded.value)?
        };
        Ok(Self { value: value.into(), error: rounded.relative() })
    }
}
