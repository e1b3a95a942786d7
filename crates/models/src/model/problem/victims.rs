//! Ties common causes to the components that they fail in a network.

use itertools::Itertools;

use crate::model::Wiring;

/// For each cause, the components that it fails.
pub(super) type Victims = Vec<Vec<usize>>;

/// Has whatever needs a victim need its causes too. They are numbered after the components that can fail.
pub(super) fn as_needs(wiring: &mut Wiring, failing: &[usize], victims: &Victims) {
    if victims.is_empty() {
        return;
    }
    let mut causes = vec![Vec::new(); failing.len()];
    for (victims, cause) in victims.iter().zip(failing.len() as u32..) {
        for victim in victims {
            causes[failing.partition_point(|other| other < victim)].push(cause);
        }
    }
    let widen = |needs: &mut crate::model::Needs| {
        let more = needs.iter().flat_map(|&need| &causes[need as usize]).copied().sorted_unstable().dedup();
        needs.extend(more);
    };
    for needs in wiring.graph.node_weights_mut() {
        widen(needs);
    }
    for link in wiring.graph.edge_weights_mut() {
        widen(&mut link.needs);
    }
}
