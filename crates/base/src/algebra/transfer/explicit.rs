//! The term of a recurrence as a formula in N, where square roots suffice to write its roots.
//!
//! With j counted from the first initial term, Σ S_j/s^(j+1) is a rational function of s whose poles are the roots. A
//! partial fraction w/(s − r)^(k+1) of it gives S_j the share w·C(j, k)·r^(j−k).

use super::recurrence::{Recurrence, with_complements};
use crate::algebra::symbolic::expr::Node;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::symbolic::partial::{Pole, Surd, poles, times_root};
use crate::algebra::{Expr, Formula, Polynomial, Values, number};
use crate::error::Result;
use crate::limits::Limits;

/// Exponents are tried from N − first − `SHIFTS` to N + `SHIFTS`, for the one with the shortest coefficient.
const SHIFTS: u64 = 2;

/// Arithmetic with the square root of this radicand.
struct Roots(Fraction);

impl Roots {
    fn times(&self, a: &Surd, b: &Surd) -> Result<Surd> {
        Ok(Surd {
            rational: a.rational.times(&b.rational)?.plus(&a.radical.times(&b.radical)?.times(&self.0)?)?,
            radical: a.rational.times(&b.radical)?.plus(&a.radical.times(&b.rational)?)?,
        })
    }

    fn inverse(&self, a: &Surd) -> Result<Surd> {
        let conjugate = Surd { rational: a.rational.clone(), radical: a.radical.negated() };
        self.times(&conjugate, &plain(self.times(a, &conjugate)?.rational.inverse()?))
    }
}

fn plain(rational: Fraction) -> Surd {
    Surd { rational, radical: Fraction::int(0) }
}

fn written(fraction: &Fraction) -> Expr {
    with_complements(&fraction.numerator) / with_complements(&fraction.denominator)
}

/// The length of a coefficient, as it is written.
fn length(surd: &Surd) -> usize {
    written(&surd.rational).to_string().len() + written(&surd.radical).to_string().len()
}

/// A pole's share is its coefficient times its root to its exponent, with the conjugate of that if it has one.
struct Share {
    coefficient: Surd,
    exponent: Expr,
}

impl Share {
    fn new(pole: &Pole, first: u64, n: &Expr, limits: &Limits) -> Result<Self> {
        let roots = Roots(pole.radicand.clone().map_or(Fraction::int(0), Fraction::from));
        let inverse = roots.inverse(&pole.root)?;
        let mut coefficient = plain(Fraction::int(0));
        for (k, weight) in pole.weights.iter().enumerate().rev() {
            limits.check_time()?;
            let ratio = Fraction::from_expr(&((n - Expr::int(first + k as u64)) / Expr::int(k + 1)))?;
            let Surd { rational, radical } = roots.times(&roots.times(&coefficient, &inverse)?, &plain(ratio))?;
            coefficient = Surd { rational: rational.plus(&weight.rational)?, radical: radical.plus(&weight.radical)? };
        }
        // A first term that lies far out would give long powers of the root, and no shorter form.
        let lower = if first <= 4 * SHIFTS { first + SHIFTS } else { SHIFTS };
        let mut choices = vec![(first as i128, coefficient.clone())];
        for (factor, step, count) in [(&inverse, -1, lower), (&pole.root, 1, SHIFTS)] {
            let mut shifted = coefficient.clone();
            for times in 1..=i128::from(count) {
                limits.check_time()?;
                shifted = roots.times(&shifted, factor)?;
                choices.push((i128::from(first) + step * times, shifted.clone()));
            }
        }
        let best = choices.into_iter().min_by_key(|(shift, coefficient)| (length(coefficient), shift.abs()));
        let (shift, coefficient) = best.unwrap_or((first.into(), coefficient));
        Ok(Self { coefficient, exponent: n - Expr::int(shift) })
    }
}

/// The two roots of a pole that has a radicand, with what they share in front.
fn conjugates(Surd { rational, radical }: &Surd, square_root: &Expr) -> Result<[Expr; 2]> {
    let over = |part: &Fraction| part.times(&radical.inverse()?);
    let ratio = over(rational)?;
    let (common, scale) = (over(&Fraction::int(1))?, ratio.numerator.denominator.clone());
    let scale = Fraction::from(ratio.denominator.scaled(&number::integer(scale)));
    let (middle, front) = (ratio.times(&scale)?.to_expr(), written(&common.times(&scale)?.inverse()?));
    let half = written(&scale) * square_root;
    Ok([&front * (&middle + &half), &front * (&middle - &half)])
}

/// A root's size where the symbols are near 1, so that the one which lasts can come first.
fn rank(pole: &Pole) -> f64 {
    let size = |expr: Expr| {
        let near = expr.substitute(&|_| Some(number::ratio(9.into(), 10.into()).into()));
        Values::new().real(&near).map_or(0.0, |real| real.to_f64().abs())
    };
    let radicand = pole.radicand.as_ref().map_or(0.0, |radicand| size(radicand.to_expr()));
    size(pole.root.rational.to_expr()) + size(pole.root.radical.to_expr()) * radicand.sqrt()
}

impl Recurrence {
    /// The term `n`, from the first initial term on. Roots that have a square root are parts, named `stem_1` and so on.
    pub fn explicit(&self, n: &Expr, stem: &str, limits: &Limits) -> Result<Option<Formula>> {
        let numerator = Vec::from_iter(self.numerator.iter().rev().cloned());
        let characteristic = self.coefficients.iter().rev().map(Polynomial::negated).chain([Polynomial::int(1)]);
        let Some(mut poles) = poles(&numerator, &Vec::from_iter(characteristic), limits)? else { return Ok(None) };
        poles.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        let (mut terms, mut parts) = (Vec::new(), Vec::new());
        for pole in &poles {
            let Share { coefficient: Surd { rational, radical }, exponent } =
                Share::new(pole, self.first(), n, limits)?;
            let Some(radicand) = &pole.radicand else {
                terms.push(written(&rational) * power(&written(&pole.root.rational), &exponent));
                continue;
            };
            let square_root = radicand.to_expr().sqrt();
            let [a, b] = conjugates(&pole.root, &square_root)?.map(|root| {
                let name = format!("{stem}_{}", parts.len() + 1);
                parts.push((name.clone(), root));
                Expr::symbol(name).pow(&exponent)
            });
            terms.push(written(&rational) * (&a + &b));
            terms.push(times_root(&radical, radicand, written)? * (a - b));
        }
        Ok(Some(Formula { parts, body: Expr::sum(terms) }))
    }
}

/// A power whose exponent is a whole number, so that it can be taken factor by factor.
fn power(base: &Expr, exponent: &Expr) -> Expr {
    Expr::product(base.factors().iter().map(|factor| match factor.node() {
        Node::Power(inner, own) => inner.pow(&Expr::sum(exponent.terms().iter().map(|term| own * term))),
        _ => factor.pow(exponent),
    }))
}
