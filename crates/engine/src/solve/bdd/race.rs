//! Builds a module's BDD in several orders at once, and keeps the first that is finished.
//!
//! All entrants build the same gates one after the other, in rounds with a growing budget of steps. So their
//! costs up to one gate can be compared, and the cheaper ones get more of the next round. None is ever
//! dropped for being slow, since the last gates often change the ranking. Only steps are counted and never
//! time, so the winner is the same on every machine.

use rayon::prelude::{IntoParallelIterator, ParallelIterator};

use super::modules::Module;
use super::order::Shape;
use super::{BddStore, Id, too_large};
use crate::error::Result;
use crate::limits::{Limits, with_stack};

/// Steps that take about as long as finding the other orders would.
const HEAD_START: usize = 4000;
/// From so many steps on, a round is worth sharing among threads.
const WORTH_THREADS: usize = 10_000;
/// The budget grows by one part in this many. Finer rounds waste less at the end, and repeat more work.
const GROWTH: usize = 3;
/// An entrant that is x times as dear as the cheapest gets 1/x to this power of the budget.
const STERNNESS: i32 = 2;
/// The dearest entrant still gets one part in this many.
const LEAST_SHARE: f64 = 32.0;
/// So many steps take minutes, and nearly all the nodes that 31 bits can number.
const MOST_STEPS: usize = 800_000_000;

/// A module's function. The input `order[k]` stands on level k.
pub(super) struct Built {
    pub store: BddStore,
    pub root: Id,
    pub order: Vec<usize>,
}

struct Entrant {
    store: BddStore,
    order: Vec<usize>,
    /// The inputs' variables, and the gates that are built.
    functions: Vec<Id>,
    /// The steps that had been taken when each gate was finished.
    spent: Vec<usize>,
    /// The parts of an `and` that are still to be joined. The last is the result so far.
    unjoined: Vec<Id>,
}

impl Entrant {
    fn new(order: Vec<usize>, limits: &Limits) -> Self {
        let (mut store, mut functions) = (BddStore::new(limits), vec![Id::FALSE; order.len()]);
        order.iter().zip(0..).for_each(|(&input, level)| functions[input] = store.variable(level));
        Self { store, order, functions, spent: Vec::new(), unjoined: Vec::new() }
    }

    fn build(&mut self, module: &Module) -> Result<()> {
        for (need, parts) in &module.gates[self.spent.len()..] {
            let parts = parts.iter().map(|part| self.functions[part.place()].negated_if(part.is_negated()));
            let function = if *need == parts.len() {
                if self.unjoined.is_empty() {
                    self.unjoined.extend(parts);
                    // From the bottom up, each part only adds to the top of what is built.
                    self.unjoined.sort_by_key(|&part| self.store.node(part).level);
                }
                while let [.., part, so_far] = self.unjoined[..] {
                    let joined = self.store.and(part, so_far)?;
                    self.unjoined.truncate(self.unjoined.len() - 2);
                    self.unjoined.push(joined);
                }
                self.unjoined.pop().unwrap_or(Id::TRUE)
            } else {
                self.store.at_least(*need, parts.collect())?
            };
            self.functions.push(function);
            self.spent.push(self.store.steps);
        }
        Ok(())
    }

    /// Whether it has finished within so many steps in all.
    fn run(&mut self, module: &Module, budget: usize) -> Result<bool> {
        self.store.budget = budget;
        match with_stack(|| self.build(module)) {
            Err(_) if self.store.steps > budget => Ok(false),
            other => other.map(|()| true),
        }
    }

    /// Its cost against that of the entrant that is furthest on.
    fn cost(&self, leader: &Self) -> f64 {
        let ratio = |own: usize, other: usize| (own + HEAD_START) as f64 / (other + HEAD_START) as f64;
        let done = self.spent.len();
        let finished = self.spent.last().map_or(1.0, |&own| ratio(own, leader.spent[done - 1]));
        leader.spent.get(done).map_or(finished, |&other| finished.max(ratio(self.store.steps, other)))
    }

    fn finish(mut self, module: &Module) -> Built {
        let root = self.functions[self.functions.len() - 1].negated_if(module.negated);
        self.store.allow(super::MOST_STEPS);
        Built { store: self.store, root, order: self.order }
    }
}

pub(super) fn build(module: &Module, limits: &Limits) -> Result<Built> {
    build_within(module, MOST_STEPS, limits)
}

/// It gives up once the leading order has taken about so many steps.
pub(super) fn build_within(module: &Module, steps: usize, limits: &Limits) -> Result<Built> {
    if module.is_plain() {
        let mut only = Entrant::new((0..module.inputs.len()).collect(), limits);
        return only.build(module).map(|()| only.finish(module));
    }
    let shape = Shape::new(module);
    let mut first = Entrant::new(shape.order(shape.rules()[0]), limits);
    if first.run(module, HEAD_START)? {
        return Ok(first.finish(module));
    }
    let others = shape.rules()[1..].iter().map(|&rule| Entrant::new(shape.order(rule), limits));
    let (mut entrants, mut budget) = (Vec::from_iter([first].into_iter().chain(others)), HEAD_START);
    while budget <= steps {
        limits.check_time()?;
        let leader = entrants.iter().min_by_key(|own| (usize::MAX - own.spent.len(), own.spent.last().copied()));
        let costs: Vec<f64> = entrants.iter().map(|own| own.cost(leader.unwrap_or(own))).collect();
        let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
        let share = |cost: f64| (budget as f64 / (cost / least).powi(STERNNESS).min(LEAST_SHARE)) as usize;
        let runs: Vec<(&mut Entrant, usize)> = entrants.iter_mut().zip(costs.into_iter().map(share)).collect();
        let run = |(entrant, share): (&mut Entrant, usize)| match share > entrant.store.steps {
            true => entrant.run(module, share),
            false => Ok(false),
        };
        let ends: Vec<Result<bool>> = match budget >= WORTH_THREADS {
            true => runs.into_par_iter().map(run).collect(),
            false => runs.into_iter().map(run).collect(),
        };
        let finished = (0..ends.len()).filter(|&index| matches!(ends[index], Ok(true)));
        if let Some(winner) = finished.min_by_key(|&index| entrants[index].store.steps) {
            return Ok(entrants.swap_remove(winner).finish(module));
        }
        ends.into_iter().collect::<Result<Vec<bool>>>()?;
        budget += budget / GROWTH;
    }
    Err(too_large())
}
