//! Continuous-time Markov chains with rewards.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::algebra::Expr;
use crate::error::{Result, bail};

/// The symbol for time.
pub const TIME: &str = "t";

/// An index into a chain's table of expressions. Large chains have few distinct rates.
pub type Term = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct State {
    pub up: bool,
    pub reward: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Transition {
    pub from: u32,
    pub to: u32,
    pub rate: Term,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chain {
    pub states: Vec<State>,
    /// One for each state, or none if the states go by their numbers.
    pub names: Vec<String>,
    pub initial: usize,
    /// No loops. Rates between the same two states add up.
    pub transitions: Vec<Transition>,
    pub terms: IndexSet<Expr, FxBuildHasher>,
}

/// What a chain does once it has entered a down state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AfterFailure {
    /// It stays there, so its chance of being up is a reliability.
    #[default]
    Stops,
    /// It may be repaired, so its chance of being up is an availability.
    GoesOn,
}

pub(crate) fn check_timeless(expr: &Expr) -> Result<()> {
    if expr.mentions(TIME) {
        bail!("a rate or a reward cannot depend on the time `{TIME}`");
    }
    Ok(())
}

/// `written` is the rate as the user gave it.
pub(crate) fn check_rate(rate: &Expr, written: impl std::fmt::Display) -> Result<()> {
    check_timeless(rate)?;
    if rate.is_negative() && rate.terms().len() == 1 {
        bail!("the rate is {written}, but a rate cannot be negative");
    }
    Ok(())
}

impl Chain {
    pub fn term(&mut self, expr: Expr) -> Term {
        self.terms.insert_full(expr).0 as Term
    }

    pub fn expr(&self, term: Term) -> &Expr {
        &self.terms[term as usize]
    }

    pub fn add_state(&mut self, up: bool, reward: Expr) -> usize {
        let reward = self.term(reward);
        self.states.push(State { up, reward });
        self.states.len() - 1
    }

    pub(crate) fn add_transition(&mut self, from: usize, to: usize, rate: Expr) {
        if from != to && !rate.is_zero() {
            let rate = self.term(rate);
            self.transitions.push(Transition { from: from as u32, to: to as u32, rate });
        }
    }

    pub fn name(&self, state: usize) -> String {
        self.names.get(state).cloned().unwrap_or_else(|| state.to_string())
    }

    /// By the state that they leave, and then by the one that they enter.
    pub fn sorted_transitions(&self) -> Vec<Transition> {
        let mut sorted = self.transitions.clone();
        sorted.sort_unstable();
        sorted
    }

    /// One arrow for all transitions from one state to another, with its ends and its whole rate.
    pub fn arrows(&self) -> Vec<([usize; 2], Expr)> {
        let arrow = |all: &[Transition]| {
            let rate = Expr::sum(all.iter().map(|step| self.expr(step.rate).clone()));
            ([all[0].from as usize, all[0].to as usize], rate)
        };
        self.sorted_transitions().chunk_by(|a, b| (a.from, a.to) == (b.from, b.to)).map(arrow).collect()
    }

    /// Whether a down state can be left.
    pub fn recovers(&self) -> bool {
        self.transitions.iter().any(|step| !self.states[step.from as usize].up)
    }

    pub fn symbols(&self) -> Vec<String> {
        let mut symbols: Vec<String> = self.terms.iter().flat_map(Expr::symbols).collect();
        symbols.sort_by(|a, b| crate::algebra::symbolic::name::natural(a, b));
        symbols.dedup();
        symbols
    }

    /// The same chain with `change` applied to every rate and reward. Zero rates drop out.
    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Self {
        self.with_terms(self.terms.iter().map(change).collect())
    }

    /// The same chain with these in the place of its terms, one for one.
    fn with_terms(&self, new: Vec<Expr>) -> Self {
        let mut chain = Self { names: self.names.clone(), initial: self.initial, ..Self::default() };
        let terms: Vec<Term> = new.into_iter().map(|expr| chain.term(expr)).collect();
        for &state in &self.states {
            chain.states.push(State { reward: terms[state.reward as usize], ..state });
        }
        for &step in &self.transitions {
            let rate = terms[step.rate as usize];
            if !chain.expr(rate).is_zero() {
                chain.transitions.push(Transition { rate, ..step });
            }
        }
        chain
    }

    /// The chain as reliability sees it: no rewards, and no way back from a down state.
    pub fn for_reliability(&self) -> Self {
        let mut chain = self.clone();
        let none = chain.term(Expr::int(0));
        for state in &mut chain.states {
            state.reward = none;
        }
        chain.transitions.retain(|step| self.states[step.from as usize].up);
        chain.pruned()
    }

    /// The chain as availability sees it: an up state earns 1, and a down state −1.
    pub fn for_availability(&self) -> Self {
        let mut chain = self.clone();
        let (loss, gain) = (chain.term(Expr::int(-1)), chain.term(Expr::int(1)));
        for state in &mut chain.states {
            state.reward = if state.up { gain } else { loss };
        }
        chain.pruned()
    }

    /// The chain as reliability sees it if it stops, and else as availability does.
    pub fn seen(&self, after: AfterFailure) -> Self {
        match after {
            AfterFailure::Stops => self.for_reliability(),
            AfterFailure::GoesOn => self.for_availability(),
        }
    }

    /// A part that passes through so many stages at one rate, and then is down until it is repaired.
    pub fn in_stages(stages: usize, rate: &Expr, repair: &Expr) -> Self {
        let mut chain = Self::default();
        for stage in 0..stages {
            chain.names.push(format!("stage{}", stage + 1));
            chain.add_state(true, Expr::int(0));
            chain.add_transition(stage, stage + 1, rate.clone());
        }
        chain.names.push("down".to_owned());
        let down = chain.add_state(false, Expr::int(0));
        chain.add_transition(down, 0, repair.clone());
        chain
    }

    /// Without the expressions that nothing uses.
    pub fn pruned(&self) -> Self {
        let mut used = vec![false; self.terms.len()];
        for state in &self.states {
            used[state.reward as usize] = true;
        }
        for step in &self.transitions {
            used[step.rate as usize] = true;
        }
        self.with_terms(
            (0..used.len()).map(|term| if used[term] { self.terms[term].clone() } else { Expr::int(0) }).collect(),
        )
    }

    /// Two like units in parallel. A first failure is survived with probability `coverage`, and
    /// mended at the rate `repair`.
    pub(crate) fn redundant_pair(rate: &Expr, coverage: &Expr, repair: &Expr) -> Self {
        let mut chain = Self { names: vec!["both".into(), "one".into(), "failed".into()], ..Self::default() };
        let both = chain.add_state(true, Expr::int(1));
        let one = chain.add_state(true, Expr::int(1));
        let failed = chain.add_state(false, Expr::int(0));
        chain.add_transition(both, one, Expr::int(2) * coverage * rate);
        chain.add_transition(both, failed, Expr::int(2) * coverage.complement() * rate);
        chain.add_transition(one, failed, rate.clone());
        chain.add_transition(one, both, repair.clone());
        chain
    }
}
