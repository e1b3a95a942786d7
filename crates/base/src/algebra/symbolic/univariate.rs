//! Powers and compositions of polynomials, and shifts of those in one symbol, which are lists of integer coefficients
//! from degree 0 upward.

use std::collections::BTreeMap;

use super::polynomial;
use super::polynomial::{Polynomial, atom_power};
use crate::algebra::{Bits, Expr, Integer};
use crate::error::Result;
use crate::limits;

/// Replaces f(x) by f(x + 1), with additions only.
pub(crate) fn shift_by_one(coefficients: &mut [Integer]) {
    for done in 0..coefficients.len() {
        for index in (done + 1..coefficients.len()).rev() {
            let (low, high) = coefficients.split_at_mut(index);
            low[index - 1] += &high[0];
        }
    }
}

/// The numbers cₖ for which the polynomial is Σ cₖ·x^(n−k)·(1 − x)^k. For a reliability of `n`
/// components, cₖ counts the working states with k failures.
pub fn counts_by_failures(coefficients: &[Integer], n: usize) -> Vec<Integer> {
    let mut counts = coefficients.to_vec();
    counts.resize(n + 1, Integer::ZERO);
    counts.reverse();
    shift_by_one(&mut counts);
    counts
}

#[doc(hidden)]
impl Polynomial {
    /// Multiplies in pairs, so that most products are of short terms.
    fn product(factors: &[Self]) -> Result<Self> {
        match factors {
            [] => Ok(Self::int(1)),
            [only] => Ok(only.clone()),
            _ => {
                let (left, right) = factors.split_at(factors.len() / 2);
                Self::product(left)?.times(&Self::product(right)?)
            }
        }
    }

    /// Expands Π fᵢ^nᵢ.
    pub fn product_of_powers(factors: &[(Self, u64)]) -> Result<Self> {
        let (mut fronts, mut sums) = (Vec::new(), Vec::new());
        for (factor, power) in factors.iter().filter(|(_, power)| *power > 0) {
            if factor.terms.len() > 1 && *power == 1 {
                sums.push((factor.clone(), 1));
                continue;
            }
            let (common, rest) = factor.split_content();
            fronts.push(common.term_power(*power)?);
            if rest.terms.len() > 1 {
                sums.push((rest, *power));
            }
        }
        let mut front = Self::product(&fronts)?;
        let atoms = Self::common_atoms(sums.iter().map(|(sum, _)| sum));
        let (mut high, mut low): (Vec<_>, Vec<_>) =
            sums.iter().map(|(sum, power)| (sum.over(&atoms).into_owned(), *power)).partition(|(_, power)| *power > 3);
        let mut used: Vec<u32> = high.iter().flat_map(|(sum, _)| sum.used()).collect();
        used.dedup();
        if let [atom] = used[..] {
            front = front.times(&high_powers(&high, atom)?)?;
            high.clear();
        }
        low.append(&mut high);
        for (sum, power) in low {
            // The terms of a power and their lengths both grow with its exponent.
            if sum.terms.len() as f64 * power as f64 * power as f64 > 1e8 {
                return Err(polynomial::too_long());
            }
            let mut expanded = sum.clone();
            for _ in 1..power {
                expanded = expanded.times(&sum)?;
            }
            front = front.times(&expanded)?;
        }
        Ok(front)
    }

    /// Puts a polynomial in the place of each atom.
    pub fn compose(&self, value: impl Fn(&Expr) -> Result<Self>) -> Result<Self> {
        self.compose_within(Self::COMPOSED_TERMS, value)
    }

    /// Terms merge only at the end, so there may be many more on the way than the limit allows a result.
    pub const COMPOSED_TERMS: usize = 20 * limits::TERMS;

    /// The same, with at `most` so many terms on the way.
    pub fn compose_within(&self, most: usize, value: impl Fn(&Expr) -> Result<Self>) -> Result<Self> {
        let mut values = Vec::new();
        for atom in self.atoms.iter() {
            values.push(value(atom)?);
        }
        self.at(&values, most)
    }

    fn at(&self, values: &[Self], most: usize) -> Result<Self> {
        let atoms = Self::common_atoms(values);
        let mut powers: Vec<Vec<Self>> = values.iter().map(|value| vec![value.over(&atoms).into_owned()]).collect();
        let (mut terms, mut length) = (Vec::new(), 0);
        for (coefficient, monomial) in self.iter() {
            let mut term = Self::constant(&coefficient);
            for &(atom, power) in monomial {
                let known = &mut powers[atom as usize];
                if known[0].terms.len() <= 1 {
                    term = term.times(&known[0].term_power(power.into())?)?;
                    continue;
                }
                while known.len() < power as usize && length < most {
                    known.push(known[known.len() - 1].times(&known[0])?);
                    length += known[known.len() - 1].terms.len();
                }
                term = term.times(known.get(power as usize - 1).ok_or_else(polynomial::too_long)?)?;
            }
            length += term.terms.len();
            if length > most {
                return Err(polynomial::too_long());
            }
            terms.push(term);
        }
        Ok(Self::sum(&terms))
    }

    /// A power of a polynomial that has at most one term.
    fn term_power(&self, power: u64) -> Result<Self> {
        let Some((monomial, coefficient)) = self.terms.first() else {
            return Ok(self.clone());
        };
        let bits = coefficient.bits().max(self.denominator.bits()) - 1;
        if power.saturating_mul(bits) > limits::BITS
            || power.saturating_mul(polynomial::degree(monomial).max(1)) > 1 << 28
        {
            return Err(polynomial::too_long());
        }
        let power = power as u32;
        let term =
            (monomial.iter().map(|&(atom, inner)| (atom, inner * power)).collect(), coefficient.pow(power as usize));
        Ok(Self::new(self.atoms.clone(), vec![term], self.denominator.pow(power as usize)))
    }
}

/// P = Π fᵢ^nᵢ for integer polynomials in one atom, each with a constant term. With F = Π fᵢ and
/// G = F·Σ nᵢ·x·fᵢ′/fᵢ it obeys x·P′·F = P·G, which gives each coefficient from a few before it.
fn high_powers(factors: &[(Polynomial, u64)], atom: u32) -> Result<Polynomial> {
    let (mut f, mut g) = (Polynomial::int(1), Polynomial::int(0));
    let (mut top, mut bits, mut stride) = (0f64, 0f64, 0u64);
    for (factor, power) in factors {
        let slope =
            factor.terms.iter().map(|(monomial, c)| (monomial.clone(), c * polynomial::degree(monomial) * power));
        let slope = Polynomial::new(factor.atoms.clone(), slope.collect(), Integer::ONE);
        g = g.times(factor)?.plus(&f.times(&slope)?);
        f = f.times(factor)?;
        for (monomial, _) in &factor.terms {
            stride = num_integer::gcd(stride, polynomial::degree(monomial));
        }
        top += factor.degree_in(atom) as f64 * *power as f64;
        bits += factor.norm().bits() as f64 * *power as f64;
    }
    let length = top / stride as f64;
    // The coefficients must fit in about 250 MB, and the degree well within its 32 bits.
    if length > limits::TERMS as f64 || length * bits > 2e9 || top > 2e8 {
        return Err(polynomial::too_long());
    }
    // The coefficients of F and of G, by their degree in strides.
    let mut steps: BTreeMap<usize, (Integer, Integer)> = BTreeMap::new();
    let step = |monomial| (polynomial::degree(monomial) / stride) as usize;
    for (monomial, coefficient) in &f.terms {
        steps.entry(step(monomial)).or_default().0 = coefficient.clone();
    }
    for (monomial, coefficient) in &g.terms {
        steps.entry(step(monomial)).or_default().1 = coefficient.clone();
    }
    let first: Integer = factors.iter().map(|(factor, power)| factor.terms[0].1.pow(*power as usize)).product();
    let mut coefficients = vec![first];
    for k in 1..=length as usize {
        let mut sum = Integer::ZERO;
        for (step, (f, g)) in steps.range(1..=k) {
            let earlier = &coefficients[k - step];
            if !earlier.is_zero() {
                sum += earlier * (g - f * ((k - step) as u64 * stride));
            }
        }
        coefficients.push(sum / (&f.terms[0].1 * (k as u64 * stride)));
    }
    let terms =
        coefficients.into_iter().enumerate().map(|(k, c)| (atom_power(atom, k as u32 * stride as u32), c)).collect();
    Ok(Polynomial::new(factors[0].0.atoms.clone(), terms, Integer::ONE))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expand(text: &str) -> Polynomial {
        Polynomial::from_expr(&text.parse().unwrap()).unwrap()
    }

    #[test]
    fn high_powers_equal_repeated_multiplication() {
        let factors = [(expand("2*x^2 - x^4"), 9), (expand("3/2 - x^6 + 5*x^8"), 5), (expand("1 + y"), 2)];
        let mut plain = Polynomial::int(1);
        for (factor, power) in &factors {
            plain = (0..*power).fold(plain, |product, _| product.times(factor).unwrap());
        }
        assert_eq!(Polynomial::product_of_powers(&factors).unwrap(), plain);
    }

    #[test]
    fn counts_the_working_states_of_the_bridge() {
        let counts = counts_by_failures(&expand("2p^2 + 2p^3 - 5p^4 + 2p^5").dense().unwrap(), 5);
        assert_eq!(counts, [1, 5, 8, 2, 0, 0].map(Integer::from));
    }
}
