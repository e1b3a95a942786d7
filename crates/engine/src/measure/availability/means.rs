//! The mean unavailability as a number: over the cycle of the proof tests, or up to a time.

use num_traits::One;

use super::course::{Course, Courses};
use super::doubles::{Doubles, Trend};
use super::long_run::LongRun;
use super::quadrature::{self, Pace, exit_rate};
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
pub(super) fn long_run(system: &System, courses: &Courses) -> Result<LongRun> {
    /// The cycles after which a component that is slow to mend has forgotten its start, or else never will.
    const SETTLING: u32 = 1 << 30;
    let (none, tests) = (Values::new(), Vec::from_iter(courses.all.iter().map(Course::tests)));
    let schedule = Schedule::new(&tests, &Expr::int(0), true)?;
    let (period, mut start) = schedule.cycle();
    let lead = &period
        * number::integer(if tests.iter().flatten().any(|tests| tests.repair.is_some()) { SETTLING } else { 0 });
    start += &lead;
    let unit = none.real(&schedule.unit)?;
    let (mut trends, mut rates, mut pace) = (Vec::new(), Vec::new(), Pace::default());
    for (course, members) in courses.all.iter().zip(system.problem.members()) {
        let (chance, rate) = steady::numbers(course)?;
        let mut trend = Trend::Constant(chance);
        if let Course::Tested(_, law) = course
            && let Some(lifetime) = law.lifetime()
        {
            trend = Trend::Periodic(lifetime.curve(&|expr| none.number(expr, None))?);
            let [now, later] =
                [&start + &period, &start + &period + &lead].map(|time| trend.at(Real::from_rational(&time) * unit));
            if (now.down - later.down).abs() > now.down.min(now.up) * 1e-16.into() {
                return Err(Error::limit("a tested component does not settle into a cycle within a billion tests"));
            }
            pace.changes += exit_rate(law)? * members as f64;
        }
        pace.failures = pace.failures + rate * (members as f64).into();
        trends.push(trend);
        rates.push(rate);
    }
    let (pieces, error) = (schedule.pieces(&start, &(&start + &period), &Rational::one())?, courses.error + 1e-16);
    let mut doubles = Doubles::new(system, &trends, &schedule, &pieces)?;
    let narrow_rates = Vec::from_iter(rates.iter().map(|rate| rate.to_f64()));
    let mut mean_of = |side: Side| {
        let found = quadrature::mean(&pieces, &schedule, pace, system.limits(), &mut |moment| {
            if let Some(doubles) = &mut doubles
                && let Some(found) = doubles.with_slopes(moment, &narrow_rates)?
            {
                return Ok(steady::side_and_frequency(found, side, error + doubles.rounding));
            }
            let failing = trends.iter().zip(&rates).map(|(trend, &rate)| steady::failing(trend.at(moment.time), rate));
            steady::with_frequency(system, side, &Vec::from_iter(failing), error)
        })?;
        let own = Rounded { value: found.value.value.min(Real::ONE), error: found.error.value };
        let other = Rounded { value: Real::ONE - own.value, ..own };
        let sides = if side == Side::Up { Chance { up: own, down: other } } else { Chance { up: other, down: own } };
        Ok::<_, Error>((sides, Rounded { value: found.value.slope, error: found.error.slope }))
    };
    // One less the larger side would lose the digits of the smaller. One moment mostly tells which that is.
    let smaller = |sides: Chance<Real>| if sides.up < sides.down { Side::Up } else { Side::Down };
    let middle = (Real::from_rational(&start) + Real::from_rational(&period) * 0.49.into()) * unit;
    let guess = smaller(system.chance(&Vec::from_iter(trends.iter().map(|trend| trend.at(middle))))?);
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
    let (pieces, mut trends, mut pace) = (schedule.until()?, Vec::new(), Pace::default());
    for ((input, curve), &members) in system.problem.inputs.iter().zip(&timeline.curves).zip(&timeline.members) {
        match (input, curve) {
            (_, Curve::Constant(_, chance)) => trends.push(Trend::Constant(*chance)),
            (Input::Symbol(_, law), Curve::Law(curve)) => {
                let law = law.map(|argument| values.apply(argument))?;
                pace.changes += exit_rate(&law)? * members as f64;
                trends.push(match law.upkeep() {
                    Upkeep::Tests(Tests { repair: None, duration: None, .. }) => Trend::Periodic(curve.clone()),
                    _ => Trend::Changing(curve.clone()),
                });
            }
            _ => pace.changes = f64::INFINITY,
        }
    }
    // A chain and a user's own expression have no trend. With one piece, the system may be too large to record.
    let suits_doubles = trends.len() == timeline.curves.len() && pieces.len() > 1;
    let mut doubles = if suits_doubles { Doubles::new(system, &trends, &schedule, &pieces)? } else { None };
    quadrature::mean(&pieces, &schedule, pace, system.limits(), &mut |moment| {
        if let Some(doubles) = &mut doubles
            && let Some(down) = doubles.down(moment)?
        {
            return Ok(Rounded { value: down, error: down * doubles.rounding.into() });
        }
        Ok(system.rounded_chance(&timeline.at(moment.time, Real::ZERO, system.limits())?)?.down)
    })
}
