//! The shortest recurrence of a transfer matrix's sequence, as polynomials in its inputs' symbols.
//!
//! The recurrence is found at each point of a grid, modulo several primes. Interpolation and the Chinese remainder
//! theorem then give its coefficients. That it holds for all N comes down to a few identities between polynomials: it
//! fits the first terms, and a multiple of it holds for the whole vector cell^j · tail. Those are true at each point.
//! The grid has more points than their degrees, and the primes multiply to more than their coefficients, so they are
//! true outright. No shorter recurrence exists, since none does at the points.
//!
//! With e the order of the vector's recurrence and L the stages of a cell, there are about e·L points for each symbol
//! and e·L/30 primes, and each pair costs 3e passes over the cell.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Transfer;
use super::bounds::{Bounds, Linear, log2_above};
use super::recurrence::Recurrence;
use super::residues::{Found, Kernel, Shape};
use crate::algebra::number::floating::log_sum;
use crate::algebra::number::residue::{LANES, PRIME_BITS};
use crate::algebra::symbolic::dense::aligned;
use crate::algebra::symbolic::interpolation::{ATTEMPTS, Batch, Degrees, Grid, Interpolation, Unknown, Work};
use crate::algebra::symbolic::polynomial::Monomial;
use crate::algebra::{Integer, Polynomial};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// Products of residues that a fit may take where no timeout is set: some minutes' worth.
const MOST_PRODUCTS: f64 = 3e12;

/// One attempt to find a recurrence.
struct Fit<'a> {
    transfer: &'a Transfer,
    outcome: usize,
    inputs: &'a [Polynomial],
    bounds: &'a Bounds,
    /// A random weight for each state.
    weights: Vec<f64>,
    limits: &'a Limits,
}

impl Transfer {
    /// The shortest recurrence for the chance of an outcome. `inputs` are the chances of being up.
    pub fn recurrence(&self, outcome: usize, inputs: &[Polynomial], limits: &Limits) -> Result<Recurrence> {
        let inputs = aligned(inputs);
        let bounds = Bounds::new(self, &inputs, Polynomial::common_atoms(&inputs));
        // The attempts draw their points from the seeds below this one.
        let mut random = Xoshiro256PlusPlus::seed_from_u64(ATTEMPTS as u64);
        for attempt in 0..ATTEMPTS {
            let weights = (0..self.width()).map(|_| random.random_range(1u64 << 40..1 << 46) as f64).collect();
            let fit = Fit { transfer: self, outcome, inputs: &inputs, bounds: &bounds, weights, limits };
            if let Some(recurrence) = fit.run(attempt)? {
                return Ok(recurrence);
            }
        }
        Err(Error::limit("no recurrence could be proved"))
    }
}

impl Fit<'_> {
    /// The recurrence at each point of a batch, if its span is at `most` this.
    fn solve(&self, batch: &Batch, most: usize) -> Option<Found> {
        pulp::Arch::new().dispatch(Kernel {
            transfer: self.transfer,
            outcome: self.outcome,
            primes: batch.primes,
            inputs: self.inputs.iter().map(|up| batch.polynomial(up)).collect(),
            weights: &self.weights,
            most,
        })
    }

    /// The shape at one point, with twice the terms each time until they suffice.
    fn probe(&self, batch: &Batch) -> Result<Option<Shape>> {
        let size = self.transfer.size(self.outcome);
        let mut most = size.min(16);
        loop {
            self.limits.check_time()?;
            self.check_work(most, LANES as f64)?;
            match self.solve(batch, most) {
                None if most < size => most = size.min(2 * most),
                found => return Ok(found.map(|found| found.shape)),
            }
        }
    }

    /// Refuses a recurrence of this span at so many points, if that would take too long.
    fn check_work(&self, span: usize, points: f64) -> Result<()> {
        /// What a point costs before it meets a cell, in products.
        const OVERHEAD: f64 = 10_000.0;
        let size = self.transfer.size(self.outcome);
        let passes = if span == size { 2.0 } else { 3.0 };
        let each = span as f64 * (passes * self.transfer.cost() as f64 + 6.0 * span as f64) + OVERHEAD;
        if points * each > MOST_PRODUCTS && !self.limits.has_timeout() {
            return Err(Error::limit(format!(
                "the recurrence of a transfer matrix of {size} states would take too long"
            )));
        }
        Ok(())
    }

    /// A bound on term j's degree in each atom.
    fn degrees_of_term(&self, j: usize) -> Vec<usize> {
        self.bounds.degrees.iter().map(|degree| (degree.first + j as i64 * degree.step).max(0) as usize).collect()
    }

    /// The coefficients of the two factors without their constant terms, then the terms, then the numerator.
    fn unknowns(&self, Shape { length, order, rest, .. }: Shape) -> Vec<Unknown> {
        let Linear { first, step } = &self.bounds.scale;
        let mut unknowns = Vec::new();
        for k in (1..=order).chain(1..=rest) {
            let degrees = Degrees::Guessed(self.bounds.degrees.iter().map(|degree| k * degree.step as usize).collect());
            unknowns.push(Unknown { denominator: step.pow(k), factor: Monomial::new(), degrees });
        }
        for j in (0..length).chain(length - order..length) {
            let degrees = Degrees::Proved(self.degrees_of_term(j));
            unknowns.push(Unknown { denominator: first * step.pow(j), factor: Monomial::new(), degrees });
        }
        unknowns
    }

    /// The bits that multiplying the terms by a factor with these coefficients can add to theirs.
    fn growth(&self, coefficients: &[Polynomial]) -> f64 {
        let mut bits = 0.0;
        for (coefficient, k) in coefficients.iter().zip(1..) {
            let whole_norm = coefficient.norm() * (self.bounds.scale.step.pow(k) / &coefficient.denominator);
            bits = log_sum(bits, log2_above(&whole_norm) - k as f64 * self.bounds.bits.step);
        }
        bits
    }

    /// `None` if some point or prime was unlucky.
    fn run(&self, attempt: usize) -> Result<Option<Recurrence>> {
        let denominator: &Integer = &self.inputs.iter().map(|up| &up.denominator).product();
        let atoms = self.bounds.atoms.clone();
        let Some(shape) = self.probe(&Batch::first_of(attempt, atoms.len(), denominator))? else { return Ok(None) };
        let reach = self.transfer.early.len() + shape.span;
        let mut grid = Grid { atoms, degrees: self.degrees_of_term(reach), bits: 0 };
        // Each root of the recurrence is at most the norm of the cell, which bounds the coefficients.
        let term_bits = self.bounds.bits.first + reach as f64 * self.bounds.bits.step;
        grid.bits = (term_bits + shape.span as f64 + 2.0 * grid.points().log2() + 2.0).ceil().min(1e18) as u64;
        self.check_work(shape.span, grid.residues())?;

        let values = |batch: &Batch| {
            let found = self.solve(batch, shape.span).filter(|found| found.shape == shape)?;
            Some([&found.denominator[1..], &found.rest[1..], &found.terms, &found.numerator].concat())
        };
        let (unknowns, work) = (&self.unknowns(shape), Work::OnBatch(&values));
        let interpolation = Interpolation { grid: &grid, unknowns, denominator, work, sharing: None };
        let Some(mut own_factor) = interpolation.attempt(attempt, self.limits)? else { return Ok(None) };
        let mut other_factor = own_factor.split_off(shape.order);
        let mut terms = other_factor.split_off(shape.rest);
        let numerator = terms.split_off(shape.length);

        // The bound above is for the true recurrence, and so has to be checked of the one that was found.
        let needed = term_bits + self.growth(&own_factor) + self.growth(&other_factor) + 2.0;
        if needed > grid.primes() as f64 * PRIME_BITS as f64 {
            return Ok(None);
        }
        Ok(Some(Recurrence {
            coefficients: own_factor.iter().map(Polynomial::negated).collect(),
            terms,
            numerator,
            least: self.transfer.least,
            bound: shape.span,
            fitted: 2 * reach,
        }))
    }
}
