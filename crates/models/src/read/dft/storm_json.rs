//! The JSON in which the model checker Storm, dftlib and their editors keep dynamic fault trees.
//!
//! It has the id of its `toplevel`, perhaps `parameters`, and `nodes`. A node's `data` has its `id`, `name` and `type`,
//! and the `children` of a gate or the attributes of an event. All that is outside `data` only places it in a picture.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use super::event::{Attributes, Event, KEYS, RATE_AS_SCALE};
use super::{Dft, Element, Gate, Kind, Parameters, Standby, check_one_file, exclusive_gate};
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::Model;
use crate::model::gates::{self, ConstraintKind};
use crate::model::tree::Connective;
use crate::read::detect::signature::json_keys;
use crate::read::{File, ReadOptions};

const TYPES: [&str; 11] = ["be", "and", "or", "vot", "pand", "por", "spare", "fdep", "pdep", "seq", "mutex"];
const DISTRIBUTIONS: [&str; 6] = ["exponential", "erlang", "weibull", "lognormal", "probability", "const"];
/// The keys that only name a node or draw it.
const FOR_SHOW: [&str; 10] = ["id", "name", "type", "label", "relevant", "parent", "x", "y", "width", "height"];

/// A string, or a number as it is written.
fn text_of(value: &Value, key: &str) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.clone()),
        Value::Number(number) => Ok(number.to_string()),
        _ => bail!("`{}` must be a string or a number", shorten(key)),
    }
}

/// The keys of a node's `data` that have not been read yet.
struct Data(Map<String, Value>);

impl Data {
    fn text(&self, key: &str) -> Result<String> {
        text_of(self.0.get(key).ok_or_else(|| Error::input(format!("the node needs `{key}`")))?, key)
    }

    fn take_text(&mut self, key: &str) -> Result<String> {
        let text = self.text(key);
        self.0.remove(key);
        text
    }

    fn take_flag(&mut self, key: &str) -> Result<Option<bool>> {
        let truth = |value: Value| value.as_bool().or_else(|| value.as_str()?.parse().ok());
        let flag = |value| truth(value).ok_or_else(|| Error::input(format!("`{key}` must be true or false")));
        self.0.remove(key).map(flag).transpose()
    }
}

#[derive(Default)]
struct Reader {
    parameters: Parameters,
    /// The places of the elements, by their ids.
    places: FxHashMap<String, usize>,
    /// The keys that Storm does not know, and that hold no number.
    remarks: IndexSet<String>,
}

impl Reader {
    /// A list of names, or a table of them. A number in that table is the symbol's value.
    fn declare(&mut self, parameters: &Value, model: &mut Model) -> Result<()> {
        match parameters {
            Value::Null => {}
            Value::Array(names) => {
                for name in names {
                    self.parameters.declare(&text_of(name, "parameters")?);
                }
            }
            Value::Object(table) => {
                for (name, value) in table {
                    self.parameters.declare(name);
                    if let Ok(value) = text_of(value, name).and_then(|text| number::parse(&text)) {
                        model.parameters.set(name, value)?;
                    }
                }
            }
            _ => bail!("`parameters` must be a list of names"),
        }
        Ok(())
    }

    fn take_number(&self, data: &mut Data, key: &str) -> Result<Expr> {
        self.parameters.value(&data.take_text(key)?, |symbol| format!("add \"{symbol}\" to `parameters`"))
    }

    fn find(&self, id: &Value, key: &str) -> Result<usize> {
        let id = text_of(id, key)?;
        let unknown = || Error::input(format!("`{key}` has the id `{}`, which no gate or event has", shorten(&id)));
        self.places.get(&id).copied().ok_or_else(unknown)
    }

    fn gate(&self, word: &str, data: &mut Data) -> Result<Gate> {
        let kind = match word {
            "and" => Kind::Gate(Connective::And),
            "or" => Kind::Gate(Connective::Or),
            "vot" => match data.take_text("voting")?.parse() {
                Ok(need @ 1..) => Kind::Gate(Connective::AtLeast(need)),
                _ => bail!("`voting` must be a whole number from 1"),
            },
            "pand" | "por" if data.take_flag("inclusive")? == Some(false) => {
                return Err(exclusive_gate("\"inclusive\": false"));
            }
            "pand" => Kind::Gate(Connective::Dynamic(gates::Gate::PriorityAnd)),
            "por" => Kind::Gate(Connective::Dynamic(gates::Gate::PriorityOr)),
            "spare" => Kind::Spare(Standby::Warm),
            "seq" => Kind::Constraint(ConstraintKind::Sequence),
            "mutex" => Kind::Constraint(ConstraintKind::Exclusion),
            "fdep" => Kind::Constraint(ConstraintKind::Dependency(Expr::int(1))),
            // Storm's early versions call it `prob`.
            "pdep" if data.0.contains_key("prob") => {
                Kind::Constraint(ConstraintKind::Dependency(self.take_number(data, "prob")?))
            }
            "pdep" => Kind::Constraint(ConstraintKind::Dependency(self.take_number(data, "probability")?)),
            _ => return Err(Error::unknown("type of node", word, TYPES)),
        };
        let Some(Value::Array(children)) = data.0.remove("children") else {
            bail!("a gate needs a list of `children`")
        };
        let mut inputs = Vec::new();
        for child in &children {
            inputs.push(self.find(child, "children")?);
        }
        Ok(Gate { kind, inputs })
    }

    fn event(&self, data: &mut Data) -> Result<Event> {
        if data.take_flag("transient")? == Some(true) {
            bail!("the event is `transient`, and only failures that last are solved");
        }
        if data.0.remove("children").is_some_and(|children| children.as_array().is_none_or(|all| !all.is_empty())) {
            bail!("a basic event has no `children`");
        }
        let distribution =
            if data.0.contains_key("distribution") { data.take_text("distribution")? } else { "exp".into() };
        let mut attributes = Attributes::default();
        // Each attribute of the law, with its key here.
        let law: &[(&str, &str)] = match distribution.as_str() {
            "exp" | "exponential" => &[("lambda", "rate")],
            "erlang" => &[("lambda", "rate"), ("phases", "phases")],
            "weibull" => &[("scale", "rate"), ("shape", "shape")],
            "lognormal" => &[("mean", "mean"), ("stddev", "stddev")],
            "probability" => &[("prob", "prob")],
            "const" => {
                let failed = data.take_flag("failed")?.ok_or_else(|| Error::input("the node needs `failed`"))?;
                attributes.set("prob", || Ok(Expr::int(u8::from(failed))))?;
                &[]
            }
            other => return Err(Error::unknown("distribution", other, DISTRIBUTIONS)),
        };
        for (attribute, key) in law {
            attributes.set(attribute, || self.take_number(data, key))?;
        }
        if data.take_flag("failed")? == Some(true) {
            bail!("only an event whose `distribution` is `const` can have `failed`");
        }
        for key in KEYS {
            if data.0.contains_key(key) {
                attributes.set(key, || self.take_number(data, key))?;
            }
        }
        let mut event = attributes.event()?;
        if distribution == "weibull" {
            event.readings.push(RATE_AS_SCALE);
        }
        Ok(event)
    }

    fn element(&mut self, mut data: Data) -> Result<Element> {
        let element = match data.text("type")?.as_str() {
            "be" | "be_exp" => Element::Event(self.event(&mut data)?),
            word => Element::Gate(self.gate(word, &mut data)?),
        };
        for (key, value) in data.0.iter().filter(|(key, _)| !FOR_SHOW.contains(&key.as_str())) {
            if text_of(value, key).is_ok_and(|text| number::parse(&text).is_ok()) {
                bail!("`{}` has a number, but means nothing for this type of node", shorten(key));
            }
            self.remarks.insert(key.clone());
        }
        Ok(element)
    }
}

pub(in crate::read) fn read(file: &File, options: &ReadOptions) -> Result<Model> {
    check_one_file(options)?;
    let root: Value = serde_json::from_str(file.text)
        .map_err(|error| Error::input(format!("the JSON is malformed: {error}")).at_line(error.line()))?;
    let (Some(top), Some(Value::Array(nodes))) = (root.get("toplevel"), root.get("nodes")) else {
        bail!("the JSON is no fault tree of Storm's: it needs a `toplevel`, and a list of `nodes`");
    };
    let (mut reader, mut model) = (Reader::default(), Model::empty(file.name));
    reader.declare(&root["parameters"], &mut model)?;
    // The parser keeps no places, but the nodes stand in the order of their `data`.
    let offsets = Some(Vec::from_iter(json_keys(file.text, "data"))).filter(|offsets| offsets.len() == nodes.len());
    let place = |node: usize, error: Error| {
        let name = nodes[node]["data"]["name"].as_str().map(|name| format!("the node `{}`", shorten(name)));
        let error = error.within(name.unwrap_or_else(|| format!("node {}", node + 1)));
        if let Some(offsets) = &offsets { error.at_offset(file.text, offsets[node]) } else { error }
    };
    let mut named = IndexMap::new();
    for (node, value) in nodes.iter().enumerate() {
        let mut declare = || {
            let data = Data(value["data"].as_object().ok_or_else(|| Error::input("it has no `data`"))?.clone());
            // A compound node is a frame around others.
            if data.text("type")? == "compound" {
                return Ok(());
            }
            let id = data.text("id")?;
            let name = data.text("name").ok().filter(|name| !name.is_empty()).unwrap_or_else(|| id.clone());
            if reader.places.insert(id.clone(), named.len()).is_some() {
                bail!("the id `{}` stands twice", shorten(&id));
            }
            let name = if named.contains_key(&name) { format!("{name}_{id}") } else { name };
            named.insert(unique(&name, |name| !named.contains_key(name)), (node, data));
            Ok(())
        };
        declare().map_err(|error| place(node, error))?;
    }
    let mut dft = Dft { elements: IndexMap::default(), top: reader.find(top, "toplevel")? };
    let mut sources = Vec::new();
    for (name, (node, data)) in named {
        dft.elements.insert(name, reader.element(data).map_err(|error| place(node, error))?);
        sources.push(node);
    }
    if !reader.remarks.is_empty() {
        model
            .notes
            .push(format!("these keys are no part of Storm's format: {}", shorten(&reader.remarks.iter().join(", "))));
    }
    dft.finish(model, options, &|element, error| place(sources[element], error))
}
