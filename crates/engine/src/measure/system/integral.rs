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

/// A function of a time and of an error that does not matter there.
pub(crate) type Integrand<'a, W> = dyn FnMut(Real, Real) -> Result<Rounded<W>> + 'a;

/// How the reliability of an input falls to zero.
enum Decline {
    Law(Arc<dyn Survival>),
    /// Spares with these lives.
    Spares(Vec<Arc<dyn Survival>>),
    /// A chain, whose mean life from any state is at most this.
    Chain {
        longest: Real,
    },
}

impl Decline {
    /// A time from which on the integral of the reliability is at most `allowed`.
    fn end(&self, allowed: Real) -> Result<Real> {
        // Each is followed far down in any case, since a derivative may rest on it alone.
        let mut depth = 80.0;
        while depth < 1e12 {
            if let Some(time) = self.tail(depth)
                && time * Real::from(depth).decay().0 <= allowed
            {
                return Ok(time);
            }
            depth *= 1.25;
        }
        Err(Error::limit("R(t) does not fall within the range of floating point"))
    }

    /// A time from which on the integral of the reliability is at most e^(−depth) times that time.
    fn tail(&self, depth: f64) -> Option<Real> {
        match self {
            Self::Law(law) => law.tail(depth),
            // They outlast a time only if one of them outlasts its equal share of it.
            Self::Spares(lives) => {
                let count = lives.len() as f64;
                let mut tails = lives.iter().map(|life| life.tail(depth + libm::log(count)));
                Some(tails.try_fold(Real::ZERO, |longest, tail| Some(longest.max(tail?)))? * count.into())
            }
            // By Markov's inequality, each span of e mean lives is survived with a chance of at most 1/e.
            Self::Chain { longest } => Some(*longest * (std::f64::consts::E * (depth + 2.0)).into()),
        }
    }

    /// Adds times around the one at which it falls steeply, so that no panel can step over that.
    fn add_knees(&self, knees: &mut Vec<Knee>) {
        let Self::Law(law) = self else { return };
        let Some((middle, width)) = law.knee() else { return };
        let mut offset = 4.0 * width.max(1e-25);
        while offset < 1.0 {
            for signed in [-offset, offset] {
                knees.push(Knee { time: middle * Real::from(signed).exp(), slack: offset / 4.0 });
            }
            offset *= 4.0;
        }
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
pub(crate) struct TimeScales {
    /// A time at which failures are typical.
    pub scale: Real,
    /// Each input that wears out, and how many components it has.
    declines: Vec<(Decline, usize)>,
    /// Whether some reliability is the user's own expression in `t`, of which nothing is known.
    custom: bool,
}

impl TimeScales {
    pub(crate) fn new(timeline: &Timeline, limits: &Limits) -> Result<Self> {
        let mut declines = Vec::new();
        for (curve, &members) in timeline.curves.iter().zip(&timeline.members) {
            match curve {
                _ if curve.lasts() => {}
                Curve::Law(law) => declines.push((Decline::Law(law.clone()), members)),
                Curve::Spares(_, lives) => declines.push((Decline::Spares(lives.clone()), members)),
                Curve::Chain(transient, ..) if transient.generator().len() > 0 => {
                    if let Some(longest) = transient.generator().longest_stay(limits)? {
                        declines.push((Decline::Chain { longest }, members));
                    }
                }
                _ => {}
            }
        }
        Ok(Self { scale: timeline.scale().defined()?, declines, custom: timeline.is_custom() })
    }

    /// A time after which the components that wear out are up for at most `allowed` in all.
    pub(crate) fn end(&self, allowed: Real) -> Result<Real> {
        let mut end = self.scale;
        for (decline, members) in &self.declines {
            let share = allowed / (*members as f64 * self.declines.len() as f64).into();
            end = end.max(decline.end(share)?);
        }
        Ok(end)
    }

    /// The integral of `f` from zero to `until`, or over all time if `f` is zero once all that wears
    /// out is down.
    pub(crate) fn integrate<W: Wide>(&self, until: Option<Real>, f: &mut Integrand<W>) -> Result<Rounded<W>> {
        let first = f(Real::ZERO, Real::ZERO)?.value;
        if first.real().is_zero() && !self.custom || until.is_some_and(Real::is_zero) {
            return Ok(Rounded::default());
        }
        // A rectangle under the curve gives the size against which the ends are negligible.
        let floor = first.real() * 1e-3.into();
        let mut early = until.map_or(self.scale, |until| until.min(self.scale));
        let mut step = 1;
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
        let mut knees = Vec::new();
        for (decline, _) in &self.declines {
            decline.add_knees(&mut knees);
        }
        let mut times = thinned(knees);
        // Most of an integral lies just after `early`, and panels that start narrow there need no halving.
        for factor in [0.15, 6.0, 36.0, 216.0] {
            times.push(early * factor.into());
        }
        times.retain(|&time| start < time && time < end);
        times.extend([start, early, end]);
        times.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let ends = Rounded { error: head.error + W::from(area * 1e-15.into()), ..head };
        Ok(integrate(&times, &mut |time| f(time, area / time * 1e-16.into()))?.plus(ends))
    }

    /// A time before `early` up to which `f` hardly moves from `first`, and the integral up to there.
    fn head<W: Wide>(&self, early: Real, first: W, f: &mut Integrand<W>) -> Result<(Real, Rounded<W>)> {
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
    fn scanned_end<W: Wide>(&self, area: Real, f: &mut Integrand<W>) -> Result<Real> {
        let (mut end, last) = (self.end(area.max(Real::two_to(-4000)) * 1e-25.into())?, Real::two_to(1332));
        for step in 0..=333 {
            let time = Real::two_to(4 * step);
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
