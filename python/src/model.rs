//! A model that has been read or built, or the name of a built-in.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pyo3::prelude::*;
use symrel::binding::{self, parts};
use symrel::report::Source;
use symrel::{MarkovChain, Monitor, ReadOptions, Values};

use crate::fault::{Fault, Result};
use crate::keywords::Keywords;
use crate::thread::{self, Watch, plainly};

#[derive(Clone)]
enum Origin {
    /// Its sizes may be symbols, and some measures never build it.
    Builtin(String),
    Read(Arc<symrel::Model>),
}

#[pyclass(frozen, from_py_object, module = "symrel._native")]
#[derive(Clone)]
pub struct Model {
    origin: Origin,
    /// The name that the user gave it.
    name: Option<String>,
    pub is_a_file: bool,
}

/// As in `symrel/_description.py`.
#[derive(FromPyObject)]
struct Node {
    name: String,
    kind: String,
    inputs: Vec<usize>,
    settings: BTreeMap<String, String>,
    model: Option<Model>,
}

/// As in `symrel/_description.py`.
#[derive(FromPyObject)]
struct States {
    initial: Vec<(String, String)>,
    up: Vec<String>,
    down: Vec<String>,
    rewards: BTreeMap<String, String>,
    transitions: Vec<(String, String, String)>,
}

impl States {
    fn chain(&self) -> symrel::Result<MarkovChain> {
        let mut starts = Vec::new();
        for (state, chance) in &self.initial {
            starts.push((state.as_str(), chance.parse()?));
        }
        let mut chain = MarkovChain::starting_by_chance(starts);
        for state in &self.up {
            chain = chain.up(state);
        }
        for state in &self.down {
            chain = chain.down(state);
        }
        for (state, reward) in &self.rewards {
            chain = chain.reward(state, reward.parse()?);
        }
        for (from, to, rate) in &self.transitions {
            chain = chain.transition(from, to, rate.parse()?);
        }
        Ok(chain)
    }
}

type Make = Box<dyn FnOnce(&str) -> Result<symrel::Model> + Send>;

impl Model {
    /// The model that `make` gives for this name, within the `max_memory` of the keywords.
    fn made(py: Python, name: String, keywords: &Keywords, make: Make) -> Result<Self> {
        let model = thread::run(py, Watch::new(keywords, &Monitor::new())?, move || make(&name))?;
        Ok(Self { origin: Origin::Read(model.into()), name: None, is_a_file: false })
    }

    pub fn source(&self) -> Source {
        let source = match &self.origin {
            Origin::Builtin(spec) => Source::from(spec.as_str()),
            Origin::Read(model) => Source::from(model.clone()),
        };
        match &self.name {
            Some(name) => source.named(name),
            None => source,
        }
    }

    /// The model at the sizes among these values.
    pub fn at(&self, values: &Values) -> Result<Arc<symrel::Model>> {
        Ok(binding::model_at(self.source(), values.clone())?)
    }

    fn built(&self) -> Result<Arc<symrel::Model>> {
        match &self.origin {
            Origin::Builtin(spec) => Ok(symrel::Model::builtin(spec)?.into()),
            Origin::Read(model) => Ok(model.clone()),
        }
    }
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn builtin(spec: String) -> Self {
        Self { origin: Origin::Builtin(spec), name: None, is_a_file: false }
    }

    /// Here and in `parse`, `reading` may also hold `max_memory`.
    #[staticmethod]
    fn read(py: Python, path: PathBuf, reading: Keywords) -> Result<Self> {
        let (name, options) = (path.display().to_string(), reading.reading()?);
        let model = Self::made(py, name, &reading, Box::new(move |_| Ok(symrel::Model::read(&path, &options)?)))?;
        Ok(Self { is_a_file: true, ..model })
    }

    #[staticmethod]
    fn parse(py: Python, contents: &[u8], name: String, reading: Keywords, is_a_file: bool) -> PyResult<Self> {
        let (contents, options) = (contents.to_vec(), reading.reading().map_err(Fault::from)?);
        let model =
            Self::made(py, name, &reading, Box::new(move |name| Ok(symrel::Model::parse(contents, name, &options)?)));
        Ok(Self { is_a_file, ..model.map_err(|fault| fault.raised(is_a_file))? })
    }

    /// The file or the built-in that a component is a copy of.
    #[staticmethod]
    fn included(py: Python, name: String, limits: Keywords) -> Result<Self> {
        let make = |name: &str| match Path::new(name).is_file() {
            true => Ok(symrel::Model::read(name, &ReadOptions::new())?),
            false => Ok(symrel::Model::builtin(name)?),
        };
        Self::made(py, name, &limits, Box::new(make))
    }

    /// A fault tree with this `top` event, or without one a block diagram.
    #[staticmethod]
    fn of_parts(py: Python, name: String, parts: Vec<Node>, top: Option<String>, limits: Keywords) -> Result<Self> {
        let mut list = Vec::new();
        for Node { name, kind, inputs, settings, model } in parts {
            let model = model.map(|inner| inner.built()).transpose()?;
            list.push(parts::Part { name, kind, inputs, settings, model });
        }
        let make = move |name: &str| match top {
            Some(top) => Ok(parts::fault_tree(name, &list, &top)?),
            None => Ok(parts::block_diagram(name, &list)?),
        };
        Self::made(py, name, &limits, Box::new(make))
    }

    #[staticmethod]
    fn of_chain(py: Python, name: String, chain: States, limits: Keywords) -> Result<Self> {
        Self::made(py, name, &limits, Box::new(move |name| Ok(symrel::Model::from_chain(name, &chain.chain()?)?)))
    }

    /// One model out of several. Each comes with the names and the values of its sizes, in turn.
    #[staticmethod]
    fn by_size(name: &str, sizes: Vec<String>, members: Vec<(Vec<String>, Self)>, is_a_file: bool) -> Result<Self> {
        let mut sources = Vec::new();
        for (values, member) in members {
            sources.push((binding::values(&values)?, member.source()));
        }
        Ok(Self { origin: Origin::Read(binding::by_size(name, sizes, sources).into()), name: None, is_a_file })
    }

    fn named(&self, name: String) -> Self {
        Self { name: Some(name), ..self.clone() }
    }

    /// The network at the sizes among the options, with their question and their failing kinds as its own.
    fn asking(&self, py: Python, options: Keywords) -> Result<Self> {
        let (this, options) = (self.clone(), options.options()?);
        let model = plainly(py, move || Ok(this.at(&options.values)?.asking(&options)?))?;
        Ok(Self { origin: Origin::Read(model.into()), ..self.clone() })
    }

    /// The name that its file or its text gives it.
    fn own_name(&self) -> Option<String> {
        match &self.origin {
            Origin::Builtin(spec) => Some(binding::name(&spec.as_str().into()).to_owned()).filter(|name| name != spec),
            Origin::Read(model) => binding::own_name(model).map(str::to_owned),
        }
    }

    /// The symbols that its rules are known to use.
    fn sizes(&self) -> Vec<String> {
        if let Origin::Read(model) = &self.origin { binding::sizes(model) } else { Vec::new() }
    }

    fn notes(&self) -> Vec<String> {
        if let Origin::Read(model) = &self.origin { binding::notes(model) } else { Vec::new() }
    }

    /// The model file of what was read, without the name that the user gave it.
    fn toml(&self, py: Python) -> Result<String> {
        let this = self.clone();
        plainly(py, move || Ok(this.built()?.to_toml()))
    }

    /// Its text in a format, and what that cannot hold.
    fn convert(&self, py: Python, format: String, values: Vec<String>) -> Result<(String, Vec<String>)> {
        let this = self.clone();
        plainly(py, move || {
            let model = this.at(&binding::values(&values)?)?;
            Ok(match format.as_str() {
                "toml" => (model.to_toml(), Vec::new()),
                "dot" => (model.to_dot()?, model.lost_in_graph_file()),
                "graphml" => (model.to_graphml()?, model.lost_in_graph_file()),
                "open-psa" => (model.to_open_psa()?, model.lost_in_open_psa()),
                _ => {
                    return Err(Fault::Input(format!(
                        "a model is written as toml, dot, graphml or open-psa, and not as `{format}`"
                    )));
                }
            })
        })
    }
}
