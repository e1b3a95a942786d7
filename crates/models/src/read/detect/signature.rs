//! What each format's text has, and no other's.

use rustc_hash::FxHashSet;

use crate::read::text::xml::root_name;

/// A text, with its start made ready to compare.
pub(in crate::read) struct Sample<'a> {
    pub text: &'a str,
    /// The first lines that are neither blank nor `#` comments, trimmed and in lower case.
    pub lines: Vec<String>,
}

impl<'a> Sample<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        /// Enough to get past a licence or a title.
        const LINES: usize = 200;
        /// Characters of a line. No signature looks further.
        const WIDTH: usize = 200;
        let mut lines = Vec::new();
        for line in text.lines() {
            let line = line.trim();
            if lines.len() == LINES {
                break;
            }
            if !line.is_empty() && !line.starts_with('#') {
                let end = line.char_indices().nth(WIDTH).map_or(line.len(), |(at, _)| at);
                lines.push(line[..end].to_lowercase());
            }
        }
        Self { text, lines }
    }

    pub(super) fn first(&self) -> &str {
        self.lines.first().map_or("", String::as_str)
    }

    /// The first line that is no comment of this kind either.
    pub(super) fn first_after(&self, is_comment: fn(&str) -> bool) -> &str {
        self.lines.iter().find(|line| !is_comment(line)).map_or("", String::as_str)
    }

    /// The first eight lines as one text.
    fn start(&self) -> String {
        self.lines[..self.lines.len().min(8)].join("\n")
    }

    fn first_word(&self) -> &str {
        self.first().split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default()
    }

    /// The `#` comments at the very top.
    pub(super) fn comments(&self) -> impl Iterator<Item = &'a str> {
        self.text.trim_start().lines().map_while(|line| line.strip_prefix('#')).map(str::trim)
    }

    /// Whether some line of the whole text starts with this, in any case.
    pub(super) fn has_line(&self, start: &str) -> bool {
        self.text
            .lines()
            .any(|line| line.trim_start().get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start)))
    }
}

pub(in crate::read) fn none(_: &Sample) -> bool {
    false
}

pub(in crate::read) fn sndlib(sample: &Sample) -> bool {
    sample.first().starts_with("?sndlib")
        || sample.first().starts_with("nodes (")
        || root_name(sample.text) == Some("network")
}

pub(in crate::read) fn open_psa(sample: &Sample) -> bool {
    matches!(root_name(sample.text), Some("opsa-mef" | "open-psa"))
}

pub(in crate::read) fn galileo(sample: &Sample) -> bool {
    let is_top = |line: &String| {
        line.strip_prefix("toplevel").is_some_and(|rest| rest.starts_with([' ', '\t', '"']) && rest.contains(';'))
    };
    // In DOT, `toplevel` could be a node.
    sample.lines.iter().any(is_top) && !sample.text.contains('{')
}

pub(in crate::read) fn xml(sample: &Sample) -> bool {
    ["<?", "<!", "<graphml"].iter().any(|start| sample.first().starts_with(start))
}

pub(in crate::read) fn json(sample: &Sample) -> bool {
    sample.first().starts_with('{')
}

/// The offsets at which a JSON text has this key.
pub(in crate::read) fn json_keys<'a>(text: &'a str, key: &'a str) -> impl Iterator<Item = usize> {
    let is_key = move |&offset: &usize| {
        let after = text[offset + key.len()..].strip_prefix('"');
        text[..offset].ends_with('"') && after.is_some_and(|after| after.trim_start().starts_with(':'))
    };
    text.match_indices(key).map(|(offset, _)| offset).filter(is_key)
}

pub(in crate::read) fn storm_json(sample: &Sample) -> bool {
    let has = |key| json_keys(sample.text, key).next().is_some();
    json(sample) && has("toplevel") && !has("links") && !has("edges")
}

pub(in crate::read) fn drn(sample: &Sample) -> bool {
    sample.first_after(|line| line.starts_with("//")).starts_with("@type")
}

pub(in crate::read) fn gml(sample: &Sample) -> bool {
    let start = sample.start();
    let opens = |at: usize| start[at..].strip_prefix("graph").is_some_and(|rest| rest.trim_start().starts_with('['));
    opens(0)
        || ["creator", "version", "comment"].contains(&sample.first_word())
            && start.match_indices("graph").any(|(at, _)| opens(at))
}

pub(in crate::read) fn dot(sample: &Sample) -> bool {
    let opens = sample.first().starts_with("//") || ["graph", "digraph", "strict"].contains(&sample.first_word());
    let after_comments = sample.first_after(|line| line.starts_with("//"));
    sample.first().starts_with("/*")
        || opens && (sample.start().contains('{') || after_comments.contains("graph") && after_comments.contains('{'))
}

pub(in crate::read) fn tra(sample: &Sample) -> bool {
    ["ctmc", "dtmc", "mdp"].contains(&sample.first())
        || sample.comments().any(|comment| comment.starts_with("Transitions ("))
}

pub(in crate::read) fn matrix_market(sample: &Sample) -> bool {
    sample.first().starts_with('%') && sample.first().trim_start_matches(['%', ' ']).starts_with("matrixmarket")
}

pub(in crate::read) fn pajek(sample: &Sample) -> bool {
    ["*vertices", "*network"].iter().any(|start| sample.first_after(|line| line.starts_with('%')).starts_with(start))
}

pub(in crate::read) fn dimacs(sample: &Sample) -> bool {
    let is_comment = |line: &&str| line.is_empty() || line.split_whitespace().next() == Some("c");
    let first = sample.text.lines().map(str::trim).find(|line| !is_comment(line)).unwrap_or_default();
    let words: Vec<&str> = first.split_whitespace().take(5).collect();
    matches!(words[..], ["p", _, nodes, links] if nodes.parse::<u64>().is_ok() && links.parse::<u64>().is_ok())
}

pub(in crate::read) fn model_file(sample: &Sample) -> bool {
    let is_own = |line: &String| {
        line.strip_prefix("version").is_some_and(|rest| rest.trim_start().starts_with('='))
            || ["[network]", "[blocks]", "[chain]"].contains(&line.as_str())
    };
    sample.lines.iter().take(20).any(is_own)
}

pub(in crate::read) fn matpower(sample: &Sample) -> bool {
    let first = sample.first_after(|line| line.starts_with('%'));
    first.split_whitespace().next() == Some("function") && first.contains('=') || first.starts_with("mpc.")
}

pub(in crate::read) fn epanet(sample: &Sample) -> bool {
    sample.lines.iter().any(|line| line.starts_with('['))
        && (sample.has_line("[junctions]") || sample.has_line("[pipes]"))
}

/// Nodes, a line with only `#`, and links between those nodes. In an edge list with such a comment,
/// the second words above it are nodes below it too, or the first ones repeat.
pub(in crate::read) fn tgf(sample: &Sample) -> bool {
    let Some((above, below)) = sample.text.split_once("\n#\n") else { return false };
    let (mut ids, mut labels) = (FxHashSet::default(), Vec::new());
    for line in above.lines() {
        let mut words = line.split_whitespace();
        let Some(id) = words.next() else { continue };
        if id.starts_with('#') || !ids.insert(id) {
            return false;
        }
        if let Some(label) = words.next() {
            labels.push(label);
        }
    }
    let is_link = |line: &str| line.split_whitespace().take(2).filter(|end| ids.contains(end)).count() == 2;
    !below.trim().is_empty()
        && below.lines().all(|line| line.trim().is_empty() || is_link(line))
        && (labels.len() < ids.len() || labels.iter().all(|label| !ids.contains(label)))
}

/// networkx starts such a list with its program, the time and the graph's name.
pub(in crate::read) fn adjacency(sample: &Sample) -> bool {
    sample.comments().nth(1).is_some_and(|comment| comment.starts_with("GMT "))
}
