//! What a typed list or table may hold by mistake.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::ReadOptions;
use super::text::cell::is_missing;
use super::text::words::single_spaced;
use crate::error::{Result, shorten};
use crate::model::draft::{Draft, DraftLink};

/// `2` for `2.0`.
fn whole(name: &str) -> Option<&str> {
    let (whole, zeros) = name.split_once('.')?;
    (whole.parse::<i64>().is_ok() && !zeros.is_empty() && zeros.bytes().all(|digit| digit == b'0')).then_some(whole)
}

/// A name as it looks: with one plain space between its words, and without characters that do not show.
fn as_seen(name: &str) -> Cow<'_, str> {
    const INVISIBLE: [char; 5] = ['\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}'];
    const NO_BREAK_HYPHEN: char = '\u{2011}';
    if name.bytes().all(|byte| byte.is_ascii_graphic()) {
        return name.into();
    }
    single_spaced(&name.replace(INVISIBLE, "").replace(NO_BREAK_HYPHEN, "-")).into()
}

impl Draft {
    /// Makes one node of names that were plainly meant alike, and says what else may be a mistake.
    pub(super) fn mend_slips(&mut self, options: &ReadOptions) -> Result<()> {
        if self.nodes.keys().any(|name| as_seen(name) != *name) {
            self.rename_nodes(as_seen);
        }
        self.join_whole_numbers();
        match options.directed {
            None => self.check_not_mirrored()?,
            Some(false) => self.join_mirrored_links(),
            Some(true) => {}
        }
        self.note_parallel_links();
        self.note_like_names();
        if let Some(name) = self.nodes.keys().find(|name| is_missing(name)) {
            self.notes.assume(format!("`{name}` often stands for a missing value, but was read as a node's name"));
        }
        Ok(())
    }

    fn note_like_names(&mut self) {
        let mut seen: FxHashMap<String, &String> = FxHashMap::default();
        for name in self.nodes.keys() {
            // A single letter in both cases is usually meant.
            let is_letter = name.chars().nth(1).is_none();
            if is_letter || name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_')) {
                continue;
            }
            let words: String = name.nfkc().flat_map(char::to_lowercase).collect();
            let key = single_spaced(words.trim_start_matches('#').trim_end_matches('.'));
            let plain = self.nodes.get_key_value(&key).map(|(other, _)| other).filter(|&other| other != name);
            if let Some(other) = plain.or(seen.insert(key, name)) {
                let (a, b) = (shorten(other), shorten(name));
                self.notes.assume(format!("`{a}` and `{b}` look alike, but are read as two nodes"));
                return;
            }
        }
    }

    fn note_parallel_links(&mut self) {
        let mut ends: Vec<[usize; 2]> = self.links.iter().map(DraftLink::joined).collect();
        ends.sort_unstable();
        let mut repeats = Vec::new();
        for pair in ends.windows(2) {
            if pair[0] == pair[1] {
                let (a, b) = self.names_of(pair[0]);
                repeats.push(if a <= b { (a, b) } else { (b, a) });
            }
        }
        // The example must not depend on the order of the lines.
        if let Some((a, b)) = repeats.iter().min() {
            let count = repeats.len();
            self.notes.assume(format!(
                "links that join the same two nodes, in either order, are parallel links: {count} found, as between {a} and {b}"
            ));
        }
    }

    /// pandas writes a column of whole numbers as `2.0` once it has had a gap.
    fn join_whole_numbers(&mut self) {
        for long in self.nodes.keys() {
            if let Some(short) = whole(long)
                && self.nodes.contains_key(short)
            {
                self.notes.assume(format!("`{long}` and `{short}` are one number, and were read as one node"));
                return self.rename_nodes(|name| whole(name).unwrap_or(name).into());
            }
        }
    }

    /// Nodes that get one name become one node, which still answers to the names as they were written.
    fn rename_nodes(&mut self, rename: fn(&str) -> Cow<'_, str>) {
        let written = std::mem::take(&mut self.nodes);
        let places: Vec<usize> = written.keys().map(|name| self.node(&rename(name))).collect();
        for link in &mut self.links {
            link.renumber(&places);
        }
        for (_, node) in &mut self.aliases {
            *node = places[*node];
        }
        for (node, name) in written.into_keys().enumerate() {
            if rename(&name) != name {
                self.aliases.push((name, places[node]));
            }
        }
    }
}
