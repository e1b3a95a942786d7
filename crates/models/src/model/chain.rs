//! Continuous-time Markov chains with rewards.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::algebra::symbolic::fraction::Fraction;
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail, shorten};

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

/// A state in which a chain may start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start {
    pub state: u32,
    pub chance: Term,
}

/// Where a chain starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Initial {
    State(usize),
    /// The chances of a state that is listed twice add up.
    ByChance(Vec<Start>),
}

impl Default for Initial {
    fn default() -> Self {
        Self::State(0)
    }
}

impl Initial {
    /// The starts that have a chance written beside them.
    pub fn by_chance(&self) -> &[Start] {
        match self {
            Self::State(_) => &[],
            Self::ByChance(starts) => starts,
        }
    }

    /// The same start, once each state has the number that this gives it.
    pub fn renumbered(&self, number: &dyn Fn(usize) -> usize) -> Self {
        match self {
            Self::State(state) => Self::State(number(*state)),
            Self::ByChance(starts) => Self::ByChance(
                starts.iter().map(|&start| Start { state: number(start.state as usize) as u32, ..start }).collect(),
            ),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chain {
    pub states: Vec<State>,
    /// One for each state, or none if the states go by their numbers.
    pub names: Vec<String>,
    pub initial: Initial,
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

/// The error for initial chances with this sum.
pub fn wrong_sum(sum: impl std::fmt::Display) -> Error {
    Error::input(format!("the initial chances add up to {}, and not to 1", shorten(&sum.to_string())))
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

    pub fn start_in(&mut self, state: usize) {
        self.initial = Initial::State(state);
    }

    /// The chances must add up to 1. A state may be listed twice.
    pub fn start_by_chance(&mut self, mut starts: Vec<(usize, Expr)>) {
        starts.retain(|(_, chance)| !chance.is_zero());
        if let [(state, chance)] = &starts[..]
            && chance.is_one()
        {
            return self.start_in(*state);
        }
        let start = |(state, chance): (usize, Expr)| Start { state: state as u32, chance: self.term(chance) };
        self.initial = Initial::ByChance(starts.into_iter().map(start).collect());
    }

    /// Each state in which it may start, once, with its chance.
    pub fn starts(&self) -> Vec<(usize, Expr)> {
        if let Initial::State(state) = self.initial {
            return vec![(state, Expr::int(1))];
        }
        let mut chances: IndexMap<usize, Vec<Expr>> = IndexMap::new();
        for start in self.initial.by_chance() {
            chances.entry(start.state as usize).or_default().push(self.expr(start.chance).clone());
        }
        chances.into_iter().map(|(state, chances)| (state, Expr::sum(chances))).collect()
    }

    /// The state in which it starts, unless chance decides that.
    pub fn only_start(&self) -> Option<usize> {
        if let [(state, _)] = self.starts()[..] { Some(state) } else { None }
    }

    /// The start that stands for the system as new: the likeliest up state, or the first where that cannot be told.
    pub fn usual_start(&self) -> usize {
        let mut starts = self.starts();
        if starts.iter().all(|(_, chance)| chance.as_rational().is_some()) {
            starts.sort_by(|a, b| b.1.as_rational().cmp(&a.1.as_rational()));
        }
        starts.iter().find(|(state, _)| self.states[*state].up).or(starts.first()).map_or(0, |(state, _)| *state)
    }

    pub fn chance_of_starting_up(&self) -> Expr {
        Expr::sum(self.starts().into_iter().filter(|(state, _)| self.states[*state].up).map(|(_, chance)| chance))
    }

    /// Refuses initial chances that no values could put right. Returns their sum, which is 1 or has symbols.
    pub fn checked_starts(&self) -> Result<Expr> {
        let Initial::ByChance(starts) = &self.initial else { return Ok(Expr::int(1)) };
        for start in starts {
            let (chance, name) = (self.expr(start.chance), self.name(start.state as usize));
            if chance.mentions(TIME) {
                bail!("the chance of starting in `{}` cannot depend on the time `{TIME}`", shorten(&name));
            }
            if let Some(known) = chance.as_rational() {
                number::check_probability(known, format_args!("the chance of starting in `{}`", shorten(&name)))?;
            }
        }
        let mut sum = Expr::sum(starts.iter().map(|start| self.expr(start.chance).clone()));
        if sum.as_rational().is_none() {
            sum = Fraction::from_expr(&sum)?.to_expr();
        }
        if sum.is_one() || !sum.symbols().is_empty() {
            return Ok(sum);
        }
        Err(wrong_sum(sum.as_rational().map_or_else(|| sum.to_string(), number::exact_text)))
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

    /// The same chain with `change` applied to every rate, reward and initial chance. Zero rates and chances drop out.
    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Self {
        self.with_terms(self.terms.iter().map(change).collect(), AfterFailure::GoesOn)
    }

    /// The same chain with these in the place of its terms, one for one. If it stops, nothing leaves a down state.
    fn with_terms(&self, new: Vec<Expr>, after: AfterFailure) -> Self {
        let mut chain = Self { names: self.names.clone(), initial: self.initial.clone(), ..Self::default() };
        let terms: Vec<Term> = new.iter().map(|expr| chain.term(expr.clone())).collect();
        let is_zero: Vec<bool> = new.iter().map(Expr::is_zero).collect();
        if let Initial::ByChance(starts) = &self.initial {
            let start = |start: &Start| (start.state as usize, new[start.chance as usize].clone());
            chain.start_by_chance(starts.iter().map(start).collect());
        }
        for &state in &self.states {
            chain.states.push(State { reward: terms[state.reward as usize], ..state });
        }
        let are_all_kept = after == AfterFailure::GoesOn;
        chain.transitions.reserve_exact(self.transitions.len());
        for &step in &self.transitions {
            if !is_zero[step.rate as usize] && (are_all_kept || self.states[step.from as usize].up) {
                chain.transitions.push(Transition { rate: terms[step.rate as usize], ..step });
            }
        }
        chain
    }

    /// The chain as reliability sees it if it stops: no rewards, and no way back from a down state. If it goes on, it is
    /// as availability sees it: an up state earns 1, and a down state −1.
    pub fn seen(&self, after: AfterFailure) -> Self {
        self.seen_at(after, &Values::new())
    }

    /// The same with these values put in. It is copied only once.
    pub fn seen_at(&self, after: AfterFailure, values: &Values) -> Self {
        let terms = self.used_terms(vec![false; self.terms.len()], after);
        let mut chain = self.with_terms(terms.iter().map(|term| values.apply(term)).collect(), after);
        let size = i32::from(after == AfterFailure::GoesOn);
        let (loss, gain) = (chain.term(Expr::int(-size)), chain.term(Expr::int(size)));
        for state in &mut chain.states {
            state.reward = if state.up { gain } else { loss };
        }
        chain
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
    pub fn pruned(self) -> Self {
        let mut used = vec![false; self.terms.len()];
        for state in &self.states {
            used[state.reward as usize] = true;
        }
        let terms = self.used_terms(used, AfterFailure::GoesOn);
        if terms.iter().eq(&self.terms) { self } else { self.with_terms(terms, AfterFailure::GoesOn) }
    }

    /// Its terms, with 0 for those that are no initial chance, no rate that counts, and not `used` otherwise.
    fn used_terms(&self, mut used: Vec<bool>, after: AfterFailure) -> Vec<Expr> {
        let counts_all = after == AfterFailure::GoesOn;
        for step in &self.transitions {
            if counts_all || self.states[step.from as usize].up {
                used[step.rate as usize] = true;
            }
        }
        for start in self.initial.by_chance() {
            used[start.chance as usize] = true;
        }
        self.terms.iter().zip(used).map(|(term, is_used)| if is_used { term.clone() } else { Expr::int(0) }).collect()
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
