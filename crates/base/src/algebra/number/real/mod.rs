//! Floating-point numbers that neither underflow nor drift over a million operations.
//!
//! This is double-double arithmetic with an exponent of its own. A number is the sum of two doubles, of which the
//! second holds the rounding error of the first. An operation costs about eight in `f64`.
//!
//! T. J. Dekker, "A floating-point technique for extending the available precision", Numerische Mathematik 18,
//! 1971.

mod digits;

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::LazyLock;

pub use digits::Rounding;
use num_traits::{FromPrimitive, ToPrimitive};

use super::rational::{Rational, integer, ratio};
use crate::algebra::{Bits, Integer};
use crate::error::{Error, Result};

/// A floating-point number with about 31 digits and a 64-bit exponent.
///
/// The reliability of a large network can be far below the smallest `f64`. `Display` prints
/// 12 significant digits, or as many as the format's precision asks for.
///
/// A positive number never becomes zero. Below 1e-1000000000000 it has no digits left, and prints
/// as less than that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Real {
    /// The value is `(high + low) · 2^exponent`, with `high` zero or of size in [1, 2).
    high: f64,
    low: f64,
    exponent: i64,
}

/// Smaller exponents are raised to this one, and greater ones than its opposite are undefined.
const LEAST_EXPONENT: i64 = -(1 << 43);
/// Numbers below 10 to this power have underflowed. It lies so far above the least exponent that
/// no factor brings a raised number back.
const UNDERFLOW: i64 = -1_000_000_000_000;

/// 1/1!, 1/2!…, each as the sum of two doubles, as far as the series of e^(−x) needs them up to x = ln 2.
static INVERSE_FACTORIALS: LazyLock<[(f64, f64); 36]> = LazyLock::new(|| {
    let mut inverse = Real::ONE;
    std::array::from_fn(|k| {
        inverse = inverse / (k as f64 + 1.0).into();
        inverse.doubles()
    })
});

#[inline(always)]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// Dekker's exact product, which gives the same bits with or without fused multiply-add.
#[inline(always)]
pub(super) fn two_product(a: f64, b: f64) -> (f64, f64) {
    let split = |x: f64| {
        let scaled = 134_217_729.0 * x;
        let high = scaled - (scaled - x);
        (high, x - high)
    };
    let ((a1, a2), (b1, b2), product) = (split(a), split(b), a * b);
    (product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2)
}

#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

impl Real {
    /// The nearest `f64`: zero or infinite where the exponent is out of its range.
    #[inline]
    pub fn to_f64(self) -> f64 {
        libm::scalbn(self.high, self.exponent.clamp(-2000, 2000) as i32)
    }

    /// The decimal logarithm of the size, which is finite even where [`Real::to_f64`] gives zero.
    pub fn log10(self) -> f64 {
        libm::log10(self.high.abs()) + self.exponent as f64 * std::f64::consts::LOG10_2
    }
}

#[doc(hidden)]
impl Real {
    pub const ZERO: Self = Self { high: 0.0, low: 0.0, exponent: 0 };
    pub const ONE: Self = Self { high: 1.0, low: 0.0, exponent: 0 };
    /// What stands for a positive number that is too small to hold.
    pub const TINY: Self = Self { high: 1.0, low: 0.0, exponent: LEAST_EXPONENT };
    /// NaN. Its exponent makes it the larger term of any sum, so that it is never dropped.
    pub const UNDEFINED: Self = Self { high: f64::NAN, low: 0.0, exponent: 1 << 60 };

    #[inline]
    fn normalized(high: f64, low: f64, exponent: i64) -> Self {
        let (high, low) = two_sum(high, low);
        if high.abs() < f64::MIN_POSITIVE {
            return Self::ZERO;
        }
        if exponent > -LEAST_EXPONENT {
            return Self::UNDEFINED;
        }
        let shift = ((high.to_bits() >> 52) & 0x7ff) as i64 - 1023;
        let scale = power_of_two(-shift);
        Self { high: high * scale, low: low * scale, exponent: (exponent + shift).max(LEAST_EXPONENT) }
    }

    #[inline]
    pub fn two_to(exponent: i64) -> Self {
        Self::normalized(1.0, 0.0, exponent)
    }

    /// The exponent of the greatest power of two that does not exceed a positive number.
    pub fn floor_log2(self) -> i64 {
        self.exponent - i64::from(self.high == 1.0 && self.low < 0.0)
    }

    /// Whether it is not zero, but too small to have digits.
    #[inline]
    pub fn has_underflowed(self) -> bool {
        self.exponent < (UNDERFLOW as f64 * std::f64::consts::LOG2_10).floor() as i64
    }

    /// The number, unless it came from a division by zero or from an overflow.
    pub fn defined(self) -> Result<Self> {
        if self.high.is_nan() {
            return Err(Error::limit("the result is undefined, or beyond the range of floating point"));
        }
        Ok(self)
    }

    /// `value · 2^exponent`.
    pub fn from_scaled(value: &Integer, exponent: i64) -> Self {
        let dropped = value.bits().saturating_sub(120);
        let top = (value >> dropped as usize).to_i128().unwrap_or(0);
        let high = top as f64;
        Self::normalized(high, (top - high as i128) as f64, exponent + dropped as i64)
    }

    pub fn from_rational(value: &Rational) -> Self {
        Self::from_scaled(value.numerator(), 0) / Self::from_scaled(value.denominator().as_ibig(), 0)
    }

    /// The same number as a rational, if its exponent is within reason.
    pub fn to_rational(self) -> Option<Rational> {
        let whole = |part: f64| Integer::from_f64(part * power_of_two(110)).unwrap_or_default();
        let (mantissa, shift) = (whole(self.high) + whole(self.low), self.exponent - 110);
        match shift {
            _ if self.high.is_nan() => None,
            0..1_000_000 => Some(integer(mantissa << shift as usize)),
            -1_000_000..0 => Some(ratio(mantissa, Integer::ONE << -shift as usize)),
            _ => None,
        }
    }

    /// Its bits, for another process.
    pub fn to_words(self) -> [u64; 3] {
        [self.high.to_bits(), self.low.to_bits(), self.exponent as u64]
    }

    pub(crate) fn from_words([high, low, exponent]: [u64; 3]) -> Self {
        Self { high: f64::from_bits(high), low: f64::from_bits(low), exponent: exponent as i64 }
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.high == 0.0
    }

    #[inline]
    pub fn abs(self) -> Self {
        if self.high < 0.0 { -self } else { self }
    }

    #[inline]
    pub fn min(self, other: Self) -> Self {
        if other < self || other.high.is_nan() { other } else { self }
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        if other > self || other.high.is_nan() { other } else { self }
    }

    pub(crate) fn powi(self, mut power: u64) -> Self {
        let (mut result, mut square) = (Self::ONE, self);
        while power > 0 {
            if power & 1 == 1 {
                result = result * square;
            }
            power >>= 1;
            if power > 0 {
                square = square * square;
            }
        }
        result
    }

    /// The two doubles whose sum it is, if it is in their range.
    fn doubles(self) -> (f64, f64) {
        let scale = power_of_two(self.exponent.clamp(-900, 900));
        (self.high * scale, self.low * scale)
    }

    /// (1 − e^(−x))/x = 1 − x/2! + x²/3! − …, for x up to about ln 2. Every lifetime law spends its time here, so
    /// Horner's rule runs on bare doubles: on one for the terms below 1e-16, and on two for the others.
    fn mean_decay(self) -> Self {
        let ((x, x_low), coefficients) = ((-self).doubles(), &*INVERSE_FACTORIALS);
        let (mut large, mut power) = (1, x.abs());
        while power * coefficients[large].0 > 1e-16 && 2 * large < coefficients.len() {
            (large, power) = (large + 1, power * x.abs());
        }
        let (mut high, mut low) = (0.0, 0.0);
        for &(coefficient, _) in coefficients[large..2 * large].iter().rev() {
            high = coefficient + x * high;
        }
        for &(coefficient, coefficient_low) in coefficients[..large].iter().rev() {
            let (product, lost) = two_product(high, x);
            let (sum, carry) = two_sum(coefficient, product);
            (high, low) = (sum, carry + (lost + high * x_low + low * x) + coefficient_low);
        }
        Self::normalized(high, low, 0)
    }

    /// e^(−x) and 1 − e^(−x), each to full precision, for x that is not negative.
    pub fn decay(self) -> (Self, Self) {
        if self.to_f64() > -LEAST_EXPONENT as f64 * std::f64::consts::LN_2 {
            return (Self::TINY, Self::ONE);
        }
        let ln_2 = Self::normalized(std::f64::consts::LN_2, 2.319_046_813_846_299_6e-17, 0);
        let halvings = (self.to_f64() / std::f64::consts::LN_2).floor();
        let rest = if halvings == 0.0 { self } else { self - ln_2 * halvings.into() };
        let fall = rest * rest.mean_decay();
        let left = (Self::ONE - fall) * Self { exponent: -(halvings as i64), ..Self::ONE };
        (left, if halvings == 0.0 { fall } else { Self::ONE - left })
    }

    pub fn exp(self) -> Self {
        let left = self.abs().decay().0;
        if self.high < 0.0 { left } else { Self::ONE / left }
    }

    /// The natural logarithm of a positive number: that of `f64`, and one step of Newton's method.
    pub fn ln(self) -> Self {
        let rough = Self::from(self.log10() * std::f64::consts::LN_10);
        let excess = self * (-rough).exp() - Self::ONE;
        rough + excess - excess * excess * 0.5.into()
    }

    fn times_power_of_ten(self, power: i64) -> Self {
        let scale = Self::from(10.0).powi(power.unsigned_abs());
        if power < 0 { self / scale } else { self * scale }
    }
}

impl From<f64> for Real {
    /// Converts exactly. What is not finite becomes NaN.
    #[inline]
    fn from(value: f64) -> Self {
        if !value.is_finite() {
            return Self::UNDEFINED;
        }
        let (mantissa, exponent) = libm::frexp(value);
        Self::normalized(mantissa, 0.0, exponent.into())
    }
}

impl Add for Real {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let (large, small) = if self.exponent < other.exponent { (other, self) } else { (self, other) };
        let gap = small.exponent - large.exponent;
        if gap < -200 {
            return large;
        }
        let scale = power_of_two(gap);
        let (high, carry) = two_sum(large.high, small.high * scale);
        Self::normalized(high, carry + (large.low + small.low * scale), large.exponent)
    }
}

impl Mul for Real {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let (high, carry) = two_product(self.high, other.high);
        Self::normalized(high, carry + (self.high * other.low + self.low * other.high), self.exponent + other.exponent)
    }
}

impl Neg for Real {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        if self.is_zero() { self } else { Self { high: -self.high, low: -self.low, ..self } }
    }
}

impl Sub for Real {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Div for Real {
    type Output = Self;
    /// Divides. The quotient by zero is NaN.
    #[inline]
    fn div(self, other: Self) -> Self {
        if other.is_zero() || other.has_underflowed() || other.high.is_nan() {
            return Self::UNDEFINED;
        }
        let estimate = |x: Self| Self::normalized(x.high / other.high, 0.0, x.exponent - other.exponent);
        let first = estimate(self);
        if first.has_underflowed() { first } else { first + estimate(self - first * other) }
    }
}

impl std::iter::Sum for Real {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl PartialOrd for Real {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        (*self - *other).high.partial_cmp(&0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::number::parse;

    fn real(text: &str) -> Real {
        Real::from_rational(&parse(text).unwrap())
    }

    #[test]
    fn prints_what_was_read() {
        for text in ["0", "1", "0.97848", "1e-18", "1000", "-2.5", "0.0001", "1.5e-9000", "1e12", "0.001"] {
            assert_eq!(real(text).to_string(), text);
        }
        assert_eq!(real("0.9999999999999").to_string(), "1");
    }

    #[test]
    fn a_high_power_keeps_its_digits() {
        let exact = Real::from_rational(&parse("0.9").unwrap().pow(100_000));
        assert_eq!(format!("{:.20}", real("0.9").powi(100_000)), format!("{exact:.20}"));
    }

    #[test]
    fn decays_to_full_precision() {
        assert_eq!(format!("{:.25}", real("1").decay().0), "0.3678794411714423215955238");
        assert_eq!(format!("{:.25}", real("1e-20").decay().1), "9.99999999999999999995e-21");
    }

    #[test]
    fn decay_agrees_with_big_floats() {
        for text in ["1e-40", "3e-17", "1e-9", "0.004", "0.3", "0.69", "0.6931471805599453", "0.7", "5", "1234.5"] {
            let (left, fall) = real(text).decay();
            for (found, formula) in [(left, format!("exp(-{text})")), (fall, format!("1 - exp(-{text})"))] {
                let wanted =
                    formula.parse::<crate::algebra::Expr>().unwrap().evaluate(&crate::algebra::Values::new()).unwrap();
                assert!((found / wanted.real().unwrap() - Real::ONE).abs() < 1e-27.into(), "{formula}");
            }
        }
    }

    #[test]
    fn rounds_outward() {
        assert_eq!(real("2/3").rounded(12, Rounding::Down).to_string(), "0.666666666666");
        assert_eq!(real("1/3").rounded(12, Rounding::Up).to_string(), "0.333333333334");
        assert_eq!(real("-1/3").rounded(2, Rounding::Down).to_string(), "-0.34");
    }

    #[test]
    fn a_positive_number_never_becomes_zero() {
        let tiny = real("1e15").decay().0;
        for small in
            [tiny, tiny * tiny, tiny / real("3"), tiny.powi(1000) * real("1e9000"), real("1e-9000").powi(1 << 40)]
        {
            assert_eq!(small.to_string(), "< 1e-1000000000000");
            assert_eq!(small.rounded(12, Rounding::Up).to_string(), "1e-1000000000000");
            assert!(small > Real::ZERO && small.rounded(12, Rounding::Down).is_zero());
        }
        assert_eq!(real("1e12").decay().0.to_string(), "5.5997978423e-434294481904");
    }

    #[test]
    fn the_undefined_stays_undefined() {
        for nan in [f64::NAN.into(), f64::INFINITY.into(), Real::ONE / Real::ZERO, Real::ONE / Real::TINY] {
            for other in [Real::ZERO, Real::ONE, real("1e9000"), Real::TINY, nan] {
                let all =
                    [nan + other, other - nan, nan * other, nan / other, other / nan, other.min(nan), nan.max(other)];
                assert!(all.iter().all(|result| result.defined().is_err()), "{other}");
            }
        }
    }

    #[test]
    fn the_logarithm_undoes_the_exponential() {
        for text in ["1e-9000", "0.3", "2", "1e500"] {
            assert_eq!(format!("{:.25}", real(text).ln().exp()), text);
        }
    }
}
