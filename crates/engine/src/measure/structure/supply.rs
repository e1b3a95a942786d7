//! Who loses supply: each node's chance of being reached from the sources.
//!
//! Where only links fail, and few of them are one-way, two passes give all nodes at once. Otherwise each node is a
//! two-terminal question about the same components. The expected number of nodes that are cut off is the sum of their
//! chances of that, although those events are dependent.

use petgraph::Direction;
use petgraph::graph::NodeIndex;

use crate::advice::{Setting, advice};
use crate::algebra::{Chance, Figure, Rational, Real, Rounded, Values};
use crate::error::{Error, Result, bail};
use crate::measure::reliability::evaluate;
use crate::measure::resolve::reach::{self, Wanted};
use crate::measure::structure::bounds::Components;
use crate::measure::system::System;
use crate::model::{Logic, Method, Question};
use crate::solve::frontier;

/// Each node's chance of being reached from the sources, good to as many digits as a
/// [`Reliability`](crate::Reliability).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Supply {
    /// The nodes that the question names as sinks, or else all outputs or all nodes.
    pub nodes: Vec<NodeSupply>,
    /// The mean number of those nodes that are cut off.
    pub expected_cut_off: Real,
}

/// One node of a [`Supply`]. A node that has failed is not reached, even if it is a source.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeSupply {
    /// Its name.
    pub node: String,
    /// The chance that it is reached.
    pub reliability: Real,
    /// The chance that it is cut off.
    pub unreliability: Real,
}

/// Each node's chances of being reached and of being cut off.
struct Reached {
    chances: Vec<Chance<Real>>,
    /// How far the truth can lie from each, rounding aside. It is zero for an exact method.
    doubt: f64,
    rounding: f64,
}

/// Each node's name, and its two chances with their errors.
pub struct ByNode {
    pub nodes: Vec<(String, Chance<Rounded>)>,
    /// Whether digits were proved in place of an exact solution.
    pub is_proven: bool,
}

/// The relative error that rounding adds to a node's chances, which may be summed in doubles.
const ROUNDING: f64 = 1e-13;

/// The nodes that are asked about, with their names. The system's wiring then has just one source.
pub fn consumers(system: &System) -> Result<Vec<(NodeIndex, String)>> {
    let (Some(network), Some(question)) = (system.model.network(), &system.problem.question) else {
        bail!("`{}` is no network, so it has no nodes that could be cut off", system.model.name);
    };
    let [sources, sinks] = network.terminals(question)?;
    match question {
        Question::Supply(..) => {}
        Question::Reach(named, _) if !named.is_empty() && sources.len() == 1 => {}
        _ => {
            return Err(Error::input("the supply of each node needs a question that says where the supply comes from")
                .advise(advice!["name one node with ", Setting::OneSource, ", or several with ", Setting::Sources]));
        }
    }
    system.without_coverage("supply for each node")?;
    Ok(sinks.into_iter().map(|node| (node, network.graph[node].name.clone())).collect())
}

/// The same components and sources, with this node as the only sink.
fn two_terminal<'m>(system: &System<'m>, node: NodeIndex) -> Result<System<'m>> {
    system.limits().check_time()?;
    let mut problem = system.problem.clone();
    if let Logic::Network(wiring) = &mut problem.structure.logic {
        wiring.sinks = vec![node];
    }
    Ok(System::of(system.model.clone(), system.options.clone(), problem))
}

/// The solver that runs for each node.
pub fn method(system: &System) -> Result<Method> {
    Ok(two_terminal(system, NodeIndex::new(0))?.method())
}

/// For each of these nodes, the chance that the one source of the system's wiring reaches it. `inputs` are the
/// chances of the problem's inputs.
fn reach_each(
    system: &System,
    nodes: &[NodeIndex],
    inputs: &[Chance<Real>],
    wanted: Option<Wanted>,
) -> Result<Reached> {
    /// So few nodes are solved sooner one by one, since each such question sheds most of the network.
    const FEW: usize = 3;
    if let Logic::Network(wiring) = system.logic()
        && nodes.len() > FEW
        && method(system)? == Method::Frontier
    {
        let goal = wanted.filter(|_| reach::may_prove(system)).map(|wanted| wanted.goal(system));
        let chances = Components::new(system)?.chances(inputs)?;
        if let Some(found) = frontier::supply(wiring, wiring.sources[0], &chances, goal, system.limits())? {
            let chances = nodes.iter().map(|node| found.value[node.index()]).collect();
            return Ok(Reached { chances, doubt: found.doubt, rounding: found.rounding });
        }
    }
    let chances = nodes.iter().map(|&node| two_terminal(system, node)?.chance(inputs)).collect::<Result<_>>()?;
    Ok(Reached { chances, doubt: 0.0, rounding: ROUNDING })
}

/// With `wanted`, digits may be proved in place of an exact solution.
pub fn by_node(system: &System, values: &Values, wanted: Option<Wanted>) -> Result<ByNode> {
    let (nodes, names): (Vec<NodeIndex>, Vec<String>) = consumers(system)?.into_iter().unzip();
    let inputs = system.inputs(&system.bind(values)?)?;
    let Reached { chances, doubt, rounding } = reach_each(system, &nodes, &inputs.chances, wanted)?;
    let Logic::Network(wiring) = system.logic() else { bail!("only a network has nodes") };
    // Whether a node is reached for certain, or never, needs no sum.
    let components = Components::new(system)?.chances(&inputs.chances)?;
    let reached = |is_up: fn(&Chance<Real>) -> bool| {
        wiring.reached(&wiring.sources, Direction::Outgoing, &|own| is_up(&components[own]))
    };
    let (surely, possibly) = (reached(|chance| chance.down.is_zero()), reached(|chance| !chance.up.is_zero()));
    let with_errors = |node: NodeIndex, chance: Chance<Real>| {
        if surely[node.index()] || !possibly[node.index()] {
            let up = surely[node.index()];
            return Ok(
                Chance { up, down: !up }.map(|&side| Rounded { value: f64::from(side).into(), error: inputs.absolute })
            );
        }
        let rounded = |side: &Real| {
            let own = inputs.result(side.defined()?, rounding);
            Ok(Rounded { error: own.error + doubt.into(), ..own })
        };
        let Chance { up, down } = chance.try_map(rounded)?;
        // The larger is one less the smaller to more digits than its own sum has.
        let rest = |side: Rounded| Rounded { value: Real::ONE - side.value, ..side };
        Ok(if up.value < down.value { Chance { up, down: rest(up) } } else { Chance { up: rest(down), down } })
    };
    let all =
        names.into_iter().zip(nodes).zip(chances).map(|((name, node), chance)| Ok((name, with_errors(node, chance)?)));
    Ok(ByNode { nodes: all.collect::<Result<_>>()?, is_proven: doubt > 0.0 })
}

/// Each node's name, and its chance of being reached as an exact rational.
pub fn exactly_by_node(system: &System, values: &Values) -> Result<Vec<(String, Rational)>> {
    let exact = |(node, name)| Ok((name, evaluate::exact(&two_terminal(system, node)?, values)?));
    consumers(system)?.into_iter().map(exact).collect()
}

pub fn expected_cut_off(nodes: &[(String, Chance<Rounded>)]) -> Rounded {
    nodes.iter().fold(Rounded::default(), |sum, (_, chance)| sum.plus(chance.down))
}

/// All nodes, with the largest relative error among them.
pub fn supply(system: &System, values: &Values) -> Result<Figure<Supply>> {
    if system.is_availability(values)? {
        return Err(Error::input(
            "components are repaired, so each node has an availability, and no reliability is given",
        )
        .advise(advice![Setting::PerNode, " gives the availabilities"]));
    }
    let nodes = by_node(system, values, None)?.nodes;
    let expected_cut_off = expected_cut_off(&nodes).value;
    let error = nodes.iter().map(|(_, chance)| chance.up.relative().max(chance.down.relative())).fold(0.0, f64::max);
    let node = |(node, chance): (String, Chance<Rounded>)| NodeSupply {
        node,
        reliability: chance.up.value,
        unreliability: chance.down.value,
    };
    Ok(Figure { value: Supply { nodes: nodes.into_iter().map(node).collect(), expected_cut_off }, error })
}
