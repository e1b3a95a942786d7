//! The forms of a system in which generated chains stand for some of its modules, or for all of it.

use crate::algebra::Expr;
use crate::error::Result;
use crate::limits;
use crate::measure::chain::degradation::Degradation;
use crate::measure::chain::generation::{self, Generated, Reward};
use crate::measure::chain::modules;
use crate::measure::system::System;
use crate::model::chain::AfterFailure;
use crate::model::{Method, Options, Problem};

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
        let small =
            (after == AfterFailure::Stops).then(|| whole_until_failure(system, SMALL_CHAIN.min(most_states(system))));
        let problem = match small {
            Some(Ok(whole)) => whole,
            _ => modules::untied(system, after)?,
        };
        Ok(system_of(system, problem))
    };
    kept.get_or_init(generate).as_deref().map_err(Clone::clone)
}
