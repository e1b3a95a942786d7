//! A proven interval for the MTTF.
//!
//! R(t) never rises, so its bounds at a grid of times bound its integral. That leaves a gap of about one over the number
//! of times. Where all laws are exponential, Gauss–Legendre quadrature leaves next to none, and its remainder can be
//! bounded too. The components then form a Markov chain that leaves each state at a rate of at most Λ, the sum of all
//! rates, so the k-th derivative of R is at most (2Λ)^k·R. An integral takes about 1.5 points for each 1/Λ of time.
//!
//! P. J. Davis and P. Rabinowitz, "Methods of Numerical Integration", 2nd edition, 1984, section 2.7, give the remainder.

use crate::algebra::number::bracket::Bracket;
use crate::algebra::numeric::quadrature::gauss_legendre;
use crate::algebra::{Real, Value, Values};
use crate::error::{Error, Result, bail};
use crate::measure::mttf::{self, Mttf};
use crate::measure::resolve::first_failure;
use crate::measure::resolve::reach::{self, Answer, Wanted, Ways};
use crate::measure::structure::bounds::{Bounder, Effort, Interval};
use crate::measure::system::System;
use crate::measure::system::integral::Outline;
use crate::measure::system::timeline::Timeline;
use crate::model::law::TIME;
use crate::model::problem::Input;
use crate::solve::solution::Solution;

/// The share of the integral that is left to the bound on its tail.
const TAIL: f64 = 1e-14;
/// The times at which R is bounded, about. Each costs a pair of bounds.
const POINTS: usize = 600;

/// The relative error of R that is lost in the gap of a grid.
const ON_A_GRID: f64 = 1e-4;

/// The least and the most that R can be at a time.
#[derive(Clone, Copy)]
pub(crate) struct Knot {
    pub time: Real,
    least: Real,
    most: Real,
}

pub(crate) struct Grid {
    pub knots: Vec<Knot>,
    /// A bound on the integral after the last time.
    tail: Real,
}

impl Grid {
    /// For each knot, the least and the most that the integral from there on can be.
    pub(crate) fn remainders(&self) -> Vec<[Real; 2]> {
        let mut remainders = vec![[Real::ZERO, self.tail]; self.knots.len()];
        for (index, pair) in self.knots.windows(2).enumerate().rev() {
            let (width, [least, most]) = (pair[1].time - pair[0].time, remainders[index + 1]);
            remainders[index] = [least + pair[1].least * width, most + pair[0].most * width];
        }
        remainders
    }
}

/// Runs `work` on the timeline of a system whose components only wear out. `None` if it may never fail.
pub(crate) fn wearing_out<T>(
    system: &System,
    values: &Values,
    work: impl FnOnce(&mut Timeline) -> Result<T>,
) -> Result<Option<T>> {
    system.with_timeline(&system.bind(values)?.without(TIME), false, |timeline| {
        if timeline.is_custom() {
            bail!(
                "a reliability given as an expression in `t` need not fall, so its MTTF is neither bounded nor sampled"
            );
        }
        (!system.problem.structure.is_up_by_input(&timeline.lasting())).then(|| work(timeline)).transpose()
    })
}

/// A proven interval for the MTTF.
pub fn mttf_bounds(system: &System, values: &Values) -> Result<Interval> {
    let infinite = Interval { lower: Value::Infinite, upper: Value::Infinite };
    bracket(system, values, Effort::Full)?.map_or(Ok(infinite), Interval::outward)
}

/// The MTTF: exactly, or as proven digits where that is out of reach.
pub fn answer(system: &System, values: &Values, wanted: Wanted) -> Result<Answer<Mttf, Bracket>> {
    let (exact, all) = (&|| mttf::mttf(system, values), system.bind(values)?.without(TIME));
    let is_finite = || wearing_out(system, values, |_| Ok(())).is_ok_and(|found| found.is_some());
    if !reach::may_prove(system) || system.problem.is_repaired(&all) || system.coverage().is_some() || !is_finite() {
        return exact().map(Answer::Exact);
    }
    // The polynomial takes a pass over the circuit for each coefficient and each prime.
    let seconds = |solution: &Solution| {
        let passes = |links: f64| 0.6 * links * (1.0 + links / 30.0);
        solution.kernels.iter().map(|kernel| kernel.cost * (1e-7 + passes(kernel.steps.len() as f64) / 4e9)).sum()
    };
    let prove =
        &|goal| bracket(system, values, Effort::Instead(goal))?.ok_or_else(|| Error::limit("the MTTF is infinite"));
    reach::choose(
        system,
        wanted,
        Ways {
            seconds,
            worth: 100.0,
            exact,
            prove,
            error: |found: &Bracket| found.relative_width(),
            is_as_good: false,
        },
    )
}

/// `None` if the system may never fail.
fn bracket(system: &System, values: &Values, effort: Effort) -> Result<Option<Bracket>> {
    let this = first_failure::until_failure(system, values)?;
    let rate = total_rate(this, &this.bind(values)?.without(TIME));
    wearing_out(this, values, |timeline| {
        let mut bounder = Bounder::new(this, POINTS as f64, effort)?;
        let mut grid = grid(
            this,
            &bounder,
            timeline,
            Spacing { growth: 2.0, least: if rate.is_some() { TAIL } else { 1e-9 }, sweep: true },
        )?;
        let by_rule = rate.map(|rate| by_quadrature(this, &mut bounder, timeline, &grid, rate)).transpose()?.flatten();
        if by_rule.is_none() {
            refine(this, &bounder, timeline, &mut grid)?;
        }
        let [lower, upper] = grid.remainders()[0];
        let by_grid = Bracket { lower, upper };
        let rounding = Bracket { lower: (1.0 - TAIL).into(), upper: (1.0 + TAIL).into() };
        Ok(by_rule.map_or(by_grid, |found| found.meet(by_grid)).times(rounding))
    })
}

/// The sum of all components' rates, if each has an exponential law or a fixed probability.
fn total_rate(system: &System, values: &Values) -> Option<Real> {
    let rate = |(input, members): (&Input, usize)| match input {
        Input::Symbol(symbol, law) if !values.has(symbol) => {
            let (rate, shape) = law.hazard()?;
            values.apply(&shape).is_one().then_some(values.real(&rate).ok()? * (members as f64).into())
        }
        _ => Some(Real::ZERO),
    };
    system.problem.inputs.iter().zip(system.problem.members()).map(rate).sum()
}

/// Integrates panel by panel, until what the grid leaves for the rest no longer matters. `None` if that takes too many.
fn by_quadrature(
    system: &System,
    bounder: &mut Bounder,
    timeline: &mut Timeline,
    grid: &Grid,
    rate: Real,
) -> Result<Option<Bracket>> {
    const RULE: usize = 16;
    /// n!⁴/((2n + 1)·(2n)!³) for n = 16, rounded up.
    const REMAINDER: f64 = 3.2e-55;
    let (rule, remainders) = (gauss_legendre(RULE), grid.remainders());
    let (size, most_points) = (remainders[0][0], bounder.affordable(POINTS).max(POINTS / 4) * 2);
    let end = grid.knots.iter().zip(&remainders).find(|(_, rest)| rest[1] <= remainders[0][1] * 1e-3.into());
    if size.is_zero() || end.is_none_or(|(knot, _)| knot.time * rate > (most_points as f64).into()) {
        return Ok(None);
    }
    // The integral runs about three times as far as that, and the time of the points that it does not need goes to the others.
    let points = end.map_or(0.0, |(knot, _)| 3.0 * (knot.time * rate).to_f64()) + 2.0 * RULE as f64;
    bounder.spend_more((POINTS as f64 / points).max(1.0));
    let (mut sum, mut start, mut height) = (Bracket::exactly(Real::ZERO), Real::ZERO, grid.knots[0].most);
    for panel in 0.. {
        let next = grid.knots.partition_point(|knot| knot.time <= start);
        let rest = match grid.knots.get(next) {
            Some(knot) => height * (knot.time - start) + remainders[next][1],
            None => grid.tail,
        };
        // What is lost anyway sets what the rest may lose.
        let allowed = (size * TAIL.into()).max((sum.upper - sum.lower) * 0.003.into());
        if rest <= allowed || panel * RULE > most_points {
            return Ok(Some(Bracket { upper: sum.upper + rest, ..sum }));
        } else if system.limits().share(0.9).check_time().is_err() {
            break;
        }
        let error = (allowed / (height * size)).to_f64().clamp(TAIL, 1e-3);
        let width = Real::from(libm::pow(error / REMAINDER, 0.5 / RULE as f64) / 2.0) / rate;
        let remainder = width * height * (1.01 * error).into();
        (sum.lower, sum.upper) = (sum.lower - remainder, sum.upper + remainder);
        for &(point, weight) in &rule {
            let inputs = timeline.at(start + width * point.into(), Real::ZERO, system.limits())?;
            let found = bounder.enclose_within(&inputs, Some(error))?.up;
            height = height.min(found.upper);
            let weight = width * weight.into();
            (sum.lower, sum.upper) = (sum.lower + found.lower * weight, sum.upper + found.upper.min(height) * weight);
        }
        start = start + width;
    }
    Ok(None)
}

/// Adds times where the gap is widest.
fn refine(system: &System, bounder: &Bounder, timeline: &mut Timeline, grid: &mut Grid) -> Result<()> {
    // What a finer grid could gain: the fall of R, less the width of the bounds themselves.
    let gap = |[early, late]: [Knot; 2]| {
        (early.most - late.least - (early.most - early.least + late.most - late.least) * 0.5.into())
            * (late.time - early.time)
    };
    let (knots, points) = (&mut grid.knots, bounder.affordable(POINTS));
    let mut gaps: Vec<Real> = knots.windows(2).map(|pair| gap([pair[0], pair[1]])).collect();
    while !gaps.is_empty() && knots.len() < points && system.limits().share(0.9).check_time().is_ok() {
        let widest = (0..gaps.len()).fold(0, |widest, next| if gaps[next] > gaps[widest] { next } else { widest });
        let (early, late) = (knots[widest], knots[widest + 1]);
        let time = (early.time + late.time) * 0.5.into();
        let inputs = timeline.at(time, (early.most - late.least) * 1e-9.into(), system.limits())?;
        let Bracket { lower: least, upper: most } = bounder.enclose_within(&inputs, Some(ON_A_GRID))?.up;
        let middle = Knot { time, least, most: most.min(early.most) };
        knots.insert(widest + 1, middle);
        gaps.splice(widest..=widest, [gap([early, middle]), gap([middle, late])]);
    }
    Ok(())
}

/// How a grid is laid.
#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    /// Each time over the one before.
    growth: f64,
    /// The share of the integral that counts as nothing.
    least: f64,
    /// Whether the costliest method takes part in the bounds.
    sweep: bool,
}

impl Spacing {
    /// Many times with cheap bounds, for a grid that is not refined.
    pub(crate) const FINE: Self = Self { growth: 1.08, least: 1e-9, sweep: false };
}

/// Times from 0, until the laws leave next to nothing of the integral.
pub(crate) fn grid(
    system: &System,
    bounder: &Bounder,
    timeline: &mut Timeline,
    Spacing { growth, least: nothing, sweep }: Spacing,
) -> Result<Grid> {
    let (outline, lasting) = (Outline::new(timeline, system.limits())?, timeline.lasting());
    let (mut knots, mut time, mut area) = (Vec::<Knot>::new(), Real::ZERO, Real::ZERO);
    loop {
        system.limits().reserve(0)?;
        let negligible = if time.is_zero() { time } else { area / time * nothing.into() };
        let inputs = timeline.at(time, negligible * 1e-3.into(), system.limits())?;
        let mut found = bounder.enclose(&inputs, false)?.up;
        if sweep && found.upper > negligible {
            found = bounder.enclose_within(&inputs, Some(ON_A_GRID))?.up;
        }
        let Bracket { lower: least, upper: most } = found;
        // The system needs at least one of the components that wear out.
        let wearing = (0..lasting.len()).filter(|&input| !lasting[input]);
        let any: Real = wearing.map(|input| inputs.chances[input].up * (timeline.members[input] as f64).into()).sum();
        let most = most.min(any * (1.0 + 1e-8).into() + inputs.absolute);
        area = area + knots.last().map_or(Real::ZERO, |last| last.most * (time - last.time));
        knots.push(Knot { time, least, most });
        let tail = area * TAIL.into();
        if most.is_zero() {
            return Ok(Grid { knots, tail: Real::ZERO });
        } else if !time.is_zero() && most <= negligible {
            // What is left adds so little that one step will do for most of it.
            let end = outline.end(tail)?.max(time);
            if most * end <= area * nothing.into() {
                return Ok(Grid { knots, tail: tail + most * (end - time) });
            } else if end == time {
                return Ok(Grid { knots, tail });
            }
        }
        time = (time * growth.into()).max(outline.scale / (4.0 * system.count().max(1) as f64).into());
    }
}
