//! The derivation of a fault tree, up to the probability of its top event.

use num_bigint::{BigInt, BigUint};

use super::solvers::by_diagrams;
use super::wording::{LINKS, POLYNOMIAL_TERMS, SETS, counted, length, more, text};
use crate::algebra::{Expr, Values};
use crate::error::Result;
use crate::measure::cuts::{self, Selection};
use crate::measure::formula::{self, Form};
use crate::measure::system::{Side, System};
use crate::measure::{evaluate, sets};
use crate::model::Diagram;
use crate::model::problem::{Input, Source, Variable};
use crate::model::tree::Tree;
use crate::render::datum::Datum;
use crate::render::document::{Block, Document, Table};
use crate::render::tree_file::named_gates;
use crate::solve::sets::Over;

/// Returns whether the tree has a lifetime to go on with.
pub(super) fn derive(system: &System, tree: &Tree, page: &mut Document) -> Result<bool> {
    let values = system.bind(&Values::new())?;
    page.title(&format!("The probability of the top event {}", tree.top));
    describe(system, tree, page);
    super::system::describe_coupling(system, page);
    state_events(system, &values, page)?;
    state_cuts(system, page)?;
    by_diagrams(system, page)?;
    page.heading("The top event");
    match formula::formula(system, Side::Down, Form::Auto) {
        Ok(formula) if length(&formula) <= POLYNOMIAL_TERMS && formula.parts.len() <= SETS => page.result("Q", formula),
        Err(error) if !error.is_limit() => return Err(error),
        _ => page.paragraph("Its formula is too long for a page, and `symrel formula` prints it."),
    };
    if let Ok(found) = evaluate::evaluate(system, &Values::new()) {
        let number = Datum::rough(found.value.unreliability, found.error);
        page.paragraph("The events' probabilities give its value.").add(Block::Result("Q".to_owned(), vec![number]));
    }
    system.limits().check_time()?;
    Ok(system.problem.is_coherent && system.problem.laws(&values).next().is_some())
}

fn describe(system: &System, tree: &Tree, page: &mut Document) {
    let Diagram::Blocks(blocks) = &system.model.diagram else { return };
    let gates = named_gates(&system.model, blocks, tree, &tree.top);
    let size = format!(
        "It has {} over {}.",
        counted(gates.len(), "named gate"),
        counted(system.model.components.len(), "basic event")
    );
    page.heading("The fault tree").paragraph(&size);
    if gates.len() <= LINKS {
        page.add(Block::Bullets(
            gates.into_iter().map(|(name, gate)| vec![text(format!("{name} = {gate}"))]).collect(),
        ));
    }
}

fn state_events(system: &System, values: &Values, page: &mut Document) -> Result<()> {
    page.heading("Basic events")
        .paragraph("They occur independently, and each symbol is the probability of its event.");
    let (mut table, definitions) = (Table::new(["event", "symbol", "probability"]), system.formula_values()?);
    for Variable { name, source, .. } in system.problem.structure.variables.iter().take(SETS) {
        let Source::Input(input) = source else { continue };
        let Input::Symbol(symbol, law) = &system.problem.inputs[*input] else { continue };
        let chance = match values.get(symbol).map(|own| definitions.apply(own)) {
            Some(chance) => chance.as_number().cloned().map_or_else(|| chance.into(), Datum::Given),
            None => law.survival().map_or_else(|_| law.to_string().into(), |up| up.complement().into()),
        };
        table.rows.push(vec![name.as_str().into(), Expr::symbol(symbol).into(), chance]);
    }
    page.table(table);
    more(page, system.count(), SETS, "event");
    Ok(())
}

fn state_cuts(system: &System, page: &mut Document) -> Result<()> {
    let counts = cuts::by_order(system, &Selection::default(), &Values::new())?;
    let all: BigUint = counts.iter().sum();
    let meaning = match system.problem.is_coherent {
        true => "The top event occurs exactly when all events of some minimal cut set do.",
        false => {
            "The tree has negation, so its cut sets are those of its coherent envelope: each brings the top event about while no other event has occurred. The probability below is that of the tree itself."
        }
    };
    page.heading("Minimal cut sets").paragraph(&format!("{meaning} It has {}.", counted(&all, "minimal cut set")));
    if all <= SETS.into() {
        let cuts = sets::minimal_sets(system, Over::Cuts)?.map(|cut| vec![text(format!("{{{}}}", cut.join(", ")))]);
        page.blocks.extend((all.bits() > 0).then(|| Block::Bullets(cuts.collect())));
        return Ok(());
    }
    let mut table = Table::new(["events in the set", "sets"]);
    for (order, count) in counts.into_iter().enumerate().filter(|(_, count)| count.bits() > 0).take(SETS) {
        table.rows.push(vec![order.into(), BigInt::from(count).into()]);
    }
    page.table(table);
    Ok(())
}
