//! The stable states that one instant of a transition system can end in, with their chances.
//!
//! All draws are followed side by side, and equal states are merged after each. So a row of like parts that may not start,
//! or that join a queue together, costs the square of their number. Where the rules leave an order open, each has the same
//! chance.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::retirement::retire;
use super::symmetry::{self, Symmetry};
use super::weights::{ONE, Weight, Weights};
use crate::advice::{Setting, advice};
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::{DependentOrder, Wiring};
use crate::transitions::{Next, State, Status, Tie, TransitionSystem};

/// The states that one instant may be in side by side. Each has a chance that is an expression.
const MOST_OUTCOMES: usize = 100_000;

/// A transition system, and what tells that two of its states have one future.
pub(crate) struct Reduced<'a> {
    pub system: &'a TransitionSystem,
    /// They move the slots of a state.
    pub symmetries: Vec<Symmetry>,
    /// The network, if a component that no request can pass any more is switched off. Its components are the nodes.
    pub retiring: Option<&'a Wiring>,
    /// An order that was asked for, and that cannot be followed here.
    pub order: Option<DependentOrder>,
}

/// The outcomes of instants, for one thread.
pub(super) struct Outcomes<'a> {
    reduced: &'a Reduced<'a>,
    limits: &'a Limits,
    pub weights: Weights,
    chances: Vec<Weight>,
    /// Those of the last instant. One that a restriction forbids has no state.
    pub found: Vec<(Option<State>, Weight)>,
}

type Pending = IndexMap<State, Weight, FxBuildHasher>;

impl<'a> Outcomes<'a> {
    pub(super) fn new(reduced: &'a Reduced<'a>, limits: &'a Limits) -> Self {
        let mut weights = Weights::new();
        let chances = reduced.system.chances().iter().map(|chance| weights.of(chance.clone())).collect();
        Self { reduced, limits, weights, chances, found: Vec::new() }
    }

    fn bring_into_order(&self, state: &mut State) {
        self.reduced.system.sort_twins(state);
        symmetry::reduce(&mut state.0, &self.reduced.symmetries);
    }

    /// Finds the outcomes of a state in which something has just happened.
    pub(super) fn follow(&mut self, state: State) -> Result<()> {
        self.found.clear();
        let mut pending = Pending::default();
        self.advance(state, ONE, &mut pending)?;
        while !pending.is_empty() {
            if pending.len() + self.found.len() > MOST_OUTCOMES {
                return Err(Error::limit(format!("chance can take it to more than {MOST_OUTCOMES} states at once")));
            }
            for (count, (state, chance)) in std::mem::take(&mut pending).into_iter().enumerate() {
                self.limits.poll(count + 1)?;
                self.advance(state, chance, &mut pending)?;
            }
        }
        Ok(())
    }

    fn advance(&mut self, mut state: State, chance: Weight, pending: &mut Pending) -> Result<()> {
        match self.reduced.system.advance(&mut state) {
            Next::Stable => {
                if let Some(wiring) = self.reduced.retiring {
                    let mut up = Vec::from_iter(self.reduced.system.outputs(&state));
                    retire(wiring, &mut up);
                    for node in (0..up.len()).filter(|&node| !up[node]) {
                        state.set(node, Status::Failed);
                    }
                }
                self.bring_into_order(&mut state);
                self.found.push((Some(state), chance));
            }
            Next::Forbidden => self.found.push((None, chance)),
            Next::Draw(branches) => {
                for branch in branches {
                    let chance = self.weights.times(self.chances[branch.chance], chance);
                    self.add(branch.state, chance, pending);
                }
            }
            Next::Choice(tie, _) if tie != Tie::Arrivals && self.reduced.order.is_some() => {
                return Err(Error::input(
                    "with repair, no order of dependent failures is the worst or the best at all times",
                )
                .advise(advice![
                    "without ",
                    Setting::DependentOrder,
                    ", each order has the same chance"
                ]));
            }
            Next::Choice(_, states) => {
                let each = self.weights.of(Expr::int(1) / Expr::int(states.len()));
                let chance = self.weights.times(each, chance);
                for state in states {
                    self.add(state, chance, pending);
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, mut state: State, chance: Weight, pending: &mut Pending) {
        self.bring_into_order(&mut state);
        pending.entry(state).and_modify(|sum| *sum = self.weights.plus(*sum, chance)).or_insert(chance);
    }
}
