//! Expressions as mathematics on one line.

use super::atoms::{Atom, Math, OPERATOR, Sign};
use super::tex;
use crate::algebra::Expr;
use crate::algebra::symbolic::expr::{Function, Node};
use crate::algebra::symbolic::infix::{Quotient, is_atom};
use crate::algebra::symbolic::name::{GREEK, is_symbol};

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
    let part = |part: &str, first: bool| {
        let (own, width) = (part.to_owned(), tex::width(part));
        match GREEK.iter().find(|(word, letter)| *word == part || part.chars().eq([*letter])) {
            Some(&(word, letter)) => Math::new(Atom::Greek(word, letter), 7.5),
            None if !part.is_ascii() => Math::words(part),
            None if part.bytes().all(|byte| byte.is_ascii_digit()) => Math::new(Atom::Number(own), width.max(4.6)),
            None if part.len() <= 1 || !first && part.chars().filter(char::is_ascii_alphabetic).count() <= 1 => {
                Math::new(Atom::Variable(own), width.max(4.6))
            }
            None => Math::new(if first { Atom::Italic(own) } else { Atom::Upright(own) }, width + 1.0),
        }
    };
    let mut parts = name.split('_');
    let stem = part(parts.next().unwrap_or_default(), true);
    let indices: Vec<Math> = parts.filter(|index| !index.is_empty()).map(|index| part(index, false)).collect();
    let width: f64 = indices.iter().map(|index| 0.9 * index.width + 2.0).sum();
    match indices.into_iter().reduce(|all, index| all.then(Sign::new(",", ",", 2.0)).then(index)) {
        Some(indices) => stem.then(Math::new(Atom::Subscript(indices), width)),
        None => stem,
    }
}

/// A component's name: as a symbol if it is one letter, and else as text.
pub fn name(name: &str) -> Math {
    if name.len() == 1 && is_symbol(name) { symbol(name) } else { Math::words(name) }
}

/// A decimal as it is printed, with its power of ten set as one.
pub fn decimal(text: &str) -> Math {
    let plain = |text: &str| {
        let (sign, digits) = text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
        self::sign(sign, true, false).then(Math::new(Atom::Number(digits.to_owned()), 5.0 * digits.len() as f64))
    };
    match text.split_once('e') {
        None => plain(text),
        Some((mantissa, power)) => plain(mantissa).then(Sign::TIMES).then(plain("10")).raised(plain(power)),
    }
}

/// In a script, fractions are set with a slash and operators without space.
pub fn expression(expr: &Expr, script: bool) -> Math {
    let mut sum = Math::default();
    for (index, term) in expr.terms().iter().enumerate() {
        let quotient = Quotient::of(term);
        sum = sum.then(sign(quotient.negative, index == 0, script)).then(magnitude(&quotient, script));
    }
    sum
}

pub fn sign(negative: bool, first: bool, script: bool) -> Math {
    let width = if script { 7.8 } else { OPERATOR };
    match (negative, first) {
        (false, true) => Math::default(),
        (true, true) => Sign::new("-", "−", 7.8).into(),
        (true, false) => Sign { width, ..Sign::MINUS }.into(),
        (false, false) => Sign { width, ..Sign::PLUS }.into(),
    }
}

pub fn magnitude(Quotient { above, below, .. }: &Quotient, script: bool) -> Math {
    if below.is_empty() {
        return product(above, script);
    }
    if script {
        let divisor = product(below, true);
        let divisor = if below.len() > 1 { divisor.bracketed() } else { divisor };
        return product(above, true).then(Sign::new("/", "/", 5.0)).then(divisor);
    }
    // Functions, and sums with fractions of their own, stand beside the bar.
    let beside =
        |factor: &Expr| matches!(factor.node(), Node::Call(..)) && above.len() > 1 || self::factor(factor, false).tall;
    let (beside, above): (Vec<Expr>, Vec<Expr>) = above.iter().cloned().partition(beside);
    let bare = |factors: &[Expr]| match factors {
        [] => decimal("1"),
        [only] => expression(only, false),
        several => product(several, false),
    };
    let (top, bottom) = (bare(&above), bare(below));
    let width = top.width.max(bottom.width) + 2.6;
    let bar = Math::tall(Atom::Fraction(top, bottom), width);
    beside.iter().fold(bar, |math, next| math.then(Math::thin_space()).then(among(next, &beside, false)))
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
pub fn among(own: &Expr, factors: &[Expr], script: bool) -> Math {
    let is_open = matches!(own.node(), Node::RootSum { .. }) && factors.last() != Some(own);
    if is_open { factor(own, script).bracketed() } else { factor(own, script) }
}

fn product(factors: &[Expr], script: bool) -> Math {
    let parts: Vec<Math> = factors.iter().map(|part| among(part, factors, script)).collect();
    let joints = Vec::from_iter(parts.windows(2).map(|pair| joint(&pair[0], &pair[1])));
    itertools::interleave(parts, joints).fold(Math::default(), Math::then)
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

fn factor(expr: &Expr, script: bool) -> Math {
    match expr.node() {
        Node::Number(value) if is_atom(expr) => decimal(&value.to_string()),
        Node::Symbol(name) => symbol(&name.0),
        _ if let Some(radicand) = expr.radicand() => {
            let inner = expression(radicand, script);
            let (width, tall) = (inner.width + 10.5, inner.tall);
            Math { tall, ..Math::new(Atom::Root(inner), width) }
        }
        Node::Power(base, exponent) => {
            let is_plain = is_atom(base) && !matches!(base.node(), Node::Call(..) | Node::RootSum { .. });
            let base = expression(base, script);
            let is_raised = matches!(base.atoms.last(), Some(Atom::Superscript(_)));
            if is_plain && !is_raised { base } else { base.bracketed() }.raised(expression(exponent, true))
        }
        Node::Call(Function::Exp, argument) if expression(argument, true).width < 110.0 => {
            Math::new(Atom::Variable("e".to_owned()), 4.7).raised(expression(argument, true))
        }
        Node::Call(Function::Abs, argument) => expression(argument, script).between(["|", "|"]),
        Node::Call(function, argument) => function_name(*function).then(expression(argument, script).bracketed()),
        Node::RootSum { term, polynomial } => {
            let (sign, term) = summation(expr, term, polynomial);
            sign.then(if term.terms().len() > 1 { factor(&term, script) } else { expression(&term, script) })
        }
        _ => expression(expr, script).bracketed(),
    }
}

/// The sign of a sum over roots, and the term that follows it.
pub fn summation(whole: &Expr, term: &Expr, polynomial: &Expr) -> (Math, Expr) {
    let (_, [term, polynomial]) = whole.lettered(term, polynomial);
    let below = expression(&polynomial, true);
    let width = 0.85 * below.width + 28.0;
    let sign = Math::from(Sign::SUM).lowered(below.then(Sign::EQUALS).then(decimal("0")));
    (Math { width, tall: true, ..sign.then(Math::new(Atom::Space(" ", 0.0), 0.0)) }, term)
}
