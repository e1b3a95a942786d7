//! Whether rows are an adjacency matrix, with names along both sides, along the top, or with none.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::header::column_number;
use super::row::{Row, Table};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail};
use crate::read::text::cell::{as_number, boolean, is_missing, is_number};
use crate::read::{FileFormat, ReadOptions};

/// Where a matrix stands in its table.
pub(super) struct Shape {
    /// The nodes, in the order of the columns.
    pub names: Vec<String>,
    /// For each node, the index of its row.
    pub rows: Vec<usize>,
    /// The number of cells before a row's entries.
    pub skip: usize,
}

impl Shape {
    fn unnamed(size: usize) -> Self {
        Self { names: (0..size).map(|node| node.to_string()).collect(), rows: (0..size).collect(), skip: 0 }
    }
}

pub(super) fn is_zero(cell: &str) -> bool {
    ["", "0", "-", "–", "."].contains(&cell) || is_missing(cell) || as_number(cell).is_some_and(|value| value.is_zero())
}

pub(super) fn is_entry(cell: &str) -> bool {
    is_zero(cell) || is_number(cell) || boolean(cell).is_some()
}

/// Whether the rows hold only entries after `skip` cells, and no link on the diagonal.
fn is_hollow(rows: &[Row], skip: usize) -> bool {
    for (index, row) in rows.iter().enumerate() {
        let diagonal = row.cell(skip + index);
        let is_clear = is_zero(diagonal) || boolean(diagonal) == Some(false);
        if !is_clear || !row.all_from(skip, is_entry) {
            return false;
        }
    }
    true
}

/// A matrix with no names whose zeros are blank, from rows that are not yet tidied.
pub(super) fn with_blanks(rows: &[Row]) -> Option<Shape> {
    let is_square = rows.len() > 2 && rows.iter().map(|row| row.cells.len()).max() == Some(rows.len());
    if !is_square || !rows[0].cell(0).is_empty() || !is_hollow(rows, 0) {
        return None;
    }
    // Names such as 1, 2, 3 down the side and along the top also pass for entries.
    let is_name = |index: usize| !rows[index].cell(0).is_empty() && rows[0].cell(index) == rows[index].cell(0);
    let has_names = (1..rows.len()).all(is_name) && rows[0].cell(1) != rows[0].cell(2);
    if has_names { None } else { Some(Shape::unnamed(rows.len())) }
}

/// For each name along the top, the row that starts with it. Names are compared by their `key`.
fn rows_of(top: &[Cow<str>], rows: &[Row], key: fn(&str) -> String) -> Option<Vec<usize>> {
    let mut by_name = FxHashMap::default();
    for (index, row) in rows.iter().enumerate().skip(1) {
        by_name.insert(key(row.cell(0)), index);
    }
    let mut order = Vec::new();
    for name in top {
        order.push(by_name.remove(&key(name))?);
    }
    Some(order)
}

/// A matrix whose first row names its columns.
fn named(rows: &[Row], options: &ReadOptions) -> Result<Option<Shape>> {
    let [first, rest @ ..] = rows else { return Ok(None) };
    let (size, width) = (rest.len(), first.cells.len());
    if size < 2 || !(size..=size + 1).contains(&width) {
        return Ok(None);
    }
    let top = &first.cells[width - size..];
    let mut distinct = FxHashSet::<&str>::default();
    if !top.iter().all(|name| distinct.insert(name)) {
        return Ok(None);
    }
    let is_stated = options.format == Some(FileFormat::Matrix);
    let has_corner = width > size;
    // pandas and R number the rows and the columns of a short list of links, too.
    let numbers_columns = top.iter().all(|name| name.parse::<usize>().is_ok() || column_number(name).is_some());
    if numbers_columns && size <= 3 && !is_stated && !is_hollow(rest, 1) && first.cell(1) != "1" && has_corner {
        return Ok(None);
    }
    let mut order = rows_of(top, rows, str::to_owned).or_else(|| rows_of(top, rows, str::to_lowercase));
    if order.is_none() && is_hollow(rest, 1) {
        order = rows_of(top, rows, |name| column_number(name).map_or(name.to_owned(), |number| number.to_string()));
    }
    let (starts_blank, has_words) = (first.cell(0).is_empty(), !first.all_from(0, is_number));
    let only_entries = || rest.iter().all(|row| row.all_from(1, is_entry));
    let is_wide = rest.iter().any(|row| row.cells.len() > size);
    if let Some(order) = order {
        let looks_like_one =
            || has_words && only_entries() && (has_corner && size > 2 && is_hollow(rest, 1) || is_wide);
        if starts_blank || is_stated && has_corner || looks_like_one() {
            let names = order.iter().map(|&row| rows[row].cell(0).to_owned()).collect();
            return Ok(Some(Shape { names, rows: order, skip: 1 }));
        }
    } else if starts_blank && width > 3 && only_entries() {
        return Err(
            Error::input("the matrix does not name the same nodes down its side as along its top").at_line(first.line)
        );
    }
    if !has_corner && (has_words || size > 3) && !is_wide && is_hollow(rest, 0) {
        let names = top.iter().map(ToString::to_string).collect();
        return Ok(Some(Shape { names, rows: (1..size + 1).collect(), skip: 0 }));
    }
    Ok(None)
}

/// `None` if the rows are no matrix.
pub(super) fn find(table: &Table, options: &ReadOptions) -> Result<Option<Shape>> {
    let (rows, is_stated) = (&table.rows[..], options.format == Some(FileFormat::Matrix));
    // Two words on each of three lines are nearly always links.
    let are_links = table.spaced && rows.len() == 3 && rows.iter().all(|row| row.cells.len() == 2);
    let may_be_named = !options.no_header && !are_links;
    if may_be_named && let Some(shape) = named(rows, options)? {
        return Ok(Some(shape));
    }
    let is_square = rows.iter().all(|row| row.cells.len() == rows.len() && row.all_from(0, is_entry));
    let is_list =
        options.no_header && rows.len() <= 3 || table.weighted || options.ignore_weights && !is_hollow(rows, 0);
    let is_boolean_word = |cell: &str| cell.len() > 1 && boolean(cell).is_some();
    match rows.len() {
        _ if is_stated && !is_square => bail!("the table is not a square matrix of numbers"),
        _ if is_stated => {}
        _ if !is_square || is_list => return Ok(None),
        2 if is_hollow(rows, 0) && !table.spaced => {
            return Err(Error::input("this may be two links or an adjacency matrix")
                .at_line(rows[0].line)
                .advise(advice!["say ", Setting::NoHeader, " for links, or ", Setting::FileFormat("matrix")]));
        }
        3 if is_hollow(rows, 0) || rows.iter().all(|row| row.all_from(0, is_boolean_word)) => {}
        4.. => {}
        _ => return Ok(None),
    }
    Ok(Some(Shape::unnamed(rows.len())))
}
