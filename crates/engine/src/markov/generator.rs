//! A chain's rates as a sparse matrix over any scalar.

use std::borrow::Cow;

use num_traits::Signed;

use super::components::strong_components;
use crate::advice::{Setting, advice};
use crate::algebra::number;
use crate::algebra::number::tower::Field;
use crate::error::{Result, bail};
use crate::model::Chain;
use crate::model::chain::{AfterFailure, Initial, Transition, wrong_sum};
use crate::solve::cost;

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

/// A rate to a state, by its place in the table.
#[derive(Clone, Copy, Debug)]
struct Entry {
    to: u32,
    rate: u32,
}

/// The states that a chain can reach, numbered from those in which it may start.
#[derive(Clone, Debug)]
pub(crate) struct Generator<S> {
    starts: Vec<usize>,
    entries: Vec<Entry>,
    /// The values of the entries. Large chains have few distinct rates, so this keeps an entry at eight bytes.
    table: Vec<S>,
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
    if !chain.terms.iter().any(|term| term.as_rational().is_some_and(Signed::is_negative)) {
        return Ok(());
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

impl<S: Field> Generator<S> {
    pub(super) fn empty() -> Self {
        Self {
            starts: vec![0],
            entries: Vec::new(),
            table: Vec::new(),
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
        // Closed forms follow the order of the states, so in a small chain that must not depend on how it was written.
        let is_in_order =
            chain.states.len() > cost::EXACT_STATES && chain.transitions.is_sorted_by_key(|step| step.from);
        let sorted =
            if is_in_order { Cow::Borrowed(&chain.transitions) } else { Cow::Owned(chain.sorted_transitions()) };
        let first = starts(chain.states.len(), &sorted, |step| step.from);
        let kept = |state: usize| after_failure == AfterFailure::GoesOn || chain.states[state].up;
        let (mut order, mut number) = (Vec::new(), vec![u32::MAX; chain.states.len()]);
        let mut generator = Self { initial: Vec::new(), ..Self::with_table(terms.to_vec(), sorted.len()) };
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
        let is_zero = Vec::from_iter(terms.iter().map(S::is_zero));
        while let Some(&state) = order.get(generator.len()) {
            let mut leak = S::whole(0);
            for &Transition { to, rate, .. } in &sorted[first[state]..first[state + 1]] {
                let to = to as usize;
                if is_zero[rate as usize] {
                    continue;
                }
                if !kept(to) {
                    leak = leak.plus(&terms[rate as usize])?;
                    continue;
                }
                if number[to] == u32::MAX {
                    number[to] = order.len() as u32;
                    order.push(to);
                }
                generator.entries.push(Entry { to: number[to], rate });
            }
            generator.end_row(leak, terms[chain.states[state].reward as usize].clone())?;
            generator.up.push(chain.states[state].up);
        }
        Ok(Self { states: order, ..generator })
    }

    /// With no states yet, and with room for so many entries.
    fn with_table(table: Vec<S>, entries: usize) -> Self {
        Self { table, entries: Vec::with_capacity(entries), ..Self::empty() }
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
        let mut whole = Self::with_table(self.table.clone(), self.transitions() + rates.len());
        whole.push((1..).zip(rates.iter().cloned()).collect(), leak, S::whole(0))?;
        for (state, reward) in reward.iter().enumerate() {
            whole.entries.extend(self.entries_of(state).iter().map(|entry| Entry { to: entry.to + 1, ..*entry }));
            whole.end_row(self.leak[state].clone(), reward.clone())?;
        }
        Ok(whole)
    }

    /// The same with `change` applied to every rate, and with no rewards and no leak: what is absorbed starts anew in
    /// state 0.
    pub(super) fn renewed<T: Field>(&self, change: impl Fn(&S) -> T) -> Result<Generator<T>> {
        let mut whole = Generator::with_table(self.table_as(&change), self.transitions() + self.len());
        for (state, leak) in self.leak.iter().enumerate() {
            if state > 0 && !leak.is_zero() {
                whole.add_entry(0, change(leak));
            }
            whole.entries.extend(self.entries_of(state));
            whole.end_row(T::whole(0), T::whole(0))?;
        }
        Ok(whole)
    }

    /// The same with no rewards, until its first return to state 0, which counts as leak.
    pub(super) fn until_return(&self) -> Result<Self> {
        let place = |to: u32| (to > 0).then_some(to);
        self.part(&Vec::from_iter(0..self.len()), place, &|_| Ok(S::whole(0)))
    }

    /// The states in `kept`, which ascend. Rates to other states become leak.
    pub(super) fn restricted(&self, kept: &[usize], reward: &dyn Fn(usize) -> Result<S>) -> Result<Self> {
        // A chain may have many small classes, which cannot each pay for a list of all states.
        if 100 * kept.len() < self.len() {
            return self.part(kept, |to| kept.binary_search(&(to as usize)).ok().map(|place| place as u32), reward);
        }
        let mut places = vec![None; self.len()];
        for (&state, place) in kept.iter().zip(0..) {
            places[state] = Some(place);
        }
        self.part(kept, |to| places[to as usize], reward)
    }

    /// The rows of these states. A rate leads to the `place` of its target, or is leak if that has none.
    fn part(
        &self,
        states: &[usize],
        place: impl Fn(u32) -> Option<u32>,
        reward: &dyn Fn(usize) -> Result<S>,
    ) -> Result<Self> {
        let mut part = Self::empty();
        // A small part of a large chain must not copy all of its table.
        let shares_table = self.table.len() <= 100 * states.len();
        if shares_table {
            part.table.clone_from(&self.table);
        }
        for &state in states {
            let mut leak = self.leak[state].clone();
            for &Entry { to, rate } in self.entries_of(state) {
                match place(to) {
                    Some(to) if shares_table => part.entries.push(Entry { to, rate }),
                    Some(to) => part.add_entry(to, self.table[rate as usize].clone()),
                    None => leak = leak.plus(&self.table[rate as usize])?,
                }
            }
            part.end_row(leak, reward(state)?)?;
        }
        Ok(part)
    }

    /// Adds a state. Rates to the same state are summed.
    pub(super) fn push(&mut self, row: Row<S>, leak: S, reward: S) -> Result<()> {
        for (to, rate) in row {
            self.add_entry(to, rate);
        }
        self.end_row(leak, reward)
    }

    fn add_entry(&mut self, to: u32, rate: S) {
        self.entries.push(Entry { to, rate: self.table.len() as u32 });
        self.table.push(rate);
    }

    /// Adds the state whose entries are those since the last one.
    fn end_row(&mut self, leak: S, reward: S) -> Result<()> {
        let start = self.starts[self.len()];
        self.entries[start..].sort_unstable_by_key(|entry| u64::from(entry.to) << 32 | u64::from(entry.rate));
        let mut end = start;
        for next in start..self.entries.len() {
            let entry = self.entries[next];
            if end > start && self.entries[end - 1].to == entry.to {
                let last = &mut self.entries[end - 1];
                let sum = self.table[last.rate as usize].plus(&self.table[entry.rate as usize])?;
                last.rate = self.table.len() as u32;
                self.table.push(sum);
            } else {
                self.entries[end] = entry;
                end += 1;
            }
        }
        self.entries.truncate(end);
        self.starts.push(end);
        self.leak.push(leak);
        self.reward.push(reward);
        Ok(())
    }

    /// The same states with `change` applied to every rate, and with no rewards.
    pub(super) fn map_rates<T: Field>(&self, change: impl Fn(&S) -> T) -> Generator<T> {
        let (table, leak) = (self.table_as(&change), self.leak.iter().map(&change).collect());
        Generator { starts: self.starts.clone(), entries: self.entries.clone(), table, leak, ..Generator::empty() }
    }

    /// Every rate that is not zero, at least once, and those of the leak too.
    pub(crate) fn rates(&self) -> impl Iterator<Item = &S> {
        let mut is_used = vec![false; self.table.len()];
        for entry in &self.entries {
            is_used[entry.rate as usize] = true;
        }
        let used = self.table.iter().zip(is_used).filter_map(|(rate, is_used)| is_used.then_some(rate));
        used.chain(&self.leak).filter(|rate| !rate.is_zero())
    }

    pub(crate) fn len(&self) -> usize {
        self.leak.len()
    }

    pub(super) fn transitions(&self) -> usize {
        self.entries.len()
    }

    fn entries_of(&self, state: usize) -> &[Entry] {
        &self.entries[self.starts[state]..self.starts[state + 1]]
    }

    /// The states that a state leads to, in ascending order, each with its rate.
    pub(crate) fn row(&self, state: usize) -> impl ExactSizeIterator<Item = (u32, &S)> {
        self.row_in(state, &self.table)
    }

    /// Its table of rates in another form, for [`Self::row_in`].
    pub(super) fn table_as<T>(&self, change: impl Fn(&S) -> T) -> Vec<T> {
        self.table.iter().map(change).collect()
    }

    pub(super) fn row_in<'a, T>(&'a self, state: usize, table: &'a [T]) -> impl ExactSizeIterator<Item = (u32, &'a T)> {
        self.entries_of(state).iter().map(|entry| (entry.to, &table[entry.rate as usize]))
    }

    pub(super) fn owned_row(&self, state: usize) -> Row<S> {
        self.row(state).map(|(to, rate)| (to, rate.clone())).collect()
    }

    /// The total rate out of a state.
    pub(super) fn exit(&self, state: usize) -> Result<S> {
        let mut sum = self.leak[state].clone();
        for (_, rate) in self.row(state) {
            sum = sum.plus(rate)?;
        }
        Ok(sum)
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
        if self.is_plainly_one_class() {
            return vec![Vec::from_iter(0..self.len())];
        }
        strong_components(&self.starts, &|entry| self.entries[entry].to as usize)
    }

    /// Whether each later state leads to an earlier one and is entered from one, as with repair. This test reads the
    /// transitions in order, and so is ten times as quick as a search.
    fn is_plainly_one_class(&self) -> bool {
        let mut is_entered = vec![false; self.len()];
        for state in 0..self.len() {
            let entries = self.entries_of(state);
            if state > 0 && !(is_entered[state] && entries.first().is_some_and(|entry| (entry.to as usize) < state)) {
                return false;
            }
            for entry in entries {
                is_entered[entry.to as usize] = true;
            }
        }
        self.len() > 0
    }

    /// The classes that are never left, each in ascending order.
    pub(super) fn closed_classes(&self) -> Vec<Vec<usize>> {
        let mut closed = Vec::new();
        if !self.leak.iter().any(S::is_zero) {
            return closed;
        }
        let mut class_of = vec![usize::MAX; self.len()];
        for (index, mut class) in self.classes().into_iter().enumerate() {
            for &state in &class {
                class_of[state] = index;
            }
            let stays = |&state: &usize| {
                self.leak[state].is_zero()
                    && (class.len() == self.len() || self.row(state).all(|(to, _)| class_of[to as usize] == index))
            };
            if class.iter().all(stays) {
                class.sort_unstable();
                closed.push(class);
            }
        }
        closed
    }

    /// Whether it may never be absorbed.
    pub(crate) fn may_last(&self) -> bool {
        !self.closed_classes().is_empty()
    }
}
