//! Joins components that are always needed together, such as the links of an SCI ring.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::algebra::{Chance, Circuit};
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

/// The components that the system cannot do without, as far as they are cheap to find. Their `uses` become 0.
fn take_essential(wiring: &Wiring, uses: &mut [u32]) -> Vec<usize> {
    let mut essential = Vec::new();
    if wiring.at_least.is_some() {
        return essential;
    }
    for terminal in wiring.terminals() {
        for &component in &wiring.graph[terminal] {
            if std::mem::take(&mut uses[component as usize]) > 0 {
                essential.push(component as usize);
            }
        }
    }
    // A component that many need and that is a cut by itself, as a common cause is, would only block reductions.
    for component in Vec::from_iter((0..uses.len()).filter(|&component| uses[component] >= MANY_USES).take(MOST_TRIED))
    {
        if !wiring.is_up(&|other| other != component) {
            uses[component] = 0;
            essential.push(component);
        }
    }
    essential
}

/// The components with several `uses`, in groups that the same nodes and links need.
fn shared_groups(all_needs: &[&Needs], uses: &[u32]) -> Vec<Vec<u32>> {
    let mut users: IndexMap<u32, Vec<u32>, FxBuildHasher> = IndexMap::default();
    for (user, &needs) in all_needs.iter().enumerate() {
        for &component in needs {
            if uses[component as usize] > 1 {
                users.entry(component).or_default().push(user as u32);
            }
        }
    }
    let mut groups: IndexMap<Vec<u32>, Vec<u32>, FxBuildHasher> = IndexMap::default();
    for (component, users) in users {
        groups.entry(users).or_default().push(component);
    }
    groups.into_values().collect()
}

impl Units {
    pub(super) fn new(wiring: &Wiring, chances: &[Chance], circuit: &mut Circuit) -> Self {
        let mut all_needs = Vec::from_iter(wiring.graph.node_weights());
        all_needs.extend(wiring.graph.edge_weights().map(|link| &link.needs));
        let mut uses = vec![0u32; chances.len()];
        for &needs in &all_needs {
            for &component in needs {
                uses[component as usize] += 1;
            }
        }
        let essential = take_essential(wiring, &mut uses).into_iter().map(|component| chances[component]).collect();
        let groups = shared_groups(&all_needs, &uses);
        let mut unit_of = vec![0; chances.len()];
        let mut units = Vec::new();
        for members in &groups {
            for &component in members {
                unit_of[component as usize] = units.len() as u32;
            }
            units.push(circuit.series(members.iter().map(|&component| chances[component as usize])));
        }
        let mut renumber = |needs: &mut Needs| {
            let (mut shared, mut own) = (Needs::new(), Vec::new());
            for &component in &*needs {
                match uses[component as usize] {
                    0 => {}
                    1 => own.push(chances[component as usize]),
                    _ => shared.push(unit_of[component as usize]),
                }
            }
            shared.sort_unstable();
            shared.dedup();
            if !own.is_empty() {
                shared.push(units.len() as u32);
                units.push(if let [only] = own[..] { only } else { circuit.series(own) });
            }
            *needs = shared;
        };
        let mut graph = wiring.graph.clone();
        for needs in graph.node_weights_mut() {
            renumber(needs);
        }
        for link in graph.edge_weights_mut() {
            renumber(&mut link.needs);
        }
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
