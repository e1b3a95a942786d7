//! A report in the format that was asked for.

use std::io::Write;

use itertools::Itertools;

use super::datum::Datum;
use super::document::{Block, Document, Table};
use super::notation::{Notation, Term};
use super::rows::{Cell, Items, Listing, Role, Row, Rows, Weights};
use super::sink::put;
use super::style::{Format, Markup, Style};
use super::{code, data, html, latex, page, plain, products};
use crate::error::Result;
use crate::measure::structure::sets::DisjointProduct;
use crate::typeset::expression::expression;

impl Rows {
    /// A page has the `ending` after its rows.
    pub(crate) fn write(self, format: Format, ending: &Document, out: &mut dyn Write) -> Result<()> {
        for cell in self.rows.iter().flat_map(|row| &row.cells) {
            if let Datum::Number(real, ..) | Datum::Bound(real) = cell.datum {
                real.defined().map_err(|error| error.within(&cell.label))?;
            }
        }
        match format {
            Format::Json => data::json(self, out),
            Format::Csv => data::csv(self, out),
            Format::Code(language) => put(out, &code::program(&self, language)?),
            Format::Page(style) => {
                put(out, &page::opening(self.rows.iter().map(|row| &row.preface), &style))?;
                self.page(&style, out)?;
                put(out, &(ending.fragment(&style) + page::closing(&style)))
            }
        }
    }

    /// The rows as one table, if there are several and no formula in them is too long for a cell.
    fn table(&self, style: &Style) -> Option<Table> {
        let long = |cell: &Cell| match &cell.datum {
            Datum::Formula(formula) if formula.with_page_names().is_some() => true,
            Datum::Formula(formula) if matches!(style.markup, Markup::Latex | Markup::Html) => {
                !formula.parts.is_empty() || expression(&formula.body, false).width > 0.75 * style.width
            }
            Datum::Formula(formula) if !formula.parts.is_empty() => true,
            other => {
                other.text(style.digits).len()
                    > if style.markup == Markup::Latex && other.real().is_some() { 60 } else { 110 }
            }
        };
        let tabular = |row: &Row| {
            row.listing.is_none()
                && row.preface.blocks.is_empty()
                && !row.cells.iter().any(|cell| cell.role == Role::Result && long(cell))
        };
        if self.rows.len() < 2 || !self.rows.iter().all(tabular) {
            return None;
        }
        let columns = [self.varying(), self.columns(|cell| cell.role == Role::Result)].concat();
        let heading = |(index, column): (usize, &&Cell)| {
            if index > 0 && columns[index - 1].label == column.label {
                column.key.replace('_', " ")
            } else {
                self.heading(&column.key)
            }
        };
        let entry = |row: &Row, key: &str| {
            row.cells
                .iter()
                .find(|cell| cell.key == key && matches!(cell.role, Role::Context | Role::Result))
                .map(|cell| cell.datum.clone())
        };
        let entries =
            |row: &Row| columns.iter().map(|column| entry(row, &column.key).unwrap_or(Datum::Missing)).collect();
        let rows: Vec<Vec<Datum>> = self.rows.iter().map(entries).collect();
        let rounded =
            (0..columns.len()).filter(|&column| rows.iter().any(|row| row[column].is_rounded(style.digits))).collect();
        Some(Table { header: columns.iter().enumerate().map(heading).collect(), rows, rounded })
    }

    /// A row for each summary, with the contexts of the rows that it sums up.
    fn summaries(&self) -> Self {
        let summary = |row: &Row| {
            let with = |role: Role| row.cells.iter().filter(move |cell| cell.role == role).cloned();
            let results = Vec::from_iter(with(Role::Summary).map(|cell| Cell { role: Role::Result, ..cell }));
            let cells = with(Role::Context).dropping_back(1).chain(results.iter().cloned());
            (!results.is_empty()).then(|| Row { cells: cells.collect(), ..Row::default() })
        };
        Self { rows: self.rows.iter().filter_map(summary).collect() }
    }

    fn page(self, style: &Style, out: &mut dyn Write) -> Result<()> {
        if let Some(table) = self.table(style) {
            let (mut page, summaries) = (Document::new(), self.summaries());
            page.table(table);
            if let Some(table) = summaries.table(style) {
                page.table(table);
            } else {
                let results =
                    summaries.rows.into_iter().flat_map(|row| row.cells).filter(|cell| cell.role == Role::Result);
                page.blocks.extend(results.map(|cell| Block::Result(cell.label, vec![cell.datum])));
            }
            return put(out, &page.fragment(style));
        }
        let varying: Vec<String> = self.varying().into_iter().map(|context| context.key.clone()).collect();
        for (index, row) in self.rows.into_iter().enumerate() {
            let mut page = Document::new();
            let name = |cell: &Cell| {
                if matches!(cell.datum, Datum::Text(_)) {
                    cell.datum.text(style.digits)
                } else {
                    format!("{} = {}", cell.label, cell.datum.text(style.digits))
                }
            };
            let names: Vec<String> = row.cells.iter().filter(|cell| varying.contains(&cell.key)).map(name).collect();
            if !names.is_empty() {
                page.heading(&names.join(", "));
            }
            page.blocks.extend(row.preface.blocks);
            let results: Vec<Cell> =
                row.cells.into_iter().filter(|cell| matches!(cell.role, Role::Result | Role::Summary)).collect();
            for equal in results.chunk_by(|a, b| a.label == b.label) {
                page.add(Block::Result(equal[0].label.clone(), equal.iter().map(|cell| cell.datum.clone()).collect()));
            }
            put(out, if index > 0 { "\n" } else { "" })?;
            put(out, &page.fragment(style))?;
            if let Some(listing) = row.listing {
                put(out, if page.blocks.len() > 1 { "\n" } else { "" })?;
                list(listing, style, out)?;
            }
        }
        Ok(())
    }
}

/// Cuts with their probabilities and their shares of Q.
fn ranking(cuts: impl Iterator<Item = Vec<String>>, weights: &Weights) -> Table {
    let mut table = Table::new(["minimal cut", "probability", "share of Q"]);
    for cut in cuts {
        let [probability, share] = weights.data(weights.probability(&cut));
        table.rows.push(vec![Datum::Set(cut), probability, share]);
    }
    table
}

/// Writes a listing as it comes: a line for each item in text, and a page's worth at a time in LaTeX.
fn list(Listing { over, sum, items, weights }: Listing, style: &Style, out: &mut dyn Write) -> Result<()> {
    /// Lines of one display, which LaTeX has to hold in memory at once.
    const BATCH: usize = 40;
    if let Some(weights) = weights.filter(|weights| weights.total.is_some()) {
        // Text has no pages, so its table is only cut where it could no longer be held.
        let rows = if style.markup == Markup::Latex { BATCH } else { 100_000 };
        for (index, some) in items.chunks(rows).into_iter().enumerate() {
            put(out, if index > 0 { "\n" } else { "" })?;
            put(out, &Document::new().table(ranking(some.map(|cut| cut.all), &weights)).fragment(style))?;
        }
        return Ok(());
    }
    let mut items = match (sum, style.markup, items) {
        (Some(sum), Markup::Text, Items::Products(all)) => {
            return products::write_sum(sum, over, *all, &mut |text| put(out, text));
        }
        (.., items) => items,
    };
    for batch in 0.. {
        let some: Vec<DisjointProduct> = items.by_ref().take(BATCH).collect();
        if some.is_empty() && (batch > 0 || sum.is_none()) {
            break;
        }
        let text = match (sum, style.markup) {
            (Some(sum), _) => Document::new()
                .add(Block::Sum(if batch == 0 { sum } else { "" }.to_owned(), over, some, false))
                .fragment(style),
            (None, markup) => some
                .into_iter()
                .map(|set| Notation::from(Term::Set(set.all)))
                .map(|set| match markup {
                    Markup::Latex => latex::line(&set, style),
                    Markup::Html => html::line(&set, style),
                    Markup::Markdown => format!("- {}\n", plain::escape(&set.to_string())),
                    Markup::Text => format!("{set}\n"),
                })
                .collect(),
        };
        put(out, &text)?;
    }
    Ok(())
}
