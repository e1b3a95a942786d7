//! The labels of results, columns and axes as mathematics.

use crate::render::datum::{ABBREVIATIONS, is_math};
use crate::typeset::atoms::{Atom, Math, Sign};
use crate::typeset::expression::symbol;
use crate::typeset::tex;

/// A label such as `R`, `p_a` or `E[X(t)]`. Any other stays text.
pub(crate) fn label(text: &str) -> Math {
    if !is_math(text) {
        return Math::words(text);
    }
    let (stem, argument) = text.split_at(text.find(['(', '[']).unwrap_or(text.len()));
    let sign = |glyph: &'static str| Atom::Sign(Sign::new(glyph, glyph, 4.0));
    let mut rest = Math::default();
    for c in argument.chars() {
        rest.atoms.push(match c {
            '0'..='9' => Atom::Number(c.to_string()),
            '∞' => Atom::Sign(Sign::INFINITY),
            ' ' => Atom::Space(" ", 0.0),
            '(' => sign("("),
            ')' => sign(")"),
            '[' => sign("["),
            ']' => sign("]"),
            '>' => sign(">"),
            _ => Atom::Variable(c.to_string()),
        });
    }
    if ABBREVIATIONS.contains(&stem) {
        Math::new(Atom::Upright(stem.to_owned()), tex::width(text)).then(rest)
    } else if argument.is_empty() {
        symbol(text)
    } else {
        Math { width: tex::width(text) + 8.0, ..symbol(stem).then(rest) }
    }
}

/// A heading, if it is a label of mathematics or a product of such.
pub(crate) fn heading(text: &str) -> Option<Math> {
    let mut factors = Vec::new();
    for factor in text.split(" × ") {
        if !is_math(factor) {
            return None;
        }
        factors.push(label(factor));
    }
    Some(Math::joined(factors, &Sign::DOT.into()))
}
