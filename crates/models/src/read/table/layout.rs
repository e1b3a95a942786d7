//! The one place that decides what rows are: a matrix, links under a header, or bare links.
//!
//! The evidence is the header's words, the kinds of value in each column, and the shape of the whole.
//! Rows and columns that hold no link are taken out. A reading that has a rival gets a note, and a
//! toss-up is refused.

use rustc_hash::FxHashSet;

use super::comments;
use super::header::{column_number, columns_of, names_ends, names_index};
use super::row::{Row, Table};
use super::shape::{self, Shape};
use crate::advice::{Advice, Setting, advice};
use crate::error::{Error, Result, shorten};
use crate::read::column::{self, gates};
use crate::read::text::cell::{folded, is_number};
use crate::read::{FileFormat, ReadOptions};

/// Rows that may stand above the header: a screenful.
pub(super) const TITLE_ROWS: usize = 30;

pub(super) enum Layout {
    Matrix(Shape),
    /// The first row is a header, and a link's ends are in these columns.
    Headed([usize; 2]),
    Bare,
}

pub(super) fn decide(table: &mut Table, options: &ReadOptions) -> Result<Layout> {
    // Blank rows and margins are part of a matrix that leaves its zeros out.
    if options.ends.is_none()
        && let Some(shape) = shape::with_blanks(&table.rows)
    {
        return Ok(Layout::Matrix(shape));
    }
    tidy(table)?;
    refuse_fault_tree(&table.rows)?;
    if let Some((header, ends)) = find_header(table, options)? {
        drop_title(table, header);
        drop_row_names(table);
        return Ok(Layout::Headed(ends));
    }
    if !table.spaced {
        let above = table.rows.iter().take(TITLE_ROWS.min(table.rows.len().saturating_sub(1)));
        drop_title(table, above.take_while(|row| row.filled() == 1).count());
    }
    if let Some(shape) = shape::find(table, options)? {
        return Ok(Layout::Matrix(shape));
    }
    if options.no_header || table.rows.len() < 2 {
        return Ok(Layout::Bare);
    }
    table.had_index = drop_row_names(table) || drop_index(table);
    if drop_counts(table) {
        return Ok(Layout::Bare);
    }
    first_row(table, options)
}

/// Takes out blank rows, rules, comments and margins.
fn tidy(table: &mut Table) -> Result<()> {
    let is_rule = |cell: &str| cell.is_empty() || cell.len() > 2 && cell.bytes().all(|byte| b"-:=".contains(&byte));
    table.rows.retain(|row| !row.all_from(0, is_rule));
    if !table.spaced {
        comments::drop(table)?;
    }
    let margin =
        table.rows.iter().map(|row| row.cells.iter().take_while(|cell| cell.is_empty()).count()).min().unwrap_or(0);
    for row in &mut table.rows {
        row.cells.drain(..margin);
        while row.cells.last().is_some_and(|cell| cell.is_empty()) {
            row.cells.pop();
        }
    }
    Ok(())
}

/// Refuses a table with a column of gates. Alone, `OR` may be Oregon and `and` a node, so each needs a second sign.
fn refuse_fault_tree(rows: &[Row]) -> Result<()> {
    #[derive(Clone, Default)]
    struct Tally<'r> {
        /// Each with its line.
        gates: Vec<(usize, &'r str)>,
        has_header: bool,
        /// The cells that are no word of fault trees.
        others: usize,
    }
    let mut tallies = vec![Tally::default(); rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
    for (index, row) in rows.iter().filter(|row| row.filled() > 1).enumerate() {
        for (column, cell) in row.cells.iter().enumerate() {
            let tally = &mut tallies[column];
            if index < TITLE_ROWS && !tally.has_header && gates::names_gates(cell) {
                (tally.has_header, tally.others) = (true, 0);
            } else if cell.is_empty() || tally.others > 1 && !tally.has_header {
                continue;
            } else if gates::is_gate(cell) {
                tally.gates.push((row.line, cell));
            } else if !gates::is_event(cell) {
                tally.others += 1;
            }
        }
    }
    for Tally { gates, has_header, others } in &tallies {
        let has_and = gates.iter().any(|(_, gate)| folded(gate).starts_with("and"));
        let is_tree = if *has_header { has_and || *others == 0 } else { has_and && gates.len() > 1 && *others <= 1 };
        if is_tree && let Some(&(line, gate)) = gates.first() {
            return Err(gates::refusal(gate).at_line(line));
        }
    }
    Ok(())
}

fn drop_title(table: &mut Table, rows: usize) {
    if let Some(row) = table.rows[..rows].iter().find(|row| row.filled() > 1 && !table.spaced) {
        table.notes.assume(format!("line {} stands above the header, and was not read as a link", row.line));
    }
    for row in table.rows.drain(..rows) {
        table.ignored.push(format!("line {}, above the table: {}", row.line, shorten(row.cells.join(" ").trim())));
    }
}

/// The header's row and the columns of the ends, where the header or the user names them.
fn find_header(table: &Table, options: &ReadOptions) -> Result<Option<(usize, [usize; 2])>> {
    let rows = &table.rows;
    if let Some(ends @ [from, to]) = &options.ends {
        for (index, row) in rows.iter().enumerate().take(TITLE_ROWS) {
            if let Some(columns) = columns_of(&row.cells, ends) {
                return Ok(Some((index, columns)));
            }
        }
        let cells = rows.iter().find(|row| row.filled() > 1).map_or(&[][..], |row| &row.cells);
        let missing = if cells.iter().any(|cell| folded(cell) == folded(from)) { to } else { from };
        return Err(Error::unknown("column", missing, cells));
    }
    if options.no_header || options.format == Some(FileFormat::Matrix) {
        return Ok(None);
    }
    let searched = if table.spaced && !options.names_a_column() { 1 } else { TITLE_ROWS };
    for (index, row) in rows.iter().enumerate().take(searched) {
        if let Some(ends) = names_ends(&row.cells)
            && !is_link(rows, index, ends)
        {
            return Ok(Some((index, ends)));
        }
    }
    Ok(None)
}

/// A row such as `u,v` is a link, and no header, if another row has one of those nodes.
fn is_link(rows: &[Row], index: usize, ends: [usize; 2]) -> bool {
    if rows.len() == 1 && rows[0].cell(0).len() == 1 {
        return true;
    }
    let own = rows[index].cells_at(ends);
    let shares_a_node = |row: &Row| {
        row.cells_at(ends) != own && [0, 1, ends[0], ends[1]].iter().any(|&column| own.contains(&row.cell(column)))
    };
    !has_value_header(&rows[index..]) && rows.iter().any(shares_a_node)
}

/// The distinct cells of these columns.
fn cells_in<'r>(rows: &'r [Row], columns: &[usize]) -> FxHashSet<&'r str> {
    let mut cells = FxHashSet::default();
    for row in rows {
        for &column in columns {
            cells.insert(row.cell(column));
        }
    }
    cells
}

/// Whether a word stands above a column that has numbers and nothing else.
fn heads_numbers(rows: &[Row], column: usize) -> bool {
    let [first, second, ..] = rows else { return false };
    let is_word = !first.cell(column).is_empty() && !is_number(first.cell(column));
    is_word && is_number(second.cell(column)) && rows[1..].iter().all(|row| is_number(row.cell(column)))
}

/// Whether the first row has a word such as `Availability` above numbers. A link's symbol is shorter.
fn has_value_header(rows: &[Row]) -> bool {
    let is_title = |cell: &str| cell.len() > 3 && (column::meaning(cell).is_some() || column::is_weight(cell));
    rows[0].cells.iter().enumerate().skip(2).any(|(column, cell)| is_title(cell) && heads_numbers(rows, column))
}

fn has_rising_numbers(rows: &[Row]) -> bool {
    let mut last = None;
    for row in rows {
        let number = row.cell(0).parse::<u64>().ok();
        if number <= last {
            return false;
        }
        last = number;
    }
    true
}

fn drop_first_column(table: &mut Table, from_row: usize) {
    for row in &mut table.rows[from_row..] {
        row.cells.remove(0);
    }
    table.notes.assume("the first column only numbers the rows, and was left out");
}

/// R's `write.table` numbers the rows, and gives that column no cell in the header.
fn drop_row_names(table: &mut Table) -> bool {
    let [header, rest @ ..] = &table.rows[..] else { return false };
    let is_named = |row: &Row| table.quoted || !is_number(row.cell(1)) && !is_number(row.cell(2));
    let found = header.cells.len() > 1
        && !rest.is_empty()
        && header.cells.iter().all(|cell| !is_number(cell))
        && rest.iter().all(|row| row.cells.len() == header.cells.len() + 1 && is_named(row))
        && has_rising_numbers(rest);
    if found {
        drop_first_column(table, 1);
    }
    found
}

/// A first column of row numbers, as pandas and R's `write.csv` add.
fn drop_index(table: &mut Table) -> bool {
    let rows = &table.rows;
    // With no header, the sign is that the third column names nodes and the first does not.
    let is_bare_index = || {
        let second = cells_in(rows, &[1]);
        let names_nodes = |column: usize| rows.iter().any(|row| second.contains(row.cell(column)));
        has_rising_numbers(rows) && !names_nodes(0) && names_nodes(2)
    };
    let found = rows[0].cells.len() > 2
        && (names_index(rows[0].cell(0)) && has_rising_numbers(&rows[1..])
            || !is_number(rows[0].cell(2)) && !rows[0].cell(2).starts_with('{') && is_bare_index());
    if found {
        drop_first_column(table, 0);
    }
    found
}

/// A first line with the numbers of the nodes and of the links, or with one of them.
fn drop_counts(table: &mut Table) -> bool {
    let (first, rest) = (&table.rows[0], &table.rows[1..]);
    let mut counts: Vec<usize> = Vec::new();
    for cell in &first.cells {
        let Ok(count) = cell.parse() else { return false };
        counts.push(count);
    }
    let nodes = || cells_in(rest, &[0, 1]).len();
    let line = first.line;
    match counts[..] {
        [only] if only == rest.len() || only == nodes() => {}
        // In a list of two links, such a match is as likely to be chance.
        [stated, links] if links == rest.len() && links > 2 && stated == nodes() => {}
        [stated, links] if links == rest.len() && stated >= nodes() => {
            let advice = "if it counts the nodes and the links, put # before it";
            table.notes.assume_unless(format!("line {line} was read as a link"), advice);
            return false;
        }
        _ => return false,
    }
    let reading = format!("line {line} counts what follows it, and was left out");
    if counts.len() == 2 {
        table.notes.assume_unless(reading, as_link());
    } else {
        table.notes.push(reading);
    }
    table.rows.remove(0);
    true
}

fn as_link() -> Advice {
    advice![Setting::NoHeader, " reads it as a link"]
}

/// Whether a first row that has none of the usual names is a header or a link.
fn first_row(table: &mut Table, options: &ReadOptions) -> Result<Layout> {
    let (first, rest) = (&table.rows[0], &table.rows[1..]);
    let (line, width) = (first.line, first.cells.len());
    let (from, to) = (shorten(first.cell(0)), shorten(first.cell(1)));
    let has_other_end = |fits: &dyn Fn(&str) -> bool| rest.iter().any(|row| fits(row.cell(0)) || fits(row.cell(1)));
    let is_apart = !has_other_end(&|name| first.ends().contains(&name));
    let has_weights = (table.weighted || options.ignore_weights) && width > 2 && first.all_from(2, is_number);
    let is_plain_link = has_weights || first.cell(2).starts_with('{');
    if is_plain_link || width < 2 {
        return Ok(Layout::Bare);
    }
    let is_named = options.names_a_column();
    let numbered = |number: fn(&str) -> Option<usize>, start: usize| {
        (0..width).all(|column| number(first.cell(column)) == Some(start + column))
    };
    let by_pandas =
        numbered(|cell| cell.parse().ok(), 0) && (table.had_index || width == 3 || !has_other_end(&is_number));
    let by_r = numbered(column_number, 1) && !has_other_end(&|name| column_number(name).is_some());
    if (by_pandas || by_r) && width <= 3 && !is_named {
        table.notes.assume_unless(format!("line {line} only numbers the columns, and was left out"), as_link());
        table.rows.remove(0);
        return Ok(Layout::Bare);
    }
    let has_words = is_apart && (is_named || (0..width).any(|column| heads_numbers(&table.rows, column)));
    if width <= 3 && (has_words || has_value_header(&table.rows) || table.had_index && is_apart) {
        let reading = format!("line {line} is the header, and a link's ends are under `{from}` and `{to}`");
        table.notes.assume_unless(reading, as_link());
        return Ok(Layout::Headed([0, 1]));
    }
    let is_toss_up = if table.spaced { width > 3 && has_words } else { width > 3 || is_apart && !is_number(&from) };
    if is_toss_up {
        return Err(Error::input("cannot tell whether this row is a header, or which columns hold a link's ends")
            .at_line(line)
            .advise(advice!["name those columns, as in ", Setting::Ends(from, to), ", or say ", Setting::NoHeader]));
    }
    if is_apart && rest.len() > 1 {
        let remark =
            format!("line {line} shares no node with the others, and was read as a link; if it is a header, say ");
        table.notes.push(advice![remark, Setting::Ends(from, to)]);
    }
    Ok(Layout::Bare)
}
