//! Where the order of what happens in one instant can matter: among spare gates, and among dependent failures.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ties::Ties;
use crate::model::assembly::Assembly;
use crate::model::gates::{Gate, Node};

/// Joins the spare gates that share a spare.
fn sharers(ties: &[Ties]) -> UnionFind<usize> {
    let mut sharers = UnionFind::new(ties.len());
    for own in ties {
        for pair in own.claimants.windows(2) {
            sharers.union(pair[0], pair[1]);
        }
    }
    sharers
}

pub(super) struct Turns {
    /// Each comes after its inputs.
    pub gates: Vec<usize>,
    /// For each spare gate, those that share spares with it and whose inputs have responded when its turn comes.
    pub rivals: Vec<Vec<usize>>,
}

/// Gates respond level by level. Those that share spares are lifted to one level, unless one lies below another.
pub(super) fn turns(assembly: &Assembly, ties: &[Ties]) -> Turns {
    let (nodes, sharers) = (&assembly.nodes, sharers(ties));
    let mut groups = FxHashMap::<usize, Vec<usize>>::default();
    for gate in (0..nodes.len()).filter(|&gate| nodes[gate].is_spare()) {
        groups.entry(sharers.find(gate)).or_default().push(gate);
    }
    let is_nested = |&gate: &usize| ties[gate].spare_gates_above.iter().any(|&above| sharers.equiv(above, gate));
    let mut levels = vec![0; nodes.len()];
    // Two groups that lie below each other would be lifted for ever.
    let mut rounds_left = groups.len();
    loop {
        for (index, node) in nodes.iter().enumerate() {
            for &input in &node.inputs {
                levels[index] = levels[index].max(levels[input] + 1);
            }
        }
        let mut is_lifted = false;
        for group in groups.values().filter(|group| rounds_left > 0 && !group.iter().any(is_nested)) {
            let highest = group.iter().map(|&gate| levels[gate]).max().unwrap_or(0);
            for &gate in group {
                is_lifted |= std::mem::replace(&mut levels[gate], highest) != highest;
            }
        }
        if !is_lifted {
            break;
        }
        rounds_left -= 1;
    }
    let mut rivals = vec![Vec::new(); nodes.len()];
    for group in groups.values() {
        for &gate in group {
            rivals[gate].extend(group.iter().filter(|&&other| levels[other] == levels[gate]));
        }
    }
    let mut gates = Vec::from_iter((0..nodes.len()).filter(|&node| nodes[node].component().is_none()));
    gates.sort_by_key(|&gate| levels[gate]);
    Turns { gates, rivals }
}

/// Whether a node ends in the same state, in whichever order its inputs fail.
fn ignores_order(nodes: &[Node], ties: &[Ties], node: usize) -> bool {
    let is_own_event = |&input: &usize| nodes[input].inputs.is_empty() && ties[input].parents.len() == 1;
    match &nodes[node].gate {
        _ if ties[node].is_member => false,
        Gate::Spare(spare) => {
            spare.switch.is_one() && spare.start.is_one() && nodes[node].inputs.iter().all(is_own_event)
        }
        gate => !gate.is_dynamic(),
    }
}

/// For each dependency, the nodes that it can affect and that heed the order. A common cause has none.
pub(super) fn of_dependencies(assembly: &Assembly, ties: &[Ties]) -> Vec<FxHashSet<usize>> {
    let Assembly { nodes, dependencies, restrictions, .. } = assembly;
    let sharers = sharers(ties);
    let mut affects = Vec::from_iter(ties.iter().map(|own| own.parents.clone()));
    for dependency in dependencies {
        affects[dependency.trigger].push(dependency.event);
    }
    for restriction in restrictions {
        for pair in restriction.members.windows(2) {
            affects[pair[0]].push(pair[1]);
            affects[pair[1]].push(pair[0]);
        }
    }
    // A spare that one gate takes can make its rivals fail.
    for gate in 0..nodes.len() {
        affects[gate].push(sharers.find(gate));
        affects[sharers.find(gate)].push(gate);
    }
    let mut zones = Vec::new();
    for dependency in dependencies {
        let mut zone = FxHashSet::default();
        let mut pending = if dependency.is_simultaneous { Vec::new() } else { vec![dependency.event] };
        while let Some(node) = pending.pop() {
            if zone.insert(node) {
                pending.extend_from_slice(&affects[node]);
            }
        }
        zone.retain(|&node| !ignores_order(nodes, ties, node));
        zones.push(zone);
    }
    zones
}
