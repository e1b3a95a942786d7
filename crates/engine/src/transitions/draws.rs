//! What chance decides at the start: fixed probabilities, exclusive failure modes, and the first states of chains.

use crate::algebra::{Expr, number};
use crate::error::Result;
use crate::model::assembly::{Assembly, Behaviour, EXCLUSIVE};
use crate::model::gates::ConstraintKind;

#[derive(Clone, Copy)]
pub(super) enum Outcome {
    AllUp,
    /// This node is down.
    Down(usize),
    /// The chain of the only node starts in this state.
    InState(usize),
}

pub(super) struct FirstDraw {
    /// Several parts have one draw if they exclude one another.
    pub nodes: Vec<usize>,
    /// Each with the place of its chance.
    pub outcomes: Vec<(Outcome, usize)>,
}

/// The chance that a part which is no chain is down at the start, unless it surely is up.
fn down_at_first(assembly: &Assembly, node: usize) -> Option<&Expr> {
    match assembly.behaviour_at(node)? {
        Behaviour::Fixed(down) => Some(down),
        Behaviour::Stages(stages) if !stages.initial.is_zero() => Some(&stages.initial),
        _ => None,
    }
}

/// The parts that may be down at the start, in groups of which at most one member is.
fn exclusive_groups(assembly: &Assembly) -> Vec<Vec<usize>> {
    let mut is_open = Vec::from_iter((0..assembly.nodes.len()).map(|node| down_at_first(assembly, node).is_some()));
    let mut groups = Vec::new();
    for restriction in assembly.restrictions.iter().filter(|own| own.kind == ConstraintKind::Exclusion) {
        let members = restriction.members.iter().copied();
        groups.push(Vec::from_iter(members.filter(|&member| std::mem::take(&mut is_open[member]))));
    }
    groups.extend((0..is_open.len()).filter(|&node| is_open[node]).map(|node| vec![node]));
    groups.retain(|group| !group.is_empty());
    groups
}

/// For each group of several events, the chance that one of them has occurred.
pub(super) fn exclusive_sums(assembly: &Assembly) -> Vec<Expr> {
    let sum = |group: Vec<usize>| Expr::sum(group.iter().filter_map(|&node| down_at_first(assembly, node).cloned()));
    exclusive_groups(assembly).into_iter().filter(|group| group.len() > 1).map(sum).collect()
}

/// `place` gives a chance its place among those of the system, unless it is zero.
pub(super) fn of(assembly: &Assembly, place: &mut dyn FnMut(&Expr) -> Option<usize>) -> Result<Vec<FirstDraw>> {
    let mut draws = Vec::new();
    let mut add = |nodes: Vec<usize>, outcomes: Vec<(Outcome, Expr)>| {
        let outcomes = outcomes.into_iter().filter_map(|(outcome, chance)| Some((outcome, place(&chance)?))).collect();
        draws.push(FirstDraw { nodes, outcomes });
    };
    for nodes in exclusive_groups(assembly) {
        let mut outcomes = Vec::new();
        for &node in &nodes {
            outcomes.extend(down_at_first(assembly, node).map(|down| (Outcome::Down(node), down.clone())));
        }
        let any_down = Expr::sum(outcomes.iter().map(|(_, chance)| chance.clone()));
        if let Some(known) = any_down.as_rational() {
            number::check_probability(known, EXCLUSIVE)?;
        }
        outcomes.insert(0, (Outcome::AllUp, any_down.complement()));
        add(nodes, outcomes);
    }
    for node in 0..assembly.nodes.len() {
        if let Some(Behaviour::Chain(chain)) = assembly.behaviour_at(node) {
            add(
                vec![node],
                chain.starts().into_iter().map(|(state, chance)| (Outcome::InState(state), chance)).collect(),
            );
        }
    }
    Ok(draws)
}
