//! What is asked of a system that degrades: when it counts as down, what it earns, and which measure.

use crate::algebra::{BigRational, Expr, PublicForm, Rational};
use crate::error::{Error, Result};

/// The symbol for an amount of work.
pub const WORK: &str = "x";

#[derive(Clone, Debug)]
pub(crate) enum Threshold {
    Share(Rational),
    Absolute(Rational),
}

/// Where the generation of a chain stops, and what its states earn.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Degradation {
    pub(crate) least: Option<Threshold>,
    pub(crate) most_failures: Option<usize>,
    #[doc(hidden)]
    pub most_states: Option<usize>,
    pub(crate) reward: Option<Expr>,
}

impl Degradation {
    /// No threshold. The reward is the bandwidth of a multistage network, and else 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts a state as down if its bandwidth is below this share of the full one.
    pub fn min_share(self, share: BigRational) -> Self {
        let share = Rational::from_public(&share);
        Self { least: Some(Threshold::Share(share)), ..self }
    }

    /// Counts a state as down if its bandwidth is below this.
    pub fn min_bandwidth(self, bandwidth: BigRational) -> Self {
        let bandwidth = Rational::from_public(&bandwidth);
        Self { least: Some(Threshold::Absolute(bandwidth)), ..self }
    }

    /// Counts a state as down if more components than this have failed.
    pub fn max_failures(self, failures: usize) -> Self {
        Self { most_failures: Some(failures), ..self }
    }

    /// Sets the limit on states, which is 4,200,000 by default.
    pub fn max_states(self, states: usize) -> Self {
        Self { most_states: Some(states), ..self }
    }

    /// Sets the reward rate. It may use `up`, `failed`, `bandwidth`, and `up_p` for a class `p`.
    pub fn reward(self, reward: Expr) -> Self {
        Self { reward: Some(reward), ..self }
    }

    /// The threshold on the bandwidth, unless every state meets it.
    pub(crate) fn least(&self) -> Option<&Threshold> {
        self.least.as_ref().filter(|(Threshold::Share(level) | Threshold::Absolute(level))| !level.is_zero())
    }

    /// Whether the threshold or the given reward is about the bandwidth.
    pub(crate) fn names_bandwidth(&self) -> bool {
        self.least().is_some() || self.reward.as_ref().is_some_and(|reward| reward.mentions("bandwidth"))
    }

    /// Whether it says when a state is down.
    #[doc(hidden)]
    pub fn has_threshold(&self) -> bool {
        self.least.is_some() || self.most_failures.is_some()
    }
}

/// A measure of a Markov reward model. Time is the symbol `t`, and work is `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The mean time until the system is first down.
    Mttf,
    /// R(t): the chance that it has not yet been down.
    Reliability,
    /// `E[X(t)]`: the mean reward rate.
    ExpectedReward,
    /// `E[Y(t)]`: the mean work done so far.
    AccumulatedReward,
    /// `E[Y(∞)]`: the mean work until the system is first down.
    WorkUntilFailure,
    /// P(Y(∞) > x).
    WorkTail,
    /// P(Y(t) > x).
    WorkTailByTime,
    /// The long-run share of time for which it is up.
    Availability,
    /// The long-run mean reward rate.
    SteadyReward,
    /// Q(t): the chance that it has been down. It keeps its digits where R(t) is all nines.
    Unreliability,
}

pub const MEASURES: [(Measure, &str, &str); 10] = [
    (Measure::Mttf, "mttf", "MTTF"),
    (Measure::Reliability, "reliability", "R(t)"),
    (Measure::Unreliability, "unreliability", "Q(t)"),
    (Measure::ExpectedReward, "expected_reward", "E[X(t)]"),
    (Measure::AccumulatedReward, "accumulated_reward", "E[Y(t)]"),
    (Measure::WorkUntilFailure, "work_until_failure", "E[Y(∞)]"),
    (Measure::WorkTail, "work_tail", "P(Y(∞) > x)"),
    (Measure::WorkTailByTime, "work_tail_by_time", "P(Y(t) > x)"),
    (Measure::Availability, "availability", "A"),
    (Measure::SteadyReward, "steady_reward", "E[X(∞)]"),
];

impl std::str::FromStr for Measure {
    type Err = Error;

    /// Reads its key in a report.
    fn from_str(text: &str) -> Result<Self> {
        let found = MEASURES.iter().find(|(_, key, _)| *key == text.trim());
        Ok(found.ok_or_else(|| Error::unknown("measure", text, MEASURES.map(|(_, key, _)| key)))?.0)
    }
}
