//! Where a state keeps what it knows of each node, and how many bits that takes.

use std::ops::Range;

use super::state::{COUNTS, FLAG_BITS, Packed, STATUS_BITS, State};
use super::ties::Ties;
use crate::error::{Error, Result};
use crate::model::assembly::Assembly;
use crate::model::crew::CrewOrder;
use crate::model::gates::Gate;

/// What the slot of an input's holder says, where it names no gate. One that is gone has failed, or is held by a gate
/// that no longer matters.
pub(super) const FREE: u32 = 0;
pub(super) const GONE: u32 = 1;
pub(super) const FIRST_CLAIMANT: u32 = 2;

/// What the slot of a dependency says: nothing has come of its trigger's failure yet, the draw has spared its event, the
/// event stays down for as long as the trigger does, or it is the next to be drawn.
pub(super) const IDLE: u32 = 0;
pub(super) const SPARED: u32 = 1;
pub(super) const STRUCK: u32 = 2;
pub(super) const CHOSEN: u32 = 3;

/// The slots that a node has beside its word. They follow one another.
#[derive(Clone, Default)]
pub(super) struct Slots {
    all: Range<usize>,
    /// The spare gate that has taken it, if it is the input of one.
    pub holder: usize,
    /// Its place in the queue of its crew, if that keeps one.
    pub rank: usize,
    /// The first of the marks by which a priority gate remembers the order of failures.
    pub marks: usize,
}

pub(super) struct Layout {
    pub slots: Vec<Slots>,
    /// The slot of each dependency that is no common cause.
    pub of_dependency: Vec<Option<usize>>,
    /// The bits that each slot takes in a stable state.
    widths: Vec<u32>,
}

fn bits(greatest: usize) -> u32 {
    usize::BITS - greatest.leading_zeros()
}

impl Layout {
    pub(super) fn new(assembly: &Assembly, ties: &[Ties]) -> Result<Self> {
        let mut layout =
            Self { slots: Vec::new(), of_dependency: vec![None; assembly.dependencies.len()], widths: Vec::new() };
        for (index, node) in assembly.nodes.iter().enumerate() {
            let counts = assembly.behaviour_at(index).map_or(1, |own| own.counts());
            if counts > COUNTS {
                return Err(Error::limit(format!("a chain inside another can have up to {COUNTS} states")));
            }
            let has_flags = node.is_spare() || !ties[index].spare_gates_above.is_empty();
            layout.widths.push(if has_flags || counts > 1 { FLAG_BITS + bits(counts - 1) } else { STATUS_BITS });
        }
        for (node, ties) in assembly.nodes.iter().zip(ties) {
            let first = layout.widths.len();
            let mut slots = Slots::default();
            if !ties.claimants.is_empty() {
                slots.holder = layout.add(ties.claimants.len() + 1);
            }
            let crew = node.component().and_then(|part| assembly.parts[part].crew.as_ref());
            if crew.is_some_and(|own| own.crew.order != CrewOrder::Shared) {
                slots.rank = layout.add(assembly.parts.len());
            }
            slots.marks = layout.widths.len();
            let marks = match node.gate {
                Gate::PriorityAnd => node.inputs.len() - 1,
                Gate::PriorityOr => 1,
                _ => 0,
            };
            for _ in 0..marks {
                layout.add(1);
            }
            for &dependency in &ties.dependencies {
                if !assembly.dependencies[dependency].is_simultaneous {
                    layout.of_dependency[dependency] = Some(layout.add(2));
                }
            }
            layout.slots.push(Slots { all: first..layout.widths.len(), ..slots });
        }
        Ok(layout)
    }

    /// A new slot, for numbers up to this one.
    fn add(&mut self, greatest: usize) -> usize {
        self.widths.push(bits(greatest));
        self.widths.len() - 1
    }

    pub(super) fn zeros(&self) -> State {
        State(smallvec::smallvec![0; self.widths.len()])
    }

    pub(super) fn slots_of(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::once(node).chain(self.slots[node].all.clone())
    }

    /// No slot is split between two words.
    pub(super) fn pack(&self, state: &State) -> Packed {
        let (mut packed, mut word, mut used) = (Packed::new(), 0, 0);
        for (&value, &width) in state.0.iter().zip(&self.widths) {
            if used + width > u64::BITS {
                packed.push(word);
                (word, used) = (0, 0);
            }
            word |= u64::from(value) << used;
            used += width;
        }
        packed.push(word);
        packed
    }

    pub(super) fn unpack(&self, packed: &[u64]) -> State {
        let (mut state, mut word, mut used) = (self.zeros(), 0, 0);
        for (value, &width) in state.0.iter_mut().zip(&self.widths) {
            if used + width > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            *value = (packed[word] >> used & ((1 << width) - 1)) as u32;
            used += width;
        }
        state
    }
}
