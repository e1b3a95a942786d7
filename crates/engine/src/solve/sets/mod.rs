//! Minimal paths and cuts of any system.

mod cuts;
mod paths;
pub mod read_once;

use super::bdd::reach::Reach;
use super::bdd::zdd::SetFamily;
use super::bdd::{self, BddStore, Id};
use super::minimize::minimize;
use super::solution::{Solution, out_of_reach};
use super::{cost, frontier};
use crate::algebra::circuit::program::Program;
use crate::algebra::{Chance, Circuit, Gate, Natural};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::{Logic, Wiring};
use cuts::Bonds;
use paths::Trees;

/// Minimal paths, or minimal cuts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Over {
    /// Least sets of components that keep the system up.
    #[default]
    Paths,
    /// Least sets of components that bring it down.
    Cuts,
}

pub(crate) type Sets = Box<dyn Iterator<Item = Vec<usize>> + Send>;

/// Up to this many sets come shortest first. More come in the order of the search.
const SORTED: usize = 50_000;
/// Components in the sets that are held back for sorting.
const HELD: usize = 1_000_000;

/// The minimal sets, each sorted, lazily and in a stable order.
pub fn sets(logic: &Logic, components: usize, over: Over, limits: &Limits) -> Result<Sets> {
    let found = match search(logic, components, over) {
        Some(search) => search,
        None => Box::new(family(logic, components, over, limits)?.into_sets()),
    };
    shortest_first(found, limits)
}

/// The sets, each sorted. They come shortest first, unless they are too many to hold.
pub(crate) fn shortest_first(found: Sets, limits: &Limits) -> Result<Sets> {
    let mut found = found.map(|mut set| {
        set.sort_unstable();
        set
    });
    let (mut first, mut held) = (Vec::new(), 0);
    while first.len() <= SORTED && held <= HELD {
        limits.check_time()?;
        let Some(set) = found.next() else {
            sort(&mut first);
            return Ok(Box::new(first.into_iter()));
        };
        held += set.len();
        first.push(set);
    }
    Ok(Box::new(first.into_iter().chain(found)))
}

/// Sorts sets by their size, and then by their members.
pub(super) fn sort(sets: &mut [Vec<usize>]) {
    sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
}

pub(crate) fn count(logic: &Logic, components: usize, over: Over, limits: &Limits) -> Result<Natural> {
    Ok(family(logic, components, over, limits)?.count())
}

/// A search on the graph itself, where its trees or bonds are just the minimal sets.
fn search(logic: &Logic, components: usize, over: Over) -> Option<Sets> {
    let Logic::Network(wiring @ Wiring { graph, at_least: None, .. }) = logic else {
        return None;
    };
    let node_needs: usize = graph.node_weights().map(|needs| needs.len()).sum();
    let link_needs: usize = graph.edge_weights().map(|link| link.needs.len()).sum();
    if node_needs + link_needs != components
        || graph.edge_weights().any(|link| link.needs.is_empty())
        || !logic.is_up(|_| true)
    {
        return None;
    }
    match (over, &wiring.searches()[..]) {
        (Over::Paths, [(root, direction, targets)]) => {
            Some(Box::new(Trees::new(wiring, *root, *direction, targets.to_vec())))
        }
        (Over::Cuts, _) if wiring.is_undirected() && components == graph.edge_count() => {
            Some(Box::new(Bonds::new(wiring)))
        }
        _ => None,
    }
}

pub(crate) fn family(logic: &Logic, count: usize, over: Over, limits: &Limits) -> Result<SetFamily> {
    let (mut store, mut function, components) = match logic {
        Logic::Blocks(blocks) => return bdd::blocks::family(blocks, count, over == Over::Cuts, limits),
        Logic::Network(wiring) if frontier::suits(wiring) => by_sweep(wiring, count, limits)?,
        Logic::Network(wiring) => {
            let mut reach = Reach::new(wiring, count, limits)?;
            if over == Over::Cuts
                && wiring.at_least.is_none()
                && let Some(cuts) = reach.cuts()?
            {
                return SetFamily::of_sets(minimize(cuts), count, limits);
            }
            let function = reach.function()?;
            (reach.store, function, reach.components)
        }
    };
    if over == Over::Cuts {
        function = store.dual(function)?;
    }
    Ok(SetFamily { root: store.minimal(function)?, store, components })
}

/// A program that gives, for each component of logic without negation, the chance that some minimal cut which holds it
/// is all down. It gives up on a diagram after so many `steps`.
pub(crate) fn through_each(logic: &Logic, count: usize, steps: usize, limits: &Limits) -> Result<Program> {
    let (mut circuit, chances) = (Circuit::new(count), Vec::from_iter((0..count).map(Chance::input)));
    let partners_down = match logic {
        Logic::Blocks(blocks) => bdd::through::partners_down(blocks, &chances, steps, &mut circuit, limits)?,
        Logic::Network(_) => {
            let mut cuts = family(logic, count, Over::Cuts, limits)?;
            cuts.store.allow(steps);
            cuts.partners_down(&chances, &mut circuit)?
        }
    };
    let gates = Vec::from_iter(chances.iter().zip(partners_down).map(|(own, rest)| circuit.product(own.down, rest)));
    Ok(Program::new(&circuit, &gates))
}

/// All minimal cuts, if they are few enough to list.
pub fn listed_cuts(logic: &Logic, count: usize, limits: &Limits) -> Result<Option<Vec<Vec<u32>>>> {
    /// Factoring passes over the list at every branch, which a longer one would make too slow.
    const MOST: u32 = 1_000_000;
    if let Logic::Network(wiring @ Wiring { at_least: None, .. }) = logic {
        return Ok(Reach::new(wiring, count, limits)?.cuts()?.map(minimize));
    }
    let cuts = family(logic, count, Over::Cuts, limits)?;
    Ok((cuts.count() <= MOST.into())
        .then(|| cuts.into_sets().map(|cut| cut.into_iter().map(|part| part as u32).collect()).collect()))
}

/// These distinct components and then all others, and the level of each component in that order.
fn complete_order(mut components: Vec<usize>, count: usize) -> (Vec<usize>, Vec<u32>) {
    let mut levels = vec![u32::MAX; count];
    for (level, &component) in components.iter().enumerate() {
        levels[component] = level as u32;
    }
    for (component, level) in levels.iter_mut().enumerate() {
        if *level == u32::MAX {
            *level = components.len() as u32;
            components.push(component);
        }
    }
    (components, levels)
}

/// Reads the sweep's circuit as logic, with the components in the order of the sweep.
fn by_sweep(wiring: &Wiring, count: usize, limits: &Limits) -> Result<(BddStore, Id, Vec<usize>)> {
    let chances: Vec<Chance> = (0..count).map(Chance::input).collect();
    let purpose = frontier::Purpose { uses: cost::USES_OF_A_BDD_ORDER, in_order: true };
    let mut solution =
        Solution::planned(wiring, &chances, Circuit::new(count), purpose, limits).map_err(out_of_reach)?;
    let mut pending = vec![solution.known.up];
    for kernel in &solution.kernels {
        pending.append(&mut kernel.weights());
    }
    pending.reverse();
    let (mut seen, mut order) = (vec![false; solution.circuit.len()], Vec::new());
    let mut is_ordered = vec![false; count];
    while let Some(gate) = pending.pop() {
        match solution.circuit.operands(gate) {
            _ if gate <= Gate::ONE || std::mem::replace(&mut seen[gate.index()], true) => {}
            Some(operands) => pending.extend(operands),
            None => {
                let component = gate.index() / 2 - 1;
                if !std::mem::replace(&mut is_ordered[component], true) {
                    order.push(component);
                }
            }
        }
    }
    let (components, levels) = complete_order(order, count);
    if !solution.record(10_000_000, limits)? {
        return Err(bdd::too_large());
    }
    let mut store = BddStore::new(limits);
    let leaf = |level: &u32| {
        let up = store.variable(*level);
        Chance { up, down: !up }
    };
    let leaves = Vec::from_iter(levels.iter().map(leaf));
    let function = Program::new(&solution.circuit, &[solution.known.up]).run(&mut store, &leaves, limits)?[0];
    Ok((store, function, components))
}
