//! A chain's rates as a sparse matrix over any scalar.

use num_traits::Signed;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::algebra::number::tower::Field;
use crate::algebra::{Expr, number};
use crate::error::{Result, bail};
use crate::model::Chain;

/// The states that the initial one can reach, numbered from it as 0.
#[derive(Clone, Debug)]
pub(crate) struct Generator<S> {
    starts: Vec<usize>,
    entries: Vec<(u32, S)>,
    /// The rate out of all these states: to failure, where down states are left out.
    pub leak: Vec<S>,
    pub reward: Vec<S>,
    /// Each state's index in the chain.
    pub states: Vec<usize>,
    pub up: Vec<bool>,
}

/// Refuses a rate that is a negative number.
pub(crate) fn check_rates(chain: &Chain) -> Result<()> {
    let negative: Vec<Option<&Expr>> = chain
        .terms
        .iter()
        .map(|term| Some(term).filter(|term| term.as_number().is_some_and(Signed::is_negative)))
        .collect();
    for step in &chain.transitions {
        if let Some(rate) = negative[step.rate as usize].and_then(Expr::as_number) {
            let [from, to] = [step.from, step.to].map(|state| chain.name(state as usize));
            bail!("the rate from `{from}` to `{to}` is {}, but a rate cannot be negative", number::exact_text(rate));
        }
    }
    Ok(())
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
        }
    }

    /// `terms` are the values of the chain's expressions. With `until_failure`, down states are
    /// left out, and so the generator is empty if the chain starts down.
    pub(crate) fn new(chain: &Chain, terms: &[S], until_failure: bool) -> Result<Self> {
        let mut sorted = chain.sorted_transitions();
        sorted.retain(|step| !terms[step.rate as usize].is_zero());
        let mut first = vec![0; chain.states.len() + 1];
        sorted.iter().for_each(|step| first[step.from as usize + 1] += 1);
        (0..chain.states.len()).for_each(|state| first[state + 1] += first[state]);
        let kept = |state: usize| !until_failure || chain.states[state].up;
        let mut order = Vec::from_iter(Some(chain.initial).filter(|&state| kept(state)));
        let mut number = vec![u32::MAX; chain.states.len()];
        number[chain.initial] = 0;
        let mut generator = Self::empty();
        while let Some(&state) = order.get(generator.len()) {
            let (mut row, mut leak) = (Vec::new(), S::whole(0));
            for step in &sorted[first[state]..first[state + 1]] {
                let (to, rate) = (step.to as usize, &terms[step.rate as usize]);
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

    /// Adds a state. Rates to the same state are summed.
    pub(super) fn push(&mut self, mut row: Vec<(u32, S)>, leak: S, reward: S) -> Result<()> {
        row.sort_by_key(|entry| entry.0);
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
        Generator {
            starts: self.starts.clone(),
            entries: self.entries.iter().map(|(to, rate)| (*to, change(rate))).collect(),
            leak: self.leak.iter().map(&change).collect(),
            ..Generator::empty()
        }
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
        self.row(state).iter().try_fold(self.leak[state].clone(), |sum, (_, rate)| sum.plus(rate))
    }

    /// The strongly connected classes, each before those that lead to it.
    pub(super) fn classes(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::with_capacity(self.len(), self.entries.len());
        (0..self.len()).for_each(|_| _ = graph.add_node(()));
        for state in 0..self.len() {
            self.row(state)
                .iter()
                .for_each(|&(to, _)| _ = graph.add_edge(NodeIndex::new(state), NodeIndex::new(to as usize), ()));
        }
        petgraph::algo::kosaraju_scc(&graph)
            .into_iter()
            .map(|class| class.into_iter().map(NodeIndex::index).collect())
            .collect()
    }

    /// The classes that are never left.
    pub(super) fn closed_classes(&self) -> Vec<Vec<usize>> {
        let mut classes = self.classes();
        let mut class_of = vec![0; self.len()];
        classes.iter().enumerate().for_each(|(index, class)| class.iter().for_each(|&state| class_of[state] = index));
        let stays = |&state: &usize| {
            self.leak[state].is_zero()
                && self.row(state).iter().all(|&(to, _)| class_of[to as usize] == class_of[state])
        };
        classes.retain(|class| class.iter().all(stays));
        classes
    }

    /// Whether it may never leak.
    pub(crate) fn may_last(&self) -> bool {
        if self.leak.iter().all(|leak| !leak.is_zero()) {
            return false;
        }
        !self.closed_classes().is_empty()
    }

    /// The states in `kept`, in that order. Rates to other states become leak.
    pub(super) fn restricted(&self, kept: &[usize], reward: impl Fn(usize) -> Result<S>) -> Result<Self> {
        let number: rustc_hash::FxHashMap<u32, u32> = kept.iter().map(|&state| state as u32).zip(0..).collect();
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
