//! The assumptions of a system whose components depend on one another: common causes, spares and dynamic gates.

use super::wording::{INPUTS, ITEMS, ROWS, in_decimals, listed, prose};
use crate::algebra::symbolic::name::natural;
use crate::algebra::{Expr, Values};
use crate::error::shorten;
use crate::measure::system::System;
use crate::model::gates::{ConstraintKind, Gate, GateGraph, Spare};
use crate::model::problem::{Coupling, DynamicModule, Input, Source};
use crate::render::datum::Datum;
use crate::render::document::{Document, Table};

/// The components that state a dormancy of their own, each with that.
fn own_dormancies(graph: &GateGraph) -> Vec<(usize, &Expr)> {
    let mut found = Vec::new();
    for node in &graph.nodes {
        if let Gate::Component { index, dormancy: Some(share) } = &node.gate {
            found.push((*index, share));
        }
    }
    found
}

/// Says what the kinds of priority gate and of constraint that the model has do.
fn explain_order(graph: &GateGraph, page: &mut Document) {
    let has_gate = |gate: Gate| graph.nodes.iter().any(|node| node.gate == gate);
    let has_constraint = |test: fn(&ConstraintKind) -> bool| graph.constraints.iter().any(|own| test(&own.kind));
    if has_gate(Gate::PriorityAnd) {
        page.say(prose!["A priority AND fails once all its inputs have failed from left to right."]);
    }
    if has_gate(Gate::PriorityOr) {
        page.say(prose!["A priority OR fails if its first input fails no later than any other."]);
    }
    if has_constraint(|kind| matches!(kind, ConstraintKind::Dependency(chance) if chance.is_one())) {
        page.say(prose!["When the first input of an FDEP fails, so do the others."]);
    }
    if has_constraint(|kind| matches!(kind, ConstraintKind::Dependency(chance) if !chance.is_one())) {
        page.say(prose![
            "When the first input of a PDEP fails, each of the others follows with the gate's probability."
        ]);
    }
    if has_constraint(|kind| *kind == ConstraintKind::Sequence) {
        page.say(prose!["The inputs of a SEQ can fail only from left to right."]);
    }
    if has_constraint(|kind| *kind == ConstraintKind::Exclusion) {
        page.say(prose!["At most one input of a MUTEX can fail."]);
    }
}

fn explain_spares(graph: &GateGraph, page: &mut Document) {
    let mut spares = Vec::new();
    for node in &graph.nodes {
        if let Gate::Spare(spare) = &node.gate {
            spares.push(spare);
        }
    }
    let Some(Spare { dormancy, switch, start, .. }) = spares.first() else { return };
    let mut sentence = prose![
        "When a part in use fails, the next spare that works takes over. A waiting spare fails at its rate times its dormancy"
    ];
    sentence.extend(if spares.iter().any(|other| other.dormancy != *dormancy) {
        prose![", which its gate sets."]
    } else if own_dormancies(graph).is_empty() {
        prose![", which is ", in_decimals(dormancy), "."]
    } else {
        prose![", which is ", in_decimals(dormancy), " unless the table gives another."]
    });
    page.say(sentence);
    if spares.iter().any(|other| other.switch != *switch) {
        page.say(prose!["A takeover succeeds with the probability that its gate sets."]);
    } else if !switch.is_one() {
        page.say(prose!["A takeover succeeds with probability ", in_decimals(switch), "."]);
    }
    let otherwise = ". If it does not, it has failed, and the next is tried.";
    if spares.iter().any(|other| other.start != *start) {
        page.say(prose!["A waiting part starts with the probability that its gate sets", otherwise]);
    } else if !start.is_one() {
        page.say(prose!["A waiting part starts with probability ", in_decimals(start), otherwise]);
    }
}

/// The members of the dynamic modules that are no models of their own, each with its input.
fn members(coupling: &Coupling) -> Vec<(&str, &Input)> {
    let mut members = Vec::new();
    for member in coupling.modules.iter().flat_map(|module| &module.inside).flat_map(|inside| &inside.members) {
        if let Source::Input(input) = member.source {
            members.push((member.name.as_str(), &coupling.member_inputs[input]));
        }
    }
    members.sort_by(|a, b| natural(a.0, b.0));
    members
}

/// The lives of the components in dynamic modules, which have no symbols in the notation.
fn state_lives(system: &System, page: &mut Document) {
    let (model, members) = (&*system.model, members(&system.problem.coupling));
    let values = system.bind(&Values::new()).unwrap_or_default();
    let dormancies = model.gate_graph().map_or(Vec::new(), own_dormancies);
    let plain_rate = |input: &Input| match input {
        Input::Symbol(symbol, law) if !values.has(symbol) && !law.is_repairable() => {
            law.hazard().filter(|(_, shape)| shape.is_one()).map(|(rate, _)| rate)
        }
        _ => None,
    };
    let are_plain = members.iter().all(|(_, input)| plain_rate(input).is_some());
    let mut header = vec!["component", if are_plain { "failure rate" } else { "life" }];
    if !dormancies.is_empty() {
        header.push("dormancy");
    }
    let mut table = Table::new(header);
    for &(name, input) in members.iter().take(INPUTS) {
        let up_with = |up: Expr| format!("up with probability {}", in_decimals(&up)).as_str().into();
        let life = match input {
            _ if are_plain && let Some(rate) = plain_rate(input) => in_decimals(&rate).into(),
            Input::Fixed(up) => up_with(up.clone().into()),
            Input::Symbol(symbol, _) if values.has(symbol) => {
                up_with(system.problem.as_up(symbol, values.apply(&Expr::symbol(symbol))))
            }
            Input::Symbol(_, law) => law.to_string().as_str().into(),
        };
        let mut row = vec![name.into(), life];
        if !dormancies.is_empty() {
            let own = dormancies.iter().find(|(component, _)| model.components[*component].name == name);
            row.push(own.map_or(Datum::Missing, |(_, share)| in_decimals(share).into()));
        }
        table.rows.push(row);
    }
    if !members.is_empty() {
        page.table(table).more_than(INPUTS, members.len(), "component");
    }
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
    if let Some(graph) = system.model.gate_graph() {
        explain_order(graph, page);
        explain_spares(graph, page);
    }
    if let Some(order) = system.options.order {
        page.say(prose![format!("Dependent failures that are due at once take the {order} order.")]);
    }
    state_lives(system, page);
    if system.problem.chain.is_none() {
        page.say(prose!["The order of failures matters only within the parts of the next table. Each such part is solved as a Markov chain, and from here on counts as one component."]);
        let mut table = Table::new(["part", "components", "states"]);
        for DynamicModule { name, components, states, .. } in modules.iter().take(ROWS) {
            table.row([name.as_str().into(), shorten(&components.join(", ")).into(), (*states).into()]);
        }
        page.table(table).more(modules.len(), "part");
    }
}
