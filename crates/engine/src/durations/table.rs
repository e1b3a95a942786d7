//! A positive function of time that is costly, as Chebyshev interpolants of its logarithm over that of time.
//!
//! So small values keep their relative digits. A cell is filled when it is first asked for, and halved until the last
//! coefficients of its interpolant are no more than rounding.

use std::cell::RefCell;
use std::f64::consts::PI;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};

/// Values below this count as zero.
const NEGLIGIBLE: f64 = 1e-260;
const POINTS: usize = 20;
const MOST_HALVINGS: u32 = 24;

#[derive(Clone, Copy)]
enum Cell {
    Zero,
    Halved,
    /// The coefficients of its logarithm.
    Series([f64; POINTS]),
}

pub(super) struct Table {
    /// That of a cell which has not been halved.
    width: f64,
    /// The relative error of a value, for each unit of its logarithm.
    rounding: f64,
    /// By their halvings and their places.
    cells: RefCell<FxHashMap<(u32, i64), Cell>>,
}

impl Table {
    pub(super) fn new(width: f64, rounding: f64) -> Self {
        Self { width, rounding, cells: RefCell::default() }
    }

    /// The value at a time. `function` must be the same in each call.
    pub(super) fn at(&self, time: f64, function: &dyn Fn(f64) -> Result<f64>) -> Result<f64> {
        let (log_time, mut width) = (libm::log(time), self.width);
        for halvings in 0..MOST_HALVINGS {
            let place = (log_time / width).floor();
            let key = (halvings, place as i64);
            let known = self.cells.borrow().get(&key).copied();
            let cell = known.map_or_else(|| self.fill(place * width, width, function), Ok)?;
            if known.is_none() {
                self.cells.borrow_mut().insert(key, cell);
            }
            match cell {
                Cell::Zero => return Ok(0.0),
                Cell::Halved => width /= 2.0,
                Cell::Series(series) => {
                    return Ok(libm::exp(clenshaw(&series, 2.0 * (log_time / width - place) - 1.0)));
                }
            }
        }
        Err(Error::limit("the convolution of these lives is too rough to be interpolated"))
    }

    fn fill(&self, start: f64, width: f64, function: &dyn Fn(f64) -> Result<f64>) -> Result<Cell> {
        let cosine = |multiple: usize| libm::cos(PI * (multiple % (4 * POINTS)) as f64 / (2 * POINTS) as f64);
        let mut logs = [0.0; POINTS];
        for (point, log) in logs.iter_mut().enumerate() {
            *log = libm::log(function(libm::exp(start + width * (1.0 + cosine(2 * point + 1)) / 2.0))?);
        }
        if logs.iter().all(|&log| log < libm::log(NEGLIGIBLE)) {
            return Ok(Cell::Zero);
        }
        let mut series = [0.0; POINTS];
        for (degree, coefficient) in series.iter_mut().enumerate() {
            for (point, log) in logs.iter().enumerate() {
                *coefficient += 2.0 / POINTS as f64 * (log - logs[0]) * cosine(degree * (2 * point + 1));
            }
        }
        series[0] = series[0] / 2.0 + logs[0];
        let least = logs.iter().map(|log| log.abs()).fold(f64::INFINITY, f64::min);
        let allowed = 2e-14 + self.rounding * (4.0 + least + start.abs() / 4.0);
        let is_settled = series[POINTS - 3..].iter().all(|coefficient| coefficient.abs() <= allowed);
        Ok(if is_settled { Cell::Series(series) } else { Cell::Halved })
    }
}

/// The value of a Chebyshev series at a point between −1 and 1.
fn clenshaw(series: &[f64], point: f64) -> f64 {
    let (mut next, mut after) = (0.0, 0.0);
    for coefficient in series[1..].iter().rev() {
        (next, after) = (coefficient + 2.0 * point * next - after, next);
    }
    series[0] + point * next - after
}
