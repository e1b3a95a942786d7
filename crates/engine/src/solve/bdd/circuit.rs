//! BDDs as circuits, and circuits as BDDs.

use super::{BddStore, Diagram, Id, Node};
use crate::algebra::circuit::program::Evaluator;
use crate::algebra::{Chance, Circuit, Gate};
use crate::error::Result;

/// In a diagram of more nodes, looking for equal gates would take longer than the few that it finds save.
const SHARED_UP_TO: usize = 2000;

impl Diagram {
    /// The chances that the function is true and false, given those of each level's variable.
    pub(crate) fn to_circuit(&self, chances: &[Chance], circuit: &mut Circuit) -> Chance {
        let mut made = vec![Chance::DOWN];
        let of = |id: Id, made: &[Chance]| if id.is_negated() { made[id.place()].flipped() } else { made[id.place()] };
        for &Node { level, low, high } in &self.nodes[1..] {
            let (pivot, high, low) = (chances[level as usize], of(high, &made), of(low, &made));
            made.push(if self.nodes.len() <= SHARED_UP_TO || high.up.min(low.up) <= Gate::ONE {
                circuit.decide(pivot, high, low)
            } else {
                Chance {
                    up: circuit.push([pivot.up, high.up, pivot.down, low.up]),
                    down: circuit.push([pivot.up, high.down, pivot.down, low.down]),
                }
            });
        }
        of(self.root, &made)
    }
}

/// A circuit's sums are of disjoint events and its products of independent ones, so it can be
/// read as logic too.
impl Evaluator for BddStore {
    type Value = Id;

    fn constants(&self) -> [Id; 2] {
        [Id::FALSE, Id::TRUE]
    }

    fn mix(&mut self, [&a, &b, &c, &d]: [&Id; 4]) -> Result<Id> {
        let (left, right) = (self.and(a, b)?, self.and(c, d)?);
        self.or(left, right)
    }
}
