//! Which links and nodes are part of the network: those that meet the user's conditions, and are in service.

use indexmap::IndexMap;
use itertools::Itertools;

use super::records::{Cell, Column, Records};
use crate::advice::{Notes, Setting, advice};
use crate::error::{Error, Result, shorten};
use crate::read::column::Role;
use crate::read::text::cell::{as_number, check_error, flag, folded, folds_to, is_missing};

/// Whether a cell has the value of a condition. Case does not matter, and `110` is `110.0`.
pub(super) fn has_value(cell: &str, wanted: &str) -> bool {
    let words = |text: &str| text.split_whitespace().map(str::to_lowercase).collect::<Vec<_>>();
    wanted.is_empty() && is_missing(cell)
        || words(cell) == words(wanted)
        || as_number(cell).is_some_and(|number| as_number(wanted) == Some(number))
}

/// For each row, whether it has this value in the columns of this name. Without such a column, none has.
fn rows_with(records: &Records, name: &str, wanted: &str) -> Vec<bool> {
    let columns = records.columns().filter(|column| folded(&column.name) == folded(name));
    let mut found = vec![wanted.is_empty() && columns.clone().next().is_some(); records.kept.len()];
    for cell in columns.flat_map(|column| &column.cells) {
        found[cell.row] = has_value(&cell.text, wanted);
    }
    found
}

/// Keeps what meets the conditions. One applies to the links if some link meets it, and likewise to the nodes.
pub(super) fn apply_conditions(
    mut owners: [&mut Records; 2],
    conditions: &[(String, String)],
    word: &str,
    notes: &mut Notes,
) -> Result<()> {
    for (name, wanted) in conditions {
        let all = || owners.iter().flat_map(|records| records.columns());
        let named = || all().filter(|column| folded(&column.name) == folded(name));
        if named().next().is_none() {
            return Err(Error::unknown(word, name, all().map(|column| &column.name)));
        }
        if !owners.iter().any(|records| rows_with(records, name, wanted).contains(&true)) {
            let values = named().flat_map(|column| &column.cells).map(|cell| &cell.text).unique();
            return Err(Error::unknown("value", wanted, values).within(format_args!("in `{}`", shorten(name))));
        }
    }
    for records in &mut owners {
        let (mut kept, mut clauses) = (records.kept.clone(), Vec::new());
        for name in conditions.iter().map(|(name, _)| name).unique_by(|name| folded(name)) {
            let values = conditions.iter().filter(|(own, _)| folded(own) == folded(name)).map(|(_, value)| value);
            let found: Vec<Vec<bool>> = values.clone().map(|wanted| rows_with(records, name, wanted)).collect();
            if !found.iter().any(|rows| rows.contains(&true)) {
                continue;
            }
            for (row, is_kept) in kept.iter_mut().enumerate() {
                *is_kept &= found.iter().any(|rows| rows[row]);
            }
            for column in records.columns().filter(|column| folded(&column.name) == folded(name)) {
                column.is_used.set(true);
                for cell in &column.cells {
                    check_error(&cell.text, || format!("under `{}`", shorten(name)))
                        .map_err(|error| records.locate(cell.row, error))?;
                }
            }
            clauses.push(format!("`{}` is {}", shorten(name), values.map(|value| shown(value)).join(" or ")));
        }
        let dropped = records.retain(|row| kept[row]);
        if dropped > 0 {
            let (owner, clauses) = (records.owner.word(), clauses.join(" and "));
            notes.assume(format!(
                "a {owner} counts only if its {clauses}, which leaves out {}",
                records.counted(dropped)
            ));
        }
    }
    Ok(())
}

fn shown(value: &str) -> String {
    if value.is_empty() { "blank".to_owned() } else { format!("`{}`", shorten(value)) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    InService,
    OutOfService,
    /// Such as `open`, which lets water pass and stops a current.
    Unclear,
}

const IN_SERVICE: &[&str] = &[
    "inservice",
    "active",
    "enabled",
    "online",
    "operational",
    "operating",
    "existing",
    "inuse",
    "on",
    "up",
    "ok",
    "good",
    "working",
    "live",
    "energized",
    "energised",
];
const OUT_OF_SERVICE: &[&str] = &[
    "outofservice",
    "notinservice",
    "inactive",
    "disabled",
    "offline",
    "off",
    "down",
    "decommissioned",
    "retired",
    "abandoned",
    "removed",
    "deleted",
];

fn status(role: Role, text: &str) -> Status {
    // As a status, a letter is some code, and `NO` is normally open.
    let is_code = role == Role::Status && (text == "NO" || text.len() == 1 && text.contains(char::is_alphabetic));
    match (role, flag(text).filter(|_| !is_code)) {
        (Role::Switch, _) => Status::Unclear,
        (Role::OutOfService, Some(false)) => Status::InService,
        (Role::OutOfService, Some(true)) | (_, Some(false)) => Status::OutOfService,
        (_, Some(true)) => Status::InService,
        _ if folds_to(text, IN_SERVICE) => Status::InService,
        _ if folds_to(text, OUT_OF_SERVICE) => Status::OutOfService,
        _ => Status::Unclear,
    }
}

/// The role of a column that gives a status, by its name or by its words.
fn status_role(column: &Column) -> Option<Role> {
    let has = |words: &[&str]| column.cells.iter().any(|cell| folds_to(&cell.text, words));
    match column.role() {
        role @ Some(Role::InService | Role::OutOfService | Role::Status | Role::Switch) => role,
        Some(_) => None,
        None => {
            let name = folded(&column.name);
            let is_state = ["state", "switch", "valve", "breaker", "position"].iter().any(|word| name.contains(word));
            let has_status = has(&["normallyopen", "normallyclosed", "outofservice"])
                || has(&["open"]) && has(&["closed"])
                || is_state && (has(&["open", "closed"]) || has(&["no"]) && has(&["nc"]) || has(OUT_OF_SERVICE));
            has_status.then_some(Role::Status)
        }
    }
}

/// Asks which values count, if the rows differ in a way that does not tell.
fn check_clear(records: &Records, column: &Column, role: Role) -> Result<()> {
    // The rows of each value, counted, and the first cell with it.
    let mut values: IndexMap<String, (usize, &Cell)> = IndexMap::new();
    for cell in &column.cells {
        values.entry(cell.text.to_lowercase()).or_insert((0, cell)).0 += 1;
    }
    let blank = records.first_blank(column).map(|row| Cell { row, text: String::new() });
    let has = |wanted: Status| values.values().any(|(_, cell)| status(role, &cell.text) == wanted);
    let is_unclear = match role {
        Role::Switch if values.values().all(|(_, cell)| flag(&cell.text) == Some(false)) => false,
        _ if has(Status::Unclear) => values.len() > 1 || blank.is_some(),
        // Where some are ticked and none is crossed out, a blank may be a no.
        Role::InService => blank.is_some() && !has(Status::OutOfService),
        _ => false,
    };
    if !is_unclear {
        return Ok(());
    }
    if let Some(cell) = &blank {
        values.insert(String::new(), (records.kept_rows().count().saturating_sub(column.cells.len()), cell));
    }
    values.sort_by(|_, (count, _), _, (other, _)| other.cmp(count));
    let (usual, odd, owner) = (values[0].1, values[1].1, records.owner.word());
    let listed = values.values().take(8).map(|(_, cell)| shown(&cell.text)).join(", ");
    let error = Error::input(format!(
        "{} does not tell which {owner}s are in service: its values are {listed}",
        records.title(column)
    ));
    let choice = Setting::Where(shorten(&column.name), shorten(&usual.text));
    Err(records.locate(odd.row, error.advise(advice!["name each value that counts, as in ", choice])))
}

/// Leaves out what the file says is out of service. A column with a condition on it is settled already.
pub(super) fn keep_in_service(records: &mut Records, notes: &mut Notes) -> Result<()> {
    let mut kept = records.kept.clone();
    for column in records.columns().filter(|column| !column.is_used.get() && !column.cells.is_empty()) {
        let Some(role) = status_role(column) else { continue };
        for cell in &column.cells {
            check_error(&cell.text, || format!("under `{}`", shorten(&column.name)))
                .map_err(|error| records.locate(cell.row, error))?;
        }
        check_clear(records, column, role)?;
        column.is_used.set(true);
        let out: Vec<&Cell> =
            column.cells.iter().filter(|cell| status(role, &cell.text) == Status::OutOfService).collect();
        let Some(first) = out.first() else { continue };
        for cell in &out {
            kept[cell.row] = false;
        }
        let (title, owner) = (records.title(column), records.owner.word());
        let choice = Setting::Where(shorten(&column.name), shorten(&first.text));
        if !kept.contains(&true) {
            let error = Error::input(format!("by {title}, no {owner} is in service"));
            return Err(records.locate(first.row, error.advise(advice!["if these count, say ", choice])));
        }
        notes.assume(format!("{title} puts {} out of service, and so out of the network", records.counted(out.len())));
    }
    records.retain(|row| kept[row]);
    Ok(())
}
