//! Expressions as mathematics on one line.

use super::atoms::{Atom, Math, Sign};
use super::tex;
use crate::algebra::Expr;
use crate::algebra::symbolic::expr::{Function, Node};
use crate::algebra::symbolic::infix::{Quotient, is_atom};
use crate::algebra::symbolic::name::{GREEK, is_symbol};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    Normal,
    /// In an exponent or an index, fractions are set with a slash and operators without space.
    Script,
}

/// `lambda_p` as λ with a subscript; `p_a_b` with two; a longer name in text italics.
pub fn symbol(name: &str) -> Math {
    // A derivation keeps an exact decimal as a symbol, so that it does not turn into a fraction.
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        return decimal(name);
    }
    // A function that a page has named, such as P′(s).
    if let Some((function, variable)) = name.strip_suffix(')').and_then(|name| name.split_once('(')) {
        let stem = function.trim_end_matches('\'');
        let primes = function.len() - stem.len();
        let primes = if primes > 0 { Math::new(Atom::Primes(primes), 3.0 * primes as f64) } else { Math::default() };
        return symbol(stem).then(primes).then(symbol(variable).bracketed());
    }
    let mut parts = name.split('_');
    let stem = word(parts.next().unwrap_or_default(), Size::Normal);
    let (mut indices, mut width) = (Vec::new(), 0.0);
    for part in parts {
        if !part.is_empty() {
            let index = word(part, Size::Script);
            width += 0.9 * index.width + 2.0;
            indices.push(index);
        }
    }
    if indices.is_empty() {
        return stem;
    }
    let indices = Math::joined(indices, &Sign::new(",", ",", 2.0).into());
    stem.then(Math::new(Atom::Subscript(indices), width))
}

/// The stem of a symbol, or in a script one of its indices.
fn word(text: &str, size: Size) -> Math {
    for &(name, letter) in GREEK.iter() {
        if text == name || text.strip_prefix(letter) == Some("") {
            return Math::new(Atom::Greek(name, letter), 7.5);
        }
    }
    if !text.is_ascii() {
        return Math::words(text);
    }
    let (owned, width) = (text.to_owned(), tex::width(text));
    let letters = text.bytes().filter(u8::is_ascii_alphabetic).count();
    match size {
        _ if text.bytes().all(|byte| byte.is_ascii_digit()) => Math::new(Atom::Number(owned), width.max(4.6)),
        Size::Normal if text.len() > 1 => Math::new(Atom::Italic(owned), width + 1.0),
        Size::Script if letters > 1 => Math::new(Atom::Upright(owned), width + 1.0),
        _ => Math::new(Atom::Variable(owned), width.max(4.6)),
    }
}

/// A component's name: as a symbol if it is one letter, and else as text.
pub fn name(name: &str) -> Math {
    if name.len() == 1 && is_symbol(name) { symbol(name) } else { Math::words(name) }
}

/// A decimal as it is printed, with its power of ten set as one.
pub fn decimal(text: &str) -> Math {
    let number = |digits: &str| Math::new(Atom::Number(digits.to_owned()), 5.0 * digits.len() as f64);
    let plain = |text: &str| match text.strip_prefix('-') {
        Some(digits) => Math::from(Sign::NEGATIVE).then(number(digits)),
        None => number(text),
    };
    match text.split_once('e') {
        None => plain(text),
        Some((mantissa, power)) => plain(mantissa).then(Sign::TIMES).then(plain("10")).raised(plain(power)),
    }
}

/// An expression at full size.
pub fn expression(expr: &Expr) -> Math {
    sum(expr, Size::Normal)
}

/// An expression as it stands in an exponent or an index.
pub fn in_script(expr: &Expr) -> Math {
    sum(expr, Size::Script)
}

fn sum(expr: &Expr, size: Size) -> Math {
    let mut sum = Math::default();
    for (index, term) in expr.terms().iter().enumerate() {
        let quotient = Quotient::of(term);
        sum.push(sign(&quotient, index, size));
        sum.push(magnitude(&quotient, size));
    }
    sum
}

/// What stands before the term with this index in its sum.
pub fn sign(term: &Quotient, index: usize, size: Size) -> Math {
    if index == 0 {
        return if term.negative { Sign::NEGATIVE.into() } else { Math::default() };
    }
    let sign = if term.negative { Sign::MINUS } else { Sign::PLUS };
    match size {
        Size::Normal => sign.into(),
        Size::Script => Sign { width: Sign::NEGATIVE.width, ..sign }.into(),
    }
}

/// A term without its sign.
pub fn magnitude(Quotient { above, below, .. }: &Quotient, size: Size) -> Math {
    if below.is_empty() {
        return product(above, size);
    }
    if size == Size::Script {
        let divisor = product(below, size);
        let divisor = if below.len() > 1 { divisor.bracketed() } else { divisor };
        return product(above, size).then(Sign::new("/", "/", 5.0)).then(divisor);
    }
    // Functions, and sums with fractions of their own, stand beside the bar.
    let (mut on_top, mut beside) = (Vec::new(), Vec::new());
    for part in above {
        if matches!(part.node(), Node::Call(..)) && above.len() > 1 || factor(part, size).tall {
            beside.push(part.clone());
        } else {
            on_top.push(part.clone());
        }
    }
    let bare = |factors: &[Expr]| match factors {
        [] => decimal("1"),
        [only] => sum(only, size),
        several => product(several, size),
    };
    let (top, bottom) = (bare(&on_top), bare(below));
    let width = top.width.max(bottom.width) + 2.6;
    let mut math = Math::tall(Atom::Fraction(top, bottom), width);
    for part in &beside {
        math.push(Math::thin_space());
        math.push(among(part, &beside, size));
    }
    math
}

/// What stands between two factors: a dot between digits and between two long names, a thin space beside one.
pub fn joint(before: &Math, after: &Math) -> Math {
    let is_named = |math: &Math| matches!(math.atoms.first(), Some(Atom::Italic(_) | Atom::Text(_)));
    match after.atoms.first() {
        Some(Atom::Number(_)) => Sign::DOT.into(),
        _ if is_named(before) && is_named(after) => Sign::DOT.into(),
        _ if is_named(before) || is_named(after) => Math::thin_space(),
        _ => Math::default(),
    }
}

/// One of these factors. A sum over roots would seem to take in those that follow it.
pub fn among(own: &Expr, factors: &[Expr], size: Size) -> Math {
    let is_open = matches!(own.node(), Node::RootSum { .. }) && factors.last() != Some(own);
    if is_open { factor(own, size).bracketed() } else { factor(own, size) }
}

fn product(factors: &[Expr], size: Size) -> Math {
    let mut product = Math::default();
    let mut pending: Option<Math> = None;
    for factor in factors {
        let next = among(factor, factors, size);
        if let Some(before) = pending {
            let joint = joint(&before, &next);
            product = product.then(before).then(joint);
        }
        pending = Some(next);
    }
    product.then(pending.unwrap_or_default())
}

pub fn function_name(function: Function) -> Math {
    let operator = |tex, glyph, width| Math::new(Atom::Function(Sign::new(tex, glyph, width)), width);
    match function {
        Function::Exp => operator("\\exp", "exp", 17.0),
        Function::Gamma => Math::new(Atom::Greek("Gamma", 'Γ'), 6.5),
        Function::Log => operator("\\ln", "ln", 10.0),
        Function::Cos => operator("\\cos", "cos", 16.0),
        Function::Sin => operator("\\sin", "sin", 15.0),
        Function::Order | Function::Term(_) => Math::new(Atom::Variable(function.name().to_owned()), 8.0),
        Function::Abs => operator("\\operatorname{abs}", "abs", 17.0),
    }
}

fn factor(expr: &Expr, size: Size) -> Math {
    match expr.node() {
        Node::Number(value) if is_atom(expr) => decimal(&value.to_string()),
        Node::Symbol(name) => symbol(&name.0),
        _ if let Some(radicand) = expr.radicand() => {
            let inner = sum(radicand, size);
            let (width, tall) = (inner.width + 10.5, inner.tall);
            Math { tall, ..Math::new(Atom::Root(inner), width) }
        }
        Node::Power(base, exponent) => {
            let is_plain = is_atom(base) && !matches!(base.node(), Node::Call(..) | Node::RootSum { .. });
            let base = sum(base, size);
            let is_raised = matches!(base.atoms.last(), Some(Atom::Superscript(_)));
            let base = if is_plain && !is_raised { base } else { base.bracketed() };
            base.raised(in_script(exponent))
        }
        Node::Call(Function::Exp, argument) if in_script(argument).width < 110.0 => {
            Math::new(Atom::Variable("e".to_owned()), 4.7).raised(in_script(argument))
        }
        Node::Call(Function::Abs, argument) => sum(argument, size).between(["|", "|"]),
        Node::Call(function, argument) => function_name(*function).then(sum(argument, size).bracketed()),
        Node::RootSum { term, polynomial } => {
            let (sign, term) = summation(expr, term, polynomial);
            sign.then(if term.terms().len() > 1 { factor(&term, size) } else { sum(&term, size) })
        }
        _ => sum(expr, size).bracketed(),
    }
}

/// The sign of a sum over roots, and the term that follows it.
pub fn summation(whole: &Expr, term: &Expr, polynomial: &Expr) -> (Math, Expr) {
    let (_, [term, polynomial]) = whole.lettered(term, polynomial);
    let below = in_script(&polynomial);
    let width = 0.85 * below.width + 28.0;
    let sign = Math::from(Sign::SUM).lowered(below.then(Sign::EQUALS).then(decimal("0")));
    (Math { width, tall: true, ..sign.then(Math::new(Atom::Space(" ", 0.0), 0.0)) }, term)
}
