//! Independent computations for a Markov chain: its balance equations in fractions, or a simulation of its histories.

use rustc_hash::FxHashMap;

use super::Witness;
use crate::algebra::numeric::sampling::{Estimate, Random, Sampling};
use crate::algebra::{Rational, Real, Values, number};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::measure::system::Side;
use crate::model::Chain;
use crate::model::chain::AfterFailure;

/// Up to so many states, the equations are solved in fractions.
const SOLVED: usize = 30;
const BY_ELIMINATION: &str = "Gauss–Jordan elimination on the balance equations";

/// The solution of linear equations by Gauss–Jordan elimination, if there is just one. Each row ends in its constant.
fn solved(mut rows: Vec<Vec<Rational>>) -> Option<Vec<Rational>> {
    for at in 0..rows.len() {
        let pivot = (at..rows.len()).find(|&row| !num_traits::Zero::is_zero(&rows[row][at]))?;
        rows.swap(at, pivot);
        let lead = Vec::from_iter(rows[at].iter().map(|entry| entry / &rows[at][at]));
        for row in &mut rows {
            let factor = row[at].clone();
            for (column, entry) in row.iter_mut().enumerate() {
                *entry -= &factor * &lead[column];
            }
        }
        rows[at] = lead;
    }
    Some(rows.iter().map(|row| row[rows.len()].clone()).collect())
}

/// For each of these states, its rate of leaving less the rates into it from each of them, and last a zero.
fn balance_rows(chain: &Chain, among: &[usize], at: &Values) -> Option<Vec<Vec<Rational>>> {
    let mut rows = vec![vec![number::integer(0); among.len() + 1]; among.len()];
    let place = |state: u32| among.iter().position(|&own| own == state as usize);
    for step in &chain.transitions {
        let Some(from) = place(step.from) else { continue };
        let rate = at
            .apply(chain.expr(step.rate))
            .as_rational()
            .filter(|rate| !num_traits::Signed::is_negative(*rate))?
            .clone();
        if let Some(to) = place(step.to) {
            rows[to][from] -= &rate;
        }
        rows[from][from] += rate;
    }
    Some(rows)
}

/// The mean time to failure, if the chain is small and fails for certain.
pub(in crate::report::derivation) fn mean_time(chain: &Chain, at: &Values) -> Option<Witness> {
    let up = Vec::from_iter((0..chain.states.len()).filter(|&state| chain.states[state].up));
    if up.len() > SOLVED {
        return None;
    }
    let mut rows = balance_rows(chain, &up, at)?;
    let mut may_start_up = false;
    for (start, chance) in chain.starts() {
        if let Some(row) = up.iter().position(|&state| state == start) {
            rows[row][up.len()] = at.apply(&chance).as_rational()?.clone();
            may_start_up = true;
        }
    }
    if !may_start_up {
        return None;
    }
    Some(Witness::exact(BY_ELIMINATION, number::sum(&solved(rows)?)))
}

/// The long-run availability, if the chain is small and has just one.
pub(in crate::report::derivation) fn availability(chain: &Chain, at: &Values) -> Option<Witness> {
    if chain.states.len() > SOLVED {
        return None;
    }
    let mut rows = balance_rows(chain, &Vec::from_iter(0..chain.states.len()), at)?;
    rows[0].fill(number::integer(1));
    let shares = solved(rows)?.into_iter().zip(&chain.states).filter(|(_, state)| state.up);
    Some(Witness::exact(BY_ELIMINATION, number::sum(&Vec::from_iter(shares.map(|(share, _)| share)))))
}

/// The first of these states whose running sum exceeds what was drawn.
fn drawn_from(sums: &[(usize, f64)], drawn: f64) -> Option<usize> {
    sums.iter().find(|&&(_, sum)| drawn < sum).map(|&(state, _)| state)
}

/// A chain whose rates are numbers.
pub(in crate::report::derivation) struct Jumps<'a> {
    chain: &'a Chain,
    /// For each state, the states that follow it, each with the sum of the rates up to its own.
    exits: Vec<Vec<(usize, f64)>>,
    /// The states in which it may start, each with the sum of the chances up to its own.
    starts: Vec<(usize, f64)>,
}

impl<'a> Jumps<'a> {
    /// `None` if some rate or initial chance is negative or undefined at these values.
    pub(in crate::report::derivation) fn new(chain: &'a Chain, at: &Values) -> Option<Self> {
        let (mut exits, mut rates) = (vec![Vec::new(); chain.states.len()], FxHashMap::default());
        for step in chain.sorted_transitions() {
            let rate = *rates.entry(step.rate).or_insert_with(|| at.real(chain.expr(step.rate)).ok());
            let own: &mut Vec<(usize, f64)> = &mut exits[step.from as usize];
            let before = own.last().map_or(0.0, |&(_, sum)| sum);
            own.push((step.to as usize, before + rate.filter(|rate| *rate >= Real::ZERO)?.to_f64()));
        }
        let (mut starts, mut sum) = (Vec::new(), 0.0);
        for (state, chance) in chain.starts() {
            sum += at.real(&chance).ok().filter(|chance| *chance >= Real::ZERO)?.to_f64();
            starts.push((state, sum));
        }
        Some(Self { chain, exits, starts }).filter(|_| (sum - 1.0).abs() < 1e-9)
    }

    /// The rate at which a state is left.
    pub(in crate::report::derivation) fn rate(&self, state: usize) -> f64 {
        self.exits[state].last().map_or(0.0, |&(_, sum)| sum)
    }

    /// The chance of this side at a time, from histories. `None` if they take too many jumps.
    pub(in crate::report::derivation) fn simulate(
        &self,
        side: Side,
        after: AfterFailure,
        time: f64,
        limits: &Limits,
    ) -> Result<Option<Witness>> {
        const MOST_JUMPS: usize = 2000;
        let history = |random: &mut Random| {
            let (mut state, mut now) = (self.starts[0].0, 0.0);
            if self.starts.len() > 1 {
                state = drawn_from(&self.starts, random.uniform()).unwrap_or(state);
            }
            for _ in 0..MOST_JUMPS {
                let (rate, is_up) = (self.rate(state), self.chain.states[state].up);
                now += random.exponential() / rate;
                if rate == 0.0 || now > time || !is_up && after == AfterFailure::Stops {
                    return Ok([if is_up == (side == Side::Up) { Real::ONE } else { Real::ZERO }]);
                }
                state = drawn_from(&self.exits[state], random.uniform() * rate).unwrap_or(state);
            }
            Err(Error::limit("a history has too many jumps"))
        };
        match Sampling::new().samples(20_000).run(1000.0, limits, &history) {
            Ok([moments]) => Ok(Some(Witness::simulated("histories", Estimate::of(&moments, Real::ONE)))),
            Err(_) => limits.check_time().map(|()| None),
        }
    }
}
