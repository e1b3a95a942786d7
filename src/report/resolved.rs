//! Resolves a case's question, and tells the user what that choice assumes.

use itertools::Itertools;

use super::cases::Case;
use super::cells::set_method;
use super::job::Job;
use crate::algebra::Values;
use crate::error::{Result, shorten};
use crate::measure::availability::Window;
use crate::measure::availability::settled::Settled;
use crate::measure::resolve::assumptions::of_erased_rates;
use crate::measure::resolve::labels::{AVAILABILITY, Labels, RELIABILITY};
use crate::measure::resolve::{Horizon, Resolution, resolve};
use crate::measure::safety;
use crate::measure::system::System;
use crate::model::law::TIME;
use crate::model::problem::Input;
use crate::render::rows::Row;

fn stays_down(lost: &str) -> String {
    format!("nothing repairs {}, so in the long run what fails there stays down", shorten(lost))
}

impl Job<'_> {
    /// Resolves a question, and records its assumptions and its note.
    pub(super) fn resolve<'s, 'm>(
        &self,
        case: &Case,
        system: &'s System<'m>,
        horizon: Horizon,
        values: &Values,
    ) -> Result<Resolution<'s, 'm>> {
        let resolution = resolve(system, horizon, values)?;
        self.assume_silently(case, resolution.assumptions());
        if system.problem.inputs.iter().any(|input| matches!(input, Input::Symbol(_, law) if law.has_tests())) {
            let all = system.bind(values)?;
            self.assume_silently(case, safety::assumptions::of_tests(system, &all));
            if let Some(clause) = safety::assumptions::of_staggered_causes(system, &all) {
                self.assume(case, clause);
            }
        }
        if let Some(note) = resolution.note() {
            self.note_on(case, note);
        }
        if system.options.law.is_some()
            && let Some(note) = of_erased_rates(system, &system.bind(values)?)
        {
            self.note_on(case, note);
        }
        Ok(resolution)
    }

    /// The same for a row, which gets the method. That of a family is always its transfer matrix.
    pub(super) fn resolve_row<'s, 'm>(
        &self,
        case: &Case,
        row: &mut Row,
        system: &'s System<'m>,
        horizon: Horizon,
        values: &Values,
    ) -> Result<Resolution<'s, 'm>> {
        let resolution = self.resolve(case, system, horizon, values)?;
        if case.sample.is_none() {
            set_method(row, &resolution.method().to_string());
        }
        Ok(resolution)
    }

    /// The window of a mean, which the user is told of unless it is the time that was given. `values` are complete.
    pub(super) fn window(&self, case: &Case, system: &System, values: &Values) -> Result<Window> {
        let window = Window::of(system, values)?;
        match &window {
            // In a sweep, a clause would be given again for each value.
            Window::Until(_) if values.has(TIME) => self.assume_silently(case, ["the means are over the time up to t"]),
            Window::Until(end) if end.symbols().iter().any(|own| self.options.swept.contains(own)) => {
                self.assume(case, "the means are over the longest life");
            }
            _ => self.assume(case, safety::assumptions::of_window(values, &window)),
        }
        if window == Window::LongRun {
            let lost = system.problem.never_repaired(values).map(|symbol| format!("`{symbol}`")).join(", ");
            if !lost.is_empty() {
                self.assume(case, stays_down(&lost));
            }
            if let Some(clause) = safety::assumptions::of_unfound_failures(system, values) {
                self.assume(case, clause);
            }
        }
        Ok(window)
    }

    /// The values for a measure of the structure, which with repair and no time are those of the long run, and the
    /// names of the system's chances at them.
    pub(super) fn settled(&self, case: &Case, system: &System, values: &Values) -> Result<(Settled, Labels)> {
        let (settled, all) = (Settled::new(system, values)?, system.bind(values)?);
        if !settled.is_long_run {
            let labels = if all.has(TIME) {
                self.resolve(case, system, Horizon::AsWritten, values)?.labels()
            } else {
                RELIABILITY
            };
            return Ok((settled, labels));
        }
        self.resolve(case, system, Horizon::LongRun, values)?;
        self.assume(case, "components are repaired and no time is given, so this is about the long run");
        let lost = system.problem.never_repaired(&all).map(|symbol| format!("`{symbol}`")).join(", ");
        if !lost.is_empty() {
            self.assume(case, stays_down(&lost));
        }
        Ok((settled, AVAILABILITY))
    }
}
