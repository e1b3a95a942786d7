//! Any law of life with any law of repair. The two take turns, which makes an alternating renewal process.
//!
//! In the long run, such a component is up for the share of its mean life in the sum of both means, whatever the shapes.

use std::sync::Arc;

use super::distribution::Distribution;
use super::{Law, Rule};
use crate::advice::{Setting, advice};
use crate::algebra::{Chance, Expr, Values};
use crate::error::{Error, Result};
use crate::model::Chain;

/// Both laws have a [`Distribution`].
#[derive(Clone, Debug, PartialEq)]
pub struct Renewal {
    pub life: Law,
    pub repair: Law,
}

/// A time of so many exponential stages at one rate.
pub struct Erlang {
    pub count: usize,
    pub rate: Expr,
}

impl Law {
    /// A component with any law of life and any law of repair. Each repair leaves it as good as new.
    ///
    /// ```
    /// # use symrel::Law;
    /// let law = Law::repaired("weibull(scale=3000, shape=2)".parse()?, "fixed(time=48)".parse()?)?;
    /// assert_eq!(law, "repaired(life=weibull(scale=3000, shape=2), repair=fixed(time=48))".parse()?);
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If either law has a repair or tests of its own, or is a chain.
    pub fn repaired(life: Self, repair: Self) -> Result<Self> {
        let distribution = |law: &Self, what: &str| {
            law.check_complete()?;
            law.distribution().ok_or_else(|| {
                Error::input(format!("{law} cannot be {what}, since it is no law of one time"))
                    .advise("take exp, weibull, erlang, gamma, lognormal or fixed")
            })
        };
        match (distribution(&life, "a life with a law of repair")?, distribution(&repair, "a law of repair")?) {
            (Distribution::Exponential { rate }, Distribution::Exponential { rate: repair }) => {
                Self::repairable(rate, repair)
            }
            _ => Ok(Self(Rule::Renewal(Arc::new(Renewal { life, repair })))),
        }
    }

    /// Its family, if it is the law of one time.
    #[doc(hidden)]
    pub fn distribution(&self) -> Option<Distribution> {
        self.lifetime()?.distribution()
    }

    /// It as exponential stages, if it is the law of one time, and has a number of them once these values are put in.
    fn as_erlang(&self, values: &Values) -> Option<Erlang> {
        let stages = self.stages(values)?;
        Some(Erlang { count: stages.count.as_integer()? as usize, rate: stages.rate })
    }
}

impl Renewal {
    /// The stages of its life and those of its repair, if both have such once these values are put in.
    pub fn stages(&self, values: &Values) -> Option<(Erlang, Erlang)> {
        self.life.as_erlang(values).zip(self.repair.as_erlang(values))
    }

    /// Its chances in the long run, and the rate at which it then fails while it is up.
    pub fn long_run(&self) -> (Chance<Expr>, Expr) {
        let mean = |law: &Law| law.distribution()?.mean();
        match (mean(&self.life), mean(&self.repair)) {
            (None, _) => (Chance { up: Expr::int(1), down: Expr::int(0) }, Expr::int(0)),
            (_, None) => (Chance { up: Expr::int(0), down: Expr::int(1) }, Expr::int(0)),
            (Some(life), Some(repair)) => {
                let cycle = &life + &repair;
                (Chance { up: &life / &cycle, down: repair / cycle }, life.powi(-1))
            }
        }
    }

    /// Whether chance has no part in it, so that it never forgets when it started.
    pub fn is_periodic(&self) -> bool {
        [&self.life, &self.repair].iter().all(|law| matches!(law.distribution(), Some(Distribution::Fixed { .. })))
    }

    /// The same law as a Markov chain, which is the only exact way to its chances at a time.
    pub fn as_chain(&self) -> Result<Law> {
        let Some((life, repair)) = self.stages(&Values::new()) else { return Err(self.depends_on_shapes()) };
        let (mut chain, states) = (Chain::default(), life.count + repair.count);
        for state in 0..states {
            let (name, rate) = match state.checked_sub(life.count) {
                None => (format!("stage{}", state + 1), &life.rate),
                Some(stage) => (format!("repair{}", stage + 1), &repair.rate),
            };
            chain.names.push(name);
            chain.add_state(state < life.count, Expr::int(0));
            chain.add_transition(state, (state + 1) % states, rate.clone());
        }
        Ok(Law(Rule::Chain(Arc::new(chain))))
    }

    /// The refusal of a measure at a time.
    pub(super) fn depends_on_shapes(&self) -> Error {
        let Self { life, repair } = self;
        Error::input(format!("a life of {life} with a repair of {repair} has an exact result only in the long run"))
            .advise(advice!["at a time the shapes of the laws matter, and ", Setting::Simulation, " estimates A(t)"])
    }
}
