//! Joins the states of two pieces, pair by pair.
//!
//! One state of a piece does the same to all states of the other. So those go through each operation in a batch, with
//! the widest vectors that the processor has.

use std::ops::Range;

use super::state::State;
use super::tree::Piece;

/// Pairs of states that go through a join together.
pub(super) const BATCH: usize = 128;

/// Which states of two parts are joined.
pub(super) struct Pairs<'a> {
    pub whole: &'a Piece,
    /// The part with more states, and the other, with its boundary.
    pub large: usize,
    pub small: usize,
    pub small_boundary: &'a [u16],
    /// For each state of the large part, how many of the first states of the small one. It never rises.
    pub partners: Vec<u32>,
    /// Whether a pair ends once the network is known to be up or down.
    pub settles: bool,
}

impl Pairs<'_> {
    pub(super) fn count(&self) -> usize {
        self.partners.iter().map(|&count| count as usize).sum()
    }

    /// Each batch among these states of the large part: its states, and the one state of the small part.
    pub(super) fn batches(
        &self,
        states: Range<usize>,
        partners: Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, usize)> {
        states.clone().step_by(BATCH).flat_map(move |start| {
            let counts = &self.partners[start..states.end.min(start + BATCH)];
            let batch = move |partner: usize| {
                (start..start + counts.partition_point(|&count| count as usize > partner), partner)
            };
            (partners.start..partners.end.min(counts[0] as usize)).map(batch)
        })
    }
}

/// Two slots whose blocks become one.
#[derive(Clone, Copy)]
struct Union {
    slots: [u16; 2],
    /// Whether that block holds a terminal.
    is_marked: bool,
}

/// The states of one piece, each as what it does to a state of the other: it brings its blocks on the nodes that
/// only it has, and unites some blocks at the nodes that both have.
pub(super) struct Addends<const BITS: usize, const WORDS: usize> {
    own: Vec<(State<BITS, WORDS>, Range<usize>)>,
    unions: Vec<Union>,
}

impl<const BITS: usize, const WORDS: usize> Addends<BITS, WORDS> {
    pub(super) fn new(states: &[State<BITS, WORDS>], pairs: &Pairs) -> Self {
        let (boundary, shared) = (pairs.small_boundary, &pairs.whole.shared);
        let mut addends = Self { own: Vec::with_capacity(states.len()), unions: Vec::new() };
        let mut member = vec![None; State::<BITS, WORDS>::SLOTS];
        for state in states {
            let (mut own, start) = (*state, addends.unions.len());
            for &slot in boundary {
                member[slot as usize] = None;
            }
            for &slot in boundary.iter().filter(|slot| !shared.contains(slot)) {
                member[state.leader(slot) as usize] = Some(slot);
            }
            for &slot in shared {
                own.forget(slot);
                match member[state.leader(slot) as usize].replace(slot) {
                    Some(other) => addends.unions.push(Union { slots: [slot, other], is_marked: false }),
                    // The terminal may lie further inside, where the other piece cannot know of it.
                    None if State::<BITS, WORDS>::HAS_MARKS && state.is_marked(slot) => {
                        addends.unions.push(Union { slots: [slot, slot], is_marked: true })
                    }
                    None => {}
                }
            }
            addends.own.push((own, start..addends.unions.len()));
        }
        addends
    }

    /// Writes the blocks on the boundaries of both parts, where one is in each of `states` and the other in its state
    /// of the index `partner`.
    #[inline(always)]
    pub fn add(&self, partner: usize, states: &[State<BITS, WORDS>], both: &mut Vec<State<BITS, WORDS>>) {
        let (own, unions) = &self.own[partner];
        both.clear();
        both.extend_from_slice(states);
        for state in &mut *both {
            *state = state.beside(own);
        }
        for &Union { slots: [a, b], is_marked } in &self.unions[unions.clone()] {
            for state in &mut *both {
                state.unite(a, b, is_marked);
            }
        }
    }
}

/// What has become of a pair.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Open,
    /// All terminals are joined.
    Up,
    /// Some terminal is cut off for good.
    Down,
}

pub(super) struct Batch<const BITS: usize, const WORDS: usize> {
    pub states: Vec<State<BITS, WORDS>>,
    pub hashes: [u32; BATCH],
    up: [bool; BATCH],
    down: [bool; BATCH],
    vectors: pulp::Arch,
}

impl<const BITS: usize, const WORDS: usize> Batch<BITS, WORDS> {
    pub(super) fn new() -> Self {
        let (hashes, flags) = ([0; BATCH], [false; BATCH]);
        Self { states: Vec::new(), hashes, up: flags, down: flags, vectors: pulp::Arch::new() }
    }

    /// Takes the states of the whole, where one part is in each of `states` and the other in the state `partner`.
    pub(super) fn fill(
        &mut self,
        pairs: &Pairs,
        addends: &Addends<BITS, WORDS>,
        partner: usize,
        states: &[State<BITS, WORDS>],
    ) {
        self.vectors.dispatch(Filling { batch: self, pairs, addends, partner, states });
    }

    #[inline(always)]
    pub(super) fn verdict(&self, lane: usize) -> Verdict {
        match (self.up[lane], self.down[lane]) {
            (true, _) => Verdict::Up,
            (_, true) => Verdict::Down,
            _ => Verdict::Open,
        }
    }
}

struct Filling<'a, const BITS: usize, const WORDS: usize> {
    batch: &'a mut Batch<BITS, WORDS>,
    pairs: &'a Pairs<'a>,
    addends: &'a Addends<BITS, WORDS>,
    partner: usize,
    states: &'a [State<BITS, WORDS>],
}

impl<const BITS: usize, const WORDS: usize> pulp::WithSimd for Filling<'_, BITS, WORDS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let (Batch { states, hashes, up, down, .. }, &Pairs { whole, settles, .. }) = (self.batch, self.pairs);
        self.addends.add(self.partner, self.states, states);
        if whole.has_all_terminals && settles {
            let slots = whole.boundary.len() + whole.leaving.len();
            for (up, state) in up.iter_mut().zip(&*states) {
                *up = state.has_one_marked_block(slots);
            }
        }
        *down = [false; BATCH];
        for &slot in &whole.leaving {
            for (down, state) in down.iter_mut().zip(&mut *states) {
                *down |= state.forget(slot) & settles;
            }
        }
        for (hash, state) in hashes.iter_mut().zip(&*states) {
            *hash = state.hash();
        }
    }
}
