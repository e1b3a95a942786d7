//! `[network]`: links and nodes, what they share, and the question.

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::item::{Item, flag};
use super::life::{self, Stated};
use crate::algebra::symbolic::name::unique;
use crate::error::Result;
use crate::model::draft::{Draft, Given};
use crate::model::position::Position;
use crate::model::suppliers::KINDS;
use crate::model::{Diagram, Kind, Life, Model, Question};
use crate::read::text::words;

/// The classes of a network with inputs and outputs, and the names of their rates.
const STAGED: [(Kind, &str, &str); 4] = [
    (Kind::Link, "p_l", "lambda_l"),
    (Kind::Switch, "r", "lambda_s"),
    (Kind::Processor, "p_r", "lambda_r"),
    (Kind::Memory, "p_m", "lambda_m"),
];

fn names(item: Option<Item>) -> Result<Vec<String>> {
    item.map_or(Vec::new(), Item::one_or_more).into_iter().map(Item::text).collect()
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
fn given(table: Item, [class, perfect, needs, kind]: [Option<Item>; 4], model: &mut Model) -> Result<Given> {
    if !table.is_table() {
        return Ok(Given::default());
    }
    let stated = table.entries()?.into_iter().find(|entry| life::KEYS.contains(&entry.key));
    let of_class =
        |class: usize, model: &Model| Given { class: Some(model.classes[class].symbol.clone()), ..Given::default() };
    let mut given = match (class, stated.zip(Stated::in_table(table)?)) {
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
    given.perfect = flag(perfect)? == Some(true);
    if let Some(own) = class.or(stated).filter(|_| given.perfect) {
        return Err(own.fault(format!("what is `perfect` has no `{}`", own.key)));
    }
    given.kind = kind.map(Item::parse).transpose()?;
    given.needs = needs
        .map_or(Vec::new(), Item::one_or_more)
        .into_iter()
        .map(|need| Ok((need.text()?, need.line())))
        .collect::<Result<_>>()?;
    Ok(given)
}

pub(super) fn add_link(
    draft: &mut Draft,
    link: Item,
    directed: bool,
    model: &mut Model,
    taken: &mut FxHashSet<String>,
) -> Result<()> {
    if !link.is_table() {
        let text = if link.is_list() { String::new() } else { link.text()? };
        let words = if link.is_list() {
            names(Some(link))?.into_iter().map(Into::into).collect()
        } else {
            words::words(&text)?.0
        };
        return words::add(draft, &words, !directed);
    }
    let [from, to, name, one_way, own @ ..] =
        link.fields_beside(["from", "to", "name", "directed", "class", "perfect", "needs", "kind"], &life::KEYS)?;
    let (Some(from), Some(to)) = (from, to) else { return Err(link.fault("a link needs `from` and `to`")) };
    let (from, to, name) = (draft.node(&from.text()?), draft.node(&to.text()?), name.map(Item::text).transpose()?);
    if let Some(name) = name.as_ref().filter(|name| !taken.insert((*name).clone())) {
        return Err(link.fault(format!("the name `{name}` is taken; to share a component, list it under `needs`")));
    }
    let added = draft.link(from, to, !flag(one_way)?.unwrap_or(directed))?;
    (added.name, added.given) = (name, Some(Box::new(given(link, own, model)?)));
    Ok(())
}

fn position(node: Item, coordinates: [Option<Item>; 4]) -> Result<Option<Position>> {
    let (x, y, is_geographic) = match coordinates {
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
        let [name, x, y, longitude, latitude, own @ ..] = if node.is_table() {
            node.fields_beside(
                ["name", "x", "y", "longitude", "latitude", "class", "perfect", "needs", "kind"],
                &life::KEYS,
            )?
        } else {
            std::array::from_fn(|key| (key == 0).then_some(node))
        };
        let name = name.ok_or_else(|| node.fault("a node needs a `name`"))?.text()?;
        if draft.nodes.contains_key(&name) {
            return Err(node.fault(format!("the node `{name}` stands twice")));
        }
        let index = draft.node(&name);
        draft.positions.extend(position(node, [x, y, longitude, latitude])?.map(|position| (index, position)));
        draft.nodes[index].given = Some(Box::new(given(node, own, model)?)).filter(|given| **given != Given::default());
    }
    Ok(())
}

/// Whether a node states its own chances, and so is meant to fail.
pub(super) fn has_life(given: &Given) -> bool {
    given.class.is_some() || given.probability.is_some()
}

pub(super) fn read(item: Item, mut model: Model) -> Result<Model> {
    let [links, nodes, directed, inputs, outputs, fail, crossbar, reservoirs, tanks, generators, inflows, asked @ ..] =
        item.fields([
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
    let mut draft = Draft::default();
    let mut taken: FxHashSet<String> = model.components.iter().map(|component| component.name.clone()).collect();
    add_nodes(&mut draft, nodes, &mut model)?;
    for link in links.ok_or_else(|| item.fault("a network needs `links`"))?.list()? {
        add_link(&mut draft, link, flag(directed)?.unwrap_or(staged), &mut model, &mut taken)
            .map_err(|error| link.place(error))?;
    }
    let owning = |(_, node): &(&String, &crate::model::draft::DraftNode)| {
        !node.given.as_ref().is_some_and(|given| given.perfect)
    };
    if let Some((name, _)) = draft.nodes.iter().filter(owning).find(|(name, _)| taken.contains(*name)) {
        return Err(item.fault(format!("`{name}` names a node and also a link or a component")));
    }
    let nodes_fail = draft.nodes.values().flat_map(|node| &node.given).any(|given| has_life(given));
    if staged {
        give_stage_classes(&mut draft, &mut model, [names(inputs)?, names(outputs)?]);
    }
    let mut model = draft.finish_into(model).map_err(|error| item.place(error))?;
    let Diagram::Network(network) = &mut model.diagram else { return Ok(model) };
    let find = |list: Option<Item>| -> Result<Vec<NodeIndex>> {
        let index: rustc_hash::FxHashMap<&str, NodeIndex> =
            network.graph.node_indices().map(|node| (network.graph[node].name.as_str(), node)).collect();
        let one = |name: Item| {
            name.text()
                .and_then(|text| index.get(text.as_str()).map_or_else(|| network.find(&text), |&node| Ok(node)))
                .map_err(|error| name.place(error))
        };
        list.map_or(Vec::new(), Item::one_or_more).into_iter().map(one).collect()
    };
    asked[..3].iter().try_for_each(|&list| find(list).map(drop))?;
    let listed = KINDS.into_iter().zip([reservoirs, tanks, generators, inflows]).filter(|(_, list)| list.is_some());
    let suppliers = listed.map(|(kind, list)| Ok((kind, find(list)?))).collect::<Result<_>>()?;
    (network.inputs, network.outputs) = (find(inputs)?, find(outputs)?);
    network.suppliers.lists = suppliers;
    network.crossbar = flag(crossbar)? == Some(true);
    network.failing = match fail {
        Some(kinds) => kinds.one_or_more().into_iter().map(Item::parse).collect::<Result<_>>()?,
        None if staged => vec![Kind::Switch],
        None => [Kind::Link].into_iter().chain(nodes_fail.then_some(Kind::Node)).collect(),
    };
    if staged {
        network.failing.iter_mut().filter(|kind| **kind == Kind::Node).for_each(|kind| *kind = Kind::Switch);
    }
    network.question = match question(asked)? {
        Some((item, question)) => network.terminals(&question).map(|_| question).map_err(|error| item.place(error))?,
        None if network.has_ports() => Question::FullAccess,
        None => Question::AllTerminal,
    };
    Ok(model)
}

/// Gives the symbols of the multistage built-ins to whatever has no class of its own.
fn give_stage_classes(draft: &mut Draft, model: &mut Model, [inputs, outputs]: [Vec<String>; 2]) {
    let [inputs, outputs] = [inputs, outputs].map(FxHashSet::from_iter);
    let role = |name: &String| {
        if inputs.contains(name) {
            2
        } else if outputs.contains(name) {
            3
        } else {
            1
        }
    };
    let elements = draft
        .links
        .iter_mut()
        .map(|link| (&mut link.given, 0))
        .chain(draft.nodes.iter_mut().map(|(name, node)| (&mut node.given, role(name))));
    for (given, role) in elements {
        let (given, (kind, symbol, rate)) = (given.get_or_insert_default(), STAGED[role]);
        given.kind.get_or_insert(kind);
        if given.class.is_none() && given.probability.is_none() && !given.perfect {
            given.class = Some(symbol.to_owned());
            if model.classes.iter().all(|class| class.symbol != symbol) {
                model.add_class(symbol, Life::Default(rate.to_owned()));
            }
        }
    }
}

/// The question with the key that asks it, if one does.
pub(super) fn question(
    [from, to, terminals, at_least, all, sources]: [Option<Item>; 6],
) -> Result<Option<(Item, Question)>> {
    let mut asked =
        [from.or(to.filter(|_| sources.is_none())), terminals, at_least, all, sources].into_iter().flatten();
    let question = match (asked.next(), asked.next()) {
        (None, _) => return Ok(None),
        (Some(first), Some(second)) => {
            return Err(second
                .fault(format!("a network has one question, but this has both `{}` and `{}`", first.key, second.key)));
        }
        (Some(only), _) => (
            only,
            match only.key {
                "sources" => Question::Supply(names(sources)?, names(to)?),
                "terminals" => Question::Terminals(names(terminals)?),
                "all_terminal" if only.flag()? => Question::AllTerminal,
                "all_terminal" => return Err(only.expected("true, or left out")),
                "at_least" => match only.one_or_more()[..] {
                    [inputs, outputs] => Question::AtLeast(inputs.count()?, outputs.count()?),
                    _ => return Err(only.expected("two numbers, [INPUTS, OUTPUTS]")),
                },
                _ => Question::Reach(names(from)?, names(to)?),
            },
        ),
    };
    Ok(Some(question))
}
