//! What is worked out once about a dynamic module, before its states are explored.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::split::{Element, Kind, Module};
use super::{Constraint, Gate};
use crate::algebra::Expr;
use crate::error::{Result, bail};

/// What an element has to do with the others.
#[derive(Clone, Default)]
pub(super) struct Ties {
    pub parents: Vec<usize>,
    /// The spare gates above it.
    pub claimers: Vec<usize>,
    /// The inputs of spare gates that it is or lies under, each with its dormancy.
    pub waits: Vec<(usize, Expr)>,
    /// The restrictions that it lies under, and the dependencies that can fail it.
    pub restrictions: Vec<usize>,
    pub dependencies: Vec<usize>,
    /// The events that fail in the same instant, if it is a common cause.
    pub victims: Vec<usize>,
    /// Whether its parts are active once it is. Those of a gate that is only a trigger are not.
    pub wakes: bool,
}

pub(super) struct Layout<'a> {
    pub module: &'a Module,
    pub ties: Vec<Ties>,
    /// For each dependency, the groups of gates in which its place in the order could matter.
    pub zones: Vec<FxHashSet<usize>>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(module: &'a Module) -> Result<Self> {
        let mut ties = vec![Ties::default(); module.elements.len()];
        ties[module.top].wakes = true;
        for (index, (_, members)) in module.restrictions.iter().enumerate() {
            members.iter().for_each(|&member| ties[member].restrictions.push(index));
        }
        for (index, dependency) in module.dependencies.iter().enumerate() {
            ties[dependency.event].dependencies.push(index);
            if dependency.is_simultaneous {
                ties[dependency.trigger].victims.push(dependency.event);
            }
        }
        for (gate, element) in module.elements.iter().enumerate().rev() {
            let own = &mut ties[gate];
            own.claimers = own.claimers.iter().copied().unique().collect();
            own.restrictions = own.restrictions.iter().copied().unique().collect();
            own.waits = own.waits.iter().cloned().unique().collect();
            own.wakes |= element.is_spare();
            let goes_by_gates = matches!(element.kind, Kind::Event { dormancy: None, .. });
            if goes_by_gates && !own.waits.iter().map(|(input, _)| input).all_unique() {
                bail!("two spare gates share a spare, and give it different dormancies");
            }
            let above = own.clone();
            for (place, &part) in element.parts.iter().enumerate() {
                let own = &mut ties[part];
                own.parents.push(gate);
                own.wakes |= above.wakes;
                own.claimers.extend(&above.claimers);
                own.restrictions.extend(&above.restrictions);
                own.waits.extend(above.waits.iter().cloned());
                if let Kind::Dynamic(Gate::Spare { dormancy, .. }) = &element.kind {
                    own.claimers.push(gate);
                    own.waits.extend((place > 0).then(|| (part, dormancy.clone())));
                }
            }
        }
        let mut layout = Self { module, ties, zones: Vec::new() };
        layout.check()?;
        layout.zones = layout.zones();
        Ok(layout)
    }

    /// Refuses what has no agreed meaning.
    fn check(&self) -> Result<()> {
        let spares = || self.module.elements.iter().filter(|element| element.is_spare());
        if !spares().map(|gate| gate.parts[0]).all_unique() {
            bail!("two spare gates start with the same input, but only one can use it");
        }
        if !spares().all(|gate| gate.parts.iter().all_unique()) {
            bail!("an input stands twice in a spare gate, but a spare must be another part");
        }
        for (restriction, members) in &self.module.restrictions {
            let mut held = members[usize::from(*restriction == Constraint::Sequence)..].to_vec();
            let mut seen = FxHashSet::default();
            while let Some(element) = held.pop() {
                if !self.ties[element].dependencies.is_empty() {
                    bail!(
                        "an event can be failed by a dependency or a common cause and held back by `seq` or `mutex`, which has no agreed meaning"
                    );
                }
                held.extend(self.module.elements[element].parts.iter().filter(|&&part| seen.insert(part)));
            }
        }
        Ok(())
    }

    /// Whether the gate ends in the same state, in whichever order its inputs fail.
    fn ignores_order(&self, Element { kind, parts }: &Element) -> bool {
        let is_own_event =
            |&part: &usize| self.module.elements[part].parts.is_empty() && self.ties[part].parents.len() == 1;
        match kind {
            Kind::Dynamic(Gate::Spare { switch, .. }) => switch.is_one() && parts.iter().all(is_own_event),
            Kind::Dynamic(_) => false,
            _ => true,
        }
    }

    fn zones(&self) -> Vec<FxHashSet<usize>> {
        let Module { elements, dependencies, .. } = self.module;
        let mut rivals = UnionFind::new(elements.len());
        for ties in &self.ties {
            for (&a, &b) in ties.parents.iter().filter(|&&gate| elements[gate].is_spare()).tuple_windows() {
                rivals.union(a, b);
            }
        }
        let mut next = Vec::from_iter(self.ties.iter().map(|ties| ties.parents.clone()));
        dependencies.iter().for_each(|dependency| next[dependency.trigger].push(dependency.event));
        // A spare that one gate takes can make its rivals fail.
        for gate in 0..elements.len() {
            next[gate].push(rivals.find(gate));
            next[rivals.find(gate)].push(gate);
        }
        let zone = |event: usize| {
            let (mut seen, mut pending) = (FxHashSet::from_iter([event]), vec![event]);
            while let Some(element) = pending.pop() {
                pending.extend(next[element].iter().filter(|&&other| seen.insert(other)));
            }
            seen.into_iter().filter(|&gate| !self.ignores_order(&elements[gate])).collect()
        };
        dependencies.iter().map(|dependency| zone(dependency.event)).collect()
    }

    /// Whether two events of one law could change places without changing the module.
    pub(super) fn are_twins(&self, events: [usize; 2]) -> bool {
        let Module { elements, dependencies, restrictions, .. } = self.module;
        let is_free = |event: usize| {
            dependencies.iter().all(|dependency| dependency.trigger != event && dependency.event != event)
                && restrictions.iter().all(|(_, members)| !members.contains(&event))
        };
        let [[gate], [other]] = events.map(|event| &self.ties[event].parents[..]) else { return false };
        let fits = match elements[*gate].kind {
            Kind::Vote(_) => true,
            _ => elements[*gate].is_spare() && elements[*gate].parts[1..].windows(2).any(|pair| pair == events),
        };
        gate == other && fits && events.into_iter().all(is_free)
    }
}
