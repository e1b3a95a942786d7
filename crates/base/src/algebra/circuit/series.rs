//! Evaluates a circuit in truncated power series, which is Taylor-mode automatic differentiation.
//!
//! Where few monomials can occur, a series is a dense list of integers, and a gate costs one multiplication for each
//! pair of monomials whose product is kept. The integers are machine words with checked arithmetic, and the pass starts
//! again with wider ones if any overflows. Otherwise a series is a sparse polynomial, and a backward pass first finds
//! the order to which each gate is needed.
//!
//! A. Griewank and A. Walther, "Evaluating Derivatives", second edition, SIAM, 2008, chapter 13.

use std::marker::PhantomData;

use indexmap::IndexSet;
use num_traits::{One, Zero};
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::leaf;
use super::program::{Evaluator, Program, Step, check_bits};
use crate::algebra::symbolic::polynomial::{Monomial, monomial_product};
use crate::algebra::symbolic::series::{Grading, Truncation, too_long};
use crate::algebra::{Bits, Chance, Circuit, Gate, Integer, Polynomial, number};
use crate::error::Result;
use crate::limits::{self, Limits};

impl Circuit {
    /// The series of a gate, given that of each input's chance of being down.
    pub fn series_of(
        &self,
        root: Gate,
        downs: &[Polynomial],
        truncation: &Truncation,
        limits: &Limits,
    ) -> Result<Polynomial> {
        let (program, grading, order) = (Program::new(self, &[root]), truncation.grading(downs), truncation.order);
        let mut leaves = vec![Chance { up: Polynomial::int(0), down: Polynomial::int(0) }; downs.len()];
        for input in program.inputs() {
            let down = downs[input].over(&grading.atoms).into_owned();
            leaves[input] = Chance { up: Polynomial::int(1).minus(&down), down };
        }
        let series = match Basis::new(&leaves, &grading, order) {
            Some(basis) => basis.evaluate(&program, &leaves, limits)?,
            None => sparse(&program, &leaves, &grading, order, limits)?,
        };
        if series.terms.len() > limits::TERMS { Err(too_long()) } else { Ok(series) }
    }
}

/// The monomials of dense series, and the scales that make all coefficients whole.
struct Basis<'a> {
    grading: &'a Grading,
    /// In ascending order, from the constant.
    monomials: IndexSet<Monomial, FxBuildHasher>,
    /// For each monomial, the places of its products with the first so many. Those with the others are dropped.
    products: Vec<Vec<u16>>,
    /// Each small symbol is counted in parts of this size.
    unit: Integer,
    /// A series is its coefficients over a power of this, which the inputs' constant terms need.
    base: Integer,
}

/// A dense series. Zero has no coefficients.
#[derive(Clone)]
struct Scaled<C> {
    coefficients: SmallVec<[C; 6]>,
    /// The power of the basis's base that it is to be divided by.
    power: u32,
}

/// An integer whose arithmetic gives `None` where it overflows.
trait Coefficient: Clone + Zero + One + TryFrom<Integer> + Into<Integer> {
    fn plus(&self, other: &Self) -> Option<Self>;
    fn times(&self, other: &Self) -> Option<Self>;
}

macro_rules! machine_coefficient {
    ($word:ty) => {
        impl Coefficient for $word {
            #[inline]
            fn plus(&self, other: &Self) -> Option<Self> {
                self.checked_add(*other)
            }

            #[inline]
            fn times(&self, other: &Self) -> Option<Self> {
                self.checked_mul(*other)
            }
        }
    };
}

machine_coefficient!(i64);
machine_coefficient!(i128);

impl Coefficient for Integer {
    fn plus(&self, other: &Self) -> Option<Self> {
        Some(self + other)
    }

    fn times(&self, other: &Self) -> Option<Self> {
        Some(self * other)
    }
}

impl<'a> Basis<'a> {
    /// Beyond so many monomials, most coefficients of most gates are zero.
    const MOST: usize = 1024;
    /// Where the unit would add more bits to a coefficient, fractions are the shorter numbers.
    const MOST_BITS: u64 = 2048;

    /// `None` if the products of these leaves can have too many monomials, or need too small a unit.
    fn new(leaves: &[Chance<Polynomial>], grading: &'a Grading, order: u32) -> Option<Self> {
        let terms = || leaves.iter().flat_map(|leaf| leaf.down.iter());
        let factors: IndexSet<&Monomial> =
            terms().map(|(_, monomial)| monomial).filter(|own| !own.is_empty()).collect();
        let factors = Vec::from_iter(factors.into_iter().map(|factor| (grading.order_of(factor), factor)));
        if factors.iter().any(|(order, _)| *order == 0) {
            return None;
        }
        let mut monomials = IndexSet::<_, FxBuildHasher>::from_iter([Monomial::new()]);
        let mut next = 0;
        while let Some(monomial) = monomials.get_index(next).cloned() {
            let room = order - grading.order_of(&monomial);
            let fitting = factors.iter().filter(|(order, _)| *order <= room);
            monomials.extend(fitting.map(|(_, factor)| monomial_product(&monomial, factor)));
            if monomials.len() > Self::MOST {
                return None;
            }
            next += 1;
        }
        monomials.sort_by_cached_key(|monomial| grading.order_of(monomial));
        let row = |left: &Monomial| {
            let place = |right| monomials.get_index_of(&monomial_product(left, right)).map(|place| place as u16);
            monomials.iter().map_while(place).collect()
        };
        let products = monomials.iter().map(row).collect();
        let (mut unit, mut base) = (Integer::ONE, Integer::ONE);
        for (coefficient, monomial) in terms() {
            match grading.order_of(monomial) {
                0 => base = number::lcm(&base, coefficient.denominator().as_ibig()),
                order => {
                    unit *= coefficient.denominator().as_ibig()
                        / number::gcd(coefficient.denominator().as_ibig(), &unit.pow(order as usize))
                }
            }
            if unit.bits() * u64::from(order) > Self::MOST_BITS {
                return None;
            }
        }
        Some(Self { grading, monomials, products, unit, base })
    }

    fn evaluate(&self, program: &Program, leaves: &[Chance<Polynomial>], limits: &Limits) -> Result<Polynomial> {
        if let Some(series) = self.attempt::<i64>(program, leaves, limits)? {
            return Ok(series);
        }
        if let Some(series) = self.attempt::<i128>(program, leaves, limits)? {
            return Ok(series);
        }
        self.attempt::<Integer>(program, leaves, limits)?.ok_or_else(too_long)
    }

    /// `None` if some number does not fit the type.
    fn attempt<C: Coefficient>(
        &self,
        program: &Program,
        leaves: &[Chance<Polynomial>],
        limits: &Limits,
    ) -> Result<Option<Polynomial>> {
        let scaled = |leaf: &Chance<Polynomial>| {
            Some(Chance { up: self.scaled::<C>(&leaf.up)?, down: self.scaled(&leaf.down)? })
        };
        let Some(leaves) = leaves.iter().map(scaled).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        limits.reserve(program.registers * size_of::<Scaled<C>>())?;
        let mut dense = Dense { basis: self, coefficient: PhantomData, has_overflowed: false, work: 0, limits };
        match program.run(&mut dense, &leaves, limits) {
            Err(_) if dense.has_overflowed => Ok(None),
            roots => Ok(Some(self.polynomial(roots?.swap_remove(0)))),
        }
    }

    fn scaled<C: Coefficient>(&self, series: &Polynomial) -> Option<Scaled<C>> {
        let has_fraction = series.iter().any(|(value, monomial)| monomial.is_empty() && !value.is_int());
        let power = if has_fraction { 1 } else { 0 };
        let mut coefficients: SmallVec<[C; 6]> = SmallVec::new();
        for (monomial, value) in &series.terms {
            let place = self.monomials.get_index_of(monomial)?;
            let whole = value * self.unit.pow(self.grading.order_of(monomial) as usize) * self.base.pow(power as usize)
                / &series.denominator;
            coefficients.resize(coefficients.len().max(place + 1), C::zero());
            coefficients[place] = C::try_from(whole).ok()?;
        }
        Some(Scaled { coefficients, power })
    }

    fn polynomial<C: Coefficient>(&self, Scaled { coefficients, power }: Scaled<C>) -> Polynomial {
        let highest = self.monomials.last().map_or(0, |last| self.grading.order_of(last));
        let term = |(monomial, value): (&Monomial, C)| {
            (monomial.clone(), value.into() * self.unit.pow((highest - self.grading.order_of(monomial)) as usize))
        };
        let terms = self.monomials.iter().zip(coefficients).map(term).collect();
        Polynomial::new(
            self.grading.atoms.clone(),
            terms,
            self.unit.pow(highest as usize) * self.base.pow(power as usize),
        )
    }
}

struct Dense<'a, C> {
    basis: &'a Basis<'a>,
    coefficient: PhantomData<C>,
    has_overflowed: bool,
    /// About the words that were written since the last look at the limits.
    work: u64,
    limits: &'a Limits,
}

impl<C: Coefficient> Dense<'_, C> {
    /// Adds a product to `sum`, whose power is at least that of the product. `None` if a number overflows.
    #[inline]
    fn add_product(&self, sum: &mut Scaled<C>, a: &Scaled<C>, b: &Scaled<C>) -> Option<()> {
        let (short, long) = if a.coefficients.len() <= b.coefficients.len() { (a, b) } else { (b, a) };
        if short.coefficients.is_empty() {
            return Some(());
        }
        let gap = sum.power - a.power - b.power;
        let scale = if gap == 0 { None } else { Some(C::try_from(self.basis.base.pow(gap as usize)).ok()?) };
        let sums = &mut sum.coefficients[..];
        for (x, places) in short.coefficients.iter().zip(&self.basis.products).filter(|(x, _)| !x.is_zero()) {
            let x = match &scale {
                Some(scale) => x.times(scale)?,
                None => x.clone(),
            };
            for (y, &place) in long.coefficients.iter().zip(places) {
                sums[place as usize] = sums[place as usize].plus(&x.times(y)?)?;
            }
        }
        Some(())
    }
}

impl<C: Coefficient> Evaluator for Dense<'_, C> {
    type Value = Scaled<C>;

    fn constants(&self) -> [Scaled<C>; 2] {
        [Scaled { coefficients: smallvec![], power: 0 }, Scaled { coefficients: smallvec![C::one()], power: 0 }]
    }

    #[inline]
    fn mix(&mut self, [a, b, c, d]: [&Scaled<C>; 4]) -> Result<Scaled<C>> {
        let (power, size) = ((a.power + b.power).max(c.power + d.power), self.basis.monomials.len());
        let bits = u64::from(power) * self.basis.base.bits();
        check_bits(bits)?;
        self.work += (size * size) as u64 * (1 + bits / 64);
        if self.work > 1 << 22 {
            self.work = 0;
            self.limits.reserve(0)?;
        }
        let mut sum = Scaled { coefficients: smallvec![C::zero(); size], power };
        if self.add_product(&mut sum, a, b).and_then(|()| self.add_product(&mut sum, c, d)).is_none() {
            self.has_overflowed = true;
            return Err(too_long());
        }
        let length = sum.coefficients.iter().rposition(|value| !value.is_zero()).map_or(0, |last| last + 1);
        sum.coefficients.truncate(length);
        Ok(sum)
    }
}

/// Sparse series, each only to the order that the root needs of it.
struct Sparse<'a> {
    grading: &'a Grading,
    /// For each step that is still to come, how many orders are needed, from order 0 on.
    needed: std::vec::IntoIter<u32>,
    budget: f64,
    limits: &'a Limits,
}

impl Evaluator for Sparse<'_> {
    type Value = Polynomial;

    fn constants(&self) -> [Polynomial; 2] {
        [Polynomial::int(0), Polynomial::int(1)]
    }

    fn mix(&mut self, [a, b, c, d]: [&Polynomial; 4]) -> Result<Polynomial> {
        let Some(order) = self.needed.next().and_then(|needed| needed.checked_sub(1)) else {
            return Ok(Polynomial::int(0));
        };
        let sum = self.grading.sum_of_products(&[[a, b], [c, d]], order, &mut self.budget)?;
        // A look at the memory costs as much as some hundred terms do.
        if sum.terms.len() > 1000 { self.limits.reserve(0) } else { self.limits.check_time() }?;
        Ok(sum)
    }
}

fn sparse(
    program: &Program,
    leaves: &[Chance<Polynomial>],
    grading: &Grading,
    order: u32,
    limits: &Limits,
) -> Result<Polynomial> {
    /// Pairs of terms, which take about a minute.
    const BUDGET: f64 = 2e8;
    let beyond = order + 1;
    let leaf_orders =
        Vec::from_iter(leaves.iter().map(|leaf| leaf.map(|side| grading.least_order(side).unwrap_or(beyond))));
    let mut least = Vec::from_iter(program.leaves.iter().map(|&gate| leaf(gate, &leaf_orders, [beyond, 0])));
    least.resize(program.registers, beyond);
    limits.reserve(program.steps.len() * size_of::<Step>())?;
    let mut of_operands = Vec::with_capacity(program.steps.len());
    for &Step { operands, target } in &program.steps {
        let [a, b, c, d] = operands.map(|operand| least[operand as usize]);
        least[target as usize] = (a + b).min(c + d).min(beyond);
        of_operands.push([a, b, c, d]);
    }
    // A factor is needed to as many orders fewer as its partner starts above order 0.
    let (mut wanted, mut needed) = (vec![0; program.registers], vec![0; program.steps.len()]);
    wanted[program.outputs[0] as usize] = beyond;
    for (index, &Step { operands: [a, b, c, d], target }) in program.steps.iter().enumerate().rev() {
        needed[index] = std::mem::take(&mut wanted[target as usize]);
        let [of_a, of_b, of_c, of_d] = of_operands[index];
        for (operand, of_partner) in [(a, of_b), (b, of_a), (c, of_d), (d, of_c)] {
            wanted[operand as usize] = wanted[operand as usize].max(needed[index].saturating_sub(of_partner));
        }
    }
    let mut sparse = Sparse { grading, needed: needed.into_iter(), budget: BUDGET, limits };
    Ok(program.run(&mut sparse, leaves, limits)?.swap_remove(0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dense_and_sparse_series_agree_in_every_width() {
        let limits = &Limits::default();
        for (downs, order, parts) in
            [(["q", "q", "r"], 4, 12), (["q", "q", "q"], 18, 400), (["q/10", "1/3 + q^2/7", "1 - exp(-a*r)"], 5, 40)]
        {
            let truncation = Truncation { small: ["q", "r"].map(str::to_owned).into_iter().collect(), order };
            let downs = downs.map(|down| truncation.expand(&down.parse().unwrap(), limits).unwrap());
            let mut circuit = Circuit::new(3);
            let root =
                circuit.at_least(parts - 2, &Vec::from_iter((0..parts).map(|part| Chance::input(part % 3)))).down;
            let grading = truncation.grading(&downs);
            let over = downs.iter().map(|down| down.over(&grading.atoms).into_owned());
            let leaves = Vec::from_iter(over.map(|down| Chance { up: Polynomial::int(1).minus(&down), down }));
            assert!(Basis::new(&leaves, &grading, order).is_some());
            let wanted = sparse(&Program::new(&circuit, &[root]), &leaves, &grading, order, limits).unwrap();
            assert_eq!(circuit.series_of(root, &downs, &truncation, limits).unwrap(), wanted);
        }
    }
}
