//! Finds a narrow order by beam search. The order decides nearly all of a sweep's cost.
//!
//! Nodes are finished one at a time, and the frontier is the unfinished nodes next to finished
//! ones. The search widens its beam for as long as it has cost much less than the sweep would.
//! Effort is counted in operations and not in time, so the order is the same on every run.

use bitvec::prelude::{BitVec, bitvec};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::core::{Core, incidence};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::Needs;

pub(super) struct Graph {
    ends: Vec<[u32; 2]>,
    touching: Vec<Needs>,
    neighbours: Vec<Vec<u32>>,
    /// `None` if all nodes are terminals, so that states need not say where those are.
    terminals: Option<Vec<bool>>,
}

#[derive(Clone)]
struct Partial {
    /// Finished nodes, and those with the frontier.
    finished: BitVec,
    seen: BitVec,
    frontier: Vec<u32>,
    /// The sum of the squared sizes of the frontier so far.
    cost: u64,
    hash: u64,
    /// Links from the frontier to nodes not yet seen or finished.
    onward: u64,
}

/// Ordered by score, with the hash to break ties without favouring any numbering.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    score: u64,
    onward: u64,
    hash: u64,
    parent: u32,
    node: u32,
}

fn node_hash(node: u32) -> u64 {
    let mixed = (u64::from(node) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

impl Graph {
    pub(super) fn new(nodes: usize, ends: Vec<[u32; 2]>, terminals: Option<Vec<bool>>) -> Self {
        let touching = incidence(nodes, ends.iter().copied());
        let neighbours = (0..).zip(&touching).map(|(node, links): (u32, &Needs)| {
            let mut others: Vec<u32> = links
                .iter()
                .map(|&link| ends[link as usize][0] ^ ends[link as usize][1] ^ node)
                .filter(|&other| other != node)
                .collect();
            others.sort_unstable();
            others.dedup();
            others
        });
        Self { neighbours: neighbours.collect(), touching, ends, terminals }
    }

    pub(super) fn of(core: &Core) -> Self {
        let terminals: Vec<bool> = core.nodes.iter().map(super::core::Node::is_terminal).collect();
        let ends = core.links.iter().map(|link| link.ends).collect();
        Self::new(core.nodes.len(), ends, terminals.contains(&false).then_some(terminals))
    }

    /// The links in a breadth-first order, as Cuthill and McKee's, and a guess at its states. Such an order treats
    /// equal parts of a long network alike, however its nodes are numbered.
    pub(super) fn by_levels(&self) -> (f64, Vec<u32>) {
        let far = self.farthest(0);
        let order = |start: u32, sign: i64| {
            let key = |&node: &u32| (sign * self.neighbours[node as usize].len() as i64, sign * i64::from(node));
            let (nodes, mut places) =
                (self.breadth_first(start, |next| next.sort_by_key(key)), vec![0; self.neighbours.len()]);
            nodes.iter().enumerate().for_each(|(place, &node)| places[node as usize] = place);
            let links = self.links_by(&nodes, |node| places[node]);
            (self.estimate(&links), links)
        };
        let orders = [far, self.farthest(far)].into_iter().flat_map(|start| [1, -1].map(|sign| order(start, sign)));
        orders.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// A guess at the sweep's states, and all nodes in the order in which they are finished. The sweep will be paid for
    /// `uses` times. `rival` is told the first guess, and gives the cost of the best other way.
    pub(super) fn narrow_order(
        &self,
        uses: f64,
        rival: &mut dyn FnMut(f64) -> Result<f64>,
        limits: &Limits,
    ) -> Result<(f64, Vec<u32>)> {
        /// Operations of the search, at most: a few seconds.
        const MOST: f64 = 4e8;
        let nodes = self.neighbours.len() as u32;
        let far = self.farthest(0);
        let terminals =
            self.terminals.iter().flatten().zip(0..).filter(|(terminal, _)| **terminal).map(|(_, node)| node);
        let mut starts: Vec<u32> = terminals.take(2).chain([far, self.farthest(far)]).collect();
        let mut best: (f64, Vec<u32>) = (f64::INFINITY, Vec::new());
        let (mut beam, mut spent, mut stale, mut other) = (1, 0.0, 0, f64::INFINITY);
        for round in 0.. {
            let search = |&start: &u32| -> Result<_> {
                let (order, work) = self.search(start, beam, limits)?;
                let reversed = self.by_last_sight(&order);
                let [a, b] = [order, reversed].map(|order| (self.estimate(&self.link_order(&order)), order));
                Ok((if b.0 < a.0 { b } else { a }, work))
            };
            // Less work than this does not repay waking other threads.
            let parallel = nodes as usize * beam > 2000;
            let found: Result<Vec<_>> =
                if parallel { starts.par_iter().map(search).collect() } else { starts.iter().map(search).collect() };
            let (mut cost, before) = (0.0, best.0);
            for (candidate, work) in found? {
                cost += work as f64;
                if candidate.0 < best.0 || best.1.is_empty() {
                    best = candidate;
                }
            }
            spent += cost;
            if round == 0 {
                other = rival(best.0)?;
            }
            // Far beyond reach or far behind the rival, a slightly better order is of no use.
            let hopeless = best.0 > (3.0 * other).min(if round < 2 { 1e13 } else { 2e11 });
            stale = if best.0 < 0.9 * before { 0 } else { stale + 1 };
            // Once two wider beams in a row have found nothing, a third is worth much less.
            let worth = best.0.min(other) * uses / if stale < 2 { 6.0 } else { 60.0 };
            if spent + 3.0 * cost > worth.min(if hopeless { MOST / 30.0 } else { MOST }) || round > 8 {
                break;
            }
            beam *= 3;
            let random = |salt: u32| (node_hash(2 * round + salt) >> 32) as u32 % nodes;
            starts = vec![best.1[0], best.1[best.1.len() - 1], self.farthest(random(0)), random(1)];
        }
        Ok(best)
    }

    fn farthest(&self, start: u32) -> u32 {
        self.breadth_first(start, |_| {}).pop().unwrap_or(start)
    }

    /// The nodes that `start` reaches, where `sort` orders those that one node finds.
    fn breadth_first(&self, start: u32, sort: impl Fn(&mut [u32])) -> Vec<u32> {
        let (mut queue, mut seen) = (vec![start], bitvec![0; self.neighbours.len()]);
        seen.set(start as usize, true);
        let mut done = 0;
        while let Some(&node) = queue.get(done) {
            let found = queue.len();
            queue.extend(self.neighbours[node as usize].iter().filter(|&&next| !seen.replace(next as usize, true)));
            sort(&mut queue[found..]);
            done += 1;
        }
        queue
    }

    /// The same frontiers, passed in the opposite direction: the node seen last is finished first.
    fn by_last_sight(&self, order: &[u32]) -> Vec<u32> {
        let mut seen = bitvec![0; order.len()];
        let sights = order.iter().flat_map(|node| std::iter::once(node).chain(&self.neighbours[*node as usize]));
        let mut reversed: Vec<u32> = sights.copied().filter(|&node| !seen.replace(node as usize, true)).collect();
        reversed.reverse();
        reversed
    }

    /// The best order that a beam of this width finds, and the operations that it took.
    fn search(&self, start: u32, width: usize, limits: &Limits) -> Result<(Vec<u32>, usize)> {
        let nodes = self.neighbours.len();
        let mut beam = vec![Partial {
            finished: bitvec![0; nodes],
            seen: bitvec![0; nodes],
            frontier: Vec::new(),
            cost: 0,
            hash: 0,
            onward: 0,
        }];
        let (mut history, mut work): (Vec<Vec<(u32, u32)>>, usize) = (Vec::new(), 0);
        let (mut moves, mut taken) = (Vec::new(), FxHashSet::default());
        for step in 0..nodes {
            limits.poll(step << 8 | 255)?;
            for (partial, parent) in beam.iter().zip(0..) {
                let mut offer = |node: u32| {
                    let (size, onward) = self.after(partial, node);
                    work += 4 + 2 * self.neighbours[node as usize].len();
                    moves.push(Move {
                        score: partial.cost + 3 * size * size,
                        onward,
                        hash: partial.hash ^ node_hash(node),
                        parent,
                        node,
                    });
                };
                if partial.frontier.is_empty() {
                    offer(if step == 0 { start } else { partial.finished.first_zero().unwrap_or(0) as u32 });
                }
                for &node in &partial.frontier {
                    offer(node);
                    // Beside a hub, it is better to finish its neighbours than the hub itself.
                    if self.neighbours[node as usize].len() > 4 {
                        self.neighbours[node as usize]
                            .iter()
                            .filter(|&&next| !partial.seen[next as usize])
                            .take(4)
                            .for_each(|&next| offer(next));
                    }
                }
            }
            if moves.len() > 4 * width {
                moves.select_nth_unstable(4 * width);
                moves.truncate(4 * width);
            }
            moves.sort_unstable();
            taken.clear();
            let chosen: Vec<Move> = moves.drain(..).filter(|next| taken.insert(next.hash)).take(width).collect();
            let mut children = vec![0; beam.len()];
            chosen.iter().for_each(|next| children[next.parent as usize] += 1);
            let mut parents: Vec<Option<Partial>> = beam.drain(..).map(Some).collect();
            for next in &chosen {
                let parent = next.parent as usize;
                children[parent] -= 1;
                let child = if children[parent] == 0 { parents[parent].take() } else { parents[parent].clone() };
                beam.extend(child.map(|child| self.advance(child, next)));
                work += 20 + nodes / 512;
            }
            history.push(chosen.iter().map(|next| (next.parent, next.node)).collect());
        }
        let (mut order, mut index) = (Vec::with_capacity(nodes), 0);
        for step in history.iter().rev() {
            let (parent, node) = step[index];
            order.push(node);
            index = parent as usize;
        }
        order.reverse();
        Ok((order, work))
    }

    /// The size of the frontier once `node` is finished, and the links that then lead on from it.
    fn after(&self, partial: &Partial, node: u32) -> (u64, u64) {
        let known = partial.seen[node as usize];
        let (mut size, mut onward) = (partial.frontier.len() as u64 - u64::from(known), partial.onward);
        for &next in &self.neighbours[node as usize] {
            if !partial.seen[next as usize] {
                size += 1;
                onward += self.neighbours[next as usize].len() as u64 - 1;
                onward += u64::from(!known);
            }
            if !partial.finished[next as usize] {
                onward = onward.saturating_sub(1 + u64::from(known && partial.seen[next as usize]));
            }
        }
        (size, onward)
    }

    fn advance(&self, mut partial: Partial, next: &Move) -> Partial {
        let node = next.node as usize;
        partial.finished.set(node, true);
        partial.seen.set(node, true);
        partial.frontier.retain(|&other| other != next.node);
        partial
            .frontier
            .extend(self.neighbours[node].iter().filter(|&&other| !partial.seen.replace(other as usize, true)));
        partial.cost += (partial.frontier.len() * partial.frontier.len()) as u64;
        Partial { hash: next.hash, onward: next.onward, ..partial }
    }

    /// Each node's remaining links in turn. Those that bring in a new node go last.
    pub(super) fn link_order(&self, nodes: &[u32]) -> Vec<u32> {
        self.links_by(nodes, |node| node)
    }

    /// The same, where `rank` orders the other ends.
    fn links_by(&self, nodes: &[u32], rank: impl Fn(usize) -> usize) -> Vec<u32> {
        let (mut done, mut seen) = (bitvec![0; self.ends.len()], bitvec![0; nodes.len()]);
        let mut order = Vec::with_capacity(self.ends.len());
        for &node in nodes {
            let other = |link: u32| (self.ends[link as usize][0] ^ self.ends[link as usize][1] ^ node) as usize;
            let start = order.len();
            order.extend(self.touching[node as usize].iter().filter(|&&link| !done.replace(link as usize, true)));
            order[start..].sort_by_key(|&link| (!seen[other(link)], rank(other(link))));
            order[start..].iter().for_each(|&link| seen.set(other(link), true));
        }
        order
    }

    /// A guess at the states that a sweep meets: three times as many for each node on the frontier.
    fn estimate(&self, links: &[u32]) -> f64 {
        let mut left: Vec<usize> = self.touching.iter().map(|links| links.len()).collect();
        let (mut width, mut marks, mut states, mut total) = (0, 0, 1.0f64, 0.0);
        for &link in links {
            for end in self.ends[link as usize].map(|end| end as usize) {
                if left[end] == self.touching[end].len() {
                    width += 1;
                    marks += i32::from(self.terminals.as_ref().is_some_and(|terminals| terminals[end]));
                }
                left[end] -= 1;
                width -= i32::from(left[end] == 0);
            }
            states = (2.0 * states).min(3f64.powi(width) * (1.0 + f64::from(width) / 3.0).powi(marks.min(2)));
            total += states;
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scrambled_strip_is_swept_along_its_length() {
        let node = |row: u32, column: u32| (row * 30 + column) * 49 % 120;
        let along = (0..4).flat_map(|row| (1..30).map(move |column| [node(row, column - 1), node(row, column)]));
        let across = (1..4).flat_map(|row| (0..30).map(move |column| [node(row - 1, column), node(row, column)]));
        let ends: Vec<[u32; 2]> = along.chain(across).collect();
        let graph = Graph::new(120, ends.clone(), None);
        let order =
            graph.link_order(&graph.narrow_order(1.0, &mut |_| Ok(f64::INFINITY), &Limits::default()).unwrap().1);
        assert_eq!(order.iter().collect::<FxHashSet<_>>().len(), ends.len());
        let touched = |links: &[u32]| links.iter().flat_map(|&link| ends[link as usize]).collect::<FxHashSet<u32>>();
        let frontier = |done: usize| touched(&order[..done]).intersection(&touched(&order[done..])).count();
        // The four nodes of a column, and one that has just come in.
        assert!((0..order.len()).map(frontier).max() <= Some(5));
    }
}
