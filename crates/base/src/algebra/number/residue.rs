//! Residues modulo 48-bit primes.
//!
//! Where many are worked on at once they live in `f64`, with either sign, since a fused multiply-add gives the exact
//! error of a product. One operation then costs a few vector instructions for many residues.

use super::rational::{Integer, Rational};

/// Residues that are worked on together: four of the widest vectors, so that one's latency hides behind the others.
pub(crate) const LANES: usize = 32;
/// Each prime is above two to this power.
pub(crate) const PRIME_BITS: u64 = 47;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);
    pub(crate) const ONE: Self = Self([1.0; LANES]);
}

/// Adding this and taking it away again rounds to an integer.
const ROUND: f64 = (3u64 << 51) as f64;

/// a·b, where `inverse` is one over the prime. With operands of at most 1.5 times the prime, it is at most 0.72 times.
#[inline(always)]
pub(crate) fn product(a: f64, b: f64, prime: f64, inverse: f64) -> f64 {
    let high = a * b;
    let quotient = high.mul_add(inverse, ROUND) - ROUND;
    (-quotient).mul_add(prime, high) + a.mul_add(b, -high)
}

/// a·b + c. With operands of at most twice the prime, it is at most the prime.
#[inline(always)]
pub(crate) fn product_plus(a: f64, b: f64, c: f64, prime: f64, inverse: f64) -> f64 {
    let high = a * b;
    let quotient = (high + c).mul_add(inverse, ROUND) - ROUND;
    (-quotient).mul_add(prime, high) + (a.mul_add(b, -high) + c)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Prime(pub u64);

impl Prime {
    #[inline]
    pub fn times(self, a: u64, b: u64) -> u64 {
        // The float quotient is off by at most one, so the remainder is known modulo 2^64.
        let quotient = (a as f64 * b as f64 / self.0 as f64) as u64;
        let rest = a.wrapping_mul(b).wrapping_sub(quotient.wrapping_mul(self.0)) as i64;
        if rest < 0 { (rest + self.0 as i64) as u64 } else { self.minus(rest as u64, self.0) }
    }

    #[inline]
    pub(crate) fn plus(self, a: u64, b: u64) -> u64 {
        self.minus(a, self.0 - b)
    }

    #[inline]
    pub(crate) fn minus(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.0 - b }
    }

    pub(crate) fn power(self, base: u64, exponent: u64) -> u64 {
        let mut result = 1;
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            result = self.times(result, result);
            if exponent >> bit & 1 == 1 {
                result = self.times(result, base);
            }
        }
        result
    }

    pub(crate) fn inverse(self, a: u64) -> u64 {
        self.power(a, self.0 - 2)
    }

    /// The inverses of all these, by three products for each. `None` if one is zero.
    pub fn inverses(self, all: &[u64]) -> Option<Vec<u64>> {
        // Each place first holds the product of all that come before it.
        let (mut product, mut inverses) = (1, Vec::with_capacity(all.len()));
        for &one in all {
            inverses.push(product);
            product = self.times(product, one);
        }
        if product == 0 {
            return None;
        }
        let mut inverse = self.inverse(product);
        for (own, &one) in inverses.iter_mut().zip(all).rev() {
            *own = self.times(*own, inverse);
            inverse = self.times(inverse, one);
        }
        Some(inverses)
    }

    pub(crate) fn reduce(self, value: &Integer) -> u64 {
        (value % self.0 as i64).rem_euclid(self.0 as i64) as u64
    }

    /// The divisor must be no multiple of the prime.
    pub(crate) fn over(self, a: u64, divisor: &Integer) -> u64 {
        if divisor.is_one() { a } else { self.times(a, self.inverse(self.reduce(divisor))) }
    }

    /// The denominator must be no multiple of the prime.
    pub(crate) fn reduce_fraction(self, value: &Rational) -> u64 {
        self.over(self.reduce(value.numerator()), value.denominator().as_ibig())
    }

    /// The least natural residue of a whole number that a float holds.
    #[inline]
    pub(crate) fn natural(self, value: f64) -> u64 {
        (value as i64).rem_euclid(self.0 as i64) as u64
    }

    /// The primes below 2⁴⁸ that are 3 modulo 4.
    ///
    /// For n ≡ 3 mod 4, the strong test to these bases decides primality below 3.4·10¹⁴ > 2⁴⁸.
    pub(crate) fn descending() -> impl Iterator<Item = Self> {
        let strong =
            |n: &Self| [2, 3, 5, 7, 11, 13, 17].iter().all(|&base| [1, n.0 - 1].contains(&n.power(base, n.0 / 2)));
        (1..).map(|step| Self((1 << 48) + 3 - 4 * step)).filter(strong)
    }
}

/// Finds integers from their residues, by the Chinese remainder theorem.
pub(crate) struct ChineseRemainders<'a> {
    primes: &'a [Prime],
    /// The product of the primes, and half of it.
    modulus: Integer,
    half: Integer,
    /// For each prime the product of the others, and the inverse of that modulo the prime.
    cofactors: Vec<Integer>,
    inverses: Vec<u64>,
}

impl<'a> ChineseRemainders<'a> {
    pub(crate) fn new(primes: &'a [Prime]) -> Self {
        let modulus: Integer = primes.iter().map(|prime| Integer::from(prime.0)).product();
        let (mut cofactors, mut inverses) = (Vec::new(), Vec::new());
        for prime in primes {
            let cofactor = &modulus / prime.0;
            inverses.push(prime.over(1, &cofactor));
            cofactors.push(cofactor);
        }
        Self { primes, half: &modulus >> 1, modulus, cofactors, inverses }
    }

    /// The integer of least size whose residues stand at the start of a list, `stride` apart.
    pub(crate) fn combine(&self, residues: &[u64], stride: usize) -> Integer {
        let mut sum = Integer::ZERO;
        for (index, prime) in self.primes.iter().enumerate() {
            sum += &self.cofactors[index] * prime.times(residues[index * stride], self.inverses[index]);
        }
        let value = sum % &self.modulus;
        if value > self.half { value - &self.modulus } else { value }
    }
}
