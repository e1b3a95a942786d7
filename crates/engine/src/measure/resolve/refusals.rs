//! The combinations of a model and a question that have no meaning, or no method.

use super::horizon::{Horizon, Lifetime};
use crate::advice::{Advice, Setting, advice};
use crate::algebra::{Values, number};
use crate::error::{Error, Result, bail};
use crate::measure::system::System;
use crate::model::blocks::not_coherent;
use crate::model::chain::AfterFailure;
use crate::model::law::Rule;
use crate::model::problem::Input;
use crate::model::{DefaultRepair, Law};

/// Refuses a horizon that this system does not have. `values` are complete, here and below.
pub(super) fn check_horizon(system: &System, horizon: Horizon, values: &Values) -> Result<()> {
    let is_availability = match horizon {
        Horizon::LongRun => true,
        Horizon::AtATime => system.problem.has_repair(values),
        _ => false,
    };
    if is_availability && system.coverage().is_some() {
        return Err(Error::input("a model with imperfect coverage has no availability")
            .advise("nothing says how it recovers from a failure that was not covered; a chain can say that"));
    }
    if system.options.crews.is_some() {
        check_crews(system, values)?;
    }
    match horizon {
        Horizon::UntilFailure if system.comes_back_up(values) => system
            .without_negation("time of first failure")
            .map_err(|error| error.with_advice(None).advise(ask_for_availability())),
        Horizon::Lifetime(Lifetime::Mean) => system.without_negation("mean time to failure"),
        Horizon::Lifetime(Lifetime::MissionTime) => system.without_negation("time of first failure"),
        Horizon::Lifetime(Lifetime::Sensitivities) => {
            system.without_negation("time of first failure, which sensitivities are about")
        }
        _ => Ok(()),
    }
}

pub(super) fn ask_for_availability() -> Advice {
    advice!["the system can come back up, and ", Setting::PointAvailability, " gives its chance of being up at `t`"]
}

fn check_crews(system: &System, values: &Values) -> Result<()> {
    let problem = &system.problem;
    if system.options.default_repair != DefaultRepair::Always
        && !problem.laws(values).any(|(_, law)| law.is_repairable())
    {
        return Err(Error::input("no component has a repairable law, so crews have nothing to do")
            .advise(advice!["give one with ", Setting::RepairableLaw]));
    }
    // A cause stands among the components as one of them, so it would take one repair for all that it fails.
    if let Some(cause) = problem.coupling.causes.first() {
        return Err(Error::input(format!("repair crews cannot be combined with a common cause, such as {cause}"))
            .advise("each member that a cause fails needs a repair of its own, which a `[chain]` can describe"));
    }
    if problem.chain.is_some() {
        bail!("this model is one chain with its own rates, so it takes no number of crews");
    }
    Ok(())
}

/// Refuses a system that no chain can be generated for.
pub fn check_chain(system: &System, after: AfterFailure, values: &Values) -> Result<()> {
    let need = match after {
        AfterFailure::GoesOn => "shared repair crews are followed in a Markov chain",
        AfterFailure::Stops => {
            "with repair, coverage or rewards, the first system failure is found from a Markov chain"
        }
    };
    system.without_negation("Markov chain")?;
    for input in &system.problem.inputs {
        match input {
            Input::Fixed(probability) => bail!(
                "{need}, which needs failure rates, but a component has the fixed reliability {}",
                number::exact_text(probability)
            ),
            Input::Symbol(symbol, _) if values.has(symbol) => {
                bail!("{need}, which needs failure rates, but `{symbol}` has a fixed reliability")
            }
            Input::Symbol(_, Law(Rule::Chain(_))) => {}
            Input::Symbol(symbol, law) => {
                if law.map(|argument| values.apply(argument))?.stages(values).is_none() {
                    bail!(
                        "{need}, which takes exp, erlang and repairable laws and chains, but `{symbol}` follows {law}"
                    );
                }
            }
        }
    }
    Ok(())
}

/// What a measure of the structure alone needs of it. Each takes the name of that measure.
impl System<'_> {
    /// Refuses what is defined for independent components only.
    pub fn without_dependence(&self, what: &str) -> Result<()> {
        if self.coverage().is_some() {
            return Err(Error::input(format!("a model with imperfect coverage has no {what}")).advise(
                "the order of failures matters in it, so it has measures in time only: R(t), the MTTF and their \
                sensitivities",
            ));
        }
        if self.shares_crews() && self.is_availability(&Values::new())? {
            bail!("components that share repair crews are not independent, so the system has no {what}");
        }
        Ok(())
    }

    /// Refuses what is defined only for a system that no failure can bring up.
    pub fn without_negation(&self, what: &str) -> Result<()> {
        if self.problem.is_coherent { Ok(()) } else { Err(not_coherent(what)) }
    }

    /// Refuses what would count a common cause or a dynamic module as a component.
    pub fn without_coupling(&self, what: &str) -> Result<()> {
        if !self.problem.coupling.causes.is_empty() || !self.problem.coupling.modules.is_empty() {
            bail!("{what} counts independent components, so it takes no common causes, spares or dynamic gates");
        }
        Ok(())
    }

    /// Refuses what cannot follow the repairs of shared crews.
    pub fn without_crews(&self, what: &str) -> Result<()> {
        if self.options.crews.is_some() {
            bail!("{what} takes no number of repair crews");
        }
        Ok(())
    }

    /// Refuses a structure that gives an availability, where a reliability is asked of it.
    pub fn without_repair(&self) -> Result<()> {
        if self.is_availability(&Values::new())? {
            return Err(Error::input(
                "components are repaired, so the structure gives an availability, and no reliability",
            )
            .advise(advice![Setting::PointAvailability, " gives that"]));
        }
        Ok(())
    }
}
