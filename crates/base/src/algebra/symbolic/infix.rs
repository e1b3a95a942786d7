//! Expressions as infix text, in plain spelling or a programming language's.

use std::fmt;

use itertools::Itertools;
use num_traits::Signed;

use super::expr::{Expr, Function, Node, ROOT};
use crate::algebra::Integer;

/// What differs between infix languages.
pub trait Spelling {
    fn symbol(&self, name: &str) -> String {
        if name == ROOT { "s" } else { name }.to_owned()
    }

    fn integer(&self, value: &Integer) -> String {
        value.to_string()
    }

    /// The integer on top of a fraction of two integers, which some languages would round.
    fn dividend(&self, value: &Integer) -> String {
        self.integer(value)
    }

    fn call(&self, function: Function, argument: &str) -> String {
        format!("{}({argument})", function.name())
    }

    fn square_root(&self, radicand: &str) -> String {
        format!("sqrt({radicand})")
    }

    /// `whole` is the sum of `term` over the roots of `polynomial`.
    fn root_sum(&self, whole: &Expr, term: &Expr, polynomial: &Expr) -> String {
        match whole.lettered(term, polynomial) {
            (Some(letter), [term, polynomial]) => format!("rootsum({term}, {letter}, {polynomial})"),
            (None, [term, name]) => format!("sum({term} over the roots of {name})"),
        }
    }

    /// Both operands are bracketed already where they need it.
    fn power(&self, base: &str, exponent: &str) -> String {
        format!("{base}^{exponent}")
    }

    /// The signs for times and divide.
    fn operators(&self) -> [&'static str; 2] {
        ["*", "/"]
    }

    /// A spelling for a whole subexpression, where the language has a better one.
    fn special(&self, _expr: &Expr) -> Option<String> {
        None
    }
}

struct Plain;

impl Spelling for Plain {}

/// A term as a sign, the factors above the fraction bar, and those below it.
pub struct Quotient {
    pub negative: bool,
    pub above: Vec<Expr>,
    pub below: Vec<Expr>,
}

impl Quotient {
    pub fn of(term: &Expr) -> Self {
        let (coefficient, factors) = term.split_coefficient();
        let unless_one = |n: Integer| if n.is_one() { Vec::new() } else { vec![Expr::int(n)] };
        let (mut above, mut below) =
            (unless_one(coefficient.numerator().abs()), unless_one(coefficient.denominator().clone().into()));
        for factor in factors {
            match factor.node() {
                Node::Power(base, exponent) if exponent.is_negative() => below.push(match -exponent {
                    one if one.is_one() => base.clone(),
                    exponent => Expr::raw(Node::Power(base.clone(), exponent)),
                }),
                _ => above.push(factor.clone()),
            }
        }
        if above.is_empty() {
            above.push(Expr::int(1));
        }
        Self { negative: coefficient.is_negative(), above, below }
    }
}

/// Whether it can be a base or an exponent without brackets.
pub fn is_atom(expr: &Expr) -> bool {
    match expr.node() {
        Node::Number(value) => value.is_int() && !value.is_negative(),
        Node::Symbol(_) | Node::Call(..) | Node::RootSum { .. } => true,
        _ => false,
    }
}

pub fn spell(expr: &Expr, spelling: &dyn Spelling) -> String {
    if let Some(text) = spelling.special(expr) {
        return text;
    }
    let [times, divide] = spelling.operators();
    let join = |factors: &[Expr]| factors.iter().map(|f| factor(f, spelling)).join(times);
    let mut text = String::new();
    for term in expr.terms() {
        let Quotient { negative, above, below } = Quotient::of(term);
        text.push_str(match (text.is_empty(), negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        });
        match term.as_rational() {
            Some(value) if !value.is_int() => text.push_str(&spelling.dividend(&value.numerator().abs())),
            _ => text.push_str(&join(&above)),
        }
        match below.len() {
            0 => {}
            1 => text += &format!("{divide}{}", join(&below)),
            _ => text += &format!("{divide}({})", join(&below)),
        }
    }
    text
}

fn factor(expr: &Expr, spelling: &dyn Spelling) -> String {
    let operand =
        |part: &Expr| if is_atom(part) { factor(part, spelling) } else { format!("({})", spell(part, spelling)) };
    match expr.node() {
        Node::Number(value) if is_atom(expr) => spelling.integer(value.numerator()),
        Node::Symbol(name) => spelling.symbol(&name.0),
        Node::Call(function, argument) => spelling.call(*function, &spell(argument, spelling)),
        Node::RootSum { term, polynomial } => spelling.root_sum(expr, term, polynomial),
        _ if let Some(radicand) = expr.radicand() => spelling.square_root(&spell(radicand, spelling)),
        Node::Power(base, exponent) => spelling.power(&operand(base), &operand(exponent)),
        _ => operand(expr),
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spell(self, &Plain))
    }
}
