//! Cuts time into pieces in which no proof test starts or ends.

use std::collections::BTreeMap;

use num_traits::{One, ToPrimitive, Zero};

use crate::algebra::{Expr, Integer, Rational, Values, number};
use crate::error::{Error, Result};
use crate::model::law::Round;

/// Each piece costs from four evaluations of the system to some hundreds.
const MOST_PIECES: usize = 200_000;

/// A stretch of time, in the schedule's unit, and how many like it there are.
pub(super) struct Piece {
    pub start: Rational,
    pub length: Rational,
    pub copies: Rational,
    /// The rounds that have a test as it starts.
    pub tests: Vec<usize>,
}

pub(super) struct Schedule {
    /// What all its times are rational multiples of.
    pub unit: Expr,
    /// The distinct rounds of tests as they were written, each with its place among `rounds`.
    pub places: BTreeMap<Round, usize>,
    pub rounds: Vec<Round<Rational>>,
    pub end: Rational,
}

impl Schedule {
    /// The rounds and the end may still have symbols of these `values`.
    pub(super) fn new(written: &[&Round], end: &Expr, values: &Values) -> Result<Self> {
        let end = values.apply(end);
        let unit = match written.first() {
            Some(round) => values.apply(&round.interval),
            None if end.is_zero() => Expr::int(1),
            None => end.clone(),
        };
        let in_units = |time: &Expr| match values.apply(time) / &unit {
            ratio if ratio.symbols().is_empty() => Values::new().rational(&ratio),
            _ => Err(Error::no_closed_form(format!(
                "a closed form needs all times as multiples of one symbol, but `{time}` is no known multiple of `{unit}`"
            ))),
        };
        let (mut places, mut rounds) = (BTreeMap::new(), Vec::new());
        for &round in written {
            if !places.contains_key(round) {
                places.insert(round.clone(), rounds.len());
                rounds.push(round.try_map(&in_units)?);
            }
        }
        Ok(Self { end: in_units(&end)?, places, rounds, unit })
    }

    /// The time after which all tests repeat, which is the least common multiple of their intervals.
    pub(super) fn period(&self) -> Rational {
        let both = |a: Rational, b: Rational| {
            number::ratio(
                number::lcm(a.numerator(), b.numerator()),
                number::gcd(a.denominator().as_ibig(), b.denominator().as_ibig()),
            )
        };
        self.rounds.iter().map(|round| round.interval.clone()).reduce(both).unwrap_or_else(Rational::one)
    }

    /// The time by which every round has had its first test.
    pub(super) fn last_first_test(&self) -> Rational {
        self.rounds.iter().map(|round| &round.first).max().cloned().unwrap_or_default()
    }

    /// The time since the last test of these rounds, or since the start, just after `time`.
    pub(super) fn age(&self, rounds: &[Round], time: &Rational) -> Rational {
        let begun = rounds.iter().map(|round| &self.rounds[self.places[round]]).filter(|round| *time >= round.first);
        let ages = begun.map(|round| number::remainder(&(time - &round.first), &round.interval));
        ages.min().unwrap_or_else(|| time.clone())
    }

    /// The piece of no length at the end.
    pub(super) fn last_instant(&self) -> Piece {
        let is_due = |Round { interval, first }: &Round<Rational>| {
            self.end >= *first && number::remainder(&(&self.end - first), interval).is_zero()
        };
        let tests = (0..self.rounds.len()).filter(|&round| is_due(&self.rounds[round])).collect();
        Piece { start: self.end.clone(), length: Rational::zero(), copies: Rational::one(), tests }
    }

    fn pieces(&self, from: &Rational, to: &Rational, copies: &Rational) -> Result<Vec<Piece>> {
        let too_many = || {
            Error::limit(format!("it would have to be followed through more than {MOST_PIECES} proof tests"))
                .advise("intervals that are multiples of one another repeat sooner")
        };
        let mut times = BTreeMap::from([(from.clone(), Vec::new()), (to.clone(), Vec::new())]);
        for (round, Round { interval, first }) in self.rounds.iter().enumerate() {
            let next = first + ((from - first) / interval).ceil().max(Integer::ZERO) * interval;
            let count = ((to - &next) / interval).ceil().max(Integer::ZERO).to_usize();
            for index in 0..count.filter(|&count| count <= MOST_PIECES).ok_or_else(too_many)? {
                times.entry(&next + number::integer(index) * interval).or_default().push(round);
            }
            if times.len() > MOST_PIECES {
                return Err(too_many());
            }
        }
        let mut pieces = Vec::new();
        for ((start, tests), end) in times.iter().zip(times.keys().skip(1)) {
            let (length, copies) = (end - start, copies.clone());
            pieces.push(Piece { start: start.clone(), length, copies, tests: tests.clone() });
        }
        Ok(pieces)
    }

    /// One whole cycle of the tests, so many cycles after all have had their first.
    pub(super) fn cycle(&self, later: u32) -> Result<Vec<Piece>> {
        let period = self.period();
        let start = self.last_first_test() + &period * number::integer(later);
        self.pieces(&start, &(&start + period), &Rational::one())
    }

    /// From zero to the end.
    pub(super) fn every_piece(&self) -> Result<Vec<Piece>> {
        self.pieces(&Rational::zero(), &self.end, &Rational::one())
    }

    /// The same for a system whose chance repeats once all have had their first test. Whole cycles stand only once.
    pub(super) fn distinct_pieces(&self) -> Result<Vec<Piece>> {
        let (period, start, one) = (self.period(), self.last_first_test(), &Rational::one());
        let cycles = number::integer(((&self.end - &start) / &period).floor());
        if cycles < *one {
            return self.every_piece();
        }
        let rest = &self.end - &cycles * &period;
        let mut pieces = self.pieces(&Rational::zero(), &rest, one)?;
        pieces.extend(self.pieces(&start, &(&start + period), &cycles)?);
        Ok(pieces)
    }
}
