//! Proven bounds that need no exact solution: from the minimal cuts, from disjoint paths and cuts,
//! and from the states with few failures.
//!
//! Cuts that share components are all survived at least as often as independent ones would be, and paths or cuts
//! that share none are independent. Each bound costs about one pass over the sets or the states that it uses.
//!
//! J. D. Esary and F. Proschan, "Coherent structures of non-identical components", Technometrics 5(2), 1963.

use petgraph::Direction;
use petgraph::graph::NodeIndex;
use petgraph::unionfind::UnionFind;

use crate::algebra::number::bracket::Bracket;
use crate::algebra::number::floating::Number;
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::{Logic, Needs, Wiring};
use crate::solve::rank::sort_by_rank;

/// Each set as an independent block, up while any of its members is, and all the blocks in series.
fn all_hold(sets: &[Vec<u32>], chances: &[Chance<Real>]) -> Chance<Real> {
    Chance::series(
        sets.iter().map(|set| Chance::series(set.iter().map(|&member| chances[member as usize].flipped())).flipped()),
    )
}

/// Each of these sets that shares no component with an earlier one that is taken.
fn disjoint(sets: &[Vec<u32>], components: usize) -> Vec<Vec<u32>> {
    let (mut used, mut taken) = (vec![false; components], Vec::new());
    for set in sets {
        if set.iter().all(|&member| !used[member as usize]) {
            for &member in set {
                used[member as usize] = true;
            }
            taken.push(set.clone());
        }
    }
    taken
}

/// Bounds from all the minimal cuts.
///
/// Cuts of two form a graph. Taking its components in order, the chance that none is down with an
/// earlier neighbour is a product of conditional chances, and Weitz's recursion bounds each from both
/// sides: with two levels from one, and from the other with one, or with three where the graph has no triangle. Larger cuts enter the lower bound by Harris's inequality.
pub(crate) struct CutBounds {
    singles: Vec<Vec<u32>>,
    larger: Vec<Vec<u32>>,
    disjoint: Vec<Vec<u32>>,
    /// The components in the order in which they are taken, and for each place, its earlier partners in cuts of two.
    order: Vec<u32>,
    earlier: Vec<Vec<u32>>,
    /// Whether the graph of those cuts is bipartite.
    is_bipartite: bool,
}

impl CutBounds {
    pub(crate) fn new(mut cuts: Vec<Vec<u32>>, components: usize) -> Self {
        cuts.sort_by_key(Vec::len);
        // The gap comes from ways of three steps that start at the last of their components. A component of many
        // partners is more often inside such a way than at its start, so those go last.
        let (mut partners, mut order) = (vec![0; components], Vec::from_iter(0..components as u32));
        for cut in &cuts {
            if let [a, b] = cut[..] {
                partners[a as usize] += 1;
                partners[b as usize] += 1;
            }
        }
        sort_by_rank(&mut order, &|component| partners[component as usize]);
        let mut places = vec![0; components];
        for (place, &component) in order.iter().enumerate() {
            places[component as usize] = place as u32;
        }
        let mut bounds = Self {
            order,
            singles: Vec::new(),
            larger: Vec::new(),
            disjoint: disjoint(&cuts, components),
            earlier: vec![Vec::new(); components],
            is_bipartite: false,
        };
        for cut in cuts {
            match cut[..] {
                [a, b] => {
                    let [a, b] = [a, b].map(|member| places[member as usize]);
                    bounds.earlier[a.max(b) as usize].push(a.min(b));
                }
                [] | [_] => bounds.singles.push(cut),
                _ => bounds.larger.push(cut),
            }
        }
        // Each component stands twice, once for each side.
        let mut sides = UnionFind::<usize>::new(2 * components);
        for (own, partner) in bounds.pairs() {
            sides.union(2 * own, 2 * partner + 1);
            sides.union(2 * own + 1, 2 * partner);
        }
        bounds.is_bipartite = (0..components).all(|own| !sides.equiv(2 * own, 2 * own + 1));
        bounds
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.earlier
            .iter()
            .enumerate()
            .flat_map(|(own, partners)| partners.iter().map(move |&partner| (own, partner as usize)))
    }

    pub(crate) fn cost(&self) -> usize {
        self.earlier.iter().map(|partners| partners.len() + 20).sum::<usize>()
            + 20 * self.larger.iter().map(Vec::len).sum::<usize>()
    }

    pub(crate) fn bounds(&self, chances: &[Chance<Real>]) -> Chance<Bracket> {
        // In doubles, a tiny chance would vanish from a bound that rests on it.
        if chances.iter().all(|chance| chance.up.min(chance.down) > 1e-100.into()) {
            self.bounds_in::<f64>(chances)
        } else {
            self.bounds_in::<Real>(chances)
        }
    }

    /// For each component, a product over its neighbours, among the components before `end`.
    fn over_neighbours<N: Number>(&self, end: usize, factor: impl Fn(usize) -> N) -> Vec<N> {
        let mut products = vec![N::from(1.0); self.earlier.len()];
        for (a, b) in self.pairs().take_while(|&(later, _)| later < end) {
            (products[a], products[b]) = (products[a] * factor(b), products[b] * factor(a));
        }
        products
    }

    fn bounds_in<N: Number<Wide = Real>>(&self, chances: &[Chance<Real>]) -> Chance<Bracket> {
        /// The third level need not count components that come later, and is worked out anew so many times.
        const STRETCHES: usize = 8;
        let floats = Vec::from_iter(self.order.iter().map(|&own| chances[own as usize].map(|&side| N::narrowed(side))));
        let never = Chance { up: N::from(1.0), down: N::default() };
        // A component's chances, where it can be down only while its neighbours are up, and they are so this often.
        let held = |own: Chance<N>, neighbours_up: N| match own.down * neighbours_up {
            odds if odds.is_negligible() => never,
            odds => Chance { up: own.up / (own.up + odds), down: odds / (own.up + odds) },
        };
        // Without a triangle, each neighbour of a partner is up at most so often, while the stretch lasts.
        let (mut most_up, mut stretch_end) = (vec![never.up; chances.len()], 0);
        // For each component, the most and the least chance that all its neighbours so far are up.
        let mut neighbours_up = vec![[never.up; 2]; chances.len()];
        let mut factors = [Vec::new(), Vec::new()];
        for (component, partners) in self.earlier.iter().enumerate().filter(|(_, partners)| !partners.is_empty()) {
            if self.is_bipartite && component >= stretch_end {
                stretch_end = component + chances.len().div_ceil(STRETCHES);
                let all_up = self.over_neighbours(stretch_end, |other| floats[other].up);
                most_up = floats.iter().zip(all_up).map(|(&own, all_up)| held(own, all_up).up).collect();
                let most = self.over_neighbours(component, |other| most_up[other]);
                for ([known, _], most) in neighbours_up.iter_mut().zip(most) {
                    *known = most;
                }
            }
            // The most and the least chance that some partner is down.
            let mut blocked = [never; 2];
            for partner in partners.iter().map(|&partner| partner as usize) {
                let (free, [most, least]) = (floats[partner], neighbours_up[partner]);
                let most = if (free.down * most).is_negligible() { free } else { held(free, most) };
                for (all, part) in blocked.iter_mut().zip([most, held(free, least)]) {
                    *all = Chance { up: all.up * part.up, down: all.down + all.up * part.down };
                }
                for (own, other) in [(partner, component), (component, partner)] {
                    let [most, least] = neighbours_up[own];
                    neighbours_up[own] = [most * most_up[other], least * floats[other].up];
                }
            }
            let own = chances[self.order[component] as usize];
            for (factors, partners) in factors.iter_mut().zip(blocked) {
                factors
                    .push(Chance { up: own.up + own.down * partners.up.real(), down: own.down * partners.down.real() });
            }
        }
        let singles = all_hold(&self.singles, chances);
        let [worse, better] = factors.map(|factors| Chance::series(factors.into_iter().chain([singles])));
        let worse = Chance::series([worse, all_hold(&self.larger, chances)]);
        Chance::between(worse, better).meet(Chance::between(worse, all_hold(&self.disjoint, chances)))
    }
}

/// Paths that share no component, and cuts that share none, of a network too large to list either.
pub(crate) struct Packing {
    /// Components that the system cannot do without. The paths leave them out.
    essential: Vec<Vec<u32>>,
    paths: Vec<Vec<u32>>,
    cuts: Vec<Vec<u32>>,
}

impl Packing {
    pub(crate) fn new(wiring: &Wiring, components: usize, limits: &Limits) -> Result<Self> {
        let graph = &wiring.graph;
        let mut packing = Self { essential: Vec::new(), paths: Vec::new(), cuts: Vec::new() };
        if wiring.at_least.is_some() {
            return Ok(packing);
        }
        let mut essential = vec![false; components];
        for terminal in wiring.terminals() {
            for &component in &graph[terminal] {
                essential[component as usize] = true;
            }
        }
        packing.essential = (0..components as u32)
            .filter(|&component| essential[component as usize])
            .map(|component| vec![component])
            .collect();
        let searches = wiring.searches();
        // Around each terminal, shells of links. Small ones are taken first.
        let mut shells: Vec<Vec<u32>> = Vec::new();
        for (root, direction, targets) in searches.iter().take(4) {
            for &target in targets.iter().filter(|&target| target != root) {
                limits.check_time()?;
                shells.extend(shell(wiring, &[target], direction.opposite(), &essential));
            }
            if targets.iter().any(|target| target != root) {
                shells.extend(shell(wiring, &[*root], *direction, &essential));
            }
        }
        shells.sort_by_key(Vec::len);
        packing.cuts = disjoint(&shells, components);
        let mut used = vec![false; components];
        // Each further path narrows the bound less, and each costs all the searches again.
        while packing.paths.len() < 16 && searches.len() <= 4 {
            let trees: Option<Vec<Vec<u32>>> = searches
                .iter()
                .map(|(root, direction, targets)| tree(wiring, *root, *direction, targets, &used))
                .collect();
            let Some(mut path) = trees.map(|trees| trees.concat()) else { break };
            path.retain(|&member| !essential[member as usize] && !std::mem::replace(&mut used[member as usize], true));
            packing.paths.push(path);
        }
        Ok(packing)
    }

    pub(crate) fn bounds(&self, chances: &[Chance<Real>]) -> Chance<Bracket> {
        let flipped: Vec<Chance<Real>> = chances.iter().map(|chance| chance.flipped()).collect();
        let with_essential = |rest| Chance::series([all_hold(&self.essential, chances), rest]);
        Chance::between(
            with_essential(all_hold(&self.paths, &flipped).flipped()),
            with_essential(all_hold(&self.cuts, chances)),
        )
    }
}

/// One component from each way out of these nodes, if each way has one.
fn shell(wiring: &Wiring, nodes: &[NodeIndex], direction: Direction, essential: &[bool]) -> Option<Vec<u32>> {
    let ways = nodes.iter().flat_map(|&node| wiring.steps(node, direction)).filter(|(_, next)| !nodes.contains(next));
    let blocker = |(link, next)| {
        let needs: [&Needs; 2] = [&wiring.graph.edge_weight(link)?.needs, wiring.graph.node_weight(next)?];
        needs.into_iter().flatten().copied().find(|&component| !essential[component as usize])
    };
    let mut cut = ways.map(blocker).collect::<Option<Vec<u32>>>()?;
    cut.sort_unstable();
    cut.dedup();
    Some(cut)
}

/// What a breadth-first tree from the root to the targets needs, around the components in use.
fn tree(
    wiring: &Wiring,
    root: NodeIndex,
    direction: Direction,
    targets: &[NodeIndex],
    used: &[bool],
) -> Option<Vec<u32>> {
    let free = |needs: &Needs| needs.iter().all(|&component| !used[component as usize]);
    let mut parent = vec![None; wiring.graph.node_count()];
    let mut queue = std::collections::VecDeque::from([root]);
    while let Some(node) = queue.pop_front() {
        for (link, next) in wiring.steps(node, direction) {
            if next != root
                && parent[next.index()].is_none()
                && free(&wiring.graph[link].needs)
                && free(&wiring.graph[next])
            {
                parent[next.index()] = Some((link, node));
                queue.push_back(next);
            }
        }
    }
    if targets.iter().any(|&target| target != root && parent[target.index()].is_none()) {
        return None;
    }
    let mut needs = Vec::new();
    for &(mut node) in targets {
        while let Some((link, before)) = parent[node.index()].take() {
            needs.extend(wiring.graph[link].needs.iter().chain(&wiring.graph[node]));
            node = before;
        }
    }
    Some(needs)
}

/// Every set of up to so many failures, tested once. A set that brings the system down settles
/// all that extend it by later components.
pub(crate) struct FewFailures {
    /// In depth-first order.
    sets: Vec<Failures>,
    deepest: usize,
}

/// A set of failed components, which adds its last member to an earlier set.
struct Failures {
    size: usize,
    last: usize,
    /// Whether the system is up.
    works: bool,
}

impl FewFailures {
    /// Tests at most `budget` states.
    pub(crate) fn new(logic: &Logic, components: usize, budget: f64, limits: &Limits) -> Result<Self> {
        let mut few = Self { sets: Vec::new(), deepest: 0 };
        let (mut ways, mut total) = (1.0, 1.0);
        for size in 1..=components {
            ways *= (components + 1 - size) as f64 / size as f64;
            total += ways;
            if total > budget {
                break;
            }
            few.deepest = size;
        }
        few.visit(logic, &mut vec![true; components], 0, 0, limits)?;
        Ok(few)
    }

    fn visit(&mut self, logic: &Logic, up: &mut [bool], size: usize, last: usize, limits: &Limits) -> Result<()> {
        limits.check_time()?;
        let works = logic.is_up(|component| up[component]);
        self.sets.push(Failures { size, last, works });
        if works && size < self.deepest {
            for next in last + usize::from(size > 0)..up.len() {
                up[next] = false;
                self.visit(logic, up, size + 1, next, limits)?;
                up[next] = true;
            }
        }
        Ok(())
    }

    pub(crate) fn bounds(&self, chances: &[Chance<Real>]) -> Chance<Bracket> {
        let mut rest = vec![Chance::series([]); chances.len() + 1];
        for from in (0..chances.len()).rev() {
            rest[from] = Chance::series([chances[from], rest[from + 1]]);
        }
        let (mut sure, mut open) = (Chance::<Real>::default(), Real::ZERO);
        // For each size, the chance of the current set with all else up so far.
        let mut prefix = vec![Real::ONE; self.deepest + 1];
        for &Failures { size, last, works } in &self.sets {
            if size > 0 {
                prefix[size] = prefix[size - 1] * chances[last].down;
                prefix[size - 1] = prefix[size - 1] * chances[last].up;
            }
            let later = rest[last + usize::from(size > 0)];
            if !works {
                sure.down = sure.down + prefix[size];
                continue;
            }
            sure.up = sure.up + prefix[size] * later.up;
            if size == self.deepest {
                open = open + prefix[size] * later.down;
            }
        }
        Chance::known(sure, open)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn cuts_of_two_enclose_their_system_with_triangles_and_without() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(2);
        for round in 0..200 {
            let pairs = (0..10u32).flat_map(|a| (0..a).map(move |b| vec![a, b]));
            let cuts = Vec::from_iter(
                pairs.filter(|pair| (round % 2 == 0 || (pair[0] + pair[1]) % 2 == 1) && random.random_bool(0.5)),
            );
            let downs = Vec::from_iter((0..10).map(|_| random.random_range(0.0..[0.05, 0.3, 0.9][round % 3])));
            let works = |failed: &u32| cuts.iter().all(|cut| failed >> cut[0] & failed >> cut[1] & 1 == 0);
            let chance = |failed: u32| {
                (0..10).map(|own| if failed >> own & 1 == 1 { downs[own] } else { 1.0 - downs[own] }).product::<f64>()
            };
            let up: f64 = (0..1 << 10).filter(works).map(chance).sum();
            let chances =
                Vec::from_iter(downs.iter().map(|&down| Chance { up: (1.0 - down).into(), down: down.into() }));
            let Bracket { lower, upper } = CutBounds::new(cuts, 10).bounds(&chances).up;
            assert!(lower.to_f64() <= up + 1e-13 && up <= upper.to_f64() + 1e-13, "round {round}");
        }
    }
}
