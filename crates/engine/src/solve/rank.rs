//! One stable sort of indices for the solvers' planning, since each distinct sort costs the compiler a copy.

/// Sorts by ascending rank. Indices of equal rank keep their order.
pub(super) fn sort_by_rank(indices: &mut [u32], rank: &dyn Fn(u32) -> u64) {
    indices.sort_by_key(|&index| rank(index));
}
