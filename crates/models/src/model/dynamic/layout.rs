//! What is worked out once about a dynamic module, before its states are explored.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::split::Module;
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::model::gates::{Constraint, ConstraintKind, Gate, Node};

/// An input of a spare gate that waits for its turn.
#[derive(Clone, PartialEq)]
pub(super) struct Waiting {
    pub spare: usize,
    pub dormancy: Expr,
}

/// What a node has to do with the others.
#[derive(Clone, Default)]
pub(super) struct Ties {
    pub parents: Vec<usize>,
    pub spare_gates_above: Vec<usize>,
    /// The spares that it is or lies under.
    pub waits: Vec<Waiting>,
    /// The restrictions that it lies under, and the dependencies that can fail it.
    pub restrictions: Vec<usize>,
    pub dependencies: Vec<usize>,
    /// The events that fail in the same instant, if it is a common cause.
    pub victims: Vec<usize>,
    /// Whether its inputs are active once it is. Those of a gate that is only a trigger are not.
    pub activates: bool,
}

pub(super) struct Layout<'a> {
    pub module: &'a Module,
    pub ties: Vec<Ties>,
    /// For each dependency, the gates to which its place in the order could matter.
    pub zones: Vec<FxHashSet<usize>>,
}

fn add_new<T: Clone + PartialEq>(list: &mut Vec<T>, items: &[T]) {
    for item in items {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}

fn are_distinct(nodes: &[usize]) -> bool {
    let mut seen = FxHashSet::default();
    nodes.iter().all(|&node| seen.insert(node))
}

impl<'a> Layout<'a> {
    pub(super) fn new(module: &'a Module) -> Result<Self> {
        let mut ties = vec![Ties::default(); module.nodes.len()];
        ties[module.top].activates = true;
        for (index, restriction) in module.restrictions.iter().enumerate() {
            for &member in &restriction.members {
                add_new(&mut ties[member].restrictions, &[index]);
            }
        }
        for (index, dependency) in module.dependencies.iter().enumerate() {
            ties[dependency.event].dependencies.push(index);
            if dependency.is_simultaneous {
                ties[dependency.trigger].victims.push(dependency.event);
            }
        }
        for (gate, node) in module.nodes.iter().enumerate().rev() {
            ties[gate].activates |= node.is_spare();
            let above = ties[gate].clone();
            let takes_dormancy_of_gate = matches!(node.gate, Gate::Component { dormancy: None, .. });
            if takes_dormancy_of_gate && !are_distinct(&Vec::from_iter(above.waits.iter().map(|wait| wait.spare))) {
                bail!("two spare gates share a spare, and give it different dormancies");
            }
            for (place, &input) in node.inputs.iter().enumerate() {
                let own = &mut ties[input];
                own.parents.push(gate);
                own.activates |= above.activates;
                add_new(&mut own.spare_gates_above, &above.spare_gates_above);
                add_new(&mut own.restrictions, &above.restrictions);
                add_new(&mut own.waits, &above.waits);
                if let Gate::Spare(spare) = &node.gate {
                    add_new(&mut own.spare_gates_above, &[gate]);
                    if place > 0 {
                        add_new(&mut own.waits, &[Waiting { spare: input, dormancy: spare.dormancy.clone() }]);
                    }
                }
            }
        }
        let mut layout = Self { module, ties, zones: Vec::new() };
        layout.check()?;
        layout.zones = layout.zones();
        Ok(layout)
    }

    /// Refuses what has no agreed meaning.
    fn check(&self) -> Result<()> {
        let spare_gates = Vec::from_iter(self.module.nodes.iter().filter(|node| node.is_spare()));
        if !are_distinct(&Vec::from_iter(spare_gates.iter().map(|gate| gate.inputs[0]))) {
            bail!("two spare gates start with the same input, but only one can use it");
        }
        if !spare_gates.iter().all(|gate| are_distinct(&gate.inputs)) {
            bail!("an input stands twice in a spare gate, but a spare must be another part");
        }
        for Constraint { kind, members } in &self.module.restrictions {
            // Nothing holds back the first member of a sequence.
            let mut held = if *kind == ConstraintKind::Sequence { members[1..].to_vec() } else { members.clone() };
            let mut seen = FxHashSet::default();
            while let Some(node) = held.pop() {
                if !self.ties[node].dependencies.is_empty() {
                    bail!(
                        "an event can be failed by a dependency or a common cause and held back by `seq` or `mutex`, which has no agreed meaning"
                    );
                }
                if seen.insert(node) {
                    held.extend_from_slice(&self.module.nodes[node].inputs);
                }
            }
        }
        Ok(())
    }

    /// Whether the gate ends in the same state, in whichever order its inputs fail.
    fn ignores_order(&self, node: &Node) -> bool {
        let is_own_event =
            |&input: &usize| self.module.nodes[input].inputs.is_empty() && self.ties[input].parents.len() == 1;
        match &node.gate {
            Gate::Spare(spare) => spare.switch.is_one() && node.inputs.iter().all(is_own_event),
            gate => !gate.is_dynamic(),
        }
    }

    fn zones(&self) -> Vec<FxHashSet<usize>> {
        let Module { nodes, dependencies, .. } = self.module;
        let mut rivals = UnionFind::new(nodes.len());
        for ties in &self.ties {
            let claimants = Vec::from_iter(ties.parents.iter().copied().filter(|&gate| nodes[gate].is_spare()));
            for pair in claimants.windows(2) {
                rivals.union(pair[0], pair[1]);
            }
        }
        let mut affects = Vec::from_iter(self.ties.iter().map(|ties| ties.parents.clone()));
        for dependency in dependencies {
            affects[dependency.trigger].push(dependency.event);
        }
        // A spare that one gate takes can make its rivals fail.
        for gate in 0..nodes.len() {
            affects[gate].push(rivals.find(gate));
            affects[rivals.find(gate)].push(gate);
        }
        let mut zones = Vec::new();
        for dependency in dependencies {
            let mut zone = FxHashSet::default();
            let mut pending = vec![dependency.event];
            while let Some(node) = pending.pop() {
                if zone.insert(node) {
                    pending.extend_from_slice(&affects[node]);
                }
            }
            zone.retain(|&gate| !self.ignores_order(&nodes[gate]));
            zones.push(zone);
        }
        zones
    }

    /// Whether two events of one law could change places without changing the module.
    pub(super) fn are_twins(&self, first: usize, second: usize) -> bool {
        let Module { nodes, dependencies, restrictions, .. } = self.module;
        let is_free = |event: usize| {
            dependencies.iter().all(|dependency| dependency.trigger != event && dependency.event != event)
                && restrictions.iter().all(|restriction| !restriction.members.contains(&event))
        };
        let (&[gate], &[other]) = (&self.ties[first].parents[..], &self.ties[second].parents[..]) else { return false };
        let are_interchangeable = match nodes[gate].gate {
            Gate::AtLeast(_) => true,
            Gate::Spare(_) => nodes[gate].inputs[1..].windows(2).any(|pair| pair == [first, second]),
            _ => false,
        };
        gate == other && are_interchangeable && is_free(first) && is_free(second)
    }
}
