//! The states of a directed sweep: who reaches whom on the frontier, and what is still owed to
//! the sources and sinks behind it.

use smallvec::SmallVec;

use super::boundary::{Boundary, Names, Slots, failures, listed, moved, slots};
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
    failed: u64,
    owed: SmallVec<[Path; 2]>,
}

/// A path that is still needed: from what a source reaches to what reaches a sink. `ANY` stands for the sources, or the
/// sinks, that have not entered.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Path {
    source: u64,
    sink: u64,
}

/// No real set is empty: that would mean that the system is down.
const ANY: u64 = 0;

impl State {
    fn enter(&mut self, step: &Step) {
        for source in slots(step.sources) {
            let sinks: SmallVec<[u64; 4]> =
                self.owed.iter().filter(|path| path.source == ANY).map(|path| path.sink).collect();
            self.owed.extend(sinks.into_iter().chain([ANY]).map(|sink| Path { source: 1 << source, sink }));
        }
        for sink in slots(step.sinks) {
            let sources: SmallVec<[u64; 4]> =
                self.owed.iter().filter(|path| path.sink == ANY).map(|path| path.source).collect();
            self.owed.extend(
                sources
                    .into_iter()
                    .chain([ANY])
                    .filter(|source| source >> sink & 1 == 0)
                    .map(|source| Path { source, sink: 1 << sink }),
            );
        }
        self.owed.retain(|path| (path.source != ANY || step.more_sources) && (path.sink != ANY || step.more_sinks));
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
        self.owed.retain(|Path { source, sink }| {
            let (sent, received) = (*source >> from & 1 == 1, *sink >> to & 1 == 1);
            *source |= if sent { onward } else { 0 };
            *sink |= if received { backward } else { 0 };
            !(sent && received)
        });
    }

    /// Forgets all that no later link can use, so that equal prospects give equal states.
    fn settle(mut self, step: &Step) -> Next<Self> {
        // A node that every source reaches already needs no way in.
        let everywhere = if step.more_sources { 0 } else { self.owed.iter().fold(!0, |all, path| all & path.source) };
        for Path { source, sink } in &mut self.owed {
            let kept = (*source & step.senders, *sink & step.receivers);
            if (kept.0 == 0) != (*source == ANY) || (kept.1 == 0) != (*sink == ANY) {
                return Next::Down;
            }
            (*source, *sink) = kept;
        }
        if self.owed.is_empty() && step.has_all_terminals() {
            return Next::Up;
        }
        for (slot, row) in self.reach.iter_mut().enumerate() {
            *row &= if (step.receivers & !everywhere) >> slot & 1 == 1 { step.senders & !everywhere } else { 0 };
        }
        self.failed &= !step.leaving;
        self.owed.sort_unstable();
        self.owed.dedup();
        let all = self.owed.clone();
        let within = |small: u64, large: u64| small & !large == 0 && (small == ANY) == (large == ANY);
        self.owed.retain(|path| {
            !all.iter().any(|other| other != path && within(other.source, path.source) && within(other.sink, path.sink))
        });
        Next::State(self)
    }
}

impl Space for Closure {
    type State = State;

    fn start(&self) -> State {
        State { reach: SmallVec::from_elem(0, self.width), failed: 0, owed: SmallVec::new() }
    }

    fn next(&self, step: &Step, state: &State) -> (Option<Next<State>>, Next<State>) {
        let mut down = state.clone();
        let (from, to, two_way) = match step.action {
            Action::Link { from, to, two_way } => (from, to, two_way),
            Action::Node(slot) | Action::Shared(slot) => {
                down.failed |= 1 << slot;
                return (Some(Next::State(state.clone())), Next::State(down));
            }
        };
        down.enter(step);
        let up = (down.failed & (1 << from | 1 << to) == 0).then(|| {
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
            if let Some(place) = place {
                renamed.reach[place as usize] = moved(row);
            }
        }
        renamed.failed = moved(state.failed);
        for path in &state.owed {
            renamed.owed.push(Path { source: moved(path.source), sink: moved(path.sink) });
        }
        renamed.owed.sort_unstable();
        renamed
    }

    fn words(&self, state: &State, names: &Names) -> Vec<String> {
        let set = |mask: u64| format!("{{{}}}", listed(mask, &names.nodes));
        let mut words = Vec::new();
        for path in &state.owed {
            words.push(match (path.source, path.sink) {
                (ANY, ANY) => continue,
                (source, ANY) => format!("a source reaches {}", set(source)),
                (ANY, sink) => format!("a sink is reached from {}", set(sink)),
                (source, sink) => format!("a path from {} to {} is needed", set(source), set(sink)),
            });
        }
        for (slot, &row) in state.reach.iter().enumerate() {
            if let Some(Some(name)) = names.nodes.get(slot)
                && row != 0
            {
                words.push(format!("{name} reaches {}", set(row)));
            }
        }
        words.extend(failures(state.failed, &names.nodes));
        words
    }
}
