//! Numeric methods that return their error: roots, integrals and sampled means.

pub mod confidence;
pub mod crossing;
pub mod incomplete_gamma;
pub mod quadrature;
pub mod sampling;
