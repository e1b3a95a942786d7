//! What the picture of a block diagram or of a fault tree shows, taken from its model.

use super::scale::Shade;
use super::subject::Colouring;
use crate::export::tree_file::plain;
use crate::model::dynamic::{Constraint, Gate};
use crate::model::tree::WithExclusiveOrs;
use crate::model::{Block, Blocks, Model};

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Component {
        class: usize,
        shade: Option<Shade>,
    },
    /// Up while so many of its parts are.
    Group(usize),
    Not,
    ExclusiveOr,
    Dynamic(Gate),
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
    pub(super) fn new(model: &Model, blocks: &Blocks, colouring: Option<&Colouring>) -> Self {
        let shown = WithExclusiveOrs::new(model, blocks);
        let (top, uses) = (blocks.0.len() - 1, shown.uses());
        let element = |(index, block): (usize, &Block)| {
            let gate =
                model.tree.as_ref().and_then(|tree| tree.gates.get(&index).or((index == top).then_some(&tree.top)));
            let (name, kind) = match *block {
                _ if let Some(dynamic) = model.dynamics.gates.get(&index) => (gate, Kind::Dynamic(dynamic.clone())),
                _ if shown.is_exclusive_or(index) => (gate, Kind::ExclusiveOr),
                Block::Component(own) => {
                    let (component, shade) = (&model.components[own], colouring.and_then(|all| all.shade([own])));
                    (Some(&component.name), Kind::Component { class: component.class, shade })
                }
                Block::Group { need, .. } => (gate, Kind::Group(need)),
                Block::Not(_) => (gate, Kind::Not),
            };
            Element { name: name.cloned(), kind, parts: shown.parts(index).to_vec(), uses: uses[index] }
        };
        let mut logic = Self { elements: blocks.0.iter().enumerate().map(element).collect(), roots: vec![top] };
        for (constraint, members) in model.dynamics.constraints.iter().filter(|(_, members)| members.len() > 1) {
            let word = match constraint {
                Constraint::Dependency(always) if always.is_one() => "FDEP".to_owned(),
                Constraint::Dependency(probability) => format!("PDEP {}", plain(probability)),
                Constraint::Sequence => "SEQ".to_owned(),
                Constraint::Exclusion => "MUTEX".to_owned(),
            };
            members.iter().for_each(|&member| logic.elements[member].uses += 1);
            logic.roots.push(logic.elements.len());
            logic.elements.push(Element { name: None, kind: Kind::Constraint(word), parts: members.clone(), uses: 0 });
        }
        let spares = model.dynamics.gates.keys().filter(|&&gate| gate != top && logic.elements[gate].uses == 0);
        logic.roots.extend(Vec::from_iter(spares));
        logic
    }
}
