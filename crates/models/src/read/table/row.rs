//! A table, and its rows.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::advice::Notes;

/// Trimmed cells.
#[derive(Clone)]
pub(crate) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    pub(crate) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The first two cells.
    pub(crate) fn ends(&self) -> [&str; 2] {
        [self.cell(0), self.cell(1)]
    }

    pub(crate) fn cells_at(&self, [from, to]: [usize; 2]) -> [&str; 2] {
        [self.cell(from), self.cell(to)]
    }

    /// Whether this holds for every cell from the column `first` on.
    pub(crate) fn all_from(&self, first: usize, holds: fn(&str) -> bool) -> bool {
        self.cells.iter().skip(first).all(|cell| holds(cell))
    }

    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", AsRef::as_ref)
    }
}

/// Rows as a file has them, with what the file says of them.
#[derive(Default)]
pub(crate) struct Table<'a> {
    pub rows: Vec<Row<'a>>,
    /// Whether spaces part the words. That is an edge list, unless something shows otherwise.
    pub spaced: bool,
    /// Whether its first two lines start with a quote, as they do where R names the rows.
    pub quoted: bool,
    /// The lines whose first cell starts with `#` and is a name all the same, since it stands in quotes or in a sheet.
    pub literal: FxHashSet<usize>,
    /// The lines that a sheet does not show.
    pub hidden: FxHashSet<usize>,
    pub has_semicolons: bool,
    /// Whether a first column of row numbers has been taken out.
    pub had_index: bool,
    /// Whether it says that its links are arcs.
    pub directed: bool,
    /// Whether it says that what follows a link's ends is a weight.
    pub weighted: bool,
    /// Whether it says that its two columns number different nodes.
    pub bipartite: bool,
    pub notes: Notes,
    pub ignored: Vec<String>,
}
