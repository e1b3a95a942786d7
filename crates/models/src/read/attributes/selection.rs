//! Which links and nodes are part of the network: those that meet the user's conditions, and are in service.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::records::{Cell, Column, Records, unknown_column};
use crate::advice::{Notes, Setting, advice};
use crate::error::{Error, Result, shorten};
use crate::model::draft::{Draft, DraftLink};
use crate::read::column::Role;
use crate::read::text::cell::{as_number, flag, folded, folds_to, is_missing};
use crate::read::text::words::single_spaced;

/// Whether a cell has the value of a condition. Case does not matter, and `110` is `110.0`.
pub(super) fn has_value(cell: &str, wanted: &str) -> bool {
    let words = |text: &str| single_spaced(text).to_lowercase();
    wanted.is_empty() && is_missing(cell)
        || words(cell) == words(wanted)
        || as_number(cell).is_some_and(|number| as_number(wanted) == Some(number))
}

/// For each row, whether it has this value in the columns of this name. Without such a column, none has.
fn rows_with(records: &Records, name: &str, wanted: &str) -> Vec<bool> {
    let columns = records.called(name);
    let mut found = vec![wanted.is_empty() && !columns.is_empty(); records.kept.len()];
    for column in columns {
        for cell in &column.cells {
            found[cell.row] = has_value(&cell.text, wanted);
        }
    }
    found
}

/// Refuses a condition that neither a link nor a node meets.
pub(super) fn check_conditions(links: &Records, nodes: &Records, conditions: &[(String, String)]) -> Result<()> {
    for (name, wanted) in conditions {
        let columns = [links.called(name), nodes.called(name)].concat();
        if columns.is_empty() {
            return Err(unknown_column(name, links, nodes));
        }
        if rows_with(links, name, wanted).contains(&true) || rows_with(nodes, name, wanted).contains(&true) {
            continue;
        }
        let (mut values, mut seen) = (Vec::new(), FxHashSet::<&str>::default());
        for column in columns {
            for cell in &column.cells {
                if seen.insert(&cell.text) {
                    values.push(cell.text.as_str());
                }
            }
        }
        return Err(Error::unknown("value", wanted, values).within(format_args!("in `{}`", shorten(name))));
    }
    Ok(())
}

/// Keeps what meets the conditions. One applies to the links if some link meets it, and likewise to the nodes.
pub(super) fn apply_conditions(
    records: &mut Records,
    conditions: &[(String, String)],
    notes: &mut Notes,
) -> Result<()> {
    let (mut kept, mut clauses) = (records.kept.clone(), Vec::new());
    for (index, (name, _)) in conditions.iter().enumerate() {
        // The conditions on one column are alternatives, and are all taken where the first of them stands.
        if conditions[..index].iter().any(|(earlier, _)| folded(earlier) == folded(name)) {
            continue;
        }
        let (mut meets_one, mut values) = (vec![false; kept.len()], Vec::new());
        for (own, wanted) in conditions {
            if folded(own) == folded(name) {
                for (row, meets) in rows_with(records, name, wanted).into_iter().enumerate() {
                    meets_one[row] |= meets;
                }
                values.push(shown(wanted));
            }
        }
        if !meets_one.contains(&true) {
            continue;
        }
        for (row, is_kept) in kept.iter_mut().enumerate() {
            *is_kept &= meets_one[row];
        }
        for column in records.called(name) {
            column.is_used.set(true);
            records.check_errors(column, name)?;
        }
        clauses.push(format!("`{}` is {}", shorten(name), values.join(" or ")));
    }
    let dropped = records.retain(&kept);
    if dropped > 0 {
        let (owner, clauses) = (records.owner.word(), clauses.join(" and "));
        notes.assume(format!("a {owner} counts only if its {clauses}, which leaves out {}", records.counted(dropped)));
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

#[rustfmt::skip]
const IN_SERVICE: &[&str] = &[
    "inservice", "active", "enabled", "online", "operational", "operating", "existing", "inuse", "on", "up", "ok",
    "good", "working", "live", "energized", "energised",
];
#[rustfmt::skip]
const OUT_OF_SERVICE: &[&str] = &[
    "outofservice", "notinservice", "inactive", "disabled", "offline", "off", "down", "decommissioned", "retired",
    "abandoned", "removed", "deleted",
];

fn status(role: Role, text: &str) -> Status {
    // As a status, a letter is some code, and `NO` is normally open.
    let is_code = role == Role::Status && (text == "NO" || text.len() == 1 && text.contains(char::is_alphabetic));
    match (role, if is_code { None } else { flag(text) }) {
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
    let has = |words: &[&str]| column.has_any(words);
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
    // For each value, the number of its rows and the first cell with it.
    let (mut values, mut by_text) = (Vec::<(usize, &Cell)>::new(), FxHashMap::default());
    for cell in &column.cells {
        let index = *by_text.entry(cell.text.to_lowercase()).or_insert(values.len());
        if index == values.len() {
            values.push((0, cell));
        }
        values[index].0 += 1;
    }
    let blank = records.first_blank(column).map(|row| Cell { row, text: String::new() });
    let has = |wanted: Status| values.iter().any(|(_, cell)| status(role, &cell.text) == wanted);
    let is_unclear = match role {
        Role::Switch if values.iter().all(|(_, cell)| flag(&cell.text) == Some(false)) => false,
        _ if has(Status::Unclear) => values.len() > 1 || blank.is_some(),
        // Where some are ticked and none is crossed out, a blank may be a no.
        Role::InService => blank.is_some() && !has(Status::OutOfService),
        _ => false,
    };
    if !is_unclear {
        return Ok(());
    }
    if let Some(cell) = &blank {
        values.push((records.kept_rows().count().saturating_sub(column.cells.len()), cell));
    }
    let mut commonest = Vec::new();
    while commonest.len() < 8
        && let Some(index) = (0..values.len()).min_by_key(|&index| Reverse(values[index].0))
    {
        commonest.push(values.remove(index).1);
    }
    let (usual, odd, owner) = (commonest[0], commonest[1], records.owner.word());
    let listed = Vec::from_iter(commonest.iter().map(|cell| shown(&cell.text))).join(", ");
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
    for column in &records.columns {
        if column.is_used.get() || column.cells.is_empty() {
            continue;
        }
        let Some(role) = status_role(column) else { continue };
        records.check_errors(column, &column.name)?;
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
    records.retain(&kept);
    Ok(())
}

/// A table has no nodes but those of its links.
pub(super) fn drop_unlinked_nodes(draft: &mut Draft) {
    let mut is_linked = vec![false; draft.nodes.len()];
    for &DraftLink { ends: [from, to], .. } in &draft.links {
        is_linked[from] = true;
        is_linked[to] = true;
    }
    let mut unlinked = Vec::new();
    for (node, id) in draft.nodes.keys().enumerate() {
        if !is_linked[node] {
            unlinked.push(id.as_str());
        }
    }
    if !unlinked.is_empty() {
        let names = shorten(&unlinked.join(", "));
        draft.notes.assume(format!("the nodes that are left with no link are no part of the network: {names}"));
    }
    draft.retain_nodes(&is_linked);
}
