//! Sparse polynomials with rational coefficients.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use num_traits::Signed;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::expr::{Expr, Node};
use crate::algebra::number::Rational;
use crate::algebra::{BigRational, Bits, Integer, PublicForm, number};
use crate::error::{Error, Result};
use crate::limits;

/// Pairs of an atom's index and its positive power, by index.
pub type Monomial = SmallVec<[(u32, u32); 2]>;

/// An exact polynomial in any number of symbols, in ascending degree.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// The indeterminates, sorted: symbols, or anything else that does not expand, as `exp(-t)`.
    #[doc(hidden)]
    pub atoms: Arc<[Expr]>,
    #[doc(hidden)]
    pub terms: Vec<(Monomial, Integer)>,
    /// One positive denominator for all terms, which keeps the arithmetic in integers.
    #[doc(hidden)]
    pub denominator: Integer,
}

pub(crate) fn degree(monomial: &Monomial) -> u64 {
    monomial.iter().map(|&(_, power)| u64::from(power)).sum()
}

/// By degree, then in dictionary order: `a·b` before `a·c`. Multiplication preserves it.
fn term_order(a: &Monomial, b: &Monomial) -> Ordering {
    let key = |&(atom, power): &(u32, u32)| (atom, std::cmp::Reverse(power));
    degree(a).cmp(&degree(b)).then_with(|| a.iter().map(key).cmp(b.iter().map(key)))
}

fn sort_terms(terms: &mut [(Monomial, Integer)]) {
    terms.sort_by(|a, b| term_order(&a.0, &b.0));
}

/// One atom to a power, which may be zero.
pub(crate) fn atom_power(atom: u32, power: u32) -> Monomial {
    if power == 0 { Monomial::new() } else { Monomial::from_slice(&[(atom, power)]) }
}

/// The monomial where this atom is 1.
pub(crate) fn without_atom(monomial: &Monomial, atom: u32) -> Monomial {
    monomial.iter().copied().filter(|&(other, _)| other != atom).collect()
}

pub(crate) fn monomial_product(a: &Monomial, b: &Monomial) -> Monomial {
    let mut product = a.clone();
    for &(atom, power) in b {
        match product.binary_search_by_key(&atom, |&(atom, _)| atom) {
            Ok(index) => product[index].1 += power,
            Err(index) => product.insert(index, (atom, power)),
        }
    }
    product
}

/// The greatest common divisor of a number and the coefficients of some terms.
fn gcd_with(mut divisor: Integer, terms: &[(Monomial, Integer)]) -> Integer {
    for (_, coefficient) in terms {
        if divisor.is_one() {
            break;
        }
        divisor = number::gcd(&divisor, coefficient);
    }
    divisor
}

pub fn too_long() -> Error {
    Error::limit(format!("the expanded formula would have more than {} terms, or terms too large", limits::TERMS))
}

impl Polynomial {
    /// The polynomial as an expression.
    pub fn to_expr(&self) -> Expr {
        let is_plain = self.atoms.iter().all(|atom| atom.as_symbol().is_some());
        let terms = self.iter().map(|(coefficient, monomial)| {
            let powers = monomial.iter().map(|&(atom, power)| self.atoms[atom as usize].powi(power));
            if is_plain {
                Expr::scaled(coefficient, &powers.collect::<Vec<_>>())
            } else {
                Expr::product(powers.chain([Expr::number(coefficient)]))
            }
        });
        if is_plain { Expr::sum_of_distinct(terms.collect()) } else { Expr::sum(terms) }
    }

    /// The terms in ascending degree: each a coefficient, and symbols with their powers.
    pub fn terms(&self) -> impl Iterator<Item = (BigRational, Vec<(String, u32)>)> {
        self.iter().map(|(coefficient, monomial)| {
            (
                coefficient.to_public(),
                monomial.iter().map(|&(atom, power)| (self.atoms[atom as usize].to_string(), power)).collect(),
            )
        })
    }

    /// The coefficients from degree 0 upward, if there is at most one symbol.
    pub fn coefficients(&self) -> Option<Vec<BigRational>> {
        let dense = self.dense()?;
        Some(
            dense
                .into_iter()
                .map(|coefficient| number::ratio(coefficient, self.denominator.clone()).to_public())
                .collect(),
        )
    }
}

#[doc(hidden)]
impl Polynomial {
    /// Sorts distinct terms, drops zeros and cancels the denominator.
    pub fn new(atoms: Arc<[Expr]>, mut terms: Vec<(Monomial, Integer)>, denominator: Integer) -> Self {
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        sort_terms(&mut terms);
        let divisor = gcd_with(denominator.clone(), &terms);
        if !divisor.is_one() {
            for (_, coefficient) in &mut terms {
                *coefficient /= &divisor;
            }
        }
        Self { atoms, terms, denominator: denominator / divisor }
    }

    pub fn constant(value: &Rational) -> Self {
        let terms = if value.is_zero() { Vec::new() } else { vec![(Monomial::new(), value.numerator().clone())] };
        Self { atoms: Arc::new([]), terms, denominator: value.denominator().clone().into() }
    }

    pub fn int(value: i64) -> Self {
        Self::constant(&number::integer(value))
    }

    pub fn atom(atom: Expr) -> Self {
        Self::new(Arc::new([atom]), vec![(atom_power(0, 1), Integer::ONE)], Integer::ONE)
    }

    /// Expands an expression. What is no sum, product or natural power becomes an atom.
    pub fn from_expr(expr: &Expr) -> Result<Self> {
        match expr.node() {
            Node::Number(value) => Ok(Self::constant(value)),
            Node::Sum(terms) => Ok(Self::sum(&Self::from_exprs(terms)?)),
            Node::Product(factors) => {
                let mut product = Self::int(1);
                for factor in Self::from_exprs(factors)? {
                    product = product.times(&factor)?;
                }
                Ok(product)
            }
            Node::Power(base, exponent) => match exponent.as_integer() {
                Some(power @ 1..) => Self::from_expr(base)?.pow(power as u64),
                Some(power @ ..-1) => Self::atom(base.powi(-1)).pow(power.unsigned_abs()),
                _ => Ok(Self::atom(expr.clone())),
            },
            _ => Ok(Self::atom(expr.clone())),
        }
    }

    pub(crate) fn from_exprs(all: &[Expr]) -> Result<Vec<Self>> {
        all.iter().map(Self::from_expr).collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Rational, &Monomial)> {
        self.terms.iter().map(|(monomial, c)| (number::ratio(c.clone(), self.denominator.clone()), monomial))
    }

    /// The indices of the atoms that occur.
    pub fn used(&self) -> Vec<u32> {
        let mut used: Vec<u32> = self.terms.iter().flat_map(|(monomial, _)| monomial).map(|&(atom, _)| atom).collect();
        used.sort_unstable();
        used.dedup();
        used
    }

    /// The numerators from degree 0 upward, if there is at most one atom.
    pub fn dense(&self) -> Option<Vec<Integer>> {
        if self.used().len() > 1 {
            return None;
        }
        let mut dense = vec![Integer::ZERO; self.terms.last().map_or(0, |(monomial, _)| degree(monomial) as usize + 1)];
        for (monomial, coefficient) in &self.terms {
            dense[degree(monomial) as usize] = coefficient.clone();
        }
        Some(dense)
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.terms.last().is_none_or(|(monomial, _)| monomial.is_empty())
    }

    pub fn as_constant(&self) -> Option<Rational> {
        match &self.terms[..] {
            [] => Some(Rational::ZERO),
            [(monomial, value)] if monomial.is_empty() => Some(number::ratio(value.clone(), self.denominator.clone())),
            _ => None,
        }
    }

    /// The sorted atoms of all these polynomials.
    pub fn common_atoms<'a>(all: impl IntoIterator<Item = &'a Self>) -> Arc<[Expr]> {
        Self::atoms_of(&Vec::from_iter(all))
    }

    pub(super) fn atoms_of(all: &[&Self]) -> Arc<[Expr]> {
        let lists: Vec<&Arc<[Expr]>> = all.iter().map(|p| &p.atoms).filter(|atoms| !atoms.is_empty()).collect();
        if let Some(&first) = lists.first().filter(|first| lists.iter().all(|atoms| Arc::ptr_eq(atoms, first))) {
            return first.clone();
        }
        let mut atoms: Vec<Expr> = lists.iter().flat_map(|atoms| atoms.iter().cloned()).collect();
        atoms.sort();
        atoms.dedup();
        atoms.into()
    }

    /// The same polynomial over a sorted list that includes its own atoms.
    pub fn over(&self, atoms: &Arc<[Expr]>) -> std::borrow::Cow<'_, Self> {
        if Arc::ptr_eq(&self.atoms, atoms) {
            return std::borrow::Cow::Borrowed(self);
        }
        let place: Vec<u32> =
            self.atoms.iter().map(|atom| atoms.partition_point(|other| other < atom) as u32).collect();
        let renumber =
            |monomial: &Monomial| monomial.iter().map(|&(atom, power)| (place[atom as usize], power)).collect();
        let terms = self.terms.iter().map(|(monomial, c)| (renumber(monomial), c.clone())).collect();
        std::borrow::Cow::Owned(Self { atoms: atoms.clone(), terms, denominator: self.denominator.clone() })
    }

    pub fn sum<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        Self::sum_of(&Vec::from_iter(parts))
    }

    fn sum_of(parts: &[&Self]) -> Self {
        let (atoms, mut denominator) = (Self::atoms_of(parts), Integer::ONE);
        for part in parts {
            denominator = number::lcm(&denominator, &part.denominator);
        }
        let mut terms: Vec<(Monomial, Integer)> = Vec::new();
        for part in parts {
            let scale = &denominator / &part.denominator;
            terms.extend(part.over(&atoms).terms.iter().map(|(monomial, c)| (monomial.clone(), c * &scale)));
        }
        sort_terms(&mut terms);
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        Self::new(atoms, terms, denominator)
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self::sum_of(&[self, other])
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(crate) fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(monomial, c)| (monomial.clone(), -c)).collect();
        Self { atoms: self.atoms.clone(), terms, denominator: self.denominator.clone() }
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        let terms = self.terms.iter().map(|(monomial, c)| (monomial.clone(), c * factor.numerator())).collect();
        Self::new(self.atoms.clone(), terms, &self.denominator * factor.denominator())
    }

    pub fn degree_in(&self, atom: u32) -> usize {
        self.terms.iter().map(|(monomial, _)| power_of(monomial, atom)).max().unwrap_or(0) as usize
    }

    /// The sum of the sizes of its coefficients' numerators. That of a product is at most the product of theirs.
    pub fn norm(&self) -> Integer {
        self.terms.iter().map(|(_, coefficient)| coefficient.abs()).sum()
    }

    /// Machine words in the longest coefficient.
    pub(crate) fn words(&self) -> u64 {
        self.terms.iter().map(|(_, c)| c.bits()).max().unwrap_or(0).max(self.denominator.bits()) / 64 + 1
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        let top = |p: &Self| p.terms.last().map_or(0, |(monomial, _)| degree(monomial));
        let work = self.terms.len() as f64 * other.terms.len() as f64 * (30.0 + (self.words() * other.words()) as f64);
        // The first is about a minute, and the second keeps a degree well within its 32 bits.
        if work > 2e10 || top(self) + top(other) > 1 << 28 {
            return Err(too_long());
        }
        let atoms = Self::atoms_of(&[self, other]);
        let (a, b) = (self.over(&atoms), other.over(&atoms));
        let mut terms: FxHashMap<Monomial, Integer> = FxHashMap::default();
        for (left, x) in &a.terms {
            for (right, y) in &b.terms {
                *terms.entry(monomial_product(left, right)).or_default() += x * y;
            }
            if terms.len() > limits::TERMS {
                return Err(too_long());
            }
        }
        Ok(Self::new(atoms, terms.into_iter().collect(), &a.denominator * &b.denominator))
    }

    pub(crate) fn pow(&self, power: u64) -> Result<Self> {
        Self::product_of_powers(&[(self.clone(), power)])
    }

    /// Splits off the rational and the monomial that divide every term. The rest has coprime
    /// integer coefficients, of which the first is positive.
    pub fn split_content(&self) -> (Self, Self) {
        let Some((first, leading)) = self.terms.first() else {
            return (self.clone(), Self::int(1));
        };
        let (content, common) = (self.numerator_gcd() * leading.signum(), self.monomial_gcd(first));
        let mut rest = self.over_monomial(&common);
        for (_, coefficient) in &mut rest.terms {
            *coefficient /= &content;
        }
        rest.denominator = Integer::ONE;
        (Self::new(self.atoms.clone(), vec![(common, content)], self.denominator.clone()), rest)
    }

    /// The greatest common divisor of its coefficients' numerators.
    pub(super) fn numerator_gcd(&self) -> Integer {
        gcd_with(Integer::ZERO, &self.terms)
    }

    /// The greatest monomial that divides this one and every term.
    pub(super) fn monomial_gcd(&self, monomial: &Monomial) -> Monomial {
        let mut common = monomial.clone();
        for (term, _) in &self.terms {
            common.retain(|(atom, power)| {
                *power = power_of(term, *atom).min(*power);
                *power > 0
            });
        }
        common
    }

    /// The quotient by a monomial that divides every term.
    pub(super) fn over_monomial(&self, divisor: &Monomial) -> Self {
        let terms = self.terms.iter().filter_map(|(own, c)| Some((monomial_quotient(own, divisor)?, c.clone())));
        Self::new(self.atoms.clone(), terms.collect(), self.denominator.clone())
    }

    /// The expression with what all terms share in front.
    pub fn to_factored_expr(&self) -> Expr {
        let (common, rest) = self.split_content();
        common.to_expr() * rest.to_expr()
    }
}

pub fn power_of(monomial: &Monomial, atom: u32) -> u32 {
    monomial.iter().find(|&&(other, _)| other == atom).map_or(0, |&(_, power)| power)
}

pub(crate) fn monomial_quotient(a: &Monomial, b: &Monomial) -> Option<Monomial> {
    if b.iter().any(|&(atom, power)| power_of(a, atom) < power) {
        return None;
    }
    Some(a.iter().map(|&(atom, power)| (atom, power - power_of(b, atom))).filter(|&(_, power)| power > 0).collect())
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        let atoms = Self::atoms_of(&[self, other]);
        self.denominator == other.denominator
            && self.terms.len() == other.terms.len()
            && self.over(&atoms).terms == other.over(&atoms).terms
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_expr().fmt(f)
    }
}

impl number::tower::Ring for Polynomial {
    fn whole(value: i8) -> Self {
        Self::int(value.into())
    }

    fn plus(&self, other: &Self) -> Result<Self> {
        Ok(self.plus(other))
    }

    fn times(&self, other: &Self) -> Result<Self> {
        self.times(other)
    }
}
