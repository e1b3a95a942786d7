//! Rational functions in lowest terms.
//!
//! A sum or a product costs two polynomial gcds, of parts that are smaller than those of the result.

use std::cmp::Ordering;

use num_traits::Signed;

use super::expr::{Expr, Node};
use super::gcd::{Cofactors, cofactors, content};
use super::polynomial::Polynomial;
use crate::algebra::number::Rational;
use crate::algebra::number::tower;
use crate::algebra::{Integer, number};
use crate::error::{Error, Result, bail};

/// A quotient of coprime polynomials. The denominator has coprime integer coefficients, of which
/// the first is positive, so equal functions have equal parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Fraction {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl Fraction {
    pub fn int(value: i64) -> Self {
        Polynomial::int(value).into()
    }

    /// The two must have no common factor.
    pub(crate) fn coprime(numerator: Polynomial, denominator: Polynomial) -> Self {
        if numerator.is_zero() {
            return Self::int(0);
        }
        let scale = content(&denominator).pow(-1);
        Self { numerator: numerator.scaled(&scale), denominator: denominator.scaled(&scale) }
    }

    pub fn from_expr(expr: &Expr) -> Result<Self> {
        match expr.node() {
            Node::Sum(terms) => {
                // Polynomials are added in one go, and only the other terms need a gcd each.
                let (mut polynomials, mut others) = (Vec::new(), Vec::new());
                for term in terms {
                    let term = Self::from_expr(term)?;
                    if term.denominator.is_constant() { polynomials.push(term.numerator) } else { others.push(term) }
                }
                let mut sum = Self::from(Polynomial::sum(&polynomials));
                for term in &others {
                    sum = sum.plus(term)?;
                }
                Ok(sum)
            }
            Node::Product(factors) => {
                let mut product = Self::int(1);
                for factor in factors {
                    product = product.times(&Self::from_expr(factor)?)?;
                }
                Ok(product)
            }
            Node::Power(base, exponent) if let Some(power) = exponent.as_integer() => {
                let base = Self::from_expr(base)?;
                let size = power.unsigned_abs();
                let raised = Self::coprime(base.numerator.pow(size)?, base.denominator.pow(size)?);
                if power < 0 { raised.inverse() } else { Ok(raised) }
            }
            _ => Ok(Polynomial::from_expr(expr)?.into()),
        }
    }

    pub fn to_expr(&self) -> Expr {
        if self.denominator.is_constant() {
            return self.numerator.to_expr();
        }
        self.to_factored_expr()
    }

    /// With what the terms share in front, both above and below the bar.
    pub(crate) fn to_factored_expr(&self) -> Expr {
        self.numerator.to_factored_expr() / self.denominator.to_factored_expr()
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// A measure of its length.
    pub fn size(&self) -> usize {
        self.numerator.terms.len() + self.denominator.terms.len()
    }

    pub fn negated(&self) -> Self {
        Self { numerator: self.numerator.negated(), denominator: self.denominator.clone() }
    }

    pub fn inverse(&self) -> Result<Self> {
        if self.is_zero() {
            bail!("a formula divides by zero");
        }
        Ok(Self::coprime(self.denominator.clone(), self.numerator.clone()))
    }

    /// Both as numbers, if they are. Most are once a chain's rates have values.
    fn numbers(&self, other: &Self) -> Option<[Rational; 2]> {
        let is_number = |this: &Self| this.numerator.is_constant() && this.denominator.is_constant();
        if !is_number(self) || !is_number(other) {
            return None;
        }
        Some([self.numerator.as_constant()?, other.numerator.as_constant()?])
    }

    pub(crate) fn plus(&self, other: &Self) -> Result<Self> {
        if let Some([a, b]) = self.numbers(other) {
            return Ok(Polynomial::constant(&(a + b)).into());
        }
        if self.is_zero() || other.is_zero() {
            return Ok(if self.is_zero() { other } else { self }.clone());
        }
        let Cofactors { gcd, left, right } = cofactors(&self.denominator, &other.denominator)?;
        let numerator = self.numerator.times(&right)?.plus(&other.numerator.times(&left)?);
        let reduced = cofactors(&numerator, &gcd)?;
        Ok(Self::coprime(reduced.left, reduced.right.times(&left)?.times(&right)?))
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self> {
        if let Some([a, b]) = self.numbers(other) {
            return Ok(Polynomial::constant(&(a * b)).into());
        }
        let Cofactors { left: a, right: d, .. } = cofactors(&self.numerator, &other.denominator)?;
        let Cofactors { left: c, right: b, .. } = cofactors(&other.numerator, &self.denominator)?;
        Ok(Self::coprime(a.times(&c)?, b.times(&d)?))
    }
}

/// The least polynomial whose product with each of these has no denominator but a number, and those products.
pub fn cleared<'a>(all: impl Iterator<Item = &'a Fraction>) -> Result<(Polynomial, Vec<Polynomial>)> {
    over_common_denominator(&Vec::from_iter(all))
}

fn over_common_denominator(all: &[&Fraction]) -> Result<(Polynomial, Vec<Polynomial>)> {
    let mut common = Polynomial::int(1);
    for fraction in all {
        common = common.times(&cofactors(&common, &fraction.denominator)?.right)?;
    }
    let (multiple, mut products) = (Fraction::from(common), Vec::new());
    for fraction in all {
        products.push(fraction.times(&multiple)?.numerator);
    }
    Ok((multiple.numerator, products))
}

/// Those products, times the least number that makes all their coefficients whole.
pub fn cleared_to_integers(all: &[&Fraction]) -> Result<Vec<Polynomial>> {
    let (_, all) = over_common_denominator(all)?;
    let mut multiple = Integer::ONE;
    for product in &all {
        multiple = number::lcm(&multiple, &product.denominator);
    }
    let multiple = number::integer(multiple);
    Ok(all.iter().map(|product| product.scaled(&multiple)).collect())
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Polynomial::int(1) }
    }
}

/// Closed forms stop while they are still of use to a reader.
fn readable(fraction: Fraction) -> Result<Fraction> {
    // That is several pages, or coefficients of 2000 digits.
    if fraction.size() > 400 || fraction.numerator.words().max(fraction.denominator.words()) > 100 {
        return Err(Error::closed_form_too_long());
    }
    Ok(fraction)
}

impl tower::Ring for Fraction {
    fn whole(value: i8) -> Self {
        Self::int(value.into())
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        readable(self.plus(other)?)
    }

    fn times(&self, other: &Self) -> Result<Self> {
        readable(self.times(other)?)
    }
}

impl tower::Field for Fraction {
    const BUDGET: usize = 20_000;

    fn is_zero(&self) -> bool {
        self.is_zero()
    }

    fn over(&self, other: &Self) -> Result<Self> {
        readable(self.times(&other.inverse()?)?)
    }

    fn sign(&self) -> Option<Ordering> {
        let mut negative = false;
        for part in [&self.numerator, &self.denominator] {
            let Some((_, first)) = part.terms.first() else { return Some(Ordering::Equal) };
            if part.terms.iter().any(|(_, coefficient)| coefficient.sign() != first.sign()) {
                return None;
            }
            negative ^= first.is_negative();
        }
        Some(if negative { Ordering::Less } else { Ordering::Greater })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancels_to_lowest_terms() {
        for (text, reduced) in [
            ("(a^2 - b^2)/(a + b)", "a - b"),
            ("1/(2*l) + 1/l + m/(2*l^2)", "(3*l + m)/(2*l^2)"),
            ("(x + 2*y + 3*z)^3*(x - 1)/((x + 2*y + 3*z)^2*(2*x - 2)*(y + 1))", "(x + 2*y + 3*z)/(2*(1 + y))"),
            ("1/(x - 1) + 1/(1 - x)", "0"),
            ("(x*y + x*z)/(y^2 - z^2)", "x/(y - z)"),
        ] {
            assert_eq!(Fraction::from_expr(&text.parse().unwrap()).unwrap().to_expr().to_string(), reduced);
        }
    }
}
