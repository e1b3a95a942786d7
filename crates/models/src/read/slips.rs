//! What a typed list or table may hold by mistake, and links that are written from both their ends.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::ReadOptions;
use super::text::cell::is_missing;
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, shorten};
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
    name.replace(INVISIBLE, "").replace(NO_BREAK_HYPHEN, "-").split_whitespace().join(" ").into()
}

/// Whether these links join at least two pairs of nodes, and each is written as often from one end as from the other.
fn are_mirrored<'a>(links: impl Iterator<Item = &'a DraftLink>) -> bool {
    let (mut rising, mut falling) = (Vec::new(), Vec::new());
    for &DraftLink { ends: [from, to], .. } in links {
        if from < to {
            rising.push((from, to));
        } else if to < from {
            falling.push((to, from));
        }
    }
    if rising.len() != falling.len() {
        return false;
    }
    rising.sort_unstable();
    falling.sort_unstable();
    rising == falling && rising.first() != rising.last()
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

    /// A list of neighbours looks the same as a network whose every link is doubled.
    fn check_not_mirrored(&self) -> Result<()> {
        let two_way = || self.links.iter().filter(|link| link.two_way && link.ends[0] != link.ends[1]);
        let Some(link) = two_way().next().filter(|_| are_mirrored(two_way())) else { return Ok(()) };
        // Between just two nodes, it is a ring.
        if two_way().all(|other| other.ends.iter().all(|end| link.ends.contains(end))) {
            return Ok(());
        }
        let (a, b) = self.names_of(link.ends);
        let cause = format!("every two-way link is written from both its ends, as from {a} to {b} and from {b} to {a}");
        Err(Error::input(cause).advise(advice![
            Setting::Directed(false),
            " reads each pair as one link, and ",
            Setting::Directed(true),
            " as two arcs; write parallel links with their ends in the same order"
        ]))
    }

    /// Counts each link once, if all are written from both their ends.
    pub(super) fn join_mirrored_links(&mut self) {
        if are_mirrored(self.links.iter()) {
            let returning = self.returning();
            if returning.contains(&true) {
                self.join_opposites(&returning);
                self.notes.assume("a link that is written from both its ends counts once");
            }
        }
    }

    /// Prepares a graph of arcs for the user's word that its links are two-way.
    pub(super) fn undirect_arcs(&mut self, options: &ReadOptions) {
        if options.directed == Some(false) && self.links.iter().all(|link| !link.two_way) {
            self.join_mirrored_links();
            if self.returning().contains(&true) {
                self.notes.assume("two opposite arcs were read as two parallel links, since others have no opposite");
            }
        }
    }

    /// For each link, whether an earlier one that has no other partner runs the other way with the same values.
    pub(super) fn returning(&self) -> Vec<bool> {
        let mut open: FxHashMap<[usize; 2], Vec<&DraftLink>> = FxHashMap::default();
        let mut returning = Vec::new();
        for link in &self.links {
            let [from, to] = link.ends;
            let partner = open
                .get_mut(&[to, from])
                .filter(|_| from != to)
                .and_then(|earlier| earlier.pop_if(|other| other.given == link.given));
            if partner.is_none() {
                open.entry(link.ends).or_default().push(link);
            }
            returning.push(partner.is_some());
        }
        returning
    }

    /// Leaves out the returning links, and makes the others two-way.
    pub(super) fn join_opposites(&mut self, returning: &[bool]) {
        let mut returns = returning.iter();
        self.links.retain(|_| returns.next() == Some(&false));
        for link in &mut self.links {
            link.two_way = true;
        }
    }

    fn names_of(&self, [from, to]: [usize; 2]) -> (String, String) {
        let name = |end| self.nodes.get_index(end).map_or(String::new(), |(id, _)| shorten(id));
        (name(from), name(to))
    }

    fn note_like_names(&mut self) {
        let mut seen: FxHashMap<String, &String> = FxHashMap::default();
        // A single letter in both cases is usually meant.
        let unusual = |name: &&String| {
            name.chars().nth(1).is_some() && !name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
        };
        let pair = self.nodes.keys().filter(unusual).find_map(|name| {
            let words: String = name.nfkc().flat_map(char::to_lowercase).collect();
            let key = words.trim_start_matches('#').trim_end_matches('.').split_whitespace().join(" ");
            let plain = self.nodes.get_key_value(&key).map(|(other, _)| other).filter(|&other| other != name);
            Some((plain.or(seen.insert(key, name))?, name))
        });
        if let Some((a, b)) = pair {
            self.notes.assume(format!("`{}` and `{}` look alike, but are read as two nodes", shorten(a), shorten(b)));
        }
    }

    fn note_parallel_links(&mut self) {
        let key = |link: &DraftLink| {
            if link.two_way { [link.ends[0].min(link.ends[1]), link.ends[0].max(link.ends[1])] } else { link.ends }
        };
        let mut ends: Vec<[usize; 2]> = self.links.iter().map(key).collect();
        ends.sort_unstable();
        let repeats = ends.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| self.names_of(pair[0]));
        // The example must not depend on the order of the lines.
        let examples = repeats.map(|(a, b)| if a <= b { (a, b) } else { (b, a) });
        let (count, example) = (examples.clone().count(), examples.min());
        if let Some((a, b)) = example {
            self.notes.assume(format!(
                "links that join the same two nodes, in either order, are parallel links: {count} found, as between {a} and {b}"
            ));
        }
    }

    /// pandas writes a column of whole numbers as `2.0` once it has had a gap.
    fn join_whole_numbers(&mut self) {
        let twins = self
            .nodes
            .keys()
            .find_map(|name| Some((name, whole(name).filter(|&whole| self.nodes.contains_key(whole))?)));
        let Some((long, short)) = twins else { return };
        self.notes.assume(format!("`{long}` and `{short}` are one number, and were read as one node"));
        self.rename_nodes(|name| whole(name).unwrap_or(name).into());
    }

    /// Nodes that get one name become one node, which still answers to the names as they were written.
    fn rename_nodes(&mut self, rename: fn(&str) -> Cow<'_, str>) {
        let written = std::mem::take(&mut self.nodes);
        let places: Vec<usize> = written.keys().map(|name| self.node(&rename(name))).collect();
        for link in &mut self.links {
            link.ends = link.ends.map(|end| places[end]);
        }
        for (_, node) in &mut self.aliases {
            *node = places[*node];
        }
        self.aliases.extend(written.into_keys().zip(places).filter(|(name, _)| rename(name) != *name));
    }
}
