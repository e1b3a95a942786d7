//! Truncated BDDs, which are right only in the states where at most so many rare variables are true.
//!
//! Each operation carries the *room* that is left: how many more rare variables may be true. It shrinks along a rare
//! variable's high edge, and where none is left that edge is not followed. A variable that makes no difference within
//! the room is left out, so a function still has one form. With n variables, all rare, and room for k, a diagram has
//! O(nᵏ) nodes at worst, however the gates share them.
//!
//! Cutting off a BDD while it is built goes back to W. S. Jung, S. H. Han and J. E. Yang, "Fast BDD truncation method
//! for efficient top event probability calculation", Nuclear Engineering and Technology 40(7), 2008.

use super::zdd::SetFamily;
use super::{BddStore, Id, Node, counts_to_update};
use crate::algebra::{Chance, Circuit};
use crate::error::Result;
use crate::limits::Limits;
use crate::model::{Block, Blocks};

/// Which states matter, and what may be spent on them.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    /// For each component, whether its failure counts towards `order`.
    pub is_rare: &'a [bool],
    pub order: u32,
    pub steps: usize,
}

/// Their numbers in the cache come after those of the store's own operations.
#[derive(Clone, Copy)]
enum Operation {
    Trim = 1,
    And,
    Closure,
}

/// The operations. A variable is true while its component is down, and each operand is trimmed to its room.
struct Truncated {
    /// By level.
    is_rare: Vec<bool>,
}

impl Truncated {
    fn cached(
        store: &mut BddStore,
        (operation, room, a, b): (Operation, u32, Id, Id),
        step: impl FnOnce(&mut BddStore) -> Result<Id>,
    ) -> Result<Id> {
        let key = [(operation as u32) << 24 | room, a.0, b.0];
        if let Some(known) = store.computed.get(key) {
            return Ok(Id(known));
        }
        let result = store.deeper(step)?;
        store.computed.insert(key, result.0);
        Ok(result)
    }

    /// The room along a level's high edge, if that is followed.
    fn room_after(&self, level: u32, room: u32) -> Option<u32> {
        room.checked_sub(self.is_rare[level as usize].into())
    }

    /// A function that is trimmed to `room`, as it is along a high edge that has the room `less`.
    fn lowered(&self, store: &mut BddStore, function: Id, room: u32, less: u32) -> Result<Id> {
        if less == room { Ok(function) } else { self.trim(store, function, less) }
    }

    /// A node with this low edge. `high` makes the other from its room, and from the low edge in that room.
    fn decision(
        &self,
        store: &mut BddStore,
        (level, room): (u32, u32),
        low: Id,
        high: impl FnOnce(&mut BddStore, u32, Id) -> Result<Id>,
    ) -> Result<Id> {
        let Some(less) = self.room_after(level, room) else { return Ok(low) };
        let unchanged = self.lowered(store, low, room, less)?;
        let high = high(store, less, unchanged)?;
        Ok(if high == unchanged { low } else { store.decision(level, low, high) })
    }

    fn trim(&self, store: &mut BddStore, function: Id, room: u32) -> Result<Id> {
        if function.is_leaf() {
            return Ok(function);
        }
        Self::cached(store, (Operation::Trim, room, function, function), |store| {
            let Node { level, low, high } = store.node(function);
            let low = self.trim(store, low, room)?;
            self.decision(store, (level, room), low, |store, less, _| self.trim(store, high, less))
        })
    }

    fn and(&self, store: &mut BddStore, a: Id, b: Id, room: u32) -> Result<Id> {
        let (a, b) = (a.min(b), a.max(b));
        if a.is_leaf() || a == b || a == !b {
            return store.and(a, b);
        }
        Self::cached(store, (Operation::And, room, a, b), |store| {
            let (x, y) = (store.node(a), store.node(b));
            let level = x.level.min(y.level);
            let low = |id: Id, node: Node| if node.level == level { node.low } else { id };
            let low = self.and(store, low(a, x), low(b, y), room)?;
            self.decision(store, (level, room), low, |store, less, _| {
                let mut high = |id: Id, node: Node| {
                    if node.level == level { Ok(node.high) } else { self.lowered(store, id, room, less) }
                };
                let (a, b) = (high(a, x)?, high(b, y)?);
                self.and(store, a, b, less)
            })
        })
    }

    fn or(&self, store: &mut BddStore, a: Id, b: Id, room: u32) -> Result<Id> {
        Ok(!self.and(store, !a, !b, room)?)
    }

    fn at_least(&self, store: &mut BddStore, need: usize, mut parts: Vec<Id>, room: u32) -> Result<Id> {
        store.sort_from_the_bottom(&mut parts);
        let mut row = vec![Id::FALSE; need + 1];
        row[0] = Id::TRUE;
        for (seen, &part) in parts.iter().enumerate() {
            for k in counts_to_update(need, seen, parts.len()) {
                let with = store.deeper(|store| self.and(store, part, row[k - 1], room))?;
                row[k] = self.or(store, with, row[k], room)?;
            }
        }
        Ok(row[need])
    }

    /// The function that is true where all of some set of a ZDD is.
    fn closure(&self, store: &mut BddStore, sets: Id, room: u32) -> Result<Id> {
        if sets.is_leaf() {
            return Ok(sets);
        }
        Self::cached(store, (Operation::Closure, room, sets, sets), |store| {
            let Node { level, low, high } = store.node(sets);
            let without = self.closure(store, low, room)?;
            self.decision(store, (level, room), without, |store, less, without| {
                let with = self.closure(store, high, less)?;
                self.or(store, with, without, less)
            })
        })
    }
}

/// The system's chance, from the function that says when it is down. `components` has the one on each level.
fn to_circuit(store: &BddStore, down: Id, components: &[usize], chances: &[Chance], circuit: &mut Circuit) -> Chance {
    let by_level = Vec::from_iter(components.iter().map(|&component| chances[component].flipped()));
    store.extract(down).to_circuit(&by_level, circuit).flipped()
}

/// The chance of a system that agrees with these blocks in all states within the scope.
pub(crate) fn of_blocks(
    blocks: &Blocks,
    scope: Scope,
    chances: &[Chance],
    circuit: &mut Circuit,
    limits: &Limits,
) -> Result<Chance> {
    let Some(top) = blocks.0.len().checked_sub(1) else { return Ok(Chance::UP) };
    // Depth first, components that share a gate get neighbouring levels.
    let (mut used, mut pending) = (vec![false; top + 1], vec![top]);
    let (mut components, mut levels) = (Vec::new(), vec![None; chances.len()]);
    while let Some(block) = pending.pop() {
        if used[block] {
            continue;
        }
        used[block] = true;
        pending.extend(blocks.0[block].parts().iter().rev());
        if let Block::Component(component) = blocks.0[block]
            && levels[component].is_none()
        {
            levels[component] = Some(components.len() as u32);
            components.push(component);
        }
    }
    let truncated = Truncated { is_rare: components.iter().map(|&component| scope.is_rare[component]).collect() };
    let (store, mut down) = (&mut BddStore::new(limits), vec![Id::FALSE; top + 1]);
    store.allow(scope.steps);
    for (index, block) in blocks.0.iter().enumerate().filter(|(index, _)| used[*index]) {
        down[index] = match block {
            Block::Component(component) => {
                let variable = store.variable(levels[*component].expect("each component in use has a level"));
                truncated.trim(store, variable, scope.order)?
            }
            Block::Not(part) => !down[*part],
            Block::Group { need, parts } => {
                let fatal = (parts.len() + 1).saturating_sub(*need);
                truncated.at_least(store, fatal, parts.iter().map(|&part| down[part]).collect(), scope.order)?
            }
        };
    }
    Ok(to_circuit(store, down[top], &components, chances, circuit))
}

/// The same for a system with these minimal cuts, each sorted.
pub(crate) fn of_cuts(
    mut cuts: Vec<Vec<u32>>,
    scope: Scope,
    chances: &[Chance],
    circuit: &mut Circuit,
    limits: &Limits,
) -> Result<Chance> {
    cuts.retain(|cut| {
        cut.iter().filter(|&&component| scope.is_rare[component as usize]).count() <= scope.order as usize
    });
    // A component that is a cut by itself stands in no other, so it is in series with the rest.
    let mut parts = Vec::from_iter(cuts.extract_if(.., |cut| cut.len() == 1).map(|cut| chances[cut[0] as usize]));
    let SetFamily { mut store, root, components } = SetFamily::of_sets(cuts, chances.len(), limits)?;
    store.allow(scope.steps);
    let down = Truncated { is_rare: scope.is_rare.to_vec() }.closure(&mut store, root, scope.order)?;
    parts.push(to_circuit(&store, down, &components, chances, circuit));
    Ok(circuit.series(parts))
}
