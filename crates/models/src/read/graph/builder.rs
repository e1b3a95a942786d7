//! What the readers of GML, GraphML, DOT and node-link JSON share.

use crate::advice::{Setting, advice};
use crate::error::Result;
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::attributes::{Attributes, Place, Source};

/// The keys under which programs gather a link's or a node's own attributes.
pub(super) const CONTAINERS: [&str; 5] = ["data", "attributes", "attrs", "properties", "metadata"];

/// Keys with their values.
pub(super) type Pairs<'k> = Vec<(&'k str, String)>;

fn borrowed<'p>(pairs: &'p Pairs) -> Vec<(&'p str, &'p str)> {
    pairs.iter().map(|(key, value)| (*key, value.as_str())).collect()
}

pub(super) struct Builder<'a> {
    pub draft: Draft,
    pub attributes: Attributes<'a>,
    /// The arcs that are not drawn as one arrow to their target.
    pub unlike_drawing: usize,
    options: &'a ReadOptions,
}

impl<'a> Builder<'a> {
    pub(super) fn new(options: &'a ReadOptions) -> Self {
        Self {
            draft: Draft::default(),
            attributes: Attributes::new(options, Source::Graph),
            unlike_drawing: 0,
            options,
        }
    }

    /// Takes attributes of the graph as a whole, or of a group of its nodes.
    pub(super) fn describe_graph(&mut self, pairs: &Pairs) {
        for (key, value) in pairs {
            self.attributes.graph(key, value);
        }
    }

    /// Is called once for each node, in their order.
    pub(super) fn describe_node(&mut self, place: Place<'a>, pairs: &Pairs) {
        self.attributes.node(&mut self.draft, place, &borrowed(pairs));
    }

    /// Is called once for each link, in their order.
    pub(super) fn describe_link(&mut self, place: Place<'a>, pairs: &Pairs) {
        self.attributes.link(place, &borrowed(pairs));
    }

    /// Says so if some arcs are not drawn as such, since drawing programs call every graph directed.
    pub(super) fn note_unlike_drawing(&mut self) {
        let (count, all) = (self.unlike_drawing, self.draft.links.len());
        if count > 0 && self.options.directed.is_none() {
            let reading = format!(
                "the links are directed, as the file says, but {count} of {all} are drawn without arrows, or with them at the source"
            );
            self.draft.notes.assume_unless(reading, advice![Setting::Directed(false), " reads them as two-way"]);
        }
    }

    pub(super) fn finish(self) -> Result<Draft> {
        let mut draft = self.attributes.finish(self.draft)?;
        draft.undirect_arcs(self.options);
        Ok(draft)
    }
}
