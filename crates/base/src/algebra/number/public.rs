//! The exact numbers of the public API, which are those of num, and the conversions to and from the ones inside.

use dashu_base::Sign;
pub use num_bigint::{BigInt, BigUint};
pub use num_rational::BigRational;

use super::rational::{Integer, Natural, Rational, ratio};

/// A number that users see as another type.
pub trait PublicForm {
    type Public;

    fn to_public(&self) -> Self::Public;
    fn from_public(public: &Self::Public) -> Self;
}

impl PublicForm for Natural {
    type Public = BigUint;

    fn to_public(&self) -> BigUint {
        BigUint::from_bytes_le(&self.to_le_bytes())
    }

    fn from_public(public: &BigUint) -> Self {
        Self::from_le_bytes(&public.to_bytes_le())
    }
}

impl PublicForm for Integer {
    type Public = BigInt;

    fn to_public(&self) -> BigInt {
        let (sign, size) = self.clone().into_parts();
        let size = BigInt::from(size.to_public());
        if sign == Sign::Negative { -size } else { size }
    }

    fn from_public(public: &BigInt) -> Self {
        let size = Self::from(Natural::from_public(public.magnitude()));
        if public.sign() == num_bigint::Sign::Minus { -size } else { size }
    }
}

impl PublicForm for Rational {
    type Public = BigRational;

    fn to_public(&self) -> BigRational {
        BigRational::new_raw(self.numerator().to_public(), self.denominator().to_public().into())
    }

    /// This costs a gcd, since a user's fraction need not be in lowest terms.
    fn from_public(public: &BigRational) -> Self {
        ratio(Integer::from_public(public.numer()), Integer::from_public(public.denom()))
    }
}

#[cfg(test)]
mod tests {
    use num_integer::Integer as _;
    use num_traits::Signed;

    use super::*;
    use crate::algebra::number::residue::Prime;
    use crate::algebra::number::{Bits, gcd};

    #[test]
    fn arithmetic_inside_equals_that_of_the_public_types() {
        let mut all = Vec::new();
        for numerator in -6..7 {
            for denominator in 1..7 {
                let short = BigRational::new(numerator.into(), denominator.into());
                all.extend([short.pow(101), short]);
            }
        }
        for a in &all {
            let x = Rational::from_public(a);
            assert_eq!(x.to_string(), a.to_string());
            for b in &all {
                let y = Rational::from_public(b);
                assert_eq!((&x + &y).to_public().to_string(), (a + b).to_string());
                assert_eq!((&x * &y).to_public().to_string(), (a * b).to_string());
                assert_eq!(x.cmp(&y), a.cmp(b));
            }
        }
    }

    #[test]
    fn long_integers_of_both_signs_agree_too() {
        let all = [(0, 1), (-1, 1), (2, 64), (-2, 127), (6, 50), (-15, 333), (-21, 4001), (10, 9000)]
            .map(|(base, power)| BigInt::from(base).pow(power));
        let prime = Prime::descending().next().unwrap();
        for a in &all {
            let x = Integer::from_public(a);
            assert_eq!((x.to_string(), x.bits(), (&x >> 70).to_public()), (a.to_string(), a.bits(), a >> 70));
            assert_eq!(BigInt::from(prime.reduce(&x)), a.mod_floor(&prime.0.into()));
            assert_eq!(x.abs().nth_root(4).to_public(), a.abs().nth_root(4));
            for b in &all {
                let y = Integer::from_public(b);
                assert_eq!((gcd(&x, &y).to_public(), (&x * &y).to_public()), (a.gcd(b), a * b));
                assert!(y.is_zero() || ((&x / &y).to_public(), (&x % &y).to_public()) == a.div_rem(b));
            }
        }
    }
}
