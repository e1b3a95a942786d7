//! One file for each command: its options, and the rows that it makes from the measures.
//!
//! A command that is listed here is in the library, on the command line and within Python's reach.

mod availability;
mod bandwidth;
mod check;
mod closed;
mod compare;
mod derive;
mod draw;
mod eval;
mod family;
mod formula;
mod importance;
mod info;
mod mttf;
mod per_node;
mod performability;
mod safety;
mod sdp;
mod sensitivity;
mod series;
mod sets;
mod shared;
mod signature;
mod teeth;

pub use availability::Availability;
pub use bandwidth::Bandwidth;
pub use check::Check;
pub use compare::Compare;
pub use derive::{DerivationPart, Derive};
pub use draw::{ColourBy, Draw};
pub use eval::Eval;
pub use formula::Formula;
pub use importance::{Importance, SortBy};
pub use info::{Info, builtins};
pub use mttf::Mttf;
pub use per_node::PerNode;
pub use performability::Performability;
pub use safety::Safety;
pub use sdp::Sdp;
pub use sensitivity::{Scaling, Sensitivity};
pub use sets::MinimalSets;
pub use signature::Signature;

pub use crate::measure::structure::event_sets::Grouping;

use super::options::Declaration;
use crate::error::{Error, Result};

/// In the order of the man page.
pub(crate) static COMMANDS: &[&Declaration] = &[
    &info::COMMAND,
    &draw::COMMAND,
    &sets::PATHS,
    &sets::CUTS,
    &sdp::COMMAND,
    &formula::COMMAND,
    &mttf::COMMAND,
    &eval::COMMAND,
    &availability::COMMAND,
    &safety::COMMAND,
    &importance::COMMAND,
    &signature::COMMAND,
    &compare::COMMAND,
    &check::COMMAND,
    &derive::COMMAND,
    &bandwidth::COMMAND,
    &performability::COMMAND,
    &sensitivity::COMMAND,
];

/// The headings of `symrel --help`, each with its commands. Those that only the command line has are among them.
#[cfg(feature = "cli")]
pub(crate) const TASKS: &[(&str, &[&str])] = &[
    ("Look at a model", &["info", "draw", "list", "convert"]),
    ("Formulas and numbers", &["formula", "eval", "mttf", "availability", "safety"]),
    ("What makes it fail", &["cuts", "paths", "importance", "sensitivity", "signature"]),
    ("For a paper", &["derive", "sdp", "check", "compare"]),
    ("Systems that degrade", &["bandwidth", "performability"]),
    ("The shell", &["completions", "man"]),
];

/// The command of this name.
pub(crate) fn declaration(name: &str) -> Result<&'static Declaration> {
    let found = COMMANDS.iter().find(|command| command.name == name);
    found.copied().ok_or_else(|| Error::input(format!("unknown measure `{name}`")))
}
