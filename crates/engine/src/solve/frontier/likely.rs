//! Solves a kernel without its unlikely states: for proven digits, and for the terms of few failures.

use super::branch::{self, Branches, Doubted, Goal, Kept, Search};
use super::core::Weight;
use super::kernel::Kernel;
use crate::algebra::{Chance, Circuit, Real};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// A sweep of so few states costs less than finding what it could leave out.
const FEW_STATES: f64 = 5e4;

impl Kernel {
    /// Whether the methods here apply, since it is plain, or are not needed.
    pub(crate) fn can_prune(&self) -> bool {
        self.plain.is_some() || self.cost <= FEW_STATES
    }

    /// A decomposition that suits pruned passes, unless the kernel is small or not plain.
    fn likely(&self, limits: &Limits) -> Result<Option<&Branches>> {
        let Some(graph) = self.plain.as_ref().filter(|_| self.cost > FEW_STATES) else { return Ok(None) };
        if self.likely.get().is_none() {
            let links = graph.ends.len();
            // A decomposition holds the boundary of each piece.
            let along = (links * self.width <= 100 * branch::MOST_LINKS).then(|| Search::along(graph, Kept::Likely));
            let found =
                (links <= branch::MOST_LINKS).then(|| Search::best(graph, Kept::Likely, 1.0, f64::INFINITY, limits));
            let best = along.into_iter().chain(found.transpose()?).min_by(|a, b| a.cost().total_cmp(&b.cost()));
            let best =
                best.ok_or_else(|| Error::limit(format!("a part of {links} links is too large to decompose")))?;
            self.likely.get_or_init(|| Branches::new(graph, &best));
        }
        Ok(self.likely.get())
    }

    /// Its chance as closely as the goal asks, where the rest of the system adds `beside` times its own R to Q. The
    /// doubt holds for Q, and the second figure for R.
    pub(crate) fn prove(
        &self,
        weights: &[Real],
        goal: Goal,
        beside: f64,
        limits: &Limits,
    ) -> Result<(Doubted<Chance<Real>>, Real)> {
        let Some(branches) = self.likely(limits)? else {
            return Ok((Doubted { value: self.stream_wide(weights, limits)?, doubt: 0.0, rounding: 0.0 }, Real::ZERO));
        };
        let (harmless, links) = Weight::harmless(weights);
        let (found, _) = branches.prove(&links, goal, more(beside, harmless), limits)?;
        let value = Chance { up: harmless.up * found.value.up, down: harmless.down + harmless.up * found.value.down };
        let of_up = harmless.up * found.doubt.into();
        Ok((Doubted { value, ..found }, of_up))
    }

    /// The same as gates.
    pub(crate) fn record_likely(
        &self,
        circuit: &mut Circuit,
        weights: &[Real],
        goal: Goal,
        beside: f64,
        limits: &Limits,
    ) -> Result<(Doubted<Chance>, Real)> {
        let Some(branches) = self.likely(limits)? else {
            return Ok((Doubted { value: self.record_whole(circuit, limits)?, doubt: 0.0, rounding: 0.0 }, Real::ZERO));
        };
        let (harmless, links) = Weight::harmless(weights);
        let (_, below) = branches.prove(&links, goal, more(beside, harmless), limits)?;
        let found = branches.record_likely(circuit, &self.gates(), &links, below, limits)?;
        let of_up = harmless.up * found.doubt.into();
        Ok((found, of_up))
    }

    /// The kernel as gates that are right in all terms of at most `order` failures. `orders` are the least numbers of
    /// failures in [`Self::weights`].
    pub(crate) fn record_through(
        &self,
        circuit: &mut Circuit,
        orders: &[u32],
        order: u32,
        limits: &Limits,
    ) -> Result<Chance> {
        match self.likely(limits)? {
            Some(branches) => branches.record_through(circuit, &self.gates(), &Weight::all(orders), order, limits),
            None => self.record_whole(circuit, limits),
        }
    }

    fn record_whole(&self, circuit: &mut Circuit, limits: &Limits) -> Result<Chance> {
        let recorded = self.record(circuit, super::MOST_STATES, limits)?;
        Ok(recorded.ok_or_else(|| self.too_wide())?.0)
    }
}

/// What the rest and the fatal links together add to Q, over their R.
fn more(beside: f64, harmless: Chance<Real>) -> f64 {
    if harmless.up.is_zero() {
        f64::INFINITY
    } else {
        ((harmless.down + beside.min(1e100).into()) / harmless.up).to_f64()
    }
}
