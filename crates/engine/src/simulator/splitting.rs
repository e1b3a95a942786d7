//! Follows the histories of one batch, and then the generations of their excursions. See [the module](super).

use std::rc::Rc;

use super::guide::Dangers;
use super::history::{History, Instant, Running, Stepper};
use super::offers::{Forcing, Offer, Offers};
use super::plan::{Course, Goal, Plan};
use super::tally::Tally;
use crate::algebra::numeric::sampling::Random;
use crate::error::{Error, Result};
use crate::model::assembly::Behaviour;
use crate::model::chain::AfterFailure;
use crate::transitions::{Activity, Event};

/// The samples whose offers are drawn together.
const ROUND: usize = 512;
/// The fewest and the most excursions of a generation.
const GENERATION: (usize, usize) = (8, 1024);
/// The repairs of an excursion that are drawn too long. Each may double its weight.
const TILTS: usize = 2;
/// A repair that is drawn far too long could outlast millions of events. So while tilts leave an excursion less than this
/// share of its weight, it is ended with the chance one half after each so many events, and else counts double.
const ROULETTE: (f64, usize) = (1e-3, 32);
/// The most events of a history that has no set end, and of one that has.
const MOST_EVENTS: (usize, usize) = (400_000, 20_000_000);

/// What is known of a history as it is followed.
#[derive(Clone, Copy)]
struct Role {
    /// The level at which it ends, if it is an excursion.
    base: Option<usize>,
    /// The level at which its own excursion ends, while it is on one.
    muted_above: Option<usize>,
}

pub(crate) struct Splitting<'a> {
    plan: &'a Plan<'a>,
    stepper: Stepper<'a>,
    offers: Offers,
    dangers: Dangers,
    tally: Tally,
    /// The stretches of time that have made offers, and all that were followed.
    offering: usize,
    steps: usize,
}

impl<'a> Splitting<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, random: Random) -> Self {
        let (offers, dangers, tally) = Default::default();
        let stepper = Stepper::new(plan.plant, &plan.is_forced, random);
        Self { plan, stepper, offers, dangers, tally, offering: 0, steps: 0 }
    }

    /// About the nanoseconds that a sample takes, from a few of them.
    pub(crate) fn cost(plan: &Plan) -> Result<f64> {
        let (mut trial, mut samples) = (Splitting::new(plan, Random::new(0)), 0);
        while samples < 64 && trial.steps < 2000 {
            let more = samples.max(1);
            trial.run(more)?;
            samples += more;
        }
        Ok(plan.plant.cost_of_an_event() * (1.0 + trial.steps as f64 / samples as f64))
    }

    /// Draws so many more samples, and returns the tally of all.
    pub(crate) fn run(&mut self, samples: usize) -> Result<Tally> {
        for first in (0..samples).step_by(ROUND) {
            let failures_before = self.tally.failures;
            self.offering = 0;
            for _ in first..samples.min(first + ROUND) {
                self.sample()?;
            }
            let full = self.offering.clamp(GENERATION.0, GENERATION.1) as f64;
            let mut count = full;
            while self.offers.weight() > 0.0 {
                // Offers that could add little to the failures so far get less and less of the effort.
                let worth = 10.0 * self.offers.weight() / (self.tally.failures - failures_before);
                count = (full * worth.min(1.0)).max(count / 3.0);
                for offer in self.offers.draw(count, &mut self.stepper.random) {
                    self.follow_offer(offer)?;
                }
            }
        }
        Ok(self.tally)
    }

    fn sample(&mut self) -> Result<()> {
        let plant = self.plan.plant;
        let mut history = self.stepper.start(1.0 / (3 + plant.system.draws_at_the_start()) as f64)?;
        for (part, clock) in history.clocks.iter_mut().enumerate() {
            if self.plan.starts_aged[part] && !clock.is_down {
                clock.age = plant.timing(part).life.draw_age(&mut self.stepper.random);
            }
        }
        self.tally.samples += history.weight;
        if self.warm_up() == 0.0 {
            self.tally.warmed_up += history.weight;
        }
        if !history.is_up && self.plan.goal.after_failure() == AfterFailure::Stops {
            self.count_failure(history.weight);
        }
        (self.stepper.tilts, self.stepper.tilted) = (0, 1.0);
        self.follow(history, None)
    }

    fn warm_up(&self) -> f64 {
        if let Course::Window { warm_up, .. } = self.plan.course { warm_up } else { 0.0 }
    }

    fn count_failure(&mut self, weight: f64) {
        self.tally.failures += weight;
        if let Goal::UntilFailure(_) = self.plan.goal {
            self.tally.down += weight;
        }
    }

    fn follow_offer(&mut self, Offer { origin, forcing, weight, .. }: Offer) -> Result<()> {
        let mut history = History { weight, ..Rc::unwrap_or_clone(origin) };
        let base = history.level;
        if let Some(Forcing { running: Running { activity, speed, law }, span, hazard }) = forcing {
            let (age, share) = (history.clocks[activity.part].age, self.stepper.random.uniform());
            let delay = match law.rate() {
                Some(_) => share * span,
                None => (law.time_at(law.hazard(age) + share * hazard) - age) / speed,
            };
            self.stepper.list(&history)?;
            self.stepper.pass(&mut history, delay.clamp(0.0, span));
            self.finish(&mut history, activity, true);
        }
        // The ends that were drawn for the lives have decided how long the offer's span was.
        for clock in history.clocks.iter_mut().filter(|clock| !clock.is_down) {
            clock.end = None;
        }
        if self.settle(&mut history, true)? == Instant::Usual {
            (self.stepper.tilts, self.stepper.tilted) = (TILTS, 1.0);
            self.follow(history, Some(base))?;
        }
        Ok(())
    }

    /// Follows a history to its end. An excursion ends at the level `base`.
    fn follow(&mut self, mut history: History, base: Option<usize>) -> Result<()> {
        let Plan { goal, course, plant, .. } = *self.plan;
        let end = match course {
            Course::Window { end, .. } if base.is_none() => end,
            _ => goal.horizon(),
        };
        let first = (course == Course::Cycle && base.is_none()).then(|| history.state.clone());
        let mut role = Role { base, muted_above: None };
        for step in 1..if end.is_finite() { MOST_EVENTS.1 } else { MOST_EVENTS.0 } {
            let has_stopped = !history.is_up && goal.after_failure() == AfterFailure::Stops;
            if has_stopped || base.is_some_and(|base| history.level <= base) {
                return Ok(());
            }
            if self.stepper.tilted < ROULETTE.0 && step % ROULETTE.1 == 0 {
                if self.stepper.random.uniform() < 0.5 {
                    return Ok(());
                }
                history.weight *= 2.0;
                self.stepper.tilted *= 2.0;
            }
            plant.options.limits.poll_every(1024, self.steps)?;
            self.steps += 1;
            role.muted_above = role.muted_above.filter(|&level| history.level > level);
            if !self.step(&mut history, &mut role, end)? {
                if history.time < end {
                    continue;
                }
                if matches!(goal, Goal::AtATime(_) | Goal::UntilFailure(_)) && role.muted_above.is_none() {
                    self.count(&history, 1.0);
                }
                return Ok(());
            }
            if first.as_ref() == Some(&history.state) {
                return Ok(());
            }
        }
        Err(Error::limit(match goal {
            Goal::Mttf => "a life of this system is too long to follow, and it does not settle into a steady course",
            Goal::LongRun => "a simulated history does not come back to where it was, so it shows no long run",
            _ => "a history has too many events up to this time",
        }))
    }

    /// Adds so much to the side that a history is on.
    fn count(&mut self, history: &History, amount: f64) {
        *(if history.is_up { &mut self.tally.up } else { &mut self.tally.down }) += history.weight * amount;
    }

    /// Goes on to the next event, or to an earlier time at which something has to be counted. Returns whether it was an
    /// event.
    fn step(&mut self, history: &mut History, role: &mut Role, end: f64) -> Result<bool> {
        let is_warming_up = role.base.is_none() && history.time < self.warm_up();
        let counts = role.muted_above.is_none() && !is_warming_up;
        // Only a weight that counts is worth a tilt.
        let spared = if counts { 0 } else { std::mem::take(&mut self.stepper.tilts) };
        let next = self.stepper.next(history)?;
        self.stepper.tilts += spared;
        let pause = match self.plan.goal {
            _ if is_warming_up => self.warm_up(),
            Goal::AtATime(_) if counts => self.pause_before(history.time, end),
            _ => end,
        };
        let next = next.filter(|(span, _)| history.time + span <= pause);
        let span = next.map_or(pause - history.time, |(span, _)| span);
        if span.is_infinite() {
            return Err(match self.plan.goal {
                Goal::Mttf => Error::input("the MTTF is infinite, since the system may stay up for ever"),
                _ => Error::limit("the system may come to rest, so a simulation of cycles shows no long run"),
            });
        }
        if is_warming_up {
            self.tally.warm_up += history.weight * span;
            self.tally.warmed_up += if next.is_none() { history.weight } else { 0.0 };
        } else if counts {
            if matches!(self.plan.goal, Goal::UpTo(_) | Goal::LongRun | Goal::Mttf) {
                self.count(history, span);
            }
            self.offer_failures(history, span);
        }
        self.stepper.pass(history, span);
        let Some((_, activity)) = next else {
            history.time = pause;
            return Ok(false);
        };
        let (level, before) = (history.level, history.before(activity.part));
        let is_forced = self.is_forced(activity);
        self.finish(history, activity, counts && !is_forced);
        let instant = self.settle(history, counts && !is_forced)?;
        if instant == Instant::Forbidden {
            history.undo(before);
        } else if is_forced || instant == Instant::Unlikely {
            role.muted_above.get_or_insert(level);
        }
        Ok(true)
    }

    /// Only what fails shortly before the time in question is still down then, so the stretches halve toward it.
    fn pause_before(&self, time: f64, end: f64) -> f64 {
        let plant = self.plan.plant;
        let quickest = (0..plant.parts()).map(|part| plant.mending_time(part)).fold(f64::INFINITY, f64::min);
        if end - time > quickest.max(end * 1e-12) { (time + end) / 2.0 } else { end }
    }

    /// Whether the end of this activity is offered, and so begins an excursion.
    fn is_forced(&self, Activity { part, event, .. }: Activity) -> bool {
        let (plant, timing) = (self.plan.plant, self.plan.plant.timing(part));
        self.plan.is_forced[part]
            && match (event, plant.system.behaviour(part)) {
                (Event::Move(place), Behaviour::Chain(chain)) => {
                    let step = &chain.transitions[place as usize];
                    timing.depths[step.to as usize] > timing.depths[step.from as usize]
                }
                _ => event == Event::Wear && !timing.life.is_fixed(),
            }
    }

    /// Ends an activity. A failure that is not covered takes its share of the weight.
    fn finish(&mut self, history: &mut History, activity: Activity, counts: bool) {
        if self.stepper.finish(history, activity) {
            let lost = history.weight * self.plan.plant.uncovered;
            history.weight -= lost;
            self.count_failure(if counts { lost } else { 0.0 });
        }
    }

    /// Works out an instant, and offers its unlikely outcomes.
    fn settle(&mut self, history: &mut History, counts: bool) -> Result<Instant> {
        let instant = self.stepper.settle(history, 0.0)?;
        while let Some((state, chance)) = self.stepper.unlikely.pop().filter(|_| counts) {
            let plant = self.plan.plant;
            self.plan.guide.guess(&state, 1.0, &mut self.dangers);
            let (mut danger, mut reach) = (0.0f64, 0.0f64);
            for part in 0..plant.parts() {
                danger = danger.max(self.dangers.after(plant.system.node_of(part)));
                reach = reach.max(if plant.changes(part) { self.reach(part, history.time) } else { 1e-3 });
            }
            let origin = Rc::new(History { state, ..history.clone() });
            let offer = Offer { origin, forcing: None, weight: history.weight * chance, danger, reach };
            self.offers.add(offer, &mut self.stepper.random);
        }
        if instant != Instant::Forbidden {
            let was_up = history.is_up;
            self.stepper.observe(history);
            if counts && instant == Instant::Usual && was_up && !history.is_up {
                self.count_failure(history.weight);
            }
        }
        Ok(instant)
    }

    /// About the chance that a part which fails at this time is down at the time in question. It errs on the high side,
    /// for queues and heavy tails.
    fn reach(&self, part: usize, time: f64) -> f64 {
        let Goal::AtATime(end) = self.plan.goal else { return 1.0 };
        (1.0 + (end - time).max(0.0) / self.plan.plant.mending_time(part)).recip()
    }

    /// Offers the failures that could come in the next span of time.
    fn offer_failures(&mut self, history: &History, span: f64) {
        // A repair that is known to be long leaves more time for all further failures.
        let mut stretch = f64::INFINITY;
        for Running { activity, speed, law } in &self.stepper.running {
            let clock = history.clocks[activity.part];
            if let (Event::Repair, Some(end)) = (activity.event, clock.end) {
                stretch = stretch.min((end - clock.age) / speed / law.mean());
            }
        }
        let stretch = if stretch.is_finite() { stretch.max(1.0) } else { 1.0 };
        self.plan.guide.guess(&history.state, stretch, &mut self.dangers);
        let origin = Rc::new(history.clone());
        self.offering += 1;
        for place in 0..self.stepper.running.len() {
            let running @ Running { activity, speed, law } = self.stepper.running[place];
            if !self.is_forced(activity) {
                continue;
            }
            let age = history.clocks[activity.part].age;
            let hazard = match law.rate() {
                Some(rate) => rate * speed * span,
                None => law.hazard(age + speed * span) - law.hazard(age),
            };
            let offer = Offer {
                origin: origin.clone(),
                forcing: Some(Forcing { running, span, hazard }),
                weight: history.weight * hazard,
                danger: self.dangers.after(self.plan.plant.system.node_of(activity.part)) * stretch.sqrt(),
                reach: self.reach(activity.part, history.time + span),
            };
            self.offers.add(offer, &mut self.stepper.random);
        }
    }
}
