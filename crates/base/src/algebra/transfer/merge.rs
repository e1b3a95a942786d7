//! Merges the states of a transfer matrix that have the same future.
//!
//! This is Moore's minimization of an automaton. Two states between cells stay together while the tail cannot tell them
//! apart and a cell takes them to states that are together. A round costs one pass over the cell, and each but the
//! last splits a class.
//!
//! E. F. Moore, "Gedanken-experiments on sequential machines", in Automata Studies, Princeton, 1956.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{DOWN, START, Stage, Transfer, UP};
use crate::error::Result;
use crate::limits::Limits;

const OUTCOMES: [u32; 2] = [DOWN as u32, UP as u32];

/// Stages with their equal states merged.
struct Merged {
    stages: Vec<Stage>,
    /// The class of each state before the first stage.
    classes: Vec<u32>,
}

/// The distinct pairs, and which of them each one is. The settled states come first, and so keep their numbers.
fn distinct(pairs: impl Iterator<Item = [u32; 2]>) -> (Vec<[u32; 2]>, Vec<u32>) {
    let mut known: IndexSet<[u32; 2], FxBuildHasher> = IndexSet::default();
    let classes = pairs.map(|pair| known.insert_full(pair).0 as u32).collect();
    (known.into_iter().collect(), classes)
}

impl Merged {
    /// `classes` are those of the states after the last stage. A stage that decides nothing is left out.
    fn new(raw: &[Stage], mut classes: Vec<u32>) -> Self {
        let mut stages = Vec::new();
        for stage in raw.iter().rev() {
            let pairs = stage.next.iter().map(|next| next.map(|state| classes[state as usize]));
            if pairs.clone().all(|[high, low]| high == low) {
                classes = pairs.map(|[only, _]| only).collect();
                continue;
            }
            let (next, before) = distinct(pairs);
            stages.push(Stage { input: stage.input, next });
            classes = before;
        }
        stages.reverse();
        Self { stages, classes }
    }

    /// The stages, with just these of the original states before the first.
    fn entered_from(mut self, states: &[usize]) -> Vec<Stage> {
        let classes = states.iter().map(|&state| self.classes[state]);
        match self.stages.first_mut() {
            Some(first) => first.next = classes.map(|class| first.next[class as usize]).collect(),
            None => self.stages.push(Stage { input: None, next: classes.map(|class| [class; 2]).collect() }),
        }
        self.stages
    }
}

impl Transfer {
    /// The same sequence with fewer states, and for each state between cells the first of those that it stands for.
    pub fn merged(&self, limits: &Limits) -> Result<(Self, Vec<usize>)> {
        let tail = Merged::new(&self.tail, OUTCOMES.into());
        let (mut count, mut classes) = (0, tail.classes.clone());
        loop {
            limits.check_time()?;
            let onward = Merged::new(&self.cell, classes.clone()).classes;
            let (pairs, refined) = distinct(classes.iter().zip(onward).map(|(&now, then)| [now, then]));
            classes = refined;
            if pairs.len() == count {
                break;
            }
            count = pairs.len();
        }
        let mut kept = Vec::new();
        for (state, &class) in classes.iter().enumerate() {
            if class as usize == kept.len() {
                kept.push(state);
            }
        }
        let from_start =
            |stages: &[Stage], after: Vec<u32>| Merged::new(stages, after).entered_from(&[DOWN, UP, START]);
        let merged = Self {
            least: self.least,
            early: self.early.iter().map(|stages| from_start(stages, OUTCOMES.into())).collect(),
            head: from_start(&self.head, classes.clone()),
            cell: Merged::new(&self.cell, classes).entered_from(&kept),
            tail: tail.entered_from(&kept),
        };
        Ok((merged, kept))
    }
}
