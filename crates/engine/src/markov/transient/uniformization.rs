//! Uniformization, also called Jensen's method.
//!
//! The chain is watched at the ticks of a Poisson clock that is faster than any state, and a time is
//! the mean over the number of ticks so far. No term is negative, and the ticks that were not made
//! are bounded by the Poisson tail. A tick costs one pass over the transitions, and a time takes the
//! fastest rate times that time in ticks. What was seen is kept, so that a whole curve costs no more
//! than its last point.
//!
//! A. Jensen, "Markoff chains as an aid in the study of Markoff processes", Skandinavisk
//! Aktuarietidskrift 36, 1953.

use super::mode::Mode;
use super::process::{Moment, PARTS, Process, greatest_of, narrowed, unit};
use super::tail::Tail;
use crate::algebra::number::floating::{Number, Wide, additions, dot, sum, total};
use crate::algebra::{Real, Rounded};
use crate::error::Result;
use crate::limits::{Limits, threads};
use crate::markov::poisson::{self, Weight};
use crate::solve::cost;

/// The first tick at which a tail is sought. From here on, a Poisson count with twice that mean
/// falls short of it with a chance below the rounding of 31 digits.
const FIRST_TAIL: usize = 256;

/// The roundings of a tick within which a distribution has reached its mode. In doubles that is about 1e-11.
const NEAR_A_MODE: f64 = 1e4;

/// What a time came to, and whether more ticks could improve it.
pub(super) struct Reading<W> {
    pub moment: Moment<W>,
    pub is_final: bool,
}

pub(super) struct Uniformization<N: Number> {
    /// The clock's rate.
    rate: Real,
    /// For each state, where its entries start: the states that lead to it in a tick, itself too.
    starts: Vec<usize>,
    entries: Vec<(u32, N)>,
    leak: Vec<N>,
    /// The gains and the losses, over their units.
    earnings: [Vec<N>; 2],
    /// What each part is counted in.
    units: [Real; PARTS],
    /// The most that a state leaks, gains and loses in a tick.
    most: [N::Wide; 3],
    /// By how much a tick can add to the sizes of all derivatives together.
    stretch: N::Wide,
    /// Those sizes at the start, which are not zero where an initial chance has a derivative.
    initial_slopes: N::Wide,
    /// The relative rounding error of a tick.
    rounding: f64,
    mass: Vec<N>,
    /// The parts after each tick.
    seen: Vec<[N; PARTS]>,
    tail: Option<Tail<N::Wide>>,
}

impl<N: Number> Uniformization<N> {
    pub(super) fn new(process: &Process<N::Wide>) -> Self {
        let (generator, states, wide) = (&process.generator, process.len(), N::Wide::from);
        // The margin makes the ticks aperiodic, and leaves every state a chance of staying.
        let rate = process.fastest * 1.05.into();
        let per_tick = wide(Real::ONE / rate);
        let mut starts = vec![1; states + 1];
        let mut most_exits = 0;
        for state in 0..states {
            most_exits = most_exits.max(generator.row(state).len() + 2);
            for (to, _) in generator.row(state) {
                starts[to as usize] += 1;
            }
        }
        let widest = starts.iter().copied().max().unwrap_or(1);
        starts[states] = 0;
        for state in 0..states {
            starts[state + 1] += starts[state];
        }
        // Each start is now its state's end, and moves back as the entries are filled in.
        let mut entries = vec![(0, N::default()); starts[states]];
        let chances = generator.table_as(|&rate| N::narrowed(rate * per_tick));
        for state in (0..states).rev() {
            let mut lead_to = |to: usize, chance: N| {
                starts[to] -= 1;
                entries[starts[to]] = (state as u32, chance);
            };
            for (to, &chance) in generator.row_in(state, &chances) {
                lead_to(to as usize, chance);
            }
            lead_to(state, N::narrowed(wide(Real::ONE) - process.exits[state] * per_tick));
        }
        let scaled = |all: &[N::Wide], scale: N::Wide| narrowed::<N>(all, &|one| one * scale);
        let [gains, losses] = &process.earnings;
        let (leak, gain, loss) = (greatest_of(&generator.leak), greatest_of(gains), greatest_of(losses));
        let (per_gain, per_loss) = (wide(Real::ONE / unit(gain)), wide(Real::ONE / unit(loss)));
        let exit = greatest_of(&process.exits) * per_tick;
        let mut this = Self {
            rate,
            starts,
            entries,
            leak: scaled(&generator.leak, per_tick),
            earnings: [scaled(gains, per_gain), scaled(losses, per_loss)],
            units: [Real::ONE, Real::ONE, unit(gain), unit(loss), unit(gain) / rate, unit(loss) / rate],
            most: [leak * per_tick, gain * per_gain, loss * per_loss],
            stretch: (exit - wide(exit.real())) * wide(2.0.into()),
            initial_slopes: N::Wide::with_slope(Real::ZERO, total(&process.start).magnitude().slope()),
            rounding: (additions(widest) + 3) as f64 * N::EPSILON + most_exits as f64 * N::Wide::EPSILON,
            mass: scaled(&process.start[..states], wide(Real::ONE)),
            seen: Vec::new(),
            tail: None,
        };
        this.record([N::narrowed(process.start[states]), N::default(), N::default()]);
        this
    }

    /// The ticks that a time takes, with enough of the Poisson tail for most chains.
    pub(super) fn ticks_for(process: &Process<N::Wide>, time: Real) -> f64 {
        let mean = 1.05 * (process.fastest * time).to_f64();
        mean + 8.0 * mean.sqrt() + 20.0
    }

    /// The ticks after which rounding passes `tolerance`, or what was seen fills 400 MB.
    pub(super) fn most_ticks(&self, tolerance: f64) -> f64 {
        (tolerance / self.rounding).min(4e8 / size_of::<[N; PARTS]>() as f64)
    }

    pub(super) fn ticks(&self) -> usize {
        self.seen.len() - 1
    }

    pub(super) fn follows_a_mode(&self) -> bool {
        self.tail.as_ref().is_some_and(|tail| tail.deviation > 0.0)
    }

    /// Whether the tail reaches this time, and is as good as rounding lets it become.
    pub(super) fn has_settled(&self, time: Real) -> bool {
        let reaches = |tail: &Tail<N::Wide>| (self.rate * time).to_f64() > 50.0 * tail.ticks as f64;
        self.tail.as_ref().is_some_and(|tail| reaches(tail) && tail.is_within(3.0 * self.rounding))
    }

    /// Makes ticks up to so many, and stops early where it has found a new tail.
    pub(super) fn advance(&mut self, ticks: usize, mode: Option<&Mode>, limits: &Limits) -> Result<()> {
        while self.ticks() < ticks {
            limits.check_time()?;
            limits.poll(self.ticks())?;
            let [_, leaked, gain, loss, gained, lost] = self.seen[self.ticks()];
            let sums = [leaked + dot(&self.mass, &self.leak), gained + gain, lost + loss];
            self.mass = self.tick(&self.mass);
            self.record(sums);
            // At 256, 384, 512, 768…
            if self.ticks() >= FIRST_TAIL && self.ticks() >> self.ticks().trailing_zeros() <= 3 {
                let rates = [&self.leak[..], &self.earnings[0], &self.earnings[1]];
                let mut tail = Tail::new(self.ticks(), &self.mass, rates, self.rounding, &|mass| self.tick(mass));
                if let Some(mode) = mode {
                    tail.follow(mode, self.rate, &self.mass, [rates[1], rates[2]], NEAR_A_MODE * self.rounding);
                }
                self.tail = Some(tail);
                break;
            }
        }
        Ok(())
    }

    fn record(&mut self, [leaked, gained, lost]: [N; 3]) {
        let (gain, loss) = (dot(&self.mass, &self.earnings[0]), dot(&self.mass, &self.earnings[1]));
        self.seen.push([total(&self.mass), leaked, gain, loss, gained, lost]);
    }

    fn tick(&self, mass: &[N]) -> Vec<N> {
        let arriving = |state: usize| {
            let entry = |index: usize| mass[self.entries[index].0 as usize] * self.entries[index].1;
            let sum = sum(self.starts[state]..self.starts[state + 1], &entry);
            if sum.is_negligible() { N::default() } else { sum }
        };
        let mut next = vec![N::default(); mass.len()];
        let length = if self.entries.len() < cost::PARALLEL_TICK { mass.len() } else { 1024 };
        threads::in_chunks(&mut next, length, &|first, chunk| {
            for (offset, next) in chunk.iter_mut().enumerate() {
                *next = arriving(first + offset);
            }
        });
        next
    }

    /// The most that a unit of probability can add to each part within so many ticks.
    fn ceilings(&self, ticks: Real) -> [N::Wide; PARTS] {
        let (one, ticks, [leak, gain, loss]) = (N::Wide::from(1.0), N::Wide::from(ticks), self.most);
        let leaked = leak * ticks + self.seen[0][1].widened().magnitude();
        let leaked = if leaked.real() > Real::ONE { one } else { leaked };
        [one, leaked, gain, loss, gain * ticks, loss * ticks]
            .map(|part| part * (one + self.initial_slopes + self.stretch * ticks))
    }

    /// What may have been lost to underflow so far, in each part.
    fn underflow(&self, ticks: Real) -> [N::Wide; PARTS] {
        let lost = N::Wide::with_slope(Real::ONE, Real::ONE)
            * N::Wide::from(N::LEAST * (self.entries.len() * self.seen.len()) as f64);
        let mut ceilings = self.ceilings(ticks);
        // A leak may itself have been too small to hold.
        ceilings[1] = ceilings[1].larger(f64::from(!self.most[0].is_negligible()).into());
        ceilings.map(|ceiling| ceiling * lost)
    }

    /// The parts at a time, if the ticks so far or their tail reach it.
    pub(super) fn at(&self, time: Real) -> Option<Reading<N::Wide>> {
        let mean = self.rate * time;
        let mut reading = if mean.to_f64() + 1.0 < self.ticks() as f64 {
            self.mix(mean)
        } else {
            let tail = self.tail.as_ref()?;
            let seen = self.seen[tail.ticks].map(N::widened);
            Reading { moment: tail.at(mean, seen, self.most, self.ceilings(mean * 2.0.into()))?, is_final: false }
        };
        let ticks = (2.0 * mean.to_f64() + 300.0).min(self.ticks() as f64);
        // The chance of staying is at least 1/21, and its error is that of the rates out.
        let rounding = N::Wide::from(ticks * (self.rounding + 1e4 * N::Wide::EPSILON) + 120.0 * N::EPSILON);
        let underflow = self.underflow(mean + (self.ticks() as f64).into());
        for (index, part) in reading.moment.iter_mut().enumerate() {
            let (lost, unit) = (underflow[index], N::Wide::from(self.units[index]));
            *part = Rounded {
                value: part.value * unit,
                error: (part.error + part.value.magnitude() * rounding + lost) * unit,
            };
        }
        Some(reading)
    }

    /// Weighs the ticks by the chance that the clock has made that many.
    fn mix(&self, mean: Real) -> Reading<N::Wide> {
        let (mut moment, mut weights, mut is_final) = (Moment::<N::Wide>::default(), Real::ZERO, true);
        // A few terms at a time are added up in the arithmetic of the ticks, which is quicker.
        let (mut recent, mut recent_weights) = ([N::default(); PARTS], N::default());
        let (floor, mut furthest) = (self.underflow(Real::ONE), 0);
        let upward: &mut dyn Iterator<Item = Weight<N>> = &mut poisson::upward(mean);
        for side in [upward, &mut poisson::downward(mean)] {
            for (step, weight) in side.enumerate() {
                (recent_weights, furthest) = (recent_weights + weight.value, furthest.max(step + 1));
                for (sum, seen) in recent.iter_mut().zip(self.seen[weight.count]) {
                    *sum = *sum + seen * weight.value;
                }
                let is_last = weight.count == self.ticks();
                // The test costs more than a term, so only every sixteenth term has one.
                if step % 16 < 15 && !is_last && weight.count > 0 {
                    continue;
                }
                weights = weights + std::mem::take(&mut recent_weights).real();
                for (part, sum) in moment.iter_mut().zip(std::mem::take(&mut recent)) {
                    part.value = part.value + sum.widened();
                }
                if step % 16 < 15 && !is_last {
                    continue;
                }
                // The rest is missing from the sum of the weights too.
                let rest = N::Wide::from(weight.rest() * 2.0.into());
                let missing = self.ceilings(weight.reach()).map(|most| most * rest);
                let is_small = (0..PARTS).all(|part| {
                    missing[part].is_within(moment[part].value.magnitude() * N::Wide::from(N::EPSILON) + floor[part])
                });
                if is_small || is_last {
                    for part in 0..PARTS {
                        moment[part].error = moment[part].error + missing[part];
                    }
                    is_final &= is_small;
                    break;
                }
            }
        }
        let scale = N::Wide::from(Real::ONE / weights);
        // The weights' rounding counts in each part and in their sum.
        let rounding = N::Wide::from(2.0 * (poisson::ROUNDINGS_A_STEP * furthest as f64 + 16.0) * N::EPSILON);
        for part in &mut moment {
            let error = part.error + part.value.magnitude() * rounding;
            *part = Rounded { value: part.value * scale, error: error * scale };
        }
        Reading { moment, is_final }
    }
}
