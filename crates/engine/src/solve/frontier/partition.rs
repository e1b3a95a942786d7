//! The states of an undirected sweep: which frontier nodes are joined, and which blocks hold terminals.

use super::boundary::{Boundary, Names, Slots, failures, listed, moved, slots};
use super::labels::{Flag, Labels};
use super::space::{Next, Space};
use super::step::{Action, SLOTS, Step};

pub(super) struct Partition<L> {
    pub labels: L,
    /// Without marks, every node is a terminal.
    pub marks: bool,
    pub nodes_fail: bool,
}

impl<L: Labels> Partition<L> {
    /// Moves a block's mark, if it has one, to the slot `new`.
    #[inline(always)]
    fn relabel(&self, state: &mut L::State, old: u32, new: u32) {
        self.labels.replace(state, old, new);
        if self.marks {
            let marks = self.labels.flags(state, Flag::Marked);
            let moved = marks >> old & 1;
            self.labels.toggle(state, Flag::Marked, moved << old | (moved << new & !marks));
        }
    }

    /// Takes the finished nodes off the frontier. A block that loses its last node is closed for good.
    #[inline(always)]
    fn leave(&self, step: &Step, mut state: L::State) -> Next<L::State> {
        let mut leaving = step.leaving;
        if self.nodes_fail {
            let failed = self.labels.flags(&state, Flag::Failed);
            self.labels.toggle(&mut state, Flag::Failed, failed & leaving);
        }
        while leaving != 0 {
            let slot = leaving.trailing_zeros();
            leaving &= leaving - 1;
            let mut label = self.labels.get(&state, slot);
            if label == slot {
                match self.labels.next_leader(&state, slot) {
                    Some(next_leader) => label = next_leader,
                    None if self.marks && self.labels.flags(&state, Flag::Marked) >> slot & 1 == 0 => continue,
                    None if !self.marks && step.width == 0 && leaving == 0 => return Next::Up,
                    None => return Next::Down,
                }
                self.relabel(&mut state, slot, label);
            }
            self.labels.detach(&mut state, slot, label);
        }
        Next::State(if step.twins[0] == 0 {
            state
        } else {
            super::twins::sorted(&self.labels, self.marks, step, state)
        })
    }
}

impl<L: Labels> Space for Partition<L> {
    type State = L::State;

    fn start(&self) -> L::State {
        self.labels.start()
    }

    #[inline(always)]
    fn next(&self, step: &Step, &(mut state): &L::State) -> (Option<Next<L::State>>, Next<L::State>) {
        let (from, to) = match step.action {
            Action::Link { from, to, .. } => (from, to),
            Action::Node(slot) | Action::Shared(slot) => {
                let up = state;
                self.labels.toggle(&mut state, Flag::Failed, 1 << slot);
                return (Some(Next::State(up)), Next::State(state));
            }
        };
        if self.marks {
            self.labels.toggle(&mut state, Flag::Marked, step.sources | step.sinks);
        }
        let (a, b) = (self.labels.get(&state, from), self.labels.get(&state, to));
        let down = self.leave(step, state);
        if a == b || self.nodes_fail && self.labels.flags(&state, Flag::Failed) & (1 << from | 1 << to) != 0 {
            return (None, down);
        }
        self.relabel(&mut state, a.max(b), a.min(b));
        if self.marks && step.has_all_terminals() && self.labels.flags(&state, Flag::Marked).is_power_of_two() {
            return (Some(Next::Up), down);
        }
        (Some(self.leave(step, state)), down)
    }
}

impl<L: Labels> Partition<L> {
    /// The blocks among the slots that are in use, each as a mask, and whether it is marked.
    fn blocks<T>(&self, state: &L::State, used: &[Option<T>; SLOTS]) -> impl Iterator<Item = (u64, bool)> {
        let (mut blocks, marks) = ([0; SLOTS], self.labels.flags(state, Flag::Marked));
        for slot in (0..SLOTS).filter(|&slot| used[slot].is_some()) {
            blocks[self.labels.get(state, slot as u32) as usize] |= 1 << slot;
        }
        blocks.into_iter().filter(|&block| block != 0).map(move |block| (block, block & marks != 0))
    }
}

impl<L: Labels> Boundary for Partition<L> {
    fn renamed(&self, state: &L::State, places: &Slots<Option<u32>>) -> L::State {
        let mut renamed = self.labels.start();
        for (block, is_marked) in self.blocks(state, &places.nodes) {
            let block = moved(block, &places.nodes);
            let leader = block.trailing_zeros();
            for slot in slots(block) {
                self.labels.replace(&mut renamed, slot as u32, leader);
            }
            self.labels.toggle(&mut renamed, Flag::Marked, u64::from(is_marked) << leader);
        }
        self.labels.toggle(&mut renamed, Flag::Failed, moved(self.labels.flags(state, Flag::Failed), &places.nodes));
        renamed
    }

    fn words(&self, state: &L::State, names: &Names) -> Vec<String> {
        let failed = self.labels.flags(state, Flag::Failed);
        let mut blocks = Vec::new();
        for (block, is_marked) in self.blocks(state, &names.nodes) {
            if block & failed == 0 {
                blocks.push(format!("{{{}}}{}", listed(block, &names.nodes), if is_marked { names.mark } else { "" }));
            }
        }
        blocks.sort();
        let mut words = if blocks.is_empty() { Vec::new() } else { vec![blocks.join(" ")] };
        words.extend(failures(failed, &names.nodes));
        words
    }
}
