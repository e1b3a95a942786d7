//! Gives each dynamic module without repair its law, which holds for every horizon.

use std::sync::Arc;

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, shorten};
use crate::markov::acyclic::{self, Explored};
use crate::markov::generate::{are_alike, check_markov};
use crate::model::law::Rule;
use crate::model::problem::{Input, Source, Structure};
use crate::model::{Chain, DynamicModules, Law, Options, Problem};
use crate::transitions::TransitionSystem;

/// A module with repair, with an inner chain or with other laws is left as it is, for `resolve`.
pub(super) fn explore(problem: &mut Problem, options: &Options) -> Result<()> {
    if options.dynamic_modules == DynamicModules::Opaque || problem.coupling.modules.is_empty() {
        return Ok(());
    }
    let values = problem.shaping_values(options)?;
    let mut inputs = problem.inputs.clone();
    // Modules with one chain are a class, which goes by the first of them.
    let mut classes = Vec::from_iter(0..inputs.len());
    let mut chains: Vec<(usize, Arc<Chain>, bool)> = Vec::new();
    for (index, input) in inputs.iter_mut().enumerate() {
        let Input::Symbol(symbol, law @ Law(Rule::Module { is_repaired: false })) = input else { continue };
        let Some(place) = problem.coupling.modules.iter().position(|module| module.symbol == *symbol) else { continue };
        let within =
            format!("the dynamic module of {}", shorten(&problem.coupling.modules[place].components.join(", ")));
        let Some(chain) = chain_of(problem, index, options, &values).map_err(|error| error.within(within))? else {
            continue;
        };
        problem.coupling.modules[place].states = chain.states.len();
        let (chain, is_event) = (Arc::new(chain), problem.events.contains(symbol));
        if chain.transitions.is_empty() {
            // All is decided at the start, so it needs no time.
            let down = chain.starts().into_iter().filter(|(state, _)| !chain.states[*state].up);
            let down = Expr::sum(down.map(|(_, chance)| chance));
            problem.defaults.set(symbol, if is_event { down } else { down.complement() })?;
        } else if let Some((first, ..)) = chains.iter().find(|other| other.2 == is_event && are_alike(&other.1, &chain))
        {
            classes[index] = *first;
        } else {
            chains.push((index, chain.clone(), is_event));
        }
        *law = Law(Rule::Chain(chain));
    }
    problem.restructure(problem.structure.renumbered(&classes), inputs);
    Ok(())
}

/// The chain of the module that is this input, if it has one that is acyclic.
fn chain_of(problem: &mut Problem, input: usize, options: &Options, values: &Values) -> Result<Option<Chain>> {
    let assembly = problem.assemble(&Structure::single("", Source::Input(input)), options, values)?.assembly;
    let system = TransitionSystem::new(assembly)?;
    if !system.is_acyclic() || check_markov(&system.assembly).is_err() {
        return Ok(None);
    }
    problem.coupling.note_fractions(system.fractions().iter().map(|(what, fraction)| (*what, fraction)));
    let Explored { chain, open_order } = acyclic::chain(&system, options.order, &options.limits)?;
    if let Some(what) = open_order {
        if options.dynamic_modules != DynamicModules::Probed {
            return Err(Error::input(format!("the order of {what} changes the answer"))
                .advise(advice!["choose the worst or the best with ", Setting::DependentOrder]));
        }
        problem.coupling.order_matters = true;
    }
    Ok(Some(chain))
}
