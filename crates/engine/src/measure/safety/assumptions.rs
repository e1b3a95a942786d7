//! What the results under proof tests depend on, as clauses. `values` are complete.

use crate::algebra::{Expr, Values, number};
use crate::measure::availability::Window;
use crate::measure::system::System;
use crate::model::Law;
use crate::model::law::{Channel, Mode, TIME};
use crate::model::problem::Input;

fn laws<'a>(system: &'a System, values: &'a Values) -> impl Iterator<Item = &'a Law> {
    system.problem.laws(values).map(|(_, law)| law)
}

/// Which test finds a common cause, where the members' tests differ.
pub fn of_staggered_causes(system: &System, values: &Values) -> Option<&'static str> {
    laws(system, values).any(Law::has_further_tests).then_some(
        "a common failure is found by the first proof test of any member that it has failed, and all of those are then \
        mended together",
    )
}

/// How channels fail, and what their groups and those of tests that take time share.
pub fn of_tests(system: &System, values: &Values) -> Vec<&'static str> {
    let (mut clauses, is_positive) = (Vec::new(), |rate: &Expr| !values.apply(rate).is_zero());
    if laws(system, values).any(|law| law.channel().is_some()) {
        clauses.push(
            "a channel's failures of each kind occur independently, its tests take no time, and what they find is \
            repaired in an exponential time with the mean `mttr`",
        );
    }
    for group in system.problem.coupling.groups() {
        let Input::Symbol(_, law) = &group.wholes[0] else { continue };
        let lacks = |wanted: &str| group.written.named_factors().all(|(key, _)| key != wanted);
        let has = |rate: fn(Channel) -> Expr| law.channel().map(rate).is_some_and(|rate| is_positive(&rate));
        if has(|channel| channel.dd) && lacks("detected") {
            clauses.push("a group with no `detected` shares out detected failures as it does undetected ones");
        }
        if has(|channel| channel.safe) && lacks("safe") {
            clauses.push("a group with no `safe` has no common safe failures");
        }
        if law.has_tests() && law.modes().is_none() {
            clauses.push(
                "a group shares out its members' failure rates, and what a test itself does to a member stays with that",
            );
        }
    }
    clauses.sort_unstable();
    clauses.dedup();
    clauses
}

/// That some failures decide the long run, since no test ever finds them.
pub fn of_unfound_failures(system: &System, values: &Values) -> Option<&'static str> {
    let stays = |mode: Mode| mode.is_never_found() && !values.apply(&mode.rate).is_zero();
    let mut modes = laws(system, values).filter(|law| law.has_tests()).flat_map(Law::modes).flatten();
    modes.any(stays).then_some(
        "a channel with a `proof_coverage` below 1 and no `life` is never renewed, so in the long run it stays down",
    )
}

/// What a mean is taken over.
pub fn of_window(values: &Values, window: &Window) -> String {
    let Window::Until(end) = window else { return "the means are over the long run".to_owned() };
    let end = values.apply(end);
    let end = end.as_rational().map_or_else(|| end.to_string(), number::exact_text);
    let what =
        if values.has(TIME) { format!("the time up to {TIME} =") } else { "the longest life, which is".to_owned() };
    format!("the means are over {what} {end}")
}

/// How to read the verdict on a safety function.
pub fn of_verdict(system: &System, values: &Values) -> Vec<&'static str> {
    let mut clauses = vec![
        "the SIL is the band of PFDavg alone, without the architectural constraints of IEC 61508",
        "PFH counts each time that the function goes down, also by a detected failure, which does not trip the plant",
    ];
    clauses.push(match system.model.time_unit {
        Some(_) => "PFH and the rate of spurious trips are per hour",
        None => "the model's times are in hours, and its rates per hour",
    });
    if laws(system, values).filter_map(Law::channel).any(|channel| !values.apply(&channel.safe).is_zero()) {
        clauses.push(
            "a safe failure calls for a trip until it is repaired; a vote trips once as many channels call as it needs, \
            unlike parts in series once any does, and like ones once all do",
        );
        clauses.push("the rate of spurious trips is that of the long run, and no dangerous failure prevents a trip");
    }
    clauses
}
