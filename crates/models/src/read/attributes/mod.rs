//! What the columns or attributes of links and nodes state.
//!
//! A reader hands over all of them as text. They are interpreted once the file is read, since a cell's meaning can
//! depend on its whole column. Each ends as read, as refused, or as listed among what was ignored: a weight is never
//! taken for a probability. The cost is in proportion to the cells.

mod amount;
mod direction;
mod laws;
mod parallel;
mod readings;
mod records;
mod selection;
mod unread;
mod value;

use std::collections::BTreeMap;

use amount::Notation;
use direction::Blanks;
pub(super) use records::Place;
use records::{Owner, Records, unknown_column};
use rustc_hash::FxHashSet;

use super::ReadOptions;
use super::column::{self, Role, gates};
use super::position::position;
use super::text::cell::{folded, is_missing, is_number};
use crate::advice::advice;
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;

/// The kind of file that the attributes come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Table,
    /// A table whose cells are parted by semicolons.
    SemicolonTable,
    /// Links with no header.
    EdgeList,
    /// A format that declares its nodes and its direction.
    Graph,
}

impl Source {
    fn word(self) -> &'static str {
        match self {
            Self::Table | Self::SemicolonTable => "column",
            Self::EdgeList | Self::Graph => "attribute",
        }
    }
}

pub(super) struct Attributes<'a> {
    options: &'a ReadOptions,
    source: Source,
    links: Records<'a>,
    nodes: Records<'a>,
    /// Those of the graph as a whole and of its groups, each with whether it is a number.
    of_graph: BTreeMap<String, bool>,
    /// The attributes that nodes have their positions from.
    coordinates: FxHashSet<String>,
}

impl<'a> Attributes<'a> {
    pub(super) fn new(options: &'a ReadOptions, source: Source) -> Self {
        Self {
            options,
            source,
            links: Records::new(Owner::Link, source.word()),
            nodes: Records::new(Owner::Node, source.word()),
            of_graph: BTreeMap::new(),
            coordinates: FxHashSet::default(),
        }
    }

    /// Makes a table's column known, also if it has no value.
    pub(super) fn declare(&mut self, key: &str) {
        self.links.column(key);
    }

    /// Is called once for each link of the draft, in their order.
    pub(super) fn link(&mut self, place: Place<'a>, pairs: &[(&str, &str)]) {
        self.links.add(place, pairs);
    }

    /// Is called once for each node of the draft, in their order, or else not at all.
    pub(super) fn node(&mut self, draft: &mut Draft, place: Place<'a>, pairs: &[(&str, &str)]) {
        if let Some((position, keys)) = position(pairs) {
            draft.positions.push((self.nodes.kept.len(), position));
            for key in keys {
                self.coordinates.insert(key.to_owned());
            }
        }
        self.nodes.add(place, pairs);
    }

    /// An attribute of the graph as a whole, or of a group of its nodes.
    pub(super) fn graph(&mut self, key: &str, value: &str) {
        *self.of_graph.entry(key.to_owned()).or_default() |= is_number(value.trim());
    }

    /// Whether a row with these cells fails one of the user's conditions.
    pub(super) fn excludes(&self, pairs: &[(&str, &str)]) -> bool {
        for (key, cell) in pairs {
            let is_met =
                |(name, value): &(String, String)| folded(name) == folded(key) && selection::has_value(cell, value);
            if self.options.has_condition(key) && !self.options.conditions.iter().any(is_met) {
                return true;
            }
        }
        false
    }

    /// Gives the draft all that the attributes state, and says what was used and what was not.
    pub(super) fn finish(mut self, mut draft: Draft) -> Result<Draft> {
        let (options, word) = (self.options, self.source.word());
        self.find_meanings()?;
        self.refuse_fault_tree()?;
        self.select(&mut draft)?;
        let blanks = if self.source == Source::Graph { Blanks::FollowFile } else { Blanks::FollowColumn };
        direction::apply(&self.links, &mut draft, blanks, options)?;

        let mut notation = Notation::default();
        notation.has_semicolons = self.source == Source::SemicolonTable;
        let mut reader = laws::Reader::new(&self.links, &self.nodes, notation);
        let of_links = reader.read(&self.links, &mut draft.notes)?;
        let of_nodes = reader.read(&self.nodes, &mut draft.notes)?;
        reader.note_time(word, &mut draft.notes);
        draft.time_unit = reader.time_unit();
        if let Some(length) = self.links.columns.iter().find(|own| own.is_named && own.role() == Some(Role::Length))
            && !length.is_used.get()
        {
            bail!("no link has a failure rate to multiply by `{}`", shorten(&length.name));
        }
        let counts = parallel::counts(&self.links, &mut draft.notes)?;
        if !options.ignore_weights {
            unread::check(&self.links, &of_links, &mut draft.notes)?;
            unread::check(&self.nodes, &of_nodes, &mut draft.notes)?;
            self.check_graph()?;
        }
        // The third word of an edge list has given some links their value already.
        for (link, given) in draft.links.iter_mut().zip(of_links) {
            link.given = given.or(link.given.take());
        }
        for (node, given) in draft.nodes.values_mut().zip(of_nodes) {
            node.given = given;
        }
        self.name_links(&mut draft);
        self.list_ignored(&mut draft);
        parallel::repeat_links(&mut draft, &counts)?;
        self.drop_nodes(&mut draft, &counts);
        Ok(draft)
    }

    /// Gives each column the meaning of its name, or that of the option which names it.
    fn find_meanings(&mut self) -> Result<()> {
        let options = self.options;
        for records in [&mut self.links, &mut self.nodes] {
            let owner = records.owner;
            for own in &mut records.columns {
                own.meaning = column::meaning(&own.name).filter(|meaning| match meaning.role {
                    _ if owner == Owner::Link && unread::is_about_ends(&own.name) => false,
                    Role::Name | Role::OneWay | Role::TwoWay | Role::Direction => owner == Owner::Link,
                    Role::Length | Role::InService | Role::OutOfService | Role::Status | Role::Switch => true,
                    Role::Count => owner == Owner::Link && !options.ignore_weights,
                    _ => !options.ignore_weights,
                });
            }
        }
        for (name, role) in [
            (&options.probability, Role::Reliability),
            (&options.failure_probability, Role::FailureProbability),
            (&options.rate, Role::FailureRate),
            (&options.repair, Role::Mttr),
            (&options.length, Role::Length),
            (&options.class, Role::Class),
        ] {
            if let Some(name) = name {
                self.name_column(name, role)?;
            }
        }
        Ok(())
    }

    /// The name may end in a unit that the column's own name lacks, as `MTTR (h)` does for `MTTR`.
    fn name_column(&mut self, name: &str, role: Role) -> Result<()> {
        let is_known = |name: &str| !self.links.called(name).is_empty() || !self.nodes.called(name).is_empty();
        let stem = name.rsplit_once('(').map_or(name, |(stem, _)| stem);
        let Some(key) = [name, stem].into_iter().find(|name| is_known(name)).map(folded) else {
            return Err(unknown_column(name, &self.links, &self.nodes));
        };
        for own in self.links.columns.iter_mut().chain(&mut self.nodes.columns) {
            if folded(&own.name) != key {
                continue;
            }
            if own.is_named {
                bail!("two options name `{}`", shorten(&own.name));
            }
            own.is_named = true;
            own.meaning = Some(column::named_meaning(if key == folded(name) { &own.name } else { name }, role)?);
        }
        Ok(())
    }

    fn refuse_fault_tree(&self) -> Result<()> {
        for own in &self.nodes.columns {
            if gates::names_gates(&own.name)
                && let Some(cell) = own.cells.iter().find(|cell| gates::is_gate(&cell.text))
                && own.cells.iter().all(|cell| gates::is_gate(&cell.text) || gates::is_event(&cell.text))
            {
                return Err(self.nodes.locate(cell.row, gates::refusal(&cell.text)));
            }
        }
        Ok(())
    }

    /// Marks what is no part of the network, so that nothing else is read from it.
    fn select(&mut self, draft: &mut Draft) -> Result<()> {
        let conditions = &self.options.conditions;
        selection::check_conditions(&self.links, &self.nodes, conditions)?;
        selection::apply_conditions(&mut self.links, conditions, &mut draft.notes)?;
        selection::apply_conditions(&mut self.nodes, conditions, &mut draft.notes)?;
        for own in self.links.columns.iter_mut().chain(&mut self.nodes.columns) {
            if !matches!(own.role(), Some(Role::Class | Role::Name)) {
                own.cells.retain(|cell| !is_missing(&cell.text));
            }
        }
        selection::keep_in_service(&mut self.nodes, &mut draft.notes)?;
        let is_kept = |node: usize| self.nodes.kept.get(node) != Some(&false);
        self.links
            .retain(&Vec::from_iter(draft.links.iter().map(|link| is_kept(link.ends[0]) && is_kept(link.ends[1]))));
        selection::keep_in_service(&mut self.links, &mut draft.notes)?;
        if !conditions.is_empty() && !self.links.kept.contains(&true) {
            bail!("no link meets all the conditions");
        }
        Ok(())
    }

    /// Refuses a value of the whole graph or of a group, since it is not clear what has it.
    fn check_graph(&self) -> Result<()> {
        for (key, &is_number) in &self.of_graph {
            if is_number && key != "p" && column::gives_law(key) {
                return Err(Error::input(format!("`{}` is given for the whole graph, or for a group", shorten(key)))
                    .advise(advice!["give it to each link or node that has it; ", unread::only_named()]));
            }
        }
        Ok(())
    }

    fn name_links(&self, draft: &mut Draft) {
        for own in &self.links.columns {
            if own.role() != Some(Role::Name) || own.cells.is_empty() {
                continue;
            }
            own.is_used.set(true);
            for cell in &own.cells {
                draft.links[cell.row].name = Some(cell.text.clone());
            }
            let mut seen = FxHashSet::<&str>::default();
            if let Some(repeat) = own.cells.iter().find(|cell| !seen.insert(&cell.text)) {
                let name = shorten(&repeat.text);
                draft.notes.assume(format!("links with the same name, such as `{name}`, fail independently"));
            }
        }
    }

    fn list_ignored(&self, draft: &mut Draft) {
        if draft.is_placed() {
            for own in &self.nodes.columns {
                if self.coordinates.contains(&own.name) {
                    own.is_used.set(true);
                }
            }
        }
        let word = self.source.word();
        for records in [&self.links, &self.nodes] {
            let mut unused = Vec::new();
            for own in &records.columns {
                if !own.is_used.get() {
                    unused.push(shorten(&own.name));
                }
            }
            draft.ignore_list(&format!("{} {word}s", records.owner.word()), &unused.join(", "));
        }
        let of_graph: Vec<String> = self.of_graph.keys().map(|key| shorten(key)).collect();
        draft.ignore_list(&format!("graph {word}s"), &of_graph.join(", "));
        if !self.options.ignore_weights {
            let likely = self.links.columns.iter().find(|own| own.is_unread() && own.holds_chances());
            draft.likely_column = likely.map(|own| shorten(&own.name));
        }
    }

    /// Takes out the nodes that are no part of the network.
    fn drop_nodes(&self, draft: &mut Draft, counts: &[usize]) {
        if self.source == Source::Graph {
            let mut kept = self.nodes.kept.clone();
            kept.resize(draft.nodes.len(), true);
            draft.retain_nodes(&kept);
        } else if counts.contains(&0) {
            selection::drop_unlinked_nodes(draft);
        }
    }
}
