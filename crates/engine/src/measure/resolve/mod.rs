//! Choosing: which structure or chain answers a question, and whether exactly or within bounds.

pub mod first_failure;
pub mod long_run;
pub mod reach;
