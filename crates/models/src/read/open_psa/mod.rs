//! Fault trees in the Open-PSA Model Exchange Format, from one XML file or several.
//!
//! `files` gathers the files, `declarations` finds what they define and resolves names, `expression` reads numbers and
//! laws, and this file puts gates, events and common-cause groups into a draft.

mod declarations;
mod expression;
mod files;
mod group;
mod law;
mod operation;
mod unit;

use declarations::{Declarations, Declared, attribute, content, truth, whole};
use expression::Expressions;
use files::Source;
use indexmap::IndexMap;
use itertools::Itertools;
use roxmltree::Node;
use rustc_hash::FxHashSet;

use super::text::xml;
use super::{File, ReadOptions};
use crate::advice::{Notes, Setting, advice};
use crate::error::{Result, bail, shorten};
use crate::model::Model;
use crate::model::tree::{Connective, Definition, Formula, TreeDraft};

pub(super) fn read(file: &File, options: &ReadOptions) -> Result<Model> {
    let texts = files::load(file, options)?;
    let mut sources = Vec::new();
    for text in &texts {
        sources.push(Source::parse(text)?);
    }
    let declared = Declarations::of(&sources)?;
    if declared.has_event_trees && !declared.events.all.values().any(|event| xml::is(event.node, "define-gate")) {
        bail!("the file has event trees, which symrel does not read, and no fault tree");
    }
    let mut reader = Reader::read(&declared, Expressions::new(&declared, options.histogram, FxHashSet::default())?)?;
    if !reader.expressions.fixed.is_empty() {
        reader = Reader::read(&declared, Expressions::new(&declared, options.histogram, reader.expressions.fixed)?)?;
    }
    reader.finish(file.name, options.event.as_deref())
}

struct Reader<'a> {
    declared: &'a Declarations<'a>,
    expressions: Expressions<'a>,
    draft: TreeDraft,
    /// The basic events that are only used, each with the first gate that does so. They follow the declared elements.
    undeclared: IndexMap<&'a str, &'a Declared<'a>>,
    /// For each element, where its faults are shown.
    places: Vec<&'a Declared<'a>>,
    /// The events whose probability comes from a random deviate.
    random: FxHashSet<String>,
    notes: Notes,
}

impl<'a> Reader<'a> {
    fn read(declared: &'a Declarations<'a>, expressions: Expressions<'a>) -> Result<Self> {
        let (draft, undeclared, places, random, notes) = Default::default();
        let mut reader = Self { declared, expressions, draft, undeclared, places, random, notes };
        for (name, event) in &declared.events.all {
            let definition = reader.definition(event).map_err(|error| event.fault(error))?;
            reader.draft.elements.insert(name.clone(), definition);
            reader.record(event);
        }
        for (name, gate) in reader.undeclared.clone() {
            reader.draft.elements.insert(name.to_owned(), Definition::Unstated);
            reader.record(gate);
        }
        for (group, members) in &declared.groups {
            group::add(group, members, &mut reader.draft, &mut reader.expressions, &mut reader.notes)
                .map_err(|error| group.fault(error))?;
            reader.record(group);
        }
        Ok(reader)
    }

    /// Notes where the newest elements come from, and whether they are random.
    fn record(&mut self, source: &'a Declared<'a>) {
        if std::mem::take(&mut self.expressions.is_random) {
            self.random.extend(self.draft.elements[self.places.len()..].keys().cloned());
        }
        self.places.resize(self.draft.elements.len(), source);
    }

    fn definition(&mut self, event: &'a Declared<'a>) -> Result<Definition> {
        Ok(match (event.node.tag_name().name(), event.content()?) {
            ("define-gate", Some(content)) => Definition::Gate(self.formula(event, content)?),
            ("define-gate", None) => bail!("the gate has no formula"),
            ("define-house-event", None) => Definition::Derived(Formula::Constant(false)),
            ("define-house-event", Some(content)) => Definition::Derived(Formula::Constant(truth(content)?)),
            (_, Some(content)) => self.expressions.event(event, content)?,
            (_, None) => Definition::Unstated,
        })
    }

    /// The element that a gate's input names. Only a basic event need not be declared.
    fn reference(&mut self, gate: &'a Declared<'a>, node: Node<'a, 'a>) -> Result<usize> {
        if let Some(other) = node.attributes().find(|other| !["name", "type"].contains(&other.name())) {
            bail!("`{}` is no attribute of a gate's input", shorten(other.name()));
        }
        let (events, name) = (&self.declared.events, attribute(node, "name")?.trim());
        let kind = node.attribute("type").unwrap_or(node.tag_name().name());
        let is_basic = ["event", "basic-event"].contains(&kind) && !name.is_empty() && !name.contains('.');
        if is_basic && events.look_up(gate, name).is_none() {
            let entry = self.undeclared.entry(name);
            let index = entry.index();
            entry.or_insert(gate);
            return Ok(events.all.len() + index);
        }
        events.find(gate, node, &shorten(kind).replace('-', " "))
    }

    fn formula(&mut self, gate: &'a Declared<'a>, node: Node<'a, 'a>) -> Result<Formula> {
        let mut read = || {
            let connective = match node.tag_name().name() {
                "gate" | "basic-event" | "house-event" | "event" => {
                    return self.reference(gate, node).map(Formula::Element);
                }
                "constant" => return truth(node).map(Formula::Constant),
                "and" => Connective::And,
                "or" => Connective::Or,
                "not" => Connective::Not,
                "xor" => Connective::Xor,
                "nand" => Connective::Nand,
                "nor" => Connective::Nor,
                "iff" => Connective::Iff,
                "imply" => Connective::Imply,
                "atleast" => Connective::AtLeast(whole(node, "min")?),
                "cardinality" => Connective::Cardinality(whole(node, "min")?, whole(node, "max")?),
                other => bail!("<{}> is no gate of a static fault tree", shorten(other)),
            };
            let mut inputs = Vec::new();
            for input in content(node) {
                inputs.push(self.formula(gate, input)?);
            }
            Formula::gate(connective, inputs)
        };
        read().map_err(|error| gate.source.fault(node, error))
    }

    fn finish(self, name: &str, top: Option<&str>) -> Result<Model> {
        let mut model = Model { notes: self.notes, ..Model::empty(name) };
        if self.declared.has_event_trees {
            model.notes.assume(
                "the event trees were left out: the result is about one gate, with the house events as they are defined",
            );
        }
        self.expressions.note(&mut model.notes);
        if self.expressions.has_units {
            model.time_unit = Some(self.declared.time_unit.name());
        }
        model.parameters = self.expressions.values;
        let mut model = self.draft.finish(model, top, &|element, error| self.places[element].fault(error))?;
        let events = || model.components.iter().map(|event| event.name.as_str());
        let undeclared = shorten(&events().filter(|name| self.undeclared.contains_key(name)).join(", "));
        let has_deviates = events().any(|name| self.random.contains(name));
        if !undeclared.is_empty() {
            model.notes.assume_unless(
                format!("a name that is not defined is a basic event without a probability: {undeclared}"),
                advice!["a file that defines such names is added with ", Setting::With],
            );
        }
        if let Some(tree) = &mut model.tree {
            tree.states_repair = self.expressions.has_repair;
            tree.has_deviates = has_deviates;
        }
        if has_deviates {
            model.notes.assume(
                "the result is a point value, with each random deviate at its mean, and is not the mean of the result",
            );
        }
        Ok(model)
    }
}
