//! The assumptions of a system whose components depend on one another: common causes, spares and dynamic gates.

use super::wording::{INPUTS, ITEMS, ROWS, in_decimals, listed, prose, without_empty_columns};
use crate::algebra::symbolic::name::natural;
use crate::algebra::{Expr, Values};
use crate::error::shorten;
use crate::measure::system::System;
use crate::model::gates::{ConstraintKind, Gate, GateGraph, Spare};
use crate::model::problem::{Coupling, DynamicModule, Input, Source, Variable};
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
    if spares.iter().any(|spare| spare.need > 1) {
        page.say(prose!["Where spares need several parts, the first so many that work are in use."]);
    }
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

fn is_tied(system: &System) -> bool {
    system.bind(&Values::new()).is_ok_and(|values| system.is_tied(&values))
}

/// Whether the assumptions have a table of lives.
pub(super) fn states_lives(system: &System) -> bool {
    !system.problem.coupling.modules.is_empty() || is_tied(system)
}

/// The components that have no symbols in the notation, each with its input. Those are the members of the dynamic
/// modules, and in a system with ties all others too.
fn members<'s>(system: &'s System) -> Vec<(&'s Variable, &'s Input)> {
    let (problem, mut members) = (&system.problem, Vec::new());
    let mut add = |variable: &'s Variable, inputs: &'s [Input]| {
        if let Source::Input(input) = variable.source {
            members.push((variable, &inputs[input]));
        }
    };
    for inside in problem.coupling.modules.iter().flat_map(|module| &module.inside) {
        for member in &inside.members {
            add(member, &problem.coupling.member_inputs);
        }
    }
    if is_tied(system) {
        for variable in problem.structure.variables.iter().filter(|own| problem.module_of(own).is_none()) {
            add(variable, &problem.inputs);
        }
    }
    members.sort_by(|a, b| natural(&a.0.name, &b.0.name));
    members
}

fn state_lives(system: &System, page: &mut Document) {
    let (model, members) = (&*system.model, members(system));
    let values = system.bind(&Values::new()).unwrap_or_default();
    let dormancies = model.gate_graph().map_or(Vec::new(), own_dormancies);
    let plain_rate = |input: &Input| match input {
        Input::Symbol(symbol, law) if !values.has(symbol) && !law.is_repairable() => {
            law.hazard().filter(|(_, shape)| shape.is_one()).map(|(rate, _)| rate)
        }
        _ => None,
    };
    let are_plain = members.iter().all(|(_, input)| plain_rate(input).is_some());
    let mut table = Table::new(["component", if are_plain { "failure rate" } else { "life" }, "dormancy", "crew"]);
    for &(Variable { name, crew, .. }, input) in members.iter().take(INPUTS) {
        let up_with = |up: Expr| format!("up with probability {}", in_decimals(&up)).as_str().into();
        let life = match input {
            _ if are_plain && let Some(rate) = plain_rate(input) => in_decimals(&rate).into(),
            Input::Fixed(up) => up_with(up.clone().into()),
            Input::Symbol(symbol, _) if values.has(symbol) => {
                up_with(system.problem.as_up(symbol, values.apply(&Expr::symbol(symbol))))
            }
            Input::Symbol(_, law) => law.to_string().as_str().into(),
        };
        let own = dormancies.iter().find(|(component, _)| model.components[*component].name == *name);
        let dormancy = own.map_or(Datum::Missing, |(_, share)| in_decimals(share).into());
        let crew = crew.as_ref().map_or(Datum::Missing, |own| own.crew.name.as_str().into());
        table.rows.push(vec![name.as_str().into(), life, dormancy, crew]);
    }
    if !members.is_empty() {
        page.table(without_empty_columns(table)).more_than(INPUTS, members.len(), "component");
    }
}

/// Says how common causes and dynamic modules have become independent components.
pub(super) fn assume(system: &System, page: &mut Document) {
    let Coupling { causes, modules, .. } = &system.problem.coupling;
    if !causes.is_empty() {
        let groups = listed(causes.iter().map(|group| prose![group.as_str()]).collect(), ITEMS);
        page.say([prose!["The common-cause groups are "], groups, prose![
            ". A group's failure rate, or its fixed failure probability, is shared out among independent causes: one for each member alone, and one for each set of members that can fail together."
        ]].concat());
        if !is_tied(system) {
            page.say(prose![
                "A member is down once any of its causes has struck. From here on, each cause counts as a component."
            ]);
        }
    }
    if !states_lives(system) {
        return;
    }
    if let Some(graph) = system.model.gate_graph().filter(|_| !modules.is_empty()) {
        explain_order(graph, page);
        explain_spares(graph, page);
    }
    if let Some(order) = system.options.order.filter(|_| !modules.is_empty()) {
        page.say(prose![format!("Dependent failures that are due at once take the {order} order.")]);
    }
    state_lives(system, page);
    if system.problem.chain.is_none() && !is_tied(system) {
        page.say(if modules.iter().all(|module| module.states > 0) {
            prose!["The order of failures matters only within the parts of the next table. Each such part is solved as a Markov chain, and from here on counts as one component."]
        } else {
            prose!["Components depend on one another only within the parts of the next table. Each such part is solved by itself, and from here on counts as one component."]
        });
        let mut table = Table::new(["part", "components", "states"]);
        for DynamicModule { name, components, states, .. } in modules.iter().take(ROWS) {
            let states = if *states > 0 { (*states).into() } else { Datum::Missing };
            table.rows.push(vec![name.as_str().into(), shorten(&components.join(", ")).into(), states]);
        }
        page.table(without_empty_columns(table)).more(modules.len(), "part");
    }
}
