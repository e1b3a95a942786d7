//! Exclusive failure modes in a large static tree, which a chain could not hold.
//!
//! Of events with the fixed probabilities q₁, q₂, … at most one occurs. That is the same as independent events x₁, x₂, …
//! with the probabilities qₖ/(1 − q₁ − … − qₖ₋₁), where the k-th mode occurs if xₖ does and no earlier one has. So the
//! module is a fault tree with negation, which the solvers take. It never changes, so from outside it is one event.

use std::sync::Arc;

use itertools::Itertools;

use super::Problem;
use super::coupling::Inside;
use super::structure::{Input, Logic, Source, Structure};
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, Values};
use crate::error::Result;
use crate::model::Law;
use crate::model::assembly::EXCLUSIVE;
use crate::model::gates::{ConstraintKind, Gate, GateGraph, moved};

/// Up to so many events, the draws of the transition system give a plainer formula.
const FEW_EVENTS: usize = 10;

impl Problem {
    /// Whether a module is a large tree of fixed probabilities, in which only exclusions of events have a say.
    fn is_exclusive_tree(&self, Inside { module, members }: &Inside, values: &Values) -> bool {
        let is_fixed = |source: &Source| match source {
            Source::Input(input) => matches!(&self.inputs[*input], Input::Symbol(symbol, _) if values.has(symbol)),
            Source::Subsystem(_) => false,
        };
        let mut restricted = module.restrictions.iter().flat_map(|restriction| &restriction.members);
        members.len() > FEW_EVENTS
            && members.iter().all(|member| is_fixed(&member.source))
            && module.dependencies.is_empty()
            && !module.nodes.iter().any(|node| node.gate.is_dynamic())
            && module.restrictions.iter().all(|restriction| restriction.kind == ConstraintKind::Exclusion)
            && restricted.clone().all(|&node| module.nodes[node].component().is_some())
            && restricted.all_unique()
    }

    /// The structure of such a module, whose conditional probabilities become inputs.
    pub(super) fn exclusive_tree(&mut self, inside: &Inside, values: &Values) -> Result<Option<Source>> {
        if !self.is_exclusive_tree(inside, values) {
            return Ok(None);
        }
        let (module, mut variables) = (&inside.module, inside.members.clone());
        // Each event's independent stand-in is the node of its own number.
        let (mut graph, mut nodes) = (GateGraph::default(), vec![0; module.nodes.len()]);
        for (variable, node) in module.nodes.iter().positions(|node| node.component().is_some()).enumerate() {
            nodes[node] = graph.component(variable);
        }
        for restriction in &module.restrictions {
            let (mut none_before, mut sum) = (Vec::new(), Expr::int(0));
            for &member in &restriction.members {
                let variable = nodes[member];
                let Source::Input(input) = variables[variable].source else { continue };
                let Input::Symbol(symbol, _) = self.inputs[input].clone() else { continue };
                if !none_before.is_empty() {
                    let taken = self.symbols();
                    let given = unique(&format!("{symbol}_given"), |name| taken.iter().all(|other| other != name));
                    self.defaults.set(&given, Expr::symbol(&symbol) / sum.complement())?;
                    self.events.insert(given.clone());
                    variables[variable].source = Source::Input(self.inputs.len());
                    self.inputs.push(Input::Symbol(given, Law::never()));
                    nodes[member] = graph.parallel([&none_before[..], &[variable]].concat());
                }
                none_before.push(graph.add(Gate::Not, vec![variable]));
                sum = sum + Expr::symbol(&symbol);
            }
            self.coupling.note_fractions([(EXCLUSIVE, &sum)]);
        }
        for (index, node) in module.nodes.iter().enumerate().filter(|(_, node)| node.component().is_none()) {
            nodes[index] = graph.add(node.gate.clone(), moved(&node.inputs, &nodes));
        }
        let blocks = graph.lower(nodes[module.top], variables.len(), &[])?.blocks;
        Ok(Some(Source::Subsystem(Arc::new(Structure { variables, logic: Logic::Blocks(blocks), causes: Vec::new() }))))
    }
}
