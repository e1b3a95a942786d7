//! The gate graph, which is the logic of every block diagram and every fault tree.
//!
//! The readers and the builders make it, and files, pictures and derivations show it. Solvers get simpler
//! [`Blocks`](super::Blocks) from `lower`.
//!
//! A node is *up* or *down*. A block diagram speaks of being up and a fault tree of being down, so a tree's OR is a
//! series group here, and its AND a parallel one.

mod lower;
mod spare;
pub mod split;

pub(crate) use spare::{COLD_BY_DEFAULT, DORMANCY};
pub use spare::{Spare, Standby};

use crate::algebra::{Expr, number};
use crate::error::{Result, bail};
use crate::model::chain::TIME;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// A component of the model. As a spare, it may have a dormancy of its own.
    Component { index: usize, dormancy: Option<Expr> },
    /// Up while at least so many of its inputs are. With no inputs, it is a constant.
    AtLeast(usize),
    /// Up while its one input is down.
    Not,
    /// Down while exactly one of its two inputs is.
    Xor,
    /// It fails once all its inputs have, if they did so from left to right or at once.
    PriorityAnd,
    /// It fails with its first input, unless another has failed before.
    PriorityOr,
    /// It uses the first of its inputs that work and that no other gate uses, and is up while it has as many as it needs.
    Spare(Spare),
}

impl Gate {
    /// Whether the order of failures matters to it.
    pub fn is_dynamic(&self) -> bool {
        matches!(self, Self::PriorityAnd | Self::PriorityOr | Self::Spare(_))
    }
}

const DEPENDENT_FAILURE: &str = "the probability of a dependent failure";

/// Refuses a number outside [0, 1], and an expression in the time.
pub(crate) fn check_share(share: &Expr, what: &str) -> Result<()> {
    if share.mentions(TIME) {
        bail!("{what} cannot depend on the time `t`");
    }
    share.as_rational().map_or(Ok(()), |share| number::check_probability(share, what))
}

#[derive(Clone, Debug)]
pub struct Node {
    pub gate: Gate,
    pub inputs: Vec<usize>,
    /// The name that a fault tree gives to this gate, or a block diagram to this block.
    pub name: Option<String>,
}

impl Node {
    pub fn is_spare(&self) -> bool {
        matches!(self.gate, Gate::Spare(_))
    }

    pub fn component(&self) -> Option<usize> {
        if let Gate::Component { index, .. } = self.gate { Some(index) } else { None }
    }
}

/// What ties nodes together without being a gate.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub kind: ConstraintKind,
    pub members: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ConstraintKind {
    /// Once the first member has failed, each of the others, which are components, follows with this probability, in a
    /// draw of its own.
    Dependency(Expr),
    /// The members fail from left to right only.
    Sequence,
    /// At most one member fails.
    Exclusion,
}

impl ConstraintKind {
    /// The kind that a model file calls so, if it takes no number.
    pub(crate) fn named(word: &str) -> Option<Self> {
        match word {
            "fdep" => Some(Self::Dependency(Expr::int(1))),
            "seq" => Some(Self::Sequence),
            "mutex" => Some(Self::Exclusion),
            _ => None,
        }
    }

    pub(crate) fn dependency(probability: Expr) -> Result<Self> {
        check_share(&probability, DEPENDENT_FAILURE)?;
        Ok(Self::Dependency(probability))
    }
}

#[derive(Clone, Debug, Default)]
pub struct GateGraph {
    /// Each node comes after its inputs.
    pub nodes: Vec<Node>,
    /// The nodes that can be asked about. They may share any of the others. The first is the system.
    pub roots: Vec<usize>,
    pub constraints: Vec<Constraint>,
}

impl GateGraph {
    pub fn add(&mut self, gate: Gate, inputs: Vec<usize>) -> usize {
        self.nodes.push(Node { gate, inputs, name: None });
        self.nodes.len() - 1
    }

    pub fn component(&mut self, index: usize) -> usize {
        self.add(Gate::Component { index, dormancy: None }, Vec::new())
    }

    pub fn at_least(&mut self, need: usize, inputs: Vec<usize>) -> usize {
        self.add(Gate::AtLeast(need), inputs)
    }

    pub fn series(&mut self, inputs: Vec<usize>) -> usize {
        self.at_least(inputs.len(), inputs)
    }

    pub fn parallel(&mut self, inputs: Vec<usize>) -> usize {
        self.at_least(1, inputs)
    }

    /// The same graph with one more root.
    pub fn with_root(mut self, root: usize) -> Self {
        self.roots.push(root);
        self
    }

    pub fn system(&self) -> usize {
        self.roots[0]
    }

    /// Whether it has no negation, so that no failure can bring a node up.
    pub fn is_coherent(&self) -> bool {
        !self.nodes.iter().any(|node| matches!(node.gate, Gate::Not | Gate::Xor))
    }

    /// Whether the state of each node follows from the present states of the components.
    pub fn is_static(&self) -> bool {
        self.constraints.is_empty() && !self.nodes.iter().any(|node| node.gate.is_dynamic())
    }

    /// How often each node is an input of others.
    pub fn uses(&self) -> Vec<usize> {
        let mut uses = vec![0; self.nodes.len()];
        for node in &self.nodes {
            for &input in &node.inputs {
                uses[input] += 1;
            }
        }
        uses
    }

    /// The most gates on a way from the system to a component.
    pub fn depth(&self) -> usize {
        let mut depths: Vec<usize> = Vec::new();
        for node in &self.nodes {
            depths.push(node.inputs.iter().map(|&input| depths[input] + 1).max().unwrap_or(0));
        }
        depths[self.system()]
    }

    /// The nodes that can act on a root without being below it: spare gates, which compete for spares, and the members
    /// of constraints.
    pub(crate) fn side_influences(&self) -> Vec<usize> {
        let mut found = Vec::from_iter((0..self.nodes.len()).filter(|&node| self.nodes[node].is_spare()));
        for constraint in &self.constraints {
            found.extend_from_slice(&constraint.members);
        }
        found
    }

    /// For each node, whether it is one of the `tops` or lies below one.
    fn below(&self, tops: &[usize]) -> Vec<bool> {
        let mut is_below = vec![false; self.nodes.len()];
        for &top in tops {
            is_below[top] = true;
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if is_below[index] {
                for &input in &node.inputs {
                    is_below[input] = true;
                }
            }
        }
        is_below
    }

    /// The components at and below these nodes.
    pub fn components_below(&self, tops: &[usize]) -> Vec<usize> {
        let mut components = Vec::new();
        for (node, is_below) in self.nodes.iter().zip(self.below(tops)) {
            if is_below && let Some(component) = node.component() {
                components.push(component);
            }
        }
        components
    }

    /// Keeps only what lies below the roots and the nodes `beside` them, which must include the members of all
    /// constraints. Each component gets the number that `numbers` has for it.
    ///
    /// The system becomes the last node. If something else uses it, a gate with one input is put above it.
    pub(crate) fn pruned(&self, beside: &[usize], numbers: &[usize]) -> Self {
        let system = self.system();
        let below_system = self.below(&[system]);
        let below_others = self.below(&[&self.roots[1..], beside].concat());
        let mut order = Vec::new();
        for index in 0..self.nodes.len() {
            if below_others[index] || below_system[index] && index != system {
                order.push(index);
            }
        }
        if !below_others[system] {
            order.push(system);
        }
        let mut kept = Self::default();
        let mut places = vec![0; self.nodes.len()];
        for index in order {
            let mut node = self.nodes[index].clone();
            node.inputs = moved(&node.inputs, &places);
            if let Gate::Component { index, .. } = &mut node.gate {
                *index = numbers[*index];
            }
            places[index] = kept.nodes.len();
            kept.nodes.push(node);
        }
        for Constraint { kind, members } in &self.constraints {
            kept.constraints.push(Constraint { kind: kind.clone(), members: moved(members, &places) });
        }
        kept.roots = moved(&self.roots, &places);
        if kept.system() + 1 < kept.nodes.len() {
            kept.roots[0] = kept.series(vec![kept.system()]);
        }
        kept
    }

    /// Every expression in it, with what it is called. Each must lie between 0 and 1.
    pub(crate) fn shares(&self) -> Vec<(&'static str, &Expr)> {
        let mut shares = Vec::new();
        for node in &self.nodes {
            if let Gate::Component { dormancy: Some(dormancy), .. } = &node.gate {
                shares.push((DORMANCY, dormancy));
            }
        }
        for node in &self.nodes {
            if let Gate::Spare(spare) = &node.gate {
                shares.extend(spare.shares());
            }
        }
        for constraint in &self.constraints {
            if let ConstraintKind::Dependency(probability) = &constraint.kind {
                shares.push((DEPENDENT_FAILURE, probability));
            }
        }
        shares
    }

    /// Replaces each of its [`Self::shares`] by what `change` makes of it.
    pub(crate) fn change_shares(&mut self, change: &dyn Fn(&Expr) -> Expr) {
        for node in &mut self.nodes {
            match &mut node.gate {
                Gate::Component { dormancy: Some(dormancy), .. } => *dormancy = change(dormancy),
                Gate::Spare(Spare { dormancy, switch, start, .. }) => {
                    (*dormancy, *switch, *start) = (change(dormancy), change(switch), change(start));
                }
                _ => {}
            }
        }
        for constraint in &mut self.constraints {
            if let ConstraintKind::Dependency(probability) = &mut constraint.kind {
                *probability = change(probability);
            }
        }
    }
}

/// The places that these nodes have moved to.
pub(crate) fn moved(nodes: &[usize], places: &[usize]) -> Vec<usize> {
    nodes.iter().map(|&node| places[node]).collect()
}

/// Refuses a group of a block diagram that needs no part, or more parts than it has.
pub(crate) fn check_group(need: usize, parts: usize) -> Result<()> {
    if !(1..=parts).contains(&need) {
        bail!("a group of {parts} parts cannot need {need} of them");
    }
    Ok(())
}
