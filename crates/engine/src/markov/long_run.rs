//! Measures over all time: reward until failure, and the steady state.
//!
//! Both are quotients of what is earned between two visits to one state, which is the renewal-reward theorem. So
//! each costs one state elimination, or an iteration where that would fill up.

use std::cell::Cell;
use std::cmp::Ordering;

use super::determinants::Determinants;
use super::eliminate::Elimination;
use super::gauss_seidel::sweeps;
use super::generator::Generator;
use crate::algebra::number::floating::{Number, Wide, dot};
use crate::algebra::number::tower::Field;
use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::{Figure, Real, Rounded};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::solve::cost;

/// A sum over all time.
pub(crate) enum Total<T> {
    Finite(T),
    Infinite { negative: bool },
}

impl<T> Total<T> {
    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Total<U> {
        match self {
            Self::Finite(value) => Total::Finite(change(value)),
            Self::Infinite { negative } => Total::Infinite { negative },
        }
    }

    pub(crate) fn finite(self) -> Option<T> {
        if let Self::Finite(value) = self { Some(value) } else { None }
    }
}

/// Finds what one reward earns from state 0 until the leak or the first return, over what another does.
type Solver<'a, S> = dyn Fn(&Generator<S>, [&[S]; 2]) -> Result<S> + 'a;

fn eliminate<S: Field>(generator: &Generator<S>, rewards: [&[S]; 2], limits: &Limits) -> Result<[S; 2]> {
    let all = Elimination::new(generator, &S::whole(0), &|_| true, S::BUDGET, limits)?;
    Ok([all.accumulated(rewards[0].to_vec())?.swap_remove(0), all.accumulated(rewards[1].to_vec())?.swap_remove(0)])
}

fn direct_quotient<S: Field>(cycle: &Generator<S>, rewards: [&[S]; 2], limits: &Limits) -> Result<S> {
    eliminate(cycle, rewards, limits).and_then(|[above, below]| above.over(&below))
}

/// By an elimination in fractions, which gives up once they are long, or by determinants, whose work is known beforehand.
fn closed_quotient(cycle: &Generator<Fraction>, rewards: [&[Fraction]; 2], limits: &Limits) -> Result<Fraction> {
    let in_fractions = || direct_quotient(cycle, rewards, limits);
    match Determinants::new(cycle, rewards, limits) {
        Ok(planned) if planned.is_first() => match planned.quotient(limits) {
            Err(error) if error.is_out_of_reach() => in_fractions(),
            found => found,
        },
        Ok(planned) => match in_fractions() {
            Err(error) if error.is_out_of_reach() => planned.quotient(limits),
            found => found,
        },
        Err(error) if error.is_out_of_reach() => in_fractions(),
        Err(error) => Err(error),
    }
}

/// Those of so many states that lie in none of these classes.
pub(super) fn open_states(states: usize, classes: &[Vec<usize>]) -> Vec<usize> {
    let mut is_open = vec![true; states];
    for &state in classes.iter().flatten() {
        is_open[state] = false;
    }
    (0..states).filter(|&state| is_open[state]).collect()
}

/// 1 for the first of so many states, and 0 for the others.
pub(super) fn at_first<S: Field>(states: usize) -> Vec<S> {
    (0..states).map(|state| S::whole(i8::from(state == 0))).collect()
}

/// Which mean of a reward is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Horizon {
    /// What is earned until the leak.
    UntilFailure,
    /// What is earned in a unit of time, in the long run.
    Steady,
}

impl Generator<Fraction> {
    /// In lowest terms, up to thousands of terms.
    pub(crate) fn closed_mean(
        &self,
        horizon: Horizon,
        reward: &[Fraction],
        limits: &Limits,
    ) -> Result<Total<Fraction>> {
        self.mean(horizon, reward, &|part, rewards| closed_quotient(&part.until_return()?, rewards, limits))
    }
}

impl<W: Wide> Generator<W> {
    pub(crate) fn numeric_mean(&self, horizon: Horizon, reward: &[W], limits: &Limits) -> Result<Total<Rounded<W>>> {
        // Elimination keeps a relative error that grows at worst with the square of the states here.
        let relative = Cell::new((self.len() as f64 + 10.0).powi(2) * W::EPSILON);
        let solver = |part: &Self, rewards: [&[W]; 2]| {
            let (totals, error) = if part.rates().all(|rate| rate.magnitude().slope().is_zero()) {
                let Figure { value: times, error } = part.renewed(|rate| rate.real())?.steady_weights(limits)?;
                let times = Vec::from_iter(times.into_iter().map(W::from));
                (rewards.map(|reward| dot(&times, reward)), error)
            } else {
                part.until_return()?.totals(rewards, limits)?
            };
            relative.set(relative.get() + error);
            Ok(totals[0] / totals[1])
        };
        let mean = match self.mean(horizon, reward, &solver)? {
            Total::Finite(mean) => mean,
            Total::Infinite { negative } => return Ok(Total::Infinite { negative }),
        };
        // Rewards of both signs cancel, and the error is relative to the mean of their sizes.
        let mut size = mean.magnitude();
        if reward.iter().any(|reward| reward.real() < Real::ZERO) {
            let sizes: Vec<W> = reward.iter().map(|reward| reward.magnitude()).collect();
            size = self.mean(horizon, &sizes, &solver)?.finite().map_or(size, W::magnitude);
        }
        (mean.real() + mean.slope()).defined()?;
        Ok(Total::Finite(Rounded { value: mean, error: size * W::from(relative.get()) }))
    }

    /// A bound on the mean time until the leak from any state: the sum over all states.
    pub(crate) fn longest_stay(&self, limits: &Limits) -> Result<Option<Real>> {
        let ones = vec![W::from(1.0); self.len()];
        let all = self.entered_at(&ones, W::default(), &ones)?;
        let mean = all.numeric_mean(Horizon::UntilFailure, &all.reward, limits)?.finite();
        Ok(mean.map(|mean| (mean.value + mean.error).real() * (self.len() as f64).into()))
    }

    /// Where rates have derivatives: two totals until the leak, and their relative error beyond rounding.
    fn totals(&self, rewards: [&[W]; 2], limits: &Limits) -> Result<([W; 2], f64)> {
        if self.len() > cost::MOST_STATES_TO_ELIMINATE_FIRST
            && let Some(found) = self.swept(rewards, cost::FIRST_SWEEPS, limits)?
        {
            return Ok(found);
        }
        match eliminate(self, rewards, limits) {
            Ok(totals) => Ok((totals, 0.0)),
            Err(error) => {
                self.swept(rewards, cost::MOST_SWEPT_TRANSITIONS / (self.transitions() + 1), limits)?.ok_or(error)
            }
        }
    }

    /// By so many sweeps in `f64`, or else by as many as take that long with 31 digits.
    fn swept(&self, rewards: [&[W]; 2], most: usize, limits: &Limits) -> Result<Option<([W; 2], f64)>> {
        let in_range = |number: &W| number.real().is_zero() || number.real().log10().abs() < 50.0;
        let mut found = None;
        if self.rates().all(in_range) && rewards[0].iter().all(in_range) && rewards[1].iter().all(in_range) {
            let narrowed = |all: &[W]| all.iter().map(|&one| Number::narrowed(one)).collect::<Vec<W::Narrow>>();
            let (first, second) = (narrowed(rewards[0]), narrowed(rewards[1]));
            found = sweeps(&self.map_rates(|&rate| Number::narrowed(rate)), [&first, &second], most, limits)?;
        }
        if found.is_none() {
            found = sweeps(self, rewards, (most as f64 * W::Narrow::COST / W::COST) as usize, limits)?;
        }
        let relative = |total: Rounded<W>| {
            let slope = Rounded { value: total.value.magnitude().slope(), error: total.error.slope() };
            total.relative().max(slope.relative())
        };
        Ok(found.map(|[first, second]| ([first.value, second.value], relative(first) + relative(second))))
    }
}

impl<S: Field> Generator<S> {
    /// By one elimination in this arithmetic.
    pub(crate) fn direct_mean(&self, horizon: Horizon, reward: &[S], limits: &Limits) -> Result<Total<S>> {
        self.mean(horizon, reward, &|part, rewards| direct_quotient(&part.until_return()?, rewards, limits))
    }

    fn mean(&self, horizon: Horizon, reward: &[S], solver: &Solver<S>) -> Result<Total<S>> {
        match horizon {
            Horizon::UntilFailure => self.until_failure(reward, solver),
            Horizon::Steady => self.steady(reward, solver).map(Total::Finite),
        }
    }

    fn until_failure(&self, reward: &[S], solver: &Solver<S>) -> Result<Total<S>> {
        let classes = self.closed_classes();
        // A class that is never left earns for ever, with the sign of its mean.
        let mut signs = Vec::new();
        for class in &classes {
            if class.iter().all(|&state| reward[state].is_zero()) {
                continue;
            }
            let mut own = Vec::new();
            for &state in class {
                let sign = reward[state].sign();
                if sign != Some(Ordering::Equal) && !own.contains(&sign) {
                    own.push(sign);
                }
            }
            signs.push(match own[..] {
                [] => Some(Ordering::Equal),
                [sign] => sign,
                _ => self.class_mean(class, reward, solver)?.sign(),
            });
        }
        match signs.first() {
            None => self.outside(&classes, &|state| Ok(reward[state].clone()), solver).map(Total::Finite),
            _ if signs.contains(&None) => Err(Error::limit("it is infinite, with a sign that depends on the symbols")),
            Some(&Some(sign)) if sign.is_ne() && signs.iter().all(|other| *other == Some(sign)) => {
                Ok(Total::Infinite { negative: sign.is_lt() })
            }
            _ => Err(Error::limit("gains and losses both go on for ever, so their sum has no mean")),
        }
    }

    /// The reward earned from the start until the leak or one of these closed classes.
    fn outside(&self, classes: &[Vec<usize>], reward: &dyn Fn(usize) -> Result<S>, solver: &Solver<S>) -> Result<S> {
        let open = open_states(self.len(), classes);
        if self.starts_by_chance() {
            let whole = self.until_closed(classes, reward)?;
            return whole.ratio_per_return(&whole.reward, &at_first(whole.len()), solver);
        }
        if open.first() != Some(&0) {
            return Ok(S::whole(0));
        }
        if classes.is_empty() {
            let mut rewards = Vec::with_capacity(self.len());
            for state in open {
                rewards.push(reward(state)?);
            }
            return self.ratio_per_return(&rewards, &self.leak, solver);
        }
        let part = self.restricted(&open, reward)?;
        part.ratio_per_return(&part.reward, &part.leak, solver)
    }

    /// The states outside these closed classes, after an entry state that hands out the initial chances. That is left at
    /// the rate 1, so its one stay lasts 1 on average.
    pub(super) fn until_closed(&self, classes: &[Vec<usize>], reward: &dyn Fn(usize) -> Result<S>) -> Result<Self> {
        let (open, chances) = (open_states(self.len(), classes), self.distribution());
        let rates = Vec::from_iter(open.iter().map_while(|&state| self.initial.get(state).cloned()));
        let mut leak = self.initial_leak.clone();
        for &state in classes.iter().flatten() {
            leak = leak.plus(&chances[state])?;
        }
        let part = self.restricted(&open, reward)?;
        part.entered_at(&rates, leak, &part.reward)
    }

    /// The long-run mean of a reward in a class that is never left.
    fn class_mean(&self, class: &[usize], reward: &[S], solver: &Solver<S>) -> Result<S> {
        let part = self.restricted(class, &|state| Ok(reward[state].clone()))?;
        part.ratio_per_return(&part.reward, &vec![S::whole(1); part.len()], solver)
    }

    /// The long-run mean of a reward. Periodic chains need no care, as nothing is iterated in time.
    /// A reducible chain gives the mean over its closed classes, weighted by their chances.
    fn steady(&self, reward: &[S], solver: &Solver<S>) -> Result<S> {
        let classes = self.closed_classes();
        if let [only] = &classes[..]
            && !self.leaks()
        {
            return self.class_mean(only, reward, solver);
        }
        let mut mean: Vec<Option<S>> = vec![None; self.len()];
        for class in &classes {
            let value = self.class_mean(class, reward, solver)?;
            for &state in class {
                mean[state] = Some(value.clone());
            }
        }
        let mut at_once = S::whole(0);
        if classes.is_empty() {
            return Ok(at_once);
        }
        for (chance, mean) in self.initial.iter().zip(&mean) {
            if let Some(mean) = mean {
                at_once = at_once.plus(&chance.times(mean)?)?;
            }
        }
        let inflow = |state: usize| {
            let mut sum = S::whole(0);
            for (to, rate) in self.row(state) {
                if let Some(mean) = &mean[to as usize] {
                    sum = sum.plus(&rate.times(mean)?)?;
                }
            }
            Ok(sum)
        };
        at_once.plus(&self.outside(&classes, &inflow, solver)?)
    }

    /// What one reward earns between visits to state 0, over what another earns. With the leak as
    /// the second this is the first's total until the leak, and with ones its long-run mean.
    /// Cutting at the returns leaves a short, well-conditioned problem even when failure is rare.
    fn ratio_per_return(&self, above: &[S], below: &[S], solver: &Solver<S>) -> Result<S> {
        if self.len() == 1 {
            return above[0].over(&below[0]);
        }
        solver(self, [above, below])
    }
}
