//! What the chances of being up and down are called.

use crate::algebra::{Chance, Values};
use crate::error::Result;
use crate::measure::system::System;

/// The names of one side of a system's chance.
#[derive(Clone, Copy)]
pub struct Name {
    pub key: &'static str,
    pub label: &'static str,
    /// What stands before `lower` and `upper` in the keys of its interval.
    pub prefix: &'static str,
    pub exact_key: &'static str,
}

impl Name {
    /// What the cells of an interval are named from.
    pub fn of_interval(self) -> [&'static str; 3] {
        [self.key, self.label, self.prefix]
    }
}

/// The key of the side `up` is also the value of the key `measure`.
pub type Labels = Chance<Name>;

/// No system failure so far.
pub const RELIABILITY: Labels = Chance {
    up: Name { key: "reliability", label: "R", prefix: "", exact_key: "exact" },
    down: Name { key: "unreliability", label: "Q", prefix: "unreliability_", exact_key: "unreliability_exact" },
};

/// Being up, whatever happened before.
pub const AVAILABILITY: Labels = Chance {
    up: Name { key: "availability", label: "A", prefix: "availability_", exact_key: "availability_exact" },
    down: Name { key: "unavailability", label: "U", prefix: "unavailability_", exact_key: "unavailability_exact" },
};

const fn labelled(labels: Labels, up: &'static str, down: &'static str) -> Labels {
    Chance { up: Name { label: up, ..labels.up }, down: Name { label: down, ..labels.down } }
}

pub const RELIABILITY_IN_TIME: Labels = labelled(RELIABILITY, "R(t)", "Q(t)");
pub const AVAILABILITY_IN_TIME: Labels = labelled(AVAILABILITY, "A(t)", "U(t)");

/// The names of a formula in the components' own chances of being up.
pub fn without_time(system: &System) -> Result<Labels> {
    Ok(if system.is_availability(&Values::new())? { AVAILABILITY } else { RELIABILITY })
}
