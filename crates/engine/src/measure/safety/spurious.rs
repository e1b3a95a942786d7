//! The frequency of spurious trips, in the long run.
//!
//! A channel with a safe failure calls for a trip until it is repaired. A group that needs k of its n channels to answer a
//! demand trips once k call for it. Parts in series form a chain from the sensors to the valves, and any one of them trips
//! it. But like parts in series are a vote of n out of n. So the trips are the failures of another structure, whose
//! components fail at the channels' safe rates.

use std::sync::Arc;

use super::with_graph;
use crate::algebra::{Chance, Expr, Figure, Values};
use crate::error::{Error, Result};
use crate::measure::availability::regime::{Regime, Regimes};
use crate::measure::availability::steady;
use crate::measure::reliability::formula::Form;
use crate::measure::system::System;
use crate::model::gates::{Gate, GateGraph};
use crate::model::problem::Input;
use crate::model::{Diagram, Law, Life, Model};

/// For each node, a number that like nodes share. Channels are alike even if their tests are staggered.
fn kinds(model: &Model, graph: &GateGraph) -> Vec<usize> {
    #[derive(PartialEq)]
    enum Kind<'a> {
        Class(usize),
        Arguments(Vec<(&'static str, &'a Expr)>),
        Gate(&'a Gate, Vec<usize>),
    }
    let (mut known, mut kinds) = (Vec::new(), Vec::<usize>::new());
    for node in &graph.nodes {
        let kind = match node.component().map(|own| model.components[own].class) {
            Some(class)
                if let Life::Law(law) = &model.classes[class].life
                    && law.has_tests() =>
            {
                Kind::Arguments(law.arguments().into_iter().filter(|(key, _)| *key != "first").collect())
            }
            Some(class) => Kind::Class(class),
            None => Kind::Gate(&node.gate, node.inputs.iter().map(|&input| kinds[input]).collect()),
        };
        kinds.push(known.iter().position(|other| *other == kind).unwrap_or(known.len()));
        if kinds[kinds.len() - 1] == known.len() {
            known.push(kind);
        }
    }
    kinds
}

/// The model that is down while this one trips.
pub(super) fn model(model: &Model) -> Result<Model> {
    let Some(graph) = model.gate_graph().filter(|graph| graph.is_static() && graph.is_coherent()) else {
        return Err(Error::limit("it is given only for block diagrams and fault trees that are made of votes"));
    };
    let (kinds, mut trips) = (kinds(model, graph), graph.clone());
    for node in trips.nodes.iter_mut().filter(|node| !node.inputs.is_empty()) {
        let (count, are_alike) =
            (node.inputs.len(), node.inputs.iter().all(|&own| kinds[own] == kinds[node.inputs[0]]));
        if let Gate::AtLeast(need) = &mut node.gate
            && (*need < count || are_alike)
        {
            *need = count + 1 - *need;
        }
    }
    let mut trips = with_graph(model, trips);
    for class in &mut trips.classes {
        if let Life::Model(inner) = &mut class.life
            && !matches!(inner.diagram, Diagram::Chain(_))
        {
            *inner = Arc::new(self::model(inner)?);
        }
    }
    Ok(trips)
}

/// That of the system of such a [`model`], in its unit of time. `values` are complete.
pub(super) fn frequency(trips: &System, values: &Values) -> Result<Option<Figure>> {
    let regime = |input: &Input| {
        let law: Option<&Law> = match input {
            Input::Symbol(symbol, law) if !values.has(symbol) => Some(law),
            _ => None,
        };
        let Some(channel) = law.and_then(Law::channel) else { return Regime::constant(Expr::int(1)) };
        let (rate, mttr) = (values.apply(&channel.safe), values.apply(&channel.mttr));
        let (load, cycle) = (&rate * &mttr, Expr::int(1) + &rate * &mttr);
        Regime::Steady(Chance { up: cycle.powi(-1), down: load / cycle }, rate)
    };
    let regimes = Regimes { all: trips.problem.inputs.iter().map(regime).collect(), error: 0.0 };
    let found = match regimes.symbols().is_empty() {
        true => steady::numeric(trips, &regimes)?,
        false => steady::closed(trips, &regimes, Form::Auto)?,
    };
    Ok(found.frequency)
}
