//! How the dynamic part of a gate graph behaves: spares, priority gates, dependent failures and restrictions on order.
//!
//! The meaning is that of the model checker Storm. `split` finds the independent modules that hold all of this,
//! `state` says how one of them moves, and `explore` turns it into a Markov chain.
//!
//! S. Junges, D. Guck, J.-P. Katoen and M. Stoelinga, "Uncovering dynamic fault trees", DSN 2016.

mod dominance;
pub(crate) mod explore;
mod layout;
pub(crate) mod split;
mod state;
mod turns;

/// Which order dependent failures take, where several are due at once and the order matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DependentOrder {
    /// The one in which the system fails soonest.
    Worst,
    /// The one in which it fails latest.
    Best,
}

impl std::fmt::Display for DependentOrder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Worst { "worst" } else { "best" })
    }
}
