//! The formulas that a fault tree's gates are written as, and the nodes of the gate graph that they become.

use crate::error::{Result, bail};
use crate::model::gates::{Constraint, ConstraintKind, Gate, GateGraph};

/// What a file or a program may call a gate. It speaks of failures.
#[derive(Clone, PartialEq)]
pub(crate) enum Connective {
    And,
    Or,
    Not,
    /// An odd number of the inputs occur.
    Xor,
    Nand,
    Nor,
    /// An even number of the inputs do not occur, which is what `iff` of `iff` comes to.
    Iff,
    Imply,
    AtLeast(usize),
    /// From so many to so many of the inputs occur.
    Cardinality(usize, usize),
    Dynamic(Gate),
}

impl Connective {
    /// The gate that a model file calls so, if it takes nothing but its inputs.
    pub(crate) fn named(word: &str) -> Option<Self> {
        match word {
            "and" => Some(Self::And),
            "or" => Some(Self::Or),
            "not" => Some(Self::Not),
            "xor" => Some(Self::Xor),
            "pand" => Some(Self::Dynamic(Gate::PriorityAnd)),
            "por" => Some(Self::Dynamic(Gate::PriorityOr)),
            _ => None,
        }
    }
}

pub(crate) enum Formula {
    /// An element, by its place in the draft.
    Element(usize),
    Constant(bool),
    Gate(Connective, Vec<Formula>),
}

impl Formula {
    pub(crate) fn gate(connective: Connective, inputs: Vec<Self>) -> Result<Self> {
        match (&connective, inputs.len()) {
            (_, 0) => bail!("a gate needs an input"),
            (Connective::Not, 2..) => bail!("`not` takes one input, and has {}", inputs.len()),
            (Connective::Imply, 1 | 3..) => bail!("this gate takes two inputs, and has {}", inputs.len()),
            (&Connective::AtLeast(least) | &Connective::Cardinality(least, _), count) if least > count => {
                bail!("a gate of {count} inputs cannot need {least} of them")
            }
            (Connective::Cardinality(least, most), _) if least > most => {
                bail!("the gate's least count is above its greatest")
            }
            _ => Ok(Self::Gate(connective, inputs)),
        }
    }

    pub(super) fn list_elements(&self, found: &mut Vec<usize>) {
        match self {
            Self::Element(element) => found.push(*element),
            Self::Constant(_) => {}
            Self::Gate(_, inputs) => {
                for input in inputs {
                    input.list_elements(found);
                }
            }
        }
    }
}

/// The nodes of the failure that never occurs, and of the one that always has.
const NEVER: usize = 0;
const ALWAYS: usize = 1;

/// Builds a gate graph in terms of failures. House events drop out here.
pub(super) struct Failures {
    pub graph: GateGraph,
    /// The node of each element that has been built.
    pub node_of: Vec<Option<usize>>,
}

impl Failures {
    pub(super) fn new(elements: usize) -> Self {
        // A group that needs none of no parts is always up, and one that needs one of them never.
        let mut graph = GateGraph::default();
        graph.at_least(0, Vec::new());
        graph.at_least(1, Vec::new());
        Self { graph, node_of: vec![None; elements] }
    }

    /// Returns the node of its own failure. Only a sequence has one: it fails once all its members have.
    pub(super) fn add_constraint(&mut self, kind: &ConstraintKind, members: &[Formula]) -> Result<usize> {
        if members.len() < 2 {
            bail!("a dependency or a restriction needs at least two elements");
        }
        let mut members = self.add_all(members);
        if let ConstraintKind::Dependency(_) = kind {
            // An event that has always failed needs no trigger.
            let mut events = members.split_off(1);
            events.retain(|&event| event != ALWAYS);
            if events.iter().any(|&event| self.graph.nodes[event].component().is_none()) {
                bail!("only a basic event can be failed by a dependency, and no gate");
            }
            members.append(&mut events);
        }
        self.graph.constraints.push(Constraint { kind: kind.clone(), members: members.clone() });
        Ok(if *kind == ConstraintKind::Sequence { self.at_least(members.len(), members) } else { NEVER })
    }

    fn at_least(&mut self, count: usize, mut inputs: Vec<usize>) -> usize {
        let count = count.saturating_sub(inputs.iter().filter(|&&input| input == ALWAYS).count());
        inputs.retain(|&input| input != ALWAYS && input != NEVER);
        match inputs[..] {
            _ if count == 0 => ALWAYS,
            _ if count > inputs.len() => NEVER,
            [only] => only,
            _ => self.graph.at_least(inputs.len() + 1 - count, inputs),
        }
    }

    fn not(&mut self, input: usize) -> usize {
        match input {
            NEVER => ALWAYS,
            ALWAYS => NEVER,
            _ if self.graph.nodes[input].gate == Gate::Not => self.graph.nodes[input].inputs[0],
            _ => self.graph.add(Gate::Not, vec![input]),
        }
    }

    fn but_not(&mut self, one: usize, other: usize) -> usize {
        let other = self.not(other);
        self.at_least(2, vec![one, other])
    }

    /// The failure that occurs with an odd number of the inputs.
    fn xor(&mut self, inputs: Vec<usize>) -> usize {
        let mut odd = NEVER;
        for input in inputs {
            odd = match (odd, input) {
                (NEVER, other) | (other, NEVER) => other,
                (ALWAYS, other) | (other, ALWAYS) => self.not(other),
                _ => self.graph.add(Gate::Xor, vec![odd, input]),
            };
        }
        odd
    }

    fn add_all(&mut self, formulas: &[Formula]) -> Vec<usize> {
        formulas.iter().map(|formula| self.add(formula)).collect()
    }

    /// The elements that the formula names must have been built.
    pub(super) fn add(&mut self, formula: &Formula) -> usize {
        let (connective, inputs) = match formula {
            Formula::Element(element) => return self.node_of[*element].unwrap_or(NEVER),
            Formula::Constant(occurs) => return if *occurs { ALWAYS } else { NEVER },
            Formula::Gate(connective, inputs) => (connective, self.add_all(inputs)),
        };
        let is_negated = match connective {
            Connective::Nand | Connective::Nor | Connective::Not | Connective::Imply => true,
            Connective::Iff => inputs.len() % 2 == 0,
            _ => false,
        };
        let plain = match *connective {
            Connective::And | Connective::Nand => self.at_least(inputs.len(), inputs),
            Connective::Or | Connective::Nor | Connective::Not => self.at_least(1, inputs),
            Connective::AtLeast(count) => self.at_least(count, inputs),
            Connective::Xor | Connective::Iff => self.xor(inputs),
            Connective::Imply => self.but_not(inputs[0], inputs[1]),
            Connective::Cardinality(least, most) => {
                let enough = self.at_least(least, inputs.clone());
                let too_many = self.at_least(most.saturating_add(1), inputs);
                self.but_not(enough, too_many)
            }
            Connective::Dynamic(ref gate) => self.graph.add(gate.clone(), inputs),
        };
        if is_negated { self.not(plain) } else { plain }
    }
}
