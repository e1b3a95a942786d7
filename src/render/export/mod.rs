//! Models written out as files: a model file, DOT, GraphML and Open-PSA.

mod graph_file;
pub(crate) mod model_file;
mod open_psa;
pub(crate) mod tree_file;
