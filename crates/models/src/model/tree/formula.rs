//! The formulas of a fault tree's gates, and the blocks that they become.

use crate::error::{Result, bail};
use crate::model::dynamic::{Constraint, Dynamics, Gate};
use crate::model::{Block, Blocks};

#[derive(Clone, Copy)]
pub enum Connective {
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
}

pub enum Formula {
    /// An element, by its place in the draft.
    Element(usize),
    Constant(bool),
    Gate(Connective, Vec<Formula>),
    Dynamic(Gate, Vec<Formula>),
}

impl Formula {
    pub(crate) fn gate(connective: Connective, inputs: Vec<Self>) -> Result<Self> {
        match (connective, inputs.len()) {
            (_, 0) => bail!("a gate needs an input"),
            (Connective::Not, 2..) => bail!("`not` takes one input, and has {}", inputs.len()),
            (Connective::Imply, 1 | 3..) => {
                bail!("this gate takes two inputs, and has {}", inputs.len())
            }
            (Connective::AtLeast(least) | Connective::Cardinality(least, _), count) if least > count => {
                bail!("a gate of {count} inputs cannot need {least} of them")
            }
            (Connective::Cardinality(least, most), _) if least > most => {
                bail!("the gate's least count is above its greatest")
            }
            _ => Ok(Self::Gate(connective, inputs)),
        }
    }

    pub(super) fn elements(&self, found: &mut Vec<usize>) {
        match self {
            Self::Element(element) => found.push(*element),
            Self::Constant(_) => {}
            Self::Gate(_, inputs) | Self::Dynamic(_, inputs) => inputs.iter().for_each(|input| input.elements(found)),
        }
    }
}

/// A group that needs none of no parts is always up, and one that needs one of them never.
pub(super) const NEVER: usize = 0;
const ALWAYS: usize = 1;

/// Blocks by the failures that they stand for. House events drop out here.
pub(super) struct Failures {
    pub blocks: Blocks,
    pub dynamics: Dynamics,
}

impl Failures {
    pub(super) fn new() -> Self {
        let blocks = Blocks([0, 1].map(|need| Block::Group { need, parts: Vec::new() }).into());
        Self { blocks, dynamics: Dynamics::default() }
    }

    /// Returns the block of its own failure. Only a sequence has one: it fails once all its members have.
    pub(super) fn constrain(
        &mut self,
        constraint: &Constraint,
        members: &[Formula],
        built: &[Option<usize>],
    ) -> Result<usize> {
        if members.len() < 2 {
            bail!("a dependency or a restriction needs at least two elements");
        }
        let mut members = Vec::from_iter(members.iter().map(|member| self.of(member, built)));
        if let Constraint::Dependency(_) = constraint {
            // An event that has always failed needs no trigger.
            let events = members.split_off(1).into_iter().filter(|&event| event != ALWAYS);
            members.extend(events);
            if members[1..].iter().any(|&event| !matches!(self.blocks.0[event], Block::Component(_))) {
                bail!("only a basic event can be failed by a dependency, and no gate");
            }
        }
        self.dynamics.constraints.push((constraint.clone(), members.clone()));
        Ok(if *constraint == Constraint::Sequence { self.at_least(members.len(), members) } else { NEVER })
    }

    fn at_least(&mut self, count: usize, mut inputs: Vec<usize>) -> usize {
        let count = count.saturating_sub(inputs.iter().filter(|&&input| input == ALWAYS).count());
        inputs.retain(|&input| input > ALWAYS);
        match inputs[..] {
            _ if count == 0 => ALWAYS,
            _ if count > inputs.len() => NEVER,
            [only] => only,
            _ => self.blocks.at_least(inputs.len() + 1 - count, inputs),
        }
    }

    fn not(&mut self, input: usize) -> usize {
        match self.blocks.0[input] {
            _ if input <= ALWAYS => ALWAYS - input,
            Block::Not(inner) => inner,
            _ => self.blocks.not(input),
        }
    }

    fn but_not(&mut self, one: usize, other: usize) -> usize {
        let other = self.not(other);
        self.at_least(2, vec![one, other])
    }

    fn xor(&mut self, a: usize, b: usize) -> usize {
        let either = vec![self.but_not(a, b), self.but_not(b, a)];
        self.at_least(1, either)
    }

    pub(super) fn of(&mut self, formula: &Formula, built: &[Option<usize>]) -> usize {
        let (connective, inputs) = match formula {
            Formula::Element(element) => return built[*element].unwrap_or(NEVER),
            Formula::Constant(occurs) => return if *occurs { ALWAYS } else { NEVER },
            Formula::Dynamic(gate, inputs) => {
                let inputs = inputs.iter().map(|input| self.of(input, built)).collect();
                let block = self.blocks.parallel(inputs);
                self.dynamics.gates.insert(block, gate.clone());
                return block;
            }
            Formula::Gate(connective, inputs) => {
                (*connective, Vec::from_iter(inputs.iter().map(|input| self.of(input, built))))
            }
        };
        let negates = match connective {
            Connective::Nand | Connective::Nor | Connective::Not | Connective::Imply => true,
            Connective::Iff => inputs.len() % 2 == 0,
            _ => false,
        };
        let plain = match connective {
            Connective::And | Connective::Nand => self.at_least(inputs.len(), inputs),
            Connective::Or | Connective::Nor | Connective::Not => self.at_least(1, inputs),
            Connective::AtLeast(count) => self.at_least(count, inputs),
            Connective::Xor | Connective::Iff => inputs.into_iter().fold(NEVER, |odd, input| self.xor(odd, input)),
            Connective::Imply => self.but_not(inputs[0], inputs[1]),
            Connective::Cardinality(least, most) => {
                let (enough, too_many) =
                    (self.at_least(least, inputs.clone()), self.at_least(most.saturating_add(1), inputs));
                self.but_not(enough, too_many)
            }
        };
        if negates { self.not(plain) } else { plain }
    }
}
