//! The rows of a sheet that are hidden, by hand or by a filter. calamine does not tell them.

use std::io::{BufReader, Cursor};

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;
use zip::ZipArchive;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

/// Calls `visit` with each element of this name in one part of the workbook, without holding that part whole.
fn each_element(archive: &mut Archive, part: &str, name: &str, visit: &mut dyn FnMut(&BytesStart)) -> Option<()> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(part).ok()?));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(element) | Event::Empty(element) if element.local_name().as_ref() == name => visit(&element),
            Event::Eof => return Some(()),
            _ => {}
        }
        buffer.clear();
    }
}

/// Their numbers, from 1. `None` if the workbook does not keep its sheets where spreadsheet programs do.
pub(super) fn rows(bytes: &[u8], sheet: &str) -> Option<FxHashSet<usize>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let (mut id, mut target) = (None, None);
    each_element(&mut archive, "xl/workbook.xml", "sheet", &mut |element| {
        if attribute(element, "name").as_deref() == Some(sheet) {
            id = attribute(element, "id");
        }
    })?;
    each_element(&mut archive, "xl/_rels/workbook.xml.rels", "Relationship", &mut |element| {
        if attribute(element, "Id") == id {
            target = attribute(element, "Target");
        }
    })?;
    let target = target?;
    let part = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
    let (mut hidden, mut line) = (FxHashSet::default(), 0usize);
    each_element(&mut archive, &part, "row", &mut |element| {
        line = attribute(element, "r").and_then(|number| number.parse().ok()).unwrap_or(line.saturating_add(1));
        if matches!(attribute(element, "hidden").as_deref(), Some("1" | "true")) {
            hidden.insert(line);
        }
    })?;
    Some(hidden)
}
