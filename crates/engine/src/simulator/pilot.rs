//! A short plain simulation, which shows how a plant usually runs. Its seed is always the same.

use super::history::{Instant, Stepper};
use super::plant::Plant;
use crate::algebra::numeric::sampling::Random;
use crate::error::Result;
use crate::model::chain::AfterFailure;

/// The histories that it starts, at most.
const HISTORIES: usize = 200;

pub(super) struct Pilot {
    pub events: usize,
    pub time: f64,
    /// The share of the time for which each part was down, or away from the start of its chain.
    pub shares: Vec<f64>,
    /// How often each part came back from there.
    pub renewals: Vec<usize>,
    /// How often the plant came back to the state that it started in, and how often a history ended.
    pub returns: usize,
    pub ends: usize,
}

impl Pilot {
    /// Follows histories up to the `horizon`, for so many events in all.
    pub(super) fn run(plant: &Plant, horizon: f64, after: AfterFailure, events: usize) -> Result<Self> {
        let (parts, is_counted) = (plant.parts(), vec![true; plant.parts()]);
        let mut stepper = Stepper::new(plant, &is_counted, Random::new(0));
        let (shares, renewals) = (vec![0.0; parts], vec![0; parts]);
        let mut pilot = Self { events: 0, time: 0.0, shares, renewals, returns: 0, ends: 0 };
        while pilot.ends < HISTORIES && pilot.events < events {
            let mut history = stepper.start(0.0)?;
            let (first, mut is_away) = (history.state.clone(), vec![false; parts]);
            while pilot.events < events {
                plant.options.limits.poll_every(1024, pilot.events)?;
                let next = stepper.next(&mut history)?.filter(|_| history.is_up || after == AfterFailure::GoesOn);
                let next = next.filter(|(span, _)| history.time + span <= horizon);
                let rest = if horizon.is_finite() { horizon - history.time } else { 0.0 };
                let span =
                    next.map_or(if history.is_up || after == AfterFailure::GoesOn { rest } else { 0.0 }, |own| own.0);
                pilot.time += span;
                for (part, was_away) in is_away.iter_mut().enumerate() {
                    let is_away = stepper.depth(&history.state, part) > 0;
                    pilot.shares[part] += if is_away { span } else { 0.0 };
                    pilot.renewals[part] += usize::from(std::mem::replace(was_away, is_away) && !is_away);
                }
                let Some((_, activity)) = next else {
                    pilot.ends += 1;
                    break;
                };
                pilot.events += 1;
                stepper.pass(&mut history, span);
                let before = history.before(activity.part);
                stepper.finish(&mut history, activity);
                if stepper.settle(&mut history, 0.0)? == Instant::Forbidden {
                    history.undo(before);
                }
                stepper.observe(&mut history);
                pilot.returns += usize::from(history.state == first);
            }
        }
        for share in pilot.shares.iter_mut().filter(|_| pilot.time > 0.0) {
            *share /= pilot.time;
        }
        Ok(pilot)
    }
}
