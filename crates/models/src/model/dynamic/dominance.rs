//! An acyclic chain that is built from its end, and proofs that one of its states fails no later than another.
//!
//! States with equal rates into equal states are stored once, which lumps the chain as it grows. A proof is a
//! coupling: the moves of the two states are paired so that the first is again no better after each, and a move
//! without a partner must keep that true by itself. It holds at all times and for all values of the symbols. Pairs
//! are chosen greedily, so a true order can go unproved, but a false one is never proved.
//!
//! C. Baier, J.-P. Katoen, H. Hermanns and V. Wolf, "Comparative branching-time semantics for Markov chains",
//! Information and Computation 200(2), 2005, call such a relation a simulation.

use indexmap::IndexSet;
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::{Expr, Rational};
use crate::model::Chain;

/// A state of the chain, or a draw among such states.
pub(super) type Node = u32;
pub(super) const FAILED: Node = 0;
pub(super) const SAFE: Node = 1;

/// A rate or a probability, by its place in a table. The first is 1.
pub(super) type Weight = u32;
pub(super) const ONE: Weight = 0;

pub(super) type Moves = Vec<(Node, Weight)>;

/// The pairs of states that one proof may look at. That takes some seconds.
const MOST_PAIRS: usize = 1_000_000;

pub(super) struct Acyclic {
    /// Whether each node is a draw, which takes no time, and its moves. No move leads to a draw.
    nodes: Vec<(bool, Moves)>,
    known: FxHashMap<(bool, Moves), Node>,
    weights: IndexSet<Expr, FxBuildHasher>,
    /// Sums, and with `true` products.
    results: FxHashMap<(bool, Weight, Weight), Weight>,
    proofs: FxHashMap<(Node, Node), bool>,
}

/// What is left of a move's weight, and whether it needs a partner.
struct Offer {
    to: Node,
    unit: Vec<Expr>,
    left: Rational,
    is_needy: bool,
}

impl Acyclic {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![(false, Vec::new()); 2],
            known: FxHashMap::default(),
            weights: IndexSet::from_iter([Expr::int(1)]),
            results: FxHashMap::default(),
            proofs: FxHashMap::default(),
        }
    }

    pub(super) fn weight(&mut self, expr: Expr) -> Weight {
        self.weights.insert_full(expr).0 as Weight
    }

    pub(super) fn is_zero(&self, weight: Weight) -> bool {
        self.weights[weight as usize].is_zero()
    }

    fn combine(&mut self, multiply: bool, a: Weight, b: Weight) -> Weight {
        if let Some(&known) = self.results.get(&(multiply, a, b)) {
            return known;
        }
        let (x, y) = (&self.weights[a as usize], &self.weights[b as usize]);
        let result = self.weight(if multiply { x * y } else { x + y });
        *self.results.entry((multiply, a, b)).or_insert(result)
    }

    pub(super) fn times(&mut self, a: Weight, b: Weight) -> Weight {
        if a.min(b) == ONE { a.max(b) } else { self.combine(true, a, b) }
    }

    /// The node with these moves, which may lead to draws.
    pub(super) fn node(&mut self, is_draw: bool, moves: Moves) -> Node {
        let mut flat = Moves::with_capacity(moves.len());
        for (to, weight) in moves {
            match &self.nodes[to as usize] {
                _ if self.is_zero(weight) => {}
                (true, draws) => {
                    flat.extend(draws.clone().into_iter().map(|(to, chance)| (to, self.times(chance, weight))))
                }
                _ => flat.push((to, weight)),
            }
        }
        flat.sort_unstable();
        let mut summed = flat.clone();
        summed.dedup_by(|next, kept| {
            kept.1 = if next.0 == kept.0 { self.combine(false, kept.1, next.1) } else { kept.1 };
            next.0 == kept.0
        });
        match summed[..] {
            [] | [(SAFE, _)] => SAFE,
            [(only, _)] if is_draw => only,
            _ => *self.known.entry((is_draw, summed)).or_insert_with(|| {
                self.nodes.push((is_draw, flat));
                self.nodes.len() as Node - 1
            }),
        }
    }

    /// Whether it is proved that `a` fails no later than `b`, in distribution.
    pub(super) fn fails_first(&mut self, a: Node, b: Node) -> bool {
        if a == b || a == FAILED || b == SAFE {
            return true;
        }
        if a == SAFE || b == FAILED || self.proofs.len() > MOST_PAIRS {
            return false;
        }
        if let Some(&known) = self.proofs.get(&(a, b)) {
            return known;
        }
        let proved = self.couple(a, b);
        *self.proofs.entry((a, b)).or_insert(proved)
    }

    fn couple(&mut self, a: Node, b: Node) -> bool {
        let is_draw = self.nodes[a as usize].0 || self.nodes[b as usize].0;
        let [from_a, from_b] = [a, b].map(|node| match &self.nodes[node as usize] {
            (false, _) if is_draw => vec![(node, ONE)],
            (_, moves) => moves.clone(),
        });
        if is_draw && from_a.iter().all(|x| from_b.iter().all(|y| self.fails_first(x.0, y.0))) {
            return true;
        }
        let mut sides = [(from_a, true), (from_b, false)].map(|(moves, is_first)| {
            Vec::from_iter(moves.into_iter().map(|(to, weight)| {
                let is_needy = is_draw || !if is_first { self.fails_first(to, b) } else { self.fails_first(a, to) };
                let (left, unit) = self.weights[weight as usize].split_coefficient();
                Offer { to, unit: unit.to_vec(), left, is_needy }
            }))
        });
        // Moves that both need a partner are paired first, and of those the ones that end in one state.
        let rounds: [fn(&Offer, &Offer) -> bool; 3] = [
            |x, y| x.is_needy && y.is_needy && x.to == y.to,
            |x, y| x.is_needy && y.is_needy,
            |x, y| x.is_needy || y.is_needy,
        ];
        let [first, second] = &mut sides;
        for fits in rounds {
            for x in first.iter_mut() {
                for y in second.iter_mut() {
                    let is_open = !x.left.is_zero() && !y.left.is_zero() && x.unit == y.unit;
                    if is_open && fits(x, y) && self.fails_first(x.to, y.to) {
                        let paired = x.left.clone().min(y.left.clone());
                        (x.left, y.left) = (&x.left - &paired, &y.left - &paired);
                    }
                }
            }
        }
        sides.iter().flatten().all(|offer| !offer.is_needy || offer.left.is_zero())
    }

    /// The chain that starts in this node, unless that is a draw.
    pub(super) fn chain(&self, start: Node) -> Option<Chain> {
        let (mut chain, mut states) = (Chain::default(), IndexSet::<Node, FxBuildHasher>::from_iter([start]));
        let mut terms: FxHashMap<Weight, _> = FxHashMap::default();
        while let Some(&node) = states.get_index(chain.states.len()) {
            let from = chain.add_state(node != FAILED, Expr::int(u8::from(node != FAILED))) as u32;
            chain.names.push(match node {
                FAILED => "failed".to_owned(),
                SAFE => "safe".to_owned(),
                _ if from == 0 => "start".to_owned(),
                _ => format!("state {from}"),
            });
            for &(to, weight) in &self.nodes[node as usize].1 {
                let rate = *terms.entry(weight).or_insert_with(|| chain.term(self.weights[weight as usize].clone()));
                chain.transitions.push(crate::model::chain::Transition {
                    from,
                    to: states.insert_full(to).0 as u32,
                    rate,
                });
            }
        }
        (!self.nodes[start as usize].0).then_some(chain)
    }
}
