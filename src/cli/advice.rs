//! Advice that fits the call, so that it never recommends what just failed.

use clap::ArgMatches;

use crate::advice::{Remedy, Setting};
use crate::error::{Error, Resource};

/// What the advice depends on.
#[derive(Default)]
pub(super) struct Call {
    command: String,
    /// Whether it asked for bounds or an estimate.
    inexact: bool,
    nested: bool,
    counted: bool,
}

impl Call {
    pub(super) fn of(matches: &ArgMatches) -> Self {
        let Some((command, arguments)) = matches.subcommand() else { return Self::default() };
        let is = |name: &str, value: &str| {
            arguments.try_get_raw(name).ok().flatten().is_some_and(|mut values| values.any(|given| given == value))
        };
        Self {
            command: command.to_owned(),
            inexact: is("bounds", "true") || is("simulate", "true"),
            nested: is("form", "nested"),
            counted: is("count", "true"),
        }
    }

    fn wording(&self, remedy: Remedy) -> Option<&'static str> {
        match (remedy, self.command.as_str()) {
            (Remedy::Approximation, _) if !self.inexact => {
                Some("`eval` and `mttf` take --bounds for a proven interval, and --simulate for an estimate")
            }
            (Remedy::NestedForm, "formula" | "mttf" | "availability") if !self.nested => {
                Some("--form nested gives it exactly, with named shared parts")
            }
            (Remedy::MoreStates, "performability" | "sensitivity") => Some("--max-states raises the limit"),
            (Remedy::MoreStates, "availability") => Some("--simulate gives estimates without a chain"),
            (Remedy::MoreStates, "eval" | "mttf") if !self.inexact => Some(
                "--simulate gives an estimate without a chain, and the --max-states of `performability` raises the limit",
            ),
            (Remedy::MoreStates, _) => {
                Some("`performability` gives R(t) and the MTTF too, and its --max-states raises the limit")
            }
            (Remedy::LessOutput, "paths" | "cuts" | "sdp") if !self.counted => {
                Some("--count only counts, and --max-output raises the limit")
            }
            (Remedy::LessOutput, _) => Some("--max-output raises the limit"),
            _ => None,
        }
    }

    pub(super) fn advised(&self, error: &Error) -> Error {
        let mut advice = match error.exhausted_resource() {
            Some(Resource::Time) => vec!["raise --timeout"],
            Some(Resource::AllowedMemory) => vec!["raise --max-memory"],
            Some(Resource::MachineMemory) | None => Vec::new(),
        };
        if let Some(remedy) = error.remedy().and_then(|remedy| self.wording(remedy)) {
            advice.push(remedy);
        }
        let own = error.advice().map(|advice| advice.worded(Setting::as_flag));
        error.clone().with_advice(if advice.is_empty() { own } else { Some(advice.join("; ")) })
    }
}
