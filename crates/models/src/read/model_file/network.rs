//! `[network]`: links and nodes, what they share, and the question.

use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::item::{Item, flag};
use crate::algebra::symbolic::name::unique;
use crate::error::Result;
use crate::model::build::life::{self, Stated};
use crate::model::draft::{Draft, Given};
use crate::model::position::Position;
use crate::model::suppliers::KINDS;
use crate::model::{Diagram, Kind, Life, Model, Network, Question};
use crate::read::text::words;

/// Whether links run one way or both.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    OneWay,
    TwoWay,
}

impl Direction {
    /// What a key `directed` says, or this direction if there is no such key.
    pub(super) fn unless(self, directed: Option<Item>) -> Result<Self> {
        Ok(match flag(directed)? {
            Some(true) => Self::OneWay,
            Some(false) => Self::TwoWay,
            None => self,
        })
    }
}

fn names(item: Option<Item>) -> Result<Vec<String>> {
    item.map_or(Ok(Vec::new()), Item::texts)
}

pub(super) fn kinds(list: Item) -> Result<Vec<Kind>> {
    let mut kinds = Vec::new();
    for kind in list.one_or_more() {
        kinds.push(kind.parse()?);
    }
    Ok(kinds)
}

/// The class of the links and nodes that state this life themselves.
fn class_with(life: Life, model: &mut Model) -> usize {
    const STEM: &str = "life_";
    let is_same = |other: &Life| match (other, &life) {
        (Life::Law(a), Life::Law(b)) => a == b,
        (Life::Stated(a), Life::Stated(b)) => a == b,
        _ => false,
    };
    let made = || model.classes.iter().enumerate().filter(|(_, class)| class.symbol.starts_with(STEM));
    if let Some((known, _)) = made().find(|(_, class)| is_same(&class.life)) {
        return known;
    }
    let symbol =
        unique(&format!("{STEM}{}", made().count() + 1), |symbol| made().all(|(_, class)| class.symbol != symbol));
    model.add_class(&symbol, life)
}

/// What a link or a node says of its own component and of those that it shares.
fn given(table: Item, model: &mut Model) -> Result<Given> {
    if !table.is_table() {
        return Ok(Given::default());
    }
    let (class, stated) = (table.get("class"), table.life_entry()?);
    let of_class =
        |class: usize, model: &Model| Given { class: Some(model.classes[class].symbol.clone()), ..Given::default() };
    let mut given = match (class, stated.zip(table.life_in_table()?)) {
        (Some(_), Some((second, _))) => {
            return Err(second.fault(format!("give a `class` or a `{}`, not both", second.key)));
        }
        (Some(class), _) => of_class(super::class_of(class, model)?, model),
        (_, Some((value, Stated::Reliability(up)))) if up.as_symbol().is_some() => {
            Given::parse(&value.text()?).map_err(|error| value.place(error))?
        }
        (_, Some((_, stated))) => match stated.life("") {
            Life::Fixed(probability) => Given { probability: Some(probability), ..Given::default() },
            life => of_class(class_with(life, model), model),
        },
        _ => Given::default(),
    };
    given.perfect = flag(table.get("perfect"))? == Some(true);
    if let Some(own) = class.or(stated).filter(|_| given.perfect) {
        return Err(own.fault(format!("what is `perfect` has no `{}`", own.key)));
    }
    given.kind = table.get("kind").map(Item::parse).transpose()?;
    for need in table.get("needs").map_or(Vec::new(), Item::one_or_more) {
        given.needs.push((need.text()?, need.line()));
    }
    Ok(given)
}

pub(super) fn add_link(
    draft: &mut Draft,
    link: Item,
    direction: Direction,
    model: &mut Model,
    taken: &mut FxHashSet<String>,
) -> Result<()> {
    if !link.is_table() {
        let added = if link.is_list() {
            words::add_link(draft, &Vec::from_iter(link.texts()?.iter().map(String::as_str)))?
        } else {
            words::add_link(draft, &words::split(&link.text()?)?.words)?
        };
        added.two_way = direction == Direction::TwoWay;
        return Ok(());
    }
    let [from, to, name, directed, ..] =
        link.fields_beside(["from", "to", "name", "directed", "class", "perfect", "needs", "kind"], &life::KEYS)?;
    let (Some(from), Some(to)) = (from, to) else { return Err(link.fault("a link needs `from` and `to`")) };
    let (from, to, name) = (draft.node(&from.text()?), draft.node(&to.text()?), name.map(Item::text).transpose()?);
    if let Some(name) = name.as_ref().filter(|name| !taken.insert((*name).clone())) {
        return Err(link.fault(format!("the name `{name}` is taken; to share a component, list it under `needs`")));
    }
    let added = draft.add_link(from, to)?;
    added.two_way = direction.unless(directed)? == Direction::TwoWay;
    (added.name, added.given) = (name, Some(Box::new(given(link, model)?)));
    Ok(())
}

fn position(node: Item) -> Result<Option<Position>> {
    let (x, y, is_geographic) = match [node.get("x"), node.get("y"), node.get("longitude"), node.get("latitude")] {
        [None, None, None, None] => return Ok(None),
        [Some(x), Some(y), None, None] => (x, y, false),
        [None, None, Some(longitude), Some(latitude)] => (longitude, latitude, true),
        _ => return Err(node.fault("a node's position is `x` and `y`, or `longitude` and `latitude`")),
    };
    let position = Position::parse([&x.text()?, &y.text()?], is_geographic);
    position.map(Some).ok_or_else(|| node.fault(format!("`{}` and `{}` must be numbers", x.key, y.key)))
}

pub(super) fn add_nodes(draft: &mut Draft, nodes: Option<Item>, model: &mut Model) -> Result<()> {
    for node in nodes.map_or(Ok(Vec::new()), Item::list)? {
        let name = if node.is_table() {
            let keys = ["name", "x", "y", "longitude", "latitude", "class", "perfect", "needs", "kind"];
            let [name, ..] = node.fields_beside(keys, &life::KEYS)?;
            name.ok_or_else(|| node.fault("a node needs a `name`"))?.text()?
        } else {
            node.text()?
        };
        if draft.nodes.contains_key(&name) {
            return Err(node.fault(format!("the node `{name}` stands twice")));
        }
        let index = draft.node(&name);
        if let Some(position) = position(node)? {
            draft.positions.push((index, position));
        }
        draft.nodes[index].given = Some(Box::new(given(node, model)?)).filter(|given| **given != Given::default());
    }
    Ok(())
}

/// Whether a node states its own chances, and so is meant to fail.
pub(super) fn has_life(given: &Given) -> bool {
    given.class.is_some() || given.probability.is_some()
}

pub(super) fn read(item: Item, mut model: Model) -> Result<Model> {
    let [
        links,
        nodes,
        directed,
        inputs,
        outputs,
        fail,
        crossbar,
        reservoirs,
        tanks,
        generators,
        inflows,
        from,
        to,
        terminals,
        ..,
    ] = item.fields([
        "links",
        "nodes",
        "directed",
        "inputs",
        "outputs",
        "fail",
        "crossbar",
        "reservoirs",
        "tanks",
        "generators",
        "inflows",
        "from",
        "to",
        "terminals",
        "at_least",
        "all_terminal",
        "sources",
    ])?;
    if inputs.is_some() != outputs.is_some() {
        return Err(item.fault("a network has both `inputs` and `outputs`, or neither"));
    }
    let staged = inputs.is_some();
    let by_default = if staged { Direction::OneWay } else { Direction::TwoWay };
    let mut draft = Draft::default();
    let mut taken: FxHashSet<String> = model.components.iter().map(|component| component.name.clone()).collect();
    add_nodes(&mut draft, nodes, &mut model)?;
    for link in links.ok_or_else(|| item.fault("a network needs `links`"))?.list()? {
        add_link(&mut draft, link, by_default.unless(directed)?, &mut model, &mut taken)
            .map_err(|error| link.place(error))?;
    }
    for (name, node) in &draft.nodes {
        let has_own_component = !node.given.as_ref().is_some_and(|given| given.perfect);
        if has_own_component && taken.contains(name) {
            return Err(item.fault(format!("`{name}` names a node and also a link or a component")));
        }
    }
    let nodes_fail = draft.nodes.values().flat_map(|node| &node.given).any(|given| has_life(given));
    if staged {
        give_stage_classes(&mut draft, &mut model, names(inputs)?, names(outputs)?);
    }
    let mut model = draft.finish_into(model).map_err(|error| item.place(error))?;
    let Diagram::Network(network) = &mut model.diagram else { return Ok(model) };
    for list in [from, to, terminals] {
        find_nodes(network, list)?;
    }
    let mut suppliers = Vec::new();
    for (kind, list) in KINDS.into_iter().zip([reservoirs, tanks, generators, inflows]) {
        if list.is_some() {
            suppliers.push((kind, find_nodes(network, list)?));
        }
    }
    (network.inputs, network.outputs) = (find_nodes(network, inputs)?, find_nodes(network, outputs)?);
    network.suppliers.lists = suppliers;
    network.crossbar = flag(crossbar)? == Some(true);
    network.failing = match fail {
        Some(list) => kinds(list)?,
        None if staged => vec![Kind::Switch],
        None if nodes_fail => vec![Kind::Link, Kind::Node],
        None => vec![Kind::Link],
    };
    for kind in &mut network.failing {
        if staged && *kind == Kind::Node {
            *kind = Kind::Switch;
        }
    }
    network.question = match question(item)? {
        Some((item, question)) => network.terminals(&question).map(|_| question).map_err(|error| item.place(error))?,
        None if network.has_ports() => Question::FullAccess,
        None => Question::AllTerminal,
    };
    Ok(model)
}

fn find_nodes(network: &Network, list: Option<Item>) -> Result<Vec<NodeIndex>> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let by_name: FxHashMap<&str, NodeIndex> =
        network.graph.node_indices().map(|node| (network.graph[node].name.as_str(), node)).collect();
    let mut nodes = Vec::new();
    for item in list.one_or_more() {
        let name = item.text()?;
        nodes.push(match by_name.get(name.as_str()) {
            Some(&node) => node,
            None => network.find(&name).map_err(|error| item.place(error))?,
        });
    }
    Ok(nodes)
}

/// Gives the symbols of the multistage built-ins to whatever has no class of its own.
fn give_stage_classes(draft: &mut Draft, model: &mut Model, inputs: Vec<String>, outputs: Vec<String>) {
    let mut give = |given: &mut Given, kind: Kind, symbol: &str, rate: &str| {
        given.kind.get_or_insert(kind);
        if given.class.is_none() && given.probability.is_none() && !given.perfect {
            given.class = Some(symbol.to_owned());
            if model.class_named(symbol).is_none() {
                model.add_class(symbol, Life::Default(rate.to_owned()));
            }
        }
    };
    for link in &mut draft.links {
        give(link.given.get_or_insert_default(), Kind::Link, "p_l", "lambda_l");
    }
    let (inputs, outputs) = (FxHashSet::from_iter(inputs), FxHashSet::from_iter(outputs));
    for (name, node) in &mut draft.nodes {
        let given = node.given.get_or_insert_default();
        if inputs.contains(name) {
            give(given, Kind::Processor, "p_r", "lambda_r");
        } else if outputs.contains(name) {
            give(given, Kind::Memory, "p_m", "lambda_m");
        } else {
            give(given, Kind::Switch, "r", "lambda_s");
        }
    }
}

/// The question that a table asks, with the key that asks it.
pub(super) fn question(table: Item) -> Result<Option<(Item, Question)>> {
    let (from, to, sources) = (table.get("from"), table.get("to"), table.get("sources"));
    // Beside `sources`, `to` is a part of that question.
    let reach = if sources.is_some() { from } else { from.or(to) };
    let asking = [reach, table.get("terminals"), table.get("at_least"), table.get("all_terminal"), sources];
    let only = match Vec::from_iter(asking.into_iter().flatten())[..] {
        [] => return Ok(None),
        [only] => only,
        [first, second, ..] => {
            let fault = format!("a network has one question, but this has both `{}` and `{}`", first.key, second.key);
            return Err(second.fault(fault));
        }
    };
    let question = match only.key {
        "sources" => Question::Supply(only.texts()?, names(to)?),
        "terminals" => Question::Terminals(only.texts()?),
        "all_terminal" if only.flag()? => Question::AllTerminal,
        "all_terminal" => return Err(only.expected("true, or left out")),
        "at_least" => match only.one_or_more()[..] {
            [inputs, outputs] => Question::AtLeast(inputs.count()?, outputs.count()?),
            _ => return Err(only.expected("two numbers, [INPUTS, OUTPUTS]")),
        },
        _ => Question::Reach(names(from)?, names(to)?),
    };
    Ok(Some((only, question)))
}
