//! Polynomials with integer coefficients, from their values at a grid of points modulo primes.
//!
//! This is dense interpolation along each atom, and then the Chinese remainder theorem. The grid covers known bounds
//! on the degrees and the primes one on the coefficients, so the result is certain. It costs the points, times the
//! primes, times the sum of the degrees.

use std::sync::Arc;

use num_traits::Signed;
use rayon::prelude::*;

use super::image::scattered;
use super::polynomial::{self, Polynomial};
use crate::algebra::number::interpolation::{Axis, coordinates, to_coefficients};
use crate::algebra::number::residue::{PRIME_BITS, Prime, chinese_remainders};
use crate::algebra::{Expr, Integer};
use crate::error::{Error, Result};
use crate::limits::{self, Limits};

/// What is known of the polynomials that are sought.
pub struct Grid {
    pub atoms: Arc<[Expr]>,
    /// A bound on the degree in each atom.
    pub degrees: Vec<usize>,
    /// Each coefficient is below two to this power in size.
    pub bits: u64,
}

/// The values of all the polynomials, one after the other, or `None` if some point of the grid is a bad one.
type Values<'a> = dyn Fn(&[Axis], Prime) -> Result<Option<Vec<u64>>> + Sync + 'a;

impl Grid {
    fn primes(&self) -> usize {
        ((self.bits + 1) / PRIME_BITS) as usize + 1
    }

    /// The values that one polynomial takes, over all primes.
    pub fn residues(&self) -> f64 {
        self.degrees.iter().map(|&degree| degree as f64 + 1.0).product::<f64>() * self.primes() as f64
    }

    /// What it costs to interpolate one polynomial, in products of residues.
    pub fn work(&self) -> f64 {
        let along_axes: usize = self.degrees.iter().map(|degree| 4 + degree / 4).sum();
        self.residues() * (along_axes + 20 + self.primes()) as f64
    }

    fn axes(&self, prime: Prime) -> Vec<Axis> {
        let axis = |(degree, start): (&usize, u64)| Axis { least: 0, points: degree + 1, first: start / 2 };
        self.degrees.iter().zip(scattered(prime)).map(axis).collect()
    }

    /// So many polynomials with these values.
    pub fn interpolate(&self, count: usize, values: &Values, limits: &Limits) -> Result<Vec<Polynomial>> {
        /// A grid has a bad point by a chance of one in thousands at most, unless all its points are bad.
        const TRIES: usize = 4;
        limits.reserve((24.0 * self.residues()) as usize * count)?;
        let (mut supply, mut primes, mut residues) = (Prime::descending(), Vec::new(), Vec::new());
        for _ in 0..TRIES {
            let image = |prime: Prime| {
                let axes = self.axes(prime);
                let mut found = values(&axes, prime)?;
                found.iter_mut().for_each(|values| to_coefficients(values, &axes, prime));
                Ok(found.map(|coefficients| (prime, coefficients)))
            };
            let fresh = Vec::from_iter(supply.by_ref().take(self.primes() - primes.len()));
            for (prime, image) in fresh.into_par_iter().map(image).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
                primes.push(prime);
                residues.extend(image);
            }
        }
        if primes.len() < self.primes() {
            return Err(Error::limit("the closed form divides by zero wherever it was tried"));
        }
        limits.check_time()?;
        let (coefficients, axes) = (chinese_remainders(&residues, &primes), self.axes(primes[0]));
        if coefficients.iter().filter(|coefficient| !coefficient.is_zero()).count() > limits::TERMS {
            return Err(polynomial::too_long());
        }
        let polynomial = |own: &[Integer]| {
            let terms = own.iter().enumerate().filter(|(_, c)| !c.is_zero()).map(|(point, coefficient)| {
                let powers = (0..).zip(coordinates(&axes, point)).filter(|&(_, power)| power > 0);
                (powers.map(|(atom, power)| (atom, power as u32)).collect(), coefficient.clone())
            });
            Polynomial::new(self.atoms.clone(), terms.collect(), Integer::ONE)
        };
        Ok(coefficients.chunks(coefficients.len() / count).map(polynomial).collect())
    }
}

pub(crate) fn points(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.points).product()
}

#[doc(hidden)]
impl Polynomial {
    pub fn degree_in(&self, atom: u32) -> usize {
        self.terms.iter().map(|(monomial, _)| polynomial::power_of(monomial, atom)).max().unwrap_or(0) as usize
    }

    /// The sum of the sizes of its coefficients' numerators. That of a product is at most the product of theirs.
    pub fn norm(&self) -> Integer {
        self.terms.iter().map(|(_, coefficient)| coefficient.abs()).sum()
    }

    /// Its values at a grid that covers its degrees, by Horner's rule along each axis. Its coefficients are integers.
    pub(crate) fn on_grid(&self, axes: &[Axis], prime: Prime) -> Vec<u64> {
        let strides = Vec::from_iter((0..axes.len()).map(|axis| points(&axes[..axis])));
        let mut values = vec![0; points(axes)];
        for (monomial, coefficient) in &self.terms {
            let place: usize = monomial.iter().map(|&(atom, power)| strides[atom as usize] * power as usize).sum();
            values[place] = prime.reduce(coefficient);
        }
        for (axis, stride) in axes.iter().zip(strides) {
            for start in (0..values.len()).step_by(stride * axis.points).flat_map(|block| block..block + stride) {
                let line = (0..axis.points).rev().map(|k| values[start + k * stride]);
                let from_top = Vec::from_iter(line.skip_while(|&coefficient| coefficient == 0));
                for (k, x) in (0..axis.points).zip(axis.first..) {
                    values[start + k * stride] =
                        from_top.iter().fold(0, |sum, &c| prime.minus(prime.times(sum, x), prime.0 - c));
                }
            }
        }
        values
    }
}
