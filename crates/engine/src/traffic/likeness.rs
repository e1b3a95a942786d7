//! States of the components that carry the same traffic, so that only one of them has to be solved.

use std::sync::Mutex;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::budget::{Budget, out_of_reach};
use super::router::Router;
use crate::algebra::Rational;
use crate::error::Result;
use crate::limits::{Limits, locked};
use crate::markov::retirement::retire;
use crate::markov::symmetry::{self, Symmetry};
use crate::model::{Logic, Wiring};

/// The symmetries of a network.
pub(crate) struct Likeness<'a> {
    wiring: &'a Wiring,
    symmetries: Vec<Symmetry>,
}

impl<'a> Likeness<'a> {
    /// A symmetry keeps each component in its class.
    pub(crate) fn new(wiring: &'a Wiring, classes: &[usize], limits: &Limits) -> Result<Self> {
        Ok(Self { wiring, symmetries: symmetry::find(&Logic::Network(wiring.clone()), classes, &[], limits)? })
    }

    /// About the work of finding the state that stands for another.
    pub(crate) fn work(&self) -> usize {
        10 + self.symmetries.len() + self.wiring.graph.edge_count()
    }

    /// The state that stands for those that a symmetry takes this one to.
    pub(crate) fn mirrored(&self, mut up: Vec<bool>) -> BitVec {
        symmetry::reduce(&mut up, &self.symmetries);
        up.into_iter().collect()
    }

    /// The same, once all that lies on no working route counts as down. A request that gets there is lost in any case,
    /// and on its way there it follows the wiring, whatever works.
    pub(crate) fn in_effect(&self, mut up: Vec<bool>) -> BitVec {
        retire(self.wiring, &mut up);
        self.mirrored(up)
    }
}

pub(crate) fn unpacked(state: &BitVec) -> Vec<bool> {
    state.iter().by_vals().collect()
}

/// The bandwidths of the states of a chain, which are asked for one by one, and from any thread.
pub(crate) struct StateBandwidths<'a> {
    router: Router<'a>,
    request: Rational,
    limits: &'a Limits,
    /// `None` where a state is solved sooner than it is recognized.
    likeness: Option<Likeness<'a>>,
    allowed: u64,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    bandwidths: FxHashMap<BitVec, Rational>,
    spent: u64,
    is_out_of_reach: bool,
}

impl<'a> StateBandwidths<'a> {
    /// With several routes, all states together must fit the budget.
    pub(crate) fn new(router: Router<'a>, components: usize, request: Rational, budget: &Budget<'a>) -> Result<Self> {
        let limits = budget.limits();
        let likeness = match &router {
            Router::UniquePath(_) => None,
            Router::Multipath(network) => Some(Likeness::new(network.wiring, &vec![0; components], limits)?),
        };
        Ok(Self { router, request, limits, likeness, allowed: budget.left(), known: Mutex::default() })
    }

    pub(crate) fn of(&self, up: &[bool]) -> Result<Rational> {
        let mut budget = Budget::of(self.allowed, self.limits);
        let Some(likeness) = &self.likeness else { return self.router.bandwidth(up, &self.request, &mut budget) };
        let state = likeness.in_effect(up.to_vec());
        if let Some(known) = locked(&self.known).bandwidths.get(&state) {
            return Ok(known.clone());
        }
        let found = self.router.bandwidth(&unpacked(&state), &self.request, &mut budget);
        let mut known = locked(&self.known);
        // Two threads may solve one state, and only one of them is charged.
        if let Ok(bandwidth) = &found
            && known.bandwidths.insert(state, bandwidth.clone()).is_none()
        {
            known.spent += budget.spent();
        }
        let found = if known.spent > self.allowed { Err(out_of_reach()) } else { found };
        known.is_out_of_reach |= found.as_ref().is_err_and(|error| error.is_out_of_reach());
        found
    }

    /// Whether some state could not be solved.
    pub(crate) fn is_out_of_reach(&self) -> bool {
        locked(&self.known).is_out_of_reach
    }
}
