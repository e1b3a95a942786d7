//! One file for each command: its options, and the rows that it makes from the measures.

pub(super) mod availability;
pub(super) mod bandwidth;
pub(super) mod check;
mod closed;
pub(super) mod compare;
pub(super) mod derive;
pub(super) mod draw;
pub(super) mod eval;
mod family;
pub(super) mod formula;
pub(super) mod importance;
pub(super) mod info;
pub(super) mod mttf;
pub(super) mod per_node;
pub(super) mod performability;
pub(super) mod sdp;
pub(super) mod sensitivity;
mod series;
pub(super) mod sets;
pub(super) mod signature;
