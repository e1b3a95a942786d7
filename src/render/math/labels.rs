//! The labels of results, columns and axes as mathematics.

use crate::render::datum::is_math;
use crate::typeset::atoms::{Atom, Math, Sign};
use crate::typeset::expression::symbol;
use crate::typeset::tex;

/// A label such as `R`, `p_a` or `E[X(t)]`. Any other stays text.
pub(crate) fn label(text: &str) -> Math {
    let (stem, rest) = text.split_at(text.find(['(', '[']).unwrap_or(text.len()));
    let character = |c: char| match c {
        '0'..='9' => Atom::Number(c.to_string()),
        '∞' => Atom::Sign(Sign::INFINITY),
        ' ' => Atom::Space(" ", 0.0),
        _ if let Some(at) = "()[]>".find(c) => Atom::Sign(Sign::new(&"()[]>"[at..=at], &"()[]>"[at..=at], 4.0)),
        _ => Atom::Variable(c.to_string()),
    };
    let rest = Math { atoms: rest.chars().map(character).collect(), ..Math::default() };
    match stem {
        _ if !is_math(text) => Math::words(text),
        "MTTF" | "NMTTF" | "MTIF" | "BW" => Math::new(Atom::Upright(stem.to_owned()), tex::width(text)).then(rest),
        _ if stem == text => symbol(text),
        _ => Math { width: tex::width(text) + 8.0, ..symbol(stem).then(rest) },
    }
}

/// A heading, if it is a label of mathematics or a product of such.
pub(crate) fn heading(text: &str) -> Option<Math> {
    let factors = text.split(" × ").map(|factor| is_math(factor).then(|| label(factor))).collect::<Option<Vec<_>>>()?;
    factors.into_iter().reduce(|all, factor| all.then(Sign::DOT).then(factor))
}
