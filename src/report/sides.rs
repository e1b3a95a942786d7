//! Which quantity a chance of being up is, and what it is called.

use itertools::Itertools;

use super::cases::Case;
use super::cells::set_method;
use super::job::{Job, MARKOV};
use crate::advice::{Setting, advice};
use crate::algebra::{Chance, Values};
use crate::error::{Result, bail, shorten};
use crate::measure::resolve::first_failure;
use crate::measure::resolve::long_run::Settled;
use crate::measure::system::System;
use crate::model::law::TIME;
use crate::render::rows::Row;

/// The names of one side of a system's chance.
#[derive(Clone, Copy)]
pub(super) struct Name {
    pub key: &'static str,
    pub label: &'static str,
    /// What stands before `lower` and `upper` in the keys of its interval.
    pub prefix: &'static str,
    pub exact_key: &'static str,
}

impl Name {
    /// What the cells of an interval are named from.
    pub(super) fn of_interval(self) -> [&'static str; 3] {
        [self.key, self.label, self.prefix]
    }
}

/// The key of the side `up` is also the value of the key `measure`.
pub(super) type Sides = Chance<Name>;

/// No system failure so far.
pub(super) const RELIABILITY: Sides = Chance {
    up: Name { key: "reliability", label: "R", prefix: "", exact_key: "exact" },
    down: Name { key: "unreliability", label: "Q", prefix: "unreliability_", exact_key: "unreliability_exact" },
};

/// Being up, whatever happened before.
pub(super) const AVAILABILITY: Sides = Chance {
    up: Name { key: "availability", label: "A", prefix: "availability_", exact_key: "availability_exact" },
    down: Name { key: "unavailability", label: "U", prefix: "unavailability_", exact_key: "unavailability_exact" },
};

const fn labelled(sides: Sides, up: &'static str, down: &'static str) -> Sides {
    Chance { up: Name { label: up, ..sides.up }, down: Name { label: down, ..sides.down } }
}

pub(super) const RELIABILITY_IN_TIME: Sides = labelled(RELIABILITY, "R(t)", "Q(t)");
pub(super) const AVAILABILITY_IN_TIME: Sides = labelled(AVAILABILITY, "A(t)", "U(t)");

/// The names of a formula in the components' own chances of being up.
pub(super) fn without_time(system: &System) -> Result<Sides> {
    Ok(if system.is_availability(&Values::new())? { AVAILABILITY } else { RELIABILITY })
}

/// Which chance of being up is asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Horizon {
    /// The one that the system's structure gives: the availability if it can come back up, and else the reliability.
    #[default]
    Usual,
    UntilFailure,
    AtATime,
}

impl Job<'_> {
    /// The system that answers for a time, and the names of what it gives. The row gets its method.
    pub(super) fn in_time<'s, 'm>(
        &self,
        case: &Case,
        row: &mut Row,
        whole: &'s System<'m>,
        horizon: Horizon,
        values: &Values,
    ) -> Result<(&'s System<'m>, Sides)> {
        self.assume_lives(case, whole, values)?;
        match horizon {
            Horizon::Usual => Ok((whole, self.sides(case, whole, values)?)),
            Horizon::AtATime => Ok((first_failure::at_a_time(whole, values)?, AVAILABILITY_IN_TIME)),
            Horizon::UntilFailure if !whole.comes_back_up(values)? => Ok((whole, RELIABILITY)),
            Horizon::UntilFailure if case.sample.is_some() => {
                bail!(
                    "with repair, the reliability comes from a Markov chain, which a family of this size does not have"
                )
            }
            Horizon::UntilFailure => {
                set_method(row, MARKOV);
                Ok((first_failure::reliability_in_time(whole, values)?, RELIABILITY_IN_TIME))
            }
        }
    }

    /// The values for a measure of the structure, which with repair and no time are those of the long run, and the
    /// names of the system's chances at them.
    pub(super) fn settled(&self, case: &Case, system: &System, values: &Values) -> Result<(Settled, Sides)> {
        let (settled, all) = (Settled::new(system, values)?, system.bind(values)?);
        if !settled.is_long_run {
            let sides = if all.has(TIME) { self.sides(case, system, values)? } else { RELIABILITY };
            return Ok((settled, sides));
        }
        self.assume_lives(case, system, values)?;
        self.assume(case, "components are repaired and no time is given, so this is about the long run");
        let lost = system.problem.never_repaired(&all).map(|symbol| format!("`{symbol}`")).join(", ");
        if !lost.is_empty() {
            self.assume(
                case,
                format!("nothing repairs {}, so in the long run what fails there stays down", shorten(&lost)),
            );
        }
        Ok((settled, AVAILABILITY))
    }

    /// Says whether the chance of being up at a time is a reliability or an availability.
    pub(super) fn sides(&self, case: &Case, system: &System, values: &Values) -> Result<Sides> {
        self.assume_lives(case, system, values)?;
        if !system.comes_back_up(values)? {
            return Ok(RELIABILITY);
        }
        let way = match first_failure::check_chain(system, values) {
            Ok(()) => advice![Setting::FirstFailure, " gives it"],
            Err(error) => format!("it cannot be had here: {}", error.message()).into(),
        };
        let cause = if system.is_availability(values)? { "components are repaired" } else { "the tree has negation" };
        let meaning = format!(
            "{cause}, so this is about the availability A(t), the chance of being up at t, \
            and U(t) = 1 − A(t). R(t) is the chance of no system failure up to t, and "
        );
        self.note_on(case, advice![meaning, way]);
        Ok(AVAILABILITY_IN_TIME)
    }
}
