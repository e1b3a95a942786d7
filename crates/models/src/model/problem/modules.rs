//! The structure of a gate graph. Each dynamic module becomes one component, whose law is the module's chain.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::builder::{Builder, Scope};
use super::lives::default_law;
use super::victims::Victims;
use super::{DynamicModule, Input, Logic, Source, Structure, Variable};
use crate::advice::{Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, symbol_part, unique};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, bail, shorten};
use crate::model::dynamic::explore::{self, Clock, Explored};
use crate::model::dynamic::split::{Leaf, Module};
use crate::model::gates::{ConstraintKind, GateGraph};
use crate::model::law::{Rule, Stages};
use crate::model::{Chain, DefaultRepair, DynamicModules, Law, Life};

const NEEDS: &str = "a spare or an input of a dynamic gate needs";

impl Builder<'_> {
    /// The scope's model must be a block diagram or a fault tree.
    pub(super) fn gate_structure(&mut self, scope: &mut Scope, victims: &Victims) -> Result<Structure> {
        let model = scope.model;
        let graph = model.gate_graph().expect("the model has gates");
        self.is_coherent &= graph.is_coherent();
        let lowered = graph.lower(graph.system(), model.components.len(), victims)?;
        self.note_fractions(graph.shares());
        let mut variables = Vec::new();
        for leaf in lowered.leaves {
            variables.push(match leaf {
                Leaf::Component(component) => self.variable(scope, component)?,
                Leaf::Module { module, names } => self.module(scope, &module, names.join("+"))?,
            });
        }
        if !graph.is_static() || !victims.is_empty() {
            self.check_triggers(graph, &variables)?;
        }
        Ok(Structure { variables, logic: Logic::Blocks(lowered.blocks) })
    }

    fn clock(&mut self, scope: &mut Scope, component: usize) -> Result<Clock> {
        let (name, is_own) = (scope.name(component).clone(), component < scope.model.components.len());
        if is_own
            && matches!(scope.class(component).life, Life::Model(_))
            && self.asked_law(&scope.class(component).symbol).is_none()
        {
            bail!("`{name}` is a model of its own, but {NEEDS} a failure rate");
        }
        // An event that only a dependency can fail stays so under a law for all classes.
        if is_own
            && matches!(&scope.class(component).life, Life::Law(law) if *law == Law::never())
            && self.asked_law(&scope.class(component).symbol).is_none()
        {
            return Ok(Clock { rate: Expr::int(0), stages: 1 });
        }
        let Input::Symbol(symbol, law) = self.input_of(scope, component, DefaultRepair::Never)? else {
            bail!("`{name}` has a fixed probability, but {NEEDS} a failure rate");
        };
        self.classes.push(symbol.clone());
        if !self.coupling.class_symbols.contains(&symbol) {
            self.coupling.class_symbols.push(symbol);
        }
        // The chain is made once for all values, so its shape must not depend on any.
        match law.stages(&Values::new()) {
            Some(Stages { count, rate, repair })
                if let (Some(stages), true) = (count.as_integer(), repair.is_zero()) =>
            {
                Ok(Clock { rate, stages: stages as usize })
            }
            _ => Err(Error::input(format!(
                "`{name}` follows {law}, but {NEEDS} an exponential or an Erlang life without repair"
            ))
            .advise("for spares with repair, write the chain itself under [chain]")),
        }
    }

    /// Refuses a dependency whose trigger can come back up. Outside a module it is plain logic, in which that would
    /// mend the dependents too.
    fn check_triggers(&self, graph: &GateGraph, variables: &[Variable]) -> Result<()> {
        let dependencies = graph.constraints.iter().filter(|own| matches!(own.kind, ConstraintKind::Dependency(_)));
        let triggers = Vec::from_iter(dependencies.map(|dependency| dependency.members[0]));
        let events = FxHashSet::from_iter(graph.components_below(&triggers));
        let values = self.defaults.overridden(&self.options.values)?;
        for variable in variables.iter().filter(|own| own.component.is_some_and(|event| events.contains(&event))) {
            if let Source::Input(input) = variable.source
                && let Input::Symbol(symbol, law) = &self.inputs[input]
                && !values.has(symbol)
                && law.is_repaired(&values)
            {
                return Err(Error::input(format!(
                    "`{}` is repaired and triggers other failures, but nothing says how those are repaired",
                    variable.name
                ))
                .advise("if its dependents are down only while it is, write `or` of it and each of them"));
            }
        }
        Ok(())
    }

    /// `gates` has the names of those that the module stands for.
    fn module(&mut self, scope: &mut Scope, module: &Module, gates: String) -> Result<Variable> {
        if self.has_coverage {
            return Err(Error::input("a coverage factor does not reach inside spares and dynamic gates")
                .advise("the `switch` of a spare is the chance that its takeover succeeds"));
        }
        let model = scope.model;
        let wanted = match (&model.tree, gates.is_empty()) {
            (_, false) => gates,
            (Some(_), _) => "module".to_owned(),
            (None, _) => "standby".to_owned(),
        };
        let is_free = |name: &str| {
            model.components.iter().all(|component| component.name != name)
                && self.coupling.modules.iter().all(|other| other.name != name)
        };
        let name = unique(&wanted, is_free);
        let clocks: Vec<Clock> = module.components().map(|component| self.clock(scope, component)).try_collect()?;
        let components = Vec::from_iter(module.components().map(|component| scope.name(component).clone()));
        self.coupling.clocks.extend(components.iter().cloned().zip(clocks.iter().cloned()));
        let mut found = DynamicModule { name: name.clone(), components, states: 0, opaque_symbols: Vec::new() };
        let input = if self.options.dynamic_modules == DynamicModules::Opaque {
            found.opaque_symbols = clocks.iter().flat_map(|clock| clock.rate.symbols()).collect();
            // A law counts only while its symbol has no value, so one with that symbol for its rate gives no number.
            let symbol = self.module_symbol(scope, &name);
            Input::Symbol(symbol.clone(), default_law(&symbol, DefaultRepair::Never))
        } else {
            let place = || format!("the dynamic module of {}", shorten(&found.components.join(", ")));
            let chain = self.explore(module, clocks).map_err(|error| error.within(place()))?;
            found.states = chain.states.len();
            self.chain_input(scope, &name, chain)
        };
        self.coupling.modules.push(found);
        Ok(Variable { name, source: self.input(input)?, component: None })
    }

    fn explore(&mut self, module: &Module, clocks: Vec<Clock>) -> Result<Chain> {
        let Explored { chain, open_order } = explore::chain(module, clocks, self.options.order, &self.options.limits)?;
        if let Some(what) = open_order {
            if self.options.dynamic_modules != DynamicModules::Probed {
                return Err(Error::input(format!("the order of {what} changes the answer"))
                    .advise(advice!["choose the worst or the best with ", Setting::DependentOrder]));
            }
            self.coupling.order_matters = true;
        }
        Ok(chain)
    }

    /// Modules with one chain are a class.
    fn chain_input(&mut self, scope: &mut Scope, name: &str, chain: Chain) -> Input {
        let is_tree = scope.model.tree.is_some();
        for (other, input) in &self.chains {
            let is_event = matches!(input, Input::Symbol(symbol, _) if self.symbols[symbol]);
            if **other == chain && is_event == is_tree {
                return input.clone();
            }
        }
        let chain = Arc::new(chain);
        let input = Input::Symbol(self.module_symbol(scope, name), Law(Rule::Chain(chain.clone())));
        self.chains.push((chain, input.clone()));
        input
    }

    fn module_symbol(&mut self, scope: &mut Scope, name: &str) -> String {
        let plain = symbol_part(name);
        self.fresh_symbol(scope, &if is_symbol(&plain) { plain } else { format!("module_{plain}") })
    }
}
