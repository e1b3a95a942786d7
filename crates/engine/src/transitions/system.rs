//! A transition system, with all that is worked out once before it runs.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::draws::{self, FirstDraw};
use super::layout::Layout;
use super::queues::{self, Queue};
use super::state::{Branch, Flag, Next, Packed, State};
use super::ties::{self, Ties};
use super::twins::Twins;
use super::zones;
use crate::algebra::Expr;
use crate::error::Result;
use crate::model::assembly::{Assembly, Behaviour};
use crate::model::gates::Gate;

/// The places of a chance and of its complement among those of a system. One that is zero has none.
#[derive(Clone, Copy, Default)]
pub(super) struct Odds {
    pub yes: Option<usize>,
    pub no: Option<usize>,
}

impl Odds {
    pub(super) fn is_sure(self) -> bool {
        self.no.is_none()
    }

    /// The draw between two changes of a state.
    pub(super) fn draw(self, state: &State, yes: &dyn Fn(&mut State), no: &dyn Fn(&mut State)) -> Next {
        let mut branches = Vec::new();
        for (chance, change) in [(self.yes, yes), (self.no, no)] {
            if let Some(chance) = chance {
                let mut state = state.clone();
                change(&mut state);
                branches.push(Branch { state, chance });
            }
        }
        Next::Draw(branches)
    }
}

/// The chances of a spare gate.
#[derive(Clone, Copy, Default)]
pub(super) struct Risks {
    pub switch: Odds,
    pub start: Odds,
}

/// The rules by which some parts fail and are repaired. See [the module](super).
pub(crate) struct TransitionSystem {
    pub assembly: Assembly,
    /// Whether nothing in it ever comes up again.
    pub(super) is_final: bool,
    pub(super) ties: Vec<Ties>,
    pub(super) layout: Layout,
    /// The node of each part.
    pub(super) node_of: Vec<usize>,
    /// The gates in the order in which they respond, and the nodes that lie under spare gates, from the top down.
    pub(super) turns: Vec<usize>,
    pub(super) under_spares: Vec<usize>,
    /// For each spare gate, those that it may have to share a spare with in the same turn, and itself.
    pub(super) rivals: Vec<Vec<usize>>,
    pub(super) risks: Vec<Risks>,
    pub(super) queues: Vec<Queue>,
    pub(super) first_draws: Vec<FirstDraw>,
    /// For each dependency, its chance, and the nodes to which its place in the order could matter.
    pub(super) odds: Vec<Odds>,
    pub(super) zones: Vec<FxHashSet<usize>>,
    pub(super) twins: Twins,
    chances: IndexSet<Expr, FxBuildHasher>,
}

impl TransitionSystem {
    /// Refuses what has no meaning.
    pub(crate) fn new(mut assembly: Assembly) -> Result<Self> {
        for behaviour in &mut assembly.behaviours {
            if let Behaviour::Chain(chain) = behaviour {
                Arc::make_mut(chain).transitions.sort_unstable();
            }
        }
        let ties = ties::of(&assembly)?;
        let layout = Layout::new(&assembly, &ties)?;
        let mut chances = IndexSet::default();
        let mut place = |chance: &Expr| (!chance.is_zero()).then(|| chances.insert_full(chance.clone()).0);
        let first_draws = draws::of(&assembly, &mut place)?;
        let mut odds_of = |chance: &Expr| Odds { yes: place(chance), no: place(&chance.complement()) };
        let odds = assembly.dependencies.iter().map(|dependency| odds_of(&dependency.probability)).collect();
        let (mut risks, mut node_of) = (Vec::new(), vec![0; assembly.parts.len()]);
        for (index, node) in assembly.nodes.iter().enumerate() {
            risks.push(match &node.gate {
                Gate::Spare(spare) => Risks { switch: odds_of(&spare.switch), start: odds_of(&spare.start) },
                _ => Risks::default(),
            });
            if let Some(part) = node.component() {
                node_of[part] = index;
            }
        }
        let zones::Turns { gates, rivals } = zones::turns(&assembly, &ties);
        Ok(Self {
            is_final: !assembly.behaviours.iter().any(Behaviour::recovers),
            under_spares: (0..ties.len()).rev().filter(|&node| !ties[node].spare_gates_above.is_empty()).collect(),
            queues: queues::of(&assembly, &node_of),
            zones: zones::of_dependencies(&assembly, &ties),
            twins: Twins::new(&assembly, &ties, &layout),
            turns: gates,
            assembly,
            ties,
            layout,
            node_of,
            rivals,
            risks,
            first_draws,
            odds,
            chances,
        })
    }

    /// The chances that the branches of its draws have.
    pub(crate) fn chances(&self) -> &IndexSet<Expr, FxBuildHasher> {
        &self.chances
    }

    pub(crate) fn behaviour(&self, part: usize) -> &Behaviour {
        &self.assembly.behaviours[self.assembly.parts[part].behaviour]
    }

    /// Whether no state can come twice.
    pub(crate) fn is_acyclic(&self) -> bool {
        self.is_final && !self.assembly.behaviours.iter().any(|own| matches!(own, Behaviour::Chain(_)))
    }

    pub(crate) fn has_failed(&self, state: &State, part: usize) -> bool {
        state.has_failed(self.node_of[part])
    }

    pub(crate) fn node_of(&self, part: usize) -> usize {
        self.node_of[part]
    }

    /// The part must be a chain.
    pub(crate) fn state_of_chain(&self, state: &State, part: usize) -> usize {
        state.count(self.node_of[part])
    }

    /// Whether a part can fail before its life is over: by a dependency, by a common cause or by not starting.
    pub(crate) fn can_be_struck(&self, part: usize) -> bool {
        let ties = &self.ties[self.node_of[part]];
        ties.may_not_start || !ties.dependencies.is_empty()
    }

    /// How many gates are down because a takeover or a start has failed.
    pub(crate) fn stuck_gates(&self, state: &State) -> usize {
        self.turns.iter().filter(|&&gate| state.is(gate, Flag::Stuck)).count()
    }

    pub(crate) fn draws_at_the_start(&self) -> usize {
        self.first_draws.len()
    }

    /// Whether each of the outputs is up.
    pub(crate) fn outputs<'a>(&'a self, state: &'a State) -> impl Iterator<Item = bool> + 'a {
        self.assembly.outputs.iter().map(|&output| !state.has_failed(output))
    }

    /// The slots of these nodes. Like parts and gates have like slots, in the same order.
    pub(crate) fn slots_of(&self, nodes: Range<usize>) -> Vec<usize> {
        nodes.flat_map(|node| self.layout.slots_of(node)).collect()
    }

    /// Brings parts and blocks that could change places into one order, so that states with one future are equal.
    pub(crate) fn sort_twins(&self, state: &mut State) {
        self.twins.sort(state);
    }

    /// The state in which all is forgotten, and all spares wait.
    pub(super) fn blank(&self) -> State {
        let mut state = self.layout.zeros();
        for &node in &self.under_spares {
            state.mark(node, Flag::Waiting);
        }
        state
    }

    /// The state must be stable.
    pub(crate) fn pack(&self, state: &State) -> Packed {
        self.layout.pack(state)
    }

    pub(crate) fn unpack(&self, packed: &[u64]) -> State {
        self.layout.unpack(packed)
    }
}
