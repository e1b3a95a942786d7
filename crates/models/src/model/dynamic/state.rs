//! The states of a dynamic module, and what follows at once from one failure.
//!
//! A state forgets every node that can no longer influence the top, so that states with one future are equal.
//! A failure costs a few passes over the nodes.
//!
//! M. Volk, S. Junges and J.-P. Katoen, "Fast dynamic fault tree analysis by model checking techniques", IEEE
//! Transactions on Industrial Informatics 14(1), 2018, call this don't-care propagation.

use super::layout::Layout;
use super::turns::{Rivals, Turns};
use crate::algebra::Expr;
use crate::model::gates::{Constraint, ConstraintKind, Gate, Node, Spare};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// It no longer matters.
    Forgotten,
    Up,
    Failed,
    /// It can never fail any more.
    Safe,
}

/// A word for each node, and then one for each dependency, which is 1 once that has had no effect.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State(Box<[u16]>);

/// Above the status, a word says whether the node is in use and whether a spare gate has taken it. The rest counts
/// the input that a spare gate uses, or the stages that an event has passed.
const STATUS: u16 = 3;
const ACTIVE: u16 = 4;
const CLAIMED: u16 = 8;
const COUNT: u16 = 16;
pub(super) const MOST_COUNT: usize = (u16::MAX / COUNT) as usize;

impl State {
    pub(super) fn status(&self, node: usize) -> Status {
        match self.0[node] & STATUS {
            0 => Status::Forgotten,
            1 => Status::Up,
            2 => Status::Failed,
            _ => Status::Safe,
        }
    }

    pub(super) fn set(&mut self, node: usize, status: Status) {
        self.0[node] = self.0[node] & !STATUS | status as u16;
    }

    pub(super) fn is_active(&self, node: usize) -> bool {
        self.0[node] & ACTIVE != 0
    }

    pub(super) fn is_claimed(&self, node: usize) -> bool {
        self.0[node] & CLAIMED != 0
    }

    pub(super) fn count(&self, node: usize) -> usize {
        usize::from(self.0[node] / COUNT)
    }

    pub(super) fn advance(&mut self, node: usize, steps: usize) {
        self.0[node] += steps as u16 * COUNT;
    }

    pub(super) fn are_alike(&self, a: usize, b: usize) -> bool {
        self.0[a] == self.0[b]
    }
}

pub(super) struct Outcome {
    pub state: State,
    /// The chances of the takeovers, failed or not, that lead to it.
    pub chances: Vec<Expr>,
}

/// An outcome to which not all gates have responded yet.
struct Unsettled {
    outcome: Outcome,
    claims: Vec<Claim>,
    next_turn: usize,
}

/// A spare that a gate has taken at this very instant.
#[derive(Clone, Copy)]
struct Claim {
    gate: usize,
    spare: usize,
}

impl Layout<'_> {
    /// Nothing has failed, and each spare gate uses its first input.
    pub(super) fn start(&self) -> State {
        let mut state = State(vec![0; self.ties.len() + self.module.dependencies.len()].into());
        for (node, ties) in self.ties.iter().enumerate() {
            state.set(node, Status::Up);
            if ties.spare_gates_above.is_empty() {
                state.0[node] |= ACTIVE;
            }
        }
        for gate in self.module.nodes.iter().filter(|node| node.is_spare()) {
            state.0[gate.inputs[0]] |= CLAIMED;
        }
        state
    }

    /// The state in which an event has just failed, with all that it is the common cause of.
    pub(super) fn failed(&self, state: &State, event: usize) -> State {
        let mut next = state.clone();
        next.set(event, Status::Failed);
        for &victim in &self.ties[event].victims {
            if next.status(victim) == Status::Up {
                next.set(victim, Status::Failed);
            }
        }
        next
    }

    /// The dependencies whose trigger has failed, and whose event is still to follow.
    pub(super) fn due(&self, state: &State) -> Vec<usize> {
        let is_due = |&index: &usize| {
            let dependency = &self.module.dependencies[index];
            state.status(dependency.trigger) == Status::Failed
                && state.status(dependency.event) == Status::Up
                && state.0[self.ties.len() + index] == 0
        };
        (0..self.module.dependencies.len()).filter(is_due).collect()
    }

    /// The state in which a dependency has had no effect.
    pub(super) fn spared(&self, mut state: State, dependency: usize) -> State {
        state.0[self.ties.len() + dependency] = 1;
        self.forget(&mut state);
        state
    }

    /// What the gates make of the events. There is no outcome if a restriction forbids it. It stops at the first
    /// rivals whose turns are not decided.
    pub(super) fn settle(&self, state: &State, turns: &Turns) -> Result<Vec<Outcome>, Rivals> {
        let mut outcomes = Vec::new();
        let outcome = Outcome { state: state.clone(), chances: Vec::new() };
        let mut open = vec![Unsettled { outcome, claims: Vec::new(), next_turn: 0 }];
        while let Some(Unsettled { outcome: Outcome { mut state, mut chances }, mut claims, next_turn }) = open.pop() {
            for (turn, &gate) in turns.gates.iter().enumerate().skip(next_turn) {
                let node = &self.module.nodes[gate];
                if state.status(gate) != Status::Up {
                    continue;
                }
                if let Gate::Spare(Spare { switch, .. }) = &node.gate
                    && let Some(steps) = next_spare(&state, gate, &node.inputs, &claims, turns)?
                {
                    if !switch.is_one() {
                        let mut stuck = Outcome { state: state.clone(), chances: chances.clone() };
                        stuck.state.set(gate, Status::Failed);
                        stuck.chances.push(switch.complement());
                        open.push(Unsettled { outcome: stuck, claims: claims.clone(), next_turn: turn + 1 });
                        chances.push(switch.clone());
                    }
                    state.advance(gate, steps);
                    let spare = node.inputs[state.count(gate)];
                    claims.push(Claim { gate, spare });
                    state.0[spare] |= CLAIMED;
                }
                state.set(gate, status_from_inputs(&state, gate, node));
            }
            if self.module.restrictions.iter().all(|restriction| holds(&state, restriction)) {
                self.activate(&mut state);
                self.forget(&mut state);
                outcomes.push(Outcome { state, chances });
            }
        }
        Ok(outcomes)
    }

    /// Each active gate activates the inputs that it uses.
    fn activate(&self, state: &mut State) {
        for (gate, node) in self.module.nodes.iter().enumerate().rev() {
            if node.inputs.is_empty() || !state.is_active(gate) || !self.ties[gate].activates {
                continue;
            }
            if !node.is_spare() {
                for &input in &node.inputs {
                    state.0[input] |= ACTIVE;
                }
            } else if state.status(gate) == Status::Up {
                state.0[node.inputs[state.count(gate)]] |= ACTIVE;
            }
        }
    }

    /// Keeps only what a search from the top finds through the nodes that are still up.
    fn forget(&self, state: &mut State) {
        let nodes = &self.module.nodes;
        let mut kept = vec![0u16; state.0.len()];
        let mut pending = Vec::with_capacity(2 * nodes.len());
        pending.push(self.module.top);
        while let Some(node) = pending.pop() {
            if state.status(node) != Status::Up {
                kept[node] |= state.0[node] & (STATUS | CLAIMED);
                continue;
            }
            let was_visited = kept[node] & STATUS != 0;
            kept[node] = state.0[node];
            if was_visited {
                continue;
            }
            let (inputs, ties) = (&nodes[node].inputs, &self.ties[node]);
            if nodes[node].is_spare() {
                pending.push(inputs[state.count(node)]);
                for &spare in &inputs[state.count(node) + 1..] {
                    if state.is_claimed(spare) {
                        kept[spare] |= CLAIMED;
                        continue;
                    }
                    pending.push(spare);
                    // Another gate may yet take it away.
                    if state.status(spare) != Status::Failed {
                        pending.extend(self.ties[spare].parents.iter().filter(|&&rival| nodes[rival].is_spare()));
                    }
                }
            } else {
                pending.extend(inputs);
            }
            for &dependency in &ties.dependencies {
                let flag = nodes.len() + dependency;
                kept[flag] = state.0[flag];
                if kept[flag] == 0 {
                    pending.push(self.module.dependencies[dependency].trigger);
                }
            }
            if !state.is_active(node) {
                pending.extend(&ties.spare_gates_above);
                for wait in &ties.waits {
                    kept[wait.spare] |= state.0[wait.spare] & CLAIMED;
                }
            }
            for &restriction in &ties.restrictions {
                pending.extend(&self.module.restrictions[restriction].members);
            }
        }
        state.0 = kept.into();
    }
}

/// How far down its inputs a spare gate moves, if the one in use has failed and another is free.
fn next_spare(
    state: &State,
    gate: usize,
    inputs: &[usize],
    claims: &[Claim],
    turns: &Turns,
) -> Result<Option<usize>, Rivals> {
    let remaining = &inputs[state.count(gate)..];
    if state.status(remaining[0]) != Status::Failed {
        return Ok(None);
    }
    for (steps, &spare) in remaining.iter().enumerate().skip(1) {
        if let Some(claim) = claims.iter().find(|claim| claim.spare == spare) {
            let rivals = Rivals { first: claim.gate, second: gate };
            if !turns.has_decided(rivals) {
                return Err(rivals);
            }
        }
        if state.status(spare) != Status::Failed && !state.is_claimed(spare) {
            return Ok(Some(steps));
        }
    }
    Ok(None)
}

/// The status of a gate that was up, from those of its inputs.
fn status_from_inputs(state: &State, index: usize, Node { gate, inputs, .. }: &Node) -> Status {
    if let Gate::Spare(_) = gate {
        return state.status(inputs[state.count(index)]);
    }
    let (mut failed, mut safe) = (0, 0);
    for &input in inputs {
        match state.status(input) {
            Status::Failed => failed += 1,
            Status::Safe => safe += 1,
            Status::Up | Status::Forgotten => {}
        }
    }
    match *gate {
        Gate::AtLeast(need) if inputs.len() - failed < need => Status::Failed,
        Gate::AtLeast(need) if safe >= need => Status::Safe,
        Gate::PriorityAnd => match inputs.iter().take_while(|&&input| state.status(input) == Status::Failed).count() {
            in_order if in_order == inputs.len() => Status::Failed,
            in_order if in_order < failed || safe > 0 => Status::Safe,
            _ => Status::Up,
        },
        Gate::PriorityOr => match state.status(inputs[0]) {
            Status::Up if failed > 0 => Status::Safe,
            first => first,
        },
        _ => Status::Up,
    }
}

fn holds(state: &State, Constraint { kind, members }: &Constraint) -> bool {
    let has_failed = |member: usize| state.status(member) == Status::Failed;
    if *kind == ConstraintKind::Exclusion {
        return members.iter().filter(|&&member| has_failed(member)).count() <= 1;
    }
    !members.windows(2).any(|pair| has_failed(pair[1]) && matches!(state.status(pair[0]), Status::Up | Status::Safe))
}
