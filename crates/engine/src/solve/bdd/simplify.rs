//! Rewrites gate logic so that it has fewer gates and more independent parts.
//!
//! Three rules take turns: gates of one kind are merged, common factors are drawn out, and parts that
//! always stand together become one gate. Each is a pass that is about linear in the size of the logic.

use std::cmp::Reverse;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Id;
use super::gates::Gates;

/// On industrial trees, later rounds find next to nothing.
const ROUNDS: usize = 6;

impl Gates {
    pub(super) fn simplified(&self) -> Self {
        let mut gates = self.merged();
        for _ in 0..ROUNDS {
            let before = gates.size();
            gates = gates.factored().merged();
            gates = gates.coalesced().merged();
            if gates.size() >= before {
                break;
            }
        }
        gates
    }

    fn size(&self) -> usize {
        self.all.iter().map(|gate| gate.parts().len()).sum()
    }

    /// and(a, and(b, c)) is and(a, b, c), unless the inner gate has other uses.
    fn merged(&self) -> Self {
        let parents = self.parents();
        let is_inner = |place: usize| {
            self.all[place].is_and()
                && matches!(parents[place][..], [only] if !only.is_negated() && self.all[only.place()].is_and())
        };
        self.rewritten(&parents, |copy, place, copies| {
            if is_inner(place) {
                return Id::FALSE;
            }
            let (mut pending, mut parts) = (self.all[place].parts().to_vec(), Vec::new());
            while let Some(part) = pending.pop() {
                match is_inner(part.place()) {
                    true => pending.extend(self.all[part.place()].parts()),
                    false => parts.push(copies.of(part)),
                }
            }
            copy.and(parts)
        })
    }

    /// and(a, or(a, b)) is a, and and(or(a, b), or(a, c)) is or(a, and(b, c)).
    fn factored(&self) -> Self {
        let parents = self.parents();
        self.rewritten(&parents, |copy, place, copies| {
            let own = self.all[place].parts();
            let is_or = |part: Id| part.is_negated() && self.all[part.place()].is_and();
            let choices = |part: Id| self.all[part.place()].parts().iter().map(|&choice| !choice);
            let is_absorbed = |part: Id| is_or(part) && choices(part).any(|choice| own.binary_search(&choice).is_ok());
            let (ors, mut parts): (Vec<Id>, Vec<Id>) = (own.iter().filter(|&&part| !is_absorbed(part)))
                .partition(|&&part| is_or(part) && parents[part.place()].len() == 1);
            let mut holders: FxHashMap<Id, usize> = FxHashMap::default();
            ors.iter().flat_map(|&or| choices(or)).for_each(|choice| *holders.entry(choice).or_default() += 1);
            // Each `or` goes with the others that have its commonest choice.
            let mut groups: IndexMap<Option<Id>, Vec<Id>, FxBuildHasher> = IndexMap::default();
            for or in ors {
                groups.entry(choices(or).min_by_key(|choice| Reverse(holders[choice]))).or_default().push(or);
            }
            parts = copies.all(&parts);
            for group in groups.into_values() {
                if let [only] = group[..] {
                    parts.push(copies.of(only));
                    continue;
                }
                let has = |or: Id, choice: Id| self.all[or.place()].parts().binary_search(&!choice).is_ok();
                let mut common: Vec<Id> =
                    choices(group[0]).filter(|&choice| group.iter().all(|&or| has(or, choice))).collect();
                common.sort_unstable();
                let rest = |&or: &Id| {
                    choices(or)
                        .filter(|choice| common.binary_search(choice).is_err())
                        .map(|choice| copies.of(choice))
                        .collect()
                };
                let rests = group.iter().map(rest).map(|rest| copy.or(rest)).collect();
                let all_rests = copy.and(rests);
                parts.push(copy.or([copies.all(&common), vec![all_rests]].concat()));
            }
            copy.and(parts)
        })
    }

    /// Parts that stand in just the same `and` gates, and in more than one, become one part.
    fn coalesced(&self) -> Self {
        let parents = self.parents();
        let is_plain = |own: &[Id]| {
            own.len() > 1
                && own
                    .iter()
                    .all(|parent| parent.is_negated() == own[0].is_negated() && self.all[parent.place()].is_and())
        };
        let mut kinds: FxHashMap<Vec<usize>, usize> = FxHashMap::default();
        let mut kind_of = |own: &Vec<Id>| {
            let next = kinds.len();
            is_plain(own).then(|| *kinds.entry(own.iter().map(|parent| parent.place()).collect()).or_insert(next))
        };
        let kind: Vec<Option<usize>> = parents.iter().map(&mut kind_of).collect();
        self.rewritten(&parents, |copy, place, copies| {
            let mut own = self.all[place].parts().to_vec();
            own.sort_by_key(|part| kind[part.place()]);
            let together = own.chunk_by(|a, b| kind[a.place()].is_some() && kind[a.place()] == kind[b.place()]);
            let parts = together.map(|parts| copy.and(copies.all(parts))).collect();
            copy.and(parts)
        })
    }
}
