//! What all readers of text share.

pub(crate) mod cell;
pub(crate) mod decode;
pub(crate) mod label;
pub(crate) mod nesting;
pub(crate) mod python;
pub(crate) mod words;
pub(crate) mod xml;
