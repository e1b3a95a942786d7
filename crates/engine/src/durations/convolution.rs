//! The chances of parts that serve one after another, under any laws of life, by numerical convolution.
//!
//! A part is *called* when all before it are gone. One that is called at x has waited with its dormancy d, so it has the
//! age d·x, and if it serves, it fails at the y for which y − x + d·x is its life. So the density of each call is an
//! integral over that of the call before, and R and Q are integrals over the calls. All terms are positive, so relative
//! errors only add up, and a small chance keeps its digits.
//!
//! Each integral is taken adaptively by two rules, which must agree, over the logarithm of the distance to its nearer end.
//! The densities are kept in [tables](Table). Two parts need none, and each further part costs some hundreds of integrals.

use super::random_time::RandomTime;
use super::table::Table;
use crate::advice::{Setting, advice};
use crate::algebra::numeric::quadrature::integrate;
use crate::algebra::{Chance, Expr, Real, Rounded, Values};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::law::Spares;

/// A bound on all that underflow can take from a chance.
const LOST: f64 = 1e-230;
/// The cumulative hazard that leaves less than that.
const DEPTH: f64 = 560.0;
/// The cost grows with one over the width of the narrowest law, in the logarithm of time.
const NARROWEST: f64 = 1e-3;
/// Each way to add up the delays of the lives has its own piece of a call's law.
const MOST_PIECES: usize = 1000;

#[derive(Clone, Copy)]
struct Part {
    /// The time before which it cannot fail, and the rest of its life.
    delay: Real,
    life: RandomTime,
    dormancy: f64,
    /// The chances of a part that has lasted until its call: that it serves, that it does not start, and that the
    /// takeover fails.
    serves: f64,
    stalls: f64,
    blocks: f64,
}

impl Part {
    /// The chance that the next part is called at once, when this one is called at a time.
    fn passes(&self, time: f64) -> f64 {
        let waited = self.after_waiting(time);
        waited.down + self.stalls * waited.up
    }

    fn after_waiting(&self, time: f64) -> Chance<f64> {
        if self.dormancy == 0.0 { Chance { up: 1.0, down: 0.0 } } else { self.life.chance(self.dormancy * time) }
    }
}

/// How a piece of one call comes from the piece at this place of the call before.
#[derive(Clone, Copy)]
enum Source {
    Passed(usize),
    Served(usize),
}

/// A piece of the law of a call: a chance at its origin, and a density that is smooth from there on.
struct Piece {
    /// The place of the part that is called.
    call: usize,
    origin: Real,
    atom: f64,
    /// Without any, it has no density.
    sources: Vec<Source>,
    table: Table,
}

pub(crate) struct Convolution {
    parts: Vec<Part>,
    pieces: Vec<Piece>,
    /// About the width of the narrowest density, in the logarithm of time.
    width: f64,
    /// No density has a peak long before this time.
    earliest: f64,
    /// After this time, R is below [`LOST`].
    end: Real,
    /// The relative error of a value of a law, for each unit of its logarithm.
    rounding: f64,
}

/// A function of the distances from the start and to the end of a stretch of time.
type OfDistances<'a> = dyn Fn(f64, f64) -> Result<f64> + 'a;

fn beyond_reach(error: Error) -> Error {
    error.advise(advice![Setting::Simulation, " gives an estimate"])
}

/// How much later one time is than another. Two that meet to 28 digits are one.
fn since(time: Real, earlier: Real) -> f64 {
    if (time - earlier).abs() <= time * 1e-28.into() { 0.0 } else { (time - earlier).to_f64() }
}

impl Convolution {
    /// The spares must have no symbols.
    pub(crate) fn new(spares: &Spares) -> Result<Self> {
        let none = Values::new();
        let number = |expr: &Expr| none.real(expr).map(Real::to_f64);
        let mut parts = Vec::new();
        for member in &spares.members {
            let distribution = member.life.distribution().expect("each member has a distribution");
            let delay = distribution.delay().map_or(Ok(Real::ZERO), |delay| none.real(delay))?;
            let (life, dormancy) = (RandomTime::new(&distribution, &none)?.without_delay(), number(&member.dormancy)?);
            if dormancy > 0.0 && !delay.is_zero() {
                let fault = format!("a convolution takes a life of {} only in a spare that waits cold", member.life);
                return Err(beyond_reach(Error::input(fault)));
            }
            let [switch, start] = [&spares.switch, &spares.start].map(|own| match parts.is_empty() {
                true => Expr::int(1),
                false => own.clone(),
            });
            let (serves, stalls) = (number(&(&switch * &start))?, number(&(&switch * start.complement()))?);
            parts.push(Part { delay, life, dormancy, serves, stalls, blocks: number(&switch.complement())? });
        }
        let (mut narrowest, mut earliest, mut end, mut rounding) = (1.0f64, f64::INFINITY, Real::ZERO, 0.0f64);
        for Part { delay, life, .. } in &parts {
            if let Some(width) = life.width() {
                narrowest = narrowest.min(width);
                earliest = earliest.min(life.time_at(0.02));
            }
            end = end + *delay + life.time_at(DEPTH).min(1e250).into();
            rounding = rounding.max(life.rounding());
        }
        if narrowest < NARROWEST {
            return Err(beyond_reach(Error::limit("a life is too nearly fixed for a convolution")));
        }
        let width = narrowest / (parts.len() as f64).sqrt();
        let mut whole = Self { parts, pieces: Vec::new(), width, earliest, end, rounding };
        whole.piece_at(0, Real::ZERO).atom = 1.0;
        let mut next = 0;
        while whole.pieces.get(next).is_some_and(|piece| piece.call + 1 < whole.parts.len()) {
            whole.pass_on(next);
            next += 1;
            if whole.pieces.len() > MOST_PIECES {
                return Err(beyond_reach(Error::limit("the lives of these spares can start at too many times")));
            }
        }
        Ok(whole)
    }

    /// The piece of a call that has this origin. It is added if it is new.
    fn piece_at(&mut self, call: usize, origin: Real) -> &mut Piece {
        let known = self.pieces.iter().position(|piece| piece.call == call && since(piece.origin, origin) == 0.0);
        let place = known.unwrap_or_else(|| {
            let table = Table::new((6.0 * self.width).min(3.0), self.rounding);
            self.pieces.push(Piece { call, origin, atom: 0.0, sources: Vec::new(), table });
            self.pieces.len() - 1
        });
        &mut self.pieces[place]
    }

    /// Adds what the piece at this place gives to the next call.
    fn pass_on(&mut self, place: usize) {
        let Piece { call, origin, atom, ref sources, .. } = self.pieces[place];
        let (has_density, part) = (!sources.is_empty(), &self.parts[call]);
        let (Part { delay, life, dormancy, serves, stalls, .. }, passes) = (*part, part.passes(origin.to_f64()));
        if stalls > 0.0 || dormancy > 0.0 {
            let next = self.piece_at(call + 1, origin);
            next.atom += atom * passes;
            next.sources.extend(has_density.then_some(Source::Passed(place)));
        }
        if serves > 0.0 {
            let next = self.piece_at(call + 1, origin + delay);
            next.atom += if life.is_fixed() { atom * serves } else { 0.0 };
            next.sources.extend((has_density || !life.is_fixed()).then_some(Source::Served(place)));
        }
    }

    /// The density of a piece, at this distance from its origin.
    fn density(&self, piece: &Piece, distance: f64, limits: &Limits) -> Result<f64> {
        let of_log = &|distance: f64| self.density_of_log(piece, distance, limits);
        Ok(if piece.call < 2 { of_log(distance)? } else { piece.table.at(distance, of_log)? } / distance)
    }

    fn density_of_log(&self, piece: &Piece, distance: f64, limits: &Limits) -> Result<f64> {
        let (part, mut sum) = (&self.parts[piece.call - 1], 0.0);
        let shifted = |place: usize| Ok::<_, Error>(distance * self.density(&self.pieces[place], distance, limits)?);
        for &source in &piece.sources {
            sum += match source {
                Source::Passed(place) => part.passes(piece.origin.to_f64() + distance) * shifted(place)?,
                Source::Served(place) if part.life.is_fixed() => part.serves * shifted(place)?,
                Source::Served(place) => {
                    let fails = |called: f64, served: f64| {
                        let age = served + part.dormancy * called;
                        part.life.density_of_log(age) * (distance / age)
                    };
                    part.serves * self.mean(&self.pieces[place], distance, &fails, limits)?
                }
            };
        }
        Ok(sum)
    }

    /// The integral over a piece, as far as `span` from its origin, of a function of the time of the call and of the time
    /// that is left of the span.
    fn mean(&self, piece: &Piece, span: f64, function: &dyn Fn(f64, f64) -> f64, limits: &Limits) -> Result<f64> {
        let origin = piece.origin.to_f64();
        let mut sum = if piece.atom > 0.0 { piece.atom * function(origin, span) } else { 0.0 };
        if !piece.sources.is_empty() && span > 0.0 {
            let weighted = |distance: f64, left: f64| match function(origin + distance, left) {
                0.0 => Ok(0.0),
                value => Ok(value * self.density(piece, distance, limits)?),
            };
            sum += self.integral(span, &weighted, limits)?;
        }
        Ok(sum)
    }

    /// The integral over a stretch of time of a function that may have a pole at either end.
    fn integral(&self, span: f64, function: &OfDistances, limits: &Limits) -> Result<f64> {
        limits.check_time()?;
        let near_end = |end: usize, distance: f64| match end {
            0 => function(distance, span - distance),
            _ => function(span - distance, distance),
        };
        let (mut times, mut distance, mut highest) = (Vec::new(), span / 2.0, 0.0f64);
        // Nothing is left within these distances of the two ends, once they are known.
        let (finest, mut cuts) = (distance.min(self.earliest), [0.0; 2]);
        while cuts.contains(&0.0) {
            if distance < 1e-280 {
                return Err(beyond_reach(Error::limit(
                    "these lives span too many orders of magnitude for a convolution",
                )));
            }
            times.push(Real::from(distance));
            for (end, cut) in cuts.iter_mut().enumerate().filter(|(_, cut)| **cut == 0.0) {
                let height = near_end(end, distance)? * distance;
                highest = highest.max(height);
                if distance < finest * if highest > 0.0 { 0.1 } else { 1e-4 } && height <= highest * 1e-17 {
                    *cut = distance;
                }
            }
            // A panel is some widths of the narrowest density long.
            distance *= libm::exp(-(8.0 * self.width * (finest / distance).max(1.0)).min(8.0));
        }
        times.reverse();
        let found = integrate(&times, &mut |distance| {
            let (distance, mut value) = (distance.to_f64(), 0.0);
            for end in (0..2).filter(|&end| distance > cuts[end]) {
                value += near_end(end, distance)?;
            }
            let error = value * self.rounding * (4.0 + libm::log((value * distance).max(LOST)).abs());
            Ok(Rounded { value: Real::from(value), error: Real::from(error) + Real::from(1e-285) / distance.into() })
        })?;
        Ok(found.value.defined()?.to_f64())
    }

    /// The chance that all have failed by a time, or that a takeover has.
    fn down(&self, time: Real, limits: &Limits) -> Result<f64> {
        let mut sum = 0.0;
        for piece in self.pieces.iter().filter(|piece| since(time, piece.origin) >= 0.0) {
            let (part, span) = (&self.parts[piece.call], since(time, piece.origin));
            if piece.call + 1 < self.parts.len() {
                if part.blocks > 0.0 {
                    sum += part.blocks * self.mean(piece, span, &|called, _| part.after_waiting(called).up, limits)?;
                }
                continue;
            }
            // The last part is lost with this chance, whether or not it has lasted until its call.
            if part.blocks + part.stalls > 0.0 {
                sum += (part.blocks + part.stalls) * self.mean(piece, span, &|_, _| 1.0, limits)?;
            }
            let at_risk = since(time, piece.origin + part.delay);
            if at_risk >= 0.0 {
                let has_failed = |called: f64, left: f64| part.life.chance(left + part.dormancy * called).down;
                sum += part.serves * self.mean(piece, at_risk, &has_failed, limits)?;
            }
        }
        Ok(sum)
    }

    /// The chance that some part serves at a time.
    fn up(&self, time: Real, limits: &Limits) -> Result<f64> {
        let mut sum = 0.0;
        for piece in self.pieces.iter().filter(|piece| since(time, piece.origin) >= 0.0) {
            let part = &self.parts[piece.call];
            let at_risk = since(time, piece.origin + part.delay);
            if at_risk < 0.0 {
                sum += part.serves * self.mean(piece, since(time, piece.origin), &|_, _| 1.0, limits)?;
                continue;
            }
            let lasts = |called: f64, left: f64| part.life.chance(left + part.dormancy * called).up;
            sum += part.serves * self.mean(piece, at_risk, &lasts, limits)?;
            if !part.delay.is_zero() && !piece.sources.is_empty() {
                let called_since = |distance: f64, _: f64| self.density(piece, at_risk + distance, limits);
                sum += part.serves * self.integral(part.delay.to_f64(), &called_since, limits)?;
            }
        }
        Ok(sum)
    }

    /// The chances at a time, and a bound on the error of each.
    pub(crate) fn at(&self, time: Real, limits: &Limits) -> Result<(Chance<Real>, Real)> {
        let first = &self.parts[0];
        let is_certain = self.parts.iter().all(|part| part.life.is_fixed());
        let is_over = since(time, self.end) > 0.0;
        let down = if is_over { 1.0 } else { self.down(time, limits)? };
        let smaller = if down <= 0.5 {
            down
        } else if is_over {
            0.0
        } else {
            self.up(time, limits)?
        };
        let is_too_early = |piece: &Piece| {
            let part = &self.parts[piece.call];
            let is_last = piece.call + 1 == self.parts.len();
            let fails_at_once = part.blocks > 0.0 || is_last && part.stalls > 0.0;
            let delay = if fails_at_once { Real::ZERO } else { part.delay };
            !fails_at_once && !is_last || since(time, piece.origin + delay) <= 0.0
        };
        // A chance of zero is exact only where no life could have ended, or none is left to chance.
        let is_exact = is_certain || since(time, first.delay) <= 0.0 || self.pieces.iter().all(is_too_early);
        let lost = if is_exact { 0.0 } else { LOST };
        let of_a_stage = 3e-13 + 6.0 * self.rounding * (8.0 + libm::log(smaller.max(LOST)).abs());
        let error = Real::from(smaller * of_a_stage * (self.parts.len() - 1).max(1) as f64 + lost);
        let smaller = Real::from(smaller.max(lost));
        let chance = Chance { up: Real::ONE - smaller, down: smaller };
        Ok((if down <= 0.5 { chance } else { chance.flipped() }, error))
    }
}
