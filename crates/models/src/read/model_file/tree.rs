//! `[fault_tree]` and its `[events]`.

use super::item::{Item, entries};
use super::life::{self, Stated};
use super::words::{COLD_BY_DEFAULT, SpareSettings, eat, expected, expression, items, word};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::model::Model;
use crate::model::dynamic::{Constraint, Gate, check_share};
use crate::model::tree::{Connective, Definition, Formula, TreeDraft};

/// The gate that is the top, where there is one of this name.
const TOP: &str = "top";
const GATES: [&str; 8] = ["and", "or", "at_least", "not", "xor", "pand", "por", "spare"];

struct Reader {
    draft: TreeDraft,
    /// With no `[events]`, any other name is an event.
    implicit: bool,
    /// Whether some spare is cold only because neither it nor its gate states a dormancy.
    has_default_dormancy: bool,
}

pub(super) fn read(gates: Item, events: Option<Item>, model: Model, top: Option<&str>) -> Result<Model> {
    let mut reader = Reader { draft: TreeDraft::default(), implicit: events.is_none(), has_default_dormancy: false };
    let (events, gates) = (entries(events)?, gates.entries()?);
    for event in &events {
        reader.event(*event).map_err(|error| event.place(error))?;
    }
    for gate in &gates {
        if reader.draft.elements.insert(gate.key.to_owned(), Definition::Unstated).is_some() {
            return Err(gate.fault(format!("`{}` is both a gate and an event", gate.key)));
        }
    }
    for gate in &gates {
        let text = gate.text()?;
        let mut rest = text.as_str();
        let definition = reader.definition(&mut rest).map_err(|error| gate.place(error))?;
        if !rest.trim().is_empty() {
            return Err(gate.place(expected("the end", rest)));
        }
        reader.draft.elements[gate.key] = definition;
    }
    let (items, has_top) = ([&events[..], &gates].concat(), gates.iter().any(|gate| gate.key == TOP));
    let place = |element: usize, error: Error| match items.get(element) {
        Some(item) => item.place(error),
        None => error,
    };
    let mut model = reader.draft.finish(model, top.or(has_top.then_some(TOP)), &place)?;
    if reader.has_default_dormancy {
        model.notes.assume(COLD_BY_DEFAULT);
    }
    let used: rustc_hash::FxHashSet<&str> = model.components.iter().map(|event| event.name.as_str()).collect();
    let idle: Vec<&str> = events.iter().map(|event| event.key).filter(|name| !used.contains(name)).collect();
    if top.is_none() && !idle.is_empty() {
        model.notes.push(format!("these events are not part of the tree: {}", crate::error::shorten(&idle.join(", "))));
    }
    Ok(model)
}

impl Reader {
    fn event(&mut self, event: Item) -> Result<()> {
        let stated = if event.is_table() {
            if let [Some(dormancy)] = event.fields_beside(["dormancy"], &life::KEYS[1..])? {
                let share = dormancy.parse()?;
                check_share(&share, "the dormancy")?;
                self.draft.dormancy.push((self.draft.elements.len(), share));
            }
            Stated::in_table(event)?
        } else {
            Some(Stated::bare(event, Stated::FailureProbability)?)
        };
        let definition = match stated {
            None => Definition::Unstated,
            Some(Stated::Law(law)) => Definition::Law(law),
            Some(Stated::FailureProbability(down)) => Definition::Probability(down),
            Some(Stated::Reliability(up)) => Definition::Probability(up.complement()),
        };
        self.draft.elements.insert(event.key.to_owned(), definition);
        Ok(())
    }

    /// A gate, a dependency or a restriction.
    fn definition(&mut self, rest: &mut &str) -> Result<Definition> {
        let mut after = *rest;
        let (name, quoted) = word(&mut after)?;
        let constraint = match name.to_lowercase().as_str() {
            _ if quoted || !eat(&mut after, '(') => None,
            "fdep" => Some(Constraint::Dependency(crate::algebra::Expr::int(1))),
            "pdep" => {
                let probability = expression(&mut after)?;
                check_share(&probability, "the probability of a dependent failure")?;
                if !eat(&mut after, ',') {
                    bail!("write pdep(PROBABILITY, TRIGGER, EVENT, …)");
                }
                Some(Constraint::Dependency(probability))
            }
            "seq" => Some(Constraint::Sequence),
            "mutex" => Some(Constraint::Exclusion),
            _ => None,
        };
        let Some(constraint) = constraint else { return self.formula(rest, 0).map(Definition::Gate) };
        *rest = after;
        Ok(Definition::Constraint(constraint, self.inputs(rest, 0, None)?))
    }

    fn inputs(
        &mut self,
        rest: &mut &str,
        depth: usize,
        mut settings: Option<&mut SpareSettings>,
    ) -> Result<Vec<Formula>> {
        let mut inputs = Vec::new();
        items(rest, |rest| {
            if !settings.as_mut().map_or(Ok(false), |settings| settings.eat(rest))? {
                inputs.push(self.formula(rest, depth + 1)?);
            }
            Ok(())
        })?;
        if inputs.is_empty() {
            bail!("a gate needs an input");
        }
        Ok(inputs)
    }

    fn formula(&mut self, rest: &mut &str, depth: usize) -> Result<Formula> {
        limits::check_depth(depth)?;
        let (name, quoted) = word(rest)?;
        if quoted || !eat(rest, '(') {
            return self.named(name, quoted);
        }
        let connective = match name.to_lowercase().as_str() {
            "and" => Connective::And,
            "or" => Connective::Or,
            "not" => Connective::Not,
            "xor" => Connective::Xor,
            "at_least" => {
                let count = word(rest)?.0.parse().ok().filter(|&count| count > 0 && eat(rest, ','));
                Connective::AtLeast(
                    count.ok_or_else(|| Error::input("write at_least(K, …), with a whole number K from 1"))?,
                )
            }
            "pand" => return Ok(Formula::Dynamic(Gate::PriorityAnd, self.inputs(rest, depth, None)?)),
            "por" => return Ok(Formula::Dynamic(Gate::PriorityOr, self.inputs(rest, depth, None)?)),
            "spare" => {
                let mut settings = SpareSettings::default();
                let inputs = self.inputs(rest, depth, Some(&mut settings))?;
                let is_stated = |spare: &Formula| matches!(spare, Formula::Element(spare) if self.draft.dormancy.binary_search_by_key(spare, |own| own.0).is_ok());
                self.has_default_dormancy |= !settings.has_dormancy() && !inputs[1..].iter().all(is_stated);
                return Ok(Formula::Dynamic(settings.gate()?, inputs));
            }
            "fdep" | "pdep" | "seq" | "mutex" => {
                bail!("`{name}` ties events together, so it needs a line of its own")
            }
            _ => return Err(Error::unknown("gate", name, GATES)),
        };
        Formula::gate(connective, self.inputs(rest, depth, None)?)
    }

    fn named(&mut self, name: &str, quoted: bool) -> Result<Formula> {
        let elements = &mut self.draft.elements;
        Ok(match (elements.get_index_of(name), name.parse()) {
            (Some(element), _) => Formula::Element(element),
            (None, Ok(occurs)) if !quoted => Formula::Constant(occurs),
            _ if self.implicit => Formula::Element(elements.insert_full(name.to_owned(), Definition::Unstated).0),
            _ => return Err(Error::unknown("event or gate", name, elements.keys())),
        })
    }
}
