//! Twins: like inputs of one gate, which could change places without changing the future.
//!
//! They are parts, or like blocks over the same shared parts. Under a spare gate they must stand side by side, and be
//! parts with no memory, since the order of that gate decides which of them is on duty.
//!
//! M. Volk, S. Junges and J.-P. Katoen, "Fast dynamic fault tree analysis by model checking techniques", IEEE
//! Transactions on Industrial Informatics 14(1), 2018, call this symmetry reduction.

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::layout::{FIRST_CLAIMANT, Layout};
use super::state::{State, Status};
use super::ties::Ties;
use crate::algebra::Expr;
use crate::model::assembly::{Assembly, Behaviour};
use crate::model::crew::Assignment;
use crate::model::gates::{Gate, Node};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Kind {
    /// It has one parent, and nothing else depends on it. Like nodes have the same number.
    Private(usize),
    /// It is this very node.
    Shared(usize),
}

/// All that two private nodes must have in common.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    /// The component of a part is its behaviour here.
    gate: Gate,
    inputs: Vec<Kind>,
    crew: Option<Arc<Assignment>>,
    dependencies: Vec<(usize, Expr, bool)>,
}

/// A shared spare that a gate of a twin may hold: the slot of its holder, and what that then says.
#[derive(Clone, Copy)]
struct Claim {
    slot: usize,
    holder: u32,
}

struct Twin {
    /// The first is its own word.
    slots: Vec<usize>,
    /// The slot of its holder, if it is a spare.
    holder: Option<usize>,
    claims: Vec<Claim>,
}

impl Twin {
    fn swap(&self, other: &Self, state: &mut State) {
        for (&a, &b) in self.slots.iter().zip(&other.slots) {
            state.0.swap(a, b);
        }
        for (a, b) in self.claims.iter().zip(&other.claims) {
            if state.0[a.slot] == a.holder {
                state.0[a.slot] = b.holder;
            } else if state.0[a.slot] == b.holder {
                state.0[a.slot] = a.holder;
            }
        }
    }

    fn values<'a>(&'a self, state: &'a State) -> impl Iterator<Item = u32> + 'a {
        let holds = self.claims.iter().map(|claim| u32::from(state.0[claim.slot] == claim.holder));
        self.slots.iter().map(|&slot| state.0[slot]).chain(holds)
    }

    /// What is gone or has failed comes first, and then what is on duty.
    fn compare(&self, other: &Self, state: &State) -> Ordering {
        let progress = |twin: &Self| match state.status(twin.slots[0]) {
            Status::Forgotten => 0,
            Status::Failed => 1,
            Status::Up | Status::Safe => 2,
        };
        let holder = |twin: &Self| twin.holder.map(|slot| state.0[slot]);
        let by_values = || other.values(state).cmp(self.values(state));
        progress(self).cmp(&progress(other)).then(holder(other).cmp(&holder(self))).then_with(by_values)
    }
}

pub(super) struct Twins {
    /// Each group comes after those inside its twins.
    groups: Vec<Vec<Twin>>,
    /// For each node that is a twin, its group and its place there.
    places: Vec<Option<(usize, usize)>>,
}

/// The inputs of a node, in an order in which those of like nodes correspond.
fn in_order(node: &Node, kinds: &[Kind]) -> Vec<usize> {
    let mut inputs = node.inputs.clone();
    if let Gate::AtLeast(_) = node.gate {
        inputs.sort_by_key(|&input| kinds[input]);
    }
    inputs
}

fn kinds(assembly: &Assembly, ties: &[Ties]) -> Vec<Kind> {
    let mut is_private = Vec::from_iter(ties.iter().map(|own| own.parents.len() == 1 && !own.is_member));
    for dependency in &assembly.dependencies {
        is_private[dependency.trigger] = false;
    }
    for &output in &assembly.outputs {
        is_private[output] = false;
    }
    let (mut known, mut kinds) = (IndexSet::<Likeness, FxBuildHasher>::default(), Vec::new());
    for (index, node) in assembly.nodes.iter().enumerate() {
        if !is_private[index] {
            kinds.push(Kind::Shared(index));
            continue;
        }
        let (mut gate, mut crew) = (node.gate.clone(), None);
        if let Gate::Component { index, .. } = &mut gate {
            crew = assembly.parts[*index].crew.clone();
            *index = assembly.parts[*index].behaviour;
        }
        let dependencies = ties[index].dependencies.iter().map(|&dependency| &assembly.dependencies[dependency]);
        let dependencies =
            dependencies.map(|own| (own.trigger, own.probability.clone(), own.is_simultaneous)).collect();
        let inputs = in_order(node, &kinds).into_iter().map(|input| kinds[input]).collect();
        kinds.push(Kind::Private(known.insert_full(Likeness { gate, inputs, crew, dependencies }).0));
    }
    kinds
}

/// The twin that is this node, with all that is private under it.
fn twin(root: usize, assembly: &Assembly, kinds: &[Kind], ties: &[Ties], layout: &Layout) -> Twin {
    let holder = (!ties[root].claimants.is_empty()).then_some(layout.slots[root].holder);
    let (mut twin, mut pending) = (Twin { slots: Vec::new(), holder, claims: Vec::new() }, vec![root]);
    while let Some(node) = pending.pop() {
        twin.slots.extend(layout.slots_of(node));
        for input in in_order(&assembly.nodes[node], kinds) {
            if let Kind::Private(_) = kinds[input] {
                pending.push(input);
            } else if let Some(place) = ties[input].claimants.iter().position(|&gate| gate == node) {
                twin.claims.push(Claim { slot: layout.slots[input].holder, holder: FIRST_CLAIMANT + place as u32 });
            }
        }
    }
    twin
}

impl Twins {
    pub(super) fn new(assembly: &Assembly, ties: &[Ties], layout: &Layout) -> Self {
        let kinds = kinds(assembly, ties);
        let mut twins = Self { groups: Vec::new(), places: vec![None; kinds.len()] };
        let has_no_memory =
            |input: usize| matches!(assembly.behaviour_at(input), Some(Behaviour::Stages(stages)) if stages.count == 1);
        for (gate, node) in assembly.nodes.iter().enumerate() {
            let needs_no_memory = match &node.gate {
                Gate::AtLeast(_) => false,
                // After a failed switch, it matters which of them is repaired.
                Gate::Spare(spare) if spare.switch.is_one() || !ties[gate].recovers => true,
                _ => continue,
            };
            let are_twins = |&a: &usize, &b: &usize| {
                matches!(kinds[a], Kind::Private(_)) && kinds[a] == kinds[b] && (!needs_no_memory || has_no_memory(a))
            };
            for group in in_order(node, &kinds).chunk_by(are_twins).filter(|group| group.len() > 1) {
                for (place, &root) in group.iter().enumerate() {
                    twins.places[root] = Some((twins.groups.len(), place));
                }
                twins.groups.push(group.iter().map(|&root| twin(root, assembly, &kinds, ties, layout)).collect());
            }
        }
        twins
    }

    /// An insertion sort, since at most a few twins have changed.
    pub(super) fn sort(&self, state: &mut State) {
        for group in &self.groups {
            for last in 1..group.len() {
                let mut place = last;
                while place > 0 && group[place - 1].compare(&group[place], state).is_gt() {
                    group[place - 1].swap(&group[place], state);
                    place -= 1;
                }
            }
        }
    }

    /// In a sorted state, how many twins are in the state of this node, or zero unless it is the first of them.
    pub(super) fn count_alike(&self, state: &State, node: usize) -> usize {
        let Some((group, place)) = self.places[node] else { return 1 };
        let group = &self.groups[group];
        let is_alike = |other: &&Twin| group[place].compare(other, state).is_eq();
        if group[..place].last().is_some_and(|before| is_alike(&before)) {
            return 0;
        }
        group[place..].iter().take_while(is_alike).count()
    }
}
