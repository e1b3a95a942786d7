//! State elimination after Grassmann, Taksar and Heyman (GTH).
//!
//! A state is taken out by turning each way through it into a direct rate. Its exit rate is found as a
//! sum, so only positive numbers are added, multiplied and divided, and stiff chains lose no digit. A state
//! costs its ways in times its ways out: little in a narrow chain, and the cube of the states in all in a dense one.
//! Rows are lists while the chain is sparse, and a square matrix once it has filled in.
//!
//! W. K. Grassmann, M. I. Taksar and D. P. Heyman, "Regenerative analysis and steady state distributions
//! for Markov chains", Operations Research 33(5), 1985.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::generator::Generator;
use crate::algebra::number::floating::{Number, total};
use crate::algebra::number::tower::Field;
use crate::error::{Error, Result};
use crate::limits::Limits;

/// A state's rates, by ascending target.
pub(crate) type Row<S> = Vec<(u32, S)>;

/// From a quarter full on, stepping over a matrix's zeros costs less than searching in lists.
const DENSE_FROM: usize = 4;
/// With fewer states left, the time is too short to matter, and a good order keeps closed forms short.
const FEWEST_DENSE: usize = 48;

/// One eliminated state, with its rates at that moment.
struct Pivot<S> {
    state: u32,
    exit: S,
    onward: Row<S>,
    /// The rates into it, each over `exit`.
    inward: Row<S>,
}

/// A chain with some states taken out: the paths through them have become direct rates.
pub(super) struct Elimination<S> {
    pivots: Vec<Pivot<S>>,
    pub rows: Vec<Row<S>>,
    pub leak: Vec<S>,
    /// The multiplications that it took.
    pub work: usize,
}

fn too_dense() -> Error {
    Error::limit("the chain is too densely connected to solve directly")
}

impl<S: Field> Elimination<S> {
    /// Takes out the `chosen` states, those with the fewest neighbours first. Each must have a way out.
    /// It gives up after `budget` multiplications.
    pub(super) fn new(
        generator: &Generator<S>,
        extra_leak: &S,
        chosen: &dyn Fn(usize) -> bool,
        budget: usize,
        limits: &Limits,
    ) -> Result<Self> {
        let rows = (0..generator.len()).map(|state| generator.row(state).to_vec()).collect();
        let leak = generator.leak.iter().map(|leak| leak.plus(extra_leak)).collect::<Result<_>>()?;
        Self::of_rows(rows, leak, chosen, budget, limits)
    }

    fn of_rows(
        mut rows: Vec<Row<S>>,
        mut leak: Vec<S>,
        chosen: &dyn Fn(usize) -> bool,
        budget: usize,
        limits: &Limits,
    ) -> Result<Self> {
        let (count, entries) = (rows.len(), rows.iter().map(Vec::len).sum::<usize>());
        let is_dense = |left: usize, entries: usize| left >= FEWEST_DENSE && entries * DENSE_FROM >= left * left;
        if is_dense(count, entries) {
            return Self { pivots: Vec::new(), rows, leak, work: 0 }.finish_dense(chosen, budget, limits);
        }
        // These may still list states that are gone. `fed` counts the others.
        let mut feeders: Vec<Vec<u32>> = vec![Vec::new(); count];
        rows.iter().zip(0..).for_each(|(row, from)| row.iter().for_each(|&(to, _)| feeders[to as usize].push(from)));
        let mut fed: Vec<usize> = feeders.iter().map(Vec::len).collect();
        let mut gone = vec![false; count];
        let mut queue: BinaryHeap<_> = (0..count)
            .filter(|&state| chosen(state))
            .map(|state| Reverse((fed[state] * rows[state].len(), state)))
            .collect();
        let (mut pivots, mut work, mut fill, mut removed) = (Vec::new(), 0, 0, 0);
        while let Some(Reverse((cost, state))) = queue.pop() {
            if gone[state] || cost != fed[state] * rows[state].len() {
                continue;
            }
            if is_dense(count - pivots.len(), entries + fill - removed) {
                return Self { pivots, rows, leak, work }.finish_dense(chosen, budget, limits);
            }
            gone[state] = true;
            let onward = std::mem::take(&mut rows[state]);
            let exit = onward.iter().try_fold(leak[state].clone(), |sum, (_, rate)| sum.plus(rate))?;
            let mut inward = Vec::new();
            for feeder in std::mem::take(&mut feeders[state]).into_iter().filter(|&feeder| !gone[feeder as usize]) {
                let row = &mut rows[feeder as usize];
                let Ok(position) = row.binary_search_by_key(&(state as u32), |entry| entry.0) else { continue };
                let share = row.remove(position).1.over(&exit)?;
                work += onward.len() + row.len() / 4;
                let known = row.len();
                for (to, rate) in onward.iter().filter(|entry| entry.0 != feeder) {
                    let added = share.times(rate)?;
                    match row[..known].binary_search_by_key(to, |entry| entry.0) {
                        Ok(position) => row[position].1 = row[position].1.plus(&added)?,
                        Err(_) => {
                            row.push((*to, added));
                            feeders[*to as usize].push(feeder);
                            fed[*to as usize] += 1;
                        }
                    }
                }
                if row.len() > known {
                    fill += row.len() - known;
                    row.sort_by_key(|entry| entry.0);
                }
                leak[feeder as usize] = leak[feeder as usize].plus(&share.times(&leak[state])?)?;
                inward.push((feeder, share));
            }
            onward.iter().for_each(|&(to, _)| fed[to as usize] -= 1);
            let touched = onward.iter().chain(&inward).map(|entry| entry.0 as usize).filter(|&other| chosen(other));
            queue.extend(touched.map(|other| Reverse((fed[other] * rows[other].len(), other))));
            removed += onward.len() + inward.len();
            pivots.push(Pivot { state: state as u32, exit, onward, inward });
            limits.check_time()?;
            limits.poll(pivots.len())?;
            if work > budget || fill > S::BUDGET / 30 {
                return Err(too_dense());
            }
        }
        Ok(Self { pivots, rows, leak, work })
    }

    /// Takes out the rest of the chosen states from a square matrix.
    fn finish_dense(mut self, chosen: &dyn Fn(usize) -> bool, budget: usize, limits: &Limits) -> Result<Self> {
        let mut place = vec![0; self.rows.len()];
        for pivot in &self.pivots {
            place[pivot.state as usize] = usize::MAX;
        }
        // The states that stay come first, and the others go from the last.
        let (going, mut states): (Vec<usize>, Vec<usize>) =
            (0..place.len()).filter(|&state| place[state] == 0).partition(|&state| chosen(state));
        let staying = states.len();
        states.extend(going);
        for (index, &state) in states.iter().enumerate() {
            place[state] = index;
        }
        let size = states.len();
        limits.reserve(2 * size * size * size_of::<S>())?;
        let mut matrix = vec![vec![S::whole(0); size]; size];
        for (row, &state) in matrix.iter_mut().zip(&states) {
            for (to, rate) in std::mem::take(&mut self.rows[state]) {
                row[place[to as usize]] = rate;
            }
        }
        let listed = |row: &[S], own: usize| {
            let rates = row.iter().enumerate().filter(|&(to, rate)| to != own && !rate.is_zero());
            let mut list: Row<S> = Vec::with_capacity(rates.clone().count());
            list.extend(rates.map(|(to, rate)| (states[to] as u32, rate.clone())));
            list
        };
        for last in (staying..size).rev() {
            let (state, own) = (states[last], matrix.pop().unwrap_or_default());
            let (onward, mut inward) = (listed(&own[..last], last), Vec::with_capacity(last));
            let exit = onward.iter().try_fold(self.leak[state].clone(), |sum, (_, rate)| sum.plus(rate))?;
            // A band matrix keeps its band.
            let first = own[staying..last].iter().position(|rate| !rate.is_zero()).map_or(last, |at| staying + at);
            for (row, &feeder) in matrix.iter_mut().zip(&states).filter(|(row, _)| !row[last].is_zero()) {
                let share = row[last].over(&exit)?;
                // In a full row, the two ranges are one.
                let gap = if first == staying { last..last } else { staying..first };
                for columns in [0..gap.start, gap.end..last].into_iter().filter(|columns| !columns.is_empty()) {
                    S::add_scaled(&mut row[columns.clone()], &share, &own[columns])?;
                }
                self.leak[feeder] = self.leak[feeder].plus(&share.times(&self.leak[state])?)?;
                inward.push((feeder as u32, share));
            }
            self.work += inward.len() * onward.len();
            self.pivots.push(Pivot { state: state as u32, exit, onward, inward });
            limits.check_time()?;
            if self.work > budget {
                return Err(too_dense());
            }
        }
        for (index, row) in matrix.iter().enumerate() {
            self.rows[states[index]] = listed(&row[..staying], index);
        }
        Ok(self)
    }

    /// The multiplications of one solution.
    pub(super) fn size(&self) -> usize {
        self.pivots.iter().map(|pivot| 2 + pivot.onward.len() + pivot.inward.len()).sum()
    }

    /// From each state, the reward earned until the leak. All states must have been taken out.
    pub(super) fn accumulated(&self, mut reward: Vec<S>) -> Result<Vec<S>> {
        for Pivot { state, inward, .. } in &self.pivots {
            for (feeder, share) in inward {
                reward[*feeder as usize] = reward[*feeder as usize].plus(&share.times(&reward[*state as usize])?)?;
            }
        }
        for Pivot { state, exit, onward, .. } in self.pivots.iter().rev() {
            let total = onward.iter().try_fold(reward[*state as usize].clone(), |sum, (to, rate)| {
                sum.plus(&rate.times(&reward[*to as usize])?)
            })?;
            reward[*state as usize] = total.over(exit)?;
        }
        Ok(reward)
    }

    /// Turns a distribution at the start into the time spent in each state until the leak.
    pub(super) fn occupancy(&self, mass: &mut [S]) -> Result<()> {
        for Pivot { state, exit, onward, .. } in &self.pivots {
            let time = mass[*state as usize].over(exit)?;
            for (to, rate) in onward {
                mass[*to as usize] = mass[*to as usize].plus(&time.times(rate)?)?;
            }
            mass[*state as usize] = time;
        }
        self.fill_in(mass)
    }

    /// Adds to each eliminated state what flows into it from those that went after it, or stayed.
    pub(super) fn fill_in(&self, mass: &mut [S]) -> Result<()> {
        for Pivot { state, inward, .. } in self.pivots.iter().rev() {
            let add = |sum: S, (feeder, share): &(u32, S)| sum.plus(&mass[*feeder as usize].times(share)?);
            mass[*state as usize] = inward.iter().try_fold(mass[*state as usize].clone(), add)?;
        }
        Ok(())
    }
}

/// The steady state of a chain whose states all reach `anchor`. Their chances are found relative to
/// its own, so it should be a likely one.
pub(crate) fn steady_state<N: Number>(rows: Vec<Row<N>>, anchor: usize, limits: &Limits) -> Result<Vec<N>> {
    let mut chances = vec![N::default(); rows.len()];
    // The chains that come here have most of their transitions, however small they are.
    let whole = Elimination { pivots: Vec::new(), rows, leak: chances.clone(), work: 0 };
    let rest = whole.finish_dense(&|state| state != anchor, usize::MAX, limits)?;
    chances[anchor] = 1.0.into();
    rest.fill_in(&mut chances)?;
    let all = total(&chances);
    Ok(chances.into_iter().map(|chance| chance / all).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A reversible chain, whose steady state is known: the rate from i to j is a symmetric weight over 1.1^i.
    fn reversible(states: u32, reach: u32) -> Vec<Row<f64>> {
        let rate = |from: u32, to: u32| f64::from(1 + (from * to) % 7) / 1.1f64.powi(from as i32);
        let near = |from: u32| (0..states).filter(move |&to| (1..=reach).contains(&from.abs_diff(to)));
        (0..states).map(|from| near(from).map(|to| (to, rate(from, to))).collect()).collect()
    }

    #[test]
    fn lists_and_the_matrix_give_the_steady_state() {
        // These stay sparse, fill in half way, and are dense from the start.
        for (states, reach) in [(100, 1), (150, 12), (60, 60)] {
            let steady = steady_state(reversible(states, reach), 40, &Limits::default()).unwrap();
            let all: f64 = (0..states as i32).map(|state| 1.1f64.powi(state)).sum();
            for (chance, state) in steady.into_iter().zip(0..) {
                assert!((chance * all / 1.1f64.powi(state) - 1.0).abs() < 1e-13, "{state} of {states}");
            }
        }
    }

    #[test]
    fn what_is_earned_until_the_leak_balances_in_every_state() {
        let (rows, leak) = (reversible(150, 12), Vec::from_iter((0..150).map(|state| f64::from(state % 3))));
        let all = Elimination::of_rows(rows.clone(), leak.clone(), &|_| true, usize::MAX, &Limits::default()).unwrap();
        let time = all.accumulated(vec![1.0; 150]).unwrap();
        for (state, row) in rows.iter().enumerate() {
            let (exit, onward) = row.iter().fold((leak[state], 1.0), |(exit, onward), &(to, rate)| {
                (exit + rate, onward + rate * time[to as usize])
            });
            assert!((time[state] * exit / onward - 1.0).abs() < 1e-13, "{state}");
        }
    }
}
