//! Markov reward measures of a system that degrades.

mod forms;
mod rewards;

use std::sync::{Arc, Mutex, OnceLock};

use crate::advice::{Remedy, Setting, advice};
use crate::algebra::{Expr, Figure, Quantity, Real, Rounded, Value, Values, number};
use crate::error::{Error, Result, bail};
use crate::limits::{Limits, locked};
use crate::markov::generator::Generator;
use crate::markov::long_run::Horizon;
use crate::markov::lump::lump;
use crate::markov::transient::{Part, TOLERANCE, Transient};
use crate::measure::chain::degradation::{Degradation, Measure, WORK};
use crate::measure::chain::generation;
use crate::measure::chain::measures::{self as chains, Mean, REQUEST, numeric_terms};
use crate::measure::resolve::check_chain;
use crate::measure::system::timeline;
use crate::measure::system::{Held, System};
use crate::measure::traffic::bandwidth::ROUTING_RULES;
use crate::measure::traffic::workload::Workload;
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;
use crate::model::{Chain, Logic, Model, Options, Question, Rewards, Wiring};
use crate::traffic::routes::Routes;
use crate::traffic::selectors::split_selectors;

/// A model as a Markov reward model: its own chain, or one generated from its wiring.
///
/// Numbers are good to a relative 1e-9 at least. A generated chain ends at the first system failure,
/// so its rewards do too, also where components are repaired.
///
/// ```
/// use symrel::{Degradation, Measure, Model, Options, Performability};
/// let model = Model::builtin("sen:4")?;
/// let chain = Performability::new(&model, &Options::new(), &Degradation::new())?;
/// assert_eq!(chain.measure(Measure::Mttf, &"lambda=0.1".parse()?)?.to_string(), "55/6");
/// # Ok::<(), symrel::Error>(())
/// ```
pub struct Performability<'m> {
    pub(crate) system: System<'m>,
    degradation: Degradation,
    /// The network between its inputs and outputs, if it has those.
    routed: Option<Wiring>,
    /// The mean bandwidth as a recursion, where that is the expected reward.
    pub(crate) workload: Option<Workload>,
    chain: OnceLock<Result<Chain>>,
    /// Set while the chain is generated, if it had to do without the bandwidth as its reward.
    lacks_bandwidth: OnceLock<Error>,
    configurations: OnceLock<Result<usize>>,
    numeric: Mutex<Numeric>,
}

/// Solvers for one set of values, which a sweep over `t` or `x` keeps using.
#[derive(Default)]
struct Numeric {
    values: Values,
    /// The chain until its first failure, for all time, and in work.
    until_failure: Option<Transient>,
    whole: Option<Transient>,
    in_work: Option<Transient>,
    constants: Vec<(Measure, Result<Figure>)>,
}

/// The solver in this place, which is made if there is none yet.
fn kept(place: &mut Option<Transient>, make: impl FnOnce() -> Result<Transient>) -> Result<&mut Transient> {
    Ok(match place {
        Some(transient) => transient,
        empty => empty.insert(make()?),
    })
}

impl Measure {
    /// The mean that it is, if it is over all time.
    fn mean(self) -> Option<Mean> {
        let (horizon, rewarded) = match self {
            Self::Mttf => (Horizon::UntilFailure, false),
            Self::WorkUntilFailure => (Horizon::UntilFailure, true),
            Self::Availability => (Horizon::Steady, false),
            Self::SteadyReward => (Horizon::Steady, true),
            _ => return None,
        };
        Some(Mean { horizon, rewarded })
    }

    /// Whether it is the same at all times and for all amounts of work.
    #[doc(hidden)]
    pub fn is_constant(self) -> bool {
        self.mean().is_some()
    }

    fn needs_reward(self) -> bool {
        !matches!(self, Self::Mttf | Self::Reliability | Self::Unreliability | Self::Availability)
    }
}

impl Performability<'static> {
    /// As [`Performability::new`], but it owns its model or shares it.
    ///
    /// # Errors
    /// As [`Performability::new`].
    pub fn owning(model: impl Into<Arc<Model>>, options: &Options, degradation: &Degradation) -> Result<Self> {
        Self::holding(&Held::Owned(model.into()), options, degradation)
    }
}

impl<'m> Performability<'m> {
    /// A multistage network is up while its bandwidth is positive and meets the threshold, unless
    /// it is asked another question than its default of full access. The options fix `p_a`.
    ///
    /// # Errors
    /// As [`Analysis::new`](crate::Analysis::new), and if the reward or the threshold does not fit the model.
    pub fn new(model: &'m Model, options: &Options, degradation: &Degradation) -> Result<Self> {
        Self::holding(&Held::Borrowed(model), options, degradation)
    }

    /// Every symbol that can be given a value.
    pub fn symbols(&self) -> Vec<String> {
        let own = generation::reward_names(&self.system);
        let reward = self.degradation.reward.iter().flat_map(Expr::symbols).filter(|symbol| !own.contains(symbol));
        self.system
            .symbols()
            .into_iter()
            .chain(reward)
            .chain([WORK.to_owned()])
            .chain(self.routed.iter().map(|_| REQUEST.to_owned()))
            .collect()
    }

    /// The states of the lumped chain: all, and those that are up.
    ///
    /// # Errors
    /// If the chain cannot be generated.
    pub fn states(&self) -> Result<(usize, usize)> {
        self.limits().run(|| {
            self.chain().map(|chain| (chain.states.len(), chain.states.iter().filter(|state| state.up).count()))
        })
    }

    /// The sets of failed components with which a generated system is up, counted without lumping.
    ///
    /// # Errors
    /// If there are more than 20,000, or the chain was not generated.
    pub fn configurations(&self) -> Result<usize> {
        self.limits().run(|| self.configurations.get_or_init(|| self.count_configurations()).clone())
    }

    /// One measure: a number if all that it needs has a value, and else a closed form. The means until
    /// failure and in the long run are exact rationals where the chain is small.
    ///
    /// # Errors
    /// If it has no closed form and a symbol has no value, or a limit is reached.
    pub fn measure(&self, measure: Measure, values: &Values) -> Result<Quantity> {
        self.limits().run(|| self.measure_with_error(measure, values).map(|found| found.value))
    }
}

#[doc(hidden)]
impl<'m> Performability<'m> {
    fn holding(model: &Held<'m>, options: &Options, degradation: &Degradation) -> Result<Self> {
        let network = model.network().filter(|network| network.has_ports());
        let by_bandwidth =
            options.question.is_none() && network.is_some_and(|network| network.question == Question::FullAccess);
        let options = if by_bandwidth { options.clone().question(Question::AtLeast(1, 1)) } else { options.clone() };
        let system = System::holding(model.clone(), &options)?;
        system.without_negation("performability")?;
        let degradation =
            Degradation { reward: degradation.reward.clone().or(model.reward.clone()), ..degradation.clone() };
        let ported = network.zip(if let Logic::Network(wiring) = system.logic() { Some(wiring) } else { None });
        let routed = ported.map(|(network, wiring)| {
            // No request passes the root that joins several sources.
            let mut graph = wiring.graph.clone();
            graph.retain_nodes(|_, node| node.index() < network.graph.node_count());
            let at_least = wiring.at_least;
            let [sources, sinks] = network.terminals(&Question::FullAccess)?;
            let wiring = Wiring { graph, sources, sinks, at_least };
            if network.selectors { split_selectors(wiring) } else { Ok(wiring) }
        });
        let routed = routed.transpose()?;
        let restricted = degradation.least().is_some()
            || degradation.most_failures.is_some()
            || degradation.reward.is_some()
            || system.coverage().is_some();
        let counts = |symbol: &String| ["up", "failed"].contains(&symbol.as_str()) || symbol.starts_with("up_");
        if degradation.reward.iter().flat_map(Expr::symbols).any(|symbol| counts(&symbol)) {
            system.without_coupling("this reward")?;
        }
        if degradation.most_failures.is_some() {
            system.without_coupling("a limit on failures")?;
        }
        if system.problem.chain.is_some() && restricted {
            bail!("a given chain has its own states and rewards, so it takes no threshold, reward or coverage");
        }
        if routed.is_none() && degradation.names_bandwidth() {
            bail!("`{}` has no bandwidth: that needs inputs and outputs", model.name);
        }
        let workload = (by_bandwidth && !restricted && routed.is_some() && system.problem.coupling.causes.is_empty())
            .then(|| Workload::new(model, &options))
            .flatten();
        Ok(Self {
            system,
            degradation,
            routed,
            workload,
            chain: OnceLock::new(),
            lacks_bandwidth: OnceLock::new(),
            configurations: OnceLock::new(),
            numeric: Mutex::default(),
        })
    }

    pub(crate) fn limits(&self) -> &Limits {
        self.system.limits()
    }

    pub(crate) fn check_reward(&self) -> Result<()> {
        if let Rewards::Unchosen(names) = &self.system.model.rewards {
            return Err(Error::input(format!("the chain has several reward structures: {names}"))
                .advise(advice!["name one with ", Setting::RewardStructure]));
        }
        if self.routed.is_some()
            && self.workload.is_none()
            && self.chain().is_ok()
            && let Some(error) = self.lacks_bandwidth.get()
        {
            return Err(Error::limit(format!("{}, so it cannot serve as the reward", error.message()))
                .advise(advice!["give one with ", Setting::Reward]));
        }
        Ok(())
    }

    pub(crate) fn chain(&self) -> Result<&Chain> {
        let build = || {
            if let Some(given) = self.system.problem.chain.as_deref() {
                if self.degradation.most_states.is_some_and(|most| given.states.len() > most) {
                    let error =
                        Error::limit(format!("the chain has {} states, which is past the limit", given.states.len()));
                    return Err(error.offer(Remedy::MoreStates));
                }
                return lump(given, self.limits());
            }
            let mut degradation = self.degradation.clone();
            // Where the main measures need no chain, only a small one is worth waiting for.
            if self.workload.is_some() && degradation.most_states.is_none() {
                if self.system.count() > 24 {
                    return Err(Error::limit("the chain would be very large")
                        .advise(advice![Setting::MostStates, " has it generated all the same"]));
                }
                degradation.most_states = Some(50_000);
            }
            let values = self.system.bind(&Values::new())?;
            check_chain(&self.system, &values)?;
            self.generate(&degradation)
        };
        self.chain.get_or_init(build).as_ref().map_err(Clone::clone)
    }

    pub fn system(&self) -> &System<'m> {
        &self.system
    }

    /// What a working state earns, as a clause, where neither the model nor the caller says.
    pub fn default_reward(&self) -> Option<&'static str> {
        match (&self.degradation.reward, &self.routed) {
            _ if self.system.problem.chain.is_some() => None,
            (Some(_), _) => None,
            (None, Some(_)) => {
                Some("a working state earns its bandwidth, with requests that are independent and uniform")
            }
            (None, None) => Some("a working state earns 1"),
        }
    }

    /// How requests are routed, as clauses, where they have a choice and the bandwidth counts.
    pub fn routing_rules(&self) -> &'static [&'static str] {
        let counts = self.degradation.reward.is_none() || self.degradation.names_bandwidth();
        let has_choice = self.routed.as_ref().is_some_and(|wiring| Routes::new(wiring, false).is_none());
        if counts && has_choice { &ROUTING_RULES } else { &[] }
    }

    /// Whether the system can be up, or earn, in the long run.
    pub fn has_long_run(&self) -> bool {
        self.recovers()
            || self.system.problem.chain.as_deref().is_some_and(|chain| chains::may_last(chain).unwrap_or(false))
    }

    /// Whether no measure can be had without the chain.
    pub fn needs_chain(&self) -> bool {
        self.workload.is_none() || self.degradation.most_states.is_some()
    }

    /// Whether a down state can be left, so that the long run differs from failure.
    fn recovers(&self) -> bool {
        self.chain().is_ok_and(Chain::recovers)
    }

    /// Whether the system goes on after a failure, but this measure of its reward does not.
    pub fn ends_at_failure(&self, measure: Measure, values: &Values) -> bool {
        match measure {
            Measure::WorkUntilFailure | Measure::WorkTail if self.recovers() => true,
            _ => measure.needs_reward() && self.is_cut_short(values),
        }
    }

    /// Whether components are repaired, but the chain is a generated one, which ends at the first system failure.
    pub fn is_cut_short(&self, values: &Values) -> bool {
        let problem = &self.system.problem;
        problem.chain.is_none() && problem.has_repair(values)
    }

    /// Whether `x` is an amount of work, and not a symbol of the model's own.
    pub fn has_work(&self, values: &Values) -> bool {
        let rewards = self.degradation.reward.iter().flat_map(Expr::symbols);
        values.has(WORK) && !self.system.symbols().into_iter().chain(rewards).any(|symbol| symbol == WORK)
    }

    pub fn bind(&self, values: &Values) -> Result<Values> {
        let (all, fixed) = (self.system.bind(values)?, self.system.bind(&Values::new())?);
        if chains::request_probability(&all)? != chains::request_probability(&fixed)? {
            bail!("`{REQUEST}` decides the chain's rewards, so it belongs in the options");
        }
        if self.chain.get().is_some_and(Result::is_ok) && self.system.problem.chain.is_none() {
            check_chain(&self.system, &all)?;
        }
        Ok(all)
    }

    pub fn measure_with_error(&self, measure: Measure, values: &Values) -> Result<Figure> {
        use Measure::{AccumulatedReward, ExpectedReward, WorkUntilFailure};
        if measure.needs_reward() {
            self.check_reward()?;
        }
        if matches!(measure, Measure::WorkTail | Measure::WorkTailByTime)
            && self.system.model.rewards == Rewards::WithTransitions
        {
            return Err(Error::limit(
                "transition rewards count at their mean rate, which does not give the distribution of the work",
            ));
        }
        let (chain, values) = (self.chain(), self.bind(values)?);
        let found = match (chain, &self.workload) {
            (Err(_), Some(workload)) if matches!(measure, ExpectedReward | AccumulatedReward | WorkUntilFailure) => {
                workload.measure(measure, &self.system, &values)?
            }
            (chain, _) => self.of_chain(chain?, measure, &values)?,
        };
        found.clone().within(TOLERANCE).map(|_| found)
    }

    fn of_chain(&self, chain: &Chain, measure: Measure, values: &Values) -> Result<Figure> {
        let timeless = if self.has_work(values) { values.without(TIME).without(WORK) } else { values.without(TIME) };
        let mut numeric = locked(&self.numeric);
        if numeric.values != timeless {
            *numeric = Numeric { values: timeless.clone(), ..Numeric::default() };
        }
        let Some(mean) = measure.mean() else { return self.in_time(chain, measure, values, &mut numeric) };
        if let Some((_, known)) = numeric.constants.iter().find(|(known, _)| *known == measure) {
            return known.clone();
        }
        let found = mean.figure(&chain.map(|term| timeless.apply(term)), self.limits());
        numeric.constants.push((measure, found.clone()));
        found
    }

    fn in_time(&self, chain: &Chain, measure: Measure, values: &Values, numeric: &mut Numeric) -> Result<Figure> {
        let (limits, time) = (self.limits(), timeline::time(values)?);
        let complete = chain.symbols().iter().all(|symbol| values.apply(&Expr::symbol(symbol)).symbols().is_empty());
        let generator = |after| Generator::of(chain, &numeric_terms::<Real>(chain, values, None)?, after);
        let certain = |certain: bool| Ok(Figure::full(Value::from(number::integer(u8::from(certain))).into()));
        let given = |symbol: &str| values.rational(&Expr::symbol(symbol));
        let found = match (measure, time) {
            (Measure::WorkTail, _) => match Real::from_rational(&given(WORK)?) {
                work if work < Real::ZERO => return certain(true),
                work => kept(&mut numeric.in_work, || generator(AfterFailure::Stops)?.in_work(limits))?.part(
                    Part::Present,
                    work,
                    limits,
                )?,
            },
            (Measure::WorkTailByTime, _) => match [given(TIME)?, given(WORK)?] {
                [time, work] if time == Default::default() => return certain(work < time),
                // The chance jumps where the work is a reward times the time, so this quotient is exact.
                [time, work] => generator(AfterFailure::GoesOn)?.work_by(
                    Real::from_rational(&time),
                    Real::from_rational(&(work / &time)),
                    limits,
                )?,
            },
            (_, Some(time)) if complete => {
                // Without a way back from failure, or a reward in it, one solver serves all measures.
                let earns_down = chain.states.iter().any(|state| !state.up && !chain.expr(state.reward).is_zero());
                let whole = measure.needs_reward() && (chain.recovers() || earns_down);
                let (place, after) = if whole {
                    (&mut numeric.whole, AfterFailure::GoesOn)
                } else {
                    (&mut numeric.until_failure, AfterFailure::Stops)
                };
                let (transient, time) =
                    (kept(place, || Transient::new(generator(after)?))?, Real::from_rational(&time));
                match measure {
                    Measure::ExpectedReward => transient.net([Part::Gain, Part::Loss], time, limits)?,
                    Measure::AccumulatedReward => transient.net([Part::Gained, Part::Lost], time, limits)?,
                    Measure::Unreliability => transient.part(Part::Absorbed, time, limits)?,
                    _ if !transient.generator().leaks() => return certain(true),
                    _ => transient.part(Part::Present, time, limits)?,
                }
            }
            _ => {
                let course = forms::course(&chain.map(|term| numeric.values.apply(term)), measure, limits);
                let closed = course.and_then(|course| course.closed(limits)).map_err(|error| {
                    let rest = " for `t` and the rates it is computed numerically";
                    error.advise(advice!["with ", Setting::Values(None), rest])
                })?;
                return Quantity::of(&closed.into(), values).map(Figure::full);
            }
        };
        let is_chance = !matches!(measure, Measure::ExpectedReward | Measure::AccumulatedReward);
        Figure::of(if is_chance { Rounded { value: found.value.min(Real::ONE), ..found } } else { found })
    }
}
