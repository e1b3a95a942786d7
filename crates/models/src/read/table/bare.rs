//! Links with no header: two nodes, and perhaps a reliability, a weight or networkx's attributes.

use std::borrow::Cow;

use super::header::names_a_column;
use super::row::{Row, Table};
use crate::advice::{Advice, Setting, advice};
use crate::algebra::number;
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};
use crate::read::text::cell::{check_error, is_missing, is_number};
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

pub(super) fn read(table: &Table, options: &ReadOptions) -> Result<Draft> {
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, Source::EdgeList));
    let (two_way, mut has_attributes) = (!options.directed.unwrap_or(table.directed), false);
    for row in &table.rows {
        let mut add = || {
            for (cell, place) in row.cells.iter().zip(1..) {
                check_error(cell, || format!("in column {place}"))?;
            }
            let (ends, rest) = row.cells.split_at(row.cells.len().min(2));
            let pairs = match rest {
                [braces] if braces.starts_with('{') => Some(python::dictionary(braces)?),
                [weight, ..]
                    if (table.weighted || options.ignore_weights) && rest.iter().all(|cell| is_number(cell)) =>
                {
                    Some(vec![("weight", &**weight)])
                }
                [word] if options.ignore_weights => bail!("the third word, `{}`, is no weight", shorten(word)),
                [word] if is_missing(word) => Some(Vec::new()),
                _ => None,
            };
            let cells = if pairs.is_some() { ends } else { &row.cells };
            let sided: Vec<Cow<str>>;
            let cells = match cells {
                [from, to] if table.bipartite => {
                    sided = vec![format!("left_{from}").into(), format!("right_{to}").into()];
                    &sided
                }
                _ => cells,
            };
            words::add(&mut draft, cells, two_way).map_err(|error| error.with_advice(None).advise(advice_on(row)))?;
            has_attributes |= pairs.is_some();
            attributes.link(Place::Line(row.line), pairs.unwrap_or_default());
            Ok(())
        };
        add().map_err(|error| error.at_line(row.line))?;
    }
    if !has_attributes && names_a_column(options) {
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
    let given = || draft.links.iter().filter_map(|link| link.given.as_deref());
    let half = number::ratio(1.into(), 2.into());
    let mut numbers = given().filter_map(|given| given.probability.as_ref()).peekable();
    let like_weights = numbers.peek().is_some() && numbers.all(|number| *number <= half || number.is_integer());
    let node =
        given().filter_map(|given| given.class.as_ref()).find(|symbol| draft.nodes.contains_key(*symbol)).cloned();
    // A symbol is usually a letter or two, or has a digit or an underscore.
    let is_word = |cell: &str| cell.chars().count() > 2 && cell.chars().all(char::is_alphabetic);
    let stray = table
        .rows
        .iter()
        .find(|row| is_word(row.cell(2)))
        .filter(|_| table.spaced && given().count() < draft.links.len());
    if like_weights {
        let doubt = "the third word was read as each link's reliability, although these numbers may be weights";
        draft.notes.assume_unless(doubt, advice![Setting::IgnoreWeights, " passes over them"]);
    }
    if let Some(name) = node {
        draft.notes.assume_unless(
            format!("`{}` is both a node and a link's symbol", shorten(&name)),
            advice![NEEDS_QUOTES, ", and ", Setting::FileFormat("adjlist"), " reads lists of neighbours"],
        );
    } else if let Some(row) = stray {
        let (word, line) = (shorten(row.cell(2)), row.line);
        let reading =
            format!("only some lines have a third word, and `{word}` on line {line} was read as its link's symbol");
        draft.notes.assume_unless(reading, NEEDS_QUOTES);
    }
}
