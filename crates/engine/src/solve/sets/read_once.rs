//! Finds the series, parallel and k-out-of-n structure of a system from its minimal sets, where it has one.
//!
//! Such a system can be written with each component once, and is called *read-once*. Its sets fall into alternatives
//! if no set of one shares a component with a set of another. They are a product if its components fall into groups
//! such that each two of different groups stand together in some set, and all combinations occur. Either split is
//! followed down to single components. A level costs the sets times the square of their length.
//!
//! M. C. Golumbic, A. Mintz and U. Rotics, "Factoring and recognition of read-once functions using cographs and
//! normality", DAC 2001.

use indexmap::{IndexMap, IndexSet};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Over;
use crate::algebra::number::binomials;
use crate::model::Blocks;

/// The connected groups of the members, where `is_joined` says which two are neighbours.
fn groups(members: &[usize], is_joined: &dyn Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let mut joined = UnionFind::new(members.len());
    for one in 0..members.len() {
        for other in 0..one {
            if is_joined(members[other], members[one]) {
                joined.union(one, other);
            }
        }
    }
    let mut groups = IndexMap::<usize, Vec<usize>, FxBuildHasher>::default();
    for (place, &member) in members.iter().enumerate() {
        groups.entry(joined.find_mut(place)).or_default().push(member);
    }
    groups.into_values().collect()
}

/// The different parts that the sets have in a group.
fn within(sets: &[Vec<usize>], group: &[usize]) -> Vec<Vec<usize>> {
    let mut parts = IndexSet::<Vec<usize>, FxBuildHasher>::default();
    for set in sets {
        let mut part = set.clone();
        part.retain(|member| group.binary_search(member).is_ok());
        if !part.is_empty() {
            parts.insert(part);
        }
    }
    parts.into_iter().collect()
}

/// Whether the sets are just all ways to choose one part from each group.
fn is_every_combination(sets: &[Vec<usize>], groups: &[Vec<usize>]) -> bool {
    let meets_all =
        |set: &Vec<usize>| groups.iter().all(|group| set.iter().any(|member| group.binary_search(member).is_ok()));
    let ways = groups.iter().try_fold(1usize, |ways, group| ways.checked_mul(within(sets, group).len()));
    ways == Some(sets.len()) && sets.iter().all(meets_all)
}

/// The block of these sorted sets.
fn factor(sets: &[Vec<usize>], over: Over, blocks: &mut Blocks) -> Option<usize> {
    let mut members = sets.concat();
    members.sort_unstable();
    members.dedup();
    // Each set has so many of the parts. Those must all be up for a path, and all down for a cut.
    let group = |blocks: &mut Blocks, size: usize, parts: Vec<usize>| {
        Some(blocks.at_least(if over == Over::Paths { size } else { parts.len() + 1 - size }, parts))
    };
    let size = sets.first().map(Vec::len).filter(|&size| size > 0)?;
    if let [only] = members[..] {
        return Some(blocks.component(only));
    }
    if sets.iter().all(|set| set.len() == size) && binomials(members.len())[size] == sets.len().into() {
        let parts = members.iter().map(|&member| blocks.component(member)).collect();
        return group(blocks, size, parts);
    }
    let mut together = FxHashSet::default();
    for set in sets {
        for (place, &later) in set.iter().enumerate() {
            for &earlier in &set[..place] {
                together.insert([earlier, later]);
            }
        }
    }
    let alternatives = groups(&members, &|a, b| together.contains(&[a, b]));
    let is_product = alternatives.len() == 1;
    // The members of a vote all stand together too, so they are kept in one group while some other is in every set.
    let common = Vec::from_iter(members.iter().copied().filter(|member| sets.iter().all(|set| set.contains(member))));
    let split = match groups(&members, &|a, b| !together.contains(&[a, b])) {
        _ if !is_product => alternatives,
        split if common.is_empty() || is_every_combination(sets, &split) => split,
        _ => groups(&members, &|a, b| !common.contains(&a) && !common.contains(&b)),
    };
    if split.len() == 1 || is_product && !is_every_combination(sets, &split) {
        return None;
    }
    let mut parts = Vec::new();
    for members in &split {
        parts.push(factor(&within(sets, members), over, blocks)?);
    }
    group(blocks, if is_product { parts.len() } else { 1 }, parts)
}

/// Blocks that use each component at most once and have just these minimal sets, if they are found.
pub fn read_once(mut sets: Vec<Vec<usize>>, over: Over) -> Option<Blocks> {
    for set in &mut sets {
        set.sort_unstable();
    }
    let mut blocks = Blocks::default();
    factor(&sets, over, &mut blocks).map(|_| blocks)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every family of minimal sets over four components.
    #[test]
    fn what_is_found_is_the_same_system() {
        let mut found = 0;
        for family in 1u32..1 << 15 {
            let masks = Vec::from_iter((1..16usize).filter(|mask| family >> (mask - 1) & 1 == 1));
            if masks.iter().any(|a| masks.iter().any(|b| a != b && a & b == *a)) {
                continue;
            }
            let sets =
                Vec::from_iter(masks.iter().map(|mask| Vec::from_iter((0..4).filter(|bit| mask >> bit & 1 == 1))));
            for (over, is_up) in [(Over::Paths, true), (Over::Cuts, false)] {
                let Some(blocks) = read_once(sets.clone(), over) else { continue };
                found += 1;
                for state in 0..16 {
                    let holds = masks.iter().any(|mask| state & mask == *mask);
                    assert_eq!(blocks.is_up(|bit| (state >> bit & 1 == 1) == is_up), holds == is_up, "{sets:?}");
                }
            }
        }
        // There are 1, 2, 8 and 52 series-parallel systems of 1 to 4 given components. The votes are 2 of 3, alone or
        // in series or parallel with the fourth, and 2 and 3 of 4.
        assert_eq!(found, 2 * (4 + 6 * 2 + 4 * 8 + 52 + 4 * 3 + 2));
    }
}
