//! The graphs of the DIMACS and PACE challenges. After `p KIND NODES LINKS`, a line is an edge `e u v`,
//! an arc `a u v WEIGHT`, or in PACE just `u v`. A flow problem names its source as `n u s`, and its sink as `n v t`.

use super::builder::{Builder, Opposites};
use crate::error::{Result, bail};
use crate::model::Question;
use crate::model::draft::Draft;
use crate::read::ReadOptions;
use crate::read::text::words::{count, each_line};

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (mut graph, mut stated, mut has_nodes, mut has_arcs) = (Builder::new(options), None, false, false);
    let (mut sources, mut sinks) = (Vec::new(), Vec::new());
    each_line(text, &mut |line| {
        match line.words[..] {
            ["c", ..] => {}
            ["p", _, nodes, links] if stated.is_none() => {
                stated = Some(count(links)?);
                graph.number_nodes(count(nodes)?)?;
            }
            _ if stated.is_none() => bail!("expected the problem's line, such as `p edge 3 2`"),
            ["n", node, role @ ("s" | "t")] => {
                graph.node(node)?;
                if role == "s" { sources.push(node) } else { sinks.push(node) }
            }
            ["n" | "d" | "v" | "x", ..] => has_nodes = true,
            [kind @ ("e" | "a"), from, to, ref weights @ ..] => {
                has_arcs |= kind == "a";
                let weight = weights.last().map(|weight| ("weight", *weight));
                graph.link(line.number, [from, to], weight.as_slice())?.two_way = kind == "e";
            }
            [from, to] => _ = graph.link(line.number, [from, to], &[])?,
            _ => bail!("expected a link, as `e u v`, `a u v WEIGHT` or `u v`"),
        }
        Ok(())
    })?;
    graph.draft.question = match (&sources[..], &sinks[..]) {
        ([], []) => None,
        ([source], [sink]) => Some(Question::between(source, sink)),
        _ => bail!("a flow problem has one source and one sink, but this has {} and {}", sources.len(), sinks.len()),
    };
    if has_nodes {
        graph.draft.ignored.push("the lines that describe nodes".to_owned());
    }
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
