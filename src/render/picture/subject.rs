//! What the picture of a network shows, taken from its model and the question about it.

use itertools::Itertools;
use petgraph::graph::NodeIndex;

use super::geometry::Point;
use super::scale::{Scale, Shade};
use crate::algebra::Real;
use crate::algebra::symbolic::name::is_symbol;
use crate::measure::system::System;
use crate::model::position::Position;
use crate::model::{self, Needs, Question};
use crate::typeset::atoms::Math;
use crate::typeset::expression;

/// The numbers that a picture is coloured by.
pub(crate) struct Colouring {
    pub scale: Scale,
    /// Whether they belong to the nodes of a network, and not to the model's components.
    pub is_by_node: bool,
    pub numbers: Vec<Option<Real>>,
}

impl Colouring {
    /// What needs several components shows the greatest of their numbers.
    pub(super) fn shade(&self, owners: impl IntoIterator<Item = usize>) -> Option<Shade> {
        owners.into_iter().filter_map(|owner| self.numbers[owner]).reduce(Real::max).map(|most| self.scale.shade(most))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    Source,
    Terminal,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub name: String,
    pub place: Option<Point>,
    pub role: Role,
    pub shade: Option<Shade>,
}

#[derive(Clone, Debug)]
pub(super) struct Link {
    pub name: String,
    pub ends: [usize; 2],
    pub is_arc: bool,
    pub label: Option<Math>,
    pub shade: Option<Shade>,
}

#[derive(Clone, Debug)]
pub(super) struct Network {
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    /// The inputs and the outputs, if it is a multistage network.
    pub ports: Option<[Vec<usize>; 2]>,
}

/// No node is marked as a source or as a terminal if all that could be are.
fn roles(network: &model::Network, question: Option<&Question>) -> Vec<Role> {
    let mut roles = vec![Role::Plain; network.graph.node_count()];
    let [sources, sinks] = question.and_then(|question| network.terminals(question).ok()).unwrap_or_default();
    let is_whole = |nodes: &[NodeIndex], ports: &[NodeIndex]| {
        nodes.len() == network.graph.node_count()
            || nodes.len() == ports.len() && nodes.iter().all(|node| ports.binary_search(node).is_ok())
    };
    let sources = if matches!(question, Some(Question::Terminals(_))) { Vec::new() } else { sources };
    for (nodes, ports, role) in [(sinks, &network.outputs, Role::Terminal), (sources, &network.inputs, Role::Source)] {
        let ports = if network.is_directed() { ports.iter().copied().sorted().collect() } else { Vec::new() };
        nodes.iter().filter(|_| !is_whole(&nodes, &ports)).for_each(|node| roles[node.index()] = role);
    }
    roles
}

/// Longitudes shrink by the cosine of the middle latitude, which keeps a country in its shape.
fn places(positions: &[Option<Position>]) -> Vec<Option<Point>> {
    let latitudes = positions.iter().flatten().filter(|own| own.is_geographic).map(|own| own.y);
    let middle = latitudes.minmax().into_option().map_or(0.0, |(south, north)| (south + north) / 2.0);
    let shrink = if middle.abs() < 85.0 { libm::cos(middle.to_radians()) } else { 1.0 };
    positions.iter().map(|own| own.map(|own| Point::new(own.x * shrink, -own.y))).collect()
}

impl Network {
    pub(super) fn new(system: &System, network: &model::Network, colouring: Option<&Colouring>) -> Self {
        let (model, graph) = (&*system.model, &network.graph);
        let shade =
            |needs: &Needs| colouring.filter(|own| !own.is_by_node)?.shade(needs.iter().map(|&need| need as usize));
        let (roles, places) = (roles(network, system.problem.question.as_ref()), places(&network.positions));
        let nodes = graph.node_weights().enumerate().map(|(index, node)| Node {
            name: node.name.clone(),
            place: places.get(index).copied().flatten(),
            role: roles[index],
            shade: colouring.filter(|own| own.is_by_node).map_or_else(|| shade(&node.needs), |own| own.shade([index])),
        });
        let mut can_fail = vec![false; model.components.len()];
        system.problem.structure.variables.iter().filter_map(|own| own.component).for_each(|own| can_fail[own] = true);
        let failing =
            |needs: &Needs| Vec::from_iter(needs.iter().map(|&need| need as usize).filter(|&need| can_fail[need]));
        let classes =
            graph.edge_weights().flat_map(|link| failing(&link.needs)).map(|need| model.components[need].class);
        let has_classes = classes.dedup().nth(1).is_some();
        let links = graph.raw_edges().iter().map(|link| {
            let [from, to] = [link.source(), link.target()].map(|end| graph[end].name.as_str());
            // A name that only repeats the ends says nothing new, but the class may.
            let word = |need: usize| match &model.components[need] {
                own if is_symbol(&own.name) || !own.name.contains(from) || !own.name.contains(to) => {
                    Some(expression::name(&own.name))
                }
                own => has_classes.then(|| expression::symbol(&model.classes[own.class].symbol)),
            };
            let words = Some(failing(&link.weight.needs))
                .filter(|needs| needs.len() <= 2)
                .into_iter()
                .flatten()
                .filter_map(word);
            let own = link.weight.needs.first().map(|&need| model.components[need as usize].name.clone());
            Link {
                name: own.filter(|_| link.weight.needs.len() == 1).unwrap_or_else(|| format!("{from}-{to}")),
                ends: [link.source().index(), link.target().index()],
                is_arc: !link.weight.two_way,
                label: words
                    .reduce(|all, word| all.then(Math::words(", ")).then(word))
                    .filter(|label| label.width < 200.0),
                shade: shade(&link.weight.needs),
            }
        });
        let ports = [&network.inputs, &network.outputs].map(|ports| ports.iter().map(|port| port.index()).collect());
        Self { nodes: nodes.collect(), links: links.collect(), ports: network.is_multistage().then_some(ports) }
    }
}
