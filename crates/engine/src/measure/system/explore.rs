//! Gives each dynamic module without repair its law, which holds for every horizon.

use std::sync::Arc;

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, shorten};
use crate::markov::acyclic::{self, Explored};
use crate::markov::generate::{are_alike, check_markov};
use crate::model::assembly::{Assembly, Behaviour};
use crate::model::gates::{Gate, Node};
use crate::model::law::{Member, Rule, Spares};
use crate::model::problem::{Input, Source, Structure};
use crate::model::{Chain, DynamicModules, Law, Options, Problem};
use crate::transitions::TransitionSystem;

/// That is a chain, or for a row of spares with other laws a convolution. Any other module is left as it is, for `resolve`.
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
        let chain = match law_of(problem, index, options, &values).map_err(|error| error.within(within))? {
            Found::Chain(chain) => *chain,
            Found::Spares(spares) => {
                *law = Law(Rule::Spares(Arc::new(spares)));
                continue;
            }
            Found::Nothing => continue,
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

enum Found {
    /// It is acyclic.
    Chain(Box<Chain>),
    Spares(Spares),
    Nothing,
}

/// The assembly as spares, if it is one gate that needs one of its parts, and the life of each of those ends.
fn as_spares(assembly: &Assembly, values: &Values) -> Option<Spares> {
    let Node { gate: Gate::Spare(spare), inputs, .. } = &assembly.nodes[*assembly.outputs.first()?] else {
        return None;
    };
    let is_alone = assembly.dependencies.is_empty() && assembly.restrictions.is_empty();
    if spare.need != 1 || !is_alone || assembly.nodes.len() != inputs.len() + 1 {
        return None;
    }
    let mut members = Vec::new();
    for &input in inputs {
        let life = match assembly.behaviour_at(input)? {
            Behaviour::Stages(own) if own.initial.is_zero() => Law::erlang(own.rate.clone(), own.count as u32).ok()?,
            Behaviour::General(law) => law.clone(),
            _ => return None,
        };
        life.map(|argument| values.apply(argument)).ok()?.distribution()?.mean()?;
        let dormancy = match &assembly.nodes[input].gate {
            _ if members.is_empty() => Expr::int(0),
            Gate::Component { dormancy: Some(own), .. } => own.clone(),
            _ => spare.dormancy.clone(),
        };
        members.push(Member { life, dormancy });
    }
    Some(Spares { members, switch: spare.switch.clone(), start: spare.start.clone() })
}

/// The law of the module that is this input.
fn law_of(problem: &mut Problem, input: usize, options: &Options, values: &Values) -> Result<Found> {
    let assembly = problem.assemble(&Structure::single("", Source::Input(input)), options, values)?.assembly;
    let system = TransitionSystem::new(assembly)?;
    if !system.is_acyclic() {
        return Ok(Found::Nothing);
    }
    if check_markov(&system.assembly).is_err() {
        return Ok(as_spares(&system.assembly, values).map_or(Found::Nothing, Found::Spares));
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
    Ok(Found::Chain(Box::new(chain)))
}
