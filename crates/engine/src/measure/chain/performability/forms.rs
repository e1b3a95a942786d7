//! Reward measures as formulas: routines for generated code, Laplace transforms, and the chance of each state.

use super::Performability;
use crate::algebra::{Expr, Quantity, Values};
use crate::error::Result;
use crate::limits::Limits;
use crate::markov::generator::Generator;
use crate::measure::chain::degradation::Measure;
use crate::measure::chain::in_time::MeanInTime;
use crate::measure::chain::measures::{self as chains, closed_terms};
use crate::measure::reliability::stable::{Routine, Step, Weighted};
use crate::measure::system::Side;
use crate::model::Chain;
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;

impl Performability<'_> {
    /// Each state of the chain, after lumping, with its chance at the time `t`.
    ///
    /// # Errors
    /// If the closed forms would be too long.
    pub fn state_probabilities(&self, values: &Values) -> Result<Vec<(String, Quantity)>> {
        self.limits().run(|| {
            let values = self.bind(values)?;
            let given = self.system.problem.chain.as_deref().filter(|given| given.states.len() <= chains::EXACT_STATES);
            let chain = given.map_or_else(|| self.chain(), Ok)?.map(|term| values.apply(term));
            let generator = Generator::of(&chain, &closed_terms(&chain)?, AfterFailure::GoesOn)?;
            let chances = generator.probabilities(self.limits())?;
            generator
                .states
                .iter()
                .zip(chances)
                .map(|(&state, chance)| {
                    Ok((chain.name(state), Quantity::of(&chance.to_expr(&Expr::symbol(TIME)).into(), &values)?))
                })
                .collect()
        })
    }
}

#[doc(hidden)]
impl Performability<'_> {
    /// A measure that still has symbols, in a form for floating point. `None` if it has no such form.
    pub fn routine(&self, measure: Measure, values: &Values) -> Result<Option<Routine>> {
        let (Ok(chain), true) = (self.chain(), !measure.needs_reward() || self.check_reward().is_ok()) else {
            return Ok(None);
        };
        let (values, limits) = (self.bind(values)?, self.limits());
        let (chain, time) = (chain.map(|term| values.apply(term)), values.apply(&Expr::symbol(TIME)));
        let rewards =
            |after| Weighted::new(&chain, after, &|state| chain.expr(chain.states[state].reward).clone(), Expr::int(0));
        let step = match measure {
            Measure::Mttf if !chains::may_last(&chain)? => {
                Step::ChainUntilFailure(Weighted::indicator(&chain, AfterFailure::Stops, Side::Up, limits)?)
            }
            Measure::WorkUntilFailure if !chains::may_last(&chain)? => {
                Step::ChainUntilFailure(rewards(AfterFailure::Stops)?)
            }
            Measure::Reliability | Measure::Unreliability => {
                let chain = Weighted::indicator(&chain, AfterFailure::Stops, side(measure), limits)?;
                Step::ChainAt { chain, time, accumulated: false }
            }
            Measure::ExpectedReward | Measure::AccumulatedReward => Step::ChainAt {
                chain: rewards(AfterFailure::GoesOn)?,
                time,
                accumulated: measure == Measure::AccumulatedReward,
            },
            _ => return Ok(None),
        };
        Ok(Some(Routine::from(step)).filter(|routine| !routine.symbols().is_empty()))
    }

    /// The Laplace transform of a measure in time.
    pub fn transform(&self, measure: Measure, values: &Values) -> Result<Expr> {
        let timeless = self.bind(values)?.without(TIME);
        course(&self.chain()?.map(|term| timeless.apply(term)), measure, self.limits())?.transform(self.limits())
    }
}

fn side(measure: Measure) -> Side {
    if measure == Measure::Reliability { Side::Up } else { Side::Down }
}

pub(super) fn course(chain: &Chain, measure: Measure, limits: &Limits) -> Result<MeanInTime> {
    match measure {
        Measure::ExpectedReward => MeanInTime::reward(chain),
        Measure::AccumulatedReward => MeanInTime::reward(chain).map(MeanInTime::accumulated),
        _ => MeanInTime::chance(chain, AfterFailure::Stops, side(measure), limits),
    }
}
