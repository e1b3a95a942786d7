//! Spare gates: which inputs are on duty, and which parts run.
//!
//! A gate that needs K inputs holds the first K that work and that no other gate holds. So a part that has been
//! repaired takes its place again, and the last one on duty goes back to waiting. The inputs that a gate starts with are
//! its own, and are never lent.

use super::layout::{FIRST_CLAIMANT, FREE};
use super::state::{Flag, Next, State, Status, Tie};
use super::system::TransitionSystem;
use crate::model::gates::{Gate, Spare};

impl TransitionSystem {
    fn spare_gate(&self, gate: usize) -> (&Spare, &[usize]) {
        let node = &self.assembly.nodes[gate];
        let Gate::Spare(spare) = &node.gate else { unreachable!("only a spare gate holds inputs") };
        (spare, &node.inputs)
    }

    fn holder(&self, state: &State, input: usize) -> Option<usize> {
        let claimants = &self.ties[input].claimants;
        let slot = (!claimants.is_empty()).then_some(self.layout.slots[input].holder)?;
        Some(claimants[state.0[slot].checked_sub(FIRST_CLAIMANT)? as usize])
    }

    pub(super) fn holds(&self, state: &State, gate: usize, input: usize) -> bool {
        self.holder(state, input) == Some(gate)
    }

    pub(super) fn is_free(&self, state: &State, input: usize) -> bool {
        state.0[self.layout.slots[input].holder] == FREE && !state.has_failed(input)
    }

    fn hold(&self, state: &mut State, gate: usize, input: usize) {
        let place = self.ties[input].claimants.iter().position(|&claimant| claimant == gate).unwrap_or(0);
        state.0[self.layout.slots[input].holder] = FIRST_CLAIMANT + place as u32;
    }

    /// Gives each spare gate the inputs that it starts with.
    pub(super) fn hold_first_inputs(&self, state: &mut State) {
        for &gate in self.turns.iter().filter(|&&gate| self.assembly.nodes[gate].is_spare()) {
            let (spare, inputs) = self.spare_gate(gate);
            for &input in &inputs[..spare.need] {
                self.hold(state, gate, input);
            }
        }
    }

    /// The input that a gate would take next.
    fn wanted(&self, state: &State, gate: usize) -> Option<usize> {
        if state.is(gate, Flag::Stuck) || self.is_final && state.status(gate) != Status::Up {
            return None;
        }
        let (spare, inputs) = self.spare_gate(gate);
        let mut on_duty = 0;
        for &input in inputs {
            if on_duty == spare.need {
                break;
            }
            if self.is_free(state, input) {
                return Some(input);
            }
            on_duty += usize::from(self.holds(state, gate, input) && !state.has_failed(input));
        }
        None
    }

    /// Lets a gate take all that it wants, and its rivals what is contested. It stops at a draw or a choice.
    pub(super) fn take_spares(&self, state: &mut State, gate: usize) -> Option<Next> {
        while let Some(spare) = self.wanted(state, gate) {
            let rivals = self.rivals[gate].iter().copied();
            let taker = match rivals.clone().find(|&rival| state.is(rival, Flag::GoesNext)) {
                Some(chosen) => chosen,
                None => {
                    let wanting = rivals.filter(|&rival| self.wanted(state, rival).is_some());
                    if wanting.clone().any(|rival| rival != gate && self.ties[spare].claimants.contains(&rival)) {
                        let going_next = |rival: usize| {
                            let mut next = state.clone();
                            next.mark(rival, Flag::GoesNext);
                            next
                        };
                        return Some(Next::Choice(Tie::Claims, wanting.map(going_next).collect()));
                    }
                    gate
                }
            };
            state.clear(taker, Flag::GoesNext);
            let Some(spare) = self.wanted(state, taker) else { continue };
            let switch = self.risks[taker].switch;
            if !switch.is_sure() && !state.is(spare, Flag::JustFreed) {
                let take = |state: &mut State| self.hold(state, taker, spare);
                return Some(switch.draw(state, &take, &|state| state.mark(taker, Flag::Stuck)));
            }
            self.hold(state, taker, spare);
        }
        None
    }

    /// Gives back what has failed, and what is no longer needed. Returns whether another gate could use any of it.
    pub(super) fn free_spares(&self, state: &mut State, gate: usize) -> bool {
        let (spare, inputs) = self.spare_gate(gate);
        let (mut on_duty, mut is_of_use) = (0, false);
        for (place, &input) in inputs.iter().enumerate() {
            if !self.holds(state, gate, input) {
                continue;
            }
            let (works, is_shared) = (!state.has_failed(input), self.ties[input].claimants.len() > 1);
            if works && on_duty < spare.need {
                on_duty += 1;
            } else if place >= spare.need || !is_shared {
                state.0[self.layout.slots[input].holder] = FREE;
                state.mark(input, Flag::JustFreed);
                is_of_use |= works && is_shared;
            }
        }
        is_of_use
    }

    /// Each gate that runs has the inputs run that it uses. Where nothing is repaired, what has run once never waits
    /// again. Returns whether some input has yet to start.
    pub(super) fn activate(&self, state: &mut State) -> bool {
        let mut is_any_starting = false;
        for &node in &self.under_spares {
            let ties = &self.ties[node];
            let holder = self.holder(state, node).filter(|_| !state.has_failed(node));
            let uses = |&parent: &usize| {
                self.ties[parent].activates
                    && !state.is(parent, Flag::Waiting)
                    && (holder == Some(parent) || !self.assembly.nodes[parent].is_spare())
            };
            if ties.parents.iter().any(uses) {
                let is_at_risk = ties.may_not_start && holder.is_some_and(|gate| !self.risks[gate].start.is_sure());
                if is_at_risk && state.is(node, Flag::Waiting) && !state.is(node, Flag::JustFreed) {
                    state.mark(node, Flag::Starting);
                    is_any_starting = true;
                }
                state.clear(node, Flag::Waiting);
            } else if !self.is_final {
                state.mark(node, Flag::Waiting);
            }
            if holder.is_some() {
                state.mark(node, Flag::OnDuty);
            } else if !self.is_final {
                state.clear(node, Flag::OnDuty);
            }
            state.clear(node, Flag::JustFreed);
        }
        is_any_starting
    }

    /// The draw for the first input that has yet to start. If it does not, it has failed.
    pub(super) fn draw_start(&self, state: &mut State) -> Option<Next> {
        let node = *self.under_spares.iter().find(|&&node| state.is(node, Flag::Starting))?;
        state.clear(node, Flag::Starting);
        let refuse = |state: &mut State| match self.assembly.nodes[node].component() {
            Some(_) => self.fail(state, node),
            None => state.mark(node, Flag::Stuck),
        };
        Some(self.risks[self.holder(state, node)?].start.draw(state, &|_| {}, &refuse))
    }
}
