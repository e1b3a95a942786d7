//! Solves a system only for the states in which few rare components have failed.
//!
//! The other states have a chance of higher order, so the leading terms of Q are those of the whole system. Gate logic
//! goes into a truncated BDD as it stands, and a network by way of its minimal cuts.

use super::bdd::truncated::{self, Scope};
use super::cost;
use super::sets::listed_cuts;
use super::solver::{self, Task};
use crate::algebra::{Chance, Circuit};
use crate::error::Result;
use crate::model::problem::{Source, Variable};
use crate::model::{Logic, Problem};

/// A circuit that is right in the states with at most `order` failures of the inputs that are rare. `None` where the
/// whole system is likely to be solved sooner.
pub(crate) fn solve(problem: &Problem, order: u32, is_rare: &[bool], task: Task) -> Result<Option<(Circuit, Chance)>> {
    let (logic, variables) = (&problem.structure.logic, &problem.structure.variables);
    let needs_rare_failure = |variable: &Variable| match &variable.source {
        Source::Input(input) => is_rare[*input],
        Source::Subsystem(part) => problem.is_coherent && part.is_up_by_input(is_rare),
    };
    let is_rare = &Vec::from_iter(variables.iter().map(needs_rare_failure));
    let size = match logic {
        Logic::Blocks(blocks) if blocks.shares_parts() => blocks.0.len(),
        Logic::Network(wiring) if wiring.at_least.is_none() => variables.len(),
        _ => return Ok(None),
    };
    if is_rare.iter().filter(|&&is_rare| is_rare).count() <= order as usize {
        return Ok(None);
    }
    let scope = Scope { is_rare, order, steps: cost::truncated_bdd_steps(size) };
    let mut circuit = Circuit::new(problem.inputs.len());
    let chances = solver::chances(&problem.structure, &mut circuit, task)?;
    let found = match logic {
        Logic::Blocks(blocks) => truncated::of_blocks(blocks, scope, &chances, &mut circuit, task.limits),
        Logic::Network(_) => match listed_cuts(logic, variables.len(), task.limits)? {
            Some(cuts) => truncated::of_cuts(cuts, scope, &chances, &mut circuit, task.limits),
            None => return Ok(None),
        },
    };
    match found {
        Err(error) if error.is_out_of_reach() => Ok(None),
        found => Ok(Some((circuit, found?))),
    }
}
