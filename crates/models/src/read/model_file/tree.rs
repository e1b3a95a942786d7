//! `[fault_tree]` and its `[events]`.

use rustc_hash::FxHashSet;

use super::crews;
use super::expression::{Language, Operator, Term, Word, parse};
use super::item::{Item, entries};
use crate::error::{Error, Result, shorten};
use crate::model::Model;
use crate::model::build::life::Stated;
use crate::model::gates::{DORMANCY, check_share};
use crate::model::tree::{Definition, Formula, TreeDraft};

/// The gate that is the top, where there is one of this name.
const TOP: &str = "top";

struct Reader {
    draft: TreeDraft,
    /// Without `[events]`, any name that is no gate is an event.
    declares_events: bool,
}

pub(super) fn read(gates: Item, events: Option<Item>, model: Model, top: Option<&str>) -> Result<Model> {
    let mut reader = Reader { draft: TreeDraft::default(), declares_events: events.is_some() };
    let (events, gates) = (entries(events)?, gates.entries()?);
    for event in &events {
        reader.event(*event, &model).map_err(|error| event.place(error))?;
    }
    for gate in &gates {
        if reader.draft.elements.insert(gate.key.to_owned(), Definition::Unstated).is_some() {
            return Err(gate.fault(format!("`{}` is both a gate and an event", gate.key)));
        }
    }
    for gate in &gates {
        reader.draft.elements[gate.key] = reader.definition(&gate.text()?).map_err(|error| gate.place(error))?;
    }
    let items = [&events[..], &gates].concat();
    let place = |element: usize, error: Error| match items.get(element) {
        Some(item) => item.place(error),
        None => error,
    };
    let by_default = gates.iter().map(|gate| gate.key).find(|&name| name == TOP);
    let mut model = reader.draft.finish(model, top.or(by_default), &place)?;
    let used: FxHashSet<&str> = model.components.iter().map(|event| event.name.as_str()).collect();
    let idle: Vec<&str> = events.iter().map(|event| event.key).filter(|name| !used.contains(name)).collect();
    if top.is_none() && !idle.is_empty() {
        model.notes.push(format!("these events are not part of the tree: {}", shorten(&idle.join(", "))));
    }
    Ok(model)
}

impl Reader {
    fn event(&mut self, event: Item, model: &Model) -> Result<()> {
        let definition = if event.is_table() {
            // An event has no `reliability`.
            if let [Some(dormancy)] = event.fields_beside(["dormancy"], &crews::keys_of_a_life()[1..])? {
                let share = dormancy.parse()?;
                check_share(&share, DORMANCY)?;
                self.draft.dormancy.insert(self.draft.elements.len(), share);
            }
            self.draft.crews.extend(crews::assignment(event, model)?.map(|own| (self.draft.elements.len(), own)));
            event.life_in_table()?.map_or(Definition::Unstated, Stated::event)
        } else {
            event.bare_life(Stated::FailureProbability)?.event()
        };
        self.draft.elements.insert(event.key.to_owned(), definition);
        Ok(())
    }

    fn definition(&mut self, text: &str) -> Result<Definition> {
        Ok(match parse(text, Language::FaultTree)? {
            Term::Call(Operator::Constraint(kind), members) => Definition::Constraint(kind, self.formulas(members)?),
            term => Definition::Gate(self.formula(term)?),
        })
    }

    fn formulas(&mut self, terms: Vec<Term>) -> Result<Vec<Formula>> {
        let mut formulas = Vec::new();
        for term in terms {
            formulas.push(self.formula(term)?);
        }
        Ok(formulas)
    }

    fn formula(&mut self, term: Term) -> Result<Formula> {
        match term {
            Term::Name(name) => self.named(&name),
            Term::Call(Operator::Gate(connective), inputs) => Formula::gate(connective, self.formulas(inputs)?),
            Term::Call(Operator::Spare(settings), inputs) => {
                let inputs = self.formulas(inputs)?;
                self.draft.spare(settings, inputs)
            }
            Term::Call(Operator::Constraint(_), _) | Term::Copies(..) => unreachable!("the parser refuses it here"),
        }
    }

    fn named(&mut self, name: &Word) -> Result<Formula> {
        let elements = &mut self.draft.elements;
        Ok(match (elements.get_index_of(name.text), name.text.parse()) {
            (Some(element), _) => Formula::Element(element),
            (None, Ok(occurs)) if !name.is_quoted => Formula::Constant(occurs),
            _ if self.declares_events => return Err(Error::unknown("event or gate", name.text, elements.keys())),
            _ => Formula::Element(elements.insert_full(name.text.to_owned(), Definition::Unstated).0),
        })
    }
}
