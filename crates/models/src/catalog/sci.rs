//! The Scalable Coherent Interface topologies of Sarwar, George and Collins.
//!
//! One failed link takes its whole ring down, so every hop needs all the links of its ring.

use petgraph::graph::NodeIndex;

use super::arguments::{Arguments, check_product};
use crate::error::Result;
use crate::model::network::{Link, Node};
use crate::model::position::Position;
use crate::model::{Diagram, Kind, Life, Model, Needs, Network, Question};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rings {
    Single,
    /// Each ring has a twin that runs the other way.
    CounterRotating,
}

pub(super) fn ring(arguments: &Arguments, rings: Rings) -> Result<Model> {
    let [nodes] = arguments.sizes(2)?;
    check_product(&[nodes, nodes.div_ceil(4)], "links")?;
    let mut topology = Topology::new(arguments.spec, rings);
    for node in 0..nodes {
        topology.add_node(node.to_string(), Position::on_circle(node as f64 / nodes as f64, nodes as f64));
    }
    topology.add_ring(0, 1, nodes);
    Ok(Model { diagram: Diagram::Network(topology.network), ..topology.model })
}

pub(super) fn torus(arguments: &Arguments, rings: Rings) -> Result<Model> {
    let [side] = arguments.sizes(2)?;
    check_product(&[side, side, side], "links")?;
    let mut topology = Topology::new(arguments.spec, rings);
    for row in 0..side {
        for column in 0..side {
            topology.add_node(format!("{row}_{column}"), Position::new(column as f64, -(row as f64)));
        }
    }
    for row in 0..side {
        topology.add_ring(row * side, 1, side);
    }
    for column in 0..side {
        topology.add_ring(column, side, side);
    }
    Ok(Model { diagram: Diagram::Network(topology.network), ..topology.model })
}

struct Topology {
    model: Model,
    network: Network,
    rings: Rings,
    link_class: usize,
    crossbar_class: usize,
}

impl Topology {
    fn new(spec: &str, rings: Rings) -> Self {
        let mut model = Model::empty(spec);
        let link_class = model.add_class("r_l", Life::Default("lambda_l".to_owned()));
        let crossbar_class = model.add_class("r_c", Life::Default("lambda_c".to_owned()));
        let network = Network::new(Question::AllTerminal, vec![Kind::Link, Kind::Node]);
        Self { model, network, rings, link_class, crossbar_class }
    }

    fn add_node(&mut self, name: String, position: Position) {
        let component = self.model.add_component(name.clone(), self.crossbar_class, Some(Kind::Node));
        self.network.graph.add_node(Node { name, needs: Needs::from_slice(&[component as u32]) });
        self.network.positions.push(Some(position));
    }

    /// A ring through `length` nodes, of which the first has the number `first` and each next one `stride` more.
    fn add_ring(&mut self, first: usize, stride: usize, length: usize) {
        let (graph, node) = (&mut self.network.graph, |at: usize| NodeIndex::new(first + at % length * stride));
        for arrow in if self.rings == Rings::Single { &['>'][..] } else { &['>', '<'] } {
            let mut needs = Needs::new();
            for at in 0..length {
                let name = format!("{}{arrow}{}", graph[node(at)].name, graph[node(at + 1)].name);
                needs.push(self.model.add_component(name, self.link_class, Some(Kind::Link)) as u32);
            }
            for at in 0..length {
                let (from, to) = if *arrow == '>' { (at, at + 1) } else { (at + 1, at) };
                graph.add_edge(node(from), node(to), Link { needs: needs.clone(), two_way: false });
            }
        }
    }
}
