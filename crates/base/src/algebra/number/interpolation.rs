//! The coefficients of a polynomial modulo a prime, from its values at a grid of points.
//!
//! This is Newton's interpolation by forward differences, along each axis in turn. It costs the points of the grid
//! times those of its axes.

use super::residue::{Prime, product_plus};

/// A symbol's degrees: `points` of them, from `least` upward. It takes as many values, from `first` upward.
#[derive(Clone, Copy)]
pub struct Axis {
    pub least: u64,
    pub points: usize,
    pub first: u64,
}

/// Where a point of the grid lies on each axis, from 0.
pub(crate) fn coordinates(axes: &[Axis], mut point: usize) -> impl Iterator<Item = usize> {
    axes.iter().map(move |axis| {
        let step = point % axis.points;
        point /= axis.points;
        step
    })
}

/// Turns values into coefficients. The first axis changes fastest in both.
pub(crate) fn to_coefficients(values: &mut [u64], axes: &[Axis], prime: Prime) {
    let mut stride = 1;
    for axis in axes {
        let n = axis.points;
        let mut over_factorials = vec![prime.inverse((1..n as u64).fold(1, |all, k| prime.times(all, k))); n];
        for k in (1..n).rev() {
            over_factorials[k - 1] = prime.times(over_factorials[k], k as u64);
        }
        let scale = |x: u64| if axis.least == 0 { 1 } else { prime.power(prime.inverse(x), axis.least) };
        let scales: Vec<u64> = (axis.first..).take(n).map(scale).collect();
        let (mut line, mut coefficients) = (vec![0.0; n], vec![0.0; n]);
        for start in (0..values.len()).step_by(stride * n).flat_map(|block| block..block + stride) {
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
        for order in 0..n {
            coefficients[order] = product_plus(line[0], over_factorials[order] as f64, 0.0, prime, inverse);
            let left = &mut line[..n - order];
            for k in 1..left.len() {
                left[k - 1] = product_plus(left[k - 1], -1.0, left[k], prime, inverse);
            }
        }
        for node in (0..n - 1).rev() {
            let (high, x) = (&mut coefficients[node..], -first - node as f64);
            for k in 1..high.len() {
                high[k - 1] = product_plus(high[k], x, high[k - 1], prime, inverse);
            }
        }
    }
}
