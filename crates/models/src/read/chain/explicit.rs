//! Chains in the explicit files of PRISM and of Storm: `.tra`, with `.lab` and the files of rewards beside it.
//!
//! PRISM starts transitions and rewards with a line of counts, and numbers its labels. Storm starts
//! transitions with the model's type, has no counts, and declares labels between two marks.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::export::{Export, chosen, state, value};
use super::reward_files::{self, Row, Writer, each_entry, read_beside, row_form};
use crate::advice::Notes;
use crate::algebra::{Values, number};
use crate::error::{Error, Result, bail, shorten};
use crate::limits;
use crate::model::{Chain, Model};
use crate::read::text::words::count;
use crate::read::{File, ReadOptions};

/// The kind of model, where PRISM has written a comment such as `# Transitions (CTMC)`.
fn stated_kind(text: &str) -> Option<&str> {
    let kind = |line| Some(str::strip_prefix(line, '#')?.split_once('(')?.1.split_once(')')?.0);
    let is_kind = |kind: &&str| ["MC", "MDP", "LTS", "SMG", "STPG", "CSG"].iter().any(|end| kind.ends_with(end));
    text.lines().take(3).filter_map(kind).find(is_kind)
}

/// The counts on the first line of PRISM's transitions.
#[derive(Clone, Copy)]
struct Counts {
    states: usize,
    transitions: usize,
}

/// `None` for the first line of Storm, which has no counts.
fn header(words: &[&str]) -> Result<Option<Counts>> {
    match words {
        [kind] if kind.eq_ignore_ascii_case("ctmc") => Ok(None),
        [states, transitions] => {
            let counts = Counts { states: count(states)?, transitions: count(transitions)? };
            limits::check_size(Some(counts.states as u64), "states")?;
            Ok(Some(counts))
        }
        _ => bail!(
            "expected `ctmc` as in Storm, or the numbers of states and transitions as in PRISM: only continuous-time chains are read"
        ),
    }
}

fn transitions(text: &str) -> Result<(Export<'_>, Writer)> {
    let mut export = Export::default();
    let (mut has_header, mut declared, mut seen, mut highest) = (false, None, 0, 0);
    if let Some(kind) = stated_kind(text).filter(|kind| *kind != "CTMC") {
        let message = format!("this is a {}, but only continuous-time chains are read", shorten(kind));
        return Err(Error::input(message).at_line(1));
    }
    each_entry(text, &mut |words| {
        if !has_header {
            has_header = true;
            declared = header(words)?;
            return Ok(());
        }
        let steps: Row = match words {
            _ if declared.is_some()
                && let Some(row) = row_form(words) =>
            {
                row
            }
            [_, to, rate] => [(*rate, *to)].into(),
            [_, to, rate, action] if action.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                [(*rate, *to)].into()
            }
            _ => bail!("expected a source state, a target state and a rate"),
        };
        let states = declared.map_or(usize::MAX, |counts| counts.states);
        for (rate, to) in steps {
            let (from, to) = (state(words[0], states)?, state(to, states)?);
            seen += 1;
            highest = highest.max(from).max(to);
            limits::check_size(Some(highest as u64), "states")?;
            export.add([from, to], rate, &value)?;
        }
        Ok(())
    })?;
    if let Some(Counts { transitions: stated, .. }) = declared
        && stated != seen
    {
        return Err(
            Error::input(format!("the first line promises {stated} transitions, but the file has {seen}")).at_line(1)
        );
    }
    export.set_states(declared.map_or(highest + 1, |counts| counts.states));
    if !has_header || export.chain.states.is_empty() {
        bail!("the chain has no states");
    }
    Ok((export, if declared.is_some() { Writer::Prism } else { Writer::Storm }))
}

/// Each label with its states.
fn labels(text: &str, states: usize) -> Result<IndexMap<String, Vec<usize>>> {
    let mut labels: IndexMap<String, Vec<usize>> = IndexMap::new();
    let (mut numbered, mut declaring) = (FxHashMap::default(), false);
    each_entry(text, &mut |words| {
        match words {
            ["#DECLARATION"] | ["#END"] => declaring = words[0] == "#DECLARATION",
            _ if declaring => {
                for &name in words {
                    labels.insert(name.to_owned(), Vec::new());
                }
            }
            [first, ..] if first.contains('=') => {
                for (index, name) in words.iter().filter_map(|word| word.split_once('=')) {
                    numbered.insert(index, name.trim_matches('"'));
                    labels.insert(name.trim_matches('"').to_owned(), Vec::new());
                }
            }
            _ => {
                let state = state(words[0].trim_end_matches(':'), states)?;
                for &word in &words[1..] {
                    let name = numbered.get(word).copied().unwrap_or(word);
                    labels
                        .get_mut(name)
                        .ok_or_else(|| Error::input(format!("the label `{}` was not declared", shorten(name))))?
                        .push(state);
                }
            }
        }
        Ok(())
    })?;
    Ok(labels)
}

/// The sum of what leaves each state, loops included. Parameters take values that no special sum would hold at by chance.
fn row_sums(chain: &Chain) -> Vec<f64> {
    let mut at = Values::new();
    let mut denominator = 7919i64;
    for term in &chain.terms {
        for symbol in term.symbols() {
            if !at.has(&symbol) {
                at = at.with(&symbol, number::ratio(1009.into(), denominator.into()));
                denominator += 613;
            }
        }
    }
    let rates = Vec::from_iter(chain.terms.iter().map(|rate| at.real(rate).map_or(f64::NAN, |rate| rate.to_f64())));
    let mut sums = vec![0.0; chain.states.len()];
    for step in &chain.transitions {
        sums[step.from as usize] += rates[step.rate as usize];
    }
    sums
}

/// PRISM writes chains in discrete and in continuous time alike. In discrete time, the numbers of every state sum to 1.
fn check_rates(chain: &Chain, notes: &mut Notes) -> Result<()> {
    const SETTLED: &str = "if they are rates, a first line `# Transitions (CTMC)` says so";
    let sums = row_sums(chain);
    // Exports round to some six digits.
    let is_one = |sum: &f64| (sum - 1.0).abs() < 1e-5;
    if sums.iter().all(is_one) {
        let message =
            "every state's numbers sum to 1, as in a discrete-time chain, but only continuous-time chains are read";
        return Err(Error::input(message).at_line(1).advise(SETTLED));
    }
    if sums.iter().any(is_one) && sums.iter().all(|sum| is_one(sum) || *sum == 0.0) {
        let reading = "the chain's numbers are rates, although they sum to 1 in each state that has any, as in a discrete-time chain";
        notes.assume_unless(reading, SETTLED);
    }
    Ok(())
}

pub(in crate::read) fn read(file: &File, options: &ReadOptions) -> Result<Model> {
    let (mut export, writer) = transitions(file.text)?;
    let mut model = Model::empty(file.name);
    if writer == Writer::Prism && stated_kind(file.text).is_none() {
        check_rates(&export.chain, &mut model.notes)?;
    }
    let mut structures = Vec::new();
    if let Some(path) = &file.origin.path {
        let of_labels = path.with_extension("lab");
        if of_labels.exists() {
            export.labels = read_beside(&of_labels, options, |text| labels(text, export.chain.states.len()))?;
        }
        structures = reward_files::structures(path, options)?;
    }
    let names: Vec<String> = structures.iter().map(|structure| structure.name.clone()).collect();
    let earnings = match chosen(&names, options)? {
        Some(index) => Some(structures[index].earnings(&export.chain, writer, options)?),
        None => None,
    };
    export.finish(model, &names, earnings, options)
}
