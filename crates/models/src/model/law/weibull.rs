//! The Weibull law exp(−λtᵅ). The exponential law is the case α = 1.

use std::sync::Arc;

use super::distribution::Distribution;
use super::lifetime::{Code, Domain, Lifetime, Numbers, Parametrization, Stages, Survival, Term};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Real, Values};
use crate::error::Result;

pub(super) const EXPONENTIAL: Parametrization = Parametrization {
    name: "exp",
    arguments: &[("rate", Domain::NotNegative)],
    lifetime: |given| exponential(&given[0]),
};

pub(super) const BY_RATE: Parametrization = Parametrization {
    name: "weibull",
    arguments: &[("rate", Domain::NotNegative), ("shape", Domain::Positive)],
    lifetime: |given| Box::new(Weibull { rate: given[0].clone(), shape: given[1].clone(), scale: None }),
};

pub(super) const BY_SCALE: Parametrization = Parametrization {
    name: "weibull",
    arguments: &[("scale", Domain::Positive), ("shape", Domain::Positive)],
    lifetime: |given| {
        Box::new(Weibull { rate: given[0].pow(&-&given[1]), shape: given[1].clone(), scale: Some(given[0].clone()) })
    },
};

/// It stands for a law only beside an exponential one, whose rate it takes. By itself it has the rate 1.
pub(super) const SHAPE_ONLY: Parametrization = Parametrization {
    name: "weibull",
    arguments: &[("shape", Domain::Positive)],
    lifetime: |given| Box::new(Weibull { rate: Expr::int(1), shape: given[0].clone(), scale: None }),
};

pub(super) fn exponential(rate: &Expr) -> Box<dyn Lifetime> {
    Box::new(Weibull { rate: rate.clone(), shape: Expr::int(1), scale: None })
}

struct Weibull<T> {
    rate: T,
    shape: T,
    /// η, where it was written as exp(−(t/η)ᵅ).
    scale: Option<T>,
}

impl Lifetime for Weibull<Expr> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        Ok(match &self.scale {
            Some(scale) => (-(time / scale).pow(&self.shape)).exp(),
            None => (-(&self.rate * time.pow(&self.shape))).exp(),
        })
    }

    fn distribution(&self) -> Option<Distribution> {
        if self.shape.is_one() || self.rate.is_zero() {
            return Some(Distribution::Exponential { rate: self.rate.clone() });
        }
        let scale = self.scale.clone().unwrap_or_else(|| self.rate.pow(&-self.shape.powi(-1)));
        Some(Distribution::Weibull { scale, shape: self.shape.clone(), location: Expr::int(0) })
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        Ok(Arc::new(Weibull { rate: number(&self.rate)?, shape: number(&self.shape)?, scale: None }))
    }

    fn hazard(&self) -> Option<(Expr, Expr)> {
        Some((self.rate.clone(), self.shape.clone()))
    }

    fn terms(&self) -> Option<(Vec<Term>, Expr)> {
        Some((vec![(Expr::int(1), 0, self.rate.clone())], self.shape.clone()))
    }

    fn stages(&self, values: &Values) -> Option<Stages> {
        let only = Stages { count: Expr::int(1), rate: self.rate.clone(), repair: Expr::int(0) };
        values.apply(&self.shape).is_one().then_some(only)
    }

    fn code(&self, time: &Expr, name: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        match &self.scale {
            // The powers of the time and of the scale could each overflow.
            Some(scale) => Ok(Code::Up((-name("age", time / scale).pow(&self.shape)).exp())),
            None => self.survival(time).map(Code::Up),
        }
    }
}

impl Survival for Weibull<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let (up, down) = (self.rate * power(time, self.shape)).decay();
        Chance { up, down }
    }

    fn scale(&self) -> Option<Real> {
        (!self.rate.value.is_zero()).then(|| (-self.rate.value.ln() / self.shape.value).exp())
    }

    fn tail(&self, depth: f64) -> Option<Real> {
        // Where the hazard rate is at least 2/t, t·R(t) falls as 1/t does, and bounds what follows.
        let (rate, shape) = (self.rate.value, self.shape.value);
        (!rate.is_zero()).then(|| ((Real::from(depth).max(Real::from(2.0) / shape) / rate).ln() / shape).exp())
    }

    fn knee(&self) -> Option<(Real, f64)> {
        Some((self.scale()?, self.shape.value.to_f64().recip()))
    }

    fn weibull_shape(&self) -> Option<Real> {
        Some(self.shape.value)
    }
}

/// time^shape. It stops growing where any rate makes exp(−rate·time^shape) underflow.
fn power(time: Real, shape: Dual) -> Dual {
    if time.is_zero() || shape == Dual::from(1.0) {
        return time.into();
    }
    let log = time.ln();
    let power = (shape.value * log).min(1e12.into()).exp();
    shape.through(power, power * log)
}
