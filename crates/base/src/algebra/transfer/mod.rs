//! Transfer matrices: a sequence whose term N is head · cell^N · tail.
//!
//! The three are kept as products of stages. A stage decides one input, and takes each state to one of two others. So
//! a cell costs its stages times its states, and not the square of its states.

mod bounds;
pub(crate) mod explicit;
mod fit;
pub mod form;
pub mod growth;
mod merge;
mod power;
pub mod recurrence;
mod residues;

use super::Chance;
use super::number::tower::Ring;
use crate::error::Result;

/// The first two states of every layer. The outcome is settled in them, and they are never left.
pub const DOWN: usize = 0;
pub const UP: usize = 1;
/// The one other state before the head.
pub const START: usize = 2;

#[derive(Clone, Debug)]
pub struct Stage {
    /// `None` if every state has just one successor.
    pub input: Option<usize>,
    /// Where each state goes if the input is up, and if it is down.
    pub next: Vec<[u32; 2]>,
}

#[derive(Clone, Debug)]
pub struct Transfer {
    /// The first N.
    pub least: u64,
    /// The terms that come before head · tail, each from the start to an outcome.
    pub early: Vec<Vec<Stage>>,
    /// From the start to the states between cells, from those to themselves, and from those to an outcome.
    pub head: Vec<Stage>,
    pub cell: Vec<Stage>,
    pub tail: Vec<Stage>,
}

/// The chances of the `width` states after some stages, from those of the states before them. `None` is zero.
fn forward<T: Ring>(
    stages: &[Stage],
    mut chances: Vec<Option<T>>,
    width: usize,
    inputs: &[Chance<T>],
) -> Result<Vec<Option<T>>> {
    for (index, stage) in stages.iter().enumerate() {
        let mut after: Vec<Option<T>> = vec![None; stages.get(index + 1).map_or(width, |next| next.next.len())];
        let mut add = |state: u32, share: T| -> Result<()> {
            let sum = &mut after[state as usize];
            *sum = Some(match sum.take() {
                Some(sum) => sum.plus(&share)?,
                None => share,
            });
            Ok(())
        };
        for (chance, &[high, low]) in chances.into_iter().zip(&stage.next) {
            match (chance, stage.input.filter(|_| high != low)) {
                (None, _) => {}
                (Some(chance), None) => add(low, chance)?,
                (Some(chance), Some(input)) => {
                    add(high, chance.times(&inputs[input].up)?)?;
                    add(low, chance.times(&inputs[input].down)?)?;
                }
            }
        }
        chances = after;
    }
    Ok(chances)
}

/// The matrices of a [`Transfer`], written out. `None` is zero.
pub struct Matrices<T> {
    /// The chance of each outcome, for each early term.
    pub early: Vec<Vec<Option<T>>>,
    pub head: Vec<Option<T>>,
    pub cell: Vec<Vec<Option<T>>>,
    /// The chance of each outcome, from each state.
    pub tail: Vec<Vec<Option<T>>>,
}

impl Transfer {
    /// The states between cells, with the two that are settled.
    pub fn width(&self) -> usize {
        self.cell[0].next.len()
    }

    /// Whether the outcome can be settled so before the tail.
    pub fn settles(&self, outcome: usize) -> bool {
        let mut open = self.head.iter().chain(&self.cell).flat_map(|stage| &stage.next[START..]);
        open.any(|next| next.contains(&(outcome as u32)))
    }

    /// The size of the matrix for the chance of this outcome, which bounds the order of its recurrence.
    pub fn size(&self, outcome: usize) -> usize {
        let open = self.width() - START;
        if self.settles(outcome) { open + 1 } else { open }
    }

    /// The N whose term is head · tail.
    pub fn first_regular(&self) -> u64 {
        self.least + self.early.len() as u64
    }

    /// The products of one pass over a cell.
    fn cost(&self) -> usize {
        self.cell.iter().map(|stage| stage.next.len()).sum()
    }

    pub fn matrices<T: Ring>(&self, inputs: &[Chance<T>]) -> Result<Matrices<T>> {
        let rows = |stages: &[Stage], width: usize| -> Result<Vec<_>> {
            (0..self.width()).map(|state| from_state(stages, state, width, inputs)).collect()
        };
        Ok(Matrices {
            early: self.early.iter().map(|stages| from_state(stages, START, START, inputs)).collect::<Result<_>>()?,
            head: from_state(&self.head, START, self.width(), inputs)?,
            cell: rows(&self.cell, self.width())?,
            tail: rows(&self.tail, START)?,
        })
    }
}

/// The chances after some stages, for one state before them.
fn from_state<T: Ring>(stages: &[Stage], state: usize, width: usize, inputs: &[Chance<T>]) -> Result<Vec<Option<T>>> {
    let mut start = vec![None; stages[0].next.len()];
    start[state] = Some(T::whole(1));
    forward(stages, start, width, inputs)
}
