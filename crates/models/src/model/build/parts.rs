//! Block diagrams and fault trees as flat lists of parts, which is how the Python package gives them.
//!
//! The kinds and the settings of parts have the names and the meanings that they have in a model file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::blocks::check_block_names;
use super::life::{self, Field, Stated};
use crate::algebra::Expr;
use crate::algebra::symbolic::name::natural;
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::model::crew::{Assignment, Crew, priority_without_crew};
use crate::model::gates::{
    COLD_BY_DEFAULT, ConstraintKind, DORMANCY, Gate, GateGraph, Standby, check_group, check_share,
};
use crate::model::tree::{Connective, Definition, Formula, TreeDraft};
use crate::model::{Diagram, Life, Model, check_class_symbol};

/// A component, an event, a gate or a constraint.
pub struct Part {
    /// No other part of its list has this name.
    pub name: String,
    /// `component`, `event`, or a word such as `series` or `pand`.
    pub kind: String,
    /// The places of earlier parts in the list.
    pub inputs: Vec<usize>,
    /// Beside those of a model file, there are the `symbol` of a component's class, the `count` of `at_least`, the
    /// `probability` of `pdep`, the `crew_size` and the `crew_order` of a `crew`, and the `name` that a user gave a block.
    pub settings: BTreeMap<String, String>,
    /// The model that a component is a copy of.
    pub model: Option<Arc<Model>>,
}

impl Part {
    fn expr(&self, key: &str) -> Result<Option<Expr>> {
        self.settings.get(key).map(|text| text.parse()).transpose()
    }

    fn count(&self) -> Option<usize> {
        self.settings.get("count")?.trim().parse().ok()
    }

    fn spare_settings(&self) -> Result<Standby> {
        let mut standby = Standby::new();
        for key in Standby::KEYS {
            self.expr(key)?.map(|value| standby.set(key, value)).transpose()?;
        }
        Ok(standby)
    }

    /// The crew of a component or an event that stands at this place in its list.
    fn assignment(&self, place: usize) -> Result<Option<Assignment>> {
        let text = |key: &str| self.settings.get(key).map(|text| text.trim());
        let priority = text("priority").map(str::parse).transpose();
        let priority = priority.map_err(|_| Error::input("a `priority` is a whole number"))?;
        let Some(name) = text("crew") else {
            return priority.map_or(Ok(None), |_| Err(priority_without_crew(&self.name)));
        };
        let size = text("crew_size").unwrap_or("1").parse();
        let crew = Crew::new(name, size.map_err(|_| Error::input("the size of a crew is a whole number from 1"))?);
        Assignment::new(crew.order(text("crew_order").unwrap_or("shared").parse()?), priority, place).map(Some)
    }

    fn life_fields(&self) -> Vec<Field<'static>> {
        let mut fields = Vec::new();
        for key in life::KEYS {
            if let Some(text) = self.settings.get(key) {
                fields.push(Field { key, text: text.clone(), line: None });
            }
        }
        fields
    }

    /// Adds a class with the life of this component, which stands at this place. `owner` is what messages call it.
    fn add_class(&self, place: usize, owner: &str, symbol: &str, model: &mut Model) -> Result<usize> {
        let fields = self.life_fields();
        let life = match (&self.model, fields.first()) {
            (Some(_), Some(field)) => return Err(life::both(owner, field.key, "model")),
            (Some(inner), None) => model.include(inner.clone())?,
            (None, _) => Stated::of(owner, &fields)?.map_or_else(|| Life::default_for(symbol), |own| own.life(symbol)),
        };
        let class = model.add_class(symbol, life);
        self.assignment(place)?.map(|own| model.assign(class, own)).transpose()?;
        Ok(class)
    }
}

/// Adds the classes and the components in the order of their names, and returns the components by their parts' places.
fn add_components(parts: &[Part], model: &mut Model) -> Result<Vec<usize>> {
    let (mut components, mut members) = (Vec::new(), Vec::new());
    for (place, part) in parts.iter().enumerate() {
        if part.kind == "component" {
            components.push((part.name.as_str(), place));
        }
        if let Some(symbol) = part.settings.get("symbol") {
            members.push((symbol.as_str(), place));
        }
    }
    for named in [&mut components, &mut members] {
        named.sort_by(|a, b| natural(a.0, b.0));
    }
    let mut class_of = vec![None; parts.len()];
    for (symbol, place) in members {
        check_class_symbol(symbol)?;
        class_of[place] = Some(match model.class_named(symbol) {
            Some(class) => class,
            None => parts[place].add_class(place, symbol, symbol, model)?,
        });
    }
    let mut numbers = vec![0; parts.len()];
    for (name, place) in components {
        let class = match class_of[place] {
            Some(class) => class,
            None => parts[place].add_class(place, name, &model.own_symbol(name), model)?,
        };
        numbers[place] = model.add_component(name.to_owned(), class, None);
    }
    Ok(numbers)
}

/// The block diagram whose system is the last of these parts. That must use all the others, and the components with one
/// `symbol` must have one life.
///
/// # Errors
/// If a setting or a group is faulty, or groups nest more than 200 deep.
pub fn block_diagram(name: &str, parts: &[Part]) -> Result<Model> {
    let Some(system) = parts.len().checked_sub(1) else { bail!("a block diagram needs a part") };
    let mut model = Model::empty(name);
    let numbers = add_components(parts, &mut model)?;
    let mut graph = GateGraph::default();
    for (part, index) in parts.iter().zip(numbers) {
        let gate = match part.kind.as_str() {
            "component" => Gate::Component { index, dormancy: None },
            "series" => Gate::AtLeast(part.inputs.len()),
            "parallel" => Gate::AtLeast(1),
            "at_least" => {
                Gate::AtLeast(part.count().ok_or_else(|| Error::input("write at_least(K, …), with a whole number K"))?)
            }
            "standby" => {
                if !part.settings.contains_key("dormancy") {
                    model.assume_once(COLD_BY_DEFAULT);
                }
                part.spare_settings()?.gate(part.inputs.len())?
            }
            other => bail!("`{other}` is no part of a block diagram"),
        };
        if let Gate::AtLeast(need) = gate {
            check_group(need, part.inputs.len())?;
        }
        let node = graph.add(gate, part.inputs.clone());
        graph.nodes[node].name = part.settings.get("name").cloned();
    }
    check_block_names(&graph, &model)?;
    let graph = graph.with_root(system);
    limits::check_depth(graph.depth())?;
    Ok(Model { diagram: Diagram::Blocks(graph), ..model })
}

/// What the part at this place is in a fault tree.
fn definition(part: &Part, place: usize, draft: &mut TreeDraft) -> Result<Definition> {
    let inputs = Vec::from_iter(part.inputs.iter().copied().map(Formula::Element));
    let connective = match part.kind.as_str() {
        "event" => {
            if let Some(dormancy) = part.expr("dormancy")? {
                check_share(&dormancy, DORMANCY)?;
                draft.dormancy.insert(place, dormancy);
            }
            draft.crews.extend(part.assignment(place)?.map(|own| (place, own)));
            return Ok(Stated::of(&part.name, &part.life_fields())?.map_or(Definition::Unstated, Stated::event));
        }
        "spare" => return draft.spare(part.spare_settings()?, inputs).map(Definition::Gate),
        "at_least" => match part.count() {
            Some(count @ 1..) => Connective::AtLeast(count),
            _ => bail!("write at_least(K, …), with a whole number K from 1"),
        },
        "pdep" => {
            let probability = part.expr("probability")?.unwrap_or(Expr::int(1));
            return Ok(Definition::Constraint(ConstraintKind::dependency(probability)?, inputs));
        }
        word if let Some(kind) = ConstraintKind::named(word) => return Ok(Definition::Constraint(kind, inputs)),
        word => Connective::named(word).ok_or_else(|| Error::input(format!("`{word}` is no part of a fault tree")))?,
    };
    Formula::gate(connective, inputs).map(Definition::Gate)
}

/// The fault tree whose top event is the part called `top`.
///
/// # Errors
/// If a setting, a gate or a constraint is faulty.
pub fn fault_tree(name: &str, parts: &[Part], top: &str) -> Result<Model> {
    let mut draft = TreeDraft::default();
    for (place, part) in parts.iter().enumerate() {
        let definition = definition(part, place, &mut draft)?;
        draft.elements.insert(part.name.clone(), definition);
    }
    draft.finish(Model::empty(name), Some(top), &|_, error| error)
}
