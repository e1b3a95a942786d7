//! From a network or a block diagram to its Markov chain: until the system first fails, or for all time in service.

use num_traits::{Signed, Zero};

use crate::algebra::{Expr, Rational, Values, number};
use crate::error::{Error, Result, bail};
use crate::limits;
use crate::markov::generate::Recipe;
use crate::markov::lump::lump;
use crate::markov::product::Product;
use crate::measure::chain::degradation::{Degradation, Threshold};
use crate::measure::chain::measures::request_probability;
use crate::measure::system::System;
use crate::model::law::{Rule, Stages};
use crate::model::problem::{Input, Source, Variable};
use crate::model::{Chain, Law, Logic};
use crate::traffic::routes::Routes;

/// What a working state of a generated chain earns.
pub(crate) enum Reward<'a> {
    One,
    /// The bandwidth, or an expression that may use it.
    Traffic(&'a Routes<'a>, Option<&'a Expr>),
    Expression(&'a Expr),
}

impl<'a> Reward<'a> {
    fn parts(&self) -> (Option<&'a Routes<'a>>, Option<&'a Expr>) {
        match *self {
            Self::One => (None, None),
            Self::Traffic(routes, expression) => (Some(routes), expression),
            Self::Expression(expression) => (None, Some(expression)),
        }
    }
}

/// Refuses a number of crews beside a common cause. A cause stands among the components as one of them, so it would
/// take one repair where each member that it fails needs its own.
pub(crate) fn check_crews(system: &System) -> Result<()> {
    if let (Some(_), Some(cause)) = (system.options.crews, system.problem.coupling.causes.first()) {
        return Err(Error::input(format!("repair crews cannot be combined with a common cause, such as {cause}"))
            .advise("each member that a cause fails needs a repair of its own, which a `[chain]` can describe"));
    }
    Ok(())
}

/// The law of each input, if all can be parts of a chain.
pub(crate) fn check_laws<'a>(system: &'a System, values: &Values) -> Result<Vec<&'a Law>> {
    let need = match system.options.in_service {
        true => "shared repair crews are followed in a Markov chain",
        false => "with repair, coverage or rewards, the first system failure is found from a Markov chain",
    };
    system.without_negation("Markov chain")?;
    check_crews(system)?;
    let law = |input: &'a Input| match input {
        Input::Fixed(probability) => {
            bail!(
                "{need}, which needs failure rates, but a component has the fixed reliability {}",
                number::exact_text(probability)
            )
        }
        Input::Symbol(symbol, _) if values.has(symbol) => {
            bail!("{need}, which needs failure rates, but `{symbol}` has a fixed reliability")
        }
        Input::Symbol(_, law @ Law(Rule::Chain(_))) => Ok(law),
        Input::Symbol(symbol, law) => match law.map(|argument| values.apply(argument))?.stages(values) {
            Some(_) => Ok(law),
            None => {
                bail!("{need}, which takes exp, erlang and repairable laws and chains, but `{symbol}` follows {law}")
            }
        },
    };
    system.problem.inputs.iter().map(law).collect()
}

/// The rates of failure and of repair, if a component of this law has just two states.
fn rates(law: &Law, values: &Values) -> Option<[Expr; 2]> {
    law.stages(values).filter(|stages| stages.count.is_one()).map(|stages| [stages.rate, stages.repair])
}

/// A component's own chain. It goes on after a down state only if the system is repaired.
fn own_chain(law: &Law, values: &Values, in_service: bool) -> Result<Chain> {
    Ok(match (&law.0, law.stages(values)) {
        (_, Some(Stages { count, rate, repair })) if let Some(count) = count.as_integer() => {
            Chain::in_stages(count as usize, &rate, &repair)
        }
        (Rule::Chain(chain), _) if in_service => chain.with_signs(),
        (Rule::Chain(chain), _) => chain.without_rewards(),
        _ => bail!("a chain is generated once for all values, so the stages or the shape of {law} cannot be swept"),
    })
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
fn judge<'a, 'm>(
    system: &'a System<'m>,
    degradation: &'a Degradation,
    reward: &Reward<'a>,
    classes: Vec<Option<usize>>,
    values: &Values,
) -> Result<impl Fn(&[bool]) -> Result<Option<Expr>> + Sync + use<'a, 'm>> {
    let logic = system.logic();
    let request = request_probability(values)?;
    let (routes, expression) = reward.parts();
    let least = match (degradation.least(), routes) {
        (None, _) => Rational::zero(),
        (Some(Threshold::Absolute(least)), Some(_)) => least.clone(),
        (Some(Threshold::Share(share)), Some(routes)) => share * routes.bandwidth(&|_| true, &request)?,
        _ => bail!("a bandwidth threshold needs a network with one path from each input to each output"),
    };
    let names = reward_names(system);
    Ok(move |up: &[bool]| {
        let failed = up.iter().filter(|&&up| !up).count();
        if degradation.most_failures.is_some_and(|most| failed > most) || !logic.is_up(|component| up[component]) {
            return Ok(None);
        }
        let bandwidth = routes.map(|routes| routes.bandwidth(&|component| up[component], &request)).transpose()?;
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

/// The sets of failures that leave the system up. Failures only lower the bandwidth, so each such
/// set extends a smaller one.
pub(crate) fn configurations(system: &System, degradation: &Degradation, reward: &Reward) -> Result<usize> {
    /// The count is only shown beside the chain's size, so it must cost little.
    const MOST: usize = 20_000;
    let judge = judge(system, degradation, reward, Vec::new(), &system.bind(&Values::new())?)?;
    let (mut pending, mut count) = (vec![(vec![true; system.count()], 0)], 0);
    while let Some((up, first)) = pending.pop() {
        system.limits().check_time()?;
        if count > MOST || system.count() > 64 || system.problem.chain().is_some() {
            return Err(Error::limit("there are too many configurations to count"));
        }
        if judge(&up)?.is_some() {
            count += 1;
            pending.extend(
                (first..up.len())
                    .map(|next| (up.iter().enumerate().map(|(other, &up)| up && other != next).collect(), next + 1)),
            );
        }
    }
    Ok(count)
}

/// The inputs and outputs of a multistage network.
fn ports(system: &System) -> Vec<petgraph::graph::NodeIndex> {
    system.model.network().map(|network| [&network.inputs[..], &network.outputs].concat()).unwrap_or_default()
}

/// Whether the question lets components be switched off once no request can pass them.
pub(crate) fn can_retire(system: &System) -> bool {
    let (Logic::Network(wiring), ports) = (system.logic(), ports(system)) else { return false };
    let terminals = wiring.terminals();
    wiring.at_least.is_some() && terminals.len() == ports.len() && terminals.iter().all(|node| ports.contains(node))
}

/// The lumped chain of a network or a block diagram. It ends at the first system failure, unless that is in service.
pub(crate) fn generate(system: &System, degradation: &Degradation, reward: &Reward, values: &Values) -> Result<Chain> {
    let (structure, limits, laws) = (&system.problem.structure, system.limits(), check_laws(system, values)?);
    let coverage = system.coverage().cloned().unwrap_or(Expr::int(1));
    if let Some(known) = values.apply(&coverage).as_number() {
        number::check_probability(known, "the coverage")?;
    }
    let class = |variable: &Variable| if let Source::Input(input) = variable.source { Some(input) } else { None };
    let classes: Vec<Option<usize>> = structure.variables.iter().map(class).collect();
    let judge = judge(system, degradation, reward, classes.clone(), values)?;
    // Switching off changes what is counted, and forgets what could be repaired.
    let in_service = system.problem.is_repaired(values);
    let retire = can_retire(system)
        && reward.parts().1.is_none()
        && degradation.most_failures.is_none()
        && !in_service
        && !system.options.in_service;
    let most_states = degradation.most_states.unwrap_or(limits::STATES);
    let two_states: Option<Vec<[Expr; 2]>> = laws.iter().map(|law| rates(law, values)).collect();
    let chain = if let Some((classes, rates)) = classes.into_iter().collect::<Option<Vec<usize>>>().zip(two_states) {
        let (logic, names, ports) = (system.logic(), system.components(), ports(system));
        let (crews, in_service) = (system.options.crews.map(usize::from), system.options.in_service);
        Recipe { logic, names, classes, rates, ports, coverage, retire, crews, in_service, judge: &judge, most_states }
            .generate(limits)
            // The commands that can raise the limit on states take no crews.
            .map_err(|error| if crews.is_some() { error.without_remedy() } else { error })?
    } else if system.options.crews.is_some() {
        bail!(
            "repair crews are shared only among components that are simply up or down, and not among stages, spares or inner models"
        );
    } else if retire && !coverage.is_one() {
        bail!("with coverage, a network that switches off idle components takes exponential laws only");
    } else {
        let chains =
            laws.iter().map(|law| lump(&own_chain(law, values, in_service)?, limits)).collect::<Result<_>>()?;
        limits::check_size(
            Some(system.problem.members().iter().fold(0u64, |sum, &count| sum.saturating_add(count as u64))),
            "components",
        )?;
        let judge = |leaves: &[bool]| judge(&structure.states(&mut leaves.iter().copied()));
        Product { chains, parts: structure.leaves(), coverage, judge: &judge, most_states }.generate(limits)?
    };
    lump(&chain, limits)
}
