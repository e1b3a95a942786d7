//! The order in which a module's gates respond to a failure.
//!
//! A gate always responds after its inputs. Beyond that, the order matters only where two spare gates want one spare
//! in the same instant, and the search then tries both.

use super::split::{Kind, Module};

/// Two spare gates that want the same spare, in the order in which they would respond.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Rivals {
    pub first: usize,
    pub second: usize,
}

pub(super) struct Turns {
    pub gates: Vec<usize>,
    /// The rivals whose order has been chosen.
    decided: Vec<Rivals>,
}

impl Turns {
    pub(super) fn new(module: &Module) -> Self {
        let is_gate = |&element: &usize| !matches!(module.elements[element].kind, Kind::Event { .. });
        Self { gates: (0..module.elements.len()).filter(is_gate).collect(), decided: Vec::new() }
    }

    pub(super) fn has_decided(&self, rivals: Rivals) -> bool {
        self.decided.contains(&rivals)
    }

    /// These turns with one more decision, unless the inputs of gates and the earlier decisions rule that out.
    pub(super) fn deciding(&self, rivals: Rivals, module: &Module) -> Option<Self> {
        let decided = [&self.decided[..], &[rivals]].concat();
        let mut is_waiting = vec![false; module.elements.len()];
        for &gate in &self.gates {
            is_waiting[gate] = true;
        }
        let mut gates = Vec::with_capacity(self.gates.len());
        while gates.len() < self.gates.len() {
            let before = gates.len();
            for &gate in &self.gates {
                let ahead = decided.iter().filter(|rivals| rivals.second == gate).map(|rivals| &rivals.first);
                if is_waiting[gate] && !ahead.chain(&module.elements[gate].parts).any(|&other| is_waiting[other]) {
                    is_waiting[gate] = false;
                    gates.push(gate);
                }
            }
            if gates.len() == before {
                return None;
            }
        }
        Some(Self { gates, decided })
    }
}
