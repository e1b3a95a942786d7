//! Exponentials in time as powers of few atoms, so that a sum of them is a short polynomial.

use itertools::Itertools;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use crate::algebra::{Expr, Polynomial, Rational, number};
use crate::error::{Error, Result};
use crate::model::law::{TIME, Term};

/// The decays exp(−a·t^shape) as powers of as few atoms as can serve: rates that are small
/// multiples of one unit share an atom.
pub(crate) struct Decays {
    /// Each atom's unit.
    pub units: Vec<Expr>,
    /// Each rate's decay, as a power of an atom.
    powers: FxHashMap<Expr, Expr>,
}

/// Rates that are multiples of `unit` times `direction`.
struct Group {
    direction: Expr,
    unit: Rational,
    /// The greatest of them, without the direction.
    greatest: Rational,
}

impl Group {
    /// Takes in a rate of its direction, if all can still be small multiples of one unit.
    fn admit(&mut self, size: &Rational) -> bool {
        /// A greater multiple would raise the polynomial's degree by more than a shared atom saves.
        const MOST_MULTIPLE: u32 = 200;
        if !size.is_positive() || !self.unit.is_positive() {
            return false;
        }
        let shared = number::ratio(
            number::gcd(self.unit.numerator(), size.numerator()),
            number::lcm(self.unit.denominator().as_ibig(), size.denominator().as_ibig()),
        );
        let greatest = size.max(&self.greatest).clone();
        let fits =
            greatest.numerator() * shared.denominator() <= shared.numerator() * greatest.denominator() * MOST_MULTIPLE;
        if fits {
            (self.unit, self.greatest) = (shared, greatest);
        }
        fits
    }
}

impl Decays {
    /// A rate looks for a place in only so many groups, which keeps the cost linear.
    const GROUPS_TRIED: usize = 8;

    /// A rate as a number times a direction, which is an expression with no numeric factor.
    fn split(rate: &Expr) -> Result<(Rational, Expr)> {
        let polynomial = Polynomial::from_expr(rate)?;
        let content = polynomial.split_content().0.iter().next().map_or_else(Rational::one, |(content, _)| content);
        Ok((content.clone(), polynomial.scaled(&content.pow(-1)).to_expr()))
    }

    pub(crate) fn new(rates: &[Expr]) -> Result<Self> {
        let (mut groups, mut along) = (Vec::<Group>::new(), FxHashMap::<Expr, Vec<usize>>::default());
        let mut placed = Vec::new();
        for rate in rates.iter().filter(|rate| !rate.is_zero()).unique() {
            let (size, direction) = Self::split(rate)?;
            let alike = along.entry(direction.clone()).or_default();
            let found = alike.iter().copied().take(Self::GROUPS_TRIED).find(|&group| groups[group].admit(&size));
            let group = found.unwrap_or_else(|| {
                alike.push(groups.len());
                groups.push(Group { direction, unit: size.clone(), greatest: size.clone() });
                groups.len() - 1
            });
            placed.push((rate, size, group));
        }
        let mut powers = FxHashMap::from_iter([(Expr::int(0), Expr::int(1))]);
        for (rate, size, group) in placed {
            powers.insert(rate.clone(), Self::atom(group).powi((size / &groups[group].unit).trunc()));
        }
        Ok(Self { units: groups.into_iter().map(|group| Expr::from(group.unit) * group.direction).collect(), powers })
    }

    fn atom(index: usize) -> Expr {
        Expr::symbol(format!("#{index}"))
    }

    /// The decay at one of the rates that it was made from.
    pub(crate) fn power(&self, rate: &Expr) -> Result<Expr> {
        self.powers.get(rate).cloned().ok_or_else(|| Error::limit("the rates have no common unit"))
    }

    /// The sum of a law's terms.
    pub(super) fn survival(&self, terms: &[Term]) -> Result<Polynomial> {
        let mut sum = Vec::new();
        for (coefficient, k, rate) in terms {
            sum.push(coefficient * Expr::symbol(TIME).powi(*k) * self.power(rate)?);
        }
        Polynomial::from_expr(&Expr::sum(sum))
    }

    /// The unit of an atom, if it is a decay.
    pub(super) fn unit_of(&self, atom: &Expr) -> Option<&Expr> {
        self.units.get(atom.as_symbol()?.strip_prefix('#')?.parse::<usize>().ok()?)
    }
}
