//! Block diagrams and chains as typed values, for programs that build their models.

mod blocks;
mod chain;
pub(crate) mod life;
pub mod parts;

pub use blocks::{Block, Class};
pub use chain::MarkovChain;
