//! The matrix exponential by scaling and squaring, with a running bound on the error.
//!
//! Adding the fastest rate to the diagonal leaves a matrix with no negative entry, whose Taylor
//! series gives every entry to a relative error, however small the entry is (Xue and Ye, "Computing
//! exponentials of essentially non-negative matrices entrywise to high relative accuracy"). That
//! gives one short step. Squaring gives the steps of twice, four times… the length, which are kept,
//! and a time is the product of those that its binary digits name. Each squaring costs the cube of
//! the number of states, and stiffness only adds its logarithm to their number.
//!
//! A plain error bound would double with each squaring. But a row sums to one, so its errors sum to
//! zero, and they cancel between states whose futures are alike. The bound takes that in, and so it
//! stays small in a chain with fast repair and rare failure.
//!
//! C. Moler and C. Van Loan, "Nineteen dubious ways to compute the exponential of a matrix, twenty-five years
//! later", SIAM Review 45(1), 2003, survey such methods.

use super::process::{Moment, Process};
use crate::algebra::number::floating::{Wide, dot, total};
use crate::algebra::{Real, Rounded};
use crate::error::Result;
use crate::limits::{Limits, threads};
use crate::solve::cost;

/// Where the chain is after some time, and what it has earned. The last state is the leak.
#[derive(Clone)]
struct Row<W> {
    chances: Vec<W>,
    errors: Vec<W>,
    earned: [Rounded<W>; 2],
}

pub(super) struct Squaring<W> {
    /// Twice the fastest rate, so that the diagonal is free of cancellation.
    shift: Real,
    /// The binary logarithm of the shortest step.
    shortest: i64,
    /// For each length of step, a row for each state.
    steps: Vec<Vec<Row<W>>>,
}

impl<W: Wide> Squaring<W> {
    pub(super) fn new(process: &Process<W>) -> Self {
        let shift = process.fastest * 2.0.into();
        Self { shift, shortest: -shift.floor_log2() - 1, steps: Vec::new() }
    }

    /// About the nanoseconds that this time would still take.
    pub(super) fn cost(&self, process: &Process<W>, time: Real) -> f64 {
        let (states, lengths) = (process.len() as f64 + 1.0, (time.floor_log2() - self.shortest + 1).max(0) as f64);
        let series = (process.size() + 3.0 * states) * (states + 30.0);
        let missing = (lengths - self.steps.len() as f64).max(0.0);
        let first = if self.steps.is_empty() && missing > 0.0 { states } else { 0.0 };
        // A time has up to 106 binary digits.
        W::COST * ((1.0 + first) * series + 3.0 * states * states * (missing * states + lengths.min(106.0)))
    }

    pub(super) fn at(&mut self, process: &Process<W>, time: Real, limits: &Limits) -> Result<Moment<W>> {
        let (mut rest, mut lengths) = (time, Vec::new());
        while !rest.is_zero() && rest.floor_log2() >= self.shortest {
            lengths.push((rest.floor_log2() - self.shortest) as usize);
            rest = rest - Real::two_to(rest.floor_log2());
        }
        while lengths.first().is_some_and(|&longest| self.steps.len() <= longest) && !self.has_ended() {
            self.lengthen(process, limits)?;
        }
        let mut row = self.series(process, &process.start, rest);
        for &length in lengths.iter().rev() {
            row = row.then(&self.steps[length.min(self.steps.len() - 1)]);
        }
        Ok(process.read(&row.chances, &row.errors, row.earned))
    }

    /// Whether nothing outlasts the longest step, so that longer ones are the same.
    fn has_ended(&self) -> bool {
        let gone = |row: &Row<W>| {
            let states = row.chances.len() - 1;
            let left = total(&row.chances[..states]).magnitude() + total(&row.errors[..states]);
            [left.real(), left.slope()].iter().all(|part| part.is_zero() || part.has_underflowed())
        };
        self.steps.last().is_some_and(|step| step.iter().all(gone))
    }

    fn lengthen(&mut self, process: &Process<W>, limits: &Limits) -> Result<()> {
        let states = process.len() + 1;
        // A look at the memory costs more than a small step does.
        if states > 64 || self.steps.len() % 64 == 63 {
            limits.reserve(2 * states * states * size_of::<W>())?;
        }
        let row = |state: usize| {
            limits.check_time()?;
            Ok(match self.steps.last() {
                Some(half) => half[state].then(half),
                None => {
                    let mut start = vec![W::default(); states];
                    start[state] = 1.0.into();
                    self.series(process, &start, Real::two_to(self.shortest))
                }
            })
        };
        let mut step = Vec::new();
        if states >= cost::PARALLEL_SQUARING {
            step = threads::map(states, &row)?;
        } else {
            for state in 0..states {
                step.push(row(state)?);
            }
        }
        self.steps.push(step);
        Ok(())
    }

    /// A distribution after a time no longer than the shortest step.
    ///
    /// No term is negative. Once term k is below ε times the sum in every entry, all later terms
    /// together are below (k + 1)·ε times it.
    fn series(&self, process: &Process<W>, start: &[W], time: Real) -> Row<W> {
        let (generator, states, shift) = (&process.generator, process.len(), W::from(self.shift));
        // The two entries after the leak are what was gained and lost.
        let mut term = [start, &[W::default(); 2]].concat();
        let (mut sum, mut terms) = (term.clone(), 0);
        let small = |(term, sum): (&W, &W)| {
            let floor = Real::TINY * 16.0.into();
            term.magnitude().is_within(sum.magnitude() * W::from(W::EPSILON) + W::with_slope(floor, floor))
        };
        while !term.iter().zip(&sum).all(small) {
            terms += 1;
            let mut next: Vec<W> = term.iter().map(|&entry| entry * shift).collect();
            for (state, &entry) in term[..states].iter().enumerate() {
                if entry.is_negligible() {
                    continue;
                }
                next[state] = next[state] - entry * process.exits[state];
                next[states] = next[states] + entry * generator.leak[state];
                for (to, &rate) in generator.row(state) {
                    next[to as usize] = next[to as usize] + entry * rate;
                }
            }
            for (earned, rates) in next[states + 1..].iter_mut().zip(&process.earnings) {
                *earned = *earned + dot(&term, rates);
            }
            let share = W::from(time / (terms as f64).into());
            for (index, &entry) in next.iter().enumerate() {
                term[index] = entry * share;
                sum[index] = sum[index] + term[index];
            }
        }
        let scale = W::from((self.shift * time).decay().0);
        let entry = |index: usize| Rounded::after((terms + 2) * (2 * states + 10), sum[index] * scale);
        let (mut chances, mut errors) = (Vec::with_capacity(states + 1), Vec::with_capacity(states + 1));
        for state in 0..=states {
            let Rounded { value, error } = entry(state);
            chances.push(value);
            errors.push(error);
        }
        Row { chances, errors, earned: [entry(states + 1), entry(states + 2)] }.normalized()
    }
}

impl<W: Wide> Row<W> {
    /// The row after one more step.
    fn then(&self, step: &[Self]) -> Self {
        let states = self.chances.len();
        let mut likeliest = 0;
        for state in 1..states {
            if self.chances[state].real() > self.chances[likeliest].real() {
                likeliest = state;
            }
        }
        // The errors sum to zero, so they act only through how each future differs from this one.
        let usual = &step[likeliest].chances;
        let excess = Rounded::after(states + 2, total(&self.chances)).error;
        let errors = usual.iter().map(|chance| chance.size() * excess).collect();
        let mut next = Self { chances: vec![W::default(); states], errors, earned: self.earned };
        for ((&chance, &error), future) in self.chances.iter().zip(&self.errors).zip(step) {
            let most = chance.size() + error;
            if most.is_negligible() {
                continue;
            }
            for (to, (&onward, &doubt)) in future.chances.iter().zip(&future.errors).enumerate() {
                if !(onward.is_negligible() && doubt.is_negligible() && usual[to].is_negligible()) {
                    next.chances[to] = next.chances[to] + chance * onward;
                    next.errors[to] = next.errors[to] + error * (onward - usual[to]).size() + most * doubt;
                }
            }
            for (sum, later) in next.earned.iter_mut().zip(future.earned) {
                *sum = sum.plus(Rounded {
                    value: chance * later.value,
                    error: error * later.value.size() + most * later.error,
                });
            }
        }
        next.normalized()
    }

    /// Scales the chances to a sum of one. The errors take in that change, and the rounding so far.
    fn normalized(mut self) -> Self {
        let (one, operations) = (W::from(1.0), self.chances.len() + 4);
        let sum = total(&self.chances).fresh();
        let (scale, change) = (one / sum, (sum - one).size());
        for (chance, error) in self.chances.iter_mut().zip(&mut self.errors) {
            *error = *error + Rounded::after(operations, *chance).error + chance.size() * change;
            *chance = (*chance * scale).fresh();
        }
        for earned in &mut self.earned {
            *earned = Rounded {
                value: earned.value.fresh(),
                error: earned.error + Rounded::after(operations, earned.value).error,
            };
        }
        self
    }
}
