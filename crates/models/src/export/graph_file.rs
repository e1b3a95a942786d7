//! A model's graph written out, as DOT or GraphML.

use std::fmt::Write;

use itertools::Itertools;
use petgraph::graph::Edge;
use rustc_hash::FxHashSet;

use super::xml;
use crate::algebra::{Rational, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::network::Link;
use crate::model::{Class, Kind, Life, Model, Needs, Network, Question};

/// Names, each with its value.
type Attributes = Vec<(&'static str, String)>;

impl Model {
    /// The network, if a plain graph with attributes can hold it.
    fn plain_graph(&self) -> Result<&Network> {
        self.check_sized()?;
        let network = self.network().ok_or_else(|| {
            let what = if self.family().is_some() { "a whole family of networks" } else { "no network" };
            Error::input(format!("`{}` is {what}", self.name)).advise("write it as a model file")
        })?;
        let mut needs = Vec::from_iter(network.graph.node_weights().map(|node| &node.needs));
        needs.extend(network.graph.edge_weights().map(|link| &link.needs));
        let expressible = |life: &Life| {
            matches!(life, Life::Default(_) | Life::Fixed(_))
                || matches!(life, Life::Law(law) if law.constant_rates().is_some())
        };
        if needs.iter().any(|needs| needs.len() != 1)
            || needs.len() != self.components.len()
            || !self.classes.iter().all(|class| expressible(&class.life))
        {
            return Err(Error::input(
                "a graph file cannot hold shared components, or laws other than exp and repairable",
            )
            .advise("write it as a model file"));
        }
        Ok(network)
    }

    /// The reliability that a parameter gives to a class with no law of its own.
    fn class_value(&self, class: &Class) -> Option<&Rational> {
        self.parameters.get(&class.symbol)?.as_rational().filter(|_| matches!(class.life, Life::Default(_)))
    }

    /// What affects a result, and is lost in [`Model::to_dot`] and [`Model::to_graphml`].
    pub fn lost_in_graph_file(&self) -> Vec<String> {
        let Some(network) = self.network() else { return Vec::new() };
        let kept: FxHashSet<&String> =
            self.classes.iter().filter(|class| self.class_value(class).is_some()).map(|class| &class.symbol).collect();
        let values = self.parameters.iter().map(|(name, _)| name).filter(|name| !kept.contains(name)).join(", ");
        // A reader lets nodes fail if any has an attribute.
        let nodes_fail = network
            .graph
            .node_weights()
            .any(|node| !node.needs.is_empty() && !self.node_attributes(&node.needs).is_empty());
        let fails = |kind: Kind| network.failing.contains(&kind);
        let renamed =
            |class: &Class| matches!(&class.life, Life::Default(rate) if *rate != format!("lambda_{}", class.symbol));
        let suppliers = network.suppliers.lists.iter().filter(|(_, nodes)| !nodes.is_empty());
        let suppliers = suppliers.map(|(kind, _)| kind).join(" and ");
        let lost = [
            (network.question != Question::AllTerminal, "the question"),
            (
                !fails(Kind::Link) || fails(Kind::Node) != nodes_fail || network.has_ports(),
                "which kinds of component fail",
            ),
            (network.has_ports(), "the inputs and outputs"),
            (self.time_unit.is_some(), "the unit of time"),
            (!suppliers.is_empty(), &format!("which nodes are {suppliers}")),
            (!values.is_empty(), &format!("the values of {}", shorten(&values))),
            (self.classes.iter().any(renamed), "the names of the default rates"),
            (self.coverage.is_some(), "the coverage"),
            (self.reward.is_some(), "the reward"),
            (self.gates.is_some(), "the cost"),
            (!self.causes.is_empty(), "the common causes"),
            (!self.crews.is_empty(), "the crews"),
        ];
        lost.into_iter().filter(|(is_lost, _)| *is_lost).map(|(_, what)| what.to_owned()).collect()
    }

    /// The attributes of a component's life, under the names that the readers take unasked. The `usual` symbol is left out.
    fn life_attributes(&self, component: u32, usual: &str) -> Attributes {
        let class = &self.classes[self.components[component as usize].class];
        let mut pairs = Vec::new();
        match &class.life {
            Life::Fixed(probability) => pairs.push(("reliability", number::exact_text(probability))),
            Life::Law(law) if let Some((rate, repair)) = law.constant_rates() => {
                pairs.extend([("symbol", class.symbol.clone()), ("failure_rate", rate.to_string())]);
                pairs.extend(repair.map(|repair| ("repair_rate", repair.to_string())));
            }
            _ if let Some(value) = self.class_value(class) => {
                pairs.extend([("symbol", class.symbol.clone()), ("reliability", number::exact_text(value))]);
            }
            _ if class.symbol != usual => pairs.push(("symbol", class.symbol.clone())),
            _ => {}
        }
        pairs
    }

    fn node_attributes(&self, needs: &Needs) -> Attributes {
        self.life_attributes(needs[0], "n")
    }

    /// They name its component, unless that goes by the link's ends.
    fn link_attributes(&self, network: &Network, link: &Edge<Link>) -> Attributes {
        let component = link.weight.needs[0];
        let name = &self.components[component as usize].name;
        let mut pairs = self.life_attributes(component, "p");
        if *name != format!("{}-{}", network.graph[link.source()].name, network.graph[link.target()].name) {
            pairs.insert(0, ("component", name.clone()));
        }
        pairs
    }

    /// The graph in Graphviz's DOT, with classes and reliabilities as attributes.
    /// [`Model::lost_in_graph_file`] says what it does not hold.
    ///
    /// # Errors
    /// Unless it is a network with no shared components, whose links are all arcs or all two-way.
    pub fn to_dot(&self) -> Result<String> {
        let network = self.plain_graph()?;
        let directed = network.is_directed();
        if directed && network.graph.edge_weights().any(|link| link.two_way) {
            bail!("DOT cannot hold both arcs and two-way links, but GraphML can");
        }
        let name = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let brackets = |pairs: Attributes| {
            let pairs = Vec::from_iter(pairs.iter().map(|(key, value)| format!("{key}={}", name(value))));
            if pairs.is_empty() { String::new() } else { format!(" [{}]", pairs.join(", ")) }
        };
        let mut text = format!("{} {} {{\n", if directed { "digraph" } else { "graph" }, name(&self.name));
        for node in network.graph.node_weights() {
            let _ = writeln!(text, "  {}{};", name(&node.name), brackets(self.node_attributes(&node.needs)));
        }
        for link in network.graph.raw_edges() {
            let [from, to] = [link.source(), link.target()].map(|end| name(&network.graph[end].name));
            let _ = writeln!(
                text,
                "  {from} {} {to}{};",
                if directed { "->" } else { "--" },
                brackets(self.link_attributes(network, link))
            );
        }
        Ok(text + "}\n")
    }

    /// The graph in GraphML, with classes and reliabilities as attributes.
    /// [`Model::lost_in_graph_file`] says what it does not hold.
    ///
    /// # Errors
    /// Unless it is a network with no shared components, whose names XML can hold.
    pub fn to_graphml(&self) -> Result<String> {
        let network = self.plain_graph()?;
        let names = network.graph.node_weights().map(|node| &node.name);
        for name in names.chain(self.components.iter().map(|component| &component.name)) {
            if let Some(character) = name.chars().find(|&character| !xml::allows(character)) {
                bail!("GraphML cannot hold the character U+{:04X} in `{}`", u32::from(character), shorten(name));
            }
        }
        let (mut keys, mut body) = (std::collections::BTreeSet::new(), String::new());
        let mut element = |kind: &'static str, head: String, pairs: Attributes| {
            let mut data = String::new();
            for (name, value) in pairs {
                keys.insert((kind, name));
                data += &format!("<data key=\"{kind}_{name}\">{}</data>", xml::escape(&value));
            }
            body += &if data.is_empty() {
                format!("    <{kind} {head}/>\n")
            } else {
                format!("    <{kind} {head}>{data}</{kind}>\n")
            };
        };
        for node in network.graph.node_weights() {
            element("node", format!("id=\"{}\"", xml::escape(&node.name)), self.node_attributes(&node.needs));
        }
        let directed = network.is_directed();
        for link in network.graph.raw_edges() {
            let [from, to] = [link.source(), link.target()].map(|end| xml::escape(&network.graph[end].name));
            let own = if directed && link.weight.two_way { " directed=\"false\"" } else { "" };
            element("edge", format!("source=\"{from}\" target=\"{to}\"{own}"), self.link_attributes(network, link));
        }
        let keys: String = keys
            .iter()
            .map(|(kind, name)| {
                format!("  <key id=\"{kind}_{name}\" for=\"{kind}\" attr.name=\"{name}\" attr.type=\"string\"/>\n")
            })
            .collect();
        let default = if directed { "directed" } else { "undirected" };
        Ok(format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n{keys}  <graph edgedefault=\"{default}\">\n{body}  </graph>\n</graphml>\n"
        ))
    }
}
