//! A plain graph as a file or a program gives it, and its canonical model.
//!
//! Nodes and links are sorted by name, so that no result depends on the order of a file's lines.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use itertools::Itertools;
use petgraph::graph::NodeIndex;
use petgraph::visit::{EdgeRef, GraphProp, IntoEdgeReferences, IntoNodeReferences, NodeIndexable, NodeRef};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::network::{Link, Node};
use super::position::Position;
use super::suppliers::Suppliers;
use super::{Diagram, Kind, Law, Life, Model, Needs, Network, Question};
use crate::advice::Notes;
use crate::algebra::symbolic::name::{is_symbol, natural, unique};
use crate::algebra::symbolic::parse::spell_greek;
use crate::algebra::{Expr, Rational, number};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;

/// What a file says of a component's reliability. The default is the usual class.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Given {
    pub class: Option<String>,
    pub probability: Option<Rational>,
    pub rate: Option<Expr>,
    /// The rate of repair, beside that of failure.
    pub repair: Option<Expr>,
    /// It has no component of its own.
    pub perfect: bool,
    /// Other components that it needs, each with the line that names it.
    pub needs: Vec<(String, usize)>,
    pub kind: Option<Kind>,
}

impl Given {
    fn rates(&self) -> Option<(Expr, Option<Expr>)> {
        Some((self.rate.clone()?, self.repair.clone()))
    }

    /// Reads a probability or a symbol.
    pub fn parse(text: &str) -> Result<Self> {
        if text == super::law::TIME {
            bail!("`t` is the time, so it cannot stand for a reliability");
        }
        if is_symbol(text) && !["nan", "inf", "null", "none", "true", "false"].contains(&text.to_lowercase().as_str()) {
            return Ok(Self { class: Some(spell_greek(text)), ..Self::default() });
        }
        let probability = number::parse(text).map_err(|error| match error.is_limit() {
            true => error,
            false => Error::input(format!("`{}` is neither a probability nor a symbol", shorten(text))),
        })?;
        number::check_probability(&probability, "the reliability")?;
        Ok(Self { probability: Some(probability), ..Self::default() })
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DraftNode {
    /// The name that people see, if it is not the identifier.
    pub label: Option<String>,
    pub given: Option<Box<Given>>,
}

#[derive(Clone, Debug)]
pub(crate) struct DraftLink {
    pub ends: [usize; 2],
    pub two_way: bool,
    pub name: Option<String>,
    pub given: Option<Box<Given>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    /// By identifier.
    pub nodes: IndexMap<String, DraftNode, FxBuildHasher>,
    pub links: Vec<DraftLink>,
    /// More names for nodes.
    pub aliases: Vec<(String, usize)>,
    /// The nodes that have a position. Of several for one node, the last holds.
    pub positions: Vec<(usize, Position)>,
    /// By the nodes' places in this draft.
    pub suppliers: Suppliers,
    /// What is asked unless the user says otherwise, if that is not all-terminal.
    pub question: Option<Question>,
    pub time_unit: Option<&'static str>,
    pub notes: Notes,
    pub ignored: Vec<String>,
    pub likely_column: Option<String>,
}

impl Draft {
    /// The node of this identifier, made if it is new.
    pub(crate) fn node(&mut self, id: &str) -> usize {
        self.nodes.get_index_of(id).unwrap_or_else(|| self.nodes.insert_full(id.to_owned(), DraftNode::default()).0)
    }

    pub(crate) fn link(&mut self, from: usize, to: usize, two_way: bool) -> Result<&mut DraftLink> {
        let index = self.links.len();
        limits::check_size(Some(index.max(self.nodes.len()) as u64), "nodes or links")?;
        self.links.push(DraftLink { ends: [from, to], two_way, name: None, given: None });
        Ok(&mut self.links[index])
    }

    /// Takes out the other nodes, which must have no links and supply nothing.
    pub(crate) fn retain_nodes(&mut self, keep: impl Fn(usize) -> bool) {
        if (0..self.nodes.len()).all(&keep) {
            return;
        }
        let mut places = Vec::new();
        for (node, (id, own)) in std::mem::take(&mut self.nodes).into_iter().enumerate() {
            places.push(self.nodes.len());
            if keep(node) {
                self.nodes.insert(id, own);
            }
        }
        for link in &mut self.links {
            link.ends = link.ends.map(|end| places[end]);
        }
        self.aliases.retain(|(_, node)| keep(*node));
        for (_, node) in &mut self.aliases {
            *node = places[*node];
        }
        self.positions.retain(|(node, _)| keep(*node));
        for (node, _) in &mut self.positions {
            *node = places[*node];
        }
    }

    /// Whether at least half of the nodes have a position, which is enough to draw them by.
    pub(crate) fn is_placed(&self) -> bool {
        !self.positions.is_empty() && 2 * self.positions.iter().unique_by(|(node, _)| node).count() >= self.nodes.len()
    }

    /// A name for each node: its label, or `label#id` where that stands more than once.
    fn node_names(&mut self) -> Vec<String> {
        if self.nodes.values().all(|node| node.label.is_none()) {
            return self.nodes.keys().cloned().collect();
        }
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        let labels: Vec<&str> = self.nodes.iter().map(|(id, node)| node.label.as_deref().unwrap_or(id)).collect();
        labels.iter().for_each(|label| *uses.entry(label).or_default() += 1);
        let mut repeated: Vec<&str> = uses.iter().filter(|(_, count)| **count > 1).map(|(label, _)| *label).collect();
        repeated.sort_unstable();
        if !repeated.is_empty() {
            let list = shorten(&repeated.join(", "));
            self.notes.assume(format!("nodes that share a label stay distinct, and go by LABEL#ID: {list}"));
        }
        let mut taken: FxHashSet<String> = uses.keys().map(|&label| label.to_owned()).collect();
        let name = |(label, id): (&&str, &String)| match uses[*label] {
            1 => (*label).to_owned(),
            _ => unique(&format!("{label}#{id}"), |name| taken.insert(name.to_owned())),
        };
        labels.iter().zip(self.nodes.keys()).map(name).collect()
    }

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
        let mut order: Vec<usize> = (0..names.len()).collect();
        order.sort_by(|&a, &b| natural(&names[a], &names[b]));
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &node)| rank[node] = position);
        for link in &mut self.links {
            link.ends = link.ends.map(|end| rank[end]);
            if link.two_way {
                link.ends.sort_unstable();
            }
        }
        self.links.sort_by(|a, b| (a.ends, a.two_way, &a.name, &a.given).cmp(&(b.ends, b.two_way, &b.name, &b.given)));
        let link_names = self.link_names(&order.iter().map(|&node| names[node].as_str()).collect::<Vec<_>>());

        model.notes.append(&self.notes);
        model.time_unit = model.time_unit.or(self.time_unit);
        model.ignored.append(&mut self.ignored);
        model.likely_column = self.likely_column.take();
        let givens = || self.links.iter().map(|link| &link.given).chain(self.nodes.values().map(|node| &node.given));
        let mut classes = Classes::new(givens(), &model);
        let mut own = |name: &String, given: &Option<Box<Given>>, usual: &str, kind: Kind| -> Result<Needs> {
            if given.as_ref().is_some_and(|given| given.perfect) {
                return Ok(Needs::new());
            }
            limits::poll_growth()?;
            let class = classes.of(&mut model, given.as_deref(), usual)?;
            let kind = given.as_ref().and_then(|given| given.kind).unwrap_or(kind);
            Ok(Needs::from_slice(&[model.add_component(name.clone(), class, Some(kind)) as u32]))
        };
        let mut by_name: Vec<usize> = (0..self.links.len()).collect();
        by_name.sort_by(|&a, &b| natural(&link_names[a], &link_names[b]));
        let mut link_needs = vec![Needs::new(); by_name.len()];
        for index in by_name {
            link_needs[index] = own(&link_names[index], &self.links[index].given, "p", Kind::Link)?;
        }
        let mut network = Network::new(self.question.clone().unwrap_or(Question::AllTerminal), vec![Kind::Link]);
        if self.nodes.values().any(|node| node.given.is_some()) {
            network.failing.push(Kind::Node);
        }
        for &index in &order {
            let needs = own(&names[index], &self.nodes[index].given, "n", Kind::Node)?;
            network.graph.add_node(Node { name: names[index].clone(), needs });
        }
        let labels = self
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(index, (id, node))| node.label.iter().chain([id]).map(move |alias| (alias, index)));
        let aliases = labels
            .chain(self.aliases.iter().map(|(alias, index)| (alias, *index)))
            .filter(|&(alias, index)| *alias != names[index]);
        network.aliases = aliases.map(|(alias, index)| (alias.clone(), NodeIndex::new(rank[index]))).collect();
        if self.is_placed() {
            network.positions = vec![None; order.len()];
            self.positions.iter().for_each(|&(node, position)| network.positions[rank[node]] = Some(position));
        }
        *network.suppliers = self.suppliers.clone();
        for (_, nodes) in &mut network.suppliers.lists {
            *nodes = nodes.iter().map(|node| NodeIndex::new(rank[node.index()])).sorted().dedup().collect();
        }
        for (link, needs) in self.links.iter().zip(link_needs) {
            limits::poll_growth()?;
            let [from, to] = link.ends.map(NodeIndex::new);
            network.graph.add_edge(from, to, Link { needs, two_way: link.two_way });
        }
        if givens().flatten().any(|given| !given.needs.is_empty()) {
            let numbers: FxHashMap<&str, u32> =
                model.components.iter().map(|component| component.name.as_str()).zip(0..).collect();
            let named = |given: &Option<Box<Given>>| {
                let unknown = |name, line| {
                    Error::unknown("component", name, model.components.iter().map(|component| &component.name))
                        .at_line(line)
                };
                let needs = given.iter().flat_map(|given| &given.needs);
                needs
                    .map(|(name, line)| numbers.get(name.as_str()).copied().ok_or_else(|| unknown(name, *line)))
                    .collect::<Result<Needs>>()
            };
            for (link, draft) in network.graph.edge_weights_mut().zip(&self.links) {
                link.needs.extend(named(&draft.given)?);
            }
            for (node, &index) in network.graph.node_weights_mut().zip(&order) {
                node.needs.extend(named(&self.nodes[index].given)?);
            }
        }
        Ok(Model { diagram: Diagram::Network(network), ..model })
    }

    /// Its own name, else its symbol if no other link has that, else its ends.
    fn link_names(&self, nodes: &[&str]) -> Vec<String> {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        fn own(link: &DraftLink) -> Option<&str> {
            link.name.as_deref().or(link.given.as_ref().and_then(|given| given.class.as_deref()))
        }
        self.links.iter().filter_map(own).for_each(|name| *uses.entry(name).or_default() += 1);
        // Names made of two ends can clash only where a name holds the dash or the hash itself.
        let plain = !nodes.iter().chain(uses.keys()).any(|name| name.contains(['-', '#']));
        let mut taken: FxHashSet<String> = FxHashSet::default();
        if !plain || !uses.is_empty() {
            taken.extend(nodes.iter().map(|&node| node.to_owned()));
        }
        let mut last = ([usize::MAX; 2], 0);
        let name = |link: &DraftLink| {
            if let Some(name) = own(link).filter(|name| uses[name] == 1 && taken.insert((*name).to_owned())) {
                return name.to_owned();
            }
            last = (link.ends, if last.0 == link.ends { last.1 + 1 } else { 1 });
            let [from, to] = link.ends.map(|end| nodes[end]);
            let name = if last.1 == 1 { format!("{from}-{to}") } else { format!("{from}-{to}#{}", last.1) };
            if plain { name } else { unique(&name, |name| taken.insert(name.to_owned())) }
        };
        self.links.iter().map(name).collect()
    }
}

/// Makes one class for each symbol, probability or failure rate.
struct Classes {
    made: FxHashMap<String, (usize, Given)>,
    /// Symbols for the rates that come without a class.
    rate_symbols: BTreeMap<(Expr, Option<Expr>), String>,
}

impl Classes {
    fn new<'a>(all: impl Iterator<Item = &'a Option<Box<Given>>> + Clone, model: &Model) -> Self {
        let given = all.flatten();
        let mut taken: FxHashSet<String> = given.clone().filter_map(|given| given.class.clone()).collect();
        let rates: std::collections::BTreeSet<_> =
            given.filter(|given| given.class.is_none()).filter_map(|given| given.rates()).collect();
        let symbols = (1..).map(|number| unique(&format!("p_{number}"), |symbol| taken.insert(symbol.to_owned())));
        let declared =
            model.classes.iter().enumerate().map(|(index, class)| (class.symbol.clone(), (index, Given::default())));
        Self { made: declared.collect(), rate_symbols: rates.into_iter().zip(symbols).collect() }
    }

    fn of(&mut self, model: &mut Model, given: Option<&Given>, usual: &str) -> Result<usize> {
        let nothing = Given::default();
        let given = given.unwrap_or(&nothing);
        let number = given.probability.as_ref().map(number::exact_text);
        let by_rate = given.rates().and_then(|rates| self.rate_symbols.get(&rates));
        let symbol = given.class.as_ref().or(by_rate).or(number.as_ref()).map_or(usual, String::as_str);
        if let Some((class, first)) = self.made.get(symbol) {
            if model.classes[*class].symbol != number.as_deref().unwrap_or_default()
                && (&first.probability, &first.rate, &first.repair) != (&given.probability, &given.rate, &given.repair)
            {
                bail!("the members of the class `{symbol}` have different probabilities or rates");
            }
            return Ok(*class);
        }
        let life = match (&given.probability, &given.rate) {
            (Some(_), Some(_)) => bail!("a component has both a probability and a failure rate"),
            (Some(probability), _) if given.class.is_none() => Life::Fixed(probability.clone()),
            (_, Some(rate)) if let Some(repair) = &given.repair => {
                Life::Law(Law::repairable(rate.clone(), repair.clone())?)
            }
            (_, Some(rate)) => Life::Law(Law::at_rate(rate.clone())),
            _ => Life::default_for(symbol),
        };
        if let (Some(probability), Some(_)) = (&given.probability, &given.class) {
            model.parameters.set(symbol, probability.clone())?;
        }
        let class = model.add_class(symbol, life);
        self.made.insert(symbol.to_owned(), (class, given.clone()));
        Ok(class)
    }
}

impl Model {
    /// Takes any petgraph graph, directed or not. Nodes are named by their indices. Links have the
    /// class `p` and nodes the class `n`, and the question is all-terminal unless one is given.
    ///
    /// # Errors
    /// If the graph is empty or too large.
    pub fn from_graph<G>(graph: G) -> Result<Self>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        Self::from_labelled_graph(graph, |node| graph.to_index(node.id()).to_string(), |_| None)
    }

    /// Takes a petgraph graph with a name for each node, and for any link a symbol or a probability.
    ///
    /// ```
    /// use symrel::{Analysis, Model, Options, Question};
    /// let mut graph = petgraph::graph::UnGraph::new_undirected();
    /// let [a, b] = ["Bonn", "Köln"].map(|name| graph.add_node(name));
    /// graph.extend_with_edges([(a, b, "fibre"), (a, b, "0.5")]);
    /// let model = Model::from_labelled_graph(&graph, |(_, name)| name.to_string(), |link| Some(link.weight().to_string()))?;
    /// let analysis = Analysis::new(&model, &Options::new().question(Question::between("Bonn", "Köln")))?;
    /// assert_eq!(analysis.polynomial()?.to_string(), "1/2 + fibre/2");
    /// # Ok::<(), symrel::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the graph is empty or too large, or a link's text is neither a symbol nor a probability.
    pub fn from_labelled_graph<G>(
        graph: G,
        mut name: impl FnMut(G::NodeRef) -> String,
        mut reliability: impl FnMut(G::EdgeRef) -> Option<String>,
    ) -> Result<Self>
    where
        G: IntoNodeReferences + IntoEdgeReferences + NodeIndexable + GraphProp,
    {
        let mut draft = Draft::default();
        let id = |node: G::NodeId| graph.to_index(node).to_string();
        for node in graph.node_references() {
            draft.nodes.insert(id(node.id()), DraftNode { label: Some(name(node)), given: None });
        }
        for link in graph.edge_references() {
            let [from, to] = [link.source(), link.target()].map(|end| draft.node(&id(end)));
            draft.link(from, to, !graph.is_directed())?.given =
                reliability(link).map(|text| Given::parse(&text).map(Box::new)).transpose()?;
        }
        draft.finish("graph")
    }
}
