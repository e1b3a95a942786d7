//! The derivation of a system in which chains stand for the modules that spares, crews or common causes tie together.

use super::check::{self, Checks};
use super::parts::{Derivation, DerivationPart as Part};
use super::safety::Argue;
use super::sample::Point;
use super::sources::Source;
use super::wording::{INPUTS, letters, prose, without_empty_columns};
use super::{notation, opening, result};
use crate::algebra::{Figure, Quantity, Values};
use crate::error::{Result, shorten};
use crate::measure::availability;
use crate::measure::reliability::formula::Form;
use crate::measure::resolve::Subject;
use crate::measure::system::{Side, System};
use crate::model::chain::AfterFailure;
use crate::model::law::Rule;
use crate::model::problem::DynamicModule;
use crate::render::datum::Datum;
use crate::render::document::{Document, Table};

/// The modules whose long run is checked.
const CHECKED: usize = 3;
/// The table of modules is wide, so its numbers are only as good as this.
const DIGITS_IN_TABLE: f64 = 1e-5;

/// A module's unavailability in the long run, if that is a number. An exact one is held against another solution.
fn long_run(untied: &System, module: &DynamicModule, checks: &mut Checks) -> Result<Datum> {
    let given = untied.bind(&Values::new())?;
    let law = untied.problem.laws(&given).find(|(symbol, _)| **symbol == module.symbol).map(|(_, law)| &law.0);
    let Some(Rule::Chain(chain)) = law else { return Ok(Datum::Missing) };
    if untied.problem.after_failure == AfterFailure::Stops || !chain.map(|term| given.apply(term)).symbols().is_empty()
    {
        return Ok(Datum::Missing);
    }
    let found = availability::long_run(Subject::Chain(chain, untied), &given, None, Form::Auto)?;
    if let Quantity::Number(up) = &found.up.value
        && found.up.error == 0.0
        && checks.0.len() < CHECKED
        && let Some(witness) = check::chain::availability(chain, &given)
    {
        let claimant = format!("the long run of {}", module.name);
        checks.0.push(witness.confirm(&Point::given(&given), &claimant, "A", up)?);
    }
    let Figure { value, error } = found.down;
    Ok(match value.value() {
        Some(value) if let Some(real) = value.real().filter(|real| !real.is_zero()) => {
            Datum::rough(real, error.max(DIGITS_IN_TABLE))
        }
        value => value.map_or(Datum::Missing, Datum::decimal),
    })
}

fn state_modules(untied: &System, checks: &mut Checks, page: &mut Document) -> Result<()> {
    page.say(prose![
        "Each part of the next table holds components that depend on one another, and is solved as a Markov chain. The \
        parts are independent, so from here on each counts as one component."
    ]);
    let modules = &untied.problem.coupling.modules;
    let mut table = Table::new(["part", "components", "states", "long-run U"]);
    for module in modules.iter().take(INPUTS) {
        let components = shorten(&module.components.join(", "));
        let down = long_run(untied, module, checks)?;
        table.rows.push(vec![module.name.as_str().into(), components.into(), module.states.into(), down]);
    }
    page.table(without_empty_columns(table)).more_than(INPUTS, modules.len(), "part");
    Ok(())
}

/// `untied` is the system with those chains for components.
pub(super) fn derive(
    system: &System,
    untied: &System,
    side: Side,
    argue: Argue,
    derivation: &mut Derivation,
) -> Result<(Source, Checks)> {
    opening::describe(system, derivation.part(Part::System));
    let (page, mut checks) = (derivation.part(Part::Assumptions), Checks::default());
    opening::assume(system, None, page)?;
    state_modules(untied, &mut checks, page)?;
    notation::define(untied, notation::Scope::System, derivation.part(Part::Notation))?;
    let (source, steps) = argue(untied, side, derivation.part(Part::Argument))?;
    let page = derivation.part(Part::Result);
    let formula = result::state_formula(untied, side, steps.as_ref(), page)?.0;
    check::formulas::check(untied, side, &Vec::from_iter(formula.iter().chain(&steps)), &mut checks)?;
    let given = system.bind(&Values::new())?;
    if untied.check_numbers(&Values::new()).is_ok() {
        result::state_value(system, side, &format!("{}(t)", side.of(letters(system)?)), &Point::given(&given), page);
    }
    if system.is_availability(&Values::new())? {
        result::state_long_run(system, Side::Down, &mut checks, page)?;
    }
    result::state_mttf(system, &mut checks, page)?;
    Ok((source, checks))
}
