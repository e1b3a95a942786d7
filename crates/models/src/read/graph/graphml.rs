//! GraphML, with the labels, groups and arrows of yEd.

use indexmap::IndexMap;
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::builder::{Builder, Pairs};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, DraftNode};
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::Place;
use crate::read::text::label::tidy;
use crate::read::text::xml::{self, children, is, own_text};

/// The declaration of an attribute.
struct Key<'a> {
    name: &'a str,
    /// The kind of element that has it, or `all`.
    domain: &'a str,
    default: Option<String>,
}

/// The first element of this name in what yEd has drawn for a node or an edge, of those that `fits` takes.
fn drawn<'a, 'i>(element: Node<'a, 'i>, name: &str, fits: fn(Node) -> bool) -> Option<Node<'a, 'i>> {
    children(element, "data").find_map(|data| data.descendants().find(|&part| is(part, name) && fits(part)))
}

/// The middle of the box that yEd has drawn.
fn centre(geometry: Node) -> Option<Position> {
    let pair = |[x, y]: [&str; 2]| Position::on_screen([geometry.attribute(x)?, geometry.attribute(y)?]);
    let (corner, size) = (pair(["x", "y"])?, pair(["width", "height"]).unwrap_or(Position::new(0.0, 0.0)));
    Some(Position::new(corner.x + size.x / 2.0, corner.y + size.y / 2.0)).filter(|own| (own.x + own.y).is_finite())
}

/// Whether the arrows are anything but one head at the target.
fn is_unlike_arc(arrows: Node) -> bool {
    let has_head = |end: &str| arrows.attribute(end).is_some_and(|head| head != "none");
    has_head("source") || !has_head("target")
}

struct Reader<'a> {
    text: &'a str,
    /// By their ids.
    keys: IndexMap<&'a str, Key<'a>>,
    graph: Builder<'a>,
}

impl<'a> Reader<'a> {
    fn declare(&mut self, key: Node<'a, '_>) {
        let Some(id) = key.attribute("id") else { return };
        let name = key.attribute("attr.name").or(key.attribute("yfiles.type")).unwrap_or(id);
        let (domain, default) = (key.attribute("for").unwrap_or("all"), children(key, "default").next().map(own_text));
        self.keys.insert(id, Key { name, domain, default });
    }

    /// An element's data by the names of their keys.
    fn own_data(&self, element: Node<'a, '_>) -> Pairs<'a> {
        let mut pairs = Vec::new();
        for data in children(element, "data") {
            let id = data.attribute("key").unwrap_or("data");
            pairs.push((self.keys.get(id).map_or(id, |key| key.name), own_text(data)));
        }
        pairs
    }

    /// The same with the keys' defaults.
    fn data(&self, element: Node<'a, '_>) -> Pairs<'a> {
        let mut pairs = self.own_data(element);
        for key in self.keys.values() {
            if let Some(default) = &key.default
                && [element.tag_name().name(), "all"].contains(&key.domain)
                && pairs.iter().all(|(name, _)| *name != key.name)
            {
                pairs.push((key.name, default.clone()));
            }
        }
        pairs
    }

    fn add_node(&mut self, node: Node<'a, '_>) -> Result<()> {
        let Some(id) = node.attribute("id") else { bail!("a node has no id") };
        let mut pairs = self.data(node);
        let filled =
            |key: &str| pairs.iter().position(|(name, value)| name.eq_ignore_ascii_case(key) && tidy(value).is_some());
        let label = match drawn(node, "NodeLabel", |label| tidy(&own_text(label)).is_some()) {
            Some(label) => tidy(&own_text(label)),
            None => filled("label").or_else(|| filled("name")).and_then(|index| tidy(&pairs.remove(index).1)),
        };
        let draft = &mut self.graph.draft;
        if let Some(position) = drawn(node, "Geometry", |geometry| centre(geometry).is_some()).and_then(centre) {
            draft.positions.push((draft.nodes.len(), position));
        }
        if draft.nodes.insert(id.to_owned(), DraftNode { label, given: None }).is_some() {
            bail!("two nodes have the id `{}`", shorten(id));
        }
        self.graph.describe_node(Place::Offset(self.text, xml::offset(self.text, node)), &pairs);
        Ok(())
    }

    /// The node at the `source` or the `target` of an edge.
    fn end(&self, edge: Node, end: &str) -> Result<usize> {
        let Some(id) = edge.attribute(end) else { bail!("an edge has no {end}") };
        let node = self.graph.draft.nodes.get_index_of(id);
        node.ok_or_else(|| Error::input(format!("the edge's {end} `{}` is the id of no node", shorten(id))))
    }

    fn add_link(&mut self, edge: Node<'a, '_>) -> Result<()> {
        let default = || edge.ancestors().find_map(|graph| graph.attribute("edgedefault"));
        let directed = match edge.attribute("directed").or_else(default) {
            Some("true" | "1" | "directed") => true,
            Some("false" | "0" | "undirected") | None => false,
            Some(other) => bail!("`{}` is neither directed nor undirected", shorten(other)),
        };
        if directed && drawn(edge, "Arrows", is_unlike_arc).is_some() {
            self.graph.unlike_drawing += 1;
        }
        let (from, to) = (self.end(edge, "source")?, self.end(edge, "target")?);
        self.graph.draft.add_link(from, to)?.two_way = !directed;
        self.graph.describe_link(Place::Offset(self.text, xml::offset(self.text, edge)), &self.data(edge));
        Ok(())
    }
}

/// The ids of the nodes that hold a graph, each with whether an edge ends at it.
fn groups<'a>(nodes: &[Node<'a, '_>], edges: &[Node<'a, '_>]) -> FxHashMap<&'a str, bool> {
    let mut groups = FxHashMap::default();
    for &node in nodes {
        if children(node, "graph").next().is_some()
            && let Some(id) = node.attribute("id")
        {
            groups.insert(id, false);
        }
    }
    for edge in edges {
        for end in ["source", "target"] {
            if let Some(is_linked) = edge.attribute(end).and_then(|id| groups.get_mut(id)) {
                *is_linked = true;
            }
        }
    }
    groups
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let document = xml::parse(text)?;
    let place = |error: Error, element: Node| xml::place(error, text, element);
    let root = document.root_element();
    let mut graphs = children(root, "graph");
    let Some(top) = graphs.next().filter(|_| is(root, "graphml")) else {
        bail!("the XML is no GraphML: it has no <graphml> with a <graph> in it")
    };
    if let Some(other) = graphs.next() {
        return Err(place(Error::input("the file holds a second graph"), other));
    }
    let mut reader = Reader { text, keys: IndexMap::new(), graph: Builder::new(options) };
    for key in children(root, "key") {
        reader.declare(key);
    }
    reader.graph.describe_graph(&reader.own_data(root));
    let (mut nodes, mut edges) = (Vec::new(), Vec::new());
    for element in top.descendants() {
        let is_member = element.parent().is_some_and(|parent| is(parent, "graph"));
        match if element.is_element() { element.tag_name().name() } else { "" } {
            "hyperedge" => return Err(place(Error::input("a hyperedge is no link between two nodes"), element)),
            "locator" => {
                let error = Error::input("a `locator` puts a part of the graph in another file");
                return Err(place(error.advise("copy that part into this one"), element));
            }
            "graph" => reader.graph.describe_graph(&reader.own_data(element)),
            "node" if is_member => nodes.push(element),
            "edge" if is_member => edges.push(element),
            _ => {}
        }
    }
    let groups = groups(&nodes, &edges);
    for node in nodes {
        if node.attribute("id").is_some_and(|id| groups.get(id) == Some(&false)) {
            let mut pairs = reader.own_data(node);
            pairs.retain(|(_, value)| !value.trim().is_empty());
            reader.graph.describe_graph(&pairs);
        } else {
            reader.add_node(node).map_err(|error| place(error, node))?;
        }
    }
    for edge in edges {
        reader.add_link(edge).map_err(|error| place(error, edge))?;
    }
    let mut graph = reader.graph;
    graph.note_unlike_drawing();
    let linked = groups.values().filter(|&&linked| linked).count();
    if linked > 0 {
        let reading = format!("{linked} groups have links of their own, and count as nodes apart from their members");
        graph.draft.notes.assume(reading);
    }
    if groups.len() > linked {
        graph.draft.ignored.push(format!("{} groups, whose nodes were read", groups.len() - linked));
    }
    graph.finish()
}
