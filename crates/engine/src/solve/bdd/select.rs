//! Counts a family's sets by their size, and finds its likeliest sets, without listing the others.
//!
//! One pass gives each node of the ZDD the probability of its likeliest set. With that exact bound, a
//! search never enters a branch that holds no wanted set, so its time follows the sets that it gives.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use itertools::Itertools;
use num_traits::Zero;

use super::zdd::SetFamily;
use super::{Diagram, Id, Node};
use crate::algebra::{Natural, Real};
use crate::error::Result;
use crate::limits::Limits;

impl SetFamily {
    /// Drops the sets that have more members.
    pub(crate) fn keep_up_to(&mut self, order: usize) -> Result<()> {
        if order < self.components.len() {
            self.root = self.store.up_to(self.root, order as u32)?;
        }
        Ok(())
    }

    /// How many sets have no member, one, two, and so on up to the largest. Each size costs one pass over the nodes
    /// whose sets can have it.
    pub(crate) fn by_order(&self, limits: &Limits) -> Result<Vec<Natural>> {
        let Diagram { nodes, root } = self.store.extract(self.root);
        // An edge's own number tells the two leaves apart.
        let at = |id: Id| if id.is_leaf() { id.0 as usize } else { id.place() + 1 };
        // The least and the greatest size of each node's sets, and for each size the nodes whose sets start with it.
        let (mut least, mut greatest, mut starting) = (vec![usize::MAX, 0], vec![0, 0], Vec::<Vec<usize>>::new());
        for (node, place) in nodes[1..].iter().zip(2..) {
            least.push(least[at(node.low)].min(least[at(node.high)] + 1));
            greatest.push(greatest[at(node.low)].max(greatest[at(node.high)] + 1));
            starting.resize(starting.len().max(greatest[place] + 1), Vec::new());
            starting[least[place]].push(place);
        }
        // The counts of each node's sets that have one member less, and that have the present size.
        let mut smaller = vec![Natural::ZERO; nodes.len() + 1];
        let mut own = smaller.clone();
        smaller[at(Id::TRUE)] = 1u8.into();
        let (mut counts, mut active) = (vec![smaller[at(root)].clone()], Vec::new());
        for (size, starting) in starting.into_iter().enumerate().skip(1) {
            limits.check_time()?;
            own[at(Id::TRUE)].set_zero();
            // A node stays for two more sizes, which clears its count in both lists.
            active = active.into_iter().filter(|&place| size <= greatest[place] + 2).merge(starting).collect();
            for &place in &active {
                let (node, (earlier, rest)) = (nodes[place - 1], own.split_at_mut(place));
                rest[0].clone_from(&earlier[at(node.low)]);
                rest[0] += &smaller[at(node.high)];
            }
            counts.push(own[at(root)].clone());
            std::mem::swap(&mut smaller, &mut own);
        }
        Ok(counts)
    }

    /// `chances` has each component's chance of being as the sets need it.
    pub(crate) fn weighed(&self, chances: &[Real], least: Real) -> Weighed {
        let sets = self.store.extract(self.root);
        let chances = self.components.iter().map(|&component| chances[component]).collect();
        let mut weighed = Weighed {
            sets,
            components: self.components.clone(),
            chances,
            best: vec![Real::ONE],
            least,
            members: Vec::new(),
        };
        for &Node { level, low, high } in &weighed.sets.nodes[1..] {
            let with = weighed.chances[level as usize] * weighed.best[high.place()];
            weighed.best.push(if low == Id::FALSE { with } else { with.max(weighed.best[low.place()]) });
        }
        weighed
    }
}

/// The sets of a family whose probability is at least `least`.
#[derive(Clone)]
pub(crate) struct Weighed {
    sets: Diagram,
    /// The component on each level, and its chance.
    components: Vec<usize>,
    chances: Vec<Real>,
    /// For each node, the probability of its likeliest set.
    best: Vec<Real>,
    least: Real,
    /// The sets that are begun: a last member, and where the member before it stands.
    members: Vec<(usize, Option<usize>)>,
}

/// A set that is begun, and the sets that can end it.
struct Branch {
    /// The probability of the likeliest whole set.
    best: Real,
    so_far: Real,
    last: Option<usize>,
    rest: Id,
}

impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        self.best.partial_cmp(&other.best).unwrap_or(Ordering::Equal).then(other.last.cmp(&self.last))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

/// Which of a branch's sets is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Wanted {
    Likeliest,
    Any,
}

impl Weighed {
    fn branch(&self, so_far: Real, last: Option<usize>, rest: Id) -> Option<Branch> {
        let best = so_far * self.best[rest.place()];
        (rest != Id::FALSE && best >= self.least).then_some(Branch { best, so_far, last, rest })
    }

    /// Follows a branch to one of its sets, and hands on the branches that it passes.
    fn follow(&mut self, mut branch: Branch, wanted: Wanted, mut pass: impl FnMut(Branch)) -> Option<Vec<usize>> {
        while !branch.rest.is_leaf() {
            let Node { level, low, high } = self.sets.nodes[branch.rest.place()];
            let without = self.branch(branch.so_far, branch.last, low);
            let with = self.branch(branch.so_far * self.chances[level as usize], Some(self.members.len()), high);
            if with.is_some() {
                self.members.push((self.components[level as usize], branch.last));
            }
            let (taken, other) = if with.is_none() || wanted == Wanted::Likeliest && without > with {
                (without, with)
            } else {
                (with, without)
            };
            if let Some(other) = other {
                pass(other);
            }
            branch = taken?;
        }
        let (mut set, mut last) = (Vec::new(), branch.last);
        while let Some(place) = last {
            let (member, before) = self.members[place];
            set.push(member);
            last = before;
        }
        set.sort_unstable();
        Some(set)
    }

    /// The sets, from the likeliest down. The memory grows with the sets that are taken.
    pub(crate) fn likeliest_first(mut self) -> impl Iterator<Item = Vec<usize>> + Send {
        let mut open = BinaryHeap::from_iter(self.branch(Real::ONE, None, self.sets.root));
        std::iter::from_fn(move || Some(self.follow(open.pop()?, Wanted::Likeliest, |branch| open.push(branch))))
            .flatten()
    }

    /// The sets in any order, with next to no memory.
    pub(crate) fn in_any_order(mut self) -> impl Iterator<Item = Vec<usize>> + Send {
        let mut open = Vec::from_iter(self.branch(Real::ONE, None, self.sets.root));
        let next = move || {
            let branch = open.pop()?;
            self.members.truncate(branch.last.map_or(0, |last| last + 1));
            Some(self.follow(branch, Wanted::Any, |branch| open.push(branch)))
        };
        std::iter::from_fn(next).flatten()
    }
}
