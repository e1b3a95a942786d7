//! What stands beside a closed form of a chain with repair: its leading term, and its Laplace transform.

use itertools::Itertools;

use crate::algebra::symbolic::root_sum;
use crate::algebra::{Expr, Formula, Values};
use crate::error::{Result, bail};
use crate::measure::reliability::formula::Form;
use crate::measure::reliability::rare::{self, Leading};
use crate::measure::resolve::labels::Name;
use crate::measure::system::System;
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row};
use crate::render::style::Format;
use crate::report::job::Job;

/// How a mean over all time is written.
#[derive(Clone, Debug, Default)]
pub(super) struct Writing {
    pub form: Form,
    pub rare: Vec<Expr>,
}

impl Writing {
    pub(super) fn is_nested(&self) -> Result<bool> {
        match self.form {
            Form::Auto => Ok(false),
            Form::Nested => Ok(true),
            _ => bail!("a mean over all time is a quotient in lowest terms or nested, and has no other form"),
        }
    }

    /// Adds the leading term of the result `name`, which has the closed form `formula` if symbols are left in it.
    pub(super) fn leading_term(
        &self,
        job: &Job,
        row: &mut Row,
        Name { key, label: name, .. }: Name,
        system: &System,
        values: &Values,
        formula: Option<&Formula>,
    ) -> Result<()> {
        let Some(formula) = formula else {
            if !self.rare.is_empty() {
                bail!("a leading term is found from a closed form, and here {name} has no symbols that could be rare");
            }
            return Ok(());
        };
        if let Some(Leading { term, rare }) = rare::leading(system, &system.bind(values)?, formula, &self.rare)? {
            let list = rare.iter().map(|own| format!("`{own}`")).join(", ");
            let verb = if rare.len() > 1 { "tend together" } else { "tends" };
            row.result(key, &format!("{name} for rare failures"), Datum::Asymptotic(term.into()));
            row.add(Role::Json, "rare", "rare", Datum::list(rare));
            let meaning = format!("{name} for rare failures is its leading term, as {list} {verb} to zero");
            if matches!(job.format, Format::Page(_)) {
                job.note(meaning.as_str());
            }
            row.remarks.push(meaning + ".");
        }
        Ok(())
    }
}

/// Adds the Laplace transform of the result with this label. A page shows it only beside a sum over roots, whose names
/// for polynomials it shares.
pub(super) fn transform(job: &Job, row: &mut Row, Name { key, label, .. }: Name, transform: &Expr) {
    let implicit = row.cells.iter().filter(|cell| cell.label == label).find_map(|cell| match &cell.datum {
        Datum::Formula(formula) if formula.has_root_sum() => Some(formula),
        _ => None,
    });
    let variable = Expr::symbol(root_sum::variable(&transform.symbols()));
    let (role, written) = match (implicit, job.format) {
        (Some(formula), Format::Page(_)) => (Role::Result, formula.in_its_names(transform)),
        (Some(_), format) if !format.is_numeric_code() => (Role::Result, transform.at_root(&variable).into()),
        _ => (Role::Data, transform.at_root(&variable).into()),
    };
    row.add(role, key, &format!("Laplace transform of {label}"), written);
    if row.get("variable").is_none() {
        row.data("variable", variable);
    }
}
