//! The state of a piece: which of its boundary nodes its own links join, and which blocks hold a terminal.

/// Each slot holds the lowest slot of its block, so a partition has one form, and a free slot holds itself. A slot is a
/// field of `BITS` bits, and word arithmetic changes all fields at once. A field's highest bit marks a block that holds
/// a terminal. Four bits leave no room for that, and serve where all nodes are terminals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct State<const BITS: usize, const WORDS: usize>([u64; WORDS]);

impl<const BITS: usize, const WORDS: usize> State<BITS, WORDS> {
    const FIELDS: usize = 64 / BITS;
    pub(super) const SLOTS: usize = Self::FIELDS * WORDS;
    const FIELD: u64 = (1 << BITS) - 1;
    pub(super) const HAS_MARKS: bool = BITS > 4;
    const MARK: u64 = if Self::HAS_MARKS { 1 << (BITS - 1) } else { 0 };
    /// The lowest bit of each field, and all its bits but the highest.
    const ONES: u64 = u64::MAX / Self::FIELD;
    const LOWS: u64 = Self::ONES * (Self::FIELD >> 1);

    /// No two nodes are joined.
    pub(super) const APART: Self = {
        let (mut words, mut slot) = ([0; WORDS], 0);
        while slot < Self::SLOTS {
            words[slot / Self::FIELDS] |= (slot as u64) << (slot % Self::FIELDS * BITS);
            slot += 1;
        }
        Self(words)
    };

    #[inline(always)]
    pub(super) fn hash(&self) -> u32 {
        let mixed = |hash: u64, word: &u64| ((hash ^ hash >> 32) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed(self.0.iter().fold(0, mixed), &0) >> 32) as u32
    }

    #[inline(always)]
    fn label(&self, slot: u16) -> u64 {
        let index = slot as usize / Self::FIELDS;
        // A short state stays in registers only if no address depends on the slot.
        let word = if WORDS > 2 {
            self.0[index]
        } else if index == 0 {
            self.0[0]
        } else {
            self.0[WORDS - 1]
        };
        word >> (slot as usize % Self::FIELDS * BITS) & Self::FIELD
    }

    /// All bits of each field that is zero.
    #[inline(always)]
    fn zeros(word: u64) -> u64 {
        let highest = !(((word & Self::LOWS) + Self::LOWS) | word | Self::LOWS);
        highest | (highest - (highest >> (BITS - 1)))
    }

    #[inline(always)]
    fn replace(&mut self, old: u64, new: u64) {
        let (old, change) = (old * Self::ONES, (old ^ new) * Self::ONES);
        for word in &mut self.0 {
            *word ^= Self::zeros(*word ^ old) & change;
        }
    }

    /// The lowest slot of the block.
    #[inline(always)]
    pub(super) fn leader(&self, slot: u16) -> u16 {
        (self.label(slot) & !Self::MARK) as u16
    }

    #[inline(always)]
    pub(super) fn is_marked(&self, slot: u16) -> bool {
        self.label(slot) & Self::MARK == Self::MARK
    }

    /// Whether just one block is marked. `slots` are those in use.
    #[inline(always)]
    pub(super) fn has_one_marked_block(&self, slots: usize) -> bool {
        let leaders = |(word, own): (&u64, u64)| Self::zeros(word ^ own ^ (Self::MARK * Self::ONES)).count_ones();
        let count = self.0.iter().zip(Self::APART.0).map(leaders).sum::<u32>() as usize / BITS;
        count == 1 + if Self::MARK == 0 { Self::SLOTS - slots } else { 0 }
    }

    /// Joins two blocks, and marks the result if either was marked or `mark` is set.
    #[inline(always)]
    pub(super) fn unite(&mut self, a: u16, b: u16, mark: bool) {
        let (a, b) = (self.label(a), self.label(b));
        let (low, high) = if a & !Self::MARK < b & !Self::MARK { (a, b) } else { (b, a) };
        let new = low | (high | if mark { Self::MARK } else { 0 }) & Self::MARK;
        // In a short state, a change of nothing costs less than a branch.
        if Self::HAS_MARKS && (WORDS <= 2 || low != new) {
            self.replace(low, new);
        }
        if WORDS <= 2 || high != new {
            self.replace(high, new);
        }
    }

    /// Frees a slot. Returns whether it was the last of a marked block.
    #[inline(always)]
    pub(super) fn forget(&mut self, slot: u16) -> bool {
        let label = self.label(slot);
        let own: [u64; WORDS] = Self::APART.0.map(|word| Self::zeros(word ^ (u64::from(slot) * Self::ONES)));
        let others: [u64; WORDS] =
            std::array::from_fn(|index| Self::zeros(self.0[index] ^ (label * Self::ONES)) & !own[index]);
        let lowest = |next: u64, (index, others): (usize, &u64)| match others {
            0 => next,
            _ => (index * Self::FIELDS + others.trailing_zeros() as usize / BITS) as u64,
        };
        let new = others.iter().enumerate().rev().fold(0, lowest) | label & Self::MARK;
        let [renamed, freed] = [new, slot.into()].map(|to| (label ^ to) * Self::ONES);
        for index in 0..WORDS {
            self.0[index] ^= others[index] & renamed | own[index] & freed;
        }
        others.iter().all(|&word| word == 0) && label & Self::MARK == Self::MARK
    }

    /// The blocks of two states that have no slot in common.
    #[inline(always)]
    pub(super) fn beside(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] ^ other.0[index] ^ Self::APART.0[index]))
    }
}
