//! A model with its options applied: the components that can fail, and when the system is up.

mod assembler;
mod builder;
mod causes;
mod coupling;
mod exclusive;
mod forced;
mod groups;
mod lives;
mod modules;
mod renaming;
mod scopes;
mod structure;
mod ties;
mod victims;

use std::sync::Arc;

pub use assembler::Assembled;
use builder::Builder;
pub use coupling::{Coupling, DynamicModule, Share};
pub use forced::{Failure, Forced};
pub use groups::{CommonEvent, Group};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;
pub use scopes::InnerSymbol;
use scopes::Scopes;
pub use structure::{Input, Logic, Source, Structure, Variable};
pub use ties::{Parted, Piece, Ties};

use super::chain::AfterFailure;
use super::law::{Law, Rule, TIME};
use super::{Chain, DefaultRepair, Model, Options, Question};
use crate::advice::{Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, unique};
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result};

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
    pub states_repair: bool,
    pub coupling: Coupling,
    /// What its chains do, unless a repairable law beside them has them go on anyway.
    pub after_failure: AfterFailure,
    /// It is there if the whole system is one chain, which is then also its only component.
    pub chain: Option<Arc<Chain>>,
    generated_symbols: Vec<String>,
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
        let mut problem = Self {
            tolerated_chains: tolerated_chains(&structure, &inputs, is_coherent),
            chain: only_chain(&structure, &inputs),
            generated_symbols: Vec::new(),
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
        if !problem.coupling.modules.is_empty() {
            problem.settle_modules(options)?;
        }
        Ok(problem)
    }

    /// Takes the members of the dynamic modules out of the inputs, and finds which modules are repaired.
    fn settle_modules(&mut self, options: &Options) -> Result<()> {
        let values = self.shaping_values(options)?;
        self.coupling.member_inputs.clone_from(&self.inputs);
        let (mut repaired, mut classes) = (FxHashSet::default(), IndexSet::new());
        for module in &self.coupling.modules {
            for (symbol, law) in self.laws_in(module, &values) {
                // One that never fails by itself may yet not start.
                let has_repair = law.stages(&values).is_some_and(|own| !values.apply(&own.repair).is_zero());
                if has_repair || law.is_repaired(&values) || recovers(law, &values) {
                    repaired.insert(module.symbol.clone());
                }
                classes.insert(symbol.clone());
            }
        }
        self.coupling.class_symbols = classes.into_iter().collect();
        let mut sources = Vec::from_iter((0..self.inputs.len()).map(Source::Input));
        for (input, source) in sources.iter_mut().enumerate() {
            let Input::Symbol(symbol, Law(Rule::Module { is_repaired })) = &mut self.inputs[input] else { continue };
            *is_repaired = repaired.contains(symbol);
            if let Some(inside) = self.coupling.module(symbol).and_then(|module| module.inside.clone())
                && let Some(tree) = self.exclusive_tree(&inside, &values)?
            {
                *source = tree;
            }
        }
        self.restructure(self.structure.with_sources(&sources), self.inputs.clone());
        Ok(())
    }

    /// Gives it this structure, and those of these inputs that the structure uses.
    pub fn restructure(&mut self, structure: Structure, inputs: Vec<Input>) {
        let members = structure.members(inputs.len());
        let mut numbers = Vec::new();
        self.inputs.clear();
        for (input, members) in inputs.into_iter().zip(members) {
            numbers.push(self.inputs.len());
            self.inputs.extend((members > 0).then_some(input));
        }
        self.structure = structure.renumbered(&numbers);
        self.tolerated_chains = tolerated_chains(&self.structure, &self.inputs, self.is_coherent);
        // A module whose fate is decided at the start has a value, and needs no time.
        let has_law = self.laws(&self.defaults).next().is_some();
        self.chain = only_chain(&self.structure, &self.inputs).filter(|_| has_law);
    }

    /// A symbol for a chain that is generated. It is not the model's, so no value is for it.
    pub fn generated_symbol(&mut self, wanted: &str, chain: &Chain) -> String {
        let taken = [self.symbols(), chain.symbols(), self.generated_symbols.clone()].concat();
        let symbol = unique(wanted, |symbol| taken.iter().all(|other| other != symbol));
        self.generated_symbols.push(symbol.clone());
        symbol
    }

    /// The same problem, in which the symbols of generated chains can be given values.
    pub fn with_open_symbols(&self) -> Self {
        Self { generated_symbols: Vec::new(), ..self.clone() }
    }

    /// The same problem with a chain that was generated for it in the place of its structure, just as if the model
    /// had been written as that chain.
    pub fn with_chain(&self, name: &str, chain: Chain, after_failure: AfterFailure) -> Self {
        let mut problem = Self { after_failure, ..self.clone() };
        let symbol = problem.generated_symbol("R", &chain);
        let input = Input::Symbol(symbol, Law(Rule::Chain(Arc::new(chain))));
        problem.restructure(Structure::single(name, Source::Input(0)), vec![input]);
        problem
    }

    /// The values that decide the shape of a chain: which classes have a fixed probability, and how many stages a law
    /// has. A class whose symbol is swept has some value here, and any other symbol that is swept has none.
    pub fn shaping_values(&self, options: &Options) -> Result<Values> {
        let is_class = |name: &str| {
            let mut inputs = self.inputs.iter().chain(&self.coupling.member_inputs);
            inputs.any(|input| matches!(input, Input::Symbol(symbol, _) if symbol == name))
                || self.coupling.shares.iter().any(|share| share.class == name)
                || self.class_members.iter().any(|(_, class)| class == name)
        };
        let mut values = options.values.clone();
        for name in options.swept.iter().filter(|name| is_class(name)) {
            values.set(name, Expr::int(0))?;
        }
        let mut values = self.complete(&values)?;
        values.retain(|name| name != TIME && (options.swept.iter().all(|own| own != name) || is_class(name)));
        Ok(values)
    }

    /// Whether each member that a common cause fails needs a repair of its own. Beside proof tests, the common failure is
    /// repaired as one, as IEC 61508-6 has it.
    pub fn repairs_each_member(&self, values: &Values) -> bool {
        !self.coupling.has_tests_around && !self.laws(values).any(|(_, law)| law.has_tests())
    }

    /// The dynamic module that a variable of its structure stands for.
    pub fn module_of(&self, variable: &Variable) -> Option<&DynamicModule> {
        self.coupling.modules.iter().find(|module| variable.component.is_none() && module.name == variable.name)
    }

    /// Whether some input is a dynamic module that has no law yet.
    pub fn has_unsolved_module(&self, values: &Values) -> bool {
        !self.coupling.modules.is_empty() && self.laws(values).any(|(_, law)| matches!(law.0, Rule::Module { .. }))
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

    /// The same for the components in a dynamic module.
    pub fn laws_in<'a>(
        &'a self,
        module: &DynamicModule,
        values: &'a Values,
    ) -> impl Iterator<Item = (&'a String, &'a Law)> {
        self.coupling.inputs_of(module).into_iter().filter_map(|input| match &self.coupling.member_inputs[input] {
            Input::Symbol(symbol, law) if !values.has(symbol) => Some((symbol, law)),
            _ => None,
        })
    }

    /// The dynamic modules in which something is repaired.
    pub fn repaired_modules<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = &'a DynamicModule> {
        let repaired = self.laws(values).filter(|(_, law)| law.0 == Rule::Module { is_repaired: true });
        repaired.filter_map(|(symbol, _)| self.coupling.module(symbol))
    }

    /// Whether some component comes up again after it has failed.
    pub fn has_repair(&self, values: &Values) -> bool {
        self.laws(values).any(|(_, law)| law.is_repaired(values) || recovers(law, values))
    }

    /// The symbols of the components that follow a law with no repair.
    pub fn never_repaired<'a>(&'a self, values: &'a Values) -> impl Iterator<Item = &'a String> {
        let members = self.repaired_modules(values).flat_map(|module| self.laws_in(module, values));
        let can_fail = |law: &Law| law.stages(values).is_none_or(|own| !values.apply(&own.rate).is_zero());
        let laws = self.laws(values).filter(move |(_, law)| can_fail(law));
        let laws = laws.chain(members.filter(|(_, law)| !law.is_repairable()));
        laws.filter(|(_, law)| !law.is_repaired(values) && !recovers(law, values)).map(|(symbol, _)| symbol).unique()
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
        let is_member = |input: &&Input| !matches!(input, Input::Symbol(_, Law(Rule::Module { .. })));
        for input in self.inputs.iter().chain(self.coupling.member_inputs.iter().filter(is_member)) {
            if let Input::Symbol(symbol, law) = input {
                if !self.generated_symbols.contains(symbol) {
                    symbols.insert(symbol.clone());
                }
                symbols.extend(law.symbols());
            }
        }
        let Coupling { shares, fractions, .. } = &self.coupling;
        for (_, class) in &self.class_members {
            symbols.insert(class.clone());
        }
        for share in shares {
            symbols.insert(share.class.clone());
        }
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
        if !self.generated_symbols.is_empty() {
            all.retain(|name| self.generated_symbols.iter().all(|symbol| symbol != name));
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
            return Err(late_probability(symbol));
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

/// The refusal of a fixed probability for a class whose law has gone into a chain.
pub fn late_probability(symbol: &str) -> Error {
    Error::input(format!("`{symbol}` has a fixed probability, but a Markov chain was set up for its law"))
        .advise("give it that probability in the model, or among the values of the options")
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
    matches!(structure.only_variable()?.source, Source::Input(_)).then(|| chain.clone())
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
