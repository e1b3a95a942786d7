//! A fault tree as named gates with their formulas, the way a model file and a derivation show it.

use rustc_hash::FxHashSet;

use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::model::Model;
use crate::model::gates::{Constraint, ConstraintKind, Gate, GateGraph, Node, Spare};

/// A gate that is nested deeper gets a name, so that the file stays within the limit on nesting.
const DEEPEST: usize = 20;

/// A name as a gate's formula has it.
fn word(name: &str) -> String {
    let is_plain = !name.contains(|c: char| c.is_whitespace() || "(),*='".contains(c));
    if is_plain { name.to_owned() } else { format!("'{name}'") }
}

/// An expression, with a number as a decimal where it has one.
pub fn plain(expr: &Expr) -> String {
    expr.as_rational().map_or_else(|| expr.to_string(), number::exact_text)
}

/// What a spare gate says after its inputs. Defaults are left out.
pub(super) fn spare_settings(Spare { need, dormancy, switch, start }: &Spare) -> String {
    let mut text = if *need > 1 { format!(", need={need}") } else { String::new() };
    if !dormancy.is_zero() {
        text += &format!(", dormancy={}", plain(dormancy));
    }
    if !switch.is_one() {
        text += &format!(", switch={}", plain(switch));
    }
    if !start.is_one() {
        text += &format!(", start={}", plain(start));
    }
    text
}

/// The texts of these nodes, with commas between them.
pub(super) fn listed(nodes: &[usize], texts: &[String]) -> String {
    Vec::from_iter(nodes.iter().map(|&node| texts[node].as_str())).join(", ")
}

/// `texts` says how each earlier node is referred to.
fn formula(model: &Model, node: &Node, texts: &[String]) -> String {
    let (inputs, count) = (listed(&node.inputs, texts), node.inputs.len());
    match node.gate {
        Gate::Component { index, .. } => word(&model.components[index].name),
        Gate::AtLeast(need) if count == 0 => (need > 0).to_string(),
        Gate::AtLeast(need) if need == count => format!("or({inputs})"),
        Gate::AtLeast(1) => format!("and({inputs})"),
        Gate::AtLeast(need) => format!("at_least({}, {inputs})", count + 1 - need),
        Gate::Not => format!("not({inputs})"),
        Gate::Xor => format!("xor({inputs})"),
        Gate::PriorityAnd => format!("pand({inputs})"),
        Gate::PriorityOr => format!("por({inputs})"),
        Gate::Spare(ref spare) => format!("spare({inputs}{})", spare_settings(spare)),
    }
}

/// Names, each with its formula.
pub struct NamedGates {
    /// From the top down.
    pub gates: Vec<(String, String)>,
    pub constraints: Vec<(String, String)>,
}

/// The first gate is called `top`.
pub fn named_gates(model: &Model, graph: &GateGraph, top: &str) -> NamedGates {
    let mut taken: FxHashSet<String> = model.components.iter().map(|event| event.name.clone()).collect();
    let mut free_name = |wanted: &str| unique(wanted, |name| taken.insert(name.to_owned()));
    let top = free_name(top);
    // A gate needs a name if it is used twice, if it only competes for spares, or if a constraint holds it.
    let mut needs_name = Vec::from_iter(graph.uses().into_iter().map(|uses| uses != 1));
    for constraint in &graph.constraints {
        for &member in &constraint.members {
            needs_name[member] = true;
        }
    }
    let (mut texts, mut depths, mut gates) = (Vec::new(), Vec::<usize>::new(), Vec::new());
    for (index, node) in graph.nodes.iter().enumerate() {
        let formula = formula(model, node, &texts);
        let depth = node.inputs.iter().map(|&input| depths[input] + 1).max().unwrap_or(0);
        let name = match &node.name {
            _ if index == graph.system() => top.clone(),
            Some(own) => free_name(own),
            None if depth > 0 && needs_name[index] || depth > DEEPEST => free_name("gate"),
            None => {
                texts.push(formula);
                depths.push(depth);
                continue;
            }
        };
        texts.push(word(&name));
        depths.push(0);
        gates.push((name, formula));
    }
    gates.reverse();
    let mut constraints = Vec::new();
    for Constraint { kind, members } in graph.constraints.iter().filter(|own| own.members.len() > 1) {
        let (word, lead) = match kind {
            ConstraintKind::Dependency(always) if always.is_one() => ("fdep", String::new()),
            ConstraintKind::Dependency(probability) => ("pdep", format!("{}, ", plain(probability))),
            ConstraintKind::Sequence => ("seq", String::new()),
            ConstraintKind::Exclusion => ("mutex", String::new()),
        };
        constraints.push((free_name(word), format!("{word}({lead}{})", listed(members, &texts))));
    }
    NamedGates { gates, constraints }
}
