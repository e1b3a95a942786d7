//! A grid of points modulo a prime, and the coefficients of a polynomial from its values there.
//!
//! This is Newton's interpolation by forward differences, along each axis in turn. It costs the points of the grid
//! times those of its axes. In a list of values or coefficients, the first axis changes fastest.

use super::residue::{Prime, product_plus};

/// A symbol's degrees: `points` of them, from `least` upward. It takes as many values, from `first` upward.
#[derive(Clone, Copy)]
pub struct Axis {
    pub least: u32,
    pub points: usize,
    pub first: u64,
}

pub(crate) fn points(axes: &[Axis]) -> usize {
    axes.iter().map(|axis| axis.points).product()
}

/// Where a point of the grid lies on each axis, from 0.
pub(crate) fn coordinates(axes: &[Axis], mut point: usize) -> impl Iterator<Item = usize> {
    axes.iter().map(move |axis| {
        let step = point % axis.points;
        point /= axis.points;
        step
    })
}

/// Where each point of a grid lies in a larger one that has the same corner.
pub(crate) fn places(part: &[Axis], whole: &[Axis]) -> Vec<usize> {
    let (mut places, mut stride) = (vec![0], 1);
    for (own, axis) in part.iter().zip(whole) {
        let layer = places.len();
        for step in 1..own.points {
            for index in 0..layer {
                places.push(places[index] + step * stride);
            }
        }
        stride *= axis.points;
    }
    places
}

/// The first point of each line along an axis, whose points lie `stride` apart.
pub(crate) fn lines(points: usize, axis: &Axis, stride: usize) -> impl Iterator<Item = usize> {
    let block = stride * axis.points;
    (0..points / axis.points).map(move |line| line / stride * block + line % stride)
}

/// Turns values into coefficients.
pub(crate) fn to_coefficients(values: &mut [u64], axes: &[Axis], prime: Prime) {
    let mut stride = 1;
    for axis in axes {
        let n = axis.points;
        if n == 1 && axis.least == 0 {
            continue;
        }
        let over_factorials = inverse_factorials(n, prime);
        // A value is divided by the power of the symbol that all terms have.
        let scale = |x: u64| if axis.least == 0 { 1 } else { prime.power(prime.inverse(x), axis.least.into()) };
        let scales: Vec<u64> = (axis.first..).take(n).map(scale).collect();
        let (mut line, mut coefficients) = (vec![0.0; n], vec![0.0; n]);
        for start in lines(values.len(), axis, stride) {
            for (k, value) in line.iter_mut().enumerate() {
                *value = prime.times(values[start + k * stride], scales[k]) as f64;
            }
            pulp::Arch::new().dispatch(Newton {
                line: &mut line,
                coefficients: &mut coefficients,
                over_factorials: &over_factorials,
                first: axis.first as f64,
                prime: prime.0 as f64,
            });
            for (k, &coefficient) in coefficients.iter().enumerate() {
                values[start + k * stride] = prime.natural(coefficient);
            }
        }
        stride *= n;
    }
}

/// 1/0!, 1/1!, …, 1/(n − 1)!.
fn inverse_factorials(n: usize, prime: Prime) -> Vec<u64> {
    let mut last = 1;
    for k in 1..n {
        last = prime.times(last, k as u64);
    }
    let mut inverses = vec![prime.inverse(last); n];
    for k in (1..n).rev() {
        inverses[k - 1] = prime.times(inverses[k], k as u64);
    }
    inverses
}

struct Newton<'a> {
    line: &'a mut [f64],
    coefficients: &'a mut [f64],
    over_factorials: &'a [u64],
    first: f64,
    prime: f64,
}

impl pulp::WithSimd for Newton<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let Self { line, coefficients, over_factorials, first, prime } = self;
        let (n, inverse) = (line.len(), prime.recip());
        // The forward differences give the polynomial in Newton's basis.
        for order in 0..n {
            coefficients[order] = product_plus(line[0], over_factorials[order] as f64, 0.0, prime, inverse);
            let left = &mut line[..n - order];
            for k in 1..left.len() {
                left[k - 1] = product_plus(left[k - 1], -1.0, left[k], prime, inverse);
            }
        }
        // Horner's rule multiplies that out.
        for node in (0..n - 1).rev() {
            let (high, x) = (&mut coefficients[node..], -first - node as f64);
            for k in 1..high.len() {
                high[k - 1] = product_plus(high[k], x, high[k - 1], prime, inverse);
            }
        }
    }
}
