//! The small formats that list nodes and links line by line. They share one builder.

pub(super) mod adjacency;
mod builder;
pub(super) mod dimacs;
pub(super) mod matrix_market;
pub(super) mod pajek;
pub(super) mod tgf;
