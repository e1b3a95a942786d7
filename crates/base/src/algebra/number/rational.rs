//! Exact rationals. They are num's, which the public face promises, with dashu's quicker gcd.

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use num_bigint::{BigInt, Sign};
use num_traits::{One, Signed, Zero};

pub type Rational = num_rational::BigRational;

pub fn integer(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

pub fn to_dashu(value: &BigInt) -> IBig {
    let magnitude = IBig::from(UBig::from_le_bytes(&value.magnitude().to_bytes_le()));
    if value.is_negative() { -magnitude } else { magnitude }
}

pub fn from_dashu(value: &IBig) -> BigInt {
    BigInt::from_signed_bytes_le(&value.to_le_bytes())
}

/// The greatest common divisor. dashu's Lehmer method is far quicker than num's binary one.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if a.is_zero() || b.is_zero() {
        return a.abs() + b.abs();
    }
    if a.magnitude().is_one() || b.magnitude().is_one() {
        return BigInt::one();
    }
    BigInt::from_bytes_le(Sign::Plus, &to_dashu(a).gcd(to_dashu(b)).to_le_bytes())
}

pub fn lcm(a: &BigInt, b: &BigInt) -> BigInt {
    a * (b / gcd(a, b))
}

/// `numerator / denominator` in lowest terms.
pub fn ratio(numerator: BigInt, denominator: BigInt) -> Rational {
    let divisor = gcd(&numerator, &denominator) * denominator.signum();
    if divisor.is_one() {
        return Rational::new_raw(numerator, denominator);
    }
    Rational::new_raw(numerator / &divisor, denominator / divisor)
}

pub fn add(a: &Rational, b: &Rational) -> Rational {
    if a.denom() == b.denom() {
        return ratio(a.numer() + b.numer(), a.denom().clone());
    }
    let common = gcd(a.denom(), b.denom());
    let (x, y) = (a.denom() / &common, b.denom() / &common);
    let numerator = a.numer() * &y + b.numer() * &x;
    let divisor = gcd(&numerator, &common);
    Rational::new_raw(numerator / &divisor, x * (b.denom() / divisor))
}

pub fn multiply(a: &Rational, b: &Rational) -> Rational {
    let (x, y) = (gcd(a.numer(), b.denom()), gcd(b.numer(), a.denom()));
    Rational::new_raw((a.numer() / &x) * (b.numer() / &y), (a.denom() / y) * (b.denom() / x))
}

/// Sums in pairs, so that most additions are of short numbers.
pub fn sum(terms: &[Rational]) -> Rational {
    match terms {
        [] => Rational::zero(),
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            add(&sum(left), &sum(right))
        }
    }
}

pub fn bits(value: &Rational) -> u64 {
    value.numer().bits().max(value.denom().bits())
}

pub fn factorial(n: u32) -> BigInt {
    (1..=n).map(BigInt::from).product()
}

/// Row `n` of Pascal's triangle.
pub fn binomials(n: usize) -> Vec<BigInt> {
    let mut row = vec![BigInt::one()];
    for k in 0..n {
        row.push(&row[k] * (n - k) / (k + 1));
    }
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quick_arithmetic_equals_nums() {
        let all: Vec<Rational> = (-6..7).flat_map(|n| (1..7).map(move |d| Rational::new(n.into(), d.into()))).collect();
        for a in &all {
            for b in &all {
                assert_eq!(add(a, b).to_string(), (a + b).to_string());
                assert_eq!(multiply(a, b).to_string(), (a * b).to_string());
            }
        }
    }
}
