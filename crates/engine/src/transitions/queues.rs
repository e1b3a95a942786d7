//! Crews: who waits for repair, and in which order.
//!
//! A part that waits has a *rank*, which is its place among those of its priority, from 1. Under first come, all that are
//! under repair have the rank 1, since their order no longer matters.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::state::{Next, State, Tie};
use crate::model::assembly::Assembly;
use crate::model::crew::{Crew, CrewOrder};

pub(super) struct Queue {
    pub crew: Crew,
    /// The nodes of its parts, by priority.
    pub levels: Vec<Vec<usize>>,
}

pub(super) fn of(assembly: &Assembly, node_of: &[usize]) -> Vec<Queue> {
    let mut members = IndexMap::<&Crew, Vec<(usize, usize)>, FxBuildHasher>::default();
    for (part, &node) in assembly.parts.iter().zip(node_of) {
        if let Some(own) = part.crew.as_ref().filter(|_| assembly.behaviours[part.behaviour].is_repaired()) {
            members.entry(&own.crew).or_default().push((own.priority, node));
        }
    }
    let mut queues = Vec::new();
    for (crew, mut members) in members {
        members.sort_unstable();
        let levels = members.chunk_by(|a, b| a.0 == b.0).map(|level| level.iter().map(|&(_, node)| node).collect());
        queues.push(Queue { crew: crew.clone(), levels: levels.collect() });
    }
    queues
}

impl Queue {
    /// Gives the parts that need repair their ranks, and takes those of the others away. `slot` has the slot of a node's rank.
    pub(super) fn update(
        &self,
        state: &mut State,
        slot: &dyn Fn(usize) -> usize,
        needs_repair: &dyn Fn(&State, usize) -> bool,
    ) -> Option<Next> {
        let unordered = match self.crew.order {
            CrewOrder::Shared => return None,
            CrewOrder::FirstCome => self.crew.size,
            _ => 1,
        };
        let rank_at = |place: usize| (place + 2).saturating_sub(unordered).max(1) as u32;
        for level in &self.levels {
            let (mut queued, mut arriving) = (SmallVec::<[usize; 16]>::new(), SmallVec::<[usize; 4]>::new());
            for &node in level {
                match (needs_repair(state, node), state.0[slot(node)]) {
                    (false, _) => state.0[slot(node)] = 0,
                    (true, 0) => arriving.push(slot(node)),
                    (true, _) => queued.push(slot(node)),
                }
            }
            queued.sort_unstable_by_key(|&slot| state.0[slot]);
            if arriving.len() == 1 || queued.len() + arriving.len() <= unordered {
                queued.append(&mut arriving);
            }
            for (place, &slot) in queued.iter().enumerate() {
                state.0[slot] = rank_at(place);
            }
            if !arriving.is_empty() {
                let with_next = |&slot: &usize| {
                    let mut next = state.clone();
                    next.0[slot] = rank_at(queued.len());
                    next
                };
                return Some(Next::Choice(Tie::Arrivals, arriving.iter().map(with_next).collect()));
            }
        }
        None
    }
}
