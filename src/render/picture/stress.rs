//! Places the nodes of a graph so that distances on the page follow those in the graph.
//!
//! The *stress* of a layout is the sum, over pairs of nodes, of the squared relative error of their distance. It is
//! minimized by stochastic gradient descent: the pairs are taken in a seeded random order, and each is moved towards
//! its distance, by less in each round. In a large graph a node is paired only with its neighbours and with some
//! *pivots*, each of which stands for the nodes around it. A round costs the nodes times the pivots.
//!
//! J. X. Zheng, S. Pawar and D. F. M. Goodman, "Graph drawing by stochastic gradient descent", arXiv:1710.04626.
//! M. Ortmann, M. Klimenta and U. Brandes, "A sparse stress model", Journal of Graph Algorithms and Applications 21(5), 2017.

use petgraph::unionfind::UnionFind;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::adjacency::{hops, neighbours};
use super::geometry::{Point, TINY, cross};

/// The pairs that a round may have. With so many, a layout takes about a second.
const PAIRS: usize = 1_000_000;
/// Up to so many links, several layouts are tried, and the one with the fewest crossings is kept.
const FEW_LINKS: usize = 120;
const TRIES: u64 = 12;

/// Two nodes and their distance in the graph. Its fields are small, since a million pairs are shuffled in each round.
struct Pair {
    node: u32,
    partner: u32,
    distance: f32,
    /// How strongly each of the two is moved.
    node_weight: f32,
    partner_weight: f32,
}

impl Pair {
    /// Both nodes move alike.
    fn mutual(node: usize, partner: usize, distance: usize) -> Self {
        let pair = Self::with_pivot(node, partner, distance, 1);
        Self { partner_weight: pair.node_weight, ..pair }
    }

    /// The pivot stays, and pulls as hard as the `represented` nodes would together.
    fn with_pivot(node: usize, pivot: usize, distance: usize, represented: usize) -> Self {
        let node_weight = represented as f32 / (distance * distance) as f32;
        Self { node: node as u32, partner: pivot as u32, distance: distance as f32, node_weight, partner_weight: 0.0 }
    }
}

struct Graph {
    neighbours: Vec<Vec<usize>>,
    /// The distance between parts that are not connected. It is a little more than any within the widest part.
    beyond: usize,
}

impl Graph {
    fn new(count: usize, links: &[[usize; 2]]) -> Self {
        let neighbours = neighbours(count, links);
        let mut is_seen = vec![false; count];
        let (mut beyond, mut unseen) = (2, count);
        for start in 0..count {
            if is_seen[start] || neighbours[start].is_empty() || unseen <= beyond {
                continue;
            }
            for (node, distance) in hops(&neighbours, &[start]).into_iter().enumerate() {
                if let Some(distance) = distance {
                    is_seen[node] = true;
                    unseen -= 1;
                    beyond = beyond.max(distance + 1);
                }
            }
        }
        Self { neighbours, beyond }
    }

    fn distances_from(&self, node: usize) -> Vec<usize> {
        hops(&self.neighbours, &[node]).iter().map(|distance| distance.unwrap_or(self.beyond)).collect()
    }

    fn all_pairs(&self) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for node in 0..self.neighbours.len() {
            for (other, &distance) in self.distances_from(node)[..node].iter().enumerate() {
                pairs.push(Pair::mutual(node, other, distance));
            }
        }
        pairs
    }

    /// The ends of each link, and each node with each pivot.
    fn sparse_pairs(&self, links: &[[usize; 2]]) -> Vec<Pair> {
        let count = self.neighbours.len();
        // Each pivot is the node farthest from those before it. Its *region* is the nodes that are nearest to it.
        let mut pivots = Vec::new();
        let mut region = vec![0; count];
        let mut to_nearest = vec![usize::MAX; count];
        for number in 0..(PAIRS / count).clamp(30, 300) {
            let mut pivot = 0;
            for node in 0..count {
                if to_nearest[node] >= to_nearest[pivot] {
                    pivot = node;
                }
            }
            let distances = self.distances_from(pivot);
            for node in 0..count {
                if distances[node] < to_nearest[node] {
                    to_nearest[node] = distances[node];
                    region[node] = number;
                }
            }
            pivots.push((pivot, distances));
        }

        let mut pairs = Vec::new();
        for &[from, to] in links {
            if from != to {
                pairs.push(Pair::mutual(from, to, 1));
            }
        }
        for (number, (pivot, distances)) in pivots.into_iter().enumerate() {
            let mut radii = Vec::new();
            for node in 0..count {
                if region[node] == number {
                    radii.push(to_nearest[node]);
                }
            }
            radii.sort_unstable();
            for (node, &distance) in distances.iter().enumerate() {
                if distance > 1 {
                    // The pivot stands for those of its region that are at most half as far from it as the node is.
                    let represented = radii.partition_point(|&radius| 2 * radius <= distance);
                    pairs.push(Pair::with_pivot(node, pivot, distance, represented));
                }
            }
        }
        pairs
    }
}

/// One round: moves the nodes of each pair towards their distance. It is in scalars, since a layout spends its time here.
fn relax(places: &mut [Point], pairs: &[Pair], step: f64) {
    for pair in pairs {
        let (node, partner) = (pair.node as usize, pair.partner as usize);
        let dx = places[node].x - places[partner].x;
        let dy = places[node].y - places[partner].y;
        let length = (dx * dx + dy * dy).sqrt();
        let (unit_x, unit_y) = if length > TINY { (dx * (1.0 / length), dy * (1.0 / length)) } else { (1.0, 0.0) };
        let excess_x = (dx - unit_x * pair.distance as f64) * 0.5;
        let excess_y = (dy - unit_y * pair.distance as f64) * 0.5;
        let node_share = (pair.node_weight as f64 * step).min(1.0);
        let partner_share = (pair.partner_weight as f64 * step).min(1.0);
        places[node].x -= excess_x * node_share;
        places[node].y -= excess_y * node_share;
        places[partner].x += excess_x * partner_share;
        places[partner].y += excess_y * partner_share;
    }
}

fn descend(count: usize, pairs: &mut [Pair], seed: u64) -> Vec<Point> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut places = Vec::new();
    for _ in 0..count {
        places.push(Point::new(random.random(), random.random()));
    }
    let mut farthest = 1.0f64;
    for pair in &*pairs {
        farthest = farthest.max(f64::from(pair.distance));
    }
    // Small graphs can afford the many small steps that bring out their symmetry.
    let rounds = (30 * PAIRS / pairs.len().max(1)).clamp(30, 200);
    let (first, last) = (farthest * farthest, if rounds > 100 { 0.002 } else { 0.05 });
    for round in 0..rounds {
        let step = first * libm::pow(last / first, round as f64 / (rounds - 1) as f64);
        pairs.shuffle(&mut random);
        relax(&mut places, pairs, step);
    }
    places
}

/// Puts the nodes that nearly level links join at one height, and those that nearly upright ones join one above the other.
fn straighten(places: &mut [Point], links: &[[usize; 2]]) {
    for across in [Point::new(0.0, 1.0), Point::new(1.0, 0.0)] {
        let mut joined = UnionFind::new(places.len());
        for &[from, to] in links {
            if (places[to] - places[from]).unit().dot(across).abs() < 0.3 {
                joined.union(from, to);
            }
        }
        let mut lines = vec![Vec::new(); places.len()];
        for node in 0..places.len() {
            lines[joined.find(node)].push(node);
        }
        for line in lines {
            let mean = line.iter().map(|&node| places[node].dot(across)).sum::<f64>() / line.len() as f64;
            // A line that bends far is no row of a grid.
            if line.iter().all(|&node| (places[node].dot(across) - mean).abs() < 0.5) {
                for node in line {
                    places[node] = places[node] + across * (mean - places[node].dot(across));
                }
            }
        }
    }
}

/// Turns a layout so that the links of a grid are level and upright, or else so that two `ends` lie level, or else so that
/// it is widest. The first end, or the first node, comes to the left.
fn turn(places: &mut [Point], links: &[[usize; 2]], ends: Option<[usize; 2]>) {
    let mut sum = Point::default();
    for &place in &*places {
        sum = sum + place;
    }
    let middle = sum * (1.0 / places.len() as f64);
    // As a complex number, a direction's square is the same for its opposite, and its fourth power for all four sides.
    let squared = |z: Point| Point::new(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y);
    let root = |z: Point, order: f64| Point::turned(libm::atan2(z.y, z.x) / order / std::f64::consts::TAU);
    let mut spread = Point::default();
    for place in &mut *places {
        *place = *place - middle;
        spread = spread + squared(*place);
    }
    let mut grain = Point::default();
    for &[from, to] in links {
        grain = grain + squared(squared((places[to] - places[from]).unit()));
    }
    let mut level = match ends {
        Some([from, to]) => (places[to] - places[from]).unit(),
        None => root(spread, 2.0),
    };
    let is_grid = grain.length() > 0.9 * links.len() as f64 && links.len() > 4;
    if is_grid {
        let side = root(grain, 4.0);
        level = if side.dot(level).abs() > side.left().dot(level).abs() { side } else { side.left() };
    }
    for place in &mut *places {
        *place = Point::new(place.dot(level), place.dot(level.left()));
    }
    if is_grid {
        straighten(places, links);
    }
    let first = match ends {
        Some([from, to]) => places[from] - places[to],
        None => places[0],
    };
    let above = places.iter().find(|place| place.y.abs() > 0.3).map_or(-1.0, |place| place.y);
    for place in places {
        *place = Point::new(-first.x.signum() * place.x, -above.signum() * place.y);
    }
}

/// A layout's crossings plus its stress.
fn badness(places: &[Point], links: &[[usize; 2]], pairs: &[Pair]) -> f64 {
    let segment = |index: usize| [places[links[index][0]], places[links[index][1]]];
    let mut crossings = 0.0;
    for one in 0..links.len() {
        for other in 0..one {
            if cross(segment(one), segment(other)) {
                crossings += 1.0;
            }
        }
    }
    let mut stress = 0.0;
    for pair in pairs {
        let length = (places[pair.node as usize] - places[pair.partner as usize]).length();
        let error = length / f64::from(pair.distance) - 1.0;
        stress += error * error;
    }
    crossings + stress
}

/// A place for each node, with links about 1 long.
pub(super) fn places(count: usize, links: &[[usize; 2]], ends: Option<[usize; 2]>) -> Vec<Point> {
    let graph = Graph::new(count, links);
    let mut pairs = if count * count <= 2 * PAIRS { graph.all_pairs() } else { graph.sparse_pairs(links) };
    let mut places = descend(count, &mut pairs, 0);
    if links.len() <= FEW_LINKS && count <= FEW_LINKS {
        let others: Vec<Vec<Point>> = (1..TRIES).map(|seed| descend(count, &mut pairs, seed)).collect();
        for other in others {
            if badness(&other, links, &pairs) < badness(&places, links, &pairs) {
                places = other;
            }
        }
    }
    turn(&mut places, links, ends);
    places
}
