//! When a system is up, in terms of its inputs.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::Rational;
use crate::model::crew::Assignment;
use crate::model::{Block, Blocks, Law, Wiring};

/// What solvers see as one symbol: a class, or under `each` one component.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Symbol(String, Law),
    Fixed(Rational),
}

#[derive(Clone, Debug)]
pub enum Source {
    Input(usize),
    /// A copy of another model. Copies of one class share this description.
    Subsystem(Arc<Structure>),
}

/// A component that can fail.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    pub source: Source,
    /// Its index in the model. A common cause and a dynamic module have none.
    pub component: Option<usize>,
    pub crew: Option<Arc<Assignment>>,
}

/// A variable that is a common cause, and those that it fails.
#[derive(Clone, Debug)]
pub struct Cause {
    pub variable: usize,
    pub victims: Vec<usize>,
}

#[derive(Clone, Debug)]
pub enum Logic {
    Network(Wiring),
    Blocks(Blocks),
}

impl Logic {
    pub fn is_coherent(&self) -> bool {
        !matches!(self, Self::Blocks(blocks) if !blocks.is_coherent())
    }

    pub fn is_up(&self, up: impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Network(wiring) => wiring.is_up(&up),
            Self::Blocks(blocks) => blocks.is_up(up),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Structure {
    pub variables: Vec<Variable>,
    pub logic: Logic,
    /// The logic has each of these as a component that its victims need.
    pub causes: Vec<Cause>,
}

impl Structure {
    pub fn single(name: &str, source: Source) -> Self {
        Self::of_one(Variable { name: name.to_owned(), source, component: None, crew: None })
    }

    pub fn of_one(variable: Variable) -> Self {
        Self { variables: vec![variable], logic: Logic::Blocks(Blocks(vec![Block::Component(0)])), causes: Vec::new() }
    }

    /// The variable that is all there is to it, if there is such a one.
    pub fn only_variable(&self) -> Option<&Variable> {
        match (&self.variables[..], &self.logic) {
            ([only], Logic::Blocks(blocks)) if blocks.0.len() == 1 => Some(only),
            _ => None,
        }
    }

    /// The same structure, in which each input has the number that `numbers` has for it.
    pub fn renumbered(&self, numbers: &[usize]) -> Self {
        self.with_sources(&Vec::from_iter(numbers.iter().copied().map(Source::Input)))
    }

    /// The same structure, with one of these in the place of each input.
    pub(super) fn with_sources(&self, sources: &[Source]) -> Self {
        let (mut changed, mut inner) = (self.clone(), FxHashMap::default());
        for variable in &mut changed.variables {
            variable.source = match &variable.source {
                Source::Input(input) => sources[*input].clone(),
                Source::Subsystem(part) => {
                    let changed = || Source::Subsystem(Arc::new(part.with_sources(sources)));
                    inner.entry(Arc::as_ptr(part)).or_insert_with(changed).clone()
                }
            };
        }
        changed
    }

    /// Whether the system is up when all components of an input are up or down together.
    pub fn is_up_by_input(&self, up: &[bool]) -> bool {
        let mut inner = FxHashMap::default();
        let state = |variable: &Variable| match &variable.source {
            Source::Input(input) => up[*input],
            Source::Subsystem(part) => *inner.entry(Arc::as_ptr(part)).or_insert_with(|| part.is_up_by_input(up)),
        };
        let states: Vec<bool> = self.variables.iter().map(state).collect();
        self.logic.is_up(|variable| states[variable])
    }

    /// Whether the system survives the failure of some one component of this input, while all others are up.
    pub(super) fn tolerates(&self, input: usize) -> bool {
        // Copies of a subsystem share their answers.
        let (mut has, mut inside) = (FxHashMap::default(), FxHashSet::default());
        for (index, variable) in self.variables.iter().enumerate() {
            let has_input = match &variable.source {
                Source::Input(own) => *own == input,
                Source::Subsystem(part) => *has.entry(Arc::as_ptr(part)).or_insert_with(|| part.has(input)),
            };
            if !has_input {
                continue;
            }
            if self.logic.is_up(|other| other != index) {
                return true;
            }
            if let Source::Subsystem(part) = &variable.source
                && inside.insert(Arc::as_ptr(part))
                && part.tolerates(input)
            {
                return true;
            }
        }
        false
    }

    fn has(&self, input: usize) -> bool {
        let mut seen = FxHashSet::default();
        self.variables.iter().any(|variable| match &variable.source {
            Source::Input(own) => *own == input,
            Source::Subsystem(part) => seen.insert(Arc::as_ptr(part)) && part.has(input),
        })
    }

    /// The name and the input of each component, with those of a subsystem in its place.
    pub fn leaves(&self) -> Vec<(String, usize)> {
        let mut leaves = Vec::new();
        for variable in &self.variables {
            match &variable.source {
                Source::Input(input) => leaves.push((variable.name.clone(), *input)),
                Source::Subsystem(part) => {
                    for (name, input) in part.leaves() {
                        leaves.push((format!("{}.{name}", variable.name), input));
                    }
                }
            }
        }
        leaves
    }

    /// Whether each variable is up, from the states of the leaves in their order.
    pub fn states(&self, leaves: &mut dyn Iterator<Item = bool>) -> Vec<bool> {
        let state = |variable: &Variable| match &variable.source {
            Source::Input(_) => leaves.next().unwrap_or(true),
            Source::Subsystem(part) => {
                let inner = part.states(leaves);
                part.logic.is_up(|variable| inner[variable])
            }
        };
        self.variables.iter().map(state).collect()
    }

    /// How many components each input has, those inside subsystems included.
    pub fn members(&self, inputs: usize) -> Vec<usize> {
        let (mut members, mut inner) = (vec![0usize; inputs], FxHashMap::default());
        for variable in &self.variables {
            match &variable.source {
                Source::Input(input) => members[*input] += 1,
                Source::Subsystem(part) => {
                    let more: &Vec<usize> = inner.entry(Arc::as_ptr(part)).or_insert_with(|| part.members(inputs));
                    for (count, more) in members.iter_mut().zip(more) {
                        *count = count.saturating_add(*more);
                    }
                }
            }
        }
        members
    }
}
