//! Where nothing is repaired, a state forgets every node that can no longer influence an output. So states with one
//! future are equal. That costs one search through the nodes.
//!
//! M. Volk, S. Junges and J.-P. Katoen, "Fast dynamic fault tree analysis by model checking techniques", IEEE
//! Transactions on Industrial Informatics 14(1), 2018, call this don't-care propagation.

use super::layout::{GONE, SPARED};
use super::state::{Flag, State, Status};
use super::system::TransitionSystem;

impl TransitionSystem {
    /// Keeps only what a search from the outputs finds through the nodes that are still up.
    pub(super) fn forget(&self, state: &mut State) {
        let mut kept = self.blank();
        let mut pending = Vec::with_capacity(2 * self.ties.len());
        pending.extend_from_slice(&self.assembly.outputs);
        while let Some(node) = pending.pop() {
            if kept.status(node) != Status::Forgotten {
                continue;
            }
            if state.status(node) != Status::Up {
                kept.set(node, state.status(node));
                continue;
            }
            kept.0[node] = state.0[node];
            let (own, ties) = (&self.assembly.nodes[node], &self.ties[node]);
            if own.is_spare() {
                self.keep_spares(state, node, &mut kept, &mut pending);
            } else {
                pending.extend_from_slice(&own.inputs);
            }
            for &dependency in &ties.dependencies {
                let slot = self.layout.of_dependency[dependency];
                if let Some(slot) = slot {
                    kept.0[slot] = state.0[slot];
                }
                if slot.is_none_or(|slot| state.0[slot] != SPARED) {
                    pending.push(self.assembly.dependencies[dependency].trigger);
                }
            }
            if state.is(node, Flag::Waiting) {
                pending.extend_from_slice(&ties.spare_gates_above);
                for wait in ties.waits.iter().filter(|wait| state.is(wait.spare, Flag::OnDuty)) {
                    kept.mark(wait.spare, Flag::OnDuty);
                }
            }
            for &restriction in &ties.restrictions {
                pending.extend_from_slice(&self.assembly.restrictions[restriction].members);
            }
        }
        *state = kept;
    }

    fn keep_spares(&self, state: &State, gate: usize, kept: &mut State, pending: &mut Vec<usize>) {
        for &input in &self.assembly.nodes[gate].inputs {
            let holder = self.layout.slots[input].holder;
            if self.is_free(state, input) {
                // Another gate may yet take it away.
                pending.push(input);
                pending.extend_from_slice(&self.ties[input].claimants);
            } else if self.holds(state, gate, input) && !state.has_failed(input) {
                pending.push(input);
                kept.0[holder] = state.0[holder];
            } else {
                kept.0[holder] = kept.0[holder].max(GONE);
            }
        }
    }
}
