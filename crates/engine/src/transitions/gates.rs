//! How the gates respond to the state of the parts.
//!
//! A pass goes from the parts upward. It changes nothing the second time, so after a draw or a choice it simply starts
//! again.

use super::state::{Flag, Next, State, Status};
use super::system::TransitionSystem;
use crate::model::gates::Gate;

impl TransitionSystem {
    /// Gives a node another status, and notes that for the rules that have to know.
    pub(super) fn change(&self, state: &mut State, node: usize, status: Status) {
        let ties = &self.ties[node];
        if status == Status::Failed && ties.is_member {
            state.mark(node, Flag::JustFailed);
        }
        if status != Status::Failed && state.has_failed(node) {
            for &gate in &ties.claimants {
                state.mark(node, Flag::JustFreed);
                state.clear(gate, Flag::Stuck);
            }
        }
        state.set(node, status);
    }

    /// Returns the draw or the choice at which it has to stop, if there is one.
    pub(super) fn respond(&self, state: &mut State) -> Option<Next> {
        loop {
            let mut has_freed = false;
            for &gate in &self.turns {
                let before = state.status(gate);
                if self.is_final && before != Status::Up {
                    continue;
                }
                if self.assembly.nodes[gate].is_spare() {
                    if let Some(next) = self.take_spares(state, gate) {
                        return Some(next);
                    }
                    has_freed |= !self.is_final && self.free_spares(state, gate);
                }
                let status = match self.status_from_inputs(state, gate) {
                    _ if state.is(gate, Flag::Stuck) => Status::Failed,
                    Status::Safe if !self.is_final || self.ties[gate].may_not_start => Status::Up,
                    status => status,
                };
                if status != before {
                    self.change(state, gate, status);
                }
            }
            // A gate that has had its turn may want the spare that another has given back.
            if !has_freed {
                return None;
            }
        }
    }

    fn status_from_inputs(&self, state: &mut State, gate: usize) -> Status {
        let node = &self.assembly.nodes[gate];
        let (mut failed, mut safe) = (0, 0);
        for &input in &node.inputs {
            match state.status(input) {
                _ if node.is_spare() && !self.holds(state, gate, input) => failed += 1,
                Status::Failed => failed += 1,
                Status::Safe => safe += 1,
                Status::Up | Status::Forgotten => {}
            }
        }
        let need = match &node.gate {
            Gate::AtLeast(need) => *need,
            Gate::Spare(spare) => spare.need,
            Gate::PriorityAnd if self.is_out_of_order(state, gate) => return Status::Safe,
            Gate::PriorityAnd => 1,
            Gate::PriorityOr => return self.status_of_priority_or(state, gate, failed),
            Gate::Component { .. } | Gate::Not | Gate::Xor => unreachable!("no such gate has a turn"),
        };
        if node.inputs.len() - failed < need {
            Status::Failed
        } else if safe >= need {
            Status::Safe
        } else {
            Status::Up
        }
    }

    /// Whether some input of a priority AND is down, and has been since a time at which the one before it was up.
    fn is_out_of_order(&self, state: &mut State, gate: usize) -> bool {
        let mut is_any = false;
        for (pair, mark) in self.assembly.nodes[gate].inputs.windows(2).zip(self.layout.slots[gate].marks..) {
            if !state.has_failed(pair[1]) || !state.has_failed(pair[0]) {
                state.0[mark] = state.has_failed(pair[1]).into();
            }
            is_any |= state.0[mark] == 1;
        }
        is_any
    }

    /// It is down with its first input, unless another was down just before that failed. So many are down now.
    fn status_of_priority_or(&self, state: &mut State, gate: usize, failed: usize) -> Status {
        let (first, mark) = (self.assembly.nodes[gate].inputs[0], self.layout.slots[gate].marks);
        if !state.has_failed(first) {
            state.0[mark] = (failed > 0).into();
        }
        if state.0[mark] == 1 { Status::Safe } else { state.status(first) }
    }
}
