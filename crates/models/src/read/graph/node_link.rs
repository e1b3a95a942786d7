//! The node-link JSON of networkx and D3, with `links` or `edges`, by id or by position.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::gml::{CONTAINERS, tidy};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, DraftNode};
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};
use crate::read::text::nesting::open_brackets;

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// The attributes of a node, a link or the graph, with those in an object such as `data`.
fn others<'a>(item: &'a Value, used: &[&str]) -> Vec<(&'a str, String)> {
    let mut pairs = Vec::new();
    for (key, value) in item.as_object().into_iter().flatten().filter(|(key, _)| !used.contains(&key.as_str())) {
        if value.is_object() && CONTAINERS.contains(&key.as_str()) {
            pairs.extend(others(value, &[]));
        } else {
            pairs.push((key.as_str(), plain(value)));
        }
    }
    pairs
}

/// networkx reads a repeated link as one, unless the file is a multigraph. Other programs read two.
fn check_simple(draft: &Draft) -> Result<()> {
    let mut seen = FxHashSet::default();
    for (link, number) in draft.links.iter().zip(1..) {
        let [from, to] = link.ends;
        if !seen.insert(if link.two_way { (from.min(to), from.max(to)) } else { (from, to) }) {
            return Err(Error::input(format!("link {number} repeats an earlier one, but `multigraph` is false"))
                .advise("delete it, or make `multigraph` true if the two are parallel"));
        }
    }
    Ok(())
}

/// The text with `null` for the `NaN` and `Infinity` that Python writes, and JSON does not have.
fn without_nan(text: &str) -> Cow<'_, str> {
    const WORDS: [&str; 3] = ["NaN", "-Infinity", "Infinity"];
    if !WORDS.iter().any(|word| text.contains(word)) {
        return text.into();
    }
    let (mut quoted, mut plain) = (false, String::new());
    for part in text.split_inclusive('"') {
        plain += &if quoted {
            part.to_owned()
        } else {
            WORDS.iter().fold(part.to_owned(), |part, word| part.replace(word, "null"))
        };
        let escapes = part.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        quoted ^= escapes % 2 == 0;
    }
    plain.into()
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let text = &*without_nan(text);
    /// The depth at which serde_json stops.
    const DEEPEST: usize = 128;
    let top: Value = serde_json::from_str(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let fault = match open_brackets(&text.as_bytes()[..(line + error.column()).min(text.len())]) {
            DEEPEST.. => Error::limit(format!("the JSON nests more than {DEEPEST} levels deep, which is the limit")),
            _ => Error::input(format!("the JSON is malformed: {error}")),
        };
        fault.at_line(error.line())
    })?;
    let list = |key: &str| {
        top.get(key)
            .map(|list| list.as_array().ok_or_else(|| Error::input(format!("`{key}` must be a list"))))
            .transpose()
    };
    let (nodes, links) = match (list("nodes")?, list("links")?, list("edges")?) {
        (_, Some(_), Some(_)) => bail!("the JSON has both `links` and `edges`"),
        (Some(nodes), Some(links), _) | (Some(nodes), _, Some(links)) => (nodes, links),
        _ => bail!("the JSON is no node-link graph: it needs `nodes`, and `links` or `edges`"),
    };
    let directed = top
        .get("directed")
        .map_or(Some(false), Value::as_bool)
        .ok_or_else(|| Error::input("`directed` must be true or false"))?;
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, Source::Graph));
    if list("hyperedges")?.is_some_and(|all| !all.is_empty()) {
        bail!("the JSON has `hyperedges`, which are no links between two nodes");
    }
    let own = others(&top, &["nodes", "links", "edges", "directed", "multigraph", "graph"]);
    for (key, value) in own.into_iter().chain(others(&top["graph"], &[])) {
        attributes.graph(key, &value);
    }
    // The number 1 and the string "1" are different ids.
    let mut by_id = FxHashMap::default();
    for (position, node) in nodes.iter().enumerate() {
        let id = if node.is_object() { node.get("id").or(node.get("name")) } else { Some(node) };
        if let Some(id) = id.filter(|id| {
            by_id.insert(id.to_string(), position).is_some()
                && node.get("name").is_none_or(|_| node.get("id").is_some())
        }) {
            bail!("two nodes have the id {}", shorten(&id.to_string()));
        }
        let label = ["name", "label"].iter().find_map(|key| tidy(&plain(node.get(key)?)));
        attributes.node(&mut draft, Place::Listed, others(node, &["id", "name", "label"]));
        let own = node.get("id").or(Some(node).filter(|node| !node.is_object())).map_or(position.to_string(), plain);
        let own = crate::algebra::symbolic::name::unique(&own, |id| !draft.nodes.contains_key(id));
        draft.nodes.insert(own, DraftNode { label, given: None });
    }
    let ends = || links.iter().flat_map(|link| ["source", "target"].map(|end| link.get(end))).flatten();
    let position =
        |end: &Value| end.as_u64().map(|position| position as usize).filter(|&position| position < nodes.len());
    let id = |end: &Value| by_id.get(&end.get("id").unwrap_or(end).to_string()).copied();
    let (positions_fit, ids_fit) = (ends().all(|end| position(end).is_some()), ends().all(|end| id(end).is_some()));
    // Only the networkx releases that counted positions wrote the graph's attributes as a list.
    let by_position = positions_fit && (!ids_fit || top.get("graph").is_some_and(Value::is_array));
    if positions_fit && ends().any(|end| id(end) != position(end)) {
        draft.notes.assume(format!(
            "the links name their nodes by {}",
            if by_position { "position in the list, as in old files" } else { "id, and not by position in the list" }
        ));
    }
    for (index, link) in links.iter().enumerate() {
        let mut add = || {
            let [from, to] = ["source", "target"].map(|key| {
                let Some(end) = link.get(key) else { bail!("it has no `{key}`") };
                (if by_position { position(end) } else { id(end) })
                    .ok_or_else(|| Error::input(format!("its {key} {} is no node", shorten(&end.to_string()))))
            });
            draft.link(from?, to?, !directed)?;
            attributes.link(Place::Listed, others(link, &["source", "target", "key"]));
            Ok::<_, Error>(())
        };
        add().map_err(|error| error.within(format_args!("link {}", index + 1)))?;
    }
    if top["multigraph"] == false {
        check_simple(&draft)?;
    }
    let mut draft = attributes.finish(draft)?;
    draft.undirect_arcs(options);
    Ok(draft)
}
