//! Polynomials in one variable modulo a prime, and their factors of degree one and two.
//!
//! The factors of degree d divide x^(p^d) − x, and a random power splits those of one degree apart. That is the
//! method of Cantor and Zassenhaus, and it costs the square of the degree times the bits of the prime.
//!
//! D. G. Cantor and H. Zassenhaus, "A new algorithm for factoring polynomials over finite fields", Mathematics of
//! Computation 36(154), 1981.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::polynomial::Polynomial;
use crate::algebra::number::grid::{self, Axis};
use crate::algebra::number::residue::Prime;
use crate::error::Result;
use crate::limits::Limits;

/// Residues that follow no pattern, and are the same in every run.
pub(crate) fn scattered(prime: Prime) -> impl Iterator<Item = u64> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(prime.0);
    std::iter::repeat_with(move || 1 + random.next_u64() % (prime.0 - 1))
}

/// A polynomial's value, with a residue for each of its atoms. The prime must not divide its denominator.
pub(crate) fn residue_at(polynomial: &Polynomial, point: &[u64], prime: Prime) -> u64 {
    let mut total = 0;
    for (monomial, coefficient) in &polynomial.terms {
        let mut term = prime.reduce(coefficient);
        for &(atom, power) in monomial {
            term = prime.times(term, prime.power(point[atom as usize], power.into()));
        }
        total = prime.plus(total, term);
    }
    prime.over(total, &polynomial.denominator)
}

impl Polynomial {
    /// Its values at a grid that covers its degrees, by Horner's rule along each axis. Its coefficients are integers.
    pub(crate) fn on_grid(&self, axes: &[Axis], prime: Prime) -> Vec<u64> {
        let strides = Vec::from_iter((0..axes.len()).map(|axis| grid::points(&axes[..axis])));
        let mut values = vec![0; grid::points(axes)];
        for (monomial, coefficient) in &self.terms {
            let place: usize = monomial.iter().map(|&(atom, power)| strides[atom as usize] * power as usize).sum();
            values[place] = prime.reduce(coefficient);
        }
        for (axis, stride) in axes.iter().zip(strides) {
            for start in grid::lines(values.len(), axis, stride) {
                let line = (0..axis.points).rev().map(|k| values[start + k * stride]);
                let from_top = Vec::from_iter(line.skip_while(|&coefficient| coefficient == 0));
                for k in 0..axis.points {
                    let mut value = 0;
                    for &coefficient in &from_top {
                        value = prime.plus(prime.times(value, axis.first + k as u64), coefficient);
                    }
                    values[start + k * stride] = value;
                }
            }
        }
        values
    }
}

/// A polynomial in one variable modulo a prime.
#[derive(Clone)]
pub(crate) struct Image {
    /// From degree 0 upward. The last is not zero.
    pub coefficients: Vec<u64>,
    pub prime: Prime,
}

pub(crate) struct Division {
    pub quotient: Image,
    pub remainder: Image,
}

impl Image {
    pub(crate) fn new(mut coefficients: Vec<u64>, prime: Prime) -> Self {
        coefficients.truncate(coefficients.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        Self { coefficients, prime }
    }

    /// A polynomial in one of its atoms, with the residues of `point` for the others.
    pub(crate) fn along(polynomial: &Polynomial, atom: u32, point: &[u64], prime: Prime) -> Self {
        Self::new(polynomial.by_powers_of(atom).iter().map(|part| residue_at(part, point, prime)).collect(), prime)
    }

    /// That of zero is taken to be 0.
    pub(crate) fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    pub(crate) fn derivative(&self) -> Self {
        let slopes = self.coefficients.iter().zip(0..).skip(1).map(|(&c, power)| self.prime.times(c, power));
        Self::new(slopes.collect(), self.prime)
    }

    /// Takes away the variable to this power.
    fn minus_power(&self, power: usize) -> Self {
        let mut coefficients = self.coefficients.clone();
        coefficients.resize(coefficients.len().max(power + 1), 0);
        coefficients[power] = self.prime.minus(coefficients[power], 1);
        Self::new(coefficients, self.prime)
    }

    fn times(&self, other: &Self) -> Self {
        let mut sums = vec![0u128; self.coefficients.len() + other.coefficients.len()];
        for (shift, &factor) in self.coefficients.iter().enumerate() {
            add_multiple(&mut sums[shift..], factor, &other.coefficients);
        }
        Self::reduced(&sums, self.prime)
    }

    fn reduced(sums: &[u128], prime: Prime) -> Self {
        Self::new(sums.iter().map(|sum| (sum % u128::from(prime.0)) as u64).collect(), prime)
    }

    /// The divisor must not be zero.
    pub(crate) fn divided(&self, divisor: &Self) -> Division {
        let (prime, degree) = (self.prime, divisor.degree());
        let inverse = prime.inverse(divisor.coefficients[degree]);
        let mut rest: Vec<u128> = self.coefficients.iter().map(|&c| c.into()).collect();
        let mut quotient = vec![0; rest.len().saturating_sub(degree)];
        for shift in (0..quotient.len()).rev() {
            quotient[shift] = prime.times((rest[shift + degree] % u128::from(prime.0)) as u64, inverse);
            add_multiple(&mut rest[shift..], prime.0 - quotient[shift], &divisor.coefficients[..degree]);
        }
        rest.truncate(degree);
        Division { quotient: Self::new(quotient, prime), remainder: Self::reduced(&rest, prime) }
    }

    /// The monic greatest common divisor.
    pub fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            let rest = a.divided(&b).remainder;
            (a, b) = (b, rest);
        }
        let scale = self.prime.inverse(a.coefficients.last().copied().unwrap_or(1));
        Self::new(a.coefficients.iter().map(|&c| self.prime.times(c, scale)).collect(), self.prime)
    }

    /// (x + shift)^exponent modulo this polynomial.
    fn power_of_linear(&self, shift: u64, exponent: u128, limits: &Limits) -> Result<Self> {
        let (base, mut power) = (Self::new(vec![shift, 1], self.prime), Self::new(vec![1], self.prime));
        for bit in (0..=exponent.ilog2()).rev() {
            limits.check_time()?;
            power = power.times(&power);
            if exponent >> bit & 1 == 1 {
                power = base.times(&power);
            }
            power = power.divided(self).remainder;
        }
        Ok(power)
    }

    /// The product of the distinct irreducible factors.
    pub(crate) fn square_free(&self) -> Self {
        self.divided(&self.gcd(&self.derivative())).quotient
    }

    /// The product of the distinct irreducible factors whose degree divides this one, which is 1 or 2.
    pub(crate) fn part_of_degree(&self, degree: u32, limits: &Limits) -> Result<Self> {
        Ok(self.gcd(&self.power_of_linear(0, u128::from(self.prime.0).pow(degree), limits)?.minus_power(1)))
    }

    /// The distinct monic irreducible factors of degree one and two.
    pub(crate) fn small_factors(&self, limits: &Limits) -> Result<Vec<Self>> {
        let both = self.part_of_degree(2, limits)?;
        let linear = both.part_of_degree(1, limits)?;
        let quadratic = both.divided(&linear).quotient;
        let (mut pending, mut factors) = (vec![(quadratic, 2), (linear, 1)], Vec::new());
        for shift in scattered(self.prime) {
            let Some((part, degree)) = pending.pop() else { break };
            if part.degree() <= degree as usize {
                if part.degree() > 0 {
                    factors.push(part);
                }
                continue;
            }
            let half = u128::from(self.prime.0).pow(degree) / 2;
            let some = part.gcd(&part.power_of_linear(shift, half, limits)?.minus_power(0));
            let others = part.divided(&some).quotient;
            pending.extend([(some, degree), (others, degree)]);
        }
        Ok(factors)
    }

    /// How often a factor divides it.
    pub(crate) fn multiplicity(&self, factor: &Self) -> usize {
        let (mut division, mut multiplicity) = (self.divided(factor), 0);
        while division.remainder.is_zero() {
            division = division.quotient.divided(factor);
            multiplicity += 1;
        }
        multiplicity
    }
}

/// A product has 96 bits, so the sums have room for 2³² of them.
fn add_multiple(sums: &mut [u128], factor: u64, row: &[u64]) {
    for (sum, &entry) in sums.iter_mut().zip(row) {
        *sum += u128::from(factor) * u128::from(entry);
    }
}
