//! The Trivial Graph Format: an id and a label for each node, a line `#`, and two ids and a label for each link.

use super::builder::{Builder, Opposites};
use crate::error::{Result, bail, shorten};
use crate::model::draft::{Draft, DraftNode};
use crate::read::ReadOptions;
use crate::read::text::label::tidy;
use crate::read::text::words::each_line;

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (mut graph, mut in_links) = (Builder::new(options), false);
    each_line(text, &mut |line| {
        match &line.words[..] {
            ["#"] if !in_links => in_links = true,
            [id, label @ ..] if !in_links => {
                let node = DraftNode { label: tidy(&label.join(" ")), given: None };
                if graph.draft.nodes.insert((*id).to_owned(), node).is_some() {
                    bail!("two nodes have the id `{}`", shorten(id));
                }
            }
            [from, to] => _ = graph.link(line.number, [from, to], &[])?,
            [from, to, label @ ..] => _ = graph.link(line.number, [from, to], &[("label", &label.join(" "))])?,
            _ => bail!("expected the ids of a link's two ends"),
        }
        Ok(())
    })?;
    if !in_links {
        bail!("TGF needs a line with only `#` between its nodes and its links");
    }
    graph.finish(Opposites::TellDirection)
}
