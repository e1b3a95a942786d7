//! Generates the chain of any network or block diagram, lumping symmetric states as it goes.
//!
//! A state is a set of failed components, and a symmetry may stand one such set in for another. The cost is the
//! states, times the components, times one test of whether the system is up.

use std::collections::VecDeque;

use bitvec::vec::BitVec;
use indexmap::{IndexMap, IndexSet};
use petgraph::Direction;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::symmetry::{self, Symmetry};
use crate::advice::Remedy;
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::limits::{Limits, threads};
use crate::model::chain::{AfterFailure, Term, Transition};
use crate::model::{Chain, Logic, Wiring};

/// The reward of a state of the components, or `None` if the system is down in it.
/// It must treat like components alike.
pub(crate) type RewardOf<'a> = dyn Fn(&[bool]) -> Result<Option<Expr>> + Sync + 'a;

/// A system of components that are each up or down, and what its chain depends on.
pub(crate) struct Components<'a> {
    pub logic: &'a Logic,
    pub names: Vec<&'a str>,
    /// Each component's class, and each class's rates of failure and of repair.
    pub classes: Vec<usize>,
    pub rates: Vec<[Expr; 2]>,
    /// The inputs and outputs, which a symmetry must keep as such.
    pub ports: Vec<NodeIndex>,
    pub coverage: Expr,
    /// Whether a component that no request can pass any more is switched off.
    pub retire: bool,
    /// The repair crews, which the failed components share equally. Without a number, each has its own.
    pub crews: Option<usize>,
    /// Whether components go on failing and being repaired while the system is down.
    pub after: AfterFailure,
    pub reward: &'a RewardOf<'a>,
    pub most_states: usize,
}

pub(super) fn too_many_states(most: usize) -> Error {
    Error::limit(format!("the chain is past the limit of {most} states, even lumped")).offer(Remedy::MoreStates)
}

/// Names a state by the first few of the `count` things that are out of order in it.
pub(super) fn state_name(lead: &str, count: usize, things: &mut dyn Iterator<Item = String>) -> String {
    /// The failed components that a state's name lists, so that it fits a table's cell.
    const SHOWN: usize = 8;
    let mut shown = lead.to_owned();
    for thing in things.take(SHOWN) {
        shown = shown + " " + &thing;
    }
    match count {
        0 => "all up".to_owned(),
        1..=SHOWN => shown,
        _ => format!("{shown} and {} more", count - SHOWN),
    }
}

/// Marks as down what lies on no working way from a source to a sink.
pub(crate) fn retire(wiring: &Wiring, up: &mut [bool]) {
    let works = |component: usize| up[component];
    let (from_source, to_sink) = (
        wiring.reached(&wiring.sources, Direction::Outgoing, &works),
        wiring.reached(&wiring.sinks, Direction::Incoming, &works),
    );
    let passes = |from: NodeIndex, to: NodeIndex| from_source[from.index()] && to_sink[to.index()];
    let mut useful = vec![false; up.len()];
    let mut keep = |needs: &[u32]| {
        if needs.iter().all(|&component| up[component as usize]) {
            for &component in needs {
                useful[component as usize] = true;
            }
        }
    };
    for node in wiring.graph.node_indices() {
        if passes(node, node) {
            keep(&wiring.graph[node]);
        }
    }
    for link in wiring.graph.edge_references() {
        if passes(link.source(), link.target()) || link.weight().two_way && passes(link.target(), link.source()) {
            keep(&link.weight().needs);
        }
    }
    up.copy_from_slice(&useful);
}

/// How a transition's rate follows from its class's.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Event {
    Fatal,
    Covered,
    Uncovered,
    Repair,
}

/// The failure or the repair of one component.
struct Move {
    from: u32,
    class: usize,
    is_repair: bool,
    target: BitVec,
}

/// The first state of a generated chain. It is absorbing.
pub(super) const FAILED: u32 = 0;

/// A chain of just that state.
pub(super) fn failed_state() -> Chain {
    let mut chain = Chain { names: vec!["failed".to_owned()], ..Chain::default() };
    chain.add_state(false, Expr::int(0));
    chain
}

fn unpack(state: &BitVec) -> Vec<bool> {
    state.iter().by_vals().collect()
}

impl Components<'_> {
    /// [`FAILED`] stands for all down states, unless the chain goes on after a failure. The next state is the initial one.
    ///
    /// The states are explored breadth first, in waves. The rewards and the moves of a wave are found on all threads.
    pub(crate) fn generate(&self, limits: &Limits) -> Result<Chain> {
        let symmetries = symmetry::find(self.logic, &self.classes, &self.ports, limits)?;
        let mut chain = failed_state();
        let mut numbers: FxHashMap<BitVec, u32> = FxHashMap::default();
        let mut rates: FxHashMap<(usize, Event, usize, usize), Term> = FxHashMap::default();
        // For each state, the components that wait for repair, where they are more than the crews.
        let mut backlogs = vec![0];
        let mut found = vec![self.canonical(vec![true; self.classes.len()], &symmetries)];
        // The moves out of each state of the last wave.
        let mut moves: Vec<Vec<Move>> = Vec::new();
        let mut queue = VecDeque::new();
        while !found.is_empty() || !moves.is_empty() || !queue.is_empty() {
            limits.reserve(0)?;
            let rewards = threads::map(found.len(), &|index| (self.reward)(&unpack(&found[index])))?;
            for (state, reward) in found.into_iter().zip(rewards) {
                let number = match reward {
                    Some(reward) => chain.add_state(true, reward) as u32,
                    None if self.after == AfterFailure::GoesOn => chain.add_state(false, Expr::int(0)) as u32,
                    None => FAILED,
                };
                if number != FAILED {
                    backlogs.push(self.backlog(&state));
                    chain.names.push(self.name(&state));
                    queue.push_back((number, state.clone()));
                }
                numbers.insert(state, number);
            }
            if chain.states.len() > self.most_states || numbers.len() * self.classes.len() / 200 > self.most_states {
                return Err(too_many_states(self.most_states));
            }

            // Like moves between two states are one transition.
            let mut counts: IndexMap<(u32, u32, usize, Event), usize, FxBuildHasher> = IndexMap::default();
            for Move { from, class, is_repair, target } in moves.into_iter().flatten() {
                let mut count = |to: u32, event: Event| *counts.entry((from, to, class, event)).or_default() += 1;
                match numbers[&target] {
                    to if is_repair => count(to, Event::Repair),
                    FAILED => count(FAILED, Event::Fatal),
                    to => {
                        count(to, Event::Covered);
                        count(FAILED, Event::Uncovered);
                    }
                }
            }
            for ((from, to, class, event), count) in counts {
                let backlog = if event == Event::Repair { backlogs[from as usize] } else { 0 };
                let rate = *rates.entry((class, event, count, backlog)).or_insert_with(|| {
                    let share = match self.crews {
                        Some(crews) if backlog > 0 => Expr::int(crews) / Expr::int(backlog),
                        _ => Expr::int(1),
                    };
                    chain.term(Expr::int(count) * share * self.rate(class, event))
                });
                if from != to && !chain.expr(rate).is_zero() {
                    chain.transitions.push(Transition { from, to, rate });
                }
            }

            let wave = queue.len().min(1 + 100_000 / (1 + self.classes.len()));
            moves = threads::map(wave, &|index| Ok(self.moves(queue[index].0, &queue[index].1, &symmetries)))?;
            queue.drain(..wave);
            let mut new: IndexSet<&BitVec, FxBuildHasher> = IndexSet::default();
            for Move { target, .. } in moves.iter().flatten() {
                if !numbers.contains_key(target) {
                    new.insert(target);
                }
            }
            found = new.into_iter().cloned().collect();
        }
        chain.start_in(chain.states.len().min(2) - 1);
        Ok(chain.pruned())
    }

    /// The state that stands for this one.
    fn canonical(&self, mut up: Vec<bool>, symmetries: &[Symmetry]) -> BitVec {
        if let Logic::Network(wiring) = self.logic
            && self.retire
        {
            retire(wiring, &mut up);
        }
        symmetry::reduce(&mut up, symmetries);
        up.into_iter().collect()
    }

    fn moves(&self, from: u32, state: &BitVec, symmetries: &[Symmetry]) -> Vec<Move> {
        let (up, mut moves) = (unpack(state), Vec::new());
        for (component, &class) in self.classes.iter().enumerate() {
            let ([failure, repair], is_repair) = (&self.rates[class], !up[component]);
            let rate = if is_repair { repair } else { failure };
            if !rate.is_zero() {
                let mut next = up.clone();
                next[component] = is_repair;
                moves.push(Move { from, class, is_repair, target: self.canonical(next, symmetries) });
            }
        }
        moves
    }

    /// The components that wait for repair, if they are more than the crews, and otherwise zero.
    fn backlog(&self, state: &BitVec) -> usize {
        let Some(crews) = self.crews else { return 0 };
        let is_repaired = |&component: &usize| !self.rate(self.classes[component], Event::Repair).is_zero();
        let waiting = state.iter_zeros().filter(is_repaired).count();
        if waiting > crews { waiting } else { 0 }
    }

    fn rate(&self, class: usize, event: Event) -> Expr {
        let [failure, repair] = &self.rates[class];
        match event {
            Event::Fatal => failure.clone(),
            Event::Covered => &self.coverage * failure,
            Event::Uncovered => self.coverage.complement() * failure,
            Event::Repair => repair.clone(),
        }
    }

    /// The components that are out.
    fn name(&self, state: &BitVec) -> String {
        state_name(
            "without",
            state.count_zeros(),
            &mut state.iter_zeros().map(|component| self.names[component].to_owned()),
        )
    }
}
