//! A measure as the cells of a row.

use crate::algebra::Figure;
use crate::measure::resolve::labels::Name;
use crate::render::rows::{Role, Row};
use crate::report::job::Job;

pub(super) fn add(job: &Job, row: &mut Row, name: Name, figure: Option<Figure>) {
    if let Some(figure) = figure {
        let exact_key = name.key_of("exact");
        job.quantity(row, name, figure);
        // Only a symbol can stand before both a fraction and its decimal.
        if name.label.contains(' ') {
            for cell in row.cells.iter_mut().filter(|cell| cell.key == exact_key) {
                cell.role = Role::Data;
            }
        }
    }
}
