//! Blake's block diagrams that bound the reliability of SEN+ and ASEN.

use std::sync::Arc;

use super::arguments::check_product;
use super::fabric::{Element, crossbar_gates};
use crate::algebra::Expr;
use crate::error::Result;
use crate::model::law::Rule;
use crate::model::{Chain, Diagram, GateGraph, Law, Life, Model};

/// Eqs. 5.16, 5.17 and 6.2. The outer stages are in series. Between them lie `ways` subnetworks:
/// one must be whole (lower), or of the like switches in them one must work (upper).
pub(super) fn sen_plus(spec: &str, size: usize, ways: usize, stages: usize, lower: bool) -> Result<Model> {
    let width = size / ways;
    check_product(&[width, stages + 1], "components")?;
    let (mut model, mut blocks) = (Model::empty(spec), GateGraph::default());
    let class = model.add_class("r", Life::default_for("r"));
    let mut switch =
        |stage: usize, at: usize| blocks.component(model.add_component(format!("s{stage}_{at}"), class, None));
    let switches: Vec<Vec<usize>> =
        (1..=stages + 1).map(|stage| (0..width).map(|at| switch(stage, at)).collect()).collect();
    // In inner stage s, digit s − 1 of a switch's position names its subnetwork.
    let subnetwork = |way: usize| -> Vec<usize> {
        let members = (1..stages).flat_map(|stage| (0..width).map(move |at| (stage, at)));
        members
            .filter(|&(stage, at)| at / ways.pow(stage as u32 - 1) % ways == way)
            .map(|(stage, at)| switches[stage][at])
            .collect()
    };
    let subnetworks: Vec<Vec<usize>> = (0..if stages > 1 { ways } else { 0 }).map(subnetwork).collect();
    let mut parts = switches[0].clone();
    match subnetworks.first() {
        None => {}
        Some(_) if lower => {
            let whole = subnetworks.iter().map(|members| blocks.series(members.clone())).collect();
            parts.push(blocks.parallel(whole));
        }
        Some(first) => parts.extend(
            (0..first.len()).map(|at| blocks.parallel(subnetworks.iter().map(|members| members[at]).collect())),
        ),
    }
    parts.extend(&switches[stages]);
    let system = blocks.series(parts);
    let gates = Some(model.components.len() as u64 * crossbar_gates(ways, ways));
    Ok(Model { diagram: Diagram::Blocks(blocks.with_root(system)), gates, ..model })
}

/// So many pairs of like sides in parallel, each side a series of elements.
pub(super) struct Pairs {
    pub name: &'static str,
    pub count: usize,
    pub side: Vec<Element>,
    pub repairable: bool,
}

/// With coverage or repair, a pair is one pseudo-component whose law is a chain (§5.7.4).
pub(super) fn pairs_in_series(spec: &str, groups: &[Pairs], coverage: Option<Expr>, repair: Option<Expr>) -> Model {
    let (mut model, mut blocks) = (Model::empty(spec), GateGraph::default());
    let mut parts = Vec::new();
    for Pairs { name, count, side, repairable } in groups.iter().filter(|group| group.count > 0) {
        let repair = repair.clone().filter(|_| *repairable);
        if coverage.is_some() || repair.is_some() {
            let rate = Expr::sum(side.iter().map(|element| element.rate()));
            let chain = Chain::redundant_pair(
                &rate,
                coverage.as_ref().unwrap_or(&Expr::int(1)),
                &repair.unwrap_or(Expr::int(0)),
            );
            let class = model.add_class(&format!("r_{name}"), Life::Law(Law(Rule::Chain(Arc::new(chain)))));
            parts.extend(
                (0..*count).map(|pair| blocks.component(model.add_component(format!("{name}{pair}"), class, None))),
            );
            continue;
        }
        let mut class = |element: &Element| {
            model
                .classes
                .iter()
                .position(|class| class.symbol == element.0)
                .unwrap_or_else(|| element.class(&mut model))
        };
        let classes: Vec<usize> = side.iter().map(&mut class).collect();
        for pair in 0..*count {
            let sides = ['a', 'b'].map(|side| {
                let element = |(at, &class): (usize, &usize)| {
                    blocks.component(model.add_component(format!("{name}{pair}_{side}{at}"), class, None))
                };
                let elements = classes.iter().enumerate().map(element).collect();
                blocks.series(elements)
            });
            parts.push(blocks.parallel(sides.into()));
        }
    }
    let system = blocks.series(parts);
    Model { diagram: Diagram::Blocks(blocks.with_root(system)), ..model }
}
