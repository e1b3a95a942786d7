//! Where a polynomial changes sign between 0 and 1, proved by Descartes' rule in exact integers.
//!
//! An interval is halved until the signs of the polynomial's coefficients, mapped to that interval, change once
//! or never. Each halving costs the square of the degree.
//!
//! G. E. Collins and A. G. Akritas, "Polynomial real root isolation using Descartes' rule of signs", SYMSAC 1976.

use std::cmp::Ordering;

use super::gcd::{Cofactors, cofactors};
use super::univariate::{counts_by_failures, shift_by_one};
use crate::algebra::number::Rational;
use crate::algebra::{Bits, Integer, Polynomial, Real, Value, number};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// Each bisection costs the square of the degree, in numbers that grow with it too.
const HIGHEST_DEGREE: usize = 6000;

/// The sign of a polynomial in one symbol just above 0, and the points in (0, 1) where it changes.
/// A root where the polynomial only touches zero is no change.
pub fn sign_changes(polynomial: &Polynomial, limits: &Limits) -> Result<(Ordering, Vec<Value>)> {
    let (common, rest) = polynomial.split_content();
    let first_sign = common.terms.first().map_or(Ordering::Equal, |(_, coefficient)| sign(coefficient));
    let dense = rest.dense().ok_or_else(|| Error::input("the polynomial has more than one symbol"))?;
    if dense.len() > HIGHEST_DEGREE {
        return Err(Error::limit(format!("roots are isolated up to degree {HIGHEST_DEGREE}")));
    }
    let simple = if variations(&dense) <= 1 { dense } else { odd_part(&rest)?.dense().unwrap_or_default() };
    let mut roots = Vec::new();
    // Each entry is the polynomial on (start, start + 1)/2^depth, moved to (0, 1).
    let mut pending = vec![(simple.clone(), Integer::ZERO, 0u32)];
    while let Some((part, start, depth)) = pending.pop() {
        limits.reserve(0)?;
        match variations(&part) {
            0 => {}
            1 => roots.push(refine(&simple, part.iter().map(sign).find(|&s| s != Ordering::Equal), start, depth)),
            _ => {
                let left: Vec<Integer> = part.iter().enumerate().map(|(k, c)| c << (part.len() - 1 - k)).collect();
                let mut right = left.clone();
                shift_by_one(&mut right);
                let middle: Integer = &start * 2 + 1;
                if right[0].is_zero() {
                    roots.push(Value::from(dyadic(&middle, depth + 1)));
                }
                pending.extend([(right, middle, depth + 1), (left, start * 2, depth + 1)]);
            }
        }
    }
    roots.sort_by(|a, b| a.to_f64().total_cmp(&b.to_f64()));
    Ok((first_sign, roots))
}

fn sign(value: &Integer) -> Ordering {
    value.cmp(&Integer::ZERO)
}

fn dyadic(numerator: &Integer, depth: u32) -> Rational {
    number::ratio(numerator.clone(), Integer::ONE << depth as usize)
}

/// A bound on the number of roots in (0, 1), of the same parity.
fn variations(dense: &[Integer]) -> usize {
    let counts = counts_by_failures(dense, dense.len().saturating_sub(1));
    let signs: Vec<Ordering> = counts.iter().map(sign).filter(|&sign| sign != Ordering::Equal).collect();
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// The product of the factors of odd multiplicity, each taken once.
fn odd_part(polynomial: &Polynomial) -> Result<Polynomial> {
    let Some(&atom) = polynomial.used().first() else { return Ok(Polynomial::int(1)) };
    let Cofactors { gcd: repeated, left: distinct, .. } = cofactors(polynomial, &polynomial.derivative(atom))?;
    // A root of even multiplicity here has odd multiplicity in `repeated`.
    Ok(cofactors(&distinct, &odd_part(&repeated)?)?.left)
}

/// Bisects an interval with one root until that is known to 64 bits from both 0 and 1.
fn refine(dense: &[Integer], left_sign: Option<Ordering>, mut start: Integer, mut depth: u32) -> Value {
    while start.bits() < 64 || ((Integer::ONE << depth as usize) - &start).bits() < 64 {
        let middle: Integer = &start * 2 + 1;
        depth += 1;
        let mut value = Integer::ZERO;
        for (k, coefficient) in dense.iter().rev().enumerate() {
            value = value * &middle + (coefficient << (k * depth as usize));
        }
        if value.is_zero() {
            return Value::from(dyadic(&middle, depth));
        }
        start = if Some(sign(&value)) == left_sign { middle } else { middle - 1 };
    }
    Value::Approximate(Real::from_scaled(&start, -i64::from(depth)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_crossings_and_passes_over_tangents() {
        let text = "-x^3*(1 - x)^2*(1 - 3x)^2*(1 - 2x)*(2x^2 - 1)^3*(1 - 10x)*(x + 5)";
        let (sign, roots) =
            sign_changes(&Polynomial::from_expr(&text.parse().unwrap()).unwrap(), &Limits::default()).unwrap();
        assert_eq!(sign, Ordering::Greater);
        assert_eq!(roots.iter().map(Value::to_string).collect::<Vec<_>>(), ["0.1", "1/2", "0.707106781187"]);
    }
}
