//! A form of a part that does not depend on how its units are numbered, so that parts which are
//! images of one another under a symmetry are solved once.
//!
//! Units are told apart by colour refinement, and ties by singling one out. There is no
//! backtracking, so two equal parts may rarely get different forms. That costs time only: the form
//! lists the whole part, so equal forms always mean equal parts.
//!
//! A round of refinement costs one pass over the cuts.
//!
//! B. D. McKay and A. Piperno, "Practical graph isomorphism, II", Journal of Symbolic Computation 60, 2014,
//! describe refinement and individualization.

use super::part::Part;

/// A quick bijection that mixes all bits.
pub(super) fn scramble(value: u64) -> u64 {
    let mixed = (value ^ value >> 31).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed ^ mixed >> 29
}

/// The form, and the unit to branch on: one in the most cuts.
pub(super) fn form(part: &Part) -> (Box<[u8]>, u32) {
    let order = order(part);
    let mut place = vec![0; order.len()];
    for (position, &unit) in order.iter().enumerate() {
        place[unit as usize] = position as u32;
    }
    let mut weight = vec![0.0f64; order.len()];
    for cut in part.cuts.iter() {
        let share = 0.5f64.powi(cut.len() as i32);
        for &unit in cut {
            weight[unit as usize] += share;
        }
    }
    let pivot = order.iter().copied().max_by(|&a, &b| weight[a as usize].total_cmp(&weight[b as usize])).unwrap_or(0);
    (encode(part, &order, &place), pivot)
}

/// The units, in an order that depends as little as it can on their numbers.
fn order(part: &Part) -> Vec<u32> {
    /// Rounds of refinement, after which the given order settles the ties.
    const ROUNDS: usize = 400;
    let colour = |unit: &super::part::Unit| scramble(scramble(unit.chance.up.0.into()) ^ u64::from(unit.count));
    let mut colours: Vec<u64> = part.units.iter().map(colour).collect();
    let mut sorted: Vec<(u64, u32)> = Vec::new();
    let mut classes = 0;
    for _ in 0..ROUNDS {
        let mut next = colours.clone();
        for cut in part.cuts.iter() {
            let whole = scramble(cut.iter().fold(0u64, |sum, &unit| sum.wrapping_add(colours[unit as usize])));
            for &unit in cut {
                next[unit as usize] = next[unit as usize].wrapping_add(whole);
            }
        }
        colours = next.into_iter().map(scramble).collect();
        sorted = colours.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let cells = sorted.chunk_by(|a, b| a.0 == b.0);
        let count = cells.clone().count();
        if count == colours.len() {
            break;
        }
        if count == std::mem::replace(&mut classes, count) {
            let chosen = cells.max_by_key(|cell| cell.len()).map_or(0, |cell| cell[0].1) as usize;
            colours[chosen] = scramble(!colours[chosen]);
            classes += 1;
        }
    }
    sorted.into_iter().map(|(_, unit)| unit).collect()
}

/// The units, then the cuts of two as a bit matrix if that is shorter, then the other cuts.
fn encode(part: &Part, order: &[u32], place: &[u32]) -> Box<[u8]> {
    fn write(bytes: &mut Vec<u8>, mut value: u32) {
        while value >= 0x80 {
            bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        bytes.push(value as u8);
    }
    let mut bytes = Vec::new();
    let mut kinds = part.units.clone();
    kinds.sort_unstable();
    kinds.dedup();
    let matrix = (order.len() * (order.len() - 1) / 2).div_ceil(8);
    let dense = matrix < 3 * part.cuts.len();
    for value in [order.len() as u32, kinds.len() as u32, dense.into()] {
        write(&mut bytes, value);
    }
    for kind in &kinds {
        for value in [kind.chance.up.0, kind.chance.down.0, kind.count] {
            write(&mut bytes, value);
        }
    }
    for &unit in order {
        write(&mut bytes, kinds.partition_point(|kind| *kind < part.units[unit as usize]) as u32);
    }
    let start = bytes.len();
    bytes.resize(start + if dense { matrix } else { 0 }, 0);
    let mut listed: Vec<Vec<u32>> = Vec::new();
    for cut in part.cuts.iter() {
        if dense && let &[a, b] = cut {
            let (a, b) = (place[a as usize] as usize, place[b as usize] as usize);
            let bit = a.max(b) * (a.max(b) - 1) / 2 + a.min(b);
            bytes[start + bit / 8] |= 1 << (bit % 8);
        } else {
            listed.push(cut.iter().map(|&unit| place[unit as usize]).collect());
        }
    }
    for cut in &mut listed {
        cut.sort_unstable();
    }
    listed.sort_unstable();
    for cut in listed {
        write(&mut bytes, cut.len() as u32);
        for unit in cut {
            write(&mut bytes, unit);
        }
    }
    bytes.into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Chance;
    use crate::solve::factoring::part::{Cuts, Unit};

    fn form_of(pairs: [[u32; 2]; 6]) -> Box<[u8]> {
        let mut cuts = Cuts::default();
        for [a, b] in pairs {
            cuts.push([a.min(b), a.max(b)]);
        }
        form(&Part { units: vec![Unit { chance: Chance::input(0), count: 1 }; 6], cuts, turns: vec![0; 6] }).0
    }

    #[test]
    fn a_form_ignores_the_numbering_and_nothing_else() {
        let ring = form_of([[0, 1], [1, 2], [2, 3], [3, 4], [4, 5], [5, 0]]);
        assert_eq!(ring, form_of([[3, 0], [0, 5], [5, 1], [1, 4], [4, 2], [2, 3]]));
        // Refinement alone cannot tell two triangles from that ring.
        assert_ne!(ring, form_of([[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3]]));
    }
}
