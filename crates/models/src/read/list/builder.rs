//! A graph from declared nodes, and links between them that may have a weight.

use crate::advice::{Setting, advice};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::draft::{Draft, DraftLink};
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};

/// What it means that links are written from both their ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opposites {
    /// They are two links or arcs, unless the user asks for two-way links.
    Apart,
    /// The links are two-way by the format, and so each pair is one.
    AreOne,
    /// The format does not say whether links are directed. If every link is written so, they are not.
    TellDirection,
}

pub(super) struct Builder<'a> {
    pub draft: Draft,
    options: &'a ReadOptions,
    pub attributes: Attributes<'a>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self { draft: Draft::default(), options, attributes: Attributes::new(options, Source::Graph) }
    }

    /// Declares the nodes 1 to `count`.
    pub(super) fn number_nodes(&mut self, count: usize) -> Result<()> {
        limits::check_size(Some(count as u64), "nodes")?;
        for node in 1..=count {
            self.draft.node(&node.to_string());
        }
        Ok(())
    }

    pub(super) fn node(&self, id: &str) -> Result<usize> {
        let nodes = &self.draft.nodes;
        nodes.get_index_of(id).ok_or_else(|| {
            Error::input(format!("`{}` is none of the {} nodes that the file declares", shorten(id), nodes.len()))
        })
    }

    /// Adds a two-way link.
    pub(super) fn link(
        &mut self,
        line: usize,
        [from, to]: [&str; 2],
        pairs: &[(&str, &str)],
    ) -> Result<&mut DraftLink> {
        let (from, to) = (self.node(from)?, self.node(to)?);
        self.attributes.link(Place::Line(line), pairs);
        self.draft.add_link(from, to)
    }

    /// Refuses a file with another number of entries than it states, which is how a cut shows.
    pub(super) fn check_count(stated: usize, found: usize, what: &str) -> Result<()> {
        if stated != found {
            bail!("the file promises {stated} {what}, but has {found}");
        }
        Ok(())
    }

    pub(super) fn finish(self, opposites: Opposites) -> Result<Draft> {
        let mut draft = self.attributes.finish(self.draft)?;
        let returning = draft.returning();
        let pairs = returning.iter().filter(|&&returns| returns).count();
        let all_paired =
            pairs > 0 && 2 * pairs == draft.links.iter().filter(|link| link.ends[0] != link.ends[1]).count();
        let are_arcs = draft.links.iter().all(|link| !link.two_way);
        let as_one = advice![Setting::Directed(false), " reads each pair as one two-way link"];
        match (self.options.directed, opposites) {
            (Some(false), _) if are_arcs || opposites != Opposites::Apart => draft.join_opposites(&returning),
            (Some(_), _) => {}
            (None, Opposites::TellDirection | Opposites::AreOne) if all_paired => {
                draft.join_opposites(&returning);
                let as_arcs = advice![Setting::Directed(true), " reads two arcs"];
                draft.notes.assume_unless("every link is written from both its ends, and counts once", as_arcs);
            }
            (None, Opposites::TellDirection) if pairs > 0 || are_arcs && !draft.links.is_empty() => {
                for link in &mut draft.links {
                    link.two_way = false;
                }
                draft
                    .notes
                    .assume_unless("not every link is written from both its ends, so all were read as arcs", as_one);
            }
            (None, Opposites::TellDirection) if !are_arcs => draft.notes.assume_unless(
                "the format does not say whether links are directed, and they were read as two-way",
                advice![Setting::Directed(true), " reads arcs"],
            ),
            (None, Opposites::Apart) if all_paired && are_arcs => {
                draft.notes.assume_unless("every arc has its opposite, and the two fail independently", as_one);
            }
            (None, Opposites::AreOne) if pairs > 0 => {
                draft.join_opposites(&returning);
                draft.notes.assume(format!("{pairs} of the links are written from both their ends, and count once"));
            }
            (None, _) => {}
        }
        Ok(draft)
    }
}
