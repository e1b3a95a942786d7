//! Documents as HTML that needs nothing else: its formulas are MathML, its pictures SVG, and it has no script.

mod mathml;

use itertools::Itertools;

use super::datum::Datum;
use super::document::{Block, Figure, Span, Table};
use super::math::display::{self, Aligned, Value};
use super::math::labels;
use super::notation::Notation;
use super::style::Style;
use super::svg;
use crate::export::xml;
use crate::typeset::expression::expression;

/// Its rules hold only within the class `symrel`, so that a fragment leaves the page around it as it is.
const STYLE_SHEET: &str = include_str!("page.css");

pub(super) fn opening(style: &Style, title: Option<&str>) -> String {
    // The two further classes keep a notebook from reading a name with dollars as mathematics.
    let (sheet, start) =
        (format!("<style>\n{STYLE_SHEET}</style>\n"), "<div class=\"symrel tex2jax_ignore mathjax_ignore\">\n");
    if !style.standalone {
        return sheet + start;
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n<title>{}</title>\n{sheet}</head>\n\
         <body style=\"max-width: 49em; margin: 2em auto; padding: 0 1em\">\n{start}",
        xml::text(title.unwrap_or("symrel"))
    )
}

pub(super) fn closing(style: &Style) -> &'static str {
    if style.standalone { "</div>\n</body>\n</html>\n" } else { "</div>\n" }
}

fn inline(notation: &Notation, style: &Style) -> String {
    // A browser breaks no line within one piece of mathematics.
    match display::whole(notation) {
        short if short.width < 0.3 * style.width => mathml::inline(&short),
        _ => display::inline(notation, style.width).iter().map(mathml::inline).join("<wbr/>"),
    }
}

/// Mathematics as a paragraph of its own.
pub(super) fn line(notation: &Notation, style: &Style) -> String {
    format!("<p>{}</p>\n", inline(notation, style))
}

fn spans(spans: &[Span], style: &Style) -> String {
    let span = |span: &Span| match span {
        Span::Text(text) => xml::text(text),
        Span::Italic(text) => format!("<cite>{}</cite>", xml::text(text)),
        Span::Math(notation) => inline(notation, style),
    };
    spans.iter().map(span).collect()
}

fn label(text: &str) -> String {
    labels::heading(text).map_or_else(|| xml::text(text), |math| mathml::inline(&math))
}

fn entry(datum: &Datum, style: &Style) -> String {
    match (datum, Value::of(datum, style.digits)) {
        (Datum::Set(names), _) => mathml::inline(&display::set(names)),
        (Datum::Formula(formula), _) if !formula.parts.is_empty() => xml::text(&datum.text(style.digits)),
        (_, Some(Value::Expr(expr))) => mathml::displayed(&expression(&expr, false)),
        (_, Some(Value::Number(number))) => mathml::inline(&number),
        (_, None) => xml::text(&datum.text(style.digits)),
    }
}

fn table(table: &Table, style: &Style) -> String {
    // The digits before the point. A number is indented by those that it lacks, so that the points line up.
    let whole = |datum: &Datum| {
        let text = datum.real().map(|_| datum.text(style.digits)).filter(|text| !text.contains('/'))?;
        Some(text.find(['.', 'e']).unwrap_or(text.len()))
    };
    let widest = |column: usize| table.rows.iter().filter_map(|row| whole(&row[column])).max().unwrap_or(0);
    let widest = Vec::from_iter((0..table.header.len()).map(widest));
    let cell = |(datum, widest): (&Datum, &usize)| {
        let indent = "\u{2007}".repeat(whole(datum).map_or(0, |own| widest - own));
        format!("<td>{indent}{}</td>", entry(datum, style))
    };
    let heading = |(column, heading): (usize, &String)| {
        format!("<th>{}{}</th>", label(heading), if table.rounded.contains(&column) { " ≈" } else { "" })
    };
    let row = |row: &Vec<Datum>| format!("<tr>{}</tr>\n", row.iter().zip(&widest).map(cell).join(""));
    format!(
        "<div class=\"wide\"><table>\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody>\n</table></div>\n",
        table.header.iter().enumerate().map(heading).join(""),
        table.rows.iter().map(row).join("")
    )
}

fn figure(Figure { drawing, caption, .. }: &Figure, style: &Style) -> String {
    let caption =
        if caption.is_empty() { String::new() } else { format!("<figcaption>{}</figcaption>\n", xml::text(caption)) };
    format!("<figure>\n{}{caption}</figure>\n", drawing.rows(style.width).iter().map(svg::inline).join(""))
}

pub(super) fn blocks(blocks: &[Block], style: &Style) -> String {
    let block = |block: &Block| match block {
        _ if let Some(lines) = display::lines(block, style) => {
            let line = |Aligned { left, right }: &Aligned| mathml::displayed(left) + &mathml::displayed(right) + "\n";
            format!("<div class=\"display\">\n{}</div>\n", lines.iter().map(line).join(""))
        }
        Block::Title(text) => format!("<h1>{}</h1>\n", xml::text(text)),
        Block::Heading(text) => format!("<h2>{}</h2>\n", xml::text(text)),
        Block::Topic(text) => format!("<h2>{}</h2>\n", xml::text(text)),
        Block::Paragraph(text) => format!("<p>{}</p>\n", spans(text, style)),
        Block::Bullets(items) => {
            format!("<ul>\n{}</ul>\n", items.iter().map(|item| format!("<li>{}</li>\n", spans(item, style))).join(""))
        }
        Block::Result(name, values) => format!(
            "<p>{}{} {}</p>\n",
            label(name),
            if values.iter().any(|value| value.is_rounded(style.digits)) { " ≈" } else { ":" },
            values.iter().map(|value| entry(value, style)).join(", ")
        ),
        Block::Table(own) => table(own, style),
        Block::Listing(text) => format!("<pre>{}</pre>\n", text.lines().map(xml::text).join("\n")),
        Block::Figure(own) => figure(own, style),
        Block::Plot(plot) => format!("<figure>\n{}</figure>\n", svg::inline(&plot.picture())),
        Block::Sum(..) | Block::Equations(..) | Block::Display(_) => String::new(),
    };
    blocks.iter().map(block).collect()
}
