//! The bandwidth of a crossbar whose requests go only to working memories.
//!
//! It is a binomial mean over the numbers of working processors and memories, with a term for each pair.
//!
//! D. P. Bhandarkar, "Analysis of memory interference in multiprocessors", IEEE Transactions on Computers
//! C-24(9), 1975.

use petgraph::Direction;
use petgraph::graph::NodeIndex;

use crate::algebra::{Expr, number};
use crate::error::{Error, Result};
use crate::model::{Needs, Wiring};

/// Terms in one sum over numbers of processors and memories.
const MOST_TERMS: usize = 20_000;

/// The mean of `value(k)` where k of `count` things are up, each with this chance.
fn binomial_mean(count: usize, chance: &Expr, value: &dyn Fn(usize) -> Result<Expr>) -> Result<Expr> {
    if chance.is_one() {
        return value(count);
    }
    // The sum has a term for each count, with a coefficient of as many bits.
    if count > 4096 {
        return Err(too_large());
    }
    let term = |(k, ways): (usize, crate::algebra::Integer)| {
        Ok(Expr::product([Expr::int(ways), chance.powi(k), chance.complement().powi(count - k), value(k)?]))
    };
    Ok(Expr::sum(number::binomials(count).into_iter().enumerate().map(term).collect::<Result<Vec<_>>>()?))
}

fn too_large() -> Error {
    Error::limit("the crossbar is too large for a sum over its numbers of processors and memories")
        .advise("delta:NxM,stages=1 is a crossbar whose requests also go to failed memories, and has no such limit")
}

/// Blake's eq. 4.2, and for more processors than memories Bhandarkar's eq. 4.3, taken over the
/// number of processors that make a request.
pub(crate) fn bandwidth(processors: usize, memories: usize, request: &Expr) -> Result<Expr> {
    let busy = |many: usize, few: usize, request: &Expr| match few {
        0 => Expr::int(0),
        _ => Expr::int(many) * (request / Expr::int(many)).complement().powi(few).complement(),
    };
    if processors <= memories {
        return Ok(busy(memories, processors, request));
    }
    binomial_mean(processors, request, &|asking| Ok(busy(asking.max(memories), asking.min(memories), &Expr::int(1))))
}

/// The mean bandwidth under random faults. `None` unless all processors are alike, all memories
/// are, and whatever lies between them is needed by all or never fails.
pub(crate) fn expected(wiring: &Wiring, reliability: &dyn Fn(&Needs) -> Expr, request: &Expr) -> Result<Option<Expr>> {
    let graph = &wiring.graph;
    let mut private = vec![false; graph.node_count()];
    let mut links = vec![false; graph.edge_count()];
    let mut side = |ports: &[NodeIndex], direction: Direction| {
        let own = |&port: &NodeIndex| {
            let (mut node, mut factors) = (port, Vec::new());
            while !std::mem::replace(&mut private[node.index()], true) {
                factors.push(reliability(&graph[node]));
                let steps: Vec<_> = wiring.steps(node, direction).take(2).collect();
                let [(link, next)] = steps[..] else { break };
                if !std::mem::replace(&mut links[link.index()], true) {
                    factors.push(reliability(&graph[link].needs));
                }
                if wiring.steps(next, direction.opposite()).nth(1).is_none() {
                    node = next;
                }
            }
            Expr::product(factors)
        };
        let all: Vec<Expr> = ports.iter().map(own).collect();
        all.iter().all(|own| *own == all[0]).then(|| all[0].clone())
    };
    let (Some(processor), Some(memory)) =
        (side(&wiring.sources, Direction::Outgoing), side(&wiring.sinks, Direction::Incoming))
    else {
        return Ok(None);
    };
    let core: Vec<Expr> =
        graph.node_indices().filter(|node| !private[node.index()]).map(|node| reliability(&graph[node])).collect();
    let inner_links_fail =
        graph.edge_indices().any(|link| !links[link.index()] && !reliability(&graph[link].needs).is_one());
    if core.len() > 1 || inner_links_fail {
        return Ok(None);
    }
    let (processors, memories) = (wiring.sources.len(), wiring.sinks.len());
    // A failed processor is one that makes no request.
    let asking = processor * request;
    if !memory.is_one() && !asking.is_one() && processors * memories > MOST_TERMS {
        return Err(too_large());
    }
    Ok(Some(
        Expr::product(core) * binomial_mean(memories, &memory, &|working| bandwidth(processors, working, &asking))?,
    ))
}
