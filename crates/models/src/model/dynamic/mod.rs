//! What makes gate logic dynamic: spares, priority gates, dependent failures and restrictions on their order.
//!
//! The meaning is that of the model checker Storm. `split` finds the independent modules that hold all of this,
//! `state` says how one of them moves, and `explore` turns it into a Markov chain.
//!
//! S. Junges, D. Guck, J.-P. Katoen and M. Stoelinga, "Uncovering dynamic fault trees", DSN 2016.

mod dominance;
pub(crate) mod explore;
mod layout;
pub(crate) mod split;
mod state;
mod turns;

use std::collections::BTreeMap;

use crate::algebra::Expr;

/// Which order dependent failures take, where several are due at once and the order matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DependentOrder {
    /// The one in which the system fails soonest.
    Worst,
    /// The one in which it fails latest.
    Best,
}

impl std::fmt::Display for DependentOrder {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Worst { "worst" } else { "best" })
    }
}

/// A gate for which the order of failures matters.
#[derive(Clone, Debug, PartialEq)]
pub enum Gate {
    /// It fails once all its inputs have, if they did so from left to right or at once.
    PriorityAnd,
    /// It fails with its first input, unless another has failed before.
    PriorityOr,
    /// It uses its inputs one after the other, and passes over those that have failed or that another gate uses.
    Spare {
        /// The share of its rate at which a spare fails while it waits, unless its event has a share of its own.
        dormancy: Expr,
        /// The chance that a takeover succeeds. If it does not, the gate fails.
        switch: Expr,
    },
}

impl Gate {
    /// A spare gate, whose numbers are checked.
    pub(crate) fn spare(dormancy: Expr, switch: Expr) -> crate::error::Result<Self> {
        check_share(&dormancy, "the dormancy")?;
        check_share(&switch, "the switch's reliability")?;
        Ok(Self::Spare { dormancy, switch })
    }
}

/// Refuses a number outside [0, 1], and an expression in the time.
pub(crate) fn check_share(share: &Expr, what: &str) -> crate::error::Result<()> {
    if share.mentions(super::chain::TIME) {
        crate::error::bail!("{what} cannot depend on the time `t`");
    }
    share.as_number().map_or(Ok(()), |number| crate::algebra::number::check_probability(number, what))
}

/// What ties elements together without being a gate.
#[derive(Clone, Debug, PartialEq)]
pub enum Constraint {
    /// Once the first has failed, each of the others, which are basic events, follows with this probability, in a
    /// draw of its own.
    Dependency(Expr),
    /// They fail from left to right only.
    Sequence,
    /// At most one of them fails.
    Exclusion,
}

/// All that is dynamic in some blocks. A dynamic gate stands among them as a parallel group.
#[derive(Clone, Debug, Default)]
pub struct Dynamics {
    pub gates: BTreeMap<usize, Gate>,
    pub constraints: Vec<(Constraint, Vec<usize>)>,
    /// The dormancy that a component's block states for itself.
    pub dormancy: BTreeMap<usize, Expr>,
    /// Only a problem has these, once it has expanded the model's groups.
    pub causes: Vec<Cause>,
}

/// A common cause's block, with those of the components that fail in the same instant as it does.
#[derive(Clone, Debug)]
pub struct Cause {
    pub block: usize,
    pub victims: Vec<usize>,
}

impl Dynamics {
    pub(crate) fn is_empty(&self) -> bool {
        self.gates.is_empty() && self.constraints.is_empty()
    }

    /// The blocks that may matter although the system does not have them as parts.
    pub(crate) fn roots(&self) -> impl Iterator<Item = usize> {
        let spares = self.gates.iter().filter(|(_, gate)| matches!(gate, Gate::Spare { .. })).map(|(&block, _)| block);
        spares.chain(self.constraints.iter().flat_map(|(_, members)| members).copied())
    }

    /// The same for blocks that have moved to these places. What has none is dropped.
    pub(crate) fn moved(&self, places: &[Option<usize>]) -> Self {
        fn moved<T: Clone>(all: &BTreeMap<usize, T>, places: &[Option<usize>]) -> BTreeMap<usize, T> {
            all.iter().filter_map(|(&block, value)| Some((places[block]?, value.clone()))).collect()
        }
        let constraint = |(kind, members): &(Constraint, Vec<usize>)| {
            Some((kind.clone(), members.iter().map(|&member| places[member]).collect::<Option<_>>()?))
        };
        Self {
            gates: moved(&self.gates, places),
            constraints: self.constraints.iter().filter_map(constraint).collect(),
            dormancy: moved(&self.dormancy, places),
            causes: Vec::new(),
        }
    }

    /// Every expression in it, with what it is called. Each must lie between 0 and 1.
    pub(crate) fn shares(&self) -> Vec<(&'static str, &Expr)> {
        let mut shares = Vec::from_iter(self.dormancy.values().map(|share| ("the dormancy", share)));
        for gate in self.gates.values() {
            if let Gate::Spare { dormancy, switch } = gate {
                shares.extend([("the dormancy", dormancy), ("the switch's reliability", switch)]);
            }
        }
        for (constraint, _) in &self.constraints {
            if let Constraint::Dependency(probability) = constraint {
                shares.push(("the probability of a dependent failure", probability));
            }
        }
        shares
    }
}
