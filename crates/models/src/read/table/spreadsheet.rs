//! One sheet of a workbook, as rows of text.

use std::collections::BTreeMap;

use calamine::{Data, DataRef, Dimensions, ExcelDateTime, Reader, Xlsx};

use super::header::names_ends;
use super::hidden;
use super::layout::TITLE_ROWS;
use super::row::{Row, Table};
use crate::advice::{Setting, advice};
use crate::algebra::Real;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::read::text::cell::UNCOMPUTED;
use crate::read::text::decode::composed;
use crate::read::{ReadOptions, column};

fn unreadable(error: impl std::fmt::Display) -> Error {
    Error::input(format!("this is no xlsx workbook: {error}")).advise("save the table as xlsx or as CSV")
}

/// The sheet that is named or is the only one in use.
pub(crate) fn table(bytes: &[u8], options: &ReadOptions) -> Result<Table<'static>> {
    let mut workbook: Xlsx<_> = Xlsx::new(std::io::Cursor::new(bytes)).map_err(unreadable)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = options.sheet.as_ref().filter(|wanted| !names.contains(wanted)) {
        return Err(Error::unknown("sheet", wanted, &names));
    }
    let (mut with_links, mut without_links) = (Vec::new(), Vec::new());
    for name in &names {
        if options.sheet.as_ref().is_some_and(|wanted| wanted != name) {
            continue;
        }
        let rows = sheet(&mut workbook, name)?;
        if rows.iter().take(TITLE_ROWS).any(|row| names_ends(&row.cells).is_some()) {
            with_links.push((name, rows));
        } else if !rows.is_empty() {
            without_links.push((name, rows));
        }
    }
    if !with_links.is_empty() {
        for (name, rows) in &without_links {
            check_has_no_values(name, rows)?;
        }
    }
    let mut used = if with_links.is_empty() { without_links } else { with_links };
    if used.len() > 1 {
        let choices: Vec<&str> = used.iter().map(|(name, _)| name.as_str()).collect();
        return Err(Error::input("several sheets could hold the network").advise(advice![
            "name one with ",
            Setting::Sheet,
            ": ",
            choices.join(", ")
        ]));
    }
    let Some((chosen, mut rows)) = used.pop() else { bail!("the workbook is empty") };
    let others: Vec<&str> = names.iter().filter(|name| *name != chosen).map(String::as_str).collect();
    let mut table = Table { hidden: hidden::rows(bytes, chosen).unwrap_or_default(), ..Table::default() };
    if !others.is_empty() {
        table.ignored.push(format!("sheets: {}", others.join(", ")));
    }
    for row in &rows {
        if row.cell(0).starts_with('#') {
            table.literal.insert(row.line);
        }
    }
    if let Some(line) = fill_merged(&mut rows, &workbook.merge_cells_by_sheet_name(chosen).map_err(unreadable)?)? {
        table
            .notes
            .assume(format!("a cell that is merged over several rows, as on line {line}, counts for each of them"));
    }
    Ok(Table { rows, ..table })
}

/// Refuses a further sheet that says how things fail, such as one of nodes or of kinds of cable.
fn check_has_no_values(sheet: &str, rows: &[Row]) -> Result<()> {
    for row in rows.iter().take(TITLE_ROWS) {
        if let Some(name) = row.cells.iter().find(|cell| cell.len() > 1 && column::gives_law(cell)) {
            let cause =
                format!("the sheet `{}` has `{}`, but only the sheet of links is read", shorten(sheet), shorten(name));
            let remedy = "put the values beside the links, or name the sheet of links with ";
            return Err(Error::input(cause).advise(advice![remedy, Setting::Sheet, " to read it alone"]));
        }
    }
    Ok(())
}

/// A date or a duration, as text that passes for no number. The cell holds a count of days, which it does not show.
fn clock(value: ExcelDateTime) -> String {
    if value.is_duration() || value.as_f64() < 1.0 {
        let seconds = (value.as_f64() * 86_400.0).round() as i64;
        return format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    let (year, month, day, hour, minute, ..) = value.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
}

/// Copies each merged cell down its rows, and returns the line of one that was copied.
fn fill_merged(rows: &mut [Row], ranges: &[Dimensions]) -> Result<Option<usize>> {
    let (mut example, mut copied) = (None, 0);
    for Dimensions { start: (top, column), end: (bottom, _) } in ranges {
        let (column, top_line, bottom_line) = (*column as usize, *top as usize + 1, *bottom as usize + 1);
        let Ok(first) = rows.binary_search_by_key(&top_line, |row| row.line) else { continue };
        let Some(value) = rows[first].cells.get(column).cloned() else { continue };
        for row in rows[first + 1..].iter_mut().take_while(|row| row.line <= bottom_line) {
            copied += 1 + value.len() as u64 + (column + 1).saturating_sub(row.cells.len()) as u64;
            limits::check_size(Some(copied / CELLS_IN_A_ROW), "rows of cells")?;
            put(row, column, value.to_string());
            example.get_or_insert(top_line);
        }
    }
    Ok(example)
}

/// What a table of links has at most, as a rule. It turns the limit on links into one on cells.
const CELLS_IN_A_ROW: u64 = 8;

fn put(row: &mut Row, column: usize, text: String) {
    row.cells.resize(row.cells.len().max(column + 1), "".into());
    row.cells[column] = text.into();
}

/// Cell by cell, so that one stray cell in a far corner does not make a huge range.
fn sheet(workbook: &mut Xlsx<std::io::Cursor<&[u8]>>, name: &str) -> Result<Vec<Row<'static>>> {
    let (mut rows, mut size) = (BTreeMap::new(), 0u64);
    let mut add = |(line, column): (u32, u32), text: String| {
        let (line, column) = (line as usize + 1, column as usize);
        let row: &mut Row = rows.entry(line).or_insert(Row { line, cells: Vec::new() });
        size += (column + 1).saturating_sub(row.cells.len()) as u64;
        limits::check_size(Some(size / CELLS_IN_A_ROW), "rows of cells").map(|()| put(row, column, text))
    };
    let Ok(mut cells) = workbook.worksheet_cells_reader(name) else { return Ok(Vec::new()) };
    // A cell that shows 5% holds 0.05, and under a header in percent the two must not be confused.
    let in_percent: Vec<bool> = cells
        .styles()
        .iter()
        .map(|style| style.number_format.as_ref().is_some_and(|format| format.format_code.ends_with("0%")))
        .collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(unreadable)? {
        // A sheet shows 15 digits, and what lies beyond them is the noise of binary fractions.
        let text = match Data::from(cell.get_value().clone()) {
            Data::Empty => continue,
            Data::Float(value) if in_percent.get(style) == Some(&true) => {
                Real::from(100.0 * value).with_digits(15) + "%"
            }
            Data::Float(value) if value.fract() != 0.0 => Real::from(value).with_digits(15),
            Data::DateTime(value) => clock(value),
            other => composed(other.to_string().trim().to_owned()),
        };
        add(cell.get_position(), text)?;
    }
    drop(cells);
    // Programs such as openpyxl write a formula without its value.
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(unreadable)? {
        if cell.formula.is_some() && cell.value == DataRef::Empty {
            add(cell.pos, UNCOMPUTED.to_owned())?;
        }
    }
    Ok(rows.into_values().collect())
}
