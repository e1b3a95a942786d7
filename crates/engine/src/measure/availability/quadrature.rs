//! Means over time as numbers: each piece between two proof tests is integrated by itself.
//!
//! Where all laws have constant rates, [`Panels`] gives Gauss–Legendre points with a proven remainder. If those would be too
//! many, they take only the start of the piece. Adaptive quadrature over the logarithm of time takes the rest, and all of
//! a piece with other laws, at some hundreds of points.

use rustc_hash::FxHashMap;

use super::panels::{Panels, Sample};
use super::schedule::Piece;
use super::walk::Walk;
use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::numeric::quadrature::{self, integrate};
use crate::algebra::{Real, Rounded};
use crate::error::Result;
use crate::measure::system::timeline::Inputs;

/// The share of a mean that is left to the remainders.
const AIM: f64 = 1e-14;
/// The relative error that points and weights in `f64` may bring.
const ROUNDING: f64 = 1e-13;

/// Several numbers from the inputs' chances at one time. Each is the mean, over the components' states, of something that
/// lies between −1 and 1.
pub(super) type Integrand<'a, N> = dyn FnMut(&Inputs<N>) -> Result<Vec<Rounded<<N as Number>::Wide>>> + 'a;

/// The integral from 0 to `length` of a probability of which nothing else is known.
fn adaptive<W: Wide>(length: Real, f: &mut quadrature::Integrand<W>) -> Result<Rounded<W>> {
    let height = f(length * 0.5.into())?.value.real().abs().max(f(length)?.value.real().abs());
    // The quadrature runs over the logarithm of time. Before `head`, even a probability of 1 would add next to nothing.
    let head = length * height.max(1e-280.into()) * 1e-15.into();
    let mut found = integrate(&[head, length], f)?;
    if !found.value.real().is_zero() {
        found.error = found.error + W::with_slope(head, found.value.slope().abs() * 1e-14.into());
    }
    Ok(found)
}

/// The integrals over these ages of the present piece. Their rules share most points, and each is evaluated once.
fn adaptively<N: Number>(
    walk: &mut Walk<N>,
    from: Real,
    to: Real,
    f: &mut Integrand<N>,
) -> Result<Vec<Rounded<N::Wide>>> {
    let mut known = FxHashMap::from_iter([(to.to_words(), f(walk.inputs(to)?)?)]);
    let mut integrals = Vec::new();
    for output in 0..known[&to.to_words()].len() {
        let own = &mut |age: Real| {
            walk.limits.check_time()?;
            if let Some(all) = known.get(&age.to_words()) {
                return Ok(all[output]);
            }
            Ok(known.entry(age.to_words()).or_insert(f(walk.inputs(age)?)?)[output])
        };
        integrals.push(if from.is_zero() { adaptive(to, own)? } else { integrate(&[from, to], own)? });
    }
    Ok(integrals)
}

/// The start of a piece that samples cover, which may be all of it or nothing.
#[derive(Default)]
struct Covered {
    length: Real,
    samples: Vec<Sample>,
}

impl Covered {
    fn of(panels: &mut Panels, length: Real) -> Option<Self> {
        let calm = panels.calm_start().min(length);
        [length, calm].into_iter().find_map(|length| Some(Self { length, samples: panels.samples(length)? }))
    }
}

fn add<W: Wide>(sums: &mut Vec<Rounded<W>>, terms: &[Rounded<W>], weight: Real) {
    sums.resize(terms.len(), Rounded::default());
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum = sum.plus(term.fresh().scaled(weight.into()));
    }
}

/// The means over these pieces, whose remainders are within `tolerance`.
pub(super) fn within<N: Number>(
    walk: &mut Walk<N>,
    pieces: &[Piece],
    tolerance: Real,
    f: &mut Integrand<N>,
) -> Result<Vec<Rounded<N::Wide>>> {
    let real = Real::from_rational;
    let whole = pieces.iter().map(|piece| real(&piece.length) * real(&piece.copies)).sum::<Real>();
    let mut panels = walk.panels(tolerance);
    let (mut means, mut by_length) = (Vec::new(), FxHashMap::<_, Covered>::default());
    let mut has_remainders = false;
    for (done, piece) in pieces.iter().enumerate() {
        walk.limits.check_time()?;
        walk.limits.report_progress(done, pieces.len());
        let (length, share) = (real(&piece.length) * walk.unit, real(&piece.length) * real(&piece.copies) / whole);
        walk.enter(piece);
        if by_length.len() > 1000 {
            by_length.clear();
        }
        let plan = || panels.as_mut().and_then(|panels| Covered::of(panels, length)).unwrap_or_default();
        let covered = by_length.entry(length.to_words()).or_insert_with(plan);
        let share_of_start = share * covered.length / length;
        for &Sample { age, weight } in &covered.samples {
            add(&mut means, &f(walk.inputs(age)?)?, share_of_start * weight);
            has_remainders = true;
        }
        if covered.length < length {
            add(&mut means, &adaptively(walk, covered.length, length, f)?, share / length);
        }
        walk.leave(piece);
    }
    // What is zero inside a piece is zero all through it, and has no remainder.
    for mean in means.iter_mut().filter(|_| has_remainders) {
        let remainder = if mean.value.real().is_zero() { Real::ZERO } else { tolerance };
        mean.error = mean.error + mean.value.magnitude() * ROUNDING.into() + remainder.into();
    }
    Ok(means)
}

/// The remainder that all these numbers can bear.
pub(super) fn bearable<W: Wide>(numbers: &[Rounded<W>]) -> Real {
    let sizes = numbers.iter().map(|own| own.value.real().abs()).filter(|size| !size.is_zero());
    sizes.fold(Real::ONE, Real::min) * AIM.into()
}

/// The means over these pieces, each with a remainder that is small beside it.
pub(super) fn means<N: Number>(
    walk: &mut Walk<N>,
    pieces: &[Piece],
    f: &mut Integrand<N>,
) -> Result<Vec<Rounded<N::Wide>>> {
    let middle = &pieces[pieces.len() / 2];
    walk.enter(middle);
    let guess = f(walk.inputs(Real::from_rational(&middle.length) * walk.unit * 0.5.into())?)?;
    // The middle of a steep piece may be far below its mean.
    let tolerance = (bearable(&guess) * 0.1.into()).max(1e-200.into());
    let found = within(walk, pieces, tolerance, f)?;
    if !walk.needs_panels() || tolerance <= bearable(&found) {
        return Ok(found);
    }
    within(walk, pieces, bearable(&found) * 0.5.into(), f)
}
