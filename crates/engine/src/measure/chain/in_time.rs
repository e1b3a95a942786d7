//! Closed forms in time of laws and chains, and the Laplace transforms of chains with repair.

use crate::advice::{Setting, advice};
use crate::algebra::Expr;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::laplace::{self, Modes};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::markov::closed::Mean;
use crate::markov::generator::Generator;
use crate::markov::lump::lump;
use crate::measure::chain::measures::closed_terms;
use crate::measure::system::Side;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME};
use crate::model::{Chain, Law};

/// The mean of a weight on the states of a chain, as a function of time.
pub(crate) struct MeanInTime {
    generator: Generator<Fraction>,
    weights: Vec<Fraction>,
    mean: Mean,
    /// Whether it is one less that mean.
    is_complement: bool,
}

impl MeanInTime {
    /// One of the two chances of a chain.
    pub(crate) fn chance(chain: &Chain, after: AfterFailure, side: Side, limits: &Limits) -> Result<Self> {
        let (chain, stops) = (lump(&chain.seen(after), limits)?, after == AfterFailure::Stops);
        let generator = Generator::of(&chain, &closed_terms(&chain)?, after)?;
        // The generator of a chain that stops has only its up states, so the other side is a complement.
        let counts_up = stops || side == Side::Up;
        let weights = generator.up.iter().map(|&up| Fraction::int((up == counts_up).into())).collect();
        Ok(Self { generator, weights, mean: Mean::AtATime, is_complement: stops && side == Side::Down })
    }

    /// The expected reward.
    pub(crate) fn reward(chain: &Chain) -> Result<Self> {
        let generator = Generator::of(chain, &closed_terms(chain)?, AfterFailure::GoesOn)?;
        Ok(Self { weights: generator.reward.clone(), generator, mean: Mean::AtATime, is_complement: false })
    }

    /// Its integral from 0 to t.
    pub(crate) fn accumulated(self) -> Self {
        Self { mean: Mean::Accumulated, ..self }
    }

    pub(crate) fn has_repair(&self) -> bool {
        self.generator.has_cycle()
    }

    fn modes(&self, limits: &Limits) -> Result<Modes> {
        self.generator.in_time(&self.weights, self.mean, limits)
    }

    /// Of a chance of being up: its terms, if it has no waves and no sums over roots.
    pub(crate) fn terms(&self, limits: &Limits) -> Result<Option<Vec<laplace::Term>>> {
        self.modes(limits).map(|modes| modes.others.is_empty().then_some(modes.terms))
    }

    /// As an expression in `t`.
    pub(crate) fn closed(&self, limits: &Limits) -> Result<Expr> {
        let mean = self.modes(limits)?.to_expr(&Expr::symbol(TIME));
        Ok(if self.is_complement { mean.complement() } else { mean })
    }

    /// Its Laplace transform, whose variable is that of sums over roots.
    pub(crate) fn transform(&self, limits: &Limits) -> Result<Expr> {
        if self.is_complement {
            return self.generator.transform_of_leak(limits)?.to_expr();
        }
        self.generator.transform(&self.weights, self.mean, limits)?.to_expr()
    }
}

pub(crate) fn offer_numbers(error: Error) -> Error {
    error.advise(advice![Setting::Evaluation, " gives its numbers, once `t` and the rates have values"])
}

/// A law's chance of being up, as an expression in `t`.
pub(crate) fn survival(law: &Law, after: AfterFailure, limits: &Limits) -> Result<Expr> {
    match &law.0 {
        Rule::Chain(chain) => {
            MeanInTime::chance(chain, after, Side::Up, limits).and_then(|up| up.closed(limits)).map_err(offer_numbers)
        }
        Rule::Renewal(renewal) => survival(&renewal.as_chain()?, after, limits),
        _ => law.survival(),
    }
}
