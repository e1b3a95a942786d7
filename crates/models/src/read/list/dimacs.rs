//! The graphs of the DIMACS and PACE challenges. After `p KIND NODES LINKS`, a line is an edge `e u v`,
//! an arc `a u v WEIGHT`, or in PACE just `u v`. A flow problem names its source as `n u s`, and its sink as `n v t`.

use super::builder::{Builder, Opposites};
use crate::error::{Result, bail};
use crate::model::Question;
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::text::words::{count, each_numbered_line};

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (mut graph, mut stated, mut has_nodes, mut has_arcs) = (Builder::new(options), None, false, false);
    let (mut sources, mut sinks) = (Vec::new(), Vec::new());
    each_numbered_line(text, |line, _, words| match (words, stated) {
        (["c", ..], _) => Ok(()),
        (["p", _, nodes, links], None) => {
            stated = Some(count(links)?);
            graph.number_nodes(count(nodes)?)
        }
        (_, None) => bail!("expected the problem's line, such as `p edge 3 2`"),
        (["n", node, role @ ("s" | "t")], _) => {
            let terminals = if *role == "s" { &mut sources } else { &mut sinks };
            terminals.push((*node).to_owned());
            graph.node(node).map(drop)
        }
        (["n" | "d" | "v" | "x", ..], _) => {
            has_nodes = true;
            Ok(())
        }
        ([kind @ ("e" | "a"), from, to, weights @ ..], _) => {
            has_arcs |= *kind == "a";
            graph.link(
                line,
                [from, to],
                *kind == "e",
                &Vec::from_iter(weights.last().map(|weight| ("weight", *weight))),
            )
        }
        ([from, to], _) => graph.link(line, [from, to], true, &[]),
        _ => bail!("expected a link, as `e u v`, `a u v WEIGHT` or `u v`"),
    })?;
    graph.draft.question = match (&sources[..], &sinks[..]) {
        ([], []) => None,
        ([source], [sink]) => Some(Question::between(source, sink)),
        _ => bail!("a flow problem has one source and one sink, but this has {} and {}", sources.len(), sinks.len()),
    };
    graph.draft.ignored.extend(has_nodes.then(|| "the lines that describe nodes".to_owned()));
    // Files for colouring often list each edge from both its ends, or count it so.
    let (stated, found) = (stated.unwrap_or(0), graph.draft.links.len());
    let counts_twice = !has_arcs && found.checked_mul(2) == Some(stated);
    if counts_twice {
        graph.draft.notes.push(format!(
            "the file promises {stated} edges and has half as many, so it is taken to count each from both its ends"
        ));
    }
    let draft = graph.finish(if has_arcs { Opposites::Apart } else { Opposites::AreOne })?;
    if !counts_twice && draft.links.len() != stated {
        Builder::check_count(stated, found, "links")?;
    }
    Ok(draft)
}
