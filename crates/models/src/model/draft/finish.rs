//! The canonical model of a draft.
//!
//! Nodes and links are sorted by name, so that no result depends on the order of a file's lines.

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::Classes;
use super::{Draft, DraftLink, Given};
use crate::algebra::symbolic::name::{natural, unique};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::network::{Link, Node, distinct};
use crate::model::{Diagram, Kind, Model, Needs, Network, Question};

/// The indices of these names, in an order that puts `a2` before `a10`.
fn natural_order(names: &[String]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by(|&a, &b| natural(&names[a], &names[b]));
    order
}

/// The name that a link asks for: its own, or else its symbol.
fn wanted_name(link: &DraftLink) -> Option<&str> {
    link.name.as_deref().or(link.given.as_ref().and_then(|given| given.class.as_deref()))
}

impl Draft {
    pub(crate) fn finish(self, name: &str) -> Result<Model> {
        self.finish_into(Model::empty(name))
    }

    /// Adds the network to a model that may have classes and components already.
    pub(crate) fn finish_into(mut self, mut model: Model) -> Result<Model> {
        if self.nodes.is_empty() {
            bail!("the network is empty: no node or link was found");
        }
        limits::check_planned_size(Some(self.links.len() as u64), "links")?;
        let names = self.node_names();
        let order = natural_order(&names);
        let mut rank = vec![0; order.len()];
        for (position, &node) in order.iter().enumerate() {
            rank[node] = position;
        }
        for link in &mut self.links {
            link.renumber(&rank);
            link.ends = link.joined();
        }
        self.links.sort_by(|a, b| (a.ends, a.two_way, &a.name, &a.given).cmp(&(b.ends, b.two_way, &b.name, &b.given)));

        model.notes.append(&self.notes);
        model.time_unit = model.time_unit.or(self.time_unit);
        model.ignored.append(&mut self.ignored);
        model.likely_column = self.likely_column.take();
        let mut network = Network::new(self.question.take().unwrap_or(Question::AllTerminal), vec![Kind::Link]);
        if self.nodes.values().any(|node| node.given.is_some()) {
            network.failing.push(Kind::Node);
        }
        self.add_components(&mut model, &mut network, &names, &order)?;
        self.describe_nodes(&mut network, &names, &rank);
        Ok(Model { diagram: Diagram::Network(network), ..model })
    }

    /// Gives the network its nodes and links, and the model a component for each that can fail.
    fn add_components(
        &self,
        model: &mut Model,
        network: &mut Network,
        names: &[String],
        order: &[usize],
    ) -> Result<()> {
        let mut all: Vec<&Given> = self.links.iter().filter_map(|link| link.given.as_deref()).collect();
        all.extend(self.nodes.values().filter_map(|node| node.given.as_deref()));
        let (mut classes, nothing) = (Classes::new(&all, model), Given::default());
        let of_link = |link: usize| self.links[link].given.as_deref().unwrap_or(&nothing);
        let of_node = |node: usize| self.nodes[node].given.as_deref().unwrap_or(&nothing);
        let mut component = |name: &String, given, kind: Kind| -> Result<Needs> {
            let &Given { perfect, kind: own_kind, .. } = given;
            if perfect {
                return Ok(Needs::new());
            }
            limits::poll_growth()?;
            let class = classes.of(model, given, if kind == Kind::Link { "p" } else { "n" })?;
            Ok(Needs::from_slice(&[model.add_component(name.clone(), class, own_kind.or(Some(kind))) as u32]))
        };
        let link_names = self.link_names(&Vec::from_iter(order.iter().map(|&node| names[node].as_str())));
        let mut link_needs = vec![Needs::new(); link_names.len()];
        for link in natural_order(&link_names) {
            link_needs[link] = component(&link_names[link], of_link(link), Kind::Link)?;
        }
        for &node in order {
            let needs = component(&names[node], of_node(node), Kind::Node)?;
            network.graph.add_node(Node { name: names[node].clone(), needs });
        }

        let mut numbers = FxHashMap::default();
        if all.iter().any(|given| !given.needs.is_empty()) {
            for (number, component) in model.components.iter().enumerate() {
                numbers.insert(component.name.as_str(), number);
            }
        }
        let add_shared = |needs: &mut Needs, given: &Given| {
            for (name, line) in &given.needs {
                let Some(&number) = numbers.get(name.as_str()) else {
                    let known = model.components.iter().map(|component| &component.name);
                    return Err(Error::unknown("component", name, known).at_line(*line));
                };
                needs.push(number as u32);
            }
            Ok(())
        };
        for (link, mut needs) in link_needs.into_iter().enumerate() {
            limits::poll_growth()?;
            add_shared(&mut needs, of_link(link))?;
            let DraftLink { ends: [from, to], two_way, .. } = self.links[link];
            network.graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), Link { needs, two_way });
        }
        for (position, &node) in order.iter().enumerate() {
            add_shared(&mut network.graph[NodeIndex::new(position)].needs, of_node(node))?;
        }
        Ok(())
    }

    /// Gives the network its aliases, its positions and its suppliers. `rank` has the network's number of each node.
    fn describe_nodes(&self, network: &mut Network, names: &[String], rank: &[usize]) {
        let mut add_alias = |alias: &String, node: usize| {
            if *alias != names[node] {
                network.aliases.push((alias.clone(), NodeIndex::new(rank[node])));
            }
        };
        for (node, (id, own)) in self.nodes.iter().enumerate() {
            if let Some(label) = &own.label {
                add_alias(label, node);
            }
            add_alias(id, node);
        }
        for (alias, node) in &self.aliases {
            add_alias(alias, *node);
        }
        if self.is_placed() {
            network.positions = vec![None; names.len()];
            for &(node, position) in &self.positions {
                network.positions[rank[node]] = Some(position);
            }
        }
        *network.suppliers = self.suppliers.clone();
        for (_, nodes) in &mut network.suppliers.lists {
            *nodes = distinct(nodes.iter().map(|node| NodeIndex::new(rank[node.index()])).collect());
        }
    }

    /// A name for each node: its label, or `label#id` where that stands more than once.
    fn node_names(&mut self) -> Vec<String> {
        if self.nodes.values().all(|node| node.label.is_none()) {
            return self.nodes.keys().cloned().collect();
        }
        let (mut uses, mut taken) = (FxHashMap::<&str, usize>::default(), FxHashSet::default());
        let mut repeated = Vec::new();
        for (id, node) in &self.nodes {
            let label = node.label.as_ref().unwrap_or(id);
            *uses.entry(label).or_default() += 1;
            if !taken.insert(label.clone()) && uses[label.as_str()] == 2 {
                repeated.push(label.as_str());
            }
        }
        if !repeated.is_empty() {
            repeated.sort_unstable();
            let list = shorten(&repeated.join(", "));
            self.notes.assume(format!("nodes that share a label stay distinct, and go by LABEL#ID: {list}"));
        }
        let mut names = Vec::new();
        for (id, node) in &self.nodes {
            let label = node.label.as_ref().unwrap_or(id);
            names.push(match uses[label.as_str()] {
                1 => label.clone(),
                _ => unique(&format!("{label}#{id}"), |name| taken.insert(name.to_owned())),
            });
        }
        names
    }

    /// A name for each of the sorted links: the one that it asks for if no other has that, and else its ends.
    fn link_names(&self, nodes: &[&str]) -> Vec<String> {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        for name in self.links.iter().filter_map(wanted_name) {
            *uses.entry(name).or_default() += 1;
        }
        // Names made of two ends can clash only where a name holds the dash or the hash itself.
        let has_mark = |name: &&str| name.contains(['-', '#']);
        let may_clash = nodes.iter().any(has_mark) || uses.keys().any(has_mark);
        let mut taken: FxHashSet<String> = FxHashSet::default();
        if may_clash || !uses.is_empty() {
            for &node in nodes {
                taken.insert(node.to_owned());
            }
        }
        let (mut names, mut last_ends, mut copy) = (Vec::with_capacity(self.links.len()), None, 0);
        for link in &self.links {
            if let Some(name) = wanted_name(link)
                && uses[name] == 1
                && taken.insert(name.to_owned())
            {
                names.push(name.to_owned());
                continue;
            }
            copy = if last_ends == Some(link.ends) { copy + 1 } else { 1 };
            last_ends = Some(link.ends);
            let (from, to) = (nodes[link.ends[0]], nodes[link.ends[1]]);
            let name = if copy == 1 { format!("{from}-{to}") } else { format!("{from}-{to}#{copy}") };
            names.push(if may_clash { unique(&name, |name| taken.insert(name.to_owned())) } else { name });
        }
        names
    }
}
