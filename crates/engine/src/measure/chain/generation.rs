//! From a network or a block diagram to its Markov chain: until the system first fails, or for all time.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use num_traits::{Signed, Zero};
use petgraph::graph::NodeIndex;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::advice::{Setting, advice};
use crate::algebra::{Expr, Rational, number};
use crate::error::{Error, Result, bail};
use crate::limits::{self, Limits};
use crate::markov::generate::{Generation, Reduced, RewardOf};
use crate::markov::lump::{lump, lumped};
use crate::markov::symmetry::{self, Symmetry};
use crate::measure::chain::degradation::{Degradation, Threshold};
use crate::measure::system::System;
use crate::model::assembly::Behaviour;
use crate::model::chain::AfterFailure;
use crate::model::problem::{Assembled, Input, Source, Structure, Variable};
use crate::model::{Chain, Logic, Wiring};
use crate::traffic::likeness::StateBandwidths;
use crate::transitions::TransitionSystem;

/// What a working state of a generated chain earns.
pub(crate) enum Reward<'a> {
    One,
    /// The bandwidth, or an expression that may use it.
    Traffic(&'a StateBandwidths<'a>, Option<&'a Expr>),
    Expression(&'a Expr),
}

impl<'a> Reward<'a> {
    fn parts(&self) -> (Option<&'a StateBandwidths<'a>>, Option<&'a Expr>) {
        match *self {
            Self::One => (None, None),
            Self::Traffic(bandwidths, expression) => (Some(bandwidths), expression),
            Self::Expression(expression) => (None, Some(expression)),
        }
    }
}

/// The names that a reward expression can use, besides parameters.
pub(crate) fn reward_names(system: &System) -> Vec<String> {
    let classes = system
        .problem
        .inputs
        .iter()
        .filter_map(|input| if let Input::Symbol(symbol, _) = input { Some(format!("up_{symbol}")) } else { None });
    ["up", "failed", "bandwidth"].map(str::to_owned).into_iter().chain(classes).collect()
}

/// The function that gives a state's reward, or `None` if the system is down in it.
fn state_rewards<'a, 'm>(
    system: &'a System<'m>,
    degradation: &'a Degradation,
    reward: &Reward<'a>,
    classes: Vec<Option<usize>>,
) -> Result<impl Fn(&[bool]) -> Result<Option<Expr>> + Sync + use<'a, 'm>> {
    let logic = system.logic();
    let (bandwidths, expression) = reward.parts();
    let least = match (degradation.least(), bandwidths) {
        (None, _) => Rational::zero(),
        (Some(Threshold::Absolute(least)), Some(_)) => least.clone(),
        (Some(Threshold::Share(share)), Some(bandwidths)) => share * bandwidths.of(&vec![true; system.count()])?,
        _ => bail!("a bandwidth threshold needs a network with inputs and outputs"),
    };
    let names = reward_names(system);
    Ok(move |up: &[bool]| {
        let failed = up.iter().filter(|&&up| !up).count();
        if degradation.most_failures.is_some_and(|most| failed > most) || !logic.is_up(|component| up[component]) {
            return Ok(None);
        }
        let bandwidth = bandwidths.map(|bandwidths| bandwidths.of(up)).transpose()?;
        if bandwidth.as_ref().is_some_and(|bandwidth| least.is_positive() && *bandwidth < least) {
            return Ok(None);
        }
        let count = |name: &str| match names.iter().position(|known| known == name)? {
            0 => Some(Expr::int(up.len() - failed)),
            1 => Some(Expr::int(failed)),
            2 => bandwidth.clone().map(Expr::from),
            class => {
                Some(Expr::int(up.iter().zip(&classes).filter(|&(&up, &own)| up && own == Some(class - 3)).count()))
            }
        };
        Ok(Some(
            expression
                .map(|expression| expression.substitute(&count))
                .or(bandwidth.clone().map(Expr::from))
                .unwrap_or(Expr::int(1)),
        ))
    })
}

/// The sets of failures that the system can come to, one failure after another, without having been down.
pub(crate) fn configurations(system: &System, degradation: &Degradation, reward: &Reward) -> Result<usize> {
    /// The count is only shown beside the chain's size, so it must cost little.
    const MOST: usize = 20_000;
    let too_many = || Error::limit("there are too many configurations to count");
    if system.count() > u64::BITS as usize || system.problem.chain.is_some() {
        return Err(too_many());
    }
    let reward_of = state_rewards(system, degradation, reward, Vec::new())?;
    let (mut pending, mut seen, mut count) = (vec![0u64], FxHashSet::default(), 0);
    while let Some(failed) = pending.pop() {
        system.limits().check_time()?;
        if count > MOST {
            return Err(too_many());
        }
        if reward_of(&Vec::from_iter((0..system.count()).map(|component| failed >> component & 1 == 0)))?.is_some() {
            count += 1;
            let more = (0..system.count()).map(|component| failed | 1 << component);
            pending.extend(more.filter(|&next| next != failed && seen.insert(next)));
        }
    }
    Ok(count)
}

/// The inputs and outputs of a multistage network.
fn ports(system: &System) -> Vec<NodeIndex> {
    system.model.network().map(|network| [&network.inputs[..], &network.outputs].concat()).unwrap_or_default()
}

/// Whether the question lets components be switched off once no request can pass them.
pub(crate) fn can_retire(system: &System) -> bool {
    let (Logic::Network(wiring), ports) = (system.logic(), ports(system)) else { return false };
    let terminals = wiring.terminals();
    wiring.at_least.is_some() && terminals.len() == ports.len() && terminals.iter().all(|node| ports.contains(node))
}

/// The symmetries of a structure, as they move the slots of its transition system.
fn symmetries(
    structure: &Structure,
    parts: &TransitionSystem,
    nodes: &[Range<usize>],
    ports: &[NodeIndex],
    limits: &Limits,
) -> Result<Vec<Symmetry>> {
    let (mut kinds, mut classes) = (IndexSet::<_, FxBuildHasher>::default(), Vec::new());
    for variable in &structure.variables {
        let source = match &variable.source {
            Source::Input(input) => (*input, None),
            Source::Subsystem(inner) => (0, Some(Arc::as_ptr(inner))),
        };
        classes.push(kinds.insert_full((source, &variable.crew)).0);
    }
    let mut found = symmetry::find(&structure.logic, &classes, ports, limits)?;
    for symmetry in &mut found {
        let slots =
            |variable: u32| parts.slots_of(nodes[variable as usize].clone()).into_iter().map(|slot| slot as u32);
        *symmetry = symmetry.iter().flat_map(|&(from, to)| slots(from).zip(slots(to))).collect();
    }
    Ok(found)
}

/// A structure over the inputs of a system, and how its chain is to be generated.
pub(super) struct Plan<'a> {
    pub structure: &'a Structure,
    pub after: AfterFailure,
    /// It is told which variables are up.
    pub reward: &'a RewardOf<'a>,
    /// The network, if its idle components may be switched off.
    pub retiring: Option<&'a Wiring>,
    pub most_states: usize,
}

/// The lumped chain, and what must lie between 0 and 1 for it to hold.
pub(crate) struct Generated {
    pub chain: Chain,
    pub fractions: Vec<(&'static str, Expr)>,
}

impl Plan<'_> {
    pub(super) fn generate(&self, system: &System) -> Result<Generated> {
        let (structure, limits, values) = (self.structure, system.limits(), system.shaping_values()?);
        let Assembled { mut assembly, variables } = system.problem.assemble(structure, &system.options, values)?;
        let coverage = system.coverage().cloned().unwrap_or(Expr::int(1));
        if let Some(known) = values.apply(&coverage).as_rational() {
            number::check_probability(known, "the coverage")?;
        }
        let mut is_plain = structure.variables.iter().all(|variable| matches!(variable.source, Source::Input(_)));
        for behaviour in &mut assembly.behaviours {
            is_plain &= matches!(behaviour, Behaviour::Stages(stages) if stages.count == 1);
            if let Behaviour::Chain(chain) = behaviour {
                *chain = Arc::new(lump(chain, limits)?);
            }
        }
        if self.retiring.is_some() && !is_plain && !coverage.is_one() {
            bail!("with coverage, a network that switches off idle components takes exponential laws only");
        }
        let parts = TransitionSystem::new(assembly)?;
        let ports = if let Logic::Network(_) = structure.logic { ports(system) } else { Vec::new() };
        let reduced = Reduced {
            system: &parts,
            symmetries: symmetries(structure, &parts, &variables, &ports, limits)?,
            retiring: self.retiring.filter(|_| is_plain),
            order: system.options.order,
        };
        let reward = &|leaves: &[bool]| {
            if is_plain { (self.reward)(leaves) } else { (self.reward)(&structure.states(&mut leaves.iter().copied())) }
        };
        let chain = Generation { reduced, coverage, after: self.after, reward, most_states: self.most_states }
            .generate(limits)
            .map_err(|error| match error.remedy() {
                // The commands that can raise the limit on states take no crews.
                Some(_) if system.options.crews.is_some() => {
                    error.without_remedy().advise(advice![Setting::Simulation, " gives an estimate without a chain"])
                }
                _ => error,
            })?;
        Ok(Generated { chain: lumped(chain.pruned(), limits)?, fractions: parts.fractions() })
    }
}

/// The chain of a whole network or block diagram, until it first fails. Its laws have passed `check_chain`.
pub(crate) fn generate(system: &System, degradation: &Degradation, reward: &Reward) -> Result<Generated> {
    let (structure, values) = (&system.problem.structure, system.shaping_values()?);
    let class = |variable: &Variable| if let Source::Input(input) = variable.source { Some(input) } else { None };
    let reward_of = state_rewards(system, degradation, reward, structure.variables.iter().map(class).collect())?;
    // Switching off changes what is counted, and forgets what could be repaired.
    let may_retire = can_retire(system)
        && reward.parts().1.is_none()
        && degradation.most_failures.is_none()
        && !system.problem.is_repaired(values);
    let retiring = if let (Logic::Network(wiring), true) = (system.logic(), may_retire) { Some(wiring) } else { None };
    let most_states = degradation.most_states.unwrap_or(limits::STATES);
    Plan { structure, after: AfterFailure::Stops, reward: &reward_of, retiring, most_states }.generate(system)
}
