//! R(N) and Q(N) in a form that keeps its digits in double precision.
//!
//! A recurrence subtracts, and loses digits with every term. The transfer matrix is that of a Markov chain with one step
//! for each cell, and its powers are sums of positive terms.

use super::FamilySystem;
use crate::algebra::transfer::{DOWN, Matrices, UP};
use crate::algebra::{Chance, Expr, Polynomial};
use crate::error::{Error, Result};
use crate::measure::reliability::formula::Variables;
use crate::measure::reliability::stable::{Routine, Step, Weighted, input_steps};
use crate::model::family::SIZE;

/// The code squares a matrix of this size up to sixty times.
const MOST_STATES: usize = 300;

impl FamilySystem<'_, '_> {
    pub fn stable_forms(&self, variables: Variables) -> Result<Chance<Routine>> {
        let width = self.transfer.width();
        if width > MOST_STATES {
            return Err(Error::limit(format!(
                "code is written for up to {MOST_STATES} states, and the transfer matrix has {width}"
            )));
        }
        self.reliabilities(Variables::Probabilities)?;
        let (steps, chances) = input_steps(self.system, variables, &self.system.formula_values()?)?;
        let inputs = chances.iter().map(|chance| chance.try_map(Polynomial::from_expr)).collect::<Result<Vec<_>>>()?;
        let Matrices { early, head, cell, tail } = self.transfer.matrices(&inputs)?;
        // The chain starts before the first term, and passes through a state for each early one.
        let offset = early.len() + 1;
        let mut transitions = Vec::from_iter((0..early.len()).map(|state| (state, state + 1, Expr::int(1))));
        let mut add_row = |from: usize, row: &[Option<Polynomial>]| {
            for (to, entry) in row.iter().enumerate() {
                if let Some(entry) = entry {
                    transitions.push((from, offset + to, entry.to_expr()));
                }
            }
        };
        add_row(early.len(), &head);
        for (state, row) in cell.iter().enumerate() {
            add_row(offset + state, row);
        }
        let routine = |&outcome: &usize| {
            let mut weights = vec![Expr::int(0)];
            for row in early.iter().chain(&tail) {
                weights.push(row[outcome].as_ref().map_or(Expr::int(0), Polynomial::to_expr));
            }
            let chain = Weighted { starts: Vec::new(), transitions: transitions.clone(), weights };
            steps.routine(Step::ChainAfter { chain, count: Expr::symbol(SIZE), least: self.transfer.least })
        };
        Ok(Chance { up: UP, down: DOWN }.map(routine))
    }
}
