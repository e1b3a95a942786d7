//! Exact and rounded numbers.

pub mod accuracy;
pub mod bracket;
mod decimal;
pub mod double;
pub mod dual;
pub mod floating;
pub mod grid;
pub mod public;
mod rational;
pub mod real;
pub mod residue;
pub mod tower;
pub(crate) mod value;

pub use decimal::{check_probability, exact_text, parse};
pub(crate) use rational::common_denominator;
pub use rational::{Bits, Integer, Natural, Rational, binomials, factorial, gcd, integer, lcm, ratio, remainder, sum};
