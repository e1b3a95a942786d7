//! Lays out mathematics once for all formats: `lines` breaks it to a column, and `display` aligns the lines.

pub(crate) mod display;
pub(super) mod labels;
mod lines;
