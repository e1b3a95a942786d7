//! The graph that reductions work on.

use petgraph::Direction;
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;

use crate::algebra::{Chance, Gate, Real};
use crate::model::Needs;
use crate::solve::units::Units;

/// The three ways that a link can turn out. A link that stands for a chain through terminals is
/// `down` if its ends are apart but every inner terminal hangs on to one of them, and `fatal` if
/// an inner terminal is cut off.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weight<T = Gate> {
    pub up: T,
    pub down: T,
    pub fatal: T,
}

impl<T: Copy> Weight<T> {
    pub(super) fn to_array(self) -> [T; 3] {
        [self.up, self.down, self.fatal]
    }

    pub(super) fn map<U>(self, change: fn(T) -> U) -> Weight<U> {
        Weight { up: change(self.up), down: change(self.down), fatal: change(self.fatal) }
    }

    /// From three values for each.
    pub(super) fn all(values: &[T]) -> Vec<Self> {
        values.chunks(3).map(|weight| Self { up: weight[0], down: weight[1], fatal: weight[2] }).collect()
    }
}

impl Weight<Real> {
    /// The chance that no link is fatal, and the links' chances where none is. `values` hold three for each.
    pub(super) fn harmless(values: &[Real]) -> (Chance<Real>, Vec<Self>) {
        let mut links = Self::all(values);
        let none_fatal = Chance::series(links.iter().map(|link| Chance { up: link.up + link.down, down: link.fatal }));
        for link in links.iter_mut().filter(|link| !link.fatal.is_zero()) {
            let harmless = link.up + link.down;
            // A link that is always fatal leaves the others no say, so it may be anything here.
            let (up, down) =
                if harmless.is_zero() { (Real::ONE, Real::ZERO) } else { (link.up / harmless, link.down / harmless) };
            *link = Self { up, down, fatal: Real::ZERO };
        }
        (none_fatal, links)
    }
}

impl From<Chance> for Weight {
    fn from(Chance { up, down }: Chance) -> Self {
        Self { up, down, fatal: Gate::ZERO }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    /// A terminal's is always up: it has been taken out as a factor.
    pub own: Chance,
    pub shared: Needs,
    pub source: bool,
    pub sink: bool,
}

impl Node {
    pub(super) fn is_terminal(&self) -> bool {
        self.source || self.sink
    }
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub ends: [u32; 2],
    pub two_way: bool,
    pub weight: Weight,
    pub shared: Needs,
}

impl Link {
    pub(super) fn other(&self, end: u32) -> u32 {
        self.ends[0] ^ self.ends[1] ^ end
    }

    pub(super) fn leaves(&self, node: u32) -> bool {
        self.two_way || self.ends[0] == node
    }

    /// Whether it cannot fail.
    pub(super) fn is_sure(&self) -> bool {
        self.weight.down == Gate::ZERO && self.weight.fatal == Gate::ZERO && self.shared.is_empty()
    }
}

/// A network whose nodes and links have their own chances, and name only the components that they share.
#[derive(Clone, Debug, Default)]
pub(super) struct Core {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
}

impl Core {
    /// Without loops, and without links that no walk from a source to a sink takes.
    pub(super) fn new(units: &Units) -> Self {
        let wiring = &units.wiring;
        let mut core = Self::default();
        for needs in wiring.graph.node_weights() {
            let (own, shared) = units.split(needs);
            core.nodes.push(Node { own, shared, source: false, sink: false });
        }
        for source in &wiring.sources {
            core.nodes[source.index()].source = true;
        }
        for sink in &wiring.sinks {
            core.nodes[sink.index()].sink = true;
        }
        let forward = wiring.reached(&wiring.sources, Direction::Outgoing, &|_| true);
        let backward = wiring.reached(&wiring.sinks, Direction::Incoming, &|_| true);
        for link in wiring.graph.edge_references() {
            let (from, to, two_way) = (link.source(), link.target(), link.weight().two_way);
            let returns = !two_way && (wiring.sources == [to] || wiring.sinks == [from]);
            if from != to && !returns && forward[from.index()] && backward[to.index()] {
                let (own, shared) = units.split(&link.weight().needs);
                let ends = [from.index() as u32, to.index() as u32];
                core.links.push(Link { ends, two_way, weight: own.into(), shared });
            }
        }
        core
    }

    /// Makes one node of two that cannot fail and that a link joins for certain, if that is two-way or leaves the only
    /// source. Returns the number of such links.
    pub(super) fn contract(&mut self) -> usize {
        let source = self.source();
        let is_sure = |link: &&Link| {
            let never_fails =
                |&end: &u32| self.nodes[end as usize].own == Chance::UP && self.nodes[end as usize].shared.is_empty();
            link.is_sure() && (link.two_way || source == Some(link.ends[0])) && link.ends.iter().all(never_fails)
        };
        let sure: Vec<[u32; 2]> = self.links.iter().filter(is_sure).map(|link| link.ends).collect();
        if sure.is_empty() {
            return 0;
        }
        let mut same = UnionFind::<u32>::new(self.nodes.len());
        for &[a, b] in &sure {
            same.union(a, b);
        }
        let same = same.into_labeling();
        for (node, &kept) in same.iter().enumerate() {
            let (source, sink) =
                (std::mem::take(&mut self.nodes[node].source), std::mem::take(&mut self.nodes[node].sink));
            self.nodes[kept as usize].source |= source;
            self.nodes[kept as usize].sink |= sink;
        }
        for end in self.links.iter_mut().flat_map(|link| &mut link.ends) {
            *end = same[*end as usize];
        }
        self.links.retain(|link| link.ends[0] != link.ends[1]);
        sure.len()
    }

    /// The source, if there is just one.
    pub(super) fn source(&self) -> Option<u32> {
        let first = self.nodes.iter().position(|node| node.source)?;
        (!self.nodes[first + 1..].iter().any(|node| node.source)).then_some(first as u32)
    }

    pub(super) fn is_undirected(&self) -> bool {
        self.links.iter().all(|link| link.two_way)
    }

    pub(super) fn has_shared(&self) -> bool {
        self.links.iter().any(|link| !link.shared.is_empty()) || self.nodes.iter().any(|node| !node.shared.is_empty())
    }

    /// These links with just the nodes that they touch, which keep their order.
    pub(super) fn induced(mut links: Vec<Link>, node: impl FnMut(u32) -> Node) -> Self {
        Self { nodes: renumber(&mut links).into_iter().map(node).collect(), links }
    }
}

/// Numbers the ends of these links from zero, in their order. Returns the old number of each.
fn renumber(links: &mut [Link]) -> Vec<u32> {
    let mut kept = Vec::with_capacity(2 * links.len());
    for link in &*links {
        kept.extend_from_slice(&link.ends);
    }
    kept.sort_unstable();
    kept.dedup();
    if kept.last().is_some_and(|&last| last as usize >= kept.len()) {
        for end in links.iter_mut().flat_map(|link| &mut link.ends) {
            *end = kept.partition_point(|other| other < end) as u32;
        }
    }
    kept
}

/// For each node, the links that touch it.
pub(super) fn incidence(nodes: usize, ends: impl Iterator<Item = [u32; 2]>) -> Vec<Needs> {
    let mut touching = vec![Needs::new(); nodes];
    for (link, [a, b]) in ends.enumerate() {
        touching[a as usize].push(link as u32);
        touching[b as usize].push(link as u32);
    }
    touching
}
