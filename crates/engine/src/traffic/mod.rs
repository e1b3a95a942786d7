//! Bandwidth and connectivity of multistage networks.

pub(crate) mod crossbar;
pub(crate) mod profile;
pub(crate) mod resubmission;
pub(crate) mod routes;
pub(crate) mod simulate;
pub(crate) mod subsystem;
