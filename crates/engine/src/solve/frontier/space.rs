//! What a state of the sweep is, apart from how layers are stored and how values fold.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::step::{Action, Step};

/// Where a step leads: the system is known to be up, or down, or it depends on what follows.
#[derive(Clone, PartialEq)]
pub(super) enum Next<S> {
    Up,
    Down,
    State(S),
}

/// What a state is.
pub(super) trait Space: Sync {
    type State: Clone + Eq + Hash + Send + Sync;
    fn start(&self) -> Self::State;
    /// What follows if the step's element is up, and if it is down. `None` for the first says
    /// that it makes no difference.
    fn next(&self, step: &Step, state: &Self::State) -> (Option<Next<Self::State>>, Next<Self::State>);
}

/// The states between two steps, in the order in which they were met.
pub(super) type Layer<S> = IndexSet<S, FxBuildHasher>;

/// The first two places after a step are those of the outcomes. The states of the layer follow.
pub(super) const DOWN: u32 = 0;
pub(super) const UP: u32 = 1;
pub(super) const FIRST_STATE: u32 = 2;

/// The place that each state goes to if the step's element is up and if it is down, and the layer of those places.
pub(super) fn successors<S: Space>(
    space: &S,
    step: &Step,
    layer: &Layer<S::State>,
) -> (Vec<[u32; 2]>, Layer<S::State>) {
    let mut next = Layer::with_capacity_and_hasher(layer.len(), FxBuildHasher);
    let mut place = |outcome| match outcome {
        Next::Down => DOWN,
        Next::Up => UP,
        Next::State(state) => FIRST_STATE + next.insert_full(state).0 as u32,
    };
    let mut table = Vec::with_capacity(layer.len());
    for state in layer {
        let (up, down) = space.next(step, state);
        let down = place(down);
        table.push([up.map_or(down, &mut place), down]);
    }
    (table, next)
}

/// Adds to a state which of the shared components have failed.
pub(super) struct Shared<S>(pub S);

impl<S: Space> Space for Shared<S> {
    type State = (S::State, u64);

    fn start(&self) -> Self::State {
        (self.0.start(), 0)
    }

    fn next(&self, step: &Step, (inner, failed): &Self::State) -> (Option<Next<Self::State>>, Next<Self::State>) {
        if let Action::Shared(slot) = step.action {
            return (Some(Next::State((inner.clone(), *failed))), Next::State((inner.clone(), failed | 1 << slot)));
        }
        let lift = |next| match next {
            Next::Up => Next::Up,
            Next::Down => Next::Down,
            Next::State(inner) => Next::State((inner, failed & !step.released)),
        };
        let (up, down) = self.0.next(step, inner);
        (up.filter(|_| failed & step.needs == 0).map(lift), lift(down))
    }
}
