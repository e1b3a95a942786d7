//! The states of a directed sweep: who reaches whom on the frontier, and what is still owed to
//! the sources and sinks behind it.

use smallvec::SmallVec;

use super::boundary::{Boundary, Slots, failures, listed, moved, slots};
use super::space::{Next, Space};
use super::step::{Action, Step};

pub(super) struct Closure {
    pub width: usize,
}

/// Sets of frontier nodes are masks. What a source reaches is closed under `reach`, and so is what
/// reaches a sink.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// The other nodes that each node reaches.
    reach: SmallVec<[u64; 8]>,
    dead: u64,
    /// Pairs of what a source reaches and what reaches a sink, which have yet to meet. `ANY`
    /// stands for the sinks, or the sources, that have not entered.
    owed: SmallVec<[(u64, u64); 2]>,
}

/// No real set is empty: that would mean that the system is down.
const ANY: u64 = 0;

impl State {
    fn enter(&mut self, step: &Step) {
        for source in slots(step.sources) {
            let sinks: SmallVec<[u64; 4]> = self.owed.iter().filter(|pair| pair.0 == ANY).map(|pair| pair.1).collect();
            self.owed.extend(sinks.into_iter().chain([ANY]).map(|sink| (1 << source, sink)));
        }
        for sink in slots(step.sinks) {
            let sources: SmallVec<[u64; 4]> =
                self.owed.iter().filter(|pair| pair.1 == ANY).map(|pair| pair.0).collect();
            self.owed.extend(
                sources
                    .into_iter()
                    .chain([ANY])
                    .filter(|source| source >> sink & 1 == 0)
                    .map(|source| (source, 1 << sink)),
            );
        }
        self.owed.retain(|pair| (pair.0 != ANY || step.later[0]) && (pair.1 != ANY || step.later[1]));
    }

    fn connect(&mut self, from: u32, to: u32) {
        let onward = self.reach[to as usize] | 1 << to;
        let mut backward = 1 << from;
        for (slot, row) in self.reach.iter_mut().enumerate() {
            if slot == from as usize || *row >> from & 1 == 1 {
                *row = (*row | onward) & !(1 << slot);
                backward |= 1 << slot;
            }
        }
        self.owed.retain(|(source, sink)| {
            let (sent, received) = (*source >> from & 1 == 1, *sink >> to & 1 == 1);
            *source |= if sent { onward } else { 0 };
            *sink |= if received { backward } else { 0 };
            !(sent && received)
        });
    }

    /// Forgets all that no later link can use, so that equal prospects give equal states.
    fn settle(mut self, step: &Step) -> Next<Self> {
        // A node that every source reaches already needs no way in.
        let everywhere = if step.later[0] { 0 } else { self.owed.iter().fold(!0, |all, pair| all & pair.0) };
        for (source, sink) in &mut self.owed {
            let kept = (*source & step.senders, *sink & step.receivers);
            if (kept.0 == 0) != (*source == ANY) || (kept.1 == 0) != (*sink == ANY) {
                return Next::Down;
            }
            (*source, *sink) = kept;
        }
        if self.owed.is_empty() && step.later == [false; 2] {
            return Next::Up;
        }
        for (slot, row) in self.reach.iter_mut().enumerate() {
            *row &= if (step.receivers & !everywhere) >> slot & 1 == 1 { step.senders & !everywhere } else { 0 };
        }
        self.dead &= !step.leaving;
        self.owed.sort_unstable();
        self.owed.dedup();
        let all = self.owed.clone();
        let within = |small: u64, large: u64| small & !large == 0 && (small == ANY) == (large == ANY);
        self.owed.retain(|pair| {
            !all.iter().any(|other| other != pair && within(other.0, pair.0) && within(other.1, pair.1))
        });
        Next::State(self)
    }
}

impl Space for Closure {
    type State = State;

    fn start(&self) -> State {
        State { reach: SmallVec::from_elem(0, self.width), dead: 0, owed: SmallVec::new() }
    }

    fn next(&self, step: &Step, state: &State) -> (Option<Next<State>>, Next<State>) {
        let mut down = state.clone();
        let (from, to, two_way) = match step.action {
            Action::Link { from, to, two_way } => (from, to, two_way),
            Action::Node(slot) | Action::Shared(slot) => {
                down.dead |= 1 << slot;
                return (Some(Next::State(state.clone())), Next::State(down));
            }
        };
        down.enter(step);
        let up = (down.dead & (1 << from | 1 << to) == 0).then(|| {
            let mut up = down.clone();
            up.connect(from, to);
            if two_way {
                up.connect(to, from);
            }
            up.settle(step)
        });
        (up, down.settle(step))
    }
}

impl Boundary for Closure {
    fn renamed(&self, state: &State, places: &Slots<Option<u32>>) -> State {
        let (mut renamed, moved) = (self.start(), |mask: u64| moved(mask, &places.nodes));
        for (&row, place) in state.reach.iter().zip(places.nodes) {
            place.into_iter().for_each(|place| renamed.reach[place as usize] = moved(row));
        }
        renamed.dead = moved(state.dead);
        renamed.owed = state.owed.iter().map(|&(source, sink)| (moved(source), moved(sink))).collect();
        renamed.owed.sort_unstable();
        renamed
    }

    fn words(&self, state: &State, names: &Slots<Option<String>>, _: bool) -> Vec<String> {
        let set = |mask: u64| format!("{{{}}}", listed(mask, &names.nodes));
        let owed = state.owed.iter().filter_map(|&pair| match pair {
            (ANY, ANY) => None,
            (source, ANY) => Some(format!("a source reaches {}", set(source))),
            (ANY, sink) => Some(format!("a sink is reached from {}", set(sink))),
            (source, sink) => Some(format!("a path from {} to {} is needed", set(source), set(sink))),
        });
        let rows = state.reach.iter().zip(&names.nodes).filter(|(row, _)| **row != 0);
        let reach = rows.filter_map(|(&row, name)| Some(format!("{} reaches {}", name.as_ref()?, set(row))));
        owed.chain(reach).chain(failures(state.dead, &names.nodes)).collect()
    }
}
