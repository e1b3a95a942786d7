//! Links under a header.

use super::row::{Row, Table};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};
use crate::read::text::cell::{check_error, folded, is_number};

/// The column by which a condition tells a sheet's hidden rows from the others.
const HIDDEN: &str = "hidden";

/// Whether the row has these cells where a link has its ends, and no number elsewhere.
fn is_heading(row: &Row, ends: [usize; 2], cells: [&str; 2]) -> bool {
    row.cells_at(ends) == cells
        && !(0..row.cells.len()).any(|column| !ends.contains(&column) && is_number(row.cell(column)))
}

/// Joined files repeat their header.
fn repeats_header(header: &Row, row: &Row, ends: [usize; 2]) -> bool {
    row.cells == header.cells || is_heading(row, ends, header.cells_at(ends))
}

/// The second row of a header, whose cells above the ends are merged with those of the first, or blank.
fn lower_header<'t>(table: &'t Table, ends: [usize; 2]) -> Option<&'t Row<'t>> {
    table.rows.get(1).filter(|row| repeats_header(&table.rows[0], row, ends) || is_heading(row, ends, ["", ""]))
}

/// The name of each column, with what the header's second row adds to it, such as a unit.
fn names(header: &Row, lower: Option<&Row>) -> Vec<String> {
    let name = |column: usize| match (header.cell(column), lower.map_or("", |row| row.cell(column))) {
        ("", "") => "(unnamed)".to_owned(),
        (name, "" | "-") | ("", name) => name.to_owned(),
        (upper, lower) if upper == lower => upper.to_owned(),
        (upper, lower) => format!("{upper} ({})", lower.trim_matches(['(', ')', '[', ']'])),
    };
    (0..header.cells.len().max(lower.map_or(0, |row| row.cells.len()))).map(name).collect()
}

fn check_row(table: &Table, row: &Row, names: &[String], ends: [usize; 2]) -> Result<()> {
    if row.cells.len() > names.len() {
        let advice = if table.spaced {
            "put a name that has spaces in double quotes"
        } else {
            "a decimal comma, or a comma in a name, needs quotes"
        };
        let cause = format!("the row has {} cells, but the header has {}", row.cells.len(), names.len());
        return Err(Error::input(cause).advise(advice));
    }
    for end in ends {
        check_error(row.cell(end), &names[end])?;
        if row.cell(end).is_empty() {
            bail!("the row has nothing under `{}`", shorten(&names[end]));
        }
    }
    Ok(())
}

/// A row may be hidden because it is no link, or only by a filter that was left on.
fn ask_about_hidden_rows() -> Error {
    let choice = |value: &str| Setting::Where(HIDDEN.to_owned(), value.to_owned());
    Error::input("this row is hidden in the sheet, and may or may not be a link").advise(advice![
        choice("no"),
        " reads only the rows that show; to read all, add ",
        choice("yes")
    ])
}

pub(super) fn read(table: &Table, ends: [usize; 2], options: &ReadOptions) -> Result<Draft> {
    let (header, lower) = (&table.rows[0], lower_header(table, ends));
    let names = names(header, lower);
    let columns_called = |key: &str| names.iter().filter(|name| folded(name) == key).count();
    for end in ends {
        if columns_called(&folded(&names[end])) > 1 {
            return Err(Error::input(format!("two columns are called `{}`", shorten(&names[end]))).at_line(header.line));
        }
    }
    let source = if table.has_semicolons { Source::SemicolonTable } else { Source::Table };
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, source));
    let mut value_columns = Vec::new();
    for (column, name) in names.iter().enumerate() {
        if !ends.contains(&column) || options.has_condition(name) {
            attributes.declare(name);
            value_columns.push(column);
        }
    }
    let tells_hidden = options.has_condition(HIDDEN) && columns_called(HIDDEN) == 0;
    let two_way = !options.directed.unwrap_or(table.directed);
    for row in &table.rows[if lower.is_some() { 2 } else { 1 }..] {
        if repeats_header(header, row, ends) {
            continue;
        }
        let is_hidden = table.hidden.contains(&row.line);
        let values_before = |width: usize| {
            let mut pairs = Vec::new();
            for &column in value_columns.iter().take_while(|&&column| column < width) {
                pairs.push((names[column].as_str(), row.cell(column)));
            }
            if tells_hidden {
                pairs.push((HIDDEN, if is_hidden { "yes" } else { "no" }));
            }
            pairs
        };
        let mut checked = check_row(table, row, &names, ends);
        if checked.is_ok() && is_hidden && !tells_hidden {
            checked = Err(ask_about_hidden_rows());
        }
        if let Err(error) = checked {
            // A row that is no link need not look like one.
            if row.cells.len() <= names.len() && attributes.excludes(&values_before(names.len())) {
                continue;
            }
            return Err(error.at_line(row.line));
        }
        let (from, to) = (draft.node(row.cell(ends[0])), draft.node(row.cell(ends[1])));
        draft.add_link(from, to).map_err(|error| error.at_line(row.line))?.two_way = two_way;
        attributes.link(Place::Line(row.line), &values_before(row.cells.len()));
    }
    let mut draft = attributes.finish(draft)?;
    draft.mend_slips(options)?;
    Ok(draft)
}
