//! Integrals over time of what falls as components fail, with a bound on both ends.
//!
//! A system is up only while one of the components that wear out is, so the laws say how far out
//! anything can still be added. No rule that looks at the integrand alone could know that.

use std::sync::Arc;

use crate::algebra::number::floating::Wide;
use crate::algebra::numeric::quadrature::integrate;
use crate::algebra::{Real, Rounded};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::measure::system::curve::Curve;
use crate::measure::system::timeline::Timeline;
use crate::model::law::Survival;

/// How an input that does not last dies out.
enum Decline {
    Law(Arc<dyn Survival>),
    /// A chain, whose mean life from any state is at most this.
    Chain {
        longest: Real,
    },
}

impl Decline {
    /// A time, and a bound on the integral of the chance from there on, which is at most e^(−depth)
    /// times that time.
    fn tail(&self, depth: f64) -> Option<(Real, Real)> {
        let time = match self {
            Self::Law(law) => law.tail(depth)?,
            // By Markov's inequality, each span of e mean lives is survived with a chance of at most 1/e.
            Self::Chain { longest } => *longest * (std::f64::consts::E * (depth + 2.0)).into(),
        };
        Some((time, time * Real::from(depth).decay().0))
    }

    /// Times around the one at which it falls steeply, so that no panel can step over that.
    fn knees(&self) -> Vec<Knee> {
        let Some((middle, width)) = (if let Self::Law(law) = self { law.knee() } else { None }) else {
            return Vec::new();
        };
        let offsets = std::iter::successors(Some(4.0 * width.max(1e-25)), |offset| Some(4.0 * offset));
        let offsets = offsets.take_while(|&offset| offset < 1.0).flat_map(|offset| [-offset, offset]);
        offsets.map(|offset| Knee { time: middle * Real::from(offset).exp(), slack: offset.abs() / 4.0 }).collect()
    }
}

/// A time at which a panel should end.
struct Knee {
    time: Real,
    /// The share of it by which that end may lie earlier.
    slack: f64,
}

/// The times of the knees, where one serves for all that are near it. Many like laws then need no more panels than one.
fn thinned(mut knees: Vec<Knee>) -> Vec<Real> {
    knees.sort_by(|a, b| a.time.partial_cmp(&b.time).unwrap_or(std::cmp::Ordering::Equal));
    knees.dedup_by(|next, kept| next.time - kept.time < next.time * next.slack.into());
    knees.into_iter().map(|knee| knee.time).collect()
}

/// Where in time a system's components fail.
pub(crate) struct Outline {
    pub scale: Real,
    /// With how many components each has.
    declines: Vec<(Decline, usize)>,
    custom: bool,
}

impl Outline {
    pub(crate) fn new(timeline: &Timeline, limits: &Limits) -> Result<Self> {
        let mut declines = Vec::new();
        for (curve, &members) in timeline.curves.iter().zip(&timeline.members).filter(|(curve, _)| !curve.lasts()) {
            let decline = match curve {
                Curve::Law(law) => Some(Decline::Law(law.clone())),
                Curve::Chain(transient, _) if transient.generator().len() > 0 => {
                    transient.generator().longest_stay(limits)?.map(|longest| Decline::Chain { longest })
                }
                _ => None,
            };
            declines.extend(decline.map(|decline| (decline, members)));
        }
        Ok(Self { scale: timeline.scale().defined()?, declines, custom: timeline.is_custom() })
    }

    /// A time after which the components that wear out are up for at most `allowed` in all.
    pub(crate) fn end(&self, allowed: Real) -> Result<Real> {
        let mut end = self.scale;
        for (decline, members) in &self.declines {
            let share = allowed / (*members as f64 * self.declines.len() as f64).into();
            // Each is followed far down in any case, since a derivative may rest on it alone.
            let depths = std::iter::successors(Some(80.0), |depth| Some(1.25 * depth).filter(|&depth| depth < 1e12));
            let found = depths.filter_map(|depth| decline.tail(depth)).find(|(_, tail)| *tail <= share);
            end =
                end.max(found.ok_or_else(|| Error::limit("R(t) does not fall within the range of floating point"))?.0);
        }
        Ok(end)
    }

    /// The integral of `f` from zero to `until`, or over all time if `f` is zero once all that wears
    /// out is down. `f` takes a time and an error that does not matter there.
    pub(crate) fn integrate<W: Wide>(
        &self,
        until: Option<Real>,
        f: &mut dyn FnMut(Real, Real) -> Result<Rounded<W>>,
    ) -> Result<Rounded<W>> {
        let first = f(Real::ZERO, Real::ZERO)?.value;
        if first.real().is_zero() && !self.custom || until.is_some_and(Real::is_zero) {
            return Ok(Rounded::default());
        }
        // A rectangle under the curve gives the size against which the ends are negligible.
        let (mut early, mut step, floor) =
            (until.map_or(self.scale, |until| until.min(self.scale)), 1, first.real() * 1e-3.into());
        let area = loop {
            let height = f(early, floor)?.value.real();
            if height >= first.real() * 0.5.into() {
                break early * height;
            }
            (early, step) = (early * Real::two_to(-step), step + 1);
            // By now the time is below 1e-150000.
            if step > 1000 {
                return Err(Error::limit("R(t) falls too soon for the range of floating point"));
            }
        };
        let (start, head) = self.head(early, first, f)?;
        let end = match until {
            Some(until) => until,
            None if self.custom => self.scanned_end(area, f)?,
            // The margin allows for an integrand that is up to 1e10 times the chance of being up.
            None => self.end(area * 1e-25.into())?,
        };
        let mut times = thinned(self.declines.iter().flat_map(|(decline, _)| decline.knees()).collect());
        // Most of an integral lies just after `early`, and panels that start narrow there need no halving.
        times.extend([0.15, 6.0, 36.0, 216.0].map(|factor| early * factor.into()));
        times.retain(|&time| start < time && time < end);
        times.extend([start, early, end]);
        times.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let ends = Rounded { error: head.error + W::from(area * 1e-15.into()), ..head };
        Ok(integrate(&times, &mut |time| f(time, area / time * 1e-16.into()))?.plus(ends))
    }

    /// A time before `early` up to which `f` hardly moves from `first`, and the integral up to there.
    fn head<W: Wide>(
        &self,
        early: Real,
        first: W,
        f: &mut dyn FnMut(Real, Real) -> Result<Rounded<W>>,
    ) -> Result<(Real, Rounded<W>)> {
        let floor = first.real() * 1e-18.into();
        let allowed = f(early, floor)?.value.size() * W::from(early * 1e-15.into());
        let mut start = early * if self.custom { 1e-15 } else { 0.1 }.into();
        loop {
            let found = f(start, floor)?;
            let error = ((found.value - first).size() + found.error) * W::from(start);
            if error.is_within(allowed) || start < early * 1e-15.into() {
                return Ok((start, Rounded { value: found.value * W::from(start), error }));
            }
            start = start * 0.1.into();
        }
    }

    /// Nothing is known of the user's own expression in `t`, so it is looked at up to t = 1e400.
    fn scanned_end<W: Wide>(&self, area: Real, f: &mut dyn FnMut(Real, Real) -> Result<Rounded<W>>) -> Result<Real> {
        let (mut end, last) = (self.end(area.max(Real::two_to(-4000)) * 1e-25.into())?, Real::two_to(1332));
        for time in (0..=333).map(|step| Real::two_to(4 * step)) {
            if f(time, area / time * 1e-20.into())?.value.real() * time > area * 1e-17.into() {
                if time == last {
                    return Err(Error::limit("R(t) falls too slowly, or not at all, for its integral to be found"));
                }
                end = end.max(time * 16.0.into());
            }
        }
        Ok(end)
    }
}
