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
use crate::algebra::Expr;
use crate::algebra::number::tower::{Field, Ring};
use crate::algebra::symbolic::expr::ROOT;
use crate::algebra::symbolic::fraction::{Fraction, cleared};
use crate::algebra::symbolic::laplace::{Modes, Transform};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::law::TIME;

/// For each rate a, in canonical form: itself, and the coefficients of tᵏ·e^(−at) from k = 0.
#[derive(Clone, Debug, Default)]
struct Exponentials(IndexMap<Expr, (Fraction, Vec<Fraction>)>);

impl Exponentials {
    fn add(&mut self, rate: &(Expr, Fraction), power: usize, coefficient: &Fraction) -> Result<()> {
        let (_, coefficients) = self.0.entry(rate.0.clone()).or_insert_with(|| (rate.1.clone(), Vec::new()));
        coefficients.resize(coefficients.len().max(power + 1), Fraction::int(0));
        coefficients[power] = Ring::plus(&coefficients[power], coefficient)?;
        Ok(())
    }

    fn each(&self) -> impl Iterator<Item = ((Expr, Fraction), usize, &Fraction)> {
        let terms = self.0.iter().flat_map(|(key, (rate, coefficients))| {
            coefficients.iter().enumerate().map(|(k, c)| ((key.clone(), rate.clone()), k, c))
        });
        terms.filter(|(.., coefficient)| !coefficient.is_zero())
    }

    fn add_scaled(&mut self, other: &Self, factor: &Fraction) -> Result<()> {
        other
            .each()
            .try_for_each(|(rate, power, coefficient)| self.add(&rate, power, &Ring::times(coefficient, factor)?))
    }

    /// ∫₀ᵗ f(s)·e^(−rate·(t − s)) ds. Where `rate` is one of f's own, the power of t goes up.
    fn convolved(&self, rate: &Fraction) -> Result<Self> {
        let own = (rate.to_expr(), rate.clone());
        let mut result = Self::default();
        for (other, power, coefficient) in self.each() {
            if other.0 == own.0 {
                result.add(&own, power + 1, &coefficient.over(&Fraction::int(power as i64 + 1))?)?;
                continue;
            }
            let gap = rate.plus(&other.1.negated())?;
            let mut term = coefficient.over(&gap)?;
            for k in (1..=power).rev() {
                result.add(&other, k, &term)?;
                term = term.times(&Fraction::int(-(k as i64)))?.over(&gap)?;
            }
            result.add(&other, 0, &term)?;
            result.add(&own, 0, &term.negated())?;
        }
        Ok(result)
    }

    /// With the slowest term first, where that can be told.
    fn modes(&self) -> Modes {
        let mut terms: Vec<_> =
            self.each().map(|((rate, _), power, coefficient)| (coefficient.to_expr(), power as u32, rate)).collect();
        let size =
            |rate: &Expr| rate.terms().iter().map(|term| term.split_coefficient().0).sum::<crate::algebra::Rational>();
        terms.sort_by_cached_key(|(_, power, rate)| (size(rate), rate.clone(), *power));
        Modes { terms, others: Vec::new() }
    }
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

    /// The mean weight of the state at the time t, or with `accumulated` its integral from 0 to t.
    pub(crate) fn in_time(&self, weights: &[Fraction], accumulated: bool, limits: &Limits) -> Result<Modes> {
        if self.has_cycle() {
            return self.transform(weights, accumulated, limits)?.inverse(&Expr::symbol(TIME), limits);
        }
        let mut sum = Exponentials::default();
        self.acyclic_chances(limits)?.iter().zip(weights).try_for_each(|(chance, own)| sum.add_scaled(chance, own))?;
        Ok(if accumulated { sum.convolved(&Fraction::int(0))? } else { sum }.modes())
    }

    /// The Laplace transform of the same.
    pub(crate) fn transform(&self, weights: &[Fraction], accumulated: bool, limits: &Limits) -> Result<Transform> {
        /// The degree of a characteristic polynomial, and its terms, that fill some tens of pages.
        const MOST_STATES: usize = 64;
        const MOST_TERMS: usize = 5000;
        if self.len() > MOST_STATES {
            return Err(Error::limit(format!(
                "closed forms in time are sought for chains with repair of up to {MOST_STATES} states"
            )));
        }
        let (mut stopped, variable) = (self.clone(), Fraction::from_expr(&Expr::symbol(ROOT))?);
        stopped.leak = self.leak.iter().map(|leak| leak.plus(&variable)).collect::<Result<_>>()?;
        let found = stopped.closed_mean(Horizon::UntilFailure, weights, limits)?.finite();
        let found = found.filter(|transform| transform.size() <= MOST_TERMS).ok_or_else(Error::closed_form_too_long)?;
        let (scale, _) = cleared(Vec::from_iter(self.rates()).into_iter())?;
        Transform::new(if accumulated { found.times(&variable.inverse()?)? } else { found }, &scale, limits)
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
        (0..self.len()).map(|state| self.in_time(&self.indicator(state), false, limits)).collect()
    }

    fn acyclic_chances(&self, limits: &Limits) -> Result<Vec<Exponentials>> {
        let mut chances = vec![Exponentials::default(); self.len()];
        let mut work = 0;
        for state in self.classes().into_iter().rev().flatten() {
            let exit = self.exit(state)?;
            let mut chance = chances[state].convolved(&exit)?;
            if state == 0 {
                chance.add(&(exit.to_expr(), exit), 0, &Fraction::int(1))?;
            }
            work +=
                chance.each().map(|(.., coefficient)| coefficient.size()).sum::<usize>() * (self.row(state).len() + 2);
            limits.check_time()?;
            // This counts terms and not multiplications, and a coefficient has some tens of them.
            if work > 20 * Fraction::BUDGET {
                return Err(Error::closed_form_too_long());
            }
            self.row(state).iter().try_for_each(|(to, rate)| chances[*to as usize].add_scaled(&chance, rate))?;
            chances[state] = chance;
        }
        Ok(chances)
    }
}
