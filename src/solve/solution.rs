//! What every solver returns.

use super::frontier::{self, Kernel, Trace};
use crate::advice::Remedy;
use crate::algebra::circuit::program::{Floats, Program};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Circuit, Real};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::Wiring;

/// A solved system: `known` in series with kernels that are still to be swept.
///
/// One number is cheapest by streaming through the kernels. For anything more they are recorded.
#[derive(Clone)]
pub(crate) struct Solution {
    pub circuit: Circuit,
    pub known: Chance,
    pub kernels: Vec<Kernel>,
    pub trace: Trace,
}

/// Says what to try instead, if an exact solver has reached a limit.
pub(crate) fn out_of_reach(error: Error) -> Error {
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
        uses: f64,
        limits: &Limits,
    ) -> Result<Self> {
        let mut trace = Trace::default();
        let (known, kernels) = frontier::plan(wiring, chances, &mut circuit, uses, limits, &mut trace)?;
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
        let weights = self.kernels.iter().flat_map(Kernel::weights);
        Program::new(&self.circuit, &[self.known.up, self.known.down].into_iter().chain(weights).collect::<Vec<_>>())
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
        let total = self.in_series(&values, |kernel, weights| {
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
        sweep: impl FnMut(&Kernel, &[Real]) -> Result<Chance<Real>>,
    ) -> Result<Chance<Real>> {
        self.in_series(&program.reals(inputs, limits)?, sweep)
    }

    /// `values` are what [`Self::program`] gives.
    fn in_series<W: Wide>(
        &self,
        values: &[W],
        mut sweep: impl FnMut(&Kernel, &[W]) -> Result<Chance<W>>,
    ) -> Result<Chance<W>> {
        let (mut total, mut rest) = (Chance { up: values[0], down: values[1] }, &values[2..]);
        for kernel in &self.kernels {
            let (weights, later) = rest.split_at(3 * kernel.steps.len());
            let part = sweep(kernel, weights)?;
            (total, rest) = (Chance { up: total.up * part.up, down: total.down + total.up * part.down }, later);
        }
        Ok(total)
    }
}
