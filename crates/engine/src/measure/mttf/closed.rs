//! The MTTF in closed form: R(t) is expanded into terms c·tᵏ·exp(−a·t^shape), and each is integrated.
//!
//! With few kinds of component, R is a polynomial in those that interpolation finds, and the laws are put into it. With
//! many, the terms may number 2 to their power. So they are counted first, and only a sum that is short enough is
//! expanded, gate by gate.

use itertools::Itertools;
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;

use crate::algebra::circuit::expand::Sparse;
use crate::algebra::circuit::program::Program;
use crate::algebra::circuit::size::Budget;
use crate::algebra::symbolic::expr::{Function, Node};
use crate::algebra::{Chance, Expr, Polynomial, Rational, number};
use crate::error::{Error, Result};
use crate::limits::{self, locked};
use crate::measure::chain::in_time::MeanInTime;
use crate::measure::system::{Factors, System};
use crate::model::Law;
use crate::model::law::{Rule, TIME, Term};

/// Each input's reliability, and its law unless it has a value.
pub(crate) type Lives = (Vec<Expr>, Vec<Option<Law>>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    /// There is another way to the answer, so the closed form must cost little.
    Optional,
    Required,
}

impl Need {
    fn budget(self, shape: &Expr) -> Budget {
        match self {
            // Each takes about a third of a second, and more terms sum to a fraction of over 50,000 digits.
            Self::Optional if shape.is_one() => Budget { terms: 10_000, products: 1_000_000 },
            // The value of each term is a root in big floats.
            Self::Optional => Budget { terms: 500, products: 1_000_000 },
            Self::Required => Budget { terms: limits::TERMS, products: Sparse::BUDGET as usize },
        }
    }
}

/// Up to so many kinds of component, the terms number a low power of the components.
const FEW_KINDS: usize = 4;
/// So many terms of a few kinds are found in about half a second, and need no counting.
const FEW_TERMS: f64 = 20_000.0;
/// A circuit of so few gates takes many products only where it has high powers.
const FEW_GATES: usize = 2000;
/// With more kinds, interpolation would need more points than an expansion may have terms.
const MOST_INTERPOLATED: usize = 17;

/// A law as a sum of terms, and their shape.
fn law_terms(law: &Law, system: &System) -> Result<(Vec<Term>, Expr)> {
    if let Rule::Chain(chain) = &law.0 {
        // The integral is rational, and the square roots of a chain with repair would hide that.
        let course = Some(MeanInTime::chance(chain, false, false, system.limits())?).filter(|own| !own.has_repair());
        let terms = course.map(|course| course.terms(system.limits())).transpose()?.flatten();
        let missing = || Error::no_closed_form("no closed form is given where a component is a chain with repair");
        return Ok((terms.ok_or_else(missing)?, Expr::int(1)));
    }
    let terms = law.lifetime().and_then(|lifetime| lifetime.terms());
    terms.ok_or_else(|| Error::no_closed_form(format!("the law {law} has no closed form")))
}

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
        let shared =
            number::ratio(number::gcd(self.unit.numer(), size.numer()), number::lcm(self.unit.denom(), size.denom()));
        let greatest = size.max(&self.greatest).clone();
        let fits = greatest.numer() * shared.denom() <= shared.numer() * greatest.denom() * MOST_MULTIPLE;
        if fits {
            (self.unit, self.greatest) = (shared, greatest);
        }
        fits
    }
}

impl Decays {
    /// A rate looks for a place in only so many groups, which keeps the cost linear.
    const GROUPS_TRIED: usize = 8;

    fn split(rate: &Expr) -> Result<(Rational, Expr)> {
        let polynomial = Polynomial::from_expr(rate)?;
        let content = polynomial.split_content().0.iter().next().map_or_else(Rational::one, |(content, _)| content);
        Ok((content.clone(), polynomial.scaled(&content.recip()).to_expr()))
    }

    pub(crate) fn new<'a>(rates: impl Iterator<Item = &'a Expr>) -> Result<Self> {
        let (mut groups, mut along) = (Vec::<Group>::new(), FxHashMap::<Expr, Vec<usize>>::default());
        let mut placed = Vec::new();
        for rate in rates.filter(|rate| !rate.is_zero()).unique() {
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
            powers.insert(rate.clone(), Self::atom(group).powi((size / &groups[group].unit).to_integer()));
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
    fn survival(&self, terms: &[Term]) -> Result<Polynomial> {
        let term = |(coefficient, k, rate): &Term| Ok(coefficient * Expr::symbol(TIME).powi(*k) * self.power(rate)?);
        Polynomial::from_expr(&Expr::sum(terms.iter().map(term).collect::<Result<Vec<_>>>()?))
    }

    fn unit_of(&self, atom: &Expr) -> Option<&Expr> {
        self.units.get(atom.as_symbol()?.strip_prefix('#')?.parse::<usize>().ok()?)
    }
}

/// ∫ of a polynomial in decays, `t` and constants, from 0 to infinity.
fn integral(polynomial: &Polynomial, decays: &Decays, shape: &Expr) -> Result<Expr> {
    let root = -shape.powi(-1);
    // With one unit, it stands once in front of the Weibull sum.
    let common = Some(&decays.units)
        .filter(|units| units.len() == 1 && !shape.is_one())
        .map(|units| units[0].split_coefficient().1);
    let common = Expr::scaled(Rational::one(), common.unwrap_or_default());
    let mut terms = Vec::new();
    for (coefficient, monomial) in polynomial.iter() {
        let (mut factors, mut rates, mut k) = (vec![Expr::from(coefficient)], Vec::new(), 0);
        for &(atom, power) in monomial {
            let atom = &polynomial.atoms[atom as usize];
            match decays.unit_of(atom) {
                Some(unit) => rates.extend(unit.terms().iter().map(|term| Expr::int(power) * term)),
                None if atom.as_symbol() == Some(TIME) => k = power,
                None => factors.push(atom.powi(power)),
            }
        }
        rates.sort_by_cached_key(Expr::symbols);
        let mut rate = Expr::sum(rates);
        // A common cause takes its share away, and (2 − β)·λ reads better than its two terms.
        if rate.terms().len() > 1 && rate.terms().iter().any(|term| term.split_coefficient().0.is_negative()) {
            rate = Polynomial::from_expr(&rate)?.to_factored_expr();
        }
        // The factorial of so high a power would have more than 70,000 digits.
        if rate.is_zero() || k > 20_000 {
            return Err(Error::limit("a term of R(t) does not decay, or has too high a power of t"));
        }
        factors.push(if shape.is_one() {
            Expr::int(number::factorial(k)) / rate.powi(k + 1)
        } else {
            (rate / &common).pow(&root)
        });
        terms.push(Expr::product(factors));
    }
    let scale = match common.node() {
        Node::Power(scale, exponent) if (exponent * &root).is_one() => scale.clone(),
        _ => common.pow(&root),
    };
    Ok((Expr::int(1) - root).call(Function::Gamma) * scale * Expr::sum(terms))
}

/// The closed form. The system keeps the last two.
pub(super) fn closed_mttf(system: &System, lives: &Lives, need: Need) -> Result<Expr> {
    // What was too long beside a number may still be worth finding in the place of one.
    let serves = |found: &Result<Expr>| found.is_ok() || need == Need::Optional;
    if let Some((_, found)) = locked(&system.closed_mttf).iter().find(|(known, found)| known == lives && serves(found))
    {
        return found.clone();
    }
    let result = integrate_terms(system, &lives.0, &lives.1, need);
    let mut kept = locked(&system.closed_mttf);
    kept.truncate(1);
    kept.push((lives.clone(), result.clone()));
    result
}

fn integrate_terms(system: &System, inputs: &[Expr], laws: &[Option<Law>], need: Need) -> Result<Expr> {
    if inputs.iter().zip(laws).any(|(input, law)| law.is_none() && input.mentions(TIME)) {
        return Err(Error::no_closed_form("a reliability given as an expression in `t` has no closed form"));
    }
    let terms = laws
        .iter()
        .map(|law| law.as_ref().map(|law| law_terms(law, system)).transpose())
        .collect::<Result<Vec<_>>>()?;
    let shape = terms.iter().flatten().next().map_or(Expr::int(1), |(_, shape)| shape.clone());
    if terms.iter().flatten().any(|(_, other)| *other != shape) {
        return Err(Error::no_closed_form("laws of different shapes have no closed form"));
    }
    let decays = Decays::new(terms.iter().flatten().flat_map(|(terms, _)| terms).map(|(.., rate)| rate))?;
    let mut kinds = Kinds::default();
    for (input, own) in inputs.iter().zip(&terms) {
        kinds.add(input, own.as_ref().map(|(terms, _)| decays.survival(terms)).transpose()?);
    }
    // Modules have long laws. With no symbol in them, a longer sum only gives a fraction of many thousand digits.
    let is_number = laws.iter().flatten().all(|law| law.symbols().is_empty());
    let most = if is_number && system.is_timed() { limits::TERMS } else { Polynomial::COMPOSED_TERMS };
    let is_few = kinds.count() <= FEW_KINDS;
    let is_short = kinds.count() <= 1 || kinds.most_terms(&system.problem.members()) <= FEW_TERMS;
    let factors = if is_few && (is_short || need == Need::Required) {
        kinds.by_substitution(system, most)?
    } else {
        let (solution, leaves) = (&system.recorded()?.solution, kinds.leaves()?);
        let substitution_may_do = match need {
            Need::Required => kinds.count() <= MOST_INTERPOLATED,
            // High powers in one decay have a recurrence.
            Need::Optional => is_few && decays.units.len() == 1 && solution.circuit.len() <= FEW_GATES,
        };
        if solution.circuit.expands_within(need.budget(&shape), solution.known.up, &leaves, system.limits())? {
            gate_by_gate(system, &leaves)?
        } else if substitution_may_do {
            kinds.by_substitution(system, most)?
        } else {
            return Err(Error::closed_form_too_long());
        }
    };
    integral(&Polynomial::product_of_powers(&factors)?, &decays, &shape)
}

/// The inputs, with one symbol for all that have the same law. That keeps their polynomial short.
#[derive(Default)]
struct Kinds {
    /// Each input's reliability, in the symbol of its kind.
    inputs: Vec<Expr>,
    /// The reliability of the first input that has each law.
    first: FxHashMap<Expr, Expr>,
    /// What each symbol that follows a law stands for.
    in_decays: FxHashMap<Expr, Polynomial>,
}

impl Kinds {
    fn add(&mut self, up: &Expr, survival: Option<Polynomial>) {
        let Some(survival) = survival else { return self.inputs.push(up.clone()) };
        self.inputs.push(self.first.entry(survival.to_expr()).or_insert_with(|| up.clone()).clone());
        match up.complemented_symbol() {
            Some(down) => self.in_decays.insert(down, Polynomial::int(1).minus(&survival)),
            None => self.in_decays.insert(up.clone(), survival),
        };
    }

    fn count(&self) -> usize {
        self.first.len()
    }

    /// A bound on the terms of R in the symbols of the kinds, where each input has so many `members`.
    fn most_terms(&self, members: &[usize]) -> f64 {
        let degrees = self.inputs.iter().zip(members).map(|(up, &count)| (up, count as f64)).into_grouping_map().sum();
        self.first.values().map(|up| degrees[up] + 1.0).product()
    }

    fn value(&self, atom: &Expr) -> Polynomial {
        self.in_decays.get(atom).cloned().unwrap_or_else(|| Polynomial::atom(atom.clone()))
    }

    /// Each input's chances in the decays.
    fn leaves(&self) -> Result<Vec<Chance<Polynomial>>> {
        let in_decays = |up: &Expr| Polynomial::from_expr(up)?.compose(|atom| Ok(self.value(atom)));
        Ok(Sparse::leaves_of(&self.inputs.iter().map(in_decays).collect::<Result<Vec<_>>>()?))
    }

    /// R's factors in the symbols of the kinds, with the laws put in. Each may pass through `most` terms.
    fn by_substitution(&self, system: &System, most: usize) -> Result<Factors> {
        let mut factors = Vec::new();
        for (factor, power) in system.factors(&self.inputs)? {
            factors.push((factor.compose_within(most, |atom| Ok(self.value(atom)))?, power));
        }
        Ok(factors)
    }
}

/// R's factors, from a run of its circuit on these leaves.
fn gate_by_gate(system: &System, leaves: &[Chance<Polynomial>]) -> Result<Factors> {
    let (solution, limits) = (&system.recorded()?.solution, system.limits());
    let (gates, powers): (Vec<_>, Vec<_>) = solution.circuit.factors(solution.known.up).into_iter().unzip();
    let ring = &mut Sparse { budget: Sparse::BUDGET, limits };
    Ok(Program::new(&solution.circuit, &gates).run(ring, leaves, limits)?.into_iter().zip(powers).collect())
}
