//! The long-run chance of each state.
//!
//! Each closed class has its own steady state, which counts as much as the class is likely to be entered. That chance
//! comes from a steady state too: that of the other states, if the chain starts anew whenever it leaves them.

use std::cell::Cell;

use super::eliminate::Elimination;
use super::generator::Generator;
use super::long_run::{at_first, open_states};
use super::stationary::stationary;
use crate::algebra::number::floating::Number;
use crate::algebra::number::tower::Field;
use crate::algebra::{Figure, Real};
use crate::error::Result;
use crate::limits::Limits;
use crate::solve::cost;

/// Finds the steady state of a chain whose states all reach one another, up to a factor.
type Weights<'a, S> = dyn Fn(&Generator<S>) -> Result<Vec<S>> + 'a;

impl<S: Field> Generator<S> {
    /// By elimination in this arithmetic.
    pub(crate) fn long_run_chances(&self, limits: &Limits) -> Result<Vec<S>> {
        self.chances_by(&|class| class.eliminated_weights(S::BUDGET, limits))
    }

    fn eliminated_weights(&self, budget: usize, limits: &Limits) -> Result<Vec<S>> {
        let mut weights = at_first(self.len());
        Elimination::new(self, &S::whole(0), &|state| state > 0, budget, limits)?.fill_in(&mut weights)?;
        Ok(weights)
    }

    fn chances_by(&self, weights_of: &Weights<S>) -> Result<Vec<S>> {
        let (classes, none) = (self.closed_classes(), &|_| Ok(S::whole(0)));
        let mut chances = vec![S::whole(0); self.len()];
        for (class, entry) in classes.iter().zip(self.chances_of_entering(&classes, weights_of)?) {
            let weights =
                if class.len() == self.len() { weights_of(self)? } else { weights_of(&self.restricted(class, none)?)? };
            let mut all = S::whole(0);
            for weight in &weights {
                all = all.plus(weight)?;
            }
            let scale = entry.over(&all)?;
            for (&state, weight) in class.iter().zip(&weights) {
                chances[state] = weight.times(&scale)?;
            }
        }
        Ok(chances)
    }

    /// For each of its closed classes, the chance of ending up there.
    fn chances_of_entering(&self, classes: &[Vec<usize>], weights_of: &Weights<S>) -> Result<Vec<S>> {
        if classes.len() <= 1 && !self.leaks() || classes.is_empty() {
            return Ok(vec![S::whole(1); classes.len()]);
        }
        let (mut entered, open) = (self.distribution(), open_states(self.len(), classes));
        let times = weights_of(&self.until_closed(classes, &|_| Ok(S::whole(0)))?.renewed(S::clone)?)?;
        for (&state, time) in open.iter().zip(&times[1..]) {
            let time = time.over(&times[0])?;
            for (to, rate) in self.row(state).filter(|(to, _)| open.binary_search(&(*to as usize)).is_err()) {
                entered[to as usize] = entered[to as usize].plus(&time.times(rate)?)?;
            }
        }
        let sum = |class: &Vec<usize>| class.iter().try_fold(S::whole(0), |sum, &state| sum.plus(&entered[state]));
        classes.iter().map(sum).collect()
    }
}

impl Generator<Real> {
    /// The error is that of each chance, and of any sum of them with weights of one sign.
    pub(crate) fn numeric_chances(&self, limits: &Limits) -> Result<Figure<Vec<Real>>> {
        let error = Cell::new(3.0 * (self.len() + self.transitions() + 10) as f64 * Real::EPSILON);
        let chances = self.chances_by(&|class| {
            let found = class.steady_weights(limits)?;
            error.set(error.get() + found.error);
            Ok(found.value)
        })?;
        Ok(Figure { value: chances, error: error.get() })
    }

    /// The steady state up to a factor, where all states reach one another. The error is that of a quotient of two sums.
    pub(super) fn steady_weights(&self, limits: &Limits) -> Result<Figure<Vec<Real>>> {
        let (states, size) = (self.len(), self.len() + self.transitions());
        // Elimination keeps a relative error that grows at worst with the square of the states here.
        let error = (states as f64 + 10.0).powi(2) * Real::EPSILON;
        let eliminated = |budget| self.eliminated_weights(budget, limits).map(|value| Figure { value, error });
        if states <= cost::MOST_STATES_TO_ELIMINATE_FIRST || self.transitions() <= cost::NARROW_CHAIN * states {
            match eliminated(cost::first_elimination(size)) {
                Err(error) if error.is_out_of_reach() => {}
                found => return found,
            }
        }
        match stationary(self, cost::iteration_budget(size), limits) {
            Err(error) if error.is_out_of_reach() => {
                eliminated(Real::BUDGET).map_err(|own| if own.is_out_of_reach() { error } else { own })
            }
            found => found,
        }
    }
}
