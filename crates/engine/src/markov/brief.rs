//! Quotients of polynomials that give up while they are still cheap, for a closed form that only stands beside a number.

use std::cmp::Ordering;

use crate::algebra::Bits;
use crate::algebra::number::tower::{Field, Ring};
use crate::algebra::symbolic::fraction::Fraction;
use crate::error::{Error, Result};

/// The bits of all coefficients. A greatest common divisor costs about their square, and here a millisecond.
const MOST_BITS: u64 = 16_000;

#[derive(Clone)]
pub(crate) struct Brief(pub Fraction);

fn brief(fraction: Fraction) -> Result<Brief> {
    let terms = fraction.numerator.terms.iter().chain(&fraction.denominator.terms);
    if terms.map(|(_, coefficient)| coefficient.bits()).sum::<u64>() > MOST_BITS {
        return Err(Error::closed_form_too_long());
    }
    Ok(Brief(fraction))
}

impl Ring for Brief {
    fn whole(value: i8) -> Self {
        Self(Fraction::whole(value))
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        brief(Ring::plus(&self.0, &other.0)?)
    }

    fn times(&self, other: &Self) -> Result<Self> {
        brief(Ring::times(&self.0, &other.0)?)
    }
}

impl Field for Brief {
    const BUDGET: usize = Fraction::BUDGET;

    fn is_zero(&self) -> bool {
        Field::is_zero(&self.0)
    }

    fn over(&self, other: &Self) -> Result<Self> {
        brief(self.0.over(&other.0)?)
    }

    fn sign(&self) -> Option<Ordering> {
        self.0.sign()
    }
}
