//! Truncated power series: polynomials that are cut off above a total degree in some of their symbols.
//!
//! Those symbols are the *small* ones, and a term's *order* is its degree in them. Other symbols belong to the
//! coefficients. A product forms only the pairs of terms that it keeps, and its cost is their number.
//!
//! D. E. Knuth, "The Art of Computer Programming", volume 2, section 4.7.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expr::{Expr, Function, Node};
use super::polynomial::{Monomial, Polynomial, monomial_product};
use crate::algebra::{Integer, number};
use crate::error::{Error, Result, bail, shorten};
use crate::limits::{self, Limits};

/// Which symbols are small, and the highest order that is kept.
pub struct Truncation {
    pub small: FxHashSet<String>,
    pub order: u32,
}

/// A list of atoms, and which of them are small.
pub struct Grading {
    pub atoms: Arc<[Expr]>,
    is_small: Vec<bool>,
}

pub(crate) fn too_long() -> Error {
    Error::limit("the series, or a step towards it, would have too many terms")
        .advise("ask for a lower order, or give some symbols values or one symbol in common")
}

impl Grading {
    pub(crate) fn order_of(&self, monomial: &Monomial) -> u32 {
        monomial.iter().filter(|(atom, _)| self.is_small[*atom as usize]).map(|(_, power)| power).sum()
    }

    /// The least order among the terms of a polynomial over these atoms. Zero has none.
    pub(crate) fn least_order(&self, series: &Polynomial) -> Option<u32> {
        series.terms.iter().map(|(monomial, _)| self.order_of(monomial)).min()
    }

    /// The sum of these products through `order`. All factors are over these atoms. `budget` is in pairs of terms.
    pub(crate) fn sum_of_products(
        &self,
        pairs: &[[&Polynomial; 2]],
        order: u32,
        budget: &mut f64,
    ) -> Result<Polynomial> {
        let pairs = || pairs.iter().filter(|[a, b]| !a.is_zero() && !b.is_zero());
        let mut denominator = Integer::ONE;
        for [a, b] in pairs() {
            denominator = number::lcm(&denominator, &(&a.denominator * &b.denominator));
        }
        let mut sums: FxHashMap<Monomial, Integer> = FxHashMap::default();
        for [a, b] in pairs() {
            let (short, long) = if a.terms.len() <= b.terms.len() { (a, b) } else { (b, a) };
            let scale = &denominator / (&a.denominator * &b.denominator);
            let cost = 1.0 + (a.words() * b.words()) as f64 / 50.0;
            let mut partners = Vec::from_iter(long.terms.iter().map(|term| (self.order_of(&term.0), term)));
            partners.sort_by_key(|(order, _)| *order);
            for (left, x) in &short.terms {
                let (own, x) = (self.order_of(left), x * &scale);
                let kept = &partners[..partners.partition_point(|(other, _)| own + other <= order)];
                for (_, (right, y)) in kept {
                    *sums.entry(monomial_product(left, right)).or_default() += &x * y;
                }
                *budget -= 1.0 + kept.len() as f64 * cost;
                // Some terms cancel, so more than the limit may pass through here.
                if *budget < 0.0 || sums.len() > 10 * limits::TERMS {
                    return Err(too_long());
                }
            }
        }
        Ok(Polynomial::new(self.atoms.clone(), sums.into_iter().collect(), denominator))
    }

    /// The series as an expression, in ascending order.
    pub fn to_expr(&self, series: &Polynomial) -> Expr {
        let mut sorted = series.over(&self.atoms).into_owned();
        sorted.terms.sort_by_key(|(monomial, _)| self.order_of(monomial));
        sorted.to_expr()
    }
}

impl Truncation {
    /// The pairs of terms that one product may take, which is some seconds of work.
    const BUDGET: f64 = 2e7;

    pub fn grading<'a>(&self, all: impl IntoIterator<Item = &'a Polynomial>) -> Grading {
        let atoms = Polynomial::common_atoms(all);
        let is_small =
            atoms.iter().map(|atom| atom.as_symbol().is_some_and(|name| self.small.contains(name))).collect();
        Grading { atoms, is_small }
    }

    fn times(&self, a: &Polynomial, b: &Polynomial) -> Result<Polynomial> {
        let (grading, mut budget) = (self.grading([a, b]), Self::BUDGET);
        grading.sum_of_products(&[[&a.over(&grading.atoms), &b.over(&grading.atoms)]], self.order, &mut budget)
    }

    /// Whether it tends to zero with the small symbols, whatever the others are.
    pub fn vanishes(&self, series: &Polynomial) -> bool {
        self.grading([series]).least_order(series) != Some(0)
    }

    /// The series of an expression. The small symbols may stand in sums, products, natural powers and exponentials.
    pub fn expand(&self, expr: &Expr, limits: &Limits) -> Result<Polynomial> {
        limits.check_time()?;
        let is_constant = !expr.has_part(&|part| part.as_symbol().is_some_and(|name| self.small.contains(name)));
        let all = |parts: &[Expr]| parts.iter().map(|part| self.expand(part, limits)).collect::<Result<Vec<_>>>();
        match expr.node() {
            _ if is_constant => Polynomial::from_expr(expr),
            Node::Symbol(_) => self.times(&Polynomial::int(1), &Polynomial::atom(expr.clone())),
            Node::Sum(terms) => Ok(Polynomial::sum(&all(terms)?)),
            Node::Product(factors) => {
                let mut product = Polynomial::int(1);
                for factor in all(factors)? {
                    product = self.times(&product, &factor)?;
                }
                Ok(product)
            }
            Node::Power(base, exponent) if let Some(power @ 1..) = exponent.as_integer() => {
                let base = self.expand(base, limits)?;
                // A power of what does not vanish can have coefficients of any length.
                if power > limits::EXPONENT as i64 && !self.vanishes(&base) {
                    return Err(too_long());
                }
                let mut result = Polynomial::int(1);
                for bit in (0..=power.ilog2()).rev() {
                    result = self.times(&result, &result)?;
                    if power >> bit & 1 == 1 {
                        result = self.times(&result, &base)?;
                    }
                }
                Ok(result)
            }
            Node::Call(Function::Exp, argument) => {
                let start = argument.substitute(&|name| self.small.contains(name).then(|| Expr::int(0)));
                let rest = self.expand(argument, limits)?.minus(&Polynomial::from_expr(&start)?);
                if !self.vanishes(&rest) {
                    bail!("`{}` could not be expanded as a power series", shorten(&expr.to_string()));
                }
                let mut terms = vec![Polynomial::from_expr(&start.exp())?];
                for power in 1..=self.order {
                    limits.check_time()?;
                    let next = self.times(&terms[terms.len() - 1], &rest)?;
                    terms.push(next.scaled(&number::ratio(1.into(), power.into())));
                }
                Ok(Polynomial::sum(&terms))
            }
            _ => Err(Error::input(format!("`{}` could not be expanded as a power series", shorten(&expr.to_string())))
                .advise("the series takes sums, products, powers that are natural numbers, and exponentials")),
        }
    }
}
