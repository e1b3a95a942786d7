//! The linear and quadratic factors of a monic polynomial whose coefficients are polynomials.
//!
//! Each atom takes an integer so large that a factor's coefficients can be read off their values as digits, which is
//! Kronecker's substitution. The roots of the result are found modulo a prime p ≡ 3 mod 4, where every quadratic has
//! roots a ± b·i, and Newton's method lifts them to a power of p. Each root and each pair of roots then proposes a
//! factor, which counts only if it divides exactly. The cost is the square of the degree, in products of integers as
//! long as a quadratic factor written densely.
//!
//! R. Loos, "Computing rational zeros of integral polynomials by p-adic expansion", SIAM Journal on Computing 12,
//! 1983, has the lifting of roots.

use std::sync::Arc;

use dashu_base::{RemEuclid, SquareRoot};
use num_traits::Signed;

use super::dense;
use super::gcd::{cofactors, from_digits};
use super::image::{Image, residue_at, scattered};
use super::polynomial::{Monomial, Polynomial};
use crate::algebra::number::residue::{PRIME_BITS, Prime};
use crate::algebra::{Bits, Expr, Integer, Rational, number};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// A monic factor, by its coefficients from degree 0 upward.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factor {
    pub coefficients: Vec<Polynomial>,
    pub multiplicity: usize,
}

impl Factor {
    pub(crate) fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }
}

/// The primes that divide no denominator of these polynomials.
fn primes_for(all: &[Polynomial]) -> impl Iterator<Item = Prime> {
    Prime::descending().filter(|prime| all.iter().all(|one| prime.reduce(&one.denominator) != 0))
}

/// Its images modulo some primes, each at a point of its own.
fn images(monic: &[Polynomial]) -> impl Iterator<Item = Image> {
    let aligned = dense::aligned(monic);
    primes_for(monic).map(move |prime| {
        let point: Vec<u64> = scattered(prime).take(aligned[0].atoms.len()).collect();
        Image::new(aligned.iter().map(|c| residue_at(c, &point, prime)).collect(), prime)
    })
}

/// Whether it may be a product of linear and quadratic factors. A no is proved, since the images of such factors
/// would split its image modulo a prime.
pub(crate) fn may_split(monic: &[Polynomial], limits: &Limits) -> Result<bool> {
    /// An irreducible cubic passes two tests in three, and a high degree next to none.
    const TESTS: usize = 6;
    if monic.len() <= 3 {
        return Ok(true);
    }
    for image in images(monic).take(TESTS) {
        let image = image.square_free();
        if image.part_of_degree(2, limits)?.degree() < image.degree() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether no root is repeated. A yes is proved, since a repeated factor would be repeated in its image.
pub(crate) fn is_square_free(monic: &[Polynomial]) -> bool {
    images(monic).take(2).any(|image| image.square_free().degree() == image.degree())
}

/// The power of the variable that divides it, and what is left.
pub(crate) fn at_zero(monic: &[Polynomial]) -> (Vec<Factor>, Vec<Polynomial>) {
    let multiplicity = monic.iter().take_while(|coefficient| coefficient.is_zero()).count();
    let factor = Factor { coefficients: vec![Polynomial::int(0), Polynomial::int(1)], multiplicity };
    (if multiplicity > 0 { vec![factor] } else { Vec::new() }, dense::aligned(&monic[multiplicity..]))
}

/// The distinct irreducible factors of degree one and two, and what is left.
pub(crate) fn small_factors(monic: &[Polynomial], limits: &Limits) -> Result<(Vec<Factor>, Vec<Polynomial>)> {
    let (mut factors, mut rest) = at_zero(monic);
    if rest.len() > 3 {
        let candidates = proposals(&rest, limits)?;
        take_out(&mut rest, &candidates, &mut factors, limits)?;
    }
    let candidates = match &rest[..] {
        [_, _] => vec![rest.clone()],
        [constant, slope, one] => match halved_discriminant(constant, slope)? {
            (gap, None) => {
                let middle = slope.scaled(&number::ratio(1.into(), 2.into()));
                vec![vec![middle.minus(&gap), one.clone()], vec![middle.plus(&gap), one.clone()]]
            }
            _ => vec![rest.clone()],
        },
        _ => Vec::new(),
    };
    take_out(&mut rest, &candidates, &mut factors, limits)?;
    Ok((factors, rest))
}

/// Divides `rest` by each candidate as often as it can, and notes those that are factors.
fn take_out(
    rest: &mut Vec<Polynomial>,
    candidates: &[Vec<Polynomial>],
    factors: &mut Vec<Factor>,
    limits: &Limits,
) -> Result<()> {
    for candidate in candidates {
        let mut multiplicity = 0;
        while let Some(quotient) = dense::quotient(rest, candidate, limits)? {
            (*rest, multiplicity) = (quotient, multiplicity + 1);
        }
        if multiplicity > 0 {
            factors.push(Factor { coefficients: candidate.clone(), multiplicity });
        }
    }
    Ok(())
}

/// g and d for which s² + slope·s + constant has the roots −slope/2 ± g·√d. There is no d where it would be 1.
pub(crate) fn halved_discriminant(
    constant: &Polynomial,
    slope: &Polynomial,
) -> Result<(Polynomial, Option<Polynomial>)> {
    let square = slope.times(slope)?.scaled(&number::ratio(1.into(), 4.into())).minus(constant);
    if square.is_zero() {
        return Ok((square, None));
    }
    let (common, mut inside) = square.split_content();
    let mut outside = Polynomial::int(1);
    while may_have_square(&inside) {
        let mut repeated = inside.clone();
        for atom in inside.used() {
            repeated = cofactors(&inside.derivative(atom), &repeated)?.gcd;
        }
        let distinct = cofactors(&inside, &repeated)?.left;
        let twice = cofactors(&distinct, &repeated)?.gcd;
        if twice.is_constant() {
            break;
        }
        inside = cofactors(&inside, &twice.times(&twice)?)?.left;
        outside = outside.times(&twice)?;
    }
    let (monomial, numerator) = &common.terms[0];
    let (root, left) = integer_square(&(numerator * &common.denominator));
    let part = |power: fn(u32) -> u32, numerator: Integer, denominator: Integer| {
        let monomial = monomial.iter().map(|&(atom, whole)| (atom, power(whole))).filter(|&(_, power)| power > 0);
        Polynomial::new(common.atoms.clone(), vec![(monomial.collect(), numerator)], denominator)
    };
    let inside = inside.times(&part(|power| power % 2, left, Integer::ONE))?;
    let outside = outside.times(&part(|power| power / 2, root, common.denominator.clone()))?;
    Ok((outside, Some(inside).filter(|inside| *inside != Polynomial::int(1))))
}

/// A no is proved: a repeated factor has some atom, and would be repeated in the image along that atom.
fn may_have_square(whole: &Polynomial) -> bool {
    let Some(prime) = Prime::descending().next() else { return true };
    let point: Vec<u64> = scattered(prime).take(whole.atoms.len()).collect();
    whole.used().into_iter().any(|atom| {
        let image = Image::along(whole, atom, &point, prime);
        image.is_zero() || image.square_free().degree() < whole.degree_in(atom)
    })
}

/// r and l with `whole` = r²·l. The squares of small primes are taken out, and the rest if it is a square.
fn integer_square(whole: &Integer) -> (Integer, Integer) {
    let (mut root, mut left, mut rest) = (Integer::ONE, whole.signum(), whole.abs());
    for divisor in 2..10_000i32 {
        if rest.is_one() {
            break;
        }
        while &rest % (divisor * divisor) == 0 {
            (root, rest) = (root * divisor, rest / (divisor * divisor));
        }
        if &rest % divisor == 0 {
            (left, rest) = (left * divisor, rest / divisor);
        }
    }
    let last = Integer::from(rest.sqrt());
    if &last * &last == rest { (root * last, left) } else { (root, left * rest) }
}

/// An integer for each atom, at which the coefficients of a quadratic factor can be told from their values.
struct Substitution {
    atoms: Arc<[Expr]>,
    point: Vec<Integer>,
    /// The bits of a factor's coefficients, and of their values.
    coefficient_bits: u64,
    value_bits: u64,
}

impl Substitution {
    /// While no atom's size exceeds 1, a root is at most twice the k-th root of the k-th coefficient from the top, for
    /// some k. That bounds the factors there, and so their coefficients. Their degrees are bounded in the same way.
    fn new(whole: &[Polynomial], prime: Prime) -> Result<Self> {
        /// The degree times the bits of the values, beyond which the lifting takes minutes.
        const MOST_BITS: f64 = 4e6;
        let twice_the_root = |size: &dyn Fn(&Polynomial) -> u64| {
            whole.iter().rev().zip(0..).skip(1).map(|(c, k)| (2 * size(c)).div_ceil(k)).max().unwrap_or(0)
        };
        let coefficient_bits = 4 + twice_the_root(&|c| c.norm().bits());
        let (atoms, mut point, mut value_bits) = (Polynomial::common_atoms(whole), Vec::new(), coefficient_bits);
        for (atom, offset) in (0..atoms.len() as u32).zip(scattered(prime)) {
            // The offset keeps distinct roots apart modulo the prime.
            let value = (Integer::ONE << (value_bits + 2).max(24) as usize) + (offset >> 24);
            value_bits += 1 + value.bits() * twice_the_root(&|c| c.degree_in(atom) as u64);
            point.push(value);
            if value_bits as f64 * whole.len() as f64 > MOST_BITS {
                return Err(Error::limit("the characteristic polynomial is too large to factor"));
            }
        }
        Ok(Self { atoms, point, coefficient_bits, value_bits })
    }

    fn value(&self, polynomial: &Polynomial, modulus: &Integer, limits: &Limits) -> Result<Integer> {
        self.value_in(&polynomial.over(&self.atoms), self.point.len(), modulus, limits)
    }

    /// By Horner's rule in the last of the first `atoms`, which are all that it has.
    fn value_in(&self, polynomial: &Polynomial, atoms: usize, modulus: &Integer, limits: &Limits) -> Result<Integer> {
        if let Some(constant) = polynomial.as_constant() {
            return Ok(constant.numerator().clone());
        }
        limits.check_time()?;
        let mut sum = Integer::ZERO;
        for part in polynomial.by_powers_of(atoms as u32 - 1).iter().rev() {
            sum = (sum * &self.point[atoms - 1] + self.value_in(part, atoms - 1, modulus, limits)?) % modulus;
        }
        Ok(sum)
    }

    /// The polynomial with this residue as its value, if it is small enough to belong to a factor.
    fn read(&self, residue: &Integer, modulus: &Integer) -> Option<Polynomial> {
        let half = modulus >> 1;
        let value = Integer::from((residue + &half).rem_euclid(modulus)) - half;
        if value.bits() > self.value_bits {
            return None;
        }
        let mut found = Polynomial::new(self.atoms.clone(), vec![(Monomial::new(), value)], Integer::ONE);
        for (atom, base) in self.point.iter().enumerate().rev() {
            found = from_digits(&found, atom as u32, base);
        }
        found.terms.iter().all(|(_, c)| c.bits() <= self.coefficient_bits).then_some(found)
    }
}

/// A Gaussian integer, a + b·i.
#[derive(Default)]
struct Gaussian {
    a: Integer,
    b: Integer,
}

impl Gaussian {
    fn times(&self, Self { a: c, b: d }: &Self, modulus: &Integer) -> Self {
        let Self { a, b } = self;
        Self { a: (a * c - b * d) % modulus, b: (a * d + b * c) % modulus }
    }

    fn norm(&self) -> Integer {
        &self.a * &self.a + &self.b * &self.b
    }
}

fn derivative(coefficients: &[Integer]) -> Vec<Integer> {
    coefficients.iter().enumerate().skip(1).map(|(power, c)| c * power).collect()
}

fn horner(coefficients: &[Integer], at: &Gaussian, modulus: &Integer) -> Gaussian {
    let mut sum = Gaussian::default();
    for coefficient in coefficients.iter().rev() {
        sum = sum.times(at, modulus);
        sum.a = (sum.a + coefficient) % modulus;
    }
    sum
}

/// A root of a factor modulo the first of the `moduli`, as a simple root of `whole` modulo the last.
fn lifted(factor: &Image, whole: &[Integer], moduli: &[Integer], limits: &Limits) -> Result<Gaussian> {
    let (prime, slopes) = (factor.prime, derivative(whole));
    let mut root = match factor.coefficients[..] {
        [constant, slope, _] => {
            let middle = prime.times(slope, prime.inverse(2));
            let square = prime.minus(constant, prime.times(middle, middle));
            Gaussian { a: -Integer::from(middle), b: prime.power(square, (prime.0 + 1) / 4).into() }
        }
        _ => Gaussian { a: -Integer::from(factor.coefficients[0]), b: Integer::ZERO },
    };
    // One over the slope at the root is lifted along with the root, so that only this step divides.
    let slope = horner(&slopes, &root, &moduli[0]);
    let scale = prime.over(1, &slope.norm());
    let mut inverse = Gaussian { a: slope.a * scale, b: -slope.b * scale };
    for (index, modulus) in moduli.iter().enumerate().skip(1) {
        limits.check_time()?;
        let step = horner(whole, &root, modulus).times(&inverse, modulus);
        root = Gaussian { a: root.a - step.a, b: root.b - step.b };
        if index + 1 < moduli.len() {
            let Gaussian { a, b } = horner(&slopes, &root, modulus).times(&inverse, modulus);
            inverse = inverse.times(&Gaussian { a: 2 - a, b: -b }, modulus);
        }
    }
    Ok(root)
}

/// Polynomials among which its small factors are, the linear ones first. Only if two of its roots met modulo the
/// prime, by a chance of one in millions, would one be missing.
fn proposals(monic: &[Polynomial], limits: &Limits) -> Result<Vec<Vec<Polynomial>>> {
    // With the roots times `scale`, the polynomial and its factors have integer coefficients.
    let stretched = |all: &[Polynomial], by: &Rational| {
        Vec::from_iter(all.iter().zip((0..all.len() as isize).rev()).map(|(c, k)| c.scaled(&by.pow(k))))
    };
    let mut scale = Integer::ONE;
    for (coefficient, k) in monic.iter().rev().zip(0..) {
        scale *= &coefficient.denominator / number::gcd(&coefficient.denominator, &scale.pow(k));
    }
    let (whole, shrink) = (stretched(monic, &number::integer(scale.clone())), number::integer(scale).pow(-1));
    let Some(prime) = primes_for(monic).next() else { return Ok(Vec::new()) };
    let substitution = Substitution::new(&whole, prime)?;
    // A word to spare tells the values of factors from other residues.
    let mut power = (substitution.value_bits + 64).div_ceil(PRIME_BITS) as usize;
    let mut moduli = vec![Integer::from(prime.0).pow(power)];
    while power > 1 {
        power = power.div_ceil(2);
        moduli.insert(0, Integer::from(prime.0).pow(power));
    }
    let modulus = &moduli[moduli.len() - 1];
    let values = whole.iter().map(|c| substitution.value(c, modulus, limits)).collect::<Result<Vec<_>>>()?;
    let image = Image::new(values.iter().map(|value| prime.reduce(value)).collect(), prime);
    // The monic polynomial whose lower coefficients have these residues, if it can be a factor.
    let read = |lower: &[&Integer]| {
        let mut coefficients = Vec::new();
        for residue in lower {
            coefficients.push(substitution.read(residue, modulus)?);
        }
        coefficients.push(Polynomial::int(1));
        Some(stretched(&coefficients, &shrink))
    };
    let (mut found, mut single) = (Vec::new(), Vec::new());
    for factor in image.small_factors(limits)? {
        // A root of multiplicity m is a simple one of the derivative of order m − 1.
        let mut simple = values.clone();
        for _ in 1..image.multiplicity(&factor) {
            simple = derivative(&simple);
        }
        let root = lifted(&factor, &simple, &moduli, limits)?;
        if factor.degree() == 2 {
            found.extend(read(&[&root.norm(), &(&root.a * -2)]));
        } else if let Some(linear) = read(&[&-&root.a])
            && dense::quotient(monic, &linear, limits)?.is_some()
        {
            found.insert(0, linear);
        } else {
            single.push(root.a);
        }
    }
    for (index, a) in single.iter().enumerate() {
        limits.check_time()?;
        let partners = single[..index].iter().filter(|&b| substitution.read(&(a + b), modulus).is_some());
        found.extend(partners.filter_map(|b| read(&[&(a * b), &-(a + b)])));
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::algebra::symbolic::dense::in_s;

    #[test]
    fn finds_the_factors_that_were_multiplied() {
        let cases: [(&[(&str, usize)], &str); 6] = [
            (&[("s + a", 2), ("s + a + b", 1), ("s", 3), ("s^2 + (3*a + b)*s + 2*a^2", 2)], "1"),
            (&[("s - 1/3", 1), ("s^2 + 1", 1), ("s^2 - 2", 3), ("s^2 - 3/7", 1), ("s^2 + s/10 + 5", 1)], "1"),
            (&[("s^2 - p", 1), ("s - p^3*(1 - q)/2", 2), ("s^2 + q*s - 1000003*p^5", 1)], "s^3 + p*s + q"),
            (&[("s + a*exp(x)", 1), ("s - b", 1)], "1"),
            (&[("s + a + b + c + d + e + f", 2)], "1"),
            (&[], "s^4 + 1"),
        ];
        for (factors, rest) in cases {
            let text = factors.iter().map(|(factor, power)| format!("({factor})^{power}*")).join("");
            let (found, left) = small_factors(&in_s(&format!("{text}({rest})")), &Limits::default()).unwrap();
            assert_eq!((found.len(), left), (factors.len(), in_s(rest)), "{text}");
            for &(factor, multiplicity) in factors {
                assert!(found.contains(&Factor { coefficients: in_s(factor), multiplicity }), "{factor}");
            }
        }
    }

    #[test]
    fn a_high_degree_is_refused_modulo_a_prime() {
        assert!(!may_split(&in_s("s^120 + 10^500*p^40*s^7 - p/3"), &Limits::default()).unwrap());
        assert!(may_split(&in_s("(s^2 + p)^3*(s^2 - 5)*(s - p/3)"), &Limits::default()).unwrap());
    }

    #[test]
    fn squares_leave_the_radicand() {
        let [square, outside, inside] = ["-12*a^3*(a + b)^3*(1 - c)^2/25", "2*a*(a + b)*(1 - c)/5", "-3*a*(a + b)"]
            .map(|text| in_s(text).remove(0));
        assert_eq!(halved_discriminant(&square.negated(), &Polynomial::int(0)).unwrap(), (outside, Some(inside)));
    }
}
