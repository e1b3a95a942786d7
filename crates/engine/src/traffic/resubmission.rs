//! Koren and Koren's model II, in which a blocked request is made again in the next cycle.
//!
//! The state is the number of waiting processors. All distributions are built by convolution and
//! by ratios, so no binomial coefficient is ever formed and nothing overflows.
//!
//! Each likely number of working processors costs one steady state, which is the cube of that number.
//! `docs/papers.md` has the paper.

use crate::algebra::number::floating::{Number, dot};
use crate::algebra::number::tower::Field;
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::{Limits, threads};
use crate::markov::eliminate::steady_state;
use crate::markov::generator::Row;

/// A network of 2×2 switches with 2^`stages` processors, and the chances that its parts are up.
pub(crate) struct Resubmission {
    pub stages: usize,
    pub processor: Chance<Real>,
    pub link: Chance<Real>,
    pub memory: Chance<Real>,
    pub request: Chance<Real>,
}

type Matrix<N> = Vec<Vec<N>>;

/// Whether a product of two such numbers could underflow, where arithmetic is slow.
fn is_tiny<N: Number>(number: N) -> bool {
    (number * 1e-140.into()).is_negligible()
}

fn add_scaled<N: Number>(sum: &mut [N], weight: N, row: &[N]) {
    if !is_tiny(weight) {
        // Floats cannot fail.
        let _ = Field::add_scaled(sum, &weight, row);
    }
}

/// The distribution of the sum of two independent counts.
fn convolve<N: Number>(a: &[N], b: &[N]) -> Vec<N> {
    let mut sum = vec![N::default(); a.len() + b.len() - 1];
    for (shift, &weight) in b.iter().enumerate() {
        add_scaled(&mut sum[shift..], weight, a);
    }
    sum
}

/// Row n is the distribution of the sum of n counts like `one`.
fn sums<N: Number<Wide = Real>>(one: &[Real], most: usize) -> Matrix<N> {
    let one: Vec<N> = one.iter().map(|&chance| N::narrowed(chance)).collect();
    let mut rows = vec![vec![N::from(1.0)]];
    for count in 0..most {
        let mut row = convolve(&rows[count], &one);
        for entry in &mut row {
            if is_tiny(*entry) {
                *entry = N::default();
            }
        }
        rows.push(row);
    }
    rows
}

/// The product of lower triangular matrices.
fn product<N: Number>(a: &Matrix<N>, b: &Matrix<N>) -> Matrix<N> {
    let row = |row: &Vec<N>| {
        let mut sum = vec![N::default(); row.len()];
        for (&weight, other) in row.iter().zip(b) {
            add_scaled(&mut sum, weight, other);
        }
        sum
    };
    a.iter().map(row).collect()
}

fn counts<N: Number>(counts: impl Iterator<Item = usize>) -> Vec<N> {
    counts.map(|count| (count as f64).into()).collect()
}

impl Resubmission {
    /// Φ: how many of u requests pass one stage (eqs. 4.2 to 4.5).
    fn stage<N: Number<Wide = Real>>(&self, size: usize) -> Matrix<N> {
        let (Chance { up, down }, half, switches) = (self.link, Real::from(0.5), size / 2);
        let singles: Matrix<N> = sums(&[down, up], switches);
        let doubles = sums(&[down * (Real::ONE - up * half), up * (down + half), up * up * half], switches);
        // The chance that b switches hold two of the requests, which are placed one at a time.
        let mut pairs = vec![N::from(1.0)];
        let mut rows = Vec::new();
        for requests in 0..=size {
            let mut row = vec![N::default(); requests + 1];
            let mut next = vec![N::default(); pairs.len() + 1];
            for (b, &chance) in pairs.iter().enumerate().filter(|&(_, &chance)| !is_tiny(chance)) {
                let a = requests - 2 * b;
                add_scaled(&mut row, chance, &convolve(&singles[a], &doubles[b]));
                let share = |places: usize| chance * (places as f64).into() / ((size - requests).max(1) as f64).into();
                next[b + 1] = next[b + 1] + share(a);
                next[b] = next[b] + share(2 * (switches - a - b));
            }
            pairs = next;
            rows.push(row);
        }
        rows
    }

    /// The bandwidth and the processing power (eqs. 4.11 to 4.14).
    pub(crate) fn solve(&self, limits: &Limits) -> Result<[Real; 2]> {
        let working = self.processor.up * self.link.up;
        if self.request.up.is_zero() || working.is_zero() {
            return Ok([Real::ZERO, working * f64::from(1u32 << self.stages).into()]);
        }
        // Doubles drop what is below 1e-150, which can only show in a result that is tiny itself.
        let quick = self.solve_in::<f64>(limits)?;
        let served = !self.memory.up.is_zero();
        // Fifty orders of magnitude lie between this and what was dropped.
        let is_safe = |result: Real, possible: bool| if possible { result > 1e-100.into() } else { result.is_zero() };
        if is_safe(quick[0], served) && is_safe(quick[1], served && !self.request.down.is_zero()) {
            return Ok(quick);
        }
        self.solve_in::<Real>(limits)
    }

    fn solve_in<N: Number<Wide = Real>>(&self, limits: &Limits) -> Result<[Real; 2]> {
        let (size, Self { processor, link, memory, request, .. }) = (1usize << self.stages, self);
        let stage = self.stage::<N>(size);
        let mut accepted = sums(&[memory.down, memory.up], size);
        for _ in 0..self.stages {
            limits.check_time()?;
            accepted = product(&stage, &accepted);
        }
        let served: Vec<N> = accepted.iter().map(|row| dot(row, &counts(0..row.len()))).collect();
        let asked: Matrix<N> = sums(&[request.down, request.up], size);
        let weights: Vec<N> =
            sums(&[processor.down + processor.up * link.down, processor.up * link.up], size).swap_remove(size);
        let heaviest = weights[1..].iter().map(|weight| weight.real()).fold(Real::ZERO, Real::max);
        let share = |processors: usize| {
            limits.reserve(0)?;
            let row = |waiting: usize| -> Row<N> {
                let mut row = vec![N::default(); processors + 1];
                for (done, &chance) in accepted[waiting].iter().enumerate() {
                    add_scaled(&mut row[waiting - done..], chance, &asked[processors - waiting + done]);
                }
                (0..).zip(row).filter(|&(to, chance)| to != waiting as u32 && !is_tiny(chance)).collect()
            };
            let rows: Vec<Row<N>> = (0..=processors).map(row).collect();
            // The chain drifts from both sides to where as many requests are served as are made.
            let falls = |&waiting: &usize| {
                let change = |&(to, chance): &(u32, N)| chance * (f64::from(to) - waiting as f64).into();
                rows[waiting].iter().map(change).fold(N::default(), |sum, term| sum + term).real() <= Real::ZERO
            };
            let balance = (0..processors).find(falls).unwrap_or(processors);
            let steady = steady_state(rows, balance, limits)?;
            Ok([&served, &counts((0..=processors).rev())]
                .map(|values| (weights[processors] * dot(&steady, values)).real()))
        };
        // No number of processors gives over a thousand times what another does.
        let likely: Vec<usize> =
            (1..=size).filter(|&processors| weights[processors].real() > heaviest * 1e-18.into()).collect();
        let shares = threads::map(likely.len(), &|index| share(likely[index]))?;
        Ok([0, 1].map(|measure| shares.iter().map(|share| share[measure]).sum()))
    }
}
