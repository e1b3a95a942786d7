//! The largest set of processors and memories that are all connected to one another.

use bitvec::vec::BitVec;

use crate::error::{Error, Result};

/// Steps of the search for one state. The problem is NP-hard in general.
const MOST_STEPS: usize = 2_000_000;

/// Koren's (r*, m*): the block whose smaller side is greatest, and of those the one with the most pairs.
pub(crate) fn largest(mut access: Vec<Vec<bool>>) -> Result<[usize; 2]> {
    access.sort_unstable_by(|a, b| b.cmp(a));
    let mut groups: Vec<(BitVec, usize)> =
        access.chunk_by(|a, b| a == b).map(|like| (like[0].iter().collect(), like.len())).collect();
    groups.sort_by_key(|(memories, _)| memories.count_ones());
    let mut search = Search { best: [0, 0], steps: 0 };
    let all = BitVec::repeat(true, access.first().map_or(0, Vec::len));
    search.extend(&groups.iter().collect::<Vec<_>>(), &all, 0)?;
    Ok(search.best)
}

struct Search {
    best: [usize; 2],
    steps: usize,
}

fn merit([processors, memories]: [usize; 2]) -> (usize, usize) {
    (processors.min(memories), processors * memories)
}

fn common(a: &BitVec, b: &BitVec) -> usize {
    let words = a.as_raw_slice().iter().zip(b.as_raw_slice());
    let spare = a.as_raw_slice().len() * usize::BITS as usize - a.len();
    let last = a.as_raw_slice().len().saturating_sub(1);
    words
        .enumerate()
        .map(|(index, (a, b))| ((a & b) << if index == last { spare } else { 0 }).count_ones() as usize)
        .sum()
}

impl Search {
    fn extend(&mut self, groups: &[&(BitVec, usize)], memories: &BitVec, mut processors: usize) -> Result<()> {
        self.steps += 1;
        if self.steps > MOST_STEPS {
            return Err(Error::limit("the network is too large to search for its largest fully connected subsystem"));
        }
        let width = memories.count_ones();
        let mut open = Vec::new();
        for &group in groups {
            match common(&group.0, memories) {
                shared if shared == width => processors += group.1,
                shared if shared >= merit(self.best).0.max(1) => open.push(group),
                _ => {}
            }
        }
        if merit([processors, width]) > merit(self.best) {
            self.best = [processors, width];
        }
        let mut rest: usize = open.iter().map(|group| group.1).sum();
        // The fullest rows first, so that a good block is known early.
        while let Some((reached, count)) = open.pop() {
            if merit([processors + rest, common(reached, memories)]) > merit(self.best) {
                self.extend(&open, &(memories.clone() & reached), processors + count)?;
            }
            rest -= count;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]
        #[test]
        fn equals_the_best_of_all_subsets(access in prop::collection::vec(prop::collection::vec(prop::bool::weighted(0.7), 6), 7)) {
            let block = |rows: usize| {
                let columns = (0..6).filter(|&column| (0..7).all(|row| rows >> row & 1 == 0 || access[row][column]));
                super::merit([rows.count_ones() as usize, columns.count()])
            };
            prop_assert_eq!(super::merit(super::largest(access.clone()).unwrap()), (0..128).map(block).max().unwrap());
        }
    }
}
