//! The text of an EPANET file: sections such as `[PIPES]`, in any order, with an entry a line and comments after `;`.

use indexmap::IndexMap;

use crate::error::{Error, Result, bail, shorten};

/// The sections of EPANET 2.3.
const KNOWN: &str = "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS LEAKAGE CURVES PATTERNS ENERGY STATUS \
    CONTROLS RULES DEMANDS QUALITY REACTIONS SOURCES MIXING OPTIONS TIMES REPORT ROUGHNESS COORDINATES VERTICES LABELS \
    BACKDROP TAGS END";

struct Entry<'a> {
    line: usize,
    /// At least one.
    words: Vec<&'a str>,
}

/// The sections that have entries, by their names in capitals.
pub(super) struct Sections<'a>(IndexMap<&'static str, Vec<Entry<'a>>>);

/// A quote counts only at the start of a word, so `12"` is a plain word.
fn words(line: &str) -> Vec<&str> {
    let (mut words, mut rest) = (Vec::new(), line);
    while !rest.is_empty() {
        let (word, after) = match rest.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').unwrap_or((quoted, "")),
            None => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        words.push(word);
        rest = after.trim_start();
    }
    words
}

/// The name of the section that starts with this line, less its first bracket.
fn section(heading: &str) -> Result<&'static str> {
    let Some((name, _)) = heading.split_once(']') else { bail!("the section's name lacks its `]`") };
    let name = name.trim().to_uppercase();
    KNOWN.split(' ').find(|known| *known == name).ok_or_else(|| Error::unknown("section", &name, KNOWN.split(' ')))
}

impl<'a> Sections<'a> {
    pub(super) fn new(text: &'a str) -> Result<Self> {
        let (mut sections, mut current) = (IndexMap::<_, Vec<Entry>>::new(), None);
        for (line, content) in (1..).zip(text.lines()) {
            let content = content.split(';').next().unwrap_or_default().trim();
            if let Some(heading) = content.strip_prefix('[') {
                current = Some(section(heading).map_err(|error| error.at_line(line)));
                if let Some(Ok("END")) = current {
                    break;
                }
            } else if !content.is_empty()
                && let Some(name) = &current
            {
                // An unknown section is refused once it has an entry, since an empty one states nothing.
                sections.entry(name.clone()?).or_default().push(Entry { line, words: words(content) });
            }
        }
        Ok(Self(sections))
    }

    pub(super) fn names(&self) -> Vec<&'static str> {
        self.0.keys().copied().collect()
    }

    /// Calls `read` with the words of each entry of a section, and places its errors.
    pub(super) fn each(&self, name: &str, read: &mut dyn FnMut(&[&'a str]) -> Result<()>) -> Result<()> {
        for entry in self.0.get(name).map_or(&[][..], Vec::as_slice) {
            read(&entry.words).map_err(|error| error.at_line(entry.line))?;
        }
        Ok(())
    }
}

/// EPANET takes any word that starts with a keyword for that keyword, in either case.
pub(super) fn is_keyword(word: &str, keyword: &str) -> bool {
    word.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
}

pub(super) fn number(word: &str) -> Result<f64> {
    let number = word.parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Error::input(format!("`{}` is not a number", shorten(word))))
}
