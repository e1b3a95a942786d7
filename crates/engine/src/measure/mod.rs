//! What users ask: formulas, numbers, lifetimes, importance, comparison, bandwidth, performability.

pub mod availability;
pub mod chain;
pub mod family;
pub mod mttf;
pub mod reliability;
pub mod resolve;
pub mod safety;
pub mod sensitivity;
pub mod simulated;
pub mod structure;
pub mod system;
pub mod traffic;
