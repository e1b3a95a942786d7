//! The order in which a module's gates respond to a failure.
//!
//! A gate always responds after its inputs. Beyond that, the order matters only where two spare gates want one spare
//! in the same instant, and the search then tries both.

use super::split::Module;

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
        let is_gate = |&node: &usize| module.nodes[node].component().is_none();
        Self { gates: (0..module.nodes.len()).filter(is_gate).collect(), decided: Vec::new() }
    }

    pub(super) fn has_decided(&self, rivals: Rivals) -> bool {
        self.decided.contains(&rivals)
    }

    /// These turns with one more decision, unless the inputs of gates and the earlier decisions rule that out.
    pub(super) fn deciding(&self, rivals: Rivals, module: &Module) -> Option<Self> {
        let decided = [&self.decided[..], &[rivals]].concat();
        let mut is_waiting = vec![false; module.nodes.len()];
        for &gate in &self.gates {
            is_waiting[gate] = true;
        }
        let mut gates = Vec::with_capacity(self.gates.len());
        while gates.len() < self.gates.len() {
            let before = gates.len();
            for &gate in &self.gates {
                let waits_for_rival = decided.iter().any(|rivals| rivals.second == gate && is_waiting[rivals.first]);
                let waits_for_input = module.nodes[gate].inputs.iter().any(|&input| is_waiting[input]);
                if is_waiting[gate] && !waits_for_rival && !waits_for_input {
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
