//! The mean unavailability as a number: over the cycle of the proof tests, or up to a time.

use num_traits::One;

use super::doubles::{Doubles, Trend};
use super::long_run::LongRun;
use super::quadrature::{self, RateBounds, exit_rate};
use super::regime::{Regime, Regimes};
use super::schedule::Schedule;
use super::steady;
use crate::algebra::{Chance, Expr, Figure, Rational, Real, Rounded, Values, number};
use crate::error::{Error, Result};
use crate::measure::system::curve::Curve;
use crate::measure::system::timeline::Timeline;
use crate::measure::system::{Side, System};
use crate::model::law::{Tests, Upkeep};
use crate::model::problem::Input;

/// The long run under proof tests.
pub(super) fn long_run(system: &System, regimes: &Regimes) -> Result<LongRun> {
    /// The cycles after which a component that is slow to mend has forgotten its start, or else never will.
    const SETTLING: u32 = 1 << 30;
    let (none, schedule) = (Values::new(), Schedule::periodic(&regimes.all)?);
    let period = schedule.period();
    let has_repair = regimes.all.iter().filter_map(Regime::tests).any(|tests| tests.repair.is_some());
    let settling = &period * number::integer(if has_repair { SETTLING } else { 0 });
    let start = schedule.last_first_test() + &settling;
    let end = &start + &period;
    let unit = none.real(&schedule.unit)?;
    let (chances, rates) = steady::numbers(regimes)?;
    let (mut trends, mut bounds) = (Vec::new(), RateBounds::default());
    for (input, members) in system.problem.members().into_iter().enumerate() {
        let mut trend = Trend::Constant(chances[input]);
        if let Regime::Tested(_, law) = &regimes.all[input]
            && let Some(lifetime) = law.lifetime()
        {
            trend = Trend::Periodic(lifetime.curve(&|expr| none.number(expr, None))?);
            let now = trend.at(Real::from_rational(&end) * unit);
            let later = trend.at(Real::from_rational(&(&end + &settling)) * unit);
            if (now.down - later.down).abs() > now.down.min(now.up) * 1e-16.into() {
                return Err(Error::limit("a tested component does not settle into a cycle within a billion tests"));
            }
            bounds.transitions += exit_rate(law)? * members as f64;
        }
        bounds.failures = bounds.failures + rates[input] * (members as f64).into();
        trends.push(trend);
    }
    let pieces = schedule.pieces(&start, &end, &Rational::one())?;
    let error = regimes.error + 1e-16;
    let mut doubles = Doubles::new(system, &trends, &schedule, &pieces)?;
    let narrow_rates = Vec::from_iter(rates.iter().map(|rate| rate.to_f64()));
    let chances_at = |time: Real| Vec::from_iter(trends.iter().map(|trend| trend.at(time)));
    let mut mean_of = |side: Side| {
        let found = quadrature::mean(&pieces, &schedule, bounds, system.limits(), &mut |moment| {
            if let Some(doubles) = &mut doubles
                && let Some(found) = doubles.with_slopes(moment, &narrow_rates)?
            {
                return Ok(steady::side_and_frequency(found, side, error + doubles.rounding));
            }
            steady::with_frequency(system, side, &steady::failing(&chances_at(moment.time), &rates), error)
        })?;
        let own = found.real().at_most_one();
        let sides = Chance { up: own, down: own.complement() };
        Ok::<_, Error>((if side == Side::Up { sides } else { sides.flipped() }, found.slope()))
    };
    // One less the larger side would lose the digits of the smaller. One moment mostly tells which that is.
    let smaller = |sides: Chance<Real>| if sides.up < sides.down { Side::Up } else { Side::Down };
    let middle = (Real::from_rational(&start) + Real::from_rational(&period) * 0.49.into()) * unit;
    let guess = smaller(system.chance(&chances_at(middle))?);
    let (mut sides, mut frequency) = mean_of(guess)?;
    let side = smaller(sides.map(|side| side.value));
    if side != guess {
        (sides, frequency) = mean_of(side)?;
    }
    let Chance { up, down } = sides;
    Ok(LongRun {
        up: Figure::of(up)?,
        down: Figure::of(down)?,
        frequency: Some(Figure::of(frequency)?),
        is_proven: false,
    })
}

/// The mean from zero to `end`. `values` are complete, but for the time, and `timeline` is theirs.
pub(super) fn until(system: &System, values: &Values, end: &Expr, timeline: &mut Timeline) -> Result<Rounded> {
    let schedule = Schedule::of_laws(system, values, end)?;
    let (pieces, mut trends, mut bounds) = (schedule.distinct_pieces()?, Vec::new(), RateBounds::default());
    for ((input, curve), &members) in system.problem.inputs.iter().zip(&timeline.curves).zip(&timeline.members) {
        match (input, curve) {
            (_, Curve::Constant(_, chance)) => trends.push(Trend::Constant(*chance)),
            (Input::Symbol(_, law), Curve::Law(curve)) => {
                let law = law.map(|argument| values.apply(argument))?;
                bounds.transitions += exit_rate(&law)? * members as f64;
                trends.push(match law.upkeep() {
                    Upkeep::Tests(Tests { repair: None, duration: None, .. }) => Trend::Periodic(curve.clone()),
                    _ => Trend::Changing(curve.clone()),
                });
            }
            (_, Curve::Chain(transient, ..)) => bounds.transitions += transient.fastest().to_f64() * members as f64,
            _ => bounds.transitions = f64::INFINITY,
        }
    }
    // A chain and a user's own expression have no trend. With one piece, the system may be too large to record.
    let suits_doubles = trends.len() == timeline.curves.len() && pieces.len() > 1;
    let mut doubles = if suits_doubles { Doubles::new(system, &trends, &schedule, &pieces)? } else { None };
    quadrature::mean(&pieces, &schedule, bounds, system.limits(), &mut |moment| {
        if let Some(doubles) = &mut doubles
            && let Some(down) = doubles.down(moment)?
        {
            return Ok(Rounded::with_relative_error(down, doubles.rounding.into()));
        }
        Ok(system.rounded_chance(&timeline.at(moment.time, Real::ZERO, system.limits())?)?.down)
    })
}
