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
use super::text::words::{content, words};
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
    foreign::check_extension(&extension, is_list(text))?;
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

/// Whether the lines have two words, and perhaps a number or attributes after them.
fn is_list(text: &str) -> bool {
    let is_value = |word: &str| with_point(word).trim_end_matches('%').parse::<f64>().is_ok() || word.len() == 1;
    content(text).take(SAMPLE).all(|(_, line)| {
        words(line).is_ok_and(|(words, _)| words.len() == 2 || words.len() == 3 && is_value(&words[2]))
    })
}

/// Whether commas, semicolons or tabs part the names, so that spaces are within them.
fn is_delimited(text: &str) -> bool {
    let sample = || content(text).map(|(_, line)| line.split(" #").next().unwrap_or(line)).take(SAMPLE);
    // A decimal comma, and a comma in quotes or braces, part nothing.
    let parted = |line: &&str| {
        let bare =
            line.split('{').next().filter(|bare| !bare.starts_with('(') || !bare.contains(") (")).unwrap_or_default();
        let ends: Vec<&str> = bare.split_whitespace().collect();
        let decimal = ends.len() == 3 && with_point(ends[2]).trim_end_matches('%').parse::<f64>().is_ok();
        let names = if decimal { ends[..2].join(" ") } else { bare.to_owned() };
        names.split('"').step_by(2).any(|outside| outside.contains([',', ';']))
    };
    let tabbed = |line: &str| line.split('\t').take(2).any(|name| name.trim().contains(' ') && !name.contains('"'));
    let value_after_tab = |line: &str| {
        line.split('\t').count() == 2
            && line.split('\t').nth(1).is_some_and(|last| last.contains('.') && last.trim().parse::<f64>().is_ok())
    };
    2 * sample().filter(parted).count() > sample().count()
        || sample().all(|line| line.contains('\t'))
            && content(text).any(|(_, line)| tabbed(line))
            && !sample().all(value_after_tab)
}
