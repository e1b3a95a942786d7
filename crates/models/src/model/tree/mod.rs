//! Fault trees as they are read, and their translation into gate logic.
//!
//! A tree says when the system is down and a block when it is up, so a tree's `or` is a series group and
//! its `and` a parallel one. Each basic event is a component and a class of its own, whose symbol stands
//! for its *failure* probability.

mod exclusive;
mod formula;

pub use exclusive::WithExclusiveOrs;
pub use formula::{Connective, Formula};
use formula::{Failures, NEVER};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::dynamic::{Constraint, Dynamics, Gate};
use super::law::TIME;
use super::{Block, Blocks, Diagram, Law, Life, Model};
use crate::advice::{Notes, Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, natural, symbol_part, unique};
use crate::algebra::symbolic::parse::spell_greek;
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};

/// What a model that is a fault tree has beside its logic.
#[derive(Clone, Debug)]
pub struct Tree {
    pub top: String,
    /// The names of gates, by their blocks.
    pub gates: FxHashMap<usize, String>,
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
    Constraint(Constraint, Vec<Formula>),
}

impl Definition {
    fn has_no_output(&self) -> bool {
        matches!(self, Self::Constraint(constraint, _) if *constraint != Constraint::Sequence)
    }

    fn elements(&self) -> Vec<usize> {
        let mut found = Vec::new();
        match self {
            Self::Gate(formula) | Self::Derived(formula) => formula.elements(&mut found),
            Self::Constraint(_, members) => members.iter().for_each(|member| member.elements(&mut found)),
            _ => {}
        }
        found
    }
}

/// A tree's gates and events, by name.
#[derive(Default)]
pub(crate) struct TreeDraft {
    pub elements: IndexMap<String, Definition, FxBuildHasher>,
    /// The dormancy that basic events state for themselves, by their places.
    pub dormancy: Vec<(usize, Expr)>,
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
fn note_ties(blocks: &Blocks, dynamics: &Dynamics, notes: &mut Notes) {
    let has_priority = dynamics.gates.values().any(|gate| !matches!(gate, Gate::Spare { .. }));
    if has_priority && blocks.shares_parts() {
        notes.assume("inputs of `pand` and `por` that fail at one instant count as in order");
    }
    let mut dependencies = dynamics.constraints.iter().filter_map(|(constraint, members)| match constraint {
        Constraint::Dependency(probability) => Some((probability, members.len() - 1)),
        _ => None,
    });
    if has_priority && dependencies.clone().next().is_some() {
        notes.assume("a dependent event fails just after its trigger, and not with it");
    }
    if dependencies.any(|(probability, events)| events > 1 && !probability.is_zero() && !probability.is_one()) {
        notes.assume("each dependent of a `pdep` fails by a draw of its own");
    }
}

impl TreeDraft {
    fn name(&self, element: usize) -> &str {
        self.elements.get_index(element).map_or("", |(name, _)| name)
    }

    /// The logic of all elements, and each one's block. Its components are the elements' places. The blocks are built
    /// from each of the `starts` in turn.
    fn logic(
        &self,
        inputs: &[Vec<usize>],
        starts: impl Iterator<Item = usize>,
        place: Place,
    ) -> Result<(Failures, Vec<Option<usize>>)> {
        let mut failures = Failures::new();
        let (mut built, mut is_open) = (vec![None; inputs.len()], vec![false; inputs.len()]);
        // A chain of gates may be longer than the stack allows, so the way down is kept here.
        for start in starts {
            let mut way = Vec::from_iter(built[start].is_none().then_some((start, 0)));
            while let Some((element, next)) = way.pop() {
                is_open[element] = true;
                let Some(&input) = inputs[element].get(next) else {
                    built[element] = Some(match &self.elements[element] {
                        Definition::Gate(formula) | Definition::Derived(formula) => failures.of(formula, &built),
                        Definition::Constraint(constraint, members) => {
                            failures.constrain(constraint, members, &built).map_err(|error| place(element, error))?
                        }
                        _ => failures.blocks.component(element),
                    });
                    continue;
                };
                if self.elements[input].has_no_output() {
                    let fault = format!(
                        "`{}` ties events together and never fails, so it cannot be an input",
                        self.name(input)
                    );
                    return Err(place(element, Error::input(fault)));
                }
                way.push((element, next + 1));
                if built[input].is_none() && is_open[input] {
                    let cycle = way.iter().map(|step| step.0).skip_while(|&step| step != input).chain([input]);
                    let cycle = shorten(&cycle.map(|step| self.name(step)).join(" → "));
                    return Err(place(element, Error::input(format!("the gates form a cycle: {cycle}"))));
                }
                way.extend(built[input].is_none().then_some((input, 0)));
            }
        }
        failures
            .dynamics
            .dormancy
            .extend(self.dormancy.iter().filter_map(|(event, share)| Some((built[*event]?, share.clone()))));
        Ok((failures, built))
    }

    /// The gate that is asked for, or else the only one that is no input of another.
    fn top(&self, asked: Option<&str>, inputs: &[Vec<usize>]) -> Result<usize> {
        let gates = || (0..inputs.len()).filter(|&element| matches!(self.elements[element], Definition::Gate(_)));
        if let Some(name) = asked {
            return self
                .elements
                .get_index_of(name)
                .filter(|&element| !self.elements[element].has_no_output())
                .ok_or_else(|| Error::unknown("gate", name, gates().map(|gate| self.name(gate))));
        }
        let used: FxHashSet<usize> = inputs.iter().flatten().copied().collect();
        match gates().filter(|gate| !used.contains(gate)).collect::<Vec<_>>()[..] {
            [] => bail!("the file has no gate, and so no fault tree"),
            [only] => Ok(only),
            ref tops => {
                let names = shorten(&tops.iter().map(|&top| self.name(top)).join(", "));
                Err(Error::input(format!("the file has {} top gates: {names}", tops.len()))
                    .advise(advice!["name one with ", Setting::Event]))
            }
        }
    }

    /// `model` brings its name and its parameters.
    pub(crate) fn finish(self, mut model: Model, top: Option<&str>, place: Place) -> Result<Model> {
        let inputs: Vec<Vec<usize>> = self.elements.values().map(Definition::elements).collect();
        // A cycle can hide the top gate, and is then the fault to report.
        let top = self.top(top, &inputs);
        // From the top and then by name, so that the order of a file's lines leaves no trace in the blocks.
        let by_name = (0..inputs.len()).sorted_by(|&a, &b| natural(self.name(a), self.name(b)));
        let starts = top.iter().copied().chain(by_name.clone());
        let (Failures { blocks: all, dynamics }, built) = self.logic(&inputs, starts, place)?;
        let top = top?;
        let roots = Vec::from_iter([built[top].unwrap_or(NEVER)].into_iter().chain(dynamics.roots()));
        let mut events = all.components_of(&roots);
        events.sort_by(|&a, &b| natural(self.name(a), self.name(b)));
        // Only now that all are known can it show that definitions double at each step.
        for (name, value) in model.parameters.definitions().iter() {
            model.parameters.set(name, value.clone())?;
        }
        let mut taken: FxHashSet<String> = model.parameters.names().collect();
        for &event in &events {
            match &self.elements[event] {
                // `q = { failure_probability = "q" }` only says what holds anyway.
                Definition::Probability(chance) if chance.as_symbol() == Some(self.name(event)) => {}
                Definition::Probability(chance) => taken.extend(chance.symbols()),
                Definition::Law(law) => taken.extend(law.symbols()),
                _ => {}
            }
        }
        let mut numbers = vec![0; inputs.len()];
        for &event in &events {
            let symbol = symbol_for(self.name(event), &mut taken);
            let life = self.life(event, &symbol, &mut model).map_err(|error| place(event, error))?;
            let class = model.add_class(&symbol, life);
            numbers[event] = model.add_component(self.name(event).to_owned(), class, None);
        }
        let (blocks, places) = all.below(&roots, |event| numbers[event]);
        let mut gates = FxHashMap::default();
        for (element, block) in by_name.filter_map(|element| Some((element, places[built[element]?]?))) {
            if !matches!(blocks.0[block], Block::Component(_)) {
                gates.entry(block).or_insert_with(|| self.name(element).to_owned());
            }
        }
        let tree = Some(Tree { top: self.name(top).to_owned(), gates, has_deviates: false, states_repair: false });
        let is_sequence =
            |&element: &usize| matches!(self.elements[element], Definition::Constraint(Constraint::Sequence, _));
        if inputs.iter().flatten().chain([&top]).any(is_sequence) {
            model.notes.assume("a `seq` that is an input or the top fails once all its inputs have, as in DFTCalc");
        }
        let dynamics = dynamics.moved(&places);
        note_ties(&blocks, &dynamics, &mut model.notes);
        Ok(Model { diagram: Diagram::Blocks(blocks), tree, dynamics, ..model })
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
                    let value = value.as_number().cloned().map_or_else(|| model.parameters.rational(&value), Ok)?;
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
