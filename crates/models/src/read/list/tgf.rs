//! The Trivial Graph Format: an id and a label for each node, a line `#`, and two ids and a label for each link.

use super::builder::{Builder, Opposites};
use crate::error::{Result, bail, shorten};
use crate::model::draft::{Draft, DraftNode};
use crate::read::ReadOptions;
use crate::read::graph::gml::tidy;
use crate::read::text::words::each_numbered_line;

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (mut graph, mut in_links) = (Builder::new(options), false);
    each_numbered_line(text, |line, _, words| match (words, in_links) {
        (["#"], false) => {
            in_links = true;
            Ok(())
        }
        ([id, label @ ..], false) => {
            let node = DraftNode { label: tidy(&label.join(" ")), given: None };
            graph
                .draft
                .nodes
                .insert((*id).to_owned(), node)
                .map_or(Ok(()), |_| bail!("two nodes have the id `{}`", shorten(id)))
        }
        ([from, to], true) => graph.link(line, [from, to], true, &[]),
        ([from, to, label @ ..], true) => graph.link(line, [from, to], true, &[("label", &label.join(" "))]),
        _ => bail!("expected the ids of a link's two ends"),
    })?;
    if !in_links {
        bail!("TGF needs a line with only `#` between its nodes and its links");
    }
    graph.finish(Opposites::TellDirection)
}
