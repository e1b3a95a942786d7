//! A linear recurrence with polynomial coefficients, and how it is written.

use std::collections::BTreeMap;

use crate::algebra::symbolic::polynomial::{Monomial, monomial_product, power_of};
use crate::algebra::{Expr, Integer, Polynomial};
use crate::error::Result;

/// A sequence S with S(N) = c₁·S(N − 1) + … + c_d·S(N − d) for all N from `first() + d` on, where d is least.
#[derive(Clone, Debug)]
pub struct Recurrence {
    pub coefficients: Vec<Polynomial>,
    /// The N of the first term.
    pub least: u64,
    /// The terms that the recurrence does not give. It starts from the last d of them.
    pub terms: Vec<Polynomial>,
    /// Σ S(first + j)·z^j is this polynomial in z over 1 − c₁·z − … − c_d·z^d.
    pub numerator: Vec<Polynomial>,
    /// The size of the part of the matrix that acts on the tail, which bounds the order.
    pub bound: usize,
    /// The terms that it was fitted to.
    pub fitted: usize,
}

impl Recurrence {
    pub fn order(&self) -> usize {
        self.coefficients.len()
    }

    /// The N of the first initial term.
    pub fn first(&self) -> u64 {
        self.least + (self.terms.len() - self.order()) as u64
    }

    /// The term after these, which begin with [`Self::terms`].
    pub fn next(&self, terms: &[Polynomial]) -> Result<Polynomial> {
        let products = self.coefficients.iter().zip(terms.iter().rev()).map(|(c, term)| c.times(term));
        Ok(Polynomial::sum(&products.collect::<Result<Vec<_>>>()?))
    }

    /// The sum of S(N)·z^N from the first initial term on. The `numerator` and the `coefficients` are its own,
    /// as they are to be written.
    pub fn generating_function(&self, numerator: &[Expr], coefficients: &[Expr], z: &Expr) -> Expr {
        let series = |coefficients: &mut dyn Iterator<Item = Expr>| {
            Expr::sum(coefficients.zip(0u64..).map(|(coefficient, power)| coefficient * z.powi(power)))
        };
        let denominator = series(&mut std::iter::once(Expr::int(1)).chain(coefficients.iter().map(|c| -c)));
        let mut factors = [z.powi(self.first()), series(&mut numerator.iter().cloned())];
        if factors[1].terms().len() == 1 {
            factors.reverse();
        }
        Expr::product(factors) / denominator
    }
}

/// The polynomial with its factors x and 1 − x in front, for each atom x. Those are the factors that chances have.
pub fn with_complements(polynomial: &Polynomial) -> Expr {
    let (common, mut rest) = polynomial.split_content();
    let mut factors = vec![common.to_expr()];
    for atom in rest.used() {
        // For each monomial in the other atoms, its coefficients by the power of this one.
        let mut lines: BTreeMap<Monomial, Vec<Integer>> = BTreeMap::new();
        for (monomial, coefficient) in std::mem::take(&mut rest.terms) {
            let power = power_of(&monomial, atom) as usize;
            let line = lines.entry(monomial.into_iter().filter(|&(other, _)| other != atom).collect()).or_default();
            line.resize(line.len().max(power + 1), Integer::ZERO);
            line[power] = coefficient;
        }
        let mut power = 0u32;
        while lines.values().all(|line| line.iter().sum::<Integer>().is_zero()) {
            // The quotient by 1 − x has the running sums as its coefficients.
            for line in lines.values_mut() {
                line.pop();
                for index in 1..line.len() {
                    let (before, after) = line.split_at_mut(index);
                    after[0] += &before[index - 1];
                }
            }
            power += 1;
        }
        factors.push(rest.atoms[atom as usize].complement().powi(power));
        let terms = lines.into_iter().flat_map(|(others, line)| {
            let monomial =
                move |power: u32| monomial_product(&others, &Monomial::from_iter((power > 0).then_some((atom, power))));
            (0..).map(monomial).zip(line)
        });
        rest = Polynomial::new(rest.atoms.clone(), terms.collect(), rest.denominator.clone());
    }
    let (sign, rest) = rest.split_content();
    Expr::product(factors.into_iter().chain([sign.to_expr(), rest.to_expr()]))
}
