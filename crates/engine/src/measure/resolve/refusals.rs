//! The combinations of a model and a question that have no meaning, or no method.

use super::horizon::{Horizon, Lifetime};
use crate::advice::{Advice, Setting, advice};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, bail};
use crate::markov::generate::no_chain;
use crate::measure::system::System;
use crate::model::assembly::Behaviour;
use crate::model::blocks::not_coherent;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME, Upkeep};
use crate::model::problem::{Input, Ties, late_probability};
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
    let is_tested = problem.laws(values).any(|(_, law)| matches!(law.upkeep(), Upkeep::Tests(_)));
    if (system.options.default_repair != DefaultRepair::Always || is_tested)
        && !problem.laws(values).any(|(_, law)| law.is_repairable())
    {
        return Err(Error::input("no component has a repairable law, so crews have nothing to do")
            .advise(advice!["give one with ", Setting::RepairableLaw]));
    }
    if problem.chain.is_some() {
        bail!("this model is one chain with its own rates, so it takes no number of crews");
    }
    Ok(())
}

/// Refuses a system that no one chain can be generated for, until its first failure.
pub fn check_chain(system: &System, values: &Values) -> Result<()> {
    system.without_negation("Markov chain")?;
    system.problem.inputs.iter().try_for_each(|input| check_input(system, input, values))
}

/// Refuses a system in which some module that needs a chain cannot have one.
pub(super) fn check_modules(system: &System, after: AfterFailure, values: &Values) -> Result<()> {
    let problem = &system.problem;
    if after == AfterFailure::Stops {
        system.without_negation("Markov chain")?;
        if system.coverage().is_some() || system.model.network().is_some() || problem.states_repair {
            return check_chain(system, values);
        }
    }
    let find = || Ties::new(problem, &system.options, system.shaping_values()?).inputs_in_chains(after);
    let kept = if after == AfterFailure::Stops {
        &system.variants.inputs_until_failure
    } else {
        &system.variants.inputs_for_all_time
    };
    let inputs = kept.get_or_init(find).as_ref().map_err(Clone::clone)?;
    inputs.iter().try_for_each(|&input| check_input(system, &problem.inputs[input], values))
}

/// A chain is generated once, so a value that comes later and would change its shape must not go unseen.
fn check_input(system: &System, input: &Input, values: &Values) -> Result<()> {
    let shaping = system.shaping_values()?;
    let (symbol, law) = match input {
        Input::Symbol(symbol, law) if !values.has(symbol) => (symbol, law),
        _ if system.coverage().is_some() => {
            bail!(
                "coverage is about failures as they happen, so it needs failure rates, but a component has a fixed reliability"
            )
        }
        Input::Symbol(symbol, _) if !shaping.has(symbol) => return Err(late_probability(symbol)),
        Input::Symbol(symbol, _) if shaping.apply(&Expr::symbol(symbol)).mentions(TIME) => {
            bail!("this needs a Markov chain, but `{symbol}` is an expression in the time, which has no failure rate")
        }
        _ => return Ok(()),
    };
    if matches!(law.0, Rule::Chain(_) | Rule::Module { .. }) {
        return Ok(());
    }
    let stages = |values: &Values| match Behaviour::of_law(law, values) {
        Behaviour::Stages(stages) => Some([stages.count, stages.repair_count]),
        _ => None,
    };
    law.map(|argument| values.apply(argument))?;
    match (stages(shaping), stages(values)) {
        (_, None) => Err(no_chain(symbol, law)),
        (first, later) if first == later => Ok(()),
        _ => bail!("a chain is generated once for all values, so the stages or the shape of {law} cannot be swept"),
    }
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
        let (values, coupling) = (self.bind(&Values::new())?, &self.problem.coupling);
        if self.is_tied(&values) {
            let ties = if self.problem.has_unsolved_module(&values) {
                "spares with repair, or with laws that have no Markov chain,"
            } else if self.options.crews.is_some() || !coupling.crews.is_empty() {
                "components that share repair crews"
            } else {
                "components that are repaired one by one after a common cause"
            };
            bail!("{ties} are not independent, so the system has no {what}");
        }
        Ok(())
    }

    /// Refuses the long run of components that keep their phases to one another for ever, and so never become independent.
    pub(crate) fn without_phases(&self, values: &Values) -> Result<()> {
        let is_periodic = |law: &Law| matches!(&law.0, Rule::Renewal(renewal) if renewal.is_periodic());
        let Some((symbol, _)) = self.problem.laws(values).find(|(_, law)| is_periodic(law)) else { return Ok(()) };
        let mut periodic = 0usize;
        for (input, members) in self.problem.inputs.iter().zip(self.problem.members()) {
            if matches!(input, Input::Symbol(own, law) if !values.has(own) && (is_periodic(law) || law.has_tests())) {
                periodic = periodic.saturating_add(members);
            }
        }
        if periodic < 2 {
            return Ok(());
        }
        Err(Error::input(format!(
            "`{symbol}` has a fixed life and a fixed repair, so it keeps step with other components, and their means do not give the long run"
        ))
        .advise(advice!["with a time `t`, ", Setting::Simulation, " gives the mean up to that time"]))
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
