//! The whole argument, as an author would write it: the picture, the assumptions, the notation, the shortest argument
//! that is complete, the result, a check and a reference.

mod chain;
mod check;
mod coupling;
mod cuts;
mod factoring;
pub(super) mod family;
mod in_words;
mod inputs;
mod key;
mod modules;
mod notation;
mod opening;
pub(crate) mod parts;
pub(super) mod products;
pub(super) mod recurrence;
mod result;
mod safety;
mod sample;
mod solvers;
mod sources;
mod tied;
mod tree;
mod wording;
mod working;

use parts::{Derivation, DerivationPart as Part};
use sources::Source;

use crate::algebra::{Formula, Values};
use crate::error::Result;
use crate::measure::availability;
use crate::measure::system::{Side, System};
use crate::model::Method;
use crate::render::document::Document;
use crate::report::symbols::Access;

/// It holds no path and no date, so it can be pinned as a snapshot.
pub(crate) fn derive(system: &System) -> Result<Derivation> {
    let (mut derivation, name) = (Derivation::default(), &system.model.title);
    let side = if system.is_tree() { Side::Down } else { Side::Up };
    let solved = wording::as_written(system)?.subject()?.system();
    if availability::is_tested(system, &system.bind(&Values::new())?) {
        return safety::derive(system.repaired_by_default()?, side, argue);
    }
    let measure = wording::measure(system)?.0;
    derivation.part(Part::Title).title(&match (side, Access::of(system).adjective()) {
        (Side::Down, _) => format!("The probability of the top event of {name}"),
        (Side::Up, Some(kind)) => format!("The {kind} {measure} of {name}"),
        (Side::Up, None) => format!("The {measure} of {name}"),
    });
    let (source, checks) = if let Some(own) = &solved.problem.chain {
        (sources::CHAINS, chain::derive(system, own, side, &mut derivation)?)
    } else if system.is_tied(&system.bind(&Values::new())?) {
        tied::derive(system, solved, side, argue, &mut derivation)?
    } else {
        opening::describe(system, derivation.part(Part::System));
        opening::assume(system, None, derivation.part(Part::Assumptions))?;
        notation::define(system, notation::Scope::System, derivation.part(Part::Notation))?;
        let (source, steps) = argue(system, side, derivation.part(Part::Argument))?;
        (source, result::state(system, side, steps.as_ref(), derivation.part(Part::Result))?)
    };
    checks.state(derivation.part(Part::Check));
    if system.problem.coupling.modules.is_empty() {
        sources::cite(derivation.part(Part::References), &[source]);
    } else {
        sources::cite(derivation.part(Part::References), &[source, sources::DYNAMIC_MODULES]);
    }
    system.limits().check_time()?;
    Ok(derivation)
}

/// Writes the shortest argument, or that of the method which was asked for. Returns its source, and the formula that it
/// ends in if a reader can follow it that far.
///
/// A multistage network gets the arguments of its literature where they fit: the complement product for one pair of
/// terminals, and the cuts for more.
fn argue(system: &System, side: Side, page: &mut Document) -> Result<(Source, Option<Formula>)> {
    let (asked, access) = (system.options.method, Access::of(system));
    if system.is_tree() {
        tree::state_cuts(system, page)?;
    }
    if asked == Method::Sdp || asked == Method::Auto && access == Access::Terminal && products::are_few(system) {
        return Ok((sources::COMPLEMENT_PRODUCT, products::argue(system, side, page)?));
    }
    let starts_with_cuts = asked == Method::Auto && matches!(access, Access::Broadcast | Access::Network);
    let mut minimal_cuts = if starts_with_cuts { cuts::minimal_cuts(system)? } else { None };
    if let Some(minimal) = &minimal_cuts
        && let Some(formula) = cuts::argue(system, minimal, page)?
    {
        return Ok((if formula.parts.is_empty() { sources::BLOCKS } else { sources::FACTORING }, Some(formula)));
    }
    if asked == Method::Auto {
        let own = modules::of_own_blocks(system, side)?;
        let is_best = |own: &modules::Argument| system.is_tree() || !own.has_pivots();
        let found = if own.as_ref().is_some_and(is_best) { None } else { modules::of_minimal_sets(system, side)? };
        if let Some(argument) = found.or(own) {
            let source = if system.is_tree() { sources::FAULT_TREES } else { sources::BLOCKS };
            return Ok((source, Some(argument.state(system, page)?)));
        }
        if !system.is_tree() && products::are_few(system) {
            return Ok((sources::COMPLEMENT_PRODUCT, products::argue(system, side, page)?));
        }
    }
    // A tree has stated its own cuts.
    if !starts_with_cuts && !system.is_tree() && system.method() == Method::Factoring {
        minimal_cuts = cuts::minimal_cuts(system)?;
        if let Some(minimal) = &minimal_cuts
            && let Some(formula) = cuts::argue(system, minimal, page)?
        {
            return Ok((sources::FACTORING, Some(formula)));
        }
    }
    if let Some(minimal) = minimal_cuts.filter(|minimal| !minimal.is_empty()) {
        cuts::count(system, &minimal, page);
        cuts::summarize(system, minimal, page);
    }
    Ok((solvers::argue(system, page)?, None))
}
