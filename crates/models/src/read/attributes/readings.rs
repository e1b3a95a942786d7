//! The assumptions that say how a file's values were read.

use std::collections::BTreeMap;

use super::records::{Owner, Records};
use crate::advice::{Notes, Setting, advice};
use crate::error::shorten;
use crate::model::draft::Given;
use crate::read::column::{Meaning, Role};

/// Says how each column was read, unless the user has said just that, and which of them played no part.
pub(super) fn note_columns(records: &Records, holds_fractions: &BTreeMap<String, bool>, notes: &mut Notes) {
    let owner = records.owner.word();
    let has_rates = !records.used_as(Role::is_rate).is_empty();
    let has_lengths = !records.used_as(|role| role == Role::Length).is_empty();
    for column in &records.columns {
        let Some(Meaning { role, units }) =
            column.meaning.filter(|own| own.role.is_value() && !column.cells.is_empty())
        else {
            continue;
        };
        let title = records.title(column);
        let detail = match (role, column.is_used.get()) {
            (Role::Length, true) => ", by which its failure rate is multiplied",
            (Role::Length, false) if has_rates && !has_lengths && records.owner == Owner::Link => {
                let option = Setting::Reading("length", Some(shorten(&column.name)));
                let reading = format!("a failure rate is that of the whole link, whatever its length in {title}");
                notes.assume_unless(reading, advice![option, " multiplies the two"]);
                continue;
            }
            (Role::Length, false) => continue,
            (_, false) => {
                notes.assume(format!("{title} was not used, in favour of another"));
                continue;
            }
            _ if holds_fractions.get(&column.name) == Some(&true) => ", as a fraction, since no number is above 1",
            _ if role.is_probability() && units.divisor == 100 => ", in percent",
            _ if column.is_named && records.owner == Owner::Link && !role.is_repair() => continue,
            _ => "",
        };
        notes.assume(format!("{title} was read as each {owner}'s {}{detail}", role.words()));
    }
}

/// Says what becomes of the rows that lack what others have.
pub(super) fn note_gaps(records: &Records, givens: &[Option<Box<Given>>], notes: &mut Notes) {
    let count =
        |lacks: fn(Option<&Given>) -> bool| records.kept_rows().filter(|&row| lacks(givens[row].as_deref())).count();
    let owner = records.owner.word();
    let without_value = count(|given| given.is_none());
    if without_value > 0 && givens.iter().any(Option::is_some) {
        let symbol = if records.owner == Owner::Link { "p" } else { "n" };
        notes.assume(format!(
            "{without_value} of the {owner}s have no value of their own, and keep the symbol {symbol}"
        ));
    }
    if givens.iter().flatten().any(|given| given.repair.is_some()) {
        let unrepaired = count(|given| given.is_some_and(|given| given.rate.is_some() && given.repair.is_none()));
        if unrepaired > 0 {
            notes.assume(format!("{unrepaired} of the {owner}s have a failure rate and no repair, and so stay down"));
        }
        let rates = records.used_as(|role| role.is_rate() || role.is_repair());
        if rates.iter().all(|column| column.meaning.is_some_and(|own| own.units.time.is_none())) {
            notes.assume(format!(
                "the failures and repairs of the {owner}s count time in one unit, which is that of `t`"
            ));
        }
    }
}
