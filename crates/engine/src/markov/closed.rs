//! Closed forms in time: of acyclic chains as exact sums of c·tᵏ·e^(−at), and of others from their Laplace transforms.
//!
//! In an acyclic chain the states are taken in topological order. A state's chance is what flows into it, convolved
//! with its own exponential stay. The cost is the transitions times the terms of a chance.
//!
//! The transform at s is what a chain earns until it is stopped, if every state is stopped at the further rate s.
//!
//! R. A. Marie, A. L. Reibman and K. S. Trivedi, "Transient solution of acyclic Markov chains", Performance
//! Evaluation 7(3), 1987.

use indexmap::IndexMap;

use super::generator::Generator;
use super::long_run::Horizon;
use crate::algebra::number::tower::{Field, Ring};
use crate::algebra::symbolic::expr::ROOT;
use crate::algebra::symbolic::fraction::{Fraction, cleared};
use crate::algebra::symbolic::laplace::{Modes, Transform};
use crate::algebra::{Expr, number};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::law::TIME;

/// A rate, with the canonical form that tells it from others.
#[derive(Clone, Debug)]
struct Rate {
    value: Fraction,
    form: Expr,
}

impl Rate {
    fn new(value: &Fraction) -> Self {
        Self { form: value.to_expr(), value: value.clone() }
    }
}

/// For each rate a, by its form: itself, and the coefficients of tᵏ·e^(−at) from k = 0.
#[derive(Clone, Debug, Default)]
struct Exponentials(IndexMap<Expr, (Rate, Vec<Fraction>)>);

impl Exponentials {
    fn add(&mut self, rate: &Rate, power: usize, coefficient: &Fraction) -> Result<()> {
        let (_, coefficients) = self.0.entry(rate.form.clone()).or_insert_with(|| (rate.clone(), Vec::new()));
        coefficients.resize(coefficients.len().max(power + 1), Fraction::int(0));
        coefficients[power] = Ring::plus(&coefficients[power], coefficient)?;
        Ok(())
    }

    /// The rate, the power of t and the coefficient of each term.
    fn terms(&self) -> Vec<(&Rate, usize, &Fraction)> {
        let mut terms = Vec::new();
        for (rate, coefficients) in self.0.values() {
            for (power, coefficient) in coefficients.iter().enumerate() {
                if !coefficient.is_zero() {
                    terms.push((rate, power, coefficient));
                }
            }
        }
        terms
    }

    fn add_scaled(&mut self, other: &Self, factor: &Fraction) -> Result<()> {
        for (rate, power, coefficient) in other.terms() {
            self.add(rate, power, &Ring::times(coefficient, factor)?)?;
        }
        Ok(())
    }

    /// ∫₀ᵗ f(s)·e^(−rate·(t − s)) ds. Where `rate` is one of f's own, the power of t goes up.
    fn convolved(&self, rate: &Fraction) -> Result<Self> {
        let own = Rate::new(rate);
        let mut result = Self::default();
        for (other, power, coefficient) in self.terms() {
            if other.form == own.form {
                result.add(&own, power + 1, &coefficient.over(&Fraction::int(power as i64 + 1))?)?;
                continue;
            }
            let gap = rate.plus(&other.value.negated())?;
            let mut term = coefficient.over(&gap)?;
            for k in (1..=power).rev() {
                result.add(other, k, &term)?;
                term = term.times(&Fraction::int(-(k as i64)))?.over(&gap)?;
            }
            result.add(other, 0, &term)?;
            result.add(&own, 0, &term.negated())?;
        }
        Ok(result)
    }

    /// With the slowest term first, where that can be told.
    fn modes(&self) -> Modes {
        let mut terms = Vec::new();
        for (rate, power, coefficient) in self.terms() {
            terms.push((coefficient.to_expr(), power as u32, rate.form.clone()));
        }
        let size =
            |rate: &Expr| number::sum(&Vec::from_iter(rate.terms().iter().map(|term| term.split_coefficient().0)));
        terms.sort_by_cached_key(|(_, power, rate)| (size(rate), rate.clone(), *power));
        Modes { terms, others: Vec::new() }
    }
}

/// Which function of the time t is sought.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mean {
    AtATime,
    /// Its integral from 0 to t.
    Accumulated,
}

impl Generator<Fraction> {
    /// Whether some state can be entered again.
    pub(crate) fn has_cycle(&self) -> bool {
        self.classes().len() < self.len()
    }

    /// The weights whose mean is the chance of one state.
    pub(crate) fn indicator(&self, state: usize) -> Vec<Fraction> {
        (0..self.len()).map(|other| Fraction::int(i64::from(other == state))).collect()
    }

    /// The mean weight of the state, as a function of the time t.
    pub(crate) fn in_time(&self, weights: &[Fraction], mean: Mean, limits: &Limits) -> Result<Modes> {
        if self.has_cycle() {
            return self.transform(weights, mean, limits)?.inverse(&Expr::symbol(TIME), limits);
        }
        let mut sum = Exponentials::default();
        for (chance, weight) in self.acyclic_chances(limits)?.iter().zip(weights) {
            sum.add_scaled(chance, weight)?;
        }
        Ok(if mean == Mean::Accumulated { sum.convolved(&Fraction::int(0))? } else { sum }.modes())
    }

    /// The Laplace transform of the same.
    pub(crate) fn transform(&self, weights: &[Fraction], mean: Mean, limits: &Limits) -> Result<Transform> {
        self.transform_with(&Fraction::int(0), weights, mean, limits)
    }

    /// The Laplace transform of the chance of having been absorbed.
    pub(crate) fn transform_of_leak(&self, limits: &Limits) -> Result<Transform> {
        self.transform_with(&self.initial_leak, &self.leak, Mean::Accumulated, limits)
    }

    /// `at_once` is earned in the first instant.
    fn transform_with(
        &self,
        at_once: &Fraction,
        weights: &[Fraction],
        mean: Mean,
        limits: &Limits,
    ) -> Result<Transform> {
        /// The degree of a characteristic polynomial, and its terms, that fill some tens of pages.
        const MOST_STATES: usize = 64;
        const MOST_TERMS: usize = 5000;
        if self.len() > MOST_STATES {
            return Err(Error::limit(format!(
                "closed forms in time are sought for chains with repair of up to {MOST_STATES} states"
            )));
        }
        let (mut stopped, variable) = (self.clone(), Fraction::from_expr(&Expr::symbol(ROOT))?);
        for leak in &mut stopped.leak {
            *leak = leak.plus(&variable)?;
        }
        let found = stopped.closed_mean(Horizon::UntilFailure, weights, limits)?.finite();
        let found = found.filter(|transform| transform.size() <= MOST_TERMS).ok_or_else(Error::closed_form_too_long)?;
        let found = found.plus(at_once)?;
        let (scale, _) = cleared(Vec::from_iter(self.rates()).into_iter())?;
        Transform::new(
            if mean == Mean::Accumulated { found.times(&variable.inverse()?)? } else { found },
            &scale,
            limits,
        )
    }

    /// The chance of each state at the time t.
    pub(crate) fn probabilities(&self, limits: &Limits) -> Result<Vec<Modes>> {
        /// Each state has a transform of its own.
        const MOST_STATES: usize = 16;
        if !self.has_cycle() {
            return Ok(self.acyclic_chances(limits)?.iter().map(Exponentials::modes).collect());
        }
        if self.len() > MOST_STATES {
            return Err(Error::limit(format!(
                "each state's closed form is sought for chains with repair of up to {MOST_STATES} states"
            )));
        }
        (0..self.len()).map(|state| self.in_time(&self.indicator(state), Mean::AtATime, limits)).collect()
    }

    fn acyclic_chances(&self, limits: &Limits) -> Result<Vec<Exponentials>> {
        let mut chances = vec![Exponentials::default(); self.len()];
        let mut work = 0;
        for state in self.classes().into_iter().rev().flatten() {
            let exit = self.exit(state)?;
            let mut chance = chances[state].convolved(&exit)?;
            if let Some(initial) = self.initial.get(state) {
                chance.add(&Rate::new(&exit), 0, initial)?;
            }
            work += chance.terms().iter().map(|(.., coefficient)| coefficient.size()).sum::<usize>()
                * (self.row(state).len() + 2);
            limits.check_time()?;
            // This counts terms and not multiplications, and a coefficient has some tens of them.
            if work > 20 * Fraction::BUDGET {
                return Err(Error::closed_form_too_long());
            }
            for (to, rate) in self.row(state) {
                chances[to as usize].add_scaled(&chance, rate)?;
            }
            chances[state] = chance;
        }
        Ok(chances)
    }
}
