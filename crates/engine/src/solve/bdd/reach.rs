//! Reachability for all states of the components at once, as BDDs.
//! This gives the minimal cuts of any wiring, whatever its links share.
//!
//! Each node has the function that says when it is reached, and these grow along the links until none changes. A
//! step costs one operation on BDDs.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use petgraph::Direction;
use petgraph::graph::NodeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::zdd::Walk;
use super::{BddStore, Id, too_large};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::{Needs, Wiring};
use crate::solve::frontier;

/// Roots that enter the network in the same way, and so need only one search.
struct Search {
    direction: Direction,
    /// For each root, the components on its private way in.
    own: Vec<Vec<u32>>,
    /// The nodes entered, each with what the link to it needs.
    entries: Vec<(NodeIndex, Needs)>,
    /// An index into the lists of targets.
    targets: usize,
}

pub(crate) struct Reach<'a> {
    wiring: &'a Wiring,
    pub store: BddStore,
    /// The component on each level, and the level of each component.
    pub components: Vec<usize>,
    levels: Vec<u32>,
    /// Nodes are visited in this order, which in an acyclic network visits each once.
    rank: Vec<usize>,
    /// Components that are taken to be up.
    assumed: Vec<bool>,
    searches: Vec<Search>,
    targets: Vec<Vec<NodeIndex>>,
    limits: &'a Limits,
}

/// Each node after those that feed it, where cycles allow.
fn feeders_first(wiring: &Wiring) -> Vec<NodeIndex> {
    let mut seen = vec![false; wiring.graph.node_count()];
    let mut order = Vec::new();
    let mut pending: Vec<(NodeIndex, bool)> =
        wiring.graph.node_indices().rev().chain(wiring.sinks.iter().rev().copied()).map(|node| (node, false)).collect();
    while let Some((node, finished)) = pending.pop() {
        if finished {
            order.push(node);
        } else if !std::mem::replace(&mut seen[node.index()], true) {
            pending.push((node, true));
            pending.extend(wiring.steps(node, Direction::Incoming).map(|(_, feeder)| (feeder, false)));
        }
    }
    order
}

impl<'a> Reach<'a> {
    pub(crate) fn new(wiring: &'a Wiring, count: usize, limits: &'a Limits) -> Result<Self> {
        let order =
            if wiring.is_undirected() { frontier::narrow_order(wiring, limits)? } else { feeders_first(wiring) };
        let mut rank = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, node)| rank[node.index()] = position);
        let graph = &wiring.graph;
        let needs = order.iter().flat_map(|&node| {
            let links =
                wiring.steps(node, Direction::Incoming).filter(|(_, other)| rank[other.index()] <= rank[node.index()]);
            links
                .flat_map(|(link, _)| &graph[link].needs)
                .chain(&graph[node])
                .map(|&component| component as usize)
                .collect::<Vec<_>>()
        });
        // Later components lie higher, so that a step along a link adds to the top of a diagram.
        let components: Vec<usize> =
            needs.chain(0..count).collect::<indexmap::IndexSet<_>>().into_iter().rev().collect();
        let mut levels = vec![0; count];
        components.iter().zip(0..).for_each(|(&component, level)| levels[component] = level);
        let (searches, targets) = group_searches(wiring);
        Ok(Self {
            wiring,
            store: BddStore::new(limits),
            components,
            levels,
            rank,
            assumed: vec![false; count],
            searches,
            targets,
            limits,
        })
    }

    fn all_up(&mut self, mut rest: Id, needs: &[u32]) -> Result<Id> {
        for &component in needs.iter().filter(|&&component| !self.assumed[component as usize]) {
            let variable = self.store.variable(self.levels[component as usize]);
            rest = self.store.and(variable, rest)?;
        }
        Ok(rest)
    }

    /// When each target is reached by a root of this search that has got in.
    fn run(&mut self, search: usize) -> Result<Vec<Id>> {
        let (wiring, direction) = (self.wiring, self.searches[search].direction);
        let mut arrived: FxHashMap<NodeIndex, Id> = FxHashMap::default();
        let mut reached: FxHashMap<NodeIndex, Id> = FxHashMap::default();
        let mut pending = BTreeSet::new();
        let mut offers: Vec<(NodeIndex, Id)> = Vec::new();
        for (node, needs) in self.searches[search].entries.clone() {
            offers.push((node, self.all_up(Id::TRUE, &needs)?));
        }
        let mut position = 0;
        loop {
            for (node, offer) in offers.drain(..) {
                let known = arrived.entry(node).or_insert(Id::FALSE);
                let more = self.store.or(*known, offer)?;
                if std::mem::replace(known, more) != more {
                    let rank = self.rank[node.index()];
                    pending.insert((if direction == Direction::Outgoing { rank } else { !rank }, node));
                }
            }
            // Rounds in one direction settle far sooner than always going back to the first node.
            let Some(&next) = pending.range((position, NodeIndex::new(0))..).next().or(pending.first()) else { break };
            pending.remove(&next);
            let (node, here) = (next.1, self.all_up(arrived[&next.1], &wiring.graph[next.1])?);
            position = next.0;
            reached.insert(node, here);
            for (link, other) in wiring.steps(node, direction) {
                offers.push((other, self.all_up(here, &wiring.graph[link].needs)?));
            }
        }
        self.limits.check_time()?;
        Ok(self.targets[self.searches[search].targets]
            .iter()
            .map(|target| reached.get(target).copied().unwrap_or(Id::FALSE))
            .collect())
    }

    /// The whole structure function.
    pub(crate) fn function(&mut self) -> Result<Id> {
        let mut groups = Vec::new();
        for search in 0..self.searches.len() {
            let own = self.searches[search]
                .own
                .clone()
                .iter()
                .map(|own| self.all_up(Id::TRUE, own))
                .collect::<Result<Vec<_>>>()?;
            groups.push((own, self.run(search)?));
        }
        match self.wiring.at_least {
            Some(need) => self.some_subset(&groups, &[], &vec![Id::TRUE; self.wiring.sinks.len()], need, need.0),
            None => {
                let mut all: Vec<Id> = groups.into_iter().flat_map(|(own, targets)| [own, targets].concat()).collect();
                all.sort_unstable();
                all.dedup();
                self.store.at_least(all.len(), all)
            }
        }
    }

    /// Whether some choice of at most `room` more groups, with those chosen so far, has enough
    /// sources that all reach enough `sinks`.
    fn some_subset(
        &mut self,
        groups: &[(Vec<Id>, Vec<Id>)],
        sources: &[Id],
        sinks: &[Id],
        need: (usize, usize),
        room: usize,
    ) -> Result<Id> {
        self.limits.check_time()?;
        let mut result = Id::FALSE;
        if sources.len() >= need.0 {
            let (enough, reach) =
                (self.store.at_least(need.0, sources.to_vec())?, self.store.at_least(need.1, sinks.to_vec())?);
            result = self.store.and(enough, reach)?;
        }
        for (index, (own, reached)) in groups.iter().enumerate().filter(|_| room > 0) {
            if sources.len() + groups[index..].iter().map(|(own, _)| own.len()).sum::<usize>() < need.0 {
                break;
            }
            let common = sinks.iter().zip(reached).map(|(&a, &b)| self.store.and(a, b)).collect::<Result<Vec<_>>>()?;
            let more = self.some_subset(&groups[index + 1..], &[sources, own].concat(), &common, need, room - 1)?;
            result = self.store.or(result, more)?;
        }
        Ok(result)
    }

    /// Cuts that include all the minimal ones: those of each source and sink, gathered. `None` if
    /// there are too many to list. Every source must have to reach every sink.
    pub(crate) fn cuts(&mut self) -> Result<Option<Vec<Vec<u32>>>> {
        /// Lists of this length take hundreds of megabytes, and factoring could not use longer ones.
        const MOST: usize = 4_000_000;
        const MOST_FOR_A_PAIR: u32 = 50_000;
        let mut cuts: FxHashSet<Needs> = FxHashSet::default();
        let mut work = 0;
        for search in 0..self.searches.len() {
            self.limits.report_progress(search, self.searches.len());
            let mut singles: Vec<u32> = self.searches[search].own.concat();
            let mut targets = self.run(search)?;
            work += targets.len();
            targets.sort_unstable();
            targets.dedup();
            for target in targets {
                let failure = self.store.dual(target)?;
                let family = self.store.minimal(failure)?;
                let (mut walk, mut count) = (Walk::new(family), 0);
                while let Some(levels) = walk.next(&self.store) {
                    count += 1;
                    if count > MOST_FOR_A_PAIR {
                        self.assumed.fill(false);
                        return Ok(None);
                    }
                    match levels.iter().map(|&level| self.components[level as usize] as u32).collect::<Needs>() {
                        single if single.len() == 1 => singles.push(single[0]),
                        cut => drop(cuts.insert(cut)),
                    }
                }
                work += count as usize;
            }
            if cuts.len() > MOST || work > 100 * MOST {
                return Err(too_large());
            }
            // Whatever is a cut by itself can be taken as up in the searches that follow.
            singles.into_iter().for_each(|single| self.assumed[single as usize] = true);
            if self.store.len() > 1 << 15 {
                self.store = BddStore::new(self.limits);
            }
        }
        let singles = (0..).zip(&self.assumed).filter(|(_, single)| **single).map(|(component, _)| vec![component]);
        let mut cuts: Vec<Vec<u32>> = cuts.into_iter().map(Needs::into_vec).chain(singles).collect();
        cuts.iter_mut().for_each(|cut| cut.sort_unstable());
        Ok(Some(cuts))
    }
}

fn group_searches(wiring: &Wiring) -> (Vec<Search>, Vec<Vec<NodeIndex>>) {
    let ports = wiring.has_ports() && wiring.terminals().len() == wiring.sources.len() + wiring.sinks.len();
    let mut groups: IndexMap<_, Vec<Vec<u32>>> = IndexMap::new();
    let (roots, targets): (Vec<_>, Vec<_>) = if ports || wiring.at_least.is_some() {
        (wiring.sources.iter().map(|&source| (source, Direction::Outgoing, 0)).collect(), vec![wiring.sinks.clone()])
    } else {
        wiring
            .searches()
            .into_iter()
            .enumerate()
            .map(|(index, (root, direction, targets))| ((root, direction, index), targets.to_vec()))
            .unzip()
    };
    for (root, direction, targets) in roots {
        let (own, entries) = if ports { way_in(wiring, root) } else { (Vec::new(), vec![(root, Needs::new())]) };
        groups.entry((entries, direction, targets)).or_default().push(own);
    }
    (
        groups
            .into_iter()
            .map(|((entries, direction, targets), own)| Search { direction, own, entries, targets })
            .collect(),
        targets,
    )
}

/// Follows a source for as long as its way neither branches nor meets another.
fn way_in(wiring: &Wiring, source: NodeIndex) -> (Vec<u32>, Vec<(NodeIndex, Needs)>) {
    let (mut node, mut own) = (source, Vec::new());
    loop {
        own.extend(&wiring.graph[node]);
        let mut entries: Vec<_> = wiring
            .steps(node, Direction::Outgoing)
            .map(|(link, next)| (next, wiring.graph[link].needs.clone()))
            .collect();
        entries.sort_unstable();
        let [(next, needs)] = &mut entries[..] else {
            return (own, entries);
        };
        own.extend(std::mem::take(needs));
        node = *next;
        if wiring.steps(node, Direction::Incoming).nth(1).is_some() || wiring.sinks.binary_search(&node).is_ok() {
            return (own, entries);
        }
    }
}
