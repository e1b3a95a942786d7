//! Sets mathematics once for all formats: `expression` turns it into `atoms`, `lines` breaks
//! those to a column, and `display` aligns the lines.

pub(super) mod atoms;
pub(crate) mod display;
pub(super) mod expression;
pub(super) mod labels;
mod latex;
mod lines;

pub(crate) use atoms::{Atom, Math, Sign};
