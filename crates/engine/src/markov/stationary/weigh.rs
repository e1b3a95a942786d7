//! From a chain's rates and a guess at its flows to the finest level of the equations.
//!
//! This has a product for each transition, and those must have 31 digits. So they are taken in pairs of doubles with a
//! power of two beside them, which is several times as quick as [`Real`].

use super::level::{Level, split, two_to};
use crate::algebra::Real;
use crate::algebra::number::double::Double;
use crate::algebra::number::floating::Number;
use crate::markov::generator::Generator;

pub(super) struct Rates<'a> {
    generator: &'a Generator<Real>,
    table: Vec<Double>,
    /// One over the rate out of each state.
    stays: Vec<Real>,
}

impl<'a> Rates<'a> {
    /// `None` if a rate is so far from 1 that a pair of doubles could lose its digits.
    pub(super) fn new(generator: &'a Generator<Real>) -> Option<Self> {
        if generator.rates().any(|rate| rate.floor_log2().abs() > 250) {
            return None;
        }
        let table = generator.table_as(|&rate| Double::from(rate));
        let exit = |state| {
            generator.row_in(state, &table).fold(Double::default(), |sum, (_, &rate)| (sum + rate).normalized())
        };
        let stays = (0..generator.len()).map(|state| Real::ONE / exit(state).into()).collect();
        Some(Self { generator, table, stays })
    }

    pub(super) fn chances(&self, flows: &[Real]) -> Vec<Real> {
        flows.iter().zip(&self.stays).map(|(&flow, &stay)| flow * stay).collect()
    }

    /// The level whose flows come from one breadth-first sweep. `None` if that misses a state.
    pub(super) fn first_guess(&self) -> Option<Level> {
        let (states, transitions) = (self.generator.len(), self.generator.transitions());
        let (mut flows, mut starts, mut order) = (vec![Real::ZERO; states], vec![0; states + 1], vec![0]);
        // What has reached each state, counted in a power of two of its own.
        let (mut sums, mut units) = (vec![0.0; states], vec![i64::MIN; states]);
        (sums[0], units[0]) = (1.0, 0);
        for visited in 0..states {
            let state = *order.get(visited)?;
            flows[state] = Real::two_to(units[state]) * sums[state].into();
            let (chance, unit) = split(flows[state] * self.stays[state]);
            let chance = chance.to_f64();
            for (to, rate) in self.generator.row_in(state, &self.table) {
                let to = to as usize;
                starts[to + 1] += 1;
                if units[to] == i64::MIN {
                    order.push(to);
                    units[to] = unit;
                } else if units[to] < unit {
                    (sums[to], units[to]) = (sums[to] * two_to(units[to] - unit), unit);
                }
                sums[to] += chance * rate.rounded() * two_to(unit - units[to]);
            }
        }
        for state in 0..states {
            starts[state + 1] += starts[state];
        }
        let (sources, shares) = (vec![0; transitions], vec![0.0; transitions]);
        let mut level = Level { starts, sources, shares, flows, anchor: 0, coarser: None };
        self.weigh(&mut level);
        Some(level)
    }

    /// Finds the shares from the flows. Returns by how much each state's inflow exceeds its outflow, relative to that.
    pub(super) fn weigh(&self, level: &mut Level) -> Vec<f64> {
        level.coarser = None;
        // Each state's inflow is summed in the power of two of its outflow.
        let units = Vec::from_iter(level.flows.iter().map(|flow| flow.floor_log2()));
        let (mut places, mut sums) = (level.starts.clone(), vec![Double::default(); level.len()]);
        for (state, chance) in self.chances(&level.flows).into_iter().enumerate() {
            let (chance, unit) = split(chance);
            let chance = Double::from(chance);
            for (to, &rate) in self.generator.row_in(state, &self.table) {
                let to = to as usize;
                let flow = (chance * rate).scaled(two_to(unit - units[to]));
                (level.sources[places[to]], level.shares[places[to]]) = (state as u32, flow.rounded());
                places[to] += 1;
                sums[to] = (sums[to] + flow).normalized();
            }
        }
        let mut excess = Vec::with_capacity(level.len());
        for (state, sum) in sums.into_iter().enumerate() {
            let outflow = split(level.flows[state]).0;
            let scale = outflow.to_f64().recip();
            for share in &mut level.shares[level.starts[state]..level.starts[state + 1]] {
                *share *= scale;
            }
            excess.push((Real::from(sum) - outflow).to_f64() * scale);
        }
        excess
    }

    /// A bound on the error of an excess, relative to the state's inflow and outflow.
    pub(super) fn rounding(&self, level: &Level) -> f64 {
        let terms = (0..level.len()).map(|state| level.entries(state).len() + self.generator.row(state).len() + 10);
        terms.max().unwrap_or(0) as f64 * Real::EPSILON
    }
}
