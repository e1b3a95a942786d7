//! Graphs in the formats that have a grammar.

mod builder;
pub(crate) mod dot;
mod dot_lexer;
pub(crate) mod gml;
pub(crate) mod graphml;
pub(crate) mod node_link;
pub(crate) mod sndlib;
