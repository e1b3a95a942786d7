//! The TOML model file. `docs/model-files.md` describes it.

mod blocks;
mod chain;
mod crews;
mod expression;
mod family;
mod inner;
mod item;
mod network;
pub(super) mod rules;
mod tree;

use std::collections::BTreeMap;
use std::sync::Arc;

use inner::Known;
use item::{Item, entries};
use rules::{Definition, Rules, Sizes};
use rustc_hash::{FxHashMap, FxHashSet};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::text::nesting::open_brackets;
use super::{File, Origin, ReadOptions};
use crate::algebra::Expr;
use crate::algebra::symbolic::name::{is_symbol, natural};
use crate::error::{Error, Result, bail};
use crate::model::build::life::{self, Stated};
use crate::model::{CommonCause, Diagram, FORMAT_VERSION, Life, Model, TIME_UNITS, check_class_symbol, check_name};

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
    let mut lines = vec![0];
    lines.extend(text.match_indices('\n').map(|(at, _)| at + 1));
    let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
    let root = Item { value: &root, key: "the file", lines: &lines, braces: None };
    // The version comes first, because a later format may have keys that this one does not know.
    let Some(version) = root.get("version") else {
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
    let mut reader = Reader {
        origin,
        sizes: origin.sizes.clone(),
        scopes: Vec::new(),
        open: Vec::new(),
        done: FxHashMap::default(),
        outside: FxHashMap::default(),
    };
    let model = reader.model(root, name, options.event.as_deref())?;
    if options.event.is_some() && model.tree.is_none() {
        return Err(Error::input("the model is no fault tree, so it has no gate to choose"));
    }
    Ok(model)
}

struct Reader<'a> {
    origin: &'a Origin,
    /// Those that hold in the model that is being read.
    sizes: Sizes,
    /// The `[models]` tables around the model that is being read.
    scopes: Vec<Vec<Item<'a>>>,
    /// Inner models by their place in the file: those being read, and those that have been.
    open: Vec<usize>,
    done: FxHashMap<usize, Known>,
    /// The files and built-ins that have been read. Components that name the same one share its symbols.
    outside: FxHashMap<String, Known>,
}

/// The keys of a model, beside those that give its system.
const KEYS: [&str; 14] = [
    "version",
    "name",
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
    "crews",
];
const SYSTEMS: [&str; 7] = ["network", "fault_tree", "blocks", "paths", "cuts", "chain", "family"];

/// A model with no classes and no system yet.
fn preamble(item: Item, name: &str, rules: Rules, sizes: &Sizes) -> Result<Model> {
    let mut model = Model::empty(name);
    if let Some(item) = item.get("time_unit") {
        let name = item.text()?;
        let unit = TIME_UNITS.into_iter().find(|unit| *unit == name);
        model.time_unit = Some(unit.ok_or_else(|| item.place(Error::unknown("unit of time", &name, TIME_UNITS)))?);
        model.notes.assume(format!("time is in {name}, and so are `t` and the MTTF"));
    }
    for parameter in entries(item.get("parameters"))? {
        let value = sizes.parameter(parameter.key).map_err(|error| parameter.place(error))?;
        model.parameters.set(parameter.key, value).map_err(|error| parameter.place(error))?;
    }
    model.coverage = item.get("coverage").map(Item::probability).transpose()?;
    model.crews = crews::read(item.get("crews"))?;
    model.reward = item.get("reward").map(Item::parse).transpose()?;
    model.gates = item.get("gates").map(|gates| rules.count(gates)).transpose()?.map(|gates| gates as u64);
    Ok(model)
}

impl<'a> Reader<'a> {
    fn model(&mut self, item: Item<'a>, name: &str, top: Option<&str>) -> Result<Model> {
        let has_rules = Rules::stand_in(item);
        let own_name = item.get("name").map(|own| check_name(&own.text()?).map_err(|error| own.place(error)));
        let own_name = own_name.transpose()?;
        let mut definitions = BTreeMap::new();
        for parameter in entries(item.get("parameters"))? {
            let text = parameter.text()?;
            let definition =
                if has_rules { Definition::among_rules(text) } else { Definition::Exact(parameter.parse()?) };
            definitions.insert(parameter.key.to_owned(), definition);
        }
        let sizes = self.sizes.inside(own_name.clone(), definitions);
        let around = std::mem::replace(&mut self.sizes, sizes.clone());
        let mut model = self.contents(item, name, top, Rules(has_rules.then_some(&sizes)))?;
        self.sizes = around;
        let description = item.get("description").map(Item::text).transpose()?;
        model.describe(description.map(|text| rules::in_prose(&text, &sizes)));
        if let Some(own_name) = own_name {
            model.rename(&rules::in_prose(&own_name, &sizes));
        }
        sizes.settle(&mut model)?;
        Ok(model)
    }

    /// All of a model but its name and its description.
    fn contents(&mut self, item: Item<'a>, name: &str, top: Option<&str>, rules: Rules) -> Result<Model> {
        let systems = item.fields_beside(SYSTEMS, &KEYS)?;
        let has_any = |keys: &[&str]| keys.iter().any(|key| item.get(key).is_some());
        let mut model = preamble(item, name, rules, &self.sizes)?;
        let inner_models = entries(item.get("models"))?;
        self.scopes.push(inner_models.clone());
        rules.each(&sorted(entries(item.get("classes"))?), "classes", &mut |class| {
            check_class_symbol(class.key)?;
            if class.braces.is_some() && model.class_named(class.key).is_some() {
                bail!("the class `{}` stands twice", class.key);
            }
            if class.is_table() {
                class.fields_beside(["model", "default_rate"], &crews::keys_of_a_life())?;
            }
            let life = self.life(class, class.key, &mut model)?;
            crews::assign(class, model.add_class(class.key, life), &mut model)
        })?;
        self.components(item.get("components"), rules, &mut model)?;
        let shared = model.components.len();
        let in_cell = item.get("family").and_then(|family| family.get("cell")?.get("components"));
        self.components(in_cell, Rules(None), &mut model)?;
        // An inner model that nothing uses is still checked.
        for inner in inner_models {
            if !self.done.contains_key(&inner.identity()) {
                self.inner(inner, self.scopes.len())?;
            }
        }
        self.scopes.pop();
        let system = match Vec::from_iter(systems.into_iter().flatten())[..] {
            [] => {
                return Err(item.fault("the model has no system").advise(
                    "give it one of [network], [blocks], [fault_tree], [chain], [family], `paths` and `cuts`",
                ));
            }
            [only] => only,
            [first, second, ..] => {
                let fault = format!("a model has one system, but this has both `{}` and `{}`", first.key, second.key);
                return Err(second.fault(fault));
            }
        };
        let events = item.get("events");
        let causes = item.get("common_cause").map_or(Vec::new(), Item::one_or_more);
        let mut model = match system.key {
            "fault_tree" if has_any(&["classes", "components", "models", "reward"]) => Err(system
                .fault("a fault tree has [events], and takes no classes, components, models or reward beside them")),
            "fault_tree" => tree::read(system, events, model, top),
            _ if let Some(events) = events => Err(events.fault("[events] belong to a [fault_tree]")),
            "network" => network::read(system, rules, model),
            "family" if let Some(cause) = causes.first() => {
                Err(cause.fault("a family takes no common causes in its file"))
            }
            "family" if let Some(crews) = item.get("crews") => Err(crews.fault("a family takes no crews")),
            "family" => family::read(system, model, shared),
            "chain" if has_any(&["classes", "components", "coverage", "reward"]) => {
                Err(system
                    .fault("a chain has states, and takes no classes, components, coverage or reward beside them"))
            }
            "chain" => Ok(Model { diagram: Diagram::Chain(Arc::new(chain::read(system)?)), ..model }),
            _ => blocks::read(system, item.get("components"), model),
        }?;
        // One gate of a tree need not have all the crews.
        crews::check_named(item.get("crews").filter(|_| top.is_none()), &model)?;
        rules.each(&causes, "common causes", &mut |group| {
            model.causes.push(common_cause(group, &model)?);
            Ok(())
        })?;
        Ok(model)
    }

    /// A number, a law, or a table with one of those or a model.
    fn life(&mut self, item: Item, symbol: &str, model: &mut Model) -> Result<Life> {
        if !item.is_table() {
            return Ok(item.bare_life(Stated::Reliability)?.life(symbol));
        }
        let [inner, default_rate, ..] =
            item.fields_beside(["model", "default_rate", "class", "kind"], &crews::keys_of_a_life())?;
        if let [first, second, ..] = Vec::from_iter([item.life_entry()?, inner, default_rate].into_iter().flatten())[..]
        {
            return Err(second.place(life::both(item.key, first.key, second.key)));
        }
        if let Some(inner) = inner {
            return model.include(self.included(inner)?).map_err(|error| inner.place(error));
        }
        if let Some(rate) = default_rate {
            let symbol = rate.parse::<Expr>()?.as_symbol().map(str::to_owned);
            return symbol.map(Life::Default).ok_or_else(|| rate.expected("a symbol"));
        }
        Ok(item.life_in_table()?.map_or_else(|| Life::default_for(symbol), |stated| stated.life(symbol)))
    }

    /// Each component names a class, or gets a symbol of its own.
    fn components(&mut self, table: Option<Item>, rules: Rules, model: &mut Model) -> Result<()> {
        let mut taken = FxHashSet::default();
        rules.each(&sorted(entries(table)?), "components", &mut |item| {
            if !taken.insert(item.key.to_owned()) {
                bail!("the component `{}` stands twice", item.key);
            }
            let class = if let Some(class) = item.get("class") {
                item.fields(["class", "kind"])?;
                class_of(class, model)?
            } else if item.text().is_ok_and(|text| is_symbol(&text)) {
                class_of(item, model)?
            } else {
                let symbol = model.own_symbol(item.key);
                let life = self.life(item, &symbol, model)?;
                let class = model.add_class(&symbol, life);
                crews::assign(item, class, model)?;
                class
            };
            model.add_component(item.key.to_owned(), class, item.get("kind").map(Item::parse).transpose()?);
            Ok(())
        })
    }
}

/// One `[[common_cause]]`. Its members must be the model's, though whether they can fail depends on the question.
fn common_cause(group: Item, model: &Model) -> Result<CommonCause> {
    let (members, shares) = match group.fields(["class", "members", "model"])? {
        [Some(class), None, Some(shares)] => (vec![model.classes[class_of(class, model)?].symbol.clone()], shares),
        [None, Some(members), Some(shares)] if members.list()?.len() > 1 => {
            let known = Vec::from_iter(model.components.iter().map(|component| component.name.as_str()));
            let mut names = Vec::new();
            for member in members.list()? {
                let name = member.text()?;
                if !known.contains(&name.as_str()) {
                    return Err(member.place(Error::unknown("component", &name, known)));
                }
                names.push(name);
            }
            (names, shares)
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
    match model.class_named(&symbol) {
        Some(class) => Ok(class),
        None => Err(item.place(
            Error::unknown("class", &symbol, model.classes.iter().map(|class| &class.symbol))
                .advise(format!("declare it under [classes], as `{symbol} = {{}}`")),
        )),
    }
}
