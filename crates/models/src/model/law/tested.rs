//! A failure that stays hidden until the next proof test, which mends it at once or starts its repair.
//! Its chance of being up is an availability. At the instant of a test, that is the one just before it.
//!
//! After its own arguments, a law with tests may have the interval and the first time of further rounds of them. No user
//! writes those. A common cause has them, since the tests of all its members find it.

use std::sync::Arc;

use super::lifetime::{Domain, Lifetime, Numbers, Parametrization, Survival, Tests, Upkeep};
use super::mode::{Found, Mode, Round};
use crate::algebra::number::dual::Dual;
use crate::algebra::{Chance, Expr, Rational, Real, number};
use crate::error::{Error, Result};

const ARGUMENTS: [(&str, Domain); 4] = [
    ("rate", Domain::NotNegative),
    ("interval", Domain::Positive),
    ("first", Domain::NotNegative),
    ("repair", Domain::NotNegative),
];

pub(super) const TESTED: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS.split_at(2).0, lifetime: |given| tested(given, 2) };
pub(super) const WITH_FIRST: Parametrization =
    Parametrization { name: "tested", arguments: ARGUMENTS.split_at(3).0, lifetime: |given| tested(given, 3) };
pub(super) const WITH_REPAIR: Parametrization =
    Parametrization { name: "tested", arguments: &ARGUMENTS, lifetime: |given| tested(given, 4) };

fn tested(given: &[Expr], count: usize) -> Box<dyn Lifetime> {
    let (own, further) = given.split_at(count);
    Box::new(Modes(vec![mode(own, further)]))
}

/// The mode with the first of [`ARGUMENTS`], and with these further rounds.
pub(super) fn mode(own: &[Expr], further: &[Expr]) -> Mode {
    let round = Round { interval: own[1].clone(), first: own.get(2).unwrap_or(&own[1]).clone() };
    Mode::hidden(own[0].clone(), with_further(vec![round], further), own.get(3).cloned())
}

/// These rounds and the further ones, without any whose tests are all among those of another.
pub(super) fn with_further(mut rounds: Vec<Round>, further: &[Expr]) -> Vec<Round> {
    rounds.extend(further.chunks(2).map(|pair| Round { interval: pair[0].clone(), first: pair[1].clone() }));
    let covers = |one: &Round, other: &Round| {
        let is_whole = |time: Expr| (time / &one.interval).as_integer().is_some_and(|count| count >= 0);
        is_whole(other.interval.clone()) && is_whole(&other.first - &one.first)
    };
    let mut kept: Vec<Round> = Vec::new();
    for round in rounds {
        if !kept.iter().any(|known| covers(known, &round)) {
            kept.retain(|known| !covers(&round, known));
            kept.push(round);
        }
    }
    kept
}

pub(super) fn saw_tooth() -> Error {
    Error::no_closed_form("a proof test makes a saw-tooth, which has no closed form in time")
}

impl Mode {
    /// The chance of not failing for so long.
    pub fn lasts(&self, span: &Expr) -> Expr {
        (-(&self.rate * span)).exp()
    }

    /// The chance that a hidden mode is up so long after a test has found it down.
    pub fn is_back(&self, span: &Expr) -> Expr {
        let Some(repair) = &self.repair else { return self.lasts(span) };
        match repair - &self.rate {
            gap if gap.is_zero() => repair * span * self.lasts(span),
            gap => repair * (self.lasts(span) - (-(repair * span)).exp()) / gap,
        }
    }

    /// There is a closed form only at a time that is known to lie between two given tests.
    pub fn survival(&self, time: &Expr) -> Result<Expr> {
        match (&self.found, &self.repair) {
            (Found::AtOnce, None) => return Ok(Expr::int(1)),
            (Found::AtOnce, Some(repair)) => {
                let total = &self.rate + repair;
                return Ok((repair + &self.rate * (-(&total * time)).exp()) / total);
            }
            _ => {}
        }
        let rational = |time: &Expr| time.as_rational().cloned().ok_or_else(saw_tooth);
        // The last test, with the intervals of its round before it.
        let mut last: Option<(Rational, Rational)> = None;
        for round in self.rounds() {
            let (now, Round { interval, first }) = (rational(time)?, round.try_map(&rational)?);
            if now > first {
                let intervals = number::integer(((now - &first) / &interval).ceil()) - Rational::ONE;
                last = last.max(Some((first + &intervals * interval, intervals)));
            }
        }
        let is_never_mended = self.rate.is_zero() || self.repair.as_ref().is_some_and(Expr::is_zero);
        let Some((test, intervals)) = last.filter(|_| !is_never_mended) else { return Ok(self.lasts(time)) };
        let age = time - Expr::from(test);
        match self.rounds() {
            _ if self.is_renewed_by_tests() => Ok(self.lasts(&age)),
            [Round { interval, first }] if !self.can_be_missed() => {
                // The chance that a test finds it up approaches its limit geometrically.
                let ratio = self.lasts(interval) - self.is_back(interval);
                let limit = self.is_back(interval) / ratio.complement();
                let found_up = &limit + (self.lasts(first) - &limit) * ratio.pow(&intervals.into());
                Ok(&found_up * self.lasts(&age) + found_up.complement() * self.is_back(&age))
            }
            _ => Err(saw_tooth()),
        }
    }
}

/// A component that is up while all these modes are. At least one of them is tested.
pub(super) struct Modes<T = Expr>(pub Vec<Mode<T>>);

impl Lifetime for Modes {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        Ok(Expr::product(self.0.iter().map(|mode| mode.survival(time)).collect::<Result<Vec<_>>>()?))
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        Ok(Arc::new(Modes(self.0.iter().map(|mode| mode.try_map(number)).collect::<Result<_>>()?)))
    }

    fn upkeep(&self) -> Upkeep {
        Upkeep::Tests(Tests {
            rate: Expr::sum(self.0.iter().map(|mode| mode.rate.clone())),
            rounds: self.0.iter().flat_map(Mode::rounds).cloned().collect(),
            modes: Some(self.0.clone()),
        })
    }

    fn recovers(&self) -> bool {
        true
    }
}

impl Survival for Modes<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let both = |a: Chance<Dual>, b: Chance<Dual>| Chance { up: a.up * b.up, down: a.down + a.up * b.down };
        self.0.iter().map(|mode| mode.states(time).chance()).reduce(both).unwrap_or_default()
    }

    fn scale(&self) -> Option<Real> {
        let intervals = self.0.iter().flat_map(Mode::rounds).map(|round| round.interval.value);
        intervals.reduce(Real::min).filter(|_| self.0.iter().any(|mode| !mode.rate.value.is_zero()))
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
