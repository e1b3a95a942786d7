//! A failure that stays hidden until the next proof test, which mends it at once or starts its repair.
//! Its chance of being up is an availability. At the instant of a test, that is the one just before it.

use std::sync::Arc;

use super::lifetime::{Domain, Lifetime, Numbers, Parametrization, Survival, Tests, Upkeep};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Real};
use crate::error::{Error, Result};

const ARGUMENTS: [(&str, Domain); 4] = [
    ("rate", Domain::NotNegative),
    ("interval", Domain::Positive),
    ("first", Domain::NotNegative),
    ("repair", Domain::NotNegative),
];

pub(super) const TESTED: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS.split_at(2).0, lifetime: tested };
pub(super) const WITH_FIRST: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS.split_at(3).0, lifetime: tested };
pub(super) const WITH_REPAIR: Parametrization =
    Parametrization { name: "tested", arguments: &ARGUMENTS, lifetime: tested };

fn tested(given: &[Expr]) -> Box<dyn Lifetime> {
    Box::new(Tested::of(given))
}

pub(super) fn saw_tooth() -> Error {
    Error::no_closed_form("a proof test makes a saw-tooth, which has no closed form in time")
}

#[derive(Clone)]
pub(super) struct Tested<T> {
    pub rate: T,
    pub interval: T,
    /// The time of the first test.
    pub first: T,
    pub repair: Option<T>,
}

impl Tested<Expr> {
    pub(super) fn of(given: &[Expr]) -> Self {
        let first = given.get(2).unwrap_or(&given[1]).clone();
        Self { rate: given[0].clone(), interval: given[1].clone(), first, repair: given.get(3).cloned() }
    }

    pub(super) fn numbers(&self, number: &Numbers) -> Result<Tested<Dual>> {
        let (rate, interval, first) = (number(&self.rate)?, number(&self.interval)?, number(&self.first)?);
        Ok(Tested { rate, interval, first, repair: self.repair.as_ref().map(number).transpose()? })
    }
}

impl Lifetime for Tested<Expr> {
    /// There is a closed form only at a time that is known to lie between two given tests.
    fn survival(&self, time: &Expr) -> Result<Expr> {
        let (Some(now), Some(first), Some(interval)) =
            (time.as_rational(), self.first.as_rational(), self.interval.as_rational())
        else {
            return Err(saw_tooth());
        };
        let lasts = |span: &Expr| (-(&self.rate * span)).exp();
        if now <= first {
            return Ok(lasts(time));
        }
        let intervals = Expr::int(((now - first) / interval).ceil()) - Expr::int(1);
        let age = time - &self.first - &intervals * &self.interval;
        let Some(repair) = &self.repair else { return Ok(lasts(&age)) };
        if self.rate.is_zero() || repair.is_zero() {
            return Ok(lasts(time));
        }
        let is_back = |span: &Expr| match repair - &self.rate {
            gap if gap.is_zero() => repair * span * lasts(span),
            gap => repair * (lasts(span) - (-(repair * span)).exp()) / gap,
        };
        // The chance that a test finds it up approaches its limit geometrically.
        let ratio = lasts(&self.interval) - is_back(&self.interval);
        let limit = is_back(&self.interval) / ratio.complement();
        let found_up = &limit + (lasts(&self.first) - &limit) * ratio.pow(&intervals);
        Ok(&found_up * lasts(&age) + found_up.complement() * is_back(&age))
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        Ok(Arc::new(self.numbers(number)?))
    }

    fn upkeep(&self) -> Upkeep {
        let Self { rate, interval, first, repair } = self.clone();
        Upkeep::Tests(Tests { rate, interval, first, repair, duration: None })
    }

    fn recovers(&self) -> bool {
        true
    }
}

/// What becomes of a component over some time after a test, if that found it up and if it found it down.
pub(super) type Passage = Chance<Chance<Dual>>;

fn after(start: Chance<Dual>, passage: Passage) -> Chance<Dual> {
    Chance {
        up: start.up * passage.up.up + start.down * passage.down.up,
        down: start.up * passage.up.down + start.down * passage.down.down,
    }
}

impl Tested<Dual> {
    /// The whole intervals between the first test and the last, unless there has been none.
    pub(super) fn intervals(&self, time: Real) -> Option<Real> {
        // A time that meets a test to 28 of its 31 digits is that of the test.
        let before = time * (Real::ONE - 1e-28.into());
        let count = (before - self.first.value) / self.interval.value;
        let whole = Real::from(count.to_f64().floor());
        // A double may have been rounded past a whole number.
        (before > self.first.value).then(|| whole + (count - whole).to_f64().floor().into())
    }

    pub(super) fn untested(&self, span: Dual) -> Chance<Dual> {
        let (up, down) = (self.rate * span).decay();
        Chance { up, down }
    }

    pub(super) fn passage(&self, repair: Dual, span: Dual) -> Passage {
        let (own, (waiting, mended)) = (self.untested(span), (repair * span).decay());
        let (slower, gap) =
            if repair.value > self.rate.value { (own.up, repair - self.rate) } else { (waiting, self.rate - repair) };
        let up = repair * slower * if gap.value.is_zero() { span } else { (gap * span).decay().1 / gap };
        // Where it is nearly sure to be up, the rest is summed from being still in repair and having failed again.
        let down = if up.value < 0.9.into() {
            Dual::from(1.0) - up
        } else {
            waiting + (repair * own.down - self.rate * mended) / gap
        };
        Chance { up: own, down: Chance { up, down } }
    }
}

impl Survival for Tested<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let Some(intervals) = self.intervals(time) else { return self.untested(time.into()) };
        let age = Dual::from(time) - self.first - self.interval * intervals.into();
        let Some(repair) = self.repair else { return self.untested(age) };
        // The passage over many intervals comes from squaring that over one.
        let (mut found, mut passage) = (self.untested(self.first), self.passage(repair, self.interval));
        let mut left = intervals.to_f64() as u64;
        while left > 0 {
            if left % 2 == 1 {
                found = after(found, passage);
            }
            passage = passage.map(|&start| after(start, passage));
            left /= 2;
        }
        after(found, self.passage(repair, age))
    }

    fn scale(&self) -> Option<Real> {
        (!self.rate.value.is_zero()).then_some(self.interval.value)
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
