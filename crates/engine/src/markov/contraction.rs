//! The bounds of Collatz and Wielandt on a matrix with no negative entry.
//!
//! If one step multiplies every entry of a vector by a factor between a and b, then so does every
//! later step. That turns one step into a proof about all that follow.

use crate::algebra::number::floating::{Number, Wide};

pub(super) struct Contraction<W> {
    /// No entry grew by a greater factor.
    pub most: W,
    /// No entry's factor is further than this from the one that was expected.
    pub spread: W,
}

impl<W: Wide> Contraction<W> {
    /// `rounding` is the step's relative error. `None` if an entry arose from nothing.
    pub(super) fn new<N: Number<Wide = W>>(before: &[N], after: &[N], expected: W, rounding: f64) -> Option<Self> {
        let (mut most, mut spread, narrow) = (N::default(), N::default(), N::narrowed(expected));
        for (&old, &new) in before.iter().zip(after) {
            if old.is_negligible() && new.is_negligible() {
                continue;
            }
            let factor = new / old;
            most = most.larger(factor.magnitude());
            spread = spread.larger((factor - narrow).size());
        }
        let slack = most.widened() * W::from(rounding + 2.0 * N::EPSILON);
        let found = Self { most: most.widened() + slack, spread: spread.widened() + slack };
        (found.most.real() + found.most.slope()).defined().ok().map(|_| found)
    }
}
