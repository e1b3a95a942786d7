//! Numeric methods that return their error: roots, integrals and sampled means.

pub(crate) mod confidence;
pub(crate) mod crossing;
pub(crate) mod incomplete_gamma;
pub(crate) mod quadrature;
pub(crate) mod sampling;
