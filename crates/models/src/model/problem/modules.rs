//! The structure of a gate graph. Each dynamic module becomes one component, whose law is found later.

use std::sync::Arc;

use super::builder::{Builder, Scope};
use super::coupling::{DynamicModule, Inside};
use super::structure::{Cause, Input, Logic, Structure, Variable};
use super::victims::Victims;
use crate::algebra::symbolic::name::{is_symbol, symbol_part, unique};
use crate::error::{Error, Result, bail};
use crate::model::gates::split::{Leaf, Module};
use crate::model::gates::{ConstraintKind, Gate, GateGraph};
use crate::model::law::Rule;
use crate::model::{Law, Life};

impl Builder<'_> {
    /// The scope's model must be a block diagram or a fault tree.
    pub(super) fn gate_structure(&mut self, scope: &mut Scope, victims: &Victims) -> Result<Structure> {
        let model = scope.model;
        let graph = model.gate_graph().expect("the model has gates");
        self.is_coherent &= graph.is_coherent();
        let count = model.components.len();
        let lowered =
            graph.lower_with_state(graph.system(), count, victims, &self.dependents_with_state(scope, graph)?)?;
        self.coupling.note_fractions(graph.shares());
        let (mut variables, mut places) = (Vec::new(), vec![None; count + victims.len()]);
        let mut is_in_a_module = vec![false; places.len()];
        for leaf in lowered.leaves {
            variables.push(match leaf {
                Leaf::Component(component) => {
                    places[component] = Some(variables.len());
                    self.variable(scope, component)?
                }
                Leaf::Module { module, names } => {
                    for component in module.components() {
                        is_in_a_module[component] = true;
                    }
                    self.module(scope, module, names.join("+"))?
                }
            });
        }
        // What the system does not use still keeps its crew busy.
        for component in 0..count {
            if places[component].is_none() && !is_in_a_module[component] && scope.class(component).crew.is_some() {
                variables.push(self.variable(scope, component)?);
            }
        }
        let mut causes = Vec::new();
        for (victims, place) in victims.iter().zip(&places[count..]) {
            let victims = victims.iter().filter_map(|&victim| places[victim]).collect();
            causes.extend(place.map(|variable| Cause { variable, victims }));
        }
        Ok(Structure { variables, logic: Logic::Blocks(lowered.blocks), causes })
    }

    /// The dependents that are not simply down while they or their trigger are. That is so if the trigger can come up
    /// again, since they then need a repair of their own, and if they have a crew, which need not see to them meanwhile.
    fn dependents_with_state(&self, scope: &Scope, graph: &GateGraph) -> Result<Vec<usize>> {
        let mut found = Vec::new();
        let dependencies = graph.constraints.iter().filter(|own| matches!(own.kind, ConstraintKind::Dependency(_)));
        for dependency in dependencies {
            let mut is_repaired = false;
            for trigger in graph.components_below(&dependency.members[..1]) {
                is_repaired |= match self.class_input(scope, trigger, self.options.default_repair)? {
                    Input::Symbol(symbol, _) if self.defaults.has(&symbol) || self.options.values.has(&symbol) => false,
                    Input::Symbol(_, law) => law.is_repairable() || law.is_repaired(&self.defaults),
                    Input::Fixed(_) => false,
                };
            }
            let has_crew = |component: usize| self.options.crews.is_some() || scope.class(component).crew.is_some();
            let dependents = dependency.members[1..].iter().filter_map(|&node| graph.nodes[node].component());
            found.extend(dependents.filter(|&component| is_repaired || has_crew(component)));
        }
        Ok(found)
    }

    fn member_of_module(&mut self, scope: &mut Scope, component: usize) -> Result<Variable> {
        // An event that only a dependency can fail stays so under a law for all classes.
        if component < scope.model.components.len()
            && let class = scope.class(component)
            && matches!(&class.life, Life::Law(law) if *law == Law::never())
            && self.asked_law(&class.symbol).is_none()
        {
            let source = self.input(Input::Symbol(class.symbol.clone(), Law::never()))?;
            return Ok(Variable {
                name: scope.name(component).clone(),
                source,
                component: Some(component),
                crew: None,
            });
        }
        self.variable(scope, component)
    }

    /// `gates` has the names of those that the module stands for.
    fn module(&mut self, scope: &mut Scope, module: Module, gates: String) -> Result<Variable> {
        if self.has_coverage {
            return Err(Error::input("a coverage factor does not reach inside spares and dynamic gates")
                .advise("the `switch` of a spare is the chance that its takeover succeeds"));
        }
        if module.nodes.iter().any(|node| matches!(node.gate, Gate::Not | Gate::Xor)) {
            bail!("negation has no meaning among spares and dynamic gates, since it would let a failure mend them");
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
        let mut members = Vec::new();
        for component in module.components() {
            members.push(self.member_of_module(scope, component)?);
        }
        let plain = symbol_part(&name);
        let symbol = self.fresh_symbol(scope, &if is_symbol(&plain) { plain } else { format!("module_{plain}") });
        self.coupling.modules.push(DynamicModule {
            name: name.clone(),
            symbol: symbol.clone(),
            components: members.iter().map(|member| member.name.clone()).collect(),
            states: 0,
            inside: Some(Arc::new(Inside { module, members })),
        });
        let source = self.input(Input::Symbol(symbol, Law(Rule::Module { is_repaired: false })))?;
        Ok(Variable { name, source, component: None, crew: None })
    }
}
