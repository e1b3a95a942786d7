//! Edge lists, tables of links and adjacency matrices, from plain text or a workbook.
//!
//! All go one way: `split` or `spreadsheet` gives rows, `layout` decides what those are, and `headed`,
//! `bare` or `matrix` reads them. Each step costs time in proportion to the cells.

mod bare;
mod comments;
mod headed;
mod header;
#[cfg(feature = "xlsx")]
mod hidden;
mod layout;
mod matrix;
mod row;
mod shape;
pub(super) mod split;
#[cfg(feature = "xlsx")]
pub(super) mod spreadsheet;

use layout::Layout;
use row::Table;

use super::ReadOptions;
use crate::error::Result;
use crate::model::draft::Draft;

pub(super) fn read(mut table: Table, options: &ReadOptions) -> Result<Draft> {
    let draft = match layout::decide(&mut table, options)? {
        Layout::Matrix(shape) => matrix::read(&table.rows, &shape, options)?,
        Layout::Headed(ends) => headed::read(&table, ends, options)?,
        Layout::Bare => bare::read(&table, options)?,
    };
    table.notes.append(&draft.notes);
    Ok(Draft { notes: table.notes, ignored: [table.ignored, draft.ignored].concat(), ..draft })
}
