//! Failure modes with constant rates, which are found at once or by periodic tests.
//!
//! A mode is up, failed unnoticed, or in repair, and each stretch of time is a matrix over those three states. A test
//! takes no time. At the instant of a test, the state is the one just before it.

use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::{Number, Wide};
use crate::algebra::{Chance, Expr, Real};
use crate::error::Result;

/// Tests that recur at one interval.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Round<T = Expr> {
    pub interval: T,
    /// The time of the first test.
    pub first: T,
}

/// How a failure comes to light.
#[derive(Clone, Debug, PartialEq)]
pub enum Found<T = Expr> {
    AtOnce,
    /// By any test of these rounds, each time with the probability `detection`. With no rounds it is never found.
    ByTests {
        rounds: Vec<Round<T>>,
        detection: T,
    },
}

/// One way in which a component fails. Its modes are independent, and it is up while all of them are.
#[derive(Clone, Debug, PartialEq)]
pub struct Mode<T = Expr> {
    pub rate: T,
    pub found: Found<T>,
    /// The rate of repair, unless what is found is mended at once.
    pub repair: Option<T>,
}

impl<T> Round<T> {
    pub fn try_map<U>(&self, change: &dyn Fn(&T) -> Result<U>) -> Result<Round<U>> {
        Ok(Round { interval: change(&self.interval)?, first: change(&self.first)? })
    }
}

impl<T> Mode<T> {
    pub fn rounds(&self) -> &[Round<T>] {
        if let Found::ByTests { rounds, .. } = &self.found { rounds } else { &[] }
    }

    pub fn is_hidden(&self) -> bool {
        matches!(self.found, Found::ByTests { .. })
    }

    pub fn is_never_found(&self) -> bool {
        self.is_hidden() && self.rounds().is_empty()
    }

    pub fn arguments(&self) -> Vec<&T> {
        let mut all = Vec::from_iter([&self.rate].into_iter().chain(&self.repair));
        if let Found::ByTests { rounds, detection } = &self.found {
            all.extend(rounds.iter().flat_map(|round| [&round.interval, &round.first]).chain([detection]));
        }
        all
    }

    pub fn try_map<U>(&self, change: &dyn Fn(&T) -> Result<U>) -> Result<Mode<U>> {
        let found = match &self.found {
            Found::AtOnce => Found::AtOnce,
            Found::ByTests { rounds, detection } => Found::ByTests {
                rounds: rounds.iter().map(|round| round.try_map(change)).collect::<Result<_>>()?,
                detection: change(detection)?,
            },
        };
        Ok(Mode { rate: change(&self.rate)?, found, repair: self.repair.as_ref().map(change).transpose()? })
    }
}

impl Mode {
    pub fn detected(rate: Expr, repair: Option<Expr>) -> Self {
        Self { rate, found: Found::AtOnce, repair }
    }

    /// One that each test of these rounds is sure to find.
    pub(super) fn hidden(rate: Expr, rounds: Vec<Round>, repair: Option<Expr>) -> Self {
        Self { rate, found: Found::ByTests { rounds, detection: Expr::int(1) }, repair }
    }

    /// Whether a test can miss it.
    pub fn can_be_missed(&self) -> bool {
        matches!(&self.found, Found::ByTests { detection, .. } if !detection.is_one())
    }

    /// Whether each of its tests leaves it as good as new.
    pub fn is_renewed_by_tests(&self) -> bool {
        !self.rounds().is_empty() && self.repair.is_none() && !self.can_be_missed()
    }
}

/// The chance of each state.
#[derive(Clone, Copy, Default)]
pub struct States<N> {
    pub up: N,
    /// It has failed, and nobody has noticed.
    pub failed: N,
    pub in_repair: N,
}

/// The transition matrix of a stretch of time, by the state at its start.
#[derive(Clone, Copy)]
pub struct Passage<N> {
    pub up: States<N>,
    pub failed: States<N>,
    pub in_repair: States<N>,
}

impl<N: Number> States<N> {
    fn new(up: N, failed: N, in_repair: N) -> Self {
        Self { up, failed, in_repair }
    }

    pub fn chance(self) -> Chance<N> {
        Chance { up: self.up, down: self.failed + self.in_repair }
    }

    pub fn map<M>(self, change: impl Fn(N) -> M) -> States<M> {
        States { up: change(self.up), failed: change(self.failed), in_repair: change(self.in_repair) }
    }

    pub(super) fn after(self, passage: &Passage<N>) -> Self {
        let into = |to: fn(&Self) -> N| {
            self.up * to(&passage.up) + self.failed * to(&passage.failed) + self.in_repair * to(&passage.in_repair)
        };
        Self::new(into(|to| to.up), into(|to| to.failed), into(|to| to.in_repair))
    }

    /// After so many of one passage, which come from squaring it.
    pub(super) fn after_many(mut self, mut passage: Passage<N>, count: Real) -> Self {
        let mut left = count.to_f64() as u64;
        while left > 0 {
            if left % 2 == 1 {
                self = self.after(&passage);
            }
            passage = passage.then(&passage);
            left /= 2;
        }
        self
    }
}

impl<N: Number> Passage<N> {
    pub(super) fn then(&self, next: &Self) -> Self {
        Self { up: self.up.after(next), failed: self.failed.after(next), in_repair: self.in_repair.after(next) }
    }

    /// Whether the state at its end no longer depends on that at its start, to 27 digits.
    fn has_forgotten(&self) -> bool {
        let Chance { up, down } = self.up.chance().map(|side| side.real().max(1e-60.into()) * 1e-27.into());
        let is_near = |one: N, other: N, margin: Real| (one.real() - other.real()).abs() <= margin;
        [self.failed, self.in_repair].iter().all(|row| {
            is_near(row.up, self.up.up, up)
                && is_near(row.failed, self.up.failed, down)
                && is_near(row.in_repair, self.up.in_repair, down)
        })
    }
}

impl<W: Wide> Mode<W> {
    /// That of a stretch of time with no test in it.
    pub fn passage(&self, span: W) -> Passage<W> {
        let (none, one, rate) = (W::default(), W::from(1.0), self.rate);
        let failed = States::new(none, one, none);
        let up = match (&self.found, self.repair) {
            (Found::AtOnce, Some(repair)) if !(rate + repair).real().is_zero() => {
                let (total, (left, fall)) = (rate + repair, ((rate + repair) * span).decay());
                let (fails, mends) = (rate / total, repair / total);
                let in_repair = States::new(mends * fall, none, fails + mends * left);
                return Passage { up: States::new(mends + fails * left, none, fails * fall), failed, in_repair };
            }
            (Found::AtOnce, None) => States::new(one, none, none),
            _ => {
                let (lasts, fails) = (rate * span).decay();
                States::new(lasts, fails, none)
            }
        };
        let Some(repair) = self.repair else { return Passage { up, failed, in_repair: up } };
        let (waiting, mended) = (repair * span).decay();
        let (slower, gap) = if repair.real() > rate.real() { (up.up, repair - rate) } else { (waiting, rate - repair) };
        let is_even = gap.real().is_zero();
        // The second term is zero, but has a derivative.
        let between = if is_even { span - gap * span * span * W::from(0.5) } else { (gap * span).decay().1 / gap };
        let back = repair * slower * between;
        // Where it is nearly sure to be up again, a difference from that would lose the digits of a second failure.
        let again = if back.real() < 0.9.into() { mended - back } else { (repair * up.failed - rate * mended) / gap };
        Passage { up, failed, in_repair: States::new(back, again, waiting) }
    }

    /// The states just after a test.
    pub fn tested(&self, States { up, failed, in_repair }: States<W>) -> States<W> {
        let Found::ByTests { detection, .. } = self.found else { return States { up, failed, in_repair } };
        let (found, missed) = (detection * failed, (W::from(1.0) - detection) * failed);
        match self.repair {
            Some(_) => States::new(up, missed, in_repair + found),
            None => States::new(up + found, missed, in_repair),
        }
    }
}

/// Two times that meet to 28 of their 31 digits are one.
const SAME_TIME: f64 = 1e-28;

impl Round<Dual> {
    /// The whole intervals between its first test and its last before this time, unless there has been none.
    pub(super) fn intervals(&self, time: Real) -> Option<Real> {
        let before = time * (Real::ONE - SAME_TIME.into());
        let count = (before - self.first.value) / self.interval.value;
        let whole = Real::from(count.to_f64().floor());
        // A double may have been rounded past a whole number.
        (before > self.first.value).then(|| whole + (count - whole).to_f64().floor().into())
    }

    /// The time of the test that comes so many intervals after the first.
    pub fn time(&self, intervals: Real) -> Dual {
        self.first + self.interval * intervals.into()
    }
}

/// Of two tests at one time, the later is the one that a greater parameter delays more.
fn is_later(one: Dual, other: Dual) -> bool {
    let is_tie = (one.value - other.value).abs() <= one.value * SAME_TIME.into();
    if is_tie { one.slope > other.slope } else { one.value > other.value }
}

impl Mode<Dual> {
    /// From just before one test to a later time.
    fn test_and_passage(&self, span: Dual) -> Passage<Dual> {
        let passage = self.passage(Dual { value: span.value.max(Real::ZERO), ..span });
        let found = self.tested(States::new(Dual::default(), 1.0.into(), Dual::default()));
        Passage { failed: found.after(&passage), ..passage }
    }

    /// The states at a time, where it was up at the start.
    pub fn states(&self, time: Real) -> States<Dual> {
        let rounds = self.rounds();
        if let [round] = rounds
            && self.repair.is_some()
            && let Some(intervals) = round.intervals(time)
        {
            let found = self.passage(round.first).up.after_many(self.test_and_passage(round.interval), intervals);
            return found.after(&self.test_and_passage(Dual::from(time) - round.time(intervals)));
        }
        self.back_through_tests(time)
    }

    /// Goes back from test to test, until what came before no longer matters. That takes one test if each leaves the mode
    /// as new, and about ten if repair is quick.
    fn back_through_tests(&self, time: Real) -> States<Dual> {
        const MOST_TESTS: usize = 100_000;
        let rounds = self.rounds();
        let mut intervals = Vec::from_iter(rounds.iter().map(|round| round.intervals(time)));
        let (mut end, mut later) = (Dual::from(time), None::<Passage<Dual>>);
        for _ in 0..MOST_TESTS {
            let mut last: Option<(usize, Dual)> = None;
            for (place, round) in rounds.iter().enumerate() {
                if let Some(test) = intervals[place].map(|count| round.time(count))
                    && last.is_none_or(|(_, other)| is_later(test, other))
                {
                    last = Some((place, test));
                }
            }
            let Some((place, test)) = last else {
                let untested = self.passage(end).up;
                return later.map_or(untested, |later| untested.after(&later));
            };
            let own = self.test_and_passage(end - test);
            let all = later.map_or(own, |later| own.then(&later));
            if all.has_forgotten() {
                return all.up;
            }
            intervals[place] = intervals[place].filter(|count| !count.is_zero()).map(|count| count - Real::ONE);
            (end, later) = (test, Some(all));
        }
        States::<Dual>::default().map(|_| Real::UNDEFINED.into())
    }
}
