//! The files of rewards beside a `.tra`. Where a model has several reward structures, PRISM numbers
//! them: `model1.srew`, `model2.trew`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::export::{Earnings, state, value};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::model::Chain;
use crate::read::text::decode;
use crate::read::text::words::{count, each_line};
use crate::read::{ReadOptions, read_file};

const OF_STATES: [&str; 4] = ["srew", "rews", "state.rew", "rew"];
const OF_TRANSITIONS: [&str; 3] = ["trew", "rewt", "trans.rew"];

/// Calls `read` with the words of each line that is no comment.
pub(super) fn each_entry<'a>(text: &'a str, mut read: impl FnMut(&[&'a str]) -> Result<()>) -> Result<()> {
    let is_comment = |first: &str| first.starts_with('#') && !["#DECLARATION", "#END"].contains(&first);
    each_line(text, |_, words| if is_comment(words[0]) { Ok(()) } else { read(words) })
}

/// The numbers of one state's transitions, each with its target.
pub(super) type Row<'a> = smallvec::SmallVec<[(&'a str, &'a str); 1]>;

/// A line in PRISM's row form: a state, and then `number:target` for each transition, perhaps with `:action`.
pub(super) fn row_form<'a>(words: &[&'a str]) -> Option<Row<'a>> {
    words[1..].iter().map(|word| word.split(':').next_tuple()).collect()
}

/// Reads another file of the chain, and places errors in that one.
pub(super) fn read_beside<T>(path: &Path, options: &ReadOptions, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    let name = path.display().to_string();
    let (text, _) =
        decode::text(&read_file(path)?, options.encoding.as_deref()).map_err(|error| error.in_file(&name, ""))?;
    read(&text).map_err(|error| error.in_file(&name, &text))
}

pub struct Structure {
    pub name: String,
    of_states: Option<PathBuf>,
    of_transitions: Option<PathBuf>,
}

/// The structures beside a chain, in the order of their numbers. A file with no number is the only one.
pub(super) fn structures(chain: &Path, options: &ReadOptions) -> Result<Vec<Structure>> {
    let stem = chain.file_stem().unwrap_or_default().to_string_lossy();
    let with = |number: &str, extension: &str| chain.with_file_name(format!("{stem}{number}.{extension}"));
    let structure = |number: &str| {
        let first =
            |extensions: &[&str]| extensions.iter().map(|extension| with(number, extension)).find(|file| file.exists());
        let (of_states, of_transitions) = (first(&OF_STATES), first(&OF_TRANSITIONS));
        let Some(either) = of_states.as_ref().or(of_transitions.as_ref()) else { return Ok(None) };
        let heading = |text: &str| {
            Ok(text.lines().take(3).find_map(|line| {
                Some(line.strip_prefix("# Reward structure")?.trim_matches([' ', ':', '"']).to_owned())
            }))
        };
        let name = read_beside(either, options, heading)?.filter(|name| !name.is_empty());
        Ok(Some(Structure {
            name: name.unwrap_or_else(|| if number.is_empty() { "1" } else { number }.to_owned()),
            of_states,
            of_transitions,
        }))
    };
    if let Some(only) = structure("")? {
        return Ok(vec![only]);
    }
    let folder =
        std::fs::read_dir(chain.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")));
    let number_of = |file: std::fs::DirEntry| {
        let digits = file.file_name().to_str()?.strip_prefix(&*stem)?.split('.').next()?.to_owned();
        // `model1.srew` belongs to `model1.tra`, if there is one.
        Some((digits.parse::<u32>().ok()?, digits)).filter(|(_, digits)| !with(digits, "tra").exists())
    };
    let numbers: BTreeMap<u32, String> = folder.into_iter().flatten().flatten().filter_map(number_of).collect();
    numbers.values().filter_map(|number| structure(number).transpose()).collect()
}

/// Calls `read` for each line, which returns how many rewards that has. PRISM has the numbers of states and of rewards first.
fn each_reward(
    text: &str,
    states: usize,
    by_prism: bool,
    mut read: impl FnMut(&[&str]) -> Result<usize>,
) -> Result<()> {
    let (mut promised, mut seen) = (None, 0);
    each_entry(text, |words| match words {
        [own, rewards] if by_prism && promised.is_none() && count(own)? == states => {
            count(rewards).map(|rewards| promised = Some(rewards))
        }
        _ if by_prism && promised.is_none() => {
            bail!("expected the number of states, {states}, and the number of rewards, as PRISM writes them")
        }
        _ => read(words).map(|rewards| seen += rewards),
    })?;
    match promised {
        Some(promised) if promised != seen => {
            Err(Error::input(format!("the first line promises {promised} rewards, but the file has {seen}")).at_line(1))
        }
        _ => Ok(()),
    }
}

fn of_states(text: &str, chain: &Chain, by_prism: bool) -> Result<Vec<(usize, Expr)>> {
    let (mut rewards, mut known) = (BTreeMap::new(), FxHashMap::<String, Expr>::default());
    each_reward(text, chain.states.len(), by_prism, |words| {
        let [own, reward] = words else { bail!("expected a state and its reward") };
        if !known.contains_key(*reward) {
            known.insert((*reward).to_owned(), value(reward)?);
        }
        if rewards.insert(state(own, chain.states.len())?, known[*reward].clone()).is_some() {
            bail!("state {own} has a reward already");
        }
        Ok(1)
    })?;
    Ok(rewards.into_iter().collect())
}

/// Each reward times the rate of its transition.
fn of_transitions(text: &str, chain: &Chain, by_prism: bool) -> Result<Vec<(usize, Expr)>> {
    // Between two states there can be one transition for each action. Their rewards come in the same order.
    let mut rates: FxHashMap<[usize; 2], Vec<&Expr>> = FxHashMap::default();
    for step in chain.transitions.iter().rev() {
        rates.entry([step.from, step.to].map(|state| state as usize)).or_default().push(chain.expr(step.rate));
    }
    let (mut earned, mut paid) = (Vec::new(), Vec::new());
    each_reward(text, chain.states.len(), by_prism, |words| {
        let row = match (row_form(words), words) {
            (Some(row), _) => row,
            (None, &[_, to, reward]) => [(reward, to)].into(),
            _ => bail!("expected two states and a reward"),
        };
        for &(reward, to) in &row {
            let [from, to] = [state(words[0], chain.states.len())?, state(to, chain.states.len())?];
            let Some(rate) = rates.get_mut(&[from, to]).and_then(Vec::pop) else {
                bail!("there is no transition from {from} to {to} for this reward")
            };
            earned.push((from, rate * value(reward)?));
            paid.push([from, to]);
        }
        Ok(row.len())
    })?;
    match paid.iter().find(|pair| !rates[*pair].is_empty()) {
        Some([from, to]) => {
            bail!("several transitions lead from {from} to {to}, and the file does not say which of them earn")
        }
        None => Ok(earned),
    }
}

type Reader = fn(&str, &Chain, bool) -> Result<Vec<(usize, Expr)>>;

impl Structure {
    /// The chain must still have its loops.
    pub(super) fn earnings(&self, chain: &Chain, by_prism: bool, options: &ReadOptions) -> Result<Earnings> {
        let read = |path: &Option<PathBuf>, read: Reader| {
            path.as_ref().map_or(Ok(Vec::new()), |path| read_beside(path, options, |text| read(text, chain, by_prism)))
        };
        let (staying, moving) = (read(&self.of_states, of_states)?, read(&self.of_transitions, of_transitions)?);
        Ok(Earnings {
            has_transitions: moving.iter().any(|(_, rate)| !rate.is_zero()),
            rates: [staying, moving].concat(),
        })
    }
}
