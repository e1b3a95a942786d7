//! What each node has to do with the others, and the ties that have no meaning.

use rustc_hash::FxHashSet;

use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::model::assembly::{Assembly, Behaviour};
use crate::model::gates::{Constraint, ConstraintKind, Gate};

/// An input of a spare gate that may have to wait for its turn.
#[derive(Clone, PartialEq)]
pub(super) struct Wait {
    pub spare: usize,
    pub dormancy: Expr,
}

/// Which of them a part is in is kept in the bits of one number.
const MOST_WAITS: usize = u64::BITS as usize;

#[derive(Clone, Default)]
pub(super) struct Ties {
    pub parents: Vec<usize>,
    /// The spare gates among its parents.
    pub claimants: Vec<usize>,
    pub spare_gates_above: Vec<usize>,
    /// The spares that it is or lies under.
    pub waits: Vec<Wait>,
    /// The restrictions that it lies under, and whether it is a member of one.
    pub restrictions: Vec<usize>,
    pub is_member: bool,
    /// The dependencies that can fail it.
    pub dependencies: Vec<usize>,
    /// The parts that fail in the same instant, if it is a common cause.
    pub victims: Vec<usize>,
    /// Whether its inputs run once it does. Those of a gate that is only a trigger do not.
    pub activates: bool,
    pub may_not_start: bool,
    /// Whether it is or holds a part that can come up again.
    pub recovers: bool,
}

fn add_new<T: Clone + PartialEq>(list: &mut Vec<T>, items: &[T]) {
    for item in items {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}

fn are_distinct(mut nodes: impl Iterator<Item = usize>) -> bool {
    let mut seen = FxHashSet::default();
    nodes.all(|node| seen.insert(node))
}

/// The ties of each node.
pub(super) fn of(assembly: &Assembly) -> Result<Vec<Ties>> {
    let mut ties = vec![Ties::default(); assembly.nodes.len()];
    let recovers = Vec::from_iter(assembly.behaviours.iter().map(Behaviour::recovers));
    for (index, node) in assembly.nodes.iter().enumerate() {
        ties[index].recovers = match node.component() {
            Some(part) => recovers[assembly.parts[part].behaviour],
            None => node.inputs.iter().any(|&input| ties[input].recovers),
        };
    }
    for &output in &assembly.outputs {
        ties[output].activates = true;
    }
    for (index, restriction) in assembly.restrictions.iter().enumerate() {
        for &member in &restriction.members {
            add_new(&mut ties[member].restrictions, &[index]);
            ties[member].is_member = true;
        }
    }
    for (index, dependency) in assembly.dependencies.iter().enumerate() {
        ties[dependency.event].dependencies.push(index);
        if dependency.is_simultaneous {
            ties[dependency.trigger].victims.push(dependency.event);
        }
    }
    for gate in (0..assembly.nodes.len()).rev() {
        pass_down(assembly, gate, &mut ties)?;
    }
    check_spares(assembly)?;
    check_failures(assembly, &ties)?;
    Ok(ties)
}

/// Passes on to a gate's inputs what holds for all that lies under it.
fn pass_down(assembly: &Assembly, gate: usize, ties: &mut [Ties]) -> Result<()> {
    let node = &assembly.nodes[gate];
    let takes_dormancy_of_gate = matches!(node.gate, Gate::Component { dormancy: None, .. });
    if takes_dormancy_of_gate && !are_distinct(ties[gate].waits.iter().map(|wait| wait.spare)) {
        bail!("two spare gates share a spare, and give it different dormancies");
    }
    if ties[gate].waits.len() > MOST_WAITS {
        return Err(Error::limit(format!("a part can lie in up to {MOST_WAITS} spares")));
    }
    if node.inputs.is_empty() {
        return Ok(());
    }
    ties[gate].activates |= node.is_spare();
    let above = ties[gate].clone();
    for (place, &input) in node.inputs.iter().enumerate() {
        let own = &mut ties[input];
        own.parents.push(gate);
        own.activates |= above.activates;
        add_new(&mut own.spare_gates_above, &above.spare_gates_above);
        add_new(&mut own.restrictions, &above.restrictions);
        add_new(&mut own.waits, &above.waits);
        let Gate::Spare(spare) = &node.gate else { continue };
        own.claimants.push(gate);
        add_new(&mut own.spare_gates_above, &[gate]);
        // The rest of a block that starts on duty waits too, while that block is under repair.
        if place >= spare.need || own.recovers && !assembly.nodes[input].inputs.is_empty() {
            add_new(&mut own.waits, &[Wait { spare: input, dormancy: spare.dormancy.clone() }]);
        }
        own.may_not_start |= !spare.start.is_one() && (place >= spare.need || !above.spare_gates_above.is_empty());
    }
    Ok(())
}

fn check_spares(assembly: &Assembly) -> Result<()> {
    let mut first_on_duty = Vec::new();
    for node in &assembly.nodes {
        let Gate::Spare(spare) = &node.gate else { continue };
        if !are_distinct(node.inputs.iter().copied()) {
            bail!("an input stands twice in a spare gate, but a spare must be another part");
        }
        first_on_duty.extend_from_slice(&node.inputs[..spare.need]);
    }
    if !are_distinct(first_on_duty.into_iter()) {
        bail!("two spare gates start with the same input, but only one can use it");
    }
    Ok(())
}

/// Refuses a failure from outside that a part could not take.
fn check_failures(assembly: &Assembly, ties: &[Ties]) -> Result<()> {
    for (node, own) in ties.iter().enumerate() {
        match assembly.nodes[node].component().map(|part| &assembly.parts[part].name) {
            None if !own.dependencies.is_empty() => bail!("a model of its own cannot be failed from outside"),
            None if own.may_not_start && own.recovers => {
                return Err(Error::input("a block may fail to start, but nothing says what in it is then repaired")
                    .advise("give `start` to its components, as in standby(generator, start=0.98)"));
            }
            Some(name) if own.recovers && (own.may_not_start || !own.dependencies.is_empty()) => {
                if let Some(Behaviour::Chain(_)) = assembly.behaviour_at(node) {
                    bail!(
                        "`{name}` is a chain with repair, and nothing says which state a failure from outside puts it in"
                    );
                }
            }
            _ => {}
        }
    }
    for Constraint { kind, members } in &assembly.restrictions {
        // Nothing holds back the first member of a sequence.
        let mut held = if *kind == ConstraintKind::Sequence { members[1..].to_vec() } else { members.clone() };
        let mut seen = FxHashSet::default();
        while let Some(node) = held.pop() {
            let has_cause = ties[node].dependencies.iter().any(|&index| assembly.dependencies[index].is_simultaneous);
            if has_cause || ties[node].may_not_start {
                bail!(
                    "an event can fail by a common cause or by not starting, and is held back by `seq` or `mutex`, which has no agreed meaning"
                );
            }
            if seen.insert(node) {
                held.extend_from_slice(&assembly.nodes[node].inputs);
            }
        }
    }
    Ok(())
}
