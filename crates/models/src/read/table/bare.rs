//! Links with no header: two nodes, and perhaps a reliability, a weight or networkx's attributes.

use super::row::{Row, Table};
use crate::advice::{Advice, Setting, advice};
use crate::algebra::number;
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};
use crate::read::text::cell::{error_in, is_error, is_missing, is_number};
use crate::read::text::{python, words};

const NEEDS_QUOTES: &str = "a name that has spaces needs double quotes";

/// What may help with a row that is no link.
fn advice_on(row: &Row) -> Advice {
    match &row.cells[..] {
        [_, _, rest @ ..] if !rest.is_empty() && rest.iter().all(|cell| is_number(cell)) => {
            let lists = if rest.iter().all(|cell| cell.parse::<u64>().is_ok()) {
                advice![", and ", Setting::FileFormat("adjlist"), " reads lists of neighbours"]
            } else {
                advice![""]
            };
            advice!["the third word is a link's reliability; ", Setting::IgnoreWeights, " passes over weights", lists]
        }
        [_, _, _] => "the third word is a link's reliability, and never its weight".into(),
        _ => advice![
            "put a name that has spaces in double quotes; ",
            Setting::FileFormat("adjlist"),
            " reads lists of neighbours"
        ],
    }
}

/// The attributes that follow a link's ends. `None` if that is a reliability, or nothing.
fn attributes_of<'r>(row: &'r Row, table: &Table, options: &ReadOptions) -> Result<Option<Vec<(&'r str, &'r str)>>> {
    for (column, cell) in row.cells.iter().enumerate() {
        if is_error(cell) {
            return Err(error_in(cell, &format!("in column {}", column + 1)));
        }
    }
    Ok(match row.cells.get(2..).unwrap_or_default() {
        [braces] if braces.starts_with('{') => Some(python::dictionary(braces)?),
        [weight, ..] if (table.weighted || options.ignore_weights) && row.all_from(2, is_number) => {
            Some(vec![("weight", &**weight)])
        }
        [word] if options.ignore_weights => bail!("the third word, `{}`, is no weight", shorten(word)),
        [word] if is_missing(word) => Some(Vec::new()),
        _ => None,
    })
}

pub(super) fn read(table: &Table, options: &ReadOptions) -> Result<Draft> {
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, Source::EdgeList));
    let (two_way, mut has_attributes) = (!options.directed.unwrap_or(table.directed), false);
    for row in &table.rows {
        let pairs = attributes_of(row, table, options).map_err(|error| error.at_line(row.line))?;
        let has_only_ends = pairs.is_some() || row.cells.len() == 2;
        let link = if has_only_ends && table.bipartite {
            words::add_link(&mut draft, &[&format!("left_{}", row.cell(0)), &format!("right_{}", row.cell(1))])
        } else if has_only_ends {
            words::add_link(&mut draft, &row.ends())
        } else {
            words::add_link(&mut draft, &Vec::from_iter(row.cells.iter().map(AsRef::as_ref)))
        };
        link.map_err(|error| error.with_advice(None).advise(advice_on(row)).at_line(row.line))?.two_way = two_way;
        has_attributes |= pairs.is_some();
        attributes.link(Place::Line(row.line), &pairs.unwrap_or_default());
    }
    if !has_attributes && options.names_a_column() {
        return Err(Error::input("the table has no header, so no column can be named"));
    }
    if table.bipartite {
        draft.notes.push("the file is bipartite, so the nodes of its two columns are called left_1… and right_1…");
    }
    let mut draft = attributes.finish(draft)?;
    draft.mend_slips(options)?;
    if !has_attributes {
        note_third_words(table, &mut draft);
    }
    Ok(draft)
}

/// Notes where a third word that was read as a reliability could be something else.
fn note_third_words(table: &Table, draft: &mut Draft) {
    let half = number::ratio(1.into(), 2.into());
    let (mut with_word, mut numbers, mut like_weights, mut node) = (0, 0, true, None);
    for link in &draft.links {
        let Some(given) = &link.given else { continue };
        with_word += 1;
        if let Some(number) = &given.probability {
            numbers += 1;
            like_weights = like_weights && (*number <= half || number.is_int());
        }
        if node.is_none() {
            node = given.class.as_ref().filter(|symbol| draft.nodes.contains_key(*symbol));
        }
    }
    // A symbol is usually a letter or two, or has a digit or an underscore.
    let is_word = |cell: &str| cell.chars().count() > 2 && cell.chars().all(char::is_alphabetic);
    if numbers > 0 && like_weights {
        let doubt = "the third word was read as each link's reliability, although these numbers may be weights";
        draft.notes.assume_unless(doubt, advice![Setting::IgnoreWeights, " passes over them"]);
    }
    if let Some(name) = node {
        draft.notes.assume_unless(
            format!("`{}` is both a node and a link's symbol", shorten(name)),
            advice![NEEDS_QUOTES, ", and ", Setting::FileFormat("adjlist"), " reads lists of neighbours"],
        );
    } else if table.spaced
        && with_word < draft.links.len()
        && let Some(row) = table.rows.iter().find(|row| is_word(row.cell(2)))
    {
        let (word, line) = (shorten(row.cell(2)), row.line);
        let reading =
            format!("only some lines have a third word, and `{word}` on line {line} was read as its link's symbol");
        draft.notes.assume_unless(reading, NEEDS_QUOTES);
    }
}
