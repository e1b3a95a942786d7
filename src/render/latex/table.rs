//! Tables with booktabs rules.

use itertools::Itertools;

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
pub(super) fn tabular(table: &Table, style: &Style) -> String {
    let is_decimal = |datum: &Datum| {
        matches!(Value::of(datum, style.digits), Some(Value::Number(_))) && !matches!(datum, Datum::Infinite { .. })
    };
    let split: Vec<bool> =
        (0..table.header.len()).map(|column| table.rows.iter().any(|row| is_decimal(&row[column]))).collect();
    let align = |column: usize| match () {
        () if split[column] => "r@{}l",
        () if table.rows.iter().all(|row| matches!(row[column], Datum::Integer(_) | Datum::Missing)) => "r",
        () if table.rows.iter().all(|row| row[column].is_words()) => "l",
        () => "c",
    };
    let spanning =
        |tex: String, column: usize| if split[column] { format!("\\multicolumn{{2}}{{c}}{{{tex}}}") } else { tex };
    let entry = |(column, datum): (usize, &Datum)| match Value::of(datum, style.digits) {
        Some(Value::Number(number)) if is_decimal(datum) => {
            let number = number.tex();
            let (whole, rest) = number.split_at(number.find(['.', ' ']).unwrap_or(number.len()));
            format!(
                "${whole}$ & {}",
                if rest.is_empty() {
                    String::new()
                } else {
                    format!("${}{rest}$", if rest.starts_with(' ') { "{}" } else { "" })
                }
            )
        }
        Some(Value::Expr(expr))
            if matches!(datum, Datum::Formula(formula) if !formula.parts.is_empty())
                || expression(&expr, false).width > 2000.0 =>
        {
            spanning(tex::text(&crate::error::shorten(&datum.text(style.digits))), column)
        }
        Some(Value::Expr(expr)) => spanning(format!("${}$", expr.latex().replace("\\frac", "\\dfrac")), column),
        Some(Value::Number(other)) => spanning(format!("${}$", other.tex()), column),
        None if let Datum::Set(names) = datum => format!("${}$", display::set(names).tex()),
        None => spanning(tex::text(&datum.text(style.digits)), column),
    };
    let heading = |(column, heading): (usize, &String)| {
        spanning(label(heading) + if table.rounded.contains(&column) { " $\\approx$" } else { "" }, column)
    };
    let header: Vec<String> = table.header.iter().enumerate().map(heading).collect();
    let rows: Vec<String> = table.rows.iter().map(|row| row.iter().enumerate().map(entry).join(" & ")).collect();
    let tall = rows.iter().any(|row| row.contains("\\dfrac"));
    let part = |rows: &[String]| {
        let (columns, body) = (
            (0..split.len()).map(align).collect::<String>(),
            rows.join(if tall { " \\\\\n\\addlinespace\n" } else { " \\\\\n" }),
        );
        fitted(&format!(
            "\\begin{{tabular}}{{{columns}}}\n\\toprule\n{} \\\\\n\\midrule\n{body} \\\\\n\\bottomrule\n\\end{{tabular}}",
            header.join(" & ")
        ))
    };
    rows.chunks(if tall { PAGE / 2 } else { PAGE }).map(part).collect()
}
