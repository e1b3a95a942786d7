//! Puts a Markov chain in the place of each module that needs one, and leaves the rest of the structure as it is.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::generation::{Generated, Plan};
use crate::algebra::Expr;
use crate::error::{Result, shorten};
use crate::limits;
use crate::markov::generate::are_alike;
use crate::measure::system::System;
use crate::model::chain::AfterFailure;
use crate::model::law::Rule;
use crate::model::problem::{DynamicModule, Input, Parted, Piece, Source, Structure, Ties, Variable};
use crate::model::{Law, Problem};

/// Finding the components of all named blocks costs the square of this.
const MOST_NAMED_NODES: usize = 2000;

struct Untying<'a, 'm> {
    system: &'a System<'m>,
    ties: Ties<'a>,
    after: AfterFailure,
    /// The problem that is being made, and its inputs.
    problem: Problem,
    inputs: Vec<Input>,
    modules: Vec<DynamicModule>,
    /// Copies of an inner model share what has become of it.
    inner: FxHashMap<*const Structure, Arc<Structure>>,
    /// The model's named blocks that no module is called after yet, by their components.
    block_names: Option<FxHashMap<Vec<usize>, String>>,
}

/// The system's problem with independent variables only.
pub(crate) fn untied(system: &System, after: AfterFailure) -> Result<Problem> {
    let (given, values) = (&system.problem, system.shaping_values()?);
    let mut untying = Untying {
        system,
        ties: Ties::new(given, &system.options, values),
        after,
        problem: given.clone(),
        inputs: given.inputs.clone(),
        modules: Vec::new(),
        inner: FxHashMap::default(),
        block_names: None,
    };
    let structure = untying.structure(&given.structure)?;
    let Untying { mut problem, inputs, modules, .. } = untying;
    problem.restructure(structure, inputs);
    let is_left = |module: &DynamicModule| {
        module.states > 0 && problem.structure.variables.iter().any(|variable| variable.name == module.name)
    };
    let left = Vec::from_iter(problem.coupling.modules.iter().filter(|module| is_left(module)).cloned());
    problem.coupling.modules = [left, modules].concat();
    if after == AfterFailure::Stops || given.is_repaired(values) {
        problem.after_failure = after;
    }
    Ok(problem)
}

impl Untying<'_, '_> {
    fn structure(&mut self, structure: &Structure) -> Result<Structure> {
        let Parted { logic, pieces } = self.ties.part(structure, self.after)?;
        let mut variables = Vec::new();
        for piece in pieces {
            variables.push(match piece {
                Piece::Alone(variable) => Variable { crew: None, ..structure.variables[variable].clone() },
                Piece::Tied(tied) => match tied.only_variable() {
                    Some(only @ Variable { source: Source::Subsystem(inner), .. }) => {
                        Variable { source: Source::Subsystem(self.inner_model(inner)?), ..only.clone() }
                    }
                    _ => self.module(&tied)?,
                },
            });
        }
        Ok(Structure { variables, logic, causes: Vec::new() })
    }

    fn inner_model(&mut self, inner: &Arc<Structure>) -> Result<Arc<Structure>> {
        if !self.inner.contains_key(&Arc::as_ptr(inner)) {
            let untied = Arc::new(self.structure(inner)?);
            self.inner.insert(Arc::as_ptr(inner), untied);
        }
        Ok(self.inner[&Arc::as_ptr(inner)].clone())
    }

    /// The name that the model gives to a block or a gate with just these components, if it has one.
    fn name_of_block(&mut self, components: &[String]) -> Option<String> {
        let model = &*self.system.model;
        let graph = model.gate_graph().filter(|graph| graph.nodes.len() <= MOST_NAMED_NODES)?;
        let names = self.block_names.get_or_insert_with(|| {
            let below = |node: usize| graph.components_below(&[node]).into_iter().sorted().collect();
            let named = graph.nodes.iter().enumerate().filter_map(|(node, own)| Some((own.name.clone()?, node)));
            named.map(|(name, node)| (below(node), name)).collect()
        });
        let own = model.components.iter().positions(|component| components.contains(&component.name));
        names.remove(&Vec::from_iter(own))
    }

    /// One variable for a structure, whose law is the structure's chain.
    fn module(&mut self, tied: &Structure) -> Result<Variable> {
        let mut components = Vec::new();
        for variable in &tied.variables {
            match self.system.problem.module_of(variable) {
                Some(module) => components.extend_from_slice(&module.components),
                None => components.push(variable.name.clone()),
            }
        }
        let reward = &|up: &[bool]| Ok(tied.logic.is_up(|variable| up[variable]).then(|| Expr::int(1)));
        let most_states = self.system.options.most_states.unwrap_or(limits::STATES);
        let plan = Plan { structure: tied, after: self.after, reward, retiring: None, most_states };
        let is_whole = tied.variables.len() == self.system.count();
        let Generated { chain, fractions } = plan.generate(self.system).map_err(|error| {
            if is_whole { error } else { error.within(format!("the module of {}", shorten(&components.join(", ")))) }
        })?;
        self.problem.coupling.note_fractions(fractions.iter().map(|(what, fraction)| (*what, fraction)));
        let name = match &tied.variables[..] {
            [_, _, ..] if let Some(name) = self.name_of_block(&components) => name,
            [first, .., last] if tied.variables.len() > 3 => format!("{}+…+{}", first.name, last.name),
            few => Vec::from_iter(few.iter().map(|variable| variable.name.as_str())).join("+"),
        };
        // Modules with one chain are a class.
        let first_generated = self.system.problem.inputs.len();
        let is_like =
            |input: &Input| matches!(input, Input::Symbol(_, Law(Rule::Chain(other))) if are_alike(other, &chain));
        let (states, like) = (chain.states.len(), self.inputs[first_generated..].iter().position(is_like));
        let input = like.map_or(self.inputs.len(), |place| first_generated + place);
        if like.is_none() {
            let symbol = self.problem.generated_symbol("R", &chain);
            self.inputs.push(Input::Symbol(symbol, Law(Rule::Chain(Arc::new(chain)))));
        }
        let Input::Symbol(symbol, _) = &self.inputs[input] else { unreachable!("a chain has a symbol") };
        self.modules.push(DynamicModule {
            name: name.clone(),
            symbol: symbol.clone(),
            components,
            states,
            inside: None,
        });
        Ok(Variable { name, source: Source::Input(input), component: None, crew: None })
    }
}
