//! Links that are written from both their ends, which may be one link, two parallel links or two arcs.

use rustc_hash::FxHashMap;

use super::ReadOptions;
use crate::advice::{Setting, advice};
use crate::error::{Error, Result, shorten};
use crate::model::draft::{Draft, DraftLink};

/// Whether links with these ends join at least two pairs of nodes, and each is written as often from one end as from the other.
fn are_mirrored(ends: &[[usize; 2]]) -> bool {
    let (mut rising, mut falling) = (Vec::new(), Vec::new());
    for &[from, to] in ends {
        if from < to {
            rising.push([from, to]);
        } else if to < from {
            falling.push([to, from]);
        }
    }
    if rising.len() != falling.len() {
        return false;
    }
    rising.sort_unstable();
    falling.sort_unstable();
    rising == falling && rising.first() != rising.last()
}

impl Draft {
    /// A list of neighbours looks the same as a network whose every link is doubled.
    pub(super) fn check_not_mirrored(&self) -> Result<()> {
        let mut two_way = Vec::new();
        for link in &self.links {
            if link.two_way && link.ends[0] != link.ends[1] {
                two_way.push(link.ends);
            }
        }
        if !are_mirrored(&two_way) {
            return Ok(());
        }
        let (a, b) = self.names_of(two_way[0]);
        let cause = format!("every two-way link is written from both its ends, as from {a} to {b} and from {b} to {a}");
        Err(Error::input(cause).advise(advice![
            Setting::Directed(false),
            " reads each pair as one link, and ",
            Setting::Directed(true),
            " as two arcs; write parallel links with their ends in the same order"
        ]))
    }

    /// Counts each link once, if all are written from both their ends.
    pub(super) fn join_mirrored_links(&mut self) {
        if are_mirrored(&Vec::from_iter(self.links.iter().map(|link| link.ends))) {
            let returning = self.returning();
            if returning.contains(&true) {
                self.join_opposites(&returning);
                self.notes.assume("a link that is written from both its ends counts once");
            }
        }
    }

    /// Prepares a graph of arcs for the user's word that its links are two-way.
    pub(super) fn undirect_arcs(&mut self, options: &ReadOptions) {
        if options.directed == Some(false) && self.links.iter().all(|link| !link.two_way) {
            self.join_mirrored_links();
            if self.returning().contains(&true) {
                self.notes.assume("two opposite arcs were read as two parallel links, since others have no opposite");
            }
        }
    }

    /// For each link, whether an earlier one that has no other partner runs the other way with the same values.
    pub(super) fn returning(&self) -> Vec<bool> {
        let mut open: FxHashMap<[usize; 2], Vec<&DraftLink>> = FxHashMap::default();
        let mut returning = Vec::new();
        for link in &self.links {
            let [from, to] = link.ends;
            let partner = open
                .get_mut(&[to, from])
                .filter(|_| from != to)
                .and_then(|earlier| earlier.pop_if(|other| other.given == link.given));
            if partner.is_none() {
                open.entry(link.ends).or_default().push(link);
            }
            returning.push(partner.is_some());
        }
        returning
    }

    /// Leaves out the returning links, and makes the others two-way.
    pub(super) fn join_opposites(&mut self, returning: &[bool]) {
        let mut returns = returning.iter();
        self.links.retain(|_| returns.next() == Some(&false));
        for link in &mut self.links {
            link.two_way = true;
        }
    }

    pub(super) fn names_of(&self, [from, to]: [usize; 2]) -> (String, String) {
        (shorten(self.id(from)), shorten(self.id(to)))
    }
}
