//! The check that ends a derivation. It is carried out, and a derivation that fails it is not given.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::wording::{counted, label, letters, prose, settings, valued};
use crate::algebra::{Chance, Expr, Formula, Rational, Values, number};
use crate::error::{Result, bail};
use crate::measure::system::{Side, System};
use crate::render::document::{Document, Span};

/// Up to so many components, all their states are gone through.
const ENUMERATED: usize = 16;
/// Up to so many symbols get different values.
const DISTINCT: usize = 4;

/// The value of a formula, where it is rational.
pub(super) fn value(formula: &Formula, at: &Values) -> Option<Rational> {
    formula.evaluate(at).ok()?.rational()
}

pub(super) fn confirm(found: &Rational, wanted: &Rational) -> Result<()> {
    if found != wanted {
        bail!("the derivation fails its own check, with {found} for {wanted}; this is a fault of symrel");
    }
    Ok(())
}

/// The values at which a check is made.
pub(super) struct Point {
    pub values: Values,
    /// The start of a sentence that gives them.
    pub words: Vec<Span>,
}

/// Values in tenths for these symbols. A few symbols get one each, by their index, and many get the same.
pub(super) fn point(symbols: &[String], tenths: &dyn Fn(usize) -> usize) -> Result<Point> {
    let (mut values, is_few) = (Values::new(), symbols.len() <= DISTINCT);
    for (index, symbol) in symbols.iter().enumerate() {
        values.set(symbol, number::ratio(tenths(if is_few { index } else { 0 }).into(), 10.into()))?;
    }
    let words = match symbols.len() {
        0 => prose!["As it stands"],
        _ if is_few => [prose!["At "], settings(&values)].concat(),
        _ => {
            prose![format!("With every symbol at {}", number::exact_text(&number::ratio(tenths(0).into(), 10.into())))]
        }
    };
    Ok(Point { values, words })
}

pub(super) fn state_checks(sentences: Vec<Vec<Span>>, page: &mut Document) {
    if !sentences.is_empty() {
        page.topic("Check");
    }
    for sentence in sentences {
        page.say(sentence);
    }
}

/// R as the sum over the states of the components, where the inputs have these reliabilities. `None` if there are too many.
fn by_enumeration(system: &System, ups: &[Rational]) -> Option<Rational> {
    let (structure, members) = (&system.problem.structure, system.problem.members());
    if ups.iter().all(|up| up.is_int()) {
        let states: Vec<bool> = ups.iter().map(|up| *up == number::integer(1)).collect();
        return Some(number::integer(u8::from(structure.is_up_by_input(&states))));
    }
    if members.iter().fold(0usize, |sum, &count| sum.saturating_add(count)) > ENUMERATED {
        return None;
    }
    let leaves = structure.leaves();
    // States with as many members up in each class have one probability, so they are only counted.
    let mut up_states: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
    for state in 0..1usize << leaves.len() {
        let variables = structure.states(&mut (0..leaves.len()).map(|leaf| state >> leaf & 1 == 1));
        if structure.logic.is_up(|variable| variables[variable]) {
            let mut counts = vec![0; ups.len()];
            for (leaf, (_, input)) in leaves.iter().enumerate() {
                counts[*input] += state >> leaf & 1;
            }
            *up_states.entry(counts).or_default() += 1;
        }
    }
    let mut terms = Vec::new();
    for (counts, states) in up_states {
        let mut term = number::integer(states);
        for (input, up) in ups.iter().enumerate() {
            term *= up.pow(counts[input] as isize)
                * (number::integer(1) - up).pow((members[input] - counts[input]) as isize);
        }
        terms.push(term);
    }
    Some(number::sum(&terms))
}

/// Holds the `formulas`, which are all R or all Q, against the system's states: where no component fails, and where all may.
/// If the states are too many, the solver's formula and that of the argument are held against each other.
pub(super) fn system(system: &System, side: Side, formulas: &[Formula], page: &mut Document) -> Result<()> {
    let inputs = system.reliabilities(&system.formula_values()?)?;
    let mut symbols = IndexSet::new();
    for input in &inputs {
        symbols.extend(input.symbols());
    }
    let symbols = Vec::from_iter(symbols);
    let letter = side.of(letters(system)?);
    let mut sentences = Vec::new();
    if !symbols.is_empty() {
        let perfect = point(&symbols, &|_| side.of(Chance { up: 10, down: 0 }))?;
        let argument = if symbols.len() == 1 { side.of(Chance { up: "(1)", down: "(0)" }) } else { "" };
        sentences.extend(check_at(system, side, &inputs, formulas, perfect, &format!("{letter}{argument}"))?);
    }
    let usual = point(&symbols, &|index| side.of(Chance { up: 9 - index, down: 1 + index }))?;
    sentences.extend(check_at(system, side, &inputs, formulas, usual, letter)?);
    state_checks(sentences, page);
    Ok(())
}

/// Makes the check at one point, if it can be made there, and returns the sentence that reports it. `inputs` are the
/// reliabilities of the system's inputs.
fn check_at(
    system: &System,
    side: Side,
    inputs: &[Expr],
    formulas: &[Formula],
    point: Point,
    name: &str,
) -> Result<Option<Vec<Span>>> {
    let mut ups = Vec::new();
    for input in inputs {
        match point.values.apply(input).as_rational() {
            Some(up) if number::check_probability(up, "").is_ok() => ups.push(up.clone()),
            _ => return Ok(None),
        }
    }
    let found = Vec::from_iter(formulas.iter().filter_map(|formula| value(formula, &point.values)));
    let (wanted, witness) = match by_enumeration(system, &ups) {
        Some(up) if !found.is_empty() => {
            let witness = if ups.iter().all(|up| up.is_int()) {
                "as it must".to_owned()
            } else {
                let states = 1usize << system.problem.members().iter().sum::<usize>();
                format!("and so does a sum over all {} of the components", counted(states, "state"))
            };
            (side.of(Chance { down: number::integer(1) - &up, up }), witness)
        }
        None if found.len() == 2 => (found[0].clone(), "both in its steps and in its final form".to_owned()),
        _ => return Ok(None),
    };
    for found in &found {
        confirm(found, &wanted)?;
    }
    let rest = prose![", the formula gives ", valued(label(name), &wanted), format!(", {witness}.")];
    Ok(Some([point.words, rest].concat()))
}
