//! Matrix Market: a banner, the sizes, and the entries, which are listed by their places or column by column.
//! An entry that is not zero is a link from its row to its column.

use super::builder::{Builder, Opposites};
use crate::error::{Error, Result, bail};
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::column::diagonal_has_value;
use crate::read::text::cell::{as_number, is_number};
use crate::read::text::words::{count, each_line};

fn is_zero(value: &str) -> bool {
    value.chars().take_while(|&c| c != 'e' && c != 'E').all(|c| "+-0.".contains(c))
}

/// What the first line says.
struct Banner {
    /// Whether all entries are listed, column by column and without their places.
    is_dense: bool,
    /// The numbers in each entry: none in a pattern, and two in a complex matrix.
    numbers: usize,
    /// Whether only the lower half is listed.
    is_half: bool,
    is_skew: bool,
}

impl Banner {
    fn parse(text: &str) -> Option<Self> {
        let line = text.trim_start().lines().next()?.to_lowercase();
        let words: Vec<&str> = line.trim_start_matches(['%', ' ']).split_whitespace().collect();
        let ["matrixmarket", "matrix", layout @ ("coordinate" | "array"), field, symmetry] = words[..] else {
            return None;
        };
        let numbers = match field {
            "pattern" => 0,
            "complex" => 2,
            _ => 1,
        };
        let is_half = match symmetry {
            "general" => false,
            "symmetric" | "skew-symmetric" | "hermitian" => true,
            _ => return None,
        };
        Some(Self { is_dense: layout == "array", numbers, is_half, is_skew: symmetry == "skew-symmetric" })
    }

    /// A dense half starts each column on the diagonal, or below it if the diagonal must be zero.
    fn first_row(&self, column: usize) -> usize {
        if self.is_skew {
            column + 1
        } else if self.is_half {
            column
        } else {
            1
        }
    }

    /// Reads the line of sizes, declares the nodes, and returns the number of entries that must follow.
    fn read_sizes(&self, words: &[&str], graph: &mut Builder) -> Result<usize> {
        let mut sizes = Vec::new();
        for word in words {
            sizes.push(count(word)?);
        }
        match sizes[..] {
            [rows, columns, ..] if rows != columns => {
                bail!("the matrix has {rows} rows and {columns} columns, but that of a network is square")
            }
            [size, _, entries] if !self.is_dense => {
                graph.number_nodes(size)?;
                Ok(entries)
            }
            [size, _] if self.is_dense => {
                graph.number_nodes(size)?;
                Ok((1..=size).map(|column| size + 1 - self.first_row(column)).sum())
            }
            _ => bail!("expected the numbers of rows and columns, and of entries unless the matrix is dense"),
        }
    }
}

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let Some(banner) = Banner::parse(text) else {
        let error = Error::input("expected a banner such as `%%MatrixMarket matrix coordinate pattern symmetric`");
        return Err(error.at_line(1));
    };
    let mut graph = Builder::new(options);
    let (mut stated, mut found, mut diagonal) = (None, 0, 0);
    let (mut next_row, mut next_column) = (banner.first_row(1), 1);
    each_line(text, &mut |line| {
        if line.text.starts_with('%') {
            return Ok(());
        }
        if stated.is_none() {
            stated = Some(banner.read_sizes(&line.words, &mut graph)?);
            return Ok(());
        }
        let (row, column, entry) = match &line.words[..] {
            entry if banner.is_dense => (&*next_row.to_string(), &*next_column.to_string(), entry),
            [row, column, entry @ ..] => (*row, *column, entry),
            _ => bail!("expected a row and a column"),
        };
        if entry.len() != banner.numbers || !entry.iter().all(|value| is_number(value)) {
            let wanted = ["nothing", "a number", "two numbers"][banner.numbers];
            bail!("expected {wanted} after the entry's place, as the banner says");
        }
        found += 1;
        next_row += 1;
        if next_row > graph.draft.nodes.len() {
            next_column += 1;
            next_row = banner.first_row(next_column);
        }
        if !entry.is_empty() && entry.iter().all(|value| is_zero(value)) {
            return Ok(());
        }
        if graph.node(row)? == graph.node(column)? {
            let is_one = entry.first().and_then(|value| as_number(value)).is_none_or(|value| value.is_one());
            if options.failure_probability.is_some() || options.probability.is_some() && !is_one {
                return Err(diagonal_has_value());
            }
            diagonal += 1;
            return Ok(());
        }
        let value = entry.first().map(|value| ("cells", *value));
        graph.link(line.number, [row, column], value.as_slice())?.two_way = banner.is_half;
        // Where the user says that links are arcs, a half stands for both.
        if banner.is_half && options.directed == Some(true) {
            graph.link(line.number, [column, row], value.as_slice())?.two_way = false;
        }
        Ok(())
    })?;
    Builder::check_count(stated.unwrap_or(0), found, "entries")?;
    if diagonal > 0 {
        graph.draft.ignored.push(format!("{diagonal} entries on the diagonal"));
    }
    graph.finish(if banner.is_half { Opposites::Apart } else { Opposites::TellDirection })
}
