//! Averages over time in closed form.
//!
//! Between two proof tests, each component's chance is a sum of terms c·uᵏ·e^(−au) in the time u since the first of
//! them. So is the system's, and each term has an elementary integral. The cost is the pieces of time, times the terms.

use std::collections::BTreeMap;

use num_traits::One;

use super::long_run::LongRun;
use super::regime::{self, Atom, Regime, Regimes};
use super::schedule::{Piece, Schedule};
use crate::algebra::{Expr, Figure, Polynomial, Rational, Values, number};
use crate::error::{Error, Result};
use crate::measure::chain::in_time::MeanInTime;
use crate::measure::system::Side;
use crate::measure::system::System;
use crate::model::Law;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME, Term, Tests, Upkeep};
use crate::model::problem::{Input, Source};
use crate::solve::sets::{self, Over};

/// The terms of a closed form, at most. That is many pages.
const MOST_TERMS: usize = 5000;

fn constant(value: Expr) -> Term {
    (value, 0, Expr::int(0))
}

/// With its factors in one order, so that like terms are seen to be alike.
fn sorted_product(factors: impl IntoIterator<Item = Expr>) -> Expr {
    let mut factors = Expr::product(factors).factors().to_vec();
    factors.sort_by_cached_key(|factor| {
        (factor.as_symbol().is_none() && factor.symbols().len() > 1, factor.symbols(), factor.clone())
    });
    Expr::product(factors)
}

/// The integral of uᵏ·e^(−rate·u) from 0 to `length`.
fn integral(k: u32, rate: &Expr, length: &Expr) -> Expr {
    if rate.is_zero() {
        return length.powi(k + 1) / Expr::int(k + 1);
    }
    let load = rate * length;
    let head = Expr::sum((0..=k).map(|j| load.powi(j) / Expr::int(number::factorial(j))));
    Expr::int(number::factorial(k)) * (head * (-load).exp()).complement() / rate.powi(k + 1)
}

/// The mean of a polynomial over some pieces. `terms` gives an atom in a piece, and as many terms in every piece.
fn mean(
    polynomial: &Polynomial,
    pieces: &[Piece],
    schedule: &Schedule,
    terms: &dyn Fn(Atom, &Piece) -> Result<Vec<Term>>,
) -> Result<Expr> {
    let Some(first) = pieces.first() else { return Ok(Expr::int(0)) };
    // Each term of each atom gets a symbol, so that the polynomial is expanded once for all pieces.
    let name = |atom: &Expr, place: usize| Expr::symbol(format!("{atom}_{place}"));
    let mut sums = BTreeMap::new();
    for atom in polynomial.atoms.iter() {
        let count = terms(Atom::of(atom), first)?.len();
        sums.insert(atom.clone(), Expr::sum((0..count).map(|place| name(atom, place))));
    }
    let expanded = polynomial.compose(|atom| Polynomial::from_expr(&sums[atom]))?;
    if expanded.terms.len() * pieces.len() > MOST_TERMS {
        return Err(Error::closed_form_too_long());
    }
    let whole = number::sum(&Vec::from_iter(pieces.iter().map(|piece| &piece.length * &piece.copies)));
    let mut sum = Vec::new();
    for piece in pieces {
        let mut values = BTreeMap::new();
        for atom in polynomial.atoms.iter() {
            for (place, term) in terms(Atom::of(atom), piece)?.into_iter().enumerate() {
                values.insert(name(atom, place), term);
            }
        }
        for (coefficient, monomial) in expanded.iter() {
            let mut factors = vec![Expr::from(coefficient * &piece.copies / &whole) / &schedule.unit];
            let (mut k, mut rates) = (0, Vec::new());
            for &(atom, power) in monomial {
                let (factor, own_k, rate) = &values[&expanded.atoms[atom as usize]];
                factors.push(factor.powi(power));
                k += own_k * power;
                rates.push(Expr::int(power) * rate);
            }
            let rate = Polynomial::from_expr(&Expr::sum(rates))?.to_factored_expr();
            factors.push(integral(k, &rate, &(Expr::from(piece.length.clone()) * &schedule.unit)));
            sum.push(sorted_product(factors));
        }
    }
    Ok(Expr::sum(sum))
}

fn figure(expr: Expr) -> Result<Figure> {
    Figure::closed(&expr.into())
}

/// The chance of being down of a tested component that has this age when a piece starts.
fn tested_terms(tests: &Tests, age: Expr) -> Result<Vec<Term>> {
    if tests.repair.is_some() {
        return Err(Error::no_closed_form("no closed form is given where a test does not leave the component as new"));
    }
    Ok(vec![constant(Expr::int(1)), (-(-(&tests.rate * age)).exp(), 0, tests.rate.clone())])
}

/// One whole cycle of the tests, after all have had their first.
fn one_cycle(regimes: &Regimes) -> Result<(Schedule, Vec<Piece>)> {
    let schedule = Schedule::periodic(&regimes.all)?;
    let (period, start) = (schedule.period(), schedule.last_first_test());
    let pieces = schedule.pieces(&start, &(&start + period), &Rational::one())?;
    Ok((schedule, pieces))
}

fn age(schedule: &Schedule, input: usize, piece: &Piece) -> Expr {
    Expr::from(schedule.age(input, &piece.start)) * &schedule.unit
}

/// The long run under proof tests.
pub(super) fn long_run(system: &System, regimes: &Regimes) -> Result<LongRun> {
    if regimes.error > 0.0 {
        return Err(Error::closed_form_too_long());
    }
    let (schedule, pieces) = one_cycle(regimes)?;
    let terms = |atom: Atom, piece: &Piece| match atom {
        Atom::Rate(input) => Ok(vec![constant(regimes.all[input].rate().clone())]),
        Atom::Down(input) => match &regimes.all[input] {
            Regime::Steady(chance, _) => Ok(vec![constant(chance.down.clone())]),
            Regime::Tested(tests, _) => tested_terms(tests, age(&schedule, input, piece)),
        },
    };
    let polynomial = regime::unavailability(system, &regime::first_alike(&regimes.all)?)?;
    let down = mean(&polynomial, &pieces, &schedule, &terms)?;
    let frequency = mean(&regime::frequency(&polynomial, &regimes.all)?, &pieces, &schedule, &terms)?;
    Ok(LongRun {
        up: figure(down.complement())?,
        down: figure(down)?,
        frequency: Some(figure(frequency)?),
        is_proven: false,
    })
}

/// The same unavailability, to first order.
pub(super) fn first_order(system: &System, regimes: &Regimes) -> Result<Figure> {
    let mut inputs = Vec::new();
    for variable in &system.problem.structure.variables {
        if let Source::Input(input) = variable.source {
            inputs.push(input);
        }
    }
    let has_inner_models = inputs.len() < system.problem.structure.variables.len();
    let tests_take_time = regimes.all.iter().filter_map(Regime::tests).any(|tests| tests.duration.is_some());
    if has_inner_models || tests_take_time || !system.problem.is_coherent {
        return Err(Error::limit(
            "it is given only without inner models, negation and tests that take time or are not perfect",
        ));
    }
    let firsts = regime::first_alike(&regimes.all)?;
    let cuts =
        Vec::from_iter(sets::sets(system.logic(), system.count(), Over::Cuts, system.limits())?.take(MOST_TERMS + 1));
    if cuts.len() > MOST_TERMS {
        return Err(Error::limit(format!("there are more than {MOST_TERMS} minimal cuts")));
    }
    let product =
        |cut: Vec<usize>| Expr::product(cut.into_iter().map(|member| Atom::Down(firsts[inputs[member]]).symbol()));
    let polynomial = Polynomial::from_expr(&Expr::sum(cuts.into_iter().map(product)))?;
    let (schedule, pieces) = one_cycle(regimes)?;
    let terms = |atom: Atom, piece: &Piece| {
        Ok(match &regimes.all[atom.input()] {
            Regime::Steady(chance, rate) if rate.is_zero() => vec![constant(chance.down.clone())],
            Regime::Steady(chance, _) => vec![constant(&chance.down / &chance.up)],
            Regime::Tested(Tests { rate, repair, .. }, _) => {
                let mut terms =
                    vec![constant(rate * age(&schedule, atom.input(), piece)), (rate.clone(), 1, Expr::int(0))];
                if let Some(repair) = repair {
                    terms.push(constant(rate / repair));
                }
                terms
            }
        })
    };
    let sum = mean(&polynomial, &pieces, &schedule, &terms)?;
    // No term is negative, so the constant one alone can show that the sum is no probability.
    if sum.terms().iter().filter_map(Expr::as_rational).any(|constant| *constant >= Rational::one()) {
        return Err(Error::limit("it holds only where failure is rare, and here it reaches 1"));
    }
    figure(sum)
}

/// What an input's chance follows.
#[derive(PartialEq)]
enum Life {
    Law(Law),
    /// It is up with this chance at all times.
    Constant(Expr),
}

/// The unavailability, averaged from zero to `end`. `values` are complete, but for the time.
pub(super) fn until(system: &System, values: &Values, end: &Expr) -> Result<Figure> {
    let mut lives = Vec::new();
    for (input, up) in system.problem.inputs.iter().zip(system.reliabilities(values)?) {
        lives.push(match input {
            Input::Symbol(symbol, law) if !values.has(symbol) => Life::Law(law.map(|argument| values.apply(argument))?),
            _ if up.mentions(TIME) => {
                return Err(Error::no_closed_form("a probability that is an expression in `t` has no closed mean"));
            }
            _ => Life::Constant(up),
        });
    }
    if let (Some(_), [Life::Law(Law(Rule::Chain(chain)))]) = (system.problem.chain.as_deref(), &lives[..]) {
        let lost = MeanInTime::chance(chain, AfterFailure::GoesOn, Side::Down, system.limits())?.accumulated();
        if lost.has_repair() {
            return figure(lost.closed(system.limits())?.substitute(&|name| (name == TIME).then(|| end.clone())) / end);
        }
    }
    let schedule = Schedule::of_laws(system, values, end)?;
    let terms = |atom: Atom, piece: &Piece| match &lives[atom.input()] {
        Life::Constant(up) => Ok(vec![constant(up.complement())]),
        Life::Law(law) => law_terms(system, law, age(&schedule, atom.input(), piece), piece),
    };
    let down = regime::unavailability(system, &regime::first_alike(&lives)?)?;
    figure(mean(&down, &schedule.distinct_pieces()?, &schedule, &terms)?)
}

/// A law's chance of being down, in a piece that starts at this age.
fn law_terms(system: &System, law: &Law, age: Expr, piece: &Piece) -> Result<Vec<Term>> {
    let from_start = match (&law.0, law.upkeep()) {
        (_, Upkeep::Tests(tests)) => return tested_terms(&tests, age),
        (_, Upkeep::Repair { rate, repair, initial }) => {
            let steady = &rate / (&rate + &repair);
            vec![constant(steady.clone()), (initial - steady, 0, rate + repair)]
        }
        (rule, _) => {
            let up = match rule {
                Rule::Chain(chain) => MeanInTime::chance(chain, AfterFailure::GoesOn, Side::Up, system.limits())?
                    .terms(system.limits())?,
                _ => law
                    .lifetime()
                    .and_then(|own| own.terms())
                    .filter(|(_, shape)| shape.is_one())
                    .map(|(terms, _)| terms),
            };
            let up = up.ok_or_else(|| Error::no_closed_form(format!("the mean of {law} has no closed form here")))?;
            let mut down = vec![constant(Expr::int(1))];
            for (factor, k, rate) in up {
                down.push((-factor, k, rate));
            }
            down
        }
    };
    if !piece.start.is_zero() && from_start.iter().any(|(_, k, _)| *k > 0) {
        return Err(Error::no_closed_form(format!("no closed form is given for {law} beside proof tests")));
    }
    Ok(from_start.into_iter().map(|(factor, k, rate)| (factor * (-(&rate * &age)).exp(), k, rate)).collect())
}
