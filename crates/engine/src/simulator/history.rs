//! One history of a plant, and the steps that take it from event to event.
//!
//! Each part has a clock for its life or its repair, which runs at the speed of the activity. So a spare that waits ages
//! more slowly, and a repair that is slowed or left goes on where it was. An exponential time needs no clock.

use rustc_hash::FxHashMap;

use super::plant::Plant;
use crate::advice::{Setting, advice};
use crate::algebra::numeric::sampling::Random;
use crate::durations::RandomTime;
use crate::error::{Error, Result};
use crate::model::assembly::Behaviour;
use crate::transitions::{Activity, Event, Next, Pace, State, Status, Tie};

/// An outcome of a draw that has a smaller chance is *unlikely*.
const UNLIKELY: f64 = 0.1;

#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    /// How far the life or the repair has come, and where it ends, once that is drawn.
    pub age: f64,
    pub end: Option<f64>,
    pub is_down: bool,
}

#[derive(Clone)]
pub(super) struct History {
    pub state: State,
    pub clocks: Vec<Clock>,
    pub time: f64,
    pub weight: f64,
    /// These two are those of the last stable state. The level says how much is down, and excursions go by it.
    pub is_up: bool,
    pub level: usize,
}

/// An activity that goes on.
#[derive(Clone, Copy)]
pub(super) struct Running {
    pub activity: Activity,
    pub speed: f64,
    pub law: RandomTime,
}

/// How an instant has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Instant {
    Usual,
    /// A draw in it had an unlikely outcome.
    Unlikely,
    Forbidden,
}

pub(super) struct Stepper<'a> {
    plant: &'a Plant<'a>,
    /// Whether each part counts in the level.
    is_counted: &'a [bool],
    pub random: Random,
    /// What went on in the last stable state that was asked about.
    pub running: Vec<Running>,
    /// The unlikely outcomes that the last instant could have had, with their chances.
    pub unlikely: Vec<(State, f64)>,
    /// So many of the next repairs are drawn too long. The weights of those that were have this product.
    pub tilts: usize,
    pub tilted: f64,
    activities: Vec<Activity>,
    dormancies: FxHashMap<(usize, u64), f64>,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(plant: &'a Plant<'a>, is_counted: &'a [bool], random: Random) -> Self {
        let (running, unlikely, activities, dormancies) = Default::default();
        Self { plant, is_counted, random, running, unlikely, tilts: 0, tilted: 1.0, activities, dormancies }
    }

    /// A history at its start. Each outcome of a draw there has at least about the chance `lift`.
    pub(super) fn start(&mut self, lift: f64) -> Result<History> {
        let (state, clocks) = (self.plant.system.start(), vec![Clock::default(); self.plant.parts()]);
        let mut history = History { state, clocks, time: 0.0, weight: 1.0, is_up: true, level: 0 };
        if self.settle(&mut history, lift)? == Instant::Forbidden {
            return Err(Error::input("what has failed from the start breaks a `seq` or a `mutex`"));
        }
        self.observe(&mut history);
        Ok(history)
    }

    /// Finds what goes on.
    pub(super) fn list(&mut self, history: &History) -> Result<()> {
        let Plant { system, values, .. } = self.plant;
        system.activities(&history.state, &mut self.activities);
        self.running.clear();
        for &activity in &self.activities {
            let speed = match activity.pace {
                Pace::Full => 1.0,
                Pace::Shared { size, jobs } => f64::from(size) / f64::from(jobs),
                Pace::Waiting(spares) => match self.dormancies.get(&(activity.part, spares)) {
                    Some(&known) => known,
                    None => {
                        let speed = values.real(&system.speed(activity))?.to_f64();
                        *self.dormancies.entry((activity.part, spares)).or_insert(speed)
                    }
                },
            };
            let timing = self.plant.timing(activity.part);
            let law = match activity.event {
                Event::Wear => timing.life,
                Event::Repair => timing.repair,
                Event::Move(place) => RandomTime::exponential(timing.rates[place as usize]),
            };
            if speed > 0.0 && law != RandomTime::NEVER {
                self.running.push(Running { activity, speed, law });
            }
        }
        Ok(())
    }

    /// The time until the next activity ends, and that activity, unless nothing goes on. Of those that end at one time,
    /// repairs come first.
    pub(super) fn next(&mut self, history: &mut History) -> Result<Option<(f64, Activity)>> {
        self.list(history)?;
        let (mut first, mut total) = (None::<(f64, Activity)>, 0.0);
        for place in 0..self.running.len() {
            let Running { activity, speed, law } = self.running[place];
            if let Some(rate) = law.rate() {
                total += rate * speed;
                continue;
            }
            let Clock { age, end, .. } = history.clocks[activity.part];
            let end = end.unwrap_or_else(|| {
                let hazard = self.draw_hazard(law, activity.event, &mut history.weight);
                law.time_at(law.hazard(age) + hazard)
            });
            history.clocks[activity.part].end = Some(end);
            let span = (end - age).max(0.0) / speed;
            if first.is_none_or(|(least, _)| span < least || span == least && activity.event == Event::Repair) {
                first = Some((span, activity));
            }
        }
        let span = self.random.exponential() / total;
        if total > 0.0 && first.is_none_or(|(least, _)| span < least) {
            let mut left = total * self.random.uniform();
            for Running { activity, speed, law } in &self.running {
                if let Some(rate) = law.rate().filter(|_| left >= 0.0) {
                    first = Some((span, *activity));
                    left -= rate * speed;
                }
            }
        }
        Ok(first)
    }

    /// The cumulative hazard that is left until an activity ends. That of a tilted repair comes half the time from a far
    /// longer law, so that its weight is at most 2.
    fn draw_hazard(&mut self, law: RandomTime, event: Event, weight: &mut f64) -> f64 {
        let mut hazard = self.random.exponential();
        if event == Event::Repair && self.tilts > 0 && !law.is_fixed() {
            let mean = law.hazard_of_long_times();
            self.tilts -= 1;
            if self.random.uniform() < 0.5 {
                hazard *= mean;
            }
            let ratio = 2.0 / (1.0 + libm::exp(hazard - hazard / mean) / mean);
            *weight *= ratio;
            self.tilted *= ratio;
        }
        hazard
    }

    /// Lets time pass for what has been [listed](Self::list).
    pub(super) fn pass(&self, history: &mut History, span: f64) {
        history.time += span;
        for Running { activity, speed, .. } in &self.running {
            history.clocks[activity.part].age += speed * span;
        }
    }

    /// Ends an activity with all its stages, and returns whether its part has failed by that.
    pub(super) fn finish(&self, history: &mut History, activity: Activity) -> bool {
        let stages = match self.plant.system.behaviour(activity.part) {
            Behaviour::Stages(stages) if activity.event == Event::Wear => stages.count,
            Behaviour::Stages(stages) => stages.repair_count,
            _ => 1,
        };
        let clock = &mut history.clocks[activity.part];
        (clock.age, clock.end) = (0.0, None);
        let mut has_failed = false;
        for _ in 0..stages {
            has_failed = self.plant.system.finish(&mut history.state, activity);
        }
        has_failed
    }

    /// Applies the rules until the state is stable. The history then has to be [observed](Self::observe).
    pub(super) fn settle(&mut self, history: &mut History, lift: f64) -> Result<Instant> {
        let mut instant = Instant::Usual;
        self.unlikely.clear();
        loop {
            match self.plant.system.advance(&mut history.state) {
                Next::Stable => return Ok(instant),
                Next::Forbidden => return Ok(Instant::Forbidden),
                Next::Choice(tie, _) if tie != Tie::Arrivals && self.plant.options.order.is_some() => {
                    return Err(Error::input(
                        "a simulation cannot find the worst or the best order of dependent failures",
                    )
                    .advise(advice![
                        "without ",
                        Setting::DependentOrder,
                        ", each order has the same chance"
                    ]));
                }
                Next::Choice(_, mut states) => history.state = states.swap_remove(self.random.below(states.len())),
                Next::Draw(mut branches) => {
                    let chances = &self.plant.chances;
                    branches.retain(|branch| chances[branch.chance] > 0.0);
                    for branch in branches.iter().filter(|branch| chances[branch.chance] < UNLIKELY) {
                        if instant == Instant::Usual {
                            self.unlikely.push((branch.state.clone(), chances[branch.chance]));
                        }
                    }
                    let least = 2.0 * lift / branches.len() as f64;
                    let lifted = |place: usize| chances[branches[place].chance].max(least);
                    let total: f64 = (0..branches.len()).map(lifted).sum();
                    let (mut left, mut place) = (total * self.random.uniform(), 0);
                    while place + 1 < branches.len() && left >= lifted(place) {
                        left -= lifted(place);
                        place += 1;
                    }
                    let chance = chances[branches[place].chance];
                    history.weight *= chance * total / lifted(place);
                    if chance < UNLIKELY {
                        instant = Instant::Unlikely;
                    }
                    history.state = branches.swap_remove(place).state;
                }
            }
        }
    }

    /// How far a part is from new. One that no longer matters counts as down.
    pub(super) fn depth(&self, state: &State, part: usize) -> usize {
        let (system, depths) = (&self.plant.system, &self.plant.timing(part).depths);
        match state.status(system.node_of(part)) {
            Status::Up | Status::Failed if !depths.is_empty() => depths[system.state_of_chain(state, part)],
            Status::Up | Status::Safe => 0,
            Status::Failed | Status::Forgotten => depths.len().max(1),
        }
    }

    /// Takes note of a new stable state. A part that has failed or come up starts its clock anew.
    pub(super) fn observe(&self, history: &mut History) {
        let system = &self.plant.system;
        history.is_up = self.plant.is_up(&history.state);
        history.level = system.stuck_gates(&history.state);
        for (part, clock) in history.clocks.iter_mut().enumerate() {
            let is_down = system.has_failed(&history.state, part);
            if is_down != clock.is_down {
                *clock = Clock { is_down, ..Clock::default() };
            }
            if self.is_counted[part] {
                history.level += self.depth(&history.state, part);
            }
        }
    }
}

impl History {
    /// What an event that is forbidden has to be taken back to.
    pub(super) fn before(&self, part: usize) -> Undo {
        Undo { state: self.state.clone(), part, clock: Clock { end: None, ..self.clocks[part] } }
    }

    pub(super) fn undo(&mut self, Undo { state, part, clock }: Undo) {
        (self.state, self.clocks[part]) = (state, clock);
    }
}

pub(super) struct Undo {
    state: State,
    part: usize,
    clock: Clock,
}
