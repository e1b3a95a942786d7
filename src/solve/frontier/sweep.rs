//! Sweeps a kernel: for a circuit, for one number, or for bounds.

use super::closure::Closure;
use super::kernel::{Fold, Kernel};
use super::labels::{Bytes, Packed};
use super::partition::Partition;
use super::record::Record;
use super::space::Shared;
use super::step::SLOTS;
use super::stream::{Remainder, Stream};
use crate::algebra::circuit::program::SAFE_FLOAT;
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Number;
use crate::algebra::{Chance, Circuit, Real};
use crate::error::Result;
use crate::limits::Limits;

/// How a state is stored. All but the last hold a partition, which serves only two-way links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Word,
    DoubleWord,
    DoubleWordWithShared,
    Bytes,
    BytesWithShared,
    Directed,
}

impl Encoding {
    /// The most compact come first.
    pub(super) const ALL: [Self; 6] =
        [Self::Word, Self::DoubleWord, Self::DoubleWordWithShared, Self::Bytes, Self::BytesWithShared, Self::Directed];
}

impl Kernel {
    fn word(&self) -> Option<Packed<u64, 4>> {
        Packed::new(self.width, self.marks, self.deaths)
    }

    fn double_word(&self) -> Option<Packed<u128, 5>> {
        Packed::new(self.width, self.marks, self.deaths)
    }

    fn partition<L>(&self, labels: Option<L>) -> Result<Partition<L>> {
        Ok(Partition { labels: labels.ok_or_else(|| self.too_wide())?, marks: self.marks, deaths: self.deaths })
    }

    pub(super) fn fits(&self, encoding: Encoding) -> bool {
        let has_room = match encoding {
            Encoding::Word => self.shared == 0 && self.word().is_some(),
            Encoding::DoubleWord => self.shared == 0 && self.double_word().is_some(),
            Encoding::DoubleWordWithShared => self.double_word().is_some(),
            Encoding::Bytes => self.shared == 0 && self.width <= 32,
            Encoding::BytesWithShared | Encoding::Directed => self.width <= SLOTS,
        };
        has_room && self.shared <= SLOTS && self.undirected == (encoding != Encoding::Directed)
    }

    /// Runs a fold over states in an encoding that fits.
    pub(super) fn fold_in<F: Fold>(&self, encoding: Encoding, fold: F) -> Result<F::Output> {
        match encoding {
            Encoding::Word => fold.run(&self.partition(self.word())?, self),
            Encoding::DoubleWord => fold.run(&self.partition(self.double_word())?, self),
            Encoding::DoubleWordWithShared => fold.run(&Shared(self.partition(self.double_word())?), self),
            Encoding::Bytes => fold.run(&self.partition(Some(Bytes::<32>))?, self),
            Encoding::BytesWithShared => fold.run(&Shared(self.partition(Some(Bytes::<SLOTS>))?), self),
            Encoding::Directed => fold.run(&Shared(Closure { width: self.width }), self),
        }
    }

    /// Runs a fold over the most compact states that can hold this kernel.
    fn dispatch<F: Fold>(&self, fold: F) -> Result<F::Output> {
        let encoding = Encoding::ALL.into_iter().find(|&encoding| self.fits(encoding));
        self.fold_in(encoding.ok_or_else(|| self.too_wide())?, fold)
    }

    /// The kernel as gates, with the states before each step; `None` if it has more than `most` states.
    pub(crate) fn record(
        &self,
        circuit: &mut Circuit,
        most: usize,
        limits: &Limits,
    ) -> Result<Option<(Chance, Vec<usize>)>> {
        self.check_width(limits)?;
        self.dispatch(Record { circuit, most, limits })
    }

    /// Its chance, with two layers in memory at a time. `weights` are the values of [`Self::weights`].
    pub(crate) fn stream(&self, weights: &[Real], limits: &Limits) -> Result<Chance<Real>> {
        self.check_width(limits)?;
        // Over more steps than this, the rounding of `f64` could reach the twelfth digit.
        if self.steps.len() <= 2000 {
            let floats: Vec<f64> = weights.iter().map(|weight| weight.to_f64()).collect();
            let Remainder { chance, .. } = self.dispatch(Stream { weights: &floats, cap: None, seed: None, limits })?;
            if chance.up.min(chance.down) > SAFE_FLOAT.into() {
                return Ok(chance);
            }
        }
        Ok(self.dispatch(Stream { weights, cap: None, seed: None, limits })?.chance)
    }

    /// Its chance with a derivative, in doubles. `None` if some of that may have underflowed.
    pub(crate) fn stream_slope(&self, weights: &[Dual], limits: &Limits) -> Result<Option<Chance<Dual>>> {
        self.check_width(limits)?;
        let weights: Vec<Dual<f64>> = weights.iter().map(|&weight| Number::narrowed(weight)).collect();
        let Remainder { chance, .. } = self.dispatch(Stream { weights: &weights, cap: None, seed: None, limits })?;
        Ok([chance.up, chance.down].iter().all(|side| side.value.min(side.gross) > SAFE_FLOAT.into()).then_some(chance))
    }

    /// A sweep that keeps about `cap` states in a layer, the likeliest. Returns the probabilities
    /// that the kernel is surely up and surely down, and that of the states that were dropped.
    /// With a seed, unlikely states are sampled, and the first two are unbiased estimates.
    pub(crate) fn capped(
        &self,
        weights: &[Real],
        cap: usize,
        seed: Option<u64>,
        limits: &Limits,
    ) -> Result<(Chance<Real>, Real)> {
        let floats: Vec<f64> = weights.iter().map(|weight| weight.to_f64()).collect();
        let Remainder { chance, dropped } = self.dispatch(Stream { weights: &floats, cap: Some(cap), seed, limits })?;
        Ok((chance, dropped))
    }
}
