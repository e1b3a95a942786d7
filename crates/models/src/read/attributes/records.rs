//! The attributes of all links, or of all nodes, held column by column as the file has them.

use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use crate::advice::Setting;
use crate::algebra::Rational;
use crate::error::{Error, Result, shorten};
use crate::read::column::{Meaning, Role};
use crate::read::text::cell::{as_number, check_error, folded, folds_to};

/// Where a link or a node stands in its file.
#[derive(Clone, Copy)]
pub(in crate::read) enum Place<'a> {
    Line(usize),
    /// A byte of this text. Its line is counted only for an error.
    Offset(&'a str, usize),
    /// It is known by its number among the links or the nodes.
    Listed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Link,
    Node,
}

impl Owner {
    pub(super) fn word(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::Node => "node",
        }
    }
}

/// A filled cell. Its row is the place of its link or its node in the draft.
pub(super) struct Cell {
    pub row: usize,
    pub text: String,
}

pub(super) struct Column {
    pub name: String,
    pub meaning: Option<Meaning>,
    /// Whether an option names it.
    pub is_named: bool,
    /// By rising row.
    pub cells: Vec<Cell>,
    pub is_used: std::cell::Cell<bool>,
}

impl Column {
    pub(super) fn role(&self) -> Option<Role> {
        self.meaning.map(|meaning| meaning.role)
    }

    /// The option that names it for its role, under this name.
    pub(super) fn option(&self, name: String) -> Setting {
        let option = match self.role() {
            Some(Role::Reliability) => "probability",
            Some(Role::FailureProbability) => "failure_probability",
            Some(Role::FailureRate | Role::Mtbf) => "rate",
            Some(Role::RepairRate | Role::Mttr) => "repair",
            Some(Role::Length) => "length",
            _ => "class",
        };
        Setting::Reading(option, Some(name))
    }

    /// The option that gives it a unit, by an example.
    pub(super) fn option_with_unit(&self) -> Setting {
        let unit = match self.role() {
            Some(Role::FailureRate) => "1/yr",
            Some(Role::Mtbf) => "years",
            Some(Role::RepairRate) => "1/h",
            Some(Role::Length) => "km",
            _ => "h",
        };
        self.option(format!("{} ({unit})", shorten(&self.name)))
    }

    /// Whether it has no meaning, and nothing else has made use of it.
    pub(super) fn is_unread(&self) -> bool {
        self.meaning.is_none() && !self.is_used.get()
    }

    /// Whether some cell is one of these words, once it is folded.
    pub(super) fn has_any(&self, words: &[&str]) -> bool {
        self.cells.iter().any(|cell| folds_to(&cell.text, words))
    }

    /// Whether every cell is one of these words, once it is folded.
    pub(super) fn has_only(&self, words: &[&str]) -> bool {
        self.cells.iter().all(|cell| folds_to(&cell.text, words))
    }

    /// Whether it has values, and each could be a probability.
    pub(super) fn holds_chances(&self) -> bool {
        let is_chance = |number: Rational| number.is_positive() && number <= Rational::one();
        !self.cells.is_empty() && self.cells.iter().all(|cell| as_number(&cell.text).is_some_and(is_chance))
    }
}

pub(super) struct Records<'a> {
    pub owner: Owner,
    /// What the format calls an attribute.
    word: &'static str,
    pub columns: Vec<Column>,
    by_name: FxHashMap<String, usize>,
    places: Vec<Place<'a>>,
    /// For each row, whether it is still part of the network.
    pub kept: Vec<bool>,
}

impl<'a> Records<'a> {
    pub(super) fn new(owner: Owner, word: &'static str) -> Self {
        Self { owner, word, columns: Vec::new(), by_name: FxHashMap::default(), places: Vec::new(), kept: Vec::new() }
    }

    /// The column of this name, made if it is new.
    pub(super) fn column(&mut self, name: &str) -> &mut Column {
        if let Some(&index) = self.by_name.get(name) {
            return &mut self.columns[index];
        }
        self.by_name.insert(name.to_owned(), self.columns.len());
        let name = name.to_owned();
        self.columns.push_mut(Column { name, meaning: None, is_named: false, cells: Vec::new(), is_used: false.into() })
    }

    pub(super) fn add(&mut self, place: Place<'a>, pairs: &[(&str, &str)]) {
        let row = self.places.len();
        self.places.push(place);
        self.kept.push(true);
        for (key, value) in pairs {
            let (column, text) = (self.column(key), value.trim());
            if !text.is_empty() {
                column.cells.push(Cell { row, text: text.to_owned() });
            }
        }
    }

    /// The columns that have this name, but for case and spacing.
    pub(super) fn called(&self, name: &str) -> Vec<&Column> {
        let key = folded(name);
        self.columns.iter().filter(|column| folded(&column.name) == key).collect()
    }

    /// The columns that were read in such a role.
    pub(super) fn used_as(&self, fits: fn(Role) -> bool) -> Vec<&Column> {
        self.columns.iter().filter(|column| column.is_used.get() && column.role().is_some_and(fits)).collect()
    }

    /// Refuses a spreadsheet's error anywhere in a column, which the message calls `name`.
    pub(super) fn check_errors(&self, column: &Column, name: &str) -> Result<()> {
        for cell in &column.cells {
            check_error(&cell.text, name).map_err(|error| self.locate(cell.row, error))?;
        }
        Ok(())
    }

    pub(super) fn kept_rows(&self) -> impl Iterator<Item = usize> {
        (0..self.kept.len()).filter(|&row| self.kept[row])
    }

    /// The first row that is kept and has nothing in this column.
    pub(super) fn first_blank(&self, column: &Column) -> Option<usize> {
        self.kept_rows().find(|row| column.cells.binary_search_by_key(row, |cell| cell.row).is_err())
    }

    /// Leaves out the rows that `kept` marks as false, with their cells, and counts those that were still there.
    pub(super) fn retain(&mut self, kept: &[bool]) -> usize {
        let mut dropped = 0;
        for (row, is_kept) in self.kept.iter_mut().enumerate() {
            if *is_kept && !kept[row] {
                *is_kept = false;
                dropped += 1;
            }
        }
        if dropped > 0 {
            for column in &mut self.columns {
                column.cells.retain(|cell| self.kept[cell.row]);
            }
        }
        dropped
    }

    /// Such as "the column `MTTR`".
    pub(super) fn title(&self, column: &Column) -> String {
        format!("the {} `{}`", self.word, shorten(&column.name))
    }

    pub(super) fn locate(&self, row: usize, error: Error) -> Error {
        match self.places[row] {
            Place::Line(line) => error.at_line(line),
            Place::Offset(text, offset) => error.at_offset(text, offset),
            Place::Listed => error.within(format_args!("{} {}", self.owner.word(), row + 1)),
        }
    }

    /// Such as "1 link" or "2 nodes".
    pub(super) fn counted(&self, count: usize) -> String {
        format!("{count} {}{}", self.owner.word(), if count == 1 { "" } else { "s" })
    }
}

/// The refusal of a name that no column of the links or of the nodes has.
pub(super) fn unknown_column(name: &str, links: &Records, nodes: &Records) -> Error {
    Error::unknown(links.word, name, links.columns.iter().chain(&nodes.columns).map(|column| &column.name))
}
