//! What the picture of a block diagram or of a fault tree shows, taken from its model.

use super::scale::Shade;
use super::subject::Colouring;
use crate::export::tree_file::plain;
use crate::model::Model;
use crate::model::gates::{Constraint, ConstraintKind, Gate, GateGraph};

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Component {
        class: usize,
        shade: Option<Shade>,
    },
    Gate(Gate),
    /// A dependency or a restriction, by the word for it.
    Constraint(String),
}

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub name: Option<String>,
    pub kind: Kind,
    pub parts: Vec<usize>,
    /// How often it is a part of others.
    pub uses: usize,
}

/// Parts come before what holds them.
#[derive(Clone, Debug)]
pub(super) struct Logic {
    pub elements: Vec<Element>,
    /// The system, and then what acts on it without being a part of it.
    pub roots: Vec<usize>,
}

impl Logic {
    pub(super) fn has_vote(&self) -> bool {
        self.elements
            .iter()
            .any(|own| matches!(own.kind, Kind::Gate(Gate::AtLeast(need)) if (2..own.parts.len()).contains(&need)))
    }

    pub(super) fn has_standby(&self) -> bool {
        self.elements.iter().any(|own| matches!(own.kind, Kind::Gate(Gate::Spare(_))))
    }

    pub(super) fn new(model: &Model, graph: &GateGraph, colouring: Option<&Colouring>) -> Self {
        let mut elements = Vec::new();
        for (node, uses) in graph.nodes.iter().zip(graph.uses()) {
            let (name, kind) = match node.component() {
                Some(own) => {
                    let (component, shade) = (&model.components[own], colouring.and_then(|all| all.shade([own])));
                    (Some(component.name.clone()), Kind::Component { class: component.class, shade })
                }
                None => (node.name.clone(), Kind::Gate(node.gate.clone())),
            };
            elements.push(Element { name, kind, parts: node.inputs.clone(), uses });
        }
        let top = graph.system();
        if let Some(tree) = &model.tree {
            elements[top].name.get_or_insert_with(|| tree.top.clone());
        }
        let mut roots = vec![top];
        for Constraint { kind, members } in graph.constraints.iter().filter(|own| own.members.len() > 1) {
            let word = match kind {
                ConstraintKind::Dependency(always) if always.is_one() => "FDEP".to_owned(),
                ConstraintKind::Dependency(probability) => format!("PDEP {}", plain(probability)),
                ConstraintKind::Sequence => "SEQ".to_owned(),
                ConstraintKind::Exclusion => "MUTEX".to_owned(),
            };
            for &member in members {
                elements[member].uses += 1;
            }
            roots.push(elements.len());
            elements.push(Element { name: None, kind: Kind::Constraint(word), parts: members.clone(), uses: 0 });
        }
        for (index, node) in graph.nodes.iter().enumerate() {
            if node.gate.is_dynamic() && index != top && elements[index].uses == 0 {
                roots.push(index);
            }
        }
        Self { elements, roots }
    }
}
