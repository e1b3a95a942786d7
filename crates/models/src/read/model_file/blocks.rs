//! `[blocks]`, in a small language of its own, and systems given by their `paths` or `cuts`.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::item::Item;
use super::words::{COLD_BY_DEFAULT, SpareSettings, eat, expected, items, word};
use crate::algebra::symbolic::name::{is_symbol, natural, symbol_part, unique};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::{Block, Blocks, Diagram, Life, Model};

/// The block that stands for the whole.
const SYSTEM: &str = "system";
const GROUPS: [&str; 4] = ["series", "parallel", "at_least", "standby"];

struct Builder<'a> {
    model: Model,
    blocks: Blocks,
    definitions: IndexMap<&'a str, Item<'a>>,
    /// `None` while a block is being built.
    built: FxHashMap<String, Option<usize>>,
    components: FxHashMap<String, usize>,
    /// With no `[components]`, any name is a component with a symbol of its own.
    implicit: bool,
    copies: FxHashMap<String, usize>,
    depth: usize,
}

pub(super) fn read(item: Item, model: Model, implicit: bool) -> Result<Model> {
    let components = model.components.iter().map(|component| component.name.clone()).zip(0..).collect();
    let mut builder = Builder {
        model,
        blocks: Blocks::default(),
        definitions: IndexMap::new(),
        built: FxHashMap::default(),
        components,
        implicit,
        copies: FxHashMap::default(),
        depth: 0,
    };
    let root = if item.key == "blocks" { builder.diagram(item)? } else { builder.sets(item)? };
    Ok(builder.finish(root))
}

impl<'a> Builder<'a> {
    fn diagram(&mut self, item: Item<'a>) -> Result<usize> {
        self.definitions = item.entries()?.into_iter().map(|block| (block.key, block)).collect();
        if let Some(both) = self.definitions.values().find(|block| self.components.contains_key(block.key)) {
            return Err(both.fault(format!("`{}` is both a block and a component", both.key)));
        }
        if !self.definitions.contains_key(SYSTEM) {
            return Err(item.fault(format!("[blocks] needs a block called `{SYSTEM}`")));
        }
        let root = self.named(SYSTEM)?;
        match self.definitions.values().find(|block| !self.built.contains_key(block.key)) {
            Some(unused) => Err(unused.fault(format!("the block `{}` is not part of the system", unused.key))),
            None => Ok(root),
        }
    }

    fn sets(&mut self, item: Item) -> Result<usize> {
        let (mut sets, paths) = (Vec::new(), item.key == "paths");
        for set in item.list()? {
            let names = if set.is_list() {
                set.list()?.into_iter().map(Item::text).collect::<Result<Vec<_>>>()?
            } else {
                set.text()?.split_whitespace().map(str::to_owned).collect()
            };
            if names.is_empty() {
                return Err(set.fault("a path or a cut cannot be empty"));
            }
            let members: Vec<usize> =
                names.iter().map(|name| self.named(name)).collect::<Result<_>>().map_err(|error| set.place(error))?;
            sets.push(if paths { self.blocks.series(members) } else { self.blocks.parallel(members) });
        }
        if sets.is_empty() {
            return Err(item.fault(format!("`{}` is empty", item.key)));
        }
        Ok(if paths { self.blocks.parallel(sets) } else { self.blocks.series(sets) })
    }

    fn class(&self, name: &str) -> Option<usize> {
        self.model.classes.iter().position(|class| class.symbol == name)
    }

    /// A block or a component. Every use of a name is the same one.
    fn named(&mut self, name: &str) -> Result<usize> {
        if let Some(known) = self.built.get(name) {
            return known.ok_or_else(|| Error::input(format!("the block `{name}` includes itself")));
        }
        let block = match (self.definitions.get(name).copied(), self.components.get(name)) {
            (Some(definition), _) => {
                self.built.insert(name.to_owned(), None);
                let text = definition.text()?;
                let mut rest = text.as_str();
                let block = self.part(&mut rest).and_then(|parts| match parts[..] {
                    [only] if rest.trim().is_empty() => Ok(only),
                    [_] => Err(expected("the end", rest)),
                    _ => bail!("copies need a group around them, as in series(3 * x)"),
                });
                block.map_err(|error| definition.place(error))?
            }
            (_, Some(&component)) => self.blocks.component(component),
            _ if self.implicit => {
                let wanted = if is_symbol(name) { name.to_owned() } else { format!("p_{}", symbol_part(name)) };
                let class = self.class(name).unwrap_or_else(|| {
                    let symbol =
                        unique(&wanted, |symbol| symbol != crate::model::law::TIME && self.class(symbol).is_none());
                    self.model.add_class(&symbol, Life::default_for(&symbol))
                });
                self.blocks.component(self.model.add_component(name.to_owned(), class, None))
            }
            _ if self.class(name).is_some() => {
                return Err(Error::input(format!("`{name}` is a class, not a component"))
                    .advise(format!("write `1 * {name}` for one of them")));
            }
            _ => {
                return Err(Error::unknown(
                    "component or block",
                    name,
                    self.model
                        .components
                        .iter()
                        .map(|component| component.name.as_str())
                        .chain(self.definitions.keys().copied()),
                ));
            }
        };
        self.built.insert(name.to_owned(), Some(block));
        Ok(block)
    }

    /// One part, or for `n * part` that many copies.
    fn part(&mut self, rest: &mut &str) -> Result<Vec<usize>> {
        self.depth += 1;
        limits::check_depth(self.depth)?;
        let (name, quoted) = word(rest)?;
        let parts = if !quoted && eat(rest, '*') {
            let count = name
                .parse::<usize>()
                .ok()
                .filter(|&count| count > 0)
                .ok_or_else(|| Error::input(format!("`{}` is not a number of copies", shorten(name))))?;
            self.copies(count, rest)?
        } else if !quoted && eat(rest, '(') {
            vec![self.group(name, rest)?]
        } else {
            vec![self.named(name)?]
        };
        self.depth -= 1;
        Ok(parts)
    }

    fn group(&mut self, kind: &str, rest: &mut &str) -> Result<usize> {
        let need = match kind {
            "at_least" => Some(
                word(rest)?
                    .0
                    .parse::<usize>()
                    .ok()
                    .filter(|_| eat(rest, ','))
                    .ok_or_else(|| Error::input("write at_least(K, …), with a whole number K"))?,
            ),
            "series" => None,
            "parallel" | "standby" => Some(1),
            _ if ["and", "or"].contains(&kind.to_lowercase().as_str()) => {
                return Err(Error::input(format!("`{kind}` is a gate, but a block diagram has groups")).advise(
                    "blocks say when the system is up, and their numbers are reliabilities. A fault tree's `and` is `parallel` \
                    and its `or` is `series`; or write the tree itself, under [fault_tree] and [events]",
                ));
            }
            _ => return Err(Error::unknown("kind of group", kind, GROUPS)),
        };
        let (mut parts, mut settings) = (Vec::new(), SpareSettings::default());
        items(rest, |rest| {
            if kind != "standby" || !settings.eat(rest)? {
                parts.extend(self.part(rest)?);
            }
            Ok(())
        })?;
        if kind == "standby" && !parts.is_empty() {
            let block = self.blocks.parallel(parts);
            if !settings.has_dormancy() && !self.model.notes.assumptions().iter().any(|known| known == COLD_BY_DEFAULT)
            {
                self.model.notes.assume(COLD_BY_DEFAULT);
            }
            self.model.dynamics.gates.insert(block, settings.gate()?);
            return Ok(block);
        }
        match need.unwrap_or(parts.len()) {
            need if (1..=parts.len()).contains(&need) => Ok(self.blocks.at_least(need, parts)),
            need => bail!("a group of {} parts cannot need {need} of them", parts.len()),
        }
    }

    /// Independent copies: each has components of its own.
    fn copies(&mut self, count: usize, rest: &mut &str) -> Result<Vec<usize>> {
        limits::check_size(Some(count as u64), "components")?;
        let mut ahead = *rest;
        let (name, _) = word(&mut ahead)?;
        let is_class = !self.components.contains_key(name)
            && !self.definitions.contains_key(name)
            && !ahead.trim_start().starts_with(['(', '*']);
        let originals = match self.class(name).filter(|_| is_class) {
            Some(class) => {
                *rest = ahead;
                vec![self.blocks.component(self.model.add_component(name.to_owned(), class, None))]
            }
            None => self.part(rest)?,
        };
        let mut copies = Vec::new();
        for &original in originals.iter().cycle().take(count.saturating_mul(originals.len())) {
            let before = self.blocks.0.len();
            copies.push(self.copy(original, &mut FxHashMap::default()));
            let still = (count * originals.len() - copies.len()) as u64;
            limits::check_size(
                (if copies.len() == 1 { still } else { 0 })
                    .checked_mul((self.blocks.0.len() - before) as u64)
                    .map(|more| more + self.blocks.0.len() as u64),
                "blocks",
            )?;
        }
        Ok(copies)
    }

    fn copy(&mut self, block: usize, made: &mut FxHashMap<usize, usize>) -> usize {
        if let Some(&known) = made.get(&block) {
            return known;
        }
        let copy = match self.blocks.0[block].clone() {
            Block::Component(original) => {
                let original = self.model.components[original].clone();
                let number = self.copies.entry(original.name.clone()).or_default();
                let names = std::iter::repeat_with(|| {
                    *number += 1;
                    format!("{}_{number}", original.name)
                });
                let name = names.into_iter().find(|name| !self.components.contains_key(name)).unwrap_or_default();
                self.blocks.component(self.model.add_component(name, original.class, None))
            }
            Block::Not(part) => {
                let part = self.copy(part, made);
                self.blocks.not(part)
            }
            Block::Group { need, parts } => {
                let parts = parts.into_iter().map(|part| self.copy(part, made)).collect();
                self.blocks.at_least(need, parts)
            }
        };
        let gate = self.model.dynamics.gates.get(&block).cloned();
        self.model.dynamics.gates.extend(gate.map(|gate| (copy, gate)));
        *made.entry(block).or_insert(copy)
    }

    /// Keeps what the system uses, with the components in the order of their names.
    fn finish(self, root: usize) -> Model {
        let Self { mut model, blocks, copies, components: declared, .. } = self;
        let mut components = blocks.components_of(&[root]);
        components.sort_by(|&a, &b| natural(&model.components[a].name, &model.components[b].name));
        let number: FxHashMap<usize, usize> = components.iter().copied().zip(0..).collect();
        let idle = model.components[..declared.len()]
            .iter()
            .enumerate()
            .filter(|(index, component)| !number.contains_key(index) && !copies.contains_key(&component.name));
        let idle: Vec<&str> = idle.map(|(_, component)| component.name.as_str()).collect();
        if !idle.is_empty() {
            model.notes.push(format!("these components are not part of the system: {}", shorten(&idle.join(", "))));
        }
        let names = components.iter().map(|&component| model.components[component].name.as_str());
        let both: Vec<&str> = names.filter(|name| copies.contains_key(*name)).collect();
        if !both.is_empty() {
            let reading = format!(
                "these components stand in the system themselves, and `N * …` also makes independent copies of them: {}",
                shorten(&both.join(", "))
            );
            model.notes.assume_unless(reading, "to share one, write its name in each branch");
        }
        let (kept, places) = blocks.below(&[root], |component| number[&component]);
        let components = components.into_iter().map(|component| model.components[component].clone()).collect();
        Model { components, diagram: Diagram::Blocks(kept), dynamics: model.dynamics.moved(&places), ..model }
    }
}
