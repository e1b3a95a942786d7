//! Residues modulo 48-bit primes.
//!
//! Where many are worked on at once they live in `f64`, with either sign, since a fused multiply-add gives the exact
//! error of a product. One operation then costs a few vector instructions for many residues.

use rayon::prelude::*;

use super::rational::Rational;
use crate::algebra::Integer;

/// Residues that are worked on together: four of the widest vectors, so that one's latency hides behind the others.
pub(crate) const LANES: usize = 32;
/// Each prime is above two to this power.
pub(crate) const PRIME_BITS: u64 = 47;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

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

#[derive(Clone, Copy)]
pub struct Prime(pub u64);

impl Prime {
    pub fn times(self, a: u64, b: u64) -> u64 {
        // The float quotient is off by at most one, so the remainder is known modulo 2^64.
        let quotient = (a as f64 * b as f64 / self.0 as f64) as u64;
        let rest = a.wrapping_mul(b).wrapping_sub(quotient.wrapping_mul(self.0)) as i64;
        if rest < 0 { (rest + self.0 as i64) as u64 } else { self.minus(rest as u64, self.0) }
    }

    /// `a − b`, or `a` plus the prime less `b` where that would be negative.
    pub(crate) fn minus(self, a: u64, b: u64) -> u64 {
        if a >= b { a - b } else { a + self.0 - b }
    }

    pub(crate) fn power(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |result, bit| {
            let square = self.times(result, result);
            if exponent >> bit & 1 == 1 { self.times(square, base) } else { square }
        })
    }

    pub(crate) fn inverse(self, a: u64) -> u64 {
        self.power(a, self.0 - 2)
    }

    /// The inverses of all these, by three products for each. `None` if one is zero.
    pub fn inverses(self, all: &[u64]) -> Option<Vec<u64>> {
        let mut whole = 1;
        let mut before = Vec::from_iter(all.iter().map(|&one| {
            let next = self.times(whole, one);
            std::mem::replace(&mut whole, next)
        }));
        let mut inverse = self.inverse(whole);
        for (own, &one) in before.iter_mut().zip(all).rev() {
            (*own, inverse) = (self.times(*own, inverse), self.times(inverse, one));
        }
        (whole != 0).then_some(before)
    }

    pub(crate) fn reduce(self, value: &Integer) -> u64 {
        (value % self.0 as i64).rem_euclid(self.0 as i64) as u64
    }

    /// The denominator must be no multiple of the prime.
    pub(crate) fn reduce_fraction(self, value: &Rational) -> u64 {
        self.times(self.reduce(value.numerator()), self.inverse(self.reduce(value.denominator().as_ibig())))
    }

    /// The least natural residue of a whole number that a float holds.
    pub(crate) fn natural(self, value: f64) -> u64 {
        (value as i64).rem_euclid(self.0 as i64) as u64
    }

    /// For n ≡ 3 mod 4, the strong test to these bases decides primality below 3.4·10¹⁴ > 2⁴⁸.
    pub(crate) fn descending() -> impl Iterator<Item = Self> {
        let strong =
            |n: &Self| [2, 3, 5, 7, 11, 13, 17].iter().all(|&base| [1, n.0 - 1].contains(&n.power(base, n.0 / 2)));
        (1..).map(|step| Self((1 << 48) + 3 - 4 * step)).filter(strong)
    }
}

/// The integers of least size with these residues, which are stored prime by prime.
pub(crate) fn chinese_remainders(residues: &[u64], primes: &[Prime]) -> Vec<Integer> {
    let modulus: Integer = primes.iter().fold(Integer::ONE, |product, prime| product * prime.0);
    let cofactors: Vec<Integer> = primes.iter().map(|prime| &modulus / prime.0).collect();
    let weights: Vec<u64> =
        primes.iter().zip(&cofactors).map(|(prime, cofactor)| prime.inverse(prime.reduce(cofactor))).collect();
    let (points, half) = (residues.len() / primes.len(), &modulus >> 1);
    let combine = |point: usize| {
        let share =
            |index: usize| &cofactors[index] * primes[index].times(residues[index * points + point], weights[index]);
        let value = (0..primes.len()).fold(Integer::ZERO, |sum, index| sum + share(index)) % &modulus;
        if value > half { value - &modulus } else { value }
    };
    (0..points).into_par_iter().map(combine).collect()
}
