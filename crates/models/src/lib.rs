//! The models of symrel, with the built-in ones, the readers of files and their writers.
//!
//! Depend on `symrel`. The names in this crate are not a promise.

use symrel_base::{advice, algebra, error, limits};

pub mod catalog;
pub mod export;
pub mod model;
pub mod read;
