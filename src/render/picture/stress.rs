//! Places the nodes of a graph so that distances on the page follow those in the graph.
//!
//! The *stress* of a layout is the sum, over pairs of nodes, of the squared relative error of their distance. It is
//! minimized by stochastic gradient descent: the pairs are taken in a seeded random order, and each is moved towards
//! its distance, by less in each round. In a large graph a node is paired only with its neighbours and with some
//! *pivots*, each of which stands for the nodes around it. A round costs the nodes times the pivots.
//!
//! J. X. Zheng, S. Pawar and D. F. M. Goodman, "Graph drawing by stochastic gradient descent", arXiv:1710.04626.
//! M. Ortmann, M. Klimenta and U. Brandes, "A sparse stress model", Journal of Graph Algorithms and Applications 21(5), 2017.

use std::collections::VecDeque;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::geometry::{Point, cross};

/// The pairs that a round may have. They take about a second in all.
const PAIRS: usize = 1_000_000;
/// Up to so many links, several layouts are tried, and the one with the fewest crossings is kept.
const FEW_LINKS: usize = 120;
const TRIES: u64 = 12;

struct Pair {
    nodes: [u32; 2],
    distance: f32,
    /// How strongly each of the two is moved.
    weights: [f32; 2],
}

/// Each node's number of links from the nearest of `starts`, if it can be reached.
pub(super) fn hops(neighbours: &[Vec<usize>], starts: &[usize]) -> Vec<Option<usize>> {
    let mut hops = vec![None; neighbours.len()];
    let mut queue: VecDeque<(usize, usize)> = starts.iter().map(|&start| (start, 0)).collect();
    while let Some((node, count)) = queue.pop_front() {
        if hops[node].is_none() {
            hops[node] = Some(count);
            queue.extend(neighbours[node].iter().map(|&next| (next, count + 1)));
        }
    }
    hops
}

/// Where each node's arcs lead.
pub(super) fn successors(count: usize, arcs: impl IntoIterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut successors = vec![Vec::new(); count];
    arcs.into_iter().for_each(|[from, to]| successors[from].push(to));
    successors
}

fn pairs(count: usize, links: &[[usize; 2]]) -> Vec<Pair> {
    let neighbours = successors(count, links.iter().flat_map(|&[from, to]| [[from, to], [to, from]]));
    // Parts that are not connected are put a little farther apart than any two nodes of the widest part.
    let (mut beyond, mut is_seen) = (2, vec![false; count]);
    for start in (0..count).filter(|&node| !neighbours[node].is_empty()) {
        if !is_seen[start] && is_seen.iter().filter(|&&seen| !seen).count() > beyond {
            for (node, far) in hops(&neighbours, &[start]).into_iter().enumerate() {
                (is_seen[node], beyond) = (is_seen[node] || far.is_some(), beyond.max(far.unwrap_or(0) + 1));
            }
        }
    }
    let from = |node: usize| Vec::from_iter(hops(&neighbours, &[node]).into_iter().map(|far| far.unwrap_or(beyond)));
    let pair = |nodes: [usize; 2], distance: usize, shares: [usize; 2]| Pair {
        nodes: nodes.map(|node| node as u32),
        distance: distance as f32,
        weights: shares.map(|share| share as f32 / (distance * distance) as f32),
    };
    if count * count <= 2 * PAIRS {
        let earlier =
            |node: usize| from(node).into_iter().zip(0..node).map(move |(far, other)| pair([node, other], far, [1, 1]));
        return (0..count).flat_map(earlier).collect();
    }
    // Each pivot is the node farthest from those before it, and stands for the nodes that are nearest to it.
    let (mut pivots, mut nearest) = (Vec::new(), vec![(usize::MAX, 0); count]);
    for number in 0..(PAIRS / count).clamp(30, 300) {
        let pivot = nearest.iter().position_max_by_key(|(far, _)| *far).unwrap_or(0);
        let distances = from(pivot);
        nearest.iter_mut().zip(&distances).for_each(|(own, &far)| *own = (*own).min((far, number)));
        pivots.push((pivot, distances));
    }
    let mut all = Vec::from_iter(links.iter().filter(|[from, to]| from != to).map(|&ends| pair(ends, 1, [1, 1])));
    for (number, (pivot, distances)) in pivots.into_iter().enumerate() {
        let region = Vec::from_iter(nearest.iter().filter(|own| own.1 == number).map(|own| own.0).sorted());
        let share = |far: usize| region.partition_point(|&own| 2 * own <= far);
        let others = distances.into_iter().enumerate().filter(|&(_, far)| far > 1);
        all.extend(others.map(|(node, far)| pair([node, pivot], far, [share(far), 0])));
    }
    all
}

fn descend(count: usize, pairs: &mut [Pair], seed: u64) -> Vec<Point> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut places = Vec::from_iter((0..count).map(|_| Point::new(random.random(), random.random())));
    let farthest = pairs.iter().map(|pair| f64::from(pair.distance)).fold(1.0, f64::max);
    // Small graphs can afford the many small steps that bring out their symmetry.
    let rounds = (30 * PAIRS / pairs.len().max(1)).clamp(30, 200);
    let (first, last) = (farthest * farthest, if rounds > 100 { 0.002 } else { 0.05 });
    for round in 0..rounds {
        let step = first * libm::pow(last / first, round as f64 / (rounds - 1) as f64);
        pairs.shuffle(&mut random);
        for Pair { nodes, distance, weights } in &*pairs {
            let [one, other] = nodes.map(|node| node as usize);
            let apart = places[one] - places[other];
            let excess = (apart - apart.unit() * f64::from(*distance)) * 0.5;
            let [own, others] = weights.map(|weight| (f64::from(weight) * step).min(1.0));
            (places[one], places[other]) = (places[one] - excess * own, places[other] + excess * others);
        }
    }
    places
}

/// Puts the nodes that nearly level links join at one height, and those that nearly upright ones join one above the other.
fn straighten(places: &mut [Point], links: &[[usize; 2]]) {
    for across in [Point::new(0.0, 1.0), Point::new(1.0, 0.0)] {
        let mut lines = UnionFind::new(places.len());
        for &[from, to] in
            links.iter().filter(|&&[from, to]| (places[to] - places[from]).unit().dot(across).abs() < 0.3)
        {
            lines.union(from, to);
        }
        for line in (0..places.len()).into_group_map_by(|&node| lines.find(node)).into_values() {
            let mean = line.iter().map(|&node| places[node].dot(across)).sum::<f64>() / line.len() as f64;
            // A line that bends far is no row of a grid.
            if line.iter().all(|&node| (places[node].dot(across) - mean).abs() < 0.5) {
                line.into_iter()
                    .for_each(|node| places[node] = places[node] + across * (mean - places[node].dot(across)));
            }
        }
    }
}

/// Turns a layout so that the links of a grid are level and upright, or else so that two `ends` lie level, or else so that
/// it is widest. The first end, or the first node, comes to the left.
fn turn(places: &mut [Point], links: &[[usize; 2]], ends: Option<[usize; 2]>) {
    let sum = |points: &mut dyn Iterator<Item = Point>| points.fold(Point::default(), |sum, point| sum + point);
    let middle = sum(&mut places.iter().copied()) * (1.0 / places.len() as f64);
    places.iter_mut().for_each(|place| *place = *place - middle);
    // As a complex number, a direction's square is the same for its opposite, and its fourth power for all four sides.
    let squared = |own: Point| Point::new(own.x * own.x - own.y * own.y, 2.0 * own.x * own.y);
    let root = |own: Point, order: f64| Point::turned(libm::atan2(own.y, own.x) / order / std::f64::consts::TAU);
    let widest = root(sum(&mut places.iter().map(|&place| squared(place))), 2.0);
    let grain = sum(&mut links.iter().map(|&[from, to]| squared(squared((places[to] - places[from]).unit()))));
    let wanted = ends.map_or(widest, |[from, to]| (places[to] - places[from]).unit());
    let (is_grid, side) = (grain.length() > 0.9 * links.len() as f64 && links.len() > 4, root(grain, 4.0));
    let level = match is_grid {
        true if side.dot(wanted).abs() > side.left().dot(wanted).abs() => side,
        true => side.left(),
        false => wanted,
    };
    places.iter_mut().for_each(|place| *place = Point::new(place.dot(level), place.dot(level.left())));
    if is_grid {
        straighten(places, links);
    }
    let first = places[ends.map_or(0, |[from, _]| from)] - ends.map_or(Point::default(), |[_, to]| places[to]);
    let above = places.iter().find(|place| place.y.abs() > 0.3).map_or(-1.0, |place| place.y);
    places.iter_mut().for_each(|place| *place = Point::new(-first.x.signum() * place.x, -above.signum() * place.y));
}

/// A place for each node, with links about 1 long.
pub(super) fn places(count: usize, links: &[[usize; 2]], ends: Option<[usize; 2]>) -> Vec<Point> {
    let mut pairs = pairs(count, links);
    let mut places = descend(count, &mut pairs, 0);
    if links.len() <= FEW_LINKS && count <= FEW_LINKS {
        let others = Vec::from_iter((1..TRIES).map(|seed| descend(count, &mut pairs, seed)));
        let badness = |places: &Vec<Point>| {
            let segments = Vec::from_iter(links.iter().map(|ends| ends.map(|end| places[end])));
            let crossings = segments
                .iter()
                .enumerate()
                .map(|(at, &own)| segments[..at].iter().filter(|&&other| cross(own, other)).count());
            let error = |Pair { nodes: [one, other], distance, .. }: &Pair| {
                (places[*one as usize] - places[*other as usize]).length() / f64::from(*distance) - 1.0
            };
            crossings.sum::<usize>() as f64 + pairs.iter().map(|pair| error(pair) * error(pair)).sum::<f64>()
        };
        places =
            others.into_iter().fold(places, |best, next| if badness(&next) < badness(&best) { next } else { best });
    }
    turn(&mut places, links, ends);
    places
}
