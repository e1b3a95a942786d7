//! What the picture of a block diagram or of a fault tree shows, taken from its model.

use super::scale::Shade;
use super::subject::Colouring;
use crate::export::tree_file::plain;
use crate::model::Model;
use crate::model::gates::{Constraint, ConstraintKind, Gate, GateGraph};
use crate::model::problem::CommonEvent;

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Component {
        class: usize,
        shade: Option<Shade>,
    },
    /// A common cause.
    Cause,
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
        self.elements.iter().any(|own| match &own.kind {
            Kind::Gate(Gate::AtLeast(need)) => (2..own.parts.len()).contains(need),
            Kind::Gate(Gate::Spare(spare)) => spare.need > 1,
            _ => false,
        })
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

    /// The elements that a cause can stand in series with: the least group that holds all its `victims` and that they
    /// bring down, if they are used nowhere else, and otherwise each of them.
    fn hosts(&self, victims: &[usize]) -> Vec<usize> {
        // For each element, the victims that are used only below it, and whether they bring it down.
        let (mut held, mut is_down) = (Vec::<usize>::new(), Vec::<bool>::new());
        for (index, Element { kind, parts, .. }) in self.elements.iter().enumerate() {
            let is_victim = victims.contains(&index);
            let below = parts.iter().filter(|&&part| self.elements[part].uses == 1).map(|&part| held[part]);
            held.push(usize::from(is_victim) + below.sum::<usize>());
            let up = parts.iter().filter(|&&part| !is_down[part]).count();
            is_down.push(is_victim || matches!(kind, Kind::Gate(Gate::AtLeast(need)) if up < *need));
            if held[index] == victims.len() && is_down[index] {
                return vec![index];
            }
        }
        victims.to_vec()
    }

    /// The same logic with these common causes as elements. It must be that of the `graph`, which has only votes.
    pub(super) fn with_causes(self, graph: &GateGraph, causes: &[&CommonEvent]) -> Self {
        let (mut elements, mut beside) = (Vec::new(), vec![Vec::new(); self.elements.len()]);
        for CommonEvent { name, victims } in causes {
            let is_victim = |&node: &usize| graph.nodes[node].component().is_some_and(|own| victims.contains(&own));
            let hosts = self.hosts(&Vec::from_iter((0..graph.nodes.len()).filter(is_victim)));
            for &host in &hosts {
                beside[host].push(elements.len());
            }
            elements.push(Element {
                name: Some(name.clone()),
                kind: Kind::Cause,
                parts: Vec::new(),
                uses: hosts.len(),
            });
        }
        let mut places = Vec::new();
        for (mut element, causes) in self.elements.into_iter().zip(beside) {
            element.parts = element.parts.iter().map(|&part| places[part]).collect();
            if !causes.is_empty() {
                // A gate's name goes to the whole, which is down whenever the gate is.
                let name = element.name.take_if(|_| matches!(element.kind, Kind::Gate(_)));
                let (uses, parts) = (std::mem::replace(&mut element.uses, 1), [vec![elements.len()], causes].concat());
                elements.push(element);
                element = Element { name, kind: Kind::Gate(Gate::AtLeast(parts.len())), parts, uses };
            }
            places.push(elements.len());
            elements.push(element);
        }
        Self { elements, roots: self.roots.iter().map(|&root| places[root]).collect() }
    }

    pub(super) fn has_causes(&self) -> bool {
        self.elements.iter().any(|own| matches!(own.kind, Kind::Cause))
    }
}
