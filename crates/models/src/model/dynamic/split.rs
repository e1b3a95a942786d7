//! Splits dynamic gate logic into independent dynamic modules, and the static logic above them.
//!
//! An element leads to all that can influence it: its parts, its triggers, and the gates that may wake it or hold it
//! back. It heads a module if it dominates all that it leads to, which means that every way from the top to those
//! passes through it. Each dynamic element goes into the smallest module that holds it. A dependency outside all
//! such modules is plain logic: the event is down if it has failed or its trigger has. The cost is about linear for
//! each level of `and` and `or` gates whose parts have to be regrouped.
//!
//! R. Gulati and J. B. Dugan, "A modular approach for analyzing static and dynamic fault trees", Annual Reliability
//! and Maintainability Symposium, 1997.

use indexmap::IndexMap;
use petgraph::algo::{dominators, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{DfsPostOrder, Walker};

use super::{Constraint, Dynamics, Gate};
use crate::algebra::Expr;
use crate::error::{Result, bail};
use crate::model::blocks::{Block, Blocks};

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Event {
        component: usize,
        dormancy: Option<Expr>,
    },
    /// It fails once so many of its parts have.
    Vote(usize),
    Not,
    Dynamic(Gate),
}

#[derive(Clone, Debug)]
pub(super) struct Element {
    pub kind: Kind,
    pub parts: Vec<usize>,
}

impl Element {
    pub(super) fn is_spare(&self) -> bool {
        matches!(self.kind, Kind::Dynamic(Gate::Spare { .. }))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Dependency {
    pub trigger: usize,
    pub event: usize,
    pub probability: Expr,
    /// Whether the trigger is a common cause, so that the event fails with it, and not after it.
    pub is_simultaneous: bool,
}

/// Elements, each after its parts, with what ties them together.
#[derive(Default)]
pub(crate) struct Module {
    pub(super) elements: Vec<Element>,
    pub(super) dependencies: Vec<Dependency>,
    /// Sequences and exclusions.
    pub(super) restrictions: Vec<(Constraint, Vec<usize>)>,
    pub(super) top: usize,
}

/// A variable of the static logic.
pub(crate) enum Leaf {
    Component(usize),
    /// With the blocks that it stands for: one, or some parts of a gate.
    Module(Module, Vec<usize>),
}

/// The heads of modules in a graph of influence.
struct Heads {
    graph: DiGraph<(), ()>,
    /// The outermost head above each element, if that is in a dynamic module.
    of: Vec<Option<usize>>,
    is_dynamic: Vec<bool>,
}

fn graph_of(count: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> DiGraph<(), ()> {
    let mut graph = DiGraph::with_capacity(count, count);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    graph
}

fn post_order(graph: &DiGraph<(), ()>, top: usize) -> Vec<usize> {
    DfsPostOrder::new(graph, NodeIndex::new(top)).iter(graph).map(NodeIndex::index).collect()
}

impl Module {
    fn of(blocks: &Blocks, top: usize, dynamics: &Dynamics) -> Self {
        let element = |(index, block): (usize, &Block)| {
            let kind = match (block, dynamics.gates.get(&index)) {
                (_, Some(gate)) => Kind::Dynamic(gate.clone()),
                (&Block::Component(component), _) => {
                    Kind::Event { component, dormancy: dynamics.dormancy.get(&index).cloned() }
                }
                (Block::Group { need, parts }, _) => Kind::Vote(parts.len() + 1 - need),
                (Block::Not(_), _) => Kind::Not,
            };
            Element { kind, parts: block.parts().to_vec() }
        };
        let mut whole = Self { elements: blocks.0.iter().enumerate().map(element).collect(), top, ..Self::default() };
        for (constraint, members) in &dynamics.constraints {
            let Constraint::Dependency(probability) = constraint else {
                whole.restrictions.push((constraint.clone(), members.clone()));
                continue;
            };
            let events = members[1..].iter().filter(|&&event| event != members[0] && !probability.is_zero());
            whole.dependencies.extend(events.map(|&event| Dependency {
                trigger: members[0],
                event,
                probability: probability.clone(),
                is_simultaneous: false,
            }));
        }
        for cause in &dynamics.causes {
            whole.dependencies.extend(cause.victims.iter().map(|&event| Dependency {
                trigger: cause.block,
                event,
                probability: Expr::int(1),
                is_simultaneous: true,
            }));
        }
        whole
    }

    /// The components of its events, in their order.
    pub(crate) fn components(&self) -> impl Iterator<Item = usize> {
        self.elements
            .iter()
            .filter_map(|element| if let Kind::Event { component, .. } = element.kind { Some(component) } else { None })
    }

    /// From each element to its parts and its triggers.
    fn needs(&self) -> impl Iterator<Item = (usize, usize)> {
        let parts = self
            .elements
            .iter()
            .enumerate()
            .flat_map(|(gate, element)| element.parts.iter().map(move |&part| (gate, part)));
        parts.chain(self.dependencies.iter().map(|dependency| (dependency.event, dependency.trigger)))
    }

    fn influences(&self) -> DiGraph<(), ()> {
        let (mut edges, mut is_tied) = (Vec::from_iter(self.needs()), vec![false; self.elements.len()]);
        for (_, members) in &self.restrictions {
            edges.extend(members.iter().copied().zip(members.iter().copied().cycle().skip(1)));
            members.iter().for_each(|&member| is_tied[member] = true);
        }
        for (gate, element) in self.elements.iter().enumerate().rev() {
            if is_tied[gate] || element.is_spare() {
                element.parts.iter().for_each(|&part| is_tied[part] = true);
                edges.extend(element.parts.iter().map(|&part| (part, gate)));
            }
        }
        graph_of(self.elements.len(), edges)
    }

    fn heads(&self) -> Heads {
        let (graph, count) = (self.influences(), self.elements.len());
        let mut is_dynamic =
            Vec::from_iter(self.elements.iter().map(|element| matches!(element.kind, Kind::Dynamic(_))));
        let uncertain = self.dependencies.iter().filter(|dependency| !dependency.probability.is_one());
        let tied = kosaraju_scc(&graph).into_iter().filter(|class| class.len() > 1).flatten().map(NodeIndex::index);
        tied.chain(uncertain.map(|dependency| dependency.event)).for_each(|element| is_dynamic[element] = true);
        if !is_dynamic.contains(&true) {
            return Heads { graph, of: vec![None; count], is_dynamic };
        }
        let dominators = dominators::simple_fast(&graph, NodeIndex::new(self.top));
        let above = |element: usize| dominators.immediate_dominator(NodeIndex::new(element)).map(NodeIndex::index);
        let tree = graph_of(count, (0..count).filter_map(|element| Some((above(element)?, element))));
        // In this order, all that an element dominates stands right before it.
        let (order, mut rank) = (post_order(&tree, self.top), vec![0; count]);
        order.iter().enumerate().for_each(|(place, &element)| rank[element] = place);
        let (mut first, mut reach, mut pending) =
            (rank.clone(), Vec::from_iter(rank.iter().map(|&own| (own, own))), is_dynamic.clone());
        let mut is_head = vec![false; count];
        for &element in &order {
            for next in graph.neighbors(NodeIndex::new(element)).map(|next| rank[next.index()]) {
                reach[element] = (reach[element].0.min(next), reach[element].1.max(next));
            }
            let is_module = reach[element].0 >= first[element] && reach[element].1 <= rank[element];
            is_head[element] = is_module && pending[element];
            if let Some(parent) = above(element) {
                first[parent] = first[parent].min(first[element]);
                reach[parent] = (reach[parent].0.min(reach[element].0), reach[parent].1.max(reach[element].1));
                pending[parent] |= pending[element] && !is_module;
            }
        }
        let mut of = vec![None; count];
        for &element in order.iter().rev() {
            of[element] = above(element).and_then(|parent| of[parent]).or(is_head[element].then_some(element));
        }
        Heads { graph, of, is_dynamic }
    }

    /// Where an `and` or an `or` heads a module, gives each independent cluster of its parts a gate of its own.
    /// Returns whether there was any.
    fn regroup(&mut self, heads: &Heads) -> bool {
        let (count, mut clusters) = (self.elements.len(), UnionFind::new(self.elements.len()));
        for edge in heads.graph.raw_edges() {
            let [from, to] = [edge.source(), edge.target()].map(NodeIndex::index);
            if heads.of[from].is_some_and(|head| head != from) {
                clusters.union(from, to);
            }
        }
        for head in (0..count).filter(|&head| heads.of[head] == Some(head) && !heads.is_dynamic[head]) {
            let Element { kind: Kind::Vote(need), parts } = self.elements[head].clone() else { continue };
            let mut groups: IndexMap<usize, Vec<usize>> = IndexMap::new();
            parts.iter().for_each(|&part| groups.entry(clusters.find(part)).or_default().push(part));
            if (need == 1 || need == parts.len()) && groups.len() > 1 {
                let gate =
                    |parts: Vec<usize>| Element { kind: Kind::Vote(if need == 1 { 1 } else { parts.len() }), parts };
                let part = |group: Vec<usize>| {
                    if let [only] = group[..] {
                        return only;
                    }
                    self.elements.push(gate(group));
                    self.elements.len() - 1
                };
                let parts = groups.into_values().map(part).collect();
                self.elements[head] = gate(parts);
            }
        }
        self.elements.len() > count
    }

    /// Each module by its head, with its elements numbered anew.
    fn modules(&self, heads: &Heads) -> IndexMap<usize, Self> {
        let (mut modules, mut places) = (IndexMap::<usize, Self>::new(), vec![0; self.elements.len()]);
        for (index, element) in self.elements.iter().enumerate() {
            let Some(head) = heads.of[index] else { continue };
            let module = modules.entry(head).or_default();
            places[index] = module.elements.len();
            module.top = places[head];
            module.elements.push(Element {
                kind: element.kind.clone(),
                parts: element.parts.iter().map(|&part| places[part]).collect(),
            });
        }
        for dependency in &self.dependencies {
            if let Some(head) = heads.of[dependency.event] {
                let (trigger, event) = (places[dependency.trigger], places[dependency.event]);
                modules[&head].dependencies.push(Dependency { trigger, event, ..dependency.clone() });
            }
        }
        for (restriction, members) in &self.restrictions {
            if let Some(head) = heads.of[members[0]] {
                modules[&head]
                    .restrictions
                    .push((restriction.clone(), members.iter().map(|&member| places[member]).collect()));
            }
        }
        modules
    }
}

/// The static logic of the block `top`, and what each of its components stands for.
pub(crate) fn split(blocks: &Blocks, top: usize, dynamics: &Dynamics) -> Result<(Blocks, Vec<Leaf>)> {
    let mut whole = Module::of(blocks, top, dynamics);
    let mut heads = whole.heads();
    while whole.regroup(&heads) {
        heads = whole.heads();
    }
    let mut modules = whole.modules(&heads);
    if !modules.is_empty() && !blocks.is_coherent() {
        bail!("a fault tree cannot have both negation and dynamic gates");
    }
    let graph = graph_of(whole.elements.len(), whole.needs().filter(|&(from, _)| heads.of[from].is_none()));
    let order = post_order(&graph, top);
    // Components keep their order, and the modules follow them.
    let key = |element: usize| match whole.elements[element].kind {
        _ if heads.of[element].is_some() => Some((true, element)),
        Kind::Event { component, .. } => Some((false, component)),
        _ => None,
    };
    let keys = std::collections::BTreeSet::from_iter(order.iter().filter_map(|&element| key(element)));
    let keys = Vec::from_iter(keys);
    let (mut logic, mut places) = (Blocks::default(), vec![0; whole.elements.len()]);
    for element in order {
        let Element { kind, parts } = &whole.elements[element];
        let parts = Vec::from_iter(parts.iter().map(|&part| places[part]));
        places[element] = match (key(element), kind) {
            (Some(key), _) => {
                let own = logic.component(keys.partition_point(|other| *other < key));
                let triggers =
                    Vec::from_iter(graph.neighbors(NodeIndex::new(element)).map(|trigger| places[trigger.index()]));
                if triggers.is_empty() { own } else { logic.series([vec![own], triggers].concat()) }
            }
            (_, Kind::Vote(need)) => logic.at_least(parts.len() + 1 - need, parts),
            _ => logic.not(parts[0]),
        };
    }
    let leaf = |(is_module, index): (bool, usize)| match modules.swap_remove(&index).filter(|_| is_module) {
        Some(module) if index < blocks.0.len() => Leaf::Module(module, vec![index]),
        Some(module) => Leaf::Module(module, whole.elements[index].parts.clone()),
        None => Leaf::Component(index),
    };
    // The modules are taken first, since a component may have the number of a head.
    let mut leaves: Vec<Leaf> = keys.into_iter().rev().map(leaf).collect();
    leaves.reverse();
    Ok((logic, leaves))
}
