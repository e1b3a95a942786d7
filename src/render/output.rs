//! A report in the format that was asked for.

use std::io::Write;

use super::datum::Datum;
use super::document::{Block, Document, Sum, Table};
use super::notation::Term;
use super::rows::{Cell, Items, Listing, Role, Row, Rows, Weights};
use super::sink::put;
use super::style::{Format, Markup, Style};
use super::{code, data, html, latex, page, plain, products};
use crate::error::Result;
use crate::solve::sets::Over;
use crate::typeset::expression::expression;

/// The lines of a listing that make one display or table, which LaTeX has to hold in memory at once.
const BATCH: usize = 40;

impl Rows {
    /// A page has the `ending` after its rows.
    pub(crate) fn write(self, format: Format, ending: &Document, out: &mut dyn Write) -> Result<()> {
        for row in &self.rows {
            for cell in &row.cells {
                if let Datum::Number(real, ..) | Datum::Bound(real) = cell.datum {
                    real.defined().map_err(|error| error.within(&cell.label))?;
                }
            }
        }
        match format {
            Format::Json => data::json(self, out),
            Format::Csv => data::csv(self, out),
            Format::Code(language) => put(out, &code::program(&self, language)?),
            Format::Page(style) => {
                let prefaces: Vec<&Document> = self.rows.iter().map(|row| &row.preface).collect();
                put(out, &page::opening(&prefaces, &style))?;
                match self.table(&style) {
                    Some(table) => put(out, &self.with_summaries(table, &style).fragment(&style))?,
                    None => self.write_each(&style, out)?,
                }
                put(out, &(ending.fragment(&style) + page::closing(&style)))
            }
        }
    }

    /// The rows as one table, if there are several and each fits in one.
    fn table(&self, style: &Style) -> Option<Table> {
        if self.rows.len() < 2 || !self.rows.iter().all(|row| fits_table(row, style)) {
            return None;
        }
        let mut columns = self.varying();
        columns.append(&mut self.columns(|cell| cell.role == Role::Result));
        let mut table = Table::default();
        for row in &self.rows {
            let mut entries = Vec::with_capacity(columns.len());
            for column in &columns {
                let is_shown =
                    |cell: &&Cell| matches!(cell.role, Role::Context | Role::Result) && cell.key == column.key;
                entries.push(row.cells.iter().find(is_shown).map_or(Datum::Missing, |cell| cell.datum.clone()));
            }
            table.rows.push(entries);
        }
        for (index, column) in columns.iter().enumerate() {
            let is_repeated = index > 0 && columns[index - 1].label == column.label;
            table.header.push(if is_repeated { column.key.replace('_', " ") } else { self.heading(&column.key) });
            if table.rows.iter().any(|row| row[index].is_rounded(style.digits)) {
                table.rounded.push(index);
            }
        }
        Some(table)
    }

    /// A row for each summary, with the contexts of the rows that it sums up.
    fn summaries(&self) -> Self {
        let mut summaries = Self::default();
        for row in &self.rows {
            let results = row.with_role(Role::Summary);
            if results.is_empty() {
                continue;
            }
            let mut cells: Vec<Cell> = row.with_role(Role::Context).into_iter().cloned().collect();
            // The last context is the one that is summed over.
            cells.pop();
            for cell in results {
                cells.push(Cell { role: Role::Result, ..cell.clone() });
            }
            summaries.rows.push(Row { cells, ..Row::default() });
        }
        summaries
    }

    /// The table of the rows, and below it what sums them up.
    fn with_summaries(&self, table: Table, style: &Style) -> Document {
        let mut page = Document::new();
        page.table(table);
        let summaries = self.summaries();
        if let Some(table) = summaries.table(style) {
            page.table(table);
            return page;
        }
        for row in &summaries.rows {
            for cell in row.with_role(Role::Result) {
                page.add(Block::Result(cell.label.clone(), vec![cell.datum.clone()]));
            }
        }
        page
    }

    /// Writes one row after the other, each under a heading that says how it differs from the rest.
    fn write_each(self, style: &Style, out: &mut dyn Write) -> Result<()> {
        let varying: Vec<String> = self.varying().iter().map(|context| context.key.clone()).collect();
        for (index, mut row) in self.rows.into_iter().enumerate() {
            let mut names = Vec::new();
            for Cell { key, label, datum, .. } in &row.cells {
                if varying.contains(key) {
                    let text = datum.text(style.digits);
                    names.push(if matches!(datum, Datum::Text(_)) { text } else { format!("{label} = {text}") });
                }
            }
            let mut page = Document::new();
            if !names.is_empty() {
                page.heading(&names.join(", "));
            }
            page.blocks.append(&mut row.preface.blocks);
            row.cells.retain(|cell| matches!(cell.role, Role::Result | Role::Summary));
            for equal in row.cells.chunk_by(|a, b| a.label == b.label) {
                page.add(Block::Result(equal[0].label.clone(), equal.iter().map(|cell| cell.datum.clone()).collect()));
            }
            if index > 0 {
                put(out, "\n")?;
            }
            put(out, &page.fragment(style))?;
            if let Some(listing) = row.listing {
                if page.blocks.len() > 1 {
                    put(out, "\n")?;
                }
                write_listing(listing, style, out)?;
            }
        }
        Ok(())
    }
}

fn fits_table(row: &Row, style: &Style) -> bool {
    row.listing.is_none()
        && row.preface.blocks.is_empty()
        && !row.cells.iter().any(|cell| cell.role == Role::Result && is_too_long(&cell.datum, style))
}

/// Whether it is too long for a cell of a table.
fn is_too_long(datum: &Datum, style: &Style) -> bool {
    match (datum, style.markup) {
        (Datum::Formula(formula), _) if !formula.parts.is_empty() || formula.with_page_names().is_some() => true,
        (Datum::Formula(formula), Markup::Latex | Markup::Html) => expression(&formula.body).width > 0.75 * style.width,
        (_, Markup::Latex) if datum.is_real() => datum.text(style.digits).len() > 60,
        _ => datum.text(style.digits).len() > 110,
    }
}

/// Writes a listing as it comes, however long it is.
fn write_listing(Listing { over, sum, items, weights }: Listing, style: &Style, out: &mut dyn Write) -> Result<()> {
    match (weights, sum, items) {
        (Some(weights), _, cuts) if weights.total.is_some() => write_ranking(cuts, &weights, style, out),
        (_, Some(label), Items::Products(all)) if style.markup == Markup::Text => {
            products::write_sum(label, over, *all, out)
        }
        (_, Some(label), terms) => write_sum(label, over, terms, style, out),
        (_, None, sets) => write_sets(sets, style, out),
    }
}

/// Cuts with their probabilities and their shares of Q.
fn write_ranking(mut cuts: Items, weights: &Weights, style: &Style, out: &mut dyn Write) -> Result<()> {
    // Text has no pages, so its table is only cut where it could no longer be held.
    let rows = if style.markup == Markup::Latex { BATCH } else { 100_000 };
    let mut batch = cuts.next_batch(rows);
    while !batch.is_empty() {
        let mut table = Table::new(["minimal cut", "probability", "share of Q"]);
        for cut in batch {
            let probability = weights.probability(&cut.all);
            table.rows.push(vec![Datum::Set(cut.all), weights.datum(probability), weights.share(probability)]);
        }
        put(out, &Document::new().table(table).fragment(style))?;
        batch = cuts.next_batch(rows);
        if !batch.is_empty() {
            put(out, "\n")?;
        }
    }
    Ok(())
}

fn write_sum(mut label: &'static str, over: Over, mut all: Items, style: &Style, out: &mut dyn Write) -> Result<()> {
    let mut terms = all.next_batch(BATCH);
    loop {
        put(out, &Document::new().add(Block::Sum(Sum { label, over, terms, is_cut: false })).fragment(style))?;
        label = "";
        terms = all.next_batch(BATCH);
        if terms.is_empty() {
            return Ok(());
        }
    }
}

fn write_sets(mut sets: Items, style: &Style, out: &mut dyn Write) -> Result<()> {
    loop {
        let mut text = String::new();
        for set in sets.next_batch(BATCH) {
            let set = Term::Set(set.all);
            text += &match style.markup {
                Markup::Latex => latex::line(&set.into(), style),
                Markup::Html => html::line(&set.into(), style),
                Markup::Markdown => format!("- {}\n", plain::escape(&set.to_string())),
                Markup::Text => format!("{set}\n"),
            };
        }
        if text.is_empty() {
            return Ok(());
        }
        put(out, &text)?;
    }
}
