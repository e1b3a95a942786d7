//! Graphviz's DOT language, by the grammar in its documentation.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::gml::{note_unlike_drawing, tidy, unescape};
use crate::error::{Error, Result, shorten};
use crate::limits;
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};

#[derive(Clone, Debug, PartialEq)]
enum Token {
    /// A bare word, which may be a keyword.
    Word(String),
    Quoted(String),
    Mark(&'static str),
    End,
}

const MARKS: [&str; 11] = ["--", "->", "{", "}", "[", "]", ";", ",", "=", ":", "+"];

struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    /// The next token, and where it starts.
    token: Token,
    offset: usize,
}

impl Lexer<'_> {
    fn fault(&self, message: impl Into<String>) -> Error {
        Error::input(message).at_offset(self.text, self.offset)
    }

    fn skip_comments(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            self.offset = self.text.len() - self.rest.len();
            if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                self.rest = comment.split_once("*/").ok_or_else(|| self.fault("a comment is never closed"))?.1;
            } else {
                return Ok(());
            }
        }
    }

    fn advance(&mut self) -> Result<Token> {
        self.skip_comments()?;
        let rest = self.rest;
        let (token, length) = match (rest.chars().next(), MARKS.iter().find(|mark| rest.starts_with(**mark))) {
            (None, _) => (Token::End, 0),
            (_, Some(mark)) => (Token::Mark(mark), mark.len()),
            (Some('"'), _) => {
                let mut escaped = false;
                let end = rest[1..].find(|c: char| {
                    !std::mem::replace(&mut escaped, false) && {
                        escaped = c == '\\';
                        c == '"'
                    }
                });
                let end = end.ok_or_else(|| self.fault("a quote is never closed"))?;
                let pieces: Vec<String> =
                    rest[1..=end].split("\\\\").map(|piece| piece.replace("\\\"", "\"").replace("\\\n", "")).collect();
                (Token::Quoted(pieces.join("\\")), end + 2)
            }
            (Some('<'), _) => {
                let mut depth = 0;
                let end = rest.find(|c: char| {
                    depth += i32::from(c == '<') - i32::from(c == '>');
                    depth == 0
                });
                let end = end.ok_or_else(|| self.fault("an HTML string is never closed"))?;
                (Token::Quoted(rest[1..end].to_owned()), end + 1)
            }
            (Some(first), _) => {
                let numeral = first.is_ascii_digit() || first == '.' || first == '-';
                let part = |&(at, c): &(usize, char)| {
                    c.is_ascii_alphanumeric()
                        || c == '_'
                        || !c.is_ascii() && !c.is_whitespace()
                        || numeral
                            && (c == '.'
                                || c == '-'
                                    && (at == 0
                                        || rest[..at].ends_with(['e', 'E'])
                                            && rest[at + 1..].starts_with(|c: char| c.is_ascii_digit())))
                };
                let length = rest.char_indices().find(|next| !part(next)).map_or(rest.len(), |(at, _)| at);
                if length == 0 || &rest[..length] == "-" {
                    return Err(self.fault(format!("`{first}` cannot stand in a name without quotes")));
                }
                if numeral && rest[..length].parse::<f64>().is_err() {
                    return Err(self.fault(format!("`{}` is no number, so it needs quotes", shorten(&rest[..length]))));
                }
                (Token::Word(rest[..length].to_owned()), length)
            }
        };
        self.rest = &rest[length..];
        Ok(std::mem::replace(&mut self.token, token))
    }

    fn is(&self, wanted: &str) -> bool {
        match &self.token {
            Token::Mark(mark) => *mark == wanted,
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            _ => false,
        }
    }

    fn eat(&mut self, wanted: &str) -> Result<bool> {
        if self.is(wanted) { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match &self.token {
            Token::Word(text) | Token::Quoted(text) => format!("`{}`", shorten(text)),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::End => "the end of the file".to_owned(),
        };
        self.fault(format!("expected {what}, but found {found}"))
    }

    fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn name(&mut self) -> Result<String> {
        let mut name = String::new();
        loop {
            let keyword = ["node", "edge", "graph", "digraph", "subgraph", "strict"].iter().any(|word| self.is(word));
            match &self.token {
                Token::Word(text) | Token::Quoted(text) if !keyword => name += text,
                _ => return Err(self.expected("a name")),
            }
            if !matches!(self.advance()?, Token::Quoted(_)) || !self.eat("+")? {
                return Ok(name);
            }
        }
    }

    /// Any number of bracketed lists, added to `pairs`.
    fn attributes(&mut self, pairs: &mut Pairs) -> Result<()> {
        while self.eat("[")? {
            while !self.eat("]")? {
                let key = self.name()?;
                pairs.insert(key, if self.eat("=")? { self.name()? } else { "true".to_owned() });
                let _ = self.eat(",")? || self.eat(";")?;
            }
        }
        Ok(())
    }
}

type Pairs = IndexMap<String, String>;

/// The defaults for nodes and for edges, which hold to the end of their braces.
#[derive(Clone, Default)]
struct Scope {
    node: Pairs,
    edge: Pairs,
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    directed: bool,
    strict: bool,
    /// The links that a later statement can name again: by their ends in a strict graph, and else by their `key` too.
    named: FxHashMap<([usize; 2], String), usize>,
    /// Each with its attributes, and where it last stood.
    nodes: IndexMap<String, (Pairs, usize)>,
    links: Vec<([usize; 2], Pairs, usize)>,
    subgraphs: FxHashMap<String, (IndexSet<usize>, Scope)>,
    graph: Pairs,
}

impl Parser<'_> {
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

    /// A subgraph's nodes, or a list of nodes with their ports. `None` for `name = value`.
    fn operand(&mut self, scope: &Scope, depth: usize) -> Result<Option<(Vec<usize>, bool)>> {
        if self.lexer.eat("subgraph")? || self.lexer.is("{") {
            let name = (!self.lexer.is("{")).then(|| self.lexer.name()).transpose()?;
            let (mut members, mut inner) = name
                .as_ref()
                .and_then(|name| self.subgraphs.remove(name))
                .unwrap_or_else(|| (IndexSet::new(), scope.clone()));
            if self.lexer.is("{") {
                self.body(&mut inner, &mut members, depth + 1)?;
            }
            let nodes = members.iter().copied().collect();
            self.subgraphs.extend(name.map(|name| (name, (members, inner))));
            return Ok(Some((nodes, false)));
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
            entry.or_insert_with(|| (scope.node.clone(), offset));
            if !self.lexer.eat(",")? {
                return Ok(Some((nodes, true)));
            }
        }
    }

    fn statement(&mut self, scope: &Scope, members: &mut IndexSet<usize>, depth: usize) -> Result<()> {
        let offset = self.lexer.offset;
        let Some((first, plain)) = self.operand(scope, depth)? else { return Ok(()) };
        let mut chain = vec![first];
        while self.lexer.is("--") || self.lexer.is("->") {
            if self.lexer.is("->") != self.directed {
                return Err(self.lexer.fault(if self.directed {
                    "a digraph's links are written `->`"
                } else {
                    "a graph's links are written `--`"
                }));
            }
            self.lexer.advance()?;
            chain.push(self.operand(scope, depth)?.ok_or_else(|| self.lexer.expected("a node"))?.0);
        }
        let mut own = Pairs::new();
        self.lexer.attributes(&mut own)?;
        members.extend(chain.iter().flatten());
        if let ([nodes], true) = (&chain[..], plain && !own.is_empty()) {
            for &node in nodes {
                self.nodes[node].0.extend(own.clone());
                self.nodes[node].1 = offset;
            }
        }
        for pair in chain.windows(2) {
            limits::check_size(Some(self.links.len() as u64 + pair[0].len() as u64 * pair[1].len() as u64), "links")
                .map_err(|error| error.at_offset(self.lexer.text, offset))?;
            for ends in pair[0].iter().flat_map(|&from| pair[1].iter().map(move |&to| [from, to])) {
                let pair = if self.directed { ends } else { [ends[0].min(ends[1]), ends[0].max(ends[1])] };
                let key = if self.strict { Some(String::new()) } else { own.get("key").cloned() };
                let index =
                    key.map_or(self.links.len(), |key| *self.named.entry((pair, key)).or_insert(self.links.len()));
                if index == self.links.len() {
                    self.links.push((ends, scope.edge.clone(), offset));
                }
                self.links[index].1.extend(own.clone());
            }
        }
        Ok(())
    }
}

/// An HTML string's text, without its tags.
fn without_tags(text: &str) -> String {
    unescape(
        &text
            .split('<')
            .enumerate()
            .map(|(index, part)| if index == 0 { part } else { part.split_once('>').map_or(part, |(_, after)| after) })
            .collect::<String>(),
    )
}

pub(crate) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let mut lexer = Lexer { text, rest: text, token: Token::End, offset: 0 };
    lexer.advance()?;
    let (strict, directed) = (lexer.eat("strict")?, lexer.eat("digraph")?);
    if !directed && !lexer.eat("graph")? {
        return Err(lexer.expected("`graph` or `digraph`"));
    }
    if !lexer.is("{") {
        lexer.name()?;
    }
    let mut parser = Parser {
        lexer,
        directed,
        strict,
        named: FxHashMap::default(),
        nodes: IndexMap::new(),
        links: Vec::new(),
        subgraphs: FxHashMap::default(),
        graph: Pairs::new(),
    };
    parser.body(&mut Scope::default(), &mut IndexSet::new(), 0)?;
    parser.lexer.eat(";")?;
    if parser.lexer.token != Token::End {
        return Err(parser.lexer.expected("the file to end after one graph"));
    }
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, Source::Graph));
    for (key, value) in &parser.graph {
        attributes.graph(key, value);
    }
    for (name, (pairs, offset)) in &parser.nodes {
        let node = draft.node(name);
        attributes.node(&mut draft, Place::Offset(text, *offset), pairs.iter().filter(|(key, _)| *key != "label"));
        draft.aliases.extend(
            pairs.get("label").into_iter().chain([name]).filter_map(|label| Some((tidy(&without_tags(label))?, node))),
        );
    }
    let (mut invisible, mut headless) = (0, 0);
    for ([from, to], pairs, offset) in &parser.links {
        let get = |key: &str| pairs.get(key).map_or("", String::as_str);
        if get("style").split(',').any(|style| ["invis", "invisible"].contains(&style.trim())) {
            invisible += 1;
            continue;
        }
        headless += usize::from(directed && get("dir").is_empty() && get("arrowhead") == "none");
        draft.link(*from, *to, !directed).map_err(|error| error.at_offset(text, *offset))?;
        attributes.link(Place::Offset(text, *offset), pairs);
    }
    if invisible > 0 {
        draft.notes.assume(format!(
            "the edges with `style=invis`, {invisible} in all, only steer the layout and are no links"
        ));
    }
    note_unlike_drawing(&mut draft, headless, options);
    let mut draft = attributes.finish(draft)?;
    draft.undirect_arcs(options);
    Ok(draft)
}
