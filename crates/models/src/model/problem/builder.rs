//! Gives each component that can fail its symbol and its law.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::coupling::Coupling;
use super::lives::{DEFAULT_RATE, Lives, default_law, shaped};
use super::renaming::Renaming;
use super::scopes::Scopes;
use super::structure::{Cause, Input, Logic, Source, Structure, Variable};
use crate::algebra::symbolic::name::{is_symbol, symbol_part, unique};
use crate::algebra::{Expr, Values, number};
use crate::error::{Result, bail};
use crate::model::failing::wire;
use crate::model::family::no_size;
use crate::model::law::{Rule, TIME};
use crate::model::{Class, Component, DefaultRepair, Diagram, Kind, Law, Life, Model, Options};

pub(super) struct Builder<'a> {
    pub options: &'a Options,
    scopes: &'a Scopes,
    /// The names that none of ours may take: the user's symbols that are no reliabilities, and all of inner models.
    arguments: FxHashSet<String>,
    /// By symbol, or by the text of the number.
    pub inputs: IndexMap<String, Input>,
    pub defaults: Values,
    pub class_members: Vec<(String, String)>,
    pub classes: Vec<String>,
    /// The classes that follow the default law.
    pub by_default: IndexSet<String>,
    pub has_coverage: bool,
    /// Models and components met so far. Models that include others twice can double at each level.
    size: u64,
    /// The symbol of each class. It maps to whether it is a fault tree's event, and so stands for being down.
    pub symbols: FxHashMap<String, bool>,
    pub is_coherent: bool,
    pub has_deviates: bool,
    pub states_repair: bool,
    pub coupling: Coupling,
}

/// One model, as its components get their inputs.
pub(super) struct Scope<'m> {
    pub model: &'m Model,
    pub each: bool,
    lives: Lives,
    renaming: &'m Renaming,
    /// The symbols that a new one must differ from.
    pub taken: FxHashSet<String>,
    /// What the components of each class share.
    sources: Vec<Option<Source>>,
    /// The members of common-cause groups, each with the failures that are its own.
    pub own_shares: FxHashMap<usize, Input>,
    /// The common causes with their names. They count as components after the model's own.
    pub causes: Vec<(String, Input)>,
}

impl Scope<'_> {
    pub(super) fn class(&self, component: usize) -> &Class {
        &self.model.classes[self.model.components[component].class]
    }

    pub(super) fn name(&self, component: usize) -> &String {
        match component.checked_sub(self.model.components.len()) {
            Some(cause) => &self.causes[cause].0,
            None => &self.model.components[component].name,
        }
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(model: &Model, options: &'a Options, scopes: &'a Scopes) -> Result<Self> {
        let mut defaults = Values::new();
        if let Some(time) = model.parameters.get(TIME).or(scopes.time.as_ref()) {
            defaults.set(TIME, time.clone())?;
        }
        let mut arguments = scopes.inner_names.clone();
        arguments.extend([TIME, DEFAULT_RATE].map(str::to_owned).into_iter().chain(model.arguments()));
        arguments
            .extend(options.law.iter().chain(options.class_laws.iter().map(|(_, law)| law)).flat_map(Law::symbols));
        let factors = options.causes.iter().flat_map(|cause| &cause.factors);
        arguments.extend(options.coverage.iter().chain(factors).flat_map(Expr::symbols));
        Ok(Self {
            options,
            scopes,
            arguments,
            inputs: IndexMap::new(),
            defaults,
            class_members: scopes.shared_values.clone(),
            classes: Vec::new(),
            by_default: IndexSet::new(),
            has_coverage: false,
            size: 0,
            symbols: FxHashMap::default(),
            is_coherent: true,
            has_deviates: false,
            states_repair: false,
            coupling: Coupling::default(),
        })
    }

    /// The options' question, kinds, common causes and `each` apply to the outermost model only.
    pub(super) fn structure(&mut self, model: &Model, renaming: &Renaming) -> Result<Structure> {
        let outermost = std::ptr::eq(renaming, &*self.scopes.outermost);
        model.check_sized()?;
        let model = &*renaming.model(model)?;
        self.size += 100 + if outermost { 0 } else { model.components.len() as u64 };
        crate::limits::check_size(Some(self.size), "components in its parts")?;
        let plain = Options::new();
        let asked = if outermost { self.options } else { &plain };
        self.defaults = model.parameters.without(TIME).overridden(&self.defaults)?;
        let has_nodes = matches!(model.diagram, Diagram::Network(_) | Diagram::Family(_));
        if !has_nodes && (asked.question.is_some() || asked.failing.is_some() || asked.perfect_terminals) {
            bail!("`{}` is no network, so it has no nodes to ask about and no kinds to fail", model.name);
        }
        if !outermost && model.coverage.is_some() {
            bail!("`{}` has a coverage factor, so it cannot be a component of another model", model.name);
        }
        let (mut failing, wiring) = match &model.diagram {
            Diagram::Network(network) => {
                wire(model, network, asked).map(|(failing, wiring)| (failing, Some(wiring)))?
            }
            Diagram::Family(_) if outermost => return Err(no_size(&model.name)),
            Diagram::Family(_) => {
                bail!("`{}` is a family of networks, so it cannot be a component of another model", model.name)
            }
            Diagram::Blocks(_) => ((0..model.components.len()).collect(), None),
            Diagram::Chain(_) if !asked.causes.is_empty() => {
                bail!("a chain has states, and no components that could share a cause")
            }
            Diagram::Chain(_) if asked.law.is_some() || !asked.class_laws.is_empty() => {
                bail!("`{}` is a chain with its own rates, so it takes no law", model.name)
            }
            Diagram::Chain(chain) => {
                let symbol =
                    unique("R", |symbol| !self.inputs.contains_key(symbol) && !self.arguments.contains(symbol));
                let source = self.input(Input::Symbol(symbol, Law(Rule::Chain(chain.clone()))))?;
                return Ok(Structure::single(&model.name, source));
            }
        };
        if let Some(tree) = &model.tree {
            self.has_deviates |= tree.has_deviates;
            self.states_repair |= tree.states_repair;
        }
        self.has_coverage |=
            asked.coverage.as_ref().or(model.coverage.as_ref()).is_some_and(|coverage| !coverage.is_one());
        let mut scope = self.scope(model, renaming, &failing, asked.each);
        self.note_symbols(&scope)?;
        let victims = self.expand_causes(&mut scope, &asked.causes, &failing)?;
        let Some(mut wiring) = wiring else { return self.gate_structure(&mut scope, &victims) };
        super::victims::as_needs(&mut wiring, &failing, &victims);
        let mut causes = Vec::new();
        for (victims, variable) in victims.iter().zip(failing.len()..) {
            let victims = victims.iter().map(|victim| failing.partition_point(|other| other < victim)).collect();
            causes.push(Cause { variable, victims });
        }
        failing.extend((0..victims.len()).map(|cause| model.components.len() + cause));
        let mut variables = Vec::new();
        for component in failing {
            variables.push(self.variable(&mut scope, component)?);
        }
        Ok(Structure { variables, logic: Logic::Network(wiring), causes })
    }

    fn scope<'m>(&mut self, model: &'m Model, renaming: &'m Renaming, failing: &[usize], each: bool) -> Scope<'m> {
        let lives = Lives::new(model, failing);
        for (_, class) in model.classes.iter().enumerate().filter(|&(index, _)| lives.fails(index)) {
            self.classes.push(class.symbol.clone());
            self.coupling.crews.extend(class.crew.clone().map(|crew| (crew, class.symbol.clone())));
            if self.follows_default(class) {
                self.by_default.insert(class.symbol.clone());
            }
        }
        // A class of fixed reliability has no symbol in formulas, so its name is free for a member.
        let symbolic = model.classes.iter().filter(|class| !self.is_fixed(class)).map(|class| &class.symbol);
        Scope {
            model,
            each: each && model.tree.is_none(),
            lives,
            renaming,
            taken: symbolic.chain(&self.arguments).cloned().collect(),
            sources: vec![None; model.classes.len()],
            own_shares: FxHashMap::default(),
            causes: Vec::new(),
        }
    }

    pub(super) fn variable(&mut self, scope: &mut Scope, index: usize) -> Result<Variable> {
        let (model, name) = (scope.model, scope.name(index).clone());
        let component = model.components.get(index);
        let class = component.map(|component| component.class).filter(|_| !scope.own_shares.contains_key(&index));
        let source = match class.map(|class| (class, &scope.sources[class], &model.classes[class])) {
            Some((_, Some(source), _)) => source.clone(),
            Some((class, _, Class { symbol, life: Life::Model(inner), .. })) if self.asked_law(symbol).is_none() => {
                let part = self.structure(inner, &scope.renaming.inner[&class])?;
                scope.sources[class].insert(Source::Subsystem(Arc::new(part))).clone()
            }
            _ => {
                let input = self.input_of(scope, index, self.options.default_repair)?;
                let source = self.input(input)?;
                if let Some(class) = class.filter(|_| !self.has_own_symbol(scope, index)) {
                    scope.sources[class] = Some(source.clone());
                }
                source
            }
        };
        let crew = component.and_then(|component| model.classes[component.class].crew.clone());
        Ok(Variable { name, source, component: component.map(|_| index), crew })
    }

    fn has_own_symbol(&self, scope: &Scope, component: usize) -> bool {
        scope.each && (*scope.name(component) != scope.class(component).symbol || self.is_fixed(scope.class(component)))
    }

    /// The input of a component or of a cause.
    pub(super) fn input_of(&mut self, scope: &mut Scope, component: usize, repair: DefaultRepair) -> Result<Input> {
        if let Some(cause) = component.checked_sub(scope.model.components.len()) {
            return Ok(scope.causes[cause].1.clone());
        }
        match scope.own_shares.get(&component) {
            Some(share) => Ok(share.clone()),
            None if self.has_own_symbol(scope, component) => self.member(scope, component, repair),
            None => self.class_input(scope, component, repair),
        }
    }

    fn note_symbols(&mut self, Scope { model, lives, .. }: &Scope) -> Result<()> {
        for (index, class) in model.classes.iter().enumerate() {
            if matches!(class.life, Life::Model(_) | Life::Fixed(_)) || !lives.fails(index) {
                continue;
            }
            let symbol = &class.symbol;
            self.symbols.insert(symbol.clone(), model.tree.is_some());
            if let Life::Stated(reliability) = &class.life
                && self.asked_law(symbol).is_none()
                && !self.defaults.has(symbol)
            {
                self.defaults.set(symbol, reliability.clone())?;
            }
        }
        Ok(())
    }

    pub(super) fn note_fractions<'e>(&mut self, fractions: impl IntoIterator<Item = (&'static str, &'e Expr)>) {
        self.coupling.note_fractions(fractions);
    }

    /// A law for a name holds for every class that is written with that name.
    pub(super) fn asked_law(&self, symbol: &str) -> Option<&Law> {
        let written = || self.scopes.renamed.get(symbol).map(|inner| inner.written.as_str());
        self.options.class_law_of(symbol).or_else(|| self.options.class_law_of(written()?))
    }

    fn follows_default(&self, class: &Class) -> bool {
        matches!(class.life, Life::Default(_)) && self.options.law.is_none() && self.asked_law(&class.symbol).is_none()
    }

    fn is_fixed(&self, class: &Class) -> bool {
        matches!(class.life, Life::Fixed(_)) && self.asked_law(&class.symbol).is_none()
    }

    /// The input that a component shares with its class.
    pub(super) fn class_input(&self, scope: &Scope, component: usize, repair: DefaultRepair) -> Result<Input> {
        let (index, class) = (scope.model.components[component].class, scope.class(component));
        match (&class.life, self.asked_law(&class.symbol)) {
            (Life::Fixed(probability), None) => Ok(Input::Fixed(probability.clone())),
            (_, asked) => {
                let law = scope.lives.law(class, asked, self.options, repair)?;
                Ok(Input::Symbol(class.symbol.clone(), scope.renaming.class_law(index, law)))
            }
        }
    }

    /// An input for one component. Under the default law it gets its own rates too.
    fn member(&mut self, scope: &mut Scope, component: usize, repair: DefaultRepair) -> Result<Input> {
        let (model, index) = (scope.model, scope.model.components[component].class);
        let class = &model.classes[index].symbol;
        let own = unique(&own_symbol(&model.components[component], class), |symbol| {
            !self.symbols.contains_key(symbol) && scope.taken.insert(symbol.to_owned())
        });
        let rate = unique(&format!("lambda_{own}"), |rate| {
            default_law(rate, repair).symbols().iter().all(|symbol| !self.arguments.contains(symbol))
        });
        let own_law = default_law(&rate, repair);
        // An inner model that comes later must not make up this name again.
        self.symbols.insert(own.clone(), false);
        let law = match self.class_input(scope, component, repair)? {
            Input::Fixed(probability) => {
                if self.asked_law(&own).is_none() {
                    self.defaults.set(&own, probability)?;
                }
                own_law
            }
            Input::Symbol(_, law) => {
                self.class_members.push((own.clone(), class.clone()));
                let by_default = self.follows_default(&model.classes[index]);
                if by_default {
                    self.class_members.extend(own_law.symbols().into_iter().zip(law.symbols()));
                }
                if by_default { own_law } else { law }
            }
        };
        let law = match self.asked_law(&own) {
            Some(asked) if let Some(shape) = asked.bare_shape() => shaped(&own, &law, shape)?,
            Some(asked) => asked.clone(),
            None => law,
        };
        Ok(Input::Symbol(own, law))
    }

    /// A symbol of our own making, which nothing else in the whole problem has. In a tree it stands for being down.
    pub(super) fn fresh_symbol(&mut self, scope: &mut Scope, wanted: &str) -> String {
        let symbol = unique(wanted, |symbol| {
            !self.symbols.contains_key(symbol) && !self.defaults.has(symbol) && scope.taken.insert(symbol.to_owned())
        });
        self.symbols.insert(symbol.clone(), scope.model.tree.is_some());
        symbol
    }

    pub(super) fn input(&mut self, input: Input) -> Result<Source> {
        let key = match &input {
            Input::Symbol(symbol, _) => symbol.clone(),
            Input::Fixed(probability) => number::exact_text(probability),
        };
        let entry = self.inputs.entry(key.clone());
        let index = entry.index();
        if *entry.or_insert_with(|| input.clone()) != input {
            bail!("the class `{key}` has two different laws");
        }
        Ok(Source::Input(index))
    }
}

/// `a` for a link called `a`; `n_3` for the node `3`; `p_3_4` for the link `3-4`.
fn own_symbol(component: &Component, class: &str) -> String {
    if is_symbol(&component.name) && matches!(component.kind, None | Some(Kind::Link)) {
        return component.name.clone();
    }
    let stem = match component.kind {
        _ if is_symbol(class) => class,
        Some(Kind::Node) => "n",
        _ => "p",
    };
    format!("{stem}_{}", symbol_part(&component.name))
}
