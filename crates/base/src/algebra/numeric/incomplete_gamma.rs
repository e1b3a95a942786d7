//! The regularized incomplete gamma functions P and Q, with derivatives by both arguments.
//!
//! Below the mean, P is a series of positive terms. Above it, Q is Legendre's continued fraction. Either takes some
//! hundreds of terms, and for a large shape about its square root times twenty.
//!
//! NIST Digital Library of Mathematical Functions, 5.11.1, 8.7.1 and 8.9.2.

use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Real};

/// Where a term no longer changes any of 31 digits.
const NEGLIGIBLE: f64 = 1e-33;

pub(crate) fn ln(x: Dual) -> Dual {
    x.through(x.value.ln(), Real::ONE / x.value)
}

/// ln Γ(x), by Stirling's series at 60 or above. Its error is less than the first term left out, which is 1e-35.
fn ln_gamma(mut x: Dual) -> Dual {
    /// B₂ₖ/(2k(2k − 1)).
    const TERMS: [(f64, f64); 10] = [
        (1.0, 12.0),
        (-1.0, 360.0),
        (1.0, 1260.0),
        (-1.0, 1680.0),
        (1.0, 1188.0),
        (-691.0, 360_360.0),
        (1.0, 156.0),
        (-3617.0, 122_400.0),
        (43_867.0, 244_188.0),
        (-174_611.0, 125_400.0),
    ];
    let (one, mut shifted) = (Dual::from(1.0), Dual::from(1.0));
    while x.value < 60.0.into() {
        (shifted, x) = (shifted * x, x + one);
    }
    let mut series = Dual::default();
    for &(above, below) in TERMS.iter().rev() {
        series = series / (x * x) + Dual::from(above) / below.into();
    }
    let series = series / x;
    // π as the sum of two doubles.
    let pi = Real::from(std::f64::consts::PI) + 1.224_646_799_147_353_2e-16.into();
    (x - 0.5.into()) * ln(x) - x + Dual::from((pi + pi).ln() * 0.5.into()) + series - ln(shifted)
}

/// The continued fraction x + 1 − a − 1(1 − a)/(x + 3 − a − …), cut off at this depth.
fn fraction(shape: Dual, x: Dual, depth: u32) -> Dual {
    let partial = |k: u32| x + f64::from(2 * k + 1).into() - shape;
    let mut rest = partial(depth);
    for level in (1..=depth).rev() {
        let k = Dual::from(f64::from(level));
        rest = partial(level - 1) - k * (k - shape) / rest;
    }
    rest
}

/// Q(shape, x) as `up` and P(shape, x) as `down`.
pub fn incomplete_gamma(shape: Dual, x: Dual) -> Chance<Dual> {
    let one = Dual::from(1.0);
    if x.value.is_zero() {
        return Chance { up: one, down: Dual::default() };
    }
    // Long before this, Q has underflowed.
    let x = if x.value > 1e13.into() { 1e13.into() } else { x };
    let exponent = shape * ln(x) - x - ln_gamma(shape);
    let front = exponent.through(exponent.value.exp(), exponent.value.exp());
    if x.value < shape.value + 4.0.into() {
        let (mut term, mut sum, mut next) = (one / shape, one / shape, shape + one);
        // Once the terms fall, all that follow are less than a geometric series.
        while next.value <= x.value || term.value * x.value / (next.value - x.value) > sum.value * NEGLIGIBLE.into() {
            (term, next) = (term * x / next, next + one);
            sum = sum + term;
        }
        return Chance { up: one - front * sum, down: front * sum };
    }
    // The error falls at least as exp(−c·√depth), so what is left after four times the depth is below the square of the change.
    let (mut depth, mut value) = (8, fraction(shape, x, 8));
    loop {
        depth *= 4;
        let before = std::mem::replace(&mut value, fraction(shape, x, depth));
        let settled = |now: Real, before: Real| (now - before).abs() <= (now.abs() + value.value) * 1e-20.into();
        if settled(value.value, before.value) && settled(value.slope, before.slope) || depth > 1 << 20 {
            return Chance { up: front / value, down: one - front / value };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_shapes_give_the_poisson_sums() {
        for (shape, x) in [(1, 0.001), (3, 6.5), (3, 7.5), (40, 12.0), (40, 45.0), (2, 300.0)] {
            let (mut term, mut sum) = (Real::from(x).decay().0, Real::ZERO);
            for k in 1..=shape {
                (sum, term) = (sum + term, term * x.into() / f64::from(k).into());
            }
            let found = incomplete_gamma(f64::from(shape).into(), Dual::from(x));
            assert!((found.up.value / sum - Real::ONE).abs() < 1e-26.into(), "{shape}, {x}");
        }
    }

    #[test]
    fn a_shape_of_one_half_gives_the_error_function() {
        for root in [1e-8, 0.3, 2.0, 2.2, 9.0] {
            let found = incomplete_gamma(0.5.into(), Dual::from(root) * root.into()).map(|side| side.value.to_f64());
            assert!(
                (found.up / libm::erfc(root) - 1.0).abs() < 1e-15 && (found.down / libm::erf(root) - 1.0).abs() < 1e-15
            );
        }
    }
}
