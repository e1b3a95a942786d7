//! A link as two or three words, in an edge list, a table with no header or a model file.

use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, DraftLink, Given};
use crate::read::text::cell::with_point;

/// The lines that are neither blank nor comments, trimmed, and each with its number.
pub(crate) fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '%']))
}

/// A line that is not blank.
pub(crate) struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// Trimmed.
    pub text: &'a str,
    /// What spaces part. There is at least one.
    pub words: Vec<&'a str>,
}

/// Calls `read` with each line that is not blank, and places its errors.
pub(crate) fn each_line<'a>(text: &'a str, read: &mut dyn FnMut(&Line<'a>) -> Result<()>) -> Result<()> {
    let mut line = Line { number: 0, text: "", words: Vec::new() };
    for text in text.lines() {
        line.number += 1;
        line.text = text.trim();
        line.words.clear();
        line.words.extend(text.split_whitespace());
        if !line.words.is_empty() {
            read(&line).map_err(|error| error.at_line(line.number))?;
        }
    }
    Ok(())
}

/// The words of a text, with one space between them.
pub(crate) fn single_spaced(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

pub(crate) fn count(word: &str) -> Result<usize> {
    word.parse().map_err(|_| Error::input(format!("`{}` is not a whole number", shorten(word))))
}

#[derive(Default)]
pub(crate) struct Split<'a> {
    /// Without their quotes.
    pub words: Vec<&'a str>,
    /// The attributes of networkx, which follow two words and start with a brace.
    pub braces: Option<&'a str>,
}

/// The words of a line, up to any comment. Double quotes make one word of several.
pub(crate) fn split(line: &str) -> Result<Split<'_>> {
    let (mut words, mut rest) = (Vec::with_capacity(3), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        if rest.starts_with('{') && words.len() == 2 {
            return Ok(Split { words, braces: Some(rest) });
        }
        let (word, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').ok_or_else(|| Error::input("a quote is never closed"))?,
            None => rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len())),
        };
        words.push(word);
        rest = after.trim_start();
    }
    Ok(Split { words, braces: None })
}

/// Adds a two-way link from its two ends and perhaps its reliability.
pub(crate) fn add_link<'d>(draft: &'d mut Draft, words: &[&str]) -> Result<&'d mut DraftLink> {
    let (from, to, value) = match words {
        [_, arrow, ..] if ["--", "->", "-", "<->", "="].contains(arrow) => {
            bail!("`{arrow}` is not a node: a link is written as `u v`")
        }
        [from, to] => (from, to, None),
        [from, to, value] => (from, to, Some(value).filter(|value| !value.is_empty())),
        _ => {
            let found = if words.len() == 1 {
                format!("only `{}`", shorten(words[0]))
            } else {
                format!("{} words", words.len())
            };
            return Err(Error::input(format!(
                "expected two nodes and perhaps a probability or a symbol, but found {found}"
            ))
            .advise("put a name that has spaces in double quotes"));
        }
    };
    if from.is_empty() || to.is_empty() {
        bail!("a link lacks one of its ends");
    }
    let (from, to) = (draft.node(from), draft.node(to));
    let link = draft.add_link(from, to)?;
    if let Some(value) = value {
        link.given = Some(Box::new(Given::parse(&with_point(value))?));
    }
    Ok(link)
}
