//! What is assumed of lives and repairs that are not exponential, and when their shapes do not matter.

use super::horizon::Horizon;
use crate::algebra::Values;
use crate::measure::system::System;
use crate::model::Law;
use crate::model::law::{Distribution, Rule};

fn is_renewal(law: &Law) -> bool {
    matches!(law.0, Rule::Renewal(_))
}

/// Whether some life with repair, some repair or some spare has a law that is not exponential.
pub(super) fn has_other_laws(system: &System, values: &Values) -> bool {
    system.problem.laws(values).any(|(_, law)| is_renewal(law) || matches!(law.0, Rule::Spares(_)))
}

/// As clauses. The `values` are complete.
pub(super) fn assumptions(system: &System, horizon: Horizon, values: &Values) -> Vec<String> {
    let problem = &system.problem;
    let has_no_chain = |law: &Law| matches!(law.0, Rule::Module { .. } | Rule::Spares(_));
    let modules = problem.laws(values).filter(|(_, law)| has_no_chain(law));
    let modules = modules.filter_map(|(symbol, _)| problem.coupling.module(symbol));
    let members = Vec::from_iter(modules.flat_map(|module| problem.laws_in(module, values)).map(|(_, law)| law));
    let ages = |law: &Law| {
        let life = if let Rule::Renewal(renewal) = &law.0 { &renewal.life } else { law };
        life.distribution().is_some_and(|own| !matches!(own, Distribution::Exponential { .. }))
    };
    let has_renewal = problem.laws(values).any(|(_, law)| is_renewal(law)) || members.iter().copied().any(is_renewal);
    let is_tied = has_renewal && system.is_tied(values);
    let rules = [
        (
            has_renewal && !is_tied && horizon == Horizon::LongRun,
            "the long run depends only on the mean life and the mean repair time of each component, and not on the shapes of their laws",
        ),
        (is_tied, "a repair that is slowed or interrupted goes on from where it was"),
        (
            members.into_iter().any(ages),
            "a part that waits ages at its dormancy times the speed of time, and goes on from that age when it serves",
        ),
        (
            problem.laws(values).any(|(_, law)| law.0 == Rule::Module { is_repaired: false }),
            "where no rule settles the order of events at one instant, each order has the same chance",
        ),
    ];
    rules.into_iter().filter(|(holds, _)| *holds).map(|(_, rule)| rule.to_owned()).collect()
}
