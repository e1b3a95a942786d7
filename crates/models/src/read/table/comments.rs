//! Which rows of a table are comments. CSV has none, but people write them, and they also call a node `# 1`.

use rustc_hash::FxHashSet;

use super::header::names_ends;
use super::row::{Row, Table};
use crate::error::{Error, Result, shorten};
use crate::read::text::cell::is_error;

fn is_marked(cell: &str) -> bool {
    cell.starts_with("# ")
}

/// Takes out the comments. A row that starts with `# ` is one, unless something shows that to be a name.
pub(super) fn drop(table: &mut Table) -> Result<()> {
    let rows = &table.rows;
    let mut marked_names = FxHashSet::<&str>::default();
    for row in rows {
        for cell in row.cells.iter().skip(1) {
            if is_marked(cell) {
                marked_names.insert(cell);
            }
        }
    }
    let is_comment = |row: &Row| match (row.cell(0), row.filled()) {
        (first, 1) => first.starts_with('#') && !is_error(first),
        (first, _) => {
            let is_name = table.literal.contains(&row.line) || marked_names.contains(first) || is_marked(row.cell(1));
            is_marked(first) && !is_name && names_ends(&row.cells).is_none()
        }
    };
    let mut comments: Vec<bool> = rows.iter().map(is_comment).collect();
    let top = comments.iter().take_while(|&&is_comment| is_comment).count();
    let doubtful: Vec<usize> = (top..rows.len()).filter(|&index| comments[index] && rows[index].filled() > 1).collect();
    if !doubtful.is_empty() {
        let mut names = FxHashSet::default();
        for (index, row) in rows.iter().enumerate() {
            if !comments[index] {
                names.insert(row.cell(0));
                names.insert(row.cell(1));
            }
        }
        for &index in &doubtful {
            let (row, rest) = (&rows[index], rows[index].cell(0)[1..].trim_start());
            if !rest.starts_with(|c: char| c.is_ascii_digit()) || names.contains(rest) {
                continue;
            }
            if marked_names.is_empty() {
                let error =
                    Error::input(format!("`{}` may be a node, or the start of a comment", shorten(row.cell(0))));
                return Err(error.at_line(row.line).advise("put the name in double quotes, or delete the row"));
            }
            comments[index] = false;
        }
    }
    if let Some(&index) = doubtful.iter().find(|&&index| comments[index]) {
        let reading = format!("line {} starts with `# `, and was read as a comment", rows[index].line);
        table.notes.assume_unless(reading, "a name that starts so needs double quotes");
    }
    let mut comments = comments.into_iter();
    table.rows.retain(|_| comments.next() == Some(false));
    Ok(())
}
