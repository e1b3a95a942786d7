//! The Graph Modelling Language: keys with numbers, strings and bracketed lists.
//! Nodes are told apart by their `id`, never by their label.

use itertools::Itertools;

use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::draft::{Draft, DraftNode};
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};

/// The keys under which programs gather a link's or a node's own attributes.
pub(super) const CONTAINERS: [&str; 5] = ["data", "attributes", "attrs", "properties", "metadata"];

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

    /// The entries up to a closing bracket, which `opened` is the place of the partner of.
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

/// Replaces the character entities of HTML that GML strings use.
pub(crate) fn unescape(text: &str) -> String {
    const LATIN: &str = "Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde \
        Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig \
        ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute \
        ucirc uuml yacute thorn yuml";
    let character = |name: &str| match (name, name.strip_prefix('#')) {
        ("amp", _) => Some('&'),
        ("quot", _) => Some('"'),
        ("apos", _) => Some('\''),
        ("lt", _) => Some('<'),
        ("gt", _) => Some('>'),
        ("nbsp", _) => Some(' '),
        (_, Some(code)) => char::from_u32(
            code.strip_prefix(['x', 'X']).map_or(code.parse().ok(), |hex| u32::from_str_radix(hex, 16).ok())?,
        ),
        _ => char::from_u32(0xc0 + LATIN.split_whitespace().position(|known| known == name)? as u32),
    };
    let mut parts = text.split('&');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match part.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest))) {
            Some((character, rest)) => plain.extend([character].into_iter().chain(rest.chars())),
            None => plain.extend(['&'].into_iter().chain(part.chars())),
        }
    }
    plain
}

/// A label on one line; `None` if it is blank.
pub fn tidy(label: &str) -> Option<String> {
    Some(label.split_whitespace().join(" ")).filter(|label| !label.is_empty())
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
fn others<'a>(entries: &'a [Entry], used: &[&str]) -> Vec<(&'a str, String)> {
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

/// Says so if some arcs are not drawn as such, since drawing programs call every graph directed.
pub(super) fn note_unlike_drawing(draft: &mut Draft, count: usize, options: &ReadOptions) {
    if count > 0 && options.directed.is_none() {
        let all = draft.links.len();
        let reading = format!(
            "the links are directed, as the file says, but {count} of {all} are drawn without arrows, or with them at the source"
        );
        draft.notes.assume_unless(reading, advice![Setting::Directed(false), " reads them as two-way"]);
    }
}

/// Whether an editor has drawn this edge, and not as one arrow to its target.
fn is_unlike_arc(edge: &[Entry]) -> bool {
    let Some(graphics) = graphics(edge) else { return false };
    let has = |key: &str| only(graphics, key).ok().flatten().is_some_and(|head| head != "none");
    has("sourceArrow") || !has("targetArrow") && !has("arrow")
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
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, Source::Graph));
    for (key, value) in others(graph, &["node", "edge", "directed", "multigraph"]) {
        attributes.graph(key, &value);
    }
    let each = |kind: &str, read: &mut dyn FnMut(&[Entry], usize) -> Result<()>| {
        let mut entries = graph.iter().filter(|entry| entry.key.eq_ignore_ascii_case(kind));
        entries.try_for_each(|entry| {
            read(entry.list.as_deref().unwrap_or_default(), entry.offset)
                .map_err(|error| error.at_offset(text, entry.offset))
        })
    };
    let (mut groups, mut junctions, mut unlike_drawing) = (Vec::new(), 0, 0);
    each("node", &mut |node, offset| {
        let Some(id) = only(node, "id")?.map(unescape) else { bail!("a node has no `id`") };
        if only(node, "isGroup")? == Some("1") {
            groups.push(id);
            for (key, value) in others(node, &["id", "label", "name", "isGroup", "gid", "graphics", "LabelGraphics"]) {
                attributes.graph(key, &value);
            }
            return Ok(());
        }
        let label = only(node, "label")?.or(only(node, "name")?).and_then(|label| tidy(&unescape(label)));
        junctions += usize::from(only(node, "hyperedge")? == Some("1"));
        attributes.node(&mut draft, Place::Offset(text, offset), others(node, &["id", "label", "name"]));
        draft.positions.extend(drawn_at(node).map(|position| (draft.nodes.len(), position)));
        match draft.nodes.insert(id.clone(), DraftNode { label, given: None }) {
            Some(_) => bail!("two nodes have the id {}", shorten(&id)),
            None => Ok(()),
        }
    })?;
    each("edge", &mut |edge, offset| {
        let [from, to] = ["source", "target"].map(|key| {
            let Some(id) = only(edge, key)?.map(unescape) else { bail!("an edge has no `{key}`") };
            let what = if groups.contains(&id) { "a group of nodes" } else { "the id of no node" };
            draft
                .nodes
                .get_index_of(&id)
                .ok_or_else(|| Error::input(format!("the edge's {key} {} is {what}", shorten(&id))))
        });
        draft.link(from?, to?, !directed)?;
        unlike_drawing += usize::from(directed && is_unlike_arc(edge));
        attributes.link(Place::Offset(text, offset), others(edge, &["source", "target"]));
        Ok(())
    })?;
    note_unlike_drawing(&mut draft, unlike_drawing, options);
    if junctions > 0 {
        draft
            .notes
            .assume(format!("the points marked `hyperedge`, {junctions} in all, count as nodes like the others"));
    }
    draft.ignored.extend((!groups.is_empty()).then(|| format!("{} groups, whose nodes were read", groups.len())));
    let mut draft = attributes.finish(draft)?;
    draft.undirect_arcs(options);
    Ok(draft)
}
