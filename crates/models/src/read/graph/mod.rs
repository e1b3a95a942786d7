//! Graphs in the formats that have a grammar.

pub(crate) mod dot;
pub(crate) mod gml;
pub(crate) mod graphml;
pub(crate) mod node_link;
pub(crate) mod sndlib;
