//! Storm's direct encoding, DRN: sections that start with `@`, and then under `@model` each state with
//! its rewards and labels, its one action, and its transitions as `TARGET : RATE`.

use rustc_hash::FxHashMap;

use super::export::{Earnings, Export, chosen, state, value};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::Model;
use crate::read::text::words::{self, Line, count, each_line};
use crate::read::{File, ReadOptions};

#[derive(Default)]
struct Reader<'a> {
    export: Export<'a>,
    section: &'a str,
    is_typed: bool,
    /// Expressions that the file names `$0`, `$1`…
    placeholders: FxHashMap<&'a str, Expr>,
    structures: Vec<String>,
    /// The chosen reward structure, once it is known.
    chosen: Option<usize>,
    earnings: Earnings,
    /// The states that have begun, and the actions of the last one.
    states: usize,
    actions: usize,
    /// The reward of the last action, which each of its transitions earns.
    impulse: Option<Expr>,
    /// The exit rate that the last state declares, and the sum of its rates so far. They are NaN unless they are decimals.
    exit_rate: f64,
    sum_of_rates: f64,
}

fn resolved(placeholders: &FxHashMap<&str, Expr>, text: &str) -> Result<Expr> {
    match text.trim() {
        name if name.starts_with('$') => {
            placeholders.get(name).cloned().ok_or_else(|| Error::input(format!("`{}` is not defined", shorten(name))))
        }
        text => value(text),
    }
}

impl<'a> Reader<'a> {
    fn heading(&mut self, line: &'a str, options: &ReadOptions) -> Result<()> {
        let (name, argument) = line.split_once(':').map_or((line, ""), |(name, argument)| (name, argument.trim()));
        match name {
            "@type" if argument.eq_ignore_ascii_case("ctmc") => self.is_typed = true,
            "@type" => bail!("this is a {}, but only continuous-time chains are read", shorten(argument)),
            "@value_type" if argument.contains("interval") => {
                bail!("the rates are intervals, but a chain needs their values")
            }
            "@model" if !self.is_typed || self.export.chain.states.is_empty() => {
                bail!("`@type` and `@nr_states` must come before `@model`")
            }
            "@model" => self.chosen = chosen(&self.structures, options)?,
            "@value_type" | "@parameters" | "@placeholders" | "@reward_models" | "@nr_states" | "@nr_choices"
                if self.section != "@model" => {}
            _ => bail!("DRN has no section `{}` here", shorten(name)),
        }
        self.section = name;
        Ok(())
    }

    /// The chosen reward among those in brackets at the start of the text, and what follows them.
    fn reward(&mut self, text: &'a str, options: &ReadOptions) -> Result<(Option<Expr>, &'a str)> {
        let Some(rest) = text.trim_start().strip_prefix('[') else { return Ok((None, text)) };
        let Some((rewards, rest)) = rest.split_once(']') else { bail!("the bracket of the rewards is never closed") };
        let rewards: Vec<&str> = rewards.split(',').collect();
        // A structure that has no name is not listed.
        if self.structures.is_empty() && rewards.len() == 1 {
            self.structures.push("1".to_owned());
            self.chosen = chosen(&self.structures, options)?;
        }
        if rewards.len() != self.structures.len() {
            bail!("there are {} rewards for {} named reward structures", rewards.len(), self.structures.len());
        }
        let reward = self.chosen.map(|index| resolved(&self.placeholders, rewards[index])).transpose()?;
        Ok((reward.filter(|reward| !reward.is_zero()), rest))
    }

    /// Refuses a state that has lost a transition. Storm rounds to six digits or more.
    fn check_exit(&self) -> Result<()> {
        let (stated, sum) = (self.exit_rate, self.sum_of_rates);
        if (stated - sum).abs() > 1e-4 * stated {
            bail!("state {} has the exit rate {stated}, but its transitions sum to {sum}", self.states - 1);
        }
        Ok(())
    }

    fn state(&mut self, rest: &'a str, options: &ReadOptions) -> Result<()> {
        let first_word =
            |text: &'a str| text.trim_start().split_once(char::is_whitespace).unwrap_or((text.trim_start(), ""));
        let (number, mut rest) = first_word(rest);
        if state(number, self.export.chain.states.len())? != self.states {
            bail!("expected state {}", self.states);
        }
        self.check_exit()?;
        (self.exit_rate, self.sum_of_rates) = (f64::NAN, 0.0);
        if let Some(exit) = rest.trim_start().strip_prefix('!') {
            let (exit, after) = first_word(exit);
            (self.exit_rate, rest) = (exit.parse().unwrap_or(f64::NAN), after);
        }
        let (reward, rest) = self.reward(rest, options)?;
        if let Some(reward) = reward {
            self.earnings.rates.push((self.states, reward));
        }
        for label in words::split(rest.split("//").next().unwrap_or_default())?.words {
            self.export.labels.entry(label.to_owned()).or_default().push(self.states);
        }
        (self.states, self.actions, self.impulse) = (self.states + 1, 0, None);
        Ok(())
    }

    fn line(&mut self, &Line { text: line, ref words, .. }: &Line<'a>, options: &ReadOptions) -> Result<()> {
        match (self.section, words[0]) {
            _ if line.starts_with("//") => {}
            _ if line.starts_with('@') => self.heading(line, options)?,
            ("@parameters" | "@nr_choices", _) => {}
            ("@reward_models", _) => self.structures.extend(words.iter().map(|&name| name.to_owned())),
            ("@placeholders", name) if let Some((_, text)) = line.split_once(':') => {
                _ = self.placeholders.insert(name, value(text)?)
            }
            ("@nr_states", states) => {
                limits::check_size(Some(count(states)? as u64), "states")?;
                self.export.set_states(count(states)?);
            }
            ("@model", "state") => self.state(&line["state".len()..], options)?,
            ("@model", "action") if self.states > 0 && self.actions == 0 => {
                self.actions += 1;
                self.impulse = self.reward(line.find('[').map_or("", |at| &line[at..]), options)?.0;
            }
            ("@model", "action") => bail!("a state of a chain has one action"),
            ("@model", _)
                if self.actions == 1
                    && let Some((to, rate)) = line.split_once(':') =>
            {
                let (from, to) = (self.states - 1, state(to.trim(), self.export.chain.states.len())?);
                self.export.add([from, to], rate.trim(), &|rate| resolved(&self.placeholders, rate))?;
                self.sum_of_rates += rate.trim().parse().unwrap_or(f64::NAN);
                if let Some(impulse) = &self.impulse {
                    self.earnings.has_transitions = true;
                    self.earnings.rates.push((from, impulse * resolved(&self.placeholders, rate)?));
                }
            }
            _ => bail!("expected a section that starts with `@`, a state, an action, or `TARGET : RATE`"),
        }
        Ok(())
    }
}

pub(in crate::read) fn read(file: &File, options: &ReadOptions) -> Result<Model> {
    let mut reader = Reader::default();
    each_line(file.text, &mut |line| reader.line(line, options))?;
    reader.check_exit().map_err(|error| error.at_line(file.text.trim_end().lines().count()))?;
    let Reader { export, structures, chosen, earnings, states, .. } = reader;
    // Storm gives every state a transition, if only a loop.
    let is_whole =
        export.chain.transitions.last().is_some_and(|last| last.from as usize + 1 == export.chain.states.len());
    if !is_whole {
        let error = Error::input(format!("the file ends in state {} of {}", states, export.chain.states.len()));
        return Err(error.at_line(file.text.trim_end().lines().count()).advise("it may have been cut short"));
    }
    export.finish(Model::empty(file.name), &structures, chosen.map(|_| earnings), options)
}
