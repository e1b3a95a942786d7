//! A life or a repair that always takes the same time. At that very time it is over.

use std::sync::Arc;

use super::distribution::Distribution;
use super::lifetime::{Domain, Lifetime, Numbers, Parametrization, Survival};
use crate::algebra::number::dual::Dual;
use crate::algebra::{Chance, Expr, Real};
use crate::error::{Error, Result, bail};

pub(super) const FIXED: Parametrization = Parametrization {
    name: "fixed",
    arguments: &[("time", Domain::Positive)],
    lifetime: |given| Box::new(Fixed { time: given[0].clone() }),
};

struct Fixed<T> {
    time: T,
}

impl Lifetime for Fixed<Expr> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        match time - &self.time {
            past if past.as_rational().is_some() => Ok(Expr::int(u8::from(past.is_negative()))),
            _ => Err(Error::no_closed_form("a fixed life has one form before its end and another after it")),
        }
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        let time = number(&self.time)?;
        if !time.slope.is_zero() {
            bail!("a fixed life ends in a jump, so it has no derivative by its time");
        }
        Ok(Arc::new(Fixed { time: time.value }))
    }

    fn distribution(&self) -> Option<Distribution> {
        Some(Distribution::Fixed { time: self.time.clone() })
    }
}

impl Survival for Fixed<Real> {
    fn at(&self, time: Real) -> Chance<Dual> {
        let is_up = time < self.time;
        Chance { up: f64::from(is_up).into(), down: f64::from(!is_up).into() }
    }

    fn scale(&self) -> Option<Real> {
        Some(self.time)
    }

    fn tail(&self, _: f64) -> Option<Real> {
        Some(self.time)
    }
}
