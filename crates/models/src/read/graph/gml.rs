//! The Graph Modelling Language: keys with numbers, strings and bracketed lists.
//! Nodes are told apart by their `id`, never by their label.

use super::builder::{Builder, CONTAINERS, Pairs};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::draft::{Draft, DraftNode};
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::Place;
use crate::read::text::label::{tidy, unescape};

struct Entry<'a> {
    key: &'a str,
    offset: usize,
    text: &'a str,
    /// `None` for a number or a string.
    list: Option<Vec<Entry<'a>>>,
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn fault(&self, message: impl Into<String>, offset: usize) -> Error {
        Error::input(message).at_offset(self.text, offset)
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest).trim_start();
        }
        self.rest.chars().next()
    }

    fn word(&mut self) -> &'a str {
        let (word, rest) = self
            .rest
            .split_at(self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        word
    }

    /// The entries up to a closing bracket. `opened` is the place of the opening one, which the top level lacks.
    fn list(&mut self, depth: usize, opened: Option<usize>) -> Result<Vec<Entry<'a>>> {
        limits::check_depth(depth).map_err(|error| error.at_offset(self.text, self.offset()))?;
        let mut entries = Vec::new();
        loop {
            match (self.peek(), opened) {
                (None, None) => return Ok(entries),
                (None, Some(offset)) => return Err(self.fault("this `[` is never closed", offset)),
                (Some(']'), Some(_)) => {
                    self.rest = &self.rest[1..];
                    return Ok(entries);
                }
                _ => entries.push(self.entry(depth)?),
            }
        }
    }

    fn entry(&mut self, depth: usize) -> Result<Entry<'a>> {
        let (offset, found) = (self.offset(), self.rest);
        let key = self.word();
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(self.fault(
                format!("expected a key, but found `{}`", shorten(found.split_whitespace().next().unwrap_or_default())),
                offset,
            ));
        }
        let (text, list) = match self.peek() {
            Some('[') => {
                self.rest = &self.rest[1..];
                ("", Some(self.list(depth + 1, Some(offset))?))
            }
            Some('"') => {
                let (text, rest) =
                    self.rest[1..].split_once('"').ok_or_else(|| self.fault("a quote is never closed", offset))?;
                self.rest = rest;
                (text, None)
            }
            None | Some(']') => return Err(self.fault(format!("`{}` has no value", shorten(key)), offset)),
            _ => (self.word(), None),
        };
        Ok(Entry { key, offset, text, list })
    }
}

fn only<'a>(entries: &'a [Entry], key: &str) -> Result<Option<&'a str>> {
    let mut found = entries.iter().filter(|entry| entry.key.eq_ignore_ascii_case(key));
    match (found.next(), found.next()) {
        (_, Some(_)) => bail!("`{key}` stands twice"),
        (Some(Entry { list: Some(_), .. }), _) => bail!("`{key}` must be a number or a string"),
        (entry, _) => Ok(entry.map(|entry| entry.text)),
    }
}

/// The attributes of a node or an edge, with those in a list such as `data [ … ]`.
fn others<'a>(entries: &'a [Entry], used: &[&str]) -> Pairs<'a> {
    let mut pairs = Vec::new();
    for entry in entries.iter().filter(|entry| !used.iter().any(|key| entry.key.eq_ignore_ascii_case(key))) {
        match &entry.list {
            Some(inner) if CONTAINERS.contains(&entry.key) => pairs.extend(others(inner, &[])),
            _ => pairs.push((entry.key, unescape(entry.text))),
        }
    }
    pairs
}

fn graphics<'a>(entries: &'a [Entry]) -> Option<&'a [Entry<'a>]> {
    entries.iter().find(|entry| entry.key.eq_ignore_ascii_case("graphics"))?.list.as_deref()
}

/// Where an editor has drawn a node.
fn drawn_at(node: &[Entry]) -> Option<Position> {
    let graphics = graphics(node)?;
    Position::on_screen([only(graphics, "x").ok()??, only(graphics, "y").ok()??])
}

/// Whether an editor has drawn this edge, and not as one arrow to its target.
fn is_unlike_arc(edge: &[Entry]) -> bool {
    let Some(graphics) = graphics(edge) else { return false };
    let has = |key: &str| only(graphics, key).ok().flatten().is_some_and(|head| head != "none");
    has("sourceArrow") || !has("targetArrow") && !has("arrow")
}

struct Reader<'a> {
    text: &'a str,
    directed: bool,
    graph: Builder<'a>,
    /// The ids of yEd's groups, which are no nodes.
    groups: Vec<String>,
    /// The number of nodes that are marked as `hyperedge`.
    junctions: usize,
}

impl Reader<'_> {
    fn add_node(&mut self, entry: &Entry) -> Result<()> {
        let node = entry.list.as_deref().unwrap_or_default();
        let Some(id) = only(node, "id")?.map(unescape) else { bail!("a node has no `id`") };
        if only(node, "isGroup")? == Some("1") {
            self.groups.push(id);
            let used = ["id", "label", "name", "isGroup", "gid", "graphics", "LabelGraphics"];
            self.graph.describe_graph(&others(node, &used));
            return Ok(());
        }
        let label = only(node, "label")?.or(only(node, "name")?).and_then(|label| tidy(&unescape(label)));
        if only(node, "hyperedge")? == Some("1") {
            self.junctions += 1;
        }
        self.graph.describe_node(Place::Offset(self.text, entry.offset), &others(node, &["id", "label", "name"]));
        let draft = &mut self.graph.draft;
        if let Some(position) = drawn_at(node) {
            draft.positions.push((draft.nodes.len(), position));
        }
        if draft.nodes.insert(id.clone(), DraftNode { label, given: None }).is_some() {
            bail!("two nodes have the id {}", shorten(&id));
        }
        Ok(())
    }

    /// The node at the `source` or the `target` of an edge.
    fn end(&self, edge: &[Entry], key: &str) -> Result<usize> {
        let Some(id) = only(edge, key)?.map(unescape) else { bail!("an edge has no `{key}`") };
        self.graph.draft.nodes.get_index_of(&id).ok_or_else(|| {
            let what = if self.groups.contains(&id) { "a group of nodes" } else { "the id of no node" };
            Error::input(format!("the edge's {key} {} is {what}", shorten(&id)))
        })
    }

    fn add_link(&mut self, entry: &Entry) -> Result<()> {
        let edge = entry.list.as_deref().unwrap_or_default();
        let (from, to) = (self.end(edge, "source")?, self.end(edge, "target")?);
        self.graph.draft.add_link(from, to)?.two_way = !self.directed;
        if self.directed && is_unlike_arc(edge) {
            self.graph.unlike_drawing += 1;
        }
        self.graph.describe_link(Place::Offset(self.text, entry.offset), &others(edge, &["source", "target"]));
        Ok(())
    }
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let top = Parser { text, rest: text }.list(0, None)?;
    let mut graphs = top.iter().filter(|entry| entry.key.eq_ignore_ascii_case("graph"));
    let Some(Entry { list: Some(graph), offset, .. }) = graphs.next() else { bail!("there is no `graph [ … ]`") };
    if let Some(second) = graphs.next() {
        return Err(Error::input("the file holds a second graph").at_offset(text, second.offset));
    }
    let directed = match only(graph, "directed").map_err(|error| error.at_offset(text, *offset))? {
        None | Some("0") => false,
        Some("1") => true,
        Some(other) => {
            return Err(
                Error::input(format!("`directed` must be 0 or 1, not `{}`", shorten(other))).at_offset(text, *offset)
            );
        }
    };
    let mut reader = Reader { text, directed, graph: Builder::new(options), groups: Vec::new(), junctions: 0 };
    reader.graph.describe_graph(&others(graph, &["node", "edge", "directed", "multigraph"]));
    for entry in graph {
        if entry.key.eq_ignore_ascii_case("node") {
            reader.add_node(entry).map_err(|error| error.at_offset(text, entry.offset))?;
        }
    }
    for entry in graph {
        if entry.key.eq_ignore_ascii_case("edge") {
            reader.add_link(entry).map_err(|error| error.at_offset(text, entry.offset))?;
        }
    }
    let Reader { mut graph, groups, junctions, .. } = reader;
    graph.note_unlike_drawing();
    if junctions > 0 {
        let reading = format!("the points marked `hyperedge`, {junctions} in all, count as nodes like the others");
        graph.draft.notes.assume(reading);
    }
    if !groups.is_empty() {
        graph.draft.ignored.push(format!("{} groups, whose nodes were read", groups.len()));
    }
    graph.finish()
}
