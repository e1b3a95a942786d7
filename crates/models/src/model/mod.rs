//! What a system is: components with their laws, wired as a network, blocks or a chain.

pub mod assembly;
pub mod blocks;
pub mod build;
pub mod chain;
pub(crate) mod common_cause;
pub(crate) mod cost;
pub mod crew;
pub(crate) mod draft;
pub mod failing;
pub mod family;
pub mod gates;
mod kind;
pub mod law;
pub mod network;
mod options;
pub mod pattern;
pub mod position;
pub mod problem;
pub mod sample;
pub(crate) mod suppliers;
pub mod template;
pub mod tree;
pub(crate) mod wiring;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub use blocks::{Block, Blocks};
pub use chain::Chain;
pub use common_cause::CommonCause;
pub use crew::{Crew, CrewOrder};
pub use gates::GateGraph;
pub use kind::Kind;
pub use law::Law;
pub use network::Question;
pub use network::{Needs, Network};
pub use options::{DefaultRepair, DependentOrder, DynamicModules, Method, Options};
pub use problem::{Logic, Problem};
pub use wiring::Wiring;

use crate::advice::Notes;
use crate::algebra::symbolic::name::{is_symbol, symbol_part, unique};
use crate::algebra::{Expr, Rational, Values};
use crate::error::{Error, Result, bail, shorten};

/// A system whose reliability can be asked: a network, a block diagram, a fault tree or a Markov chain.
///
/// Get one from [`Model::from_graph`], [`Model::from_blocks`], [`Model::from_chain`], [`Model::builtin`]
/// or [`Model::read`]. It may also be a family of networks, such as `grid:3xN`. A value for `N` then picks
/// one of them, and without one the commands of [`report`](crate::report) give formulas in N.
#[derive(Clone, Debug)]
pub struct Model {
    #[doc(hidden)]
    pub name: String,
    /// The name without a file's folder and extension, so that it is the same on every machine.
    #[doc(hidden)]
    pub title: String,
    /// Whether its file or its user has chosen its name.
    #[doc(hidden)]
    pub is_named: bool,
    /// What its file says that it is.
    #[doc(hidden)]
    pub description: Option<String>,
    #[doc(hidden)]
    pub classes: Vec<Class>,
    #[doc(hidden)]
    pub components: Vec<Component>,
    #[doc(hidden)]
    pub diagram: Diagram,
    /// Default values of symbols.
    pub(crate) parameters: Values,
    /// The chance that the system survives a failure which its structure tolerates.
    #[doc(hidden)]
    pub coverage: Option<Expr>,
    /// The reward rate of a working state, in the numbers of working components of each class.
    #[doc(hidden)]
    pub reward: Option<Expr>,
    /// The unit of its rates and times, such as `years`, where its file states one.
    #[doc(hidden)]
    pub time_unit: Option<&'static str>,
    /// The hardware cost, where it states one.
    pub(crate) gates: Option<u64>,
    #[doc(hidden)]
    pub notes: Notes,
    /// What the file held that the model does not use.
    #[doc(hidden)]
    pub ignored: Vec<String>,
    /// An ignored column that may hold the values which a user will miss.
    pub(crate) likely_column: Option<String>,
    #[doc(hidden)]
    pub rewards: Rewards,
    /// It is there if the gate graph is a fault tree, whose symbols are failure probabilities.
    #[doc(hidden)]
    pub tree: Option<tree::Tree>,
    pub(crate) causes: Vec<CommonCause>,
    pub(crate) crews: Vec<Crew>,
    /// The values that its rules took.
    #[doc(hidden)]
    pub sizes: Values,
    /// It is there if the model can be made at other sizes.
    #[doc(hidden)]
    pub template: Option<Arc<template::Template>>,
}

/// What the rewards of a chain that was read can serve for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Rewards {
    #[default]
    OfStates,
    /// Transitions earn too, and count at their mean rate. That keeps means, but no distribution.
    WithTransitions,
    /// The file has these reward structures, and none was chosen.
    Unchosen(String),
}

#[derive(Clone, Debug)]
pub enum Diagram {
    Network(Network),
    /// A block diagram or a fault tree.
    Blocks(GateGraph),
    Chain(Arc<Chain>),
    Family(Arc<family::Family>),
}

/// Components that share a symbol and a law, and fail independently.
#[derive(Clone, Debug)]
pub struct Class {
    pub symbol: String,
    pub life: Life,
    /// Without one, each member has a crew of its own, unless the options give one to all such.
    pub crew: Option<Arc<crew::Assignment>>,
}

#[derive(Clone, Debug)]
pub enum Life {
    /// Exponential at the rate `lambda`, or at the rate of this name if several classes fail.
    Default(String),
    Law(Law),
    /// Up with this probability at all times.
    Fixed(Rational),
    /// The same, with a probability that is an expression.
    Stated(Expr),
    /// Each component is an independent copy of this model.
    Model(Arc<Model>),
}

impl Life {
    pub(crate) fn default_for(symbol: &str) -> Self {
        Self::Default(format!("lambda_{symbol}"))
    }
}

pub(crate) fn check_class_symbol(symbol: &str) -> Result<()> {
    if !is_symbol(symbol) || symbol == law::TIME {
        bail!(
            "`{}` cannot be a symbol: use a letter, then letters, digits and underscores, and not `t`, which is time",
            shorten(symbol)
        );
    }
    Ok(())
}

#[derive(Clone, Debug)]
pub struct Component {
    pub name: String,
    pub class: usize,
    /// `None` for a component that can fail whatever kinds are asked to.
    pub kind: Option<Kind>,
}

/// The version of the model file that is read and written.
pub(crate) const FORMAT_VERSION: usize = 1;
/// The units that a model may count its time in.
pub(crate) const TIME_UNITS: [&str; 7] = ["seconds", "minutes", "hours", "days", "weeks", "months", "years"];

/// A name for a model, without the spaces around it.
pub fn check_name(name: &str) -> Result<String> {
    if name.trim().is_empty() || name.trim().contains(char::is_control) {
        bail!("a model's name must be one line, and cannot be empty");
    }
    Ok(name.trim().to_owned())
}

impl Model {
    /// The name that it goes by in reports.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of nodes; zero unless it is a network.
    pub fn node_count(&self) -> usize {
        self.network().map_or(0, |network| network.graph.node_count())
    }

    /// The number of links, parallel ones and loops included; zero unless it is a network.
    pub fn link_count(&self) -> usize {
        self.network().map_or(0, |network| network.graph.edge_count())
    }

    /// What a user should know about how the model was read.
    pub fn notes(&self) -> &[String] {
        self.notes.in_rust()
    }
}

#[doc(hidden)]
impl Model {
    /// A model with no components yet, to be given its system last.
    pub fn empty(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            title: name.to_owned(),
            is_named: false,
            description: None,
            classes: Vec::new(),
            components: Vec::new(),
            diagram: Diagram::Blocks(GateGraph::default()),
            parameters: Values::new(),
            coverage: None,
            reward: None,
            time_unit: None,
            gates: None,
            notes: Notes::default(),
            ignored: Vec::new(),
            likely_column: None,
            rewards: Rewards::OfStates,
            tree: None,
            causes: Vec::new(),
            crews: Vec::new(),
            sizes: Values::new(),
            template: None,
        }
    }

    /// Changes this model, and the one that the members of a family are made from.
    pub(crate) fn change_with_members(&mut self, change: &dyn Fn(&mut Self)) {
        change(self);
        if let Diagram::Family(family) = &mut self.diagram {
            change(&mut Arc::make_mut(family).base);
        }
    }

    /// Gives it the name that rows, titles and errors call it by.
    pub fn rename(&mut self, name: &str) {
        self.change_with_members(&|model| (model.name, model.title, model.is_named) = (name.into(), name.into(), true));
    }

    /// The same network, whose own question and failing kinds are those that the options give.
    pub fn asking(&self, options: &Options) -> Result<Self> {
        let Some(network) = self.network() else {
            bail!("`{}` is no single network, so it has no nodes to ask about and no kinds to fail", self.name);
        };
        let (question, failing) =
            (network.asked(options.question.as_ref()), failing::failing_kinds(self, network, options)?);
        let diagram = Diagram::Network(Network { question, failing, ..network.clone() });
        Ok(Self { diagram, template: None, ..self.clone() })
    }

    pub(crate) fn describe(&mut self, description: Option<String>) {
        self.change_with_members(&|model| model.description.clone_from(&description));
    }

    pub(crate) fn add_class(&mut self, symbol: &str, life: Life) -> usize {
        self.classes.push(Class { symbol: symbol.to_owned(), life, crew: None });
        self.classes.len() - 1
    }

    /// Has a crew repair the members of a class.
    pub(crate) fn assign(&mut self, class: usize, assignment: crew::Assignment) -> Result<()> {
        let Class { symbol, life, crew } = &mut self.classes[class];
        if !matches!(life, Life::Default(_)) && !matches!(life, Life::Law(law) if law.is_repairable()) {
            return Err(Error::input(format!("`{symbol}` has a crew, but no repair that a crew could do"))
                .advise("give it a time of repair, such as `mttr = 8`"));
        }
        match self.crews.iter().find(|known| known.name == assignment.crew.name) {
            Some(known) if *known != assignment.crew => {
                bail!("two different crews are called `{}`", shorten(&known.name))
            }
            Some(_) => {}
            None => self.crews.push(assignment.crew.clone()),
        }
        *crew = Some(Arc::new(assignment));
        Ok(())
    }

    pub(crate) fn class_named(&self, symbol: &str) -> Option<usize> {
        self.classes.iter().position(|class| class.symbol == symbol)
    }

    /// A free symbol for a component that is a class of its own. It is the component's name, if that can be one.
    pub(crate) fn own_symbol(&self, component: &str) -> String {
        let wanted = if is_symbol(component) { component.to_owned() } else { format!("p_{}", symbol_part(component)) };
        unique(&wanted, |symbol| symbol != law::TIME && self.class_named(symbol).is_none())
    }

    /// The life of a class whose members are copies of `inner`. This model takes over its unit of time and its notes.
    pub(crate) fn include(&mut self, inner: Arc<Self>) -> Result<Life> {
        self.check_time_unit(&inner)?;
        self.time_unit = self.time_unit.or(inner.time_unit);
        self.notes.adopt(&inner.notes, &inner.title);
        Ok(Life::Model(inner))
    }

    /// States an assumption, unless it has been stated.
    pub(crate) fn assume_once(&mut self, assumption: &str) {
        if !self.notes.assumptions().iter().any(|known| known == assumption) {
            self.notes.assume(assumption);
        }
    }

    pub(crate) fn add_component(&mut self, name: String, class: usize, kind: Option<Kind>) -> usize {
        self.components.push(Component { name, class, kind });
        self.components.len() - 1
    }

    /// The component of this name, or else those that it matches as a pattern. Since links are named after their ends, they
    /// count only if nothing else matches.
    pub fn components_named(&self, name: &str) -> Result<Vec<usize>> {
        let names = self.components.iter().map(|component| component.name.as_str());
        match names.clone().position(|known| known == name) {
            Some(component) => Ok(vec![component]),
            None if pattern::is_pattern(name) => {
                let is_link = |component: &usize| self.components[*component].kind == Some(Kind::Link);
                let (links, others): (Vec<_>, Vec<_>) =
                    pattern::matching(name, "component", names)?.into_iter().partition(is_link);
                Ok(if others.is_empty() { links } else { others })
            }
            None => Err(Error::unknown("component", name, names)),
        }
    }

    /// The symbols of its coverage, its dynamic gates, its common causes and its chain.
    pub(crate) fn symbols_beside_lives(&self) -> Vec<String> {
        let mut symbols = self.coverage.as_ref().map_or(Vec::new(), Expr::symbols);
        for (_, share) in self.gate_graph().map_or(Vec::new(), GateGraph::shares) {
            symbols.extend(share.symbols());
        }
        for cause in &self.causes {
            for factor in &cause.factors {
                symbols.extend(factor.symbols());
            }
        }
        if let Diagram::Chain(chain) = &self.diagram {
            symbols.extend(chain.symbols());
        }
        symbols
    }

    /// The symbols that stand in its own laws, rates and other expressions.
    pub(crate) fn arguments(&self) -> Vec<String> {
        let mut symbols = self.symbols_beside_lives();
        for (_, value) in self.parameters.iter() {
            symbols.extend(value.symbols());
        }
        for class in &self.classes {
            match &class.life {
                Life::Law(law) => symbols.extend(law.symbols()),
                Life::Stated(reliability) => symbols.extend(reliability.symbols()),
                _ => {}
            }
        }
        symbols
    }

    /// Whether this symbol stands anywhere in it, or in a model inside it.
    pub fn mentions(&self, symbol: &str) -> bool {
        let (mut pending, mut seen) = (vec![self], FxHashSet::default());
        while let Some(model) = pending.pop() {
            if model.parameters.has(symbol) || model.arguments().iter().any(|own| own == symbol) {
                return true;
            }
            for class in &model.classes {
                match &class.life {
                    _ if class.symbol == symbol => return true,
                    Life::Model(inner) if seen.insert(Arc::as_ptr(inner)) => pending.push(inner),
                    _ => {}
                }
            }
        }
        false
    }

    /// Refuses another model whose times cannot be held against its own.
    pub fn check_time_unit(&self, other: &Self) -> Result<()> {
        match self.time_unit.zip(other.time_unit) {
            Some((own, theirs)) if own != theirs => Err(Error::input(format!(
                "`{}` counts time in {theirs}, but it is in {own} in `{}`",
                other.title, self.title
            ))
            .advise("give the rates and times of both in one unit")),
            _ => Ok(()),
        }
    }

    /// The gates of a fault tree or the groups of a block diagram.
    pub fn gate_count(&self) -> usize {
        self.gate_graph().map_or(0, |graph| graph.nodes.iter().filter(|node| !node.inputs.is_empty()).count())
    }

    pub fn gate_graph(&self) -> Option<&GateGraph> {
        if let Diagram::Blocks(graph) = &self.diagram { Some(graph) } else { None }
    }

    pub fn network(&self) -> Option<&Network> {
        match &self.diagram {
            Diagram::Network(network) => Some(network),
            _ => None,
        }
    }

    pub fn family(&self) -> Option<&Arc<family::Family>> {
        if let Diagram::Family(family) = &self.diagram { Some(family) } else { None }
    }
}
