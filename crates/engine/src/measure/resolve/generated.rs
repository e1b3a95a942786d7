//! The forms of a system in which generated chains stand for some of its modules, or for all of it.

use crate::algebra::Expr;
use crate::error::Result;
use crate::limits;
use crate::measure::chain::degradation::Degradation;
use crate::measure::chain::generation::{self, Generated, Reward};
use crate::measure::chain::modules;
use crate::measure::system::System;
use crate::model::chain::AfterFailure;
use crate::model::law::Rule;
use crate::model::problem::Input;
use crate::model::{Law, Method, Options, Problem};
use crate::solve::cost;

/// Up to so many states, one chain for the whole system is better than one for each block of a series, since its MTTF is
/// a fraction.
const SMALL_CHAIN: usize = 2000;

/// The chains have the coverage and the crews in their rates.
fn system_of<'m>(given: &System<'m>, problem: Problem) -> Box<System<'m>> {
    let method = if problem.chain.is_some() { Method::Auto } else { given.options.method };
    let options = Options { coverage: Some(Expr::int(1)), crews: None, method, ..given.options.clone() };
    Box::new(System::of(given.model.clone(), options, problem))
}

fn whole_until_failure(system: &System, most_states: usize) -> Result<Problem> {
    let (after, degradation) = (AfterFailure::Stops, Degradation::new().max_states(most_states));
    let Generated { chain, fractions } = generation::generate(system, &degradation, &Reward::One)?;
    let mut problem = system.problem.with_chain(&system.model.name, chain, after);
    problem.coupling.note_fractions(fractions.iter().map(|(what, fraction)| (*what, fraction)));
    Ok(problem)
}

fn most_states(system: &System) -> usize {
    system.options.most_states.unwrap_or(limits::STATES)
}

/// The system as one chain, until its first failure.
pub(super) fn one_chain<'s, 'm>(system: &'s System<'m>) -> Result<&'s System<'m>> {
    let generate = || Ok(system_of(system, whole_until_failure(system, most_states(system))?));
    system.variants.one_chain.get_or_init(generate).as_deref().map_err(Clone::clone)
}

/// Whether one chain for all of it would not be small: it would have each combination of its unlike chains' up states.
fn is_surely_large(untied: &Problem) -> bool {
    let mut states = 1usize;
    for input in &untied.inputs {
        if let Input::Symbol(_, Law(Rule::Chain(chain))) = input {
            states = states.saturating_mul(chain.states.iter().filter(|state| state.up).count().max(1));
        }
    }
    states > SMALL_CHAIN
}

/// Whether the chains that the system needs for all time are all small. Finding that out costs little.
pub(crate) fn has_small_chains(system: &System) -> bool {
    let find = || {
        let options = Options { most_states: Some(SMALL_CHAIN), ..system.options.clone() };
        // The first waves of a large network would take long by themselves.
        (system.model.network().is_none() || system.count() <= cost::MOST_LINKS_OF_A_SMALL_CHAIN)
            && !modules::untied(
                &System::of(system.model.clone(), options, system.problem.clone()),
                AfterFailure::GoesOn,
            )
            .is_err_and(|error| error.is_out_of_reach())
    };
    *system.variants.has_small_chains.get_or_init(find)
}

/// The system with independent components only.
pub(super) fn with_chains<'s, 'm>(system: &'s System<'m>, after: AfterFailure) -> Result<&'s System<'m>> {
    let kept = match after {
        AfterFailure::Stops if system.coverage().is_some() || system.model.network().is_some() => {
            return one_chain(system);
        }
        AfterFailure::Stops => &system.variants.chain_until_failure,
        AfterFailure::GoesOn => &system.variants.chain_for_all_time,
    };
    let generate = || {
        let untied = modules::untied(system, after);
        let may_be_small = after == AfterFailure::Stops && !untied.as_ref().is_ok_and(is_surely_large);
        let small = may_be_small.then(|| whole_until_failure(system, SMALL_CHAIN.min(most_states(system))));
        let problem = match small {
            Some(Ok(whole)) => whole,
            _ => untied?,
        };
        Ok(system_of(system, problem))
    };
    kept.get_or_init(generate).as_deref().map_err(Clone::clone)
}
