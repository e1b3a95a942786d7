//! Mean values of a unique-path network under random faults.
//!
//! Seen from one output the network is a tree, so what arrives on different links is independent,
//! and each mean is a recursion down that tree. Nodes that look alike share one step of it.
//!
//! The cost is one pass over the links, or over the stages where all switches are alike.
//!
//! J. H. Patel, "Performance of processor-memory interconnections for multiprocessors", IEEE Transactions on
//! Computers C-30(10), 1981, gives the recursion without faults.

use indexmap::{IndexMap, IndexSet};
use petgraph::Direction;

use super::routes::Routes;
use crate::algebra::{Expr, Formula, Polynomial};
use crate::error::Result;
use crate::model::Needs;

/// So many links of one reliability, each from a node of an earlier kind, and each with this
/// share of that node's requests.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Feed {
    kind: usize,
    link: Expr,
    share: Expr,
    count: usize,
}

/// Nodes that look alike from the roots. One without feeds is a port.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Kind {
    reliability: Expr,
    feeds: Vec<Feed>,
}

/// The network as seen from the ports on one side.
#[derive(Clone, Debug)]
pub(crate) struct Profile {
    kinds: IndexSet<Kind>,
    /// The kinds of those ports, and how many there are of each.
    roots: Vec<(usize, Expr)>,
}

/// A network of like stages of a×b switches, which is all that its mean values depend on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Delta {
    /// The inputs and the outputs of a switch, and the stages.
    pub shape: (usize, usize, usize),
    pub processor: Expr,
    pub switch: Expr,
    pub link: Expr,
    pub memory: Expr,
}

impl Delta {
    /// The network with so many times its stages.
    pub(crate) fn repeated(self, times: usize) -> Self {
        let (a, b, stages) = self.shape;
        Self { shape: (a, b, stages * times), ..self }
    }

    /// From the memories, or from the processors.
    pub(crate) fn profile(&self, direction: Direction) -> Profile {
        let (a, b, stages) = self.shape;
        let (near, far, fan_in, fan_out) = if direction == Direction::Incoming {
            (&self.memory, &self.processor, a, b)
        } else {
            (&self.processor, &self.memory, b, a)
        };
        let kind = |stage: usize, reliability: &Expr, count: usize| {
            let share = Expr::int(if stage == 1 { 1 } else { fan_out }).powi(-1);
            Kind {
                reliability: reliability.clone(),
                feeds: vec![Feed { kind: stage - 1, link: self.link.clone(), share, count }],
            }
        };
        let port = Kind { reliability: far.clone(), feeds: Vec::new() };
        let mut kinds = IndexSet::new();
        kinds.insert(port);
        for stage in 1..=stages {
            kinds.insert(kind(stage, &self.switch, fan_in));
        }
        kinds.insert(kind(stages + 1, near, 1));
        Profile { kinds, roots: vec![(stages + 1, Expr::int(fan_out).powi(stages))] }
    }

    /// The delta network that these two profiles show, if they show one.
    pub(crate) fn recognize(from_memories: &Profile, from_processors: &Profile) -> Option<Self> {
        let (kinds, stages) = (&from_memories.kinds, from_memories.kinds.len().checked_sub(2)?);
        let (first, other) = (kinds[1].feeds.first()?, from_processors.kinds.get_index(1)?.feeds.first()?);
        let [processor, switch, memory] = [0, 1, stages + 1].map(|index| kinds[index].reliability.clone());
        let delta =
            Self { shape: (first.count, other.count, stages), processor, switch, link: first.link.clone(), memory };
        let own = delta.profile(Direction::Incoming);
        (own.kinds == *kinds && own.roots == from_memories.roots).then_some(delta)
    }
}

impl Profile {
    /// `direction` leads from the roots to the far ports.
    pub(crate) fn new(routes: &Routes, direction: Direction, reliability: &dyn Fn(&Needs) -> Expr) -> Self {
        let (wiring, mut kinds) = (routes.wiring, IndexSet::new());
        let mut kind_of = vec![None; wiring.graph.node_count()];
        let mut order = routes.order.clone();
        if direction == Direction::Outgoing {
            order.reverse();
        }
        let mut roots: IndexMap<usize, usize> = IndexMap::new();
        for node in order {
            let mut feeds: Vec<Feed> = Vec::new();
            for (link, other) in wiring.steps(node, direction) {
                let Some(kind) = kind_of[other.index()] else { continue };
                let share = match direction {
                    Direction::Incoming => {
                        Expr::int(routes.outputs[node.index()]) / Expr::int(routes.outputs[other.index()])
                    }
                    Direction::Outgoing => Expr::int(1),
                };
                feeds.push(Feed { kind, link: reliability(&wiring.graph[link].needs), share, count: 1 });
            }
            feeds.sort();
            let feeds =
                feeds.chunk_by(|a, b| a == b).map(|like| Feed { count: like.len(), ..like[0].clone() }).collect();
            let kind = kinds.insert_full(Kind { reliability: reliability(&wiring.graph[node]), feeds }).0;
            kind_of[node.index()] = Some(kind);
            if routes.is_port(node, direction.opposite()) {
                *roots.entry(kind).or_default() += 1;
            }
        }
        Self { kinds, roots: roots.into_iter().map(|(kind, count)| (kind, Expr::int(count))).collect() }
    }

    /// The mean number of roots that something arrives at. Each far port sends with the chance
    /// `request`: to one root, or if that is `None`, always and to all. Steps are named `stem_1`…
    pub(crate) fn arrivals(&self, request: Option<&Expr>, stem: &str) -> Formula {
        let mut parts: IndexSet<Expr> = IndexSet::new();
        // The chance that a node of this kind sends on a link with this share.
        let mut sent: IndexMap<(usize, Expr), Expr> = IndexMap::new();
        let one = Expr::int(1);
        let share_of = |feed: &Feed| if request.is_some() { feed.share.clone() } else { one.clone() };
        let mut wanted: Vec<(usize, Expr)> = self.roots.iter().map(|&(kind, _)| (kind, one.clone())).collect();
        for kind in &self.kinds {
            for feed in &kind.feeds {
                wanted.push((feed.kind, share_of(feed)));
            }
        }
        wanted.sort();
        wanted.dedup();
        for (index, share) in wanted {
            let Kind { reliability, feeds } = &self.kinds[index];
            let arriving = |feed: &Feed| &feed.link * &sent[&(feed.kind, share_of(feed))] * &share;
            let chance = reliability
                * match &feeds[..] {
                    [] => request.unwrap_or(&one) * &share,
                    [only] if only.count == 1 => arriving(only),
                    _ => Expr::product(feeds.iter().map(|feed| arriving(feed).complement().powi(feed.count)))
                        .complement(),
                };
            // A step that is shorter than half a line needs no name.
            let short =
                chance.factors().iter().all(|factor| factor.terms().len() == 1) && chance.to_string().len() < 40;
            sent.insert(
                (index, share),
                if short { chance } else { Expr::symbol(format!("{stem}_{}", parts.insert_full(chance).0 + 1)) },
            );
        }
        let body = Expr::sum(self.roots.iter().map(|(kind, count)| count * &sent[&(*kind, one.clone())]));
        let parts =
            parts.into_iter().enumerate().map(|(index, part)| (format!("{stem}_{}", index + 1), part)).collect();
        Formula { parts, body }.pruned()
    }

    /// The mean number of roots that work.
    pub(crate) fn working_roots(&self) -> Expr {
        Expr::sum(self.roots.iter().map(|(kind, count)| count * &self.kinds[*kind].reliability))
    }

    /// The mean number of working paths: Koren's Q.
    pub(crate) fn paths(&self) -> Expr {
        let mut paths: Vec<Expr> = Vec::new();
        for Kind { reliability, feeds } in &self.kinds {
            let arriving = Expr::sum(feeds.iter().map(|feed| Expr::int(feed.count) * &feed.link * &paths[feed.kind]));
            paths.push(if feeds.is_empty() { reliability.clone() } else { reliability * arriving });
        }
        Expr::sum(self.roots.iter().map(|(kind, count)| count * &paths[*kind]))
    }

    /// For the first root, W(1), W(2)…: the sum, over all sets of i far ports, of the chance that
    /// it reaches the whole set. They are the coefficients of a generating function.
    pub(crate) fn inclusion_exclusion(&self) -> Result<Vec<Expr>> {
        let (one, marker) = (Polynomial::int(1), Expr::symbol("#ports"));
        let mut sets: Vec<Polynomial> = Vec::new();
        for Kind { reliability, feeds } in &self.kinds {
            let choice = |feed: &Feed| {
                Ok((one.plus(&Polynomial::from_expr(&feed.link)?.times(&sets[feed.kind])?), feed.count as u64))
            };
            let any = match feeds.iter().map(choice).collect::<Result<Vec<_>>>()? {
                choices if choices.is_empty() => Polynomial::atom(marker.clone()),
                choices => Polynomial::product_of_powers(&choices)?.minus(&one),
            };
            sets.push(Polynomial::from_expr(reliability)?.times(&any)?);
        }
        let Some(all) = self.roots.first().map(|&(kind, _)| &sets[kind]).filter(|all| !all.is_zero()) else {
            return Ok(Vec::new());
        };
        let atom = all.atoms.partition_point(|atom| *atom < marker) as u32;
        let mut by_size: Vec<Vec<_>> = Vec::new();
        for (monomial, coefficient) in &all.terms {
            let size = crate::algebra::symbolic::polynomial::power_of(monomial, atom) as usize;
            by_size.resize(by_size.len().max(size), Vec::new());
            by_size[size - 1]
                .push((monomial.iter().copied().filter(|&(other, _)| other != atom).collect(), coefficient.clone()));
        }
        Ok(by_size
            .into_iter()
            .map(|terms| Polynomial::new(all.atoms.clone(), terms, all.denominator.clone()).to_factored_expr())
            .collect())
    }
}
