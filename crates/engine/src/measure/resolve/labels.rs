//! What the chances of being up and down are called.

use crate::algebra::{Chance, Values};
use crate::error::Result;
use crate::measure::system::System;

/// What a result is called: its key for programs, and its label on a page.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub key: &'a str,
    pub label: &'a str,
    is_main: bool,
}

impl<'a> Name<'a> {
    pub const fn new(key: &'a str, label: &'a str) -> Self {
        Self { key, label, is_main: false }
    }

    /// A command's main result, whose fraction and whose bounds have keys without its own in front.
    pub const fn main(key: &'a str, label: &'a str) -> Self {
        Self { key, label, is_main: true }
    }

    /// The key of what stands beside the result, such as `exact` or `lower`.
    pub fn key_of(self, part: &str) -> String {
        if self.is_main { part.to_owned() } else { format!("{}_{part}", self.key) }
    }
}

/// The key of the side `up` is also the value of the key `measure`.
pub type Labels = Chance<Name<'static>>;

/// No system failure so far.
pub const RELIABILITY: Labels = Chance { up: Name::main("reliability", "R"), down: Name::new("unreliability", "Q") };

/// Being up, whatever happened before.
pub const AVAILABILITY: Labels = Chance { up: Name::new("availability", "A"), down: Name::new("unavailability", "U") };

const fn labelled(labels: Labels, up: &'static str, down: &'static str) -> Labels {
    Chance { up: Name { label: up, ..labels.up }, down: Name { label: down, ..labels.down } }
}

pub const RELIABILITY_IN_TIME: Labels = labelled(RELIABILITY, "R(t)", "Q(t)");
pub const AVAILABILITY_IN_TIME: Labels = labelled(AVAILABILITY, "A(t)", "U(t)");

/// The names of a formula in the components' own chances of being up.
pub fn without_time(system: &System) -> Result<Labels> {
    Ok(if system.is_availability(&Values::new())? { AVAILABILITY } else { RELIABILITY })
}
