//! Sets of basic events that have one importance together.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::measure::system::System;

/// What the rows of a table of importances stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grouping {
    /// A component with all its failures: its own, and the common causes that it shares.
    Component,
    /// The independent failures of all members of a class, or all the shared ones of a common-cause group.
    Cause,
}

/// Some of the system's variables.
pub(crate) struct EventSet {
    pub name: String,
    /// It counts as up if none of these can occur, and as down if those that are `failing` have.
    pub all: Vec<usize>,
    pub failing: Vec<usize>,
}

pub(crate) fn of(system: &System, grouping: Grouping) -> Vec<EventSet> {
    let (model, variables) = (&*system.model, &system.problem.structure.variables);
    let mut causes = FxHashMap::default();
    for group in system.problem.coupling.groups() {
        let name = if let [only] = &group.causes[..] { only.name.clone() } else { group.written.to_string() };
        causes.extend(group.causes.iter().map(|cause| (&cause.name, (name.clone(), &cause.victims))));
    }
    let (mut sets, mut of_component) = (IndexMap::<String, Vec<usize>>::new(), FxHashMap::default());
    for (event, variable) in variables.iter().enumerate() {
        let name = match (grouping, variable.component, causes.get(&variable.name)) {
            (Grouping::Component, None, Some(_)) => continue,
            (Grouping::Cause, None, Some((group, _))) => group,
            (Grouping::Cause, Some(component), _) => &model.classes[model.components[component].class].symbol,
            _ => &variable.name,
        };
        let set = sets.entry(name.clone());
        of_component.extend(variable.component.map(|component| (component, set.index())));
        set.or_default().push(event);
    }
    let mut sets = Vec::from_iter(sets.into_iter().map(|(name, all)| EventSet { name, failing: all.clone(), all }));
    for (event, variable) in variables.iter().enumerate().filter(|_| grouping == Grouping::Component) {
        let Some((_, victims)) = causes.get(&variable.name).filter(|_| variable.component.is_none()) else { continue };
        for &set in victims.iter().filter_map(|victim| of_component.get(victim)) {
            sets[set].all.push(event);
        }
    }
    sets
}
