//! A linear recurrence with polynomial coefficients, and how it is written.

use std::collections::BTreeMap;

use crate::algebra::symbolic::polynomial::{Monomial, atom_power, monomial_product, power_of, without_atom};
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
        let mut products = Vec::new();
        for (coefficient, term) in self.coefficients.iter().zip(terms.iter().rev()) {
            products.push(coefficient.times(term)?);
        }
        Ok(Polynomial::sum(&products))
    }

    /// The sum of S(N)·z^N from the first initial term on. The `numerator` and the `coefficients` are its own,
    /// as they are to be written.
    pub fn generating_function(&self, numerator: &[Expr], coefficients: &[Expr], z: &Expr) -> Expr {
        let above = Expr::sum(numerator.iter().enumerate().map(|(power, c)| c * z.powi(power)));
        let mut below = vec![Expr::int(1)];
        below.extend(coefficients.iter().zip(1..).map(|(c, power)| -c * z.powi(power)));
        // A single term reads better before the power, and a sum after it.
        let shift = z.powi(self.first());
        let above = if above.terms().len() == 1 { above * shift } else { shift * above };
        above / Expr::sum(below)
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
            let line = lines.entry(without_atom(&monomial, atom)).or_default();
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
        let mut terms = Vec::new();
        for (others, line) in lines {
            for (power, coefficient) in (0..).zip(line) {
                terms.push((monomial_product(&others, &atom_power(atom, power)), coefficient));
            }
        }
        rest = Polynomial::new(rest.atoms.clone(), terms, rest.denominator.clone());
    }
    let (sign, rest) = rest.split_content();
    factors.extend([sign.to_expr(), rest.to_expr()]);
    Expr::product(factors)
}
