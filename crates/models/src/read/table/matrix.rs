//! Adjacency matrices, with names along both sides, along the top, or with none.

use num_traits::{One, Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::header::column_number;
use super::row::{Row, Table};
use crate::advice::{Setting, advice};
use crate::algebra::number;
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, Given};
use crate::read::column::diagonal_has_value;
use crate::read::text::cell::{boolean, check_error, is_missing, is_number, with_point};
use crate::read::{FileFormat, ReadOptions};

/// The names of the columns, and for each the index of the row of that name.
pub(super) struct Shape {
    names: Vec<String>,
    rows: Vec<usize>,
    /// Cells before a row's entries.
    skip: usize,
}

impl Shape {
    fn unnamed(size: usize) -> Self {
        Self { names: (0..size).map(|node| node.to_string()).collect(), rows: (0..size).collect(), skip: 0 }
    }
}

fn is_zero(cell: &str) -> bool {
    ["", "0", "-", "–", "."].contains(&cell)
        || is_missing(cell)
        || is_number(cell) && number::parse(&with_point(cell)).is_ok_and(|value| value.is_zero())
}

fn is_entry(cell: &str) -> bool {
    is_zero(cell) || is_number(cell) || boolean(cell).is_some()
}

/// Whether the rows hold only entries after `skip` cells, and no link on the diagonal.
fn is_hollow(rows: &[Row], skip: usize) -> bool {
    let is_clear = |cell: &str| is_zero(cell) || boolean(cell) == Some(false);
    rows.iter()
        .enumerate()
        .all(|(index, row)| is_clear(row.cell(skip + index)) && row.cells.iter().skip(skip).all(|cell| is_entry(cell)))
}

/// A matrix with no names whose zeros are blank, from rows that are not yet tidied.
pub(super) fn with_blanks(rows: &[Row]) -> Option<Shape> {
    let is_square = rows.len() > 2 && rows.iter().map(|row| row.cells.len()).max() == Some(rows.len());
    let starts_blank = rows.first().is_some_and(|first| first.cell(0).is_empty());
    // Names such as 1, 2, 3 down the side and along the top also pass for entries.
    let has_names = || {
        (1..rows.len()).all(|index| !rows[index].cell(0).is_empty() && rows[0].cell(index) == rows[index].cell(0))
            && rows[0].cell(1) != rows[0].cell(2)
    };
    (is_square && starts_blank && is_hollow(rows, 0) && !has_names()).then(|| Shape::unnamed(rows.len()))
}

/// A matrix whose first row names its columns.
fn named(rows: &[Row], forced: bool) -> Result<Option<Shape>> {
    let [first, rest @ ..] = rows else { return Ok(None) };
    let (size, width) = (rest.len(), first.cells.len());
    if size < 2 || !(size..=size + 1).contains(&width) {
        return Ok(None);
    }
    let top = &first.cells[width - size..];
    if top.iter().collect::<FxHashSet<_>>().len() < size {
        return Ok(None);
    }
    let matched = |key: fn(&str) -> String| -> Option<Vec<usize>> {
        let mut by_name: FxHashMap<_, _> = rest.iter().map(|row| key(row.cell(0))).zip(1..).collect();
        top.iter().map(|name| by_name.remove(&key(name))).collect()
    };
    let (cornered, wordy) = (first.cell(0).is_empty(), first.cells.iter().any(|cell| !is_number(cell)));
    let only_entries = || rest.iter().flat_map(|row| &row.cells[1..]).all(|cell| is_entry(cell));
    // pandas and R number the rows and the columns of a short list of links, too.
    let numbers_columns = top.iter().all(|name| name.parse::<usize>().is_ok() || column_number(name).is_some());
    if numbers_columns && size <= 3 && !forced && !is_hollow(rest, 1) && first.cell(1) != "1" && width > size {
        return Ok(None);
    }
    let by_number = || matched(|name| column_number(name).map_or(name.to_owned(), |number| number.to_string()));
    let is_wide = || rest.iter().any(|row| row.cells.len() > size);
    match matched(str::to_owned)
        .or_else(|| matched(str::to_lowercase))
        .or_else(|| by_number().filter(|_| is_hollow(rest, 1)))
    {
        Some(order)
            if cornered
                || forced && width > size
                || wordy && only_entries() && (width > size && is_hollow(rest, 1) && size > 2 || is_wide()) =>
        {
            let names = order.iter().map(|&row| rows[row].cell(0).to_owned()).collect();
            return Ok(Some(Shape { names, rows: order, skip: 1 }));
        }
        None if cornered && width > 3 && only_entries() => {
            return Err(Error::input("the matrix does not name the same nodes down its side as along its top")
                .at_line(first.line));
        }
        _ => {}
    }
    let has_top_only = width == size && (wordy || size > 3) && !is_wide() && is_hollow(rest, 0);
    Ok(has_top_only.then(|| Shape {
        names: top.iter().map(ToString::to_string).collect(),
        rows: (1..=size).collect(),
        skip: 0,
    }))
}

/// `None` if the rows are no matrix.
pub(super) fn shape(table: &Table, options: &ReadOptions) -> Result<Option<Shape>> {
    let (rows, forced) = (&table.rows[..], options.format == Some(FileFormat::Matrix));
    // Two words on each of three lines are nearly always links.
    let are_links = table.spaced && rows.len() == 3 && rows.iter().all(|row| row.cells.len() == 2);
    let may_be_named = !options.no_header && !are_links;
    if may_be_named && let Some(shape) = named(rows, forced)? {
        return Ok(Some(shape));
    }
    let is_square = rows.iter().all(|row| row.cells.len() == rows.len() && row.cells.iter().all(|cell| is_entry(cell)));
    let is_list =
        options.no_header && rows.len() <= 3 || table.weighted || options.ignore_weights && !is_hollow(rows, 0);
    match rows.len() {
        _ if forced && !is_square => bail!("the table is not a square matrix of numbers"),
        _ if forced => {}
        _ if !is_square || is_list => return Ok(None),
        2 if is_hollow(rows, 0) && !table.spaced => {
            return Err(Error::input("this may be two links or an adjacency matrix")
                .at_line(rows[0].line)
                .advise(advice!["say ", Setting::NoHeader, " for links, or ", Setting::FileFormat("matrix")]));
        }
        3 if is_hollow(rows, 0)
            || rows.iter().flat_map(|row| &row.cells).all(|cell| cell.len() > 1 && boolean(cell).is_some()) => {}
        4.. => {}
        _ => return Ok(None),
    }
    Ok(Some(Shape::unnamed(rows.len())))
}

/// The matrix of a multigraph counts its parallel links. Asks if the entries, given with their lines, look like that.
fn check_not_counts<'r>(entries: impl Iterator<Item = (usize, &'r str)>) -> Result<()> {
    let (mut ones, mut several) = (0, Vec::new());
    for (line, cell) in entries.filter(|(_, cell)| !is_zero(cell)) {
        match cell.strip_suffix(".0").unwrap_or(cell) {
            "1" => ones += 1,
            "2" | "3" | "4" => several.push((line, cell)),
            _ => return Ok(()),
        }
    }
    let Some((line, cell)) = several.first().filter(|_| ones >= several.len()) else { return Ok(()) };
    Err(Error::input(format!("the entry {cell} may be a weight, or a number of parallel links")).at_line(*line).advise(
        advice![Setting::IgnoreWeights, " reads it as one link; for several, list the links with a column `parallel`"],
    ))
}

pub(super) fn read(rows: &[Row], Shape { names, rows: order, skip }: &Shape, options: &ReadOptions) -> Result<Draft> {
    let named_cells = |name: &Option<String>| name.as_deref() == Some("cells");
    let (are_chances, are_failures) = (named_cells(&options.probability), named_cells(&options.failure_probability));
    let mut named = options.named().chain(options.conditions.iter().map(|(column, _)| column.as_str()));
    let is_cells = |name: &&str| *name == "cells" && (are_chances || are_failures) && options.named().count() == 1;
    if let Some(name) = named.find(|name| !is_cells(name) || !options.conditions.is_empty()) {
        return Err(Error::input(format!("an adjacency matrix has no column `{name}`"))
            .advise(advice![Setting::CellsAsProbabilities, " takes its entries as reliabilities"]));
    }
    let rows: Vec<&Row> = order.iter().map(|&row| &rows[row]).collect();
    if let Some(row) = rows.iter().find(|row| row.cells.iter().skip(skip + names.len()).any(|cell| !cell.is_empty())) {
        return Err(
            Error::input(format!("the row has more than the matrix's {} entries", names.len())).at_line(row.line)
        );
    }
    let entry = |from: usize, to: usize| rows[from].cell(skip + to);
    // Only the cells that are there are visited, since short rows can stand for a very large matrix.
    let filled = || {
        let places = rows
            .iter()
            .enumerate()
            .flat_map(|(from, row)| (0..row.cells.len().saturating_sub(*skip)).map(move |to| (from, to)));
        places.filter(|&(from, to)| !entry(from, to).is_empty())
    };
    // Among symbols, `n` and `y` are symbols too.
    let has_booleans = filled().all(|(from, to)| is_entry(entry(from, to)));
    let is_none = |cell: &str| is_zero(cell) || has_booleans && boolean(cell) == Some(false);
    let is_plain = |cell: &str| cell.eq_ignore_ascii_case("x") || has_booleans && boolean(cell) == Some(true);
    let same = |a: &str, b: &str| {
        a == b
            || is_none(a) && is_none(b)
            || is_plain(a) && is_plain(b)
            || number::parse(&with_point(a)).is_ok_and(|a| number::parse(&with_point(b)).is_ok_and(|b| a == b))
    };
    let symmetric = filled().all(|(from, to)| same(entry(from, to), entry(to, from)));
    let half = filled().all(|(from, to)| from <= to) || filled().all(|(from, to)| from >= to);
    let directed = options.directed.unwrap_or(!symmetric && !half);
    if !are_chances && !are_failures && !options.ignore_weights {
        check_not_counts(
            filled().filter(|(from, to)| from != to).map(|(from, to)| (rows[from].line, entry(from, to))),
        )?;
    }
    let (mut draft, mut weights) = (Draft::default(), false);
    draft.nodes.extend(names.iter().map(|name| (name.clone(), Default::default())));
    for (from, to) in filled() {
        let cell = entry(from, to);
        if is_none(cell) || !directed && to < from && same(cell, entry(to, from)) {
            continue;
        }
        let mut given = || match number::parse(&with_point(cell)) {
            Ok(value) if value.is_negative() => bail!("the entry {} is negative", shorten(cell)),
            Ok(value) if from == to && (are_failures || are_chances && !value.is_one()) => Err(diagonal_has_value()),
            Ok(value) if are_failures => {
                number::check_probability(&value, "the failure probability")?;
                Ok(Some(Given { probability: Some(number::integer(1) - value), ..Given::default() }))
            }
            Ok(value) if !are_chances && (options.ignore_weights || !cell.ends_with('%')) => {
                weights |= !value.is_one();
                Ok(None)
            }
            Err(_) if is_plain(cell) => Ok(None),
            Err(error) if are_failures => Err(error),
            _ => check_error(cell, || format!("under `{}`", shorten(&names[to])))
                .and_then(|()| Given::parse(&with_point(cell)))
                .map(Some),
        };
        let given = given().map_err(|error| error.at_line(rows[from].line))?;
        draft.link(from, to, !directed)?.given = given.map(Box::new);
    }
    let reading = if directed { "as arcs from row to column" } else { "with one link for each pair" };
    let mut reading = format!("the table is an adjacency matrix, and was read {reading}");
    let mut others = Vec::new();
    if options.directed.is_none() && !symmetric {
        reading += if directed { ", because it is not symmetric" } else { ", because only one half is filled in" };
        others.push(advice![Setting::Directed(!directed), " overrides that"]);
    }
    if names.len() == 3 && *skip == 0 && order[0] == 0 {
        others.push(advice![Setting::NoHeader, " reads its rows as links"]);
    }
    match others.into_iter().reduce(|first, second| advice![first, "; ", second]) {
        Some(otherwise) => draft.notes.assume_unless(reading, otherwise),
        None => draft.notes.assume(reading),
    }
    if are_failures {
        draft.notes.assume("an entry of 0 is no link, and not one that never fails");
    }
    if weights && !options.ignore_weights {
        let otherwise = advice![Setting::CellsAsProbabilities, " takes the entries as reliabilities"];
        draft.notes.assume_unless("any entry but 0 counts as one link", otherwise);
        draft.likely_column = Some("cells".to_owned());
    }
    draft.ignored.extend(weights.then(|| "the sizes of the entries".to_owned()));
    Ok(draft)
}
