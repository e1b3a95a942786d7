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
    let is_value = |column: &usize| !ends.contains(column);
    let has_number = || (0..row.cells.len()).filter(is_value).any(|column| is_number(row.cell(column)));
    ends.map(|end| row.cell(end)) == cells && !has_number()
}

/// Joined files repeat their header.
fn repeats_header(header: &Row, row: &Row, ends: [usize; 2]) -> bool {
    row.cells == header.cells || is_heading(row, ends, ends.map(|end| header.cell(end)))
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
        check_error(row.cell(end), || format!("under `{}`", shorten(&names[end])))?;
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
    let is_repeated = |name: &&String| names.iter().filter(|other| folded(other) == folded(name)).count() > 1;
    if let Some(twice) = ends.iter().map(|&end| &names[end]).find(is_repeated) {
        return Err(Error::input(format!("two columns are called `{}`", shorten(twice))).at_line(header.line));
    }
    let source = if table.has_semicolons { Source::SemicolonTable } else { Source::Table };
    let (mut draft, mut attributes) = (Draft::default(), Attributes::new(options, source));
    let has_condition = |name: &str| options.conditions.iter().any(|(own, _)| folded(own) == folded(name));
    let is_value: Vec<bool> =
        names.iter().enumerate().map(|(column, name)| !ends.contains(&column) || has_condition(name)).collect();
    for column in (0..names.len()).filter(|&column| is_value[column]) {
        attributes.declare(&names[column]);
    }
    let tells_hidden = has_condition(HIDDEN) && !names.iter().any(|name| folded(name) == HIDDEN);
    let two_way = !options.directed.unwrap_or(table.directed);
    for row in table.rows[1 + usize::from(lower.is_some())..].iter().filter(|row| !repeats_header(header, row, ends)) {
        let is_hidden = table.hidden.contains(&row.line);
        let cells = |width: usize| {
            let own = (0..width).filter(|&column| is_value[column]).map(|column| (&*names[column], row.cell(column)));
            own.chain(tells_hidden.then_some((HIDDEN, if is_hidden { "yes" } else { "no" })))
        };
        let fault = match check_row(table, row, &names, ends) {
            Ok(()) => (is_hidden && !tells_hidden).then(ask_about_hidden_rows),
            Err(error) => Some(error),
        };
        match fault {
            // A row that is no link need not look like one.
            Some(_) if row.cells.len() <= names.len() && attributes.excludes(&Vec::from_iter(cells(names.len()))) => {}
            Some(error) => return Err(error.at_line(row.line)),
            None => {
                let (from, to) = (draft.node(row.cell(ends[0])), draft.node(row.cell(ends[1])));
                draft.link(from, to, two_way).map_err(|error| error.at_line(row.line))?;
                attributes.link(Place::Line(row.line), cells(row.cells.len()));
            }
        }
    }
    let mut draft = attributes.finish(draft)?;
    draft.mend_slips(options)?;
    Ok(draft)
}
