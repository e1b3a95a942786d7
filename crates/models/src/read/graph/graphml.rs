//! GraphML, with the labels, groups and arrows of yEd.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::gml::{note_unlike_drawing, tidy};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, DraftNode};
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};
use crate::read::text::xml::{self, children, is, own_text};

struct Key<'a> {
    name: &'a str,
    domain: &'a str,
    default: Option<String>,
}

/// An element's data by the names of their keys.
fn own_data<'a>(element: Node<'a, '_>, keys: &'a indexmap::IndexMap<&str, Key>) -> Vec<(&'a str, String)> {
    let named = |data: Node<'a, '_>| {
        let key = data.attribute("key").unwrap_or("data");
        (keys.get(key).map_or(key, |key| key.name), own_text(data))
    };
    children(element, "data").map(named).collect()
}

/// The same with the keys' defaults.
fn data<'a>(element: Node<'a, '_>, keys: &'a indexmap::IndexMap<&str, Key>) -> Vec<(&'a str, String)> {
    let mut pairs = own_data(element, keys);
    for key in keys.values().filter(|key| [element.tag_name().name(), "all"].contains(&key.domain)) {
        if let Some(default) = key.default.as_ref().filter(|_| pairs.iter().all(|(name, _)| *name != key.name)) {
            pairs.push((key.name, default.clone()));
        }
    }
    pairs
}

fn drawn<'a, 'i>(element: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    children(element, "data").flat_map(|data| data.descendants()).filter(move |&part| is(part, name))
}

/// The middle of the box that yEd has drawn.
fn centre(geometry: Node) -> Option<Position> {
    let pair = |[x, y]: [&str; 2]| Position::on_screen([geometry.attribute(x)?, geometry.attribute(y)?]);
    let (corner, size) = (pair(["x", "y"])?, pair(["width", "height"]).unwrap_or(Position::new(0.0, 0.0)));
    Some(Position::new(corner.x + size.x / 2.0, corner.y + size.y / 2.0)).filter(|own| (own.x + own.y).is_finite())
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let document = xml::parse(text)?;
    let place = |error: Error, element: Node| xml::place(error, text, element);
    let root = document.root_element();
    let mut graphs = children(root, "graph");
    let Some(graph) = graphs.next().filter(|_| is(root, "graphml")) else {
        bail!("the XML is no GraphML: it has no <graphml> with a <graph> in it")
    };
    if let Some(other) = graphs.next() {
        return Err(place(Error::input("the file holds a second graph"), other));
    }
    for element in graph.descendants() {
        if is(element, "hyperedge") {
            return Err(place(Error::input("a hyperedge is no link between two nodes"), element));
        }
        if is(element, "locator") {
            let error = Error::input("a `locator` puts a part of the graph in another file");
            return Err(place(error.advise("copy that part into this one"), element));
        }
    }
    let keys = children(root, "key").filter_map(|key| {
        let name = key.attribute("attr.name").or(key.attribute("yfiles.type")).or(key.attribute("id"))?;
        Some((
            key.attribute("id")?,
            Key {
                name,
                domain: key.attribute("for").unwrap_or("all"),
                default: children(key, "default").next().map(own_text),
            },
        ))
    });
    let keys: indexmap::IndexMap<&str, Key> = keys.collect();
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, Source::Graph));
    for whole in [root].into_iter().chain(graph.descendants().filter(|&element| is(element, "graph"))) {
        for (name, value) in own_data(whole, &keys) {
            attributes.graph(name, &value);
        }
    }
    let members = |name: &'static str| {
        graph
            .descendants()
            .filter(move |&element| is(element, name) && element.parent().is_some_and(|parent| is(parent, "graph")))
    };
    let mut groups: FxHashMap<&str, bool> = members("node")
        .filter(|&node| children(node, "graph").next().is_some())
        .filter_map(|node| Some((node.attribute("id")?, false)))
        .collect();
    for end in members("edge").flat_map(|edge| ["source", "target"].map(|end| edge.attribute(end))).flatten() {
        groups.entry(end).and_modify(|linked| *linked = true);
    }
    for node in members("node") {
        if node.attribute("id").is_some_and(|id| groups.get(id) == Some(&false)) {
            for (name, value) in own_data(node, &keys).into_iter().filter(|(_, value)| !value.trim().is_empty()) {
                attributes.graph(name, &value);
            }
            continue;
        }
        let mut add = || {
            let Some(id) = node.attribute("id") else { bail!("a node has no id") };
            let mut pairs = data(node, &keys);
            let named = ["label", "name"].iter().find_map(|key| {
                pairs.iter().position(|(name, value)| name.eq_ignore_ascii_case(key) && tidy(value).is_some())
            });
            let label = drawn(node, "NodeLabel")
                .find_map(|label| tidy(&own_text(label)))
                .or_else(|| tidy(&pairs.remove(named?).1));
            let index = draft.nodes.len();
            draft.positions.extend(drawn(node, "Geometry").find_map(centre).map(|position| (index, position)));
            attributes.node(&mut draft, Place::Offset(text, xml::offset(text, node)), pairs);
            match draft.nodes.insert(id.to_owned(), DraftNode { label, given: None }) {
                Some(_) => bail!("two nodes have the id `{}`", shorten(id)),
                None => Ok(()),
            }
        };
        add().map_err(|error| place(error, node))?;
    }
    let mut unlike_drawing = 0;
    for edge in members("edge") {
        let mut add = || {
            let [from, to] = ["source", "target"].map(|end| {
                let Some(id) = edge.attribute(end) else { bail!("an edge has no {end}") };
                draft
                    .nodes
                    .get_index_of(id)
                    .ok_or_else(|| Error::input(format!("the edge's {end} `{}` is the id of no node", shorten(id))))
            });
            let directed = match edge
                .attribute("directed")
                .or_else(|| edge.ancestors().find_map(|graph| graph.attribute("edgedefault")))
            {
                Some("true" | "1" | "directed") => true,
                Some("false" | "0" | "undirected") | None => false,
                Some(other) => bail!("`{}` is neither directed nor undirected", shorten(other)),
            };
            let one_way = |arrows: Node| {
                arrows.attribute("source").is_none_or(|head| head == "none")
                    && arrows.attribute("target").is_some_and(|head| head != "none")
            };
            unlike_drawing += usize::from(directed && drawn(edge, "Arrows").any(|arrows| !one_way(arrows)));
            draft.link(from?, to?, !directed)?;
            attributes.link(Place::Offset(text, xml::offset(text, edge)), data(edge, &keys));
            Ok(())
        };
        add().map_err(|error| place(error, edge))?;
    }
    note_unlike_drawing(&mut draft, unlike_drawing, options);
    let linked = groups.values().filter(|&&linked| linked).count();
    if linked > 0 {
        draft
            .notes
            .assume(format!("{linked} groups have links of their own, and count as nodes apart from their members"));
    }
    draft
        .ignored
        .extend((groups.len() > linked).then(|| format!("{} groups, whose nodes were read", groups.len() - linked)));
    let mut draft = attributes.finish(draft)?;
    draft.undirect_arcs(options);
    Ok(draft)
}
