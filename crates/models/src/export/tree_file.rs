//! A fault tree as named gates with their formulas, the way a model file and a derivation show it.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::model::dynamic::{Constraint, Gate};
use crate::model::tree::{Tree, WithExclusiveOrs};
use crate::model::{Block, Blocks, Model};

/// A gate that is nested deeper gets a name, so that the file stays within the limit on nesting.
const DEEPEST: usize = 20;

/// A name as a gate's formula has it.
fn word(name: &str) -> String {
    let is_plain = !name.contains(|c: char| c.is_whitespace() || "(),*='".contains(c));
    if is_plain { name.to_owned() } else { format!("'{name}'") }
}

/// An expression, with a number as a decimal where it has one.
pub fn plain(expr: &Expr) -> String {
    expr.as_number().map_or_else(|| expr.to_string(), number::exact_text)
}

/// What a spare gate says after its inputs.
pub(super) fn spare_settings(dormancy: &Expr, switch: &Expr) -> String {
    let settings = [("dormancy", dormancy, dormancy.is_zero()), ("switch", switch, switch.is_one())];
    settings
        .iter()
        .filter(|(.., is_default)| !is_default)
        .map(|(key, value, _)| format!(", {key}={}", plain(value)))
        .join("")
}

/// The named gates with their formulas, from the top down, and then the dependencies and restrictions with theirs. The
/// first gate is called `top`.
pub fn named_gates(model: &Model, blocks: &Blocks, tree: &Tree, top: &str) -> [Vec<(String, String)>; 2] {
    let mut taken: FxHashSet<String> = model.components.iter().map(|event| event.name.clone()).collect();
    let shown = WithExclusiveOrs::new(model, blocks);
    let (top, mut uses) = (unique(top, |name| taken.insert(name.to_owned())), shown.uses());
    // What a constraint holds, and a spare gate that only competes for spares, must have a name.
    model.dynamics.constraints.iter().flat_map(|(_, members)| members).for_each(|&member| uses[member] += 2);
    model.dynamics.roots().for_each(|root| uses[root] = if uses[root] == 0 { 2 } else { uses[root] });
    let (mut texts, mut named) = (Vec::<(String, usize)>::new(), Vec::new());
    for (index, block) in blocks.0.iter().enumerate() {
        let inputs = shown.parts(index).iter().map(|&part| &texts[part].0).join(", ");
        let depth = shown.parts(index).iter().map(|&part| texts[part].1 + 1).max().unwrap_or(0);
        let text = match block {
            _ if let Some(gate) = model.dynamics.gates.get(&index) => match gate {
                Gate::PriorityAnd => format!("pand({inputs})"),
                Gate::PriorityOr => format!("por({inputs})"),
                Gate::Spare { dormancy, switch } => format!("spare({inputs}{})", spare_settings(dormancy, switch)),
            },
            _ if shown.is_exclusive_or(index) => format!("xor({inputs})"),
            Block::Component(event) => word(&model.components[*event].name),
            Block::Not(_) => format!("not({inputs})"),
            Block::Group { need, parts } if parts.is_empty() => (*need > 0).to_string(),
            Block::Group { need, parts } if *need == parts.len() => format!("or({inputs})"),
            Block::Group { need: 1, .. } => format!("and({inputs})"),
            Block::Group { need, parts } => format!("at_least({}, {inputs})", parts.len() + 1 - need),
        };
        let own = tree
            .gates
            .get(&index)
            .map(String::as_str)
            .or((depth > 0 && uses[index] > 1 || depth > DEEPEST).then_some("gate"));
        texts.push(match own.filter(|_| index + 1 < blocks.0.len()) {
            Some(own) => {
                let name = unique(own, |name| taken.insert(name.to_owned()));
                named.push((name.clone(), text));
                (word(&name), 0)
            }
            None => (text, depth),
        });
    }
    if let Some((text, _)) = texts.last_mut() {
        named.push((top.clone(), std::mem::replace(text, word(&top))));
    }
    named.reverse();
    let mut constraints = Vec::new();
    for (constraint, members) in model.dynamics.constraints.iter().filter(|(_, members)| members.len() > 1) {
        let (kind, lead) = match constraint {
            Constraint::Dependency(always) if always.is_one() => ("fdep", String::new()),
            Constraint::Dependency(probability) => ("pdep", format!("{}, ", plain(probability))),
            Constraint::Sequence => ("seq", String::new()),
            Constraint::Exclusion => ("mutex", String::new()),
        };
        let members = members.iter().map(|&member| &texts[member].0).join(", ");
        constraints.push((unique(kind, |name| taken.insert(name.to_owned())), format!("{kind}({lead}{members})")));
    }
    [named, constraints]
}
