//! Generates the chain with what its states earn, which in a multistage network is by default their bandwidth.

use super::Performability;
use crate::algebra::Values;
use crate::error::Result;
use crate::measure::chain::degradation::Degradation;
use crate::measure::chain::generation::{self, Reward};
use crate::measure::chain::measures::request_probability;
use crate::model::{Chain, Wiring};
use crate::traffic::budget::Budget;
use crate::traffic::likeness::StateBandwidths;
use crate::traffic::router::Router;

impl Performability<'_> {
    fn bandwidths<'a>(&self, wiring: &'a Wiring, budget: &Budget<'a>) -> Result<StateBandwidths<'a>> {
        let crossbar = self.system.model.network().is_some_and(|network| network.crossbar);
        let request = request_probability(&self.system.bind(&Values::new())?)?;
        StateBandwidths::new(Router::new(wiring, crossbar)?, self.system.count(), request, budget)
    }

    /// A bandwidth that nobody asked for may be out of reach. The chain then serves the measures that need no reward.
    pub(super) fn generate(&self, degradation: &Degradation) -> Result<Chain> {
        let generate =
            |reward: Reward| generation::generate(&self.system, degradation, &reward).map(|found| found.chain);
        let wiring = match (&self.routed, &degradation.reward) {
            (Some(wiring), expression) if degradation.names_bandwidth() => {
                let bandwidths = self.bandwidths(wiring, &Budget::generous(self.limits()))?;
                return generate(Reward::Traffic(&bandwidths, expression.as_ref()));
            }
            (_, Some(expression)) => return generate(Reward::Expression(expression)),
            (None, None) => return generate(Reward::One),
            (Some(wiring), None) => wiring,
        };
        let limit = match self.bandwidths(wiring, &Budget::new(self.limits())) {
            Ok(bandwidths) => match generate(Reward::Traffic(&bandwidths, None)) {
                Err(error) if bandwidths.is_out_of_reach() && error.is_out_of_reach() => error,
                found => return found,
            },
            Err(error) if error.is_out_of_reach() => error,
            Err(error) => return Err(error),
        };
        self.lacks_bandwidth.get_or_init(|| limit);
        generate(Reward::One)
    }

    pub(super) fn count_configurations(&self) -> Result<usize> {
        let count = |reward: Reward| generation::configurations(&self.system, &self.degradation, &reward);
        match self.routed.as_ref().filter(|_| self.degradation.least().is_some()) {
            Some(wiring) => {
                // The count is only shown beside the size of the chain, so it must cost little.
                let bandwidths =
                    self.bandwidths(wiring, &Budget::of(Budget::new(self.limits()).trial(), self.limits()))?;
                count(Reward::Traffic(&bandwidths, None))
            }
            None => count(Reward::One),
        }
    }
}
