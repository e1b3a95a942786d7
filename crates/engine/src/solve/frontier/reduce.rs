//! Series and parallel reductions, in time linear in the links.
//!
//! Two links between the same nodes become one, and so do the two links of a node that has no others. Each
//! reduction adds a few gates to the circuit, and may open the way for another.
//!
//! A. Satyanarayana and M. K. Chang, "Network reliability and the factoring theorem", Networks 13, 1983, use such
//! reductions.

use rustc_hash::FxHashMap;

use super::Trace;
use super::core::{Core, Link, Node, Weight};
use crate::algebra::{Chance, Circuit, Gate};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::Needs;

struct Reducer<'a> {
    nodes: Vec<Node>,
    links: Vec<Option<Link>>,
    /// May still list links that are gone.
    touching: Vec<Needs>,
    degree: Vec<u32>,
    /// The link between two nodes, among those that share no component.
    between: FxHashMap<([u32; 2], bool), u32>,
    undirected: bool,
    source: Option<u32>,
    circuit: &'a mut Circuit,
    trace: &'a mut Trace,
}

pub(super) fn reduce(core: Core, circuit: &mut Circuit, trace: &mut Trace, limits: &Limits) -> Result<Core> {
    let (count, undirected, source) = (core.nodes.len(), core.is_undirected(), core.source());
    let (touching, degree) = (vec![Needs::new(); count], vec![0; count]);
    let mut reducer = Reducer {
        nodes: core.nodes,
        links: Vec::new(),
        touching,
        degree,
        between: FxHashMap::default(),
        undirected,
        source,
        circuit,
        trace,
    };
    for link in core.links {
        reducer.add(link);
    }
    // Every other node of a chain goes first, so that its parts join in a balanced tree and
    // equal halves share their gates.
    let mut round: Vec<u32> = (0..count as u32).collect();
    let mut waiting = vec![false; count];
    while !round.is_empty() {
        limits.check_time()?;
        let mut next = Vec::new();
        for node in round {
            if waiting[node as usize] {
                continue;
            }
            for other in reducer.eliminate(node) {
                if !std::mem::replace(&mut waiting[other as usize], true) {
                    next.push(other);
                }
            }
        }
        for &node in &next {
            waiting[node as usize] = false;
        }
        next.sort_unstable();
        round = next;
    }
    let Reducer { nodes, links, .. } = reducer;
    Ok(Core::induced(links.into_iter().flatten().collect(), |node| nodes[node as usize].clone()))
}

impl Reducer<'_> {
    fn add(&mut self, mut link: Link) {
        if link.two_way {
            link.ends = [link.ends[0].min(link.ends[1]), link.ends[0].max(link.ends[1])];
        }
        let index = self.links.len() as u32;
        if link.shared.is_empty() {
            let found = *self.between.entry((link.ends, link.two_way)).or_insert(index);
            if let Some(Some(twin)) = self.links.get_mut(found as usize) {
                twin.weight = parallel(self.circuit, twin.weight, link.weight);
                self.trace.parallel += 1;
                return;
            }
        }
        for end in link.ends {
            self.touching[end as usize].push(index);
            self.degree[end as usize] += 1;
        }
        self.links.push(Some(link));
    }

    /// Whether a terminal with two links can go. Its neighbours must be terminals, so that it is enough to hang on to one.
    /// With one-way links it must be a sink of the only source, and a way must lead through it.
    fn may_bypass<'l>(&self, node: u32, neighbours: &[u32], mut links: impl Iterator<Item = &'l Link> + Clone) -> bool {
        let is_passable =
            links.clone().any(|link| link.leaves(node)) && links.clone().any(|link| link.leaves(link.other(node)));
        (self.undirected || self.source.is_some_and(|source| source != node) && is_passable)
            && neighbours.iter().all(|&other| self.nodes[other as usize].is_terminal())
            && links.all(|link| link.shared.is_empty())
    }

    /// Takes out a node of one or two links if it can go, and returns its neighbours.
    fn eliminate(&mut self, node: u32) -> Needs {
        let index = node as usize;
        if !(1..=2).contains(&self.degree[index]) {
            return Needs::new();
        }
        self.touching[index].retain(|link| self.links[*link as usize].is_some());
        let links = || self.touching[index].iter().filter_map(|&link| self.links[link as usize].as_ref());
        let neighbours: Needs = links().map(|link| link.other(node)).collect();
        let through = neighbours.len() == 2 && neighbours[0] != neighbours[1];
        let terminal = self.nodes[index].is_terminal();
        if terminal && !(through && self.may_bypass(node, &neighbours, links())) {
            return Needs::new();
        }
        let taken: Vec<Link> = std::mem::take(&mut self.touching[index])
            .into_iter()
            .filter_map(|link| self.links[link as usize].take())
            .collect();
        for link in &taken {
            for end in link.ends {
                self.degree[end as usize] -= 1;
            }
            if link.shared.is_empty() {
                self.between.remove(&(link.ends, link.two_way));
            }
        }
        if through && let [first, second] = &taken[..] {
            let (a, b) = (neighbours[0], neighbours[1]);
            let (forward, backward) = (first.leaves(a) && second.leaves(node), second.leaves(b) && first.leaves(node));
            let weight = if terminal {
                let (inward, onward) = if forward { (first, second) } else { (second, first) };
                let join = if onward.two_way { through_terminal } else { out_of_terminal };
                join(self.circuit, inward.weight, onward.weight)
            } else {
                let [x, y] = [first, second].map(|link| Chance { up: link.weight.up, down: link.weight.down });
                let rest = self.circuit.both(self.nodes[index].own, x.max(y));
                self.circuit.both(x.min(y), rest).into()
            };
            let mut shared = first.shared.clone();
            shared.extend_from_slice(&second.shared);
            shared.extend_from_slice(&self.nodes[index].shared);
            if forward || backward {
                self.trace.series += 1;
                self.add(Link {
                    ends: if forward { [a, b] } else { [b, a] },
                    two_way: forward && backward,
                    weight,
                    shared,
                });
            }
        }
        neighbours
    }
}

/// The chance that a link is not fatal.
fn harmless(circuit: &mut Circuit, weight: Weight) -> Gate {
    if weight.fatal == Gate::ZERO { Gate::ONE } else { circuit.sum(weight.up, weight.down) }
}

fn either_fatal(circuit: &mut Circuit, a: Weight, b: Weight) -> Gate {
    let first_harmless = harmless(circuit, a);
    circuit.mix(a.fatal, Gate::ONE, first_harmless, b.fatal)
}

fn parallel(circuit: &mut Circuit, a: Weight, b: Weight) -> Weight {
    let second_harmless = harmless(circuit, b);
    Weight {
        up: circuit.mix(a.up, second_harmless, a.down, b.up),
        down: circuit.product(a.down, b.down),
        fatal: either_fatal(circuit, a, b),
    }
}

/// Two links that meet at a terminal, which is cut off if both are down.
fn through_terminal(circuit: &mut Circuit, a: Weight, b: Weight) -> Weight {
    let inner = either_fatal(circuit, a, b);
    Weight {
        up: circuit.product(a.up, b.up),
        down: circuit.mix(a.up, b.down, a.down, b.up),
        fatal: circuit.mix(inner, Gate::ONE, a.down, b.down),
    }
}

/// The same where the second link only leads away from the terminal, which is then cut off if the first is down.
fn out_of_terminal(circuit: &mut Circuit, inward: Weight, onward: Weight) -> Weight {
    let (inner, onward_harmless) = (either_fatal(circuit, inward, onward), harmless(circuit, onward));
    Weight {
        up: circuit.product(inward.up, onward.up),
        down: circuit.product(inward.up, onward.down),
        fatal: circuit.mix(inner, Gate::ONE, inward.down, onward_harmless),
    }
}
