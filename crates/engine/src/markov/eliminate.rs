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

use super::generator::{Generator, Row, plus_rates, sort_row};
use crate::algebra::number::floating::{Number, total};
use crate::algebra::number::tower::Field;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::solve::cost::{DENSE_FROM, FEWEST_DENSE};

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

#[inline]
fn position_of<S>(row: &[(u32, S)], target: u32) -> Option<usize> {
    row.binary_search_by_key(&target, |entry| entry.0).ok()
}

/// The states that are not gone, with those that are to stay first, and how many those are.
fn remaining(is_gone: &[bool], chosen: &dyn Fn(usize) -> bool) -> (Vec<usize>, usize) {
    let (going, mut states): (Vec<usize>, Vec<usize>) =
        (0..is_gone.len()).filter(|&state| !is_gone[state]).partition(|&state| chosen(state));
    let staying = states.len();
    states.extend(going);
    (states, staying)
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
        let (mut rows, mut leak) = (Vec::with_capacity(generator.len()), Vec::with_capacity(generator.len()));
        for state in 0..generator.len() {
            rows.push(generator.owned_row(state));
            leak.push(generator.leak[state].plus(extra_leak)?);
        }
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
        for (from, row) in rows.iter().enumerate() {
            for &(to, _) in row {
                feeders[to as usize].push(from as u32);
            }
        }
        let mut fed: Vec<usize> = feeders.iter().map(Vec::len).collect();
        let mut gone = vec![false; count];
        // A state is queued anew whenever its cost changes, and its stale entries are passed over.
        let mut queue = BinaryHeap::with_capacity(count);
        for state in 0..count {
            if chosen(state) {
                queue.push(Reverse((fed[state] * rows[state].len(), state)));
            }
        }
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
            let exit = plus_rates(leak[state].clone(), &onward)?;
            let mut inward = Vec::new();
            for feeder in std::mem::take(&mut feeders[state]) {
                // The row of a state that is gone is empty.
                let row = &mut rows[feeder as usize];
                let Some(position) = position_of(row, state as u32) else { continue };
                let share = row.remove(position).1.over(&exit)?;
                work += onward.len() + row.len() / 4;
                let known = row.len();
                for (to, rate) in &onward {
                    if *to == feeder {
                        continue;
                    }
                    let added = share.times(rate)?;
                    match position_of(&row[..known], *to) {
                        Some(position) => row[position].1 = row[position].1.plus(&added)?,
                        None => {
                            row.push((*to, added));
                            feeders[*to as usize].push(feeder);
                            fed[*to as usize] += 1;
                        }
                    }
                }
                if row.len() > known {
                    fill += row.len() - known;
                    sort_row(row);
                }
                leak[feeder as usize] = leak[feeder as usize].plus(&share.times(&leak[state])?)?;
                inward.push((feeder, share));
            }
            for &(to, _) in &onward {
                fed[to as usize] -= 1;
            }
            for &(other, _) in onward.iter().chain(&inward) {
                let other = other as usize;
                if chosen(other) {
                    queue.push(Reverse((fed[other] * rows[other].len(), other)));
                }
            }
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
        let mut is_gone = vec![false; self.rows.len()];
        for pivot in &self.pivots {
            is_gone[pivot.state as usize] = true;
        }
        // The states go from the last.
        let (states, staying) = remaining(&is_gone, chosen);
        let mut place = vec![0; self.rows.len()];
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
            let mut list: Row<S> = Vec::with_capacity(row.iter().filter(|rate| !rate.is_zero()).count());
            for (to, rate) in row.iter().enumerate() {
                if to != own && !rate.is_zero() {
                    list.push((states[to] as u32, rate.clone()));
                }
            }
            list
        };
        for last in (staying..size).rev() {
            let (state, own) = (states[last], matrix.pop().unwrap_or_default());
            let (onward, mut inward) = (listed(&own[..last], last), Vec::with_capacity(last));
            let exit = plus_rates(self.leak[state].clone(), &onward)?;
            // A band matrix keeps its band.
            let first = own[staying..last].iter().position(|rate| !rate.is_zero()).map_or(last, |at| staying + at);
            for (row, &feeder) in matrix.iter_mut().zip(&states) {
                if row[last].is_zero() {
                    continue;
                }
                let share = row[last].over(&exit)?;
                // In a full row, the two ranges are one.
                let gap = if first == staying { last..last } else { staying..first };
                for columns in [0..gap.start, gap.end..last] {
                    if !columns.is_empty() {
                        S::add_scaled(&mut row[columns.clone()], &share, &own[columns])?;
                    }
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
            let mut total = reward[*state as usize].clone();
            for (to, rate) in onward {
                total = total.plus(&rate.times(&reward[*to as usize])?)?;
            }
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
            let mut total = mass[*state as usize].clone();
            for (feeder, share) in inward {
                total = total.plus(&mass[*feeder as usize].times(share)?)?;
            }
            mass[*state as usize] = total;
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
