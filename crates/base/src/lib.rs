//! The lowest floors of symrel: errors, limits, and the mathematics that knows no reliability.
//!
//! Depend on `symrel`. The names in this crate are not a promise.

pub mod advice;
pub mod algebra;
pub mod error;
pub mod limits;
pub mod typeset;
