//! Sets an expression as mathematics: `expression` turns it into `atoms`, and `latex` writes those out.

pub mod atoms;
pub mod expression;
mod latex;
pub mod tex;
