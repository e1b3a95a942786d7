//! Reads plain infix into an expression, by recursive descent.

use std::str::FromStr;

use super::expr::{Expr, Function, ROOT};
use super::name::GREEK;
use crate::algebra::number;
use crate::error::{Error, Result, shorten};
use crate::limits;

impl FromStr for Expr {
    type Err = Error;

    /// Reads numbers (exactly), symbols, `+ - * / ^ **`, brackets, and the functions `exp`,
    /// `gamma`, `log`, `sqrt`, `abs`, `min`, `max`, `cos`, `sin`, `cosh` and `sinh`. A `*` may be left out, as in `2p^2`.
    fn from_str(text: &str) -> Result<Self> {
        parse(text, Grammar::Model)
    }
}

/// What a text may hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grammar {
    Model,
    /// It may also hold `rootsum(TERM, s, POLYNOMIAL)` and `O(…)`.
    Result,
}

pub(super) fn parse(text: &str, grammar: Grammar) -> Result<Expr> {
    let mut parser = Parser { text, rest: text, depth: 0, grammar };
    let expr = parser.sum()?;
    match parser.peek() {
        None => Ok(expr),
        Some(_) => Err(parser.expected("an operator")),
    }
}

pub(super) const FUNCTIONS: [&str; 13] =
    ["exp", "gamma", "Gamma", "log", "ln", "sqrt", "abs", "min", "max", "cos", "sin", "cosh", "sinh"];

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    grammar: Grammar,
}

impl<'a> Parser<'a> {
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        self.peek();
        let Some(rest) = spellings.iter().find_map(|token| self.rest.strip_prefix(token)) else { return false };
        self.rest = rest;
        true
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn expected(&self, what: &str) -> Error {
        let place = match self.rest {
            "" => "at its end".to_owned(),
            rest => format!("at character {}", self.text[..self.text.len() - rest.len()].chars().count() + 1),
        };
        Error::input(format!("cannot read `{}`: expected {what} {place}", shorten(self.text)))
    }

    fn sum(&mut self) -> Result<Expr> {
        let mut terms = vec![self.product()?];
        loop {
            if self.eat(&["+"]) {
                terms.push(self.product()?);
            } else if self.eat(&["-", "−"]) {
                terms.extend(self.product()?.terms().iter().map(|term| -term));
            } else {
                return Ok(Expr::sum(terms));
            }
        }
    }

    fn product(&mut self) -> Result<Expr> {
        let mut factors = vec![self.signed()?];
        let mut divided = false;
        loop {
            let implied = self.peek().is_some_and(|c| c.is_alphabetic() || "([".contains(c));
            if implied && divided {
                // `1/2x` is read both ways in print.
                return Err(self.expected("`*`, or brackets around the divisor,"));
            }
            divided = self.eat(&["/"]);
            if divided {
                let divisor = self.signed()?;
                if divisor.is_zero() {
                    return Err(Error::input(format!("`{}` divides by zero", shorten(self.text))));
                }
                factors.push(divisor.powi(-1));
            } else if implied || self.eat(&["*", "·", "×"]) {
                factors.push(self.signed()?);
            } else {
                return Ok(Expr::product(factors));
            }
        }
    }

    fn signed(&mut self) -> Result<Expr> {
        self.depth += 1;
        limits::check_depth(self.depth)?;
        let expr = if self.eat(&["-", "−"]) {
            -self.signed()?
        } else if self.eat(&["+"]) {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.eat(&["^", "**"]) { base.pow(&self.signed()?) } else { base }
        };
        self.depth -= 1;
        Ok(expr)
    }

    fn closed(&mut self, bracket: &str) -> Result<Expr> {
        let inner = self.sum()?;
        if self.eat(&[bracket]) { Ok(inner) } else { Err(self.expected(&format!("`{bracket}`"))) }
    }

    fn atom(&mut self) -> Result<Expr> {
        match self.peek() {
            _ if self.eat(&["("]) => self.closed(")"),
            _ if self.eat(&["["]) => self.closed("]"),
            Some('0'..='9' | '.') => self.number(),
            Some(c) if c.is_alphabetic() => self.name(),
            _ => Err(self.expected("a number, a symbol or a bracket")),
        }
    }

    fn number(&mut self) -> Result<Expr> {
        let bytes = self.rest.as_bytes();
        let mut end = bytes.iter().take_while(|c| c.is_ascii_digit() || **c == b'.').count();
        if let Some(b'e' | b'E') = bytes.get(end) {
            let start = if let Some(b'+' | b'-') = bytes.get(end + 1) { end + 2 } else { end + 1 };
            let digits = bytes[start..].iter().take_while(|c| c.is_ascii_digit()).count();
            if digits > 0 {
                end = start + digits;
            }
        }
        if bytes.get(end) == Some(&b'%') {
            end += 1;
        }
        number::parse(self.take(end)).map(Expr::number)
    }

    fn name(&mut self) -> Result<Expr> {
        let length = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(self.rest.len());
        let name = spell_greek(self.take(length));
        if name == "rootsum" && self.grammar == Grammar::Result && self.eat(&["("]) {
            return self.root_sum();
        }
        if name == "O" && self.grammar == Grammar::Result && self.rest.starts_with('(') && self.eat(&["("]) {
            return Ok(self.closed(")")?.call(Function::Order));
        }
        if !FUNCTIONS.contains(&name.as_str()) || !self.eat(&["("]) {
            return Ok(Expr::symbol(name));
        }
        if name == "min" || name == "max" {
            let (a, b) = (self.closed(",")?, self.closed(")")?);
            return Ok(if name == "max" { a.greater_of(&b) } else { a.lesser_of(&b) });
        }
        let argument = self.closed(")")?;
        Ok(match name.as_str() {
            "exp" => argument.exp(),
            "log" | "ln" => argument.call(Function::Log),
            "sqrt" => argument.sqrt(),
            "abs" => argument.call(Function::Abs),
            "cos" => argument.call(Function::Cos),
            "sin" => argument.call(Function::Sin),
            "cosh" => (argument.exp() + (-argument).exp()) / Expr::int(2),
            "sinh" => (argument.exp() - (-argument).exp()) / Expr::int(2),
            _ => argument.call(Function::Gamma),
        })
    }

    fn root_sum(&mut self) -> Result<Expr> {
        self.grammar = Grammar::Model;
        let (term, letter, polynomial) = (self.closed(",")?, self.closed(",")?, self.closed(")")?);
        self.grammar = Grammar::Result;
        let Some(letter) = letter.as_symbol().filter(|letter| polynomial.mentions(letter)) else {
            return Err(self.expected("a term, a symbol and a polynomial in that symbol, in the `rootsum` that ends"));
        };
        let bound = |part: Expr| part.substitute(&|name| (name == letter).then(|| Expr::symbol(ROOT)));
        Ok(bound(term).summed_over_roots(bound(polynomial)))
    }
}

/// Reads `λ` as `lambda`, and `λ_p` as `lambda_p`.
pub fn spell_greek(name: &str) -> String {
    for (word, letter) in GREEK {
        if let Some(rest) = name.strip_prefix(letter)
            && (rest.is_empty() || rest.starts_with('_'))
        {
            return format!("{word}{rest}");
        }
    }
    name.to_owned()
}

/// Splits at the commas that stand outside all brackets.
pub fn split_commas(text: &str) -> Vec<&str> {
    let mut depth = 0i32;
    let outer_comma = move |c: char| {
        match c {
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0
    };
    text.split(outer_comma).map(str::trim).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_simplifies_and_prints() {
        for (text, printed) in [
            ("2p^2 + 2 p**3 - 5*p^4", "2*p^2 + 2*p^3 - 5*p^4"),
            ("179/1680/λ", "179/(1680*lambda)"),
            ("1 - (1 - x)^2", "1 - (1 - x)^2"),
            ("a - (b - c)", "a - b + c"),
            ("exp(-a*t)^2*exp(-b*t)", "exp(-2*a*t - b*t)"),
            ("2/12^(1/alpha)", "2/12^(1/alpha)"),
            ("-2^2 + 4^(1/2) + gamma(4)", "4"),
            ("(2/3)^x", "(2/3)^x"),
            ("min(3, 2) + 50%", "5/2"),
            ("x^-2*x", "1/x"),
            ("(1 + x)^(1/2)*y^(-1/2)", "sqrt(1 + x)/sqrt(y)"),
        ] {
            let expr: Expr = text.parse().unwrap();
            assert_eq!(expr.to_string(), printed);
            assert_eq!(printed.parse::<Expr>().unwrap().to_string(), printed);
        }
    }

    #[test]
    fn refuses_what_it_cannot_read() {
        for text in ["", "1 +", "(1", "1 2", "1/0", "1/2x", "$", &"(".repeat(100_000)] {
            assert!(text.parse::<Expr>().is_err(), "{text}");
        }
    }
}
