//! `[network]`: links and nodes, what they share, and the question.

use itertools::Itertools;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::crews;
use super::item::{Item, flag};
use super::rules::Rules;
use crate::algebra::symbolic::name::unique;
use crate::error::{Error, Result, shorten};
use crate::model::build::life::Stated;
use crate::model::draft::stages::Ports;
use crate::model::draft::{Draft, DraftLink, Given};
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

pub(super) fn kinds(list: Item) -> Result<Vec<Kind>> {
    let mut kinds = Vec::new();
    for kind in list.one_or_more() {
        kinds.push(kind.parse()?);
    }
    Ok(kinds)
}

/// What the symbols of the classes start with that links and nodes state for themselves.
const STEM: &str = "life_";

/// The class of the links and nodes that state this life themselves.
fn class_with(life: Life, table: Item, model: &mut Model) -> Result<usize> {
    let is_same = |other: &Life| match (other, &life) {
        (Life::Law(a), Life::Law(b)) => a == b,
        (Life::Stated(a), Life::Stated(b)) => a == b,
        _ => false,
    };
    let made = || model.classes.iter().enumerate().filter(|(_, class)| class.symbol.starts_with(STEM));
    let crew = crews::assignment(table, model)?;
    if let Some((known, _)) = made().find(|(_, class)| is_same(&class.life) && class.crew.as_deref() == crew.as_ref()) {
        return Ok(known);
    }
    let symbol =
        unique(&format!("{STEM}{}", made().count() + 1), |symbol| made().all(|(_, class)| class.symbol != symbol));
    let class = model.add_class(&symbol, life);
    crews::assign(table, class, model)?;
    Ok(class)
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
            life => of_class(class_with(life, table, model)?, model),
        },
        _ => Given::default(),
    };
    if let Some(crew) = table.get("crew").or(table.get("priority"))
        && (stated.is_none() || given.class.as_ref().is_none_or(|class| !class.starts_with(STEM)))
    {
        return Err(
            crew.fault(format!("`{}` belongs in a life with repair, or in the class that has that life", crew.key))
        );
    }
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
    let [from, to, name, directed, ..] = link.fields_beside(
        ["from", "to", "name", "directed", "class", "perfect", "needs", "kind"],
        &crews::keys_of_a_life(),
    )?;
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

pub(super) fn add_nodes(draft: &mut Draft, nodes: Option<Item>, rules: Rules, model: &mut Model) -> Result<()> {
    rules.each(&nodes.map_or(Ok(Vec::new()), Item::list)?, "nodes", &mut |node| {
        let name = if node.is_table() {
            let keys = ["name", "x", "y", "longitude", "latitude", "class", "perfect", "needs", "kind"];
            let [name, ..] = node.fields_beside(keys, &crews::keys_of_a_life())?;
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
        Ok(())
    })
}

pub(super) fn read(item: Item, rules: Rules, mut model: Model) -> Result<Model> {
    let [
        links,
        nodes,
        directed,
        inputs,
        outputs,
        fail,
        crossbar,
        selectors,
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
        "selectors",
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
    add_nodes(&mut draft, nodes, rules, &mut model)?;
    let (listed, direction) = (draft.nodes.len(), by_default.unless(directed)?);
    let links = links.ok_or_else(|| item.fault("a network needs `links`"))?.list()?;
    rules.each(&links, "links", &mut |link| add_link(&mut draft, link, direction, &mut model, &mut taken))?;
    for (name, node) in &draft.nodes {
        let has_own_component = !node.given.as_ref().is_some_and(|given| given.perfect);
        if has_own_component && taken.contains(name) {
            return Err(item.fault(format!("`{name}` names a node and also a link or a component")));
        }
    }
    let nodes_fail = draft.nodes.values().flat_map(|node| &node.given).any(|given| given.has_life());
    if staged {
        let ports = Ports { inputs: ports(&draft, inputs, rules)?, outputs: ports(&draft, outputs, rules)? };
        if rules.0.is_some() {
            refuse_dead_ends(&draft, listed, &ports, &links, rules)?;
        }
        draft.give_stage_classes(&ports, &mut model);
    }
    let mut model = draft.finish_into(model).map_err(|error| item.place(error))?;
    let Diagram::Network(network) = &mut model.diagram else { return Ok(model) };
    for list in [from, to, terminals] {
        find_nodes(network, list, rules)?;
    }
    let mut suppliers = Vec::new();
    for (kind, list) in KINDS.into_iter().zip([reservoirs, tanks, generators, inflows]) {
        if list.is_some() {
            suppliers.push((kind, find_nodes(network, list, rules)?));
        }
    }
    (network.inputs, network.outputs) = (find_nodes(network, inputs, rules)?, find_nodes(network, outputs, rules)?);
    network.suppliers.lists = suppliers;
    network.crossbar = flag(crossbar)? == Some(true);
    network.selectors = flag(selectors)? == Some(true);
    if let Some(selectors) = selectors.filter(|_| network.selectors && (network.crossbar || !staged)) {
        return Err(selectors.fault("`selectors` needs `inputs` and `outputs`, and does not go with `crossbar`"));
    }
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
    network.question = match question(item, rules)? {
        Some((item, question)) => network.terminals(&question).map(|_| question).map_err(|error| item.place(error))?,
        None if network.has_ports() => Question::FullAccess,
        None => Question::AllTerminal,
    };
    Ok(model)
}

fn find_nodes(network: &Network, list: Option<Item>, rules: Rules) -> Result<Vec<NodeIndex>> {
    let Some(list) = list else { return Ok(Vec::new()) };
    let (by_name, mut nodes) = (network.nodes_by_name(), Vec::new());
    rules.each_name(list, &mut |name| {
        match by_name.get(name.as_str()) {
            Some(&node) => nodes.push(node),
            None => nodes.append(&mut network.find_all(&name)?),
        }
        Ok(())
    })?;
    Ok(nodes.into_iter().unique().collect())
}

fn ports(draft: &Draft, list: Option<Item>, rules: Rules) -> Result<FxHashSet<usize>> {
    let (directory, mut ports) = (draft.directory(), FxHashSet::default());
    if let Some(list) = list {
        rules.each_name(list, &mut |name| {
            ports.extend(directory.find(&name)?);
            Ok(())
        })?;
    }
    Ok(ports)
}

/// Refuses a switch that no request can pass, since a slip in a rule makes one. The draft's first nodes are `listed` under
/// `nodes`, and so are meant.
fn refuse_dead_ends(draft: &Draft, listed: usize, ports: &Ports, links: &[Item], rules: Rules) -> Result<()> {
    let [mut entering, mut leaving, mut touching] = [(); 3].map(|()| vec![0; draft.nodes.len()]);
    for link in &draft.links {
        let [from, to] = link.ends;
        leaving[from] += 1;
        entering[to] += 1;
        if link.two_way {
            leaving[to] += 1;
            entering[from] += 1;
        }
        touching[from] += 1;
        touching[to] += 1;
    }
    let fault = |node: usize| match (ports.inputs.contains(&node), ports.outputs.contains(&node)) {
        _ if node < listed => None,
        (false, _) if entering[node] == 0 => Some("no link leads to it"),
        (_, false) if leaving[node] == 0 => Some("no link leaves it"),
        (false, false) if touching[node] == 1 => Some("it has only one link"),
        _ => None,
    };
    let dead_end = |link: &DraftLink| link.ends.into_iter().find_map(|node| Some((node, fault(node)?)));
    // The rules run again, so that the error has the line and the indices of the link.
    if draft.links.iter().all(|link| dead_end(link).is_none()) {
        return Ok(());
    }
    let mut made = draft.links.iter();
    rules.each(links, "links", &mut |_| match made.next().and_then(dead_end) {
        Some((node, fault)) => Err(Error::input(format!("`{}` is a dead end: {fault}", shorten(draft.id(node))))
            .advise("check the names and the ranges of the rules; if it is meant so, list it under `nodes`")),
        None => Ok(()),
    })
}

/// The question that a table asks, with the key that asks it.
pub(super) fn question<'a>(table: Item<'a>, rules: Rules) -> Result<Option<(Item<'a>, Question)>> {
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
        "sources" => Question::Supply(rules.names(sources)?, rules.names(to)?),
        "terminals" => Question::Terminals(rules.names(Some(only))?),
        "all_terminal" if only.flag()? => Question::AllTerminal,
        "all_terminal" => return Err(only.expected("true, or left out")),
        "at_least" => match only.one_or_more()[..] {
            [inputs, outputs] => Question::AtLeast(rules.count(inputs)?, rules.count(outputs)?),
            _ => return Err(only.expected("two numbers, [INPUTS, OUTPUTS]")),
        },
        _ => Question::Reach(rules.names(from)?, rules.names(to)?),
    };
    Ok(Some((only, question)))
}
