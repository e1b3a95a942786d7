//! The values of links and nodes, from the columns or attributes that hold them. All others are
//! listed as ignored: a weight or a length is never taken for a probability.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use itertools::Itertools;
use num_traits::Signed;

use super::ReadOptions;
use super::column::{self, Meaning, Role, Unit};
use super::position::position;
use super::text::cell::{check_error, folded, is_missing, with_point};
use crate::advice::{Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, symbol_part};
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::{Draft, DraftLink, Given};
use crate::model::position::Position;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    Link,
    Node,
}

#[derive(Default)]
struct Column {
    meaning: Option<Meaning>,
    /// Whether the user named it.
    named: bool,
    used: bool,
    filled: bool,
    gave_position: bool,
    /// Whether some value is no number above 0 and up to 1.
    has_other_values: bool,
    /// Under a header that says percent: whether the numbers so far are fractions all the same.
    holds_fractions: Option<bool>,
}

pub(super) struct Attributes<'a> {
    options: &'a ReadOptions,
    /// For links and for nodes, each attribute met.
    columns: [IndexMap<String, Column>; 2],
    /// The unit of the first failure rate, in which the model then counts time. It may be unstated.
    time: Option<Option<Unit>>,
    /// Whether a column with no unit was taken to be in hours.
    assumed_hours: bool,
    links_without_value: usize,
    of_graph: BTreeSet<String>,
    /// The class that each symbol stands for, as it was written.
    classes: BTreeMap<String, String>,
    positions: Vec<(usize, Position)>,
}

/// A filled cell, with the index and the meaning of its column.
#[derive(Clone, Copy)]
struct Cell<'a> {
    key: &'a str,
    value: &'a str,
    column: usize,
    meaning: Meaning,
}

impl<'a> Attributes<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            options,
            columns: Default::default(),
            time: None,
            assumed_hours: false,
            links_without_value: 0,
            of_graph: BTreeSet::new(),
            classes: BTreeMap::new(),
            positions: Vec::new(),
        }
    }

    fn asked(&self) -> impl Iterator<Item = (&'a str, Role)> + use<'a> {
        let ReadOptions { probability, failure_probability, rate, class, .. } = self.options;
        let roles = [
            (probability, Role::Reliability),
            (failure_probability, Role::FailureProbability),
            (rate, Role::FailureRate),
            (class, Role::Class),
        ];
        roles.into_iter().filter_map(|(name, role)| Some((name.as_deref()?, role)))
    }

    fn column(&mut self, owner: Owner, key: &str) -> usize {
        if let Some(known) = self.columns[owner as usize].get_index_of(key) {
            return known;
        }
        let named = self
            .asked()
            .find(|(name, _)| folded(name) == folded(key))
            .map(|(_, role)| column::named_meaning(key, role));
        // Once a column is named, no other is taken unasked, but a named MTBF keeps its MTTR.
        let is_taken = |own: &Meaning| match own.role {
            Role::Name => owner == Owner::Link,
            _ if self.options.ignore_weights => false,
            Role::Mttr => self.asked().all(|(name, role)| column::named_meaning(name, role).role == Role::Mtbf),
            _ => self.asked().next().is_none(),
        };
        let meaning = named.or_else(|| column::meaning(key).filter(is_taken));
        self.columns[owner as usize]
            .insert_full(key.to_owned(), Column { meaning, named: named.is_some(), ..Column::default() })
            .0
    }

    /// Makes a table's column known, also if it has no value.
    pub(super) fn declare(&mut self, key: &str) {
        self.column(Owner::Link, key);
    }

    /// The cells that say how it fails, how it is repaired, its class and its name.
    fn cells<'c>(&mut self, owner: Owner, pairs: &[(&'c str, &'c str)]) -> Result<[Option<Cell<'c>>; 4]> {
        let mut cells: [Option<Cell>; 4] = [None; 4];
        for &(key, value) in pairs {
            let (column, value) = (self.column(owner, key), value.trim());
            let known = &mut self.columns[owner as usize][column];
            let is_text = known.meaning.is_some_and(|meaning| matches!(meaning.role, Role::Class | Role::Name));
            if value.is_empty() || is_missing(value) && !is_text {
                continue;
            }
            known.filled = true;
            let Some(meaning) = known.meaning else {
                let is_fraction = || with_point(value).parse().is_ok_and(|number: f64| 0.0 < number && number <= 1.0);
                known.has_other_values = known.has_other_values || !is_fraction() && !value.ends_with('%');
                continue;
            };
            check_error(value, || format!("under `{key}`"))?;
            let place = &mut cells[match meaning.role {
                Role::RepairRate | Role::Mttr => 1,
                Role::Class => 2,
                Role::Name => 3,
                _ => 0,
            }];
            match *place {
                Some(first) if first.meaning.plain == meaning.plain => {
                    return Err(Error::input(format!(
                        "both `{}` and `{key}` are given, and only one can be used",
                        first.key
                    ))
                    .advise(advice!["name the one to use with ", Setting::ProbabilityOrRate]));
                }
                Some(first) if first.meaning.plain => {}
                _ => *place = Some(Cell { key, value, column, meaning }),
            }
        }
        Ok(cells)
    }

    fn given(&mut self, owner: Owner, pairs: &[(&str, &str)]) -> Result<(Option<Box<Given>>, Option<String>)> {
        let [failure, repair, class, name] = self.cells(owner, pairs)?;
        let within = |cell: Cell, error: Error| error.within(format_args!("in `{}`", shorten(cell.key)));
        let mut given = match failure {
            Some(cell) if matches!(cell.meaning.role, Role::FailureRate | Role::Mtbf) => {
                Given { rate: Some(self.rate(cell).map_err(|error| within(cell, error))?), ..Given::default() }
            }
            Some(cell) => self.probability(owner, cell).map_err(|error| within(cell, error))?,
            None => Given::default(),
        };
        let repair = repair.filter(|_| given.rate.is_some());
        given.repair = repair.map(|cell| self.rate(cell).map_err(|error| within(cell, error))).transpose()?;
        if let Some(cell) = class {
            given.class = Some(self.class(owner, cell.value).map_err(|error| within(cell, error))?);
        }
        for cell in [failure, repair, class, name].into_iter().flatten() {
            self.columns[owner as usize][cell.column].used = true;
        }
        Ok(((given != Given::default()).then(|| Box::new(given)), name.map(|cell| cell.value.to_owned())))
    }

    /// The symbol of a class, which no other class may have.
    fn class(&mut self, owner: Owner, name: &str) -> Result<String> {
        let stem = if owner == Owner::Link { "p" } else { "n" };
        let symbol = if is_symbol(name) { name.to_owned() } else { format!("{stem}_{}", symbol_part(name)) };
        let first = self.classes.entry(symbol.clone()).or_insert_with(|| name.to_owned());
        if first != name {
            let [first, name, symbol] = [first.as_str(), name, &symbol].map(shorten);
            return Err(Error::input(format!(
                "the classes `{first}` and `{name}` would both have the symbol {symbol}"
            ))
            .advise("write them alike if they are one class, and else tell them apart by a letter or a digit"));
        }
        Ok(symbol)
    }

    fn probability(&mut self, owner: Owner, Cell { value, column, meaning, .. }: Cell) -> Result<Given> {
        let (text, one) = (with_point(value), number::integer(1));
        let mut chance = match number::parse(&text) {
            Ok(chance) => chance,
            Err(_) if meaning.role == Role::Reliability => return Given::parse(&text),
            Err(error) => {
                return Err(error.advise("a link's symbol stands for its reliability, and so cannot stand here"));
            }
        };
        if meaning.per == 100 && !text.ends_with('%') {
            // No link is up less than a hundredth of the time, but many are down for less.
            let is_fraction = meaning.role == Role::Reliability && chance <= one;
            let so_far = &mut self.columns[owner as usize][column].holds_fractions;
            if chance.is_positive() && *so_far.get_or_insert(is_fraction) != is_fraction {
                return Err(Error::input("some numbers look like percentages and some like fractions")
                    .advise("write them all alike, or put % after each percentage"));
            }
            chance /= number::integer(if is_fraction { 1 } else { 100 });
        }
        number::check_probability(&chance, format_args!("the {}", meaning.role.words())).map_err(|error| {
            let may_be_percent = meaning.per == 1 && chance > one && chance <= number::integer(100);
            if may_be_percent { error.advise("if these are percentages, put (%) in the header") } else { error }
        })?;
        let probability = Some(if meaning.role == Role::Reliability { chance } else { one - chance });
        Ok(Given { probability, ..Given::default() })
    }

    /// A rate or a mean time, as a rate in the model's unit of time.
    fn rate(&mut self, Cell { value, meaning, .. }: Cell) -> Result<Expr> {
        let is_mean = matches!(meaning.role, Role::Mtbf | Role::Mttr);
        let amount = amount(value, is_mean || meaning.per > 1)?;
        if let Some(known) = amount.as_number().filter(|known| known.is_negative() || is_mean && !known.is_positive()) {
            let wanted = if is_mean { "a mean time must be positive" } else { "a rate cannot be negative" };
            bail!("the {} is {}, but {wanted}", meaning.role.words(), shorten(&number::exact_text(known)));
        }
        let factor = match (*self.time.get_or_insert(meaning.unit), meaning.unit) {
            (Some(model), Some(own)) => model.in_units_of(own),
            (Some(stated), None) | (None, Some(stated)) if stated != Unit::HOURS => {
                return Err(Error::input(format!("one column is in {}, and another has no unit", stated.name))
                    .advise("give each its unit, as in `MTTR (h)`"));
            }
            (model, own) => {
                self.assumed_hours |= model != own;
                number::integer(1)
            }
        };
        Ok(Expr::from(factor / number::integer(meaning.per)) * if is_mean { amount.powi(-1) } else { amount })
    }

    pub(super) fn link(
        &mut self,
        link: &mut DraftLink,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<()> {
        (link.given, link.name) = self.given(Owner::Link, &borrowed(&Vec::from_iter(pairs)))?;
        self.links_without_value += usize::from(link.given.is_none());
        Ok(())
    }

    /// `node` is its place in the draft.
    pub(super) fn node(
        &mut self,
        node: usize,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Option<Box<Given>>> {
        let pairs = Vec::from_iter(pairs);
        let pairs = borrowed(&pairs);
        let (given, _) = self.given(Owner::Node, &pairs)?;
        if let Some((position, keys)) = position(&pairs) {
            self.positions.push((node, position));
            keys.into_iter().for_each(|key| self.columns[Owner::Node as usize][key].gave_position = true);
        }
        Ok(given)
    }

    /// Notes an attribute of the graph as a whole.
    pub(super) fn graph(&mut self, key: &str) {
        if !self.of_graph.contains(key) {
            self.of_graph.insert(key.to_owned());
        }
    }

    /// Says what was used and what was not. `word` is what the format calls an attribute.
    pub(super) fn finish(mut self, mut draft: Draft, word: &str) -> Result<Draft> {
        draft.positions.append(&mut self.positions);
        let is_placed = draft.is_placed();
        self.columns[Owner::Node as usize].values_mut().for_each(|own| own.used |= is_placed && own.gave_position);
        let all = || self.columns.iter().flatten();
        if let Some((name, _)) =
            self.asked().find(|(name, _)| !all().any(|(key, column)| column.named && folded(key) == folded(name)))
        {
            return Err(Error::unknown(word, name, all().map(|(key, _)| key)));
        }
        for (columns, owner) in self.columns.iter().zip(["link", "node"]) {
            for (key, column) in columns.iter().filter(|(_, column)| column.used) {
                let Some(Meaning { role, per, .. }) = column.meaning.filter(|meaning| meaning.role != Role::Name)
                else {
                    continue;
                };
                let scale = match (per, column.holds_fractions) {
                    (100, Some(true)) => ", as a fraction, since no number is above 1",
                    (100, _) => ", in percent",
                    _ => "",
                };
                if !self.asked().any(|asked| asked.1 == role) || !scale.is_empty() {
                    draft.notes.push(format!(
                        "the {word} `{}` was read as each {owner}'s {}{scale}",
                        shorten(key),
                        role.words()
                    ));
                }
            }
            let unused = columns.iter().filter(|(_, column)| !column.used).map(|(key, _)| shorten(key)).join(", ");
            draft.ignored.extend((!unused.is_empty()).then(|| format!("{owner} {word}s: {unused}")));
        }
        if let Some(unit) = self.time.flatten().or(self.assumed_hours.then_some(Unit::HOURS)) {
            let assumed =
                if self.assumed_hours { format!(", also in the {word} that has no unit") } else { String::new() };
            draft.notes.push(format!("time is in {}{assumed}, and so are `t` and the MTTF", unit.name));
        }
        if self.links_without_value > 0 && draft.links.iter().any(|link| link.given.is_some()) {
            draft.notes.push(format!(
                "{} of the links have no value of their own, and keep the symbol p",
                self.links_without_value
            ));
        }
        self.note_likely(&mut draft);
        let of_graph = self.of_graph.iter().map(|key| shorten(key)).join(", ");
        draft.ignored.extend((!of_graph.is_empty()).then(|| format!("graph {word}s: {of_graph}")));
        Ok(draft)
    }

    /// Points out an ignored column whose name or values suggest that it was meant to be read.
    fn note_likely(&self, draft: &mut Draft) {
        if self.options.ignore_weights {
            return;
        }
        let unused =
            |owner: Owner| self.columns[owner as usize].iter().filter(|(_, column)| column.filled && !column.used);
        let by_name = |owner: Owner| unused(owner).map(|(key, _)| key).filter(|key| column::is_likely(key));
        let passed_over =
            by_name(Owner::Link).chain(by_name(Owner::Node)).map(|key| shorten(key)).unique().take(3).join("`, `");
        if !passed_over.is_empty() && self.asked().all(|(_, role)| role == Role::Class) {
            let how = advice![Setting::ProbabilityOrRate, ", or ", Setting::FailureProbability];
            let verb = if passed_over.contains("`, `") { "were" } else { "was" };
            draft.notes.push(advice![format!("`{passed_over}` {verb} ignored; to use one, name it with "), how]);
        }
        let by_values = unused(Owner::Link).find(|(_, column)| column.meaning.is_none() && !column.has_other_values);
        draft.likely_column = by_name(Owner::Link).next().or(by_values.map(|(key, _)| key)).map(|key| shorten(key));
    }
}

fn borrowed(pairs: &[(impl AsRef<str>, impl AsRef<str>)]) -> Vec<(&str, &str)> {
    pairs.iter().map(|(key, value)| (key.as_ref(), value.as_ref())).collect()
}

/// A number or an expression. `may_be_large` says that a comma in it could part thousands.
fn amount(text: &str, may_be_large: bool) -> Result<Expr> {
    if text.eq_ignore_ascii_case("inf") {
        bail!("`{text}` is not a number");
    }
    let groups: Vec<&str> = text.split([',', ' ', '\u{a0}', '\u{202f}', '\'']).collect();
    let is_grouped = groups.len() > 1
        && groups[0].parse::<u16>().is_ok_and(|first| (1..1000).contains(&first))
        && groups[1..]
            .iter()
            .all(|group| group.split('.').next().is_some_and(|whole| whole.len() == 3 && whole.parse::<u16>().is_ok()));
    let plain = match &groups[..] {
        [_, rest] if may_be_large && is_grouped && text.contains(',') && !rest.contains('.') => {
            return Err(Error::input(format!("the comma in `{text}` may part thousands or decimals"))
                .advise("write the number with no mark between thousands, and with a decimal point"));
        }
        _ if may_be_large && is_grouped => groups.concat(),
        _ => with_point(text),
    };
    match number::parse(&plain) {
        Ok(number) => Ok(number.into()),
        // `10 h` would be ten times a symbol.
        Err(error) if may_be_large && !is_symbol(&plain) => {
            Err(error.advise("a unit belongs in the header, as in `MTTR (h)`"))
        }
        Err(_) => plain.parse(),
    }
}
