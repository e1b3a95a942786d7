//! The transition system of parts with state. The generators of Markov chains and the simulator all run it.
//!
//! Its rules are spares, priority gates, dependent failures, restrictions on order, common causes, repair and crews.
//! Time passes in a *stable* state, in which some *activities* go on, such as wear and
//! repair. One of them ends, and all that follows in the same instant is worked out by
//! [`advance`](TransitionSystem::advance), up to the next draw or choice. The caller takes each branch, or one of them,
//! and advances again until the state is stable.
//!
//! Where nothing is repaired, the meaning of the gates is that of the model checker Storm.
//!
//! S. Junges, D. Guck, J.-P. Katoen and M. Stoelinga, "Uncovering dynamic fault trees", DSN 2016.

mod activities;
mod draws;
mod forget;
mod gates;
mod instant;
mod layout;
mod names;
mod queues;
mod spares;
mod state;
mod system;
mod ties;
mod twins;
mod zones;

pub(crate) use activities::{Activity, Event, Pace};
pub(crate) use state::{Next, Packed, State, Status, Tie};
pub(crate) use system::TransitionSystem;
