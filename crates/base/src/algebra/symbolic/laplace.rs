//! The inverse Laplace transform of a rational function, by Heaviside's expansion theorem.
//!
//! The function of time is the sum of the residues of F(s)·e^(st). At the roots of the denominator's linear and quadratic
//! factors they are written out. At those of what is left they stay a sum over roots. The cost is that of factoring.

use num_traits::Signed;

use super::expr::{Function, ROOT};
use super::factor::{self, Factor};
use super::fraction::{Fraction, cleared, cleared_to_integers};
use super::gcd::{Cofactors, cofactors};
use super::partial::{Pole, Surd, small_poles, times_root};
use crate::algebra::{Expr, Polynomial, number};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// c, k and a of c·tᵏ·e^(−at).
pub type Term = (Expr, u32, Expr);

/// A function of time.
#[derive(Clone, Debug, Default)]
pub struct Modes {
    pub terms: Vec<Term>,
    /// Damped waves and sums over roots.
    pub others: Vec<Expr>,
}

impl Modes {
    pub fn to_expr(&self, time: &Expr) -> Expr {
        let written = |(coefficient, power, rate): &Term| coefficient * time.powi(*power) * (-(rate * time)).exp();
        Expr::sum(self.terms.iter().map(written).chain(self.others.iter().cloned()))
    }
}

/// A Laplace transform, with the factors of its denominator.
pub struct Transform {
    /// In [`ROOT`], which stands for s.
    whole: Fraction,
    per_scale: Fraction,
    /// In x = s/`per_scale` it is `front` times this numerator, over these monic factors.
    front: Fraction,
    numerator: Vec<Polynomial>,
    factors: Vec<Factor>,
}

impl Transform {
    /// `whole` tends to zero. Its poles times `scale` are roots of a monic polynomial whose coefficients are polynomials.
    pub fn new(whole: Fraction, scale: &Polynomial, limits: &Limits) -> Result<Self> {
        let (above, below) = (whole.numerator.coefficients_of(&root()), whole.denominator.coefficients_of(&root()));
        let (degree, leading) = (below.len() - 1, Fraction::from(below[below.len() - 1].clone()).inverse()?);
        let stretched = |all: &[Polynomial]| {
            let mut coefficients = Vec::new();
            for (k, coefficient) in all.iter().enumerate() {
                coefficients.push(leading.times(&coefficient.times(&scale.pow((degree - k) as u64)?)?.into())?);
            }
            cleared(coefficients.iter())
        };
        let ((common, numerator), (_, monic)) = (stretched(&above)?, stretched(&below)?);
        let (mut factors, rest) = match factor::small_factors(&monic, limits) {
            Err(error) if error.is_out_of_reach() => factor::at_zero(&monic),
            found => found?,
        };
        factors.extend(by_multiplicity(rest)?);
        let (per_scale, front) = (Fraction::from(scale.clone()).inverse()?, Fraction::from(common).inverse()?);
        Ok(Self { whole, per_scale, front, numerator, factors })
    }

    /// What stands above the factors, and these with their multiplicities, all in s.
    fn written(&self) -> Result<(Expr, Vec<(Expr, usize)>)> {
        let top = self.whole.denominator.coefficients_of(&root()).pop().unwrap_or_else(|| Polynomial::int(1));
        let (mut front, mut factors) = (Fraction::from(top).inverse()?, Vec::new());
        for factor in &self.factors {
            let own = unstretched(factor, &self.per_scale)?;
            front = front.times(&own[own.len() - 1].pow(factor.multiplicity as u64)?.into())?;
            factors.push((descending(&own), factor.multiplicity));
        }
        let (shared, rest) = self.whole.numerator.split_content();
        let rest = rest.coefficients_of(&root());
        let is_negated = rest.last().is_some_and(|top| top.to_factored_expr().is_negative());
        let signed = |part: &Polynomial| if is_negated { part.negated() } else { part.clone() };
        let above = descending(&Vec::from_iter(rest.iter().map(signed)));
        Ok((front.times(&signed(&shared).into())?.to_factored_expr() * above, factors))
    }

    /// In [`ROOT`].
    pub fn to_expr(&self) -> Result<Expr> {
        let (above, factors) = self.written()?;
        Ok(above / Expr::product(factors.iter().map(|(factor, power)| factor.powi(*power))))
    }

    pub fn inverse(&self, time: &Expr, limits: &Limits) -> Result<Modes> {
        let (mut modes, mut poles) = (Modes::default(), small_poles(&self.numerator, &self.factors, limits)?);
        poles.sort_by_cached_key(|pole| pole.root.rational.numerator.norm());
        for pole in &poles {
            modes.add(pole, &self.front, &self.per_scale, time)?;
        }
        let (above, factors) = self.written()?;
        for own in (0..factors.len()).filter(|&own| self.factors[own].degree() > 2) {
            modes.others.push(residues(&above, &factors, own, time)?);
        }
        Ok(modes)
    }
}

fn root() -> Expr {
    Expr::symbol(ROOT)
}

/// In falling powers of [`ROOT`].
fn descending(coefficients: &[Polynomial]) -> Expr {
    Expr::sum(coefficients.iter().enumerate().rev().map(|(power, c)| c.to_factored_expr() * root().powi(power)))
}

/// The factor in s and with whole coefficients, where it was monic in a multiple of s.
fn unstretched(factor: &Factor, per_scale: &Fraction) -> Result<Vec<Polynomial>> {
    let (mut power, mut all) = (Fraction::int(1), Vec::new());
    for coefficient in factor.coefficients.iter().rev() {
        all.insert(0, power.times(&coefficient.clone().into())?);
        power = power.times(per_scale)?;
    }
    cleared_to_integers(&Vec::from_iter(&all))
}

/// The products of a monic polynomial's factors of each multiplicity, by repeated greatest common divisors.
fn by_multiplicity(monic: Vec<Polynomial>) -> Result<Vec<Factor>> {
    if monic.len() == 1 {
        return Ok(Vec::new());
    }
    if factor::is_square_free(&monic) {
        return Ok(vec![Factor { coefficients: monic, multiplicity: 1 }]);
    }
    let whole = Polynomial::in_powers_of(&root(), &monic)?;
    let place = whole.atoms.iter().position(|atom| *atom == root()).unwrap_or(0) as u32;
    let Cofactors { gcd: mut repeated, left: mut distinct, .. } = cofactors(&whole, &whole.derivative(place))?;
    let mut factors = Vec::new();
    for multiplicity in 1..monic.len() {
        let Cofactors { gcd, left, right } = cofactors(&distinct, &repeated)?;
        (distinct, repeated) = (gcd, right);
        let own = left.coefficients_of(&root());
        if let [_, .., top] = &own[..]
            && let Some(top) = top.as_constant()
        {
            factors.push(Factor { coefficients: own.iter().map(|c| c.scaled(&top.pow(-1))).collect(), multiplicity });
        }
    }
    Ok(factors)
}

/// The residues of above·e^(st) over the factors, at the roots of one of these.
///
/// For the m-th power of P, write P(s + h) = h·(P′(s) + h·P″(s)/2 + …). The residue is then a coefficient of hᵐ⁻¹.
fn residues(above: &Expr, factors: &[(Expr, usize)], own: usize, time: &Expr) -> Result<Expr> {
    /// Each further derivative multiplies the length.
    const HIGHEST: usize = 4;
    const STEP: &str = "#step";
    let (polynomial, multiplicity) = &factors[own];
    if *multiplicity > HIGHEST {
        return Err(Error::closed_form_too_long());
    }
    let (step, mut slope, mut near) = (Expr::symbol(STEP), polynomial.clone(), Vec::new());
    for k in 0..*multiplicity as u32 {
        let Some(next) = slope.derivative(ROOT) else { break };
        slope = next;
        near.push(&slope * step.powi(k) / Expr::int(number::factorial(k + 1)));
    }
    let others = factors.iter().enumerate().filter(|(index, _)| *index != own);
    let outer = above * (root() * time).exp() / Expr::product(others.map(|(_, (other, power))| other.powi(*power)));
    let mut term = outer.at_root(&(root() + &step)) / Expr::sum(near).powi(*multiplicity);
    for k in 1..*multiplicity {
        term = term.derivative(STEP).map_or_else(|| Expr::int(0), |slope| slope / Expr::int(k));
    }
    let term = term.substitute(&|name| (name == STEP).then(|| Expr::int(0)));
    Ok(term.summed_over_roots(polynomial.clone()))
}

impl Modes {
    /// Adds the terms of a pole of the transform in x = s/`per_scale`, whose weights lack the factor `front`.
    fn add(&mut self, pole: &Pole, front: &Fraction, per_scale: &Fraction, time: &Expr) -> Result<()> {
        let (decay, gap) = (pole.root.rational.times(per_scale)?.negated(), pole.root.radical.times(per_scale)?);
        let mut front = front.clone();
        for (Surd { rational, radical }, power) in pole.weights.iter().zip(0..) {
            front = front.times(per_scale)?.times(&Fraction::int(i64::from(power).max(1)).inverse()?)?;
            let own = Surd { rational: rational.times(&front)?, radical: radical.times(&front)? };
            match &pole.radicand {
                None => self.terms.push((own.rational.to_expr(), power, decay.to_factored_expr())),
                Some(radicand) if radicand.terms.iter().all(|(_, coefficient)| coefficient.is_negative()) => {
                    let a = Expr::int(2) * own.rational.to_expr();
                    let b = Expr::int(2) * times_root(&own.radical, &radicand.negated(), Fraction::to_expr)?;
                    let angle = gap.to_factored_expr() * radicand.negated().to_expr().sqrt() * time;
                    let wave = a * angle.call(Function::Cos) - b * angle.call(Function::Sin);
                    self.others.push(wave * time.powi(power) * (-(decay.to_factored_expr() * time)).exp());
                }
                Some(radicand) => {
                    let (a, b) = (own.rational.to_expr(), times_root(&own.radical, radicand, Fraction::to_expr)?);
                    let (below, parts) = cleared([&decay, &gap].into_iter())?;
                    let spread = parts[1].times(&Polynomial::atom(radicand.to_expr().sqrt()))?;
                    for (coefficient, rate) in [(&a + &b, parts[0].minus(&spread)), (&a - &b, parts[0].plus(&spread))] {
                        self.terms.push((coefficient, power, with_root_last(&rate) / below.to_factored_expr()));
                    }
                }
            }
        }
        Ok(())
    }
}

/// With what its terms share in front, and those that have a square root at the end.
fn with_root_last(rate: &Polynomial) -> Expr {
    let (shared, rest) = rate.split_content();
    let mut terms = rest.to_expr().terms().to_vec();
    terms.sort_by_key(|term| term.factors().iter().any(|factor| factor.radicand().is_some()));
    let sign = Expr::int(if terms[0].is_negative() { -1 } else { 1 });
    &sign * shared.to_expr() * Expr::sum(terms.iter().map(|term| &sign * term))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Values;

    fn inverse_of(transform: &str, scale: &str) -> Expr {
        let transform = transform.parse::<Expr>().unwrap().substitute(&|name| (name == "s").then(root));
        let (scale, time) = (Polynomial::from_expr(&scale.parse().unwrap()).unwrap(), Expr::symbol("t"));
        let (whole, limits) = (Fraction::from_expr(&transform).unwrap(), &Limits::default());
        let transform = Transform::new(whole.clone(), &scale, limits).unwrap();
        assert_eq!(Fraction::from_expr(&transform.to_expr().unwrap()).unwrap(), whole);
        transform.inverse(&time, limits).unwrap().to_expr(&time)
    }

    #[test]
    fn agrees_with_the_tables() {
        assert_eq!(inverse_of("1/(s*(a*s + 1))", "a").to_string(), "1 - exp(-t/a)");
        assert_eq!(inverse_of("1/(s + a)^3", "1").to_string(), "t^2*exp(-a*t)/2");
        assert_eq!(inverse_of("1/((s + 1)^2 + a^2)", "1").to_string(), "sin(a*t)*exp(-t)/a");
        assert_eq!(inverse_of("1/(s^3 + a)", "1").to_string(), "rootsum(exp(s*t)/(3*s^2), s, s^3 + a)");
    }

    /// The k-th derivative at zero is the coefficient of 1/s^(k+1), so the function starts as that series does.
    #[test]
    fn starts_as_the_series_of_the_transform() {
        let point: Values = "a=3/7, b=11/5, t=1e-30".parse().unwrap();
        for (transform, scale, start) in [
            ("(s + b)/((s^2 + a*s + b)^2*(s + 1))", "1", "t^3/6"),
            ("b/(s*(s^3 + a*s + 1)^2*(s^2 + 2))", "1", "b*t^8/40320"),
            ("s/(b*(a*s^3 + s + 1)^3*((a + b)*s + 1)*(s^4 + a))", "a*(a + b)", "t^12/479001600/b/a^3/(a + b)"),
            ("1/((a*s)^2 + s - 1)^2", "a^2", "t^3/6/a^4"),
        ] {
            let [found, wanted] = [inverse_of(transform, scale), start.parse().unwrap()]
                .map(|expr| format!("{:.20}", point.real(&expr).unwrap()));
            assert_eq!(found, wanted, "{transform}");
        }
    }
}
