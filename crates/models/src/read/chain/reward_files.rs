//! The files of rewards beside a `.tra`. Where a model has several reward structures, PRISM numbers
//! them: `model1.srew`, `model2.trew`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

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

/// The program that wrote a chain's files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Writer {
    Prism,
    Storm,
}

/// Calls `read` with the words of each line that is no comment.
pub(super) fn each_entry<'a>(text: &'a str, read: &mut dyn FnMut(&[&'a str]) -> Result<()>) -> Result<()> {
    let is_comment = |first: &str| first.starts_with('#') && !["#DECLARATION", "#END"].contains(&first);
    each_line(text, &mut |line| if is_comment(line.words[0]) { Ok(()) } else { read(&line.words) })
}

/// The numbers of one state's transitions, each with its target.
pub(super) type Row<'a> = smallvec::SmallVec<[(&'a str, &'a str); 1]>;

/// A line in PRISM's row form: a state, and then `number:target` for each transition, perhaps with `:action`.
pub(super) fn row_form<'a>(words: &[&'a str]) -> Option<Row<'a>> {
    let mut row = Row::new();
    for word in &words[1..] {
        let mut parts = word.split(':');
        row.push((parts.next()?, parts.next()?));
    }
    Some(row)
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

/// The file `STEM{number}.{extension}` beside a chain.
fn beside(chain: &Path, number: &str, extension: &str) -> PathBuf {
    let stem = chain.file_stem().unwrap_or_default().to_string_lossy();
    chain.with_file_name(format!("{stem}{number}.{extension}"))
}

/// The name in a heading such as `# Reward structure "time"`.
fn stated_name(text: &str) -> Option<String> {
    let name = text.lines().take(3).find_map(|line| line.strip_prefix("# Reward structure"))?;
    Some(name.trim_matches([' ', ':', '"']).to_owned()).filter(|name| !name.is_empty())
}

/// The structure whose files have this number, if there are any.
fn structure(chain: &Path, number: &str, options: &ReadOptions) -> Result<Option<Structure>> {
    let first =
        |extensions: &[&str]| extensions.iter().map(|own| beside(chain, number, own)).find(|file| file.exists());
    let (of_states, of_transitions) = (first(&OF_STATES), first(&OF_TRANSITIONS));
    let Some(either) = of_states.as_ref().or(of_transitions.as_ref()) else { return Ok(None) };
    let by_number = if number.is_empty() { "1" } else { number };
    let name = read_beside(either, options, |text| Ok(stated_name(text)))?.unwrap_or(by_number.to_owned());
    Ok(Some(Structure { name, of_states, of_transitions }))
}

/// The structures beside a chain, in the order of their numbers. A file with no number is the only one.
pub(super) fn structures(chain: &Path, options: &ReadOptions) -> Result<Vec<Structure>> {
    if let Some(only) = structure(chain, "", options)? {
        return Ok(vec![only]);
    }
    let stem = chain.file_stem().unwrap_or_default().to_string_lossy();
    let folder = chain.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let Ok(files) = std::fs::read_dir(folder) else { return Ok(Vec::new()) };
    let mut numbers: BTreeMap<u32, String> = BTreeMap::new();
    for file in files {
        let name = file.map(|file| file.file_name()).unwrap_or_default();
        let Some(digits) = name.to_str().and_then(|name| name.strip_prefix(&*stem)?.split('.').next()) else {
            continue;
        };
        // `model1.srew` belongs to `model1.tra`, if there is one.
        if let Ok(number) = digits.parse()
            && !beside(chain, digits, "tra").exists()
        {
            numbers.insert(number, digits.to_owned());
        }
    }
    let mut found = Vec::new();
    for number in numbers.values() {
        if let Some(structure) = structure(chain, number, options)? {
            found.push(structure);
        }
    }
    Ok(found)
}

/// Calls `read` for each line, which returns how many rewards that has. PRISM has the numbers of states and of rewards first.
fn each_reward(
    text: &str,
    states: usize,
    writer: Writer,
    read: &mut dyn FnMut(&[&str]) -> Result<usize>,
) -> Result<()> {
    let (mut promised, mut seen) = (None, 0);
    each_entry(text, &mut |words| {
        match words {
            _ if writer == Writer::Storm || promised.is_some() => seen += read(words)?,
            [own, rewards] if count(own)? == states => promised = Some(count(rewards)?),
            _ => bail!("expected the number of states, {states}, and the number of rewards, as PRISM writes them"),
        }
        Ok(())
    })?;
    match promised {
        Some(promised) if promised != seen => {
            Err(Error::input(format!("the first line promises {promised} rewards, but the file has {seen}")).at_line(1))
        }
        _ => Ok(()),
    }
}

fn of_states(text: &str, chain: &Chain, writer: Writer) -> Result<Vec<(usize, Expr)>> {
    let (mut rewards, mut known) = (vec![None; chain.states.len()], FxHashMap::<String, Expr>::default());
    each_reward(text, chain.states.len(), writer, &mut |words| {
        let [own, reward] = words else { bail!("expected a state and its reward") };
        if !known.contains_key(*reward) {
            known.insert((*reward).to_owned(), value(reward)?);
        }
        if rewards[state(own, chain.states.len())?].replace(known[*reward].clone()).is_some() {
            bail!("state {own} has a reward already");
        }
        Ok(1)
    })?;
    Ok(rewards.into_iter().enumerate().filter_map(|(state, reward)| Some((state, reward?))).collect())
}

/// Each reward times the rate of its transition.
fn of_transitions(text: &str, chain: &Chain, writer: Writer) -> Result<Vec<(usize, Expr)>> {
    // Between two states there can be one transition for each action. Their rewards come in the same order.
    let mut rates: FxHashMap<[usize; 2], Vec<&Expr>> = FxHashMap::default();
    for step in chain.transitions.iter().rev() {
        rates.entry([step.from as usize, step.to as usize]).or_default().push(chain.expr(step.rate));
    }
    let (mut earned, mut paid) = (Vec::new(), Vec::new());
    each_reward(text, chain.states.len(), writer, &mut |words| {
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

impl Structure {
    /// The chain must still have its loops.
    pub(super) fn earnings(&self, chain: &Chain, writer: Writer, options: &ReadOptions) -> Result<Earnings> {
        let mut earnings = Earnings::default();
        if let Some(path) = &self.of_states {
            earnings.rates = read_beside(path, options, |text| of_states(text, chain, writer))?;
        }
        if let Some(path) = &self.of_transitions {
            let mut rates = read_beside(path, options, |text| of_transitions(text, chain, writer))?;
            earnings.has_transitions = rates.iter().any(|(_, rate)| !rate.is_zero());
            earnings.rates.append(&mut rates);
        }
        Ok(earnings)
    }
}
