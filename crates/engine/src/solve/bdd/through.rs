//! For each component of gate logic, the chance that some minimal cut which holds it is all down. That is the numerator
//! of its Fussell–Vesely importance.
//!
//! The cuts that hold a component of a module are those of the module, each joined with the other members of a cut that
//! holds the module. The two are independent, so chances multiply along the way from the top down to the component. In
//! a plain vote they come from counting, at the cost of the vote itself. Any other module costs a pass over its own
//! cuts for each of its own inputs.
//!
//! Y. Dutuit and A. Rauzy, "Efficient algorithms to assess component and gate importance in fault tree analysis",
//! Reliability Engineering & System Safety 72(2), 2001, find these chances from the diagram of all cuts.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::gates::Gates;
use super::modules::{Input, Module};
use super::race::{self, Built};
use super::too_large;
use super::zdd::SetFamily;
use crate::algebra::{Chance, Circuit, Gate};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::Blocks;

/// A module's chance, and for each of its inputs, the chance that all other members of some cut which holds that are down.
struct Solved {
    chance: Chance,
    partners_down: Vec<Gate>,
}

/// How many of its inputs bring a module down, if it is a plain vote.
fn fatal_count(module: &Module) -> Option<usize> {
    let (need, parts) = &module.gates[0];
    let is_vote = module.is_plain() && parts.iter().all(|part| part.is_negated() == module.negated);
    is_vote.then(|| if module.negated { parts.len() + 1 - need } else { *need })
}

/// A vote that is down once `fatal` of its parts are. The others of a part are those before it and those after it.
fn solve_vote(fatal: usize, parts: &[Chance], circuit: &mut Circuit) -> Result<Solved> {
    if !Circuit::holds_vote(fatal, parts.len()) {
        return Err(too_large());
    }
    let (count, partners) = (parts.len(), fatal - 1);
    // The chance that at least so many are down from a place on, where that is neither sure nor impossible.
    let mut tails = FxHashMap::<(usize, usize), Gate>::default();
    let tail = |tails: &FxHashMap<_, Gate>, place: usize, least: usize| match least {
        0 => Gate::ONE,
        _ => tails.get(&(place, least)).copied().unwrap_or(Gate::ZERO),
    };
    for (place, part) in parts.iter().enumerate().rev() {
        for least in partners.saturating_sub(place).max(1)..=partners.min(count - place) {
            let (if_up, if_down) = (tail(&tails, place + 1, least), tail(&tails, place + 1, least - 1));
            tails.insert((place, least), circuit.mix(part.up, if_up, part.down, if_down));
        }
    }
    // The chance that the parts so far leave so many partners still to be found.
    let (mut missing, mut partners_down) = (BTreeMap::from([(partners, Gate::ONE)]), Vec::new());
    for (place, part) in parts.iter().enumerate() {
        missing.retain(|&least, _| least < count - place);
        let mut sum = Gate::ZERO;
        let mut next = BTreeMap::new();
        for (&least, &chance) in &missing {
            sum = circuit.mix(chance, tail(&tails, place + 1, least), sum, Gate::ONE);
            let ways = if least == 0 { vec![(0, Gate::ONE)] } else { vec![(least, part.up), (least - 1, part.down)] };
            for (left, way) in ways {
                let known = next.entry(left).or_insert(Gate::ZERO);
                *known = circuit.mix(chance, way, *known, Gate::ONE);
            }
        }
        partners_down.push(sum);
        missing = next;
    }
    Ok(Solved { chance: circuit.at_least(count + 1 - fatal, parts), partners_down })
}

fn solve_by_cuts(
    module: &Module,
    inputs: &[Chance],
    steps: usize,
    circuit: &mut Circuit,
    limits: &Limits,
) -> Result<Solved> {
    let Built { mut store, root, order } = race::build_within(module, steps, limits)?;
    // A variable of the diagram is true while its input is down.
    let by_level = Vec::from_iter(order.iter().map(|&input| inputs[input].flipped()));
    let chance = store.extract(root).to_circuit(&by_level, circuit).flipped();
    store.allow(steps);
    let mut cuts = SetFamily { root: store.minimal(root)?, store, components: order };
    Ok(Solved { chance, partners_down: cuts.partners_down(inputs, circuit)? })
}

/// For each component of logic without negation, the chance that all other members of some minimal cut which holds it
/// are down. Each module that is no plain vote may take about so many `steps`.
pub(crate) fn partners_down(
    blocks: &Blocks,
    chances: &[Chance],
    steps: usize,
    circuit: &mut Circuit,
    limits: &Limits,
) -> Result<Vec<Gate>> {
    let (modules, mut gates) = (Gates::when_down(blocks).modules(), vec![Gate::ZERO; chances.len()]);
    // No cut of a system that is always down, or never, holds a component.
    if modules.all.iter().any(|module| module.inputs.is_empty()) {
        return Ok(gates);
    }
    let mut solved = Vec::<Solved>::new();
    for module in &modules.all {
        limits.poll(solved.len())?;
        let chance = |input: &Input| match *input {
            Input::Event(component) => chances[component],
            Input::Module(inner) => solved[inner].chance,
        };
        let inputs = Vec::from_iter(module.inputs.iter().map(chance));
        solved.push(match fatal_count(module) {
            Some(fatal) => solve_vote(fatal, &inputs, circuit)?,
            None => solve_by_cuts(module, &inputs, steps, circuit, limits)?,
        });
    }
    let mut outside = vec![Gate::ONE; solved.len()];
    for (place, (module, own)) in modules.all.iter().zip(&solved).enumerate().rev() {
        for (input, &inside) in module.inputs.iter().zip(&own.partners_down) {
            let both = circuit.product(outside[place], inside);
            match *input {
                Input::Event(component) => gates[component] = both,
                Input::Module(inner) => outside[inner] = both,
            }
        }
    }
    Ok(gates)
}
