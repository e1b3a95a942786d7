//! Sweeps a long kernel for one number, where its steps repeat.
//!
//! A step that meets the same states as an earlier one has the same transitions. So those are kept as a table of
//! places, and the step then costs two multiplications a state, with no hashing. A long strip has only a few hundred
//! distinct steps.
//!
//! The chances are doubles, whose rounding would add up over a long sweep. So after each stretch of steps, the doubles
//! only say how the chance that was open before it is shared out, and that chance itself is kept in [`Real`].

use std::hash::BuildHasher;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::core::Weight;
use super::kernel::{Fold, Kernel};
use super::space::{Next, Space};
use super::step::Step;
use crate::algebra::circuit::program::SAFE_FLOAT;
use crate::algebra::number::floating::total;
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::Limits;

/// Steps after which the chances are scaled anew.
const STRETCH: usize = 64;
/// The first two places in a layer. States follow.
const DOWN: u32 = 0;
const UP: u32 = 1;

/// Whether most steps end a run of steps that has been seen before. Such steps are likely to meet the same states.
pub(super) fn repeats(steps: &[Step]) -> bool {
    let shapes: Vec<u64> = steps.iter().map(|step| FxBuildHasher.hash_one(step.shape())).collect();
    let runs: FxHashSet<u64> = shapes.windows(STRETCH).map(|run| FxBuildHasher.hash_one(run)).collect();
    2 * (runs.len() + STRETCH) < steps.len()
}

pub(super) struct Replay<'a> {
    /// No link is fatal.
    pub weights: &'a [Weight<Real>],
    pub limits: &'a Limits,
}

/// The distinct layers so far.
struct Layers<S> {
    all: Vec<IndexSet<S, FxBuildHasher>>,
    /// By a hash that does not depend on the order of the states.
    by_content: FxHashMap<u64, usize>,
}

impl<S: Clone + Eq + std::hash::Hash> Layers<S> {
    /// Where each state of a layer goes if the step's element is up and if it is down, and the layer of those places.
    fn transitions(&mut self, space: &impl Space<State = S>, step: &Step, layer: usize) -> (Vec<[u32; 2]>, usize) {
        let mut next = IndexSet::with_capacity_and_hasher(self.all[layer].len(), FxBuildHasher);
        let mut place = |outcome| match outcome {
            Next::Down => DOWN,
            Next::Up => UP,
            Next::State(state) => 2 + next.insert_full(state).0 as u32,
        };
        let successors = self.all[layer].iter().map(|state| {
            let (up, down) = space.next(step, state);
            let down = place(down);
            [up.map_or(down, &mut place), down]
        });
        let mut table: Vec<[u32; 2]> = successors.collect();
        let scrambled = |state: &S| FxBuildHasher.hash_one(FxBuildHasher.hash_one(state) >> 7);
        let known =
            *self.by_content.entry(next.iter().map(scrambled).fold(0, u64::wrapping_add)).or_insert(self.all.len());
        // The hash only proposes a layer. Its states are compared in full.
        let places = self.all.get(known).filter(|known| known.len() == next.len()).and_then(|known| {
            let places = next.iter().map(|state| Some(2 + known.get_index_of(state)? as u32));
            [Some(DOWN), Some(UP)].into_iter().chain(places).collect::<Option<Vec<u32>>>()
        });
        let Some(places) = places else {
            self.all.push(next);
            return (table, self.all.len() - 1);
        };
        table.iter_mut().flatten().for_each(|place| *place = places[*place as usize]);
        (table, known)
    }
}

impl Fold for Replay<'_> {
    /// `None` if the tables grow too large, or doubles do not serve.
    type Output = Option<Chance<Real>>;

    fn run<S: Space>(self, space: &S, kernel: &Kernel) -> Result<Self::Output> {
        /// The states of all tables together, which then take about 400 MB.
        const MOST_STATES: usize = 12_000_000;
        /// The relative error grows with the logarithm of one over the chance that is still open.
        const LEAST_OPEN: f64 = 1e-30;
        let mut layers = Layers { all: vec![IndexSet::from_iter([space.start()])], by_content: FxHashMap::default() };
        let (mut tables, mut stored, mut layer) = (FxHashMap::default(), 0, 0);
        let (mut chances, mut next) = (vec![0.0, 0.0, 1.0], Vec::new());
        let (mut settled, mut open) = (Chance::<Real>::default(), Real::ONE);
        for (index, (steps, weights)) in kernel.steps.chunks(STRETCH).zip(self.weights.chunks(STRETCH)).enumerate() {
            self.limits.report_progress(index * STRETCH, kernel.steps.len());
            self.limits.reserve(0)?;
            let mut left = [0.0; 2];
            for (step, weight) in steps.iter().zip(weights) {
                let (table, after) = tables.entry((layer, step.shape())).or_insert_with(|| {
                    stored += layers.all[layer].len();
                    layers.transitions(space, step, layer)
                });
                if stored > MOST_STATES {
                    return Ok(None);
                }
                let (up, down) = (weight.up.to_f64(), weight.down.to_f64());
                next.clear();
                next.resize(2 + layers.all[*after].len(), 0.0);
                for (&[high, low], &chance) in table.iter().zip(&chances[2..]) {
                    next[high as usize] += chance * up;
                    next[low as usize] += chance * down;
                }
                left = [left[0] + next[0], left[1] + next[1]];
                layer = *after;
                std::mem::swap(&mut chances, &mut next);
            }
            let rest = total(&chances[2..]);
            let share = open / (Real::from(rest) + left[0].into() + left[1].into());
            settled.down = settled.down + share * left[DOWN as usize].into();
            settled.up = settled.up + share * left[UP as usize].into();
            open = share * rest.into();
            if chances.len() > 2 && open < LEAST_OPEN.into() {
                return Ok(None);
            }
            chances.iter_mut().for_each(|chance| *chance /= rest);
        }
        Ok((settled.up.min(settled.down) > SAFE_FLOAT.into()).then_some(settled))
    }
}
