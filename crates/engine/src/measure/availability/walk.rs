//! The inputs' chances within one piece of time after another.
//!
//! The states of each failure mode are carried from piece to piece with 31 digits. A chance within a piece is then a few
//! products with the mode's transition matrix for that age. The same ages come in piece after piece, so each matrix is
//! found once. Inputs that are not made of modes follow their own curves.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::panels::Panels;
use super::schedule::{Piece, Schedule};
use super::trend::{Trend, Trends};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::{Chance, Expr, Rational, Real, Values};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::markov::long_run::Horizon;
use crate::markov::lump::lump_seen;
use crate::measure::chain::measures::{Mean, numeric_terms};
use crate::measure::system::System;
use crate::measure::system::curve::{Curve, Point};
use crate::measure::system::timeline::{Inputs, Timeline, Times};
use crate::model::Chain;
use crate::model::chain::AfterFailure;
use crate::model::law::{Mode, Passage, Round, States, Upkeep};
use crate::model::problem::Input;

/// The matrices that one table keeps, which is 100 MB at most.
const MOST_KEPT: usize = 150_000;
/// The relative error of the states, after up to 200,000 pieces.
const CARRIED: f64 = 1e-24;

/// What each mode has for a stretch of time, by the length of that.
struct BySpan<T>(FxHashMap<[u64; 3], Vec<T>>);

impl<T> BySpan<T> {
    fn get<W: Wide>(&mut self, span: Real, modes: &[Mode<W>], keep: fn(Passage<W>) -> T) -> &[T] {
        if self.0.len() * modes.len() > MOST_KEPT {
            self.0.clear();
        }
        let find = || modes.iter().map(|mode| keep(mode.passage(span.into()))).collect();
        self.0.entry(span.to_words()).or_insert_with(find)
    }
}

/// A mode's chances after some time, if it was up and if it was in repair. One that had failed is still down.
#[derive(Clone, Copy)]
struct Outlook<N> {
    if_up: Chance<N>,
    if_in_repair: Chance<N>,
}

fn advanced<W: Wide>(mode: &Mode<W>, from: States<W>, passage: &Passage<W>) -> States<W> {
    let (own, mending) = (&passage.up, &passage.in_repair);
    if mode.repair.is_none() {
        return States { up: from.up * own.up, failed: from.failed + from.up * own.failed, ..from };
    }
    States {
        up: from.up * own.up + from.in_repair * mending.up,
        failed: from.failed + from.up * own.failed + from.in_repair * mending.failed,
        in_repair: from.up * own.in_repair + from.in_repair * mending.in_repair,
    }
}

fn from_dual<W: Wide>(number: Dual) -> W {
    W::with_slope(number.value, number.slope).blurred(number.gross - number.slope.abs())
}

/// Which way the parameter of a derivative moves. Where it parts two tests that fall together, the two ways differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Rising,
    Falling,
}

impl Direction {
    /// A number whose slope is that by the parameter, with its slope in this direction.
    pub(super) fn of<W: Wide>(self, number: W) -> W {
        if self == Self::Rising { number } else { number.through(number.real(), -Real::ONE) }
    }
}

/// One test, and how fast the parameter delays it.
#[derive(Clone, Copy)]
pub(super) struct Test {
    pub round: usize,
    pub delay: Real,
}

/// The inputs that follow their own curves.
struct Others<W: Wide> {
    timeline: Timeline<W>,
    inputs: Vec<usize>,
    /// The sum of the greatest rates at which their components leave a state, if all have such.
    rates: Option<f64>,
}

pub(super) struct Walk<'a, N: Number> {
    pub limits: &'a Limits,
    pub schedule: &'a Schedule,
    pub unit: Real,
    direction: Direction,
    rounds: Vec<Round<Dual>>,
    /// The modes of all inputs, first as they find their states at any time.
    originals: Vec<Mode<Dual>>,
    modes: Vec<Mode<N::Wide>>,
    /// The modes of each input, and those that each round tests.
    modes_of: Vec<Range<usize>>,
    tested_in: Vec<Vec<usize>>,
    members: Vec<usize>,
    others: Option<Others<N::Wide>>,
    /// The time that the states are for, in the schedule's unit and as a number.
    time: Option<Rational>,
    start: Real,
    states: Vec<States<N::Wide>>,
    /// The same as `N`, unless it is empty.
    narrowed: Vec<States<N>>,
    passages: BySpan<Passage<N::Wide>>,
    outlooks: BySpan<Outlook<N>>,
    /// The error that the inputs have in any case.
    relative: f64,
    inputs: Inputs<N>,
}

/// A chain's chances in the long run, and their relative error.
fn settled<W: Wide>(chain: &Chain, point: Point, limits: &Limits) -> Result<(Chance<W>, f64)> {
    let mut chain = lump_seen(chain, AfterFailure::GoesOn, &Values::new(), limits)?;
    let rewards = [0, 1].map(|reward| chain.term(Expr::int(reward)));
    let mut share = |up: bool| {
        for state in &mut chain.states {
            state.reward = rewards[usize::from(state.up == up)];
        }
        let terms: Vec<W> = numeric_terms(&chain, point.values, point.parameter)?;
        let found = Mean { horizon: Horizon::Steady, rewarded: true }.numeric(&chain, &terms, limits)?;
        found.finite().ok_or_else(|| Error::input("the long run has no finite derivative here, where a rate is zero"))
    };
    let sides = Chance { up: share(true)?, down: share(false)? };
    let relative = sides.up.relative().max(sides.down.relative()).max(CARRIED);
    // The derivatives are opposites, so that with the smaller error serves for both.
    let is_up_better = sides.up.error.slope() < sides.down.error.slope();
    let (better, sign) = if is_up_better { (sides.up, -Real::ONE) } else { (sides.down, Real::ONE) };
    let side = |value: W, sign: Real| {
        W::with_slope(value.real(), better.value.slope() * sign).blurred(better.error.slope() / relative.into())
    };
    Ok((Chance { up: side(sides.up.value, -sign), down: side(sides.down.value, sign) }, relative))
}

impl<'a, N: Number> Walk<'a, N> {
    pub(super) fn new(
        system: &'a System,
        trends: &Trends,
        schedule: &'a Schedule,
        direction: Direction,
    ) -> Result<Self> {
        let (point, limits, members) = (trends.point(), system.limits(), system.problem.members());
        let number = &|expr: &Expr| Ok(direction.of(point.number::<Dual>(expr)?));
        let (mut originals, mut modes_of, mut chances, mut others) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut tested_in, mut relative) = (vec![Vec::new(); schedule.rounds.len()], trends.error + CARRIED);
        for (input, trend) in trends.all.iter().enumerate() {
            let (first, mut chance) = (originals.len(), Chance::<N::Wide>::default());
            match trend {
                Trend::Steady(steady, _) => chance = steady.try_map(|side| number(side).map(from_dual))?,
                Trend::SettledChain(chain) => {
                    let (found, error) = settled(chain, point, limits)?;
                    chance = found.map(|&side| direction.of(side));
                    relative += error * members[input] as f64;
                }
                Trend::Modes(modes) => {
                    for mode in modes {
                        for round in mode.rounds() {
                            tested_in[schedule.places[round]].push(originals.len());
                        }
                        originals.push(mode.try_map(number)?);
                    }
                }
                Trend::Law(_) | Trend::Written(_) => others.push(input),
            }
            modes_of.push(first..originals.len());
            chances.push(chance.map(|&side| N::narrowed(side)));
        }
        let mut rounds = vec![Round { interval: Dual::default(), first: Dual::default() }; schedule.rounds.len()];
        for (round, &place) in &schedule.places {
            rounds[place] = round.try_map(number)?;
        }
        Ok(Self {
            limits,
            schedule,
            unit: point.values.real(&schedule.unit)?,
            direction,
            rounds,
            modes: originals.iter().map(|mode| mode.try_map(&|&own| Ok(from_dual(own)))).collect::<Result<_>>()?,
            originals,
            modes_of,
            tested_in,
            members,
            others: if others.is_empty() { None } else { Some(Others::new(system, trends, others)?) },
            time: None,
            start: Real::ZERO,
            states: Vec::new(),
            narrowed: Vec::new(),
            passages: BySpan(FxHashMap::default()),
            outlooks: BySpan(FxHashMap::default()),
            relative,
            inputs: Inputs { chances, relative, absolute: Real::ZERO },
        })
    }

    /// The rates of the inputs that are not made of modes, if those are bounded.
    fn other_rates(&self) -> Option<f64> {
        self.others.as_ref().map_or(Some(0.0), |others| others.rates)
    }

    /// Whether some input changes with time, and all have bounded rates.
    pub(super) fn needs_panels(&self) -> bool {
        self.other_rates().is_some_and(|rates| rates > 0.0 || !self.modes.is_empty())
    }

    /// Where to sample its pieces for this tolerance, if all rates are bounded.
    pub(super) fn panels(&self, tolerance: Real) -> Option<Panels> {
        let with_members = self.modes_of.iter().zip(&self.members);
        let modes =
            with_members.flat_map(|(own, &count)| self.modes[own.clone()].iter().map(move |mode| (mode, count)));
        Some(Panels::new(modes, self.other_rates()?, tolerance.to_f64()))
    }

    /// Goes to the start of a piece, just before its tests. Returns those, in the order that the parameter gives them.
    pub(super) fn arrive(&mut self, piece: &Piece) -> Vec<Test> {
        self.start = Real::from_rational(&piece.start) * self.unit;
        // The walk goes on only from the piece before, since it must not pass a test.
        if self.time.take().is_none_or(|end| end != piece.start) {
            self.states = self.originals.iter().map(|mode| mode.states(self.start).map(from_dual)).collect();
        }
        self.narrowed.clear();
        let mut tests = Vec::new();
        for &round in &piece.tests {
            let Round { interval, first } = &self.schedule.rounds[round];
            let delay = self.rounds[round].time(Real::from_rational(&((&piece.start - first) / interval))).slope;
            tests.push(Test { round, delay });
        }
        tests.sort_by(|a, b| a.delay.partial_cmp(&b.delay).unwrap_or(std::cmp::Ordering::Equal));
        tests
    }

    /// A test that is delayed comes after a stretch of no length, which has a derivative.
    pub(super) fn test(&mut self, Test { round, delay }: Test) {
        for &place in &self.tested_in[round] {
            let (mode, states) = (&self.modes[place], &mut self.states[place]);
            let shifted = |states, delay: Real| match delay.is_zero() {
                true => states,
                false => advanced(mode, states, &mode.passage(N::Wide::with_slope(Real::ZERO, delay))),
            };
            *states = shifted(mode.tested(shifted(*states, delay)), -delay);
        }
        self.narrowed.clear();
    }

    /// Goes to the start of a piece, just after its tests.
    pub(super) fn enter(&mut self, piece: &Piece) {
        for test in self.arrive(piece) {
            self.test(test);
        }
    }

    /// Goes to the end of the piece that it is in.
    pub(super) fn leave(&mut self, piece: &Piece) {
        let passages = self.passages.get(Real::from_rational(&piece.length) * self.unit, &self.modes, |own| own);
        for ((states, mode), passage) in self.states.iter_mut().zip(&self.modes).zip(passages) {
            *states = advanced(mode, *states, passage);
        }
        self.time = Some(&piece.start + &piece.length);
    }

    /// The time at which the present piece starts.
    pub(super) fn start(&self) -> Real {
        self.start
    }

    /// The chances at this age of the present piece.
    pub(super) fn inputs(&mut self, age: Real) -> Result<&Inputs<N>> {
        if self.narrowed.is_empty() {
            let narrowed = |own: N::Wide| if own == N::Wide::default() { N::default() } else { N::narrowed(own) };
            self.narrowed.extend(self.states.iter().map(|states| states.map(narrowed)));
        }
        let outlooks = self.outlooks.get(age, &self.modes, |passage| {
            let [if_up, if_in_repair] =
                [passage.up, passage.in_repair].map(|row| row.chance().map(|&side| N::narrowed(side)));
            Outlook { if_up, if_in_repair }
        });
        for (chance, modes) in self.inputs.chances.iter_mut().zip(&self.modes_of) {
            for place in modes.clone() {
                let (States { up, failed, in_repair }, Outlook { if_up, if_in_repair }) =
                    (self.narrowed[place], outlooks[place]);
                let own = Chance {
                    up: up * if_up.up + in_repair * if_in_repair.up,
                    down: failed + up * if_up.down + in_repair * if_in_repair.down,
                };
                *chance = match place == modes.start {
                    true => own,
                    false => Chance { up: chance.up * own.up, down: chance.down + chance.up * own.down },
                };
            }
        }
        if let Some(Others { timeline, inputs, .. }) = &mut self.others {
            let found = timeline.at(self.start + age, Real::ZERO, self.limits)?;
            for &input in &*inputs {
                self.inputs.chances[input] = found.chances[input].map(|&side| N::narrowed(self.direction.of(side)));
            }
            (self.inputs.relative, self.inputs.absolute) = (self.relative + found.relative, found.absolute);
        }
        Ok(&self.inputs)
    }

    /// The most roundings in `N` that bear on each input's chances.
    pub(super) fn roundings(&self) -> Vec<Chance<f64>> {
        let mut all = Vec::new();
        for modes in &self.modes_of {
            // Two factors are narrowed, multiplied and added to the other terms. Then the modes are joined.
            let of_mode = |mode: &Mode<N::Wide>| if mode.repair.is_some() { 4.0 } else { 3.0 };
            let up = self.modes[modes.clone()].iter().map(|mode| of_mode(mode) + 1.0).sum::<f64>().max(2.0) - 1.0;
            all.push(Chance { up, down: up + modes.len() as f64 });
        }
        all
    }
}

impl<W: Wide> Others<W> {
    fn new(system: &System, trends: &Trends, inputs: Vec<usize>) -> Result<Self> {
        let (mut problem, point) = (system.problem.clone(), trends.point());
        for (input, trend) in problem.inputs.iter_mut().zip(&trends.all) {
            match (trend, &mut *input) {
                (Trend::Law(law), Input::Symbol(_, own)) => *own = law.clone(),
                (Trend::Written(_), _) => {}
                _ => *input = Input::Fixed(Rational::ONE),
            }
        }
        if system.problem.is_repaired(point.values) {
            problem.after_failure = AfterFailure::GoesOn;
        }
        let timeline = Timeline::new(&problem, point.values, point.parameter, Times::All, system.limits())?;
        let mut rates = Some(0.0);
        for &input in &inputs {
            let fastest = match (&timeline.curves[input], &trends.all[input]) {
                (Curve::Chain(transient, ..), _) => Some(transient.fastest()),
                (_, Trend::Law(law)) if law.upkeep() == Upkeep::None => {
                    law.stages(point.values).map(|stages| point.values.real(&stages.rate)).transpose()?
                }
                _ => None,
            };
            rates = rates.zip(fastest).map(|(sum, own)| sum + own.to_f64() * timeline.members[input] as f64);
        }
        Ok(Self { timeline, inputs, rates })
    }
}
