//! Parts with state, and the gates and rules that join them. The engine runs them as a transition system.

use std::sync::Arc;

use crate::algebra::{Expr, Values};
use crate::model::Chain;
use crate::model::crew::Assignment;
use crate::model::gates::split::Dependency;
use crate::model::gates::{Constraint, Node};
use crate::model::law::{self, Law, Rule, Upkeep};

pub const EXCLUSIVE: &str = "the sum of the probabilities of events that exclude one another";

/// A life and a repair that are each so many exponential stages at one rate.
#[derive(Clone, Debug, PartialEq)]
pub struct Stages {
    pub count: usize,
    pub rate: Expr,
    pub repair_count: usize,
    /// It is zero if the part is not repaired.
    pub repair: Expr,
    /// The chance that the part is down at the start.
    pub initial: Expr,
}

/// What a part does by itself.
#[derive(Clone, Debug, PartialEq)]
pub enum Behaviour {
    /// It is down from the start with this chance, and else stays up.
    Fixed(Expr),
    Stages(Stages),
    Chain(Arc<Chain>),
    /// Its life or its repair has a law that only a simulation can follow. Each counts as one stage.
    General(Law),
}

impl Behaviour {
    /// That of a law which is no chain. The `values` may give it its number of stages.
    pub fn of_law(law: &Law, values: &Values) -> Self {
        if let Upkeep::Repair { rate, repair, initial } = law.upkeep()
            && !initial.is_zero()
        {
            return Self::Stages(Stages { count: 1, rate, repair_count: 1, repair, initial });
        }
        if let Rule::Renewal(renewal) = &law.0
            && let Some((life, repair)) = renewal.stages(values)
        {
            let (count, rate, repair_count) = (life.count, life.rate, repair.count);
            return Self::Stages(Stages { count, rate, repair_count, repair: repair.rate, initial: Expr::int(0) });
        }
        match law.stages(values) {
            Some(law::Stages { count, rate, repair }) if let Some(count) = count.as_integer() => {
                Self::Stages(Stages { count: count as usize, rate, repair_count: 1, repair, initial: Expr::int(0) })
            }
            _ => Self::General(law.clone()),
        }
    }

    /// Whether a repair, which a crew could do, brings it up again.
    pub fn is_repaired(&self) -> bool {
        match self {
            Self::Stages(stages) => !stages.repair.is_zero(),
            Self::General(law) => law.is_repairable() || law.upkeep() != Upkeep::None,
            Self::Fixed(_) | Self::Chain(_) => false,
        }
    }

    /// Whether it can come up again in any way.
    pub fn recovers(&self) -> bool {
        self.is_repaired() || matches!(self, Self::Chain(chain) if chain.recovers())
    }

    /// How many stages or states it has to tell apart.
    pub fn counts(&self) -> usize {
        match self {
            Self::Stages(stages) => stages.count.max(stages.repair_count),
            Self::Chain(chain) => chain.states.len(),
            Self::Fixed(_) | Self::General(_) => 1,
        }
    }
}

/// A component or a common cause.
#[derive(Clone, Debug)]
pub struct Part {
    pub name: String,
    /// Its place among the behaviours, which like parts share.
    pub behaviour: usize,
    pub crew: Option<Arc<Assignment>>,
}

/// Parts, and the gates and rules that join them.
#[derive(Default)]
pub struct Assembly {
    pub behaviours: Vec<Behaviour>,
    pub parts: Vec<Part>,
    /// Each comes after its inputs. Each part has one, whose component is the part's place.
    pub nodes: Vec<Node>,
    pub dependencies: Vec<Dependency>,
    /// Sequences and exclusions.
    pub restrictions: Vec<Constraint>,
    /// The nodes whose state is asked for.
    pub outputs: Vec<usize>,
}

impl Assembly {
    /// That of a node which is a part.
    pub fn behaviour_at(&self, node: usize) -> Option<&Behaviour> {
        Some(&self.behaviours[self.parts[self.nodes[node].component()?].behaviour])
    }
}
