//! A model written out whole, as a model file.

use std::fmt::Write;
use std::sync::Arc;

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};
use toml_writer::{ToTomlKey, ToTomlValue, TomlKeyBuilder, TomlStringBuilder};

use super::tree_file::{NamedGates, listed, named_gates, plain, spare_settings};
use crate::algebra::symbolic::name::{free_stem, is_symbol, unique};
use crate::algebra::{Expr, number};
use crate::model::draft::Given;
use crate::model::family::{Family, Part};
use crate::model::gates::{Gate, GateGraph};
use crate::model::law::Rule;
use crate::model::{
    Chain, Class, Component, CrewOrder, Diagram, FORMAT_VERSION, Kind, Law, Life, Model, Needs, Network, Question,
};

fn quoted(text: impl ToString) -> String {
    TomlStringBuilder::new(&text.to_string()).as_basic().to_toml_value()
}

fn key(name: &str) -> String {
    let key = TomlKeyBuilder::new(name);
    key.as_unquoted().unwrap_or_else(|| key.as_basic()).to_toml_key()
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    format!("[{}]", Vec::from_iter(items.into_iter().map(quoted)).join(", "))
}

/// A table of keys with their values, which are TOML already. An empty one is left out.
fn section(prefix: &str, name: &str, lines: &[(String, String)]) -> String {
    let mut text = if lines.is_empty() { String::new() } else { format!("\n[{prefix}{name}]\n") };
    for (name, value) in lines {
        let _ = writeln!(text, "{} = {value}", key(name));
    }
    text
}

fn with_quoted_values(mut lines: Vec<(String, String)>) -> Vec<(String, String)> {
    for (_, value) in &mut lines {
        *value = quoted(&value);
    }
    lines
}

/// A name as a block's text has it.
fn block_word(name: &str) -> String {
    let is_plain = !name.contains(|c: char| c.is_whitespace() || "(),*=".contains(c));
    if is_plain { name.to_owned() } else { format!("'{name}'") }
}

/// A block diagram's named blocks, the system last. A group that is used twice gets a name if it has none.
fn named_blocks(model: &Model, graph: &GateGraph) -> Vec<(String, String)> {
    let uses = graph.uses();
    let mut names: Vec<String> = model.components.iter().map(|component| component.name.clone()).collect();
    names.extend(graph.nodes.iter().filter_map(|node| node.name.clone()));
    let stem = free_stem("block", &names);
    let (mut texts, mut named) = (Vec::new(), Vec::new());
    for (node, uses) in graph.nodes.iter().zip(uses) {
        let parts = listed(&node.inputs, &texts);
        let text = match node.gate {
            Gate::Component { index, .. } => block_word(&names[index]),
            Gate::AtLeast(need) if need == node.inputs.len() => format!("series({parts})"),
            Gate::AtLeast(1) => format!("parallel({parts})"),
            Gate::AtLeast(need) => format!("at_least({need}, {parts})"),
            Gate::Spare(ref spare) => format!("standby({parts}{})", spare_settings(spare)),
            Gate::Not | Gate::Xor | Gate::PriorityAnd | Gate::PriorityOr => unreachable!("only a fault tree has it"),
        };
        if node.name.is_some() || uses > 1 && node.component().is_none() {
            let name = node.name.clone().unwrap_or_else(|| format!("{stem}_{}", named.len() + 1));
            texts.push(block_word(&name));
            named.push((name, text));
        } else {
            texts.push(text);
        }
    }
    named.push(("system".to_owned(), texts.swap_remove(graph.system())));
    named
}

/// A block diagram, with a line for each named block and the system first. The model must be no fault tree.
pub fn block_text(model: &Model, graph: &GateGraph) -> String {
    let mut blocks = named_blocks(model, graph);
    blocks.rotate_right(1);
    Vec::from_iter(blocks.iter().map(|(name, text)| format!("{name} = {text}"))).join("\n")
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
    let initial = match &chain.starts()[..] {
        [(state, chance)] if chance.is_one() => quoted(chain.name(*state)),
        starts => {
            let entry = |(state, chance): &(usize, Expr)| format!("{} = {}", key(&chain.name(*state)), quoted(chance));
            format!("{{ {} }}", Vec::from_iter(starts.iter().map(entry)).join(", "))
        }
    };
    let mut text = format!("\n[{prefix}chain]\ninitial = {initial}\ntransitions = [\n");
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

/// A law among the fields of a table.
fn law_fields(law: &Law) -> String {
    match &law.0 {
        Rule::Renewal(renewal) => format!("law = {}, repair = {}", quoted(&renewal.life), quoted(&renewal.repair)),
        _ => format!("law = {}", quoted(law)),
    }
}

impl Model {
    /// The model as a model file, which reads back to the same results.
    ///
    /// Rules are written out link by link. While their size has no value, it gives the file that they were read from.
    pub fn to_toml(&self) -> String {
        if let Some(lacking) = self.template.as_ref().and_then(|template| template.lacks.as_ref()) {
            return lacking.text.clone();
        }
        let description = quoted(self.description.as_ref().unwrap_or(&self.title));
        let name = if self.is_named { format!("name = {}\n", quoted(&self.name)) } else { String::new() };
        format!("version = {FORMAT_VERSION}\n{name}description = {description}\n{}", self.tables(""))
    }

    /// A class's symbol. One that is only a number gets a name.
    fn symbol(&self, class: usize) -> String {
        let symbol = &self.classes[class].symbol;
        if is_symbol(symbol) {
            symbol.clone()
        } else {
            unique(&format!("fixed_{class}"), |name| self.class_named(name).is_none())
        }
    }

    /// As [`Self::symbol`], for the class that the model calls so.
    fn symbol_named(&self, name: &str) -> String {
        self.class_named(name).map_or_else(|| name.to_owned(), |class| self.symbol(class))
    }

    /// A law or a number stands by itself, and anything else in a table.
    fn event(&self, class: &Class, dormancy: Option<&Expr>) -> String {
        let (mut fields, crew) = (Vec::new(), self.crew_fields(class));
        match (self.parameters.get(&class.symbol), &class.life) {
            (Some(chance), _) if dormancy.is_none() && chance.as_rational().is_some() => return quoted(plain(chance)),
            (Some(chance), _) => fields.push(format!("failure_probability = {}", quoted(plain(chance)))),
            (None, Life::Law(law @ Law(Rule::Named(..)))) if dormancy.is_none() && crew.is_none() => {
                return quoted(law);
            }
            (None, Life::Law(law)) => fields.push(law_fields(law)),
            (None, _) => {}
        }
        if let Some(share) = dormancy {
            fields.push(format!("dormancy = {}", quoted(plain(share))));
        }
        fields.extend(crew);
        if fields.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", fields.join(", ")) }
    }

    /// The keys by which a class names its crew. Priorities count from 1, so that no order of lines can change them.
    fn crew_fields(&self, class: &Class) -> Option<String> {
        let own = class.crew.as_ref()?;
        let mut text = format!("crew = {}", quoted(&own.crew.name));
        if own.crew.order == CrewOrder::Priority {
            let mates = self.classes.iter().flat_map(|other| &other.crew).filter(|other| other.crew == own.crew);
            let before = FxHashSet::from_iter(mates.map(|other| other.priority).filter(|&other| other < own.priority));
            text += &format!(", priority = {}", before.len() + 1);
        }
        Some(text)
    }

    fn crew_table(&self, prefix: &str) -> String {
        let mut lines = Vec::new();
        for crew in
            self.crews.iter().filter(|&crew| self.classes.iter().flat_map(|own| &own.crew).any(|own| own.crew == *crew))
        {
            lines.push((crew.name.clone(), format!("{{ size = {}, order = {} }}", crew.size, quoted(crew.order))));
        }
        section(prefix, "crews", &lines)
    }

    fn common_causes(&self, prefix: &str) -> String {
        let mut text = String::new();
        for group in &self.causes {
            let members = match &group.members[..] {
                [class] => format!("class = {}", quoted(self.symbol_named(class))),
                members => format!("members = {}", list(members)),
            };
            text += &format!("\n[[{prefix}common_cause]]\n{members}\nmodel = {}\n", quoted(group.model_text()));
        }
        text
    }

    fn tree_tables(&self, graph: &GateGraph, prefix: &str) -> String {
        let mut dormancies = vec![None; self.components.len()];
        for node in &graph.nodes {
            if let Gate::Component { index, dormancy } = &node.gate {
                dormancies[*index] = dormancy.as_ref();
            }
        }
        let mut events = Vec::new();
        for (event, dormancy) in self.components.iter().zip(dormancies) {
            events.push((event.name.clone(), self.event(&self.classes[event.class], dormancy)));
        }
        let NamedGates { mut gates, mut constraints } = named_gates(self, graph, "top");
        gates.append(&mut constraints);
        section(prefix, "events", &events) + &section(prefix, "fault_tree", &with_quoted_values(gates))
    }

    fn tables(&self, prefix: &str) -> String {
        let mut text = String::new();
        for (name, value) in [
            ("time_unit", self.time_unit.map(quoted)),
            ("coverage", self.coverage.as_ref().map(quoted)),
            ("reward", self.reward.as_ref().map(quoted)),
            ("gates", self.gates_beyond_wiring().map(|gates| gates.to_string())),
        ] {
            if let Some(value) = value {
                let _ = writeln!(text, "{name} = {value}");
            }
        }
        let mut parameters = Vec::new();
        for (name, value) in self.parameters.iter() {
            // The probability of an event stands with that event.
            if self.tree.is_none() || self.class_named(name).is_none() {
                parameters.push((name.clone(), quoted(value)));
            }
        }
        text += &section(prefix, "parameters", &parameters);
        text += &self.crew_table(prefix);
        if let (Some(_), Diagram::Blocks(graph)) = (&self.tree, &self.diagram) {
            return text + &self.tree_tables(graph, prefix) + &self.common_causes(prefix);
        }
        let mut inner = InnerModels { prefix, text: String::new(), names: FxHashSet::default(), written: Vec::new() };
        let mut classes = Vec::new();
        for (index, class) in self.classes.iter().enumerate() {
            let symbol = self.symbol(index);
            let life = match &class.life {
                Life::Default(rate) if let Some(crew) = self.crew_fields(class) => {
                    format!("{{ default_rate = {}, {crew} }}", quoted(rate))
                }
                Life::Law(law) if let Some(crew) = self.crew_fields(class) => {
                    format!("{{ {}, {crew} }}", law_fields(law))
                }
                Life::Default(rate) if *rate == format!("lambda_{symbol}") => "{}".to_owned(),
                Life::Default(rate) => format!("{{ default_rate = {} }}", quoted(rate)),
                Life::Fixed(probability) => quoted(number::exact_text(probability)),
                Life::Stated(reliability) => format!("{{ reliability = {} }}", quoted(reliability)),
                Life::Law(Law(Rule::Chain(chain))) => format!("{{ model = {} }}", quoted(inner.chain(&symbol, chain))),
                Life::Law(law @ Law(Rule::Renewal(_))) => format!("{{ {} }}", law_fields(law)),
                Life::Law(law) => quoted(law),
                Life::Model(model) => format!("{{ model = {} }}", quoted(inner.model(model))),
            };
            classes.push((symbol, life));
        }
        text += &section(prefix, "classes", &classes);
        let mut owned = vec![false; self.components.len()];
        let system = match &self.diagram {
            Diagram::Network(network) => format!("\n[{prefix}network]\n{}", self.network_table(network, &mut owned)),
            Diagram::Blocks(graph) => section(prefix, "blocks", &with_quoted_values(named_blocks(self, graph))),
            Diagram::Chain(chain) => chain_table(chain, prefix),
            Diagram::Family(family) => self.family_tables(family, prefix),
        };
        if owned.contains(&false) {
            text += &format!("\n[{prefix}components]\n");
        }
        for (component, is_owned) in self.components.iter().zip(owned) {
            if !is_owned {
                text += &self.component_line(component);
            }
        }
        text + &system + &self.common_causes(prefix) + &inner.text
    }

    fn component_line(&self, component: &Component) -> String {
        let class = quoted(self.symbol(component.class));
        let with_kind = |kind: Kind| format!("{{ class = {class}, kind = {} }}", quoted(kind.singular()));
        format!("{} = {}\n", key(&component.name), component.kind.map_or(class.clone(), with_kind))
    }

    /// What a node or a link of a family says of its components.
    fn given_fields(&self, given: Option<&Given>) -> String {
        let mut text = String::new();
        let Some(given) = given else { return text };
        if let Some(class) = &given.class {
            text += &format!(", class = {}", quoted(self.symbol_named(class)));
        }
        if let Some(up) = &given.probability {
            text += &format!(", reliability = {}", quoted(number::exact_text(up)));
        }
        if given.perfect {
            text += ", perfect = true";
        }
        if let Some(kind) = given.kind {
            text += &format!(", kind = {}", quoted(kind.singular()));
        }
        if !given.needs.is_empty() {
            text += &format!(", needs = {}", list(given.needs.iter().map(|(name, _)| name)));
        }
        text
    }

    fn family_nodes(&self, family: &Family, part: Part) -> String {
        let mut text = String::new();
        for (name, (own, given)) in &family.nodes {
            if *own == part {
                let _ = writeln!(text, "  {{ name = {}{} }},", quoted(name), self.given_fields(given.as_deref()));
            }
        }
        text
    }

    fn family_links(&self, family: &Family, part: Part) -> String {
        let mut text = String::new();
        for link in family.links.iter().filter(|link| link.part == part) {
            let [from, to] = link.ends.map(|end| quoted(family.end_name(end)));
            let name = link.name.as_ref().map_or(String::new(), |name| format!(", name = {}", quoted(name)));
            let directed = if link.two_way { "" } else { ", directed = true" };
            let fields = self.given_fields(link.given.as_deref());
            let _ = writeln!(text, "  {{ from = {from}, to = {to}{name}{directed}{fields} }},");
        }
        text
    }

    fn family_tables(&self, family: &Family, prefix: &str) -> String {
        let mut text = format!(
            "\n[{prefix}family]\nring = {}\nleast = {}\nfail = {}\n{}hubs = [\n{}]\n",
            family.is_ring,
            family.least,
            list(&family.failing),
            question_keys(&family.question),
            self.family_nodes(family, Part::Hubs)
        );
        for (part, key) in [(Part::First, "first"), (Part::Cell, "cell"), (Part::Last, "last")] {
            let (nodes, links) = (self.family_nodes(family, part), self.family_links(family, part));
            if !nodes.is_empty() || !links.is_empty() {
                let _ = write!(text, "\n[{prefix}family.{key}]\nnodes = [\n{nodes}]\nlinks = [\n{links}]\n");
            }
        }
        if !family.components.is_empty() {
            let _ = writeln!(text, "\n[{prefix}family.cell.components]");
            for component in &family.components {
                text += &self.component_line(component);
            }
        }
        text
    }

    /// The fields of a link, or of the `node` of this name, that has these needs. Its own component is the first of them
    /// that fits it and that no other has `owned`. The kind of that is left out if it is the `usual` one.
    fn needs_fields(&self, needs: &Needs, node: Option<&str>, usual: Kind, owned: &mut [bool]) -> String {
        let fits = |component: &Component| match node {
            Some(name) => component.name == name && component.kind.is_some(),
            None => component.kind == Some(Kind::Link),
        };
        let needs = Vec::from_iter(needs.iter().map(|&need| need as usize));
        let own = needs.iter().copied().find(|&need| !owned[need] && fits(&self.components[need]));
        let mut text = String::new();
        if let Some(own) = own {
            owned[own] = true;
            let component = &self.components[own];
            if node.is_none() {
                text += &format!(", name = {}", quoted(&component.name));
            }
            text += &format!(", class = {}", quoted(self.symbol(component.class)));
            if let Some(kind) = component.kind.filter(|&kind| kind != usual) {
                text += &format!(", kind = {}", quoted(kind.singular()));
            }
        } else {
            text += ", perfect = true";
        }
        let shared =
            Vec::from_iter(needs.iter().filter(|&&need| Some(need) != own).map(|&need| &self.components[need].name));
        if !shared.is_empty() {
            text += &format!(", needs = {}", list(shared));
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
        if network.selectors {
            text += "selectors = true\n";
        }
        for (kind, nodes) in &network.suppliers.lists {
            let _ = writeln!(text, "{kind} = {}", names(nodes));
        }
        text += &question_keys(&network.question);
        text += "nodes = [\n";
        let mut ports = FxHashMap::default();
        for (nodes, kind) in [(&network.inputs, Kind::Processor), (&network.outputs, Kind::Memory)] {
            ports.extend(nodes.iter().map(|&node| (node, kind)));
        }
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
                self.needs_fields(&graph[node].needs, Some(&graph[node].name), usual, owned)
            );
        }
        text += "]\nlinks = [\n";
        for link in graph.raw_edges() {
            let [from, to] = [link.source(), link.target()].map(|end| quoted(&graph[end].name));
            let _ = writeln!(
                text,
                "  {{ from = {from}, to = {to}{}{} }},",
                self.needs_fields(&link.weight.needs, None, Kind::Link, owned),
                if directed && link.weight.two_way { ", directed = false" } else { "" }
            );
        }
        text + "]\n"
    }
}
