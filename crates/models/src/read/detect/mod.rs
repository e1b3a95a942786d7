//! The one place that decides which format a text is in.
//!
//! The user's word comes first, then an extension that only one format has, then a signature in the
//! text, and then the other extensions. A format that is not read is refused by its name. What is left
//! is a list or a table, and `table::layout` decides what its rows are.

pub(super) mod foreign;
pub(super) mod signature;

use std::path::Path;

use signature::Sample;

use super::formats::{self, Extension, FORMATS};
use super::text::cell::with_point;
use super::text::words::{self, Split, content};
use super::{FileFormat, ReadOptions};
use crate::advice::{Notes, Setting, advice};
use crate::error::{Result, bail};

pub(super) fn extension(name: &str) -> String {
    Path::new(name).extension().map(|extension| extension.to_string_lossy().to_lowercase()).unwrap_or_default()
}

/// The format. Where another one is possible, the choice goes into the notes.
pub(super) fn format(text: &str, name: &str, options: &ReadOptions, notes: &mut Notes) -> Result<FileFormat> {
    if text.trim().is_empty() {
        bail!("the file is empty");
    }
    if let Some(format) = options.format {
        return Ok(format);
    }
    let (sample, extension) = (Sample::of(text), extension(name));
    let by_name = formats::named(&extension);
    let trusted = |trust: Extension| by_name.filter(|entry| entry.extension == trust).map(|entry| entry.format);
    foreign::check_signature(&sample)?;
    match trusted(Extension::Decides) {
        // Storm's trees share their extensions with graphs, and with Galileo.
        Some(FileFormat::Json | FileFormat::Galileo) if signature::storm_json(&sample) => {
            return Ok(FileFormat::StormJson);
        }
        Some(format) => return Ok(format),
        None => {}
    }
    if let Some(signed) = FORMATS.iter().find(|entry| (entry.signature)(&sample)).map(|entry| entry.format) {
        // These two have no word of their own, and an edge list could look the same.
        let has_rival = matches!(signed, FileFormat::Tgf | FileFormat::AdjacencyList)
            && trusted(Extension::Suggests) != Some(signed);
        let reading = if signed == FileFormat::Tgf {
            "TGF, with its nodes above the line `#`"
        } else {
            "an adjacency list of networkx"
        };
        if has_rival {
            let otherwise = advice![Setting::FileFormat("edges"), " reads it as links"];
            notes.assume_unless(format!("the file was read as {reading}"), otherwise);
        }
        return Ok(signed);
    }
    if let Some(refusal) = foreign::by_extension(&extension) {
        let as_list = advice!["if it is an edge list, say ", Setting::FileFormat("edges")];
        return Err(if is_list(text) { refusal.advise_too(as_list) } else { refusal });
    }
    let by_shape = if is_delimited(text) { FileFormat::Csv } else { FileFormat::Edges };
    Ok(match (trusted(Extension::Suggests), trusted(Extension::IsShared)) {
        (Some(format), _) => format,
        (_, Some(FileFormat::Xlsx)) if by_shape == FileFormat::Edges => bail!("the file is text, and no workbook"),
        (_, Some(FileFormat::Edges)) if by_shape == FileFormat::Csv => {
            let otherwise = advice![Setting::FileFormat("edges"), " reads it as words"];
            notes.assume_unless("the file was read as a table, in which spaces part no names", otherwise);
            by_shape
        }
        (_, Some(format)) if format != FileFormat::Xlsx && by_shape == FileFormat::Edges && !is_list(text) => format,
        _ => by_shape,
    })
}

/// Lines that are looked at to tell a file's shape. More would seldom change the verdict.
const SAMPLE: usize = 200;

/// Whether it looks like a number, perhaps with a decimal comma or a percent sign.
fn is_numeral(word: &str) -> bool {
    with_point(word).trim_end_matches('%').parse::<f64>().is_ok()
}

/// Whether the lines have two words, and perhaps a number, a letter or attributes after them.
fn is_list(text: &str) -> bool {
    for (_, line) in content(text).take(SAMPLE) {
        let Ok(Split { words, .. }) = words::split(line) else { return false };
        match words[..] {
            [_, _] => {}
            [_, _, value] if is_numeral(value) || value.len() == 1 => {}
            _ => return false,
        }
    }
    true
}

/// Whether a comma or a semicolon parts the names on a line. A decimal comma does not, nor one in quotes, braces or tuples.
fn has_delimiter(line: &str) -> bool {
    let bare = line.split('{').next().unwrap_or_default();
    if bare.starts_with('(') && bare.contains(") (") {
        return false;
    }
    let names = match Vec::from_iter(bare.split_whitespace())[..] {
        [from, to, value] if is_numeral(value) => format!("{from} {to}"),
        _ => bare.to_owned(),
    };
    names.split('"').step_by(2).any(|outside| outside.contains([',', ';']))
}

/// Whether commas, semicolons or tabs part the names, so that spaces are within them.
fn is_delimited(text: &str) -> bool {
    let (mut lines, mut with_delimiter) = (0, 0);
    let (mut all_have_tabs, mut tabs_precede_values) = (true, true);
    for (_, line) in content(text).take(SAMPLE) {
        let line = line.split(" #").next().unwrap_or(line);
        lines += 1;
        if has_delimiter(line) {
            with_delimiter += 1;
        }
        let Some((_, last)) = line.split_once('\t') else {
            all_have_tabs = false;
            continue;
        };
        tabs_precede_values &= !last.contains('\t') && last.contains('.') && last.trim().parse::<f64>().is_ok();
    }
    let has_spaced_name =
        |line: &str| line.split('\t').take(2).any(|name| name.trim().contains(' ') && !name.contains('"'));
    2 * with_delimiter > lines
        || all_have_tabs && !tabs_precede_values && content(text).any(|(_, line)| has_spaced_name(line))
}
