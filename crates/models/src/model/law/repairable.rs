//! A component that fails at one rate and is repaired at another. Its chance of being up is an availability.

use std::sync::Arc;

use super::lifetime::{Code, Domain, Lifetime, Numbers, Parametrization, Procedure, Stages, Survival, Term, Upkeep};
use super::weibull::exponential;
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Real, Values};
use crate::error::{Error, Result};

pub(super) const REPAIRABLE: Parametrization = Parametrization {
    name: "repairable",
    arguments: &[("rate", Domain::NotNegative), ("repair", Domain::NotNegative)],
    lifetime: |given| match (given[0].clone(), given[1].clone()) {
        (rate, repair) if repair.is_zero() => exponential(&rate),
        (rate, repair) if rate.is_zero() => Box::new(Unfailing { life: exponential(&rate), repair }),
        (rate, repair) => Box::new(Repairable { rate, repair }),
    },
};

/// The law that Open-PSA calls GLM.
pub(super) const WITH_INITIAL: Parametrization = Parametrization {
    name: "repairable",
    arguments: &[("rate", Domain::NotNegative), ("repair", Domain::Positive), ("initial", Domain::Probability)],
    lifetime: |given| {
        let law = Repairable { rate: given[0].clone(), repair: given[1].clone() };
        Box::new(MayStartDown { law, initial: given[2].clone() })
    },
};

const PROCEDURE: Procedure =
    Procedure { name: "repairable", c: include_str!("repairable.c"), matlab: include_str!("repairable.m") };

struct Repairable<T> {
    rate: T,
    repair: T,
}

impl Lifetime for Repairable<Expr> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        let Self { rate, repair } = self;
        Ok((repair + rate * (-((rate + repair) * time)).exp()) / (rate + repair))
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        Ok(Arc::new(Repairable { rate: number(&self.rate)?, repair: number(&self.repair)? }))
    }

    fn upkeep(&self) -> Upkeep {
        Upkeep::Repair { rate: self.rate.clone(), repair: self.repair.clone(), initial: Expr::int(0) }
    }

    fn stages(&self, _: &Values) -> Option<Stages> {
        Some(Stages { count: Expr::int(1), rate: self.rate.clone(), repair: self.repair.clone() })
    }

    fn code(&self, time: &Expr, _: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        Ok(Code::Call(&PROCEDURE, vec![self.rate.clone(), self.repair.clone(), time.clone()]))
    }
}

impl Survival for Repairable<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let total = self.rate + self.repair;
        let (left, fall) = (total * time.into()).decay();
        Chance { up: (self.repair + self.rate * left) / total, down: self.rate * fall / total }
    }

    fn scale(&self) -> Option<Real> {
        Some(Real::ONE / self.rate.value)
    }

    fn limit(&self) -> Real {
        self.repair.value / (self.rate.value + self.repair.value)
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}

/// It never fails by itself. Its repair is for a failed start, or for a failure from outside.
struct Unfailing {
    life: Box<dyn Lifetime>,
    repair: Expr,
}

impl Lifetime for Unfailing {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        self.life.survival(time)
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        self.life.curve(number)
    }

    fn hazard(&self) -> Option<(Expr, Expr)> {
        self.life.hazard()
    }

    fn terms(&self) -> Option<(Vec<Term>, Expr)> {
        self.life.terms()
    }

    fn stages(&self, values: &Values) -> Option<Stages> {
        Some(Stages { repair: self.repair.clone(), ..self.life.stages(values)? })
    }

    fn code(&self, time: &Expr, name: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        self.life.code(time, name)
    }
}

/// It is down at the start with the probability `initial`.
struct MayStartDown<T> {
    law: Repairable<T>,
    initial: T,
}

impl Lifetime for MayStartDown<Expr> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        Ok(self.law.survival(time)? + -(&self.initial * (-((&self.law.rate + &self.law.repair) * time)).exp()))
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        let law = Repairable { rate: number(&self.law.rate)?, repair: number(&self.law.repair)? };
        Ok(Arc::new(MayStartDown { law, initial: number(&self.initial)? }))
    }

    fn upkeep(&self) -> Upkeep {
        Upkeep::Repair { rate: self.law.rate.clone(), repair: self.law.repair.clone(), initial: self.initial.clone() }
    }

    fn recovers(&self) -> bool {
        true
    }

    fn code(&self, _: &Expr, _: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        Err(Error::input("no code is written for a repairable law with `initial`"))
    }
}

impl Survival for MayStartDown<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let total = self.law.rate + self.law.repair;
        let (left, fall) = (total * time.into()).decay();
        Chance {
            up: (Dual::from(1.0) - self.initial) * left + self.law.repair * fall / total,
            down: self.initial * left + self.law.rate * fall / total,
        }
    }

    fn scale(&self) -> Option<Real> {
        Some(Real::ONE / (self.law.rate.value + self.law.repair.value))
    }

    fn limit(&self) -> Real {
        self.law.limit()
    }

    fn tail(&self, _: f64) -> Option<Real> {
        None
    }
}
