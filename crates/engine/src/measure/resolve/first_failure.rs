//! Which system answers a question in time: the given one, or its Markov chain.
//!
//! With repair or imperfect coverage, the past matters, and only a chain knows it.

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result};
use crate::measure::chain::degradation::Degradation;
use crate::measure::chain::generation::{self, Reward};
use crate::measure::system::System;
use crate::model::law::TIME;
use crate::model::{Method, Options};

/// Refuses a system that no chain can be generated for.
pub fn check_chain(system: &System, values: &Values) -> Result<()> {
    generation::check_laws(system, &system.bind(values)?).map(drop)
}

/// The system as one generated chain.
pub(crate) fn chained<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    // The chain is generated once, so a value that comes later must not go unseen.
    check_chain(system, values)?;
    let generate = || {
        let degradation = Degradation { most_states: system.options.most_states, ..Degradation::new() };
        let chain = generation::generate(system, &degradation, &Reward::One, &system.bind(&Values::new())?)?;
        let options = Options { coverage: Some(Expr::int(1)), method: Method::Auto, ..system.options.clone() };
        Ok(Box::new(System::of(system.model.clone(), options, system.problem.as_chain(&system.model.name, chain))))
    };
    system.chained.get_or_init(generate).as_deref().map_err(Clone::clone)
}

/// The system that gives the chance of being up at a time. Imperfect coverage makes the order
/// of failures matter, and only a chain knows that.
pub fn timed<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    if system.coverage().is_some() { chained(system, values) } else { Ok(system) }
}

/// The system that gives the chance of not yet having been down.
pub fn until_failure<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    system.without_negation("time of first failure")?;
    if system.is_availability(values)? { chained(system, values) } else { timed(system, values) }
}

/// The same for a formula in time, which a tree with negation has too if its events do not depend on time.
pub fn reliability_in_time<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    if !system.comes_back_up(values)? {
        return Ok(system);
    }
    let instead = advice![
        "the system can come back up, and ",
        Setting::PointAvailability,
        " gives its chance of being up at `t`"
    ];
    system
        .without_negation("time of first failure")
        .map_err(|error| error.with_advice(None).advise(instead.clone()))?;
    check_chain(system, values).map_err(|error| error.advise(instead))?;
    chained(system, values)
}

/// The same for a number, which needs no time where every component has a probability.
pub fn reliability<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    if system.bind(values)?.has(TIME) { reliability_in_time(system, values) } else { Ok(system) }
}

/// The system that gives the chance of being up at a time, whatever happened before.
pub fn at_a_time<'a, 'm>(system: &'a System<'m>, values: &Values) -> Result<&'a System<'m>> {
    if !system.problem.has_repair(&system.bind(values)?) || system.is_availability(values)? {
        return Ok(system);
    }
    if system.coverage().is_some() {
        return Err(Error::input("a model with imperfect coverage has no availability")
            .advise("nothing says how it recovers from a failure that was not covered; a chain can say that"));
    }
    let in_service = || {
        let mut problem = system.problem.clone();
        problem.in_service = true;
        Box::new(System::of(system.model.clone(), system.options.clone(), problem))
    };
    Ok(system.in_service.get_or_init(in_service))
}

/// The system itself, if its structure gives a reliability and no availability.
pub fn without_repair<'a, 'm>(system: &'a System<'m>) -> Result<&'a System<'m>> {
    if system.is_availability(&Values::new())? {
        return Err(Error::input(
            "components are repaired, so the structure gives an availability, and no reliability",
        )
        .advise(advice![Setting::PointAvailability, " gives that"]));
    }
    Ok(system)
}
