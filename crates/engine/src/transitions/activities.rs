//! What goes on while time passes: wear, repair, and the moves of inner chains.

use super::state::{Flag, State, Status};
use super::system::TransitionSystem;
use crate::algebra::Expr;
use crate::model::assembly::Behaviour;
use crate::model::crew::CrewOrder;
use crate::model::gates::Gate;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Event {
    /// A stage of the part's life ends. With the last, it fails.
    Wear,
    /// A stage of its repair ends. With the last, it is as good as new.
    Repair,
    /// Its chain takes the transition at this place.
    Move(u32),
}

/// How fast an activity goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Pace {
    Full,
    /// The part waits. There is a bit for each spare that it lies in and that is not on duty.
    Waiting(u64),
    /// A crew of this size shares its time among more jobs.
    Shared {
        size: u32,
        jobs: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Activity {
    pub part: usize,
    pub event: Event,
    pub pace: Pace,
}

impl TransitionSystem {
    /// Lists what goes on in a stable state, by part. What stands still is left out, such as the wear of a cold spare
    /// and a repair that waits for its crew.
    pub(crate) fn activities(&self, state: &State, found: &mut Vec<Activity>) {
        found.clear();
        for (part, &node) in self.node_of.iter().enumerate() {
            let mut add =
                |event: Event, pace: Option<Pace>| found.extend(pace.map(|pace| Activity { part, event, pace }));
            match (self.behaviour(part), state.status(node)) {
                (Behaviour::Fixed(_), _) | (_, Status::Forgotten | Status::Safe) => {}
                // A failure from outside has left it in an up state, for good.
                (Behaviour::Chain(chain), Status::Failed) if chain.states[state.count(node)].up => {}
                (Behaviour::Chain(chain), status) => {
                    let from = state.count(node) as u32;
                    let pace = if status == Status::Up { self.pace_of_wear(state, node) } else { Some(Pace::Full) };
                    let first = chain.transitions.partition_point(|step| step.from < from);
                    let count = chain.transitions[first..].partition_point(|step| step.from == from);
                    for transition in first..first + count {
                        add(Event::Move(transition as u32), pace);
                    }
                }
                (_, Status::Failed) if self.assembly.parts[part].crew.is_some() => {}
                (_, Status::Failed) => add(Event::Repair, self.needs_repair(state, node).then_some(Pace::Full)),
                (Behaviour::Stages(stages), _) if stages.rate.is_zero() => {}
                // A part that may not fail yet does not age either.
                _ => add(Event::Wear, self.pace_of_wear(state, node).filter(|_| self.may_fail(state, node))),
            }
        }
        if !self.queues.is_empty() {
            self.add_work_of_crews(state, found);
            found.sort_by_key(|activity| activity.part);
        }
    }

    /// `None` if it waits cold.
    fn pace_of_wear(&self, state: &State, node: usize) -> Option<Pace> {
        if !state.is(node, Flag::Waiting) {
            return Some(Pace::Full);
        }
        if let Gate::Component { dormancy: Some(own), .. } = &self.assembly.nodes[node].gate {
            return (!own.is_zero()).then_some(Pace::Waiting(0));
        }
        let mut waiting = 0;
        for (place, wait) in self.ties[node].waits.iter().enumerate() {
            if !state.is(wait.spare, Flag::OnDuty) {
                if wait.dormancy.is_zero() {
                    return None;
                }
                waiting |= 1 << place;
            }
        }
        Some(Pace::Waiting(waiting))
    }

    fn add_work_of_crews(&self, state: &State, found: &mut Vec<Activity>) {
        for queue in &self.queues {
            let (size, first) = (queue.crew.size, found.len());
            for level in &queue.levels {
                let last_rank = match queue.crew.order {
                    CrewOrder::Shared => None,
                    CrewOrder::FirstCome => Some(1),
                    _ => Some(size - (found.len() - first)),
                };
                for &node in level.iter().filter(|&&node| self.needs_repair(state, node)) {
                    if last_rank.is_none_or(|last| state.0[self.layout.slots[node].rank] as usize <= last)
                        && let Some(part) = self.assembly.nodes[node].component()
                    {
                        found.push(Activity { part, event: Event::Repair, pace: Pace::Full });
                    }
                }
            }
            let jobs = found.len() - first;
            for job in found[first..].iter_mut().filter(|_| jobs > size) {
                job.pace = Pace::Shared { size: size as u32, jobs: jobs as u32 };
            }
        }
    }

    /// The share of its full speed at which an activity goes.
    pub(crate) fn speed(&self, Activity { part, pace, .. }: Activity) -> Expr {
        let node = self.node_of[part];
        match (pace, &self.assembly.nodes[node].gate) {
            (Pace::Full, _) => Expr::int(1),
            (Pace::Shared { size, jobs }, _) => Expr::int(size) / Expr::int(jobs),
            (Pace::Waiting(_), Gate::Component { dormancy: Some(own), .. }) => own.clone(),
            (Pace::Waiting(waiting), _) => {
                let waits = self.ties[node].waits.iter().enumerate().filter(|(place, _)| waiting >> place & 1 == 1);
                Expr::product(waits.map(|(_, wait)| wait.dormancy.clone()))
            }
        }
    }

    /// The rate at which an activity ends at full speed. It has none under a general law.
    pub(crate) fn rate(&self, Activity { part, event, .. }: Activity) -> Option<&Expr> {
        match (self.behaviour(part), event) {
            (Behaviour::Stages(stages), Event::Wear) => Some(&stages.rate),
            (Behaviour::Stages(stages), Event::Repair) => Some(&stages.repair),
            (Behaviour::Chain(chain), Event::Move(place)) => Some(chain.expr(chain.transitions[place as usize].rate)),
            _ => None,
        }
    }

    /// How many twins this activity stands for in a sorted state. It is zero where an earlier one stands for it.
    pub(crate) fn multiplicity(&self, state: &State, activity: Activity) -> usize {
        self.twins.count_alike(state, self.node_of[activity.part])
    }

    /// Ends an activity, and returns whether its part has failed by that. The state then has to [advance](Self::advance).
    pub(crate) fn finish(&self, state: &mut State, Activity { part, event, .. }: Activity) -> bool {
        let (node, behaviour) = (self.node_of[part], self.behaviour(part));
        let (was_up, stage) = (!state.has_failed(node), state.count(node) + 1);
        let (count, is_up) = match (behaviour, event) {
            (Behaviour::Chain(chain), Event::Move(place)) => {
                let to = chain.transitions[place as usize].to as usize;
                (to, chain.states[to].up)
            }
            (Behaviour::Stages(stages), Event::Wear) if stage < stages.count => (stage, true),
            (Behaviour::Stages(stages), Event::Repair) if stage < stages.repair_count => (stage, false),
            _ => (0, !was_up),
        };
        state.set_count(node, count);
        match (was_up, is_up) {
            (true, false) => self.fail(state, node),
            (false, true) => self.change(state, node, Status::Up),
            _ => {}
        }
        was_up && !is_up
    }
}
