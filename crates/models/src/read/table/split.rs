//! Text into rows, with what its opening comments declare.

use std::borrow::Cow;

use super::header::names_ends;
use super::row::{Row, Table};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result};
use crate::read::ReadOptions;
use crate::read::column::{self, Role};
use crate::read::text::python;
use crate::read::text::words::{self, Split, content};

/// The comments before the first row, each with its line and without its mark.
fn opening_comments(text: &str) -> Vec<(usize, &str)> {
    let mut comments = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let line = line.trim();
        if line.starts_with(['#', '%']) {
            comments.push((index + 1, line.trim_start_matches(['#', '%']).trim()));
        } else if !line.is_empty() {
            break;
        }
    }
    comments
}

/// A table with no rows yet, and with what the comments of SNAP and KONECT say.
fn declared<'a>(text: &str, options: &ReadOptions) -> Result<Table<'a>> {
    const KONECT_WEIGHTS: [&str; 8] = [
        "unweighted",
        "positive",
        "posweighted",
        "signed",
        "multisigned",
        "weighted",
        "multiweighted",
        "multiposweighted",
    ];
    let mut table = Table::default();
    for (line, comment) in opening_comments(text) {
        let comment = comment.to_lowercase();
        let words: Vec<&str> = comment.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let directed = match words[..] {
            ["sym" | "asym" | "bip", "dynamic"] => {
                let error = Error::input("the network is `dynamic`: its lines add and remove links over time");
                return Err(error.at_line(line).advise("list the links of one time"));
            }
            [shape @ ("sym" | "asym" | "bip"), weights] if KONECT_WEIGHTS.contains(&weights) => {
                (table.weighted, table.bipartite) = (true, shape == "bip");
                shape == "asym"
            }
            ["asym" | "directed"] | ["directed", "graph" | "network" | "edges" | "links" | "true" | "yes", ..] => true,
            _ => false,
        };
        if directed && !table.directed && options.directed.is_none() {
            let said = format!("line {line} says that the links are directed");
            table.notes.assume_unless(said, advice![Setting::Directed(false), " reads them as two-way"]);
        }
        table.directed |= directed;
    }
    Ok(table)
}

/// The cells of a line whose nodes are tuples, as networkx writes those of a grid.
fn tuples(line: &str) -> Option<Vec<Cow<'_, str>>> {
    let (mut cells, mut rest) = (Vec::new(), line);
    for _ in 0..2 {
        if !rest.starts_with('(') {
            return None;
        }
        let (tuple, after) = python::bracketed(rest).filter(|(tuple, _)| tuple.contains(','))?;
        cells.push(tuple.into());
        rest = after.trim();
    }
    if !rest.is_empty() {
        cells.push(rest.into());
    }
    Some(cells)
}

fn spaced_cells(line: &str) -> Result<Vec<Cow<'_, str>>> {
    if let Some(cells) = tuples(line) {
        return Ok(cells);
    }
    let Split { mut words, braces } = words::split(line)?;
    if let Some(braces) = braces {
        words.push(braces);
    }
    Ok(words.iter().map(|&word| word.into()).collect())
}

/// Words that spaces part.
pub(crate) fn spaced<'a>(text: &'a str, options: &ReadOptions) -> Result<Table<'a>> {
    let mut table = declared(text, options)?;
    table.spaced = true;
    table.quoted = content(text).take(2).all(|(_, line)| line.starts_with('"'));
    for (line, text) in content(text) {
        table.rows.push(Row { line, cells: spaced_cells(text).map_err(|error| error.at_line(line))? });
    }
    // A header in a comment matters where the third word would else pass for a reliability.
    if !options.no_header
        && let Some(first) = table.rows.first()
        && let Some((line, comment)) = opening_comments(text).pop()
    {
        let cells: Vec<Cow<str>> = comment.split_whitespace().map(Cow::from).collect();
        let is_other = |name: &str| {
            column::is_weight(name) || column::meaning(name).is_some_and(|meaning| meaning.role != Role::Reliability)
        };
        let matters = cells.len() > 3 || cells.len() == 3 && (is_other(&cells[2]) || options.names_a_column());
        if matters && cells.len() == first.cells.len() && names_ends(&cells).is_some() {
            let reading = format!("the comment on line {line} was read as the header");
            table.notes.assume_unless(reading, advice![Setting::NoHeader, " passes over it"]);
            table.rows.insert(0, Row { line, cells });
        }
    }
    Ok(table)
}

/// The text without the spaces before a quoted cell, which would else count as part of a bare one.
fn tightened(text: &str, delimiter: char) -> Cow<'_, str> {
    if !text.contains(" \"") {
        return text.into();
    }
    let (mut tight, mut quoted) = (String::with_capacity(text.len()), false);
    for part in text.split_inclusive('"') {
        let before = part.strip_suffix('"').map(|before| before.trim_end_matches(' '));
        let is_doubled_quote = part == "\"" && tight.ends_with('"');
        let starts_cell = |before: &str| {
            before.ends_with([delimiter, '\n']) || before.is_empty() && (tight.is_empty() || is_doubled_quote)
        };
        match before {
            Some(before) if !quoted && starts_cell(before) => {
                tight += before;
                tight.push('"');
                quoted = true;
            }
            _ => {
                tight += part;
                quoted = false;
            }
        }
    }
    tight.into()
}

/// The delimiter that Excel's first line `sep=;` names.
fn stated_delimiter(text: &str) -> Option<u8> {
    text.lines().next()?.trim_matches('"').strip_prefix("sep=")?.bytes().next()
}

/// The delimiter that the most of the first lines have outside quotes, if any has one.
fn likely_delimiter(text: &str) -> Option<u8> {
    let (mut best, mut most_lines) = (None, 1);
    // Of equal counts the last wins: with decimal commas, the other mark is the delimiter.
    for mark in *b",|;\t" {
        let has_mark = |line: &&str| line.split('"').step_by(2).any(|outside| outside.as_bytes().contains(&mark));
        let lines = text.lines().take(200).filter(has_mark).count();
        if lines >= most_lines {
            (best, most_lines) = (Some(mark), lines);
        }
    }
    best
}

/// Cells that commas, semicolons, bars or tabs part.
pub(crate) fn delimited<'a>(text: &'a str, options: &ReadOptions) -> Result<Table<'a>> {
    let stated = stated_delimiter(text);
    let delimiter = stated.or_else(|| likely_delimiter(text)).unwrap_or(b' ');
    if delimiter == b' ' {
        return Ok(Table { spaced: false, ..spaced(text, options)? });
    }
    let mut table = Table { has_semicolons: delimiter == b';', ..declared(text, options)? };
    let text = &*tightened(text, delimiter.into());
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // The reader's own iterator would copy the room of the widest row for each later one.
    let mut record = csv::StringRecord::new();
    let mut read_into = |record: &mut _| reader.read_record(record).map_err(|error| Error::input(error.to_string()));
    if stated.is_some() {
        read_into(&mut record)?;
    }
    let (mut line, mut counted_to) = (1, 0);
    while read_into(&mut record)? {
        // The reader's own position stands before any blank lines.
        let mut start = record.position().map_or(0, |position| position.byte() as usize);
        while text.as_bytes().get(start) == Some(&b'\n') {
            start += 1;
        }
        line += text.as_bytes()[counted_to..start].iter().filter(|&&byte| byte == b'\n').count();
        counted_to = start;
        let mut cells = Vec::with_capacity(record.len());
        for cell in &record {
            let holds_rows =
                cell.contains('\n') && cell.lines().filter(|line| line.contains(delimiter as char)).count() > 1;
            if holds_rows || cell.ends_with('\n') && text.ends_with(cell) {
                return Err(Error::input("a quote is not closed on its line").at_line(line));
            }
            let cell = cell.trim();
            let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell);
            cells.push(Cow::Owned(unquoted.trim().to_owned()));
        }
        if text[start..].starts_with("\"#") {
            table.literal.insert(line);
        }
        table.rows.push(Row { line, cells });
    }
    Ok(table)
}
