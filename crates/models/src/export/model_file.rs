//! A model written out whole, as a model file.

use std::fmt::Write;
use std::sync::Arc;

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::tree_file::{named_gates, plain, spare_settings};
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::model::draft::Given;
use crate::model::dynamic::Gate;
use crate::model::family::{Family, FamilyLink, Part};
use crate::model::law::Rule;
use crate::model::{
    Block, Chain, Class, CommonCause, Component, Diagram, FORMAT_VERSION, Kind, Law, Life, Model, Needs, Network,
    Question,
};

/// A TOML string. JSON's escapes are TOML's too.
fn quoted(text: impl ToString) -> String {
    serde_json::Value::from(text.to_string()).to_string().replace('\u{7f}', "\\u007f")
}

fn key(name: &str) -> String {
    if !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-') {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", items.into_iter().map(quoted).join(", "))
}

/// A block diagram's named blocks, the system last. A group that is used twice gets a name.
fn named_blocks(model: &Model) -> Option<Vec<(String, String)>> {
    let Diagram::Blocks(blocks) = &model.diagram else { return None };
    let uses = blocks.uses();
    let names: Vec<String> = model.components.iter().map(|component| component.name.clone()).collect();
    let stem = crate::algebra::symbolic::name::free_stem("block", &names);
    let (mut texts, mut named): (Vec<String>, Vec<_>) = (Vec::new(), Vec::new());
    for (index, block) in blocks.0.iter().enumerate() {
        texts.push(match block {
            Block::Component(component)
                if names[*component].contains(|c: char| c.is_whitespace() || "(),*=".contains(c)) =>
            {
                format!("'{}'", names[*component])
            }
            Block::Component(component) => names[*component].clone(),
            Block::Not(_) => return None,
            Block::Group { need, parts } => {
                let inner = parts.iter().map(|&part| texts[part].as_str()).join(", ");
                let text = match *need {
                    _ if let Some(Gate::Spare { dormancy, switch }) = model.dynamics.gates.get(&index) => {
                        format!("standby({inner}{})", spare_settings(dormancy, switch))
                    }
                    all if all == parts.len() => format!("series({inner})"),
                    1 => format!("parallel({inner})"),
                    need => format!("at_least({need}, {inner})"),
                };
                if uses[index] > 1 {
                    named.push((format!("{stem}_{}", named.len() + 1), text));
                    format!("{stem}_{}", named.len())
                } else {
                    text
                }
            }
        });
    }
    named.push(("system".to_owned(), texts.pop()?));
    Some(named)
}

pub fn block_text(model: &Model) -> Option<String> {
    Some(named_blocks(model)?.iter().rev().map(|(name, text)| format!("{name} = {text}")).join("; "))
}

fn question_keys(question: &Question) -> String {
    match question {
        Question::Supply(sources, sinks) if sinks.is_empty() => format!("sources = {}\n", list(sources)),
        Question::Supply(sources, sinks) => format!("sources = {}\nto = {}\n", list(sources), list(sinks)),
        Question::Reach(sources, sinks) => format!("from = {}\nto = {}\n", list(sources), list(sinks)),
        Question::Terminals(terminals) => format!("terminals = {}\n", list(terminals)),
        Question::AtLeast(inputs, outputs) => format!("at_least = [{inputs}, {outputs}]\n"),
        Question::AllTerminal => "all_terminal = true\n".to_owned(),
        Question::FullAccess => String::new(),
    }
}

fn chain_table(chain: &Chain, prefix: &str) -> String {
    let mut text = format!("\n[{prefix}chain]\ninitial = {}\ntransitions = [\n", quoted(chain.name(chain.initial)));
    for step in &chain.transitions {
        let _ = writeln!(
            text,
            "  {},",
            list([chain.name(step.from as usize), chain.name(step.to as usize), chain.expr(step.rate).to_string()])
        );
    }
    text += &format!("]\n\n[{prefix}chain.states]\n");
    for (index, state) in chain.states.iter().enumerate() {
        let _ = writeln!(
            text,
            "{} = {{ reward = {}{} }}",
            key(&chain.name(index)),
            quoted(chain.expr(state.reward)),
            if state.up { "" } else { ", down = true" }
        );
    }
    text
}

/// The tables under `[models]`. Each model keeps its name, since its symbols may go by that.
struct InnerModels<'a> {
    prefix: &'a str,
    text: String,
    names: FxHashSet<String>,
    written: Vec<(&'a Arc<Model>, String)>,
}

impl<'a> InnerModels<'a> {
    /// A free name, and what the keys of its tables start with.
    fn claim(&mut self, wanted: &str) -> (String, String) {
        let name = unique(wanted, |name| self.names.insert(name.to_owned()));
        let prefix = format!("{}models.{}.", self.prefix, key(&name));
        (name, prefix)
    }

    fn chain(&mut self, symbol: &str, chain: &Chain) -> String {
        let (name, prefix) = self.claim(symbol);
        self.text += &chain_table(chain, &prefix);
        name
    }

    fn model(&mut self, model: &'a Arc<Model>) -> String {
        if let Some((_, name)) = self.written.iter().find(|(other, _)| Arc::ptr_eq(other, model)) {
            return name.clone();
        }
        let (name, prefix) = self.claim(&model.title);
        self.text += &format!("\n[{}]\n{}", prefix.trim_end_matches('.'), model.tables(&prefix));
        self.written.push((model, name.clone()));
        name
    }
}

impl Model {
    /// The model as a model file, which reads back to the same results.
    pub fn to_toml(&self) -> String {
        let description = quoted(self.description.as_ref().unwrap_or(&self.title));
        format!("version = {FORMAT_VERSION}\ndescription = {description}\n{}", self.tables(""))
    }

    /// A class's symbol. One that is only a number gets a name.
    fn symbol(&self, class: usize) -> String {
        let symbol = &self.classes[class].symbol;
        if crate::algebra::symbolic::name::is_symbol(symbol) {
            symbol.clone()
        } else {
            unique(&format!("fixed_{class}"), |name| self.classes.iter().all(|class| class.symbol != name))
        }
    }

    fn event(&self, class: &Class, dormancy: Option<&Expr>) -> String {
        let (life, is_bare) = match (self.parameters.get(&class.symbol), &class.life) {
            (Some(chance), _) => (Some(("failure_probability", plain(chance))), chance.as_number().is_some()),
            (None, Life::Law(law)) => (Some(("law", law.to_string())), true),
            _ => (None, false),
        };
        match (life, dormancy) {
            (Some((_, text)), None) if is_bare => quoted(text),
            (None, None) => "{}".to_owned(),
            (life, dormancy) => {
                let pairs = life.into_iter().chain(dormancy.map(|share| ("dormancy", plain(share))));
                format!("{{ {} }}", pairs.map(|(key, text)| format!("{key} = {}", quoted(text))).join(", "))
            }
        }
    }

    fn common_causes(&self, prefix: &str) -> String {
        let table = |group: &CommonCause| {
            let members = match &group.members[..] {
                [symbol] => {
                    let class = self.classes.iter().position(|class| class.symbol == *symbol);
                    format!("class = {}", quoted(class.map_or_else(|| symbol.clone(), |class| self.symbol(class))))
                }
                members => format!("members = {}", list(members)),
            };
            format!("\n[[{prefix}common_cause]]\n{members}\nmodel = {}\n", quoted(group.model_text()))
        };
        self.causes.iter().map(table).collect()
    }

    fn tables(&self, prefix: &str) -> String {
        let mut text = String::new();
        let top = [
            ("time_unit", self.time_unit.map(quoted)),
            ("coverage", self.coverage.as_ref().map(quoted)),
            ("reward", self.reward.as_ref().map(quoted)),
            ("gates", self.gates.map(|gates| gates.to_string())),
        ];
        top.iter()
            .filter_map(|(name, value)| Some((name, value.as_ref()?)))
            .for_each(|(name, value)| _ = writeln!(text, "{name} = {value}"));
        let section = |name: &str, lines: Vec<(String, String)>| match lines.is_empty() {
            true => String::new(),
            false => lines.iter().fold(format!("\n[{prefix}{name}]\n"), |text, (name, value)| {
                format!("{text}{} = {value}\n", key(name))
            }),
        };
        let is_event = |name: &str| self.tree.is_some() && self.classes.iter().any(|class| class.symbol == name);
        let parameters = self.parameters.iter().filter(|(name, _)| !is_event(name));
        text += &section("parameters", parameters.map(|(name, value)| (name.clone(), quoted(value))).collect());
        if let (Some(tree), Diagram::Blocks(blocks)) = (&self.tree, &self.diagram) {
            let mut dormancy = vec![None; self.components.len()];
            for (&block, share) in &self.dynamics.dormancy {
                if let Block::Component(event) = blocks.0[block] {
                    dormancy[event] = Some(share);
                }
            }
            let events = self.components.iter().zip(dormancy);
            let events =
                events.map(|(event, dormancy)| (event.name.clone(), self.event(&self.classes[event.class], dormancy)));
            let gates =
                named_gates(self, blocks, tree, "top").into_iter().flatten().map(|(name, gate)| (name, quoted(gate)));
            return text
                + &section("events", events.collect())
                + &section("fault_tree", gates.collect())
                + &self.common_causes(prefix);
        }
        let mut inner = InnerModels { prefix, text: String::new(), names: FxHashSet::default(), written: Vec::new() };
        let mut classes = Vec::new();
        for (index, class) in self.classes.iter().enumerate() {
            let symbol = self.symbol(index);
            let life = match &class.life {
                Life::Default(rate) if *rate == format!("lambda_{symbol}") => "{}".to_owned(),
                Life::Default(rate) => format!("{{ default_rate = {} }}", quoted(rate)),
                Life::Fixed(probability) => quoted(number::exact_text(probability)),
                Life::Stated(reliability) => format!("{{ reliability = {} }}", quoted(reliability)),
                Life::Law(Law(Rule::Chain(chain))) => format!("{{ model = {} }}", quoted(inner.chain(&symbol, chain))),
                Life::Law(law) => quoted(law),
                Life::Model(model) => format!("{{ model = {} }}", quoted(inner.model(model))),
            };
            classes.push((symbol, life));
        }
        text += &section("classes", classes);
        let mut owned = vec![false; self.components.len()];
        let system = match &self.diagram {
            Diagram::Network(network) => format!("\n[{prefix}network]\n{}", self.network_table(network, &mut owned)),
            Diagram::Blocks(_) => section(
                "blocks",
                named_blocks(self).into_iter().flatten().map(|(name, block)| (name, quoted(block))).collect(),
            ),
            Diagram::Chain(chain) => chain_table(chain, prefix),
            Diagram::Family(family) => self.family_tables(family, prefix),
        };
        let mut components = format!("\n[{prefix}components]\n");
        for (component, _) in self.components.iter().zip(&owned).filter(|(_, owned)| !**owned) {
            components += &self.component_line(component);
        }
        text + if owned.contains(&false) { &components } else { "" }
            + &system
            + &self.common_causes(prefix)
            + &inner.text
    }

    fn component_line(&self, component: &Component) -> String {
        let class = quoted(self.symbol(component.class));
        let with_kind = |kind: Kind| format!("{{ class = {class}, kind = {} }}", quoted(kind.singular()));
        format!("{} = {}\n", key(&component.name), component.kind.map_or(class.clone(), with_kind))
    }

    fn family_tables(&self, family: &Family, prefix: &str) -> String {
        let fields = |given: &Option<Box<Given>>| {
            let Some(given) = given.as_deref() else { return String::new() };
            let class = given.class.as_ref().map(|own| {
                self.classes
                    .iter()
                    .position(|class| class.symbol == *own)
                    .map_or_else(|| own.clone(), |class| self.symbol(class))
            });
            let fields = [
                ("class", class.map(quoted)),
                ("reliability", given.probability.as_ref().map(|up| quoted(number::exact_text(up)))),
                ("perfect", given.perfect.then(|| "true".to_owned())),
                ("kind", given.kind.map(|kind| quoted(kind.singular()))),
                ("needs", (!given.needs.is_empty()).then(|| list(given.needs.iter().map(|(name, _)| name)))),
            ];
            fields.into_iter().filter_map(|(key, value)| Some(format!(", {key} = {}", value?))).collect()
        };
        let nodes = |part: Part| -> String {
            let own = family.nodes.iter().filter(|(_, (own, _))| *own == part);
            own.map(|(name, (_, given))| format!("  {{ name = {}{} }},\n", quoted(name), fields(given))).collect()
        };
        let link = |link: &FamilyLink| {
            let [from, to] = link.ends.map(|end| quoted(family.end_name(end)));
            let name = link.name.as_ref().map_or(String::new(), |name| format!(", name = {}", quoted(name)));
            let directed = if link.two_way { "" } else { ", directed = true" };
            format!("  {{ from = {from}, to = {to}{name}{directed}{} }},\n", fields(&link.given))
        };
        let mut text = format!(
            "\n[{prefix}family]\nring = {}\nleast = {}\nfail = {}\n{}hubs = [\n{}]\n",
            family.is_ring,
            family.least,
            list(&family.failing),
            question_keys(&family.question),
            nodes(Part::Hubs)
        );
        for (part, key) in [(Part::First, "first"), (Part::Cell, "cell"), (Part::Last, "last")] {
            let (nodes, links) = (nodes(part), family.links.iter().filter(|link| link.part == part).map(link).join(""));
            if !nodes.is_empty() || !links.is_empty() {
                let _ = write!(text, "\n[{prefix}family.{key}]\nnodes = [\n{nodes}]\nlinks = [\n{links}]\n");
            }
        }
        if !family.components.is_empty() {
            let _ = writeln!(text, "\n[{prefix}family.cell.components]");
            text.extend(family.components.iter().map(|component| self.component_line(component)));
        }
        text
    }

    fn network_table(&self, network: &Network, owned: &mut [bool]) -> String {
        let (graph, directed) = (&network.graph, network.is_directed());
        let names = |nodes: &[NodeIndex]| list(nodes.iter().map(|&node| &graph[node].name));
        let mut text = format!("directed = {directed}\nfail = {}\n", list(&network.failing));
        if network.has_ports() {
            let _ = writeln!(
                text,
                "inputs = {}\noutputs = {}{}",
                names(&network.inputs),
                names(&network.outputs),
                if network.crossbar { "\ncrossbar = true" } else { "" }
            );
        }
        for (kind, nodes) in &network.suppliers.lists {
            let _ = writeln!(text, "{kind} = {}", names(nodes));
        }
        text += &question_keys(&network.question);
        // An element's own component is the first of its needs that fits it and that no other has taken.
        let mut fields = |needs: &Needs, node: Option<&String>, usual: Kind| {
            let fits = |component: &crate::model::Component| {
                node.map_or(component.kind == Some(Kind::Link), |name| {
                    component.name == *name && component.kind.is_some()
                })
            };
            let own = needs
                .iter()
                .map(|&need| need as usize)
                .find(|&need| fits(&self.components[need]) && !std::mem::replace(&mut owned[need], true));
            let mut text = own.map(|own| &self.components[own]).map_or(", perfect = true".to_owned(), |component| {
                let name = if node.is_none() { format!(", name = {}", quoted(&component.name)) } else { String::new() };
                let kind = component
                    .kind
                    .filter(|&kind| kind != usual)
                    .map_or(String::new(), |kind| format!(", kind = {}", quoted(kind.singular())));
                format!("{name}, class = {}{kind}", quoted(self.symbol(component.class)))
            });
            let shared: Vec<&String> = needs
                .iter()
                .filter(|&&need| Some(need as usize) != own)
                .map(|&need| &self.components[need as usize].name)
                .collect();
            if !shared.is_empty() {
                text += &format!(", needs = {}", list(shared));
            }
            text
        };
        text += "nodes = [\n";
        let ports: rustc_hash::FxHashMap<NodeIndex, Kind> = network
            .inputs
            .iter()
            .map(|&node| (node, Kind::Processor))
            .chain(network.outputs.iter().map(|&node| (node, Kind::Memory)))
            .collect();
        for node in graph.node_indices() {
            let usual =
                ports.get(&node).copied().unwrap_or(if network.has_ports() { Kind::Switch } else { Kind::Node });
            let position = network.positions.get(node.index()).copied().flatten().map_or(String::new(), |own| {
                let [x, y] = if own.is_geographic { ["longitude", "latitude"] } else { ["x", "y"] };
                format!(", {x} = {:?}, {y} = {:?}", own.x, own.y)
            });
            let _ = writeln!(
                text,
                "  {{ name = {}{}{position} }},",
                quoted(&graph[node].name),
                fields(&graph[node].needs, Some(&graph[node].name), usual)
            );
        }
        text += "]\nlinks = [\n";
        for link in graph.raw_edges() {
            let [from, to] = [link.source(), link.target()].map(|end| quoted(&graph[end].name));
            let _ = writeln!(
                text,
                "  {{ from = {from}, to = {to}{}{} }},",
                fields(&link.weight.needs, None, Kind::Link),
                if directed && link.weight.two_way { ", directed = false" } else { "" }
            );
        }
        text + "]\n"
    }
}
