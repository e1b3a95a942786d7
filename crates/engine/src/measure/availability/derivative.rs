//! The derivative of the mean unavailability by a parameter.
//!
//! It is the mean of the derivative of U(t), and by Leibniz's rule a term for each test that the parameter moves: the
//! jump of U there, times the speed of the test. Where tests that fall together move apart, their order depends on
//! which way the parameter goes, and so does the derivative. The mean of the two is then given.
//!
//! In the long run, a test interval moves late tests without bound. So time is counted in that interval, and the rates
//! change in its place. That fails if other intervals do not keep in step, and the long run is then not continuous.

use super::means::means;
use super::quadrature;
use super::schedule::{Piece, Schedule};
use super::trend::{Trend, Trends};
use super::walk::{Direction, Test, Walk};
use super::window::{Window, lives};
use crate::advice::Advice;
use crate::algebra::circuit::program::Floats;
use crate::algebra::number::dual::Dual;
use crate::algebra::{Chance, Expr, Rational, Real, Rounded, Values, number};
use crate::error::{Result, bail};
use crate::measure::system::System;
use crate::measure::system::curve::Point;
use crate::measure::system::timeline::Inputs;
use crate::model::Law;
use crate::model::law::{Mode, TIME};
use crate::model::problem::Input;

pub enum Derivative {
    Smooth(Rounded),
    /// The parameter moves tests against a fixed end or against one another. The derivative may then be far from the
    /// trend, and is the mean of those from the left and from the right.
    Local(Rounded),
    /// The parameter makes tests drift against one another, so that the long run jumps and has only a trend.
    Drifting,
    /// There is none, for this reason.
    None(Advice),
}

/// U with its derivative. That comes from the smaller side, which has the more digits to give.
fn down(system: &System, inputs: &Inputs<Dual>) -> Result<Rounded<Dual>> {
    let roots = system.recorded()?.program().run(&mut Floats::default(), &inputs.chances, system.limits())?;
    let [up, down] = [roots[0], roots[1]].map(|side| inputs.result(side, 0.0));
    Ok(if down.value.value < up.value.value { down } else { Rounded::after(1, Dual::from(1.0)).minus(up) })
}

struct Moving<'a, 'm> {
    system: &'a System<'m>,
    walk: Walk<'a, Dual>,
    /// The inputs that follow their own curves, by the rounds of their tests.
    curves: Vec<Vec<usize>>,
}

impl Moving<'_, '_> {
    /// Takes the tests at the start of a piece that are delayed by at most `latest`. Returns the sum of their jumps times
    /// their delays, and U after them.
    fn jumps(&mut self, piece: &Piece, latest: Option<Real>) -> Result<(Rounded, Rounded)> {
        let mut tests = self.walk.arrive(piece);
        tests.retain(|test| latest.is_none_or(|latest| test.delay <= latest));
        // A curve has had its test once the time has passed it in the 28th digit.
        let after: Vec<Chance<Dual>> = self.walk.inputs(self.walk.start() * 1e-26.into())?.chances.clone();
        let mut before = down(self.system, self.walk.inputs(Real::ZERO)?)?.real();
        let (mut sum, mut tested) = (Rounded::default(), Vec::<usize>::new());
        for test @ Test { round, delay } in tests {
            self.walk.test(test);
            tested.extend(&self.curves[round]);
            let found = self.walk.inputs(Real::ZERO)?;
            let mut inputs = Inputs { chances: found.chances.clone(), ..*found };
            for &input in &tested {
                inputs.chances[input] = after[input];
            }
            let now = down(self.system, &inputs)?.real();
            sum = sum.plus(before.minus(now).times(Rounded::after(4, delay)));
            before = now;
        }
        Ok((sum, before))
    }

    /// The derivative, where the window's end has that of `end`.
    fn slope(&mut self, pieces: &[Piece], end: Option<Dual>, is_moved: bool) -> Result<Rounded> {
        let (system, schedule) = (self.system, self.walk.schedule);
        let f = &mut |inputs: &Inputs<Dual>| Ok(vec![down(system, inputs)?]);
        let mut mean = quadrature::means(&mut self.walk, pieces, f)?[0];
        if self.walk.needs_panels() {
            // The remainder is proved only for U. For its derivative, it is the difference from a far finer rule.
            let tolerance = quadrature::bearable(&[mean]) * 1e-8.into();
            let coarse = std::mem::replace(&mut mean, quadrature::within(&mut self.walk, pieces, tolerance, f)?[0]);
            mean.error.slope = mean.error.slope + (mean.value.slope - coarse.value.slope).abs();
        }
        let mut sum = Rounded::default();
        for piece in pieces.iter().filter(|_| is_moved) {
            system.limits().check_time()?;
            sum = sum.plus(self.jumps(piece, None)?.0);
            self.walk.leave(piece);
        }
        if let Some(end) = end.filter(|_| is_moved) {
            let (jumps, last) = self.jumps(&schedule.last_instant(), Some(end.slope))?;
            sum = sum.plus(jumps).plus(last.minus(mean.real()).times(Rounded::after(4, end.slope)));
        }
        let length = end.map_or_else(|| Real::from_rational(&schedule.period()) * self.walk.unit, |end| end.value);
        Ok(mean.slope().plus(sum.scaled(Real::ONE / length)))
    }
}

/// Why the mean has no derivative by the parameter of this point, if a law shows that.
fn singularity(law: &Law, point: Point, window: &Window) -> Result<Option<Advice>> {
    let vanishes = |expr: &Expr| point.number(expr).map(|own: Dual| own.value.is_zero() && !own.slope.is_zero());
    if law.channel().map_or(Ok(false), |channel| vanishes(&channel.mttr))? {
        return Ok(Some("it is not found where a repair takes no time".into()));
    }
    for mode in law.modes().into_iter().flatten().filter(Mode::is_never_found) {
        if *window == Window::LongRun && vanishes(&mode.rate)? {
            return Ok(Some("the least change lets some failures stay for ever".into()));
        }
    }
    Ok(None)
}

/// The same system on a clock by which the parameter leaves the first test interval as it is.
fn with_steady_clock<'m>(system: &System<'m>, point: Point) -> Result<System<'m>> {
    let mut problem = system.problem.clone();
    let interval = problem.laws(point.values).find_map(|(_, law)| law.argument("interval").cloned());
    if let Some(interval) = interval {
        let unit = &interval / Expr::from(point.values.rational(&interval)?);
        for input in &mut problem.inputs {
            if let Input::Symbol(_, law) = input
                && law.has_tests()
            {
                *law = law.in_unit(&unit);
            }
        }
    }
    Ok(System::of(system.model.clone(), system.options.clone(), problem))
}

/// For each round, the inputs that it tests and that follow their own curves.
fn curves_by_round(trends: &Trends, schedule: &Schedule) -> Vec<Vec<usize>> {
    let mut curves = vec![Vec::new(); schedule.rounds.len()];
    for (input, trend) in trends.all.iter().enumerate().filter(|(_, trend)| matches!(trend, Trend::Law(_))) {
        for round in trend.rounds() {
            curves[schedule.places[&round]].push(input);
        }
    }
    curves
}

/// Refuses values that leave the mean without a number. They are complete, here and below.
pub fn check_numbers(system: &System, values: &Values, window: &Window) -> Result<()> {
    // That window leaves inner chains unsolved.
    let end = if let Window::Until(end) = window { end.clone() } else { Expr::int(1) };
    Trends::at(system, values, &Window::Until(end.clone()))?.check_numbers()?;
    if values.real(&end)? <= Real::ZERO {
        bail!("a mean needs a time `{TIME}` that is greater than zero");
    }
    Ok(())
}

pub fn derivative(system: &System, values: &Values, window: &Window, parameter: &str) -> Result<Derivative> {
    let point = Point { values, parameter: Some(parameter) };
    for (_, law) in system.problem.laws(values) {
        if let Some(reason) = singularity(law, point, window)? {
            return Ok(Derivative::None(reason));
        }
    }
    let (trends, ends) = match window {
        Window::LongRun => (Trends::new(&with_steady_clock(system, point)?, point, window)?, Vec::new()),
        Window::Until(end) if values.has(TIME) => (Trends::new(system, point, window)?, vec![end.clone()]),
        Window::Until(_) => (Trends::new(system, point, window)?, lives(system, values)),
    };
    let ends = ends.iter().map(|end| point.number(end)).collect::<Result<Vec<Dual>>>()?;
    let schedule = trends.schedule()?;
    let mut is_moved = ends.iter().any(|end| !end.slope.is_zero());
    for round in schedule.places.keys() {
        let round = round.try_map(&|time| point.number::<Dual>(time))?;
        if *window == Window::LongRun && !round.interval.slope.is_zero() {
            return Ok(Derivative::Drifting);
        }
        is_moved |= !round.interval.slope.is_zero() || !round.first.slope.is_zero();
    }
    let pieces = trends.pieces(&schedule)?;
    let towards = |direction: Direction| {
        let later = |one: Dual, other: Dual| if other > one { other } else { one };
        let end = ends.iter().map(|&end| direction.of(end)).reduce(later);
        let walk = Walk::new(system, &trends, &schedule, direction)?;
        Moving { system, walk, curves: curves_by_round(&trends, &schedule) }.slope(&pieces, end, is_moved)
    };
    let rising = towards(Direction::Rising)?;
    if !is_moved {
        return Ok(Derivative::Smooth(rising));
    }
    let falling = towards(Direction::Falling)?;
    let (gap, mean) = (rising.plus(falling), rising.minus(falling).scaled(0.5.into()));
    let is_smooth = *window == Window::LongRun && gap.value.abs() <= gap.error;
    Ok(if is_smooth { Derivative::Smooth(mean) } else { Derivative::Local(mean) })
}

/// The slope of the mean between nine and eleven tenths of the parameter. That is wide enough to pass over the jumps and
/// corners that tests bring. `None` if the parameter is zero, or the mean cannot be had at either end.
pub fn trend(system: &System, values: &Values, parameter: &str) -> Result<Option<Rounded>> {
    let mean_at = |value: Rational| -> Result<Rounded> {
        let values = &values.with(parameter, value);
        let trends = Trends::at(system, values, &Window::of(system, values)?)?;
        let mean = means(system, &trends, &[])?.sides.down;
        let value = mean.value.value().and_then(|value| value.real()).unwrap_or_default();
        Ok(Rounded { value, error: value * mean.error.into() })
    };
    let slope = || -> Result<Rounded> {
        let value = values.rational(&Expr::symbol(parameter))?;
        let step = &value / number::integer(10u32);
        let rise = mean_at(&value + &step)?.minus(mean_at(&value - &step)?);
        Ok(rise.scaled((Real::from(0.5) / Real::from_rational(&step)).defined()?))
    };
    let found = slope().ok();
    system.limits().check_time()?;
    Ok(found)
}
