//! The rows of a whole family, and of a member that is too long to build.

use crate::algebra::transfer::recurrence::with_complements;
use crate::algebra::{Chance, Expr, Figure, Formula, Integer, Polynomial, Value, Values, number};
use crate::error::Result;
use crate::limits;
use crate::measure::family::{FamilySystem, check_options};
use crate::measure::reliability::formula::{Form, Variables};
use crate::measure::resolve::labels::Labels;
use crate::measure::system::Side;
use crate::model::family::SIZE;
use crate::model::sample::Sample;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::derivation::recurrence::Written;
use crate::report::job::{Case, Job};

/// Nodes or links from which the transfer matrix of a narrow family is quicker than its member.
const LONG: u64 = 20_000;
/// The nodes of a narrow strip's cell. A ring keeps its first cell in mind too, and has a third as many.
const NARROW: usize = 6;

/// Whether a member is solved by the transfer matrix. One that can be built only is if a symbol gave its size.
pub(super) fn is_far(job: &Job, sample: &Sample) -> bool {
    let (family, options) = (&sample.family, sample.options(job.options.clone()));
    let Some(size) = sample.size.filter(|&size| size >= sample.cells(&options)) else { return false };
    let is_narrow = family.nodes_in_cell() * if family.is_ring { 3 } else { 1 } <= NARROW;
    let elements = family.elements(size).unwrap_or(u64::MAX);
    check_options(family, &options).is_ok()
        && (elements > limits::ELEMENTS || elements >= LONG && is_narrow && job.has_sizes())
}

pub(super) fn evaluate(job: &Job, row: &mut Row, family: &FamilySystem, values: &Values, labels: Labels) -> Result<()> {
    let Figure { value, error } = family.evaluate(family.sample.size.unwrap_or(family.transfer.least), values)?;
    // A sum of positive terms is zero only if it has none.
    let is_certain = value.reliability.is_zero() || value.unreliability.is_zero();
    let [up, down] = [value.reliability, value.unreliability].map(|side| match is_certain {
        true => Datum::Decimal(number::integer(u8::from(!side.is_zero()))),
        false => job.decimal(&Figure { value: Value::Approximate(side), error }),
    });
    row.result(labels.up.key, labels.up.label, up).result(labels.down.key, labels.down.label, down);
    Ok(())
}

/// Which formula in N is asked for.
pub(super) struct Wanted {
    pub side: Side,
    pub labels: Labels,
    pub variables: Variables,
    pub form: Form,
}

pub(super) fn formula(job: &Job, case: &Case, row: &mut Row, family: &FamilySystem, wanted: Wanted) -> Result<()> {
    let Wanted { side, labels, variables, form } = wanted;
    let (up, down) = (&labels.up.label[..1], &labels.down.label[..1]);
    let label = |letter: &str| format!("{letter}({SIZE})");
    if job.format.is_numeric_code() {
        let forms = family.stable_forms(variables)?;
        row.remarks.push(format!("{SIZE} is the number of cells, a whole number from {} on.", family.transfer.least));
        row.result("expression", &label(up), forms.up).result(labels.down.key, &label(down), forms.down);
        return Ok(());
    }
    let (letter, sequence) = (side.of(Chance { up, down }), family.sequence(side, variables)?);
    let explicit = job.within_reach(case, &format!("{} itself", label(letter)), family.explicit(&sequence))?.flatten();
    let write = if form == Form::Expanded { Polynomial::to_expr } else { with_complements };
    let written = Written::new(family, &sequence, letter, write, explicit);
    let role = if matches!(job.format, Format::Page(_)) { Role::Data } else { Role::Result };
    let recurrence = &sequence.recurrence;
    let (earlier, initial) = written.terms.split_at(written.terms.len() - recurrence.order());
    let list = |items: &[Expr]| Datum::list(items.iter().cloned());
    row.add(role, "recurrence", "recurrence", list(&written.coefficients));
    row.add(role, "first", "first", Integer::from(recurrence.first()));
    row.add(role, "initial", "initial", list(initial)).add(role, "earlier", "earlier", list(earlier));
    row.add(role, "generating_function", "generating function", written.generating_function.clone());
    match (&written.explicit, job.format) {
        (None, _) => {}
        (Some(formula), Format::Code(_)) => _ = row.result("expression", &label(letter), formula.clone()),
        (Some(formula), _) => _ = row.add(role, "expression", &label(letter), spelled_out(formula)),
    }
    row.data("variable", written.variable.as_str()).data("states", sequence.states);
    row.data("order_bound", recurrence.bound)
        .data("fitted_terms", recurrence.fitted)
        .data("shortest", sequence.is_shortest);
    row.remarks.extend(written.legend());
    if matches!(job.format, Format::Page(_)) {
        written.state(&mut row.preface);
    }
    if let Some(growth) = job.within_reach(case, "the factor for each cell", family.growth())?.flatten() {
        row.result("growth_factor", &format!("factor on {up} for each further cell"), job.decimal(&growth.up));
        row.result("loss_per_cell", "one less that factor", job.decimal(&growth.down));
    }
    Ok(())
}

/// The formula with its parts put in.
fn spelled_out(Formula { parts, body }: &Formula) -> Expr {
    body.substitute(&|name| parts.iter().find(|(own, _)| own == name).map(|(_, part)| part.clone()))
}
