//! Bounds on the degrees and the coefficients of a transfer matrix's terms, whose inputs are polynomials.
//!
//! Each is one pass over the stages, with the greatest degree, or the sum of the coefficients' sizes, in the place of
//! each polynomial.

use std::sync::Arc;

use super::{START, Stage, Transfer};
use crate::algebra::number::floating::log_sum;
use crate::algebra::{Chance, Expr, Integer, Polynomial, Real, number};

/// Term j, counted from the first, is at most `first + j·step` in some respect.
#[derive(Clone, Copy)]
pub(super) struct Linear<T> {
    pub first: T,
    pub step: T,
}

pub(super) struct Bounds {
    pub atoms: Arc<[Expr]>,
    /// The degree in each atom.
    pub degrees: Vec<Linear<i64>>,
    /// Term j has whole coefficients once it is multiplied by `first·step^j`.
    pub scale: Linear<Integer>,
    /// The binary logarithm of the sum of their sizes then.
    pub bits: Linear<f64>,
}

/// A little more than the binary logarithm.
pub(super) fn log2_above(value: &Integer) -> f64 {
    Real::from_scaled(value, 0).log10() * std::f64::consts::LOG2_10 + 1e-6
}

impl Bounds {
    /// `inputs` are the chances of being up, all over `atoms`.
    pub(super) fn new(transfer: &Transfer, inputs: &[Polynomial], atoms: Arc<[Expr]>) -> Self {
        let degrees = (0..atoms.len() as u32).map(|atom| degree_in(atom, transfer, inputs)).collect();
        let scale = scale(transfer, inputs);
        let Linear { first, step } = norm_bits(transfer, inputs);
        let bits = Linear { first: first + log2_above(&scale.first), step: step + log2_above(&scale.step) };
        Self { atoms, degrees, scale, bits }
    }
}

fn degree_in(atom: u32, transfer: &Transfer, inputs: &[Polynomial]) -> Linear<i64> {
    let own: Vec<i64> = inputs.iter().map(|up| up.degree_in(atom) as i64).collect();
    let greatest = |stages: &[Stage], after: usize| {
        let degrees = backward(stages, vec![0; after], &|input, high, low| own[input] + high.max(low));
        degrees.into_iter().max().unwrap_or(0)
    };
    let step = greatest(&transfer.cell, transfer.width());
    // The head may meet states that the tail's worst one is not among, so the two are bounded apart.
    let regular = greatest(&transfer.head, transfer.width()) + greatest(&transfer.tail, START);
    let mut first = regular - transfer.early.len() as i64 * step;
    for (j, stages) in transfer.early.iter().enumerate() {
        first = first.max(greatest(stages, START) - j as i64 * step);
    }
    Linear { first, step }
}

fn scale(transfer: &Transfer, inputs: &[Polynomial]) -> Linear<Integer> {
    let scale_of = |stages: &[Stage]| -> Integer {
        stages.iter().filter_map(|stage| stage.input).map(|input| &inputs[input].denominator).product()
    };
    let mut first = scale_of(&transfer.head) * scale_of(&transfer.tail);
    for stages in &transfer.early {
        first = number::lcm(&first, &scale_of(stages));
    }
    Linear { first, step: scale_of(&transfer.cell) }
}

/// The binary logarithm of the sum of the coefficients' sizes, before they are made whole.
fn norm_bits(transfer: &Transfer, inputs: &[Polynomial]) -> Linear<f64> {
    let size = |side: &Polynomial| log2_above(&side.norm()) - log2_above(&side.denominator) + 2e-6;
    let sizes =
        Vec::from_iter(inputs.iter().map(|up| Chance { up: size(up), down: size(&Polynomial::int(1).minus(up)) }));
    let greatest = |stages: &[Stage], after: usize| {
        let mix = |input: usize, high: f64, low: f64| log_sum(sizes[input].up + high, sizes[input].down + low);
        backward(stages, vec![0.0; after], &mix).into_iter().fold(0.0, f64::max)
    };
    let mut first = greatest(&transfer.head, transfer.width()) + greatest(&transfer.tail, START);
    for stages in &transfer.early {
        first = first.max(greatest(stages, START));
    }
    Linear { first, step: greatest(&transfer.cell, transfer.width()) }
}

/// The values of the states before some stages, from those of the states after them. Where a state has two
/// successors, `mix` gets the input that decides, the value if that is up, and the value if it is down.
fn backward<T: Copy>(stages: &[Stage], mut values: Vec<T>, mix: &dyn Fn(usize, T, T) -> T) -> Vec<T> {
    for stage in stages.iter().rev() {
        let mut before = Vec::with_capacity(stage.next.len());
        for &[high, low] in &stage.next {
            before.push(match stage.input {
                Some(input) if high != low => mix(input, values[high as usize], values[low as usize]),
                _ => values[high as usize],
            });
        }
        values = before;
    }
    values
}
