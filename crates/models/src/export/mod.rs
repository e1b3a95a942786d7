//! Models written out as files: a model file, DOT, GraphML and Open-PSA.

mod graph_file;
pub mod model_file;
mod open_psa;
pub mod tree_file;
pub mod xml;
