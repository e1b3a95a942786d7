//! Atoms that only set a scale, so that one of them can be taken as 1 and put back afterwards.
//!
//! The rates of a chain all have the dimension of one over time. Its means are then homogeneous in the symbols that
//! carry this dimension, and interpolation needs one axis less.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;

use super::fraction::Fraction;
use super::polynomial::{Monomial, Polynomial, atom_power, monomial_product};
use crate::algebra::Expr;

/// A set of atoms, and the one among them that is taken as 1.
#[derive(Clone, Copy)]
pub struct Scale {
    /// A bit for each atom.
    members: u32,
    pub unit: u32,
}

impl Scale {
    /// Among the sets that `fits` accepts, one whose unit has the highest of these `degrees`.
    pub fn find(degrees: &[usize], fits: &dyn Fn(Self) -> bool) -> Option<Self> {
        /// Every set is tried, and a grid with more axes would be too large in any case.
        const MOST_ATOMS: usize = 12;
        let atoms = if degrees.len() <= MOST_ATOMS { degrees.len() as u32 } else { 0 };
        let with_unit = |members: u32| {
            let unit = (0..atoms).filter(|atom| members >> atom & 1 == 1).max_by_key(|&atom| degrees[atom as usize]);
            unit.map(|unit| Self { members, unit })
        };
        let all = (1..1 << atoms).filter_map(with_unit).sorted_by_key(|scale| Reverse(degrees[scale.unit as usize]));
        all.into_iter().find(|&scale| fits(scale))
    }

    /// A monomial's degree in the set.
    pub fn weight(self, monomial: &Monomial) -> i64 {
        monomial.iter().filter(|(atom, _)| self.members >> atom & 1 == 1).map(|&(_, power)| i64::from(power)).sum()
    }

    /// The quotient of this degree in the set that is `fraction` where the unit is 1. Both are in lowest terms.
    pub fn restored(self, fraction: &Fraction, degree: i64, atoms: &Arc<[Expr]>) -> Fraction {
        let (above, below) = (fraction.numerator.over(atoms), fraction.denominator.over(atoms));
        let top = |part: &Polynomial| part.terms.iter().map(|(monomial, _)| self.weight(monomial)).max().unwrap_or(0);
        let lower = top(&below).max(top(&above) - degree);
        let filled = |part: &Polynomial, whole: i64| {
            let terms = part.terms.iter().map(|(monomial, coefficient)| {
                let missing = atom_power(self.unit, (whole - self.weight(monomial)) as u32);
                (monomial_product(monomial, &missing), coefficient.clone())
            });
            Polynomial::new(part.atoms.clone(), terms.collect(), part.denominator.clone())
        };
        Fraction::coprime(filled(&above, lower + degree), filled(&below, lower))
    }
}
