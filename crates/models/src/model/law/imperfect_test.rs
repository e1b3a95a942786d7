//! Proof tests that take time, may cause a failure and may miss one: Open-PSA's `periodic-test` with eleven arguments.
//!
//! A component is up, failed unnoticed, or in repair, and each stretch of time is a matrix over those three states.
//! One that is in repair when a test starts is not tested. What a test finds goes into repair when it ends, and a
//! repair leaves the component failed with the probability `bad_restart`. These are the readings that SCRAM has.

use std::sync::Arc;

use super::family::{Domain, Family, Lifetime, Numbers, Survival, Tests, Upkeep};
use super::tested::{Tested, saw_tooth};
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

pub(super) const IMPERFECT: Family = Family { name: "tested", arguments: ARGUMENTS.split_at(1).1, lifetime: imperfect };
pub(super) const IMPERFECT_WITH_REPAIR: Family =
    Family { name: "tested", arguments: ARGUMENTS_WITH_REPAIR.split_at(1).1, lifetime: imperfect };

fn imperfect(given: &[Expr]) -> Box<dyn Lifetime> {
    let (plain, rest) = given.split_at(given.len() - 6);
    let [test_rate, test_failure, duration, available, detection, bad_restart] =
        std::array::from_fn(|place| rest[place].clone());
    let plain = Tested::of(plain);
    Box::new(Imperfect { plain, test_rate, test_failure, duration, available, detection, bad_restart })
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
    plain: Tested<T>,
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
            plain: self.plain.numbers(number)?,
            test_rate: number(&self.test_rate)?,
            test_failure: number(&self.test_failure)?,
            duration: number(&self.duration)?,
            available: number(&self.available)?,
            detection: number(&self.detection)?,
            bad_restart: number(&self.bad_restart)?,
        };
        if law.duration.value > law.plain.interval.value {
            bail!("a test cannot take longer than the interval between tests");
        }
        Ok(Arc::new(law))
    }

    fn upkeep(&self) -> Upkeep {
        let Tested { rate, interval, first, repair } = self.plain.clone();
        Upkeep::Tests(Tests { rate, interval, first, repair, duration: Some(self.duration.clone()) }.imperfect())
    }

    fn recovers(&self) -> bool {
        true
    }
}

/// The chances of being up, failed unnoticed and in repair.
type State = [Dual; 3];

fn after(start: State, passage: &[State; 3]) -> State {
    std::array::from_fn(|to| start[0] * passage[0][to] + start[1] * passage[1][to] + start[2] * passage[2][to])
}

impl Imperfect<Dual> {
    /// What has become of a component that was in repair some time ago.
    fn mending(&self, span: Dual) -> State {
        let good = Dual::from(1.0) - self.bad_restart;
        let Some(repair) = self.plain.repair else {
            let Chance { up, down } = self.plain.untested(span);
            return [good * up, self.bad_restart + good * down, Dual::default()];
        };
        let (Chance { up, down }, (waiting, mended)) = (self.plain.passage(repair, span).down, (repair * span).decay());
        [good * up, self.bad_restart * mended + good * (down - waiting), waiting]
    }

    fn in_test(&self, span: Dual) -> [State; 3] {
        let (one, (lasts, fails)) = (Dual::from(1.0), (self.test_rate * span).decay());
        let starts = one - self.test_failure;
        let found = |failed: Dual, up: Dual| [up, (one - self.detection) * failed, self.detection * failed];
        [found(self.test_failure + starts * fails, starts * lasts), found(one, Dual::default()), self.mending(span)]
    }

    fn between_tests(&self, span: Dual) -> [State; 3] {
        let (Chance { up, down }, none) = (self.plain.untested(span), Dual::default());
        [[up, down, none], [none, 1.0.into(), none], self.mending(span)]
    }
}

impl Survival for Imperfect<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let (plain, one) = (&self.plain, Dual::from(1.0));
        let Some(intervals) = plain.intervals(time) else { return plain.untested(time.into()) };
        let (test, rest) = (self.in_test(self.duration), self.between_tests(plain.interval - self.duration));
        let (mut state, mut passage) = (self.between_tests(plain.first)[0], test.map(|start| after(start, &rest)));
        let mut left = intervals.to_f64() as u64;
        while left > 0 {
            state = if left % 2 == 1 { after(state, &passage) } else { state };
            (passage, left) = (passage.map(|start| after(start, &passage)), left / 2);
        }
        let age = Dual::from(time) - plain.first - plain.interval * intervals.into();
        // The end of a test is told as its start is, to 28 digits of the time.
        let [up, failed, in_repair] = if age.value - time * 1e-28.into() <= self.duration.value {
            let mut so_far = self.in_test(age);
            let [up, failed, _] = &mut so_far[0];
            (*up, *failed) = (self.available * *up, *failed + (one - self.available) * *up);
            after(state, &so_far)
        } else {
            after(after(state, &test), &self.between_tests(age - self.duration))
        };
        Chance { up, down: failed + in_repair }
    }

    fn scale(&self) -> Option<Real> {
        Some(self.plain.interval.value)
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
