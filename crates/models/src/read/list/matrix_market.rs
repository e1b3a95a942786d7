//! Matrix Market: a banner, the sizes, and the entries, which are listed by their places or column by column.
//! An entry that is not zero is a link from its row to its column.

use num_traits::One;

use super::builder::{Builder, Opposites};
use crate::error::{Error, Result, bail};
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::column::diagonal_has_value;
use crate::read::text::cell::{as_number, is_number};
use crate::read::text::words::{count, each_numbered_line};

fn is_zero(value: &str) -> bool {
    value.chars().take_while(|&c| c != 'e' && c != 'E').all(|c| "+-0.".contains(c))
}

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let banner = text.trim_start().lines().next().unwrap_or_default().to_lowercase();
    let (is_dense, values, symmetry) =
        match banner.trim_start_matches(['%', ' ']).split_whitespace().collect::<Vec<_>>()[..] {
            [
                "matrixmarket",
                "matrix",
                layout @ ("coordinate" | "array"),
                field,
                symmetry @ ("general" | "symmetric" | "skew-symmetric" | "hermitian"),
            ] => (layout == "array", usize::from(field != "pattern") + usize::from(field == "complex"), symmetry),
            _ => {
                return Err(Error::input(
                    "expected a banner such as `%%MatrixMarket matrix coordinate pattern symmetric`",
                )
                .at_line(1));
            }
        };
    let (mut graph, is_half) = (Builder::new(options), symmetry != "general");
    let (mut stated, mut found, mut diagonal) = (None, 0, 0);
    // A dense half starts each column on the diagonal, or below it if the diagonal must be zero.
    let top_of = |column: usize| if is_half { column + usize::from(symmetry == "skew-symmetric") } else { 1 };
    let mut next = [top_of(1), 1];
    each_numbered_line(text, |number, line, words| {
        if line.starts_with('%') {
            return Ok(());
        }
        if stated.is_none() {
            let (size, entries) =
                match (words.iter().map(|word| count(word)).collect::<Result<Vec<_>>>()?.as_slice(), is_dense) {
                    (&[rows, columns, ..], _) if rows != columns => {
                        bail!("the matrix has {rows} rows and {columns} columns, but that of a network is square")
                    }
                    (&[size, _, entries], false) => (size, Some(entries)),
                    (&[size, _], true) => (size, None),
                    _ => bail!("expected the numbers of rows and columns, and of entries unless the matrix is dense"),
                };
            graph.number_nodes(size)?;
            stated = Some(entries.unwrap_or_else(|| (1..=size).map(|column| size + 1 - top_of(column)).sum()));
            return Ok(());
        }
        let own_place = next.map(|index| index.to_string());
        let (place, entry) = match words {
            _ if is_dense => ([&*own_place[0], &*own_place[1]], words),
            [row, column, entry @ ..] => ([*row, *column], entry),
            _ => bail!("expected a row and a column"),
        };
        if entry.len() != values || !entry.iter().all(|value| is_number(value)) {
            bail!(
                "expected {} after the entry's place, as the banner says",
                ["nothing", "a number", "two numbers"][values]
            );
        }
        found += 1;
        next =
            if next[0] < graph.draft.nodes.len() { [next[0] + 1, next[1]] } else { [top_of(next[1] + 1), next[1] + 1] };
        if !entry.is_empty() && entry.iter().all(|value| is_zero(value)) {
            return Ok(());
        }
        if graph.node(place[0])? == graph.node(place[1])? {
            let is_one = entry.first().and_then(|value| as_number(value)).is_none_or(|value| value.is_one());
            if options.failure_probability.is_some() || options.probability.is_some() && !is_one {
                return Err(diagonal_has_value());
            }
            diagonal += 1;
            return Ok(());
        }
        graph.link(number, place, is_half, &Vec::from_iter(entry.first().map(|value| ("cells", *value))))?;
        // Under a user's word that links are arcs, a half stands for both.
        if is_half && options.directed == Some(true) {
            graph.link(
                number,
                [place[1], place[0]],
                false,
                &Vec::from_iter(entry.first().map(|value| ("cells", *value))),
            )?;
        }
        Ok(())
    })?;
    Builder::check_count(stated.unwrap_or(0), found, "entries")?;
    graph.draft.ignored.extend((diagonal > 0).then(|| format!("{diagonal} entries on the diagonal")));
    graph.finish(if is_half { Opposites::Apart } else { Opposites::TellDirection })
}
