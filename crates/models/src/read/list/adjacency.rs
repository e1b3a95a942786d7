//! Adjacency lists, as networkx writes them: on each line a node, and then its neighbours.

use super::builder::{Builder, Opposites};
use crate::error::{Result, bail};
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::text::words::{self, Split, each_line};

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let mut graph = Builder::new(options);
    each_line(text, &mut |line| {
        let Split { words: names, braces } = words::split(line.text)?;
        if braces.is_some() || names.iter().any(|name| name.starts_with('{')) {
            bail!("an adjacency list has no attributes");
        }
        let Some((first, neighbours)) = names.split_first() else { return Ok(()) };
        // People write `a: b, c` too.
        let has_colon = first.len() > 1 && first.ends_with(':');
        let from = if has_colon { &first[..first.len() - 1] } else { first };
        graph.draft.node(from);
        for word in neighbours {
            for to in word.split(|c| has_colon && c == ',').filter(|name| !name.is_empty()) {
                if from.contains(',') || to.contains(',') {
                    bail!("spaces part the names of an adjacency list, and no name may have a comma");
                }
                graph.draft.node(to);
                graph.link(line.number, [from, to], &[])?;
            }
        }
        Ok(())
    })?;
    graph.finish(Opposites::TellDirection)
}
