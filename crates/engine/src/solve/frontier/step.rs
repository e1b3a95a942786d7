//! One step of a sweep, which decides a link, a node or a shared component.

use super::core::Weight;

/// Frontier nodes, and undecided shared components, each have a slot: a bit in a mask.
pub(super) const SLOTS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Action {
    Link { from: u32, to: u32, two_way: bool },
    Node(u32),
    Shared(u32),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub(super) action: Action,
    pub(super) weight: Weight,
    /// Sources and sinks that enter before the step, and nodes that leave after it.
    pub(super) sources: u64,
    pub(super) sinks: u64,
    pub(super) leaving: u64,
    /// Whether any source enters later, and whether any sink does.
    pub(super) more_sources: bool,
    pub(super) more_sinks: bool,
    /// Nodes that still have a link to leave by, and to arrive by, after the step.
    pub(super) senders: u64,
    pub(super) receivers: u64,
    /// Shared components that the step needs, and those that no later step does.
    pub(super) needs: u64,
    pub(super) released: u64,
    /// Nodes on the frontier after the step.
    pub(super) width: u32,
    pub(super) twins: Twins,
}

impl Step {
    /// Whether no terminal enters later.
    #[inline(always)]
    pub(super) fn has_all_terminals(&self) -> bool {
        !self.more_sources && !self.more_sinks
    }

    /// All that decides where a state goes.
    pub(super) fn shape(&self) -> impl Eq + std::hash::Hash + use<> {
        let action = match self.action {
            Action::Link { from, to, two_way: true } => {
                Action::Link { from: from.min(to), to: from.max(to), two_way: true }
            }
            other => other,
        };
        let masks = [self.sources, self.sinks, self.leaving, self.senders, self.receivers, self.needs, self.released];
        (action, masks, self.more_sources, self.more_sinks, self.width, self.twins)
    }
}

/// The largest classes of twins, as masks of slots. All are empty where sorting would not pay.
pub(super) type Twins = [u64; 3];
