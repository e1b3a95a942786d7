//! The MTTF in closed form: R(t) is expanded into terms c·tᵏ·exp(−a·t^shape), and each is integrated.
//!
//! With few kinds of component, R is a polynomial in those that interpolation finds, and the laws are put into it. With
//! many, the terms may number 2 to their power. So they are counted first, and only a sum that is short enough is
//! expanded, gate by gate.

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
use crate::measure::mttf::decays::Decays;
use crate::measure::system::Side;
use crate::measure::system::{Factors, System};
use crate::model::Law;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME, Term};
use crate::model::problem::Source;
use crate::solve::cost;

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

/// With more kinds, interpolation would need more points than an expansion may have terms.
const MOST_INTERPOLATED: usize = 17;

/// A law as a sum of terms, and their shape.
fn law_terms(law: &Law, system: &System) -> Result<(Vec<Term>, Expr)> {
    if let Rule::Chain(chain) = &law.0 {
        // The integral is rational, and the square roots of a chain with repair would hide that.
        let in_time = MeanInTime::chance(chain, AfterFailure::Stops, Side::Up, system.limits())?;
        let terms = if in_time.has_repair() { None } else { in_time.terms(system.limits())? };
        let missing = || Error::no_closed_form("no closed form is given where a component is a chain with repair");
        return Ok((terms.ok_or_else(missing)?, Expr::int(1)));
    }
    let terms = law.lifetime().and_then(|lifetime| lifetime.terms());
    terms.ok_or_else(|| Error::no_closed_form(format!("the law {law} has no closed form")))
}

/// The integral of a polynomial in decays, `t` and constants, from 0 to infinity.
fn integral(polynomial: &Polynomial, decays: &Decays, shape: &Expr) -> Result<Expr> {
    let root = -shape.powi(-1);
    // With one unit, it stands once in front of the Weibull sum.
    let common = match &decays.units[..] {
        [unit] if !shape.is_one() => unit.split_coefficient().1,
        _ => Default::default(),
    };
    let common = Expr::scaled(Rational::one(), common);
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
    if let ([Some(Law(Rule::Spares(spares)))], Some(only)) = (laws, system.problem.structure.only_variable())
        && let (Source::Input(_), Some(mean)) = (&only.source, spares.mean())
    {
        return Ok(mean);
    }
    let mut terms = vec![None; laws.len()];
    let (mut shapes, mut rates) = (Vec::new(), Vec::new());
    for (input, law) in laws.iter().enumerate() {
        if let Some(law) = law {
            let (own, shape) = law_terms(law, system)?;
            shapes.push(shape);
            rates.extend(own.iter().map(|(.., rate)| rate.clone()));
            terms[input] = Some(own);
        }
    }
    let shape = shapes.first().cloned().unwrap_or_else(|| Expr::int(1));
    if shapes.iter().any(|other| *other != shape) {
        return Err(Error::no_closed_form("laws of different shapes have no closed form"));
    }
    let decays = Decays::new(&rates)?;
    let mut kinds = Kinds::default();
    for (up, own) in inputs.iter().zip(&terms) {
        match own {
            Some(terms) => kinds.add(up, decays.survival(terms)?),
            None => kinds.inputs.push(up.clone()),
        }
    }
    // Modules have long laws. With no symbol in them, a longer sum only gives a fraction of many thousand digits.
    let is_number = laws.iter().flatten().all(|law| law.symbols().is_empty());
    let most = if is_number && system.has_formula_only_in_time() { limits::TERMS } else { Polynomial::COMPOSED_TERMS };
    let is_few = kinds.count() <= cost::MTTF_FEW_KINDS;
    let is_short = kinds.count() <= 1 || kinds.most_terms(&system.problem.members()) <= cost::MTTF_FEW_TERMS;
    let factors = if is_few && (is_short || need == Need::Required) {
        kinds.by_substitution(system, most)?
    } else {
        let (solution, leaves) = (&system.recorded()?.solution, kinds.leaves()?);
        let substitution_may_do = match need {
            Need::Required => kinds.count() <= MOST_INTERPOLATED,
            // High powers in one decay have a recurrence.
            Need::Optional => is_few && decays.units.len() == 1 && solution.circuit.len() <= cost::MTTF_FEW_GATES,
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
    /// Adds an input that follows a law.
    fn add(&mut self, up: &Expr, survival: Polynomial) {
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
        let mut degrees = FxHashMap::<&Expr, f64>::default();
        for (up, &count) in self.inputs.iter().zip(members) {
            *degrees.entry(up).or_default() += count as f64;
        }
        self.first.values().map(|up| degrees[up] + 1.0).product()
    }

    fn value(&self, atom: &Expr) -> Polynomial {
        self.in_decays.get(atom).cloned().unwrap_or_else(|| Polynomial::atom(atom.clone()))
    }

    /// Each input's chances in the decays.
    fn leaves(&self) -> Result<Vec<Chance<Polynomial>>> {
        let mut ups = Vec::new();
        for up in &self.inputs {
            ups.push(Polynomial::from_expr(up)?.compose(|atom| Ok(self.value(atom)))?);
        }
        Ok(Sparse::leaves_of(&ups))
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
