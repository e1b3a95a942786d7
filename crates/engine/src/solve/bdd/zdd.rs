//! Families of minimal sets as zero-suppressed decision diagrams (ZDDs).
//!
//! A way to the true leaf is one set, and a component that the way skips is not in it. The minimal sets
//! of a monotone function come from its BDD in one recursion: those with a component are the minimal
//! sets of its high branch, less those that its low branch has already. Counting costs one pass over the
//! nodes, however many sets there are.
//!
//! S. Minato, "Zero-suppressed BDDs for set manipulation in combinatorial problems", DAC 1993.
//! A. Rauzy, "New algorithms for fault trees analysis", Reliability Engineering & System Safety 40(3), 1993.

use rustc_hash::FxHashMap;

use super::{BddStore, Id, Node, Operation};
use crate::algebra::{Chance, Circuit, Gate, Natural};
use crate::error::Result;
use crate::limits::Limits;

impl BddStore {
    pub(super) fn family(&mut self, level: u32, without: Id, with: Id) -> Id {
        if with == Id::FALSE { without } else { self.intern(Node { level, low: without, high: with }) }
    }

    /// The minimal sets that make a monotone function true, after Rauzy.
    pub(crate) fn minimal(&mut self, function: Id) -> Result<Id> {
        if function.is_leaf() {
            return Ok(function);
        }
        self.cached((Operation::Minimal, function, function), |this| {
            let Node { level, low, high } = this.node(function);
            let (without, with) = (this.minimal(low)?, this.minimal(high)?);
            let with = this.difference(with, without)?;
            Ok(this.family(level, without, with))
        })
    }

    /// The same for any function. They are the minimal sets of its least monotone upper bound.
    pub(super) fn minimal_of_any(&mut self, function: Id) -> Result<Id> {
        if function.is_leaf() {
            return Ok(function);
        }
        self.cached((Operation::Minimal, function, Id::TRUE), |this| {
            let Node { level, low, high } = this.node(function);
            let without = this.minimal_of_any(low)?;
            if without == Id::TRUE {
                return Ok(without);
            }
            let with = this.minimal_of_any(high)?;
            let with = this.without(with, without)?;
            Ok(this.family(level, without, with))
        })
    }

    /// The sets of `a` that hold no set of `b`. In neither family does one set hold another.
    fn without(&mut self, a: Id, b: Id) -> Result<Id> {
        if a == b || b == Id::TRUE {
            return Ok(Id::FALSE);
        }
        if a.is_leaf() || b == Id::FALSE {
            return Ok(a);
        }
        self.cached((Operation::Without, a, b), |this| {
            let (x, y) = (this.node(a), this.node(b));
            if x.level > y.level {
                return this.without(a, y.low);
            }
            let (low, high) = if x.level == y.level { (y.low, y.high) } else { (b, Id::FALSE) };
            let with = this.without(x.high, high)?;
            let (without, with) = (this.without(x.low, low)?, this.without(with, low)?);
            Ok(this.family(x.level, without, with))
        })
    }

    /// The sets that have at most so many members.
    pub(super) fn up_to(&mut self, sets: Id, most: u32) -> Result<Id> {
        if sets.is_leaf() || most == 0 {
            return Ok(if sets == Id::TRUE { sets } else { Id::FALSE });
        }
        self.cached((Operation::UpTo, sets, Id(most)), |this| {
            let Node { level, low, high } = this.node(sets);
            let (without, with) = (this.up_to(low, most)?, this.up_to(high, most - 1)?);
            Ok(this.family(level, without, with))
        })
    }

    fn difference(&mut self, a: Id, b: Id) -> Result<Id> {
        if a == b || a == Id::FALSE || b == Id::FALSE {
            return Ok(if a == b { Id::FALSE } else { a });
        }
        self.cached((Operation::Difference, a, b), |this| {
            let (x, y) = (this.node(a), this.node(b));
            if x.level > y.level {
                return this.difference(a, y.low);
            }
            let (without, with) = if x.level == y.level { (y.low, y.high) } else { (b, Id::FALSE) };
            let (without, with) = (this.difference(x.low, without)?, this.difference(x.high, with)?);
            Ok(this.family(x.level, without, with))
        })
    }

    /// The function that is true where all of some set is.
    fn closure(&mut self, sets: Id) -> Result<Id> {
        if sets.is_leaf() {
            return Ok(sets);
        }
        self.cached((Operation::Closure, sets, sets), |this| this.close_top(sets, Self::closure))
    }

    /// The closure of only the sets that hold the level `wanted`, each without that level.
    fn closure_through(&mut self, sets: Id, wanted: u32, seen: &mut FxHashMap<Id, Id>) -> Result<Id> {
        let Node { level, high, .. } = self.node(sets);
        let result = match seen.get(&sets) {
            Some(&known) => return Ok(known),
            None if level > wanted => return Ok(Id::FALSE),
            None if level == wanted => self.closure(high)?,
            None => self.deeper(|this| this.close_top(sets, |this, part| this.closure_through(part, wanted, seen)))?,
        };
        seen.insert(sets, result);
        Ok(result)
    }

    fn close_top(&mut self, sets: Id, mut close: impl FnMut(&mut Self, Id) -> Result<Id>) -> Result<Id> {
        let Node { level, low, high } = self.node(sets);
        let (without, with) = (close(self, low)?, close(self, high)?);
        let with = self.or(with, without)?;
        Ok(self.decision(level, without, with))
    }

    /// The family of these sorted, distinct sets of levels, from position `depth` on.
    fn of_sets(&mut self, sets: &[Vec<u32>], depth: usize) -> Result<Id> {
        let mut family = Id::FALSE;
        let (ended, rest) = sets.split_at(sets.partition_point(|set| set.len() == depth));
        if !ended.is_empty() {
            family = Id::TRUE;
        }
        for group in rest.chunk_by(|a, b| a[depth] == b[depth]).rev() {
            let with = self.deeper(|this| this.of_sets(group, depth + 1))?;
            family = self.family(group[0][depth], family, with);
        }
        Ok(family)
    }

    pub(crate) fn count(&self, family: Id) -> Natural {
        self.fold(family, &mut FxHashMap::default(), [0u8, 1].map(Natural::from), |_, without, with| without + with)
    }
}

/// A walk through the sets of a family, each as its levels.
pub(crate) struct Walk {
    pending: Vec<(Id, usize)>,
    set: Vec<u32>,
}

impl Walk {
    pub(crate) fn new(family: Id) -> Self {
        Self { pending: if family == Id::FALSE { Vec::new() } else { vec![(family, 0)] }, set: Vec::new() }
    }

    pub(crate) fn next(&mut self, store: &BddStore) -> Option<&[u32]> {
        let (mut id, length) = self.pending.pop()?;
        self.set.truncate(length);
        while !id.is_leaf() {
            let Node { level, low, high } = store.node(id);
            if low != Id::FALSE {
                self.pending.push((low, self.set.len()));
            }
            self.set.push(level);
            id = high;
        }
        Some(&self.set)
    }
}

/// Minimal paths or cuts, held compactly.
pub(crate) struct SetFamily {
    pub(crate) store: BddStore,
    pub(crate) root: Id,
    /// The component on each level.
    pub(crate) components: Vec<usize>,
}

impl SetFamily {
    pub(crate) fn of_sets(mut sets: Vec<Vec<u32>>, components: usize, limits: &Limits) -> Result<Self> {
        sets.sort_unstable();
        let mut store = BddStore::new(limits);
        Ok(Self { root: store.of_sets(&sets, 0)?, store, components: (0..components).collect() })
    }

    pub(crate) fn count(&self) -> Natural {
        self.store.count(self.root)
    }

    pub(crate) fn into_sets(self) -> impl Iterator<Item = Vec<usize>> + Send {
        let mut walk = Walk::new(self.root);
        std::iter::from_fn(move || {
            Some(walk.next(&self.store)?.iter().map(|&level| self.components[level as usize]).collect())
        })
    }

    /// For each component, the chance that all other members of some cut which holds it are down.
    pub(crate) fn partners_down(&mut self, chances: &[Chance], circuit: &mut Circuit) -> Result<Vec<Gate>> {
        let mut events = Vec::new();
        for level in 0..self.components.len() as u32 {
            events.push(self.store.closure_through(self.root, level, &mut FxHashMap::default())?);
        }
        let (mut known, mut gates) = (FxHashMap::default(), vec![Gate::ZERO; self.components.len()]);
        for (&component, event) in self.components.iter().zip(events) {
            let decide = |level: u32, &if_up: &Gate, &if_down: &Gate| {
                let pivot = chances[self.components[level as usize]];
                circuit.push([pivot.up, if_up, pivot.down, if_down])
            };
            gates[component] = self.store.fold(event, &mut known, [Gate::ZERO, Gate::ONE], decide);
        }
        Ok(gates)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vote_has_its_subsets_as_paths_and_its_dual_has_the_cuts() {
        let mut store = BddStore::new(&Limits::default());
        let parts = (0..30).map(|level| store.variable(level)).collect();
        let vote = store.at_least(4, parts).unwrap();
        let dual = store.dual(vote).unwrap();
        assert_eq!(store.dual(dual).unwrap(), vote);
        let [paths, cuts] = [vote, dual].map(|function| store.minimal(function).unwrap());
        // 30 choose 4, and 30 choose 27.
        assert_eq!([store.count(paths), store.count(cuts)], [27_405u32.into(), 4060u32.into()]);
    }

    #[test]
    fn a_family_gives_back_its_sets() {
        let family = SetFamily::of_sets(vec![vec![1, 3], vec![0, 2], vec![0, 3, 4]], 5, &Limits::default()).unwrap();
        assert_eq!(family.count(), 3u32.into());
        let mut sets: Vec<Vec<usize>> = family.into_sets().collect();
        sets.sort();
        assert_eq!(sets, [vec![0, 2], vec![0, 3, 4], vec![1, 3]]);
    }
}
