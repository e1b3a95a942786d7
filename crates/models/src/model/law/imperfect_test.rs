//! Proof tests that take time, may cause a failure and may miss one: Open-PSA's `periodic-test` with eleven arguments.
//!
//! A component is up, failed unnoticed, or in repair, and each stretch of time is a matrix over those three states.
//! One that is in repair when a test starts is not tested. What a test finds goes into repair when it ends, and a
//! repair leaves the component failed with the probability `bad_restart`. These are the readings that SCRAM has.

use std::sync::Arc;

use super::lifetime::{Domain, Lifetime, Numbers, Parametrization, Survival, Tests, Upkeep};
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

pub(super) const IMPERFECT: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS.split_at(1).1, lifetime: imperfect };
pub(super) const IMPERFECT_WITH_REPAIR: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS_WITH_REPAIR.split_at(1).1, lifetime: imperfect };

fn imperfect(given: &[Expr]) -> Box<dyn Lifetime> {
    let (plain, rest) = given.split_at(given.len() - 6);
    Box::new(Imperfect {
        plain: Tested::of(plain),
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

/// The chance of each state.
#[derive(Clone, Copy)]
struct States {
    up: Dual,
    /// It has failed, and nobody has noticed.
    failed: Dual,
    in_repair: Dual,
}

/// The transition matrix of a stretch of time, by the state at its start.
#[derive(Clone, Copy)]
struct Passage {
    up: States,
    failed: States,
    in_repair: States,
}

impl States {
    fn after(self, passage: &Passage) -> Self {
        let into = |to: fn(&Self) -> Dual| {
            self.up * to(&passage.up) + self.failed * to(&passage.failed) + self.in_repair * to(&passage.in_repair)
        };
        Self { up: into(|to| to.up), failed: into(|to| to.failed), in_repair: into(|to| to.in_repair) }
    }
}

impl Passage {
    fn then(&self, next: &Self) -> Self {
        Self { up: self.up.after(next), failed: self.failed.after(next), in_repair: self.in_repair.after(next) }
    }
}

impl Imperfect<Dual> {
    /// What has become of a component that was in repair some time ago.
    fn mending(&self, span: Dual) -> States {
        let good = Dual::from(1.0) - self.bad_restart;
        let Some(repair) = self.plain.repair else {
            let Chance { up, down } = self.plain.untested(span);
            return States { up: good * up, failed: self.bad_restart + good * down, in_repair: Dual::default() };
        };
        let (Chance { up, down }, (waiting, mended)) = (self.plain.passage(repair, span).down, (repair * span).decay());
        States { up: good * up, failed: self.bad_restart * mended + good * (down - waiting), in_repair: waiting }
    }

    fn in_test(&self, span: Dual) -> Passage {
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

    fn between_tests(&self, span: Dual) -> Passage {
        let (Chance { up, down }, none) = (self.plain.untested(span), Dual::default());
        Passage {
            up: States { up, failed: down, in_repair: none },
            failed: States { up: none, failed: 1.0.into(), in_repair: none },
            in_repair: self.mending(span),
        }
    }
}

impl Survival for Imperfect<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let (plain, one) = (&self.plain, Dual::from(1.0));
        let Some(intervals) = plain.intervals(time) else { return plain.untested(time.into()) };
        let test = self.in_test(self.duration);
        // The passage over many intervals comes from squaring that over one.
        let mut passage = test.then(&self.between_tests(plain.interval - self.duration));
        let (mut states, mut left) = (self.between_tests(plain.first).up, intervals.to_f64() as u64);
        while left > 0 {
            if left % 2 == 1 {
                states = states.after(&passage);
            }
            passage = passage.then(&passage);
            left /= 2;
        }
        let age = Dual::from(time) - plain.first - plain.interval * intervals.into();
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
        Some(self.plain.interval.value)
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
