//! A model with its options applied: the components that can fail, and when the system is up.

mod builder;
mod causes;
mod modules;
mod structure;
mod victims;

use std::sync::Arc;

use builder::Builder;
use rustc_hash::FxHashSet;
pub(crate) use structure::{Input, Logic, Source, Structure, Variable};

use super::dynamic::explore::Clock;
use super::law::{Law, Rule};
use super::{Chain, Model, Options, Question};
use crate::advice::{Setting, advice};
use crate::algebra::symbolic::name::is_symbol;
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail};

/// The part of a class's failures that one cause has.
#[derive(Clone, Debug)]
pub(crate) struct Share {
    pub symbol: String,
    pub class: String,
    /// The value of its symbol, where the class has a fixed probability.
    pub value: Expr,
}

/// What common causes and dynamic modules add to a problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coupling {
    pub shares: Vec<Share>,
    /// The groups, as text.
    pub causes: Vec<String>,
    /// Each dynamic module's name, with its components and the states of its chain.
    pub modules: Vec<(String, Vec<String>, usize)>,
    /// The name and the lifetime of each component in a dynamic module.
    pub clocks: Vec<(String, Clock)>,
    /// The symbols of the classes in dynamic modules. They cannot have a fixed probability.
    timed: Vec<String>,
    /// What must lie between 0 and 1, and what it is called.
    pub fractions: Vec<(&'static str, Expr)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub structure: Structure,
    pub inputs: Vec<Input>,
    pub question: Option<Question>,
    /// The model's parameters.
    pub defaults: Values,
    /// Symbols of single components, each with the class's symbol whose value it takes.
    pub class_members: Vec<(String, String)>,
    pub likely_column: Option<String>,
    /// The symbols of a fault tree's events, which stand for being down.
    pub events: FxHashSet<String>,
    /// Whether neither the system nor a part of it has negation.
    pub is_coherent: bool,
    pub coupling: Coupling,
    /// Whether chains go on after a down state, even if no component has a repairable law.
    pub in_service: bool,
}

impl Problem {
    pub(crate) fn new(model: &Model, options: &Options) -> Result<Self> {
        let mut builder = Builder::new(model, options);
        let structure = builder.structure(model, true)?;
        let known = || builder.classes.iter().chain(builder.inputs.keys());
        if let Some((symbol, _)) = options.class_laws.iter().find(|(symbol, _)| !known().any(|known| known == symbol)) {
            return Err(Error::unknown("class", symbol, known().filter(|name| is_symbol(name))));
        }
        let question = model.network().map(|network| options.question.as_ref().unwrap_or(&network.question).clone());
        let Builder { inputs, defaults, class_members, symbols, is_coherent, coupling, .. } = builder;
        let problem = Self {
            structure,
            inputs: inputs.into_values().collect(),
            question,
            defaults,
            class_members,
            likely_column: model.likely_column.clone(),
            events: symbols.into_iter().filter_map(|(symbol, event)| event.map(|_| symbol)).collect(),
            is_coherent,
            coupling,
            in_service: options.in_service,
        };
        if let Some(Share { symbol, class, .. }) =
            problem.coupling.shares.iter().find(|share| options.values.has(&share.symbol))
        {
            return Err(Error::input(format!("`{symbol}` is a share of `{class}` that the common cause fixes"))
                .advise(format!("give `{class}` the value")));
        }
        if !problem.coupling.timed.is_empty() {
            problem.complete(&options.values)?;
        }
        Ok(problem)
    }

    /// Refuses `what` where causes or modules stand among the components, since it would count them as such.
    pub(crate) fn without_coupling(&self, what: &str) -> Result<()> {
        if !self.coupling.causes.is_empty() || !self.coupling.modules.is_empty() {
            bail!("{what} counts independent components, so it takes no common causes, spares or dynamic gates");
        }
        Ok(())
    }

    /// The same system as one component, whose law is this chain.
    pub(crate) fn as_chain(&self, name: &str, chain: Chain) -> Self {
        // No user can write this name, so none can give it a value.
        let inputs = vec![Input::Symbol("#R".to_owned(), Law(Rule::Chain(Arc::new(chain))))];
        Self { structure: Structure::single(name, Source::Input(0)), inputs, ..self.clone() }
    }

    /// An input's reliability from its symbol's value, or the other way round.
    pub(crate) fn as_up(&self, symbol: &str, value: Expr) -> Expr {
        if self.events.contains(symbol) { value.complement() } else { value }
    }

    /// The chain, if the whole system is one.
    pub(crate) fn chain(&self) -> Option<&Chain> {
        match (&self.inputs[..], &self.structure.variables[..], &self.structure.logic) {
            (
                [Input::Symbol(_, Law(Rule::Chain(chain)))],
                [Variable { source: Source::Input(_), .. }],
                Logic::Blocks(blocks),
            ) if blocks.0.len() == 1 => Some(chain),
            _ => None,
        }
    }

    /// The symbols that have no value among these, each with the law that it follows instead.
    pub(crate) fn laws<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = (&'a String, &'a Law)> {
        self.inputs.iter().filter_map(|input| match input {
            Input::Symbol(symbol, law) if !values.has(symbol) => Some((symbol, law)),
            _ => None,
        })
    }

    /// Whether some component is repaired, so that the system's chance of being up is an availability.
    pub(crate) fn is_repaired(&self, values: &Values) -> bool {
        // A repairable law puts inner chains in service too, and a rate of zero in it must not change that.
        let has = |test: &dyn Fn(&Law) -> bool| self.laws(values).any(|(_, law)| test(law));
        has(&|law| law.is_repaired(values))
            || (self.in_service || has(&Law::is_repairable))
                && has(&|law| matches!(&law.0, Rule::Chain(chain) if chain.recovers()))
    }

    /// The error for a missing value, with the column of the file that may hold it.
    pub(crate) fn lacking(&self, error: Error) -> Error {
        let Some(column) = &self.likely_column else { return error };
        let intro = format!("the file's `{column}` was ignored, and can be named, as in ");
        error.advise_too(advice![intro, Setting::Probability(column.clone())])
    }

    /// How many components each input has.
    pub(crate) fn members(&self) -> Vec<usize> {
        self.structure.members(self.inputs.len())
    }

    /// Every symbol that a value could be given for, time aside.
    pub(crate) fn symbols(&self) -> Vec<String> {
        let own = self.inputs.iter().flat_map(|input| match input {
            Input::Symbol(symbol, law) => [vec![symbol.clone()], law.symbols()].concat(),
            Input::Fixed(_) => Vec::new(),
        });
        let Coupling { shares, timed, fractions, .. } = &self.coupling;
        let inherited =
            self.class_members.iter().map(|(_, class)| class).chain(shares.iter().map(|share| &share.class));
        let inherited =
            inherited.chain(timed).cloned().chain(fractions.iter().flat_map(|(_, fraction)| fraction.symbols()));
        let parameters = self.defaults.iter().flat_map(|(name, value)| [vec![name.clone()], value.symbols()].concat());
        own.chain(inherited).chain(parameters).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// `values` over the model's own.
    pub(crate) fn complete(&self, values: &Values) -> Result<Values> {
        self.inherit(self.defaults.overridden(values)?)
    }

    /// Passes a class's value on to those of its members that have none.
    pub(crate) fn inherit(&self, mut values: Values) -> Result<Values> {
        for (own, class) in &self.class_members {
            if !values.has(own) && values.has(class) {
                values.set(own, Expr::symbol(class))?;
            }
        }
        for Share { symbol, class, value } in &self.coupling.shares {
            if !values.has(symbol) && values.has(class) {
                values.set(symbol, value.clone())?;
            }
        }
        if let Some(symbol) = self.coupling.timed.iter().find(|symbol| values.has(symbol)) {
            bail!("`{symbol}` has a fixed probability, but a spare or an input of a dynamic gate needs a failure rate");
        }
        for (what, fraction) in &self.coupling.fractions {
            values.apply(fraction).as_number().map(|known| number::check_probability(known, what)).transpose()?;
        }
        Ok(values)
    }

    /// The values for a formula without time, in which a cause has its share of its class's probability.
    pub(crate) fn timeless(&self, mut values: Values) -> Result<Values> {
        for Share { symbol, value, .. } in &self.coupling.shares {
            if !values.has(symbol) {
                values.set(symbol, value.clone())?;
            }
        }
        Ok(values)
    }
}
