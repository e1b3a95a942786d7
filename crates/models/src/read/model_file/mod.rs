//! The TOML model file. `docs/model-files.md` describes it.

mod blocks;
mod chain;
mod family;
mod item;
mod life;
mod network;
mod tree;
mod words;

use std::sync::Arc;

use indexmap::IndexMap;
use item::{Item, entries};
use life::Stated;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::text::nesting::open_brackets;
use super::{File, Origin, ReadOptions};
use crate::algebra::Expr;
use crate::algebra::symbolic::name::{is_symbol, natural, symbol_part, unique};
use crate::error::{Error, Result, shorten};
use crate::limits;
use crate::model::{CommonCause, Diagram, FORMAT_VERSION, Life, Model, TIME_UNITS, check_class_symbol};

pub(super) fn read(&File { text, name, origin }: &File, options: &ReadOptions) -> Result<Model> {
    let table = DeTable::parse(text).map_err(|error| {
        /// The depth at which the toml crate stops.
        const DEEPEST: usize = 80;
        let offset = error.span().map_or(0, |span| span.start).min(text.len());
        let fault = if open_brackets(&text.as_bytes()[..offset]) >= DEEPEST {
            Error::limit("the TOML nests too deeply")
        } else {
            Error::input(format!("the TOML is malformed: {}", error.message()))
        };
        fault.at_offset(text, offset)
    })?;
    let lines: Vec<usize> = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    let root = Item { value: &root, key: "the file", lines: &lines };
    // The version comes first, because a later format may have keys that this one does not know.
    let Some(version) = root.entries()?.into_iter().find(|entry| entry.key == "version") else {
        return Err(root
            .fault("the model file does not state its format")
            .advise(format!("start it with `version = {FORMAT_VERSION}`")));
    };
    if version.count()? != FORMAT_VERSION {
        return Err(version
            .fault(format!("this symrel reads model files of version {FORMAT_VERSION}, not {}", version.count()?)));
    }
    if !options.with.is_empty() {
        return Err(Error::input("only an Open-PSA model is spread over several files"));
    }
    let mut reader =
        Reader { origin, scopes: Vec::new(), open: Vec::new(), done: IndexMap::new(), outside: IndexMap::new() };
    let model = reader.model(root, name, options.event.as_deref())?;
    if options.event.is_some() && model.tree.is_none() {
        return Err(Error::input("the model is no fault tree, so it has no gate to choose"));
    }
    Ok(model)
}

struct Reader<'a> {
    origin: &'a Origin,
    /// The `[models]` tables around the model that is being read.
    scopes: Vec<Vec<Item<'a>>>,
    /// Inner models by their place in the file: those being read, and those that have been.
    open: Vec<usize>,
    done: IndexMap<usize, Arc<Model>>,
    /// The files and built-ins that have been read. Components that name the same one share its symbols.
    outside: IndexMap<String, Arc<Model>>,
}

fn check_symbol(item: Item) -> Result<()> {
    check_class_symbol(item.key).map_err(|error| item.place(error))
}

impl<'a> Reader<'a> {
    fn model(&mut self, item: Item<'a>, name: &str, top: Option<&str>) -> Result<Model> {
        let keys = [
            "version",
            "description",
            "time_unit",
            "parameters",
            "classes",
            "components",
            "models",
            "coverage",
            "reward",
            "gates",
            "events",
            "common_cause",
            "network",
            "fault_tree",
            "blocks",
            "paths",
            "cuts",
            "chain",
            "family",
        ];
        let [
            _,
            description,
            time_unit,
            parameters,
            classes,
            components,
            models,
            coverage,
            reward,
            gates,
            events,
            causes,
            systems @ ..,
        ] = item.fields(keys)?;
        let mut model = Model { description: description.map(Item::text).transpose()?, ..Model::empty(name) };
        if let Some(item) = time_unit {
            let name = item.text()?;
            let unit = TIME_UNITS.into_iter().find(|unit| *unit == name);
            model.time_unit = Some(unit.ok_or_else(|| item.place(Error::unknown("unit of time", &name, TIME_UNITS)))?);
            model.notes.assume(format!("time is in {name}, and so are `t` and the MTTF"));
        }
        for parameter in entries(parameters)? {
            let value: Expr = parameter.parse()?;
            model.parameters.set(parameter.key, value).map_err(|error| parameter.place(error))?;
        }
        model.coverage = coverage.map(Item::probability).transpose()?;
        model.reward = reward.map(Item::parse).transpose()?;
        model.gates = gates.map(|gates| gates.count().map(|gates| gates as u64)).transpose()?;
        self.scopes.push(entries(models)?);
        for class in sorted(entries(classes)?) {
            check_symbol(class)?;
            if class.is_table() {
                class.fields_beside(["model", "default_rate"], &life::KEYS)?;
            }
            let life = self.life(class, class.key, &mut model)?;
            model.add_class(class.key, life);
        }
        sorted(entries(components)?).into_iter().try_for_each(|component| self.component(component, &mut model))?;
        let shared = model.components.len();
        for component in sorted(entries(
            systems.into_iter().flatten().find(|system| system.key == "family").and_then(family::cell_components),
        )?) {
            self.component(component, &mut model)?;
        }
        // An inner model that nothing uses is still checked.
        for inner in entries(models)? {
            self.inner(inner, self.scopes.len())?;
        }
        self.scopes.pop();
        let mut given = systems.iter().flatten();
        let (Some(&system), second) = (given.next(), given.next()) else {
            return Err(item
                .fault("the model has no system")
                .advise("give it one of [network], [blocks], [fault_tree], [chain], [family], `paths` and `cuts`"));
        };
        if let Some(second) = second {
            return Err(second
                .fault(format!("a model has one system, but this has both `{}` and `{}`", system.key, second.key)));
        }
        let causes = causes.map_or(Vec::new(), Item::one_or_more);
        let mut model = match system.key {
            "fault_tree" if classes.or(components).or(models).or(reward).is_some() => Err(system
                .fault("a fault tree has [events], and takes no classes, components, models or reward beside them")),
            "fault_tree" => tree::read(system, events, model, top),
            _ if let Some(events) = events => Err(events.fault("[events] belong to a [fault_tree]")),
            "network" => network::read(system, model),
            "family" if let Some(cause) = causes.first() => {
                Err(cause.fault("a family takes no common causes in its file"))
            }
            "family" => family::read(system, model, shared),
            "chain" if classes.or(components).or(coverage).or(reward).is_some() => {
                Err(system
                    .fault("a chain has states, and takes no classes, components, coverage or reward beside them"))
            }
            "chain" => Ok(Model { diagram: Diagram::Chain(Arc::new(chain::read(system)?)), ..model }),
            _ => blocks::read(system, model, components.is_none()),
        }?;
        model.causes = causes.into_iter().map(|group| common_cause(group, &model)).collect::<Result<_>>()?;
        Ok(model)
    }

    /// A number, a law, or a table with one of those or a model.
    fn life(&mut self, item: Item<'a>, symbol: &str, model: &mut Model) -> Result<Life> {
        if !item.is_table() {
            return Ok(Stated::bare(item, Stated::Reliability)?.life(symbol));
        }
        let [inner, default_rate, ..] = item.fields_beside(["model", "default_rate", "class", "kind"], &life::KEYS)?;
        let stated = item.entries()?.into_iter().find(|entry| life::KEYS.contains(&entry.key));
        let mut given = [stated, inner, default_rate].into_iter().flatten();
        match (given.next(), given.next()) {
            (None, _) => Ok(Life::default_for(symbol)),
            (Some(first), Some(second)) => {
                Err(second.fault(format!("`{}` has both `{}` and `{}`", item.key, first.key, second.key)))
            }
            (Some(only), _) => match only.key {
                _ if let Some(stated) = Stated::in_table(item)? => Ok(stated.life(symbol)),
                "default_rate" => only
                    .parse::<Expr>()?
                    .as_symbol()
                    .map(|rate| Life::Default(rate.to_owned()))
                    .ok_or_else(|| only.expected("a symbol")),
                _ => {
                    let inner = self.included(only)?;
                    model.check_time_unit(&inner).map_err(|error| only.place(error))?;
                    model.time_unit = model.time_unit.or(inner.time_unit);
                    model.notes.adopt(&inner.notes, &inner.title);
                    Ok(Life::Model(inner))
                }
            },
        }
    }

    /// A component of a class, or one with a symbol of its own.
    fn component(&mut self, item: Item<'a>, model: &mut Model) -> Result<()> {
        let field = |key: &str| item.entries().ok()?.into_iter().find(|entry| entry.key == key);
        let named = if item.is_table() {
            field("class")
        } else {
            Some(item).filter(|item| item.text().is_ok_and(|text| is_symbol(&text)))
        };
        let class = match named {
            Some(class) => {
                if item.is_table() {
                    item.fields(["class", "kind"])?;
                }
                class_of(class, model)?
            }
            None => {
                let wanted =
                    if is_symbol(item.key) { item.key.to_owned() } else { format!("p_{}", symbol_part(item.key)) };
                let symbol = unique(&wanted, |symbol| {
                    symbol != crate::model::law::TIME && model.classes.iter().all(|class| class.symbol != symbol)
                });
                let life = self.life(item, &symbol, model)?;
                model.add_class(&symbol, life)
            }
        };
        model.add_component(item.key.to_owned(), class, field("kind").map(Item::parse).transpose()?);
        Ok(())
    }

    /// The model that a name stands for: one under `[models]`, a built-in, or a file beside this one.
    fn included(&mut self, item: Item<'a>) -> Result<Arc<Model>> {
        let name = item.text()?;
        let found = self
            .scopes
            .iter()
            .enumerate()
            .rev()
            .find_map(|(depth, scope)| Some((*scope.iter().find(|inner| inner.key == name)?, depth + 1)));
        if let Some((inner, depth)) = found {
            return self.inner(inner, depth).map_err(|error| item.place(error));
        }
        if let Some(known) = self.outside.get(&name) {
            return Ok(known.clone());
        }
        let path = self.origin.path.as_deref().and_then(std::path::Path::parent).unwrap_or("".as_ref()).join(&name);
        let model = match path.is_file() {
            true => super::open(&path, &ReadOptions::new(), self.origin),
            false if crate::catalog::is_builtin(&name) => Model::builtin(&name),
            false => {
                Err(Error::input(format!("`{}` is not under [models], and is no built-in and no file", shorten(&name))))
            }
        };
        let model = model.map(Arc::new).map_err(|error| item.place(error))?;
        Ok(self.outside.entry(name).or_insert(model).clone())
    }

    fn inner(&mut self, item: Item<'a>, depth: usize) -> Result<Arc<Model>> {
        let place = std::ptr::from_ref(item.value) as usize;
        if let Some(known) = self.done.get(&place) {
            return Ok(known.clone());
        }
        if self.open.contains(&place) {
            return Err(Error::input(format!("the model `{}` includes itself", item.key)));
        }
        limits::check_depth(self.open.len() + self.origin.includers.len())?;
        self.open.push(place);
        let hidden = self.scopes.split_off(depth);
        let model = self.model(item, item.key, None)?;
        self.scopes.extend(hidden);
        self.open.pop();
        Ok(self.done.entry(place).or_insert(Arc::new(model)).clone())
    }
}

/// One `[[common_cause]]`. Its members must be the model's, though whether they can fail depends on the question.
fn common_cause(group: Item, model: &Model) -> Result<CommonCause> {
    let (members, shares) = match group.fields(["class", "members", "model"])? {
        [Some(class), None, Some(shares)] => (vec![model.classes[class_of(class, model)?].symbol.clone()], shares),
        [None, Some(members), Some(shares)] if members.list()?.len() > 1 => {
            let names = || model.components.iter().map(|component| &component.name);
            let member = |member: Item| match member.text()? {
                name if names().any(|own| *own == name) => Ok(name),
                name => Err(member.place(Error::unknown("component", &name, names()))),
            };
            (members.list()?.into_iter().map(member).collect::<Result<_>>()?, shares)
        }
        _ => return Err(group.fault("a common cause needs a `model`, and either a `class` or at least two `members`")),
    };
    CommonCause::new(members, &shares.text()?).map_err(|error| shares.place(error))
}

/// By name, so that no result depends on the order of the lines.
fn sorted(mut items: Vec<Item>) -> Vec<Item> {
    items.sort_by(|a, b| natural(a.key, b.key));
    items
}

/// The declared class of this name.
fn class_of(item: Item, model: &Model) -> Result<usize> {
    let symbol = item.text()?;
    match model.classes.iter().position(|class| class.symbol == symbol) {
        Some(class) => Ok(class),
        None => Err(item.place(
            Error::unknown("class", &symbol, model.classes.iter().map(|class| &class.symbol))
                .advise(format!("declare it under [classes], as `{symbol} = {{}}`")),
        )),
    }
}
