//! Lives and repairs of any law, in double precision: one such time, and the sum of those of spares.

mod convolution;
mod random_time;
mod table;

pub(crate) use convolution::Convolution;
pub(crate) use random_time::RandomTime;
