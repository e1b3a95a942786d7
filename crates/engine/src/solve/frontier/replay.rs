//! Sweeps a long kernel for one number, where its steps repeat.
//!
//! A step that meets the same states as an earlier one has the same transitions. So those are kept as a table of
//! places, and the step then costs two multiplications a state, with no hashing. A long strip has only a few hundred
//! distinct steps.
//!
//! The chances are doubles, whose rounding would add up over a long sweep. So after each stretch of steps, the doubles
//! only say how the chance that was open before it is shared out, and that chance itself is kept in [`Real`].

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::core::Weight;
use super::kernel::{Fold, Kernel};
use super::space::{DOWN, FIRST_STATE, Layer, Space, UP, successors};
use super::step::Step;
use crate::algebra::circuit::program::SAFE_FLOAT;
use crate::algebra::number::floating::total;
use crate::algebra::{Chance, Real};
use crate::error::Result;
use crate::limits::Limits;
use crate::solve::cost;

/// Steps after which the chances are scaled anew.
const STRETCH: usize = 64;

impl Kernel {
    /// Whether it is narrow, and most steps end a run of steps that has been seen before. Such steps are likely to meet
    /// the same states.
    pub(super) fn repeats(&self) -> bool {
        if self.width > cost::WIDEST_TO_REPEAT {
            return false;
        }
        let shapes: Vec<u64> = self.steps.iter().map(|step| FxBuildHasher.hash_one(step.shape())).collect();
        let runs: FxHashSet<u64> = shapes.windows(STRETCH).map(|run| FxBuildHasher.hash_one(run)).collect();
        2 * (runs.len() + STRETCH) < self.steps.len()
    }
}

pub(super) struct Replay<'a> {
    /// No link is fatal.
    pub weights: &'a [Weight<Real>],
    pub limits: &'a Limits,
}

/// The distinct layers so far.
struct Layers<S> {
    all: Vec<Layer<S>>,
    /// By a hash that does not depend on the order of the states.
    by_content: FxHashMap<u64, usize>,
}

/// What one step does to one layer.
struct Transitions {
    /// Where each state goes if the step's element is up, and if it is down.
    table: Vec<[u32; 2]>,
    /// The number of the layer that those places are in, and how many states it has.
    layer: usize,
    states: usize,
}

impl<S: Eq + std::hash::Hash> Layers<S> {
    fn transitions(&mut self, space: &impl Space<State = S>, step: &Step, layer: usize) -> Transitions {
        let (mut table, next) = successors(space, step, &self.all[layer]);
        let states = next.len();
        let mut content = 0u64;
        for state in &next {
            content = content.wrapping_add(FxBuildHasher.hash_one(FxBuildHasher.hash_one(state) >> 7));
        }
        // The hash only proposes a layer. Its states are compared in full.
        let known = *self.by_content.entry(content).or_insert(self.all.len());
        let Some(places) = self.places_in(known, &next) else {
            self.all.push(next);
            return Transitions { table, layer: self.all.len() - 1, states };
        };
        for place in table.as_flattened_mut() {
            *place = places[*place as usize];
        }
        Transitions { table, layer: known, states }
    }

    /// Where the outcomes and these states lie in a known layer, if that has just the same states.
    fn places_in(&self, known: usize, states: &Layer<S>) -> Option<Vec<u32>> {
        let known = self.all.get(known).filter(|known| known.len() == states.len())?;
        let mut places = vec![DOWN, UP];
        for state in states {
            places.push(FIRST_STATE + known.get_index_of(state)? as u32);
        }
        Some(places)
    }
}

impl Fold for Replay<'_> {
    /// `None` if the tables grow too large, or doubles do not serve.
    type Output = Option<Chance<Real>>;

    fn run<S: Space>(self, space: &S, kernel: &Kernel) -> Result<Self::Output> {
        let mut layers = Layers { all: vec![Layer::default()], by_content: FxHashMap::default() };
        layers.all[0].insert(space.start());
        self.sweep(kernel, &mut |step, layer| layers.transitions(space, step, layer))
    }
}

impl Replay<'_> {
    fn sweep(
        self,
        kernel: &Kernel,
        transitions: &mut dyn FnMut(&Step, usize) -> Transitions,
    ) -> Result<Option<Chance<Real>>> {
        /// The states of all tables together, which then take about 400 MB.
        const MOST_STATES: usize = 12_000_000;
        /// The relative error grows with the logarithm of one over the chance that is still open.
        const LEAST_OPEN: f64 = 1e-30;
        const FIRST: usize = FIRST_STATE as usize;
        let (mut tables, mut stored, mut layer) = (FxHashMap::default(), 0, 0);
        let (mut chances, mut next) = (vec![0.0, 0.0, 1.0], Vec::new());
        let (mut settled, mut open) = (Chance::<Real>::default(), Real::ONE);
        for (index, (steps, weights)) in kernel.steps.chunks(STRETCH).zip(self.weights.chunks(STRETCH)).enumerate() {
            self.limits.report_progress(index * STRETCH, kernel.steps.len());
            self.limits.reserve(0)?;
            let mut ended = Chance::<f64>::default();
            for (step, weight) in steps.iter().zip(weights) {
                let known = tables.entry((layer, step.shape())).or_insert_with(|| {
                    let found = transitions(step, layer);
                    stored += found.table.len();
                    found
                });
                if stored > MOST_STATES {
                    return Ok(None);
                }
                let (up, down) = (weight.up.to_f64(), weight.down.to_f64());
                next.clear();
                next.resize(FIRST + known.states, 0.0);
                for (&[high, low], &chance) in known.table.iter().zip(&chances[FIRST..]) {
                    next[high as usize] += chance * up;
                    next[low as usize] += chance * down;
                }
                ended.down += next[DOWN as usize];
                ended.up += next[UP as usize];
                layer = known.layer;
                std::mem::swap(&mut chances, &mut next);
            }
            let rest = total(&chances[FIRST..]);
            let share = open / (Real::from(rest) + ended.down.into() + ended.up.into());
            settled.down = settled.down + share * ended.down.into();
            settled.up = settled.up + share * ended.up.into();
            open = share * rest.into();
            if chances.len() > FIRST && open < LEAST_OPEN.into() {
                return Ok(None);
            }
            for chance in &mut chances {
                *chance /= rest;
            }
        }
        Ok((settled.up.min(settled.down) > SAFE_FLOAT.into()).then_some(settled))
    }
}
