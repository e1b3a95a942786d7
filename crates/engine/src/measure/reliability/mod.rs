//! R and Q, of a structure or a chain: numbers, formulas, series, estimates, checks and comparisons.

pub mod check;
pub mod compare;
pub mod evaluate;
pub mod formula;
pub mod points;
pub mod rare;
pub mod series;
pub mod simulate;
pub mod stable;
pub mod taylor;
