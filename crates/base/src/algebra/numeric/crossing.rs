//! The time at which a falling curve reaches a level.
//!
//! The search widens until the level is bracketed, halves the bracket in the logarithm of time, and
//! ends with false position in the Illinois variant. It takes some tens of evaluations. The result
//! has the digits for which the curve, with its error, is seen to lie on both sides of the level.

use crate::algebra::number::accuracy::DIGITS;
use crate::algebra::{Real, Rounded};
use crate::error::{Error, Result};

/// The binary logarithm of the widest step. Numbers are read with decimal exponents of up to
/// 10,000, and this leaves room for products of a dozen.
const WIDEST: i64 = 1 << 18;

#[derive(Clone, Copy)]
struct Point {
    time: Real,
    gap: Real,
}

/// How closely a curve must be evaluated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    /// Only the sign matters, so the curve may be a thousandth off, which can be far cheaper.
    Rough,
    Full,
}

/// The time at which `gap` turns from positive to negative. The caller has made sure that it does.
pub fn crossing(guess: Real, gap: &mut dyn FnMut(Real, Precision) -> Result<Rounded>) -> Result<Rounded> {
    let (early, late) = bracket(guess, &mut |time| {
        let rough = gap(time, Precision::Rough)?;
        let found = if rough.value.abs() > rough.error { rough } else { gap(time, Precision::Full)? };
        Ok(Point { time, gap: found.value.defined()? })
    })?;
    let time = refine(early, late, &mut |time| Ok(Point { time, gap: gap(time, Precision::Full)?.value.defined()? }))?;
    for digits in (2..=DIGITS).rev() {
        let error = time * (0.5 * 0.1f64.powi(digits as i32)).into();
        let (before, after) = (gap(time - error, Precision::Full)?, gap(time + error, Precision::Full)?);
        if before.value > before.error && -after.value > after.error {
            return Ok(Rounded { value: time, error });
        }
    }
    Err(Error::limit(format!("the curve is too flat near t = {time:.3} to tell when it reaches the level")))
}

/// Two times at most a factor of four apart, with a positive gap at the first only.
fn bracket(guess: Real, point: &mut dyn FnMut(Real) -> Result<Point>) -> Result<(Point, Point)> {
    let mut early = point(guess)?;
    let (mut late, mut rounds) = (early, 0);
    while late.gap > Real::ZERO || early.gap <= Real::ZERO {
        // The first steps are short, since a time far too late can be costly to evaluate.
        let step = 1 << (rounds / 3);
        if step > WIDEST {
            return Err(Error::limit("the curve does not reach the level at any time that was tried"));
        }
        if late.gap > Real::ZERO {
            (early, late) = (late, point(late.time * Real::two_to(step))?);
        } else {
            (late, early) = (early, point(early.time * Real::two_to(-step))?);
        }
        rounds += 1;
    }
    while late.time > early.time * 4.0.into() {
        let middle = point(early.time * Real::two_to((late.time / early.time).floor_log2() / 2))?;
        if middle.gap > Real::ZERO {
            early = middle;
        } else {
            late = middle;
        }
    }
    Ok((early, late))
}

/// False position between two such times.
fn refine(mut early: Point, mut late: Point, point: &mut dyn FnMut(Real) -> Result<Point>) -> Result<Real> {
    let (mut last_was_late, mut last_width) = (false, late.time * 2.0.into());
    let mut step = 0;
    while late.time - early.time > late.time * 1e-17.into() && !late.gap.is_zero() {
        let width = late.time - early.time;
        let mut share = (early.gap / (early.gap - late.gap)).to_f64();
        // A bisection whenever four steps have not halved the bracket makes sure of an end.
        step += 1;
        let mut is_slow = false;
        if step % 4 == 0 {
            is_slow = width > last_width * 0.5.into();
            last_width = width;
        }
        if is_slow || !(1e-15..1.0 - 1e-15).contains(&share) {
            share = 0.5;
        }
        let next = point(early.time + width * share.into())?;
        let is_late = next.gap <= Real::ZERO;
        let (moved, other) = if is_late { (&mut late, &mut early) } else { (&mut early, &mut late) };
        *moved = next;
        // The Illinois step: an end that stays twice in a row has its gap halved, so that it moves too.
        if is_late == last_was_late {
            other.gap = other.gap * 0.5.into();
        }
        last_was_late = is_late;
    }
    Ok(late.time)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn half_life(rate: Real, error: f64) -> Result<Rounded> {
        crossing(Real::ONE, &mut |time, _| {
            Ok(Rounded { value: (rate * time).decay().0 - 0.5.into(), error: error.into() })
        })
    }

    #[test]
    fn finds_a_crossing_far_from_the_guess() {
        for rate in [-30_000, -30, 0, 900].map(Real::two_to) {
            let time = half_life(rate, 1e-30).unwrap();
            assert!(((time.value * rate).to_f64() / 2f64.ln() - 1.0).abs() < 1e-15 && time.relative() < 1e-12);
        }
    }

    #[test]
    fn a_rough_curve_gives_few_digits_and_a_flat_one_none() {
        assert_eq!(crate::algebra::number::accuracy::digits(half_life(Real::ONE, 1e-6).unwrap().relative()), 5);
        assert!(half_life(Real::ONE, 0.1).unwrap_err().is_limit());
        assert!(half_life(Real::ZERO, 0.0).unwrap_err().is_limit());
    }
}
