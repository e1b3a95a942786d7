//! Text into rows, with what its opening comments declare.

use std::borrow::Cow;

use super::header::{names_a_column, names_ends};
use super::row::{Row, Table};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result};
use crate::read::ReadOptions;
use crate::read::column::{self, Role};
use crate::read::text::python;
use crate::read::text::words::{content, words};

/// The comments before the first row, each with its line and without its mark.
fn opening_comments(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    lines.map_while(|(number, line)| {
        Some((number, line.strip_prefix(['#', '%'])?.trim_start_matches(['#', '%']).trim()))
    })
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
        if directed && !std::mem::replace(&mut table.directed, true) && options.directed.is_none() {
            let said = format!("line {line} says that the links are directed");
            table.notes.assume_unless(said, advice![Setting::Directed(false), " reads them as two-way"]);
        }
    }
    Ok(table)
}

/// The two tuples that networkx writes for nodes such as those of a grid, and what follows them.
fn tuples(line: &str) -> Option<Vec<Cow<'_, str>>> {
    fn tuple(text: &str) -> Option<(&str, &str)> {
        python::bracketed(Some(text.trim_start()).filter(|text| text.starts_with('('))?)
            .filter(|(tuple, _)| tuple.contains(','))
    }
    let (from, rest) = tuple(line)?;
    let (to, rest) = tuple(rest)?;
    Some([from, to, rest.trim()].into_iter().filter(|cell| !cell.is_empty()).map(Cow::from).collect())
}

/// Words that spaces part.
pub(crate) fn spaced<'a>(text: &'a str, options: &ReadOptions) -> Result<Table<'a>> {
    let mut table = declared(text, options)?;
    table.spaced = true;
    table.quoted = content(text).take(2).all(|(_, line)| line.starts_with('"'));
    for (line, text) in content(text) {
        let plain = || {
            words(text).map(|(mut words, braces)| {
                words.extend(braces.map(Cow::from));
                words
            })
        };
        table.rows.push(Row { line, cells: tuples(text).map_or_else(plain, Ok).map_err(|error| error.at_line(line))? });
    }
    // A header in a comment matters where the third word would else pass for a reliability.
    if let (Some((line, comment)), Some(first), false) =
        (opening_comments(text).last(), table.rows.first(), options.no_header)
    {
        let cells: Vec<Cow<str>> = comment.split_whitespace().map(Cow::from).collect();
        let is_other = |name: &str| {
            column::is_weight(name) || column::meaning(name).is_some_and(|meaning| meaning.role != Role::Reliability)
        };
        let matters = cells.len() > 3 || cells.len() == 3 && (is_other(&cells[2]) || names_a_column(options));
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
        let starts_cell = |before: &&str| {
            before.ends_with([delimiter, '\n'])
                || before.is_empty() && (tight.is_empty() || part == "\"" && tight.ends_with('"'))
        };
        match before.filter(|_| !quoted).filter(starts_cell) {
            Some(before) => {
                tight.extend([before, "\""]);
                quoted = true;
            }
            None => {
                tight += part;
                quoted = false;
            }
        }
    }
    tight.into()
}

/// Splits at the delimiter that Excel's `sep=` line names, or that parts the most lines alike.
pub(crate) fn delimited<'a>(text: &'a str, options: &ReadOptions) -> Result<Table<'a>> {
    let mut table = declared(text, options)?;
    let declared = text
        .lines()
        .next()
        .and_then(|line| line.trim_matches('"').strip_prefix("sep="))
        .and_then(|rest| rest.bytes().next());
    let score = |delimiter: u8| {
        let count =
            |line: &str| line.split('"').step_by(2).flat_map(str::bytes).filter(|&byte| byte == delimiter).count();
        text.lines().take(200).filter(|line| count(line) > 0).count()
    };
    // Of equal scores the last wins: with decimal commas, the other mark is the delimiter.
    let delimiter = declared
        .or([b' ', b',', b'|', b';', b'\t']
            .into_iter()
            .max_by_key(|&mark| if mark == b' ' { 1 } else { 2 * score(mark) }))
        .unwrap_or(b',');
    if delimiter == b' ' {
        return Ok(Table { spaced: false, ..spaced(text, options)? });
    }
    let text = &*tightened(text, delimiter.into());
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut rows, mut counted) = (Vec::new(), (0, 1));
    // The reader's own iterator would copy the room of the widest row for each later one.
    let (mut record, mut is_declaration) = (csv::StringRecord::new(), declared.is_some());
    while reader.read_record(&mut record).map_err(|error| Error::input(error.to_string()))? {
        if std::mem::take(&mut is_declaration) {
            continue;
        }
        // The reader's own position stands before any blank lines.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let start = start + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        counted = (start, counted.1 + text.as_bytes()[counted.0..start].iter().filter(|&&byte| byte == b'\n').count());
        if record.iter().any(|cell| {
            cell.contains('\n') && cell.lines().filter(|line| line.contains(delimiter as char)).count() > 1
                || cell.ends_with('\n') && text.ends_with(cell)
        }) {
            return Err(Error::input("a quote is not closed on its line").at_line(counted.1));
        }
        let cell = |cell: &str| {
            let cell = cell.trim();
            Cow::Owned(cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).trim().to_owned())
        };
        if text[start..].starts_with("\"#") {
            table.literal.insert(counted.1);
        }
        rows.push(Row { line: counted.1, cells: record.iter().map(cell).collect() });
    }
    Ok(Table { rows, has_semicolons: delimiter == b';', ..table })
}
