//! Absorption: keeps only the sets that hold no other.
//!
//! The sets are taken shortest first, and each is compared only with shorter ones whose first member it has. A
//! word of bits rules out most of those. The cost is at worst the square of the sets.

use rustc_hash::FxHashMap;

pub(crate) fn includes(large: &[u32], small: &[u32]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|member| rest.find(|&other| other >= member) == Some(member))
}

/// Drops every sorted set that holds another. The rest come shortest first.
pub(crate) fn minimize(mut sets: Vec<Vec<u32>>) -> Vec<Vec<u32>> {
    sets.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    sets.dedup();
    if sets.first().is_some_and(Vec::is_empty) {
        return vec![Vec::new()];
    }
    let signature = |set: &[u32]| set.iter().fold(0u64, |bits, member| bits | 1 << (member % 64));
    let mut kept: Vec<Vec<u32>> = Vec::new();
    let mut by_first: FxHashMap<u32, Vec<(u64, usize)>> = FxHashMap::default();
    let mut indexed = 0;
    for set in sets {
        while let Some(shorter) = kept.get(indexed).filter(|other| other.len() < set.len()) {
            by_first.entry(shorter[0]).or_default().push((signature(shorter), indexed));
            indexed += 1;
        }
        let bits = signature(&set);
        let mut shorter = set.iter().filter_map(|member| by_first.get(member)).flatten();
        if !shorter.any(|&(other, index)| other & !bits == 0 && includes(&set, &kept[index])) {
            kept.push(set);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_sets_that_hold_no_other_stay() {
        // 1 and 65 share a bit of the word that rules sets out.
        let sets =
            vec![vec![1, 2, 3], vec![2, 65], vec![1, 2], vec![2, 65], vec![1, 3, 65], vec![3, 65], vec![2, 3, 4]];
        assert_eq!(minimize(sets), [vec![1, 2], vec![2, 65], vec![3, 65], vec![2, 3, 4]]);
        assert_eq!(minimize(vec![vec![4], Vec::new()]), [Vec::<u32>::new()]);
    }
}
