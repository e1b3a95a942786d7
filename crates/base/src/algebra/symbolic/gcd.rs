//! The greatest common divisor of two polynomials, by the heuristic method of Char, Geddes and Gonnet, GCDHEU.
//!
//! A large integer is put for one atom, and the digits of the values' gcd are read as coefficients. A result that
//! divides both polynomials is their gcd. Each try costs one gcd of long integers.

use std::collections::BTreeMap;

use dashu_base::{DivRem, DivRemEuclid};
use num_traits::Signed;

use super::polynomial::{
    Monomial, Polynomial, atom_power, degree, monomial_product, monomial_quotient, power_of, without_atom,
};
use crate::algebra::{Bits, Integer, Rational, number};
use crate::error::{Error, Result};

/// A greatest common divisor of two polynomials, and each of them divided by it.
pub(crate) struct Cofactors {
    pub gcd: Polynomial,
    pub left: Polynomial,
    pub right: Polynomial,
}

pub(super) fn too_large() -> Error {
    Error::limit("the rational function is too large to reduce")
}

/// The rational that leaves coprime integer coefficients, the first positive.
pub(super) fn content(polynomial: &Polynomial) -> Rational {
    let sign = polynomial.terms.first().map_or(Integer::ONE, |(_, first)| first.signum());
    number::ratio(polynomial.numerator_gcd() * sign, polynomial.denominator.clone())
}

/// `b` must not be zero.
pub(crate) fn cofactors(a: &Polynomial, b: &Polynomial) -> Result<Cofactors> {
    if a.is_zero() {
        return Ok(Cofactors { gcd: b.clone(), left: a.clone(), right: Polynomial::int(1) });
    }
    if a.is_constant() || b.is_constant() {
        return Ok(Cofactors { gcd: Polynomial::int(1), left: a.clone(), right: b.clone() });
    }
    let atoms = Polynomial::atoms_of(&[a, b]);
    let (a, b) = (a.over(&atoms), b.over(&atoms));
    if a.terms.len() == 1 || b.terms.len() == 1 {
        // Only powers of atoms can be common.
        let common = b.monomial_gcd(&a.monomial_gcd(&a.terms[0].0));
        let (left, right) = (a.over_monomial(&common), b.over_monomial(&common));
        return Ok(Cofactors { gcd: Polynomial::new(atoms, vec![(common, Integer::ONE)], Integer::ONE), left, right });
    }
    let (x, y) = (content(&a), content(&b));
    let Cofactors { gcd, left, right } = integer_cofactors(&a.scaled(&x.pow(-1)), &b.scaled(&y.pow(-1)))?;
    Ok(Cofactors { gcd, left: left.scaled(&x), right: right.scaled(&y) })
}

/// The same for whole coefficients over one list of atoms.
fn integer_cofactors(a: &Polynomial, b: &Polynomial) -> Result<Cofactors> {
    const TRIES: usize = 12;
    /// The gcd of longer values takes too long for one step.
    const MOST_BITS: u64 = 1 << 21;
    let shared = number::integer(number::gcd(&a.numerator_gcd(), &b.numerator_gcd()));
    let (a, b) = (a.scaled(&shared.pow(-1)), b.scaled(&shared.pow(-1)));
    let Some(&atom) = a.used().last().filter(|_| !b.is_constant()) else {
        return Ok(Cofactors { gcd: Polynomial::constant(&shared).over(&a.atoms).into_owned(), left: a, right: b });
    };
    let top = a.degree_in(atom).max(b.degree_in(atom));
    let mut point: Integer = a.terms.iter().chain(&b.terms).map(|(_, c)| c.abs()).max().unwrap_or_default() * 2 + 29;
    for _ in 0..TRIES {
        if point.bits() * top as u64 > MOST_BITS {
            break;
        }
        let image = integer_cofactors(&at(&a, atom, &point), &at(&b, atom, &point))?.gcd;
        let candidate = from_digits(&image, atom, &point);
        let candidate = candidate.scaled(&content(&candidate).pow(-1));
        if let Some(left) = divide(&a, &candidate)
            && let Some(right) = divide(&b, &candidate)
        {
            return Ok(Cofactors { gcd: candidate.scaled(&shared), left, right });
        }
        point = &point * point.nth_root(4) * 273 / 100 + 1;
    }
    Err(too_large())
}

/// The polynomial with an integer in the place of one atom.
fn at(polynomial: &Polynomial, atom: u32, point: &Integer) -> Polynomial {
    let mut terms: BTreeMap<Monomial, Integer> = BTreeMap::new();
    for (monomial, c) in &polynomial.terms {
        *terms.entry(without_atom(monomial, atom)).or_default() += c * point.pow(power_of(monomial, atom) as usize);
    }
    Polynomial::new(polynomial.atoms.clone(), terms.into_iter().collect(), Integer::ONE)
}

/// Undoes [`at`], where each coefficient is below half the `base` in size.
pub(super) fn from_digits(image: &Polynomial, atom: u32, base: &Integer) -> Polynomial {
    let half: Integer = base >> 1;
    let mut terms = Vec::new();
    for (monomial, value) in &image.terms {
        let (mut rest, mut power) = (value.clone(), 0);
        while !rest.is_zero() {
            let (quotient, digit) = (rest + &half).div_rem_euclid(base);
            terms.push((monomial_product(monomial, &atom_power(atom, power)), digit - &half));
            (rest, power) = (quotient, power + 1);
        }
    }
    Polynomial::new(image.atoms.clone(), terms, Integer::ONE)
}

/// The exact quotient of integer polynomials over the same atoms, if there is one.
fn divide(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    // This key sorts as terms do. It inverts the bits of each power, so it also undoes itself.
    let key = |monomial: &Monomial| {
        (degree(monomial), monomial.iter().map(|&(atom, power)| (atom, !power)).collect::<Monomial>())
    };
    let (lead, lead_coefficient) = b.terms.last()?;
    let mut rest: BTreeMap<_, Integer> = a.terms.iter().map(|(monomial, c)| (key(monomial), c.clone())).collect();
    let mut quotient = Vec::new();
    while let Some(((_, top), coefficient)) = rest.pop_last() {
        if coefficient.is_zero() {
            continue;
        }
        let monomial = monomial_quotient(&key(&top).1, lead)?;
        let (factor, remainder) = coefficient.div_rem(lead_coefficient);
        if !remainder.is_zero() {
            return None;
        }
        for (other, c) in &b.terms[..b.terms.len() - 1] {
            *rest.entry(key(&monomial_product(&monomial, other))).or_default() -= &factor * c;
        }
        quotient.push((monomial, factor));
    }
    Some(Polynomial::new(a.atoms.clone(), quotient, Integer::ONE))
}
