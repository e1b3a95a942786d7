//! R(N) or Q(N) of a family, exactly.

use super::FamilySystem;
use crate::algebra::symbolic::name::{free_stem, unique};
use crate::algebra::transfer::recurrence::Recurrence;
use crate::algebra::transfer::{DOWN, UP};
use crate::algebra::{Chance, Expr, Formula, Polynomial};
use crate::error::{Result, bail};
use crate::measure::reliability::formula::Variables;
use crate::measure::reliability::formula::survivals;
use crate::measure::system::Side;
use crate::model::family::SIZE;

pub struct Sequence {
    pub recurrence: Recurrence,
    /// The size of the transfer matrix.
    pub states: usize,
    /// Whether no shorter recurrence exists. A tie between two laws could give one, and is not looked for.
    pub is_shortest: bool,
}

impl FamilySystem<'_, '_> {
    /// Each input's reliability: in its symbol, or by its law.
    pub fn reliabilities(&self, variables: Variables) -> Result<Vec<Polynomial>> {
        let system = self.system;
        let mut inputs = system.reliabilities(&system.formula_values()?)?;
        if variables == Variables::Time {
            let survivals = survivals(system)?;
            for up in &mut inputs {
                *up = up.substitute(&|symbol| survivals.get(symbol).cloned());
            }
        }
        let mut polynomials = Vec::new();
        for up in inputs {
            if up.mentions(SIZE) {
                bail!("a reliability depends on `{SIZE}`, the number of cells, so there is no recurrence");
            }
            // The work grows steeply with the number of indeterminates, so a law counts as one.
            let expanded = Polynomial::from_expr(&up)?;
            let is_kept = is_plain(&expanded.atoms) || expanded.atoms.len() == 1;
            polynomials.push(if is_kept { expanded } else { Polynomial::atom(up) });
        }
        Ok(polynomials)
    }

    pub fn sequence(&self, side: Side, variables: Variables) -> Result<Sequence> {
        let (inputs, outcome) = (self.reliabilities(variables)?, side.of(Chance { up: UP, down: DOWN }));
        let atoms = Polynomial::common_atoms(&inputs);
        Ok(Sequence {
            recurrence: self.transfer.recurrence(outcome, &inputs, self.system.limits())?,
            states: self.transfer.size(outcome),
            is_shortest: is_plain(&atoms) || matches!(&atoms[..], [only] if !only.symbols().is_empty()),
        })
    }

    /// The variable of a generating function.
    pub fn variable(&self) -> String {
        let taken = self.system.taken_names();
        let is_free = |name: &str| taken.iter().all(|other| other != name);
        ["z", "w", "y"].into_iter().find(|name| is_free(name)).map_or_else(|| unique("z", is_free), str::to_owned)
    }

    /// The term itself, where square roots suffice.
    pub fn explicit(&self, sequence: &Sequence) -> Result<Option<Formula>> {
        let stem = free_stem("x", &self.system.taken_names());
        sequence.recurrence.explicit(&Expr::symbol(SIZE), &stem, self.system.limits())
    }
}

fn is_plain(atoms: &[Expr]) -> bool {
    atoms.iter().all(|atom| atom.as_symbol().is_some())
}
