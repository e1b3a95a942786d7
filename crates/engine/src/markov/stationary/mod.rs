//! The steady state of a large chain by iteration, with a proved relative error for every state.
//!
//! Cycles of [multilevel aggregation](level) bring a guess near, and [GMRES](gmres) on those cycles corrects it. A cycle
//! costs a few passes over the transitions, in doubles. Only what the guess leaves unbalanced is summed with 31 digits.
//! That is iterative refinement, and it gives more digits than doubles have.
//!
//! The proof does not rest on how the solution was found. Without the equation of one state, the anchor, the balance
//! equations are those of an M-matrix A, whose inverse has no negative entry. So take any vector y for which A·y is at
//! least 1 in each of them. If none is missed by more than ε, then no unknown is off by more than ε·y. Finding such a y
//! is one more solution, and a rough one will do.

mod gmres;
mod level;
mod weigh;

use gmres::gmres;
use level::{Level, make_solvable};
use weigh::Rates;

use super::generator::Generator;
use crate::algebra::number::floating::{Number, greatest};
use crate::algebra::{Figure, Real};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// The relative error that a refinement aims at, the one that needs no further refinement, and the greatest that is
/// returned where rounding or the budget allows no better.
const AIM: f64 = 1e-14;
const ENOUGH: f64 = 2e-13;
const ACCEPTED: f64 = 1e-10;
/// A guess whose cycle changes no two states by factors further apart is near enough for linear corrections.
const NEAR: f64 = 1.5;
/// The most cycles of one kind before the other has a turn, and the most refinements.
const BALANCING_CYCLES: usize = 8;
const REFINEMENTS: usize = 4;

fn unsettled() -> Error {
    Error::limit("the chain is too large to solve directly, and too stiff for iteration to settle")
}

/// The chances of the states, up to a common factor. The error is that of any quotient of two sums of them.
///
/// Every state must reach every other. It gives up once it has passed over `budget` transitions and states.
pub(super) fn stationary(generator: &Generator<Real>, budget: usize, limits: &Limits) -> Result<Figure<Vec<Real>>> {
    limits.reserve(12 * generator.transitions() + 300 * generator.len())?;
    let rates = Rates::new(generator).ok_or_else(unsettled)?;
    let mut solver = Solver { level: rates.first_guess().ok_or_else(unsettled)?, rates, budget, limits };
    solver.approach()?;
    let (mut bound, mut best) = (vec![0.0; generator.len()], None);
    for _ in 0..REFINEMENTS {
        match solver.refine(&mut bound) {
            Ok(error) if error <= ACCEPTED => {
                best = Some(Figure { value: solver.rates.chances(&solver.level.flows), error })
            }
            Ok(_) => {}
            Err(error) if error.is_out_of_reach() => break,
            Err(error) => return Err(error),
        }
        if best.as_ref().is_some_and(|best| best.error <= ENOUGH) {
            break;
        }
    }
    best.ok_or_else(unsettled)
}

struct Solver<'a> {
    rates: Rates<'a>,
    level: Level,
    /// What is left of it.
    budget: usize,
    limits: &'a Limits,
}

/// By how much some unknowns miss their equations.
struct Residuals {
    each: Vec<f64>,
    /// Among all states but the anchor: the most with its rounding error, and the most of that error alone.
    most: f64,
    rounding: f64,
}

impl Solver<'_> {
    /// Counts so many passes over all levels.
    fn spend(budget: &mut usize, passes: usize, level: &Level, limits: &Limits) -> Result<()> {
        *budget = budget.checked_sub(passes * level.size()).ok_or_else(unsettled)?;
        limits.check_time()?;
        limits.reserve(0)
    }

    /// Improves the guess until a linear correction has been small enough to trust.
    fn approach(&mut self) -> Result<()> {
        loop {
            for _ in 0..BALANCING_CYCLES {
                Self::spend(&mut self.budget, 20, &self.level, self.limits)?;
                let factors = self.level.balance();
                if !factors.iter().all(|factor| factor.is_normal()) {
                    return Err(unsettled());
                }
                let least = factors.iter().copied().fold(f64::INFINITY, f64::min);
                if greatest(factors) <= NEAR * least {
                    break;
                }
            }
            self.level.choose_anchor();
            self.level.coarsen();
            let ones = vec![1.0; self.level.len()];
            let change = self.correction(&self.residuals(&ones, &vec![0.0; ones.len()])?.each, 1e-3)?;
            // Far from the solution, a correction may overshoot.
            self.level.rescale(&Vec::from_iter(change.iter().map(|change| (1.0 + change).max(0.1))));
            if change.iter().all(|change| (-0.9..10.0).contains(change)) {
                return Ok(());
            }
        }
    }

    /// Corrects the guess, and returns its error, which may be infinite. `bound` is the y of the proof, which is kept for
    /// the next call.
    fn refine(&mut self, bound: &mut [f64]) -> Result<f64> {
        let (excess, states) = (self.rates.weigh(&mut self.level), self.level.len());
        self.level.choose_anchor();
        self.level.coarsen();
        let anchor = self.level.anchor;
        let mut ones = vec![1.0; states];
        make_solvable(&mut ones, anchor, &self.level.flows_over_anchor());
        let least = 1.0 - self.solve(bound, &ones, 0.5)?;
        let mut change = vec![0.0; states];
        let missed = self.solve(&mut change, &excess, AIM / 20.0 / greatest(bound.iter().copied()))?;
        let summing = self.rates.rounding(&self.level) * (1.0 + greatest(excess));
        let mut sensitivity = 0.0;
        for ((flow, bound), change) in self.level.flows.iter_mut().zip(bound.iter_mut()).zip(&change) {
            *flow = *flow * (Real::ONE + change.max(-0.9).into());
            *bound /= 1.0 + change.max(-0.9);
            sensitivity = sensitivity.larger(bound.abs());
        }
        // Each state is off by at most this against the anchor, and two of them by twice as much against each other.
        let off = (missed + summing) * (sensitivity + bound[anchor].abs()) / least;
        let is_proved = least > 0.0 && off < 1e-3 && change.iter().all(|&change| change > -0.9);
        // The rounding of the rates themselves moves a chance by at most twice as much for each state.
        Ok(if is_proved { 2.01 * off + 10.0 * states as f64 * Real::EPSILON } else { f64::INFINITY })
    }

    /// Improves the unknowns until they miss no equation but the anchor's by more than `goal`, or rounding hides by how
    /// much. Returns a bound on what they miss.
    fn solve(&mut self, unknowns: &mut [f64], right: &[f64], goal: f64) -> Result<f64> {
        loop {
            let Residuals { each, most, rounding } = self.residuals(unknowns, right)?;
            if most <= goal.max(4.0 * rounding) {
                return Ok(most);
            }
            let reduction = 0.1 * goal.max(rounding) / greatest(each.iter().copied());
            for (unknown, change) in unknowns.iter_mut().zip(self.correction(&each, reduction.max(1e-10))?) {
                *unknown += change;
            }
        }
    }

    fn residuals(&self, unknowns: &[f64], right: &[f64]) -> Result<Residuals> {
        let mut found = Residuals { each: Vec::with_capacity(unknowns.len()), most: 0.0, rounding: 0.0 };
        for (state, (own, right)) in unknowns.iter().zip(right).enumerate() {
            let (mut residual, mut gross) = (right - own, right.abs() + own.abs());
            for (source, share) in self.level.entries(state) {
                residual += share * unknowns[source];
                gross += (share * unknowns[source]).abs();
            }
            found.each.push(residual);
            if state != self.level.anchor {
                // The shares and the right side were rounded too, and a tiny share may have underflowed.
                let rounding = (self.level.entries(state).len() + 12) as f64 * f64::EPSILON / 2.0 * gross + 1e-100;
                found.most = found.most.larger(residual.abs() + rounding);
                found.rounding = found.rounding.larger(rounding);
            }
        }
        if found.most < 1e50 { Ok(found) } else { Err(unsettled()) }
    }

    /// The change that would remove these residuals, as far as one run of GMRES finds it.
    fn correction(&mut self, residuals: &[f64], reduction: f64) -> Result<Vec<f64>> {
        let Self { level, budget, limits, .. } = self;
        let mut first = vec![0.0; residuals.len()];
        Self::spend(budget, 4, level, limits)?;
        level.cycle(&mut first, residuals);
        let mut step = |unknowns: &mut [f64]| {
            level.cycle(unknowns, &[]);
            Self::spend(budget, 3, level, limits)
        };
        gmres(first, &mut step, reduction)
    }
}

#[cfg(test)]
mod tests;
