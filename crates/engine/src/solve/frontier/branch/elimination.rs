//! An order of the nodes by the min-fill heuristic, which gives a tree decomposition of small width.
//!
//! Eliminating a node joins all its neighbours to one another. The next to go is always the node that adds the fewest
//! links in that way, and lots break ties. A node of d neighbours costs about d³ operations.
//!
//! H. L. Bodlaender and A. M. C. A. Koster, "Treewidth computations I. Upper bounds", Information and Computation
//! 208(3), 2010, compare this heuristic with others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::tree::Graph;
use crate::error::Result;
use crate::limits::Limits;

/// Beyond so many neighbours, all pairs are taken to be new links, since counting would cost too much.
const COUNTED: usize = 40;

pub(super) fn min_fill(graph: &Graph, seed: u64, limits: &Limits) -> Result<Vec<u32>> {
    let nodes = graph.terminals.len();
    let mut neighbours = vec![Vec::new(); nodes];
    for &[a, b] in &graph.ends {
        neighbours[a as usize].push(b);
        neighbours[b as usize].push(a);
    }
    for others in &mut neighbours {
        others.sort_unstable();
        others.dedup();
    }
    let (mut stamps, mut stamp) = (vec![0u32; nodes], 0);
    let mut stamped = |members: &[u32], stamps: &mut [u32]| {
        stamp += 1;
        for &member in members {
            stamps[member as usize] = stamp;
        }
        stamp
    };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    // A node whose neighbours have changed is stale, and its fill is counted when it comes up.
    let mut queue: BinaryHeap<_> = (0..nodes as u32).map(|node| Reverse((0, random.random::<u32>(), node))).collect();
    let (mut fills, mut order) = (vec![None; nodes], Vec::with_capacity(nodes));
    let mut gone = vec![false; nodes];
    // A source goes last, so that few pieces hold it.
    if let Some(source) = graph.source() {
        gone[source] = true;
    }
    while let Some(Reverse((key, lot, node))) = queue.pop() {
        let (index, own) = (node as usize, &neighbours[node as usize]);
        if gone[index] || fills[index].is_some_and(|fill| fill != key) {
            continue;
        }
        if fills[index].is_none() {
            let mut fill = own.len() * own.len().saturating_sub(1);
            if own.len() <= COUNTED {
                let stamp = stamped(own, &mut stamps);
                let onward = own.iter().flat_map(|&other| &neighbours[other as usize]);
                fill -= onward.filter(|&&next| stamps[next as usize] == stamp).count();
            }
            fills[index] = Some(fill);
            queue.push(Reverse((fill, lot, node)));
            continue;
        }
        limits.poll_every(256, order.len())?;
        let own = std::mem::take(&mut neighbours[index]);
        for &other in &own {
            let others = &mut neighbours[other as usize];
            others.retain(|&next| next != node);
            let stamp = stamped(others, &mut stamps);
            others.extend(own.iter().filter(|&&next| next != other && stamps[next as usize] != stamp));
            fills[other as usize] = None;
            // A node of many neighbours seldom adds few links, and need not be counted yet.
            queue.push(Reverse((others.len().saturating_sub(COUNTED).pow(2), random.random(), other)));
        }
        gone[index] = true;
        order.push(node);
    }
    if let Some(source) = graph.source() {
        order.push(source as u32);
    }
    Ok(order)
}
