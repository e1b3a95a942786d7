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
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::{Expr, Rational};
use crate::markov::weights::{ONE, Weight, Weights};
use crate::model::Chain;
use crate::model::chain::Transition;

/// A state of the chain, or a draw among such states.
pub(super) type Node = u32;
pub(super) const FAILED: Node = 0;
pub(super) const SAFE: Node = 1;
/// Where a failure leads that a restriction forbids. Only a draw can have it.
pub(super) const FORBIDDEN: Node = 2;

pub(super) type Moves = Vec<(Node, Weight)>;

/// The pairs of states that one proof may look at. That takes some seconds.
const MOST_PAIRS: usize = 1_000_000;

/// The moves to one state are kept apart, which helps to pair them. A row of draws would double them with each.
const MOST_APART: usize = 32;

/// How a node is left.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Exit {
    /// After some time. The weights of its moves are rates.
    Timed,
    /// At once. The weights are probabilities.
    Draw,
}

pub(super) struct Acyclic {
    /// No move leads to a draw.
    nodes: Vec<(Exit, Moves)>,
    known: FxHashMap<(Exit, Moves), Node>,
    pub weights: Weights,
    proofs: FxHashMap<(Node, Node), bool>,
}

/// What is left of a move's weight, and whether it needs a partner.
struct Offer {
    to: Node,
    unit: Vec<Expr>,
    left: Rational,
    needs_partner: bool,
}

impl Acyclic {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![(Exit::Timed, Vec::new()); 3],
            known: FxHashMap::default(),
            weights: Weights::new(),
            proofs: FxHashMap::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn may_be_forbidden(&self, node: Node) -> bool {
        node == FORBIDDEN || self.moves(node).iter().any(|&(to, _)| to == FORBIDDEN)
    }

    /// The node with these moves, which may lead to draws.
    pub(super) fn node(&mut self, exit: Exit, moves: Moves) -> Node {
        let mut flat = Moves::with_capacity(moves.len());
        for (to, weight) in moves {
            if self.weights.expr(weight).is_zero() {
                continue;
            }
            if self.is_draw(to) {
                for (drawn, chance) in self.moves(to).clone() {
                    flat.push((drawn, self.weights.times(chance, weight)));
                }
            } else {
                flat.push((to, weight));
            }
        }
        // A failure that is forbidden does not happen.
        flat.retain(|&(to, _)| to != FORBIDDEN || exit == Exit::Draw);
        flat.sort_unstable();
        let mut summed = Moves::with_capacity(flat.len());
        for &(to, weight) in &flat {
            match summed.last_mut() {
                Some((last, sum)) if *last == to => *sum = self.weights.plus(*sum, weight),
                _ => summed.push((to, weight)),
            }
        }
        match summed[..] {
            [] | [(SAFE, _)] => SAFE,
            [(only, _)] if exit == Exit::Draw => only,
            _ => *self.known.entry((exit, summed.clone())).or_insert_with(|| {
                self.nodes.push((exit, if exit == Exit::Draw && flat.len() > MOST_APART { summed } else { flat }));
                self.nodes.len() as Node - 1
            }),
        }
    }

    fn is_draw(&self, node: Node) -> bool {
        self.nodes[node as usize].0 == Exit::Draw
    }

    fn moves(&self, node: Node) -> &Moves {
        &self.nodes[node as usize].1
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

    fn offer(&self, to: Node, weight: Weight) -> Offer {
        let (left, unit) = self.weights.expr(weight).split_coefficient();
        Offer { to, unit: unit.to_vec(), left, needs_partner: true }
    }

    fn couple(&mut self, a: Node, b: Node) -> bool {
        // While one of them makes a draw, the other stays where it is.
        let has_draw = self.is_draw(a) || self.is_draw(b);
        let moves =
            |node: Node| if has_draw && !self.is_draw(node) { vec![(node, ONE)] } else { self.moves(node).clone() };
        let (from_a, from_b) = (moves(a), moves(b));
        if has_draw && from_a.iter().all(|&(x, _)| from_b.iter().all(|&(y, _)| self.fails_first(x, y))) {
            return true;
        }
        let (mut first, mut second) = (Vec::new(), Vec::new());
        for (to, weight) in from_a {
            first.push(Offer { needs_partner: has_draw || !self.fails_first(to, b), ..self.offer(to, weight) });
        }
        for (to, weight) in from_b {
            second.push(Offer { needs_partner: has_draw || !self.fails_first(a, to), ..self.offer(to, weight) });
        }
        // Moves that both need a partner are paired first, and of those the ones that end in one state.
        let rounds: [fn(&Offer, &Offer) -> bool; 3] = [
            |x, y| x.needs_partner && y.needs_partner && x.to == y.to,
            |x, y| x.needs_partner && y.needs_partner,
            |x, y| x.needs_partner || y.needs_partner,
        ];
        for fits in rounds {
            for x in &mut first {
                for y in &mut second {
                    let is_open = !x.left.is_zero() && !y.left.is_zero() && x.unit == y.unit;
                    if is_open && fits(x, y) && self.fails_first(x.to, y.to) {
                        let paired = x.left.clone().min(y.left.clone());
                        (x.left, y.left) = (&x.left - &paired, &y.left - &paired);
                    }
                }
            }
        }
        first.iter().chain(&second).all(|offer| !offer.needs_partner || offer.left.is_zero())
    }

    /// The chain that starts in this node. A state that has no `name` goes by its number.
    pub(super) fn chain(&self, start: Node, name: &dyn Fn(Node) -> Option<String>) -> Chain {
        let mut chain = Chain::default();
        let mut states = IndexSet::<Node, FxBuildHasher>::default();
        let mut starts = if self.is_draw(start) { self.moves(start).clone() } else { vec![(start, ONE)] };
        // What has come furthest was built first.
        starts.reverse();
        let start = |&(node, chance): &(Node, Weight)| (states.insert_full(node).0, self.weights.expr(chance).clone());
        chain.start_by_chance(starts.iter().map(start).collect());
        let mut terms: FxHashMap<Weight, _> = FxHashMap::default();
        while let Some(&node) = states.get_index(chain.states.len()) {
            let from = chain.add_state(node != FAILED, Expr::int(u8::from(node != FAILED))) as u32;
            chain.names.push(match node {
                FAILED => "failed".to_owned(),
                SAFE => "safe".to_owned(),
                _ => name(node).unwrap_or_else(|| format!("state {from}")),
            });
            for &(to, weight) in self.moves(node) {
                let rate = *terms.entry(weight).or_insert_with(|| chain.term(self.weights.expr(weight).clone()));
                chain.transitions.push(Transition { from, to: states.insert_full(to).0 as u32, rate });
            }
        }
        chain
    }
}
