//! The Graph Modelling Language: keys with numbers, strings and bracketed lists.
//! Nodes are told apart by their `id`, never by their label.

use itertools::Itertools;

use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::draft::{Draft, DraftNode};
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::attributes::Attributes;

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
pub(crate) fn tidy(label: &str) -> Option<String> {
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

fn others<'a>(entries: &'a [Entry], used: &'a [&str]) -> impl Iterator<Item = (&'a str, String)> {
    entries
        .iter()
        .filter(|entry| !used.iter().any(|key| entry.key.eq_ignore_ascii_case(key)))
        .map(|entry| (entry.key, unescape(entry.text)))
}

/// Where an editor has drawn a node.
fn drawn_at(node: &[Entry]) -> Option<Position> {
    let graphics = node.iter().find(|entry| entry.key.eq_ignore_ascii_case("graphics"))?.list.as_ref()?;
    Position::on_screen([only(graphics, "x").ok()??, only(graphics, "y").ok()??])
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
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options));
    others(graph, &["node", "edge", "directed", "multigraph"]).for_each(|(key, _)| attributes.graph(key));
    let each = |kind: &str, read: &mut dyn FnMut(&[Entry]) -> Result<()>| {
        let mut entries = graph.iter().filter(|entry| entry.key.eq_ignore_ascii_case(kind));
        entries.try_for_each(|entry| {
            read(entry.list.as_deref().unwrap_or_default()).map_err(|error| error.at_offset(text, entry.offset))
        })
    };
    let mut groups = Vec::new();
    each("node", &mut |node| {
        let Some(id) = only(node, "id")?.map(unescape) else { bail!("a node has no `id`") };
        if only(node, "isGroup")? == Some("1") {
            groups.push(id);
            return Ok(());
        }
        let label = only(node, "label")?.or(only(node, "name")?).and_then(|label| tidy(&unescape(label)));
        let given = attributes.node(draft.nodes.len(), others(node, &["id", "label", "name"]))?;
        draft.positions.extend(drawn_at(node).map(|position| (draft.nodes.len(), position)));
        match draft.nodes.insert(id.clone(), DraftNode { label, given }) {
            Some(_) => bail!("two nodes have the id {}", shorten(&id)),
            None => Ok(()),
        }
    })?;
    each("edge", &mut |edge| {
        let [from, to] = ["source", "target"].map(|key| {
            let Some(id) = only(edge, key)?.map(unescape) else { bail!("an edge has no `{key}`") };
            let what = if groups.contains(&id) { "a group of nodes" } else { "the id of no node" };
            draft
                .nodes
                .get_index_of(&id)
                .ok_or_else(|| Error::input(format!("the edge's {key} {} is {what}", shorten(&id))))
        });
        attributes.link(draft.link(from?, to?, !directed)?, others(edge, &["source", "target"]))
    })?;
    draft.ignored.extend((!groups.is_empty()).then(|| format!("{} groups, whose nodes were read", groups.len())));
    attributes.finish(draft, "attribute")
}
