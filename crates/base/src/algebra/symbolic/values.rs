//! Symbols bound to numbers, or to other expressions.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::ball;
use super::name::is_symbol;
use super::parse::{spell_greek, split_commas};
use crate::algebra::number::Rational;
use crate::algebra::number::floating::Wide;
use crate::algebra::{Expr, Real, Value};
use crate::error::{Error, Result, bail, shorten};

/// Values of symbols, time `t` included. Numbers are exact: `0.9` is 9/10.
///
/// ```
/// let values: symrel::Values = "lambda=1e-6, t=1000".parse()?;
/// assert_eq!(values.get("t").unwrap().to_string(), "1000");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Values(BTreeMap<String, Expr>);

/// Parts in one expression after substitution. Definitions that double at each step stop here.
const LARGEST: usize = 100_000;

impl Values {
    /// No symbol bound.
    pub fn new() -> Self {
        Self::default()
    }

    /// Binds a symbol, in place of any value that it had. The value may use other symbols.
    ///
    /// # Errors
    /// If `name` is no symbol, or the value depends on `name` itself.
    pub fn set(&mut self, name: &str, value: impl Into<Expr>) -> Result<&mut Self> {
        self.bind(spell_greek(name), value.into())
    }

    fn bind(&mut self, name: String, value: Expr) -> Result<&mut Self> {
        if !is_symbol(&name) {
            bail!("`{}` cannot be a symbol: use a letter, then letters, digits and underscores", shorten(&name));
        }
        let mut pending = value.symbols();
        let mut steps = 0;
        while let Some(symbol) = pending.pop() {
            steps += 1;
            if symbol == name || steps > LARGEST {
                bail!("`{name}` is defined in terms of itself, or through too many other symbols");
            }
            if let Some(inner) = self.0.get(&symbol) {
                inner.visit(&mut |part| pending.extend(part.as_symbol().map(str::to_owned)));
            }
        }
        self.0.insert(name, value);
        Ok(self)
    }

    /// The value of a symbol, as it was given.
    pub fn get(&self, name: &str) -> Option<&Expr> {
        self.0.get(name)
    }
}

#[doc(hidden)]
impl Values {
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&String, &Expr)> {
        self.0.iter()
    }

    /// These values with one more number, which cannot close a cycle.
    pub fn with(&self, name: &str, value: Rational) -> Self {
        let mut values = self.clone();
        values.0.insert(name.to_owned(), value.into());
        values
    }

    pub fn without(&self, name: &str) -> Self {
        let mut values = self.clone();
        values.0.remove(name);
        values
    }

    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.0.retain(|name, _| keep(name));
    }

    /// Only the symbols that are defined through others, which closed forms always take in.
    pub fn definitions(&self) -> Self {
        let mut definitions = self.clone();
        definitions.0.retain(|_, value| !value.symbols().is_empty());
        definitions
    }

    /// These values, with `newer` ones in place of those of the same name.
    pub fn overridden(&self, newer: &Self) -> Result<Self> {
        if newer.0.values().all(|value| value.as_rational().is_some()) {
            let mut values = self.clone();
            values.0.extend(newer.0.clone());
            return Ok(values);
        }
        let mut values = newer.clone();
        for (name, value) in self.iter().filter(|(name, _)| !newer.has(name)) {
            values.set(name, value.clone())?;
        }
        Ok(values)
    }

    /// `expr` with every bound symbol replaced.
    pub fn apply(&self, expr: &Expr) -> Expr {
        if self.0.is_empty() {
            return expr.clone();
        }
        expr.substitute(&|name| self.0.get(name).map(|value| self.apply(value)))
    }

    /// The value of `expr`, which must be finite.
    pub fn real(&self, expr: &Expr) -> Result<Real> {
        let bound = self.apply(expr);
        match bound.as_rational() {
            Some(exact) => Real::from_rational(exact).defined(),
            None => ball::evaluate(&[], &bound)?.real().unwrap_or(Real::UNDEFINED).defined(),
        }
    }

    /// The value of `expr`, with its derivative by `parameter` if there is one.
    pub fn number<W: Wide>(&self, expr: &Expr, parameter: Option<&str>) -> Result<W> {
        if let Some(exact) = expr.as_rational() {
            return Ok(Real::from_rational(exact).into());
        }
        let value = self.real(expr)?;
        let Some(parameter) = parameter else { return Ok(value.into()) };
        let slope = self.without(parameter).apply(expr).derivative(parameter);
        let slope = slope.ok_or_else(|| Error::input(format!("`{parameter}` stands inside a gamma function")))?;
        Ok(W::with_slope(value, self.real(&slope)?))
    }

    /// These values with one more, which was computed.
    pub fn with_real(&self, name: &str, value: Real) -> Result<Self> {
        let exact = value.to_rational().ok_or_else(|| Error::limit(format!("`{name}` = {value} is out of range")))?;
        Ok(self.with(name, exact))
    }

    /// Every symbol that has a value, or that stands in one.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let mut names = Vec::new();
        for (name, value) in &self.0 {
            names.push(name.clone());
            names.extend(value.symbols());
        }
        names.into_iter()
    }

    /// The value of `expr` as a rational: exact, or to 31 digits.
    pub fn rational(&self, expr: &Expr) -> Result<Rational> {
        let bound = self.apply(expr);
        if let Some(exact) = bound.as_rational() {
            return Ok(exact.clone());
        }
        let rounded = ball::evaluate(&[], &bound)?.real();
        rounded.and_then(Real::to_rational).ok_or_else(|| Error::limit(format!("`{expr}` is out of range")))
    }
}

impl Expr {
    /// The value: exact where it is rational, else good to 20 digits however much the terms cancel.
    ///
    /// # Errors
    /// If a symbol has no value, or the expression is undefined there.
    pub fn evaluate(&self, values: &Values) -> Result<Value> {
        ball::evaluate(&[], &values.apply(self))
    }
}

impl FromStr for Values {
    type Err = Error;

    /// Reads `p=0.9,t=1000`.
    fn from_str(text: &str) -> Result<Self> {
        let mut values = Self::new();
        for binding in split_commas(text).into_iter().filter(|binding| !binding.is_empty()) {
            let Some((name, value)) = binding.split_once('=') else {
                return Err(Error::input(format!("`{}` is not of the form NAME=VALUE", shorten(binding)))
                    .advise("write, for example, p=0.9,t=1000"));
            };
            if values.has(name.trim()) {
                bail!("`{}` is given two values", name.trim());
            }
            values.set(name.trim(), value.parse::<Expr>()?)?;
        }
        Ok(values)
    }
}
