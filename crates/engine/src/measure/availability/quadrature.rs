//! Averages over time as numbers: each piece between two proof tests is integrated by itself.
//!
//! Where all laws have constant rates, the components form a Markov chain within a piece. It leaves each state at a rate
//! of at most Λ, so the k-th derivative of a probability is at most (2Λ)^k. That bounds the remainder of Gauss–Legendre
//! quadrature, which takes as few points as the bound allows: about four, where Λ times the length is small. Where it is
//! large, that rule takes only the start of the piece. Adaptive quadrature over the logarithm of time takes the rest, and
//! all of a piece with other laws, at some hundreds of points.
//!
//! P. J. Davis and P. Rabinowitz, "Methods of Numerical Integration", 2nd edition, 1984, section 2.7, give the remainder.

use rustc_hash::FxHashMap;

use super::schedule::{Piece, Schedule};
use crate::algebra::number::floating::Wide;
use crate::algebra::numeric::quadrature::{Integrand, Node, gauss_legendre, integrate};
use crate::algebra::{Real, Rounded, Values};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::Law;
use crate::model::law::{Tests, Upkeep};

/// The share of the integral that is left to the remainders.
const AIM: f64 = 1e-14;
/// The relative error that points and weights in `f64` may bring.
const ROUNDING: f64 = 1e-13;
/// Up to this product of Λ and its length, one rule takes a whole piece. That needs about 45 points.
const LONGEST: f64 = 48.0;
const MOST_POINTS: usize = 100;

/// A time within a piece.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    /// The piece's place in its list.
    pub piece: usize,
    /// The time since the piece began.
    pub age: Real,
    pub time: Real,
}

/// Bounds on how fast the components change.
#[derive(Clone, Copy, Default)]
pub(super) struct RateBounds {
    /// Λ. It is infinite where none is known.
    pub transitions: f64,
    /// The sum of their failure rates, which no frequency exceeds.
    pub failures: Real,
}

/// The greatest rate at which a component with this law, which has no symbols, leaves a state between two tests.
pub(super) fn exit_rate(law: &Law) -> Result<f64> {
    let none = Values::new();
    let (rate, repair) = match (law.upkeep(), law.stages(&none)) {
        (Upkeep::Tests(Tests { rate, repair, duration: None, .. }), _) => (rate, repair),
        (Upkeep::Repair { rate, repair, .. }, _) => (rate, Some(repair)),
        (Upkeep::None, Some(stages)) => (stages.rate, None),
        _ => return Ok(f64::INFINITY),
    };
    Ok(none.real(&rate)?.max(repair.map_or(Ok(Real::ZERO), |repair| none.real(&repair))?).to_f64())
}

/// n!⁴·(2x)^2n/((2n + 1)·(2n)!³): the remainder of n points in a probability's mean, where x is Λ times the length.
fn remainder(points: usize, changes: f64) -> Real {
    let n = points as f64;
    let log = 4.0 * libm::lgamma(n + 1.0) - libm::log(2.0 * n + 1.0) - 3.0 * libm::lgamma(2.0 * n + 1.0)
        + 2.0 * n * libm::log(2.0 * changes.max(1e-300));
    libm::exp(log.clamp(-700.0, 700.0)).into()
}

/// Gauss–Legendre quadrature with a proven remainder.
struct Gauss {
    rates: RateBounds,
    rules: FxHashMap<usize, Vec<Node>>,
    /// The remainder that the last piece could bear, which is the first guess for the next.
    allowed: Real,
}

impl Gauss {
    /// The integral from 0 to `length`, unless that takes too many points. The remainder is small beside its own mean,
    /// or else beside `known`, which the mean over all pieces reaches.
    fn integrate<W: Wide>(&mut self, length: Real, known: W, f: &mut Integrand<W>) -> Result<Option<Rounded<W>>> {
        let changes = self.rates.transitions * length.to_f64();
        while let Some(points) = (2..=MOST_POINTS).find(|&points| remainder(points, changes) <= self.allowed) {
            let mut mean = Rounded::<W>::default();
            for node in self.rules.entry(points).or_insert_with(|| gauss_legendre(points)).iter() {
                mean = mean.plus(f(length * node.place.into())?.fresh().scaled(W::from(node.weight)));
            }
            // What is zero inside a piece is zero all through it, and has no remainder.
            let own = mean.value.size() * W::from(AIM) + mean.error;
            let bearable = own.larger(known * W::from(AIM));
            let (rest, mut bound) = (remainder(points, changes), W::default());
            self.allowed = AIM.into();
            if !own.real().is_zero() {
                self.allowed = self.allowed.min(bearable.real());
                bound = W::from(rest);
            }
            if !own.slope().is_zero() {
                self.allowed = self.allowed.min(bearable.slope() / self.rates.failures);
                bound = bound + W::with_slope(Real::ZERO, rest * self.rates.failures);
            }
            if rest <= self.allowed {
                let error = mean.error + bound + mean.value.size() * W::from(ROUNDING);
                return Ok(Some(Rounded { error, ..mean }.scaled(W::from(length))));
            }
        }
        self.allowed = AIM.into();
        Ok(None)
    }
}

/// The integral from 0 to `length` of a probability of which nothing else is known.
fn adaptive<W: Wide>(length: Real, f: &mut Integrand<W>) -> Result<Rounded<W>> {
    let height = f(length * 0.5.into())?.value.real().max(f(length)?.value.real());
    // The quadrature runs over the logarithm of time. Before `head`, even a probability of 1 would add next to nothing.
    let head = length * height.max(1e-280.into()) * 1e-15.into();
    let mut found = integrate(&[head, length], f)?;
    if !found.value.real().is_zero() {
        found.error = found.error + W::with_slope(head, found.value.slope().abs() * 1e-14.into());
    }
    Ok(found)
}

/// The mean of a probability over these pieces. Its slope, if it has one, is a failure frequency.
pub(super) fn mean<W: Wide>(
    pieces: &[Piece],
    schedule: &Schedule,
    rates: RateBounds,
    limits: &Limits,
    f: &mut dyn FnMut(Moment) -> Result<Rounded<W>>,
) -> Result<Rounded<W>> {
    let (unit, real) = (Values::new().real(&schedule.unit)?, Real::from_rational);
    let whole = pieces.iter().map(|piece| real(&piece.length) * real(&piece.copies)).sum::<Real>() * unit;
    let mut gauss = Gauss { rates, rules: FxHashMap::default(), allowed: AIM.into() };
    let mut total = Rounded::<W>::default();
    for (piece, Piece { start, length, copies }) in pieces.iter().enumerate() {
        limits.check_time()?;
        limits.report_progress(piece, pieces.len());
        let (start, length) = (real(start) * unit, real(length) * unit);
        let f = &mut |age: Real| f(Moment { piece, age, time: start + age });
        let is_short = rates.transitions * length.to_f64() <= LONGEST;
        let smooth = if is_short { length } else { Real::from(rates.transitions.recip()) };
        let first = if smooth.is_zero() { None } else { gauss.integrate(smooth, total.value, f)? };
        let own = match first {
            Some(all) if is_short => all,
            Some(first) => first.plus(integrate(&[smooth, length], f)?),
            None => adaptive(length, f)?,
        };
        total = total.plus(own.scaled(W::from(real(copies) / whole)));
    }
    Ok(total)
}
