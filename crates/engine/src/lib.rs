//! The engine of symrel: the solvers of structures, of Markov chains and of traffic, and the measures that use them.
//!
//! Depend on `symrel`. The names in this crate are not a promise.

use symrel_base::{advice, algebra, error, limits};
use symrel_models::{catalog, model};

mod durations;
pub mod markov;
pub mod measure;
mod simulator;
pub mod solve;
pub mod traffic;
mod transitions;
