//! Sets of basic events that have one importance together.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::measure::system::System;
use crate::model::problem::Failure;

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
    among(system, &Vec::from_iter(system.problem.structure.variables.iter().map(Failure::from)), Some(grouping))
}

/// The sets of these ways to fail, by their places. With no `grouping`, each is a set by itself.
pub(crate) fn among(system: &System, variables: &[Failure], grouping: Option<Grouping>) -> Vec<EventSet> {
    let model = &*system.model;
    let mut causes = FxHashMap::default();
    for group in system.problem.coupling.groups() {
        let name = if let [only] = &group.causes[..] { only.name.clone() } else { group.written.to_string() };
        causes.extend(group.causes.iter().map(|cause| (&cause.name, (name.clone(), &cause.victims))));
    }
    let (mut sets, mut of_component) = (IndexMap::<String, Vec<usize>>::new(), FxHashMap::default());
    for (event, variable) in variables.iter().enumerate() {
        let name = match (grouping, variable.component, causes.get(&variable.name)) {
            (Some(Grouping::Component), None, Some(_)) => continue,
            (Some(Grouping::Cause), None, Some((group, _))) => group,
            (Some(Grouping::Cause), Some(component), _) => &model.classes[model.components[component].class].symbol,
            _ => &variable.name,
        };
        let set = sets.entry(name.clone());
        of_component.extend(variable.component.map(|component| (component, set.index())));
        set.or_default().push(event);
    }
    let mut sets = Vec::from_iter(sets.into_iter().map(|(name, all)| EventSet { name, failing: all.clone(), all }));
    for (event, variable) in variables.iter().enumerate().filter(|_| grouping == Some(Grouping::Component)) {
        let Some((_, victims)) = causes.get(&variable.name).filter(|_| variable.component.is_none()) else { continue };
        for &set in victims.iter().filter_map(|victim| of_component.get(victim)) {
            sets[set].all.push(event);
        }
    }
    sets
}
