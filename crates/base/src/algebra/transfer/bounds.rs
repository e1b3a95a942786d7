//! Bounds on the degrees and the coefficients of a transfer matrix's terms, whose inputs are polynomials.
//!
//! Each is one pass over the stages, with the greatest degree, or the sum of the coefficients' sizes, in the place of
//! each polynomial.

use std::sync::Arc;

use num_traits::Signed;

use super::{START, Stage, Transfer, backward};
use crate::algebra::symbolic::polynomial::power_of;
use crate::algebra::{Expr, Integer, Polynomial, Real, number};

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

/// The binary logarithm of the sum of these numbers' sizes, rounded up.
pub(super) fn norm_bits<'a>(coefficients: impl Iterator<Item = &'a Integer>) -> f64 {
    Real::from_scaled(&coefficients.map(Integer::abs).sum(), 0).log10() * std::f64::consts::LOG2_10 + 1e-6
}

/// log₂(2^a + 2^b).
pub(super) fn bit_sum(a: f64, b: f64) -> f64 {
    let (large, small) = (a.max(b), a.min(b));
    if small == f64::NEG_INFINITY { large } else { large + (1.0 + (small - large).exp2()).log2() }
}

impl Bounds {
    /// `inputs` are the chances of being up, all over `atoms`.
    pub(super) fn new(transfer: &Transfer, inputs: &[Polynomial], atoms: Arc<[Expr]>) -> Self {
        let Transfer { early, head, cell, tail, .. } = transfer;
        let regular = [&head[..], tail].concat();
        // The terms up to the first that goes through no cell, from which all later ones follow.
        let terms: Vec<&[Stage]> = early.iter().map(Vec::as_slice).chain([&regular[..]]).collect();
        let width = transfer.width();

        let degree = |atom: u32| {
            let most = |up: &Polynomial| up.terms.iter().map(|(monomial, _)| power_of(monomial, atom)).max();
            let own: Vec<i64> = inputs.iter().map(|up| most(up).unwrap_or(0).into()).collect();
            let greatest = |stages: &[Stage], after: usize| {
                let mix = |input: Option<usize>, &high: &i64, low: Option<&i64>| match input.zip(low) {
                    Some((input, &low)) => own[input] + high.max(low),
                    None => high,
                };
                backward(stages, vec![0; after], mix).into_iter().max().unwrap_or(0)
            };
            let step = greatest(cell, width);
            // The head may meet states that the tail's worst one is not among, so the two are bounded apart.
            let degrees = early.iter().map(|stages| greatest(stages, START));
            let degrees = degrees.chain([greatest(head, width) + greatest(tail, START)]);
            Linear { first: degrees.zip(0..).map(|(degree, j)| degree - j * step).max().unwrap_or(0), step }
        };

        let scale_of = |stages: &[Stage]| -> Integer {
            stages.iter().filter_map(|stage| stage.input).map(|input| &inputs[input].denominator).product()
        };
        let scale = Linear {
            first: terms.iter().fold(Integer::ONE, |all, stages| number::lcm(&all, &scale_of(stages))),
            step: scale_of(cell),
        };

        let bits_of = |whole: &Integer| norm_bits(std::iter::once(whole));
        let size = |side: &Polynomial| norm_bits(side.terms.iter().map(|(_, c)| c)) - bits_of(&side.denominator) + 2e-6;
        let sizes: Vec<[f64; 2]> = inputs.iter().map(|up| [size(up), size(&Polynomial::int(1).minus(up))]).collect();
        let greatest = |stages: &[Stage], after: usize| {
            let mix = |input: Option<usize>, &high: &f64, low: Option<&f64>| match input.zip(low) {
                Some((input, &low)) => bit_sum(sizes[input][0] + high, sizes[input][1] + low),
                None => high,
            };
            backward(stages, vec![0.0; after], mix).into_iter().fold(0.0, f64::max)
        };
        let first = early.iter().map(|stages| greatest(stages, START));
        let first = first.fold(greatest(head, width) + greatest(tail, START), f64::max);
        let bits = Linear { first: first + bits_of(&scale.first), step: greatest(cell, width) + bits_of(&scale.step) };
        Self { degrees: (0..atoms.len() as u32).map(degree).collect(), atoms, scale, bits }
    }
}
