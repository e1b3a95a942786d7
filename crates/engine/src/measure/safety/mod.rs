//! A safety function and its subsystems: PFDavg, PFH and the rate of spurious trips.
//!
//! The function is down while it could not answer a demand, whether or not the failures that cause this are known. PFDavg
//! is the mean of that chance. PFH is the mean frequency with which it goes down. Each subsystem is solved as a system of
//! its own, with the common causes of the whole.

pub mod assumptions;
mod simplified;
mod spurious;

use std::sync::Arc;

use rustc_hash::FxHashSet;
use simplified::Simplified;

use crate::algebra::{Figure, Quantity, Rational, Real, Value, Values};
use crate::error::{Result, bail};
use crate::limits::threads;
use crate::measure::availability::long_run::fraction;
use crate::measure::availability::{self, Failures, Means, Window, quotient};
use crate::measure::reliability::formula::Form;
use crate::measure::resolve::{self, Horizon, Subject};
use crate::measure::system::{Held, System};
use crate::model::gates::{Gate, GateGraph};
use crate::model::law::{Rule, TIME};
use crate::model::problem::{Input, Structure};
use crate::model::{Block, Diagram, Logic, Model};

/// The whole function, or a named block directly under it.
pub struct Part<'m> {
    name: String,
    /// Its node, where the model is a block diagram or a fault tree.
    node: Option<usize>,
    system: System<'m>,
    /// It is down while both this block and the whole function are. In series, the block alone says that.
    with_the_whole: Option<System<'m>>,
    /// It is down while the part trips the plant without a demand.
    trips: Result<System<'m>>,
}

/// The same model with another gate graph.
fn with_graph(model: &Model, graph: GateGraph) -> Model {
    let mut model = model.clone();
    (model.diagram, model.template) = (Diagram::Blocks(graph), None);
    model
}

/// The same question about another model. Inputs that it does not use become constants, so that their tests cost nothing.
fn asked_of<'m>(whole: &System, model: Model) -> Result<System<'m>> {
    let mut system = System::holding(Held::Owned(Arc::new(model)), &whole.options)?;
    system.problem.coupling.has_tests_around = availability::is_tested(whole, &whole.bind(&Values::new())?);
    let structure = &system.problem.structure;
    if let Logic::Blocks(blocks) = &structure.logic {
        let variable = |block: &Block| if let Block::Component(own) = block { Some(*own) } else { None };
        let variables = blocks.0.iter().filter_map(variable).map(|own| structure.variables[own].clone()).collect();
        let members = Structure { variables, ..structure.clone() }.members(system.problem.inputs.len());
        for (input, _) in system.problem.inputs.iter_mut().zip(members).filter(|(_, count)| *count == 0) {
            *input = Input::Fixed(Rational::ONE);
        }
    }
    Ok(system)
}

/// The whole function, and then each named block directly under it.
pub fn parts<'m>(whole: &System<'m>) -> Result<Vec<Part<'m>>> {
    let (model, graph) = (&*whole.model, whole.model.gate_graph());
    let trips = |model: &Model| spurious::model(model).and_then(|trips| asked_of(whole, trips));
    let mut parts = vec![Part {
        name: model.tree.as_ref().map_or("system", |tree| &tree.top).to_owned(),
        node: graph.map(GateGraph::system),
        system: whole.within(whole.limits().clone()),
        with_the_whole: None,
        trips: trips(model),
    }];
    let Some(graph) = graph else { return Ok(parts) };
    let (top, mut seen) = (&graph.nodes[graph.system()], FxHashSet::default());
    // Where the system is only another name for a block, that block is all that lies under it.
    let is_alias = model.tree.is_none() && top.name.is_some();
    let is_series = is_alias || top.gate == Gate::AtLeast(top.inputs.len());
    for &node in if is_alias { &graph.roots[..1] } else { &top.inputs[..] } {
        let Some(name) = graph.nodes[node].name.clone().filter(|_| seen.insert(node)) else { continue };
        let mut wider = graph.clone();
        let either = wider.parallel(vec![node, graph.system()]);
        // This is up just while the block is, but keeps the other blocks, which take up the time of its crews.
        let in_context = wider.series(vec![node, either]);
        let rooted = |root: usize| with_graph(model, GateGraph { roots: vec![root], ..wider.clone() });
        let has_crews = whole.options.crews.is_some() || !whole.problem.coupling.crews.is_empty();
        parts.push(Part {
            name,
            node: Some(node),
            system: asked_of(whole, rooted(if has_crews { in_context } else { node }))?,
            with_the_whole: if is_series { None } else { Some(asked_of(whole, rooted(either))?) },
            trips: trips(&rooted(node)),
        });
    }
    Ok(parts)
}

/// What is known of a part's dangerous failures. The frequencies are per hour.
pub struct Dangers {
    pub pfd: Figure,
    pub pfh: Option<Figure>,
    /// That of the failures in which the last one to occur is undetected.
    pub pfh_undetected: Option<Figure>,
}

/// A frequency in the model's unit of time, as one per hour. A model that states no unit is taken to be in hours.
fn per_hour(model: &Model, frequency: Figure) -> Option<Figure> {
    let hours = match model.time_unit {
        Some("seconds") => fraction(1, 3600),
        Some("minutes") => fraction(1, 60),
        Some("days") => fraction(24, 1),
        Some("weeks") => fraction(168, 1),
        Some("months") => fraction(730, 1),
        Some("years") => fraction(8760, 1),
        _ => return Some(frequency),
    };
    quotient(&frequency, &hours)
}

impl Part<'_> {
    /// `values` are those of the whole function, complete, here and below.
    fn dangers(&self, values: &Values, window: &Window) -> Result<Dangers> {
        if matches!(window, Window::Until(end) if values.apply(end).is_zero()) {
            bail!("a mean needs a time `{TIME}` that is greater than zero");
        }
        let subject = resolve::subject(&self.system, Horizon::LongRun, &Values::new())?;
        let (system, values) = (subject.system(), &subject.system().problem.complete(values)?);
        let has_chain = system.problem.laws(values).any(|(_, law)| matches!(law.0, Rule::Chain(_)));
        let (pfd, pfh, undetected) = match (subject, window) {
            (_, Window::LongRun) if !availability::is_tested(system, values) => {
                let found = availability::long_run(subject, values, None, Form::Auto)?;
                (found.down, found.frequency, None)
            }
            (Subject::Chain(..), _) => (availability::mean_over(subject, values, window, None)?, None, None),
            (Subject::Structure(_), _) => {
                let Means { sides, mut frequencies } =
                    availability::means(system, values, window, &[Failures::All, Failures::Undetected])?;
                // Nothing says which failures of a chain are noticed.
                (sides.down, frequencies[0].take(), frequencies[1].take().filter(|_| !has_chain))
            }
        };
        let [pfh, pfh_undetected] = [pfh, undetected].map(|found| per_hour(&system.model, found?));
        Ok(Dangers { pfd, pfh, pfh_undetected })
    }

    /// The share of the whole function's time down in which this part, whose PFDavg is `own`, is down too.
    fn share(&self, own: &Figure, whole: &Figure, values: &Values, window: &Window) -> Result<Option<Figure>> {
        let Some(both) = &self.with_the_whole else { return Ok(quotient(own, whole)) };
        let subject = resolve::subject(both, Horizon::LongRun, &Values::new())?;
        let both = availability::mean_over(subject, &subject.system().problem.complete(values)?, window, None)?;
        Ok(quotient(&both, whole))
    }

    /// The spurious trips in an hour. `None` if it has no channel, since no other law says anything of safe failures.
    fn spurious_trip_rate(&self, values: &Values) -> Result<Option<Figure>> {
        let mut channels = self.system.problem.laws(values).filter_map(|(_, law)| law.channel()).peekable();
        if channels.peek().is_none() {
            return Ok(None);
        }
        if channels.all(|channel| values.apply(&channel.safe).is_zero()) {
            return Ok(Some(fraction(0, 1)));
        }
        let trips = self.trips.as_ref().map_err(Clone::clone)?;
        Ok(spurious::frequency(trips, values)?.and_then(|found| per_hour(&trips.model, found)))
    }
}

/// What is known of one part. An error says why a measure is out of reach.
pub struct Assessment {
    pub name: String,
    pub dangers: Result<Dangers>,
    pub simplified: Result<Approximations>,
    /// It is missing where a PFDavg is, or where the whole function never fails.
    pub share: Option<Figure>,
    /// It is per hour, and missing if the part has no channel.
    pub spurious_trip_rate: Result<Option<Figure>>,
}

/// What the simplified formulas give. A number among them never passes for an exact one.
pub struct Approximations {
    pub pfd: Figure,
    pub pfh: Option<Figure>,
}

impl Approximations {
    fn of(Simplified { pfd, pfh }: Simplified, model: &Model) -> Result<Self> {
        let rounded = |figure: Figure| match figure.value.value().and_then(Value::real) {
            Some(number) => Figure::full(Value::Approximate(number).into()),
            None => figure,
        };
        let pfh = per_hour(model, Figure::closed(&pfh.into())?).map(rounded);
        Ok(Self { pfd: rounded(Figure::closed(&pfd.into())?), pfh })
    }
}

/// One for each of the [`parts`] of a function. `values` are complete.
pub fn assess(parts: &[Part], values: &Values, window: &Window) -> Result<Vec<Assessment>> {
    let whole = &parts[0].system;
    let dangers = threads::map(parts.len(), &|index| Ok(parts[index].dangers(values, window)))?;
    let of_whole = dangers[0].as_ref().ok().map(|found| found.pfd.clone());
    let mut all = Vec::new();
    for (part, dangers) in parts.iter().zip(dangers) {
        let share = match (&dangers, &of_whole) {
            (Ok(_), Some(_)) if all.is_empty() => Some(fraction(1, 1)),
            (Ok(own), Some(whole)) => match part.share(&own.pfd, whole, values, window) {
                Err(error) if error.is_limit() && !error.is_exhausted() => None,
                share => share?,
            },
            _ => None,
        };
        let simplified = simplified::simplified(whole, part.node, values, window);
        all.push(Assessment {
            name: part.name.clone(),
            dangers,
            simplified: simplified.and_then(|found| Approximations::of(found, &whole.model)),
            share,
            spurious_trip_rate: part.spurious_trip_rate(values),
        });
    }
    Ok(all)
}

/// The factor by which the function lowers the frequency of the hazard.
pub fn risk_reduction(pfd: &Figure) -> Option<Figure> {
    quotient(&fraction(1, 1), pfd)
}

/// How often a safety function is called on.
#[derive(Clone, Copy)]
pub enum Demand {
    /// At most once a year, so that PFDavg decides its band.
    Low,
    /// More often, so that PFH does.
    High,
}

/// The SIL whose band holds this PFDavg or PFH, from 0 for none to 4, unless it is a formula. A number whose error
/// reaches a border gets the lower level.
pub fn sil(found: &Figure, demand: Demand) -> Option<usize> {
    let Quantity::Number(value) = &found.value else { return None };
    let margin = if matches!(value, Value::Exact(_)) { 1e-28 } else { found.error.max(1e-20) };
    let most = value.real()? * (Real::ONE + margin.into());
    let first: i32 = match demand {
        Demand::Low => 1,
        Demand::High => 5,
    };
    Some((first..first + 4).filter(|&power| most * 10f64.powi(power).into() < Real::ONE).count())
}
