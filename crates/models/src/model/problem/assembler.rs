//! Puts the components of a structure together as the parts of one transition system.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Problem;
use super::coupling::Inside;
use super::structure::{Input, Logic, Source, Structure, Variable};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::model::assembly::{Assembly, Behaviour, Part};
use crate::model::chain::AfterFailure;
use crate::model::crew::{Assignment, Crew};
use crate::model::gates::split::Dependency;
use crate::model::gates::{Constraint, Gate, Node, moved};
use crate::model::law::{Rule, TIME};
use crate::model::{Block, Law, Options};

/// The parts of a structure. Its logic stays outside, and the outputs are its [leaves](Structure::leaves).
pub struct Assembled {
    pub assembly: Assembly,
    /// The nodes of each variable.
    pub variables: Vec<Range<usize>>,
}

/// Where some variables stand.
#[derive(Clone)]
struct Place<'p> {
    /// What their names start with. Each copy of an inner model has crews of its own, which go by that too.
    prefix: String,
    inputs: &'p [Input],
    /// Whether they lie in a module, whose gates must see the logic of an inner model.
    is_in_a_module: bool,
}

struct Assembler<'p> {
    problem: &'p Problem,
    values: &'p Values,
    /// The crew of all that names none.
    common_crew: Option<Arc<Assignment>>,
    after: AfterFailure,
    repairs_each_member: bool,
    assembly: Assembly,
    /// The behaviour of each input that has been met.
    behaviours: FxHashMap<*const Input, usize>,
}

impl Problem {
    /// The parts of a structure over this problem's inputs. `values` are the [shaping](Self::shaping_values) ones.
    pub fn assemble(&self, structure: &Structure, options: &Options, values: &Values) -> Result<Assembled> {
        let count =
            structure.members(self.inputs.len()).iter().fold(0u64, |sum, &count| sum.saturating_add(count as u64));
        limits::check_size(Some(count), "components")?;
        let mut assembler = Assembler {
            problem: self,
            values,
            common_crew: options.crews.map(|size| Arc::new(Assignment { crew: Crew::new("", size), priority: 0 })),
            after: if self.is_repaired(values) { AfterFailure::GoesOn } else { AfterFailure::Stops },
            repairs_each_member: self.repairs_each_member(values),
            assembly: Assembly::default(),
            behaviours: FxHashMap::default(),
        };
        let place = Place { prefix: String::new(), inputs: &self.inputs, is_in_a_module: false };
        let variables = assembler.structure(structure, &place)?.into_iter().map(|added| added.nodes).collect();
        Ok(Assembled { assembly: assembler.assembly, variables })
    }
}

/// The nodes that were added for a variable.
struct Added {
    nodes: Range<usize>,
    /// The one that is up while the variable is. An inner model outside all modules has none.
    top: Option<usize>,
}

impl Assembler<'_> {
    fn add(&mut self, gate: Gate, inputs: Vec<usize>) -> usize {
        self.assembly.nodes.push(Node { gate, inputs, name: None });
        self.assembly.nodes.len() - 1
    }

    fn structure(&mut self, structure: &Structure, place: &Place) -> Result<Vec<Added>> {
        let mut added = Vec::new();
        for variable in &structure.variables {
            let first = self.assembly.nodes.len();
            let top = self.variable(variable, None, place)?;
            self.assembly.outputs.extend(top.filter(|_| !place.is_in_a_module));
            added.push(Added { nodes: first..self.assembly.nodes.len(), top });
        }
        // The logic has a cause as one more component, which is all that it takes unless the members are repaired.
        for cause in structure.causes.iter().filter(|_| self.repairs_each_member) {
            let Some(trigger) = added[cause.variable].top else { continue };
            if !self.assembly.behaviour_at(trigger).is_some_and(Behaviour::is_repaired) {
                continue;
            }
            for event in cause.victims.iter().filter_map(|&victim| added[victim].top) {
                let probability = Expr::int(1);
                self.assembly.dependencies.push(Dependency { trigger, event, probability, is_simultaneous: true });
            }
        }
        Ok(added)
    }

    /// Returns its top node, if it has one.
    fn variable(&mut self, variable: &Variable, dormancy: Option<&Expr>, place: &Place) -> Result<Option<usize>> {
        let name = format!("{}{}", place.prefix, variable.name);
        let input = match &variable.source {
            Source::Input(input) => &place.inputs[*input],
            Source::Subsystem(inner) => {
                let added = self.structure(inner, &Place { prefix: format!("{name}."), ..place.clone() })?;
                return place.is_in_a_module.then(|| self.logic(&inner.logic, &added, &name)).transpose();
            }
        };
        if let Input::Symbol(symbol, Law(Rule::Module { .. } | Rule::Spares(_))) = input
            && !self.values.has(symbol)
            && let Some(inside) = self.problem.coupling.module(symbol).and_then(|module| module.inside.as_ref())
        {
            let inputs = &self.problem.coupling.member_inputs;
            return self
                .module(inside, &Place { inputs, is_in_a_module: true, prefix: place.prefix.clone() })
                .map(Some);
        }
        let behaviour = self.behaviour(input, place)?;
        let crew = match &variable.crew {
            Some(own) if place.prefix.is_empty() => Some(own.clone()),
            Some(own) => {
                let crew = Crew { name: format!("{}{}", place.prefix, own.crew.name), ..own.crew };
                Some(Arc::new(Assignment { crew, priority: own.priority }))
            }
            // A common cause is no job for a crew.
            None => self.common_crew.clone().filter(|_| variable.component.is_some()),
        };
        self.assembly.parts.push(Part { name, behaviour, crew });
        let gate = Gate::Component { index: self.assembly.parts.len() - 1, dormancy: dormancy.cloned() };
        Ok(Some(self.add(gate, Vec::new())))
    }

    fn behaviour(&mut self, input: &Input, place: &Place) -> Result<usize> {
        if let Some(&known) = self.behaviours.get(&std::ptr::from_ref(input)) {
            return Ok(known);
        }
        let behaviour = match input {
            Input::Fixed(up) => Behaviour::Fixed(Expr::from(up.clone()).complement()),
            Input::Symbol(symbol, _) if self.values.has(symbol) => {
                if self.values.apply(&Expr::symbol(symbol)).mentions(TIME) {
                    bail!("`{symbol}` is an expression in the time, which does not say when its component fails");
                }
                Behaviour::Fixed(self.problem.as_up(symbol, Expr::symbol(symbol)).complement())
            }
            Input::Symbol(_, Law(Rule::Chain(chain))) => Behaviour::Chain(Arc::new(chain.seen(self.after))),
            // The chain of a module may be made before any value is known.
            Input::Symbol(_, law) if place.is_in_a_module => Behaviour::of_law(law, &Values::new()),
            Input::Symbol(_, law) => Behaviour::of_law(law, self.values),
        };
        // Events of one rate can be twins in a module, though each is a class of its own.
        let known = &mut self.assembly.behaviours;
        let like = place.is_in_a_module.then(|| known.iter().position(|other| *other == behaviour)).flatten();
        let index = like.unwrap_or_else(|| {
            known.push(behaviour);
            known.len() - 1
        });
        Ok(*self.behaviours.entry(std::ptr::from_ref(input)).or_insert(index))
    }

    /// Returns its top node.
    fn module(&mut self, Inside { module, members }: &Inside, place: &Place) -> Result<usize> {
        let (mut nodes, mut members) = (Vec::new(), members.iter());
        for node in &module.nodes {
            let member = match &node.gate {
                Gate::Component { dormancy, .. } if let Some(member) = members.next() => {
                    self.variable(member, dormancy.as_ref(), place)?
                }
                _ => None,
            };
            nodes.push(member.unwrap_or_else(|| self.add(node.gate.clone(), moved(&node.inputs, &nodes))));
        }
        for dependency in &module.dependencies {
            let (trigger, event) = (nodes[dependency.trigger], nodes[dependency.event]);
            self.assembly.dependencies.push(Dependency { trigger, event, ..dependency.clone() });
        }
        for Constraint { kind, members } in &module.restrictions {
            self.assembly.restrictions.push(Constraint { kind: kind.clone(), members: moved(members, &nodes) });
        }
        Ok(nodes[module.top])
    }

    /// Adds the gates of the inner model `name`, and returns the top one.
    fn logic(&mut self, logic: &Logic, variables: &[Added], name: &str) -> Result<usize> {
        let refuse = |what: &str| Error::input(format!("`{name}` {what}, so it cannot be a spare"));
        let Logic::Blocks(blocks) = logic else {
            return Err(refuse("is a network").advise("write it as blocks, or by its minimal `paths`"));
        };
        let mut nodes = Vec::new();
        for block in &blocks.0 {
            nodes.push(match block {
                Block::Component(variable) => variables[*variable].top.expect("it lies in a module"),
                Block::Group { need, parts } => self.add(Gate::AtLeast(*need), moved(parts, &nodes)),
                Block::Not(_) => return Err(refuse("has negation")),
            });
        }
        nodes.pop().ok_or_else(|| refuse("is empty"))
    }
}
