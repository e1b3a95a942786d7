//! The Scalable Coherent Interface topologies of Sarwar, George and Collins.
//!
//! One failed link takes its whole ring down, so every hop needs all the links of its ring.

use petgraph::graph::NodeIndex;

use super::arguments::{Arguments, check_product};
use crate::error::Result;
use crate::model::network::{Link, Node};
use crate::model::position::Position;
use crate::model::{Diagram, Kind, Life, Model, Needs, Network, Question};

pub(super) fn ring(arguments: &Arguments, dual: bool) -> Result<Model> {
    let [nodes] = arguments.sizes(2)?;
    check_product(&[nodes, nodes.div_ceil(4)], "links")?;
    let node = |node: usize| (node.to_string(), Position::on_circle(node as f64 / nodes as f64, nodes as f64));
    Ok(rings(arguments.spec, (0..nodes).map(node).collect(), vec![(0..nodes).collect()], dual))
}

pub(super) fn torus(arguments: &Arguments, dual: bool) -> Result<Model> {
    let [side] = arguments.sizes(2)?;
    check_product(&[side, side, side], "links")?;
    let node = |(row, column)| (format!("{row}_{column}"), Position::new(column as f64, -(row as f64)));
    let nodes = itertools::iproduct!(0..side, 0..side).map(node).collect();
    let line = |index: usize, [across, along]: [usize; 2]| (0..side).map(|at| index * across + at * along).collect();
    let lines = [[side, 1], [1, side]].into_iter().flat_map(|strides| (0..side).map(move |index| line(index, strides)));
    Ok(rings(arguments.spec, nodes, lines.collect(), dual))
}

fn rings(spec: &str, nodes: Vec<(String, Position)>, rings: Vec<Vec<usize>>, dual: bool) -> Model {
    let mut model = Model::empty(spec);
    let [link, crossbar] = [("r_l", "lambda_l"), ("r_c", "lambda_c")]
        .map(|(symbol, rate)| model.add_class(symbol, Life::Default(rate.to_owned())));
    let mut network = Network::new(Question::AllTerminal, vec![Kind::Link, Kind::Node]);
    let names: Vec<String>;
    (names, network.positions) = nodes.into_iter().map(|(name, position)| (name, Some(position))).unzip();
    for name in &names {
        let component = model.add_component(name.clone(), crossbar, Some(Kind::Node));
        network.graph.add_node(Node { name: name.clone(), needs: Needs::from_slice(&[component as u32]) });
    }
    for (ring, backward) in
        rings.iter().flat_map(|ring| [(ring, false), (ring, true)]).filter(|&(_, backward)| dual || !backward)
    {
        let hops: Vec<[usize; 2]> = (0..ring.len()).map(|at| [ring[at], ring[(at + 1) % ring.len()]]).collect();
        let name = |&[a, b]: &[usize; 2]| format!("{}{}{}", names[a], if backward { '<' } else { '>' }, names[b]);
        let needs: Needs =
            hops.iter().map(|hop| model.add_component(name(hop), link, Some(Kind::Link)) as u32).collect();
        for [a, b] in hops {
            let [from, to] = if backward { [b, a] } else { [a, b] }.map(NodeIndex::new);
            network.graph.add_edge(from, to, Link { needs: needs.clone(), two_way: false });
        }
    }
    Model { diagram: Diagram::Network(network), ..model }
}
