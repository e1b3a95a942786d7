//! The words that show a table or a graph to be a fault tree, whose lines are no links.

use crate::error::{Error, shorten};
use crate::read::text::cell::{folded, folds_to};

/// Whether a column of this name may hold the kinds of gate.
pub(in crate::read) fn names_gates(name: &str) -> bool {
    folds_to(name, &["gate", "gatetype", "type", "nodetype", "eventtype", "kind", "logic", "operator"])
}

/// Whether it is a gate such as `AND`, `or gate` or `2oo3`.
pub(in crate::read) fn is_gate(cell: &str) -> bool {
    const GATES: [&str; 8] = ["and", "or", "xor", "pand", "priorityand", "atleast", "koon", "kofn"];
    if cell.len() > "priority and gate".len() {
        return false;
    }
    let word = folded(cell);
    let word = word.strip_suffix("gate").unwrap_or(&word);
    let votes = word.split_once("oo").or(word.split_once("of"));
    GATES.contains(&word) || votes.is_some_and(|(some, all)| some.parse::<u8>().is_ok() && all.parse::<u8>().is_ok())
}

/// Whether it is a word that fault trees have too, and that does not show one by itself.
pub(in crate::read) fn is_event(cell: &str) -> bool {
    const EVENTS: [&str; 10] =
        ["basic", "basicevent", "be", "event", "leaf", "undeveloped", "house", "top", "topevent", "intermediate"];
    const RARE_GATES: [&str; 9] = ["not", "nand", "nor", "inhibit", "vote", "voting", "fdep", "seq", "transfer"];
    cell == "-" || folds_to(cell, &EVENTS) || folds_to(cell, &RARE_GATES)
}

pub(in crate::read) fn refusal(gate: &str) -> Error {
    Error::input(format!("this is a fault tree, with gates such as `{}`, and no network", shorten(gate)))
        .advise("write it as a model file, or in the format of Open-PSA or Galileo")
}
