//! What is asked of a model, and with what means.

use std::fmt;
use std::num::NonZeroUsize;

use super::{CommonCause, Kind, Law, Question};
use crate::algebra::Values;
use crate::limits::Limits;

/// A solver.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The one that suits the model.
    #[default]
    Auto,
    /// Sums of disjoint products, by the complement product of the minimal paths.
    Sdp,
    /// Reductions, then a sweep over the links. For large sparse networks.
    Frontier,
    /// Branching, with independent parts split off and cached. For full access and block diagrams.
    Factoring,
    /// Modules, each by a binary decision diagram or by variable elimination. For fault trees and block diagrams that
    /// share many parts.
    Bdd,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Sdp => "sdp",
            Self::Frontier => "frontier",
            Self::Factoring => "factoring",
            Self::Bdd => "bdd",
        })
    }
}

/// Which order dependent failures take, where several are due at once and the order matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DependentOrder {
    /// The one in which the system fails soonest.
    Worst,
    /// The one in which it fails latest.
    Best,
}

impl fmt::Display for DependentOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Worst { "worst" } else { "best" })
    }
}

/// Whether a class with no law of its own is repaired.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DefaultRepair {
    #[default]
    Never,
    /// It is, and inner chains go on after a down state.
    Always,
    /// The same, but only if other components are repaired and no time is given. Choosing a system settles this.
    InTheLongRun,
}

/// How far the spares and the dynamic gates of a model are worked out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DynamicModules {
    /// Each module without repair becomes its chain. If the order of dependent failures matters, one must be chosen.
    #[default]
    Explored,
    /// The same, but an order that matters is only noted, for a caller that then asks in both orders.
    Probed,
    /// Each is a component with no law, which is enough for the minimal sets and for pictures.
    Opaque,
}

/// The question, what can fail, the laws and the values. The default is the model's own of each.
///
/// ```
/// use symrel::{Kind, Options, Question};
/// let options = Options::new().question(Question::between("S", "D")).fail([Kind::Link, Kind::Node]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    #[doc(hidden)]
    pub question: Option<Question>,
    #[doc(hidden)]
    pub failing: Option<Vec<Kind>>,
    #[doc(hidden)]
    pub perfect_terminals: bool,
    #[doc(hidden)]
    pub each: bool,
    #[doc(hidden)]
    pub law: Option<Law>,
    #[doc(hidden)]
    pub class_laws: Vec<(String, Law)>,
    #[doc(hidden)]
    pub values: Values,
    /// The symbols that get their values later, from a sweep.
    #[doc(hidden)]
    pub swept: Vec<String>,
    #[doc(hidden)]
    pub coverage: Option<crate::algebra::Expr>,
    #[doc(hidden)]
    pub causes: Vec<CommonCause>,
    #[doc(hidden)]
    pub order: Option<DependentOrder>,
    #[doc(hidden)]
    pub default_repair: DefaultRepair,
    #[doc(hidden)]
    pub dynamic_modules: DynamicModules,
    #[doc(hidden)]
    pub crews: Option<NonZeroUsize>,
    /// The states of a generated chain, where a command lets the caller limit them.
    #[doc(hidden)]
    pub most_states: Option<usize>,
    #[doc(hidden)]
    pub method: Method,
    #[doc(hidden)]
    pub limits: Limits,
}

impl Options {
    /// The model's own question, failures and laws.
    pub fn new() -> Self {
        Self::default()
    }

    /// Says when the network counts as up.
    pub fn question(self, question: Question) -> Self {
        Self { question: Some(question), ..self }
    }

    /// Says which kinds of component can fail.
    pub fn fail(self, kinds: impl IntoIterator<Item = Kind>) -> Self {
        Self { failing: Some(kinds.into_iter().collect()), ..self }
    }

    /// Keeps the question's own nodes from failing.
    pub fn perfect_terminals(self) -> Self {
        Self { perfect_terminals: true, ..self }
    }

    /// Gives every component its own symbol. A value for a class's symbol still holds for its members.
    pub fn each(self) -> Self {
        Self { each: true, ..self }
    }

    /// Sets the law of every class that has no fixed probability.
    pub fn law(self, law: Law) -> Self {
        Self { law: Some(law), ..self }
    }

    /// Sets the law of the class with this symbol.
    pub fn class_law(mut self, symbol: &str, law: Law) -> Self {
        self.class_laws.push((symbol.to_owned(), law));
        self
    }

    /// Binds symbols, in formulas and in numbers alike.
    pub fn values(self, values: Values) -> Self {
        Self { values, ..self }
    }

    /// Sets the chance that the system survives a failure which its structure tolerates.
    pub fn coverage(self, coverage: crate::algebra::Expr) -> Self {
        Self { coverage: Some(coverage), ..self }
    }

    /// Adds a group of components that can fail together. It takes the place of the model's own with those members.
    pub fn common_cause(mut self, group: CommonCause) -> Self {
        self.causes.push(group);
        self
    }

    /// Says in which order dependent failures happen, where that matters in a dynamic fault tree.
    pub fn dependent_order(self, order: DependentOrder) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Has the failed components share so many repair crews equally. Without it, no repair waits for another.
    pub fn crews(self, crews: NonZeroUsize) -> Self {
        Self { crews: Some(crews), ..self }
    }

    /// Chooses the solver.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Limits time and memory.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The law that is asked for the class with this symbol.
    pub(crate) fn class_law_of(&self, symbol: &str) -> Option<&Law> {
        self.class_laws.iter().rev().find(|(class, _)| class == symbol).map(|(_, law)| law)
    }

    /// Whether they give this symbol a value or a law.
    #[doc(hidden)]
    pub fn names(&self, symbol: &str) -> bool {
        self.values.has(symbol) || self.swept.iter().any(|swept| swept == symbol) || self.class_law_of(symbol).is_some()
    }
}
