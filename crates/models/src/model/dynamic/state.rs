//! The states of a dynamic module, and what follows at once from one failure.
//!
//! A state forgets every element that can no longer influence the top, so that states with one future are equal.
//! A failure costs a few passes over the elements.
//!
//! M. Volk, S. Junges and J.-P. Katoen, "Fast dynamic fault tree analysis by model checking techniques", IEEE
//! Transactions on Industrial Informatics 14(1), 2018, call this don't-care propagation.

use super::layout::Layout;
use super::split::{Element, Kind};
use super::turns::{Rivals, Turns};
use super::{Constraint, Gate};
use crate::algebra::Expr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// It no longer matters.
    Forgotten,
    Up,
    Failed,
    /// It can never fail any more.
    Safe,
}

/// A word for each element, and then one for each dependency, which is 1 once that has had no effect.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State(Box<[u16]>);

/// Above the status, a word says whether the element is in use and whether a spare gate has taken it. The rest counts
/// the input that a spare gate uses, or the stages that an event has passed.
const STATUS: u16 = 3;
const ACTIVE: u16 = 4;
const CLAIMED: u16 = 8;
const COUNT: u16 = 16;
pub(super) const MOST_COUNT: usize = (u16::MAX / COUNT) as usize;

impl State {
    pub(super) fn status(&self, element: usize) -> Status {
        match self.0[element] & STATUS {
            0 => Status::Forgotten,
            1 => Status::Up,
            2 => Status::Failed,
            _ => Status::Safe,
        }
    }

    pub(super) fn set(&mut self, element: usize, status: Status) {
        self.0[element] = self.0[element] & !STATUS | status as u16;
    }

    pub(super) fn is_active(&self, element: usize) -> bool {
        self.0[element] & ACTIVE != 0
    }

    pub(super) fn is_claimed(&self, element: usize) -> bool {
        self.0[element] & CLAIMED != 0
    }

    pub(super) fn count(&self, element: usize) -> usize {
        usize::from(self.0[element] / COUNT)
    }

    pub(super) fn advance(&mut self, element: usize, steps: usize) {
        self.0[element] += steps as u16 * COUNT;
    }

    pub(super) fn are_alike(&self, a: usize, b: usize) -> bool {
        self.0[a] == self.0[b]
    }
}

/// A state, with the chances of the takeovers that lead to it.
pub(super) type Outcome = (State, Vec<Expr>);

/// A spare that a gate has taken at this very instant.
#[derive(Clone, Copy)]
struct Claim {
    gate: usize,
    spare: usize,
}

impl Layout<'_> {
    /// Nothing has failed, and each spare gate uses its first input.
    pub(super) fn start(&self) -> State {
        let word = |ties: &super::layout::Ties| Status::Up as u16 | if ties.claimers.is_empty() { ACTIVE } else { 0 };
        let mut state = State(self.ties.iter().map(word).chain(self.module.dependencies.iter().map(|_| 0)).collect());
        for gate in self.module.elements.iter().filter(|element| element.is_spare()) {
            state.0[gate.parts[0]] |= CLAIMED;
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
        let (mut outcomes, mut open) = (Vec::new(), vec![(state.clone(), Vec::new(), Vec::new(), 0)]);
        while let Some((mut state, mut chances, mut taken, first)) = open.pop() {
            for (turn, &gate) in turns.gates.iter().enumerate().skip(first) {
                let element = &self.module.elements[gate];
                if state.status(gate) != Status::Up {
                    continue;
                }
                if let Kind::Dynamic(Gate::Spare { switch, .. }) = &element.kind
                    && let Some(steps) = next_spare(&state, gate, &element.parts, &taken, turns)?
                {
                    if !switch.is_one() {
                        let mut stuck = state.clone();
                        stuck.set(gate, Status::Failed);
                        open.push((stuck, [&chances[..], &[switch.complement()]].concat(), taken.clone(), turn + 1));
                        chances.push(switch.clone());
                    }
                    state.advance(gate, steps);
                    taken.push(Claim { gate, spare: element.parts[state.count(gate)] });
                    state.0[element.parts[state.count(gate)]] |= CLAIMED;
                }
                state.set(gate, verdict(&state, gate, element));
            }
            if self.module.restrictions.iter().all(|(restriction, members)| holds(&state, restriction, members)) {
                self.wake(&mut state);
                self.forget(&mut state);
                outcomes.push((state, chances));
            }
        }
        Ok(outcomes)
    }

    fn wake(&self, state: &mut State) {
        for (gate, element) in self.module.elements.iter().enumerate().rev() {
            if element.parts.is_empty() || !state.is_active(gate) || !self.ties[gate].wakes {
                continue;
            }
            let used = match state.status(gate) {
                _ if !element.is_spare() => &element.parts[..],
                Status::Up => &element.parts[state.count(gate)..][..1],
                _ => &[],
            };
            used.iter().for_each(|&part| state.0[part] |= ACTIVE);
        }
    }

    fn forget(&self, state: &mut State) {
        let (elements, mut kept) = (&self.module.elements, vec![0u16; state.0.len()]);
        let mut pending = Vec::with_capacity(2 * elements.len());
        pending.push(self.module.top);
        while let Some(element) = pending.pop() {
            if state.status(element) != Status::Up {
                kept[element] |= state.0[element] & (STATUS | CLAIMED);
                continue;
            }
            if std::mem::replace(&mut kept[element], state.0[element]) & STATUS != 0 {
                continue;
            }
            let (Element { parts, .. }, ties) = (&elements[element], &self.ties[element]);
            if elements[element].is_spare() {
                pending.push(parts[state.count(element)]);
                for &spare in &parts[state.count(element) + 1..] {
                    kept[spare] |= state.0[spare] & CLAIMED;
                    pending.extend((!state.is_claimed(spare)).then_some(spare));
                    // Another gate may yet take it away.
                    if !state.is_claimed(spare) && state.status(spare) != Status::Failed {
                        pending.extend(self.ties[spare].parents.iter().filter(|&&rival| elements[rival].is_spare()));
                    }
                }
            } else {
                pending.extend(parts);
            }
            for &dependency in &ties.dependencies {
                let flag = elements.len() + dependency;
                kept[flag] = state.0[flag];
                pending.extend((kept[flag] == 0).then_some(self.module.dependencies[dependency].trigger));
            }
            if !state.is_active(element) {
                pending.extend(&ties.claimers);
                ties.waits.iter().for_each(|&(spare, _)| kept[spare] |= state.0[spare] & CLAIMED);
            }
            pending.extend(ties.restrictions.iter().flat_map(|&restriction| &self.module.restrictions[restriction].1));
        }
        state.0 = kept.into();
    }
}

/// How far down its parts a spare gate moves, if the one in use has failed and another is free.
fn next_spare(
    state: &State,
    gate: usize,
    parts: &[usize],
    taken: &[Claim],
    turns: &Turns,
) -> Result<Option<usize>, Rivals> {
    let inputs = &parts[state.count(gate)..];
    if state.status(inputs[0]) != Status::Failed {
        return Ok(None);
    }
    for (steps, &spare) in inputs.iter().enumerate().skip(1) {
        if let Some(claim) = taken.iter().find(|claim| claim.spare == spare) {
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
fn verdict(state: &State, gate: usize, Element { kind, parts }: &Element) -> Status {
    if let Kind::Dynamic(Gate::Spare { .. }) = kind {
        return state.status(parts[state.count(gate)]);
    }
    let mut counts = [0; 4];
    parts.iter().for_each(|&part| counts[state.status(part) as usize] += 1);
    let count = |status: Status| counts[status as usize];
    match kind {
        Kind::Vote(need) if count(Status::Failed) >= *need => Status::Failed,
        Kind::Vote(need) if count(Status::Safe) + need > parts.len() => Status::Safe,
        Kind::Dynamic(Gate::PriorityAnd) => {
            match parts.iter().take_while(|&&part| state.status(part) == Status::Failed).count() {
                in_order if in_order == parts.len() => Status::Failed,
                in_order if in_order < count(Status::Failed) || count(Status::Safe) > 0 => Status::Safe,
                _ => Status::Up,
            }
        }
        Kind::Dynamic(Gate::PriorityOr) => match state.status(parts[0]) {
            Status::Up if count(Status::Failed) > 0 => Status::Safe,
            first => first,
        },
        _ => Status::Up,
    }
}

fn holds(state: &State, restriction: &Constraint, members: &[usize]) -> bool {
    let has_failed = |member: usize| state.status(member) == Status::Failed;
    if *restriction == Constraint::Exclusion {
        return members.iter().filter(|&&member| has_failed(member)).count() <= 1;
    }
    !members.windows(2).any(|pair| has_failed(pair[1]) && matches!(state.status(pair[0]), Status::Up | Status::Safe))
}
