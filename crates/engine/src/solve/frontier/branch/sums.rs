//! A table from states to sums, which is given each state's hash.

use super::state::State;

pub(super) struct Sums<S, const BITS: usize, const WORDS: usize> {
    /// In the order of their arrival.
    pub entries: Vec<(State<BITS, WORDS>, S)>,
    /// Open-addressed places in `entries`. At most half are taken.
    places: Vec<u32>,
}

const EMPTY: u32 = u32::MAX;

impl<S: Default, const BITS: usize, const WORDS: usize> Sums<S, BITS, WORDS> {
    pub(super) fn with_capacity(states: usize) -> Self {
        Self { entries: Vec::with_capacity(states), places: vec![EMPTY; (3 * states + 2).next_power_of_two()] }
    }

    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        hash as usize & (self.places.len() - 1)
    }

    /// Reads the table from end to end, which brings it into the cache far sooner than reading here and there does.
    pub(super) fn warm(&self) {
        let places = self.places.iter().step_by(16).fold(0, |all, place| all ^ place);
        let entries = self.entries.iter().step_by(2).fold(0, |all, entry| all ^ entry.0.leader(1));
        std::hint::black_box((places, entries));
    }

    /// The place of a state, which gets an empty sum if it is new.
    #[inline(always)]
    pub(super) fn place(&mut self, state: &State<BITS, WORDS>, hash: u32) -> usize {
        let mut slot = self.home(hash);
        while let Some((known, _)) = self.entries.get(self.places[slot] as usize) {
            if known == state {
                return self.places[slot] as usize;
            }
            slot = self.home(slot as u32 + 1);
        }
        self.places[slot] = self.entries.len() as u32;
        self.entries.push((*state, S::default()));
        if 2 * self.entries.len() > self.places.len() {
            self.grow();
        }
        self.entries.len() - 1
    }

    #[cold]
    fn grow(&mut self) {
        self.places = vec![EMPTY; 4 * self.places.len()];
        for ((state, _), place) in self.entries.iter().zip(0..) {
            let mut slot = self.home(state.hash());
            while self.places[slot] != EMPTY {
                slot = self.home(slot as u32 + 1);
            }
            self.places[slot] = place;
        }
    }
}

impl<const BITS: usize, const WORDS: usize> Sums<(), BITS, WORDS> {
    pub(super) fn into_states(self) -> Vec<State<BITS, WORDS>> {
        self.entries.into_iter().map(|(state, ())| state).collect()
    }
}
