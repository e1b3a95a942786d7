//! The factor by which a sequence of probabilities shrinks in the limit: the greatest root of its recurrence.
//!
//! The terms are not negative, so no root is greater in size than the greatest real one (Pringsheim). A number then
//! lies above that root exactly if all derivatives of the characteristic polynomial are positive there. Bisection by
//! that test is done in exact integers, and each step costs the square of the order.

use num_traits::Signed;

use crate::algebra::symbolic::univariate::shift_by_one;
use crate::algebra::{Bits, Integer, Rational, number};
use crate::error::Result;
use crate::limits::Limits;

/// The bits to which the root is found, from both 0 and 1.
const BITS: u64 = 64;

/// The greatest root for the coefficients c₁ … c_d, and whether it is exact. It must lie in [0, 1].
pub fn greatest_root(coefficients: &[Rational], limits: &Limits) -> Result<(Rational, bool)> {
    let scale = number::common_denominator(coefficients);
    let whole = coefficients.iter().rev().map(|c| -c.numerator() * (&scale / c.denominator()));
    let characteristic: Vec<Integer> = whole.chain([scale.clone()]).collect();
    // The Taylor coefficients at top/2^depth, each times a positive number.
    let taylor = |top: &Integer, depth: usize| {
        let (mut power, mut scaled) = (Integer::ONE, Vec::<Integer>::new());
        for (k, c) in characteristic.iter().enumerate() {
            scaled.push((c * &power) << (depth * (coefficients.len() - k)));
            power *= top;
        }
        shift_by_one(&mut scaled);
        scaled
    };
    if coefficients.is_empty() {
        return Ok((Rational::ZERO, true));
    }
    if characteristic.iter().sum::<Integer>().is_zero() {
        return Ok((Rational::ONE, true));
    }
    // The root lies between start/2^depth and one step more.
    let (mut start, mut depth) = (Integer::ZERO, 0usize);
    while start.bits() < BITS || ((Integer::ONE << depth) - &start).bits() < BITS {
        limits.check_time()?;
        let middle: Integer = &start * 2 + 1;
        depth += 1;
        let there = taylor(&middle, depth);
        let is_below = there.iter().any(Signed::is_negative);
        if !is_below && there[0].is_zero() {
            return Ok((number::ratio(middle, Integer::ONE << depth), true));
        }
        start = if is_below { middle } else { middle - 1 };
    }
    Ok((number::ratio(start, Integer::ONE << depth), false))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Real;

    #[test]
    fn finds_simple_and_double_roots() {
        let root = |coefficients: [&str; 2]| {
            let (root, is_exact) =
                greatest_root(&coefficients.map(|c| c.parse().unwrap()), &Limits::default()).unwrap();
            (Real::from_rational(&root).with_digits(15), is_exact)
        };
        // (1 + √5)/4, then 9/10 twice, then 3/4 beside −3/4.
        assert_eq!(root(["1/2", "1/4"]), ("0.809016994374947".to_owned(), false));
        assert_eq!(root(["9/5", "-81/100"]), ("0.9".to_owned(), false));
        assert_eq!(root(["0", "9/16"]), ("0.75".to_owned(), true));
    }
}
