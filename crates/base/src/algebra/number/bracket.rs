//! An interval that surely holds a number which is not negative, and the digits that this proves.

use super::accuracy::{DIGITS, Rounded};
use super::real::{Real, Rounding};
use crate::algebra::Chance;

/// Proven bounds. They are no [`Rounded`], since a middle and a radius would lose a lower end that is far below the upper.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bracket {
    pub lower: Real,
    pub upper: Real,
}

impl Bracket {
    pub const PROBABILITY: Self = Self { lower: Real::ZERO, upper: Real::ONE };

    pub fn exactly(value: Real) -> Self {
        Self { lower: value, upper: value }
    }

    /// The intersection of two intervals that hold the same number.
    pub fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }

    /// One less this probability.
    pub fn complement(self) -> Self {
        Self { lower: Real::ONE - self.upper, upper: Real::ONE - self.lower }
    }

    /// The number times a factor that is not negative.
    pub fn scaled(self, factor: Real) -> Self {
        self.times(Self::exactly(factor))
    }

    pub fn times(self, other: Self) -> Self {
        Self { lower: self.lower * other.lower, upper: self.upper * other.upper }
    }

    /// `None` if the divisor may be zero.
    pub fn over(self, other: Self) -> Option<Self> {
        (!other.lower.is_zero()).then(|| Self { lower: self.lower / other.upper, upper: self.upper / other.lower })
    }

    pub fn middle(self) -> Real {
        (self.lower + self.upper) * 0.5.into()
    }

    pub fn width(self) -> Real {
        self.upper - self.lower
    }

    /// Its width over its lower end.
    pub fn relative_width(self) -> f64 {
        Rounded { value: self.lower, error: self.width() }.relative()
    }

    /// The most digits, up to `most`, to which both ends round alike. The number rounds to the same.
    pub fn digits(self, most: usize) -> usize {
        let agree = |&digits: &usize| self.lower.with_digits(digits) == self.upper.with_digits(digits);
        (1..=most.min(DIGITS)).rev().find(agree).unwrap_or(0)
    }

    /// Its shortest number of at least so many digits.
    pub fn shortest(self, digits: usize) -> Real {
        let mut rounded = (digits.max(1)..=DIGITS).map(|digits| self.middle().rounded(digits, Rounding::Nearest));
        rounded.find(|&value| self.lower <= value && value <= self.upper).unwrap_or(self.middle())
    }
}

/// Bounds on R and on Q.
impl Chance<Bracket> {
    pub const UNKNOWN: Self = Self { up: Bracket::PROBABILITY, down: Bracket::PROBABILITY };

    /// Between a system that is no better and one that is no worse.
    pub fn between(worse: Chance<Real>, better: Chance<Real>) -> Self {
        Self {
            up: Bracket { lower: worse.up, upper: better.up },
            down: Bracket { lower: better.down, upper: worse.down },
        }
    }

    /// Where this much is surely up, this much surely down, and `open` is not known.
    pub fn known(sure: Chance<Real>, open: Real) -> Self {
        sure.map(|&side| Bracket { lower: side, upper: side + open })
    }

    pub fn meet(self, other: Self) -> Self {
        Self { up: self.up.meet(other.up), down: self.down.meet(other.down) }
    }
}

impl From<Rounded> for Bracket {
    fn from(Rounded { value, error }: Rounded) -> Self {
        Self { lower: (value - error).max(Real::ZERO), upper: (value + error).max(Real::ZERO) }
    }
}

impl From<Bracket> for Rounded {
    fn from(bracket: Bracket) -> Self {
        Self { value: bracket.middle(), error: bracket.upper - bracket.middle() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_digits_that_both_ends_round_to_are_proved() {
        let digits = |lower: f64, upper: f64| Bracket { lower: lower.into(), upper: upper.into() }.digits(12);
        assert_eq!(digits(0.123_41, 0.123_47), 3);
        // The ends differ in their second digit when rounded to two, and yet agree in four.
        assert_eq!(digits(0.144_99, 0.145_01), 4);
        assert_eq!(digits(0.999_96, 1.0), 4);
        assert_eq!(digits(0.0, 1e-30), 0);
        assert_eq!(digits(0.0, 0.0), 12);
    }
}
