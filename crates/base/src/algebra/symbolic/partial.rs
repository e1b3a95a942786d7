//! Partial fractions, where square roots suffice to write the poles.
//!
//! The weights at a root of multiplicity m are the first m Taylor coefficients there of the numerator over the other
//! factors of the denominator. They are found in polynomials with one square root, and only the last step divides. A
//! root costs its multiplicity times the degree, in products of such polynomials.

use super::factor::{self, Factor};
use super::fraction::Fraction;
use super::polynomial::Polynomial;
use crate::algebra::{Expr, number};
use crate::error::Result;
use crate::limits::Limits;

/// rational + radical·√radicand
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surd {
    pub rational: Fraction,
    pub radical: Fraction,
}

/// `radical`·√`radicand`, with the root below the bar where that is shorter.
pub(crate) fn times_root(radical: &Fraction, radicand: &Polynomial, write: fn(&Fraction) -> Expr) -> Result<Expr> {
    let root = radicand.to_expr().sqrt();
    let (above, below) = (write(radical) * &root, write(&radical.times(&radicand.clone().into())?) / root);
    Ok(if below.to_string().len() < above.to_string().len() { below } else { above })
}

/// Σ weights\[k\]/(s − root)^(k+1), and where there is a radicand, the same with the other sign of its square root.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pole {
    pub radicand: Option<Polynomial>,
    pub root: Surd,
    pub weights: Vec<Surd>,
}

/// Coefficients ascend in s; the denominator is monic and of higher degree than the numerator. None if it has an
/// irreducible factor of degree above two.
pub(crate) fn poles(
    numerator: &[Polynomial],
    denominator: &[Polynomial],
    limits: &Limits,
) -> Result<Option<Vec<Pole>>> {
    if !factor::may_split(denominator, limits)? {
        return Ok(None);
    }
    let (factors, rest) = factor::small_factors(denominator, limits)?;
    if rest.len() > 1 {
        return Ok(None);
    }
    small_poles(numerator, &factors, limits).map(Some)
}

/// The poles at the roots of the linear and quadratic ones among a denominator's coprime factors. The last weight of
/// each is not zero.
pub(crate) fn small_poles(numerator: &[Polynomial], factors: &[Factor], limits: &Limits) -> Result<Vec<Pole>> {
    let mut poles = Vec::new();
    for (index, factor) in factors.iter().enumerate() {
        if factor.degree() <= 2 {
            poles.push(pole(numerator, factors, index, limits)?);
        }
    }
    poles.retain(|pole| !pole.weights.is_empty());
    Ok(poles)
}

/// a + b·√radicand.
type Pair = [Polynomial; 2];

fn plain(value: Polynomial) -> Pair {
    [value, Polynomial::int(0)]
}

fn sum([a, b]: &Pair, [c, d]: &Pair) -> Pair {
    [a.plus(c), b.plus(d)]
}

/// Arithmetic at one root.
struct Root<'a> {
    value: Pair,
    radicand: Polynomial,
    /// How many Taylor coefficients are wanted.
    terms: usize,
    limits: &'a Limits,
}

impl Root<'_> {
    fn times(&self, [a, b]: &Pair, [c, d]: &Pair) -> Result<Pair> {
        self.limits.check_time()?;
        Ok([a.times(c)?.plus(&b.times(d)?.times(&self.radicand)?), a.times(d)?.plus(&b.times(c)?)])
    }

    fn taylor(&self, coefficients: &[Polynomial]) -> Result<Vec<Pair>> {
        let mut series = vec![plain(Polynomial::int(0)); self.terms];
        for coefficient in coefficients.iter().rev() {
            let mut carried = plain(coefficient.clone());
            for term in &mut series {
                let next = sum(&self.times(term, &self.value)?, &carried);
                carried = std::mem::replace(term, next);
            }
        }
        Ok(series)
    }

    /// Divides a series by another, up to a polynomial n, which is returned: term k is left n^(k+1) times too large.
    /// `stretch` is the product of those returned before, whose k-th power is in term k already.
    fn divide(&self, series: &mut [Pair], divisor: &[Pair], stretch: &Polynomial) -> Result<Polynomial> {
        let [a, b] = &divisor[0];
        let conjugate = if b.is_zero() { plain(Polynomial::int(1)) } else { [a.clone(), b.negated()] };
        let [norm, _] = self.times(&divisor[0], &conjugate)?;
        let mut steps = Vec::new();
        let higher = if series.len() > 1 { &divisor[1..] } else { &[] };
        for (term, k) in higher.iter().zip(1..) {
            let is_zero = term.iter().all(Polynomial::is_zero);
            let scale = if is_zero { Polynomial::int(0) } else { stretch.pow(k)?.times(&norm.pow(k - 1)?)?.negated() };
            steps.push(self.times(term, &plain(scale))?);
        }
        for k in 0..series.len() {
            let mut total = self.times(&series[k], &plain(norm.pow(k as u64)?))?;
            for (earlier, step) in series[..k].iter().rev().zip(&steps) {
                total = sum(&total, &self.times(earlier, step)?);
            }
            series[k] = self.times(&total, &conjugate)?;
        }
        Ok(norm)
    }
}

fn pole(numerator: &[Polynomial], factors: &[Factor], own: usize, limits: &Limits) -> Result<Pole> {
    let (value, radicand) = match &factors[own].coefficients[..] {
        [constant, slope, _] => {
            let (gap, radicand) = factor::halved_discriminant(constant, slope)?;
            ([slope.scaled(&number::ratio((-1).into(), 2.into())), gap], radicand)
        }
        linear => (plain(linear[0].negated()), None),
    };
    let terms = factors[own].multiplicity;
    let root = Root { value, radicand: radicand.clone().unwrap_or_else(|| Polynomial::int(0)), terms, limits };
    let (mut series, mut norms, mut stretch) = (root.taylor(numerator)?, Vec::new(), Polynomial::int(1));
    for (index, factor) in factors.iter().enumerate() {
        let divisor = if index != own {
            root.taylor(&factor.coefficients)?
        } else if radicand.is_some() {
            // What is left of the root's own factor is s less the other root.
            vec![[Polynomial::int(0), root.value[1].scaled(&number::integer(2))], plain(Polynomial::int(1))]
        } else {
            continue;
        };
        for _ in 0..factor.multiplicity {
            let norm = root.divide(&mut series, &divisor, &stretch)?;
            if terms > 1 {
                stretch = stretch.times(&norm)?;
            }
            norms.push(Fraction::from(norm).inverse()?);
        }
    }
    // One small divisor at a time keeps the greatest common divisors cheap.
    let reduced = |whole: Polynomial, power: usize| -> Result<Fraction> {
        let mut weight = Fraction::from(whole);
        for _ in 0..power {
            for norm in &norms {
                limits.check_time()?;
                weight = weight.times(norm)?;
            }
        }
        Ok(weight)
    };
    let mut weights = Vec::new();
    for ([a, b], power) in series.into_iter().zip(1..).skip_while(|(pair, _)| pair.iter().all(Polynomial::is_zero)) {
        weights.insert(0, Surd { rational: reduced(a, power)?, radical: reduced(b, power)? });
    }
    let [rational, radical] = root.value.map(Fraction::from);
    Ok(Pole { radicand, root: Surd { rational, radical }, weights })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Values;
    use crate::algebra::symbolic::dense::in_s;

    fn of(numerator: &str, denominator: &str) -> Option<Vec<Pole>> {
        poles(&in_s(numerator), &in_s(denominator), &Limits::default()).unwrap()
    }

    #[test]
    fn the_parts_sum_to_the_whole() {
        let point: Values = "a=3/7, b=11/5, s=13/3".parse().unwrap();
        for (numerator, denominator) in [
            ("s + 3*a + b", "s^2 + (3*a + b)*s + 2*a^2"),
            ("s^4 - a/3", "s*(s + a)^3*(s^2 + b*s - 2*a)^2"),
            ("1 + s", "(s^2 - 8)^3*(s - 1/2)^2*(s^2 - s - 1)"),
            ("(s + a)*(s + b)", "(s + a)^2*(s + b)*(s - b)"),
        ] {
            let mut terms = Vec::new();
            for Pole { radicand, root, weights } in of(numerator, denominator).unwrap() {
                let radical = radicand.map(|radicand| format!("sqrt({radicand})").parse::<Expr>().unwrap());
                for radical in radical.map_or(vec![Expr::int(0)], |radical| vec![-&radical, radical]) {
                    let value = |surd: &Surd| surd.rational.to_expr() + surd.radical.to_expr() * &radical;
                    let gap = Expr::symbol("s") - value(&root);
                    terms.extend(weights.iter().zip(1..).map(|(weight, power)| value(weight) / gap.powi(power)));
                }
            }
            let whole: Expr = format!("({numerator})/({denominator})").parse().unwrap();
            let [found, wanted] = [Expr::sum(terms), whole].map(|expr| format!("{:.20}", point.real(&expr).unwrap()));
            assert_eq!(found, wanted, "{denominator}");
        }
    }

    #[test]
    fn complex_roots_have_a_negative_radicand() {
        let [Pole { radicand, root, weights }] = &of("1", "s^2 + 4*a^2").unwrap()[..] else { panic!("one pair") };
        let parts = [&root.rational, &root.radical, &weights[0].rational, &weights[0].radical];
        assert_eq!(parts.map(|part| part.to_expr().to_string()), ["0", "2*a", "0", "-1/(4*a)"]);
        assert_eq!(*radicand, Some(Polynomial::int(-1)));
    }

    #[test]
    fn a_cubic_has_none() {
        assert_eq!(of("1", "(s + 1)*(s^3 + a*s + 1)"), None);
        assert_eq!(of("1", "s^4 + 1"), None);
    }
}
