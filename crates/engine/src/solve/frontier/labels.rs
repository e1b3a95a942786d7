//! How a partition of the frontier is stored. Each slot holds the lowest slot of its block, so a
//! partition has one form, and a free slot holds itself. Each slot has two flags besides.

use std::hash::Hash;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr};

#[derive(Clone, Copy)]
pub(super) enum Flag {
    /// On a block's lowest slot: the block holds a terminal.
    Marked,
    /// The node has failed.
    Failed,
}

pub(super) trait Labels: Sync {
    type State: Copy + Eq + Hash + Send + Sync;
    fn start(&self) -> Self::State;
    fn get(&self, state: &Self::State, slot: u32) -> u32;
    /// Gives the slot its own label, in place of `label`.
    fn detach(&self, state: &mut Self::State, slot: u32, label: u32);
    fn replace(&self, state: &mut Self::State, old: u32, new: u32);
    /// The lowest other slot in the block that `leader` leads.
    fn next_leader(&self, state: &Self::State, leader: u32) -> Option<u32>;
    fn flags(&self, state: &Self::State, flag: Flag) -> u64;
    fn toggle(&self, state: &mut Self::State, flag: Flag, slots: u64);
}

pub(super) trait Word:
    Copy
    + Eq
    + Hash
    + Send
    + Sync
    + From<u64>
    + Not<Output = Self>
    + Add<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    const BITS: u32;
    fn low(self) -> u64;
    fn trailing_zeros(self) -> u32;
}

macro_rules! word {
    ($word:ty) => {
        impl Word for $word {
            const BITS: u32 = <$word>::BITS;
            fn low(self) -> u64 {
                self as u64
            }
            fn trailing_zeros(self) -> u32 {
                self.trailing_zeros()
            }
        }
    };
}
word!(u64);
word!(u128);

/// Fields of `FIELD` bits in one machine word, changed all at once by word arithmetic.
pub(super) struct Packed<W, const FIELD: u32> {
    slots: u32,
    /// The lowest bit of each field, and all its bits but the highest.
    ones: W,
    lows: W,
}

impl<W: Word, const FIELD: u32> Packed<W, FIELD> {
    /// `None` if so many slots, each with the first so many of the flags, do not fit.
    pub(super) fn new(slots: usize, flags: u32) -> Option<Self> {
        let slots =
            u32::try_from(slots).ok().filter(|&slots| slots <= 1 << FIELD && slots * (FIELD + flags) <= W::BITS)?;
        let ones = (0..slots).fold(W::from(0), |ones, slot| ones | W::from(1) << (slot * FIELD));
        Some(Self { slots, ones, lows: ones * W::from((1 << (FIELD - 1)) - 1) })
    }

    /// The lowest bit of each field that holds `label`.
    #[inline(always)]
    fn holding(&self, state: W, label: u32) -> W {
        let difference = state ^ (self.ones * W::from(label.into()));
        (!(((difference & self.lows) + self.lows) | difference) >> (FIELD - 1)) & self.ones
    }

    fn offset(&self, flag: Flag) -> u32 {
        self.slots * (FIELD + flag as u32)
    }
}

impl<W: Word, const FIELD: u32> Labels for Packed<W, FIELD> {
    type State = W;

    fn start(&self) -> W {
        (0..self.slots).fold(W::from(0), |state, slot| state | W::from(slot.into()) << (slot * FIELD))
    }

    #[inline(always)]
    fn get(&self, state: &W, slot: u32) -> u32 {
        (*state >> (slot * FIELD)).low() as u32 & ((1 << FIELD) - 1)
    }

    #[inline(always)]
    fn detach(&self, state: &mut W, slot: u32, label: u32) {
        *state = *state ^ W::from((label ^ slot).into()) << (slot * FIELD);
    }

    #[inline(always)]
    fn replace(&self, state: &mut W, old: u32, new: u32) {
        *state = *state ^ (self.holding(*state, old) * W::from((old ^ new).into()));
    }

    #[inline(always)]
    fn next_leader(&self, state: &W, leader: u32) -> Option<u32> {
        let others = self.holding(*state, leader) ^ W::from(1) << (leader * FIELD);
        (others != W::from(0)).then(|| others.trailing_zeros() / FIELD)
    }

    #[inline(always)]
    fn flags(&self, state: &W, flag: Flag) -> u64 {
        (*state >> self.offset(flag)).low() & ((1 << self.slots) - 1)
    }

    #[inline(always)]
    fn toggle(&self, state: &mut W, flag: Flag, slots: u64) {
        *state = *state ^ W::from(slots) << self.offset(flag);
    }
}

/// A byte for each of `N` slots, for frontiers too wide for a word.
pub(super) struct Bytes<const N: usize>;

impl<const N: usize> Labels for Bytes<N> {
    type State = ([u8; N], [u64; 2]);

    fn start(&self) -> Self::State {
        (std::array::from_fn(|slot| slot as u8), [0; 2])
    }

    fn get(&self, state: &Self::State, slot: u32) -> u32 {
        state.0[slot as usize].into()
    }

    fn detach(&self, state: &mut Self::State, slot: u32, _: u32) {
        state.0[slot as usize] = slot as u8;
    }

    fn replace(&self, state: &mut Self::State, old: u32, new: u32) {
        for label in &mut state.0 {
            *label = if *label == old as u8 { new as u8 } else { *label };
        }
    }

    fn next_leader(&self, state: &Self::State, leader: u32) -> Option<u32> {
        (leader + 1..N as u32).find(|&slot| self.get(state, slot) == leader)
    }

    fn flags(&self, state: &Self::State, flag: Flag) -> u64 {
        state.1[flag as usize]
    }

    fn toggle(&self, state: &mut Self::State, flag: Flag, slots: u64) {
        state.1[flag as usize] ^= slots;
    }
}
