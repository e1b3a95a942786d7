//! Cuts time into pieces in which no proof test starts or ends.

use std::collections::BTreeSet;

use num_traits::{One, ToPrimitive, Zero};

use super::regime::Regime;
use crate::algebra::{Expr, Integer, Rational, Values, number};
use crate::error::{Error, Result};
use crate::measure::system::System;
use crate::model::law::{TIME, Tests, Upkeep};
use crate::model::problem::Input;

/// Each piece costs from four evaluations of the system to some hundreds.
const MOST_PIECES: usize = 200_000;

/// A stretch of time, in the schedule's unit, and how many like it there are.
pub(super) struct Piece {
    pub start: Rational,
    pub length: Rational,
    pub copies: Rational,
}

/// When a component is tested, and for how long.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TestTimes {
    interval: Rational,
    first: Rational,
    duration: Rational,
}

pub(super) struct Schedule {
    /// What all its times are rational multiples of.
    pub unit: Expr,
    /// The tests of each input.
    pub tests: Vec<Option<TestTimes>>,
    pub end: Rational,
    /// Whether the system's chance repeats once every component has had its first test.
    repeats: bool,
}

impl Schedule {
    /// That of a system in the long run.
    pub(super) fn periodic(regimes: &[Regime]) -> Result<Self> {
        Self::new(&Vec::from_iter(regimes.iter().map(Regime::tests)), &Expr::int(0))
    }

    fn new(tests: &[Option<&Tests>], end: &Expr) -> Result<Self> {
        let unit = tests.iter().flatten().next().map_or(end, |tests| &tests.interval).clone();
        let in_units = |time: &Expr| match time / &unit {
            ratio if ratio.symbols().is_empty() => Values::new().rational(&ratio),
            _ => Err(Error::no_closed_form(format!(
                "a closed form needs all times as multiples of one symbol, but `{time}` is no known multiple of `{unit}`"
            ))),
        };
        let mut times = vec![None; tests.len()];
        for (input, own) in tests.iter().enumerate() {
            if let Some(Tests { interval, first, duration, .. }) = own {
                let duration = duration.as_ref().map_or(Ok(Rational::zero()), in_units)?;
                times[input] = Some(TestTimes { interval: in_units(interval)?, first: in_units(first)?, duration });
            }
        }
        Ok(Self { end: in_units(end)?, tests: times, unit, repeats: true })
    }

    /// That of a system up to a time. `values` are complete, but for the time.
    pub(super) fn of_laws(system: &System, values: &Values, end: &Expr) -> Result<Self> {
        let (mut all, mut repeats) = (Vec::new(), true);
        for input in &system.problem.inputs {
            let (tests, is_periodic) = match input {
                Input::Fixed(_) => (None, true),
                Input::Symbol(symbol, _) if values.has(symbol) => {
                    (None, !values.apply(&Expr::symbol(symbol)).mentions(TIME))
                }
                Input::Symbol(_, law) => match law.map(|argument| values.apply(argument))?.upkeep() {
                    Upkeep::Tests(tests) => (Some(tests.clone()), tests.repair.is_none()),
                    _ => (None, false),
                },
            };
            all.push(tests);
            repeats &= is_periodic;
        }
        Ok(Self { repeats, ..Self::new(&Vec::from_iter(all.iter().map(Option::as_ref)), end)? })
    }

    /// The time after which all tests repeat, which is the least common multiple of their intervals.
    pub(super) fn period(&self) -> Rational {
        let both = |a: Rational, b: Rational| {
            number::ratio(
                number::lcm(a.numerator(), b.numerator()),
                number::gcd(a.denominator().as_ibig(), b.denominator().as_ibig()),
            )
        };
        self.tests.iter().flatten().map(|tests| tests.interval.clone()).reduce(both).unwrap_or_else(Rational::one)
    }

    /// The time by which every component has had its first test.
    pub(super) fn last_first_test(&self) -> Rational {
        self.tests.iter().flatten().map(|tests| &tests.first).max().cloned().unwrap_or_default()
    }

    /// The time since an input's last test, or since the start, just after `time`.
    pub(super) fn age(&self, input: usize, time: &Rational) -> Rational {
        match &self.tests[input] {
            Some(TestTimes { interval, first, .. }) if time >= first => number::remainder(&(time - first), interval),
            _ => time.clone(),
        }
    }

    pub(super) fn pieces(&self, from: &Rational, to: &Rational, copies: &Rational) -> Result<Vec<Piece>> {
        let too_many = || {
            Error::limit(format!("it would have to be followed through more than {MOST_PIECES} proof tests"))
                .advise("intervals that are multiples of one another repeat sooner")
        };
        let mut times = BTreeSet::from([from.clone(), to.clone()]);
        for TestTimes { interval, first, duration } in BTreeSet::from_iter(self.tests.iter().flatten()) {
            let last_before = first + ((from - first) / interval).floor().max(Integer::ZERO) * interval;
            let count = ((to - &last_before) / interval).ceil().max(Integer::ZERO).to_usize();
            let count = count.filter(|&count| count <= MOST_PIECES).ok_or_else(too_many)?;
            for index in 0..count {
                let start = &last_before + number::integer(index) * interval;
                for time in [&start + duration, start] {
                    if *from < time && time < *to {
                        times.insert(time);
                    }
                }
            }
            if times.len() > MOST_PIECES {
                return Err(too_many());
            }
        }
        let mut pieces = Vec::new();
        for (start, end) in times.iter().zip(times.iter().skip(1)) {
            pieces.push(Piece { start: start.clone(), length: end - start, copies: copies.clone() });
        }
        Ok(pieces)
    }

    /// From zero to the end.
    pub(super) fn every_piece(&self) -> Result<Vec<Piece>> {
        self.pieces(&Rational::zero(), &self.end, &Rational::one())
    }

    /// The same, but whole cycles that are alike stand only once.
    pub(super) fn distinct_pieces(&self) -> Result<Vec<Piece>> {
        let (period, start, one) = (self.period(), self.last_first_test(), &Rational::one());
        let cycles = number::integer(((&self.end - &start) / &period).floor());
        if !self.repeats || cycles < *one {
            return self.every_piece();
        }
        let rest = &self.end - &cycles * &period;
        let mut pieces = self.pieces(&Rational::zero(), &rest, one)?;
        pieces.extend(self.pieces(&start, &(&start + period), &cycles)?);
        Ok(pieces)
    }
}
