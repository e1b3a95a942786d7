//! Polynomials in one variable whose coefficients are polynomials in others, as lists from degree 0 upward.

use std::collections::BTreeMap;

use super::polynomial::{Polynomial, atom_power, monomial_quotient, power_of, without_atom};
use crate::algebra::Expr;
use crate::error::Result;
use crate::limits::Limits;

impl Polynomial {
    /// The coefficients of an atom's powers.
    pub(crate) fn by_powers_of(&self, atom: u32) -> Vec<Self> {
        let mut parts: BTreeMap<u32, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in &self.terms {
            parts
                .entry(power_of(monomial, atom))
                .or_default()
                .push((without_atom(monomial, atom), coefficient.clone()));
        }
        let length = parts.last_key_value().map_or(0, |(top, _)| top + 1);
        let part =
            |power| Self::new(self.atoms.clone(), parts.remove(&power).unwrap_or_default(), self.denominator.clone());
        (0..length).map(part).collect()
    }

    /// The polynomial with these coefficients of an atom's powers.
    pub(crate) fn in_powers_of(atom: &Expr, coefficients: &[Self]) -> Result<Self> {
        let atom = Self::atom(atom.clone());
        let mut terms = Vec::new();
        for (coefficient, power) in coefficients.iter().zip(0..) {
            terms.push(coefficient.times(&atom.pow(power)?)?);
        }
        Ok(Self::sum(&terms))
    }

    /// The coefficients of the powers of an atom that it need not have.
    pub(crate) fn coefficients_of(&self, atom: &Expr) -> Vec<Self> {
        self.by_powers_of(self.atoms.iter().position(|own| own == atom).map_or(u32::MAX, |place| place as u32))
    }

    pub(crate) fn derivative(&self, atom: u32) -> Self {
        let mut terms = Vec::new();
        for (monomial, coefficient) in &self.terms {
            if let Some(lowered) = monomial_quotient(monomial, &atom_power(atom, 1)) {
                terms.push((lowered, coefficient * power_of(monomial, atom)));
            }
        }
        Self::new(self.atoms.clone(), terms, self.denominator.clone())
    }
}

/// The same coefficients, all over one list of atoms.
pub(crate) fn aligned(coefficients: &[Polynomial]) -> Vec<Polynomial> {
    let atoms = Polynomial::common_atoms(coefficients);
    coefficients.iter().map(|coefficient| coefficient.over(&atoms).into_owned()).collect()
}

/// The quotient by a monic polynomial, if it leaves no remainder.
pub(crate) fn quotient(
    dividend: &[Polynomial],
    divisor: &[Polynomial],
    limits: &Limits,
) -> Result<Option<Vec<Polynomial>>> {
    let (degree, mut rest) = (divisor.len() - 1, dividend.to_vec());
    for shift in (0..rest.len().saturating_sub(degree)).rev() {
        limits.check_time()?;
        for (power, coefficient) in divisor[..degree].iter().enumerate() {
            rest[shift + power] = rest[shift + power].minus(&rest[shift + degree].times(coefficient)?);
        }
    }
    let quotient = rest.split_off(degree.min(rest.len()));
    Ok(rest.iter().all(Polynomial::is_zero).then_some(quotient))
}

/// The coefficients of `s` in an expression.
#[cfg(test)]
pub(crate) fn in_s(text: &str) -> Vec<Polynomial> {
    Polynomial::from_expr(&text.parse().unwrap()).unwrap().coefficients_of(&Expr::symbol("s"))
}
