//! Tables with booktabs rules.

use super::frame::{fitted, label};
use crate::render::datum::Datum;
use crate::render::document::Table;
use crate::render::math::display::{self, Value};
use crate::render::style::Style;
use crate::typeset::expression::expression;
use crate::typeset::tex;

/// Rows of a table before a new one starts, so that the page can break.
const PAGE: usize = 40;

/// A column of decimals is two, with no space between them, so that the points line up.
const SPLIT: &str = "r@{}l";

fn is_decimal(datum: &Datum, style: &Style) -> bool {
    datum.is_real() && matches!(Value::of(datum, style.digits), Some(Value::Number(_)))
}

fn alignment(table: &Table, column: usize, style: &Style) -> &'static str {
    if table.rows.iter().any(|row| is_decimal(&row[column], style)) {
        SPLIT
    } else if table.rows.iter().all(|row| matches!(row[column], Datum::Integer(_) | Datum::Missing)) {
        "r"
    } else if table.rows.iter().all(|row| row[column].is_words()) {
        "l"
    } else {
        "c"
    }
}

/// What is no decimal spans both halves of a split column.
fn spanning(tex: String, alignment: &str) -> String {
    if alignment == SPLIT { format!("\\multicolumn{{2}}{{c}}{{{tex}}}") } else { tex }
}

/// A decimal in the two halves of its column.
fn split(number: &str) -> String {
    let (whole, rest) = number.split_at(number.find(['.', ' ']).unwrap_or(number.len()));
    match rest.chars().next() {
        None => format!("${whole}$ & "),
        // The empty group keeps the space around the times sign of a power of ten.
        Some(' ') => format!("${whole}$ & ${{}}{rest}$"),
        Some(_) => format!("${whole}$ & ${rest}$"),
    }
}

fn entry(datum: &Datum, alignment: &str, style: &Style) -> String {
    let has_parts = matches!(datum, Datum::Formula(formula) if !formula.parts.is_empty());
    let tex = match Value::of(datum, style.digits) {
        Some(Value::Number(number)) if datum.is_real() => return split(&number.tex()),
        Some(Value::Number(infinity)) => format!("${}$", infinity.tex()),
        Some(Value::Expr(expr)) if has_parts || expression(&expr).width > 2000.0 => {
            tex::text(&crate::error::shorten(&datum.text(style.digits)))
        }
        Some(Value::Expr(expr)) => format!("${}$", expr.latex().replace("\\frac", "\\dfrac")),
        None if let Datum::Set(names) = datum => return format!("${}$", display::set(names).tex()),
        None => tex::text(&datum.text(style.digits)),
    };
    spanning(tex, alignment)
}

pub(super) fn tabular(table: &Table, style: &Style) -> String {
    let (mut alignments, mut header) = (Vec::new(), Vec::new());
    for (column, heading) in table.header.iter().enumerate() {
        alignments.push(alignment(table, column, style));
        let relation = if table.rounded.contains(&column) { " $\\approx$" } else { "" };
        header.push(spanning(label(heading) + relation, alignments[column]));
    }
    let mut rows = Vec::new();
    for row in &table.rows {
        let mut entries = Vec::new();
        for (column, datum) in row.iter().enumerate() {
            entries.push(entry(datum, alignments[column], style));
        }
        rows.push(entries.join(" & "));
    }
    let is_tall = rows.iter().any(|row| row.contains("\\dfrac"));
    let (per_page, between) = if is_tall { (PAGE / 2, " \\\\\n\\addlinespace\n") } else { (PAGE, " \\\\\n") };
    let (columns, header) = (alignments.concat(), header.join(" & "));
    let mut tex = String::new();
    for page in rows.chunks(per_page) {
        tex += &fitted(&format!(
            "\\begin{{tabular}}{{{columns}}}\n\\toprule\n{header} \\\\\n\\midrule\n{} \\\\\n\\bottomrule\n\\end{{tabular}}",
            page.join(between)
        ));
    }
    tex
}
