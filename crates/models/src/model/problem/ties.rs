//! Which variables of a structure have to share a Markov chain, so that the rest can stay a circuit.
//!
//! For all time, those are the ones that wait for one crew, and the members of a common cause that are repaired one by
//! one. Until the first failure, each block of the top series that holds a repair needs a chain too. The system then
//! survives just as long as all those blocks do, and they are independent.
//!
//! Each group grows to the smallest module of the logic that holds it. A network has no modules, and is taken whole.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Problem;
use super::structure::{Cause, Input, Logic, Source, Structure, Variable};
use crate::algebra::Values;
use crate::error::Result;
use crate::model::chain::AfterFailure;
use crate::model::crew::Crew;
use crate::model::gates::split::{Leaf, Module};
use crate::model::gates::{Constraint, ConstraintKind, Gate, GateGraph, moved};
use crate::model::law::Rule;
use crate::model::{Block, Blocks, Law, Options};

/// A variable of the logic that is left.
pub enum Piece {
    /// This variable of the whole.
    Alone(usize),
    /// These variables, with the logic that makes one of them.
    Tied(Structure),
}

pub struct Parted {
    pub logic: Logic,
    pub pieces: Vec<Piece>,
}

/// The ties of a problem, at its [shaping values](Problem::shaping_values).
pub struct Ties<'p> {
    problem: &'p Problem,
    values: &'p Values,
    /// The size of the crew of all that names none.
    common_crew: Option<usize>,
    repairs_each_member: bool,
}

/// How many components of a variable each named crew repairs, and how many name no crew.
#[derive(Default)]
struct Jobs<'p> {
    named: Vec<&'p Crew>,
    others: usize,
}

impl<'p> Ties<'p> {
    pub fn new(problem: &'p Problem, options: &Options, values: &'p Values) -> Self {
        let repairs_each_member = problem.repairs_each_member(values);
        Self { problem, values, common_crew: options.crews.map(usize::from), repairs_each_member }
    }

    /// Whether some variable of the problem's own structure needs a chain for all time.
    pub fn exist(&self) -> bool {
        let coupling = &self.problem.coupling;
        let has_source = self.common_crew.is_some()
            || !(coupling.crews.is_empty() && coupling.causes.is_empty() && coupling.modules.is_empty());
        has_source && !self.groups(&self.problem.structure, AfterFailure::GoesOn).is_empty()
    }

    fn law<'i>(&self, variable: &Variable, inputs: &'i [Input]) -> Option<(&'i String, &'i Law)> {
        let Source::Input(input) = variable.source else { return None };
        match &inputs[input] {
            Input::Symbol(symbol, law) if !self.values.has(symbol) => Some((symbol, law)),
            _ => None,
        }
    }

    fn add_jobs<'v>(&self, variable: &'v Variable, inputs: &[Input], jobs: &mut Jobs<'v>)
    where
        'p: 'v,
    {
        match (&variable.source, self.law(variable, inputs)) {
            // The named crews of an inner model are its own.
            (Source::Subsystem(inner), _) if self.common_crew.is_some() => {
                let mut own = Jobs::default();
                for variable in &inner.variables {
                    self.add_jobs(variable, inputs, &mut own);
                }
                jobs.others += own.others;
            }
            (_, Some((symbol, Law(Rule::Module { .. })))) => {
                let inside = self.problem.coupling.module(symbol).and_then(|module| module.inside.as_ref());
                for member in inside.iter().flat_map(|inside| &inside.members) {
                    self.add_jobs(member, &self.problem.coupling.member_inputs, jobs);
                }
            }
            (_, Some((_, law))) if law.is_repairable() && variable.component.is_some() => match &variable.crew {
                Some(own) => jobs.named.push(&own.crew),
                None => jobs.others += 1,
            },
            _ => {}
        }
    }

    /// The variables of each crew that has more jobs than it can do at once.
    fn sharing_crews(&self, structure: &Structure) -> Vec<Vec<usize>> {
        // The common crew has no name. Each variable stands there once for each of its jobs.
        let mut crews = IndexMap::<Option<&str>, (usize, Vec<usize>), FxBuildHasher>::default();
        for (index, variable) in structure.variables.iter().enumerate() {
            let mut jobs = Jobs::default();
            self.add_jobs(variable, &self.problem.inputs, &mut jobs);
            for crew in jobs.named {
                crews.entry(Some(&crew.name)).or_insert((crew.size, Vec::new())).1.push(index);
            }
            if let Some(size) = self.common_crew {
                crews.entry(None).or_insert((size, Vec::new())).1.extend(std::iter::repeat_n(index, jobs.others));
            }
        }
        let mut groups =
            Vec::from_iter(crews.into_values().filter(|(size, jobs)| jobs.len() > *size).map(|(_, jobs)| jobs));
        for group in &mut groups {
            group.dedup();
        }
        groups
    }

    /// Whether a variable needs a chain by itself. Copies of an inner model share the answer in `known`.
    fn has_state(
        &self,
        variable: &Variable,
        after: AfterFailure,
        known: &mut FxHashMap<*const Structure, bool>,
    ) -> bool {
        if let Source::Subsystem(inner) = &variable.source {
            return *known.entry(Arc::as_ptr(inner)).or_insert_with(|| !self.groups(inner, after).is_empty());
        }
        self.law(variable, &self.problem.inputs).is_some_and(|(_, law)| match &law.0 {
            Rule::Module { .. } => true,
            _ if after == AfterFailure::GoesOn => false,
            Rule::Chain(chain) => chain.recovers(),
            _ => law.is_repairable() || law.is_repaired(self.values),
        })
    }

    /// The variables that must be in one chain. Groups may overlap.
    pub fn groups(&self, structure: &Structure, after: AfterFailure) -> Vec<Vec<usize>> {
        let mut groups = self.sharing_crews(structure);
        for Cause { variable, victims } in structure.causes.iter().filter(|_| self.repairs_each_member) {
            if self
                .law(&structure.variables[*variable], &self.problem.inputs)
                .is_some_and(|(_, law)| law.is_repairable())
            {
                groups.push([&[*variable], &victims[..]].concat());
            }
        }
        let mut known = FxHashMap::default();
        let has_state = Vec::from_iter(structure.variables.iter().map(|own| self.has_state(own, after, &mut known)));
        match (&structure.logic, after) {
            (_, AfterFailure::GoesOn) => {
                groups.extend((0..has_state.len()).filter(|&own| has_state[own]).map(|own| vec![own]))
            }
            (Logic::Network(_), _) if has_state.contains(&true) => groups.push((0..has_state.len()).collect()),
            (Logic::Network(_), _) => {}
            (Logic::Blocks(blocks), _) => {
                groups.extend(in_series(blocks).into_iter().filter(|block| block.iter().any(|&own| has_state[own])));
            }
        }
        groups
    }

    /// The inputs that go into the chains of the problem's modules.
    pub fn inputs_in_chains(&self, after: AfterFailure) -> Result<Vec<usize>> {
        let mut is_in_a_chain = vec![false; self.problem.inputs.len()];
        let (mut pending, mut seen) = (vec![Arc::new(self.problem.structure.clone())], FxHashSet::default());
        while let Some(structure) = pending.pop() {
            for piece in self.part(&structure, after)?.pieces {
                let Piece::Tied(tied) = piece else { continue };
                if let Some(Variable { source: Source::Subsystem(inner), .. }) = tied.only_variable() {
                    pending.extend(seen.insert(Arc::as_ptr(inner)).then(|| inner.clone()));
                    continue;
                }
                for (is_in, members) in is_in_a_chain.iter_mut().zip(tied.members(self.problem.inputs.len())) {
                    *is_in |= members > 0;
                }
            }
        }
        Ok((0..is_in_a_chain.len()).filter(|&input| is_in_a_chain[input]).collect())
    }

    /// A structure over the problem's inputs, with each module that needs a chain as one variable.
    pub fn part(&self, structure: &Structure, after: AfterFailure) -> Result<Parted> {
        let (groups, count) = (self.groups(structure, after), structure.variables.len());
        let Logic::Blocks(blocks) = &structure.logic else {
            let is_whole = groups.iter().any(|group| group.len() > 1 || after == AfterFailure::Stops);
            return Ok(if is_whole { whole(structure) } else { one_by_one(structure, &groups) });
        };
        let (mut graph, mut nodes) = (GateGraph::default(), Vec::new());
        for variable in 0..count {
            graph.component(variable);
        }
        for block in &blocks.0 {
            nodes.push(match block {
                Block::Component(variable) => *variable,
                Block::Group { need, parts } => graph.at_least(*need, moved(parts, &nodes)),
                Block::Not(part) => graph.add(Gate::Not, vec![nodes[*part]]),
            });
        }
        let Some(top) = nodes.pop() else { return Ok(whole(structure)) };
        // The members of any restriction come into one module, and none is put into effect here.
        let tie = |members: &Vec<usize>| Constraint { kind: ConstraintKind::Exclusion, members: members.clone() };
        graph.constraints = groups.iter().map(tie).collect();
        let lowered = graph.lower_with_state(top, count, &[], &groups.concat())?;
        let mut pieces = Vec::new();
        for leaf in lowered.leaves {
            pieces.push(match leaf {
                Leaf::Component(variable) => Piece::Alone(variable),
                Leaf::Module { module, .. } => Piece::Tied(of_module(structure, module)?),
            });
        }
        Ok(Parted { logic: Logic::Blocks(lowered.blocks), pieces })
    }
}

fn whole(structure: &Structure) -> Parted {
    Parted { logic: Logic::Blocks(Blocks(vec![Block::Component(0)])), pieces: vec![Piece::Tied(structure.clone())] }
}

/// Each of these groups has one variable.
fn one_by_one(structure: &Structure, groups: &[Vec<usize>]) -> Parted {
    let mut pieces = Vec::from_iter((0..structure.variables.len()).map(Piece::Alone));
    for &variable in groups.iter().flatten() {
        pieces[variable] = Piece::Tied(Structure::of_one(structure.variables[variable].clone()));
    }
    Parted { logic: structure.logic.clone(), pieces }
}

/// A module of a structure's logic as a structure of its own.
fn of_module(whole: &Structure, module: Module) -> Result<Structure> {
    let (mut variables, mut places) = (Vec::new(), FxHashMap::default());
    let mut graph = GateGraph { nodes: module.nodes, ..GateGraph::default() };
    for node in &mut graph.nodes {
        if let Gate::Component { index, .. } = &mut node.gate {
            places.insert(*index, variables.len());
            variables.push(whole.variables[*index].clone());
            *index = variables.len() - 1;
        }
    }
    let mut causes = Vec::new();
    for cause in &whole.causes {
        if let Some(&variable) = places.get(&cause.variable) {
            causes.push(Cause {
                variable,
                victims: cause.victims.iter().filter_map(|own| places.get(own)).copied().collect(),
            });
        }
    }
    let blocks = graph.lower(module.top, variables.len(), &[])?.blocks;
    Ok(Structure { variables, logic: Logic::Blocks(blocks), causes })
}

/// The variables of each block of the top series, and of the series in it.
fn in_series(blocks: &Blocks) -> Vec<Vec<usize>> {
    let (mut found, mut in_series) = (Vec::new(), vec![false; blocks.0.len()]);
    // The last of the found blocks that has reached each block.
    let mut reached = vec![usize::MAX; blocks.0.len()];
    for (index, block) in blocks.0.iter().enumerate().rev() {
        match block {
            _ if !in_series[index] && index + 1 < blocks.0.len() => {}
            Block::Group { need, parts } if *need == parts.len() => {
                for &part in parts {
                    in_series[part] = true;
                }
            }
            _ => {
                let (mut variables, mut pending) = (Vec::new(), vec![index]);
                while let Some(below) = pending.pop() {
                    if std::mem::replace(&mut reached[below], index) != index {
                        pending.extend_from_slice(blocks.0[below].parts());
                        if let Block::Component(variable) = blocks.0[below] {
                            variables.push(variable);
                        }
                    }
                }
                found.push(variables);
            }
        }
    }
    found
}
