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

use std::array::from_fn;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::Transfer;
use super::bounds::{Bounds, Linear, bit_sum, norm_bits};
use super::recurrence::Recurrence;
use super::residues::{Batch, Found, Shape};
use crate::algebra::number::interpolation::{Axis, coordinates, to_coefficients};
use crate::algebra::number::residue::{LANES, Lanes, PRIME_BITS, Prime, chinese_remainders};
use crate::algebra::symbolic::polynomial::Monomial;
use crate::algebra::{Integer, Polynomial};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// A try fails about once in 2⁴⁷ divisions.
const TRIES: u64 = 4;
/// Products of residues that a fit may take where no timeout is set: some minutes' worth.
const MOST_PRODUCTS: f64 = 3e12;
/// Pairs of a point and a prime that are solved between two interpolations, unless one prime has more.
const ROUND: usize = 64 * LANES;

/// One polynomial that is sought.
struct Unknown {
    /// It has whole coefficients once it is multiplied by this.
    scale: Integer,
    /// Its degree in each atom, and one more.
    extent: Vec<usize>,
    /// Whether all of the grid must confirm those degrees.
    is_guessed: bool,
}

struct Fit<'a> {
    transfer: &'a Transfer,
    outcome: usize,
    inputs: &'a [Polynomial],
    bounds: &'a Bounds,
    /// Where each atom's values begin, and the weights of the states.
    origin: Vec<u64>,
    weights: Vec<f64>,
    limits: &'a Limits,
}

impl Transfer {
    /// The shortest recurrence for the chance of an outcome. `inputs` are the chances of being up.
    pub fn recurrence(&self, outcome: usize, inputs: &[Polynomial], limits: &Limits) -> Result<Recurrence> {
        let atoms = Polynomial::common_atoms(inputs);
        let inputs: Vec<Polynomial> = inputs.iter().map(|up| up.over(&atoms).into_owned()).collect();
        let bounds = Bounds::new(self, &inputs, atoms);
        for attempt in 0..TRIES {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(attempt);
            let mut draw = || random.random_range(1u64 << 40..1 << 46);
            let origin = bounds.atoms.iter().map(|_| draw()).collect();
            let weights = (0..self.width()).map(|_| draw() as f64).collect();
            let fit = Fit { transfer: self, outcome, inputs: &inputs, bounds: &bounds, origin, weights, limits };
            // Without symbols, only other primes give another try.
            let primes = Prime::descending().step_by(attempt as usize + 1).skip(attempt as usize);
            let is_usable = |prime: &Prime| inputs.iter().all(|up| prime.reduce(&up.denominator) != 0);
            if let Some(recurrence) = fit.run(&mut primes.filter(is_usable))? {
                return Ok(recurrence);
            }
        }
        Err(Error::limit("no recurrence could be proved"))
    }
}

impl Fit<'_> {
    fn axes(&self, extent: &[usize]) -> Vec<Axis> {
        extent.iter().zip(&self.origin).map(|(&points, &first)| Axis { least: 0, points, first }).collect()
    }

    /// The inputs' coefficients modulo a prime.
    fn reduced(&self, prime: Prime) -> Vec<Vec<u64>> {
        self.inputs.iter().map(|up| up.iter().map(|(c, _)| prime.reduce_fraction(&c)).collect()).collect()
    }

    /// Each job is a prime, the inputs modulo it, and a point of the grid.
    fn solve(&self, jobs: [(Prime, &[Vec<u64>], usize); LANES], axes: &[Axis], most: usize) -> Option<Found> {
        let mut inputs = vec![Lanes([0.0; LANES]); self.inputs.len()];
        for (lane, &(prime, coefficients, point)) in jobs.iter().enumerate() {
            let at: Vec<u64> =
                coordinates(axes, point).zip(axes).map(|(step, axis)| axis.first + step as u64).collect();
            for ((input, up), coefficients) in inputs.iter_mut().zip(self.inputs).zip(coefficients) {
                let term = |((monomial, _), &c): (&(Monomial, Integer), &u64)| {
                    let powers = monomial.iter().map(|&(atom, power)| prime.power(at[atom as usize], power.into()));
                    powers.fold(c, |product, power| prime.times(product, power))
                };
                let value = up.terms.iter().zip(coefficients).map(term).fold(0, |sum, term| (sum + term) % prime.0);
                input.0[lane] = value as f64;
            }
        }
        let (transfer, outcome, primes) = (self.transfer, self.outcome, jobs.map(|(prime, ..)| prime));
        pulp::Arch::new().dispatch(Batch { transfer, outcome, primes, inputs, weights: &self.weights, most })
    }

    /// The shape at one point, with twice the terms each time until they suffice.
    fn probe(&self, prime: Prime) -> Result<Option<Shape>> {
        let (size, reduced) = (self.transfer.size(self.outcome), self.reduced(prime));
        let axes = self.axes(&vec![1; self.origin.len()]);
        let mut most = size.min(16);
        loop {
            self.limits.check_time()?;
            self.check_work(most, LANES as f64)?;
            match self.solve([(prime, &reduced, 0); LANES], &axes, most) {
                None if most < size => most = size.min(2 * most),
                found => return Ok(found.map(|found| found.shape)),
            }
        }
    }

    fn check_work(&self, span: usize, jobs: f64) -> Result<()> {
        /// What a job costs before it meets a cell, in products.
        const OVERHEAD: f64 = 10_000.0;
        let passes = if span == self.transfer.size(self.outcome) { 2.0 } else { 3.0 };
        let each = span as f64 * (passes * self.transfer.cost() as f64 + 6.0 * span as f64) + OVERHEAD;
        if jobs * each > MOST_PRODUCTS && !self.limits.has_timeout() {
            let size = self.transfer.size(self.outcome);
            return Err(Error::limit(format!(
                "the recurrence of a transfer matrix of {size} states would take too long"
            )));
        }
        Ok(())
    }

    /// Term j's degree in each atom, and one more.
    fn extent(&self, j: usize) -> Vec<usize> {
        self.bounds.degrees.iter().map(|degree| (degree.first + j as i64 * degree.step).max(0) as usize + 1).collect()
    }

    /// In the order of [`outputs`].
    fn unknowns(&self, Shape { length, order, rest, .. }: Shape) -> Vec<Unknown> {
        let Linear { first, step } = &self.bounds.scale;
        let coefficient = |k: usize| Unknown {
            scale: step.pow(k),
            extent: self.bounds.degrees.iter().map(|degree| k * degree.step as usize + 1).collect(),
            is_guessed: true,
        };
        let term = |j: usize| Unknown { scale: first * step.pow(j), extent: self.extent(j), is_guessed: false };
        (1..=order)
            .chain(1..=rest)
            .map(coefficient)
            .chain((0..length).chain(length - order..length).map(term))
            .collect()
    }

    /// `None` if some point or prime was unlucky.
    fn run(&self, primes: &mut dyn Iterator<Item = Prime>) -> Result<Option<Recurrence>> {
        let Some(shape) = primes.next().map(|prime| self.probe(prime)).transpose()?.flatten() else { return Ok(None) };
        let reach = self.transfer.early.len() + shape.span;
        let grid = self.axes(&self.extent(reach));
        let points: f64 = grid.iter().map(|axis| axis.points as f64).product();
        // Each root of the recurrence is at most the norm of the cell, which bounds the coefficients.
        let term_bits = self.bounds.bits.first + reach as f64 * self.bounds.bits.step;
        let count = ((term_bits + shape.span as f64 + 2.0 * points.log2() + 4.0) / PRIME_BITS as f64).ceil();
        self.check_work(shape.span, points * count)?;
        let unknowns = self.unknowns(shape);
        let size = |unknown: &Unknown| unknown.extent.iter().map(|&points| points as f64).product::<f64>();
        let stored = 3.0 * count * unknowns.iter().map(size).sum::<f64>() + points * unknowns.len() as f64;
        self.limits.reserve((8.0 * stored).min(1e18) as usize)?;

        let primes: Vec<Prime> = primes.take(count as usize).collect();
        let mut residues = vec![Vec::new(); unknowns.len()];
        let together = (ROUND / points as usize).max(1);
        for (round, some) in primes.chunks(together).enumerate() {
            self.limits.report_progress(round * together, primes.len());
            let Some(found) = self.round(some, &grid, shape, &unknowns)? else { return Ok(None) };
            residues.iter_mut().zip(found).for_each(|(all, more)| all.extend(more));
        }
        let mut found = Vec::new();
        for (unknown, residues) in unknowns.iter().zip(residues) {
            self.limits.check_time()?;
            found.push(self.polynomial(unknown, chinese_remainders(&residues, &primes)));
        }

        // The bound above is for the true recurrence, and so has to be checked of the one that was found.
        let growth = |factor: &[(Polynomial, f64)]| {
            factor.iter().zip(1..).map(|((_, bits), k)| bits - f64::from(k) * self.bounds.bits.step).fold(0.0, bit_sum)
        };
        let needed = term_bits + growth(&found[..shape.order]) + growth(&found[shape.order..][..shape.rest]) + 2.0;
        if needed > count * PRIME_BITS as f64 {
            return Ok(None);
        }
        let mut found = found.into_iter().map(|(polynomial, _)| polynomial);
        let negated = |coefficient: Polynomial| Polynomial::int(0).minus(&coefficient);
        Ok(Some(Recurrence {
            coefficients: found.by_ref().take(shape.order).map(negated).collect(),
            terms: found.by_ref().skip(shape.rest).take(shape.length).collect(),
            numerator: found.take(shape.order).collect(),
            least: self.transfer.least,
            bound: shape.span,
            fitted: 2 * reach,
        }))
    }

    /// For each unknown, its coefficients modulo each of these primes in turn.
    fn round(
        &self,
        primes: &[Prime],
        grid: &[Axis],
        shape: Shape,
        unknowns: &[Unknown],
    ) -> Result<Option<Vec<Vec<u64>>>> {
        let points: usize = grid.iter().map(|axis| axis.points).product();
        let (jobs, reduced) = (points * primes.len(), Vec::from_iter(primes.iter().map(|&prime| self.reduced(prime))));
        let batch = |batch: usize| {
            self.limits.check_time()?;
            let job = |lane: usize| (batch * LANES + lane).min(jobs - 1);
            let jobs = from_fn(job).map(|job| (primes[job / points], &reduced[job / points][..], job % points));
            Ok(self.solve(jobs, grid, shape.span).filter(|found| found.shape == shape).map(outputs))
        };
        let batches: Option<Vec<Vec<Lanes>>> =
            (0..jobs.div_ceil(LANES)).into_par_iter().map(batch).collect::<Result<_>>()?;
        let Some(batches) = batches else { return Ok(None) };
        let interpolate = |(index, unknown): (usize, &Unknown)| {
            self.limits.check_time()?;
            let own = self.axes(&unknown.extent);
            let axes = if unknown.is_guessed { grid } else { &own };
            let (sampled, kept) = (places(axes, grid), places(&own, axes));
            let mut all = Vec::new();
            for (number, &prime) in primes.iter().enumerate() {
                let value = |job: usize| prime.natural(batches[job / LANES][index].0[job % LANES]);
                let mut values: Vec<u64> = sampled.iter().map(|place| value(number * points + place)).collect();
                to_coefficients(&mut values, axes, prime);
                let scale = prime.reduce(&unknown.scale);
                all.extend(kept.iter().map(|&place| prime.times(std::mem::take(&mut values[place]), scale)));
                if values.iter().any(|&beyond| beyond != 0) {
                    return Ok(None);
                }
            }
            Ok(Some(all))
        };
        unknowns.par_iter().enumerate().map(interpolate).collect()
    }

    /// The polynomial, and the bits in the sum of its whole coefficients' sizes.
    fn polynomial(&self, unknown: &Unknown, coefficients: Vec<Integer>) -> (Polynomial, f64) {
        let (axes, bits) = (self.axes(&unknown.extent), norm_bits(coefficients.iter()));
        let term = |(point, coefficient): (usize, Integer)| {
            let powers = (0..).zip(coordinates(&axes, point)).filter(|&(_, power)| power > 0);
            (powers.map(|(atom, power)| (atom, power as u32)).collect(), coefficient)
        };
        let terms = coefficients.into_iter().enumerate().filter(|(_, c)| !c.is_zero()).map(term).collect();
        (Polynomial::new(self.bounds.atoms.clone(), terms, unknown.scale.clone()), bits)
    }
}

/// The values that are interpolated: the two factors without their constant terms, the terms and the numerator.
fn outputs(Found { denominator, rest, terms, numerator, .. }: Found) -> Vec<Lanes> {
    [&denominator[1..], &rest[1..], &terms, &numerator].concat()
}

/// Where each point of a grid lies in a larger one that has the same corner.
fn places(part: &[Axis], whole: &[Axis]) -> Vec<usize> {
    let (mut places, mut stride) = (vec![0], 1);
    for (own, axis) in part.iter().zip(whole) {
        places = (0..own.points).flat_map(|step| places.iter().map(move |place| place + step * stride)).collect();
        stride *= axis.points;
    }
    places
}
