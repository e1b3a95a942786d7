//! Foresees how many terms a circuit expands to, at a small share of the cost of expanding it.
//!
//! The circuit is run on fingerprints of polynomials. Each atom gets a random word, and a monomial is the sum of those
//! of its factors, so that products add fingerprints. A coefficient is a word too, in arithmetic that wraps. Terms then
//! merge and cancel as the real ones do, but with no long numbers and no lists of atoms. The run stops at the first gate
//! that is too long. Two monomials could share a fingerprint, so the count only decides whether an expansion is tried.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::program::{Evaluator, Program};
use super::{Chance, Circuit, Gate};
use crate::algebra::Polynomial;
use crate::error::{Error, Result};
use crate::limits::Limits;

/// What an expansion is worth.
#[derive(Clone, Copy)]
pub struct Budget {
    /// The terms of any one gate.
    pub terms: usize,
    /// The products of two terms, in all gates together.
    pub products: usize,
}

#[derive(Clone, Copy)]
struct Term {
    monomial: u64,
    coefficient: u64,
}

const ONE: Term = Term { monomial: 0, coefficient: 1 };

fn merged(mut terms: Vec<Term>) -> Vec<Term> {
    terms.sort_unstable_by_key(|term| term.monomial);
    terms.dedup_by(|next, kept| {
        let is_like = next.monomial == kept.monomial;
        if is_like {
            kept.coefficient = kept.coefficient.wrapping_add(next.coefficient);
        }
        is_like
    });
    terms.retain(|term| term.coefficient != 0);
    terms
}

struct Fingerprints {
    left: Budget,
}

impl Evaluator for Fingerprints {
    type Value = Vec<Term>;

    fn constants(&self) -> [Vec<Term>; 2] {
        [Vec::new(), vec![ONE]]
    }

    fn mix(&mut self, [a, b, c, d]: [&Vec<Term>; 4]) -> Result<Vec<Term>> {
        let products = a.len().saturating_mul(b.len()).saturating_add(c.len().saturating_mul(d.len()));
        if products > self.left.products {
            return Err(Error::closed_form_too_long());
        }
        self.left.products -= products;
        let mut terms = Vec::with_capacity(products);
        for (left, right) in [(a, b), (c, d)] {
            for x in left {
                terms.extend(right.iter().map(|y| Term {
                    monomial: x.monomial.wrapping_add(y.monomial),
                    coefficient: x.coefficient.wrapping_mul(y.coefficient),
                }));
            }
        }
        let mut terms = merged(terms);
        terms.shrink_to_fit();
        if terms.len() > self.left.terms { Err(Error::closed_form_too_long()) } else { Ok(terms) }
    }
}

/// The fingerprints of leaves that share one list of atoms.
fn fingerprints(leaves: &[Chance<Polynomial>]) -> Vec<Chance<Vec<Term>>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let atoms = leaves.first().map_or(0, |leaf| leaf.up.atoms.len());
    let words: Vec<u64> = (0..atoms).map(|_| random.random()).collect();
    let mut all = Vec::new();
    for leaf in leaves {
        let (mut up, mut down) = (Vec::new(), vec![ONE]);
        for (exact, powers) in leaf.up.iter() {
            let mut monomial = 0u64;
            for &(atom, power) in powers {
                monomial = monomial.wrapping_add(words[atom as usize].wrapping_mul(power.into()));
            }
            // A coefficient of 1 cancels others. Any other is taken as one that does not.
            let coefficient = if exact.is_one() { 1 } else { random.random::<u64>() | 1 };
            up.push(Term { monomial, coefficient });
            down.push(Term { monomial, coefficient: coefficient.wrapping_neg() });
        }
        all.push(Chance { up, down: merged(down) });
    }
    all
}

impl Circuit {
    /// Whether a gate can be expanded term by term within a budget, for leaves that share one list of atoms.
    pub fn expands_within(
        &self,
        budget: Budget,
        root: Gate,
        leaves: &[Chance<Polynomial>],
        limits: &Limits,
    ) -> Result<bool> {
        Program::new(self, &[root]).expands_within(budget, leaves, limits)
    }
}

impl Program {
    pub(super) fn expands_within(
        &self,
        budget: Budget,
        leaves: &[Chance<Polynomial>],
        limits: &Limits,
    ) -> Result<bool> {
        match self.run(&mut Fingerprints { left: budget }, &fingerprints(leaves), limits) {
            Err(error) if error.is_out_of_reach() => Ok(false),
            other => other.map(|_| true),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Expr;

    #[test]
    fn it_counts_the_terms_that_are_left_after_cancelling() {
        let (mut circuit, limits) = (Circuit::new(6), &Limits::default());
        let vote = circuit.at_least(3, &Vec::from_iter((0..6).map(Chance::input))).up;
        let fits = |inputs: [&str; 6], terms: usize| {
            let ups = inputs.map(|text| Polynomial::from_expr(&text.parse::<Expr>().unwrap()).unwrap());
            let atoms = Polynomial::common_atoms(&ups);
            let leaves =
                ups.map(|up| up.over(&atoms).into_owned()).map(|up| Chance { down: Polynomial::int(1).minus(&up), up });
            circuit.expands_within(Budget { terms, products: 10_000 }, vote, &leaves, limits).unwrap()
        };
        // There is a term for each set of three or more: 20 + 15 + 6 + 1.
        let distinct = ["a", "b", "c", "d", "e", "f"];
        assert!(fits(distinct, 42) && !fits(distinct, 41));
        assert!(fits(["a"; 6], 5));
    }
}
