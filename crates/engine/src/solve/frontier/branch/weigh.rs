//! The arithmetics of a pass: chances, and gates of a circuit.

use super::join::Pairs;
use super::store::Store;
use crate::algebra::number::double::Double;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Circuit, Gate};
use crate::error::Result;
use crate::limits::Limits;
use crate::solve::cost;

/// The weights of a join's states, and those that it settles.
pub(super) type Weighed<W> = (Vec<W>, Chance<W>);

pub(super) trait Weigher {
    /// The default is zero. A weight also holds a sum while that grows.
    type Weight: Copy + Default;
    fn one() -> Self::Weight;
    /// Adds a product of finished weights.
    fn add(&mut self, sum: &mut Self::Weight, a: Self::Weight, b: Self::Weight);
    fn finished(&mut self, sum: Self::Weight) -> Self::Weight;
    /// How much a weight counts where states are left out. That of a product is the product of the sizes.
    fn size(weight: Self::Weight) -> f64;
    fn is_zero(weight: Self::Weight) -> bool;

    /// A quicker way through a large join, if there is one.
    fn join_at_once(
        &mut self,
        _: &mut dyn Store,
        _: usize,
        _: &Pairs,
        _: [&[Self::Weight]; 2],
        _: &Limits,
    ) -> Option<Result<Weighed<Self::Weight>>> {
        None
    }
}

/// Chances in about 31 digits. Only large joins round their products to doubles.
pub(super) struct Chances {
    /// A bound on the relative error that those add.
    pub rounding: f64,
    /// The pairs from which a join is large. Its states then come in another order than a plain join's.
    pub at_once_from: usize,
}

impl Default for Chances {
    fn default() -> Self {
        Self { rounding: 0.0, at_once_from: cost::PARALLEL_PAIRS }
    }
}

impl Weigher for Chances {
    type Weight = Double;

    fn one() -> Double {
        Double::ONE
    }

    #[inline(always)]
    fn add(&mut self, sum: &mut Double, a: Double, b: Double) {
        *sum = *sum + a * b;
    }

    fn finished(&mut self, sum: Double) -> Double {
        sum.normalized()
    }

    fn size(weight: Double) -> f64 {
        weight.rounded()
    }

    fn is_zero(weight: Double) -> bool {
        weight.rounded() == 0.0
    }

    fn join_at_once(
        &mut self,
        store: &mut dyn Store,
        index: usize,
        pairs: &Pairs,
        chances: [&[Double]; 2],
        limits: &Limits,
    ) -> Option<Result<Weighed<Double>>> {
        /// Up to here, rounding stays out of the thirteenth digit.
        const MOST_ROUNDING: f64 = 1e-13;
        if pairs.count() < self.at_once_from || self.rounding >= MOST_ROUNDING {
            return None;
        }
        let joined = store.join_chances(index, pairs, chances, limits)?;
        // Both factors are rounded, and so is their product.
        self.rounding += 1.5 * f64::EPSILON;
        Some(joined)
    }
}

/// The arithmetic of the numbers themselves.
#[derive(Default)]
pub(super) struct Plain<W>(std::marker::PhantomData<W>);

impl<W: Wide> Weigher for Plain<W> {
    type Weight = W;

    fn one() -> W {
        1.0.into()
    }

    fn add(&mut self, sum: &mut W, a: W, b: W) {
        *sum = *sum + a * b;
    }

    fn finished(&mut self, sum: W) -> W {
        sum
    }

    fn size(weight: W) -> f64 {
        weight.real().to_f64()
    }

    fn is_zero(weight: W) -> bool {
        weight == W::default()
    }
}

/// A product of two gates that is not yet a gate itself. Once it is finished, the second is one.
#[derive(Clone, Copy, Default)]
pub struct Term {
    pub factors: [Gate; 2],
    pub size: f64,
}

impl Term {
    pub(super) fn new(gate: Gate, size: f64) -> Self {
        Self { factors: [gate, Gate::ONE], size }
    }
}

/// Writes a gate for each pair of states.
pub(super) struct Gates<'a> {
    pub circuit: &'a mut Circuit,
    /// The size of a sum, from those of its terms.
    pub either: fn(f64, f64) -> f64,
}

impl Weigher for Gates<'_> {
    type Weight = Term;

    fn one() -> Term {
        Term::new(Gate::ONE, 1.0)
    }

    #[inline(always)]
    fn add(&mut self, sum: &mut Term, a: Term, b: Term) {
        let ([x, y], product) = (sum.factors, [a.factors[0], b.factors[0]]);
        sum.factors =
            if x == Gate::ZERO { product } else { [self.circuit.push([x, y, product[0], product[1]]), Gate::ONE] };
        sum.size = (self.either)(sum.size, a.size * b.size);
    }

    fn finished(&mut self, sum: Term) -> Term {
        match sum.factors {
            [Gate::ZERO, _] => Term::default(),
            [gate, Gate::ONE] | [Gate::ONE, gate] => Term::new(gate, sum.size),
            [a, b] => Term::new(self.circuit.push([a, b, Gate::ZERO, Gate::ZERO]), sum.size),
        }
    }

    fn size(weight: Term) -> f64 {
        weight.size
    }

    fn is_zero(weight: Term) -> bool {
        weight.factors[0] == Gate::ZERO
    }
}
