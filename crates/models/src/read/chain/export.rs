//! What the exports of PRISM and Storm share: rates, labels that say which states are down, and reward structures.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::chain::{State, Term, Transition, check_rate, check_timeless};
use crate::model::{Chain, Diagram, Model, Rewards};
use crate::read::ReadOptions;
use crate::read::text::words::count;

/// Labels that can only mean the down states, and the up states.
const DOWN_LABELS: [&str; 4] = ["down", "failed", "failure", "fail"];
const UP_LABELS: [&str; 3] = ["up", "operational", "working"];
const UP_STATES: &str = ", or with ! before it the up states";

fn label_of(asked: &str) -> &str {
    asked.strip_prefix('!').map_or(asked, str::trim)
}

pub(super) fn state(word: &str, states: usize) -> Result<usize> {
    match count(word)? {
        state if state < states => Ok(state),
        state => bail!("unknown state {state}: there are {states}, numbered from 0"),
    }
}

/// A number, or an expression in the chain's parameters.
pub(super) fn value(text: &str) -> Result<Expr> {
    let is_word = ["nan", "infinity", "inf"].contains(&text.trim().to_lowercase().as_str());
    let value = match number::parse(text) {
        Ok(number) => Expr::from(number),
        Err(error) if is_word => return Err(error),
        Err(error) => text.parse().map_err(|_| error)?,
    };
    check_timeless(&value)?;
    Ok(value)
}

/// A chain as it is read. Its transitions still include the loops, which can earn.
#[derive(Default)]
pub(super) struct Export<'a> {
    pub chain: Chain,
    /// Each label with its states.
    pub labels: IndexMap<String, Vec<usize>>,
    rates: FxHashMap<&'a str, Term>,
}

/// What the chosen reward structure gives.
#[derive(Default)]
pub(super) struct Earnings {
    /// Rates of reward, each with its state. Those of one state add up.
    pub rates: Vec<(usize, Expr)>,
    pub has_transitions: bool,
}

/// The index of the reward structure that is asked for, or of the only one.
pub(super) fn chosen(names: &[String], options: &ReadOptions) -> Result<Option<usize>> {
    let Some(asked) = &options.reward_structure else { return Ok((names.len() == 1).then_some(0)) };
    if names.is_empty() {
        bail!("the chain has no reward structure");
    }
    let by_number = || asked.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let found = names.iter().position(|name| name == asked).or_else(by_number);
    found.map(Some).ok_or_else(|| Error::unknown("reward structure", asked, names))
}

impl<'a> Export<'a> {
    /// Adds a transition. `read` gives the value of a rate that has not been met before.
    pub fn add(&mut self, [from, to]: [usize; 2], rate: &'a str, read: &dyn Fn(&str) -> Result<Expr>) -> Result<()> {
        if !self.rates.contains_key(rate) {
            let value = read(rate)?;
            check_rate(&value, shorten(rate))?;
            self.rates.insert(rate, self.chain.term(value));
        }
        self.chain.transitions.push(Transition { from: from as u32, to: to as u32, rate: self.rates[rate] });
        Ok(())
    }

    pub(super) fn set_states(&mut self, count: usize) {
        self.chain.states = vec![State { up: true, reward: self.chain.term(Expr::int(0)) }; count];
    }

    /// Whether each state is up, if the label says so. With `!` before it, it is that of the up states.
    fn up_by(&self, asked: &str) -> Result<Vec<bool>> {
        let (label, are_up) = (label_of(asked), asked.starts_with('!'));
        if self.labels.is_empty() {
            bail!("there is no .lab file beside the chain to hold the label `{label}`");
        }
        let mut is_up = vec![!are_up; self.chain.states.len()];
        for &state in self.labels.get(label).ok_or_else(|| Error::unknown("label", label, self.labels.keys()))? {
            is_up[state] = are_up;
        }
        Ok(is_up)
    }

    /// The label whose name says which states are down, in the form that `up_by` takes. Several must agree.
    fn plain_label(&self) -> Result<Option<String>> {
        let mut plain = Vec::new();
        for label in self.labels.keys() {
            let is_among = |names: &[&str]| names.iter().any(|name| label.eq_ignore_ascii_case(name));
            if is_among(&DOWN_LABELS) {
                plain.push(label.clone());
            } else if is_among(&UP_LABELS) {
                plain.push(format!("!{label}"));
            }
        }
        for pair in plain.windows(2) {
            if self.up_by(&pair[0])? != self.up_by(&pair[1])? {
                let (first, second) = (label_of(&pair[0]), label_of(&pair[1]));
                let message = format!("the labels `{first}` and `{second}` disagree on which states are down");
                return Err(Error::input(message).advise(advice!["name one with ", Setting::DownLabel, UP_STATES]));
            }
        }
        Ok(plain.into_iter().next())
    }

    fn mark_down(&mut self, model: &mut Model, options: &ReadOptions) -> Result<()> {
        let asked = if options.down.is_some() { options.down.clone() } else { self.plain_label()? };
        let mut others = Vec::new();
        for label in self.labels.keys() {
            if label != "init" && asked.as_deref().map(label_of) != Some(label) {
                others.push(shorten(label));
            }
        }
        let others = others.join(", ");
        if !others.is_empty() {
            model.ignored.push(format!("labels: {others}"));
        }
        let (is_up, reading) = match &asked {
            Some(asked) => {
                let side = if asked.starts_with('!') { "up" } else { "down" };
                (
                    self.up_by(asked)?,
                    format!("the chain is {side} in just the states with the label `{}`", label_of(asked)),
                )
            }
            None => {
                let mut is_left = vec![false; self.chain.states.len()];
                for step in &self.chain.transitions {
                    is_left[step.from as usize] = true;
                }
                let absorbing = is_left.iter().filter(|&&is_left| !is_left).count();
                (is_left, format!("the chain is down in its absorbing states, of which it has {absorbing}"))
            }
        };
        for (state, is_up) in self.chain.states.iter_mut().zip(is_up) {
            state.up = is_up;
        }
        if options.down.is_none() {
            let labels = if others.is_empty() {
                String::new()
            } else {
                format!("{UP_STATES}; the labels are {}", shorten(&others))
            };
            model.notes.assume_unless(reading, advice![Setting::DownLabel, " names others", labels]);
        }
        Ok(())
    }

    /// `structures` are the names of all reward structures, and `earnings` are those of the chosen one.
    pub(super) fn finish(
        mut self,
        mut model: Model,
        structures: &[String],
        earnings: Option<Earnings>,
        options: &ReadOptions,
    ) -> Result<Model> {
        let Chain { transitions, terms, .. } = &mut self.chain;
        transitions.retain(|step| step.from != step.to && !terms[step.rate as usize].is_zero());
        let initial = match self.labels.get("init").map_or(&[][..], Vec::as_slice) {
            [] => {
                model.notes.assume("the chain starts in state 0, since no state has the label `init`");
                0
            }
            &[only] => only,
            several => bail!("{} states have the label `init`, but the file gives them no chances", several.len()),
        };
        self.chain.start_in(initial);
        self.mark_down(&mut model, options)?;
        let chain = &mut self.chain;
        if earnings.is_none() {
            let one = chain.term(Expr::int(1));
            for state in &mut chain.states {
                if state.up {
                    state.reward = one;
                }
            }
        }
        let Earnings { rates, has_transitions } = earnings.unwrap_or_default();
        for (state, rate) in rates {
            let sum = chain.expr(chain.states[state].reward) + rate;
            chain.states[state].reward = chain.term(sum);
        }
        if has_transitions {
            model.rewards = Rewards::WithTransitions;
            model.notes.assume(
                "each transition's reward, times its rate, was added to the reward rate of the state that it leaves",
            );
        }
        if structures.len() > 1 && options.reward_structure.is_none() {
            let names = shorten(&structures.join(", "));
            model.notes.push(advice![
                format!("none of the reward structures {names} was read; "),
                Setting::RewardStructure,
                " names one"
            ]);
            model.rewards = Rewards::Unchosen(names);
        }
        Ok(Model { diagram: Diagram::Chain(Arc::new(self.chain.pruned())), ..model })
    }
}
