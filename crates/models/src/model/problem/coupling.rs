//! What common causes, crews and dynamic modules add to a problem.

use std::sync::Arc;

use itertools::Itertools;

use super::groups::Group;
use super::structure::{Input, Source, Variable};
use crate::algebra::Expr;
use crate::model::crew::Assignment;
use crate::model::gates::Gate;
use crate::model::gates::split::Module;

/// The part of a class's failures that one cause has.
#[derive(Clone, Debug)]
pub struct Share {
    pub symbol: String,
    pub class: String,
    /// The value of its symbol, where the class has a fixed probability.
    pub value: Expr,
}

/// The gates of a module, and what each of its components is.
#[derive(Clone, Debug)]
pub struct Inside {
    pub(crate) module: Module,
    /// Their inputs are the [members' own](Coupling::member_inputs).
    pub members: Vec<Variable>,
}

impl Inside {
    /// The rules that its results depend on once it is repaired, as clauses.
    pub fn rules_of_repair(&self) -> Vec<&'static str> {
        let Module { nodes, dependencies, .. } = &self.module;
        let (mut spares, mut inputs) = (Vec::new(), Vec::new());
        for node in nodes {
            if let Gate::Spare(spare) = &node.gate {
                spares.push(spare);
                inputs.extend_from_slice(&node.inputs);
            }
        }
        let dependents = dependencies.iter().filter(|dependency| !dependency.is_simultaneous).count();
        let rules = [
            (
                !spares.is_empty(),
                "a part that is repaired takes its place in the order of its spares again, and surely starts",
            ),
            (
                spares.iter().any(|spare| !spare.switch.is_one()),
                "after a takeover has failed, a block is down until one of its parts has been repaired",
            ),
            (!inputs.iter().all_unique(), "gates that want one spare at the same instant have equal chances"),
            (dependents > 0, "a dependent event needs a repair of its own, which waits until its trigger is up again"),
            (dependents > 1, "dependent failures that are due at once take each order with the same chance"),
            (
                nodes.iter().any(|node| matches!(node.gate, Gate::PriorityAnd | Gate::PriorityOr)),
                "a priority gate goes by the latest failure of each input, and is up again with an input that it needs",
            ),
        ];
        rules.into_iter().filter(|(holds, _)| *holds).map(|(_, rule)| rule).collect()
    }
}

/// Parts that depend on one another, and stand among the components as one.
#[derive(Clone, Debug)]
pub struct DynamicModule {
    pub name: String,
    /// That of its input.
    pub symbol: String,
    pub components: Vec<String>,
    /// Those of its chain, or none while it has no chain.
    pub states: usize,
    /// It is missing where only crews or common causes have tied the parts together.
    pub inside: Option<Arc<Inside>>,
}

#[derive(Clone, Debug, Default)]
pub struct Coupling {
    pub shares: Vec<Share>,
    /// The groups, as text.
    pub causes: Vec<String>,
    pub(super) groups: Option<Arc<[Group]>>,
    /// Whether the problem is one block of a model with proof tests, and treats its causes as the whole does.
    pub has_tests_around: bool,
    /// The named crews, each with a class that it repairs.
    pub crews: Vec<(Arc<Assignment>, String)>,
    pub modules: Vec<DynamicModule>,
    /// The inputs that the members of modules refer to.
    pub member_inputs: Vec<Input>,
    /// Whether the order of dependent failures changes the answer, and none was chosen.
    pub order_matters: bool,
    /// The symbols of the classes that follow a law inside a module. A later value could not reach them.
    pub(super) class_symbols: Vec<String>,
    /// What must lie between 0 and 1, and what it is called.
    pub fractions: Vec<(&'static str, Expr)>,
}

impl Coupling {
    /// The common-cause groups of the outermost model.
    pub fn groups(&self) -> &[Group] {
        self.groups.as_deref().unwrap_or_default()
    }

    /// The module whose input has this symbol.
    pub fn module(&self, symbol: &str) -> Option<&DynamicModule> {
        self.modules.iter().find(|module| module.symbol == symbol)
    }

    /// The places of the inputs of the components in a module, and in the modules and models inside it.
    pub(super) fn inputs_of(&self, module: &DynamicModule) -> Vec<usize> {
        let mut pending = Vec::from_iter(module.inside.iter().flat_map(|inside| &inside.members));
        let mut inputs = Vec::new();
        while let Some(member) = pending.pop() {
            match &member.source {
                Source::Subsystem(inner) => pending.extend(&inner.variables),
                Source::Input(input) => match &self.member_inputs[*input] {
                    Input::Symbol(symbol, _) if let Some(inner) = self.module(symbol) => {
                        inputs.extend(self.inputs_of(inner))
                    }
                    _ => inputs.push(*input),
                },
            }
        }
        inputs.sort_unstable();
        inputs.dedup();
        inputs
    }

    /// Has these checked once their symbols have values.
    pub fn note_fractions<'e>(&mut self, fractions: impl IntoIterator<Item = (&'static str, &'e Expr)>) {
        for (what, fraction) in fractions.into_iter().filter(|(_, fraction)| fraction.as_rational().is_none()) {
            if self.fractions.iter().all(|(_, known)| known != fraction) {
                self.fractions.push((what, fraction.clone()));
            }
        }
    }
}
