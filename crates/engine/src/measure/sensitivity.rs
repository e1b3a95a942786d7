//! Derivatives of a measure by every parameter. They are carried through the solvers by the rules
//! of calculus, never taken as finite differences. Only the trend beside a derivative is a difference.

use crate::advice::{Advice, Setting, advice};
use crate::algebra::circuit::program::Floats;
use crate::algebra::number::dual::Dual;
use crate::algebra::{Chance, Expr, Real, Rounded, Values};
use crate::error::{Error, Result, bail};
use crate::limits::{Limits, threads};
use crate::markov::generator::Generator;
use crate::markov::transient::{Part, Transient};
use crate::measure::availability::Window;
use crate::measure::availability::derivative::{self, Derivative};
use crate::measure::chain::degradation::Measure;
use crate::measure::chain::measures::{Mean, numeric_terms};
use crate::measure::chain::performability::Performability;
use crate::measure::resolve::{Resolution, Subject};
use crate::measure::system::integral::TimeScales;
use crate::measure::system::timeline::{self, Timeline, Times};
use crate::measure::system::{Side, System};
use crate::model::Chain;
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;
use crate::model::problem::{Input, Source};

/// How a measure responds to one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// The parameter θ.
    pub parameter: String,
    /// The derivative by θ.
    pub derivative: Real,
    /// θ times the derivative (Blake's eq. 8.20). The largest shows which parameter to measure better.
    pub relative: Real,
    /// θ²/N times the derivative, for the N components that use θ (eq. 8.23). The largest is the bottleneck.
    pub per_cost: Real,
    /// How far the derivative may be off. Its terms have both signs, so it can have fewer digits than
    /// the measure. If it has none, it is given as zero.
    pub error: Real,
}

fn mttf_derivative(chain: &Chain, parameter: &str, values: &Values, limits: &Limits) -> Result<Rounded> {
    let chain = chain.seen(AfterFailure::Stops);
    let mean = |terms: &[Dual]| Mean::MTTF.numeric(&chain, terms, limits);
    let terms: Vec<Dual> = numeric_terms(&chain, values, Some(parameter))?;
    // A rate of zero is a way out for the derivative, but not for the chain.
    if Generator::of(&chain, &terms.iter().map(|term| term.value).collect::<Vec<_>>(), AfterFailure::Stops)?.may_last()
    {
        return Err(infinite());
    }
    let jump =
        || Error::input(format!("the MTTF has no finite derivative by `{parameter}` here, where a rate is zero"));
    Ok(mean(&terms)?.finite().ok_or_else(jump)?.slope())
}

fn reward_derivative(chain: &Chain, parameter: &str, values: &Values, limits: &Limits) -> Result<Rounded> {
    let (time, parts) = (values.real(&Expr::symbol(TIME))?, [Part::Gain, Part::Loss]);
    let mut plain =
        Transient::new(Generator::of(chain, &numeric_terms::<Real>(chain, values, None)?, AfterFailure::GoesOn)?)?;
    let mut generator =
        Generator::of(chain, &numeric_terms::<Dual>(chain, values, Some(parameter))?, AfterFailure::GoesOn)?;
    // A constant in the reward has no derivative. Taking off the level nearest to the mean leaves only
    // the unlikely states, whose derivatives do not cancel against those of the likely ones.
    let mean = plain.part(parts[0], time, limits)?.value - plain.part(parts[1], time, limits)?.value;
    let nearer = |best: Real, level: Real| if (level - mean).abs() < (best - mean).abs() { level } else { best };
    let usual = generator.reward.iter().map(|reward| reward.value).reduce(nearer).unwrap_or_default();
    for reward in &mut generator.reward {
        reward.value = reward.value - usual;
    }
    Transient::new(generator)?.net_slope(parts, time, limits)
}

fn infinite() -> Error {
    Error::input("the MTTF is infinite, so it has no derivative")
}

fn check_measure(measure: Measure, values: &Values) -> Result<()> {
    if !matches!(measure, Measure::Mttf | Measure::Reliability | Measure::ExpectedReward) {
        bail!("sensitivities are given for the MTTF, the reliability and the expected reward");
    }
    timeline::time(values).map(drop)
}

/// The parameters of the system and under these `more` symbols, each with the components that use it.
fn parameters(system: &System, more: Vec<String>, values: &Values) -> Result<Vec<(String, usize)>> {
    let definitions = values.definitions();
    let mut parameters: indexmap::IndexMap<String, usize> = indexmap::IndexMap::new();
    let mut note = |symbols: Vec<String>, users: usize| {
        let leaves: indexmap::IndexSet<String> =
            symbols.iter().flat_map(|symbol| definitions.apply(&Expr::symbol(symbol)).symbols()).collect();
        for leaf in leaves {
            *parameters.entry(leaf).or_default() += users;
        }
    };
    for (input, members) in
        system.problem.inputs.iter().zip(system.problem.structure.members(system.problem.inputs.len()))
    {
        if let Input::Symbol(symbol, law) = input {
            note(if values.has(symbol) { vec![symbol.clone()] } else { law.symbols() }, members);
        }
    }
    for module in system.problem.repaired_modules(values) {
        for member in module.inside.iter().flat_map(|inside| &inside.members) {
            if let Source::Input(input) = member.source
                && let Input::Symbol(symbol, law) = &system.problem.coupling.member_inputs[input]
            {
                note(if values.has(symbol) { vec![symbol.clone()] } else { law.symbols() }, 1);
            }
        }
    }
    note([system.coverage().map(Expr::symbols).unwrap_or_default(), more].concat(), 0);
    parameters.retain(|parameter, _| parameter != TIME);
    if parameters.is_empty() {
        return Err(Error::input("the model has no parameter to differentiate by")
            .advise(advice!["write its rates as symbols, and give them values with ", Setting::Values(None)]));
    }
    Ok(Vec::from_iter(parameters))
}

impl Sensitivity {
    fn of((parameter, users): (String, usize), found: Rounded, values: &Values) -> Result<Self> {
        let value = values.real(&Expr::symbol(&parameter))?;
        let (derivative, error) = match found.value.defined()? {
            // With a greater error, not even the first digit is known.
            derivative if found.relative() <= 0.1 => (derivative, found.error.defined()?),
            derivative => (Real::ZERO, derivative.abs() + found.error.defined()?),
        };
        let per_cost = value * value * derivative / (users.max(1) as f64).into();
        Ok(Self { error, parameter, derivative, relative: value * derivative, per_cost })
    }
}

/// The sensitivity to each of those parameters.
fn by_parameter(
    system: &System,
    more: Vec<String>,
    values: &Values,
    derivative: &(dyn Fn(&str) -> Result<Rounded> + Sync),
) -> Result<Vec<Sensitivity>> {
    let parameters = parameters(system, more, values)?;
    let sensitivity = |own: &(String, usize)| {
        values.real(&Expr::symbol(&own.0))?;
        Sensitivity::of(own.clone(), derivative(&own.0)?, values)
    };
    // All are finished before an error is chosen, so that it does not depend on the threads.
    threads::map(parameters.len(), &|index| Ok(sensitivity(&parameters[index])))?.into_iter().collect()
}

/// How a measure responds to one parameter, which has at least one of the two.
pub struct Response {
    pub derivative: Option<Sensitivity>,
    /// Where the parameter moves proof tests, its [trend](derivative::trend) in place of a derivative.
    pub trend: Option<Sensitivity>,
}

impl From<Sensitivity> for Response {
    fn from(derivative: Sensitivity) -> Self {
        Self { derivative: Some(derivative), trend: None }
    }
}

/// The sensitivities of a mean over time.
#[derive(Default)]
pub struct OfMean {
    pub all: Vec<Response>,
    /// The parameters whose derivative is only [local](Derivative::Local).
    pub local: Vec<String>,
    /// Those by which there is none, each with the reason.
    pub left_out: Vec<(String, Advice)>,
}

/// The sensitivity of one side's mean over a window to each parameter. `values` are complete.
pub fn of_mean(resolution: &Resolution, side: Side, values: &Values, window: &Window) -> Result<OfMean> {
    let system = resolution.subject()?.system();
    let own = &system.problem.complete(values)?;
    derivative::check_numbers(system, own, window)?;
    system.recorded()?;
    // The chains of modules also have the settings of their spares.
    let in_chains = Vec::from_iter(system.problem.laws(own).flat_map(|(_, law)| law.symbols()));
    let (mut parameters, mut found) = (parameters(resolution.asked, in_chains, values)?, OfMean::default());
    // The rate of a channel's safe failures needs no value here.
    parameters.retain(|(parameter, _)| values.has(parameter));
    let by = |parameter: &str| -> Result<_> {
        let slope = derivative::derivative(system, own, window, parameter)?;
        let is_rough = matches!(slope, Derivative::Local(_) | Derivative::Drifting);
        Ok((slope, if is_rough { derivative::trend(system, own, parameter)? } else { None }))
    };
    let slopes = threads::map(parameters.len(), &|index| Ok(by(&parameters[index].0)))?;
    for (parameter, slopes) in parameters.into_iter().zip(slopes) {
        let ((slope, trend), name) = (slopes?, parameter.0.clone());
        let slope = match slope {
            Derivative::Smooth(slope) => Some(slope),
            Derivative::Local(slope) => {
                found.local.push(name);
                Some(slope)
            }
            Derivative::Drifting => {
                found
                    .left_out
                    .push((name, "it makes some tests drift against others, so that the long run jumps".into()));
                None
            }
            Derivative::None(reason) => {
                found.left_out.push((name, reason));
                None
            }
        };
        let of_side = |slope: Rounded| {
            let value = side.of(Chance { up: -slope.value, down: slope.value });
            Sensitivity::of(parameter.clone(), Rounded { value, ..slope }, values)
        };
        if slope.is_some() || trend.is_some() {
            let (derivative, trend) = (slope.map(of_side).transpose()?, trend.map(of_side).transpose()?);
            found.all.push(Response { derivative, trend });
        }
    }
    Ok(found)
}

/// R with its derivative at a time.
fn differentiated(system: &System, timeline: &mut Timeline<Dual>, time: Real, floor: Real) -> Result<Rounded<Dual>> {
    let inputs = timeline.at(time, floor, system.limits())?;
    let roots = system.recorded()?.program().run(&mut Floats::default(), &inputs.chances, system.limits())?;
    let [up, down] = [roots[0], roots[1]].map(|side| inputs.result(side, 0.0));
    // The smaller side has the more digits to give.
    Ok(if up.value.value < down.value.value { up } else { Rounded::after(1, Dual::from(1.0)).minus(down) })
}

fn reliability_derivative(system: &System, parameter: &str, values: &Values) -> Result<Rounded> {
    let mut timeline = Timeline::new(&system.problem, values, Some(parameter), Times::Given, system.limits())?;
    let time = timeline::time(values)?.unwrap_or_default();
    differentiated(system, &mut timeline, Real::from_rational(&time), Real::ZERO).map(Rounded::slope)
}

/// The sensitivity of [`Measure::Mttf`] or [`Measure::Reliability`] to each parameter, for any law.
/// Both are about the first system failure, also where components are repaired.
pub fn sensitivity(resolution: &Resolution, measure: Measure, values: &Values) -> Result<Vec<Sensitivity>> {
    let system = resolution.asked;
    let all = system.bind(values)?;
    check_measure(measure, &all)?;
    let subject = resolution.subject()?;
    let timeless = all.without(TIME);
    match (measure, subject) {
        (Measure::ExpectedReward, _) => bail!("the expected reward belongs to a Markov reward model"),
        (Measure::Reliability, _) => {
            let this = subject.system();
            let all = this.bind(values)?;
            this.inputs(&all)?;
            this.recorded()?;
            by_parameter(system, Vec::new(), &all, &|parameter| reliability_derivative(this, parameter, &all))
        }
        (_, Subject::Chain(chain, _)) => by_parameter(system, Vec::new(), &all, &|parameter| {
            mttf_derivative(chain, parameter, &all, system.limits())
        }),
        _ => {
            system.recorded()?;
            let scales = system.with_timeline(&timeless, Times::All, |timeline| {
                if !timeline.is_custom() && system.problem.structure.is_up_by_input(&timeline.lasting()) {
                    return Err(infinite());
                }
                TimeScales::new(timeline, system.limits())
            })?;
            by_parameter(system, Vec::new(), &all, &|parameter| {
                let mut timeline =
                    Timeline::new(&system.problem, &timeless, Some(parameter), Times::All, system.limits())?;
                scales
                    .integrate(None, &mut |time, floor| differentiated(system, &mut timeline, time, floor))
                    .map(Rounded::slope)
            })
        }
    }
}

impl Performability<'_> {
    /// The sensitivity of the MTTF, the reliability or the expected reward to each parameter.
    ///
    /// # Errors
    /// If a symbol has no value, the MTTF is infinite, or a limit is reached.
    pub fn sensitivity(&self, measure: Measure, values: &Values) -> Result<Vec<Sensitivity>> {
        self.limits().run(|| {
            let values = self.bind(values)?;
            check_measure(measure, &values)?;
            if measure == Measure::ExpectedReward {
                self.check_reward()?;
            }
            if let (Measure::ExpectedReward, Some(workload)) = (measure, &self.workload) {
                let rate = workload.rate(&values)?.map(|expr| values.definitions().apply(expr));
                let slope = |parameter: &str| match rate.derivative(parameter) {
                    Some(slope) => Ok(Rounded::after(1 << 20, slope.real(&values)?)),
                    None => bail!("`{parameter}` stands inside a gamma function"),
                };
                return by_parameter(&self.system, Vec::new(), &values, &slope);
            }
            let (chain, limits) = (self.chain()?, self.limits());
            let whole = System::of(
                self.system.model.clone(),
                self.system.options.clone(),
                self.system.problem.with_chain("", chain.clone(), AfterFailure::Stops),
            );
            by_parameter(&self.system, chain.symbols(), &values, &|parameter| match measure {
                Measure::Mttf => mttf_derivative(chain, parameter, &values, limits),
                Measure::Reliability => reliability_derivative(&whole, parameter, &whole.bind(&values)?),
                _ => reward_derivative(chain, parameter, &values, limits),
            })
        })
    }
}
