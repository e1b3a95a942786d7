//! Joins components that are always needed together, such as the links of an SCI ring.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Chance, Circuit};
use crate::model::network::Link;
use crate::model::{Needs, Wiring};

pub(super) struct Units {
    /// Needs are units. A node or link has at most one unit of its own, and that comes last.
    pub wiring: Wiring,
    pub chances: Vec<Chance>,
    /// The units below this number are shared.
    pub shared: usize,
    /// What the terminals need. It is in series with all else, and is gone from the wiring.
    pub essential: Vec<Chance>,
}

/// From so many uses on, a search tells whether a component is a cut. Only so many are tried.
const MANY_USES: u32 = 8;
const MOST_TRIED: usize = 8;

impl Units {
    pub(super) fn new(wiring: &Wiring, chances: &[Chance], circuit: &mut Circuit) -> Self {
        let graph = &wiring.graph;
        let all_needs = || graph.node_weights().chain(graph.edge_weights().map(|link| &link.needs));
        let mut uses = vec![0u32; chances.len()];
        all_needs().flatten().for_each(|&component| uses[component as usize] += 1);
        let mut essential = Vec::new();
        if wiring.at_least.is_none() {
            for &component in wiring.terminals().into_iter().flat_map(|terminal| &graph[terminal]) {
                if std::mem::take(&mut uses[component as usize]) > 0 {
                    essential.push(chances[component as usize]);
                }
            }
        }
        // A component that many need and that is a cut by itself, as a common cause is, would only block reductions.
        let many = (0..uses.len()).filter(|&component| uses[component] >= MANY_USES).take(MOST_TRIED);
        for component in Vec::from_iter(
            many.filter(|&component| wiring.at_least.is_none() && !wiring.is_up(&|other| other != component)),
        ) {
            uses[component] = 0;
            essential.push(chances[component]);
        }
        let mut users: IndexMap<u32, Vec<u32>, FxBuildHasher> = IndexMap::default();
        for (needs, user) in all_needs().zip(0..) {
            needs
                .iter()
                .filter(|&&component| uses[component as usize] > 1)
                .for_each(|&component| users.entry(component).or_default().push(user));
        }
        let mut groups: IndexMap<&[u32], Vec<u32>, FxBuildHasher> = IndexMap::default();
        users.iter().for_each(|(&component, users)| groups.entry(users).or_default().push(component));
        let mut unit_of = vec![0; chances.len()];
        let mut units = Vec::new();
        for (members, unit) in groups.values().zip(0..) {
            members.iter().for_each(|&component| unit_of[component as usize] = unit);
            units.push(circuit.series(members.iter().map(|&component| chances[component as usize])));
        }
        let mut renumbered = all_needs().map(|needs| {
            let with_uses = |wanted: fn(u32) -> bool| {
                needs.iter().map(|&component| component as usize).filter(|&c| wanted(uses[c])).collect::<Vec<_>>()
            };
            let mut shared: Needs =
                with_uses(|uses| uses > 1).into_iter().map(|component| unit_of[component]).collect();
            shared.sort_unstable();
            shared.dedup();
            let own = match with_uses(|uses| uses == 1)[..] {
                [] => return shared,
                [only] => chances[only],
                ref several => circuit.series(several.iter().map(|&component| chances[component])),
            };
            shared.push(units.len() as u32);
            units.push(own);
            shared
        });
        let mut graph = graph.map(|_, _| Needs::new(), |_, link| Link { needs: Needs::new(), two_way: link.two_way });
        graph.node_weights_mut().zip(&mut renumbered).for_each(|(needs, units)| *needs = units);
        graph.edge_weights_mut().zip(renumbered).for_each(|(link, units)| link.needs = units);
        let wiring =
            Wiring { graph, sources: wiring.sources.clone(), sinks: wiring.sinks.clone(), at_least: wiring.at_least };
        Self { wiring, chances: units, shared: groups.len(), essential }
    }

    /// The chance of an element's own unit, and the shared units that it needs.
    pub(super) fn split(&self, needs: &Needs) -> (Chance, Needs) {
        match needs.split_last() {
            Some((&own, shared)) if own as usize >= self.shared => {
                (self.chances[own as usize], Needs::from_slice(shared))
            }
            _ => (Chance::UP, needs.clone()),
        }
    }
}
