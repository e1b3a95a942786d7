//! Documents as plain text and as Markdown.

use unicode_width::UnicodeWidthStr;

use super::datum::{Datum, is_math};
use super::document::{Block, Span, Table};
use super::latex;
use super::math::display;
use super::notation::Line;
use super::products::{self, Equation};
use super::style::{Markup, Style};
use crate::solve::sets::Over;

/// Columns that prose is wrapped to.
const LINE: usize = 96;

/// Stands for a space at which no line is broken. No text holds it, since control characters become spaces.
const KEPT: &str = "\u{1}";

/// Text that Markdown leaves as it is.
pub(super) fn escape(text: &str) -> String {
    text.chars()
        .flat_map(|c| {
            ("\\`*_[]<>|$#~&".contains(c).then_some('\\')).into_iter().chain([if c.is_control() { ' ' } else { c }])
        })
        .collect()
}

fn wrapped(text: &str, indent: &str) -> String {
    let mut lines = vec![String::new()];
    for word in text.split(' ').map(|word| word.replace(KEPT, " ")) {
        let last = lines.len() - 1;
        if lines[last].width() + word.width() >= LINE && !lines[last].is_empty() {
            lines.push(word);
        } else {
            let space = if lines[last].is_empty() { "" } else { " " };
            lines[last].extend([space, &word]);
        }
    }
    lines.join(&format!("\n{indent}")) + "\n"
}

struct Writer<'a> {
    style: &'a Style,
    markdown: bool,
}

pub(super) fn blocks(blocks: &[Block], style: &Style) -> String {
    let writer = Writer { style, markdown: style.markup == Markup::Markdown };
    let mut page = String::new();
    for (index, block) in blocks.iter().enumerate() {
        let text = writer.block(block);
        let close = index > 0 && [&blocks[index - 1], block].iter().all(|own| matches!(own, Block::Result(..)));
        if !page.is_empty() && !text.is_empty() && (writer.markdown || !close) {
            page.push('\n');
        }
        page += &text;
    }
    page
}

impl Writer<'_> {
    fn words(&self, text: &str) -> String {
        if self.markdown { escape(text) } else { text.replace(char::is_control, " ") }
    }

    fn spans(&self, spans: &[Span]) -> String {
        let span = |span: &Span| match span {
            Span::Text(text) => self.words(text),
            Span::Italic(text) if self.markdown => format!("*{}*", escape(text)),
            Span::Italic(text) => self.words(text),
            Span::Math(notation) if self.markdown => format!("${}$", display::whole(notation).tex()),
            // A space that cannot break keeps a formula on one line.
            Span::Math(notation) => self.words(&notation.to_string()).replace(' ', KEPT),
        };
        spans.iter().map(span).collect()
    }

    fn block(&self, block: &Block) -> String {
        match block {
            Block::Title(text) | Block::Heading(text) => {
                let (marks, rule) = if matches!(block, Block::Title(_)) { ("#", "=") } else { ("##", "-") };
                if self.markdown {
                    format!("{marks} {}\n", escape(text))
                } else {
                    format!("{}\n{}\n", self.words(text), rule.repeat(text.width().min(LINE)))
                }
            }
            Block::Topic(text) => self.block(&Block::Heading((*text).to_owned())),
            Block::Paragraph(spans) if self.markdown => self.spans(spans) + "\n",
            Block::Paragraph(spans) => wrapped(&self.spans(spans), ""),
            Block::Bullets(items) => items
                .iter()
                .map(|item| {
                    format!(
                        "- {}",
                        if self.markdown { self.spans(item) + "\n" } else { wrapped(&self.spans(item), "  ") }
                    )
                })
                .collect(),
            Block::Table(table) => self.table(table),
            Block::Figure(figure) => blocks(&figure.in_words, self.style),
            Block::Plot(_) => String::new(),
            Block::Listing(text) => text.lines().map(|line| format!("    {line}\n")).collect(),
            _ if self.markdown
                && let Some(lines) = display::lines(block, &self.style.width(Style::SCREEN)) =>
            {
                format!("$$\n\\begin{{aligned}}\n{}\n\\end{{aligned}}\n$$\n", latex::alignment(&lines))
            }
            Block::Display(lines) => {
                lines.iter().map(|Line { left, right }| self.words(&format!("{left} = {right}")) + "\n").collect()
            }
            Block::Result(label, values) => self.result(label, values),
            Block::Sum(label, over, terms, cut) => {
                let terms = terms
                    .iter()
                    .map(|term| products::text(term, *over))
                    .chain(cut.then(|| "…".to_owned()))
                    .collect::<Vec<_>>();
                format!(
                    "{label} = {}\n",
                    if terms.is_empty() {
                        "0".to_owned()
                    } else {
                        terms.join(&format!("\n{} + ", " ".repeat(label.width())))
                    }
                )
            }
            Block::Equations(over, equations) => equations.iter().map(|equation| step(equation, *over)).collect(),
        }
    }

    fn result(&self, label: &str, values: &[Datum]) -> String {
        let (mut text, digits) = (String::new(), self.style.digits);
        for (index, value) in values.iter().enumerate() {
            let lead = if index == 0 { self.words(label) } else { " ".repeat(label.width()) };
            text += &match value {
                Datum::Formula(formula) => {
                    format!("{lead} = {}\n", formula.with_page_names().as_ref().unwrap_or(formula))
                }
                Datum::List(items)
                    if value.text(digits).len() > LINE - label.len().min(LINE)
                        || items.iter().any(|item| item.text(digits).contains(", ")) =>
                {
                    let bullet = if self.markdown { "- " } else { "  " };
                    items.iter().fold(format!("{lead}:\n"), |text, item| {
                        text + bullet + &wrapped(&self.words(&item.text(digits)), "    ")
                    })
                }
                _ if value.has_underflowed() => format!("{lead} {}\n", self.words(&value.text(digits))),
                _ if value.is_rounded(digits) => format!("{lead} ≈ {}\n", value.text(digits)),
                _ if is_math(label) || index > 0 => format!("{lead} = {}\n", self.words(&value.text(digits))),
                _ => format!("{lead}: {}\n", self.words(&value.text(digits))),
            };
        }
        text
    }

    fn table(&self, table: &Table) -> String {
        let entry = |datum: &Datum| match datum {
            Datum::Formula(formula) | Datum::Asymptotic(formula) if self.markdown && formula.parts.is_empty() => {
                format!("${}$", formula.body.latex().replace('|', "\\vert "))
            }
            _ => self.words(&datum.text(self.style.digits)),
        };
        let column =
            |(index, heading): (usize, &String)| {
                let mut entries: Vec<String> = table.rows.iter().map(|row| entry(&row[index])).collect();
                if table.rows.iter().all(|row| {
                    row[index].real().is_some() || matches!(row[index], Datum::Missing | Datum::Infinite { .. })
                }) {
                    let whole = |entry: &String| entry.find(['.', 'e', '/']).unwrap_or(entry.len());
                    let widest = entries.iter().map(whole).max().unwrap_or(0);
                    entries.iter_mut().for_each(|entry| entry.insert_str(0, &" ".repeat(widest - whole(entry))));
                }
                entries.insert(0, self.words(heading) + if table.rounded.contains(&index) { " ≈" } else { "" });
                let width =
                    entries.iter().map(|entry| entry.width()).max().unwrap_or(0).max(if self.markdown { 3 } else { 0 });
                entries.insert(1, "-".repeat(width));
                entries.into_iter().map(|entry| format!("{entry}{}", " ".repeat(width - entry.width()))).collect()
            };
        let columns: Vec<Vec<String>> = table.header.iter().enumerate().map(column).collect();
        let line = |row: usize| {
            let entries: Vec<&str> = columns.iter().map(|column| column[row].as_str()).collect();
            if self.markdown {
                format!("| {} |\n", entries.join(" | "))
            } else {
                format!("{}\n", entries.join("  ").trim_end())
            }
        };
        (0..table.rows.len() + 2).map(line).collect()
    }
}

fn step(Equation { left, right, identity }: &Equation, over: Over) -> String {
    let (left, sum) =
        (products::text(left, over), right.iter().map(|term| products::text(term, over)).collect::<Vec<_>>());
    match identity {
        Some(identity) if sum.is_empty() => format!("  {left}    [identity {identity}]\n"),
        Some(identity) => format!("  {left} = {}    [identity {identity}]\n", sum.join(" + ")),
        None => format!("  {left}\n    = {}\n", sum.join("\n    + ")),
    }
}
