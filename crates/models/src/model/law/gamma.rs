//! The gamma law, whose density is proportional to t^(shape − 1)·exp(−rate·t). A whole shape gives the Erlang law.

use std::sync::Arc;

use super::distribution::Distribution;
use super::erlang::{ERLANG, MOST_STAGES};
use super::lifetime::{Code, Domain, Lifetime, Numbers, Parametrization, Procedure, Survival};
use super::weibull::exponential;
use crate::algebra::number::dual::Dual;
use crate::algebra::numeric::incomplete_gamma::incomplete_gamma;
use crate::algebra::{Chance, Expr, Real};
use crate::error::{Error, Result};

pub(super) const GAMMA: Parametrization = Parametrization {
    name: "gamma",
    arguments: &[("rate", Domain::NotNegative), ("shape", Domain::Positive)],
    lifetime: |given| match given[1].as_integer() {
        _ if given[0].is_zero() => exponential(&given[0]),
        Some(1..=MOST_STAGES) => (ERLANG.lifetime)(given),
        _ => Box::new(Gamma { rate: given[0].clone(), shape: given[1].clone() }),
    },
};

const PROCEDURE: Procedure = Procedure { name: "gamma", c: include_str!("gamma.c"), matlab: include_str!("gamma.m") };

struct Gamma<T> {
    rate: T,
    shape: T,
}

impl Lifetime for Gamma<Expr> {
    fn survival(&self, _: &Expr) -> Result<Expr> {
        Err(Error::no_closed_form("a gamma law has an elementary closed form only where its shape is a whole number"))
    }

    fn distribution(&self) -> Option<Distribution> {
        Some(Distribution::Gamma { rate: self.rate.clone(), shape: self.shape.clone() })
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        let shape = number(&self.shape)?;
        // Beyond these, the logarithm of the density cancels in more digits than can be spared.
        if !(1e-3..=1e5).contains(&shape.value.to_f64()) {
            return Err(Error::limit("the shape of a gamma law must lie between 0.001 and 100000"));
        }
        Ok(Arc::new(Gamma { rate: number(&self.rate)?, shape }))
    }

    fn code(&self, time: &Expr, _: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        Ok(Code::Call(&PROCEDURE, vec![&self.rate * time, self.shape.clone()]))
    }
}

impl Survival for Gamma<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        incomplete_gamma(self.shape, self.rate * time.into())
    }

    fn scale(&self) -> Option<Real> {
        (!self.rate.value.is_zero()).then(|| Real::ONE / self.rate.value)
    }

    fn tail(&self, depth: f64) -> Option<Real> {
        // This is the bound of the Erlang law with the next whole shape, which lives longer.
        let stages = self.shape.value.to_f64().ceil();
        Some(self.scale()? * (stages + (2.0 * stages * depth).sqrt() + depth).into())
    }

    fn knee(&self) -> Option<(Real, f64)> {
        Some((self.scale()? * self.shape.value, self.shape.value.to_f64().sqrt().recip()))
    }
}
