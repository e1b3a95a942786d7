//! Splits a gate graph into independent dynamic modules, and the static graph above them.
//!
//! A node leads to all that can influence it: its inputs, its triggers, and the gates that may wake it or hold it
//! back. It heads a module if it dominates all that it leads to, which means that every way from the top to those
//! passes through it. Each dynamic node goes into the smallest module that holds it. A dependency outside all
//! such modules is plain logic: the event is down if it has failed or its trigger has. The cost is about linear for
//! each level of `and` and `or` gates whose inputs have to be regrouped.
//!
//! R. Gulati and J. B. Dugan, "A modular approach for analyzing static and dynamic fault trees", Annual Reliability
//! and Maintainability Symposium, 1997.

use indexmap::IndexMap;
use petgraph::algo::{dominators, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::unionfind::UnionFind;
use petgraph::visit::DfsPostOrder;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Constraint, ConstraintKind, Gate, GateGraph, Node, moved};
use crate::algebra::Expr;

/// One trigger with one of the events that it fails.
#[derive(Clone, Debug)]
pub struct Dependency {
    pub trigger: usize,
    pub event: usize,
    pub probability: Expr,
    /// Whether the trigger is a common cause, so that the event fails with it, and not after it.
    pub is_simultaneous: bool,
}

/// Nodes of a gate graph, each after its inputs, with what ties them together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub nodes: Vec<Node>,
    pub dependencies: Vec<Dependency>,
    /// Sequences and exclusions.
    pub restrictions: Vec<Constraint>,
    pub top: usize,
    /// The components that must lie in a module, though nothing here shows why.
    stateful: FxHashSet<usize>,
}

/// A variable of the static logic.
pub(crate) enum Leaf {
    Component(usize),
    /// It stands for one gate, or for some inputs of a gate. `names` has those of them that have one.
    Module {
        module: Module,
        names: Vec<String>,
    },
}

pub(super) struct Split {
    /// It is static, and its components are the leaves.
    pub graph: GateGraph,
    pub leaves: Vec<Leaf>,
    /// The place that each node of the whole has in the static graph.
    pub places: Vec<Option<usize>>,
}

/// The heads of modules in a graph of influence.
struct Heads {
    influences: DiGraph<(), ()>,
    /// The outermost head above each node, if that is in a dynamic module.
    of: Vec<Option<usize>>,
    is_dynamic: Vec<bool>,
}

fn graph_of(count: usize, edges: &[(usize, usize)]) -> DiGraph<(), ()> {
    let mut graph = DiGraph::with_capacity(count, edges.len());
    for _ in 0..count {
        graph.add_node(());
    }
    for &(from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    graph
}

fn post_order(graph: &DiGraph<(), ()>, top: usize) -> Vec<usize> {
    let mut order = Vec::new();
    let mut search = DfsPostOrder::new(graph, NodeIndex::new(top));
    while let Some(node) = search.next(graph) {
        order.push(node.index());
    }
    order
}

/// A range of places in a post-order, with both its ends.
#[derive(Clone, Copy)]
struct Span {
    first: usize,
    last: usize,
}

impl Span {
    fn at(place: usize) -> Self {
        Self { first: place, last: place }
    }

    fn joined(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), last: self.last.max(other.last) }
    }
}

impl Module {
    fn of(graph: &GateGraph, top: usize) -> Self {
        let mut whole = Self { nodes: graph.nodes.clone(), top, ..Self::default() };
        for constraint in &graph.constraints {
            let ConstraintKind::Dependency(probability) = &constraint.kind else {
                whole.restrictions.push(constraint.clone());
                continue;
            };
            let trigger = constraint.members[0];
            for &event in &constraint.members[1..] {
                if event != trigger && !probability.is_zero() {
                    let probability = probability.clone();
                    whole.dependencies.push(Dependency { trigger, event, probability, is_simultaneous: false });
                }
            }
        }
        whole
    }

    /// Adds an event for each common cause, which triggers the components that it fails.
    fn add_causes(&mut self, components: usize, causes: &[Vec<usize>]) {
        let mut nodes_of = vec![Vec::new(); components];
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(component) = node.component() {
                nodes_of[component].push(index);
            }
        }
        for (cause, victims) in causes.iter().enumerate() {
            let trigger = self.add(Gate::Component { index: components + cause, dormancy: None }, Vec::new());
            for &victim in victims {
                for &event in &nodes_of[victim] {
                    let probability = Expr::int(1);
                    self.dependencies.push(Dependency { trigger, event, probability, is_simultaneous: true });
                }
            }
        }
    }

    fn add(&mut self, gate: Gate, inputs: Vec<usize>) -> usize {
        self.nodes.push(Node { gate, inputs, name: None });
        self.nodes.len() - 1
    }

    /// The components of its events, in their order.
    pub(crate) fn components(&self) -> impl Iterator<Item = usize> {
        self.nodes.iter().filter_map(Node::component)
    }

    /// The edges from each node to its inputs and its triggers.
    fn needs(&self) -> Vec<(usize, usize)> {
        let mut edges = Vec::new();
        for (gate, node) in self.nodes.iter().enumerate() {
            for &input in &node.inputs {
                edges.push((gate, input));
            }
        }
        for dependency in &self.dependencies {
            edges.push((dependency.event, dependency.trigger));
        }
        edges
    }

    fn influences(&self) -> DiGraph<(), ()> {
        let mut edges = self.needs();
        let mut is_tied = vec![false; self.nodes.len()];
        // The members of a restriction all influence one another, so they form a ring.
        for Constraint { members, .. } in &self.restrictions {
            for (place, &member) in members.iter().enumerate() {
                edges.push((member, members[(place + 1) % members.len()]));
                is_tied[member] = true;
            }
        }
        for (gate, node) in self.nodes.iter().enumerate().rev() {
            if is_tied[gate] || node.is_spare() {
                for &input in &node.inputs {
                    is_tied[input] = true;
                    edges.push((input, gate));
                }
            }
        }
        graph_of(self.nodes.len(), &edges)
    }

    /// The dynamic gates, the nodes that influence one another, and the events that a trigger fails only by chance.
    fn dynamic_nodes(&self, influences: &DiGraph<(), ()>) -> Vec<bool> {
        let is_stateful = |node: &Node| node.component().is_some_and(|component| self.stateful.contains(&component));
        let mut is_dynamic = Vec::from_iter(self.nodes.iter().map(|node| node.gate.is_dynamic() || is_stateful(node)));
        for class in kosaraju_scc(influences) {
            for node in &class {
                is_dynamic[node.index()] |= class.len() > 1;
            }
        }
        for dependency in &self.dependencies {
            is_dynamic[dependency.event] |= !dependency.probability.is_one();
        }
        is_dynamic
    }

    fn heads(&self) -> Heads {
        let count = self.nodes.len();
        let influences = self.influences();
        let is_dynamic = self.dynamic_nodes(&influences);
        let mut of = vec![None; count];
        if !is_dynamic.contains(&true) {
            return Heads { influences, of, is_dynamic };
        }
        let dominators = dominators::simple_fast(&influences, NodeIndex::new(self.top));
        let above = |node: usize| dominators.immediate_dominator(NodeIndex::new(node)).map(NodeIndex::index);
        let tree = Vec::from_iter((0..count).filter_map(|node| Some((above(node)?, node))));
        // In this order, all that a node dominates stands right before it.
        let order = post_order(&graph_of(count, &tree), self.top);
        let mut rank = vec![0; count];
        for (place, &node) in order.iter().enumerate() {
            rank[node] = place;
        }
        // What each node dominates, and what those lead to.
        let mut dominated = Vec::from_iter(rank.iter().copied().map(Span::at));
        let mut reached = dominated.clone();
        let mut needs_module = is_dynamic.clone();
        let mut is_head = vec![false; count];
        for &node in &order {
            for next in influences.neighbors(NodeIndex::new(node)) {
                reached[node] = reached[node].joined(Span::at(rank[next.index()]));
            }
            let is_module = reached[node].first >= dominated[node].first && reached[node].last <= dominated[node].last;
            is_head[node] = is_module && needs_module[node];
            if let Some(parent) = above(node) {
                dominated[parent] = dominated[parent].joined(dominated[node]);
                reached[parent] = reached[parent].joined(reached[node]);
                needs_module[parent] |= needs_module[node] && !is_module;
            }
        }
        for &node in order.iter().rev() {
            of[node] = above(node).and_then(|parent| of[parent]);
            if of[node].is_none() && is_head[node] {
                of[node] = Some(node);
            }
        }
        Heads { influences, of, is_dynamic }
    }

    /// Where an `and` or an `or` heads a module, gives each independent cluster of its inputs a gate of its own.
    /// Returns whether there was any.
    fn regroup(&mut self, heads: &Heads) -> bool {
        let count = self.nodes.len();
        let mut clusters = UnionFind::new(count);
        for edge in heads.influences.raw_edges() {
            let from = edge.source().index();
            if heads.of[from].is_some_and(|head| head != from) {
                clusters.union(from, edge.target().index());
            }
        }
        for head in 0..count {
            let Node { gate: Gate::AtLeast(need), ref inputs, .. } = self.nodes[head] else { continue };
            let is_series = need == inputs.len();
            if heads.of[head] != Some(head) || heads.is_dynamic[head] || !is_series && need != 1 {
                continue;
            }
            let mut groups = IndexMap::<usize, Vec<usize>, FxBuildHasher>::default();
            for &input in inputs {
                groups.entry(clusters.find(input)).or_default().push(input);
            }
            if groups.len() < 2 {
                continue;
            }
            let gate_over = |inputs: &[usize]| Gate::AtLeast(if is_series { inputs.len() } else { 1 });
            let mut inputs = Vec::new();
            for group in groups.into_values() {
                inputs.push(if let [only] = group[..] { only } else { self.add(gate_over(&group), group) });
            }
            self.nodes[head].gate = gate_over(&inputs);
            self.nodes[head].inputs = inputs;
        }
        self.nodes.len() > count
    }

    /// Each module by its head, with its nodes numbered anew.
    fn modules(&self, heads: &Heads) -> IndexMap<usize, Self, FxBuildHasher> {
        let mut modules = IndexMap::<usize, Self, FxBuildHasher>::default();
        let mut places = vec![0; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate() {
            let Some(head) = heads.of[index] else { continue };
            let module = modules.entry(head).or_default();
            places[index] = module.add(node.gate.clone(), moved(&node.inputs, &places));
            module.top = places[head];
        }
        for dependency in &self.dependencies {
            if let Some(head) = heads.of[dependency.event] {
                let (trigger, event) = (places[dependency.trigger], places[dependency.event]);
                modules[&head].dependencies.push(Dependency { trigger, event, ..dependency.clone() });
            }
        }
        for Constraint { kind, members } in &self.restrictions {
            if let Some(head) = heads.of[members[0]] {
                modules[&head].restrictions.push(Constraint { kind: kind.clone(), members: moved(members, &places) });
            }
        }
        modules
    }
}

/// Splits the logic of the node `top`. The other arguments are those of [`GateGraph::lower_with_state`].
pub(super) fn split(
    graph: &GateGraph,
    top: usize,
    components: usize,
    causes: &[Vec<usize>],
    stateful: &[usize],
) -> Split {
    let mut whole = Module { stateful: stateful.iter().copied().collect(), ..Module::of(graph, top) };
    whole.add_causes(components, causes);
    let mut heads = whole.heads();
    while whole.regroup(&heads) {
        heads = whole.heads();
    }
    let mut modules = whole.modules(&heads);
    let mut needs = whole.needs();
    needs.retain(|&(from, _)| heads.of[from].is_none());
    let needs = graph_of(whole.nodes.len(), &needs);
    let order = post_order(&needs, top);

    // Among the leaves, the components keep their order, and the modules follow them in that of their heads.
    let first_module = components + causes.len();
    let leaf_key = |node: usize| match heads.of[node] {
        Some(head) => Some(first_module + head),
        None => whole.nodes[node].component(),
    };
    let mut keys = Vec::from_iter(order.iter().filter_map(|&node| leaf_key(node)));
    keys.sort_unstable();
    keys.dedup();
    let mut leaves = Vec::new();
    for &key in &keys {
        let Some(head) = key.checked_sub(first_module) else {
            leaves.push(Leaf::Component(key));
            continue;
        };
        let is_from_regrouping = head >= graph.nodes.len();
        let gates = if is_from_regrouping { &whole.nodes[head].inputs[..] } else { &[head] };
        let names = gates.iter().filter_map(|&gate| whole.nodes[gate].name.clone()).collect();
        leaves.push(Leaf::Module { module: std::mem::take(&mut modules[&head]), names });
    }

    let mut above = GateGraph::default();
    let mut places = vec![None; whole.nodes.len()];
    for index in order {
        let node = &whole.nodes[index];
        places[index] = Some(if let Some(key) = leaf_key(index) {
            let mut own_and_triggers = vec![above.component(keys.partition_point(|&other| other < key))];
            for trigger in needs.neighbors(NodeIndex::new(index)) {
                own_and_triggers.extend(places[trigger.index()]);
            }
            if let [own] = own_and_triggers[..] { own } else { above.series(own_and_triggers) }
        } else {
            above.add(node.gate.clone(), node.inputs.iter().filter_map(|&input| places[input]).collect())
        });
    }
    above.roots.extend(places[top]);
    Split { graph: above, leaves, places }
}
