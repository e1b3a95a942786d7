//! The states of a sweep between two cells: how they pass to other slots, and what they say in words.

use super::space::{Shared, Space};
use super::step::SLOTS;

/// Something for each slot of a node, and for each slot of a shared component.
#[derive(Clone)]
pub(super) struct Slots<T> {
    pub nodes: [T; SLOTS],
    pub shared: [T; SLOTS],
}

impl<T> Default for Slots<Option<T>> {
    fn default() -> Self {
        Self { nodes: std::array::from_fn(|_| None), shared: std::array::from_fn(|_| None) }
    }
}

impl<T> Slots<Option<T>> {
    /// Frees the slots of these masks.
    pub(super) fn release(&mut self, nodes: u64, shared: u64) {
        for slot in slots(nodes) {
            self.nodes[slot] = None;
        }
        for slot in slots(shared) {
            self.shared[slot] = None;
        }
    }
}

/// The slots in a mask.
#[inline]
pub(super) fn slots(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        slot
    })
}

/// A mask with each slot moved to its new place.
pub(super) fn moved(mask: u64, places: &[Option<u32>; SLOTS]) -> u64 {
    let mut moved = 0;
    for slot in slots(mask) {
        if let Some(place) = places[slot] {
            moved |= 1 << place;
        }
    }
    moved
}

/// The names of a mask's slots, in natural order.
pub(super) fn listed(mask: u64, names: &[Option<String>; SLOTS]) -> String {
    let mut names: Vec<&str> = slots(mask).filter_map(|slot| names[slot].as_deref()).collect();
    names.sort_by(|a, b| crate::algebra::symbolic::name::natural(a, b));
    names.join(", ")
}

/// The words for those of a mask that have failed, if there are any.
pub(super) fn failures(mask: u64, names: &[Option<String>; SLOTS]) -> Option<String> {
    (mask != 0).then(|| format!("{} down", listed(mask, names)))
}

/// How the words of a state name what is in its slots.
pub(super) struct Names {
    pub nodes: [Option<String>; SLOTS],
    pub shared: [Option<String>; SLOTS],
    /// What follows a block that holds a terminal.
    pub mark: &'static str,
}

pub(super) trait Boundary: Space {
    /// The same state, with each slot in use moved to its new place.
    fn renamed(&self, state: &Self::State, places: &Slots<Option<u32>>) -> Self::State;
    /// What the state says, in clauses.
    fn words(&self, state: &Self::State, names: &Names) -> Vec<String>;
}

impl<B: Boundary> Boundary for Shared<B> {
    fn renamed(&self, (inner, failed): &Self::State, places: &Slots<Option<u32>>) -> Self::State {
        (self.0.renamed(inner, places), moved(*failed, &places.shared))
    }

    fn words(&self, (inner, failed): &Self::State, names: &Names) -> Vec<String> {
        let mut words = self.0.words(inner, names);
        words.extend(failures(*failed, &names.shared));
        words
    }
}
