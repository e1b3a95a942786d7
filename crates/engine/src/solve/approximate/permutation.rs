//! Permutation Monte Carlo, after Elperin, Gertsbakh and Lomonosov.
//!
//! Each component is born at an exponential time, at a rate that has it born by time 1 with its
//! own reliability. Only the order of the births is sampled. Given that, the time until the system
//! is up is a sum of exponentials, and the chance that it passes 1 is known with little variance
//! however small it is. Where R is the small side, the same is done with deaths.

use petgraph::visit::EdgeRef;

use crate::algebra::numeric::sampling::Random;
use crate::algebra::{Chance, Real};
use crate::model::{Logic, Needs, Wiring};

pub(crate) struct Births<'a> {
    logic: &'a Logic,
    /// All minimal cuts, where they are quicker to scan than the network.
    cuts: Option<Vec<Vec<u32>>>,
    /// For each component, the one link that needs it, if there is just one and nothing else does.
    own_link: Vec<Option<[usize; 2]>>,
}

/// The nodes of a graph as they join, without path compression so that the times stay readable.
struct Forest {
    parent: Vec<usize>,
    joined: Vec<f64>,
}

impl Forest {
    fn new(wiring: &Wiring, clocks: &[f64]) -> Self {
        let (graph, count) = (&wiring.graph, wiring.graph.node_count());
        let born =
            |needs: &Needs| needs.iter().map(|&component| clocks[component as usize]).fold(f64::NEG_INFINITY, f64::max);
        let links = graph.edge_references().map(|link| {
            let ends = [link.source(), link.target()];
            (
                born(&link.weight().needs).max(born(&graph[ends[0]])).max(born(&graph[ends[1]])),
                ends.map(|end| end.index()),
            )
        });
        let mut links: Vec<(f64, [usize; 2])> = links.collect();
        links.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut forest, mut size) =
            (Self { parent: (0..count).collect(), joined: vec![f64::INFINITY; count] }, vec![1; count]);
        for (time, ends) in links.into_iter().take_while(|(time, _)| *time < f64::INFINITY) {
            let mut roots = ends.map(|end| {
                std::iter::successors(Some(end), |&node| Some(forest.parent[node]).filter(|&up| up != node))
                    .last()
                    .unwrap_or(end)
            });
            roots.sort_by_key(|&root| size[root]);
            if roots[0] != roots[1] {
                (forest.parent[roots[0]], forest.joined[roots[0]]) = (roots[1], time);
                size[roots[1]] += size[roots[0]];
            }
        }
        forest
    }

    /// When two nodes came to be connected.
    fn meeting(&self, [mut a, mut b]: [usize; 2]) -> f64 {
        let mut time = f64::NEG_INFINITY;
        while a != b && time < f64::INFINITY {
            let root = |node: usize| self.parent[node] == node;
            if root(a) || !root(b) && self.joined[b] < self.joined[a] {
                std::mem::swap(&mut a, &mut b);
            }
            (time, a) = (time.max(self.joined[a]), self.parent[a]);
        }
        time
    }
}

impl<'a> Births<'a> {
    pub(crate) fn new(logic: &'a Logic, components: usize, cuts: Option<Vec<Vec<u32>>>) -> Self {
        let mut births = Self { logic, cuts, own_link: vec![None; components] };
        if let Some(Wiring { graph, .. }) = births.undirected() {
            let mut uses = vec![0; components];
            graph
                .node_weights()
                .chain(graph.edge_weights().map(|link| &link.needs))
                .flatten()
                .for_each(|&component| uses[component as usize] += 1);
            for link in graph.edge_references() {
                for &component in link.weight().needs.iter().filter(|&&component| uses[component as usize] == 1) {
                    births.own_link[component as usize] = Some([link.source().index(), link.target().index()]);
                }
            }
        }
        births
    }

    fn undirected(&self) -> Option<&'a Wiring> {
        match self.logic {
            Logic::Network(wiring) if wiring.at_least.is_none() && wiring.is_undirected() => Some(wiring),
            _ => None,
        }
    }

    /// About the nanoseconds that a sample takes.
    pub(crate) fn cost(&self) -> f64 {
        let judging = match (&self.cuts, self.logic) {
            (Some(cuts), _) => 3 * cuts.iter().map(Vec::len).sum::<usize>(),
            (_, Logic::Network(wiring)) if self.undirected().is_some() => 100 * wiring.graph.edge_count(),
            (_, Logic::Network(wiring)) => {
                100 * wiring.graph.edge_count()
                    * wiring.at_least.map_or(wiring.searches().len(), |_| wiring.sources.len())
            }
            (_, Logic::Blocks(blocks)) => 100 * blocks.0.len(),
        };
        (judging + 200 * self.own_link.len() + 1000) as f64
    }

    /// When the system comes up, if the components do at these times.
    pub(crate) fn critical(&self, clocks: &[f64]) -> f64 {
        self.critical_with_forest(clocks).0
    }

    fn critical_with_forest(&self, clocks: &[f64]) -> (f64, Option<Forest>) {
        let latest = |times: &mut dyn Iterator<Item = f64>| times.fold(f64::NEG_INFINITY, f64::max);
        if let Some(wiring) = self.undirected() {
            let (forest, terminals) = (Forest::new(wiring, clocks), wiring.terminals());
            let own = wiring.graph[terminals[0]].iter().map(|&component| clocks[component as usize]);
            let time = latest(
                &mut terminals.iter().map(|other| forest.meeting([terminals[0].index(), other.index()])).chain(own),
            );
            return (time, Some(forest));
        }
        if let Some(cuts) = &self.cuts {
            let first =
                |cut: &Vec<u32>| cut.iter().map(|&member| clocks[member as usize]).fold(f64::INFINITY, f64::min);
            return (cuts.iter().map(first).fold(f64::NEG_INFINITY, f64::max), None);
        }
        let mut times = [&[f64::NEG_INFINITY], clocks].concat();
        times.sort_unstable_by(f64::total_cmp);
        let first_up = times.partition_point(|&time| !self.logic.is_up(|component| clocks[component] <= time));
        (times.get(first_up).copied().unwrap_or(f64::INFINITY), None)
    }

    /// One unbiased sample of R and of Q. A component is born at the rate −ln of its unreliability,
    /// or if `dying`, it dies at the rate −ln of its reliability.
    pub(crate) fn sample(&self, rates: &[f64], dying: bool, random: &mut Random) -> Chance<Real> {
        let clock = |&rate: &f64| {
            if rate == f64::INFINITY {
                f64::NEG_INFINITY
            } else if rate > 0.0 {
                random.exponential() / rate
            } else {
                f64::INFINITY
            }
        };
        let clocks: Vec<f64> = rates.iter().map(clock).collect();
        let (critical, forest) = match dying {
            true => (-self.critical(&clocks.iter().map(|death| -death).collect::<Vec<_>>()), None),
            false => self.critical_with_forest(&clocks),
        };
        let oriented = |happened: Chance<Real>| if dying { happened.flipped() } else { happened };
        if critical.is_infinite() {
            let sure = Chance { up: Real::ONE, down: Real::ZERO };
            return oriented(if critical < 0.0 { sure } else { sure.flipped() });
        }
        // A link leaves the race when it is born, or when its ends are joined without it.
        let leaves = |component: usize| {
            self.own_link[component].zip(forest.as_ref()).map_or(f64::INFINITY, |(ends, forest)| forest.meeting(ends))
        };
        let racing = (0..rates.len()).filter(|&component| clocks[component].is_finite());
        let mut exits: Vec<(f64, bool, f64)> =
            racing.map(|c| (clocks[c].min(leaves(c)), clocks[c] <= leaves(c), rates[c])).collect();
        exits.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut total = 0.0;
        let stages = exits.into_iter().filter_map(|(time, born, rate)| {
            total += rate;
            (born && time <= critical).then_some(total)
        });
        oriented(beyond_one(&stages.collect::<Vec<f64>>(), random))
    }
}

/// Whether a sum of exponentials with these ascending rates stays within 1 (`up`) or passes it.
/// The slowest is integrated out. The others are sampled with their rates tilted so that the sum
/// is typically 1, and weighted back. At that tilt a weight is at most Chernoff's bound, and so a
/// sample is at most 1, as the confidence interval needs.
fn beyond_one(rates: &[f64], random: &mut Random) -> Chance<Real> {
    let slowest = rates[0];
    // Newton's method from here approaches the root of Σ 1/(rate − tilt) = 1 from one side.
    let mut tilt = slowest - 1.0;
    for _ in 0..60 {
        let (mean, slope) = rates
            .iter()
            .fold((0.0, 0.0), |(mean, slope), rate| (mean + 1.0 / (rate - tilt), slope + (rate - tilt).powi(-2)));
        if mean < 1.0 + 1e-6 {
            break;
        }
        tilt -= mean * (mean - 1.0) / slope;
    }
    let (mut elapsed, mut log_weight) = (0.0, 0.0);
    for rate in &rates[1..] {
        let time = random.exponential() / (rate - tilt);
        elapsed += time;
        log_weight -= libm::log1p(-tilt / rate) + tilt * time;
    }
    let decay = Real::from(log_weight.abs()).decay().0;
    let weight = if log_weight < 0.0 { decay } else { Real::ONE / decay };
    let (passes, stays) = Real::from(slowest * (1.0 - elapsed).max(0.0)).decay();
    let rare = (weight * if tilt > 0.0 { passes } else { stays }).min(Real::ONE);
    let chance = Chance { up: Real::ONE - rare, down: rare };
    if tilt > 0.0 { chance } else { chance.flipped() }
}
