//! A family of networks: a first part, N copies of a cell, and a last part.

use std::sync::Arc;

use indexmap::IndexMap;
use num_traits::ToPrimitive;

use super::draft::{Draft, DraftLink, DraftNode, Given};
use super::network::{LAST, LastNumbers};
use super::position::{MOST_PLACED, Position};
use super::{Component, Diagram, Kind, Model, Question};
use crate::advice::{Setting, advice};
use crate::algebra::Values;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;

/// The symbol for the number of cells.
pub const SIZE: &str = "N";
/// What a model file puts before the name of a node in the next cell, and in the first.
pub(crate) const NEXT: &str = "next.";
pub(crate) const FIRST: &str = "first.";
/// The most cells that are asked about.
pub(crate) const MOST_CELLS: u64 = 1_000_000_000_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Nodes that every part may link to.
    Hubs,
    First,
    Cell,
    Last,
}

/// Where a link ends, by the index of a node of the family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// At a node outside the cells, or in the cell that the link belongs to or lies beside.
    Here(usize),
    Next(usize),
    /// In the first cell.
    First(usize),
}

#[derive(Clone, Debug)]
pub struct FamilyLink {
    pub part: Part,
    pub ends: [End; 2],
    pub two_way: bool,
    pub name: Option<String>,
    pub given: Option<Box<Given>>,
}

/// How the copies of a cell's nodes are named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// `a_0`, `a_1` and so on.
    Suffix,
    /// `0_a`, `1_a` and so on.
    Prefix,
    /// `0`, `1` and so on, where a cell has one node.
    Number,
}

#[derive(Clone, Debug)]
pub struct Family {
    /// The classes, the parameters and the components that belong to no cell.
    pub base: Model,
    pub nodes: IndexMap<String, (Part, Option<Box<Given>>)>,
    pub links: Vec<FamilyLink>,
    /// Those of which each cell has its own, for its nodes and links to share.
    pub components: Vec<Component>,
    /// Whether the first cell is the next one of the last.
    pub is_ring: bool,
    pub least: u64,
    pub naming: Naming,
    /// What `last` means as the name of a cell's node, where those are numbered.
    pub last_node: Option<usize>,
    pub question: Question,
    pub failing: Vec<Kind>,
}

/// Where a node or a component of a member stands.
#[derive(Clone, Debug)]
pub struct Place {
    pub name: String,
    /// A hub and the first part count as of the first cell, and the last part as of the last.
    pub cell: usize,
    /// Its name in the family.
    pub role: String,
    pub is_repeated: bool,
}

/// The size that these values give.
pub fn size(values: &Values) -> Result<Option<u64>> {
    let Some(value) = values.get(SIZE).map(|value| values.apply(value)) else { return Ok(None) };
    match value.as_rational().filter(|number| number.is_int() && !value.is_negative()) {
        Some(number) => match number.numerator().to_u64().filter(|&size| size <= MOST_CELLS) {
            None => Err(Error::limit(format!("`{SIZE}` is past the limit of {MOST_CELLS}"))),
            size => Ok(size),
        },
        None => {
            bail!("`{SIZE}` is the number of cells, and must be a whole number, not `{}`", shorten(&value.to_string()))
        }
    }
}

/// The refusal of what only a single network has.
pub fn no_size(name: &str) -> Error {
    Error::input(format!("`{name}` is a family of networks, and its size `{SIZE}` has no value"))
        .advise(advice!["add ", Setting::values_for([SIZE])])
}

impl Family {
    /// An open line of cells with no node yet, whose links fail and whose question is all-terminal.
    pub(crate) fn new(base: Model, naming: Naming) -> Self {
        Self {
            base,
            nodes: IndexMap::new(),
            links: Vec::new(),
            components: Vec::new(),
            is_ring: false,
            least: 1,
            naming,
            last_node: None,
            question: Question::AllTerminal,
            failing: vec![Kind::Link],
        }
    }

    pub(crate) fn into_model(self) -> Model {
        Model { diagram: Diagram::Family(Arc::new(self.clone())), ..self.base }
    }

    /// Whether each cell has a node, a link or a component of this name.
    pub(crate) fn repeats(&self, name: &str) -> bool {
        self.nodes.get(name).is_some_and(|(part, _)| *part == Part::Cell)
            || self.components.iter().any(|component| component.name == name)
            || self.links.iter().any(|link| link.part == Part::Cell && link.name.as_deref() == Some(name))
    }

    /// The name of a copy. `cell` is a number, or a word that stands for one.
    pub(crate) fn copy(&self, role: &str, cell: impl std::fmt::Display) -> String {
        match self.naming {
            Naming::Suffix => format!("{role}_{cell}"),
            Naming::Prefix => format!("{cell}_{role}"),
            Naming::Number => cell.to_string(),
        }
    }

    /// The end of a link, as a model file names it.
    pub(crate) fn end_name(&self, end: End) -> String {
        let (prefix, node) = match end {
            End::Here(node) => ("", node),
            End::Next(node) => (NEXT, node),
            End::First(node) => (FIRST, node),
        };
        format!("{prefix}{}", self.nodes.get_index(node).map_or("", |(name, _)| name))
    }

    /// The two halves of what may be a copy's name: the role, and the word for the cell.
    pub(crate) fn split<'a>(&'a self, name: &'a str) -> Option<(&'a str, &'a str)> {
        match self.naming {
            Naming::Suffix => name.rsplit_once('_'),
            Naming::Prefix => name.split_once('_').map(|(cell, role)| (role, cell)),
            Naming::Number => {
                self.nodes.iter().find(|(_, (part, _))| *part == Part::Cell).map(|(role, _)| (role.as_str(), name))
            }
        }
    }

    /// Where the node or the component of this name stands in the member of so many cells.
    pub fn place(&self, name: &str, cells: usize) -> Place {
        let copy = self.split(name).filter(|(role, _)| self.repeats(role));
        let (role, cell) = match copy.and_then(|(role, cell)| Some((role, cell.parse().ok()?))) {
            Some((role, cell)) => (role, Some(cell)),
            None => (name, None),
        };
        let end = if self.nodes.get(name).is_some_and(|(part, _)| *part == Part::Last) { cells - 1 } else { 0 };
        Place { name: name.to_owned(), cell: cell.unwrap_or(end), role: role.to_owned(), is_repeated: cell.is_some() }
    }

    /// The fewest cells that have all the nodes which a question names.
    pub(crate) fn cells_named(&self, question: &Question) -> u64 {
        let mut cells = 1;
        for name in question.names() {
            let is_copy = !self.nodes.contains_key(name) || self.repeats(name);
            if is_copy
                && let Some((_, cell)) = self.split(name)
                && let Ok(cell) = cell.parse::<u64>()
            {
                cells = cells.max(cell.saturating_add(1));
            }
        }
        cells
    }

    /// The question with the last cell of this size called so.
    pub(crate) fn with_last(&self, question: &Question, size: u64) -> Question {
        let renamed = |name: &String| match self.split(name) {
            Some((role, cell)) if cell.parse() == Ok(size - 1) && !self.nodes.contains_key(name) => {
                self.copy(role, LAST)
            }
            _ => name.clone(),
        };
        question.renamed(|names| names.iter().map(renamed).collect())
    }

    pub fn nodes_in_cell(&self) -> usize {
        self.nodes.values().filter(|(part, _)| *part == Part::Cell).count()
    }

    pub fn links_in_cell(&self) -> usize {
        self.links.iter().filter(|link| link.part == Part::Cell).count()
    }

    /// The nodes or the links of a member, whichever are more. `None` if they are past counting.
    pub fn elements(&self, size: u64) -> Option<u64> {
        size.checked_mul(self.nodes_in_cell().max(self.links_in_cell()).max(self.components.len()) as u64)
    }

    pub(crate) fn check_size(&self, size: u64) -> Result<()> {
        if size < self.least {
            bail!("`{SIZE}` is {size}, but the family begins at {}", self.least);
        }
        Ok(())
    }

    /// Whether each node of a cell has a link to the next cell, so that its copies can be drawn in a lane of their own.
    fn has_lanes(&self) -> bool {
        let mut goes_on: Vec<bool> = self.nodes.values().map(|(part, _)| *part != Part::Cell).collect();
        for link in &self.links {
            if let [End::Here(node), End::Next(_)] | [End::Next(_), End::Here(node)] = link.ends {
                goes_on[node] = true;
            }
        }
        !goes_on.contains(&false)
    }

    /// The lanes of an open line are rows, with the hubs above them. Those of a ring are circles around the hubs.
    fn position(&self, node: usize, cell: usize, cells: usize) -> Position {
        let part = self.nodes[node].0;
        let alike = |nodes: usize| self.nodes.values().take(nodes).filter(|(own, _)| *own == part).count() as f64;
        let (rank, lanes, cells) = (alike(node), self.nodes_in_cell() as f64, cells as f64);
        let (aside, middle) = (rank - (alike(self.nodes.len()) - 1.0) / 2.0, (1.0 - lanes) / 2.0);
        let inner = (cells / 6.0).max(1.0);
        let (along, across) = match (part, self.is_ring) {
            (Part::Cell, true) => return Position::on_circle(cell as f64 / cells, inner + rank),
            (Part::Hubs, true) => return Position::new(0.6 * aside, 0.0),
            (Part::First, true) => return Position::on_circle(rank / cells / 2.0, inner + lanes),
            (Part::Last, true) => return Position::on_circle((-1.0 - rank / 2.0) / cells, inner + lanes),
            (Part::Cell, false) => (cell as f64, -rank),
            (Part::Hubs, false) => ((cells - 1.0) / 2.0 + aside, (cells / 4.0).max(1.0)),
            (Part::First, false) => (-1.0, middle - aside),
            (Part::Last, false) => (cells, middle - aside),
        };
        Position::new(along, across)
    }

    /// The network of so many cells.
    pub fn member(&self, size: u64) -> Result<Model> {
        self.check_size(size)?;
        limits::check_size(self.elements(size), "nodes or links")?;
        let (cells, mut model, mut draft) = (size as usize, self.base.clone(), Draft::default());
        let copies = |part: Part| match part {
            Part::Cell => 0..cells,
            Part::Last => cells - 1..cells,
            Part::Hubs | Part::First => 0..1,
        };
        let name = |name: &String, part: Part, cell: usize| {
            if part == Part::Cell { self.copy(name, cell) } else { name.clone() }
        };
        let given = |given: &Option<Box<Given>>, cell: usize| {
            let mut given = given.clone()?;
            for (need, _) in given.needs.iter_mut().filter(|(need, _)| self.repeats(need)) {
                *need = self.copy(need, cell);
            }
            Some(given)
        };
        for cell in 0..cells {
            for component in &self.components {
                model.add_component(self.copy(&component.name, cell), component.class, component.kind);
            }
        }
        // The copies of a node stand together, so that each is found by its number.
        let mut firsts = Vec::new();
        for (role, (part, own)) in &self.nodes {
            firsts.push(draft.nodes.len());
            for cell in copies(*part) {
                draft.nodes.insert(name(role, *part, cell), DraftNode { label: None, given: given(own, cell) });
            }
        }
        if draft.nodes.len() <= MOST_PLACED && self.has_lanes() {
            for (node, (part, _)) in self.nodes.values().enumerate() {
                for (copy, cell) in copies(*part).enumerate() {
                    draft.positions.push((firsts[node] + copy, self.position(node, cell, cells)));
                }
            }
        }
        for link in &self.links {
            for cell in copies(link.part) {
                let end = |end: End| match end {
                    End::Here(node) if self.nodes[node].0 == Part::Cell => Some(firsts[node] + cell),
                    End::Here(node) | End::First(node) => Some(firsts[node]),
                    End::Next(node) if self.is_ring || cell + 1 < cells => Some(firsts[node] + (cell + 1) % cells),
                    End::Next(_) => None,
                };
                if let (Some(from), Some(to)) = (end(link.ends[0]), end(link.ends[1])) {
                    let (name, given) =
                        (link.name.as_ref().map(|own| name(own, link.part, cell)), given(&link.given, cell));
                    draft.links.push(DraftLink { ends: [from, to], two_way: link.two_way, name, given });
                }
            }
        }
        let mut model = draft.finish_into(model)?;
        if let Diagram::Network(network) = &mut model.diagram {
            network.last = match self.naming {
                Naming::Prefix => LastNumbers { at_start: Some(cells - 1), at_end: self.last_node },
                Naming::Suffix | Naming::Number => LastNumbers { at_start: self.last_node, at_end: Some(cells - 1) },
            };
            network.failing.clone_from(&self.failing);
            // A file that is written from the member knows no cells.
            network.question = self.question.renamed(|names| network.spelled_out(names));
        }
        Ok(model)
    }
}
