//! What one sample is, and whose failures are forced.
//!
//! Where all lives are exponential, the plant starts afresh whenever all is up, and a sample is one such regenerative
//! cycle. Else a sample of the long run is a history of its own, which counts only once it has forgotten its start.

use super::guide::Guide;
use super::pilot::Pilot;
use super::plant::Plant;
use crate::durations::RandomTime;
use crate::error::{Error, Result};
use crate::model::assembly::Behaviour;
use crate::model::chain::AfterFailure;

/// What a [tally](super::Tally) is about.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// Being up at this time.
    AtATime(f64),
    /// Not having failed up to this time.
    UntilFailure(f64),
    /// The time up and down until this time.
    UpTo(f64),
    LongRun,
    Mttf,
}

impl Goal {
    pub(crate) fn after_failure(self) -> AfterFailure {
        if matches!(self, Self::UntilFailure(_) | Self::Mttf) { AfterFailure::Stops } else { AfterFailure::GoesOn }
    }

    pub(crate) fn horizon(self) -> f64 {
        match self {
            Self::AtATime(time) | Self::UntilFailure(time) | Self::UpTo(time) => time,
            Self::LongRun | Self::Mttf => f64::INFINITY,
        }
    }
}

/// How far a sample goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Course {
    /// Up to the horizon, or the first failure.
    Whole,
    Cycle,
    /// It counts the excursions that begin between these times.
    Window {
        warm_up: f64,
        end: f64,
    },
}

/// The events of a pilot where all lives are exponential, and elsewhere.
const SHORT_PILOT: usize = 3000;
const LONG_PILOT: usize = 20_000;
/// The most events of a cycle, and of a whole life, on average.
const SHORT_CYCLE: usize = 100;
const SHORT_LIFE: usize = 1000;
/// The most events of a warm-up.
const LONGEST_WARM_UP: f64 = 20_000.0;
/// The renewals from which a pilot can tell their pace.
const SEEN: usize = 5;
/// The forced parts are all up for about e to minus this of the time, so that excursions end.
const MOST_DOWN: f64 = 2.0;

pub(crate) struct Plan<'a> {
    pub(super) plant: &'a Plant<'a>,
    pub(super) goal: Goal,
    pub(super) course: Course,
    pub(super) guide: Guide,
    /// Whether each part's failures are forced. The others are down so often that plain histories show them.
    pub(super) is_forced: Vec<bool>,
    /// Whether each part starts at an age that is drawn, and not as new.
    pub(super) starts_aged: Vec<bool>,
    /// The relative bias that may be left of such starts.
    pub(crate) slack: f64,
}

fn forced(plant: &Plant, pilot: &Pilot) -> Vec<bool> {
    let mut parts = Vec::from_iter(0..plant.parts());
    parts.sort_by(|&a, &b| pilot.shares[a].total_cmp(&pilot.shares[b]));
    let (mut is_forced, mut down) = (vec![false; parts.len()], 0.0);
    for part in parts {
        down += pilot.shares[part];
        is_forced[part] = down <= MOST_DOWN && pilot.shares[part] < 0.5;
    }
    is_forced
}

/// The renewals after which a part has forgotten its start. A cycle of nearly fixed length keeps its phase long, and one
/// with a heavy tail takes long to show it.
fn renewals_to_forget(life: RandomTime, repair: RandomTime) -> f64 {
    let variation = (life.variance() + repair.variance()) / (life.mean() + repair.mean()).powi(2);
    10.0 * variation.max(0.05 / variation).max(1.0)
}

impl<'a> Plan<'a> {
    pub(crate) fn new(plant: &'a Plant<'a>, goal: Goal) -> Result<Self> {
        let parts = 0..plant.parts();
        let has_no_memory = parts.clone().all(|part| plant.timing(part).life.rate().is_some());
        if goal == Goal::LongRun
            && let Some(lost) = parts.clone().find(|&own| plant.changes(own) && plant.mending_time(own).is_infinite())
        {
            let name = plant.name(lost);
            return Err(Error::limit(format!("nothing repairs `{name}`, so a simulation never reaches the long run")));
        }
        let events = if has_no_memory || goal.horizon().is_finite() { SHORT_PILOT } else { LONG_PILOT };
        let pilot = Pilot::run(plant, goal.horizon(), goal.after_failure(), events)?;
        let (guide, is_forced) = (Guide::new(plant, goal.horizon()), forced(plant, &pilot));
        let starts_aged = vec![false; parts.len()];
        let mut plan = Self { plant, goal, course: Course::Whole, guide, is_forced, starts_aged, slack: 0.0 };
        let has_one_start = parts.clone().all(|part| match plant.system.behaviour(part) {
            Behaviour::Fixed(_) => false,
            Behaviour::Stages(stages) => stages.initial.is_zero(),
            Behaviour::Chain(chain) => chain.only_start().is_some(),
            Behaviour::General(_) => true,
        });
        let has_cycles = pilot.events > 0 && (pilot.returns + pilot.ends) * SHORT_CYCLE >= pilot.events;
        match goal {
            Goal::AtATime(_) | Goal::UntilFailure(_) | Goal::UpTo(_) => {}
            _ if has_no_memory && has_one_start && has_cycles => plan.course = Course::Cycle,
            Goal::LongRun => plan.course = plan.window(&pilot)?,
            // A long life is the time to settle, and then one over the rate of first failures.
            Goal::Mttf if pilot.ends * SHORT_LIFE < pilot.events && has_one_start => {
                let is_renewed = |part: usize| !plant.is_chain(part) && plant.mending_time(part).is_finite();
                if parts.clone().all(|part| is_renewed(part) || !plant.changes(part)) {
                    plan.course = plan.window(&pilot).unwrap_or(Course::Whole);
                }
            }
            Goal::Mttf => {}
        }
        Ok(plan)
    }

    /// A window that opens when each part has forgotten its start.
    fn window(&mut self, pilot: &Pilot) -> Result<Course> {
        if pilot.events == 0 {
            return Ok(Course::Window { warm_up: 0.0, end: 1.0 });
        }
        let (plant, between_events) = (self.plant, pilot.time / pilot.events as f64);
        let mending = (0..plant.parts()).map(|part| plant.mending_time(part));
        let longest_repair = mending.filter(|time| time.is_finite()).fold(0.0, f64::max);
        let mut warm_up = (20.0 * longest_repair).max(between_events * (50 + 10 * plant.parts()) as f64);
        for part in (0..plant.parts()).filter(|&part| plant.changes(part)) {
            let (life, repair) = (plant.timing(part).life, plant.timing(part).repair);
            let renewals = if plant.is_chain(part) { 10.0 } else { renewals_to_forget(life, repair) };
            let needed = renewals * pilot.time / pilot.renewals[part] as f64;
            let has_memory = life.rate().is_none() || pilot.shares[part] > 0.01;
            if !has_memory {
                continue;
            }
            if pilot.renewals[part] >= SEEN && needed <= LONGEST_WARM_UP * between_events {
                warm_up = warm_up.max(needed);
                continue;
            }
            // A life that far outlasts each repair, and that nothing cuts short, is at a random moment of its own time.
            let bias = 2.0 * longest_repair / life.mean();
            let is_slow = life.rate().is_none() && bias < 0.1 && renewals <= 20.0;
            if self.goal != Goal::LongRun || !is_slow || plant.system.can_be_struck(part) {
                let name = plant.name(part);
                return Err(Error::limit(format!(
                    "`{name}` remembers its start for too long, so a simulation does not reach the long run"
                ))
                .advise("with a time `t`, it gives the mean up to that time"));
            }
            self.starts_aged[part] = true;
            self.slack = self.slack.max(bias);
        }
        Ok(Course::Window { warm_up, end: 3.0 * warm_up })
    }
}
