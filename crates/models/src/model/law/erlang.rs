//! The Erlang law: a life of several exponential stages at one rate, one after the other.

use std::sync::Arc;

use super::distribution::Distribution;
use super::lifetime::{Code, Domain, Lifetime, Numbers, Parametrization, Procedure, Stages, Survival, Term};
use super::weibull::exponential;
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Chance, Expr, Real, Values, number};
use crate::error::{Result, bail};

/// Each stage is a term of the closed form and a state of the chain.
pub(super) const MOST_STAGES: i64 = 1000;

pub(super) const ERLANG: Parametrization = Parametrization {
    name: "erlang",
    arguments: &[("rate", Domain::NotNegative), ("stages", Domain::Count(MOST_STAGES))],
    lifetime: |given| {
        if given[1].is_one() {
            exponential(&given[0])
        } else {
            Box::new(Erlang { rate: given[0].clone(), stages: given[1].clone() })
        }
    },
};

const PROCEDURE: Procedure =
    Procedure { name: "erlang", c: include_str!("erlang.c"), matlab: include_str!("erlang.m") };

struct Erlang<R, S> {
    rate: R,
    stages: S,
}

impl Lifetime for Erlang<Expr, Expr> {
    fn survival(&self, time: &Expr) -> Result<Expr> {
        let Some(stages) = self.stages.as_integer() else {
            bail!("an Erlang law needs a number of stages, not `{}`", self.stages);
        };
        let load = &self.rate * time;
        Ok((-&load).exp() * Expr::sum((0..stages as u32).map(|k| load.powi(k) / Expr::int(number::factorial(k)))))
    }

    fn distribution(&self) -> Option<Distribution> {
        let (rate, shape) = (self.rate.clone(), self.stages.clone());
        Some(if rate.is_zero() { Distribution::Exponential { rate } } else { Distribution::Gamma { rate, shape } })
    }

    fn curve(&self, number: &Numbers) -> Result<Arc<dyn Survival>> {
        let Some(stages) = self.stages.as_integer() else {
            bail!("an Erlang law has a whole number of stages, so it has no derivative by `{}`", self.stages);
        };
        Ok(Arc::new(Erlang { rate: number(&self.rate)?, stages: stages as u32 }))
    }

    fn terms(&self) -> Option<(Vec<Term>, Expr)> {
        let term = |k: u32| (self.rate.powi(k) / Expr::int(number::factorial(k)), k, self.rate.clone());
        Some(((0..self.stages.as_integer()? as u32).map(term).collect(), Expr::int(1)))
    }

    fn stages(&self, values: &Values) -> Option<Stages> {
        Some(Stages { count: values.apply(&self.stages), rate: self.rate.clone(), repair: Expr::int(0) })
    }

    fn code(&self, time: &Expr, _: &mut dyn FnMut(&str, Expr) -> Expr) -> Result<Code> {
        Ok(Code::Call(&PROCEDURE, vec![&self.rate * time, self.stages.clone()]))
    }
}

impl Survival for Erlang<Dual, u32> {
    fn at(&self, time: Real) -> Chance<Dual> {
        poisson_below(self.rate * time.into(), self.stages)
    }

    fn scale(&self) -> Option<Real> {
        (!self.rate.value.is_zero()).then(|| Real::ONE / self.rate.value)
    }

    fn tail(&self, depth: f64) -> Option<Real> {
        // This is Bernstein's bound on the tail of a sum of exponentials.
        let stages = f64::from(self.stages);
        Some(self.scale()? * (stages + (2.0 * stages * depth).sqrt() + depth).into())
    }

    fn knee(&self) -> Option<(Real, f64)> {
        let stages = f64::from(self.stages);
        Some((self.scale()? * stages.into(), stages.sqrt().recip()))
    }
}

/// The chances that a Poisson count with the mean `load` is below `stages`, and that it is not.
/// The smaller is summed from its greatest term.
fn poisson_below(load: Dual, stages: u32) -> Chance<Dual> {
    let (mean, whole) = (load.value, |count: u32| Real::from(f64::from(count)));
    // The chance of the count `stages` − 1, which is also the derivative of the result.
    let mut last = mean.decay().0;
    for count in 1..stages {
        last = last * mean / whole(count);
    }
    let (mut term, mut sum, mut count) = (last, Real::ZERO, stages - 1);
    let (up, down) = if mean < whole(stages) {
        while term > sum * 1e-33.into() && !term.has_underflowed() {
            count += 1;
            term = term * mean / whole(count);
            sum = sum + term;
        }
        (Real::ONE - sum, sum)
    } else if mean.decay().0.has_underflowed() {
        return Chance { up: load.through(Real::TINY, -Real::TINY), down: load.through(Real::ONE, Real::TINY) };
    } else {
        for count in (0..stages).rev() {
            sum = sum + term;
            term = term * whole(count) / mean;
        }
        (sum, Real::ONE - sum)
    };
    Chance { up: load.through(up, -last), down: load.through(down, last) }
}
