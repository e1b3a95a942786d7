//! The assumptions of a system whose components depend on one another: common causes, spares and dynamic gates.

use itertools::Itertools;

use super::wording::{ITEMS, ROWS, in_decimals, listed, prose};
use crate::algebra::symbolic::name::natural;
use crate::error::shorten;
use crate::measure::system::System;
use crate::model::dynamic::{Constraint, Dynamics, Gate};
use crate::model::problem::Coupling;
use crate::model::{Block, Diagram};
use crate::render::datum::Datum;
use crate::render::document::{Document, Table};

/// Says what the kinds of dynamic gate that the model has do.
fn explain_gates(dynamics: &Dynamics, page: &mut Document) {
    let has_gate = |kind: Gate| dynamics.gates.values().contains(&kind);
    let has_constraint = |test: fn(&Constraint) -> bool| dynamics.constraints.iter().any(|(own, _)| test(own));
    let sentences = [
        (has_gate(Gate::PriorityAnd), "A priority AND fails once all its inputs have failed from left to right."),
        (has_gate(Gate::PriorityOr), "A priority OR fails if its first input fails no later than any other."),
        (
            has_constraint(|own| matches!(own, Constraint::Dependency(always) if always.is_one())),
            "When the first input of an FDEP fails, so do the others.",
        ),
        (
            has_constraint(|own| matches!(own, Constraint::Dependency(always) if !always.is_one())),
            "When the first input of a PDEP fails, each of the others follows with the gate's probability.",
        ),
        (has_constraint(|own| *own == Constraint::Sequence), "The inputs of a SEQ can fail only from left to right."),
        (has_constraint(|own| *own == Constraint::Exclusion), "At most one input of a MUTEX can fail."),
    ];
    sentences.into_iter().filter(|(applies, _)| *applies).for_each(|(_, sentence)| _ = page.say(prose![sentence]));
    let spares = dynamics.gates.values().filter_map(|gate| match gate {
        Gate::Spare { dormancy, switch } => Some((dormancy, switch)),
        _ => None,
    });
    let spares = Vec::from_iter(spares.dedup());
    if spares.is_empty() {
        return;
    }
    page.say(prose![
        "When a part in use fails, the next spare that works takes over. A waiting spare fails at its rate times its dormancy"
    ]
    .into_iter()
    .chain(match spares.iter().map(|(dormancy, _)| dormancy).all_equal_value() {
        Ok(dormancy) if dynamics.dormancy.is_empty() => prose![", which is ", in_decimals(dormancy), "."],
        Ok(dormancy) => prose![", which is ", in_decimals(dormancy), " unless the table gives another."],
        Err(_) => prose![", which its gate sets."],
    })
    .collect());
    match spares.iter().map(|(_, switch)| switch).all_equal_value() {
        Ok(switch) if switch.is_one() => {}
        Ok(switch) => _ = page.say(prose!["A takeover succeeds with probability ", in_decimals(switch), "."]),
        Err(_) => _ = page.say(prose!["A takeover succeeds with the probability that its gate sets."]),
    }
}

/// The rates of the components in dynamic modules, which have no symbols in the notation.
fn state_rates(system: &System, page: &mut Document) {
    let (model, clocks) = (&*system.model, &system.problem.coupling.clocks);
    let dormancy = |name: &str| {
        let Diagram::Blocks(blocks) = &model.diagram else { return None };
        let is_meant =
            |block: usize| matches!(blocks.0[block], Block::Component(own) if model.components[own].name == name);
        model.dynamics.dormancy.iter().find(|(block, _)| is_meant(**block)).map(|(_, share)| in_decimals(share))
    };
    let (has_stages, has_dormancy) =
        (clocks.iter().any(|(_, own)| own.stages > 1), !model.dynamics.dormancy.is_empty());
    let shown = [true, true, has_stages, has_dormancy];
    let header = ["component", if has_stages { "rate of a stage" } else { "failure rate" }, "stages", "dormancy"];
    let mut table = Table::new(header.into_iter().zip(shown).filter(|(_, shown)| *shown).map(|(word, _)| word));
    for (name, clock) in clocks.iter().sorted_by(|a, b| natural(&a.0, &b.0)).take(ROWS) {
        let own = dormancy(name).map_or(Datum::Missing, Into::into);
        let row = [name.as_str().into(), in_decimals(&clock.rate).into(), clock.stages.into(), own];
        table.rows.push(row.into_iter().zip(shown).filter(|(_, shown)| *shown).map(|(cell, _)| cell).collect());
    }
    page.table(table).more(clocks.len(), "component");
}

/// Says how common causes and dynamic modules have become independent components.
pub(super) fn assume(system: &System, page: &mut Document) {
    let Coupling { causes, modules, .. } = &system.problem.coupling;
    if !causes.is_empty() {
        let groups = listed(causes.iter().map(|group| prose![group.as_str()]).collect(), ITEMS);
        page.say([prose!["The common-cause groups are "], groups, prose![
            ". A group's failure rate, or its fixed failure probability, is shared out among independent causes: one for each member alone, and one for each set of members that can fail together. A member is down once any of its causes has struck. From here on, each cause counts as a component."
        ]].concat());
    }
    if modules.is_empty() {
        return;
    }
    explain_gates(&system.model.dynamics, page);
    if let Some(order) = system.options.order {
        page.say(prose![format!("Dependent failures that are due at once take the {order} order.")]);
    }
    state_rates(system, page);
    if system.problem.chain().is_none() {
        page.say(prose!["The order of failures matters only within the parts of the next table. Each such part is solved as a Markov chain, and from here on counts as one component."]);
        let mut table = Table::new(["part", "components", "states"]);
        for (name, components, states) in modules.iter().take(ROWS) {
            table.row([name.as_str().into(), shorten(&components.join(", ")).into(), (*states).into()]);
        }
        page.table(table).more(modules.len(), "part");
    }
}
