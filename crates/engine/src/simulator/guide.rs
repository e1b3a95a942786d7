//! A guess at how much the failure of each part would bring the system nearer to its own.
//!
//! Each part that is up has a *cost*, which is minus the logarithm of its chance of failing soon. All gates are taken for
//! votes over independent inputs, and two passes find the cheapest cut through each part. The guess only steers the effort,
//! so a poor one widens the interval, and biases nothing.

use super::plant::Plant;
use crate::model::gates::Gate;
use crate::model::problem::{Source, Structure};
use crate::model::{Block, Logic};
use crate::transitions::{State, Status};

/// The cost of what cannot fail.
const SAFE: f64 = 200.0;

/// It is down once so many of its inputs are.
struct Vote {
    inputs: Vec<usize>,
    failures: usize,
}

pub(super) struct Guide {
    /// The nodes of the transition system, and then those of the logic. The last is the system.
    votes: Vec<Vote>,
    /// That of each node which is a part.
    costs: Vec<Option<f64>>,
    /// The nodes that fail others, of which the votes say nothing.
    triggers: Vec<usize>,
}

/// Room for the guesses in one state.
#[derive(Default)]
pub(super) struct Dangers {
    /// For each node, the cost of its failure, and that of the system's once it has failed.
    own: Vec<f64>,
    rest: Vec<f64>,
    sorted: Vec<f64>,
}

impl Dangers {
    /// About the chance that the system goes down soon, if this node fails now.
    pub(super) fn after(&self, node: usize) -> f64 {
        libm::exp(-self.rest[node].min(self.own[self.own.len() - 1]))
    }

    /// Sorts the costs of a vote's inputs, and returns those of the cheapest that bring it down.
    fn cheapest(&mut self, vote: &Vote) -> &[f64] {
        self.sorted.clear();
        self.sorted.extend(vote.inputs.iter().map(|&input| self.own[input]));
        self.sorted.sort_unstable_by(f64::total_cmp);
        &self.sorted[..vote.failures.min(vote.inputs.len())]
    }
}

impl Guide {
    /// `horizon` is the time that is simulated, which may be endless.
    pub(super) fn new(plant: &Plant, horizon: f64) -> Self {
        let assembly = &plant.system.assembly;
        let triggers = assembly.dependencies.iter().map(|dependency| dependency.trigger).collect();
        let mut guide = Self { votes: Vec::new(), costs: Vec::new(), triggers };
        for node in &assembly.nodes {
            let need = match &node.gate {
                Gate::AtLeast(need) => *need,
                Gate::Spare(spare) => spare.need,
                Gate::PriorityAnd => 1,
                _ => node.inputs.len(),
            };
            guide.add(node.inputs.clone(), need);
            guide.costs.push(node.component().map(|part| {
                let (life, mending) = (plant.timing(part).life, plant.mending_time(part));
                let chance = match plant.changes(part) {
                    false => 0.0,
                    true if plant.is_chain(part) => 0.01,
                    true if mending < horizon => mending / life.mean(),
                    true => life.chance(horizon.min(life.mean())).down,
                };
                (-libm::log(chance.min(0.5))).min(SAFE)
            }));
        }
        guide.add_structure(plant.structure, &mut assembly.outputs.iter().copied());
        guide
    }

    /// Adds a vote that is up while so many of its inputs are.
    fn add(&mut self, inputs: Vec<usize>, need: usize) -> usize {
        self.votes.push(Vote { failures: (inputs.len() + 1).saturating_sub(need), inputs });
        self.votes.len() - 1
    }

    fn add_structure(&mut self, structure: &Structure, leaves: &mut dyn Iterator<Item = usize>) -> usize {
        let mut variables = Vec::new();
        for variable in &structure.variables {
            variables.extend(match &variable.source {
                Source::Input(_) => leaves.next(),
                Source::Subsystem(inner) => Some(self.add_structure(inner, leaves)),
            });
        }
        let blocks = match &structure.logic {
            Logic::Blocks(blocks) if blocks.is_coherent() => blocks,
            // Nothing is known of its cuts, so any two failures count as one.
            _ => {
                let need = variables.len().saturating_sub(1).max(1);
                return self.add(variables, need);
            }
        };
        let mut nodes = Vec::new();
        for block in &blocks.0 {
            nodes.push(match block {
                Block::Component(variable) => variables[*variable],
                Block::Group { need, parts } => self.add(parts.iter().map(|&part| nodes[part]).collect(), *need),
                Block::Not(part) => nodes[*part],
            });
        }
        self.add(Vec::from_iter(nodes.pop()), 1)
    }

    /// Guesses for a state in which the parts have `stretch` times as long to fail as they usually have.
    pub(super) fn guess(&self, state: &State, stretch: f64, dangers: &mut Dangers) {
        let discount = libm::log(stretch);
        dangers.own.clear();
        for (node, vote) in self.votes.iter().enumerate() {
            let cost = match self.costs.get(node).map(|cost| (state.status(node), cost)) {
                Some((Status::Failed | Status::Forgotten, _)) => 0.0,
                Some((Status::Safe, _)) => SAFE,
                Some((Status::Up, Some(cost))) => (cost - discount).max(0.0),
                _ if vote.failures > vote.inputs.len() => SAFE,
                _ => dangers.cheapest(vote).iter().sum(),
            };
            dangers.own.push(cost);
        }
        dangers.rest.clear();
        dangers.rest.resize(self.votes.len(), f64::INFINITY);
        for &node in self.triggers.iter().chain([&(self.votes.len() - 1)]) {
            dangers.rest[node] = 0.0;
        }
        for (node, vote) in self.votes.iter().enumerate().rev() {
            let cheapest = dangers.cheapest(vote);
            let Some(&dearest) = cheapest.last() else { continue };
            let all = cheapest.iter().sum::<f64>() + dangers.rest[node];
            for &input in &vote.inputs {
                dangers.rest[input] = dangers.rest[input].min(all - dangers.own[input].min(dearest));
            }
        }
    }
}
