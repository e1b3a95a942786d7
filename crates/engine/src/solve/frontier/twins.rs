//! Twins: frontier nodes whose undecided links go to the same nodes, with the same weights.
//!
//! Exchanging twins changes nothing that is still to come, so states that differ only by that are
//! one. In dense networks this removes most states.

use smallvec::SmallVec;

use super::boundary::slots;
use super::core::Core;
use super::labels::{Flag, Labels};
use super::step::{Action, Step};
use crate::algebra::Gate;
use crate::solve::rank::sort_by_rank;

/// The least class that saves more than the sorting costs.
const WORTHWHILE: u32 = 4;

/// Finds the twins after each step. The steps must be the undirected links of `order`, and no more.
pub(super) fn find(core: &Core, order: &[u32], steps: &mut [Step]) {
    let mut undecided: Vec<Vec<(u32, [Gate; 3])>> = vec![Vec::new(); core.nodes.len()];
    for link in &core.links {
        for end in link.ends {
            undecided[end as usize].push((link.other(end), link.weight.to_array()));
        }
    }
    for links in &mut undecided {
        links.sort_unstable();
    }
    // Each node with its slot.
    let mut frontier: Vec<(u32, u32)> = Vec::new();
    for (link, step) in order.iter().map(|&link| &core.links[link as usize]).zip(steps) {
        let Action::Link { from, to, .. } = step.action else { return };
        for (end, slot) in link.ends.into_iter().zip([from, to]) {
            let links = &mut undecided[end as usize];
            if let Ok(place) = links.binary_search(&(link.other(end), link.weight.to_array())) {
                links.remove(place);
            }
            frontier.retain(|&(node, _)| node != end);
            if !links.is_empty() {
                frontier.push((end, slot));
            }
        }
        let alike = |a: u32, b: u32| {
            let beside = |node: u32, other: u32| undecided[node as usize].iter().filter(move |link| link.0 != other);
            undecided[a as usize].len() == undecided[b as usize].len() && beside(a, b).eq(beside(b, a))
        };
        let mut classes: SmallVec<[(u32, u64); 16]> = SmallVec::new();
        for &(node, slot) in &frontier {
            match classes.iter_mut().find(|(first, _)| alike(*first, node)) {
                Some((_, slots)) => *slots |= 1 << slot,
                None => classes.push((node, 1 << slot)),
            }
        }
        if classes.iter().any(|(_, slots)| slots.count_ones() >= WORTHWHILE) {
            let mut largest = Vec::from_iter(0..classes.len() as u32);
            sort_by_rank(&mut largest, &|class| classes[class as usize].1.count_zeros().into());
            for (twins, class) in step.twins.iter_mut().zip(largest) {
                *twins = classes[class as usize].1;
            }
        }
    }
}

/// The one state that stands for all its images. Blocks are sorted by what an exchange keeps, and
/// then take their twins from each class in turn.
#[inline(never)]
pub(super) fn sorted<L: Labels>(labels: &L, marks: bool, step: &Step, state: L::State) -> L::State {
    let mut members = [0u64; 64];
    for slot in slots(step.senders) {
        members[labels.get(&state, slot as u32) as usize] |= 1 << slot;
    }
    let (marked, any) = (if marks { labels.flags(&state, Flag::Marked) } else { 0 }, step.twins.iter().sum::<u64>());
    let describe = |leader: usize| {
        let block = members[leader];
        (block != 0)
            .then(|| (block & !any, marked >> leader & 1, step.twins.map(|class| (block & class).count_ones() as u8)))
    };
    let mut blocks: SmallVec<[_; 16]> = slots(step.senders).filter_map(describe).collect();
    blocks.sort_unstable();
    let (mut state, mut left) = (labels.start(), step.twins);
    for (mut block, mark, counts) in blocks {
        for (class, count) in left.iter_mut().zip(counts) {
            for slot in slots(*class).take(count.into()) {
                block |= 1 << slot;
            }
            *class &= !block;
        }
        let leader = block.trailing_zeros();
        for slot in slots(block & block.wrapping_sub(1)) {
            labels.replace(&mut state, slot as u32, leader);
        }
        if marks {
            labels.toggle(&mut state, Flag::Marked, mark << leader);
        }
    }
    state
}
