//! Builds a switching network between processors and memories.

use petgraph::Direction;
use petgraph::graph::NodeIndex;

use crate::algebra::Expr;
use crate::algebra::symbolic::name::unique;
use crate::model::network::{Link, Node};
use crate::model::{Diagram, Kind, Law, Life, Model, Needs, Network, Question};

pub(super) struct Fabric {
    pub model: Model,
    pub network: Network,
    link_class: usize,
}

/// An a×b crossbar is a demultiplexers and b multiplexers, and one of n ways has 2(n − 1) gates.
pub(super) fn crossbar_gates(inputs: usize, outputs: usize) -> u64 {
    (2 * inputs * (outputs - 1) + 2 * outputs * (inputs - 1)) as u64
}

impl Fabric {
    /// `ports` are the symbols of processors and memories, each with the name of its rate.
    pub(super) fn new(spec: &str, [inputs, outputs]: [usize; 2], ports: [(&str, &str); 2]) -> Self {
        let mut model = Model::empty(spec);
        let link_class = model.add_class("p_l", Life::Default("lambda_l".to_owned()));
        let [processor, memory] = ports.map(|(symbol, rate)| model.add_class(symbol, Life::Default(rate.to_owned())));
        let mut fabric = Self { model, network: Network::new(Question::FullAccess, vec![Kind::Switch]), link_class };
        fabric.network.inputs =
            (0..inputs).map(|port| fabric.node(format!("in{port}"), processor, Kind::Processor)).collect();
        fabric.network.outputs =
            (0..outputs).map(|port| fabric.node(format!("out{port}"), memory, Kind::Memory)).collect();
        fabric
    }

    /// With the usual classes. Returns that of the switches too.
    pub(super) fn plain(spec: &str, ports: [usize; 2]) -> (Self, usize) {
        let mut fabric = Self::new(spec, ports, [("p_r", "lambda_r"), ("p_m", "lambda_m")]);
        let switch = fabric.model.add_class("r", Life::Default("lambda_s".to_owned()));
        (fabric, switch)
    }

    pub(super) fn node(&mut self, name: String, class: usize, kind: Kind) -> NodeIndex {
        let component = self.model.add_component(name.clone(), class, Some(kind));
        self.network.graph.add_node(Node { name, needs: Needs::from_slice(&[component as u32]) })
    }

    /// The switches `PREFIX0`, `PREFIX1`…
    pub(super) fn stage(&mut self, prefix: &str, width: usize, class: usize) -> Vec<NodeIndex> {
        (0..width).map(|position| self.node(format!("{prefix}{position}"), class, Kind::Switch)).collect()
    }

    pub(super) fn link(&mut self, from: NodeIndex, to: NodeIndex) {
        let graph = &mut self.network.graph;
        // petgraph lists the newest link first, and a parallel one is always among the last few.
        let earlier = graph.neighbors(from).take(4).filter(|&next| next == to).count();
        let mut skipped = 0..earlier;
        let name = unique(&format!("{}-{}", graph[from].name, graph[to].name), |_| skipped.next().is_none());
        let component = self.model.add_component(name, self.link_class, Some(Kind::Link));
        graph.add_edge(from, to, Link { needs: Needs::from_slice(&[component as u32]), two_way: false });
    }

    /// Links each of `from` to the positions in `to` that `next` gives for its own.
    pub(super) fn connect<I: IntoIterator<Item = usize>>(
        &mut self,
        from: &[NodeIndex],
        to: &[NodeIndex],
        next: impl Fn(usize) -> I,
    ) {
        for (position, &node) in from.iter().enumerate() {
            next(position).into_iter().for_each(|target| self.link(node, to[target]));
        }
    }

    /// Unless a cost is set, every switch is costed as a crossbar of its links.
    pub(super) fn finish(mut self) -> Model {
        let graph = &self.network.graph;
        let degree = |node: NodeIndex, direction: Direction| graph.neighbors_directed(node, direction).count();
        let switches = graph.node_indices().skip(self.network.inputs.len() + self.network.outputs.len());
        let gates =
            switches.map(|node| crossbar_gates(degree(node, Direction::Incoming), degree(node, Direction::Outgoing)));
        self.model.gates.get_or_insert_with(|| gates.sum());
        Model { diagram: Diagram::Network(self.network), ..self.model }
    }
}

/// A kind of element: its symbol and its gates. It fails at `lambda` for every eight gates.
#[derive(Clone, Copy)]
pub(super) struct Element(pub &'static str, pub u64);

impl Element {
    pub(super) fn rate(self) -> Expr {
        Expr::int(self.1) * Expr::symbol("lambda") / Expr::int(crossbar_gates(2, 2))
    }

    pub(super) fn class(self, model: &mut Model) -> usize {
        model.add_class(self.0, Life::Law(Law::at_rate(self.rate())))
    }
}
