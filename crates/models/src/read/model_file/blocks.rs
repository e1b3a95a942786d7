//! `[blocks]`, and systems that are given by their `paths` or `cuts`.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::expression::{Language, Operator, Term, parse};
use super::item::Item;
use crate::algebra::symbolic::name::natural;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::gates::{COLD_BY_DEFAULT, Gate, GateGraph, Node, check_group};
use crate::model::tree::Connective;
use crate::model::{Diagram, Life, Model};

/// The block that stands for the whole.
const SYSTEM: &str = "system";

struct Builder<'a> {
    model: Model,
    graph: GateGraph,
    definitions: IndexMap<&'a str, Item<'a>, FxBuildHasher>,
    /// The node of each name. It is `None` while a block is being built.
    built: FxHashMap<String, Option<usize>>,
    declared: FxHashMap<String, usize>,
    /// Without `[components]`, any name is a component with a symbol of its own.
    declares_components: bool,
    /// The number that the last copy of each component got.
    last_copy: FxHashMap<String, usize>,
    depth: usize,
}

/// `components` is the file's table of them, which `model` holds already.
pub(super) fn read(item: Item, components: Option<Item>, model: Model) -> Result<Model> {
    let mut builder = Builder {
        declared: model.components.iter().map(|component| component.name.clone()).zip(0..).collect(),
        model,
        graph: GateGraph::default(),
        definitions: IndexMap::default(),
        built: FxHashMap::default(),
        declares_components: components.is_some(),
        last_copy: FxHashMap::default(),
        depth: 0,
    };
    let system = if item.key == "blocks" { builder.diagram(item)? } else { builder.sets(item)? };
    Ok(builder.finish(system))
}

impl<'a> Builder<'a> {
    fn diagram(&mut self, item: Item<'a>) -> Result<usize> {
        for block in item.entries()? {
            if self.declared.contains_key(block.key) {
                return Err(block.fault(format!("`{}` is both a block and a component", block.key)));
            }
            self.definitions.insert(block.key, block);
        }
        if !self.definitions.contains_key(SYSTEM) {
            return Err(item.fault(format!("[blocks] needs a block called `{SYSTEM}`")));
        }
        let system = self.named(SYSTEM)?;
        match self.definitions.values().find(|block| !self.built.contains_key(block.key)) {
            Some(unused) => Err(unused.fault(format!("the block `{}` is not part of the system", unused.key))),
            None => Ok(system),
        }
    }

    fn sets(&mut self, item: Item) -> Result<usize> {
        let are_paths = item.key == "paths";
        let mut sets = Vec::new();
        for set in item.list()? {
            let names =
                if set.is_list() { set.texts()? } else { set.text()?.split_whitespace().map(str::to_owned).collect() };
            if names.is_empty() {
                return Err(set.fault("a path or a cut cannot be empty"));
            }
            let mut members = Vec::new();
            for name in &names {
                members.push(self.named(name).map_err(|error| set.place(error))?);
            }
            sets.push(if are_paths { self.graph.series(members) } else { self.graph.parallel(members) });
        }
        if sets.is_empty() {
            return Err(item.fault(format!("`{}` is empty", item.key)));
        }
        Ok(if are_paths { self.graph.parallel(sets) } else { self.graph.series(sets) })
    }

    fn new_component(&mut self, name: String, class: usize) -> usize {
        self.graph.component(self.model.add_component(name, class, None))
    }

    /// A block or a component. Every use of a name is the same one.
    fn named(&mut self, name: &str) -> Result<usize> {
        if let Some(known) = self.built.get(name) {
            return known.ok_or_else(|| Error::input(format!("the block `{name}` includes itself")));
        }
        let node = if let Some(&definition) = self.definitions.get(name) {
            self.built.insert(name.to_owned(), None);
            let node = self.block(&definition.text()?).map_err(|error| definition.place(error))?;
            if name != SYSTEM {
                self.graph.nodes[node].name = Some(name.to_owned());
            }
            node
        } else if let Some(&component) = self.declared.get(name) {
            self.graph.component(component)
        } else if !self.declares_components {
            let class = self.model.class_named(name).unwrap_or_else(|| {
                let symbol = self.model.own_symbol(name);
                self.model.add_class(&symbol, Life::default_for(&symbol))
            });
            self.new_component(name.to_owned(), class)
        } else if self.model.class_named(name).is_some() {
            return Err(Error::input(format!("`{name}` is a class, not a component"))
                .advise(format!("write `1 * {name}` for one of them")));
        } else {
            let mut known = Vec::from_iter(self.model.components.iter().map(|component| component.name.as_str()));
            known.extend(self.definitions.keys());
            return Err(Error::unknown("component or block", name, known));
        };
        self.built.insert(name.to_owned(), Some(node));
        Ok(node)
    }

    fn block(&mut self, text: &str) -> Result<usize> {
        match self.parts(parse(text, Language::Blocks)?)?[..] {
            [only] => Ok(only),
            _ => bail!("copies need a group around them, as in series(3 * x)"),
        }
    }

    /// One part, or for `n * part` that many copies.
    fn parts(&mut self, term: Term) -> Result<Vec<usize>> {
        self.depth += 1;
        limits::check_depth(self.depth)?;
        let parts = match term {
            Term::Name(name) => vec![self.named(name.text)?],
            Term::Call(operator, terms) => vec![self.group(operator, terms)?],
            Term::Copies(count, original) => self.copies(count, *original)?,
        };
        self.depth -= 1;
        Ok(parts)
    }

    fn group(&mut self, operator: Operator, terms: Vec<Term>) -> Result<usize> {
        let mut parts = Vec::new();
        for term in terms {
            parts.append(&mut self.parts(term)?);
        }
        let need = match operator {
            Operator::Gate(Connective::And) => parts.len(),
            Operator::Gate(Connective::Or) | Operator::Spare(_) => 1,
            Operator::Gate(Connective::AtLeast(need)) => need,
            Operator::Gate(_) | Operator::Constraint(_) => unreachable!("only a fault tree has it"),
        };
        check_group(need, parts.len())?;
        let Operator::Spare(settings) = operator else { return Ok(self.graph.at_least(need, parts)) };
        if settings.dormancy.is_none() {
            self.model.assume_once(COLD_BY_DEFAULT);
        }
        Ok(self.graph.add(settings.gate(parts.len())?, parts))
    }

    /// Independent copies: each has components of its own.
    fn copies(&mut self, count: usize, original: Term) -> Result<Vec<usize>> {
        limits::check_size(Some(count as u64), "components")?;
        let originals = if let Term::Name(name) = &original
            && !self.declared.contains_key(name.text)
            && !self.definitions.contains_key(name.text)
            && let Some(class) = self.model.class_named(name.text)
        {
            vec![self.new_component(name.text.to_owned(), class)]
        } else {
            self.parts(original)?
        };
        let total = count.saturating_mul(originals.len());
        let mut copies = Vec::new();
        for number in 0..total {
            let before = self.graph.nodes.len() as u64;
            copies.push(self.copy(originals[number % originals.len()], &mut FxHashMap::default()));
            // The first copy shows how large all will be, so that too many are refused before they are made.
            let size = self.graph.nodes.len() as u64;
            let to_come = if number == 0 { (total as u64 - 1).checked_mul(size - before) } else { Some(0) };
            limits::check_size(to_come.map(|more| more + size), "blocks")?;
        }
        Ok(copies)
    }

    fn copy(&mut self, original: usize, made: &mut FxHashMap<usize, usize>) -> usize {
        if let Some(&known) = made.get(&original) {
            return known;
        }
        let Node { gate, inputs, .. } = self.graph.nodes[original].clone();
        let copy = if let Gate::Component { index, .. } = gate {
            let name = self.name_of_copy(index);
            self.new_component(name, self.model.components[index].class)
        } else {
            let inputs = inputs.into_iter().map(|input| self.copy(input, made)).collect();
            self.graph.add(gate, inputs)
        };
        made.insert(original, copy);
        copy
    }

    fn name_of_copy(&mut self, component: usize) -> String {
        let original = &self.model.components[component].name;
        let number = self.last_copy.entry(original.clone()).or_default();
        loop {
            *number += 1;
            let name = format!("{original}_{number}");
            if !self.declared.contains_key(&name) {
                return name;
            }
        }
    }

    /// Keeps what the system uses, with the components in the order of their names.
    fn finish(self, system: usize) -> Model {
        let Self { mut model, graph, last_copy, declared, .. } = self;
        let all = std::mem::take(&mut model.components);
        let mut used = graph.components_below(&[system]);
        let is_mate = |&index: &usize| {
            model.classes[all[index].class].crew.is_some()
                && !last_copy.contains_key(&all[index].name)
                && !used.contains(&index)
        };
        let mates = Vec::from_iter((0..declared.len()).filter(is_mate));
        if !mates.is_empty() {
            let names = shorten(&Vec::from_iter(mates.iter().map(|&mate| all[mate].name.as_str())).join(", "));
            model
                .notes
                .assume(format!("these components are not part of the system, but keep their crews busy: {names}"));
        }
        used.extend(mates);
        used.sort_by(|&a, &b| natural(&all[a].name, &all[b].name));
        let mut numbers = vec![usize::MAX; all.len()];
        let mut also_copied = Vec::new();
        for component in used {
            numbers[component] = model.components.len();
            model.components.push(all[component].clone());
            if last_copy.contains_key(&all[component].name) {
                also_copied.push(all[component].name.as_str());
            }
        }
        let mut idle = Vec::new();
        for (component, &number) in all[..declared.len()].iter().zip(&numbers) {
            if number == usize::MAX && !last_copy.contains_key(&component.name) {
                idle.push(component.name.as_str());
            }
        }
        if !idle.is_empty() {
            model.notes.push(format!("these components are not part of the system: {}", shorten(&idle.join(", "))));
        }
        if !also_copied.is_empty() {
            let reading = format!(
                "these components stand in the system themselves, and `N * …` also makes independent copies of them: {}",
                shorten(&also_copied.join(", "))
            );
            model.notes.assume_unless(reading, "to share one, write its name in each branch");
        }
        Model { diagram: Diagram::Blocks(graph.with_root(system).pruned(&[], &numbers)), ..model }
    }
}
