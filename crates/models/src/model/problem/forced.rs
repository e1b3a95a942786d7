//! A problem in which some ways to fail are ruled out, or are certain. Importances compare those two.

use std::sync::Arc;

use super::Problem;
use super::coupling::{DynamicModule, Inside};
use super::structure::{Input, Source, Variable};
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, Rational, Values};
use crate::model::Law;
use crate::model::gates::Gate;
use crate::model::law::{Rule, Upkeep};

/// One way to fail: that of a component, a common cause, or the starts or the takeovers of a spare gate.
#[derive(Clone, Debug)]
pub struct Failure {
    pub name: String,
    /// The component's index in the model, if it is one.
    pub component: Option<usize>,
}

impl From<&Variable> for Failure {
    fn from(variable: &Variable) -> Self {
        Self { name: variable.name.clone(), component: variable.component }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Forced {
    /// A component no longer fails by itself. It is still repaired after a common cause or a failed start.
    Never,
    /// A component is down for good, and takes no crew's time.
    Always,
}

/// The chances of success in the spare gates of a module that are not certain, each with the name of its failure.
fn demands<'i>(module: &str, inside: &'i mut Inside) -> Vec<(String, &'i mut Expr)> {
    let mut found: Vec<(String, &mut Expr)> = Vec::new();
    for node in &mut inside.module.nodes {
        let Gate::Spare(spare) = &mut node.gate else { continue };
        for (kind, chance) in [("start", &mut spare.start), ("switch", &mut spare.switch)] {
            if !chance.is_one() {
                let wanted = format!("{}.{kind}", node.name.as_deref().unwrap_or(module));
                found.push((unique(&wanted, |name| found.iter().all(|(other, _)| other != name)), chance));
            }
        }
    }
    found
}

/// The law with its repair alone, if it has one.
fn without_failure(law: &Law, values: &Values) -> Option<Law> {
    if let Rule::Renewal(renewal) = &law.0 {
        return Law::repaired(Law::never(), renewal.repair.clone()).ok();
    }
    let repair = match law.upkeep() {
        Upkeep::Repair { repair, .. } => repair,
        _ => law.stages(values).filter(|_| law.is_repairable())?.repair,
    };
    Law::repairable(Expr::int(0), repair).ok()
}

impl Problem {
    /// All ways to fail, with the components first. A module that has its law already counts as one.
    pub fn failures(&self) -> Vec<Failure> {
        let mut failures = Vec::from_iter(self.structure.variables.iter().flat_map(|own| self.failures_in(own)));
        failures.sort_by_key(|failure| failure.component.unwrap_or(usize::MAX));
        failures
    }

    fn failures_in(&self, variable: &Variable) -> Vec<Failure> {
        let is_open = |input: usize| matches!(self.inputs[input], Input::Symbol(_, Law(Rule::Module { .. })));
        match (self.module_of(variable), &variable.source) {
            (Some(DynamicModule { name, inside: Some(inside), .. }), Source::Input(input)) if is_open(*input) => {
                let mut failures = Vec::from_iter(inside.members.iter().map(Failure::from));
                for (name, _) in demands(name, &mut Inside::clone(inside)) {
                    failures.push(Failure { name, component: None });
                }
                failures
            }
            _ => vec![variable.into()],
        }
    }

    /// The same problem with these failures forced. `values` are the [shaping](Self::shaping_values) ones.
    pub fn with_forced(&self, names: &[&str], forced: Forced, values: &Values) -> Self {
        let (mut problem, mut taken) = (self.clone(), self.symbols());
        let mut force = |variable: &mut Variable, inputs: &mut Vec<Input>| {
            if !names.contains(&variable.name.as_str()) {
                return;
            }
            let unfailing = match &variable.source {
                Source::Input(input) => match &inputs[*input] {
                    Input::Symbol(symbol, law) if !values.has(symbol) => without_failure(law, values),
                    _ => None,
                },
                Source::Subsystem(_) => None,
            };
            variable.source = Source::Input(inputs.len());
            inputs.push(match (forced, unfailing) {
                (Forced::Never, Some(law)) => {
                    let symbol = unique("unfailing", |name| taken.iter().all(|other| other != name));
                    taken.push(symbol.clone());
                    Input::Symbol(symbol, law)
                }
                (Forced::Never, None) => Input::Fixed(Rational::ONE),
                (Forced::Always, _) => Input::Fixed(Rational::ZERO),
            });
        };
        let (mut structure, mut inputs) = (self.structure.clone(), self.inputs.clone());
        for variable in &mut structure.variables {
            force(variable, &mut inputs);
            let coupling = &mut problem.coupling;
            let module =
                coupling.modules.iter_mut().find(|own| variable.component.is_none() && own.name == variable.name);
            let Some(DynamicModule { name, inside: Some(inside), .. }) = module else { continue };
            let inside = Arc::make_mut(inside);
            for member in &mut inside.members {
                force(member, &mut coupling.member_inputs);
            }
            for (_, chance) in demands(name, inside).into_iter().filter(|(name, _)| names.contains(&name.as_str())) {
                *chance = Expr::int(u8::from(forced == Forced::Never));
            }
        }
        problem.restructure(structure, inputs);
        problem
    }
}
