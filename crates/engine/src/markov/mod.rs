//! Markov reward models: generation, lumping, closed forms, and numeric solutions.

pub(crate) mod acyclic;
pub(crate) mod brief;
mod chances;
pub(crate) mod closed;
mod components;
mod contraction;
mod determinants;
pub(crate) mod eliminate;
mod gauss_seidel;
pub(crate) mod generate;
pub(crate) mod generator;
pub(crate) mod long_run;
pub(crate) mod lump;
mod outcomes;
mod poisson;
pub(crate) mod retirement;
mod stationary;
pub(crate) mod symmetry;
pub mod transient;
mod weights;
pub(crate) mod work;
