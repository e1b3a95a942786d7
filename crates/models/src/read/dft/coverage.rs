//! Imperfect coverage: with the probability 1 − `cov`, an event's failure is fatal whatever the gates say.
//!
//! Where the order of failures does not matter, each such event gets a partner with that fixed probability, and the
//! system is also down once both have occurred. A Markov chain cannot hold fixed probabilities, so in a dynamic tree
//! each event instead triggers, with that probability, one event that fails the system.

use rustc_hash::FxHashSet;

use super::{Dft, Draft, Element, Kind};
use crate::advice::Notes;
use crate::error::{Error, Result, shorten};
use crate::model::Law;
use crate::model::gates::ConstraintKind;
use crate::model::tree::{Connective, Definition, Formula, Place};

/// Whether each element belongs to the system of `top`: it lies below it, or can fail, hold back or take away what does.
fn system_of(dft: &Dft, top: usize) -> Vec<bool> {
    let mut ties = vec![Vec::new(); dft.elements.len()];
    for (index, gate) in dft.gates() {
        let tied = match gate.kind {
            Kind::Constraint(ConstraintKind::Dependency(_)) | Kind::Spare(_) => &gate.inputs[1..],
            Kind::Constraint(_) => &gate.inputs,
            Kind::Gate(_) => &[],
        };
        for &input in tied {
            ties[input].push(index);
        }
    }
    let (mut belongs, mut pending) = (vec![false; ties.len()], vec![top]);
    while let Some(element) = pending.pop() {
        if std::mem::replace(&mut belongs[element], true) {
            continue;
        }
        pending.extend(&ties[element]);
        match &dft.elements[element] {
            Element::Gate(gate) if matches!(gate.kind, Kind::Constraint(ConstraintKind::Dependency(_))) => {
                pending.push(gate.inputs[0])
            }
            Element::Gate(gate) => pending.extend(&gate.inputs),
            Element::Event(_) => {}
        }
    }
    belongs
}

/// Adds the failures that are not covered, and returns the gate that is then the top.
pub(super) fn add(dft: &Dft, top: usize, draft: &mut Draft, notes: &mut Notes, place: Place) -> Result<usize> {
    let belongs = system_of(dft, top);
    let (mut is_dynamic, mut dependents) = (false, FxHashSet::<usize>::default());
    for (_, gate) in dft.gates().filter(|(index, _)| belongs[*index]) {
        is_dynamic |= match &gate.kind {
            Kind::Gate(connective) => matches!(connective, Connective::Dynamic(_)),
            Kind::Constraint(ConstraintKind::Dependency(probability)) => {
                dependents.extend(&gate.inputs[1..]);
                !probability.is_one()
            }
            Kind::Spare(_) | Kind::Constraint(_) => true,
        };
    }
    let (mut fatal, mut shared) = (vec![Formula::Element(top)], None);
    for (index, (name, element)) in dft.elements.iter().enumerate().filter(|(index, _)| belongs[*index]) {
        let Element::Event(event) = element else { continue };
        let Some(coverage) = &event.coverage else { continue };
        if dependents.contains(&index) {
            let fault =
                format!("`{}` has a `cov` and a dependency fails it, which has no agreed meaning", shorten(name));
            return Err(place(index, Error::input(fault)));
        }
        let (own, name) = (Formula::Element(index), format!("{name}_uncovered"));
        if coverage.is_zero() {
            fatal.push(own);
        } else if is_dynamic {
            let uncovered = *shared.get_or_insert_with(|| draft.add("uncovered", Definition::Law(Law::never()), index));
            let members = vec![own, Formula::Element(uncovered)];
            draft.add(&name, Definition::Constraint(ConstraintKind::Dependency(coverage.complement()), members), index);
        } else {
            let partner = draft.add(&name, Definition::Probability(coverage.complement()), index);
            fatal.push(Formula::gate(Connective::And, vec![own, Formula::Element(partner)])?);
        }
    }
    fatal.extend(shared.map(Formula::Element));
    if fatal.len() == 1 {
        return Ok(top);
    }
    notes
        .assume("with the probability 1 − `cov`, the failure of an event is not covered, and fails the system at once");
    let gate = Definition::Gate(Formula::gate(Connective::Or, fatal)?);
    Ok(draft.add(&format!("{}_or_uncovered", dft.name(top)), gate, top))
}
