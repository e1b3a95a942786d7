//! `[crews]`, and the keys by which a life names its crew.

use std::num::NonZeroUsize;

use super::item::{Item, entries};
use crate::error::{Error, Result};
use crate::model::crew::{Assignment, Crew, priority_without_crew};
use crate::model::{Model, build::life};

/// The keys of a life, with those of its crew.
pub(super) fn keys_of_a_life() -> Vec<&'static str> {
    [&life::KEYS[..], &["crew", "priority"]].concat()
}

pub(super) fn read(table: Option<Item>) -> Result<Vec<Crew>> {
    let mut crews = Vec::new();
    for item in entries(table)? {
        let [size, order] = if item.is_table() { item.fields(["size", "order"])? } else { [Some(item), None] };
        let count = |size: Item| NonZeroUsize::new(size.count()?).ok_or_else(|| size.expected("a whole number from 1"));
        let crew = Crew::new(item.key, size.map_or(Ok(NonZeroUsize::MIN), count)?);
        crews.push(crew.order(order.map(Item::parse).transpose()?.unwrap_or_default()));
    }
    Ok(crews)
}

/// The crew that a life names, if it does.
pub(super) fn assignment(life: Item, model: &Model) -> Result<Option<Assignment>> {
    let Some(named) = life.get("crew") else {
        return life.get("priority").map_or(Ok(None), |priority| Err(priority.place(priority_without_crew(life.key))));
    };
    let name = named.text()?;
    let Some(crew) = model.crews.iter().find(|crew| crew.name == name) else {
        let unknown = Error::unknown("crew", &name, model.crews.iter().map(|crew| &crew.name));
        return Err(named.place(unknown.advise_too(format!("declare it under [crews], as `{name} = 1`").into())));
    };
    let (priority, place) = (life.get("priority").map(Item::count).transpose()?, life.value.span().start);
    Assignment::new(crew.clone(), priority, place).map(Some).map_err(|error| named.place(error))
}

/// Gives a class the crew that its life names.
pub(super) fn assign(life: Item, class: usize, model: &mut Model) -> Result<()> {
    let Some(assignment) = assignment(life, model)? else { return Ok(()) };
    model.assign(class, assignment).map_err(|error| life.place(error))
}

/// Refuses a crew that nothing names, since the file would then seem to say more than it does.
pub(super) fn check_named(table: Option<Item>, model: &Model) -> Result<()> {
    for item in entries(table)? {
        if !model.classes.iter().flat_map(|class| &class.crew).any(|own| own.crew.name == item.key) {
            let advice = format!("add `crew = \"{}\"` to the life of each component that it repairs", item.key);
            return Err(item.fault(format!("the crew `{}` has nothing to repair", item.key)).advise(advice));
        }
    }
    Ok(())
}
