//! The words of a derivation, and how much it writes out before it summarizes the rest.
//!
//! The limits keep each list, table or formula to a third of a page.

use crate::algebra::symbolic::expr::Node;
use crate::algebra::{Chance, Expr, Formula, Values, number};
use crate::error::{Error, Result};
use crate::measure::resolve::{Horizon, Resolution, resolve};
use crate::measure::system::System;
use crate::model::Model;
use crate::render::datum::Datum;
use crate::render::document::{Block, Document, Figure, Span, Table};
use crate::render::notation::{Line, Notation, Term};
use crate::render::picture::Drawing;
use crate::report::symbols::Access;
use crate::typeset::atoms::Sign;

/// Items of a list in a sentence, rows of a table, and terms of a sum.
pub(super) const ITEMS: usize = 12;
pub(super) const ROWS: usize = 16;
pub(super) const TERMS: usize = 40;
/// Inputs that are stated one by one: values, rates, gates, or the components of a class.
pub(super) const INPUTS: usize = 48;
/// Characters of a formula.
const LETTERS: usize = 1400;

/// The spans of a paragraph, from words and mathematics.
macro_rules! prose {
    ($($part:expr),* $(,)?) => { vec![$(crate::render::document::Span::from($part)),*] };
}
pub(super) use prose;

impl From<&str> for Span {
    fn from(words: &str) -> Self {
        Self::Text(words.to_owned())
    }
}

impl From<String> for Span {
    fn from(words: String) -> Self {
        Self::Text(words)
    }
}

impl From<Notation> for Span {
    fn from(notation: Notation) -> Self {
        Self::Math(notation)
    }
}

impl From<Expr> for Span {
    fn from(expr: Expr) -> Self {
        Self::Math(expr.into())
    }
}

impl Document {
    pub(super) fn topic(&mut self, topic: &'static str) -> &mut Self {
        self.add(Block::Topic(topic))
    }

    /// Adds sentences to the paragraph that the page ends in, or as a new one.
    pub(super) fn say(&mut self, mut sentences: Vec<Span>) -> &mut Self {
        match self.blocks.last_mut() {
            Some(Block::Paragraph(spans)) => {
                spans.push(" ".into());
                spans.append(&mut sentences);
            }
            _ => self.blocks.push(Block::Paragraph(sentences)),
        }
        self
    }

    pub(super) fn display(&mut self, lines: impl IntoIterator<Item = Line>) -> &mut Self {
        self.add(Block::Display(lines.into_iter().collect()))
    }

    /// The caption is followed by what explains the picture's marks.
    pub(super) fn figure(&mut self, drawing: Drawing, caption: &str, in_words: Self) -> &mut Self {
        let caption = format!("{caption} {}", drawing.key()).trim().to_owned();
        self.add(Block::Figure(Box::new(Figure { drawing, caption, in_words: in_words.blocks })))
    }

    /// Says how many rows the table before it leaves out, if any.
    pub(super) fn more(&mut self, count: usize, noun: &str) -> &mut Self {
        self.more_than(ROWS, count, noun)
    }

    /// The same for a table of up to so many rows.
    pub(super) fn more_than(&mut self, rows: usize, count: usize, noun: &str) -> &mut Self {
        if count > rows {
            self.paragraph(&format!("The table leaves out {}.", counted(count - rows, &format!("more {noun}"))));
        }
        self
    }
}

pub(super) fn plural(noun: &str) -> String {
    format!("{noun}{}", if noun.ends_with("ch") || noun.ends_with("ss") { "es" } else { "s" })
}

pub(super) fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    if count == "1" { format!("1 {noun}") } else { format!("{count} {}", plural(noun)) }
}

/// `a`, `a and b`, or `a, b and c`. Of more than `most`, the first are named and the others counted.
pub(super) fn listed(mut items: Vec<Vec<Span>>, most: usize) -> Vec<Span> {
    if items.len() > most {
        let rest = items.split_off(most - 2).len();
        items.push(prose![format!("{rest} more")]);
    }
    let count = items.len();
    let mut spans = Vec::new();
    for (index, mut item) in items.into_iter().enumerate() {
        if index > 0 {
            spans.push(if index + 1 == count { " and " } else { ", " }.into());
        }
        spans.append(&mut item);
    }
    spans
}

/// A component's name in a sentence. One letter is set as it is in formulas.
pub(super) fn named(name: &str) -> Span {
    if name.len() == 1 && name.starts_with(|c: char| c.is_ascii_alphabetic()) {
        Expr::symbol(name).into()
    } else {
        name.into()
    }
}

pub(super) fn sets(sets: impl IntoIterator<Item = Vec<String>>) -> Vec<Span> {
    listed(sets.into_iter().map(|set| prose![Notation::from(Term::Set(set))]).collect(), usize::MAX)
}

/// A derivation is about the model as it is written.
pub(super) fn as_written<'s, 'm>(system: &'s System<'m>) -> Result<Resolution<'s, 'm>> {
    resolve(system, Horizon::AsWritten, &Values::new())
}

/// The letters for the system's chances of being up and down: A and U if it can come back up, and else R and Q.
pub(super) fn plain_letters(system: &System) -> Result<Chance<&'static str>> {
    Ok(if as_written(system)?.comes_back_up() { Chance { up: "A", down: "U" } } else { Chance { up: "R", down: "Q" } })
}

/// The same with the index of terminal, broadcast or network reliability, if the question is one of those.
pub(super) fn letters(system: &System) -> Result<Chance<&'static str>> {
    let access = Access::of(system);
    Ok(plain_letters(system)?.map(|&letter| access.label(letter)))
}

/// The word for the chance of being up, and its plural.
pub(super) fn measure(system: &System) -> Result<(&'static str, &'static str)> {
    let comes_back = as_written(system)?.comes_back_up();
    Ok(if comes_back { ("availability", "availabilities") } else { ("reliability", "reliabilities") })
}

pub(super) fn label(label: &str) -> Notation {
    Term::Label(label.to_owned()).into()
}

/// The same expression with its coefficients as decimals, where they have a short one. It is for a page only.
pub(super) fn in_decimals(expr: &Expr) -> Expr {
    match expr.node() {
        Node::Number(value) if !value.is_int() => {
            let text = number::exact_text(&num_traits::Signed::abs(value));
            let decimal = if expr.is_negative() { -Expr::symbol(&text) } else { Expr::symbol(&text) };
            if text.contains('/') || text.len() > 20 { expr.clone() } else { decimal }
        }
        Node::Sum(terms) => Expr::sum_of_distinct(terms.iter().map(in_decimals).collect()),
        Node::Product(_) => expr.map_operands(in_decimals),
        Node::Power(base, exponent) if exponent.as_integer().is_some() => in_decimals(base).pow(exponent),
        Node::Call(function, argument) => in_decimals(argument).call(*function),
        _ => expr.clone(),
    }
}

/// Each symbol with its value.
pub(super) fn settings(values: &Values) -> Vec<Span> {
    let setting =
        |(name, value): (&String, &Expr)| prose![Notation::from(Expr::symbol(name)).equals(in_decimals(value))];
    listed(values.iter().map(setting).collect(), INPUTS)
}

/// The terms of all its factors.
pub(super) fn length(formula: &Formula) -> usize {
    let terms = |expr: &Expr| expr.factors().iter().map(|factor| factor.terms().len()).sum::<usize>();
    terms(&formula.body) + formula.parts.iter().map(|(_, part)| terms(part)).sum::<usize>()
}

/// Whether it is short enough to be written out.
pub(super) fn fits(formula: &Formula) -> bool {
    length(formula) <= 2 * TERMS && formula.parts.len() <= ROWS && formula.to_string().len() <= LETTERS
}

/// The first terms of a long sum and its last, if those are short.
pub(super) fn ends_of(sum: &Formula) -> Option<Notation> {
    let [first, second, third, _, .., last] = sum.body.terms() else { return None };
    let start = Expr::sum_of_distinct(vec![first.clone(), second.clone(), third.clone()]);
    let (sign, end) = if last.is_negative() { (Sign::MINUS, -last) } else { (Sign::PLUS, last.clone()) };
    let is_short = sum.parts.is_empty() && fits(&(&start + &end).into());
    is_short.then(|| Notation::from(start).then(Sign::PLUS).then(Sign::DOTS).then(sign).then(end))
}

/// An error's message, with no path in it.
pub(super) fn reason(error: &Error, model: &Model) -> String {
    error.message().replace(&model.name, &model.title)
}

pub(super) fn without_empty_columns(mut table: Table) -> Table {
    for column in (0..table.header.len()).rev() {
        if table.rows.iter().all(|row| row[column] == Datum::Missing) {
            table.header.remove(column);
            for row in &mut table.rows {
                row.remove(column);
            }
        }
    }
    table
}
