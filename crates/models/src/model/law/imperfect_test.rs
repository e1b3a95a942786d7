//! Proof tests that take time, may cause a failure and may miss one: Open-PSA's `periodic-test` with eleven arguments.
//!
//! A component that is in repair when a test starts is not tested. What a test finds goes into repair when it ends, and
//! a repair leaves the component failed with the probability `bad_restart`. These are the readings that SCRAM has.

use std::sync::Arc;

use super::lifetime::{Domain, Lifetime, Numbers, Parametrization, Survival, Tests, Upkeep};
use super::mode::{Found, Mode, Passage, Round, States};
use super::tested::{self, Modes, saw_tooth};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Real};
use crate::error::{Result, bail};

/// Every argument that `tested` can have.
pub(super) const ARGUMENTS_WITH_REPAIR: &[(&str, Domain); 11] = &[
    ("share", Domain::Probability),
    ("rate", Domain::NotNegative),
    ("interval", Domain::Positive),
    ("first", Domain::NotNegative),
    ("repair", Domain::NotNegative),
    ("test_rate", Domain::NotNegative),
    ("test_failure", Domain::Probability),
    ("duration", Domain::NotNegative),
    ("available", Domain::Probability),
    ("detection", Domain::Probability),
    ("bad_restart", Domain::Probability),
];

/// The same without `repair`, so that what a test finds is mended as it ends.
pub(super) const ARGUMENTS: &[(&str, Domain)] = &{
    let [share, rate, interval, first, _, test_rate, test_failure, duration, available, detection, bad_restart] =
        *ARGUMENTS_WITH_REPAIR;
    [share, rate, interval, first, test_rate, test_failure, duration, available, detection, bad_restart]
};

/// The arguments in the order of Open-PSA's `periodic-test`, whose shorter forms leave some out.
pub(crate) const PERIODIC_TEST: [&str; 10] = [
    "rate",
    "test_rate",
    "repair",
    "interval",
    "first",
    "test_failure",
    "duration",
    "available",
    "detection",
    "bad_restart",
];

pub(super) const IMPERFECT: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS.split_at(1).1, lifetime: |given| imperfect(given, 3) };
pub(super) const IMPERFECT_WITH_REPAIR: Parametrization = Parametrization {
    name: "tested",
    arguments: ARGUMENTS_WITH_REPAIR.split_at(1).1,
    lifetime: |given| imperfect(given, 4),
};

/// The first `count` arguments are those of a plain test.
fn imperfect(given: &[Expr], count: usize) -> Box<dyn Lifetime> {
    let (own, rest) = given.split_at(count);
    let (plain, further) = (tested::mode(own, &rest[6..]), &rest[6..]);
    if !further.is_empty() {
        // It is the common cause of members with staggered tests, and is found when any of those ends.
        let end = |round: &Round| Round { first: &round.first + &rest[2], ..round.clone() };
        let found = Found::ByTests { rounds: plain.rounds().iter().map(end).collect(), detection: rest[4].clone() };
        return Box::new(Modes(vec![Mode { found, ..plain }]));
    }
    Box::new(Imperfect {
        plain,
        test_rate: rest[0].clone(),
        test_failure: rest[1].clone(),
        duration: rest[2].clone(),
        available: rest[3].clone(),
        detection: rest[4].clone(),
        bad_restart: rest[5].clone(),
    })
}

/// The value of an argument of `tested` that is left out, where `given` finds those that are not.
pub(super) fn default(key: &str, given: &dyn Fn(&str) -> Option<Expr>) -> Option<Expr> {
    match key {
        "first" => given("interval"),
        "test_rate" => given("rate"),
        "test_failure" | "duration" | "available" | "bad_restart" => Some(Expr::int(0)),
        "detection" => Some(Expr::int(1)),
        _ => None,
    }
}

struct Imperfect<T> {
    /// It has one round of tests.
    plain: Mode<T>,
    /// The failure rate during a test, and the chance of failing as it starts.
    test_rate: T,
    test_failure: T,
    duration: T,
    /// 1 if the component can serve during a test, and 0 if not.
    available: T,
    detection: T,
    bad_restart: T,
}

impl Lifetime for Imperfect<Expr> {
    fn survival(&self, _: &Expr) -> Result<Expr> {
        Err(saw_tooth())
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        let law = Imperfect {
            plain: self.plain.try_map(number)?,
            test_rate: number(&self.test_rate)?,
            test_failure: number(&self.test_failure)?,
            duration: number(&self.duration)?,
            available: number(&self.available)?,
            detection: number(&self.detection)?,
            bad_restart: number(&self.bad_restart)?,
        };
        if law.duration.value > law.plain.rounds()[0].interval.value {
            bail!("a test cannot take longer than the interval between tests");
        }
        Ok(Arc::new(law))
    }

    fn upkeep(&self) -> Upkeep {
        let start = self.plain.rounds()[0].clone();
        let end = Round { first: &start.first + &self.duration, ..start.clone() };
        Upkeep::Tests(Tests { rate: self.plain.rate.clone(), rounds: vec![start, end], modes: None })
    }

    fn recovers(&self) -> bool {
        true
    }
}

impl Imperfect<Dual> {
    /// What has become of a component that was in repair some time ago.
    fn mending(&self, span: Dual) -> States<Dual> {
        let States { up, failed, in_repair } = self.plain.passage(span).in_repair;
        States { up: (Dual::from(1.0) - self.bad_restart) * up, failed: failed + self.bad_restart * up, in_repair }
    }

    fn in_test(&self, span: Dual) -> Passage<Dual> {
        let (one, (lasts, fails)) = (Dual::from(1.0), (self.test_rate * span).decay());
        let starts = one - self.test_failure;
        let found = |down: Dual, up: Dual| States {
            up,
            failed: (one - self.detection) * down,
            in_repair: self.detection * down,
        };
        Passage {
            up: found(self.test_failure + starts * fails, starts * lasts),
            failed: found(one, Dual::default()),
            in_repair: self.mending(span),
        }
    }

    fn between_tests(&self, span: Dual) -> Passage<Dual> {
        Passage { in_repair: self.mending(span), ..self.plain.passage(span) }
    }
}

impl Survival for Imperfect<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let (round, one) = (&self.plain.rounds()[0], Dual::from(1.0));
        let Some(intervals) = round.intervals(time) else { return self.plain.passage(time.into()).up.chance() };
        let test = self.in_test(self.duration);
        let cycle = test.then(&self.between_tests(round.interval - self.duration));
        let states = self.plain.passage(round.first).up.after_many(cycle, intervals);
        let age = Dual::from(time) - round.time(intervals);
        // The end of a test is told as its start is, to 28 digits of the time.
        let States { up, failed, in_repair } = if age.value - time * 1e-28.into() <= self.duration.value {
            let mut so_far = self.in_test(age);
            so_far.up.failed = so_far.up.failed + (one - self.available) * so_far.up.up;
            so_far.up.up = self.available * so_far.up.up;
            states.after(&so_far)
        } else {
            states.after(&test).after(&self.between_tests(age - self.duration))
        };
        Chance { up, down: failed + in_repair }
    }

    fn scale(&self) -> Option<Real> {
        Some(self.plain.rounds()[0].interval.value)
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
