//! The blocks of a page that are displayed mathematics, as aligned lines, and mathematics within a sentence.

use super::labels::label;
use super::lines::Pieces;
use crate::algebra::Expr;
use crate::render::datum::{Datum, is_math};
use crate::render::document::Block;
use crate::render::notation::{Line, Notation, Term};
use crate::render::products::Equation;
use crate::render::style::Style;
use crate::typeset::atoms::{Atom, Math, Sign};
use crate::typeset::expression::{decimal, sign, symbol};

/// A value that is mathematics.
pub(crate) enum Value {
    Expr(Expr),
    Number(Math),
}

impl Value {
    pub(crate) fn of(datum: &Datum, digits: usize) -> Option<Self> {
        Some(match datum {
            Datum::Formula(formula) | Datum::Asymptotic(formula) => Self::Expr(formula.body.clone()),
            Datum::Exact(exact) => Self::Expr(exact.clone().into()),
            Datum::Integer(whole) => Self::Expr(Expr::int(whole.clone())),
            Datum::Given(exact) if datum.text(digits).contains('/') => Self::Expr(exact.clone().into()),
            Datum::Given(_) | Datum::Decimal(_) | Datum::Number(..) | Datum::Bound(_) => {
                Self::Number(decimal(&datum.text(digits)))
            }
            Datum::Infinite { negative } => Self::Number(sign(*negative, true, false).then(Sign::INFINITY)),
            _ => return None,
        })
    }
}

/// One line, in its parts before and after the point at which all are aligned.
pub(crate) struct Aligned {
    pub left: Math,
    pub right: Math,
}

/// Writes what follows a left-hand side.
type Fill<'a> = Box<dyn Fn(&mut Pieces) + 'a>;

fn aligned(rows: Vec<(Math, Fill)>, line: f64) -> Vec<Aligned> {
    let left = rows.iter().map(|(left, _)| left.width).filter(|&width| width <= 0.3 * line).fold(0.0, f64::max);
    let mut all = Vec::new();
    for (mut side, fill) in rows {
        // A long left-hand side takes a line of its own.
        if side.width > left {
            all.push(Aligned { left: Math::default(), right: std::mem::take(&mut side) });
        }
        let mut pieces = Pieces::new(line - left);
        fill(&mut pieces);
        let lines = pieces.lines(line - left - 4.0).into_iter();
        all.extend(lines.map(|right| Aligned { left: std::mem::take(&mut side), right }));
    }
    all
}

fn related<'a>(relation: Option<Sign>, value: Value) -> Fill<'a> {
    Box::new(move |pieces| {
        pieces.attach(relation.map(Math::from).unwrap_or_default());
        match &value {
            Value::Expr(expr) => pieces.expression(expr),
            Value::Number(number) => pieces.attach(number.clone()),
        }
    })
}

fn result<'a>(name: &str, values: &[Datum], digits: usize) -> Option<Vec<(Math, Fill<'a>)>> {
    let is_formula = matches!(values[0], Datum::Formula(_) | Datum::Asymptotic(_) | Datum::Exact(_));
    if !is_math(name) && !is_formula && values[0].text(digits).len() <= 30 {
        return None;
    }
    let values = Vec::from_iter(values.iter().map(|value| match value {
        Datum::Formula(formula) if let Some(named) = formula.with_page_names() => named.into(),
        other => other.clone(),
    }));
    let mut rows = Vec::new();
    for (index, value) in values.iter().enumerate() {
        let relation = if value.is_rounded(digits) { Sign::ABOUT } else { Sign::EQUALS };
        let fill = related((!value.has_underflowed()).then_some(relation), Value::of(value, digits)?);
        rows.push((if index == 0 { label(name) } else { Math::default() }, fill));
    }
    let parts = values.iter().flat_map(|value| if let Datum::Formula(own) = value { &own.parts[..] } else { &[] });
    rows.extend(parts.map(|(name, part)| (symbol(name), related(Some(Sign::EQUALS), Value::Expr(part.clone())))));
    Some(rows)
}

/// The lines of a block, if it is displayed mathematics.
pub(crate) fn lines(block: &Block, style: &Style) -> Option<Vec<Aligned>> {
    let rows: Vec<(Math, Fill)> = match block {
        Block::Result(name, values) => result(name, values, style.digits)?,
        Block::Display(lines) => Vec::from_iter(lines.iter().map(|Line { left, right }| {
            let side = whole(left);
            // Only what follows the point of alignment can be broken.
            let is_long = side.width > 0.3 * style.width;
            let fill = move |pieces: &mut Pieces| {
                if is_long {
                    pieces.notation(left);
                    pieces.operator(Sign::EQUALS);
                } else {
                    pieces.attach(Sign::EQUALS);
                }
                pieces.notation(right);
            };
            (if is_long { Math::default() } else { side }, Box::new(fill) as Fill)
        })),
        Block::Sum(name, over, terms, is_cut) => {
            let fill = move |pieces: &mut Pieces| {
                for (index, term) in terms.iter().enumerate() {
                    pieces.operator(if index == 0 && !name.is_empty() { Sign::EQUALS } else { Sign::PLUS });
                    pieces.boolean(term, *over);
                }
                if *is_cut {
                    pieces.operator(Math::from(Sign::PLUS).then(Sign::DOTS));
                } else if terms.is_empty() {
                    pieces.operator(Math::from(Sign::EQUALS).then(decimal("0")));
                }
            };
            let phantom = || Math::new(Atom::Space("\\phantom{Q}", 8.8), 8.8);
            vec![(if name.is_empty() { phantom() } else { label(name) }, Box::new(fill))]
        }
        Block::Equations(over, equations) => {
            Vec::from_iter(equations.iter().map(|Equation { left, right, identity }| {
                let fill = move |pieces: &mut Pieces| {
                    pieces.boolean(left, *over);
                    for (index, term) in right.iter().enumerate() {
                        pieces.operator(if index == 0 { Sign::EQUALS } else { Sign::PLUS });
                        pieces.boolean(term, *over);
                    }
                    if let Some(number) = identity {
                        pieces.operator(Math::quad().then(Math::words(&format!("(identity {number})"))));
                    }
                };
                (Math::default(), Box::new(fill) as Fill)
            }))
        }
        _ => return None,
    };
    Some(aligned(rows, style.width))
}

/// Mathematics within a sentence, in the pieces between which a line of this width may break.
pub(crate) fn inline(notation: &Notation, line: f64) -> Vec<Math> {
    let mut pieces = Pieces::new(line);
    pieces.notation(notation);
    pieces.between_breaks()
}

/// On one line, however long.
pub(crate) fn whole(notation: &Notation) -> Math {
    inline(notation, f64::INFINITY).into_iter().fold(Math::default(), Math::then)
}

pub(crate) fn set(names: &[String]) -> Math {
    whole(&Term::Set(names.to_vec()).into())
}
