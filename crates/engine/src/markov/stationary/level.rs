//! The balance equations of a chain, relative to a guess at their solution, and those of ever coarser chains.
//!
//! A state's unknown is its chance over the guess, and its equation is divided by the guess at its outflow. So every
//! coefficient is the share of that outflow which another state supplies, and doubles hold it however unlikely the
//! state is.
//!
//! Gauss–Seidel sweeps soon balance the states that exchange much probability, and hardly move it between those that
//! exchange little. So each state is grouped with the one that supplies it most. The groups are the states of a coarser
//! chain, in which the slow exchanges are the fast ones. A cycle through all these levels costs a few sweeps. This is
//! multilevel aggregation.
//!
//! G. Horton, "On the multi-level solution algorithm for Markov chains", Copper Mountain Conference on Iterative Methods,
//! 1996.

use crate::algebra::Real;
use crate::algebra::number::floating::dot;

/// With less of its flow leaving a group, the weights of its states would overflow.
const LEAST_SHARE_LEAVING: f64 = 1e-200;

pub(super) struct Level {
    /// Where the entries of each state start: the states that lead to it, each with its share.
    pub starts: Vec<usize>,
    pub sources: Vec<u32>,
    pub shares: Vec<f64>,
    /// The guess at the flow out of each state.
    pub flows: Vec<Real>,
    /// The busiest state, or the group that holds it. Its equation follows from the others.
    pub anchor: usize,
    pub coarser: Option<Box<Coarser>>,
}

/// The chain of a level's groups.
pub(super) struct Coarser {
    level: Level,
    /// Each state's group, and its flow over the flow out of that group.
    groups: Vec<u32>,
    weights: Vec<f64>,
    /// The same as [`Level::flows_over_anchor`].
    flows_over_anchor: Vec<f64>,
}

/// Zero where it would underflow.
#[inline]
pub(super) fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((exponent.clamp(-1023, 1023) + 1023) as u64) << 52)
}

/// A positive number as one between 1 and 2, and a power of two.
pub(super) fn split(number: Real) -> (Real, i64) {
    (number * Real::two_to(-number.floor_log2()), number.floor_log2())
}

/// Gives the anchor the right side with which the equations have a solution. Unlike its own, that has no cancellation.
pub(super) fn make_solvable(right: &mut [f64], anchor: usize, flows_over_anchor: &[f64]) {
    right[anchor] = 0.0;
    right[anchor] = -dot(right, flows_over_anchor);
}

impl Level {
    pub(super) fn len(&self) -> usize {
        self.flows.len()
    }

    /// The entries and the states of this level and of the coarser ones.
    pub(super) fn size(&self) -> usize {
        self.sources.len() + self.len() + self.coarser.as_ref().map_or(0, |coarser| coarser.level.size())
    }

    #[inline]
    pub(super) fn entries(&self, state: usize) -> impl ExactSizeIterator<Item = (usize, f64)> {
        let range = self.starts[state]..self.starts[state + 1];
        self.sources[range.clone()].iter().zip(&self.shares[range]).map(|(&source, &share)| (source as usize, share))
    }

    #[inline]
    pub(super) fn inflow(&self, state: usize, unknowns: &[f64]) -> f64 {
        let mut sum = 0.0;
        for (source, share) in self.entries(state) {
            sum += share * unknowns[source];
        }
        sum
    }

    /// Each state's flow over that of the anchor.
    pub(super) fn flows_over_anchor(&self) -> Vec<f64> {
        let scale = Real::ONE / self.flows[self.anchor];
        self.flows.iter().map(|&flow| (flow * scale).to_f64()).collect()
    }

    /// Solves each state's equation in turn: its unknown is its inflow and its right side, if there are any.
    fn sweep(&self, states: impl Iterator<Item = usize>, unknowns: &mut [f64], right: &[f64]) {
        for state in states {
            unknowns[state] = self.inflow(state, unknowns) + right.get(state).unwrap_or(&0.0);
        }
    }

    /// Brings the unknowns nearer to a solution, with one V-cycle. An empty right side stands for zeros.
    pub(super) fn cycle(&self, unknowns: &mut [f64], right: &[f64]) {
        self.sweep(0..self.len(), unknowns, right);
        if let Some(Coarser { level, groups, weights, flows_over_anchor }) = self.coarser.as_deref() {
            let (mut residuals, mut corrections) = (vec![0.0; level.len()], vec![0.0; level.len()]);
            for (state, (&group, weight)) in groups.iter().zip(weights).enumerate() {
                if group as usize != level.anchor {
                    let wanted = self.inflow(state, unknowns) + right.get(state).unwrap_or(&0.0);
                    residuals[group as usize] += weight * (wanted - unknowns[state]);
                }
            }
            make_solvable(&mut residuals, level.anchor, flows_over_anchor);
            level.cycle(&mut corrections, &residuals);
            for (unknown, &group) in unknowns.iter_mut().zip(groups) {
                *unknown += corrections[group as usize];
            }
        }
        self.sweep((0..self.len()).rev(), unknowns, right);
    }

    /// Improves the guess itself with one cycle, in which nothing is subtracted, so that it stays positive. Returns the
    /// factors by which it has changed.
    pub(super) fn balance(&mut self) -> Vec<f64> {
        let mut factors = self.smooth(vec![1.0; self.len()]);
        if let Some(mut coarser) = self.aggregate() {
            let of_groups = coarser.level.balance();
            let more = self.smooth(coarser.groups.iter().map(|&group| of_groups[group as usize]).collect());
            for (factor, more) in factors.iter_mut().zip(more) {
                *factor *= more;
            }
        }
        factors
    }

    /// Sweeps forward and back from these factors, and multiplies the guess by the result.
    fn smooth(&mut self, mut factors: Vec<f64>) -> Vec<f64> {
        self.sweep(0..self.len(), &mut factors, &[]);
        self.sweep((0..self.len()).rev(), &mut factors, &[]);
        self.rescale(&factors);
        factors
    }

    /// Multiplies the guess by these positive factors.
    pub(super) fn rescale(&mut self, factors: &[f64]) {
        self.coarser = None;
        for (state, &factor) in factors.iter().enumerate() {
            let (range, scale) = (self.starts[state]..self.starts[state + 1], factor.recip());
            for (share, &source) in self.shares[range.clone()].iter_mut().zip(&self.sources[range]) {
                *share *= factors[source as usize] * scale;
            }
            self.flows[state] = self.flows[state] * factor.into();
        }
    }

    /// Makes the busiest state the anchor.
    pub(super) fn choose_anchor(&mut self) {
        for state in 0..self.len() {
            if self.flows[state] > self.flows[self.anchor] {
                self.anchor = state;
            }
        }
    }

    /// Builds all the coarser levels.
    pub(super) fn coarsen(&mut self) {
        self.coarser = self.aggregate().map(Box::new);
        if let Some(coarser) = &mut self.coarser {
            coarser.level.coarsen();
        }
    }

    /// Each state's group, and how many there are. They are numbered in the order of their first states.
    fn groups(&self) -> (Vec<u32>, usize) {
        const UNSEEN: u32 = u32::MAX;
        const ON_THE_WAY: u32 = u32::MAX - 1;
        let supplier = |state: usize| {
            let mut best = (state, 0.0);
            for entry in self.entries(state) {
                if entry.1 > best.1 {
                    best = entry;
                }
            }
            best.0
        };
        let (mut groups, mut count, mut way) = (vec![UNSEEN; self.len()], 0, Vec::new());
        for mut state in 0..self.len() {
            while groups[state] == UNSEEN {
                groups[state] = ON_THE_WAY;
                way.push(state);
                state = supplier(state);
            }
            // A way that runs into itself starts a new group.
            if groups[state] == ON_THE_WAY {
                groups[state] = count;
                count += 1;
            }
            for member in way.drain(..) {
                groups[member] = groups[state];
            }
        }
        (groups, count as usize)
    }

    /// The flow out of each group. `None` if some group is all but closed.
    fn flows_of_groups(&self, groups: &[u32], count: usize) -> Option<Vec<Real>> {
        // Each is summed in a power of two that is near the flow of its busiest state.
        let mut units = vec![i64::MIN; count];
        for (flow, &group) in self.flows.iter().zip(groups) {
            units[group as usize] = units[group as usize].max(flow.floor_log2());
        }
        let mut sums = vec![0.0; count];
        for (state, &flow) in self.flows.iter().enumerate() {
            let (mantissa, exponent) = split(flow);
            let mantissa = mantissa.to_f64();
            for (source, share) in self.entries(state) {
                let from = groups[source] as usize;
                if from != groups[state] as usize {
                    sums[from] += share * mantissa * two_to(exponent - units[from]);
                }
            }
        }
        let flow = |(sum, unit): (f64, i64)| (sum > LEAST_SHARE_LEAVING).then(|| Real::two_to(unit) * sum.into());
        sums.into_iter().zip(units).map(flow).collect()
    }

    /// The next level, unless that would be one state.
    fn aggregate(&self) -> Option<Coarser> {
        let (groups, count) = self.groups();
        if count < 2 || count == self.len() {
            return None;
        }
        let flows = self.flows_of_groups(&groups, count)?;
        let scales = Vec::from_iter(flows.iter().map(|&flow| Real::ONE / flow));
        let weight = |(&flow, &group): (&Real, &u32)| (flow * scales[group as usize]).to_f64();
        let weights = Vec::from_iter(self.flows.iter().zip(&groups).map(weight));
        let mut members = Vec::from_iter(0..self.len() as u32);
        members.sort_by_key(|&state| groups[state as usize]);
        let anchor = groups[self.anchor] as usize;
        let mut level = Self { starts: vec![0], sources: Vec::new(), shares: Vec::new(), flows, anchor, coarser: None };
        // For each group, one more than the place of its latest entry.
        let mut latest = vec![0; count];
        for members in members.chunk_by(|&a, &b| groups[a as usize] == groups[b as usize]) {
            let start = level.sources.len();
            for &state in members {
                let (own, weight) = (groups[state as usize], weights[state as usize]);
                for (source, share) in self.entries(state as usize) {
                    let from = groups[source];
                    if latest[from as usize] > start {
                        level.shares[latest[from as usize] - 1] += weight * share;
                    } else if from != own {
                        level.sources.push(from);
                        level.shares.push(weight * share);
                        latest[from as usize] = level.sources.len();
                    }
                }
            }
            level.starts.push(level.sources.len());
        }
        Some(Coarser { flows_over_anchor: level.flows_over_anchor(), level, groups, weights })
    }
}
