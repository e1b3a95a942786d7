//! Fault trees as they are read, with their gates and events by name, and their translation into a gate graph.
//!
//! Each basic event is a component and a class of its own, whose symbol stands for its *failure* probability.

mod formula;

use formula::Failures;
pub(crate) use formula::{Connective, Formula};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::crew::Assignment;
use super::gates::{COLD_BY_DEFAULT, ConstraintKind, Gate, GateGraph, Standby};
use super::law::TIME;
use super::{Diagram, Law, Life, Model};
use crate::advice::{Notes, Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, natural, symbol_part, unique};
use crate::algebra::symbolic::parse::spell_greek;
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};

/// What a model that is a fault tree has beside its gates.
#[derive(Clone, Debug)]
pub struct Tree {
    pub top: String,
    /// Whether the probability of an event is uncertain, and stands at the mean of its random deviates. A result is then
    /// a point value.
    pub has_deviates: bool,
    /// Whether some probability is an expression in the time that is an unavailability.
    pub states_repair: bool,
}

#[derive(Default)]
pub(crate) enum Definition {
    /// A basic event of which nothing is said.
    #[default]
    Unstated,
    /// A basic event with its failure probability, which may depend on the time.
    Probability(Expr),
    Law(Law),
    Gate(Formula),
    /// A house event or a member of a common-cause group. It is no gate of the user's, so never the top.
    Derived(Formula),
    /// A dependency or a restriction. Only a sequence can fail, and so be the input of a gate.
    Constraint(ConstraintKind, Vec<Formula>),
}

impl Definition {
    fn has_no_output(&self) -> bool {
        matches!(self, Self::Constraint(kind, _) if *kind != ConstraintKind::Sequence)
    }

    fn inputs(&self) -> Vec<usize> {
        let formulas = match self {
            Self::Gate(formula) | Self::Derived(formula) => std::slice::from_ref(formula),
            Self::Constraint(_, members) => members,
            _ => &[],
        };
        let mut found = Vec::new();
        for formula in formulas {
            formula.list_elements(&mut found);
        }
        found
    }
}

/// A tree's gates and events, by name.
#[derive(Default)]
pub(crate) struct TreeDraft {
    pub elements: IndexMap<String, Definition, FxBuildHasher>,
    /// The dormancy that basic events state for themselves, by their places.
    pub dormancy: FxHashMap<usize, Expr>,
    /// The crews of basic events, by their places.
    pub crews: FxHashMap<usize, Assignment>,
    /// Whether some spare is cold only because neither it nor its gate states a dormancy.
    has_default_dormancy: bool,
}

/// Puts an error at the place where an element is defined.
pub(crate) type Place<'a> = &'a dyn Fn(usize, Error) -> Error;

/// A symbol for a name. It is the name itself where that can be one, and is not yet `taken`.
pub(crate) fn symbol_for(name: &str, taken: &mut FxHashSet<String>) -> String {
    let plain = symbol_part(name.trim_end_matches(']'));
    let wanted = spell_greek(&if is_symbol(&plain) { plain } else { format!("q_{plain}") });
    unique(&wanted, |symbol| symbol != TIME && taken.insert(symbol.to_owned()))
}

/// States the meanings that tools differ on, where the tree lets them matter.
fn note_ties(graph: &GateGraph, notes: &mut Notes) {
    let has_priority = graph.nodes.iter().any(|node| matches!(node.gate, Gate::PriorityAnd | Gate::PriorityOr));
    let (mut has_dependency, mut has_several_draws) = (false, false);
    for constraint in &graph.constraints {
        if let ConstraintKind::Dependency(probability) = &constraint.kind {
            has_dependency = true;
            has_several_draws |= constraint.members.len() > 2 && !probability.is_zero() && !probability.is_one();
        }
    }
    if has_priority && graph.uses().into_iter().any(|uses| uses > 1) {
        notes.assume("inputs of `pand` and `por` that fail at one instant count as in order");
    }
    if has_priority && has_dependency {
        notes.assume("a dependent event fails just after its trigger, and not with it");
    }
    if has_several_draws {
        notes.assume("each dependent of a `pdep` fails by a draw of its own");
    }
}

impl TreeDraft {
    pub(crate) fn name(&self, element: usize) -> &str {
        self.elements.get_index(element).map_or("", |(name, _)| name)
    }

    /// The names of these elements, for a message.
    fn names(&self, elements: &[usize], separator: &str) -> String {
        shorten(&Vec::from_iter(elements.iter().map(|&element| self.name(element))).join(separator))
    }

    fn sort_by_name(&self, elements: &mut [usize]) {
        elements.sort_by(|&a, &b| natural(self.name(a), self.name(b)));
    }

    /// A spare gate. The events must have been given their dormancies by now.
    pub(crate) fn spare(&mut self, settings: Standby, inputs: Vec<Formula>) -> Result<Formula> {
        let states_dormancy =
            |spare: &Formula| matches!(spare, Formula::Element(event) if self.dormancy.contains_key(event));
        self.has_default_dormancy |=
            settings.dormancy.is_none() && !inputs.iter().skip(settings.on_duty()).all(states_dormancy);
        if inputs.is_empty() {
            bail!("a gate needs an input");
        }
        Formula::gate(Connective::Dynamic(settings.gate(inputs.len())?), inputs)
    }

    /// Builds an element, after all that it uses. A component's number is its element's place.
    fn build(&self, start: usize, inputs: &[Vec<usize>], built: &mut Failures, place: Place) -> Result<()> {
        if built.node_of[start].is_some() {
            return Ok(());
        }
        // A chain of gates may be longer than the stack allows, so the way down is kept here. Each element on it has
        // the number of its inputs that have been visited.
        let mut way = IndexMap::<usize, usize, FxBuildHasher>::default();
        way.insert(start, 0);
        while let Some((&element, visited)) = way.last_mut() {
            let Some(&input) = inputs[element].get(*visited) else {
                built.node_of[element] = Some(self.add_node(element, built).map_err(|error| place(element, error))?);
                way.pop();
                continue;
            };
            *visited += 1;
            if self.elements[input].has_no_output() {
                let fault =
                    format!("`{}` ties events together and never fails, so it cannot be an input", self.name(input));
                return Err(place(element, Error::input(fault)));
            }
            if built.node_of[input].is_some() {
                continue;
            }
            if let Some(first) = way.get_index_of(&input) {
                let mut cycle = Vec::from_iter(way[first..].keys().copied());
                cycle.push(input);
                let fault = format!("the gates form a cycle: {}", self.names(&cycle, " → "));
                return Err(place(element, Error::input(fault)));
            }
            way.insert(input, 0);
        }
        Ok(())
    }

    fn add_node(&self, element: usize, built: &mut Failures) -> Result<usize> {
        match &self.elements[element] {
            Definition::Gate(formula) | Definition::Derived(formula) => Ok(built.add(formula)),
            Definition::Constraint(kind, members) => built.add_constraint(kind, members),
            Definition::Unstated | Definition::Probability(_) | Definition::Law(_) => {
                let dormancy = self.dormancy.get(&element).cloned();
                Ok(built.graph.add(Gate::Component { index: element, dormancy }, Vec::new()))
            }
        }
    }

    /// The gate that is asked for, or else the only one that is no input of another.
    fn top(&self, asked: Option<&str>, inputs: &[Vec<usize>]) -> Result<usize> {
        let mut gates = Vec::from_iter(0..inputs.len());
        gates.retain(|&element| matches!(self.elements[element], Definition::Gate(_)));
        if let Some(name) = asked {
            return match self.elements.get_index_of(name) {
                Some(top) if !self.elements[top].has_no_output() => Ok(top),
                _ => Err(Error::unknown("gate", name, gates.iter().map(|&gate| self.name(gate)))),
            };
        }
        let mut is_input = vec![false; inputs.len()];
        for &input in inputs.iter().flatten() {
            is_input[input] = true;
        }
        gates.retain(|&gate| !is_input[gate]);
        match gates[..] {
            [] => bail!("the file has no gate, and so no fault tree"),
            [only] => Ok(only),
            _ => Err(Error::input(format!("the file has {} top gates: {}", gates.len(), self.names(&gates, ", ")))
                .advise(advice!["name one with ", Setting::Event])),
        }
    }

    /// The graph of all elements, whose root is the top if that is known.
    fn graph(&self, top: Option<usize>, inputs: &[Vec<usize>], place: Place) -> Result<GateGraph> {
        // From the top and then by name, so that the order of a file's lines leaves no trace in the graph.
        let mut by_name = Vec::from_iter(0..inputs.len());
        self.sort_by_name(&mut by_name);
        let mut built = Failures::new(inputs.len());
        if let Some(top) = top {
            self.build(top, inputs, &mut built, place)?;
            built.graph.roots.extend(built.node_of[top]);
        }
        for &element in &by_name {
            self.build(element, inputs, &mut built, place)?;
        }
        for element in by_name {
            let Some(node) = built.node_of[element] else { continue };
            let node = &mut built.graph.nodes[node];
            if node.component().is_none() && node.name.is_none() {
                node.name = Some(self.name(element).to_owned());
            }
        }
        Ok(built.graph)
    }

    /// `model` brings its name and its parameters.
    pub(crate) fn finish(self, mut model: Model, top: Option<&str>, place: Place) -> Result<Model> {
        let inputs: Vec<Vec<usize>> = self.elements.values().map(Definition::inputs).collect();
        // A cycle can hide the top gate, and is then the fault to report.
        let top = self.top(top, &inputs);
        let whole = self.graph(top.as_ref().ok().copied(), &inputs, place)?;
        let top = top?;
        // Only now that all are known can it show that definitions double at each step.
        for (name, value) in model.parameters.definitions().iter() {
            model.parameters.set(name, value.clone())?;
        }
        let beside = whole.side_influences();
        let mut events = whole.components_below(&[&whole.roots[..], &beside].concat());
        // An event that is not under the top still keeps its crew busy.
        let busy = FxHashSet::from_iter(events.iter().filter_map(|event| Some(&self.crews.get(event)?.crew)));
        let mates = self.crews.iter().filter(|(event, own)| busy.contains(&own.crew) && !events.contains(event));
        events.extend(Vec::from_iter(mates.map(|(&event, _)| event)));
        self.sort_by_name(&mut events);
        let numbers = self.add_components(&events, &mut model, place)?;
        let graph = whole.pruned(&beside, &numbers);

        let is_sequence =
            |&element: &usize| matches!(self.elements[element], Definition::Constraint(ConstraintKind::Sequence, _));
        if is_sequence(&top) || inputs.iter().flatten().any(is_sequence) {
            model.notes.assume("a `seq` that is an input or the top fails once all its inputs have, as in DFTCalc");
        }
        note_ties(&graph, &mut model.notes);
        if self.has_default_dormancy {
            model.notes.assume(COLD_BY_DEFAULT);
        }
        let tree = Tree { top: self.name(top).to_owned(), has_deviates: false, states_repair: false };
        Ok(Model { diagram: Diagram::Blocks(graph), tree: Some(tree), ..model })
    }

    /// Gives each of these events a class and a component, and returns the components by the events' places.
    fn add_components(&self, events: &[usize], model: &mut Model, place: Place) -> Result<Vec<usize>> {
        let mut taken: FxHashSet<String> = model.parameters.names().collect();
        for &event in events {
            match &self.elements[event] {
                // `q = { failure_probability = "q" }` only says what holds anyway.
                Definition::Probability(chance) if chance.as_symbol() == Some(self.name(event)) => {}
                Definition::Probability(chance) => taken.extend(chance.symbols()),
                Definition::Law(law) => taken.extend(law.symbols()),
                _ => {}
            }
        }
        let mut numbers = vec![0; self.elements.len()];
        for &event in events {
            let symbol = symbol_for(self.name(event), &mut taken);
            let life = self.life(event, &symbol, model).map_err(|error| place(event, error))?;
            let class = model.add_class(&symbol, life);
            if let Some(own) = self.crews.get(&event) {
                if matches!(self.elements[event], Definition::Probability(_)) {
                    return Err(place(event, Error::input(format!("`{symbol}` has a crew, but a fixed probability"))));
                }
                model.assign(class, own.clone()).map_err(|error| place(event, error))?;
            }
            numbers[event] = model.add_component(self.name(event).to_owned(), class, None);
        }
        Ok(numbers)
    }

    /// An event's probability becomes the default value of its symbol.
    fn life(&self, event: usize, symbol: &str, model: &mut Model) -> Result<Life> {
        match &self.elements[event] {
            Definition::Law(law) => {
                law.map(|argument| model.parameters.apply(argument))?;
                return Ok(Life::Law(law.clone()));
            }
            Definition::Probability(chance) if chance.as_symbol() != Some(symbol) => {
                let value = model.parameters.apply(chance);
                if value.symbols().is_empty() {
                    let value = value.as_rational().cloned().map_or_else(|| model.parameters.rational(&value), Ok)?;
                    number::check_probability(
                        &value,
                        format_args!("the probability of `{}`", shorten(self.name(event))),
                    )?;
                }
                model.parameters.set(symbol, chance.clone())?;
            }
            _ => {}
        }
        Ok(Life::default_for(symbol))
    }
}
