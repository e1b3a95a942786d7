//! Markov chains as the model checkers PRISM and Storm export them.

pub(super) mod drn;
pub(super) mod explicit;
mod export;
mod reward_files;
