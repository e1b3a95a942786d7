//! Rational functions in lowest terms.
//!
//! Common factors are found by the heuristic polynomial gcd, GCDHEU, which costs one gcd of long integers for
//! each try.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use dashu_base::{DivRem, DivRemEuclid};
use num_traits::Signed;

use super::expr::{Expr, Node};
use super::polynomial;
use super::polynomial::{Monomial, Polynomial};
use crate::algebra::number::Rational;
use crate::algebra::number::tower;
use crate::algebra::{Bits, Integer, number};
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
                let all = terms.iter().map(Self::from_expr).collect::<Result<Vec<_>>>()?;
                let (whole, rest): (Vec<_>, Vec<_>) = all.iter().partition(|term| term.denominator.is_constant());
                let whole = Polynomial::sum(whole.iter().map(|term| &term.numerator));
                rest.into_iter().try_fold(Self::from(whole), |sum, term| sum.plus(term))
            }
            Node::Product(factors) => {
                factors.iter().try_fold(Self::int(1), |product, factor| product.times(&Self::from_expr(factor)?))
            }
            Node::Power(base, exponent) if exponent.as_integer().is_some() => {
                let (base, power) = (Self::from_expr(base)?, exponent.as_integer().unwrap_or(1));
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
        Self { numerator: self.numerator.scaled(&number::integer(-1)), denominator: self.denominator.clone() }
    }

    pub fn inverse(&self) -> Result<Self> {
        if self.is_zero() {
            bail!("a formula divides by zero");
        }
        Ok(Self::coprime(self.denominator.clone(), self.numerator.clone()))
    }

    /// Both as numbers, if they are. Most are once a chain's rates have values.
    fn numbers(&self, other: &Self) -> Option<[Rational; 2]> {
        let number = |this: &Self| this.denominator.as_constant().and_then(|_| this.numerator.as_constant());
        Some([number(self)?, number(other)?])
    }

    pub(crate) fn plus(&self, other: &Self) -> Result<Self> {
        if let Some([a, b]) = self.numbers(other) {
            return Ok(Polynomial::constant(&(a + b)).into());
        }
        if self.is_zero() || other.is_zero() {
            return Ok(if self.is_zero() { other } else { self }.clone());
        }
        let [common, left, right] = cofactors(&self.denominator, &other.denominator)?;
        let numerator = self.numerator.times(&right)?.plus(&other.numerator.times(&left)?);
        let [_, numerator, common] = cofactors(&numerator, &common)?;
        Ok(Self::coprime(numerator, common.times(&left)?.times(&right)?))
    }

    pub(crate) fn times(&self, other: &Self) -> Result<Self> {
        if let Some([a, b]) = self.numbers(other) {
            return Ok(Polynomial::constant(&(a * b)).into());
        }
        let [_, a, d] = cofactors(&self.numerator, &other.denominator)?;
        let [_, c, b] = cofactors(&other.numerator, &self.denominator)?;
        Ok(Self::coprime(a.times(&c)?, b.times(&d)?))
    }
}

/// The least polynomial whose product with each of these has no denominator but a number, and those products.
pub fn cleared<'a>(all: impl Iterator<Item = &'a Fraction> + Clone) -> Result<(Polynomial, Vec<Polynomial>)> {
    let mut common = Polynomial::int(1);
    for fraction in all.clone() {
        common = common.times(&cofactors(&common, &fraction.denominator)?[2])?;
    }
    let multiple = Fraction::from(common.clone());
    Ok((common, all.map(|fraction| Ok(fraction.times(&multiple)?.numerator)).collect::<Result<_>>()?))
}

/// Those products, times the least number that makes all their coefficients whole.
pub fn cleared_to_integers<'a>(all: impl Iterator<Item = &'a Fraction> + Clone) -> Result<Vec<Polynomial>> {
    let (_, all) = cleared(all)?;
    let multiple = number::integer(all.iter().fold(Integer::ONE, |lcm, own| number::lcm(&lcm, &own.denominator)));
    Ok(all.iter().map(|own| own.scaled(&multiple)).collect())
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

/// The rational that leaves coprime integer coefficients, the first positive.
fn content(p: &Polynomial) -> Rational {
    let sign = p.terms.first().map_or(Integer::ONE, |(_, first)| first.signum());
    number::ratio(integer_content(p) * sign, p.denominator.clone())
}

fn integer_content(p: &Polynomial) -> Integer {
    p.terms.iter().fold(Integer::ZERO, |gcd, (_, c)| number::gcd(&gcd, c))
}

/// A greatest common divisor, and both polynomials divided by it. `b` must not be zero.
pub(crate) fn cofactors(a: &Polynomial, b: &Polynomial) -> Result<[Polynomial; 3]> {
    if a.is_zero() {
        return Ok([b.clone(), a.clone(), Polynomial::int(1)]);
    }
    if a.is_constant() || b.is_constant() {
        return Ok([Polynomial::int(1), a.clone(), b.clone()]);
    }
    let atoms = Polynomial::common_atoms([a, b]);
    if a.terms.len() == 1 || b.terms.len() == 1 {
        return Ok(monomial_cofactors([&a.over(&atoms), &b.over(&atoms)]));
    }
    let (x, y) = (content(a), content(b));
    let [common, left, right] =
        integer_cofactors(&a.over(&atoms).scaled(&x.pow(-1)), &b.over(&atoms).scaled(&y.pow(-1)))?;
    Ok([common, left.scaled(&x), right.scaled(&y)])
}

/// The same where one of the two has one term, so that only powers of atoms can be common.
fn monomial_cofactors(pair: [&Polynomial; 2]) -> [Polynomial; 3] {
    let monomials = || pair.iter().flat_map(|own| &own.terms).map(|(monomial, _)| monomial);
    let least = |atom| monomials().map(|monomial| polynomial::power_of(monomial, atom)).min().unwrap_or(0);
    let common: Monomial =
        pair[0].terms[0].0.iter().map(|&(atom, _)| (atom, least(atom))).filter(|own| own.1 > 0).collect();
    let [a, b] = pair.map(|own| {
        let rest = own
            .terms
            .iter()
            .filter_map(|(monomial, c)| Some((polynomial::monomial_quotient(monomial, &common)?, c.clone())));
        Polynomial::new(own.atoms.clone(), rest.collect(), own.denominator.clone())
    });
    [Polynomial::new(a.atoms.clone(), vec![(common, Integer::ONE)], Integer::ONE), a, b]
}

/// The heuristic method of Char, Geddes and Gonnet: put a large integer for one atom, take the
/// gcd of the values, and read its digits as coefficients. A result that divides both is the gcd.
fn integer_cofactors(a: &Polynomial, b: &Polynomial) -> Result<[Polynomial; 3]> {
    let shared = number::integer(number::gcd(&integer_content(a), &integer_content(b)));
    let (a, b) = (a.scaled(&shared.pow(-1)), b.scaled(&shared.pow(-1)));
    let Some(&atom) = a.used().last().filter(|_| !b.is_constant()) else {
        return Ok([Polynomial::constant(&shared).over(&a.atoms).into_owned(), a, b]);
    };
    let top =
        a.terms.iter().chain(&b.terms).map(|(monomial, _)| polynomial::power_of(monomial, atom)).max().unwrap_or(0);
    let mut point: Integer = a.terms.iter().chain(&b.terms).map(|(_, c)| c.abs()).max().unwrap_or_default() * 2 + 29;
    for _ in 0..12 {
        // The gcd of values of more than two million bits takes too long for one step.
        if point.bits() * u64::from(top) > 1 << 21 {
            break;
        }
        let [image, ..] = integer_cofactors(&at(&a, atom, &point), &at(&b, atom, &point))?;
        let candidate = from_digits(&image, atom, &point);
        let candidate = candidate.scaled(&content(&candidate).pow(-1));
        if let Some((left, right)) = divide(&a, &candidate).zip(divide(&b, &candidate)) {
            return Ok([candidate.scaled(&shared), left, right]);
        }
        point = &point * point.nth_root(4) * 273 / 100 + 1;
    }
    Err(Error::limit("the rational function is too large to reduce"))
}

fn at(p: &Polynomial, atom: u32, point: &Integer) -> Polynomial {
    let mut terms: BTreeMap<Monomial, Integer> = BTreeMap::new();
    for (monomial, c) in &p.terms {
        let rest = monomial.iter().copied().filter(|&(other, _)| other != atom).collect();
        *terms.entry(rest).or_default() += c * point.pow(polynomial::power_of(monomial, atom) as usize);
    }
    Polynomial::new(p.atoms.clone(), terms.into_iter().collect(), Integer::ONE)
}

pub(super) fn from_digits(image: &Polynomial, atom: u32, base: &Integer) -> Polynomial {
    let half: Integer = base >> 1;
    let mut terms = Vec::new();
    for (monomial, value) in &image.terms {
        let (mut rest, mut power) = (value.clone(), 0);
        while !rest.is_zero() {
            let (quotient, digit) = (rest + &half).div_rem_euclid(base);
            terms.push((
                polynomial::monomial_product(monomial, &Monomial::from_iter((power > 0).then_some((atom, power)))),
                digit - &half,
            ));
            (rest, power) = (quotient, power + 1);
        }
    }
    Polynomial::new(image.atoms.clone(), terms, Integer::ONE)
}

/// The exact quotient of integer polynomials over the same atoms, if there is one.
fn divide(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    // This key sorts as terms do.
    let key = |monomial: &Monomial| {
        (polynomial::degree(monomial), monomial.iter().map(|&(atom, power)| (atom, !power)).collect::<Monomial>())
    };
    let (lead, lead_coefficient) = b.terms.last()?;
    let mut rest: BTreeMap<_, Integer> = a.terms.iter().map(|(monomial, c)| (key(monomial), c.clone())).collect();
    let mut quotient = Vec::new();
    while let Some(((_, top), coefficient)) = rest.pop_last() {
        if coefficient.is_zero() {
            continue;
        }
        let monomial = polynomial::monomial_quotient(&key(&top).1, lead)?;
        let (factor, remainder) = coefficient.div_rem(lead_coefficient);
        if !remainder.is_zero() {
            return None;
        }
        for (other, c) in &b.terms[..b.terms.len() - 1] {
            *rest.entry(key(&polynomial::monomial_product(&monomial, other))).or_default() -= &factor * c;
        }
        quotient.push((monomial, factor));
    }
    Some(Polynomial::new(a.atoms.clone(), quotient, Integer::ONE))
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
