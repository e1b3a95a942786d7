//! A link as two or three words, in an edge list, a table with no header or a model file.

use std::borrow::Cow;

use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, Given};
use crate::read::text::cell::with_point;

/// The lines that are neither blank nor comments, trimmed, and each with its number.
pub(crate) fn content(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '%']))
}

/// Calls `read` with each line that is not blank and with its words, and places its errors.
pub(crate) fn each_line<'a>(text: &'a str, mut read: impl FnMut(&'a str, &[&'a str]) -> Result<()>) -> Result<()> {
    each_numbered_line(text, |_, line, words| read(line, words))
}

/// The same, with the line's number first.
pub(crate) fn each_numbered_line<'a>(
    text: &'a str,
    mut read: impl FnMut(usize, &'a str, &[&'a str]) -> Result<()>,
) -> Result<()> {
    let mut words = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        words.clear();
        words.extend(line.split_whitespace());
        if !words.is_empty() {
            read(number, line.trim(), &words).map_err(|error| error.at_line(number))?;
        }
    }
    Ok(())
}

pub(crate) fn count(word: &str) -> Result<usize> {
    word.parse().map_err(|_| Error::input(format!("`{}` is not a whole number", shorten(word))))
}

/// The words of a line, and networkx's braces with attributes if they follow two.
pub(crate) fn words(line: &str) -> Result<(Vec<Cow<'_, str>>, Option<&str>)> {
    let (mut words, mut rest) = (Vec::with_capacity(3), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        if rest.starts_with('{') && words.len() == 2 {
            return Ok((words, Some(rest)));
        }
        let (word, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').ok_or_else(|| Error::input("a quote is never closed"))?,
            None => rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len())),
        };
        words.push(word.into());
        rest = after.trim_start();
    }
    Ok((words, None))
}

/// Adds a link from its two ends and perhaps its reliability.
pub fn add(draft: &mut Draft, words: &[Cow<str>], two_way: bool) -> Result<()> {
    let (from, to, value) = match words {
        [_, arrow, ..] if ["--", "->", "-", "<->", "="].contains(&arrow.as_ref()) => {
            bail!("`{arrow}` is not a node: a link is written as `u v`")
        }
        [from, to] => (from, to, None),
        [from, to, value] => (from, to, Some(value).filter(|value| !value.is_empty())),
        _ => {
            let found = if words.len() == 1 {
                format!("only `{}`", shorten(&words[0]))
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
    let given = value.map(|value| Given::parse(&with_point(value)).map(Box::new)).transpose();
    let (from, to) = (draft.node(from), draft.node(to));
    draft.link(from, to, two_way)?.given = given?;
    Ok(())
}
