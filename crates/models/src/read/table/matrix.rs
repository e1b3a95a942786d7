//! The links of an adjacency matrix.

use std::borrow::Cow;

use num_traits::Signed;

use super::row::Row;
use super::shape::{Shape, is_entry, is_zero};
use crate::advice::{Setting, advice};
use crate::algebra::number;
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, Given};
use crate::read::ReadOptions;
use crate::read::column::diagonal_has_value;
use crate::read::text::cell::{boolean, check_error, with_point};

/// What the user has said that the numbers are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    Unstated,
    Weights,
    Reliabilities,
    FailureProbabilities,
}

impl Numbers {
    /// A matrix has only one thing that an option can name, which is `cells`.
    fn of(options: &ReadOptions) -> Result<Self> {
        let name = match (&options.named()[..], options.conditions.first()) {
            ([], None) => return Ok(if options.ignore_weights { Self::Weights } else { Self::Unstated }),
            (["cells"], None) if options.probability.is_some() => return Ok(Self::Reliabilities),
            (["cells"], None) if options.failure_probability.is_some() => return Ok(Self::FailureProbabilities),
            ([name, ..], _) => *name,
            ([], Some((column, _))) => column,
        };
        Err(Error::input(format!("an adjacency matrix has no column `{name}`"))
            .advise(advice![Setting::CellsAsProbabilities, " takes its entries as reliabilities"]))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symmetry {
    Symmetric,
    /// All entries are on one side of the diagonal.
    Triangular,
    Asymmetric,
}

/// Only the cells that are there are visited, since short rows can stand for a very large matrix.
struct Matrix<'a> {
    shape: &'a Shape,
    table: &'a [Row<'a>],
    numbers: Numbers,
    /// Whether `n` and `y` are booleans. Among symbols, they are symbols too.
    has_booleans: bool,
    /// Whether a number other than 1 was passed over.
    has_weights: bool,
}

impl<'a> Matrix<'a> {
    fn row(&self, node: usize) -> &'a Row<'a> {
        &self.table[self.shape.rows[node]]
    }

    fn entries(&self, node: usize) -> &'a [Cow<'a, str>] {
        self.row(node).cells.get(self.shape.skip..).unwrap_or_default()
    }

    fn is_no_link(&self, cell: &str) -> bool {
        is_zero(cell) || self.has_booleans && boolean(cell) == Some(false)
    }

    /// Whether it marks a link, and says nothing more.
    fn is_tick(&self, cell: &str) -> bool {
        cell.eq_ignore_ascii_case("x") || self.has_booleans && boolean(cell) == Some(true)
    }

    /// Whether an entry says the same as the one across the diagonal.
    fn is_mirrored(&self, from: usize, to: usize) -> bool {
        let (a, b) = (self.row(from).cell(self.shape.skip + to), self.row(to).cell(self.shape.skip + from));
        a == b
            || self.is_no_link(a) && self.is_no_link(b)
            || self.is_tick(a) && self.is_tick(b)
            || number::parse(&with_point(a)).is_ok_and(|a| number::parse(&with_point(b)).is_ok_and(|b| a == b))
    }

    fn symmetry(&self) -> Symmetry {
        let (mut is_symmetric, mut has_upper, mut has_lower) = (true, false, false);
        for from in 0..self.shape.names.len() {
            for (to, cell) in self.entries(from).iter().enumerate() {
                if !cell.is_empty() {
                    is_symmetric = is_symmetric && self.is_mirrored(from, to);
                    has_upper |= from < to;
                    has_lower |= from > to;
                }
            }
        }
        if is_symmetric {
            Symmetry::Symmetric
        } else if has_upper && has_lower {
            Symmetry::Asymmetric
        } else {
            Symmetry::Triangular
        }
    }

    /// The matrix of a multigraph counts its parallel links. Asks if the entries look like that.
    fn check_not_counts(&self) -> Result<()> {
        let (mut ones, mut several) = (0, Vec::new());
        for from in 0..self.shape.names.len() {
            for (to, cell) in self.entries(from).iter().enumerate() {
                if from == to || is_zero(cell) {
                    continue;
                }
                match cell.strip_suffix(".0").unwrap_or(cell) {
                    "1" => ones += 1,
                    "2" | "3" | "4" => several.push((self.row(from).line, cell)),
                    _ => return Ok(()),
                }
            }
        }
        if several.is_empty() || ones < several.len() {
            return Ok(());
        }
        let (line, cell) = several[0];
        let remedy = " reads it as one link; for several, list the links with a column `parallel`";
        Err(Error::input(format!("the entry {cell} may be a weight, or a number of parallel links"))
            .at_line(line)
            .advise(advice![Setting::IgnoreWeights, remedy]))
    }

    /// What the entry of a link says of its reliability.
    fn given(&mut self, from: usize, to: usize, cell: &str) -> Result<Option<Given>> {
        match (number::parse(&with_point(cell)), self.numbers) {
            (Ok(value), _) if value.is_negative() => bail!("the entry {} is negative", shorten(cell)),
            (Ok(_), Numbers::FailureProbabilities) if from == to => Err(diagonal_has_value()),
            (Ok(value), Numbers::Reliabilities) if from == to && !value.is_one() => Err(diagonal_has_value()),
            (Ok(value), Numbers::FailureProbabilities) => {
                number::check_probability(&value, "the failure probability")?;
                Ok(Some(Given { probability: Some(number::integer(1) - value), ..Given::default() }))
            }
            (Ok(value), numbers)
                if numbers == Numbers::Weights || numbers == Numbers::Unstated && !cell.ends_with('%') =>
            {
                self.has_weights |= !value.is_one();
                Ok(None)
            }
            (Err(_), _) if self.is_tick(cell) => Ok(None),
            (Err(error), Numbers::FailureProbabilities) => Err(error),
            _ => {
                check_error(cell, &self.shape.names[to])?;
                Given::parse(&with_point(cell)).map(Some)
            }
        }
    }

    /// Says how the entries were read, where they could mean something else.
    fn note_numbers(&self, draft: &mut Draft) {
        if self.numbers == Numbers::FailureProbabilities {
            draft.notes.assume("an entry of 0 is no link, and not one that never fails");
        }
        if self.has_weights && self.numbers == Numbers::Unstated {
            let otherwise = advice![Setting::CellsAsProbabilities, " takes the entries as reliabilities"];
            draft.notes.assume_unless("any entry but 0 counts as one link", otherwise);
            draft.likely_column = Some("cells".to_owned());
        }
        if self.has_weights {
            draft.ignored.push("the sizes of the entries".to_owned());
        }
    }
}

pub(super) fn read(table: &[Row], shape: &Shape, options: &ReadOptions) -> Result<Draft> {
    let mut matrix = Matrix { shape, table, numbers: Numbers::of(options)?, has_booleans: true, has_weights: false };
    let (mut draft, size) = (Draft::default(), shape.names.len());
    for (node, name) in shape.names.iter().enumerate() {
        let row = matrix.row(node);
        if !row.all_from(shape.skip + size, str::is_empty) {
            return Err(Error::input(format!("the row has more than the matrix's {size} entries")).at_line(row.line));
        }
        matrix.has_booleans = matrix.has_booleans && row.all_from(shape.skip, is_entry);
        draft.node(name);
    }
    if matrix.numbers == Numbers::Unstated {
        matrix.check_not_counts()?;
    }
    let symmetry = matrix.symmetry();
    let directed = options.directed.unwrap_or(symmetry == Symmetry::Asymmetric);
    for from in 0..size {
        for (to, cell) in matrix.entries(from).iter().enumerate() {
            if matrix.is_no_link(cell) || !directed && to < from && matrix.is_mirrored(from, to) {
                continue;
            }
            let given = matrix.given(from, to, cell).map_err(|error| error.at_line(matrix.row(from).line))?;
            let link = draft.add_link(from, to)?;
            link.two_way = !directed;
            link.given = given.map(Box::new);
        }
    }

    let reading = if directed { "as arcs from row to column" } else { "with one link for each pair" };
    let mut reading = format!("the table is an adjacency matrix, and was read {reading}");
    let mut otherwise = None;
    if options.directed.is_none() && symmetry != Symmetry::Symmetric {
        reading += if directed { ", because it is not symmetric" } else { ", because only one half is filled in" };
        otherwise = Some(advice![Setting::Directed(!directed), " overrides that"]);
    }
    if size == 3 && shape.skip == 0 && shape.rows[0] == 0 {
        let as_links = advice![Setting::NoHeader, " reads its rows as links"];
        otherwise = Some(match otherwise {
            Some(first) => advice![first, "; ", as_links],
            None => as_links,
        });
    }
    match otherwise {
        Some(otherwise) => draft.notes.assume_unless(reading, otherwise),
        None => draft.notes.assume(reading),
    }
    matrix.note_numbers(&mut draft);
    Ok(draft)
}
