//! The lognormal law: the logarithm of the life is normal, with the mean `mu` and the deviation `sigma`.

use std::sync::Arc;

use super::distribution::Distribution;
use super::lifetime::{Code, Domain, Lifetime, Numbers, Parametrization, Procedure, Survival};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::numeric::incomplete_gamma::incomplete_gamma;
use crate::algebra::{Chance, Expr, Real};
use crate::error::{Error, Result};

pub(super) const LOGNORMAL: Parametrization = Parametrization {
    name: "lognormal",
    arguments: &[("mu", Domain::Any), ("sigma", Domain::Positive)],
    lifetime: |given| Box::new(Lognormal { mu: given[0].clone(), sigma: given[1].clone() }),
};

const PROCEDURE: Procedure =
    Procedure { name: "lognormal", c: include_str!("lognormal.c"), matlab: include_str!("lognormal.m") };

struct Lognormal<T> {
    mu: T,
    sigma: T,
}

impl Lifetime for Lognormal<Expr> {
    fn survival(&self, _: &Expr) -> Result<Expr> {
        Err(Error::no_closed_form("a lognormal law has no elementary closed form"))
    }

    fn distribution(&self) -> Option<Distribution> {
        Some(Distribution::Lognormal { mu: self.mu.clone(), sigma: self.sigma.clone() })
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        let (mu, sigma) = (number(&self.mu)?, number(&self.sigma)?);
        if mu.value.abs() > 1e5.into() || sigma.value > 100.0.into() {
            return Err(Error::limit("a lognormal law takes a mu of up to 100000 and a sigma of up to 100")
                .advise("they are the mean and the deviation of the life's logarithm, and not of the life"));
        }
        Ok(Arc::new(Lognormal { mu, sigma }))
    }

    fn code(&self, time: &Expr, _: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        Ok(Code::Call(&PROCEDURE, vec![self.mu.clone(), self.sigma.clone(), time.clone()]))
    }
}

impl Survival for Lognormal<Dual> {
    fn at(&self, time: Real) -> Chance<Dual> {
        if time.is_zero() {
            return Chance { up: 1.0.into(), down: 0.0.into() };
        }
        let score = (Dual::from(time.ln()) - self.mu) / self.sigma;
        let half_square = score.value * score.value * 0.5.into();
        let beyond = incomplete_gamma(0.5.into(), half_square.into()).up.value * 0.5.into();
        // 1/√(2π) as the sum of two doubles.
        let density = half_square.decay().0 * (Real::from(0.398_942_280_401_432_7) - 2.492_327_202_277_73e-17.into());
        let [up, down] =
            if score.value > Real::ZERO { [beyond, Real::ONE - beyond] } else { [Real::ONE - beyond, beyond] };
        Chance { up: score.through(up, -density), down: score.through(down, density) }
    }

    fn scale(&self) -> Option<Real> {
        Some(self.mu.value.exp())
    }

    fn tail(&self, depth: f64) -> Option<Real> {
        // From a score of 2σ on, the hazard rate is at least 2/t, and t·R(t) bounds what follows.
        let score = Real::from((2.0 * depth).sqrt()).max(self.sigma.value + self.sigma.value);
        Some((self.mu.value + self.sigma.value * score).exp())
    }

    fn knee(&self) -> Option<(Real, f64)> {
        Some((self.scale()?, self.sigma.value.to_f64()))
    }
}
