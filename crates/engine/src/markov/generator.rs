//! A chain's rates as a sparse matrix over any scalar.

use num_traits::Signed;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::advice::{Setting, advice};
use crate::algebra::number;
use crate::algebra::number::tower::Field;
use crate::error::{Result, bail};
use crate::model::Chain;
use crate::model::chain::{AfterFailure, Initial, Transition, wrong_sum};

/// A state's rates, by ascending target.
pub(crate) type Row<S> = Vec<(u32, S)>;

pub(super) fn sort_row<S>(row: &mut [(u32, S)]) {
    row.sort_by_key(|entry| entry.0);
}

/// The rates of a row, added to `sum` one after another.
pub(super) fn plus_rates<S: Field>(mut sum: S, row: &[(u32, S)]) -> Result<S> {
    for (_, rate) in row {
        sum = sum.plus(rate)?;
    }
    Ok(sum)
}

/// The states that a chain can reach, numbered from those in which it may start.
#[derive(Clone, Debug)]
pub(crate) struct Generator<S> {
    starts: Vec<usize>,
    entries: Vec<(u32, S)>,
    /// Each state's rate of absorption, which leads out of all these states: to failure, where down states are left out.
    pub leak: Vec<S>,
    pub reward: Vec<S>,
    /// Each state's index in the chain.
    pub states: Vec<usize>,
    pub up: Vec<bool>,
    /// The chances of starting in the first states, and that of starting absorbed.
    pub initial: Vec<S>,
    pub initial_leak: S,
}

/// Refuses a rate that is a negative number, and initial chances that are not known to be a distribution.
pub(crate) fn check_terms(chain: &Chain) -> Result<()> {
    let sum = chain.checked_starts()?;
    if !sum.is_one() {
        let wanted = Setting::values_for(sum.symbols());
        return Err(wrong_sum(sum).advise(advice!["write one as 1 less the others, or add ", wanted]));
    }
    for step in &chain.transitions {
        if let Some(rate) = chain.expr(step.rate).as_rational()
            && rate.is_negative()
        {
            let (from, to) = (chain.name(step.from as usize), chain.name(step.to as usize));
            bail!("the rate from `{from}` to `{to}` is {}, but a rate cannot be negative", number::exact_text(rate));
        }
    }
    Ok(())
}

/// Where the transitions of each of so many states start, and where the last end, if they are sorted by this `end`.
pub(super) fn starts(states: usize, transitions: &[Transition], end: fn(&Transition) -> u32) -> Vec<usize> {
    let mut starts = vec![0; states + 1];
    for step in transitions {
        starts[end(step) as usize + 1] += 1;
    }
    for state in 0..states {
        starts[state + 1] += starts[state];
    }
    starts
}

/// The place of each of these states among them.
fn places(states: &[usize]) -> FxHashMap<u32, u32> {
    states.iter().map(|&state| state as u32).zip(0..).collect()
}

/// The strongly connected components of a graph, each before those that lead to it.
fn components(graph: &DiGraph<(), ()>) -> Vec<Vec<usize>> {
    let components = petgraph::algo::kosaraju_scc(graph);
    components.into_iter().map(|nodes| nodes.into_iter().map(NodeIndex::index).collect()).collect()
}

impl<S: Field> Generator<S> {
    pub(super) fn empty() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
            leak: Vec::new(),
            reward: Vec::new(),
            states: Vec::new(),
            up: Vec::new(),
            initial: vec![S::whole(1)],
            initial_leak: S::whole(0),
        }
    }

    /// `terms` are the values of the chain's expressions. If it stops at a failure, its down states are left out, and
    /// so the generator is empty if it surely starts down.
    pub(crate) fn of(chain: &Chain, terms: &[S], after_failure: AfterFailure) -> Result<Self> {
        let sorted = chain.sorted_transitions();
        let first = starts(chain.states.len(), &sorted, |step| step.from);
        let kept = |state: usize| after_failure == AfterFailure::GoesOn || chain.states[state].up;
        let (mut order, mut number) = (Vec::new(), vec![u32::MAX; chain.states.len()]);
        let mut generator = Self { initial: Vec::new(), ..Self::empty() };
        let initial = match &chain.initial {
            Initial::State(state) => vec![(*state, S::whole(1))],
            Initial::ByChance(starts) => {
                starts.iter().map(|start| (start.state as usize, terms[start.chance as usize].clone())).collect()
            }
        };
        for (state, chance) in initial.into_iter().filter(|(_, chance)| !chance.is_zero()) {
            if !kept(state) {
                generator.initial_leak = generator.initial_leak.plus(&chance)?;
            } else if let Some(sum) = generator.initial.get_mut(number[state] as usize) {
                *sum = sum.plus(&chance)?;
            } else {
                number[state] = order.len() as u32;
                order.push(state);
                generator.initial.push(chance);
            }
        }
        while let Some(&state) = order.get(generator.len()) {
            let (mut row, mut leak) = (Vec::new(), S::whole(0));
            for step in &sorted[first[state]..first[state + 1]] {
                let (to, rate) = (step.to as usize, &terms[step.rate as usize]);
                if rate.is_zero() {
                    continue;
                }
                if !kept(to) {
                    leak = leak.plus(rate)?;
                    continue;
                }
                if number[to] == u32::MAX {
                    number[to] = order.len() as u32;
                    order.push(to);
                }
                row.push((number[to], rate.clone()));
            }
            generator.push(row, leak, terms[chain.states[state].reward as usize].clone())?;
            generator.up.push(chain.states[state].up);
        }
        Ok(Self { states: order, ..generator })
    }

    /// Whether it may start in some state, but need not start in state 0.
    pub(super) fn starts_by_chance(&self) -> bool {
        self.initial.len() > 1 || self.initial.len() == 1 && !self.initial_leak.is_zero()
    }

    /// Whether it can be absorbed, at the start or later.
    pub(crate) fn leaks(&self) -> bool {
        !self.leak.iter().chain([&self.initial_leak]).all(S::is_zero)
    }

    /// The chance of starting in each state.
    pub(super) fn distribution(&self) -> Vec<S> {
        let mut chances = self.initial.clone();
        chances.resize(self.len(), S::whole(0));
        chances
    }

    /// The same after one more state, the entry, which has these rates to the first states and to the leak. It becomes
    /// state 0, and earns nothing.
    pub(super) fn entered_at(&self, rates: &[S], leak: S, reward: &[S]) -> Result<Self> {
        let mut whole = Self::empty();
        whole.push((1..).zip(rates.iter().cloned()).collect(), leak, S::whole(0))?;
        for (state, reward) in reward.iter().enumerate() {
            let row = self.row(state).iter().map(|(to, rate)| (to + 1, rate.clone()));
            whole.push(row.collect(), self.leak[state].clone(), reward.clone())?;
        }
        Ok(whole)
    }

    /// Adds a state. Rates to the same state are summed.
    pub(super) fn push(&mut self, mut row: Row<S>, leak: S, reward: S) -> Result<()> {
        sort_row(&mut row);
        let start = self.entries.len();
        for (to, rate) in row {
            match self.entries[start..].last_mut() {
                Some(last) if last.0 == to => last.1 = last.1.plus(&rate)?,
                _ => self.entries.push((to, rate)),
            }
        }
        self.starts.push(self.entries.len());
        self.leak.push(leak);
        self.reward.push(reward);
        Ok(())
    }

    /// The same states with `change` applied to every rate, and with no rewards.
    pub(super) fn map_rates<T: Field>(&self, change: impl Fn(&S) -> T) -> Generator<T> {
        let (mut entries, mut leak) = (Vec::with_capacity(self.entries.len()), Vec::with_capacity(self.len()));
        for (to, rate) in &self.entries {
            entries.push((*to, change(rate)));
        }
        for rate in &self.leak {
            leak.push(change(rate));
        }
        Generator { starts: self.starts.clone(), entries, leak, ..Generator::empty() }
    }

    /// Every rate that is not zero, those of the leak too.
    pub(crate) fn rates(&self) -> impl Iterator<Item = &S> {
        self.entries.iter().map(|(_, rate)| rate).chain(&self.leak).filter(|rate| !rate.is_zero())
    }

    pub(crate) fn len(&self) -> usize {
        self.leak.len()
    }

    pub(super) fn transitions(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn row(&self, state: usize) -> &[(u32, S)] {
        &self.entries[self.starts[state]..self.starts[state + 1]]
    }

    /// The total rate out of a state.
    pub(super) fn exit(&self, state: usize) -> Result<S> {
        plus_rates(self.leak[state].clone(), self.row(state))
    }

    pub(super) fn exits(&self) -> Result<Vec<S>> {
        let mut exits = Vec::with_capacity(self.len());
        for state in 0..self.len() {
            exits.push(self.exit(state)?);
        }
        Ok(exits)
    }

    /// The strongly connected classes, each before those that lead to it.
    pub(super) fn classes(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.len(), self.entries.len());
        for _ in 0..self.len() {
            graph.add_node(());
        }
        for state in 0..self.len() {
            for &(to, _) in self.row(state) {
                graph.add_edge(NodeIndex::new(state), NodeIndex::new(to as usize), ());
            }
        }
        components(&graph)
    }

    /// The classes that are never left.
    pub(super) fn closed_classes(&self) -> Vec<Vec<usize>> {
        let mut closed = Vec::new();
        if !self.leak.iter().any(S::is_zero) {
            return closed;
        }
        let mut class_of = vec![usize::MAX; self.len()];
        for (index, class) in self.classes().into_iter().enumerate() {
            for &state in &class {
                class_of[state] = index;
            }
            let stays = |&state: &usize| {
                self.leak[state].is_zero() && self.row(state).iter().all(|&(to, _)| class_of[to as usize] == index)
            };
            if class.iter().all(stays) {
                closed.push(class);
            }
        }
        closed
    }

    /// Whether it may never be absorbed.
    pub(crate) fn may_last(&self) -> bool {
        !self.closed_classes().is_empty()
    }

    /// The states in `kept`, in that order. Rates to other states become leak.
    pub(super) fn restricted(&self, kept: &[usize], reward: &dyn Fn(usize) -> Result<S>) -> Result<Self> {
        let number = places(kept);
        let mut part = Self::empty();
        for &state in kept {
            let (mut row, mut leak) = (Vec::new(), self.leak[state].clone());
            for (to, rate) in self.row(state) {
                match number.get(to) {
                    Some(&to) => row.push((to, rate.clone())),
                    None => leak = leak.plus(rate)?,
                }
            }
            part.push(row, leak, reward(state)?)?;
        }
        Ok(part)
    }
}
