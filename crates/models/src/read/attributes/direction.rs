//! The way that each link runs, where a column or an attribute says so: Gephi's `Type`, `oneway`, or DOT's `dir`.

use rustc_hash::FxHashSet;

use super::records::{Column, Records};
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, shorten};
use crate::model::draft::{Draft, DraftLink};
use crate::read::ReadOptions;
use crate::read::column::Role;
use crate::read::text::cell::{flag, folds_to};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Forward,
    Backward,
    Both,
}

/// What decides the direction of a link whose cell is blank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blanks {
    /// The format has a default.
    FollowFile,
    FollowColumn,
}

/// What a cell says under a header of this role. Some words say it under any header.
fn way(role: Option<Role>, text: &str) -> Option<Way> {
    match (role, text) {
        _ if folds_to(text, &["directed", "oneway", "unidirectional"]) => Some(Way::Forward),
        _ if folds_to(text, &["undirected", "mutual", "twoway", "bidirectional"]) => Some(Way::Both),
        (Some(Role::OneWay), "-1") => Some(Way::Backward),
        (Some(Role::OneWay), _) if let Some(is_set) = flag(text) => Some(if is_set { Way::Forward } else { Way::Both }),
        (Some(Role::TwoWay), _) => flag(text).map(|is_set| if is_set { Way::Both } else { Way::Forward }),
        (None, _) => None,
        _ if text == "->" || folds_to(text, &["forward", "ft"]) => Some(Way::Forward),
        _ if text == "<-" || folds_to(text, &["back", "backward", "reverse", "tf"]) => Some(Way::Backward),
        _ if text == "<->" || folds_to(text, &["both", "none"]) => Some(Way::Both),
        _ => None,
    }
}

fn gives_direction(column: &Column) -> bool {
    // A bearing says where a link lies, and not which way it can be used.
    let bearings = ["north", "south", "east", "west", "n", "s", "e", "w", "ne", "nw", "se", "sw"];
    match column.role() {
        Some(Role::Direction) if column.has_only(&bearings) => false,
        Some(role) => matches!(role, Role::OneWay | Role::TwoWay | Role::Direction),
        None => column.cells.iter().any(|cell| way(None, &cell.text).is_some()),
    }
}

fn unclear(cause: String, mend: &str) -> Error {
    Error::input(cause).advise(advice![
        mend,
        ", or say ",
        Setting::Directed(true),
        " or ",
        Setting::Directed(false),
        " for all"
    ])
}

/// What a blank cell means among the others of its column, if they tell.
fn way_of_blanks(column: &Column) -> Option<Way> {
    let has = |wanted: Way| column.cells.iter().any(|cell| way(column.role(), &cell.text) == Some(wanted));
    let is_gephis = column.has_only(&["directed", "undirected", "mutual"]);
    match (has(Way::Forward) || has(Way::Backward), has(Way::Both)) {
        (true, false) if is_gephis => Some(Way::Forward),
        (false, true) if is_gephis => Some(Way::Both),
        _ if is_gephis || column.role() == Some(Role::TwoWay) => None,
        // The one-way links are marked, and the others are not.
        (true, false) => Some(Way::Both),
        _ if column.role() == Some(Role::OneWay) => Some(Way::Both),
        _ => None,
    }
}

/// Whether the file has arcs, and writes each two-way link as an arc from either end, as OSMnx does.
fn has_both_arcs(links: &[DraftLink], ways: &[Option<Way>]) -> bool {
    let mut arcs = FxHashSet::default();
    for (row, link) in links.iter().enumerate() {
        if ways[row] == Some(Way::Both) {
            if link.two_way {
                return false;
            }
            arcs.insert(link.ends);
        }
    }
    arcs.iter().all(|&[from, to]| arcs.contains(&[to, from]))
}

/// Where the user has given all links one direction, that leaves only the order of a link's ends to the file.
pub(super) fn apply(links: &Records, draft: &mut Draft, blanks: Blanks, options: &ReadOptions) -> Result<()> {
    let is_forced = options.directed.is_some();
    let mut ways = vec![None; draft.links.len()];
    let mut titles = Vec::new();
    for column in &links.columns {
        if column.cells.is_empty() || !gives_direction(column) {
            continue;
        }
        let title = links.title(column);
        column.is_used.set(true);
        for cell in &column.cells {
            let own = way(column.role(), &cell.text);
            let earlier = std::mem::replace(&mut ways[cell.row], own);
            let error = match (own, earlier) {
                _ if is_forced => continue,
                (None, _) => unclear(
                    format!("{title} gives directions, but `{}` is none", shorten(&cell.text)),
                    "write `forward`, `back` or `both`",
                ),
                (_, Some(_)) if own != earlier => {
                    unclear(format!("{title} gives the link another direction than it has already"), "make them agree")
                }
                _ => continue,
            };
            return Err(links.locate(cell.row, error));
        }
        if blanks == Blanks::FollowColumn
            && !is_forced
            && let Some(row) = links.kept_rows().find(|&row| ways[row].is_none())
        {
            let name = shorten(&column.name);
            let Some(usual) = way_of_blanks(column) else {
                let cause = format!("the row has nothing under `{name}`, and the others do not tell its direction");
                return Err(links.locate(row, unclear(cause, "fill it in")));
            };
            for row in links.kept_rows() {
                ways[row].get_or_insert(usual);
            }
            let reading = if usual == Way::Both { "two-way" } else { "one-way" };
            draft.notes.assume(format!("the links with nothing under `{name}` are {reading}"));
        }
        titles.push(title);
    }
    let keeps_arcs = blanks == Blanks::FollowFile && has_both_arcs(&draft.links, &ways);
    let mut changed = 0;
    for (link, way) in draft.links.iter_mut().zip(ways) {
        let Some(way) = way else { continue };
        let two_way = way == Way::Both && !keeps_arcs;
        if link.two_way != two_way || way == Way::Backward {
            changed += 1;
        }
        link.two_way = two_way;
        if way == Way::Backward {
            link.ends.reverse();
        }
    }
    if changed > 0 && !is_forced {
        draft.notes.assume(format!(
            "the direction of {} was taken from {}",
            links.counted(changed),
            titles.join(" and ")
        ));
    }
    Ok(())
}
