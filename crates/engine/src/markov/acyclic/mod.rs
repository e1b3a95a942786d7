//! The Markov chain of a dynamic module without repair, by a depth-first search through its transition system.
//!
//! The chain is built from its end, and lumped as it grows. Where the rules leave an order open, all orders are followed,
//! and `dominance` tells whether they differ, and which is the worst. The cost is the states, times the events, times the
//! nodes.

mod dominance;

use dominance::{Acyclic, Exit, FAILED, FORBIDDEN, Moves, Node, SAFE};
use rustc_hash::FxHashMap;

use super::generate::{broken_from_the_start, check_markov, make_distinct};
use super::weights::Weight;
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::limits::{self, Limits};
use crate::model::assembly::Behaviour;
use crate::model::{Chain, DependentOrder};
use crate::transitions::{Activity, Next, Pace, Packed, State, Status, Tie, TransitionSystem};

/// The search recurses once for each failure, each stage and each draw.
const DEEPEST: usize = 10_000;
const MOST_ELEMENTS: usize = 4095;
/// The states of a larger chain go by their numbers.
const MOST_NAMED: usize = 2000;

struct Search<'a> {
    system: &'a TransitionSystem,
    order: Option<DependentOrder>,
    open_order: Option<&'static str>,
    chain: Acyclic,
    stable: FxHashMap<Packed, Node>,
    /// The states at which the rules have stopped for a draw or a choice.
    passed: FxHashMap<State, Node>,
    rates: FxHashMap<(usize, Pace, usize), Weight>,
    chances: Vec<Weight>,
    /// The parts that have failed on the way to the present state, which may have forgotten them.
    failed: Vec<usize>,
    /// For each node, the fewest failures that have led to it, and the name that those give it.
    names: FxHashMap<Node, (usize, String)>,
    limits: &'a Limits,
}

impl Search<'_> {
    /// The node of a state in which something has just happened.
    fn node(&mut self, mut state: State) -> Result<Node> {
        self.system.sort_twins(&mut state);
        let before = self.failed.len();
        if self.chain.len() <= MOST_NAMED {
            let new = self.system.failed_parts(&state).into_iter().filter(|part| !self.failed.contains(part));
            self.failed.extend(Vec::from_iter(new));
        }
        let count = self.stable.len() + self.passed.len();
        if count > limits::STATES {
            return Err(Error::limit(format!("its chain is past the limit of {} states", limits::STATES)));
        }
        let node = match self.system.advance(&mut state) {
            Next::Forbidden => FORBIDDEN,
            Next::Stable => self.stable_node(state)?,
            _ if let Some(&known) = self.passed.get(&state) => known,
            next => {
                self.limits.poll(16 * count + 15)?;
                let node = self.branch(next)?;
                *self.passed.entry(state).or_insert(node)
            }
        };
        self.failed.truncate(before);
        Ok(node)
    }

    fn stable_node(&mut self, mut state: State) -> Result<Node> {
        match state.status(self.system.assembly.outputs[0]) {
            Status::Failed => return Ok(FAILED),
            Status::Safe => return Ok(SAFE),
            Status::Up | Status::Forgotten => self.system.sort_twins(&mut state),
        }
        let packed = self.system.pack(&state);
        let node = match self.stable.get(&packed) {
            Some(&known) => known,
            None => {
                self.limits.poll(16 * self.stable.len() + 15)?;
                let node = self.wait(&state)?;
                *self.stable.entry(packed).or_insert(node)
            }
        };
        if self.chain.len() <= MOST_NAMED && self.names.get(&node).is_none_or(|known| self.failed.len() < known.0) {
            let mut failed = self.failed.clone();
            failed.sort_unstable();
            self.names.insert(node, (failed.len(), self.system.name(&state, &failed)));
        }
        Ok(node)
    }

    /// A state in which time passes.
    fn wait(&mut self, state: &State) -> Result<Node> {
        let (mut activities, mut moves) = (Vec::new(), Moves::new());
        self.system.activities(state, &mut activities);
        for activity in activities {
            let count = self.system.multiplicity(state, activity);
            if count > 0 {
                let mut next = state.clone();
                self.system.finish(&mut next, activity);
                moves.push((self.node(next)?, self.rate(activity, count)));
            }
        }
        Ok(self.chain.node(Exit::Timed, moves))
    }

    /// The rate at which one of so many twins wears.
    fn rate(&mut self, activity: Activity, count: usize) -> Weight {
        *self.rates.entry((activity.part, activity.pace, count)).or_insert_with(|| {
            let rate = self.system.rate(activity).expect("all laws have stages");
            self.chain.weights.of(Expr::int(count) * self.system.speed(activity) * rate)
        })
    }

    fn branch(&mut self, next: Next) -> Result<Node> {
        match next {
            Next::Choice(tie, states) => {
                let mut choices = Vec::new();
                for state in states {
                    let node = self.node(state)?;
                    if self.chain.may_be_forbidden(node) {
                        bail!(
                            "two spare gates claim one spare at once under `seq` or `mutex`, which has no agreed meaning"
                        );
                    }
                    choices.push(node);
                }
                self.choose(&choices, tie)
            }
            Next::Draw(branches) => {
                let mut moves = Moves::new();
                for branch in branches {
                    moves.push((self.node(branch.state)?, self.chances[branch.chance]));
                }
                Ok(self.chain.node(Exit::Draw, moves))
            }
            Next::Stable | Next::Forbidden => unreachable!("it has no branches"),
        }
    }

    /// The choice that is asked for, or any if all are alike.
    fn choose(&mut self, choices: &[Node], tie: Tie) -> Result<Node> {
        let (what, remedy) = match tie {
            Tie::Claims => (
                "gates that claim one spare at once",
                "making the failure of one gate's part the trigger of the other's",
            ),
            _ => ("dependent failures that are due at once", "making one of those events the trigger of the next"),
        };
        let worst =
            choices.iter().copied().find(|&one| choices.iter().all(|&other| self.chain.fails_first(one, other)));
        let best = choices.iter().copied().find(|&one| choices.iter().all(|&other| self.chain.fails_first(other, one)));
        let found = match (self.order, worst.zip(best)) {
            (Some(DependentOrder::Worst), _) => worst,
            (Some(_), _) => best,
            (None, Some((worst, best))) if self.chain.fails_first(best, worst) => Some(worst),
            (None, Some((worst, _))) => {
                self.open_order.get_or_insert(what);
                Some(worst)
            }
            (None, None) => None,
        };
        found.ok_or_else(|| {
            Error::limit(format!(
                "the order of {what} may change the answer, and no one order is proved worst or best at all times"
            ))
            .advise(format!("fix the order, by {remedy}"))
        })
    }
}

/// The chain of a module until it fails.
pub(crate) struct Explored {
    pub chain: Chain,
    /// What has an order that changes the answer, where none was chosen. The chain then has the worst.
    pub open_order: Option<&'static str>,
}

/// The system must be acyclic, and have one output.
pub(crate) fn chain(system: &TransitionSystem, order: Option<DependentOrder>, limits: &Limits) -> Result<Explored> {
    check_markov(&system.assembly)?;
    let stages = |part: usize| if let Behaviour::Stages(stages) = system.behaviour(part) { stages.count } else { 1 };
    if (0..system.assembly.parts.len()).map(stages).sum::<usize>() > DEEPEST
        || system.assembly.nodes.len() > MOST_ELEMENTS
    {
        return Err(Error::limit(format!("it is past the limit of {MOST_ELEMENTS} elements and {DEEPEST} stages")));
    }
    let mut chain = Acyclic::new();
    let chances = system.chances().iter().map(|chance| chain.weights.of(chance.clone())).collect();
    let (stable, passed, rates, failed, names) = Default::default();
    let mut search =
        Search { system, order, open_order: None, chain, stable, passed, rates, chances, failed, names, limits };
    let start = limits::with_stack(|| search.node(system.start()))?;
    if search.chain.may_be_forbidden(start) {
        return Err(broken_from_the_start());
    }
    let are_named = search.chain.len() <= MOST_NAMED;
    let mut chain = search.chain.chain(start, &|node| Some(search.names.get(&node).filter(|_| are_named)?.1.clone()));
    make_distinct(&mut chain.names);
    Ok(Explored { chain, open_order: search.open_order })
}
