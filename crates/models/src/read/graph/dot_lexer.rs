//! The words, strings and marks of Graphviz's DOT language.

use indexmap::IndexMap;

use crate::error::{Error, Result, shorten};

#[derive(Clone, Debug, PartialEq)]
enum Token {
    /// A bare word, which may be a keyword.
    Word(String),
    Quoted(String),
    Mark(&'static str),
    End,
}

const MARKS: [&str; 11] = ["--", "->", "{", "}", "[", "]", ";", ",", "=", ":", "+"];

pub(super) struct Lexer<'a> {
    pub text: &'a str,
    rest: &'a str,
    /// The next token, and where it starts.
    token: Token,
    pub offset: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self> {
        let mut lexer = Self { text, rest: text, token: Token::End, offset: 0 };
        lexer.advance()?;
        Ok(lexer)
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.token == Token::End
    }

    pub(super) fn fault(&self, message: &str) -> Error {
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

    /// Moves on to the next token, and returns the one that was next.
    fn advance(&mut self) -> Result<Token> {
        self.skip_comments()?;
        let rest = self.rest;
        let (token, length) = match (rest.chars().next(), MARKS.iter().find(|mark| rest.starts_with(**mark))) {
            (None, _) => (Token::End, 0),
            (_, Some(mark)) => (Token::Mark(mark), mark.len()),
            (Some('"'), _) => {
                let end = closing_quote(rest).ok_or_else(|| self.fault("a quote is never closed"))?;
                let pieces: Vec<String> =
                    rest[1..end].split("\\\\").map(|piece| piece.replace("\\\"", "\"").replace("\\\n", "")).collect();
                (Token::Quoted(pieces.join("\\")), end + 1)
            }
            (Some('<'), _) => {
                let end = closing_angle(rest).ok_or_else(|| self.fault("an HTML string is never closed"))?;
                (Token::Quoted(rest[1..end].to_owned()), end + 1)
            }
            (Some(first), _) => {
                let word = first_word(rest);
                if word.is_empty() || word == "-" {
                    return Err(self.fault(&format!("`{first}` cannot stand in a name without quotes")));
                }
                if is_numeral(word) && word.parse::<f64>().is_err() {
                    return Err(self.fault(&format!("`{}` is no number, so it needs quotes", shorten(word))));
                }
                (Token::Word(word.to_owned()), word.len())
            }
        };
        self.rest = &rest[length..];
        Ok(std::mem::replace(&mut self.token, token))
    }

    pub(super) fn is(&self, wanted: &str) -> bool {
        match &self.token {
            Token::Mark(mark) => *mark == wanted,
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            _ => false,
        }
    }

    pub(super) fn eat(&mut self, wanted: &str) -> Result<bool> {
        if self.is(wanted) { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let found = match &self.token {
            Token::Word(text) | Token::Quoted(text) => format!("`{}`", shorten(text)),
            Token::Mark(mark) => format!("`{mark}`"),
            Token::End => "the end of the file".to_owned(),
        };
        self.fault(&format!("expected {what}, but found {found}"))
    }

    pub(super) fn expect(&mut self, mark: &str) -> Result<()> {
        if self.eat(mark)? { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    pub(super) fn name(&mut self) -> Result<String> {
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
    pub(super) fn attributes(&mut self, pairs: &mut Settings) -> Result<()> {
        while self.eat("[")? {
            while !self.eat("]")? {
                let key = self.name()?;
                pairs.insert(key, if self.eat("=")? { self.name()? } else { "true".to_owned() });
                if !self.eat(",")? {
                    self.eat(";")?;
                }
            }
        }
        Ok(())
    }
}

/// Keys with their values, in the order in which they were first set.
pub(super) type Settings = IndexMap<String, String>;

/// The place of the quote that closes the one which the text starts with.
fn closing_quote(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// The place of the `>` that closes the `<` which the text starts with.
fn closing_angle(text: &str) -> Option<usize> {
    let mut depth = 0;
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'<' => depth += 1,
            b'>' if depth == 1 => return Some(at),
            b'>' => depth -= 1,
            _ => {}
        }
    }
    None
}

fn is_numeral(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-')
}

/// The name or the number that the text starts with.
fn first_word(text: &str) -> &str {
    for (at, character) in text.char_indices() {
        let is_in_exponent =
            || text[..at].ends_with(['e', 'E']) && text[at + 1..].starts_with(|c: char| c.is_ascii_digit());
        let belongs = match character {
            '.' => is_numeral(text),
            '-' => is_numeral(text) && (at == 0 || is_in_exponent()),
            _ if character.is_ascii() => character.is_ascii_alphanumeric() || character == '_',
            _ => !character.is_whitespace(),
        };
        if !belongs {
            return &text[..at];
        }
    }
    text
}
