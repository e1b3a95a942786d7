//! Measures of a structure, whose components are up or down independently.

pub mod bounds;
pub(crate) mod capped;
pub(crate) mod components;
pub mod counts;
pub mod cuts;
pub mod event_sets;
pub mod importance;
pub mod importance_bounds;
pub(crate) mod likely_cuts;
pub mod modular;
pub mod sets;
pub mod supply;
