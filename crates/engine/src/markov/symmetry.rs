//! Symmetries of a system: permutations of like components that keep its whole wiring.
//!
//! Colour refinement only proposes them. Each one is checked link by link, so a missed symmetry
//! costs states and never accuracy.
//!
//! B. D. McKay and A. Piperno, "Practical graph isomorphism, II", Journal of Symbolic Computation 60, 2014,
//! describe refinement and individualization.

use std::cell::Cell;

use petgraph::graph::NodeIndex;
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::Result;
use crate::limits::Limits;
use crate::model::{Block, Logic};

/// The components that a symmetry moves, in order, each with its image.
pub(crate) type Symmetry = Vec<(u32, u32)>;

/// Components first, then the parts of the wiring. Arcs may repeat.
struct Shape {
    colours: Vec<u64>,
    arcs: Vec<(u32, u32)>,
    /// The arcs that refinement may still look at. After that no symmetry is found.
    steps_left: Cell<u64>,
}

fn mix(value: u64) -> u64 {
    let mixed = (value ^ value >> 30).wrapping_add(0x2545_f491_4f6c_dd1d).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

impl Shape {
    fn new(logic: &Logic, classes: &[usize], ports: &[NodeIndex]) -> Self {
        let colours = classes.iter().map(|&class| 4 * class as u64).collect();
        let mut shape = Self { colours, arcs: Vec::new(), steps_left: Cell::new(u64::MAX) };
        let base = classes.len() as u32;
        match logic {
            Logic::Blocks(blocks) => {
                for (index, block) in blocks.0.iter().enumerate() {
                    let top = u64::from(index + 1 == blocks.0.len());
                    match block {
                        Block::Component(component) => shape.add(1 + 4 * top, [*component as u32]),
                        Block::Not(part) => shape.add(3 + 4 * top, [base + *part as u32]),
                        Block::Group { need, parts } => {
                            shape.add(2 + 4 * top + 8 * *need as u64, parts.iter().map(|&part| base + part as u32))
                        }
                    };
                }
            }
            Logic::Network(wiring) => {
                for node in wiring.graph.node_indices() {
                    let [source, sink] =
                        [&wiring.sources, &wiring.sinks].map(|nodes| u64::from(nodes.binary_search(&node).is_ok()));
                    shape.add(
                        1 + 4 * source + 8 * sink + 16 * u64::from(ports.contains(&node)),
                        wiring.graph[node].iter().copied(),
                    );
                }
                for link in wiring.graph.edge_references() {
                    let [from, to] = [link.source(), link.target()].map(|end| base + end.index() as u32);
                    let (needs, two_way) = (link.weight().needs.iter().copied(), link.weight().two_way);
                    let own = shape.add(2 + 4 * u64::from(two_way), needs.chain([from]));
                    shape.arcs.push(if two_way { (to, own) } else { (own, to) });
                }
            }
        }
        shape.arcs.sort_unstable();
        shape
    }

    fn add(&mut self, colour: u64, feeders: impl IntoIterator<Item = u32>) -> u32 {
        let own = self.colours.len() as u32;
        self.colours.push(colour);
        self.arcs.extend(feeders.into_iter().map(|feeder| (feeder, own)));
        own
    }

    /// Colours each vertex by its neighbours' colours too, until that tells no more vertices apart.
    fn refined(&self, mut colours: Vec<u64>) -> Vec<u64> {
        let mut classes = 0;
        loop {
            self.steps_left.update(|left| left.saturating_sub(self.arcs.len() as u64));
            let mut next = colours.clone();
            for &(from, to) in &self.arcs {
                next[to as usize] = next[to as usize].wrapping_add(mix(colours[from as usize]));
                next[from as usize] = next[from as usize].wrapping_add(mix(!colours[to as usize]));
            }
            colours = next.into_iter().map(mix).collect();
            let count = colours.iter().collect::<FxHashSet<_>>().len();
            if count <= classes {
                return colours;
            }
            classes = count;
        }
    }

    /// The refined colours, once one vertex has a colour of its own.
    fn singled_out(&self, colours: &[u64], vertex: usize) -> Vec<u64> {
        let mut colours = colours.to_vec();
        colours[vertex] = mix(!colours[vertex]);
        self.refined(colours)
    }

    /// A symmetry that turns one colouring into the other, and moves as little as it can.
    fn matching(&self, mut left: Vec<u64>, mut right: Vec<u64>) -> Option<Vec<u32>> {
        while self.steps_left.get() > 0 {
            let moved = |colours: &[u64]| {
                let mut moved: Vec<(u64, u32)> =
                    (0..left.len()).filter(|&at| left[at] != right[at]).map(|at| (colours[at], at as u32)).collect();
                moved.sort_unstable();
                moved
            };
            let mut image: Vec<u32> = (0..left.len() as u32).collect();
            for (from, to) in moved(&left).into_iter().zip(moved(&right)) {
                if from.0 != to.0 {
                    return None;
                }
                image[from.1 as usize] = to.1;
            }
            let mut arcs: Vec<(u32, u32)> =
                self.arcs.iter().map(|&(from, to)| (image[from as usize], image[to as usize])).collect();
            arcs.sort_unstable();
            if arcs == self.arcs
                && image.iter().zip(&self.colours).all(|(&to, &colour)| self.colours[to as usize] == colour)
            {
                return Some(image);
            }
            let mut seen = FxHashSet::default();
            let tied = (0..left.len()).find(|&vertex| !seen.insert(left[vertex]))?;
            (left, right) = (self.singled_out(&left, tied), self.singled_out(&right, image[tied] as usize));
        }
        None
    }
}

/// For each component, symmetries that fix those before it and take it to one of the next few.
pub(crate) fn find(logic: &Logic, classes: &[usize], ports: &[NodeIndex], limits: &Limits) -> Result<Vec<Symmetry>> {
    /// Each costs a refinement. A missed symmetry only leaves more for the lumping to do.
    const CANDIDATES: usize = 8;
    // The search costs components times arcs, and past these sizes the chain is seldom within reach anyway.
    if classes.len() > 1000 {
        return Ok(Vec::new());
    }
    let shape = Shape::new(logic, classes, ports);
    if shape.arcs.len() * classes.len() > 2_000_000 {
        return Ok(Vec::new());
    }
    let mut colours = shape.refined(shape.colours.iter().map(|&colour| mix(colour)).collect());
    let mut found = Vec::new();
    for component in 0..classes.len() {
        limits.check_time()?;
        let like: Vec<usize> = (component + 1..classes.len())
            .filter(|&other| colours[other] == colours[component])
            .take(CANDIDATES)
            .collect();
        if like.is_empty() {
            continue;
        }
        let fixed = shape.singled_out(&colours, component);
        for other in like {
            let Some(image) = shape.matching(fixed.clone(), shape.singled_out(&colours, other)) else { continue };
            found.push((0..classes.len() as u32).zip(image).filter(|(from, to)| from != to).collect());
        }
        colours = fixed;
    }
    Ok(found)
}

/// What a search for symmetries is to sort into orbits.
pub(crate) enum Among<'a> {
    Components,
    Nodes(&'a [NodeIndex]),
}

/// For each of those, the place of the first of them that a symmetry is known to take it to.
/// The search ends after about so many steps, each of which takes some nanoseconds.
pub(crate) fn orbits(
    logic: &Logic,
    classes: &[usize],
    among: Among,
    steps: u64,
    limits: &Limits,
) -> Result<Vec<usize>> {
    let shape = Shape::new(logic, classes, &[]);
    shape.steps_left.set(steps);
    let colours = shape.refined(shape.colours.iter().map(|&colour| mix(colour)).collect());
    let vertices: Vec<usize> = match among {
        Among::Components => (0..classes.len()).collect(),
        Among::Nodes(nodes) => nodes.iter().map(|node| classes.len() + node.index()).collect(),
    };
    let mut joined = UnionFind::new(colours.len());
    let mut leaders: Vec<usize> = Vec::new();
    for &vertex in &vertices {
        limits.check_time()?;
        let like = Vec::from_iter(leaders.iter().copied().filter(|&leader| colours[leader] == colours[vertex]));
        if like.iter().any(|&leader| joined.equiv(leader, vertex)) {
            continue;
        }
        let image = like.into_iter().take_while(|_| shape.steps_left.get() > 0).find_map(|leader| {
            shape.matching(shape.singled_out(&colours, leader), shape.singled_out(&colours, vertex))
        });
        match image {
            Some(image) => {
                for &from in &vertices {
                    joined.union(from, image[from] as usize);
                }
            }
            None => leaders.push(vertex),
        }
    }
    let mut firsts = FxHashMap::default();
    Ok((0..vertices.len()).map(|place| *firsts.entry(joined.find(vertices[place])).or_insert(place)).collect())
}

/// Applies symmetries for as long as one moves the greater entries of a state, which are the working ones, toward the front.
pub(crate) fn reduce<T: Copy + Ord>(state: &mut [T], symmetries: &[Symmetry]) {
    let mut changed = true;
    while changed {
        changed = false;
        for symmetry in symmetries {
            let first_change = symmetry.iter().find(|&&(from, to)| state[from as usize] != state[to as usize]);
            if first_change.is_some_and(|&(from, to)| state[to as usize] > state[from as usize]) {
                let images: smallvec::SmallVec<[T; 32]> = symmetry.iter().map(|&(_, to)| state[to as usize]).collect();
                for (&(from, _), image) in symmetry.iter().zip(images) {
                    state[from as usize] = image;
                }
                changed = true;
            }
        }
    }
}
