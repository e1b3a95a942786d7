//! Exact polynomials from their values at a grid of points modulo primes: dense modular interpolation.
//!
//! The caller gives bounds on the degrees and the coefficients, and a way to compute values. These are interpolated
//! along each atom modulo each prime, and the Chinese remainder theorem then gives the coefficients. The grid covers
//! the degrees and the primes cover the coefficients, so the result is certain. Beside the values, it costs the
//! points, times the primes, times the sum of the degrees.
//!
//! A computation that divides can meet a zero at an unlucky point. Then all starts again with other points and other
//! primes. Both follow from the number of the attempt alone, so no result depends on the threads.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::image::residue_at;
use super::polynomial::{self, Monomial, Polynomial, power_of};
use crate::algebra::number::grid::{self, Axis};
use crate::algebra::number::residue::{ChineseRemainders, LANES, Lanes, PRIME_BITS, Prime};
use crate::algebra::{Expr, Integer, Rational};
use crate::error::{Error, Result};
use crate::limits::{self, Limits, threads};

/// About one division in 2⁴⁷ is unlucky, so only work that divides by zero everywhere fails so often.
pub(crate) const ATTEMPTS: usize = 4;
/// The fewest values that are computed between two interpolations, so that all threads have work.
const LEAST_ROUND: usize = 64 * LANES;

/// What is known of all the polynomials that are sought.
pub struct Grid {
    pub atoms: Arc<[Expr]>,
    /// A bound on the degree in each atom.
    pub degrees: Vec<usize>,
    /// Each coefficient, made whole, is below two to this power in size.
    pub bits: u64,
}

/// One polynomial that is sought.
#[derive(Clone)]
pub(crate) struct Unknown {
    /// Its product with this has whole coefficients.
    pub denominator: Integer,
    /// A monomial that is known to divide it, and so takes no points.
    pub factor: Monomial,
    /// A bound on the degree of the rest in each atom, which is at most that of the grid.
    pub degrees: Degrees,
}

#[derive(Clone)]
pub(crate) enum Degrees {
    /// Only so much of the grid is used.
    Proved(Vec<usize>),
    /// All of the grid must confirm them, or else the attempt fails.
    Guessed(Vec<usize>),
}

/// The values of each unknown in turn at all points of a grid, modulo one prime. `None` if a point is unlucky.
pub type OnGrid<'a> = dyn Fn(&[Axis], Prime) -> Result<Option<Vec<u64>>> + Sync + 'a;
/// The values of each unknown at the points of a batch. `None` if one of them is unlucky.
pub(crate) type OnBatch<'a> = dyn Fn(&Batch) -> Option<Vec<Lanes>> + Sync + 'a;

/// How the values are computed. The threads share the calls.
pub(crate) enum Work<'a> {
    OnGrid(&'a OnGrid<'a>),
    OnBatch(&'a OnBatch<'a>),
}

/// What lets other processes take a share of work that is never unlucky.
pub(crate) struct Sharing<'a> {
    /// A hash of all that the values depend on.
    pub key: &'a (dyn Fn() -> u64 + Sync),
    /// About how long the values take.
    pub seconds: f64,
}

pub(crate) struct Interpolation<'a> {
    pub grid: &'a Grid,
    pub unknowns: &'a [Unknown],
    /// No prime that divides this is used. It covers the unknowns' denominators, and those in the work.
    pub denominator: &'a Integer,
    pub work: Work<'a>,
    pub sharing: Option<Sharing<'a>>,
}

/// A prime and a point for each lane of a vector. Lanes with one prime are neighbours.
pub(crate) struct Batch {
    pub primes: [Prime; LANES],
    /// The value of each atom.
    pub atoms: Vec<Lanes>,
}

/// The primes of an attempt, and the corner of its grid.
struct Sample {
    primes: Vec<Prime>,
    corner: Vec<u64>,
}

impl Sample {
    fn new(attempt: usize, atoms: usize, primes: usize, denominator: &Integer) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(attempt as u64);
        // Each point of the grid stays above zero and below each prime.
        let corner = (0..atoms).map(|_| random.random_range(1u64 << 40..1 << 46)).collect();
        // Without atoms, only other primes make another attempt.
        let candidates = Prime::descending().step_by(attempt + 1).skip(attempt);
        Self { primes: candidates.filter(|prime| prime.reduce(denominator) != 0).take(primes).collect(), corner }
    }

    fn axes(&self, degrees: &[usize], factor: &Monomial) -> Vec<Axis> {
        let mut axes = Vec::new();
        for (atom, (&degree, &first)) in degrees.iter().zip(&self.corner).enumerate() {
            axes.push(Axis { least: power_of(factor, atom as u32), points: degree + 1, first });
        }
        axes
    }
}

impl Batch {
    /// The values from the `first` on, counted through the grid for one prime after the other. The last value fills
    /// any lanes that are left.
    fn new(axes: &[Axis], primes: &[Prime], first: usize) -> Self {
        let points = grid::points(axes);
        let mut batch = Self { primes: [primes[0]; LANES], atoms: vec![Lanes::ZERO; axes.len()] };
        for lane in 0..LANES {
            let index = (first + lane).min(points * primes.len() - 1);
            batch.primes[lane] = primes[index / points];
            for (atom, step) in grid::coordinates(axes, index % points).enumerate() {
                batch.atoms[atom].0[lane] = (axes[atom].first + step as u64) as f64;
            }
        }
        batch
    }

    /// The first point and prime of an attempt in all lanes, for work that must try a point to know its bounds.
    pub(crate) fn first_of(attempt: usize, atoms: usize, denominator: &Integer) -> Self {
        let sample = Sample::new(attempt, atoms, 1, denominator);
        Self::new(&sample.axes(&vec![0; atoms], &Monomial::new()), &sample.primes, 0)
    }

    pub(crate) fn number(&self, value: &Rational) -> Lanes {
        let mut lanes = Lanes::ZERO;
        for (lane, prime) in self.primes.iter().enumerate() {
            let is_repeated = lane > 0 && self.primes[lane - 1] == *prime;
            lanes.0[lane] = if is_repeated { lanes.0[lane - 1] } else { prime.reduce_fraction(value) as f64 };
        }
        lanes
    }

    /// The values of a polynomial over the grid's atoms.
    pub(crate) fn polynomial(&self, polynomial: &Polynomial) -> Lanes {
        if let Some(value) = polynomial.as_constant() {
            return self.number(&value);
        }
        let (mut lanes, mut point) = (Lanes::ZERO, Vec::new());
        for (lane, &prime) in self.primes.iter().enumerate() {
            point.clear();
            point.extend(self.atoms.iter().map(|atom| atom.0[lane] as u64));
            lanes.0[lane] = residue_at(polynomial, &point, prime) as f64;
        }
        lanes
    }
}

/// The monomials within these degrees. It is a float, since a plan can have more than a word holds.
fn monomials(degrees: &[usize]) -> f64 {
    degrees.iter().map(|&degree| degree as f64 + 1.0).product()
}

impl Grid {
    /// Their product is above twice the size of each coefficient.
    pub(crate) fn primes(&self) -> usize {
        ((self.bits + 1) / PRIME_BITS) as usize + 1
    }

    pub(crate) fn points(&self) -> f64 {
        monomials(&self.degrees)
    }

    /// The values that one polynomial takes, over all primes.
    pub fn residues(&self) -> f64 {
        self.points() * self.primes() as f64
    }

    /// What it costs to interpolate one polynomial, in products of residues.
    pub fn work(&self) -> f64 {
        let along_axes: usize = self.degrees.iter().map(|degree| 4 + degree / 4).sum();
        self.residues() * (along_axes + 20 + self.primes()) as f64
    }

    /// So many polynomials with whole coefficients and these values.
    pub fn interpolate(&self, count: usize, values: &OnGrid, limits: &Limits) -> Result<Vec<Polynomial>> {
        let degrees = Degrees::Proved(self.degrees.clone());
        let unknowns = &vec![Unknown { denominator: Integer::ONE, factor: Monomial::new(), degrees }; count];
        let work = Work::OnGrid(values);
        let found =
            Interpolation { grid: self, unknowns, denominator: &Integer::ONE, work, sharing: None }.run(limits)?;
        if found.iter().map(|polynomial| polynomial.terms.len()).sum::<usize>() > limits::TERMS {
            return Err(polynomial::too_long());
        }
        Ok(found)
    }
}

impl Unknown {
    fn degrees(&self) -> &[usize] {
        let (Degrees::Proved(degrees) | Degrees::Guessed(degrees)) = &self.degrees;
        degrees
    }
}

impl Interpolation<'_> {
    /// The unknowns, from the first attempt that is not unlucky.
    pub(crate) fn run(&self, limits: &Limits) -> Result<Vec<Polynomial>> {
        for attempt in 0..ATTEMPTS {
            if let Some(found) = self.attempt(attempt, limits)? {
                return Ok(found);
            }
        }
        Err(Error::limit("the closed form divides by zero wherever it was tried"))
    }

    /// The unknowns. `None` if a point or a prime was unlucky, or a guess was wrong.
    pub(crate) fn attempt(&self, attempt: usize, limits: &Limits) -> Result<Option<Vec<Polynomial>>> {
        let coefficients: f64 = self.unknowns.iter().map(|unknown| monomials(unknown.degrees())).sum();
        let kept = coefficients * self.grid.primes() as f64;
        let values_per_prime = self.grid.points() * self.unknowns.len().max(1) as f64;
        limits.reserve((8.0 * (kept + kept.max(values_per_prime))).min(1e18) as usize)?;
        // The values of one round take no more room than the residues that are kept of all rounds.
        let per_round = (kept / values_per_prime).max(LEAST_ROUND as f64 / self.grid.points()).max(1.0) as usize;

        let sample = Sample::new(attempt, self.grid.atoms.len(), self.grid.primes(), self.denominator);
        let mut residues = Vec::new();
        for first in (0..sample.primes.len()).step_by(per_round) {
            let round = first..sample.primes.len().min(first + per_round);
            let Some(values) = self.evaluate(&sample, round.clone(), limits)? else { return Ok(None) };
            let count = self.unknowns.len();
            let images = threads::map(round.len() * count, &|job| {
                limits.check_time()?;
                Ok(self.image(&sample, &values, job / count, job % count))
            })?;
            drop(values);
            for image in images {
                let Some(image) = image else { return Ok(None) };
                residues.extend(image);
            }
        }
        self.reconstruct(&sample, &residues, limits).map(Some)
    }

    /// The values of all unknowns at all points, modulo some of the primes.
    fn evaluate<'s>(&self, sample: &'s Sample, round: Range<usize>, limits: &Limits) -> Result<Option<Table<'s>>> {
        let (axes, primes) = (sample.axes(&self.grid.degrees, &Monomial::new()), &sample.primes[round.clone()]);
        let width = match self.work {
            Work::OnGrid(_) => grid::points(&axes),
            Work::OnBatch(_) => LANES,
        };
        let calls = (grid::points(&axes) * primes.len()).div_ceil(width);
        let length = calls * width * self.unknowns.len();
        let (done, is_lucky) = (AtomicUsize::new(0), Cell::new(true));
        let values_of = |share: Range<usize>| {
            let found = threads::map(share.len(), &|call| {
                limits.check_time()?;
                let values = self.work.call(&axes, primes, share.start + call)?;
                let progress = round.start * share.len() + done.fetch_add(1, Ordering::Relaxed) * round.len();
                limits.report_progress(progress, sample.primes.len() * share.len());
                Ok(values)
            })?;
            let mut all = Vec::new();
            for values in found {
                match values {
                    Some(values) => all.extend(values),
                    None => is_lucky.set(false),
                }
            }
            Ok(all)
        };
        let values = match &self.sharing {
            Some(sharing) => limits.in_units(sharing.key, [calls, length], sharing.seconds, &values_of)?,
            None => values_of(0..calls)?,
        };
        Ok(is_lucky.get().then_some(Table { axes, primes, width, unknowns: self.unknowns.len(), values }))
    }

    /// The whole coefficients of an unknown modulo one prime of a round. `None` if its degrees were guessed wrong.
    fn image(&self, sample: &Sample, table: &Table, prime: usize, index: usize) -> Option<Vec<u64>> {
        let unknown = &self.unknowns[index];
        let used = match &unknown.degrees {
            Degrees::Proved(degrees) => sample.axes(degrees, &unknown.factor),
            Degrees::Guessed(_) => sample.axes(&self.grid.degrees, &unknown.factor),
        };
        let (mut all, prime) = (table.part(prime, index, &used), table.primes[prime]);
        grid::to_coefficients(&mut all, &used, prime);
        let (scale, mut kept) = (prime.reduce(&unknown.denominator), Vec::new());
        for place in grid::places(&sample.axes(unknown.degrees(), &unknown.factor), &used) {
            kept.push(prime.times(std::mem::take(&mut all[place]), scale));
        }
        all.iter().all(|&beyond| beyond == 0).then_some(kept)
    }

    /// `residues` are those of all coefficients, modulo one prime after the other.
    fn reconstruct(&self, sample: &Sample, residues: &[u64], limits: &Limits) -> Result<Vec<Polynomial>> {
        let (remainders, count) = (ChineseRemainders::new(&sample.primes), residues.len() / sample.primes.len());
        let coefficients = threads::map(count, &|index| {
            if index.is_multiple_of(256) {
                limits.check_time()?;
            }
            Ok(remainders.combine(&residues[index..], count))
        })?;
        let (mut coefficients, mut found) = (coefficients.into_iter(), Vec::new());
        for unknown in self.unknowns {
            limits.check_time()?;
            let (axes, mut terms) = (sample.axes(unknown.degrees(), &unknown.factor), Vec::new());
            for (point, coefficient) in coefficients.by_ref().take(grid::points(&axes)).enumerate() {
                if !coefficient.is_zero() {
                    terms.push((monomial_at(&axes, point), coefficient));
                }
            }
            found.push(Polynomial::new(self.grid.atoms.clone(), terms, unknown.denominator.clone()));
        }
        Ok(found)
    }
}

impl Work<'_> {
    /// The values of one call, as natural residues, for one unknown after the other.
    fn call(&self, axes: &[Axis], primes: &[Prime], call: usize) -> Result<Option<Vec<u64>>> {
        match self {
            Self::OnGrid(work) => work(axes, primes[call]),
            Self::OnBatch(work) => {
                let batch = Batch::new(axes, primes, call * LANES);
                let Some(unknowns) = work(&batch) else { return Ok(None) };
                let mut values = Vec::with_capacity(unknowns.len() * LANES);
                for lanes in &unknowns {
                    values.extend(batch.primes.iter().zip(lanes.0).map(|(prime, value)| prime.natural(value)));
                }
                Ok(Some(values))
            }
        }
    }
}

/// The values of a round, as the calls gave them: `width` for one unknown after the other.
struct Table<'a> {
    axes: Vec<Axis>,
    primes: &'a [Prime],
    width: usize,
    unknowns: usize,
    values: Vec<u64>,
}

impl Table<'_> {
    /// An unknown's values modulo a prime, at a part of the grid that has the same corner.
    fn part(&self, prime: usize, unknown: usize, axes: &[Axis]) -> Vec<u64> {
        let (start, mut values) = (prime * grid::points(&self.axes), Vec::new());
        for point in grid::places(axes, &self.axes) {
            let (call, place) = ((start + point) / self.width, (start + point) % self.width);
            values.push(self.values[(call * self.unknowns + unknown) * self.width + place]);
        }
        values
    }
}

fn monomial_at(axes: &[Axis], point: usize) -> Monomial {
    let mut monomial = Monomial::new();
    for (atom, step) in grid::coordinates(axes, point).enumerate() {
        let power = axes[atom].least + step as u32;
        if power > 0 {
            monomial.push((atom as u32, power));
        }
    }
    monomial
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(text: &str, atoms: &Arc<[Expr]>) -> Polynomial {
        Polynomial::from_expr(&text.parse().unwrap()).unwrap().over(atoms).into_owned()
    }

    fn grid() -> Grid {
        Grid { atoms: ["x", "y"].map(Expr::symbol).into(), degrees: vec![60, 40], bits: 300 }
    }

    #[test]
    fn finds_unknowns_of_several_sizes_and_refutes_a_wrong_guess() {
        let (grid, limits) = (&grid(), &Limits::default());
        let wanted = ["x^70*(x - 10^80*y^2)/3", "(x - y)^4 - 7"].map(|text| expanded(text, &grid.atoms));
        let found = |guess: Vec<usize>| {
            let factor = Monomial::from_slice(&[(0, 70)]);
            let unknowns = &[
                Unknown { denominator: 3.into(), factor, degrees: Degrees::Proved(vec![1, 2]) },
                Unknown { denominator: 1.into(), factor: Monomial::new(), degrees: Degrees::Guessed(guess) },
            ];
            let values = |batch: &Batch| Some(wanted.iter().map(|one| batch.polynomial(one)).collect());
            let work = Work::OnBatch(&values);
            Interpolation { grid, unknowns, denominator: &3.into(), work, sharing: None }.attempt(0, limits).unwrap()
        };
        assert_eq!(found(vec![4, 5]), Some(wanted.to_vec()));
        assert_eq!(found(vec![4, 3]), None);
    }

    #[test]
    fn an_unlucky_prime_costs_only_an_attempt() {
        let (grid, limits) = (grid(), &Limits::default());
        let wanted = expanded("(x - 2*y)^9 - 10^80", &grid.atoms);
        let unlucky = Prime::descending().nth(2).unwrap();
        let values = |axes: &[Axis], prime: Prime| Ok((prime != unlucky).then(|| wanted.on_grid(axes, prime)));
        assert_eq!(grid.interpolate(1, &values, limits).unwrap()[0], wanted);
        for count in [0, 1] {
            assert!(grid.interpolate(count, &|_, _| Ok(None), limits).unwrap_err().is_limit());
        }
    }
}
