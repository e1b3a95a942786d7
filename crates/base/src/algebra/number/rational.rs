//! Exact integers and rationals of any length. They are those of dashu, which keeps short ones off the heap and has
//! Lehmer's gcd.

use dashu_base::{BitTest, Gcd};
use num_traits::Signed;

pub type Integer = dashu_int::IBig;
pub type Natural = dashu_int::UBig;
/// It is always in lowest terms.
pub type Rational = dashu_ratio::RBig;

/// The length of an exact number, by which work is estimated and limited.
pub trait Bits {
    /// The binary digits of its size. For a rational it is those of the longer part.
    fn bits(&self) -> u64;
}

impl Bits for Integer {
    #[inline]
    fn bits(&self) -> u64 {
        self.bit_len() as u64
    }
}

impl Bits for Natural {
    #[inline]
    fn bits(&self) -> u64 {
        self.bit_len() as u64
    }
}

impl Bits for Rational {
    fn bits(&self) -> u64 {
        self.numerator().bits().max(self.denominator().bits())
    }
}

pub fn integer(value: impl Into<Integer>) -> Rational {
    Rational::from(value.into())
}

/// `numerator / denominator` in lowest terms.
pub fn ratio(numerator: Integer, denominator: Integer) -> Rational {
    Rational::from_parts_signed(numerator, denominator)
}

/// The greatest common divisor. That of two zeros is zero, where dashu's would panic.
pub fn gcd(a: &Integer, b: &Integer) -> Integer {
    if a.is_zero() {
        b.abs()
    } else if a.is_one() || b.is_one() {
        Integer::ONE
    } else {
        a.gcd(b).into()
    }
}

pub fn lcm(a: &Integer, b: &Integer) -> Integer {
    a * (b / gcd(a, b))
}

/// The least one.
pub(crate) fn common_denominator(all: &[Rational]) -> Integer {
    let mut common = Integer::ONE;
    for value in all {
        common = lcm(&common, value.denominator().as_ibig());
    }
    common
}

/// What is left of `a` after whole multiples of `b`, with the sign of `a`. On rationals, dashu's `%` gives the remainder
/// of least size instead.
pub fn remainder(a: &Rational, b: &Rational) -> Rational {
    (a / b).fract() * b
}

/// Sums in pairs, so that most additions are of short numbers.
pub fn sum(terms: &[Rational]) -> Rational {
    match terms {
        [] => Rational::ZERO,
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            sum(left) + sum(right)
        }
    }
}

pub fn factorial(n: u32) -> Integer {
    (1..=n).map(Integer::from).product()
}

/// Row `n` of Pascal's triangle.
pub fn binomials(n: usize) -> Vec<Integer> {
    let mut row = vec![Integer::ONE];
    for k in 0..n {
        row.push(&row[k] * (n - k) / (k + 1));
    }
    row
}
