//! The notation of a derivation, with every input: each symbol's components, its law and its value.

use itertools::Itertools;

use super::in_words;
use super::opening::noun;
use super::wording::{
    INPUTS, ITEMS, ROWS, in_decimals, label, letters, listed, plain_letters, plural, prose, sets, settings,
};
use crate::algebra::symbolic::name::natural;
use crate::algebra::{Chance, Expr, Values};
use crate::error::Result;
use crate::measure::system::System;
use crate::model::law::{Rule, TIME};
use crate::model::problem::{Input, Source};
use crate::render::datum::Datum;
use crate::render::document::{Document, Span, Table};
use crate::solve::sets::Over;

/// What a derivation is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    System,
    /// Its system is a sample, whose components are not counted.
    Family,
}

/// What an input's symbol stands for in the result: a value, or a function of time, or else the words for its law.
fn meaning(system: &System, input: &Input, given: &Values) -> Result<Datum> {
    let definitions = system.formula_values()?;
    let shown = |expr: Expr| expr.as_rational().cloned().map_or_else(|| in_decimals(&expr).into(), Datum::Given);
    Ok(match input {
        Input::Fixed(probability) => Datum::Given(probability.clone()),
        Input::Symbol(symbol, _) if let Some(own) = given.get(symbol) => shown(definitions.apply(own)),
        Input::Symbol(_, law) if matches!(law.0, Rule::Chain(_)) => format!("that of {law}").into(),
        Input::Symbol(symbol, law) => match law.survival() {
            Ok(up) => shown(system.problem.as_up(symbol, definitions.apply(&up))),
            Err(_) => format!("that of {law}").into(),
        },
    })
}

/// The numbers that the model gives to symbols other than those of its inputs.
pub(super) fn state_parameters(system: &System, page: &mut Document) -> Result<()> {
    state_values(system, system.bind(&Values::new())?, page);
    Ok(())
}

/// The same for only these values.
pub(super) fn state_values(system: &System, mut given: Values, page: &mut Document) {
    given.retain(|name| {
        !system.problem.inputs.iter().any(|input| matches!(input, Input::Symbol(own, _) if own == name))
    });
    if given.iter().next().is_some() {
        page.say([prose!["We take "], settings(&given), prose!["."]].concat());
    }
}

pub(super) fn define(system: &System, scope: Scope, page: &mut Document) -> Result<()> {
    let Chance { up, down } = if scope == Scope::Family { plain_letters(system)? } else { letters(system)? };
    page.topic("Notation").say(if system.is_tree() {
        prose![label(down), " is the probability of the top event."]
    } else if scope == Scope::Family {
        prose![label(&format!("{up}(N)")), " is the probability that the system of ", label("N"), " cells is up."]
    } else {
        prose![label(up), " is the probability that the system is up, and ", label(down), " that it is down."]
    });
    state_components(system, scope, page)?;
    state_parameters(system, page)
}

/// Each symbol with its components, and with its value or its law.
pub(super) fn state_components(system: &System, scope: Scope, page: &mut Document) -> Result<()> {
    let (given, members, noun) = (system.bind(&Values::new())?, system.problem.members(), noun(system));
    let (inputs, time) = (&system.problem.inputs, || Span::from(Expr::symbol(TIME)));
    let verb = if system.is_tree() { "occurs" } else { "is up" };
    let span = |meaning: Datum| match meaning {
        Datum::Formula(formula) => Span::from(formula.body),
        Datum::Given(value) => in_decimals(&value.into()).into(),
        other => other.text(1).into(),
    };
    match &inputs[..] {
        [] => {}
        [only @ Input::Fixed(_)] => {
            _ = page.say(prose![
                format!("Each {noun} {verb} with probability "),
                span(meaning(system, only, &given)?),
                "."
            ])
        }
        [only @ Input::Symbol(symbol, _)] => {
            let when =
                if given.has(symbol) { prose![", which is "] } else { prose![", which at time ", time(), " is "] };
            let lead = prose![format!("Each {noun} {verb} with probability "), Expr::symbol(symbol)];
            page.say([lead, when, prose![span(meaning(system, only, &given)?), "."]].concat());
        }
        _ => {
            let is_timed = system.problem.laws(&given).next().is_some();
            let when = if is_timed { prose![" at time ", time(), "."] } else { prose!["."] };
            page.say(
                [
                    prose![format!(
                        "Each symbol is the probability that one {noun} {verb}, and the table gives its value"
                    )],
                    when,
                ]
                .concat(),
            );
        }
    }
    if inputs.len() > 1 {
        let mut crowded = Vec::new();
        let leaves =
            if members.iter().sum::<usize>() <= 100_000 { system.problem.structure.leaves() } else { Vec::new() };
        let mut table = Table::new(["symbol".to_owned(), plural(noun), "probability".to_owned()]);
        for (index, (input, &count)) in inputs.iter().zip(&members).enumerate().take(INPUTS) {
            let names = leaves.iter().filter(|(_, own)| *own == index).map(|(name, _)| name).take(4).join(", ");
            let is_listed = count <= 3 && !names.is_empty() && (count == 1 || names.len() <= 30);
            if !is_listed || scope == Scope::Family {
                crowded.push(index);
            }
            let symbol =
                if let Input::Symbol(symbol, _) = input { Expr::symbol(symbol).into() } else { Datum::Missing };
            table.rows.push(vec![
                symbol,
                if is_listed { names } else { format!("{count} of them") }.into(),
                meaning(system, input, &given)?,
            ]);
        }
        // Decimals line up at their points only in a column of their own.
        if table.rows.iter().any(|row| !matches!(row[2], Datum::Given(_))) {
            for row in &mut table.rows {
                if let Datum::Given(value) = &row[2] {
                    row[2] = in_decimals(&value.clone().into()).into();
                }
            }
        }
        let repeats_symbol = |row: &Vec<Datum>| row[0].text(1) == row[1].text(1);
        if scope == Scope::Family || table.rows.iter().all(repeats_symbol) {
            table.header.remove(1);
            for row in &mut table.rows {
                row.remove(1);
            }
        }
        page.table(table).more_than(INPUTS, inputs.len(), "symbol");
        state_members(system, &crowded, &leaves, scope, page);
    }
    state_inner_models(system, page)
}

/// Names the components of these inputs, which the table does not. Of a family, it names the first few.
fn state_members(system: &System, inputs: &[usize], leaves: &[(String, usize)], scope: Scope, page: &mut Document) {
    for &index in inputs {
        let mut names = Vec::from_iter(leaves.iter().filter(|(_, own)| *own == index).map(|(name, _)| name.as_str()));
        names.sort_by(|a, b| natural(a, b));
        if scope == Scope::Family && names.len() > 3 {
            names.splice(3.., ["their like"]);
        }
        let probability = match &system.problem.inputs[index] {
            Input::Symbol(symbol, _) => Expr::symbol(symbol),
            Input::Fixed(value) => in_decimals(&value.clone().into()),
        };
        if (1..=INPUTS).contains(&names.len()) {
            let names = listed(names.into_iter().map(|name| prose![name]).collect(), INPUTS);
            page.say([prose!["The probability ", probability, " is that of "], names, prose!["."]].concat());
        }
    }
}

/// States what is inside each inner model and each inner chain, where that is short.
fn state_inner_models(system: &System, page: &mut Document) -> Result<()> {
    let inner = system.problem.structure.variables.iter().filter_map(|variable| match &variable.source {
        Source::Subsystem(inner) => Some((&variable.name, inner)),
        Source::Input(_) => None,
    });
    for (name, inner) in inner.unique_by(|(_, inner)| std::sync::Arc::as_ptr(inner)).take(ITEMS) {
        if inner.variables.len() > ITEMS || !inner.logic.is_coherent() {
            continue;
        }
        let paths = crate::solve::sets::sets(&inner.logic, inner.variables.len(), Over::Paths, system.limits())?;
        let named = |path: Vec<usize>| Vec::from_iter(path.into_iter().map(|own| inner.variables[own].name.clone()));
        let paths = Vec::from_iter(paths.take(ITEMS + 1).map(named));
        if (1..=ITEMS).contains(&paths.len()) {
            let lead = format!(
                "The inner model of {name} has the minimal {} ",
                if paths.len() == 1 { "path" } else { "paths" }
            );
            page.say([prose![lead], sets(paths), prose!["."]].concat());
        }
    }
    let given = system.bind(&Values::new())?;
    for (symbol, law) in system.problem.laws(&given).take(ITEMS) {
        if let Rule::Chain(chain) = &law.0
            && chain.transitions.len() <= ROWS
        {
            // The names of an inner chain's states are the user's own, and stand as they are.
            let (chain, names) = match system.problem.coupling.module(symbol) {
                Some(_) => in_words::for_a_page(chain),
                None => (in_words::in_reading_order(chain), None),
            };
            let start = format!(" starts {}, and has these rates.", in_words::start(&chain));
            page.say(prose!["The chain of ", Expr::symbol(symbol), start]);
            page.blocks.extend(in_words::chain(&chain, "It").blocks);
            if let Some(names) = names {
                page.table(names);
            }
        }
    }
    Ok(())
}
