//! `[chain]`: its start, states with their rewards, and transitions with their rates.

use rustc_hash::FxHashMap;

use super::item::{Item, flag};
use super::sorted;
use crate::algebra::Expr;
use crate::error::{Error, Result};
use crate::model::Chain;
use crate::model::chain::{check_rate, check_timeless};

pub(super) fn read(item: Item) -> Result<Chain> {
    let [Some(initial), Some(states), Some(transitions)] = item.fields(["initial", "states", "transitions"])? else {
        return Err(item.fault("a chain needs `initial`, `states` and `transitions`"));
    };
    let timeless = |item: Item| {
        let expr = item.parse()?;
        check_timeless(&expr).map(|()| expr).map_err(|error| item.place(error))
    };
    let mut chain = Chain::default();
    for state in sorted(states.entries()?) {
        let [reward, down] = state.fields(["reward", "down"])?;
        let up = flag(down)? != Some(true);
        chain.add_state(up, reward.map_or(Ok(Expr::int(u8::from(up))), timeless)?);
        chain.names.push(state.key.to_owned());
    }
    let numbers: FxHashMap<String, usize> = chain.names.iter().cloned().zip(0..).collect();
    let names = chain.names.clone();
    let named = |name: &str, item: Item| {
        let unknown =
            || Error::unknown("state", name, &names).advise_too("every state must stand in [chain.states]".into());
        numbers.get(name).copied().ok_or_else(|| item.place(unknown()))
    };
    let number = |item: Item| named(&item.text()?, item);
    if initial.is_table() {
        let mut starts = Vec::new();
        for start in initial.entries()? {
            starts.push((named(start.key, start)?, start.parse()?));
        }
        chain.start_by_chance(starts);
        chain.checked_starts().map_err(|error| initial.place(error))?;
    } else {
        chain.start_in(number(initial)?);
    }
    let mut steps = Vec::new();
    for transition in transitions.list()? {
        let parts: Vec<Item> = if transition.is_table() {
            transition.fields(["from", "to", "rate"])?.into_iter().flatten().collect()
        } else {
            transition.one_or_more()
        };
        let [from, to, rate] = parts[..] else { return Err(transition.fault("a transition is [FROM, TO, RATE]")) };
        let value = rate.parse()?;
        check_rate(&value, rate.text()?).map_err(|error| rate.place(error))?;
        steps.push((number(from)?, number(to)?, value));
    }
    steps.sort();
    for (from, to, rate) in steps {
        chain.add_transition(from, to, rate);
    }
    Ok(chain)
}
