//! All that follows in one instant from a failure or a repair, and from the start.
//!
//! The parts of a common cause fail together. Then the gates respond, and the spares that they have taken start. Last
//! come the dependent failures, one at a time, and after each the gates respond again.

use super::draws::{self, Outcome};
use super::layout::{CHOSEN, IDLE, SPARED, STRUCK};
use super::state::{Branch, Flag, Next, State, Status, Tie};
use super::system::TransitionSystem;
use crate::algebra::Expr;
use crate::model::assembly::{Behaviour, EXCLUSIVE};
use crate::model::gates::{Constraint, ConstraintKind};

impl TransitionSystem {
    /// The state in which all is new, and chance has decided nothing yet. It has to [advance](Self::advance).
    pub(crate) fn start(&self) -> State {
        let mut state = self.blank();
        for node in 0..self.ties.len() {
            state.set(node, Status::Up);
        }
        self.hold_first_inputs(&mut state);
        self.activate(&mut state);
        // What is on duty from the start runs already.
        for &node in &self.under_spares {
            state.clear(node, Flag::Starting);
        }
        for draw in &self.first_draws {
            state.mark(draw.nodes[0], Flag::Undrawn);
        }
        state
    }

    /// What must lie between 0 and 1 once its symbols have values, and what it is called.
    pub(crate) fn fractions(&self) -> Vec<(&'static str, Expr)> {
        let mut fractions = Vec::new();
        for behaviour in &self.assembly.behaviours {
            if let Behaviour::Fixed(down) = behaviour {
                fractions.push(("a fixed probability of failure", down.clone()));
            }
        }
        fractions.extend(draws::exclusive_sums(&self.assembly).into_iter().map(|sum| (EXCLUSIVE, sum)));
        fractions
    }

    /// Applies the rules until the state is stable, or up to the next draw or choice.
    pub(crate) fn advance(&self, state: &mut State) -> Next {
        loop {
            let stop = self.draw_first(state).or_else(|| self.draw_start(state));
            if let Some(next) = stop.or_else(|| self.update_queues(state)).or_else(|| self.respond(state)) {
                return next;
            }
            if !self.are_restrictions_kept(state) {
                return Next::Forbidden;
            }
            let has_released = self.release_dependents(state);
            if !self.activate(state) && !has_released {
                break;
            }
        }
        if self.is_final && !self.turns.is_empty() {
            self.forget(state);
        }
        self.follow_dependencies(state)
    }

    /// Fails a part that is up. A common cause fails its members, and is over at once if they are repaired.
    pub(super) fn fail(&self, state: &mut State, node: usize) {
        let ties = &self.ties[node];
        if ties.victims.is_empty() || !ties.recovers {
            if !matches!(self.assembly.behaviour_at(node), Some(Behaviour::Chain(_))) {
                state.set_count(node, 0);
            }
            self.change(state, node, Status::Failed);
        }
        for &victim in &ties.victims {
            if state.status(victim) == Status::Up {
                self.fail(state, victim);
            }
        }
    }

    fn draw_first(&self, state: &mut State) -> Option<Next> {
        let draw = self.first_draws.iter().find(|draw| state.is(draw.nodes[0], Flag::Undrawn))?;
        state.clear(draw.nodes[0], Flag::Undrawn);
        let mut branches = Vec::new();
        for &(outcome, chance) in &draw.outcomes {
            let mut state = state.clone();
            for &node in &draw.nodes {
                let (behaviour, ties) = (self.assembly.behaviour_at(node), &self.ties[node]);
                let is_down = match (outcome, behaviour) {
                    (Outcome::InState(first), Some(Behaviour::Chain(chain))) => {
                        state.set_count(node, first);
                        !chain.states[first].up
                    }
                    (Outcome::Down(down), _) => down == node,
                    _ => false,
                };
                let is_for_good = self.is_final && ties.dependencies.is_empty() && !ties.may_not_start;
                if is_down {
                    self.fail(&mut state, node);
                } else if is_for_good && matches!(behaviour, Some(Behaviour::Fixed(_))) {
                    state.set(node, Status::Safe);
                }
            }
            branches.push(Branch { state, chance });
        }
        Some(Next::Draw(branches))
    }

    /// Whether a part is down, and nothing but its crew keeps it from being repaired.
    pub(super) fn needs_repair(&self, state: &State, node: usize) -> bool {
        let is_held =
            |&dependency: &usize| self.layout.of_dependency[dependency].is_some_and(|slot| state.0[slot] == STRUCK);
        state.has_failed(node) && self.ties[node].recovers && !self.ties[node].dependencies.iter().any(is_held)
    }

    fn update_queues(&self, state: &mut State) -> Option<Next> {
        let (slot, needs_repair) =
            (|node: usize| self.layout.slots[node].rank, |state: &State, node| self.needs_repair(state, node));
        self.queues.iter().find_map(|queue| queue.update(state, &slot, &needs_repair))
    }

    /// Whether they allow the failures of this instant, which then are no longer new.
    fn are_restrictions_kept(&self, state: &mut State) -> bool {
        let is_kept = |Constraint { kind, members }: &Constraint| {
            let is_new = |&member: &usize| state.is(member, Flag::JustFailed);
            if *kind == ConstraintKind::Exclusion {
                return members.iter().filter(|&&member| state.has_failed(member)).count() <= 1;
            }
            !members
                .windows(2)
                .any(|pair| is_new(&pair[1]) && matches!(state.status(pair[0]), Status::Up | Status::Safe))
        };
        let are_kept = self.assembly.restrictions.iter().all(is_kept);
        for &member in self.assembly.restrictions.iter().flat_map(|restriction| &restriction.members) {
            state.clear(member, Flag::JustFailed);
        }
        are_kept
    }

    /// Whether no restriction is sure to forbid the failure of this part.
    pub(super) fn may_fail(&self, state: &State, node: usize) -> bool {
        if self.ties[node].restrictions.is_empty() {
            return true;
        }
        let mut trial = state.clone();
        self.fail(&mut trial, node);
        self.respond(&mut trial).is_some() || self.are_restrictions_kept(&mut trial)
    }

    /// Ends the effect of each trigger that is up again. Returns whether there was any.
    fn release_dependents(&self, state: &mut State) -> bool {
        let mut is_any = false;
        for (dependency, slot) in self.assembly.dependencies.iter().zip(&self.layout.of_dependency) {
            if let Some(slot) = *slot
                && state.status(dependency.trigger) == Status::Up
            {
                is_any |= std::mem::replace(&mut state.0[slot], IDLE) != IDLE;
            }
        }
        is_any
    }

    /// The draw for one dependent failure, or the choice among those whose order may matter.
    fn follow_dependencies(&self, state: &State) -> Next {
        let mut due = Vec::new();
        for (index, dependency) in self.assembly.dependencies.iter().enumerate() {
            let Some(slot) = self.layout.of_dependency[index] else { continue };
            let has_effect = || match state.status(dependency.event) {
                // One that a restriction holds back stays due.
                Status::Up => self.may_fail(state, dependency.event),
                // Its repair has to wait for that of the trigger.
                Status::Failed => self.ties[dependency.event].recovers,
                Status::Forgotten | Status::Safe => false,
            };
            if state.0[slot] == CHOSEN {
                return self.strike(state, index, slot);
            }
            if state.has_failed(dependency.trigger) && state.0[slot] == IDLE && has_effect() {
                due.push((index, slot));
            }
        }
        if due.is_empty() {
            return Next::Stable;
        }
        for &(one, slot) in &due {
            if due.iter().all(|&(other, _)| other == one || self.zones[one].is_disjoint(&self.zones[other])) {
                return self.strike(state, one, slot);
            }
        }
        let choosing = |(_, slot): (usize, usize)| {
            let mut next = state.clone();
            next.0[slot] = CHOSEN;
            next
        };
        Next::Choice(Tie::Dependents, due.into_iter().map(choosing).collect())
    }

    fn strike(&self, state: &State, dependency: usize, slot: usize) -> Next {
        let event = self.assembly.dependencies[dependency].event;
        let strike = |state: &mut State| {
            state.0[slot] = STRUCK;
            if !state.has_failed(event) {
                self.fail(state, event);
            }
        };
        self.odds[dependency].draw(state, &strike, &|state| state.0[slot] = SPARED)
    }
}
