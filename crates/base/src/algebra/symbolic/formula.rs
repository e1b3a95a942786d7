//! An expression with named shared parts.

use std::fmt;

use rustc_hash::FxHashSet;

use super::expr::Node;
use super::parse::{Grammar, parse};
use super::{ball, name};
use crate::algebra::{Bits, Expr, Real, Value, Values};
use crate::error::{Error, Result, shorten};

/// A closed form: an expression, and the named parts that it shares.
///
/// Most formulas have no parts. Recursions and nested forms do, because their expansion would be
/// too long to use. `Display` prints the expression, then one `where` line for each part.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    #[doc(hidden)]
    pub parts: Vec<(String, Expr)>,
    #[doc(hidden)]
    pub body: Expr,
}

impl Formula {
    /// The expression, which may use the names of [`Formula::parts`].
    pub fn expression(&self) -> &Expr {
        &self.body
    }

    /// The named parts. Each uses only the parts before it.
    pub fn parts(&self) -> &[(String, Expr)] {
        &self.parts
    }

    /// The free symbols, in natural order.
    pub fn symbols(&self) -> Vec<String> {
        let defined: FxHashSet<&String> = self.parts.iter().map(|(name, _)| name).collect();
        let all = self.expressions().flat_map(Expr::symbols);
        let mut free: Vec<String> = all.filter(|symbol| !defined.contains(symbol)).collect();
        free.sort_by(|a, b| name::natural(a, b));
        free.dedup();
        free
    }

    /// The value: exact where it is rational, else good to 20 digits however much the terms cancel.
    ///
    /// # Errors
    /// If a symbol has no value, or the formula is undefined there.
    pub fn evaluate(&self, values: &Values) -> Result<Value> {
        let mut numbers = rustc_hash::FxHashMap::default();
        let mut parts = Vec::new();
        // A value is never meant for a part, whatever its name.
        let mut values = values.clone();
        for (name, _) in &self.parts {
            if values.has(name) {
                values = values.without(name);
            }
        }
        for (name, part) in &self.parts {
            let part = values.apply(part).substitute(&|name| numbers.get(name).cloned());
            match part.node() {
                // A recursion doubles the digits at each step, so long numbers go on in floating point.
                Node::Number(value) if value.bits() <= 1 << 14 => {
                    numbers.insert(name.as_str(), part);
                }
                _ => parts.push((name.clone(), part)),
            }
        }
        let body = values.apply(&self.body).substitute(&|name| numbers.get(name).cloned());
        ball::evaluate(&parts, &body)
    }
}

#[doc(hidden)]
impl Formula {
    pub fn real(&self, values: &Values) -> Result<Real> {
        self.evaluate(values)?.real().unwrap_or(Real::UNDEFINED).defined()
    }

    /// The parts, and then the expression.
    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.parts.iter().map(|(_, part)| part).chain([&self.body])
    }

    /// Applies `change` to the expression and to every part.
    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Self {
        let mut parts = self.parts.clone();
        for (_, part) in &mut parts {
            *part = change(part);
        }
        Self { parts, body: change(&self.body) }
    }

    /// The derivative by a symbol, with a part for the derivative of each part.
    pub fn derivative(&self, symbol: &str) -> Option<Self> {
        let slope = |name: &str| format!("{name}'");
        let total = |expr: &Expr| {
            let mut terms = Vec::new();
            for (name, _) in &self.parts {
                terms.push(expr.derivative(name)? * Expr::symbol(slope(name)));
            }
            terms.push(expr.derivative(symbol)?);
            Some(Expr::sum_of(&terms))
        };
        let mut parts = self.parts.clone();
        for (name, part) in &self.parts {
            parts.push((slope(name), total(part)?));
        }
        Some(Self { parts, body: total(&self.body)? }.pruned())
    }

    /// Joins two formulas whose parts have different names.
    pub fn join(&self, other: &Self, body: impl FnOnce(&Expr, &Expr) -> Expr) -> Self {
        Self { parts: [&self.parts[..], &other.parts].concat(), body: body(&self.body, &other.body) }
    }

    /// Drops the parts that the expression does not need.
    pub fn pruned(mut self) -> Self {
        let mut needed: FxHashSet<String> = self.body.symbols().into_iter().collect();
        self.parts.reverse();
        self.parts.retain(|(name, part)| {
            let keep = needed.contains(name);
            if keep {
                needed.extend(part.symbols());
            }
            keep
        });
        self.parts.reverse();
        self
    }
}

/// A result: a number where its symbols all have values, and else a closed form.
#[derive(Clone, Debug, PartialEq)]
pub enum Quantity {
    /// A number.
    Number(Value),
    /// A closed form in the symbols that have no value.
    Symbolic(Formula),
}

impl Quantity {
    #[doc(hidden)]
    pub fn of(formula: &Formula, values: &Values) -> Result<Self> {
        let bound = formula.map(|expr| values.apply(expr)).pruned();
        if bound.symbols().is_empty() {
            bound.evaluate(&Values::new()).map(Self::Number)
        } else {
            Ok(Self::Symbolic(bound))
        }
    }

    /// The number, if it is one.
    pub fn value(&self) -> Option<&Value> {
        match self {
            Self::Number(value) => Some(value),
            Self::Symbolic(_) => None,
        }
    }
}

impl From<Value> for Quantity {
    fn from(value: Value) -> Self {
        Self::Number(value)
    }
}

impl From<Expr> for Quantity {
    fn from(expr: Expr) -> Self {
        match expr.as_rational() {
            Some(exact) => Self::Number(exact.clone().into()),
            None => Self::Symbolic(expr.into()),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(value) => value.fmt(f),
            Self::Symbolic(formula) => formula.fmt(f),
        }
    }
}

impl From<Expr> for Formula {
    fn from(body: Expr) -> Self {
        Self { parts: Vec::new(), body }
    }
}

impl std::str::FromStr for Formula {
    type Err = Error;

    /// Reads what `Display` prints.
    fn from_str(text: &str) -> Result<Self> {
        let (body, definitions) = text.split_once("\n  where ").unwrap_or((text, ""));
        let part = |line: &str| match line.trim().split_once(" = ") {
            Some((own, expr)) if name::is_symbol(own) => Ok((own.to_owned(), parse(expr, Grammar::Result)?)),
            _ => Err(Error::input(format!("`{}` is not of the form NAME = EXPRESSION", shorten(line.trim())))),
        };
        Ok(Self { parts: definitions.lines().map(part).collect::<Result<_>>()?, body: parse(body, Grammar::Result)? })
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.body)?;
        for (index, (name, part)) in self.parts.iter().enumerate() {
            write!(f, "\n  {} {name} = {part}", if index == 0 { "where" } else { "     " })?;
        }
        Ok(())
    }
}
