//! What users ask: formulas, numbers, lifetimes, importance, comparison, bandwidth, performability.

pub(crate) mod availability;
pub(crate) mod bandwidth;
pub(crate) mod bounds;
pub(crate) mod chains;
pub(crate) mod check;
pub(crate) mod compare;
pub(crate) mod counts;
mod curve;
pub(crate) mod cuts;
pub(crate) mod degradation;
pub(crate) mod evaluate;
pub(crate) mod fault_states;
pub(crate) mod first_failure;
pub(crate) mod formula;
mod generation;
pub(crate) mod importance;
mod integral;
pub(crate) mod mttf;
pub(crate) mod mttf_bounds;
pub(crate) mod performability;
pub(crate) mod sensitivity;
pub(crate) mod sets;
pub(crate) mod simulate;
pub(crate) mod stable;
pub(crate) mod system;
mod timeline;
pub(crate) mod workload;
