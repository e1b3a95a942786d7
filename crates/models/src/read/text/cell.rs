//! The kinds of value that a cell of a table can hold.

use crate::algebra::{Rational, number};
use crate::error::{Error, Result, shorten};

/// What stands for a workbook's formula that has no stored value.
pub(crate) const UNCOMPUTED: &str = "#UNCOMPUTED!";

/// A header as it compares: without case, spaces, dashes and underscores.
pub(crate) fn folded(name: &str) -> String {
    folded_letters(name).collect()
}

fn folded_letters(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-').flat_map(char::to_lowercase)
}

/// Whether it is one of these words once it is folded.
pub(crate) fn folds_to(cell: &str, words: &[&str]) -> bool {
    cell.starts_with(char::is_alphabetic) && words.iter().any(|word| folded_letters(cell).eq(word.chars()))
}

/// The words of a header in lower case, also where only a capital parts them.
pub(crate) fn words_of(name: &str) -> Vec<String> {
    let (mut spaced, mut before) = (String::new(), ' ');
    for next in name.chars() {
        if before.is_lowercase() && next.is_uppercase() || before.is_alphabetic() && next.is_numeric() {
            spaced.push(' ');
        }
        spaced.push(if next.is_alphanumeric() { next } else { ' ' });
        before = next;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Whether one of the words of a header is among these.
pub(crate) fn has_word(name: &str, wanted: &[&str]) -> bool {
    words_of(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// A number as it may be typed, with a decimal comma.
pub(crate) fn with_point(text: &str) -> String {
    let numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == ',' || c == '-');
    if numeric && !text.contains('.') { text.replacen(',', ".", 1) } else { text.to_owned() }
}

pub(crate) fn as_number(cell: &str) -> Option<Rational> {
    if !cell.starts_with(|c: char| c.is_ascii_digit() || "+-.,".contains(c)) {
        return None;
    }
    number::parse(&with_point(cell)).ok()
}

pub(crate) fn is_number(cell: &str) -> bool {
    as_number(cell).is_some()
}

fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

/// Whether it is a program's word for no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    ["NA", "<NA>", "NaN", "nan", "NULL", "null", "None"].contains(&cell) || is_one_of(cell, &["n/a"])
}

pub(crate) fn boolean(cell: &str) -> Option<bool> {
    if is_one_of(cell, &["true", "t", "yes", "y", "x", "✓", "✔", "wahr", "vrai"]) {
        Some(true)
    } else if is_one_of(cell, &["false", "f", "no", "n", "falsch", "faux"]) {
        Some(false)
    } else {
        None
    }
}

/// A boolean, which may also be written as 1 or 0.
pub(crate) fn flag(cell: &str) -> Option<bool> {
    match cell {
        "1" | "1.0" => Some(true),
        "0" | "0.0" => Some(false),
        _ => boolean(cell),
    }
}

/// Whether it is a spreadsheet's error, such as `#N/A`, `#REF!` or a row of hashes, in any language.
pub(crate) fn is_error(cell: &str) -> bool {
    let Some(word) = cell.strip_prefix('#') else { return cell.starts_with("Err:5") };
    let is_in_capitals = word.chars().all(|c| c.is_uppercase() || "/0_!?¡¿".contains(c)) && word.ends_with(['!', '?']);
    is_in_capitals
        || ["N/A", "NV", "N/D", "N/B", "GETTING_DATA"].contains(&word)
        || word.len() > 1 && word.bytes().all(|byte| byte == b'#')
}

/// The refusal of a spreadsheet's error. `place` says which cell of the row it is.
pub(crate) fn error_in(cell: &str, place: &str) -> Error {
    if cell == UNCOMPUTED {
        return Error::input(format!("the cell {place} is a formula with no stored value"))
            .advise("open the workbook in a spreadsheet program and save it, which stores the values");
    }
    Error::input(format!("the cell {place} holds the spreadsheet error `{cell}`"))
        .advise("mend the formula in the sheet")
}

/// Refuses a spreadsheet's error in a cell under this header.
pub(crate) fn check_error(cell: &str, header: &str) -> Result<()> {
    if is_error(cell) { Err(error_in(cell, &format!("under `{}`", shorten(header)))) } else { Ok(()) }
}
