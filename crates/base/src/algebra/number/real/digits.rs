//! A [`Real`] in decimal digits: rounded, and printed.

use std::fmt;

use super::{Real, UNDERFLOW};
use crate::algebra::Integer;
use crate::algebra::number::rational::{Rational, ratio};

/// Which way the last digit goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Nearest,
    Down,
    Up,
}

impl Rounding {
    /// The way that the size of a negative number goes.
    fn mirrored(self) -> Self {
        match self {
            Self::Nearest => Self::Nearest,
            Self::Down => Self::Up,
            Self::Up => Self::Down,
        }
    }
}

#[doc(hidden)]
impl Real {
    /// The size as `mantissa · 10^(exponent + 1 − digits)`, with `round` choosing the last digit.
    fn decimal(self, digits: usize, round: fn(&Rational) -> Integer) -> (Integer, i64) {
        let mut exponent = self.log10().floor() as i64;
        let least = Integer::from(10).pow(digits - 1);
        loop {
            let scaled = self.abs().times_power_of_ten(digits as i64 - 1 - exponent).to_rational().unwrap_or_default();
            if scaled.trunc() < least {
                exponent -= 1;
                continue;
            }
            let mut mantissa = round(&scaled);
            while mantissa >= &least * 10 {
                mantissa = round(&ratio(mantissa, 10.into()));
                exponent += 1;
            }
            return (mantissa, exponent);
        }
    }

    /// The number rounded to so many significant digits.
    pub fn rounded(self, digits: usize, rounding: Rounding) -> Self {
        let round = match rounding {
            _ if self.is_zero() || self.high.is_nan() => return self,
            _ if self.high < 0.0 => return -(-self).rounded(digits, rounding.mirrored()),
            Rounding::Nearest if self.has_underflowed() => return self,
            Rounding::Down if self.has_underflowed() => return Self::ZERO,
            Rounding::Up if self.has_underflowed() => return Self::ONE.times_power_of_ten(UNDERFLOW),
            Rounding::Nearest => Rational::round,
            Rounding::Down => Rational::floor,
            Rounding::Up => Rational::ceil,
        };
        let (mantissa, exponent) = self.decimal(digits, round);
        Self::from_scaled(&mantissa, 0).times_power_of_ten(exponent + 1 - digits as i64)
    }

    /// The number to so many significant digits, without trailing zeros. After an underflow it is
    /// the bound on its size.
    pub fn with_digits(self, digits: usize) -> String {
        let sign = if self.high < 0.0 { "-" } else { "" };
        if self.is_zero() || self.high.is_nan() {
            return self.high.abs().to_string();
        }
        if self.has_underflowed() {
            return format!("{sign}1e{UNDERFLOW}");
        }
        let (mantissa, exponent) = self.decimal(digits.clamp(1, 30), Rational::round);
        let all = mantissa.to_string();
        let kept = all.trim_end_matches('0');
        let point = |at: usize| match kept.split_at_checked(at) {
            Some((whole, rest)) if !rest.is_empty() => format!("{sign}{whole}.{rest}"),
            _ => format!("{sign}{kept:0<at$}"),
        };
        match exponent {
            -4..0 => format!("{sign}0.{}{kept}", "0".repeat((-1 - exponent) as usize)),
            // Zeros that only fill places would read as digits.
            0..12 if exponent < digits as i64 => point(exponent as usize + 1),
            _ => format!("{}e{exponent}", point(1)),
        }
    }

    /// The shortest text that reads back as the nearest `f64`, or 16 digits out of its range.
    pub fn full_text(self) -> String {
        let float = self.to_f64();
        if float.is_normal() || self.is_zero() { format!("{float:?}") } else { self.with_digits(16) }
    }
}

impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.has_underflowed() {
            f.write_str(if self.high < 0.0 { "> " } else { "< " })?;
        }
        f.write_str(&self.with_digits(f.precision().unwrap_or(12)))
    }
}
