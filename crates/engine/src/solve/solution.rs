//! What every solver returns.

use super::frontier::{self, Goal, Kernel, Purpose, Trace};
use crate::advice::Remedy;
use crate::algebra::circuit::program::{Evaluator, Floats, Program};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Circuit, Real, Rounded};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::Wiring;

/// A solved system: `known` in series with kernels that are still to be swept.
///
/// One number is cheapest by streaming through the kernels. For anything more they are recorded.
#[derive(Clone)]
pub struct Solution {
    pub circuit: Circuit,
    pub known: Chance,
    pub kernels: Vec<Kernel>,
    pub trace: Trace,
}

/// Gives a kernel's chance from the values of its weights.
type Sweep<'a, W> = dyn FnMut(&Kernel, &[W]) -> Result<Chance<W>> + 'a;

/// Says what to try instead, if an exact solver has reached a limit.
pub fn out_of_reach(error: Error) -> Error {
    error.offer(Remedy::Approximation)
}

impl Solution {
    /// A system that is all in the circuit.
    pub(super) fn whole(circuit: Circuit, known: Chance) -> Self {
        Self { circuit, known, kernels: Vec::new(), trace: Trace::default() }
    }

    /// A network that is reduced, with its kernels still to be swept.
    pub(super) fn planned(
        wiring: &Wiring,
        chances: &[Chance],
        mut circuit: Circuit,
        purpose: Purpose,
        limits: &Limits,
    ) -> Result<Self> {
        let mut trace = Trace::default();
        let (known, kernels) = frontier::plan(wiring, chances, &mut circuit, purpose, limits, &mut trace)?;
        Ok(Self { circuit, known, kernels, trace })
    }

    /// Writes the kernels into the circuit, if they have at most `most` states. Returns whether
    /// `known` is now the whole system.
    pub(crate) fn record(&mut self, most: usize, limits: &Limits) -> Result<bool> {
        let mut parts = vec![self.known];
        let mut layers = Vec::new();
        for kernel in &self.kernels {
            let Some((part, sizes)) = kernel.record(&mut self.circuit, most, limits).map_err(out_of_reach)? else {
                return Ok(false);
            };
            parts.push(part);
            layers.push(sizes);
        }
        if !self.kernels.is_empty() {
            self.trace.layers = layers;
            self.known = self.circuit.series(parts);
            self.kernels.clear();
        }
        Ok(true)
    }

    /// The program that gives `known`, and then the weights of all kernels.
    pub(crate) fn program(&self) -> Program {
        let mut gates = vec![self.known.up, self.known.down];
        for kernel in &self.kernels {
            gates.append(&mut kernel.weights());
        }
        Program::new(&self.circuit, &gates)
    }

    /// The system's chance with a derivative. `None` if a kernel is past the range of doubles.
    pub(crate) fn slope(
        &self,
        program: &Program,
        inputs: &[Chance<Dual>],
        limits: &Limits,
    ) -> Result<Option<Chance<Dual>>> {
        let values = program.run(&mut Floats::default(), inputs, limits)?;
        let mut in_range = true;
        let total = self.in_series(&values, &mut |kernel, weights| {
            let part = kernel.stream_slope(weights, limits)?;
            in_range &= part.is_some();
            Ok(part.unwrap_or_default())
        })?;
        Ok(in_range.then_some(total))
    }

    /// The system's chance, with `sweep` for each kernel and its weights.
    pub(crate) fn fold(
        &self,
        program: &Program,
        inputs: &[Chance<Real>],
        limits: &Limits,
        mut sweep: impl FnMut(&Kernel, &[Real]) -> Result<Chance<Real>>,
    ) -> Result<Chance<Real>> {
        self.in_series(&program.reals(inputs, limits)?, &mut sweep)
    }

    /// A guess at the work of solving its kernels exactly, in states of a sweep.
    pub(crate) fn cost(&self) -> f64 {
        self.kernels.iter().map(|kernel| kernel.cost).sum()
    }

    /// Whether it has kernels, and all of them can be solved without their unlikely states.
    pub(crate) fn can_prune(&self) -> bool {
        !self.kernels.is_empty() && self.kernels.iter().all(Kernel::can_prune)
    }

    /// Each kernel with its weights and its share of the goal, after `known`. `values` are what [`Self::program`] gives.
    fn shares<'a>(&'a self, values: &'a [Real], goal: Goal) -> impl Iterator<Item = (&'a Kernel, &'a [Real], Goal)> {
        let (mut rest, all) = (&values[2..], self.kernels.iter().map(|kernel| kernel.steps.len() as f64).sum::<f64>());
        self.kernels.iter().map(move |kernel| {
            let (weights, share) =
                (rest.split_off(..3 * kernel.steps.len()).unwrap_or_default(), kernel.steps.len() as f64 / all);
            (kernel, weights, Goal { error: goal.error * share, seconds: goal.seconds * share, ..goal })
        })
    }

    /// The system's chances as closely as the goal asks, each with a bound on its error.
    pub(crate) fn prove(
        &self,
        program: &Program,
        inputs: &[Chance<Real>],
        goal: Goal,
        limits: &Limits,
    ) -> Result<Chance<Rounded>> {
        let values = program.run(&mut Floats::default(), inputs, limits)?;
        let mut total = Chance { up: values[0], down: values[1] }.map(|&value| Rounded { value, error: Real::ZERO });
        for (kernel, weights, goal) in self.shares(&values, goal) {
            let Chance { up, down } = kernel.prove(weights, goal, total.map(|side| side.value), limits)?;
            total = Chance { up: total.up.times(up), down: total.down.plus(total.up.times(down)) };
        }
        Ok(total)
    }

    /// Writes the kernels into the circuit without the states that are unlikely at these chances. Returns, for each side
    /// of `known`, a bound on the chance that it then misjudges the system.
    pub(crate) fn record_likely(
        &mut self,
        inputs: &[Chance<Real>],
        goal: Goal,
        limits: &Limits,
    ) -> Result<Chance<Real>> {
        let values = self.program().run(&mut Floats::default(), inputs, limits)?;
        let (mut circuit, mut parts) = (std::mem::take(&mut self.circuit), vec![self.known]);
        let mut doubt = Chance::<Real>::default();
        for (kernel, weights, goal) in self.shares(&values, goal) {
            let rest = Chance { up: values[0], down: values[1] };
            let (part, own) = kernel.record_likely(&mut circuit, weights, goal, rest, limits)?;
            doubt = Chance { up: doubt.up + rest.up * own.up, down: doubt.down + own.down };
            parts.push(part);
        }
        (self.known, self.circuit, self.kernels) = (circuit.series(parts), circuit, Vec::new());
        Ok(doubt)
    }

    /// Writes the kernels into the circuit, so that it is right in all terms of at most `order` failures. `is_rare` says
    /// of each input whether its failure counts.
    pub(crate) fn record_through(&mut self, is_rare: &[bool], order: u32, limits: &Limits) -> Result<()> {
        let inputs = Vec::from_iter(is_rare.iter().map(|&is_rare| Chance { up: 0, down: u32::from(is_rare) }));
        let orders = self.program().run(&mut Orders, &inputs, limits)?;
        let (mut parts, mut rest) = (vec![self.known], &orders[2..]);
        for kernel in std::mem::take(&mut self.kernels) {
            let own = rest.split_off(..3 * kernel.steps.len()).unwrap_or_default();
            parts.push(kernel.record_through(&mut self.circuit, own, order, limits)?);
        }
        self.known = self.circuit.series(parts);
        Ok(())
    }

    /// `values` are what [`Self::program`] gives.
    fn in_series<W: Wide>(&self, values: &[W], sweep: &mut Sweep<W>) -> Result<Chance<W>> {
        let (mut total, mut rest) = (Chance { up: values[0], down: values[1] }, &values[2..]);
        for kernel in &self.kernels {
            let (weights, later) = rest.split_at(3 * kernel.steps.len());
            let part = sweep(kernel, weights)?;
            (total, rest) = (Chance { up: total.up * part.up, down: total.down + total.up * part.down }, later);
        }
        Ok(total)
    }
}

/// The least number of failures in a term of each gate.
struct Orders;

impl Evaluator for Orders {
    type Value = u32;

    fn constants(&self) -> [u32; 2] {
        [u32::MAX, 0]
    }

    fn mix(&mut self, [&a, &b, &c, &d]: [&u32; 4]) -> Result<u32> {
        Ok(a.saturating_add(b).min(c.saturating_add(d)))
    }
}
