//! A model with its options applied: the components that can fail, and when the system is up.

mod builder;
mod causes;
mod lives;
mod modules;
mod renaming;
mod scopes;
mod structure;
mod victims;

use std::sync::Arc;

use builder::Builder;
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
pub use scopes::InnerSymbol;
use scopes::Scopes;
pub use structure::{Input, Logic, Source, Structure, Variable};

use super::chain::AfterFailure;
use super::dynamic::explore::Clock;
use super::law::{Law, Rule, TIME};
use super::{Chain, DefaultRepair, Model, Options, Question};
use crate::advice::{Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, unique};
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail};

/// The part of a class's failures that one cause has.
#[derive(Clone, Debug)]
pub struct Share {
    pub symbol: String,
    pub class: String,
    /// The value of its symbol, where the class has a fixed probability.
    pub value: Expr,
}

/// Spares and dynamic gates that stand among the components as one.
#[derive(Clone, Debug)]
pub struct DynamicModule {
    pub name: String,
    pub components: Vec<String>,
    /// Those of its chain, or none while it is opaque.
    pub states: usize,
    /// While it is opaque, the symbols of its components' rates, which its chain would have.
    opaque_symbols: Vec<String>,
}

/// What common causes and dynamic modules add to a problem.
#[derive(Clone, Debug, Default)]
pub struct Coupling {
    pub shares: Vec<Share>,
    /// The groups, as text.
    pub causes: Vec<String>,
    pub modules: Vec<DynamicModule>,
    /// Whether the order of dependent failures changes the answer, and none was chosen.
    pub order_matters: bool,
    /// The name and the lifetime of each component in a dynamic module.
    pub clocks: Vec<(String, Clock)>,
    /// The symbols of the classes in dynamic modules. They cannot have a fixed probability.
    class_symbols: Vec<String>,
    /// What must lie between 0 and 1, and what it is called.
    pub fractions: Vec<(&'static str, Expr)>,
}

#[derive(Clone, Debug)]
pub struct Problem {
    pub structure: Structure,
    pub inputs: Vec<Input>,
    pub question: Option<Question>,
    /// The model's parameters.
    pub defaults: Values,
    /// Symbols of single components, each with the class's symbol whose value it takes.
    pub class_members: Vec<(String, String)>,
    /// The symbols of inner models that go by other names here.
    pub inner_symbols: Vec<InnerSymbol>,
    /// The classes that have no law of their own.
    pub by_default: Vec<String>,
    pub likely_column: Option<String>,
    /// The symbols of a fault tree's events, which stand for being down.
    pub events: FxHashSet<String>,
    /// Whether neither the system nor a part of it has negation.
    pub is_coherent: bool,
    /// Whether some value is the mean of a random deviate, which makes every number a point value.
    pub has_deviates: bool,
    /// Whether some value is an expression in the time that is an unavailability.
    states_repair: bool,
    pub coupling: Coupling,
    /// What its chains do, unless a repairable law beside them has them go on anyway.
    pub after_failure: AfterFailure,
    /// It is there if the whole system is one chain, which is then also its only component.
    pub chain: Option<Arc<Chain>>,
    /// The symbol of a chain that was generated. It is not the model's, so no value is for it.
    generated_symbol: Option<String>,
    /// The inputs that are chains with a way back from a down state, and whose failure the system may survive.
    tolerated_chains: FxHashSet<String>,
}

impl Problem {
    pub fn new(model: &Model, options: &Options) -> Result<Self> {
        let scopes = Scopes::new(model, options)?;
        let mut builder = Builder::new(model, options, &scopes)?;
        let structure = builder.structure(model, &scopes.outermost)?;
        let written = scopes.renamed.values().filter(|inner| builder.classes.contains(&inner.symbol));
        let written = Vec::from_iter(written.map(|inner| &inner.written));
        let known = || builder.classes.iter().chain(builder.inputs.keys()).chain(written.iter().copied());
        if let Some((symbol, _)) = options.class_laws.iter().find(|(symbol, _)| !known().any(|known| known == symbol)) {
            return Err(Error::unknown("class", symbol, known().filter(|name| is_symbol(name))));
        }
        let question = model.network().map(|network| network.asked(options.question.as_ref()));
        let Builder {
            inputs,
            defaults,
            class_members,
            symbols,
            is_coherent,
            has_deviates,
            states_repair,
            coupling,
            by_default,
            ..
        } = builder;
        let inputs = Vec::from_iter(inputs.into_values());
        let problem = Self {
            tolerated_chains: tolerated_chains(&structure, &inputs, is_coherent),
            chain: only_chain(&structure, &inputs),
            generated_symbol: None,
            structure,
            inputs,
            inner_symbols: scopes.renamed.into_values().collect(),
            by_default: by_default.into_iter().collect(),
            question,
            defaults,
            class_members,
            likely_column: model.likely_column.clone(),
            events: symbols.into_iter().filter_map(|(symbol, is_event)| is_event.then_some(symbol)).collect(),
            is_coherent,
            has_deviates,
            states_repair,
            coupling,
            after_failure: match options.default_repair {
                DefaultRepair::Always => AfterFailure::GoesOn,
                _ => AfterFailure::Stops,
            },
        };
        if let Some(Share { symbol, class, .. }) =
            problem.coupling.shares.iter().find(|share| options.values.has(&share.symbol))
        {
            return Err(Error::input(format!("`{symbol}` is a share of `{class}` that the common cause fixes"))
                .advise(format!("give `{class}` the value")));
        }
        if !problem.coupling.class_symbols.is_empty() {
            problem.complete(&options.values)?;
        }
        Ok(problem)
    }

    /// The same problem with a chain that was generated for it in the place of its structure, just as if the model
    /// had been written as that chain.
    pub fn with_chain(&self, name: &str, chain: Chain, after_failure: AfterFailure) -> Self {
        let taken = [self.symbols(), chain.symbols()].concat();
        let chain = Arc::new(chain);
        let symbol = unique("R", |symbol| taken.iter().all(|other| other != symbol));
        Self {
            structure: Structure::single(name, Source::Input(0)),
            inputs: vec![Input::Symbol(symbol.clone(), Law(Rule::Chain(chain.clone())))],
            chain: Some(chain),
            generated_symbol: Some(symbol),
            after_failure,
            ..self.clone()
        }
    }

    /// An input's reliability from its symbol's value, or the other way round.
    pub fn as_up(&self, symbol: &str, value: Expr) -> Expr {
        if self.events.contains(symbol) { value.complement() } else { value }
    }

    /// The symbols that have no value among these, each with the law that it follows instead.
    pub fn laws<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = (&'a String, &'a Law)> {
        self.inputs.iter().filter_map(|input| match input {
            Input::Symbol(symbol, law) if !values.has(symbol) => Some((symbol, law)),
            _ => None,
        })
    }

    /// Whether some component comes up again after it has failed.
    pub fn has_repair(&self, values: &Values) -> bool {
        self.laws(values).any(|(_, law)| law.is_repaired(values) || recovers(law, values))
    }

    /// The symbols of the components that follow a law with no repair.
    pub fn never_repaired<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = &'a String> {
        self.laws(values)
            .filter(|(_, law)| !law.is_repaired(values) && !recovers(law, values))
            .map(|(symbol, _)| symbol)
    }

    /// Whether the system's chance of being up is an availability.
    ///
    /// Chains alone do not make it one if each is in series with all else. Their repair then starts only after the
    /// system has failed, so they can stop at their first down state, and the structure gives the reliability.
    pub fn is_repaired(&self, values: &Values) -> bool {
        if self.states_repair && values.iter().any(|(_, value)| value.mentions(TIME)) {
            return true;
        }
        // A repairable law has inner chains go on too, and a rate of zero in it must not change that.
        let go_on = self.after_failure == AfterFailure::GoesOn || self.laws(values).any(|(_, law)| law.is_repairable());
        self.laws(values).any(|(symbol, law)| match &law.0 {
            Rule::Chain(chain) if go_on => chain.recovers(),
            Rule::Chain(_) => self.is_tolerated(symbol) && recovers(law, values),
            _ => law.is_repaired(values),
        })
    }

    /// Whether this input is a chain that can be repaired before the system has failed.
    pub fn is_tolerated(&self, symbol: &str) -> bool {
        self.tolerated_chains.contains(symbol)
    }

    /// The error for a missing value, with the column of the file that may hold it.
    pub fn lacking(&self, error: Error) -> Error {
        let Some(column) = &self.likely_column else { return error };
        let intro = format!("the file's `{column}` was ignored, and can be named, as in ");
        error.advise_too(advice![intro, Setting::Probability(column.clone())])
    }

    /// How many components each input has.
    pub fn members(&self) -> Vec<usize> {
        self.structure.members(self.inputs.len())
    }

    /// Every symbol that a value could be given for, time aside.
    pub fn symbols(&self) -> Vec<String> {
        let mut symbols = IndexSet::new();
        for input in &self.inputs {
            if let Input::Symbol(symbol, law) = input {
                if self.generated_symbol.is_none() {
                    symbols.insert(symbol.clone());
                }
                symbols.extend(law.symbols());
            }
        }
        let Coupling { shares, modules, class_symbols, fractions, .. } = &self.coupling;
        for module in modules {
            symbols.extend(module.opaque_symbols.clone());
        }
        for (_, class) in &self.class_members {
            symbols.insert(class.clone());
        }
        for share in shares {
            symbols.insert(share.class.clone());
        }
        symbols.extend(class_symbols.clone());
        for (_, fraction) in fractions {
            symbols.extend(fraction.symbols());
        }
        for (name, value) in self.defaults.iter() {
            symbols.insert(name.clone());
            symbols.extend(value.symbols());
        }
        for inner in self.inner_symbols.iter().filter(|inner| inner.answers_to_written) {
            symbols.insert(inner.written.clone());
        }
        symbols.into_iter().collect()
    }

    /// `values` over the model's own.
    pub fn complete(&self, values: &Values) -> Result<Values> {
        self.over(&self.defaults, values)
    }

    /// `values` over these `defaults`, passed on to all the symbols that they reach.
    pub fn over(&self, defaults: &Values, values: &Values) -> Result<Values> {
        let mut all = defaults.overridden(values)?;
        if let Some(symbol) = &self.generated_symbol {
            all = all.without(symbol);
        }
        for InnerSymbol { symbol, written, answers_to_written, .. } in &self.inner_symbols {
            if *answers_to_written && values.has(written) && !values.has(symbol) {
                all.set(symbol, Expr::symbol(written))?;
            }
        }
        self.inherit(all)
    }

    /// Passes a class's value on to those of its members that have none.
    fn inherit(&self, mut values: Values) -> Result<Values> {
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
        if let Some(symbol) = self.coupling.class_symbols.iter().find(|symbol| values.has(symbol)) {
            bail!("`{symbol}` has a fixed probability, but a spare or an input of a dynamic gate needs a failure rate");
        }
        for (what, fraction) in &self.coupling.fractions {
            values.apply(fraction).as_rational().map(|known| number::check_probability(known, what)).transpose()?;
        }
        Ok(values)
    }

    /// The values for a formula without time, in which a cause has its share of its class's probability.
    pub fn timeless(&self, mut values: Values) -> Result<Values> {
        for Share { symbol, value, .. } in &self.coupling.shares {
            if !values.has(symbol) {
                values.set(symbol, value.clone())?;
            }
        }
        Ok(values)
    }
}

/// Whether it is a chain that can leave a down state, once these values are put in.
fn recovers(law: &Law, values: &Values) -> bool {
    let Rule::Chain(chain) = &law.0 else { return false };
    let mut leaves_down = chain.transitions.iter().filter(|step| !chain.states[step.from as usize].up);
    leaves_down.any(|step| !values.apply(chain.expr(step.rate)).is_zero())
}

/// A structure that is no more than one component with a chain for its law is that chain.
fn only_chain(structure: &Structure, inputs: &[Input]) -> Option<Arc<Chain>> {
    let [Input::Symbol(_, Law(Rule::Chain(chain)))] = inputs else { return None };
    let is_alone = matches!(structure.variables[..], [Variable { source: Source::Input(_), .. }])
        && matches!(&structure.logic, Logic::Blocks(blocks) if blocks.0.len() == 1);
    is_alone.then(|| chain.clone())
}

fn tolerated_chains(structure: &Structure, inputs: &[Input], is_coherent: bool) -> FxHashSet<String> {
    let mut tolerated = FxHashSet::default();
    for (index, input) in inputs.iter().enumerate() {
        if let Input::Symbol(symbol, Law(Rule::Chain(chain))) = input
            && chain.recovers()
            && (!is_coherent || structure.tolerates(index))
        {
            tolerated.insert(symbol.clone());
        }
    }
    tolerated
}
