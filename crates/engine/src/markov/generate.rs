//! Generates the chain of any network or block diagram, lumping symmetric states as it goes.
//!
//! A state is a set of failed components, and a symmetry may stand one such set in for another. The cost is the
//! states, times the components, times one test of whether the system is up.

use bitvec::vec::BitVec;
use indexmap::IndexMap;
use petgraph::Direction;
use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::symmetry;
use crate::advice::Remedy;
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::chain::{Term, Transition};
use crate::model::{Chain, Logic, Wiring};

/// The reward of a state of the components, or `None` if the system is down in it.
/// It must treat like components alike.
pub(crate) type Judge<'a> = dyn Fn(&[bool]) -> Result<Option<Expr>> + Sync + 'a;

pub(crate) struct Recipe<'a> {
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
    pub in_service: bool,
    pub judge: &'a Judge<'a>,
    pub most_states: usize,
}

pub(super) fn too_many_states(most: usize) -> Error {
    Error::limit(format!("the chain is past the limit of {most} states, even lumped")).offer(Remedy::MoreStates)
}

/// Names a state by the first few of the `count` things that are out of order in it.
pub(super) fn state_name<S: AsRef<str>>(lead: &str, count: usize, things: impl Iterator<Item = S>) -> String {
    /// The failed components that a state's name lists, so that it fits a table's cell.
    const SHOWN: usize = 8;
    let shown = things.take(SHOWN).fold(lead.to_owned(), |text, thing| text + " " + thing.as_ref());
    match count {
        0 => "all up".to_owned(),
        1..=SHOWN => shown,
        _ => format!("{shown} and {} more", count - SHOWN),
    }
}

/// Marks as down what lies on no working way from a source to a sink.
fn retire(wiring: &Wiring, up: &mut [bool]) {
    let works = |component: usize| up[component];
    let (from_source, to_sink) = (
        wiring.reached(&wiring.sources, Direction::Outgoing, &works),
        wiring.reached(&wiring.sinks, Direction::Incoming, &works),
    );
    let nodes = wiring
        .graph
        .node_indices()
        .filter(|node| from_source[node.index()] && to_sink[node.index()])
        .map(|node| &wiring.graph[node]);
    let links = wiring.graph.edge_references().filter(|link| {
        let passes = |from: NodeIndex, to: NodeIndex| from_source[from.index()] && to_sink[to.index()];
        passes(link.source(), link.target()) || link.weight().two_way && passes(link.target(), link.source())
    });
    let mut useful = vec![false; up.len()];
    let working = nodes
        .chain(links.map(|link| &link.weight().needs))
        .filter(|needs| needs.iter().all(|&component| up[component as usize]));
    working.flatten().for_each(|&component| useful[component as usize] = true);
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

impl Recipe<'_> {
    /// The first state is absorbing, and stands for all down states unless the system is in service. The next is the
    /// initial one.
    pub(crate) fn generate(&self, limits: &Limits) -> Result<Chain> {
        const FAILED: u32 = 0;
        let symmetries = symmetry::find(self.logic, &self.classes, &self.ports, limits)?;
        let canonical = |mut up: Vec<bool>| -> BitVec {
            if let (Logic::Network(wiring), true) = (self.logic, self.retire) {
                retire(wiring, &mut up);
            }
            symmetry::reduce(&mut up, &symmetries);
            up.into_iter().collect()
        };
        let unpack = |state: &BitVec| state.iter().by_vals().collect::<Vec<bool>>();
        let mut chain = Chain { names: vec!["failed".to_owned()], ..Chain::default() };
        chain.add_state(false, Expr::int(0));
        let mut numbers: FxHashMap<BitVec, u32> = FxHashMap::default();
        let mut rates: FxHashMap<(usize, Event, usize, usize), Term> = FxHashMap::default();
        // For each state, the components that wait for repair, where they are more than the crews.
        let mut queues = vec![0];
        let mut found = vec![canonical(vec![true; self.classes.len()])];
        // Moves out of the last wave of states: the source, the class, whether it is a repair, and the target.
        let mut moves: Vec<(u32, usize, bool, BitVec)> = Vec::new();
        let mut queue = std::collections::VecDeque::new();
        while !found.is_empty() || !moves.is_empty() || !queue.is_empty() {
            limits.reserve(0)?;
            let rewards = found.par_iter().map(|state| (self.judge)(&unpack(state))).collect::<Result<Vec<_>>>()?;
            for (state, reward) in found.drain(..).zip(rewards) {
                let number = match reward {
                    Some(reward) => chain.add_state(true, reward) as u32,
                    None if self.in_service => chain.add_state(false, Expr::int(0)) as u32,
                    None => FAILED,
                };
                if number != FAILED {
                    let waiting = state
                        .iter_zeros()
                        .filter(|&component| !self.rates[self.classes[component]][1].is_zero())
                        .count();
                    queues.push(if self.crews.is_some_and(|crews| crews < waiting) { waiting } else { 0 });
                    chain.names.push(self.name(&state));
                    queue.push_back((number, state.clone()));
                }
                numbers.insert(state, number);
            }
            if chain.states.len() > self.most_states || numbers.len() * self.classes.len() / 200 > self.most_states {
                return Err(too_many_states(self.most_states));
            }
            let mut counts: IndexMap<(u32, u32, usize, Event), usize, FxBuildHasher> = IndexMap::default();
            for (from, class, repair, target) in moves.drain(..) {
                let events: &[(u32, Event)] = match numbers[&target] {
                    to if repair => &[(to, Event::Repair)],
                    FAILED => &[(FAILED, Event::Fatal)],
                    to => &[(to, Event::Covered), (FAILED, Event::Uncovered)],
                };
                events.iter().for_each(|&(to, event)| *counts.entry((from, to, class, event)).or_default() += 1);
            }
            for ((from, to, class, event), count) in counts {
                let queue = if event == Event::Repair { queues[from as usize] } else { 0 };
                let rate = *rates.entry((class, event, count, queue)).or_insert_with(|| {
                    let share = self
                        .crews
                        .filter(|_| queue > 0)
                        .map_or(Expr::int(1), |crews| Expr::int(crews) / Expr::int(queue));
                    chain.term(Expr::int(count) * share * self.rate(class, event))
                });
                if from != to && !chain.expr(rate).is_zero() {
                    chain.transitions.push(Transition { from, to, rate });
                }
            }
            let wave: Vec<(u32, BitVec)> =
                queue.drain(..queue.len().min(1 + 100_000 / (1 + self.classes.len()))).collect();
            moves =
                wave.par_iter()
                    .flat_map_iter(|(from, state)| {
                        let up = unpack(state);
                        let changing = self.classes.iter().enumerate().filter(|&(component, &class)| {
                            !self.rates[class][usize::from(!state[component])].is_zero()
                        });
                        changing.map(move |(component, &class)| {
                            let mut next = up.clone();
                            next[component] ^= true;
                            (*from, class, !up[component], canonical(next))
                        })
                    })
                    .collect();
            let new: indexmap::IndexSet<&BitVec, FxBuildHasher> =
                moves.iter().map(|(.., target)| target).filter(|target| !numbers.contains_key(*target)).collect();
            found = new.into_iter().cloned().collect();
        }
        chain.initial = chain.states.len().min(2) - 1;
        Ok(chain.pruned())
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
        state_name("without", state.count_zeros(), state.iter_zeros().map(|component| self.names[component]))
    }
}
