//! The state of a piece with one-way links: which boundary nodes reach which, and what is owed to the sinks inside.

use std::hash::Hash;

use num_traits::PrimInt;
use smallvec::SmallVec;

/// A set of slots, with a bit for each.
pub(super) trait Mask: PrimInt + Hash + Default {
    fn of(slots: &[u16]) -> Self {
        slots.iter().fold(Self::zero(), |mask, &slot| mask | Self::one() << slot.into())
    }

    #[inline(always)]
    fn meets(self, other: Self) -> bool {
        !(self & other).is_zero()
    }

    #[inline(always)]
    fn slots(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let slot = (!self.is_zero()).then(|| self.trailing_zeros() as usize)?;
            self = self & (self - Self::one());
            Some(slot)
        })
    }
}

impl<M: PrimInt + Hash + Default> Mask for M {}

/// A node's *feeders* are the boundary nodes from which the piece's own links lead to it. Once the source reaches a
/// node, nothing else matters of it, so equal prospects give equal states.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State<M, const SLOTS: usize> {
    /// The boundary nodes that the source reaches.
    pub reached: M,
    /// The feeders of each other boundary node, itself included.
    feeders: [M; SLOTS],
    /// The feeders of the sinks that have left the boundary and are not yet reached, in ascending order. One node of
    /// each set must be reached. A set is left out if it holds another, or a sink, which must be reached anyway.
    owed: SmallVec<[M; 4]>,
}

impl<M: Mask, const SLOTS: usize> State<M, SLOTS> {
    /// These nodes with no link between them. `source` is one of them, or none.
    pub(super) fn apart(nodes: M, source: M) -> Self {
        let mut feeders = [M::zero(); SLOTS];
        for slot in (nodes & !source).slots() {
            feeders[slot] = M::one() << slot;
        }
        Self { reached: source, feeders, owed: SmallVec::new() }
    }

    /// The feeders of any of these nodes. `None` if the source reaches one of them.
    #[inline(always)]
    pub(super) fn feeders_of(&self, nodes: M) -> Option<M> {
        (!nodes.meets(self.reached)).then(|| nodes.slots().fold(M::zero(), |all, slot| all | self.feeders[slot]))
    }

    /// Gives more feeders to all that the node in this slot feeds.
    #[inline(always)]
    fn feed(&mut self, slot: u16, more: M) {
        let node = M::of(&[slot]);
        for feeders in &mut self.feeders {
            *feeders = *feeders | if feeders.meets(node) { more } else { M::zero() };
        }
    }

    /// Marks all that a reached node feeds as reached, and brings the debts up to date.
    #[inline(always)]
    fn spread(&mut self) {
        let before = self.reached;
        for (slot, feeders) in self.feeders.iter_mut().enumerate() {
            let is_reached = feeders.meets(before);
            self.reached = self.reached | if is_reached { M::one() << slot } else { M::zero() };
            *feeders = if is_reached { M::zero() } else { *feeders };
        }
        if !self.owed.is_empty() {
            self.owed = self.owed.iter().filter_map(|&nodes| self.feeders_of(nodes)).collect();
        }
    }

    /// Adds a one-way link.
    pub(super) fn connect(&mut self, from: u16, to: u16) {
        let tail = M::of(&[from]);
        self.feed(to, self.feeders_of(tail).unwrap_or(tail));
        self.spread();
    }

    /// Whether a two-way link between these nodes would change nothing.
    pub(super) fn are_joined(&self, a: u16, b: u16) -> bool {
        self.feeders[usize::from(a)] == self.feeders[usize::from(b)]
    }

    /// The state of two pieces on the nodes of both. A path changes between them only at `shared` nodes, so Warshall's
    /// closure needs no other pivots.
    #[inline(always)]
    pub(super) fn with(&self, other: &Self, shared: &[u16]) -> Self {
        let mut both = Self {
            reached: self.reached | other.reached,
            feeders: std::array::from_fn(|slot| self.feeders[slot] | other.feeders[slot]),
            owed: SmallVec::from_slice(&self.owed),
        };
        both.owed.extend_from_slice(&other.owed);
        for &pivot in shared {
            both.feed(pivot, both.feeders[usize::from(pivot)]);
        }
        both.spread();
        both
    }

    /// Forgets all nodes but those of `boundary`. `None` if that cuts off one of the `sinks` for good.
    #[inline(always)]
    pub(super) fn narrowed(mut self, boundary: M, sinks: M) -> Option<Self> {
        for slot in (sinks & !boundary & !self.reached).slots() {
            self.owed.push(self.feeders[slot]);
        }
        if self.owed.iter().any(|nodes| !nodes.meets(boundary)) {
            return None;
        }
        for nodes in &mut self.owed {
            *nodes = *nodes & boundary;
        }
        self.tidy(sinks);
        self.reached = self.reached & boundary;
        for (slot, feeders) in self.feeders.iter_mut().enumerate() {
            *feeders = if boundary.meets(M::one() << slot) { *feeders & boundary } else { M::zero() };
        }
        Some(self)
    }

    /// Drops the debts that these sinks, or other debts, imply.
    #[inline(always)]
    pub fn tidy(&mut self, sinks: M) {
        self.owed.retain(|nodes| !nodes.meets(sinks));
        if self.owed.len() > 1 {
            // A set sorts after its subsets.
            self.owed.sort_unstable();
            for nodes in std::mem::take(&mut self.owed) {
                if self.owed.iter().all(|kept| kept.meets(!nodes)) {
                    self.owed.push(nodes);
                }
            }
        }
    }

    /// Whether the source reaches these sinks on the boundary, and all sinks inside.
    pub(super) fn supplies(&self, sinks: M) -> bool {
        self.owed.is_empty() && !sinks.meets(!self.reached)
    }
}
