//! The Galileo format of dynamic fault trees, with the additions of Storm and DFTCalc.
//!
//! A file is statements that end in `;`: `toplevel "T"`, `param x`, a gate such as `"T" and "A" "B"`, or a basic event
//! such as `"A" lambda=0.5 dorm=0`.

use indexmap::IndexMap;
use itertools::Itertools;

use super::event::{Attributes, Event, KEYS};
use super::{Dft, Element, Gate, Kind, Parameters, Standby, check_one_file, exclusive_gate};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail, shorten};
use crate::model::Model;
use crate::model::gates::{self, ConstraintKind};
use crate::model::tree::Connective;
use crate::read::{File, ReadOptions};

#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    is_quoted: bool,
}

struct Statement<'a> {
    words: Vec<Word<'a>>,
    /// Where it starts in the file.
    offset: usize,
}

fn statements(text: &str) -> Result<Vec<Statement<'_>>> {
    let (mut all, mut open, mut rest) = (Vec::new(), None::<Statement>, text.trim_start());
    while !rest.is_empty() {
        let offset = text.len() - rest.len();
        let unclosed = |what: &str| Error::input(format!("{what} is never closed")).at_offset(text, offset);
        let mut push = |word| open.get_or_insert(Statement { words: Vec::new(), offset }).words.push(word);
        rest = if rest.starts_with("//") || rest.starts_with('#') {
            rest.split_once('\n').map_or("", |(_, after)| after)
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.split_once("*/").ok_or_else(|| unclosed("a comment"))?.1
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let (name, after) =
                quoted.split_once('"').filter(|(name, _)| !name.contains('\n')).ok_or_else(|| unclosed("a quote"))?;
            push(Word { text: name, is_quoted: true });
            after
        } else if let Some(after) = rest.strip_prefix(';') {
            all.extend(open.take());
            after
        } else {
            let ends = |&(at, c): &(usize, char)| {
                c.is_whitespace() || ";\"".contains(c) || ["//", "/*"].iter().any(|mark| rest[at..].starts_with(mark))
            };
            let (word, after) = rest.split_at(rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at));
            push(Word { text: word, is_quoted: false });
            after
        }
        .trim_start();
    }
    match open {
        Some(last) => {
            Err(Error::input("the last statement has no `;`, so the file may be cut short")
                .at_offset(text, last.offset))
        }
        None => Ok(all),
    }
}

const GATES: [&str; 11] = ["and", "or", "2of3", "pand", "por", "wsp", "csp", "hsp", "fdep", "seq", "mutex"];

#[derive(Default)]
struct Reader<'a> {
    /// The statements that define gates and events, by their names.
    definitions: IndexMap<&'a str, &'a Statement<'a>>,
    parameters: Parameters,
}

impl Reader<'_> {
    fn number(&self, text: &str) -> Result<Expr> {
        self.parameters.value(text, |symbol| format!("declare it with `param {symbol};`"))
    }

    fn find(&self, name: &str) -> Result<usize> {
        self.definitions
            .get_index_of(name)
            .ok_or_else(|| Error::unknown("event or gate", name, self.definitions.keys()))
    }

    fn kind(&self, word: &str, inputs: usize) -> Result<Kind> {
        let vote = word
            .split_once("of")
            .map(|(need, all)| (need, Some(all)))
            .or(word.strip_prefix("vot").map(|need| (need, None)));
        Ok(match word {
            "and" => Kind::Gate(Connective::And),
            "or" => Kind::Gate(Connective::Or),
            "pand" | "pand-incl" | "pand-inc" | "pand<=" => Kind::Gate(Connective::Dynamic(gates::Gate::PriorityAnd)),
            "por" | "por-incl" | "por-inc" | "por<=" => Kind::Gate(Connective::Dynamic(gates::Gate::PriorityOr)),
            "pand-excl" | "pand-ex" | "pand<" | "por-excl" | "por-ex" | "por<" => return Err(exclusive_gate(word)),
            "csp" => Kind::Spare(Standby::Cold),
            "wsp" | "spare" => Kind::Spare(Standby::Warm),
            "hsp" => Kind::Spare(Standby::Hot),
            "seq" => Kind::Constraint(ConstraintKind::Sequence),
            "mutex" => Kind::Constraint(ConstraintKind::Exclusion),
            "fdep" => Kind::Constraint(ConstraintKind::Dependency(Expr::int(1))),
            _ if let Some(probability) = word.strip_prefix("pdep=") => {
                Kind::Constraint(ConstraintKind::Dependency(self.number(probability)?))
            }
            _ if let Some((Ok(need @ 1..), all)) = vote.map(|(need, all)| (need.parse::<usize>(), all)) => {
                if all.is_some_and(|all| all.parse() != Ok(inputs)) {
                    bail!("the gate is `{}`, but has {inputs} inputs", shorten(word));
                }
                Kind::Gate(Connective::AtLeast(need))
            }
            _ => return Err(Error::unknown("kind of gate", word, GATES)),
        })
    }

    fn gate(&self, word: &str, names: &[Word]) -> Result<Gate> {
        let is_stray = |name: &&Word| {
            !name.is_quoted
                && !self.definitions.contains_key(name.text)
                && (name.text.contains('=') || GATES.contains(&name.text))
        };
        if let Some(stray) = names.iter().find(is_stray) {
            return Err(Error::input(format!("`{}` stands among a gate's inputs", shorten(stray.text)))
                .advise("a `;` may be missing before it"));
        }
        let mut inputs = Vec::new();
        for name in names {
            inputs.push(self.find(name.text)?);
        }
        Ok(Gate { kind: self.kind(word, names.len())?, inputs })
    }

    fn event(&self, words: &[Word]) -> Result<Event> {
        let text = words.iter().map(|word| word.text).join(" ").replace(" =", "=").replace("= ", "=");
        let mut attributes = Attributes::default();
        for word in text.split(' ') {
            let Some((key, value)) = word.split_once('=') else {
                return Err(Error::input(format!("`{}` is not of the form KEY=VALUE", shorten(word)))
                    .advise("a `;` may be missing before it"));
            };
            attributes.set(key, || self.number(value))?;
        }
        attributes.event()
    }

    /// `words` follow the element's name.
    fn element(&self, words: &[Word]) -> Result<Element> {
        let key = words[0].text.split('=').next().unwrap_or_default();
        if KEYS.contains(&key) || words[0].text.contains('=') && !["pdep", "pand<", "por<"].contains(&key) {
            self.event(words).map(Element::Event)
        } else {
            self.gate(words[0].text, &words[1..]).map(Element::Gate)
        }
    }
}

pub(in crate::read) fn read(file: &File, options: &ReadOptions) -> Result<Model> {
    check_one_file(options)?;
    let all = statements(file.text)?;
    let (mut reader, mut top) = (Reader::default(), None);
    for statement @ Statement { words, offset } in &all {
        let fault = |message: String| Err(Error::input(message).at_offset(file.text, *offset));
        match (words[0].text, words[0].is_quoted, &words[1..]) {
            ("toplevel", false, [name]) if top.is_none() => top = Some((name.text, *offset)),
            ("toplevel", false, _) => {
                return fault("`toplevel` stands once, with one name and a `;` after it".to_owned());
            }
            ("param", false, [name]) => reader.parameters.declare(name.text),
            (name, _, []) => return fault(format!("`{}` has no kind of gate and no law", shorten(name))),
            ("", ..) => return fault("`` is no name".to_owned()),
            (name, ..) => {
                if reader.definitions.insert(name, statement).is_some() {
                    return fault(format!("`{}` is defined twice", shorten(name)));
                }
            }
        }
    }
    let (top, offset) = top.ok_or_else(|| Error::input("the file names no `toplevel`"))?;
    let top = reader.find(top).map_err(|error| error.at_offset(file.text, offset))?;
    let place = |element: usize, error: Error| error.at_offset(file.text, reader.definitions[element].offset);
    let mut dft = Dft { elements: IndexMap::default(), top };
    for (index, (name, statement)) in reader.definitions.iter().enumerate() {
        let element = reader.element(&statement.words[1..]).map_err(|error| place(index, error))?;
        dft.elements.insert((*name).to_owned(), element);
    }
    dft.finish(Model::empty(file.name), options, &place)
}
