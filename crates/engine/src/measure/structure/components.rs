//! Each component's chance, from those of the inputs. They differ where a component is a model of its own.

use crate::algebra::circuit::program::Program;
use crate::algebra::{Chance, Circuit, Real};
use crate::error::Result;
use crate::limits::Limits;
use crate::measure::system::System;
use crate::solve::cost;
use crate::solve::solver;

pub(crate) struct Components {
    /// Its results are the first component's chances of being up and down, then the second's, and so on.
    pub program: Program,
}

impl Components {
    pub(crate) fn new(system: &System) -> Result<Self> {
        let mut circuit = Circuit::new(system.problem.inputs.len());
        let mut roots = Vec::new();
        for chance in solver::chances(&system.problem.structure, &mut circuit, system.task(cost::USES_OF_A_CIRCUIT))? {
            roots.extend([chance.up, chance.down]);
        }
        Ok(Self { program: Program::new(&circuit, &roots) })
    }

    pub(crate) fn chances(&self, inputs: &[Chance<Real>]) -> Result<Vec<Chance<Real>>> {
        Ok(paired(&self.program.reals(inputs, &Limits::default())?))
    }
}

/// The results of [`Components::program`], as one chance for each component.
pub(super) fn paired<T: Clone>(sides: &[T]) -> Vec<Chance<T>> {
    sides.chunks(2).map(|pair| Chance { up: pair[0].clone(), down: pair[1].clone() }).collect()
}
