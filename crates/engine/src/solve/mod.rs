//! When is the system up? Minimal sets, exact solvers that write the answer as a circuit, and approximations.

pub(crate) mod approximate;
pub mod bdd;
pub(crate) mod cost;
mod factoring;
pub(crate) mod frontier;
mod minimize;
mod rank;
pub(crate) mod rare;
pub mod sdp;
pub mod sets;
pub mod solution;
pub(crate) mod solver;
mod units;
