//! A bound on the order of the recurrence that a formula in N satisfies, read from its form.
//!
//! A sum of terms P(N)·r^N, with polynomials P and no r zero, satisfies a recurrence whose order is the sum of the
//! degrees and the number of terms. Sums, products and natural powers of such sums are such sums again.

use std::collections::BTreeMap;

use crate::algebra::symbolic::expr::{Function, Node};
use crate::algebra::{Expr, Polynomial};

/// Orders past this would take too many terms to check.
const MOST: usize = 2000;

/// The degree of the polynomial of each r. One r under two spellings counts twice, which only loosens the bound.
#[derive(Default)]
struct Terms(BTreeMap<Expr, usize>);

impl Terms {
    fn one(root: Expr, degree: usize) -> Option<Self> {
        (!root.is_zero()).then(|| Self([(root, degree)].into()))
    }

    fn order(&self) -> usize {
        self.0.values().map(|degree| degree + 1).sum()
    }

    fn add(&mut self, root: Expr, degree: usize) {
        let known = self.0.entry(root).or_insert(degree);
        *known = degree.max(*known);
    }

    fn unless_too_many(self) -> Option<Self> {
        (self.order() <= MOST).then_some(self)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        if self.0.len() * other.0.len() > 50 * MOST {
            return None;
        }
        let mut product = Self::default();
        for (a, first) in &self.0 {
            for (b, second) in &other.0 {
                let mut factors = (a * b).factors().to_vec();
                factors.sort();
                product.add(Expr::product(factors), first + second);
            }
        }
        product.unless_too_many()
    }

    fn of(expr: &Expr, n: &str) -> Option<Self> {
        match expr.node() {
            _ if !expr.mentions(n) => Self::one(Expr::int(1), 0),
            Node::Symbol(_) => Self::one(Expr::int(1), 1),
            Node::Sum(terms) => {
                let mut sum = Self::default();
                for term in terms {
                    for (root, degree) in Self::of(term, n)?.0 {
                        sum.add(root, degree);
                    }
                }
                sum.unless_too_many()
            }
            Node::Product(factors) => {
                let mut product = Self::one(Expr::int(1), 0)?;
                for factor in factors {
                    product = product.times(&Self::of(factor, n)?)?;
                }
                Some(product)
            }
            Node::Call(Function::Exp, argument) => Self::one(slope(argument, n)?.exp(), 0),
            Node::Power(base, _) if base.is_zero() => None,
            Node::Power(base, exponent) if !base.mentions(n) => Self::one(base.pow(&slope(exponent, n)?), 0),
            Node::Power(base, exponent) => {
                let (base, power) = (Self::of(base, n)?, exponent.as_integer()?);
                match base.0.first_key_value() {
                    Some((root, _)) if base.order() == 1 => Self::one(root.pow(exponent), 0),
                    _ if !(0..=MOST as i64).contains(&power) => None,
                    _ => {
                        let mut product = Self::one(Expr::int(1), 0)?;
                        for _ in 0..power {
                            product = product.times(&base)?;
                        }
                        Some(product)
                    }
                }
            }
            _ => None,
        }
    }
}

/// The a of a·n + b.
fn slope(expr: &Expr, n: &str) -> Option<Expr> {
    let slope = Polynomial::from_expr(&expr.derivative(n)?).ok()?.to_expr();
    (!slope.mentions(n) && is_smooth(expr, n)).then_some(slope)
}

/// Whether `n` stands in no function, whose derivative could hide it.
fn is_smooth(expr: &Expr, n: &str) -> bool {
    !expr.has_part(&|part| matches!(part.node(), Node::Call(_, argument) if argument.mentions(n)))
}

/// `None` if the formula is not seen to satisfy a recurrence in `n`.
pub fn order_bound(expr: &Expr, n: &str) -> Option<usize> {
    Terms::of(expr, n).map(|terms| terms.order())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounds_the_order_or_declines() {
        for (text, order) in [
            ("p + 1", Some(1)),
            ("p^N + N*(1 - p)*p^(N - 1)", Some(2)),
            ("(a^N + b^(2*N))^3/c^N", Some(4)),
            ("(N + 1)^2*exp(-N*x*t) + 1", Some(4)),
            ("p^(N^2)", None),
            ("1/(1 + p^N)", None),
            ("p^abs(N - 5)", None),
            ("N^N", None),
            ("0^(N - 3)", None),
        ] {
            assert_eq!(order_bound(&text.parse().unwrap(), "N"), order, "{text}");
        }
    }
}
