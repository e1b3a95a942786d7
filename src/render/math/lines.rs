//! Breaks long mathematics to a column, at the outermost operator near the end of each line.

use crate::algebra::Expr;
use crate::algebra::symbolic::expr::Node;
use crate::algebra::symbolic::infix::Quotient;
use crate::measure::structure::sets::DisjointProduct;
use crate::render::notation::{Notation, Term, binomial_powers};
use crate::render::products::{self, Factor};
use crate::solve::sets::Over;
use crate::typeset::atoms::{Atom, Math, OPERATOR, Sign};
use crate::typeset::expression as math;

/// What a break before a piece adds.
#[derive(Clone, Copy, PartialEq)]
enum Break {
    Never,
    Operator,
    /// A times sign starts the next line.
    Factor,
    /// A backslash ends the line, to say that a number or a name runs on.
    RunOn,
}

/// Mathematics in pieces, each narrower than `room`.
pub(super) struct Pieces {
    pieces: Vec<(Math, Break, usize)>,
    room: f64,
    depth: usize,
}

/// The indent of a continued line, and the marks at its ends.
const MARGIN: f64 = 10.0 + OPERATOR + 8.0;

impl Pieces {
    /// For lines of this width.
    pub(super) fn new(line: f64) -> Self {
        Self { pieces: Vec::new(), room: (line - MARGIN - 30.0).max(40.0), depth: 0 }
    }

    fn push(&mut self, math: Math, before: Break) {
        self.pieces.push((math, before, self.depth));
    }

    pub(super) fn operator(&mut self, math: impl Into<Math>) {
        self.push(math.into(), Break::Operator);
    }

    pub(super) fn attach(&mut self, math: impl Into<Math>) {
        self.push(math.into(), Break::Never);
    }

    pub(super) fn expression(&mut self, expr: &Expr) {
        for (index, term) in expr.terms().iter().enumerate() {
            let quotient = Quotient::of(term);
            self.push(
                math::sign(quotient.negative, index == 0, false),
                if index == 0 { Break::Never } else { Break::Operator },
            );
            let whole = math::magnitude(&quotient, false);
            if whole.width <= self.room {
                self.attach(whole);
                continue;
            }
            self.depth += 1;
            self.product(&quotient.above);
            if !quotient.below.is_empty() {
                self.operator(Sign::new("\\Big/", "/", 10.0));
                if quotient.below.len() > 1 {
                    self.bracketed(|pieces| pieces.product(&quotient.below))
                } else {
                    self.product(&quotient.below)
                }
            }
            self.depth -= 1;
        }
    }

    fn bracketed(&mut self, inner: impl FnOnce(&mut Self)) {
        self.attach(Sign::new("\\bigl(", "(", 4.6));
        (self.depth, self.room) = (self.depth + 1, self.room - 4.0);
        inner(self);
        (self.depth, self.room) = (self.depth - 1, self.room + 4.0);
        self.attach(Sign::new("\\bigr)", ")", 4.6));
    }

    fn product(&mut self, factors: &[Expr]) {
        let mut last = None;
        for factor in factors {
            let whole = math::among(factor, factors, false);
            if let Some(last) = last.replace(whole.clone()) {
                self.push(math::joint(&last, &whole), Break::Factor);
            }
            match factor.node() {
                _ if whole.width <= self.room => self.attach(whole),
                Node::Number(_) if crate::algebra::symbolic::infix::is_atom(factor) => {
                    self.run_on(&factor.to_string(), math::decimal)
                }
                Node::Symbol(name) => self.run_on(&name.0, Math::words),
                Node::Call(function, argument) => {
                    self.attach(math::function_name(*function));
                    self.bracketed(|pieces| pieces.expression(argument));
                }
                Node::RootSum { term, polynomial } => {
                    let (sign, term) = math::summation(factor, term, polynomial);
                    self.bracketed(|pieces| {
                        pieces.attach(sign);
                        pieces.bracketed(|pieces| pieces.expression(&term));
                    });
                }
                Node::Power(base, exponent) => {
                    self.bracketed(|pieces| pieces.expression(base));
                    self.attach(Math::default().raised(math::expression(exponent, true)));
                }
                _ => self.bracketed(|pieces| pieces.expression(factor)),
            }
        }
    }

    fn run_on(&mut self, text: &str, set: impl Fn(&str) -> Math) {
        self.depth += 2;
        for (index, part) in text.chars().collect::<Vec<_>>().chunks(if text.is_ascii() { 4 } else { 1 }).enumerate() {
            self.push(set(&String::from_iter(part)), if index == 0 { Break::Never } else { Break::RunOn });
        }
        self.depth -= 2;
    }

    fn name(&mut self, name: &str) {
        if math::name(name).width <= self.room { self.attach(math::name(name)) } else { self.run_on(name, Math::words) }
    }

    /// A Boolean product, with a bar over each complement that fits on a line.
    pub(super) fn boolean(&mut self, product: &DisjointProduct, over: Over) {
        let factors = products::factors(product, over);
        let dot = Math::from(Sign::DOT);
        let (outer, inner) = if products::has_letters(product) {
            (Math::new(Atom::Space("\\;", 2.8), 2.8), Math::default())
        } else {
            (dot.clone(), dot)
        };
        if factors.is_empty() {
            self.attach(math::decimal("1"));
        }
        self.depth += 1;
        for (index, factor) in factors.iter().enumerate() {
            if index > 0 {
                self.push(outer.clone(), Break::Factor);
            }
            let (names, joint, before) = match factor {
                Factor::Up(name) => {
                    self.name(name);
                    continue;
                }
                Factor::Any(names) => (names, math::sign(false, false, false), Break::Operator),
                Factor::NotAll(names) => {
                    let all = names[1..]
                        .iter()
                        .fold(math::name(&names[0]), |all, name| all.then(inner.clone()).then(math::name(name)));
                    if all.width <= self.room {
                        let width = all.width;
                        self.attach(Math::new(Atom::Overline(all), width));
                        continue;
                    }
                    self.attach(Sign::new("\\lnot", "¬", 6.7));
                    (names, inner.clone(), Break::Factor)
                }
            };
            self.bracketed(|pieces| {
                for (index, name) in names.iter().enumerate() {
                    if index > 0 {
                        pieces.push(joint.clone(), before);
                    }
                    pieces.name(name);
                }
            });
        }
        self.depth -= 1;
    }

    fn set(&mut self, names: &[String]) {
        self.attach(Sign::new("\\{", "{", 5.0));
        self.depth += 1;
        for (index, name) in names.iter().enumerate() {
            if index > 0 {
                self.attach(Sign::COMMA);
                self.operator(Math::default());
            }
            self.name(name);
        }
        self.depth -= 1;
        self.attach(Sign::new("\\}", "}", 5.0));
    }

    pub(super) fn notation(&mut self, notation: &Notation) {
        let number = |number: usize| math::decimal(&number.to_string());
        for term in &notation.0 {
            match term {
                Term::Expr(expr) => self.expression(expr),
                Term::Label(label) => self.attach(super::labels::label(label)),
                Term::Sign(Sign::DOTS) => self.attach(Sign::DOTS),

                Term::Sign(sign) => self.operator(*sign),
                Term::Set(names) => self.set(names),
                Term::Product(product, over) => self.boolean(product, *over),
                Term::Integral(of) => {
                    self.attach(Math::from(Sign::INTEGRAL).lowered(number(0)).raised(Sign::INFINITY.into()));
                    self.expression(of);
                    self.attach(Math::thin_space().then(math::symbol("d")).then(math::symbol("t")));
                }
                Term::BinomialTail { need, count, index, chance } => {
                    let own = math::expression(index, false);
                    let sum = Math::from(Sign::SUM).lowered(own.clone().then(Sign::EQUALS).then(number(*need)));
                    let coefficient = Math::tall(Atom::Binomial(number(*count), own), number(*count).width + 16.0);
                    self.attach(sum.raised(number(*count)).then(coefficient));
                    self.product(&binomial_powers(*count, index, chance));
                }
                Term::Matrix(rows) => self.attach(matrix(rows)),
            }
        }
    }

    /// The pieces between the places where a line may break.
    pub(super) fn between_breaks(self) -> Vec<Math> {
        let mut all: Vec<Math> = Vec::new();
        for (math, before, _) in self.pieces {
            let last = all.pop_if(|_| before == Break::Never).unwrap_or_default();
            all.push(last.then(math));
        }
        all
    }

    /// The lines, each to follow an alignment mark.
    pub(super) fn lines(self, width: f64) -> Vec<Math> {
        let (mut lines, mut rest) = (Vec::<Math>::new(), &self.pieces[..]);
        while !rest.is_empty() {
            let (mut used, mut end, mut best) =
                (if lines.is_empty() { 8.0 } else { MARGIN }, 0, None::<(usize, usize)>);
            while let Some((math, before, depth)) = rest.get(end) {
                // A break that leaves over half the line empty is taken only for want of another.
                let cost = if used < 0.55 * width { 100 } else { *depth };
                if end > 0 && *before != Break::Never && best.is_none_or(|(_, least)| cost <= least) {
                    best = Some((end, cost));
                }
                used += math.width;
                if used > width
                    && let Some((at, _)) = best
                {
                    end = at;
                    break;
                }
                end += 1;
            }
            let (line, later) = rest.split_at(end);
            let (start, line) = match line[0].1 {
                _ if lines.is_empty() => (Math::default(), line),
                Break::Factor => (Math::quad().then(Sign::TIMES), &line[1..]),
                _ => (Math::quad(), line),
            };
            let line = line.iter().fold(start, |all, (math, ..)| all.then(math.clone()));
            let runs_on = later.first().is_some_and(|next| next.1 == Break::RunOn);
            lines.push(if runs_on { line.then(Sign::new("\\backslash", "\\", 5.0)) } else { line });
            rest = later;
        }
        lines
    }
}

fn matrix(rows: &[Vec<Expr>]) -> Math {
    /// The space that LaTeX puts between two columns, and the width of both brackets.
    const GAP: f64 = 10.0;
    const BRACKETS: f64 = 18.0;
    let row = |row: &Vec<Expr>| Vec::from_iter(row.iter().map(|entry| math::expression(entry, false)));
    let rows = Vec::from_iter(rows.iter().map(row));
    let column = |at: usize| rows.iter().map(|row| row[at].width).fold(0.0, f64::max) + GAP;
    let width = (0..rows.first().map_or(0, Vec::len)).map(column).sum::<f64>() + BRACKETS - GAP;
    Math::tall(Atom::Matrix(rows), width)
}
