//! Dynamic fault trees in the Galileo format, as the model checker Storm reads it.
//!
//! A file is statements that end in `;`: `toplevel "T"`, `param x`, a gate such as `"T" and "A" "B"`, or a basic event
//! such as `"A" lambda=0.5 dorm=0`.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{File, ReadOptions};
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::dynamic::{Constraint, Gate, check_share};
use crate::model::tree::{Connective, Definition, Formula, TreeDraft};
use crate::model::{Law, Model};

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
        let mut push = |text, is_quoted| {
            open.get_or_insert(Statement { words: Vec::new(), offset }).words.push(Word { text, is_quoted })
        };
        rest = if rest.starts_with("//") || rest.starts_with('#') {
            rest.split_once('\n').map_or("", |(_, after)| after)
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.split_once("*/").ok_or_else(|| unclosed("a comment"))?.1
        } else if let Some(quoted) = rest.strip_prefix('"') {
            let (name, after) =
                quoted.split_once('"').filter(|(name, _)| !name.contains('\n')).ok_or_else(|| unclosed("a quote"))?;
            push(name, true);
            after
        } else if let Some(after) = rest.strip_prefix(';') {
            all.extend(open.take());
            after
        } else {
            let ends = |&(at, c): &(usize, char)| {
                c.is_whitespace() || ";\"".contains(c) || ["//", "/*"].iter().any(|mark| rest[at..].starts_with(mark))
            };
            let (word, after) = rest.split_at(rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at));
            push(word, false);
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
const KEYS: [&str; 13] =
    ["lambda", "dorm", "prob", "phases", "repair", "rate", "shape", "mean", "stddev", "repl", "cov", "res", "interval"];

#[derive(Default)]
struct Reader<'a> {
    draft: TreeDraft,
    parameters: FxHashSet<&'a str>,
    /// The dependencies and restrictions. A gate may list one as an input, which only hangs it into the picture.
    constraints: FxHashSet<&'a str>,
    notes: indexmap::IndexSet<String>,
    /// The spares of the gates that are called cold or hot, each with the dormancy that this suggests.
    suggested: Vec<(usize, Expr)>,
}

fn is_constraint(kind: &str) -> bool {
    ["fdep", "seq", "mutex"].contains(&kind) || kind.starts_with("pdep=")
}

impl Reader<'_> {
    fn number(&self, text: &str) -> Result<Expr> {
        let value: Expr = text.parse()?;
        match value.symbols().iter().find(|symbol| {
            !self.parameters.iter().any(|own| own.parse().is_ok_and(|own: Expr| own.as_symbol() == Some(symbol)))
        }) {
            Some(symbol) => Err(Error::input(format!("`{symbol}` is no number and no parameter"))
                .advise(format!("declare it with `param {symbol};`"))),
            None => Ok(value),
        }
    }

    fn gate(&mut self, kind: &str, names: &[Word]) -> Result<Definition> {
        let elements = &self.draft.elements;
        let is_stray = |name: &&Word| {
            !name.is_quoted
                && !elements.contains_key(name.text)
                && (name.text.contains('=') || GATES.contains(&name.text))
        };
        if let Some(stray) = names.iter().find(is_stray) {
            return Err(Error::input(format!("`{}` stands among a gate's inputs", shorten(stray.text)))
                .advise("a `;` may be missing before it"));
        }
        let find = |name: &Word| {
            elements.get_index_of(name.text).ok_or_else(|| Error::unknown("event or gate", name.text, elements.keys()))
        };
        let inputs = names.iter().filter(|name| is_constraint(kind) || !self.constraints.contains(name.text));
        let places = inputs.map(find).collect::<Result<Vec<usize>>>()?;
        let inputs = Vec::from_iter(places.iter().copied().map(Formula::Element));
        if inputs.is_empty() {
            bail!("a gate needs an input");
        }
        let vote = kind
            .split_once("of")
            .map(|(need, all)| (need, Some(all)))
            .or(kind.strip_prefix("vot").map(|need| (need, None)));
        Ok(Definition::Gate(match kind {
            "and" => Formula::gate(Connective::And, inputs)?,
            "or" => Formula::gate(Connective::Or, inputs)?,
            "pand" | "pand-incl" | "pand<=" => Formula::Dynamic(Gate::PriorityAnd, inputs),
            "por" | "por-incl" | "por<=" => Formula::Dynamic(Gate::PriorityOr, inputs),
            "pand-excl" | "pand<" | "por-excl" | "por<" => {
                bail!("`{kind}` excludes failures at one instant, and only the inclusive gates are solved")
            }
            "wsp" | "csp" | "hsp" | "spare" => {
                let suggested = ["csp", "hsp"].iter().position(|own| *own == kind).map(Expr::int);
                self.suggested.extend(places[1..].iter().filter_map(|&spare| Some((spare, suggested.clone()?))));
                Formula::Dynamic(Gate::spare(Expr::int(1), Expr::int(1))?, inputs)
            }
            "seq" => return Ok(Definition::Constraint(Constraint::Sequence, inputs)),
            "mutex" => return Ok(Definition::Constraint(Constraint::Exclusion, inputs)),
            _ if is_constraint(kind) => {
                let probability = self.number(kind.strip_prefix("pdep=").unwrap_or("1"))?;
                check_share(&probability, "the probability of a dependent failure")?;
                return Ok(Definition::Constraint(Constraint::Dependency(probability), inputs));
            }
            _ if let Some((Ok(need @ 1..), all)) = vote.map(|(need, all)| (need.parse::<usize>(), all)) => {
                if all.is_some_and(|all| all.parse() != Ok(names.len())) {
                    bail!("the gate is `{}`, but has {} inputs", shorten(kind), names.len());
                }
                Formula::gate(Connective::AtLeast(need), inputs)?
            }
            _ => return Err(Error::unknown("kind of gate", kind, GATES)),
        }))
    }

    fn event(&mut self, element: usize, words: &[Word]) -> Result<Definition> {
        let (text, mut given) = (
            words.iter().map(|word| word.text).join(" ").replace(" =", "=").replace("= ", "="),
            [const { None }; KEYS.len()],
        );
        for word in text.split(' ') {
            let Some((key, value)) = word.split_once('=') else {
                return Err(Error::input(format!("`{}` is not of the form KEY=VALUE", shorten(word)))
                    .advise("a `;` may be missing before it"));
            };
            let place =
                KEYS.iter().position(|own| *own == key).ok_or_else(|| Error::unknown("attribute", key, KEYS))?;
            if given[place].replace(self.number(value)?).is_some() {
                bail!("`{key}` stands twice");
            }
        }
        let [lambda, dormancy, probability, phases, repair, scale, shape, mu, sigma, copies, ignored @ ..] = given;
        if copies.is_some_and(|copies| !copies.is_one()) {
            bail!("`repl` must be 1: write each copy as an event of its own");
        }
        for (key, _) in KEYS[KEYS.len() - ignored.len()..].iter().zip(ignored).filter(|(_, value)| value.is_some()) {
            self.notes.insert(format!("`{key}` is ignored, as Storm ignores it"));
        }
        if let Some(dormancy) = dormancy {
            check_share(&dormancy, "`dorm`")?;
            self.draft.dormancy.push((element, dormancy));
        }
        let law = match (
            lambda,
            probability,
            phases,
            repair.filter(|repair| !repair.is_zero()),
            scale,
            shape,
            mu,
            sigma,
        ) {
            (Some(rate), None, None, None, None, None, None, None) => Law::exponential(rate),
            (Some(rate), None, None, Some(repair), None, None, None, None) => Law::repairable(rate, repair),
            (Some(rate), None, Some(stages), None, None, None, None, None) => {
                Law::named("erlang", &[("rate", rate), ("stages", stages)])
            }
            // An event that never fails by itself may still be failed by a dependency.
            (None, Some(never), None, None, None, None, None, None) if never.is_zero() => Law::exponential(never),
            (None, Some(always), None, None, None, None, None, None) if always.is_one() => {
                return Ok(Definition::Derived(Formula::Constant(true)));
            }
            (None, Some(probability), None, None, None, None, None, None) => {
                return Ok(Definition::Probability(probability));
            }
            (None, None, None, None, Some(scale), Some(shape), None, None) => {
                self.notes.insert("the `rate` of a Weibull law is read as its scale, as Storm reads it".to_owned());
                Law::scaled_weibull(scale, shape)
            }
            (None, None, None, None, None, None, Some(mu), Some(sigma)) => {
                self.notes.insert(
                    "`mean` and `stddev` are read as those of the life's logarithm, as Storm reads them".to_owned(),
                );
                Law::named("lognormal", &[("mu", mu), ("sigma", sigma)])
            }
            _ => bail!(
                "a basic event needs one law: `lambda`, `lambda` with `phases` or `repair`, `prob`, `rate` with `shape`, or `mean` with `stddev`"
            ),
        };
        law.map(Definition::Law)
    }

    /// Says where a gate's name suggests another dormancy than its spare has.
    fn note_dormancy(&mut self) {
        let one = Expr::int(1);
        let own = |spare: usize| {
            self.draft.dormancy.iter().find(|(event, _)| *event == spare).map_or(&one, |(_, share)| share)
        };
        let is_event = |spare: usize| matches!(self.draft.elements[spare], Definition::Law(_));
        let odd = self.suggested.iter().filter(|(spare, suggested)| is_event(*spare) && own(*spare) != suggested);
        let text = |share: &Expr| share.as_number().map_or_else(|| share.to_string(), number::exact_text);
        let odd = odd
            .filter_map(|(spare, _)| {
                Some(format!("{} has {}", self.draft.elements.get_index(*spare)?.0, text(own(*spare))))
            })
            .unique()
            .join(", ");
        if !odd.is_empty() {
            self.notes.insert(format!(
                "a spare ages by its own `dorm`, which is 1 by default, also under `csp` and `hsp`: {}",
                shorten(&odd)
            ));
        }
    }
}

pub(super) fn read(file: &File, options: &ReadOptions) -> Result<Model> {
    if !options.with.is_empty() {
        bail!("only an Open-PSA model is spread over several files");
    }
    let (all, mut reader, mut top) = (statements(file.text)?, Reader::default(), None);
    let (mut definitions, place) = (Vec::new(), |offset: usize, error: Error| error.at_offset(file.text, offset));
    for statement @ Statement { words, offset } in &all {
        let fault = |message: String| Err(place(*offset, Error::input(message)));
        match (words[0].text, words[0].is_quoted, &words[1..]) {
            ("toplevel", false, [name]) if top.is_none() => top = Some((name.text, *offset)),
            ("toplevel", false, _) => {
                return fault("`toplevel` stands once, with one name and a `;` after it".to_owned());
            }
            ("param", false, [name]) => drop(reader.parameters.insert(name.text)),
            (name, _, []) => return fault(format!("`{}` has no kind of gate and no law", shorten(name))),
            (name, _, [kind, ..]) => {
                if name.is_empty() || reader.draft.elements.insert(name.to_owned(), Definition::Unstated).is_some() {
                    return fault(format!(
                        "`{}` is {}",
                        shorten(name),
                        if name.is_empty() { "no name" } else { "defined twice" }
                    ));
                }
                reader.constraints.extend(is_constraint(kind.text).then_some(name));
                definitions.push(statement);
            }
        }
    }
    let (top, at) = top.ok_or_else(|| Error::input("the file names no `toplevel`"))?;
    if !reader.draft.elements.contains_key(top) || reader.constraints.contains(top) {
        let gates = reader.draft.elements.keys().filter(|name| !reader.constraints.contains(name.as_str()));
        return Err(place(at, Error::unknown("event or gate", top, gates)));
    }
    for (element, Statement { words, offset }) in definitions.iter().enumerate() {
        let key = words[1].text.split('=').next().unwrap_or_default();
        let is_event = KEYS.contains(&key) || words[1].text.contains('=') && !["pdep", "pand<", "por<"].contains(&key);
        let definition =
            if is_event { reader.event(element, &words[1..]) } else { reader.gate(words[1].text, &words[2..]) };
        reader.draft.elements[element] = definition.map_err(|error| place(*offset, error))?;
    }
    reader.note_dormancy();
    let mut model = Model::empty(file.name);
    model.notes.extend(reader.notes);
    reader.draft.finish(model, Some(options.event.as_deref().unwrap_or(top)), &|element, error| {
        place(definitions[element].offset, error)
    })
}
