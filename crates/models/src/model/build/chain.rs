//! Markov chains as values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algebra::Expr;
use crate::algebra::symbolic::name::natural;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::chain::{check_rate, check_timeless};
use crate::model::law::Rule;
use crate::model::{Chain, Diagram, Law, Model};

/// A continuous-time Markov chain with named states. An up state earns a reward of 1 in each unit
/// of time, and a down state none, unless it is given another.
///
/// ```
/// use symrel::{Analysis, MarkovChain, Model, Options, Values};
///
/// let pair = MarkovChain::starting_in("both")
///     .up("both")
///     .up("one")
///     .down("none")
///     .transition("both", "one", "2*lambda".parse()?)
///     .transition("one", "none", "lambda".parse()?);
/// let model = Model::from_chain("pair", &pair)?;
/// let mttf = Analysis::new(&model, &Options::new())?.mttf(&Values::new())?;
/// assert_eq!(mttf.formula.unwrap().to_string(), "3/(2*lambda)");
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MarkovChain {
    starts: Vec<(String, Expr)>,
    /// Each with whether it is up.
    states: Vec<(String, bool)>,
    rewards: FxHashMap<String, Expr>,
    transitions: Vec<(String, String, Expr)>,
}

impl MarkovChain {
    /// A chain with no states yet, which will start in the one of this name.
    pub fn starting_in(state: &str) -> Self {
        Self::starting_by_chance([(state, Expr::int(1))])
    }

    /// A chain with no states yet, which will start in each of these with the chance beside it. The chances must add
    /// up to 1, either as they stand or once their symbols have values.
    ///
    /// ```
    /// use symrel::{Analysis, MarkovChain, Model, Options, Values};
    ///
    /// let unit = MarkovChain::starting_by_chance([("works", "c".parse()?), ("dead", "1 - c".parse()?)])
    ///     .up("works")
    ///     .down("dead")
    ///     .transition("works", "dead", "lambda".parse()?);
    /// let model = Model::from_chain("unit", &unit)?;
    /// let mttf = Analysis::new(&model, &Options::new())?.mttf(&Values::new())?;
    /// assert_eq!(mttf.formula.unwrap().to_string(), "c/lambda");
    /// # Ok::<(), symrel::Error>(())
    /// ```
    pub fn starting_by_chance<'a>(starts: impl IntoIterator<Item = (&'a str, Expr)>) -> Self {
        let starts = starts.into_iter().map(|(state, chance)| (state.to_owned(), chance)).collect();
        Self { starts, states: Vec::new(), rewards: FxHashMap::default(), transitions: Vec::new() }
    }

    /// Adds a state in which the system is up.
    pub fn up(mut self, state: &str) -> Self {
        self.states.push((state.to_owned(), true));
        self
    }

    /// Adds a state in which the system is down.
    pub fn down(mut self, state: &str) -> Self {
        self.states.push((state.to_owned(), false));
        self
    }

    /// Sets what a state earns in each unit of time.
    pub fn reward(mut self, state: &str, reward: Expr) -> Self {
        self.rewards.insert(state.to_owned(), reward);
        self
    }

    /// Adds a transition. Rates between the same two states add up.
    pub fn transition(mut self, from: &str, to: &str, rate: Expr) -> Self {
        self.transitions.push((from.to_owned(), to.to_owned(), rate));
        self
    }

    /// With states and transitions in the order of their names, as a model file has them.
    fn checked(&self) -> Result<Arc<Chain>> {
        limits::check_size(Some(self.states.len() as u64), "states")?;
        let mut states = Vec::from_iter(&self.states);
        states.sort_by(|a, b| natural(&a.0, &b.0));
        let (mut chain, mut numbers) = (Chain::default(), FxHashMap::default());
        for (name, up) in &states {
            let reward = self.rewards.get(name).cloned().unwrap_or_else(|| Expr::int(u8::from(*up)));
            check_timeless(&reward).map_err(|error| error.within(format_args!("in `{}`", shorten(name))))?;
            if numbers.insert(name, chain.add_state(*up, reward)).is_some() {
                bail!("the state `{}` is added twice", shorten(name));
            }
            chain.names.push(name.clone());
        }
        let number = |name: &String| {
            numbers.get(name).copied().ok_or_else(|| Error::unknown("state", name, states.iter().map(|(name, _)| name)))
        };
        let mut starts = Vec::new();
        for (name, chance) in &self.starts {
            starts.push((number(name)?, chance.clone()));
        }
        chain.start_by_chance(starts);
        chain.checked_starts()?;
        for name in self.rewards.keys() {
            number(name)?;
        }
        let mut steps = Vec::new();
        for (from, to, rate) in &self.transitions {
            check_rate(rate, rate)
                .map_err(|error| error.within(format_args!("from `{}` to `{}`", shorten(from), shorten(to))))?;
            steps.push((number(from)?, number(to)?, rate.clone()));
        }
        steps.sort();
        for (from, to, rate) in steps {
            chain.add_transition(from, to, rate);
        }
        Ok(Arc::new(chain))
    }
}

impl Model {
    /// The system that this chain describes.
    ///
    /// # Errors
    /// If a state is unknown or added twice, a rate is negative, the initial chances do not add up to 1, or anything
    /// depends on the time `t`.
    pub fn from_chain(name: &str, chain: &MarkovChain) -> Result<Self> {
        Ok(Self { diagram: Diagram::Chain(chain.checked()?), ..Self::empty(name) })
    }
}

impl Law {
    /// The law of a component that this chain describes.
    ///
    /// # Errors
    /// As [`Model::from_chain`].
    pub fn from_chain(chain: &MarkovChain) -> Result<Self> {
        Ok(Self(Rule::Chain(chain.checked()?)))
    }
}
