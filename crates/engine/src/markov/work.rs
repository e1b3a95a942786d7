//! The distribution of the work that a system does.
//!
//! Until failure, it is the lifetime of a chain whose rates are divided by the rewards, and costs what that does.
//! Up to a time, it is a recursion over the ticks of uniformization, and costs their square.
//!
//! M. D. Beaudry, "Performance-related reliability measures for computing systems", IEEE Transactions on Computers
//! C-27(6), 1978.

use super::eliminate::Elimination;
use super::generator::Generator;
use super::transient::Transient;
use crate::algebra::number::floating::{Number, dot, greatest};
use crate::algebra::number::tower::Field;
use crate::algebra::{Real, Rounded};
use crate::error::{Error, Result};
use crate::limits::Limits;

impl Generator<Real> {
    /// Beaudry's chain, which runs in work in place of time: it is still there at x if the work
    /// until failure exceeds x. States with no reward are passed through in no time.
    pub(crate) fn in_work(&self, limits: &Limits) -> Result<Transient> {
        if self.reward.iter().any(|&reward| reward < Real::ZERO) {
            return Err(Error::limit("the distribution of work until failure needs rewards that are not negative"));
        }
        // Work stops for good in a closed class with no reward, as it does at failure.
        let mut idle = vec![false; self.len()];
        for class in self.closed_classes() {
            if class.iter().all(|&state| self.reward[state].is_zero()) {
                for state in class {
                    idle[state] = true;
                }
            }
        }
        let mut whole = Self::empty();
        for (state, &idle) in idle.iter().enumerate() {
            whole.push(self.owned_row(state), self.leak[state] + f64::from(idle).into(), self.reward[state])?;
        }
        // One more state hands out the initial chances, and its rates become the distribution at the start.
        whole.push((0..).zip(self.initial.iter().copied()).collect(), self.initial_leak, Real::ONE)?;
        let rest = Elimination::new(&whole, &Real::ZERO, &|state| whole.reward[state].is_zero(), Real::BUDGET, limits)?;
        let mut number = vec![0; self.len()];
        let paid: Vec<usize> = (0..self.len()).filter(|&state| self.reward[state] > Real::ZERO).collect();
        for (index, &state) in paid.iter().enumerate() {
            number[state] = index as u32;
        }
        let mut chain = Self::empty();
        for &state in &paid {
            let row = rest.rows[state].iter().map(|&(to, rate)| (number[to as usize], rate / self.reward[state]));
            chain.push(row.collect(), rest.leak[state] / self.reward[state], Real::ZERO)?;
        }
        let mut start = vec![Real::ZERO; paid.len()];
        start.push(rest.leak[self.len()]);
        for &(to, chance) in &rest.rows[self.len()] {
            start[number[to as usize] as usize] = chance;
        }
        Transient::from_distribution(chain, start)
    }

    /// The chance that the mean reward rate up to `time` exceeds `level`, by the method of Nabli and
    /// Sericola. The generator must have no leak.
    pub(crate) fn work_by(&self, time: Real, level: Real, limits: &Limits) -> Result<Rounded> {
        let mut levels = self.reward.clone();
        levels.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        levels.dedup();
        let band = match levels.partition_point(|&other| other <= level) {
            0 => return Ok(Rounded::after(0, Real::ONE)),
            above if above == levels.len() => return Ok(Rounded::default()),
            above => above - 1,
        };
        let problem = WorkByTime { generator: self, levels, band, level, time };
        let quick = problem.solve::<f64>(limits)?;
        if quick.relative() < AIM * 100.0 { Ok(quick) } else { problem.solve::<Real>(limits) }
    }
}

/// The share of the sum below which the Poisson tail is left out.
const AIM: f64 = 1e-12;

struct WorkByTime<'a> {
    generator: &'a Generator<Real>,
    /// The distinct rewards in ascending order. A band lies between two neighbours.
    levels: Vec<Real>,
    /// The band that holds `level`.
    band: usize,
    level: Real,
    time: Real,
}

/// Two weights that sum to one, each computed in its own right.
fn split<N: Number<Wide = Real>>(from: Real, at: Real, to: Real) -> [N; 2] {
    [N::narrowed((at - from) / (to - from)), N::narrowed((to - at) / (to - from))]
}

impl WorkByTime<'_> {
    /// Each step is a convex combination, so nothing cancels. The cost is the square of the ticks,
    /// times the bands and the transitions.
    fn solve<N: Number<Wide = Real>>(&self, limits: &Limits) -> Result<Rounded> {
        let (generator, states, bands) = (self.generator, self.generator.len(), self.levels.len() - 1);
        let exits = generator.exits()?;
        let rate = greatest(exits.iter().copied());
        let (chances, mean) = (generator.map_rates(|&entry| N::narrowed(entry / rate)), rate * self.time);
        let affordable = |ticks: f64| {
            // That is about half a minute.
            if ticks * ticks * N::COST * (bands * (states + generator.transitions())) as f64 > 3e10 {
                return Err(Error::limit(
                    "the chain is too large or too stiff for the distribution of work up to a time",
                ));
            }
            limits.reserve(2 * size_of::<N>() * ticks as usize * bands * states)
        };
        affordable(mean.to_f64() + 10.0 * mean.to_f64().sqrt() + 30.0)?;
        let [below, above] = split::<N>(self.levels[self.band], self.level, self.levels[self.band + 1]);
        // By state, then band, then how many of the ticks fall below the band's share of time.
        let mut table: Vec<Vec<N>> = vec![Vec::new(); states];
        let (mut binomial, mut weight, mut total) = (vec![N::from(1.0)], mean.decay().0, Real::ZERO);
        let mut ticks = 0;
        loop {
            limits.check_time()?;
            let step = |state: usize| {
                let stay = N::narrowed((rate - exits[state]) / rate);
                let mut moved: Vec<N> = table[state].iter().map(|&entry| entry * stay).collect();
                for (to, &chance) in chances.row(state) {
                    for (sum, &other) in moved.iter_mut().zip(&table[to as usize]) {
                        *sum = *sum + chance * other;
                    }
                }
                self.spread(generator.reward[state], ticks, &moved)
            };
            table = (0..states).map(step).collect();
            for (&chance, entries) in generator.initial.iter().zip(&table) {
                total = total + chance * weight * dot(&entries[self.band * (ticks + 1)..], &binomial).widened();
            }
            let ratio = mean / (ticks as f64 + 1.0).into();
            weight = weight * ratio;
            let operations = ((ticks + 1) * (ticks + 10) * bands) as f64;
            let underflow = Real::from(operations * states as f64 * N::LEAST);
            if ratio < Real::ONE && weight / (Real::ONE - ratio) <= total * AIM.into() + underflow {
                // The weight of a way through the table is rounded once for each tick and each place passed.
                let rounding = 8.0 * ((ticks + 10) * (bands + 1)) as f64 * N::EPSILON;
                return Ok(Rounded { value: total, error: total * (AIM + rounding).into() + underflow + underflow });
            }
            if ticks % 64 == 63 {
                affordable(ticks as f64 / 2.0)?;
            }
            let share = |k: Option<usize>| k.and_then(|k| binomial.get(k)).copied().unwrap_or_default();
            binomial = (0..ticks + 2).map(|k| share(Some(k)) * above + share(k.checked_sub(1)) * below).collect();
            ticks += 1;
        }
    }

    /// One state's entries for so many ticks, from those that one step of the chain gave.
    fn spread<N: Number<Wide = Real>>(&self, reward: Real, ticks: usize, moved: &[N]) -> Vec<N> {
        let (levels, own) = (&self.levels, self.levels.partition_point(|&level| level < reward));
        let mut entries = vec![N::default(); (levels.len() - 1) * (ticks + 1)];
        let mut carried = N::from(1.0);
        for band in 0..own {
            let [fresh, kept] = split::<N>(levels[band], levels[band + 1], reward);
            for k in 0..=ticks {
                if k > 0 {
                    carried = kept * carried + fresh * moved[band * ticks + k - 1];
                }
                entries[band * (ticks + 1) + k] = carried;
            }
        }
        carried = N::default();
        for band in (own..levels.len() - 1).rev() {
            let [kept, fresh] = split::<N>(reward, levels[band], levels[band + 1]);
            for k in (0..=ticks).rev() {
                if k < ticks {
                    carried = kept * carried + fresh * moved[band * ticks + k];
                }
                entries[band * (ticks + 1) + k] = carried;
            }
        }
        entries
    }
}
