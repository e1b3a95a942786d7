//! The node-link JSON of networkx and D3, with `links` or `edges`, by id or by position.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::builder::{Builder, CONTAINERS, Pairs};
use crate::algebra::symbolic::name::unique;
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, DraftNode};
use crate::read::ReadOptions;
use crate::read::attributes::Place;
use crate::read::text::label::tidy;
use crate::read::text::nesting::open_brackets;

fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Null => String::new(),
        other => other.to_string(),
    }
}

/// The attributes of a node, a link or the graph, with those in an object such as `data`.
fn others<'a>(item: &'a Value, used: &[&str]) -> Pairs<'a> {
    let mut pairs = Vec::new();
    let Some(object) = item.as_object() else { return pairs };
    for (key, value) in object {
        if used.contains(&key.as_str()) {
            continue;
        }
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
        if !seen.insert(link.joined()) {
            return Err(Error::input(format!("link {number} repeats an earlier one, but `multigraph` is false"))
                .advise("delete it, or make `multigraph` true if the two are parallel"));
        }
    }
    Ok(())
}

/// The text with `null` for the `NaN` and `Infinity` that Python writes, and JSON does not have.
fn without_nan(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let (mut quoted, mut plain) = (false, String::new());
    for part in text.split_inclusive('"') {
        if quoted {
            plain += part;
        } else {
            plain += &part.replace("NaN", "null").replace("-Infinity", "null").replace("Infinity", "null");
        }
        let escapes = part.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        quoted ^= escapes % 2 == 0;
    }
    plain.into()
}

fn parse(text: &str) -> Result<Value> {
    /// The depth at which serde_json stops.
    const DEEPEST: usize = 128;
    let text = &*without_nan(text);
    serde_json::from_str(text).map_err(|error| {
        let line: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let fault = match open_brackets(&text.as_bytes()[..(line + error.column()).min(text.len())]) {
            DEEPEST.. => Error::limit(format!("the JSON nests more than {DEEPEST} levels deep, which is the limit")),
            _ => Error::input(format!("the JSON is malformed: {error}")),
        };
        fault.at_line(error.line())
    })
}

fn list<'a>(top: &'a Value, key: &str) -> Result<Option<&'a [Value]>> {
    match top.get(key) {
        None => Ok(None),
        Some(Value::Array(list)) => Ok(Some(list)),
        Some(_) => bail!("`{key}` must be a list"),
    }
}

/// Adds the nodes, and returns their positions in the list by the JSON of their ids, since 1 and "1" are different ids.
fn add_nodes(graph: &mut Builder, nodes: &[Value]) -> Result<FxHashMap<String, usize>> {
    let mut by_id = FxHashMap::default();
    for (position, node) in nodes.iter().enumerate() {
        let id = if node.is_object() { node.get("id") } else { Some(node) };
        // A name serves where there is no id, but it may stand twice.
        if let Some(key) = id.or(node.get("name"))
            && by_id.insert(key.to_string(), position).is_some()
            && id.is_some()
        {
            bail!("two nodes have the id {}", shorten(&key.to_string()));
        }
        let label = tidy(&plain(&node["name"])).or_else(|| tidy(&plain(&node["label"])));
        graph.describe_node(Place::Listed, &others(node, &["id", "name", "label"]));
        let id = unique(&id.map_or(position.to_string(), plain), |id| !graph.draft.nodes.contains_key(id));
        graph.draft.nodes.insert(id, DraftNode { label, given: None });
    }
    Ok(by_id)
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let top = parse(text)?;
    let (nodes, links) = match (list(&top, "nodes")?, list(&top, "links")?, list(&top, "edges")?) {
        (_, Some(_), Some(_)) => bail!("the JSON has both `links` and `edges`"),
        (Some(nodes), Some(links), _) | (Some(nodes), _, Some(links)) => (nodes, links),
        _ => bail!("the JSON is no node-link graph: it needs `nodes`, and `links` or `edges`"),
    };
    let directed = match top.get("directed") {
        None => false,
        Some(&Value::Bool(directed)) => directed,
        Some(_) => bail!("`directed` must be true or false"),
    };
    if list(&top, "hyperedges")?.is_some_and(|all| !all.is_empty()) {
        bail!("the JSON has `hyperedges`, which are no links between two nodes");
    }
    let mut graph = Builder::new(options);
    graph.describe_graph(&others(&top, &["nodes", "links", "edges", "directed", "multigraph", "graph"]));
    graph.describe_graph(&others(&top["graph"], &[]));
    let by_id = add_nodes(&mut graph, nodes)?;

    let position = |end: &Value| end.as_u64().map(|own| own as usize).filter(|&own| own < nodes.len());
    let id = |end: &Value| by_id.get(&end.get("id").unwrap_or(end).to_string()).copied();
    let (mut positions_fit, mut ids_fit, mut readings_differ) = (true, true, false);
    for link in links {
        for key in ["source", "target"] {
            let Some(end) = link.get(key) else { continue };
            let (as_position, as_id) = (position(end), id(end));
            positions_fit &= as_position.is_some();
            ids_fit &= as_id.is_some();
            readings_differ |= as_position != as_id;
        }
    }
    // Only the networkx releases that counted positions wrote the graph's attributes as a list.
    let by_position = positions_fit && (!ids_fit || top["graph"].is_array());
    if positions_fit && readings_differ {
        let way =
            if by_position { "position in the list, as in old files" } else { "id, and not by position in the list" };
        graph.draft.notes.assume(format!("the links name their nodes by {way}"));
    }
    for (index, link) in links.iter().enumerate() {
        let within = |error: Error| error.within(format_args!("link {}", index + 1));
        let node_at = |key: &str| {
            let Some(end) = link.get(key) else { bail!("it has no `{key}`") };
            let node = if by_position { position(end) } else { id(end) };
            node.ok_or_else(|| Error::input(format!("its {key} {} is no node", shorten(&end.to_string()))))
        };
        let (from, to) = (node_at("source").map_err(within)?, node_at("target").map_err(within)?);
        graph.draft.add_link(from, to).map_err(within)?.two_way = !directed;
        graph.describe_link(Place::Listed, &others(link, &["source", "target", "key"]));
    }
    if top["multigraph"] == false {
        check_simple(&graph.draft)?;
    }
    graph.finish()
}
