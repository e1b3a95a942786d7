//! Measures of Markov chains, and the chain of a structure.

pub mod degradation;
pub mod generation;
pub mod in_time;
pub mod measures;
pub(crate) mod modules;
pub mod performability;
