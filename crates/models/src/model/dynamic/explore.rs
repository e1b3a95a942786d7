//! From a dynamic module to its Markov chain, by a depth-first search through its states.
//!
//! Events fail one at a time, except that a common cause fails its members together. The failures that depend on one
//! follow it at once, but one at a time, in any order. Where they act on different gates, one order is enough. Otherwise
//! all are followed, as are the orders in which gates may claim one spare, and `dominance` tells whether they differ,
//! and which is the worst. The cost is the states, times the events, times the nodes.

use rustc_hash::FxHashMap;

use super::DependentOrder;
use super::dominance::{Acyclic, Exit, FAILED, Moves, Node, ONE, SAFE, Weight};
use super::layout::Layout;
use super::split::Module;
use super::state::{MOST_COUNT, Outcome, State, Status};
use super::turns::{Rivals, Turns};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::limits::{self, Limits};
use crate::model::Chain;
use crate::model::gates::Gate;

/// An event's life: so many exponential stages at one rate.
#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    pub rate: Expr,
    pub stages: usize,
}

/// Events that can change places. Most are alone.
struct Twins {
    events: Vec<usize>,
    clock: Clock,
    dormancy: Option<Expr>,
}

/// All that the rate at which one of some twins fails depends on.
#[derive(PartialEq, Eq, Hash)]
struct Situation {
    twins: usize,
    /// How many of them are in this state.
    count: usize,
    is_active: bool,
    /// Whether each of the spares above them still waits.
    waiting: Vec<bool>,
}

/// The search recurses once for each failure and each stage.
const DEEPEST: usize = 10_000;

struct Search<'a> {
    layout: &'a Layout<'a>,
    turns: &'a Turns,
    twins: &'a [Twins],
    order: Option<DependentOrder>,
    open_order: Option<&'static str>,
    chain: Acyclic,
    seen: FxHashMap<State, Node>,
    rates: FxHashMap<Situation, Weight>,
    limits: &'a Limits,
}

impl Search<'_> {
    fn node(&mut self, state: State) -> Result<Node> {
        match (state.status(self.layout.module.top), self.seen.get(&state)) {
            (Status::Failed, _) => return Ok(FAILED),
            (Status::Safe, _) => return Ok(SAFE),
            (_, Some(&known)) => return Ok(known),
            _ => self.limits.poll(16 * self.seen.len() + 15)?,
        }
        if self.seen.len() > limits::STATES {
            return Err(Error::limit(format!("its chain is past the limit of {} states", limits::STATES)));
        }
        let due = self.layout.due(&state);
        let node = if due.is_empty() { self.wait(&state)? } else { self.follow(&state, &due)? };
        Ok(*self.seen.entry(state).or_insert(node))
    }

    /// Adds the moves that a state's own gates make of it.
    fn settle(&mut self, state: &State, turns: &Turns, weight: Weight, moves: &mut Moves) -> Result<()> {
        match self.layout.settle(state, turns) {
            Ok(outcomes) => {
                for Outcome { state: next, chances } in outcomes {
                    let chance = if chances.is_empty() { ONE } else { self.chain.weight(Expr::product(chances)) };
                    moves.push((self.node(next)?, self.chain.times(chance, weight)));
                }
            }
            Err(rivals) => moves.push((self.contest(state, turns, rivals)?, weight)),
        }
        Ok(())
    }

    /// A state in which two gates want one spare.
    fn contest(&mut self, state: &State, turns: &Turns, rivals: Rivals) -> Result<Node> {
        self.limits.check_time()?;
        let mut choices = Vec::new();
        for decision in [rivals, Rivals { first: rivals.second, second: rivals.first }] {
            let Some(turns) = turns.deciding(decision, self.layout.module) else { continue };
            let mut moves = Moves::new();
            self.settle(state, &turns, ONE, &mut moves)?;
            if moves.is_empty() {
                bail!("two spare gates claim one spare at once under `seq` or `mutex`, which has no agreed meaning");
            }
            choices.push(self.chain.node(Exit::Draw, moves));
        }
        self.choose(
            &choices,
            "gates that claim one spare at once",
            "making the failure of one gate's part the trigger of the other's",
        )
    }

    /// The rate at which one of so many twins in the state of `event` fails.
    fn rate(&mut self, state: &State, twins: usize, event: usize, count: usize) -> Weight {
        let Twins { clock, dormancy, .. } = &self.twins[twins];
        let is_active = state.is_active(event);
        let waits = if is_active { &[][..] } else { &self.layout.ties[event].waits };
        let waiting = waits.iter().map(|wait| !state.is_claimed(wait.spare)).collect();
        *self.rates.entry(Situation { twins, count, is_active, waiting }).or_insert_with(|| {
            let by_gates = waits.iter().filter(|wait| !state.is_claimed(wait.spare)).map(|wait| wait.dormancy.clone());
            let share = match dormancy {
                Some(own) if !is_active => own.clone(),
                _ => Expr::product(by_gates),
            };
            self.chain.weight(Expr::int(count) * share * &clock.rate)
        })
    }

    /// A state in which time passes.
    fn wait(&mut self, state: &State) -> Result<Node> {
        let mut moves = Moves::new();
        for (index, Twins { events, clock, .. }) in self.twins.iter().enumerate() {
            for (place, &event) in events.iter().enumerate() {
                // Of twins in one state, it is always the last that fails.
                let is_like = |other: &&usize| state.are_alike(event, **other);
                if state.status(event) != Status::Up || events[place + 1..].iter().any(|other| is_like(&other)) {
                    continue;
                }
                let rate = self.rate(state, index, event, events.iter().filter(is_like).count());
                if self.chain.is_zero(rate) {
                    continue;
                }
                let next = self.layout.failed(state, event);
                if state.count(event) + 1 == clock.stages {
                    self.settle(&next, self.turns, rate, &mut moves)?;
                } else if !self.layout.settle(&next, self.turns).is_ok_and(|outcomes| outcomes.is_empty()) {
                    // An event that may not fail yet does not age either.
                    let mut older = state.clone();
                    older.advance(event, 1);
                    moves.push((self.node(older)?, rate));
                }
            }
        }
        Ok(self.chain.node(Exit::Timed, moves))
    }

    fn fire(&mut self, state: &State, index: usize) -> Result<Node> {
        let (dependency, mut moves) = (&self.layout.module.dependencies[index], Moves::new());
        let chance = self.chain.weight(dependency.probability.clone());
        self.settle(&self.layout.failed(state, dependency.event), self.turns, chance, &mut moves)?;
        if chance != ONE {
            let spared = self.node(self.layout.spared(state.clone(), index))?;
            moves.push((spared, self.chain.weight(dependency.probability.complement())));
        }
        Ok(self.chain.node(Exit::Draw, moves))
    }

    /// A state in which these dependent failures are due.
    fn follow(&mut self, state: &State, due: &[usize]) -> Result<Node> {
        let zones = &self.layout.zones;
        let is_apart = |&&one: &&usize| due.iter().all(|&other| other == one || zones[one].is_disjoint(&zones[other]));
        if let Some(&first) = due.iter().find(is_apart) {
            return self.fire(state, first);
        }
        let mut choices = Vec::new();
        for &first in due {
            choices.push(self.fire(state, first)?);
        }
        self.choose(
            &choices,
            "dependent failures that are due at once",
            "making one of those events the trigger of the next",
        )
    }

    /// The choice that is asked for, or any if all are alike. They are orders of `what`, which `remedy` would fix.
    fn choose(&mut self, choices: &[Node], what: &'static str, remedy: &str) -> Result<Node> {
        let worst =
            choices.iter().copied().find(|&one| choices.iter().all(|&other| self.chain.fails_first(one, other)));
        let best = choices.iter().copied().find(|&one| choices.iter().all(|&other| self.chain.fails_first(other, one)));
        let found = match (self.order, worst.zip(best)) {
            (Some(DependentOrder::Worst), _) => worst,
            (Some(DependentOrder::Best), _) => best,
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

/// Sorts the events into twins. `clocks` are those of the events, in their order.
fn twins(layout: &Layout, clocks: Vec<Clock>) -> Vec<Twins> {
    let mut twins: Vec<Twins> = Vec::new();
    let mut clocks = clocks.into_iter();
    for (event, node) in layout.module.nodes.iter().enumerate() {
        let Gate::Component { dormancy, .. } = &node.gate else { continue };
        let Some(clock) = clocks.next() else { break };
        let joins = |others: &&mut Twins| {
            clock.stages == 1
                && others.clock == clock
                && others.dormancy == *dormancy
                && layout.are_twins(others.events[others.events.len() - 1], event)
        };
        match twins.iter_mut().find(joins) {
            Some(others) => others.events.push(event),
            None => twins.push(Twins { events: vec![event], clock, dormancy: dormancy.clone() }),
        }
    }
    twins
}

/// The chain of a module until it fails.
pub(crate) struct Explored {
    pub chain: Chain,
    /// What has an order that changes the answer, where none was chosen. The chain then has the worst.
    pub open_order: Option<&'static str>,
}

/// `clocks` are those of its components, in their order.
pub(crate) fn chain(
    module: &Module,
    clocks: Vec<Clock>,
    order: Option<DependentOrder>,
    limits: &Limits,
) -> Result<Explored> {
    let longest = clocks.iter().map(|clock| clock.stages).sum::<usize>() + module.dependencies.len();
    if longest > DEEPEST
        || module.nodes.len() > MOST_COUNT
        || module.nodes.iter().any(|gate| gate.inputs.len() > MOST_COUNT)
    {
        return Err(Error::limit(format!("it is past the limit of {MOST_COUNT} elements and {DEEPEST} stages")));
    }
    let layout = &Layout::new(module)?;
    let (twins, turns) = (&twins(layout, clocks), &Turns::new(module));
    let (seen, rates) = Default::default();
    let mut search =
        Search { layout, turns, twins, order, open_order: None, chain: Acyclic::new(), seen, rates, limits };
    let mut moves = Moves::new();
    limits::with_stack(|| search.settle(&layout.start(), turns, ONE, &mut moves))?;
    if moves.is_empty() {
        return Err(Error::input("what has failed from the start breaks a `seq` or a `mutex`"));
    }
    let start = search.chain.node(Exit::Draw, moves);
    let Some(chain) = search.chain.chain(start) else {
        bail!("chance decides the state in which it starts, but a chain has one start");
    };
    Ok(Explored { chain, open_order: search.open_order })
}
