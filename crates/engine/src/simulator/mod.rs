//! Discrete-event simulation of a transition system, under any laws of life and repair, and where failure is rare.
//!
//! A *history* follows the model's own laws. When one of its parts fails, an *excursion* begins, which lasts until no
//! more parts are down than before. A history takes no account of its own excursions. In their place it offers, for each
//! stretch of time and each part, the excursion that would begin if the part failed then. The weight of that offer is the
//! part's cumulative hazard over the stretch, which is the mean number of such failures, so the estimate is unbiased. A
//! fixed number of the offers are drawn, and each is followed from its forced failure. Those histories make offers in
//! turn, and so each *generation* has one more part down. That is splitting with a fixed effort, whose cost grows with the
//! number of failures that bring the system down, and not with how rare they are.
//!
//! Unlikely outcomes of a draw, such as a failure to start, are offered in the same way. The first repairs in an
//! excursion are drawn too long, with a weight that makes up for it, since a long repair is when most failures meet.
//!
//! Excursions that end at the level where they began are those of RESTART, which splits a history and forces nothing:
//! M. Villén-Altamirano and J. Villén-Altamirano, "The rare event simulation method RESTART: efficiency analysis and
//! guidelines for its application", Next Generation Internet, LNCS 5233, 2011.

mod guide;
mod history;
mod offers;
mod pilot;
mod plan;
mod plant;
mod splitting;
mod tally;

pub(crate) use plan::{Goal, Plan};
pub(crate) use plant::Plant;
pub(crate) use splitting::Splitting;
pub(crate) use tally::{Batches, Tally};
