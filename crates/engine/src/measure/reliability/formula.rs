//! The reliability formula in its forms, in the components' reliabilities or in time.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::circuit::expand::Sparse;
use crate::algebra::circuit::program::{Floats, Program};
use crate::algebra::symbolic::name::free_stem;
use crate::algebra::symbolic::polynomial;
use crate::algebra::{Chance, Expr, Formula, Gate, Polynomial, Real, Values};
use crate::error::{Error, Result};
use crate::limits;
use crate::measure::chain::in_time::{MeanInTime, offer_numbers, survival};
use crate::measure::resolve::Subject;
use crate::measure::structure::counts::{self, Arithmetic, counted};
use crate::measure::structure::sets;
use crate::measure::system::{Side, System, offer_nested};
use crate::model::Law;
use crate::model::problem::Source;
use crate::solve::cost;
use crate::solve::sdp::Algorithm;
use crate::solve::sets::Over;
use crate::solve::solver;

/// How a formula is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Expanded, unless it is a product that would expand to over a thousand terms. That of a fault
    /// tree is nested if it is too long to expand.
    #[default]
    Auto,
    /// A sum of monomials.
    Expanded,
    /// The factors that the structure gives, with common powers in front.
    Factored,
    /// One less the disjoint products of the complement-product method.
    Disjoint,
    /// A sum over the numbers of failures, with the count of working states for each.
    Counts,
    /// With named shared parts. It is short where the others are astronomically long.
    Nested,
}

/// What a formula is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variables {
    /// The components' own chances of being up.
    Probabilities,
    /// The time, and the symbols of the components' laws.
    Time,
}

/// What a symbol stands for in a formula in time.
pub(crate) enum InTime {
    Fixed(Expr),
    Law(Law),
}

/// A product of powers, with all monomials gathered in front.
fn factored(factors: &[(Polynomial, u64)]) -> Expr {
    let split: Vec<_> = factors.iter().map(|(factor, power)| (factor.split_content(), *power)).collect();
    let mut common: Vec<Expr> =
        split.iter().flat_map(|((common, _), power)| common.to_expr().powi(*power).factors().to_vec()).collect();
    common.sort_by_key(Expr::symbols);
    let mut sums: Vec<(usize, Expr, u64)> =
        split.iter().map(|((_, rest), power)| (rest.terms.len(), rest.to_expr(), *power)).collect();
    sums.sort();
    Expr::product(common.into_iter().chain(sums.into_iter().map(|(_, sum, power)| sum.powi(power))))
}

/// Whether the product is far shorter than its expansion, and that is long.
pub(crate) fn stays_factored(factors: &[(Polynomial, u64)]) -> bool {
    let (mut spans, mut choices) = (BTreeMap::<&Expr, f64>::new(), 1.0f64);
    for (factor, power) in factors {
        choices *= (1..factor.terms.len().min(200))
            .map(|k| 1.0 + *power as f64 / k as f64)
            .product::<f64>()
            .max(factor.terms.len() as f64);
        for atom in factor.used() {
            let powers = factor.terms.iter().map(|(monomial, _)| polynomial::power_of(monomial, atom));
            let span = powers.clone().max().unwrap_or(0) - powers.min().unwrap_or(0);
            *spans.entry(&factor.atoms[atom as usize]).or_insert(1.0) += f64::from(span) * *power as f64;
        }
    }
    let length: usize = factors.iter().map(|(factor, _)| factor.terms.len()).sum();
    choices.min(spans.values().product()) > (4 * length).max(1000) as f64
}

/// R or Q as an expanded polynomial, with the values of the options put in.
pub fn polynomial(system: &System, side: Side) -> Result<Polynomial> {
    system.without_dependence("polynomial")?;
    expanded(system, side, &system.reliabilities(&system.timeless_values()?)?)
}

fn expanded(system: &System, side: Side, inputs: &[Expr]) -> Result<Polynomial> {
    system.factors_of(side, inputs).and_then(|factors| Polynomial::product_of_powers(&factors)).map_err(offer_nested)
}

/// Whether the expansion would pass through so many terms that a try at it is not worth its seconds.
fn is_hopeless(system: &System, side: Side, inputs: &[Expr]) -> Result<bool> {
    /// Some terms cancel, so this is ten times the limit on those that are left.
    const MOST: f64 = 10.0 * limits::TERMS as f64;
    let symbols: BTreeSet<String> = inputs.iter().flat_map(Expr::symbols).collect();
    if symbols.len() as f64 <= MOST.log2() {
        return Ok(false);
    }
    let terms = |side: Expr| Real::from(side.terms().len() as f64);
    let leaves = Vec::from_iter(inputs.iter().map(|up| Chance { up: terms(up.clone()), down: terms(up.complement()) }));
    let solution = &system.recorded()?.solution;
    let program = Program::new(&solution.circuit, &[side.of(solution.known)]);
    Ok(program.run(&mut Floats::default(), &leaves, system.limits())?[0] > MOST.into())
}

/// Whether the shares of common causes are symbolic, and so would be lost from sight in an expansion.
pub fn keeps_shares(system: &System, variables: Variables) -> Result<bool> {
    if variables == Variables::Time || system.problem.coupling.shares.is_empty() {
        return Ok(false);
    }
    let values = system.timeless_values()?;
    Ok(system.problem.coupling.shares.iter().any(|share| !values.apply(&share.value).symbols().is_empty()))
}

/// The form that `form` stands for in this model.
pub fn settle(system: &System, side: Side, form: Form, variables: Variables) -> Result<Form> {
    if form != Form::Auto || system.coverage().is_some() {
        return Ok(form);
    }
    let keeps_shares = keeps_shares(system, variables)?;
    let inputs = symbolic_inputs(system, if keeps_shares { Variables::Time } else { variables })?;
    if system.is_tree() && is_hopeless(system, side, &inputs)? {
        return Ok(Form::Nested);
    }
    match system.factors_of(side, &inputs) {
        Ok(factors) => Ok(if keeps_shares || stays_factored(&factors) { Form::Factored } else { Form::Expanded }),
        // With a symbol for each event, few real trees can be expanded.
        Err(error) if error.is_out_of_reach() && system.is_tree() => Ok(Form::Nested),
        Err(error) => Err(offer_nested(error)),
    }
}

/// R or Q in the symbols of the components, with the values of the options put in.
pub fn formula(system: &System, side: Side, form: Form) -> Result<Formula> {
    in_symbols(system, side, form, Variables::Probabilities)
}

/// The same, in which each share of a common cause keeps its own symbol, so that its law can take the place of that.
pub fn in_inputs(system: &System, side: Side, form: Form) -> Result<Formula> {
    in_symbols(system, side, form, Variables::Time)
}

/// The inputs' reliabilities. Where laws will take their places, the share of a common cause keeps its own symbol.
fn symbolic_inputs(system: &System, variables: Variables) -> Result<Vec<Expr>> {
    system.reliabilities(&if variables == Variables::Time {
        system.formula_values()
    } else {
        system.timeless_values()
    }?)
}

fn in_symbols(system: &System, side: Side, form: Form, variables: Variables) -> Result<Formula> {
    system.without_dependence("formula in its components' reliabilities")?;
    let inputs = symbolic_inputs(system, variables)?;
    let chances: Vec<Chance<Expr>> = inputs.iter().map(|up| Chance { up: up.clone(), down: up.complement() }).collect();
    let from_up = |up: Expr| if side == Side::Up { up } else { up.complement() };
    Ok(match settle(system, side, form, variables)? {
        Form::Factored if keeps_shares(system, variables)? => {
            let factors = system.factors_of(side, &symbolic_inputs(system, Variables::Time)?).map_err(offer_nested)?;
            system.timeless_values()?.apply(&factored(&factors)).into()
        }
        Form::Factored => factored(&system.factors_of(side, &inputs).map_err(offer_nested)?).into(),
        Form::Disjoint => from_up(disjoint_form(system, &inputs)?).into(),
        Form::Counts => from_up(counted(&counts::state_counts(system)?, &chances, Arithmetic::Exact)).into(),
        Form::Nested => {
            let solution = &system.recorded()?.solution;
            solution.circuit.nested(side.of(solution.known), &chances, &free_stem("u", &system.taken_names()))?
        }
        _ => expanded(system, side, &inputs)?.to_expr().into(),
    })
}

/// What each symbol stands for at the time `t`. One that the model gives a value keeps that for
/// all time, as it does in numbers, and any other follows its law.
pub(crate) fn lives_in_time(system: &System) -> Result<BTreeMap<String, InTime>> {
    let (values, all) = (system.formula_values()?, system.bind(&Values::new())?);
    system.reliabilities(&all)?;
    let life = |(symbol, law): (&String, &Law)| {
        let life = match all.has(symbol) {
            true => InTime::Fixed(all.apply(&Expr::symbol(symbol))),
            false => InTime::Law(law.map(|argument| values.apply(argument))?),
        };
        Ok((symbol.clone(), life))
    };
    system.problem.laws(&values).map(life).collect()
}

/// The formula with each class's law in place of its symbol.
pub fn in_time(subject: Subject, side: Side, form: Form) -> Result<Formula> {
    let system = subject.system();
    if let Some(chance) = with_repair(subject, side).map_err(offer_numbers)? {
        return Ok(chance.closed(system.limits()).map_err(offer_numbers)?.into());
    }
    let survivals = survivals(system)?;
    Ok(in_inputs(system, side, form)?.map(|expr| expr.substitute(&|symbol| survivals.get(symbol).cloned())))
}

/// The chance in time, if the subject is a chain with repair.
fn with_repair(subject: Subject, side: Side) -> Result<Option<MeanInTime>> {
    let Subject::Chain(chain, system) = subject else { return Ok(None) };
    let values = system.formula_values()?;
    let chance =
        MeanInTime::chance(&chain.map(|term| values.apply(term)), system.after_failure()?, side, system.limits())?;
    Ok(chance.has_repair().then_some(chance))
}

/// The Laplace transform of [`in_time`], if the subject is a chain with repair.
pub fn transform(subject: Subject, side: Side) -> Result<Option<Expr>> {
    with_repair(subject, side)?.map(|chance| chance.transform(subject.system().limits())).transpose()
}

/// What takes the place of each symbol in a formula in time.
pub(crate) fn survivals(system: &System) -> Result<BTreeMap<String, Expr>> {
    let (values, after) = (system.formula_values()?, system.after_failure()?);
    let mut survivals = BTreeMap::new();
    for (symbol, life) in lives_in_time(system)? {
        let value = match life {
            InTime::Fixed(value) => value,
            InTime::Law(law) => system.problem.as_up(&symbol, values.apply(&survival(&law, after, system.limits())?)),
        };
        survivals.insert(symbol, value);
    }
    Ok(survivals)
}

/// Each component's reliability, given those of the inputs.
pub fn component_reliabilities(system: &System, inputs: &[Expr]) -> Result<Vec<Expr>> {
    let mut circuit = crate::algebra::Circuit::new(inputs.len());
    let chances = solver::chances(&system.problem.structure, &mut circuit, system.task(cost::USES_OF_A_CIRCUIT))?;
    let roots: Vec<Gate> = chances.iter().map(|chance| chance.up).collect();
    if system.problem.structure.variables.iter().all(|variable| matches!(variable.source, Source::Input(_))) {
        return Ok(roots.iter().map(|root| inputs[root.index() / 2 - 1].clone()).collect());
    }
    let ring = &mut Sparse { budget: Sparse::BUDGET, limits: system.limits() };
    let expanded = Program::new(&circuit, &roots).run(ring, &Sparse::leaves(inputs)?, system.limits())?;
    Ok(expanded.iter().map(Polynomial::to_expr).collect())
}

fn disjoint_form(system: &System, inputs: &[Expr]) -> Result<Expr> {
    let reliabilities = component_reliabilities(system, inputs)?;
    let all = |set: Vec<usize>| Expr::product(set.into_iter().map(|component| reliabilities[component].clone()));
    let mut terms = Vec::new();
    for term in sets::expansion(system, Over::Paths, Algorithm::Complement)?.terms() {
        system.limits().check_time()?;
        if terms.len() >= limits::TERMS {
            return Err(offer_nested(Error::limit(format!("there are more than {} disjoint products", limits::TERMS))));
        }
        let mut groups: Vec<Expr> = term.groups().into_iter().map(|group| all(group).complement()).collect();
        groups.sort();
        terms.push(-Expr::product([all(term.certain())].into_iter().chain(groups)));
    }
    Ok(Expr::sum([Expr::int(1)].into_iter().chain(terms)))
}
