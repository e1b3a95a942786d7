//! A state of a transition system, and what can follow from one in the same instant.

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// It no longer matters.
    Forgotten,
    Failed,
    Up,
    /// It can never fail any more.
    Safe,
}

/// Numbers in *slots*. Each node has a word in the slot of its own number, and the layout places all others.
///
/// A word holds the node's status, its flags and a count. That is the stage which its life or its repair has reached,
/// or the state of its chain.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct State(pub SmallVec<[u32; 24]>);

/// A stable state in as few bits as its slots need.
pub(crate) type Packed = SmallVec<[u64; 2]>;

/// What a word can say beside the status.
#[derive(Clone, Copy)]
#[repr(u32)]
pub(super) enum Flag {
    /// It lies in a spare that does not run.
    Waiting = 1 << 2,
    /// A spare gate has put it on duty.
    OnDuty = 1 << 3,
    /// It is down whatever its inputs are, since its switch has failed or it did not start.
    Stuck = 1 << 4,
    // No stable state has the flags that follow.
    /// Chance has yet to decide how it is at the start.
    Undrawn = 1 << 27,
    /// The restrictions have yet to allow its failure.
    JustFailed = 1 << 28,
    /// It has just come up, or been given back by a gate, so that a gate can take it with no risk.
    JustFreed = 1 << 29,
    /// Chance has yet to decide whether it starts.
    Starting = 1 << 30,
    /// Of the spare gates that want one spare, this one takes the next.
    GoesNext = 1 << 31,
}

pub(super) const STATUS_BITS: u32 = 2;
/// The bits below the count.
pub(super) const FLAG_BITS: u32 = 5;
pub(super) const COUNTS: usize = 1 << (27 - FLAG_BITS);
const STATUS: u32 = (1 << STATUS_BITS) - 1;
const COUNT: u32 = (COUNTS as u32 - 1) << FLAG_BITS;

impl State {
    pub(crate) fn status(&self, node: usize) -> Status {
        match self.0[node] & STATUS {
            0 => Status::Forgotten,
            1 => Status::Failed,
            2 => Status::Up,
            _ => Status::Safe,
        }
    }

    pub(crate) fn has_failed(&self, node: usize) -> bool {
        self.status(node) == Status::Failed
    }

    pub(crate) fn set(&mut self, node: usize, status: Status) {
        self.0[node] = self.0[node] & !STATUS | status as u32;
    }

    pub(super) fn is(&self, node: usize, flag: Flag) -> bool {
        self.0[node] & flag as u32 != 0
    }

    pub(super) fn mark(&mut self, node: usize, flag: Flag) {
        self.0[node] |= flag as u32;
    }

    pub(super) fn clear(&mut self, node: usize, flag: Flag) {
        self.0[node] &= !(flag as u32);
    }

    pub(super) fn count(&self, node: usize) -> usize {
        ((self.0[node] & COUNT) >> FLAG_BITS) as usize
    }

    pub(super) fn set_count(&mut self, node: usize, count: usize) {
        self.0[node] = self.0[node] & !COUNT | (count as u32) << FLAG_BITS;
    }
}

/// One outcome of a draw.
pub(crate) struct Branch {
    pub state: State,
    /// The place of its chance in the system's `chances`.
    pub chance: usize,
}

/// What happens in one instant, in an order that no rule settles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    /// Dependent failures that are due at once.
    Dependents,
    /// Gates that claim one spare at once.
    Claims,
    /// Parts that join the queue of one crew at once.
    Arrivals,
}

/// Where the rules have stopped.
pub(crate) enum Next {
    /// Time passes.
    Stable,
    /// A restriction forbids the failure that began this instant, which therefore does not happen.
    Forbidden,
    /// Chance decides.
    Draw(Vec<Branch>),
    /// Any of these may come next.
    Choice(Tie, Vec<State>),
}
