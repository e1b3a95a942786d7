//! Ties common causes to the components that they fail, in gate logic and in a network.

use itertools::Itertools;

use crate::model::dynamic::{Cause, Dynamics};
use crate::model::{Block, Blocks, Model, Wiring};

/// For each cause, the components that it fails.
pub(super) type Victims = Vec<Vec<usize>>;

/// Adds a block for each cause, and returns the model's dynamics with those causes among them.
pub(super) fn as_dependencies(model: &Model, blocks: &mut Blocks, victims: &Victims) -> Dynamics {
    let (mut dynamics, mut places) = (model.dynamics.clone(), vec![Vec::new(); model.components.len()]);
    for (place, block) in blocks.0.iter().enumerate() {
        if let Block::Component(component) = block {
            places[*component].push(place);
        }
    }
    for (cause, victims) in victims.iter().enumerate() {
        let block = blocks.component(model.components.len() + cause);
        let victims = victims.iter().flat_map(|&victim| &places[victim]).copied().collect();
        dynamics.causes.push(Cause { block, victims });
    }
    dynamics
}

/// Has whatever needs a victim need its causes too. They are numbered after the components that can fail.
pub(super) fn as_needs(wiring: &mut Wiring, failing: &[usize], victims: &Victims) {
    if victims.is_empty() {
        return;
    }
    let mut causes = vec![Vec::new(); failing.len()];
    for (victims, cause) in victims.iter().zip(failing.len() as u32..) {
        victims.iter().for_each(|victim| causes[failing.partition_point(|other| other < victim)].push(cause));
    }
    let widen = |needs: &mut crate::model::Needs| {
        let more = needs.iter().flat_map(|&need| &causes[need as usize]).copied().sorted_unstable().dedup();
        needs.extend(more);
    };
    wiring.graph.node_weights_mut().for_each(widen);
    wiring.graph.edge_weights_mut().for_each(|link| widen(&mut link.needs));
}
