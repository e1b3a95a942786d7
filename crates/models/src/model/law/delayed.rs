//! The Weibull law of three parameters: nothing fails before the time `location`.

use std::sync::Arc;

use super::distribution::Distribution;
use super::lifetime::{Domain, Lifetime, Numbers, Parametrization, Survival};
use super::weibull::{BY_RATE, BY_SCALE};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Real};
use crate::error::{Error, Result};

pub(super) const WITH_LOCATION: Parametrization = Parametrization {
    name: "weibull",
    arguments: &[("scale", Domain::Positive), ("shape", Domain::Positive), ("location", Domain::NotNegative)],
    lifetime: |given| {
        if given[2].is_zero() {
            (BY_SCALE.lifetime)(&given[..2])
        } else {
            Box::new(Delayed { scale: given[0].clone(), shape: given[1].clone(), location: given[2].clone() })
        }
    },
};

pub(super) const BY_RATE_WITH_LOCATION: Parametrization = Parametrization {
    name: "weibull",
    arguments: &[("rate", Domain::NotNegative), ("shape", Domain::Positive), ("location", Domain::NotNegative)],
    lifetime: |given| {
        if given[0].is_zero() || given[2].is_zero() {
            (BY_RATE.lifetime)(&given[..2])
        } else {
            (WITH_LOCATION.lifetime)(&[given[0].pow(&-given[1].powi(-1)), given[1].clone(), given[2].clone()])
        }
    },
};

struct Delayed<T> {
    scale: T,
    shape: T,
    location: T,
}

impl Lifetime for Delayed<Expr> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        match time - &self.location {
            age if age.as_rational().is_none() => {
                Err(Error::no_closed_form("a law with a location has one form before that time and another after it"))
            }
            age if age.is_zero() || age.is_negative() => Ok(Expr::int(1)),
            age => Ok((-(age / &self.scale).pow(&self.shape)).exp()),
        }
    }

    fn distribution(&self) -> Option<Distribution> {
        let [scale, shape, location] = [&self.scale, &self.shape, &self.location].map(Expr::clone);
        Some(Distribution::Weibull { scale, shape, location })
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        Ok(Arc::new(Delayed {
            scale: number(&self.scale)?,
            shape: number(&self.shape)?,
            location: number(&self.location)?,
        }))
    }
}

impl Survival for Delayed<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        if time <= self.location.value {
            return Chance { up: 1.0.into(), down: 0.0.into() };
        }
        let age = (Dual::from(time) - self.location) / self.scale;
        let exponent = self.shape * age.through(age.value.ln(), Real::ONE / age.value);
        // Long before this, the chance of being up has underflowed.
        let load = exponent.value.min(1e12.into()).exp();
        let (up, down) = exponent.through(load, load).decay();
        Chance { up, down }
    }

    fn scale(&self) -> Option<Real> {
        Some(self.location.value + self.scale.value)
    }

    fn tail(&self, depth: f64) -> Option<Real> {
        // This is the plain law's bound, which a delay only makes safer.
        let load = Real::from(depth).max(Real::from(2.0) / self.shape.value);
        Some(self.location.value + self.scale.value * (load.ln() / self.shape.value).exp())
    }

    fn knee(&self) -> Option<(Real, f64)> {
        let knee = self.scale()?;
        Some((knee, (self.scale.value / knee / self.shape.value).to_f64()))
    }
}
