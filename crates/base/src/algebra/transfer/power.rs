//! A far term of a transfer matrix's sequence, as numbers.
//!
//! The chances of the states go through the cell until they all shrink by nearly one factor. If that lies between a and
//! b for each state, it does so in every later cell, since the matrix has no negative entry (Collatz and Wielandt).
//! The rest is then a geometric series, with an error that is known. Where the factors stay apart, as in a ring, the
//! matrix is squared, which costs the cube of its size for each bit of N.
//!
//! Only positive numbers are added and multiplied, so both outcomes keep their digits.

use super::{DOWN, START, Transfer, UP, forward, from_state};
use crate::algebra::{Chance, Real};
use crate::error::{Error, Result};
use crate::limits::{Limits, threads};

type Vector = Vec<Option<Real>>;

/// A bound on the relative error of a product and a sum, and of the input in them.
const ROUNDING: f64 = 1e-30;
/// The relative error that the geometric series may add.
const TOLERANCE: f64 = 1e-17;
/// Cells after which factors that are still apart are taken to stay so.
const MOST_CELLS: u64 = 5000;
/// Products that the squarings may take where no timeout is set: some minutes' worth.
const MOST_PRODUCTS: f64 = 1e11;

fn value(chance: &Option<Real>) -> Real {
    chance.unwrap_or(Real::ZERO)
}

/// The least factor by which an open state's chance changed, and the relative gap to the greatest.
fn factors(before: &Vector, after: &Vector) -> Option<(Real, f64)> {
    let mut range: Option<(Real, Real)> = None;
    for (before, after) in before.iter().zip(after).skip(START).map(|(before, after)| (value(before), value(after))) {
        match (before.is_zero(), after.is_zero()) {
            (true, true) => {}
            (false, false) => {
                let factor = after / before;
                range = Some(range.map_or((factor, factor), |(least, most)| (least.min(factor), most.max(factor))));
            }
            _ => return None,
        }
    }
    Some(range.map_or((Real::ZERO, 0.0), |(least, most)| (least, ((most - least) / least).to_f64())))
}

/// x^n, and the sum of the powers below it.
fn geometric(x: Real, n: u64) -> (Real, Real) {
    let (mut power, mut sum) = (Real::ONE, Real::ZERO);
    for bit in (0..u64::BITS - n.leading_zeros()).rev() {
        (power, sum) = (power * power, sum + power * sum);
        if n >> bit & 1 == 1 {
            (power, sum) = (power * x, sum + power);
        }
    }
    (power, sum)
}

fn times(row: &Vector, matrix: &[Vector]) -> Vector {
    let mut product = vec![None; row.len()];
    for (weight, onward) in row.iter().zip(matrix) {
        let Some(weight) = *weight else { continue };
        for (sum, entry) in product.iter_mut().zip(onward) {
            if let Some(entry) = *entry {
                *sum = Some(value(sum) + weight * entry);
            }
        }
    }
    product
}

impl Transfer {
    /// The chances of the outcomes at N = `size`, and a bound on their relative error.
    pub fn term(&self, size: u64, inputs: &[Chance<Real>], limits: &Limits) -> Result<(Chance<Real>, f64)> {
        let stages = self.head.len() + self.cell.len() + self.tail.len();
        let rounding = size as f64 * stages as f64 * ROUNDING;
        let (outcomes, error) = match size.checked_sub(self.first_regular()) {
            None => (from_state(&self.early[(size - self.least) as usize], START, START, inputs)?, 0.0),
            Some(cells) => {
                let start = from_state(&self.head, START, self.width(), inputs)?;
                let (chances, error) = self.advance(start, cells, inputs, limits)?;
                (forward(&self.tail, chances, START, inputs)?, error)
            }
        };
        Ok((Chance { up: value(&outcomes[UP]), down: value(&outcomes[DOWN]) }, rounding + error))
    }

    /// The chances after so many cells, and the relative error of the geometric series.
    fn advance(
        &self,
        mut chances: Vector,
        cells: u64,
        inputs: &[Chance<Real>],
        limits: &Limits,
    ) -> Result<(Vector, f64)> {
        let squaring = (self.width() as f64).powi(3) * f64::from(u64::BITS - cells.leading_zeros());
        let is_near = cells as f64 * self.cost() as f64 <= squaring.min(MOST_PRODUCTS);
        // The gap between the factors cannot be told from the rounding in them.
        let noise = self.cell.len() as f64 * ROUNDING;
        for done in 0..cells {
            let left = cells - done;
            if done == MOST_CELLS && !is_near {
                return Ok((self.squared(chances, left, inputs, limits)?, 0.0));
            }
            limits.check_time()?;
            let settled = [DOWN, UP].map(|outcome| value(&chances[outcome].take()));
            let mut after = forward(&self.cell, chances.clone(), self.width(), inputs)?;
            let steady = factors(&chances, &after).filter(|&(_, gap)| gap <= noise.max(TOLERANCE / left as f64));
            let (power, sum) = steady.map_or((Real::ONE, Real::ONE), |(factor, _)| geometric(factor, left));
            for outcome in [DOWN, UP] {
                after[outcome] = Some(settled[outcome] + sum * value(&after[outcome]));
            }
            if let Some((_, gap)) = steady {
                for (after, before) in after.iter_mut().zip(chances).skip(START) {
                    *after = before.map(|chance| chance * power);
                }
                return Ok((after, (gap * left as f64).exp_m1()));
            }
            chances = after;
        }
        Ok((chances, 0.0))
    }

    fn squared(&self, mut chances: Vector, cells: u64, inputs: &[Chance<Real>], limits: &Limits) -> Result<Vector> {
        let width = self.width();
        limits.reserve(2 * width * width * size_of::<Option<Real>>())?;
        let mut matrix = threads::map(width, &|state| from_state(&self.cell, state, width, inputs))?;
        let bits = u64::BITS - cells.leading_zeros();
        for bit in 0..bits {
            if cells >> bit & 1 == 1 {
                chances = times(&chances, &matrix);
            }
            let entries = matrix.iter().flatten().flatten().count() as f64;
            if entries * width as f64 * f64::from(bits - bit - 1) > MOST_PRODUCTS && !limits.has_timeout() {
                return Err(Error::limit(format!("the transfer matrix has {width} states, too many to square")));
            }
            if bit + 1 < bits {
                limits.report_progress(bit as usize, bits as usize);
                matrix = threads::map(width, &|row| {
                    limits.check_time()?;
                    Ok(times(&matrix[row], &matrix))
                })?;
            }
        }
        Ok(chances)
    }
}
