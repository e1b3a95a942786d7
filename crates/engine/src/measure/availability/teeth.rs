//! The points of U(t) for a plot: both sides of every test, and the peaks and troughs between.
//!
//! What a test finds is down until it is repaired, so a trough comes some repair times after the test. Each extreme that
//! the samples of a piece enclose is found by golden-section search.

use super::trend::Trends;
use super::walk::{Direction, Walk};
use super::window::Window;
use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Real, Values, number};
use crate::error::{Error, Result};
use crate::measure::system::System;
use crate::model::law::TIME;

/// The evenly spaced points, in all. More would not show on a page.
const POINTS: usize = 120;
const MOST_TEETH: usize = 5000;
/// Before the first of those, a piece is searched at so many halvings of its age.
const HALVINGS: i32 = 12;
const SECTIONS: usize = 20;

/// U at a share of a piece.
#[derive(Clone, Copy)]
struct Point {
    share: f64,
    down: Real,
}

/// The extreme between the outer two of three points, of which the middle one is the greatest or the least.
fn extreme([mut left, mut best, mut right]: [Point; 3], at: &mut dyn FnMut(f64) -> Result<Point>) -> Result<Point> {
    let is_peak = best.down > left.down;
    for _ in 0..SECTIONS {
        let far = if right.share - best.share > best.share - left.share { right } else { left };
        let mut tried = at(best.share + 0.382 * (far.share - best.share))?;
        if (tried.down > best.down) == is_peak {
            std::mem::swap(&mut tried, &mut best);
        }
        *if tried.share < best.share { &mut left } else { &mut right } = tried;
    }
    Ok(best)
}

/// The `even` points of a piece, with the extremes between them and what shows of its steep start.
fn with_extremes(even: Vec<Point>, least_share: f64, at: &mut dyn FnMut(f64) -> Result<Point>) -> Result<Vec<Point>> {
    let mut all = vec![even[0]];
    for halvings in (1..=HALVINGS).rev() {
        all.push(at(even[1].share * 0.5_f64.powi(halvings))?);
    }
    all.extend(&even[1..]);
    let mut kept = even;
    for three in all.windows(3) {
        let (before, after) = (three[1].down - three[0].down, three[2].down - three[1].down);
        if before * after < Real::ZERO && before.abs().max(after.abs()) > three[1].down * 1e-12.into() {
            kept.push(extreme([three[0], three[1], three[2]], at)?);
        }
    }
    kept.extend(all[1..=HALVINGS as usize].iter().filter(|point| point.share >= least_share));
    kept.sort_by(|a, b| a.share.total_cmp(&b.share));
    Ok(kept)
}

/// The window of a plot: that of the mean, or for the long run the time until the tests have twice repeated.
pub fn plotted_window(system: &System, values: &Values, window: &Window) -> Result<Window> {
    if *window != Window::LongRun {
        return Ok(window.clone());
    }
    let schedule = Trends::at(system, values, &Window::Until(Expr::int(0)))?.schedule()?;
    if schedule.rounds.is_empty() {
        return Err(Error::input("a plot needs a time to run up to, or a sweep")
            .advise(advice!["add ", Setting::values_for([TIME])]));
    }
    let end = schedule.last_first_test() + schedule.period() * number::integer(2);
    Ok(Window::Until(Expr::from(end) * schedule.unit))
}

/// U(t) from zero to `t`. `values` are complete.
pub fn saw_tooth(system: &System, values: &Values) -> Result<Vec<(Real, Real)>> {
    let trends = Trends::at(system, values, &Window::Until(values.apply(&Expr::symbol(TIME))))?;
    trends.check_numbers()?;
    let schedule = trends.schedule()?;
    let pieces = schedule.every_piece()?;
    if pieces.len() > MOST_TEETH {
        return Err(Error::limit(format!("a plot shows up to {MOST_TEETH} proof tests"))
            .advise(advice!["choose an earlier time with ", Setting::values_for([TIME])]));
    }
    let steps = POINTS.div_ceil(pieces.len().max(1)).max(2);
    let (mut walk, mut points) = (Walk::<Real>::new(system, &trends, &schedule, Direction::Rising)?, Vec::new());
    for piece in &pieces {
        system.limits().check_time()?;
        walk.enter(piece);
        let (start, length) = (walk.start(), Real::from_rational(&piece.length) * walk.unit);
        let at = &mut |share: f64| {
            Ok(Point { share, down: system.rounded_chance(walk.inputs(length * share.into())?)?.down.value })
        };
        // At the instant of a test, a law gives the chance just before it.
        let mut own =
            (0..=steps).map(|step| at((step as f64 / steps as f64).max(1e-12))).collect::<Result<Vec<_>>>()?;
        if !trends.repeat() {
            // A thousandth of the axis is about the width of a line.
            own = with_extremes(own, 1e-3 * Real::from_rational(&(&schedule.end / &piece.length)).to_f64(), at)?;
        }
        points.extend(own.into_iter().map(|Point { share, down }| (start + length * share.into(), down)));
        walk.leave(piece);
    }
    Ok(points)
}
