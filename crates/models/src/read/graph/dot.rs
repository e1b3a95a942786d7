//! Graphviz's DOT language, by the grammar in its documentation.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::dot_lexer::{Lexer, Settings};
use crate::error::Result;
use crate::limits;
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::attributes::Place;
use crate::read::text::label::{tidy, unescape};

/// The defaults for nodes and for edges, which hold to the end of their braces.
#[derive(Clone, Default)]
struct Scope {
    node: Settings,
    edge: Settings,
}

struct Node {
    settings: Settings,
    /// Where it was last given attributes, or else where it first stood.
    offset: usize,
}

struct Link {
    ends: [usize; 2],
    settings: Settings,
    offset: usize,
}

/// What stands at one side of `--` or `->`.
struct Operand {
    nodes: Vec<usize>,
    is_subgraph: bool,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    directed: bool,
    strict: bool,
    /// The links that a later statement can name again: by their ends in a strict graph, and else by their `key` too.
    named: FxHashMap<([usize; 2], String), usize>,
    nodes: IndexMap<String, Node>,
    links: Vec<Link>,
    subgraphs: FxHashMap<String, (IndexSet<usize>, Scope)>,
    graph: Settings,
}

impl<'a> Parser<'a> {
    /// Reads the one graph that the text must be.
    fn parse(text: &'a str) -> Result<Self> {
        let mut lexer = Lexer::new(text)?;
        let (strict, directed) = (lexer.eat("strict")?, lexer.eat("digraph")?);
        if !directed && !lexer.eat("graph")? {
            return Err(lexer.expected("`graph` or `digraph`"));
        }
        if !lexer.is("{") {
            lexer.name()?;
        }
        let mut parser = Self {
            lexer,
            directed,
            strict,
            named: FxHashMap::default(),
            nodes: IndexMap::new(),
            links: Vec::new(),
            subgraphs: FxHashMap::default(),
            graph: Settings::new(),
        };
        parser.body(&mut Scope::default(), &mut IndexSet::new(), 0)?;
        parser.lexer.eat(";")?;
        if !parser.lexer.is_at_end() {
            return Err(parser.lexer.expected("the file to end after one graph"));
        }
        Ok(parser)
    }

    /// Statements up to the closing brace. They add their nodes to `members`.
    fn body(&mut self, scope: &mut Scope, members: &mut IndexSet<usize>, depth: usize) -> Result<()> {
        limits::check_depth(depth).map_err(|error| error.at_offset(self.lexer.text, self.lexer.offset))?;
        self.lexer.expect("{")?;
        while !self.lexer.eat("}")? {
            if self.lexer.eat("node")? {
                self.lexer.attributes(&mut scope.node)?;
            } else if self.lexer.eat("edge")? {
                self.lexer.attributes(&mut scope.edge)?;
            } else if self.lexer.eat("graph")? {
                self.lexer.attributes(&mut self.graph)?;
            } else if !self.lexer.eat(";")? {
                self.statement(scope, members, depth)?;
            }
        }
        Ok(())
    }

    /// The nodes of a subgraph. One that has a name can be opened again.
    fn subgraph(&mut self, scope: &Scope, depth: usize) -> Result<Vec<usize>> {
        let name = if self.lexer.is("{") { None } else { Some(self.lexer.name()?) };
        let earlier = name.as_ref().and_then(|name| self.subgraphs.remove(name));
        let (mut members, mut inner) = earlier.unwrap_or_else(|| (IndexSet::new(), scope.clone()));
        if self.lexer.is("{") {
            self.body(&mut inner, &mut members, depth + 1)?;
        }
        let nodes = members.iter().copied().collect();
        if let Some(name) = name {
            self.subgraphs.insert(name, (members, inner));
        }
        Ok(nodes)
    }

    /// A subgraph, or a list of nodes with their ports. `None` for `name = value`.
    fn operand(&mut self, scope: &Scope, depth: usize) -> Result<Option<Operand>> {
        if self.lexer.eat("subgraph")? || self.lexer.is("{") {
            return Ok(Some(Operand { nodes: self.subgraph(scope, depth)?, is_subgraph: true }));
        }
        let mut nodes = Vec::new();
        loop {
            let (offset, name) = (self.lexer.offset, self.lexer.name()?);
            if nodes.is_empty() && self.lexer.eat("=")? {
                self.graph.insert(name, self.lexer.name()?);
                return Ok(None);
            }
            while self.lexer.eat(":")? {
                self.graph.insert("ports".to_owned(), self.lexer.name()?);
            }
            let entry = self.nodes.entry(name);
            nodes.push(entry.index());
            entry.or_insert_with(|| Node { settings: scope.node.clone(), offset });
            if !self.lexer.eat(",")? {
                return Ok(Some(Operand { nodes, is_subgraph: false }));
            }
        }
    }

    fn statement(&mut self, scope: &Scope, members: &mut IndexSet<usize>, depth: usize) -> Result<()> {
        let offset = self.lexer.offset;
        let Some(Operand { nodes, is_subgraph }) = self.operand(scope, depth)? else { return Ok(()) };
        let mut chain = vec![nodes];
        let (kind, arrow) = if self.directed { ("digraph", "->") } else { ("graph", "--") };
        while self.lexer.is("--") || self.lexer.is("->") {
            if !self.lexer.eat(arrow)? {
                return Err(self.lexer.fault(&format!("a {kind}'s links are written `{arrow}`")));
            }
            chain.push(self.operand(scope, depth)?.ok_or_else(|| self.lexer.expected("a node"))?.nodes);
        }
        let mut own = Settings::new();
        self.lexer.attributes(&mut own)?;
        for nodes in &chain {
            for &node in nodes {
                members.insert(node);
            }
        }
        if chain.len() == 1 && !is_subgraph && !own.is_empty() {
            for &node in &chain[0] {
                self.nodes[node].settings.extend(own.clone());
                self.nodes[node].offset = offset;
            }
        }
        for pair in chain.windows(2) {
            limits::check_size(Some(self.links.len() as u64 + pair[0].len() as u64 * pair[1].len() as u64), "links")
                .map_err(|error| error.at_offset(self.lexer.text, offset))?;
            for &from in &pair[0] {
                for &to in &pair[1] {
                    self.link([from, to], scope, &own, offset);
                }
            }
        }
        Ok(())
    }

    /// Gives a link its `own` attributes, and makes it unless the statement names an earlier one.
    fn link(&mut self, ends @ [from, to]: [usize; 2], scope: &Scope, own: &Settings, offset: usize) {
        let mut index = self.links.len();
        let key = if self.strict { Some(String::new()) } else { own.get("key").cloned() };
        if let Some(key) = key {
            let pair = if self.directed { ends } else { [from.min(to), from.max(to)] };
            index = *self.named.entry((pair, key)).or_insert(index);
        }
        if index == self.links.len() {
            self.links.push(Link { ends, settings: scope.edge.clone(), offset });
        }
        self.links[index].settings.extend(own.clone());
    }
}

/// An HTML string's text, without its tags.
fn without_tags(text: &str) -> String {
    let mut parts = text.split('<');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        plain += part.split_once('>').map_or(part, |(_, after)| after);
    }
    unescape(&plain)
}

fn pairs(settings: &Settings) -> Vec<(&str, &str)> {
    settings.iter().map(|(key, value)| (key.as_str(), value.as_str())).collect()
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (parser, mut graph) = (Parser::parse(text)?, Builder::new(options));
    for (key, value) in &parser.graph {
        graph.attributes.graph(key, value);
    }
    for (name, Node { settings, offset }) in &parser.nodes {
        let (node, mut pairs) = (graph.draft.node(name), pairs(settings));
        pairs.retain(|(key, _)| *key != "label");
        graph.attributes.node(&mut graph.draft, Place::Offset(text, *offset), &pairs);
        for label in [settings.get("label").map_or("", String::as_str), name] {
            if let Some(alias) = tidy(&without_tags(label)) {
                graph.draft.aliases.push((alias, node));
            }
        }
    }
    let mut invisible = 0;
    for Link { ends: [from, to], settings, offset } in &parser.links {
        let get = |key: &str| settings.get(key).map_or("", String::as_str);
        if get("style").split(',').any(|style| ["invis", "invisible"].contains(&style.trim())) {
            invisible += 1;
            continue;
        }
        if parser.directed && get("dir").is_empty() && get("arrowhead") == "none" {
            graph.unlike_drawing += 1;
        }
        graph.draft.add_link(*from, *to).map_err(|error| error.at_offset(text, *offset))?.two_way = !parser.directed;
        graph.attributes.link(Place::Offset(text, *offset), &pairs(settings));
    }
    if invisible > 0 {
        let reading =
            format!("the edges with `style=invis`, {invisible} in all, only steer the layout and are no links");
        graph.draft.notes.assume(reading);
    }
    graph.note_unlike_drawing();
    graph.finish()
}
