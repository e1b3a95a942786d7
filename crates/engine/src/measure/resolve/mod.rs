//! Choosing: which structure or chain answers a question, under which name, and on which assumptions.
//!
//! [`resolve`] takes a system, a [`Horizon`] and the values, and only chooses. [`Resolution::subject`] then refuses a
//! combination that has no meaning, and generates a chain where one is needed. A measure gets that [`Subject`].
//!
//! A structure answers while its components are up or down independently. That ends with imperfect coverage, with
//! shared crews, with repair among spares or after a common cause, and where repair can come before the first system
//! failure, since the past then matters. The modules that this concerns get a chain each.

pub mod assumptions;
pub(crate) mod generated;
mod horizon;
pub mod labels;
pub mod reach;
mod refusals;
mod shapes;

use std::fmt;
use std::sync::Arc;

pub use horizon::{Horizon, Lifetime, MTTF};
use labels::{AVAILABILITY_IN_TIME, Labels, RELIABILITY, RELIABILITY_IN_TIME};
pub(crate) use refusals::check_chain;
use refusals::check_modules;

use crate::advice::{Advice, Setting, advice};
use crate::algebra::Values;
use crate::error::{Result, bail};
use crate::measure::chain::generation;
use crate::measure::system::System;
use crate::model::chain::AfterFailure;
use crate::model::law::TIME;
use crate::model::{Chain, DefaultRepair, Method, Model, Options};

/// What a measure is taken of.
#[derive(Clone, Copy)]
pub enum Subject<'s, 'm> {
    /// A system whose components are up or down independently.
    Structure(&'s System<'m>),
    /// A Markov chain, and the system that holds its values, its limits and what has been solved of it.
    Chain(&'s Chain, &'s System<'m>),
}

impl<'s, 'm> Subject<'s, 'm> {
    pub fn system(self) -> &'s System<'m> {
        let (Self::Structure(system) | Self::Chain(_, system)) = self;
        system
    }

    /// The same subject in a copy of its system.
    pub fn with(self, copy: &'s System<'m>) -> Self {
        match self {
            Self::Structure(_) => Self::Structure(copy),
            Self::Chain(chain, _) => Self::Chain(chain, copy),
        }
    }
}

/// How a subject is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolvedBy {
    Structure(Method),
    Markov,
}

impl fmt::Display for SolvedBy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Structure(method) => method.fmt(f),
            Self::Markov => f.write_str("markov"),
        }
    }
}

/// The way from a system to its subject.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// The system answers as it is.
    Given,
    /// So it does, once its chains go on after a down state.
    ChainsGoOn,
    /// Chains of its components' states take the place of the system, or of some modules.
    Generated(AfterFailure),
}

/// The choice for one question. Nothing is solved or generated yet.
pub struct Resolution<'s, 'm> {
    /// The system that the question was put to.
    pub asked: &'s System<'m>,
    horizon: Horizon,
    /// They are complete.
    values: Values,
    route: Route,
    comes_back_up: bool,
}

/// The system for a model and its options, with the default repair settled.
pub fn system(model: Arc<Model>, options: &Options) -> Result<System<'static>> {
    let system = System::owning(model.clone(), options)?;
    if options.default_repair == DefaultRepair::InTheLongRun && is_long_run(&system, &Values::new())? {
        return System::owning(model, &Options { default_repair: DefaultRepair::Always, ..options.clone() });
    }
    Ok(system)
}

/// Whether a measure of the structure is about the long run: components are repaired, and no time is given.
pub fn is_long_run(system: &System, values: &Values) -> Result<bool> {
    let all = system.bind(values)?;
    Ok(!all.has(TIME) && !system.options.names(TIME) && system.coverage().is_none() && system.problem.has_repair(&all))
}

/// The horizon of R as a number, which needs no time where every component has a probability.
pub fn of_reliability(system: &System, values: &Values) -> Result<Horizon> {
    Ok(if system.bind(values)?.has(TIME) { Horizon::UntilFailure } else { Horizon::AsWritten })
}

/// Chooses what answers a question with this horizon and these values.
pub fn resolve<'s, 'm>(asked: &'s System<'m>, horizon: Horizon, values: &Values) -> Result<Resolution<'s, 'm>> {
    let (problem, values) = (&asked.problem, asked.bind(values)?);
    let comes_back_up = asked.comes_back_up(&values);
    let until_failure = Route::Generated(AfterFailure::Stops);
    let is_tied = asked.is_tied(&values);
    let route = match horizon {
        _ if asked.coverage().is_some() => until_failure,
        Horizon::AsWritten | Horizon::AtATime | Horizon::LongRun if is_tied => Route::Generated(AfterFailure::GoesOn),
        Horizon::AtATime if problem.has_repair(&values) && !problem.is_repaired(&values) => Route::ChainsGoOn,
        Horizon::UntilFailure if comes_back_up => until_failure,
        Horizon::Lifetime(Lifetime::Sensitivities) if may_be_repaired(asked, &values) => until_failure,
        Horizon::Lifetime(Lifetime::Mean | Lifetime::MissionTime) if problem.is_repaired(&values) => until_failure,
        _ if is_tied => until_failure,
        _ => Route::Given,
    };
    Ok(Resolution { asked, horizon, values, route, comes_back_up })
}

/// The subject of a question, for a caller that needs no method and no labels.
pub fn subject<'s, 'm>(asked: &'s System<'m>, horizon: Horizon, values: &Values) -> Result<Subject<'s, 'm>> {
    resolve(asked, horizon, values)?.subject()
}

/// Whether repair can come before the first system failure. A repair rate of zero counts, since it has a derivative.
fn may_be_repaired(system: &System, values: &Values) -> bool {
    let problem = &system.problem;
    problem
        .laws(values)
        .any(|(symbol, law)| law.is_repairable() || law.is_repaired(values) || problem.is_tolerated(symbol))
}

impl<'s, 'm> Resolution<'s, 'm> {
    pub fn method(&self) -> SolvedBy {
        if self.is_generated() || self.asked.problem.chain.is_some() {
            SolvedBy::Markov
        } else {
            SolvedBy::Structure(self.asked.method())
        }
    }

    /// Whether a chain of the components' states takes the place of the system.
    pub fn is_generated(&self) -> bool {
        matches!(self.route, Route::Generated(_))
    }

    /// Whether it takes chains that go on after a failure, as the availability of parts that are tied together does.
    pub(crate) fn goes_on_in_chains(&self) -> bool {
        self.route == Route::Generated(AfterFailure::GoesOn)
    }

    /// Whether the system can be up again after it was down, so that its reliability and its availability differ.
    pub fn comes_back_up(&self) -> bool {
        self.comes_back_up
    }

    /// The names of the chances of being up and down.
    pub fn labels(&self) -> Labels {
        match self.horizon {
            Horizon::AtATime | Horizon::LongRun => AVAILABILITY_IN_TIME,
            Horizon::AsWritten if self.comes_back_up => AVAILABILITY_IN_TIME,
            Horizon::UntilFailure if self.comes_back_up => RELIABILITY_IN_TIME,
            _ => RELIABILITY,
        }
    }

    /// The same for formulas, which say that they are in time.
    pub fn labels_in_time(&self) -> Labels {
        if self.labels().up.key == RELIABILITY.up.key { RELIABILITY_IN_TIME } else { AVAILABILITY_IN_TIME }
    }

    /// How components fail and are repaired in time, where the model does not say.
    pub fn assumptions(&self) -> Vec<String> {
        let mut clauses = assumptions::of_lives(self.asked, &self.values);
        clauses.extend(shapes::assumptions(self.asked, self.horizon, &self.values));
        clauses
    }

    pub(crate) fn horizon(&self) -> Horizon {
        self.horizon
    }

    /// They are complete.
    pub fn values(&self) -> &Values {
        &self.values
    }

    /// Says that the answer is an availability, where none was asked for by name.
    pub fn note(&self) -> Option<Advice> {
        if self.horizon != Horizon::AsWritten || !self.comes_back_up {
            return None;
        }
        let is_repaired = self.asked.problem.is_repaired(&self.values);
        let cause = if is_repaired { "components are repaired" } else { "the tree has negation" };
        let meaning = format!(
            "{cause}, so this is about the availability A(t), the chance of being up at t, \
            and U(t) = 1 − A(t). R(t) is the chance of no system failure up to t, and "
        );
        Some(match check_modules(self.asked, AfterFailure::Stops, &self.values) {
            Ok(()) => advice![meaning, Setting::FirstFailure, " gives it"],
            Err(_) if shapes::has_other_laws(self.asked, &self.values) => {
                advice![meaning, Setting::FirstFailure, " with ", Setting::Simulation, " estimates it"]
            }
            Err(error) => advice![meaning, format!("it cannot be had here: {}", error.message())],
        })
    }

    /// The structure or the chain that answers. A chain is generated the first time that it is asked for.
    pub fn subject(&self) -> Result<Subject<'s, 'm>> {
        self.check()?;
        let system = match self.route {
            Route::Given => self.asked,
            Route::ChainsGoOn => self.asked.with_chains_going_on(),
            Route::Generated(after) => match generated::with_chains(self.asked, after)? {
                untied if self.horizon == Horizon::AtATime && !self.comes_back_up => untied.with_chains_going_on(),
                untied => untied,
            },
        };
        Ok(match &system.problem.chain {
            // A value for the symbol of a given chain takes the place of its states.
            Some(chain) if self.is_generated() || system.problem.laws(&self.values).next().is_some() => {
                Subject::Chain(chain, system)
            }
            _ => Subject::Structure(system),
        })
    }

    /// The subject of generated code. Without repair, that has a formula for imperfect coverage, and needs no chain.
    pub(crate) fn subject_of_code(&self) -> Result<Subject<'s, 'm>> {
        let system = self.asked;
        if system.coverage().is_some() && !system.problem.is_repaired(&self.values) && !generation::can_retire(system) {
            self.check()?;
            return Ok(Subject::Structure(system));
        }
        self.subject()
    }

    /// The subject of a family, whose sample was asked. A chain of the sample would say nothing of other members.
    pub fn subject_of_family(&self) -> Result<&'s System<'m>> {
        match self.route {
            Route::Generated(_) if self.comes_back_up => bail!(
                "with repair, a family of this size has its availability A(t), and no Markov chain to give its R(t)"
            ),
            // The family refuses coverage with its own advice.
            Route::Generated(_) => Ok(self.asked),
            _ => Ok(self.subject()?.system()),
        }
    }

    /// Refuses a horizon that the system does not have.
    pub(crate) fn check_horizon(&self) -> Result<()> {
        refusals::check_horizon(self.asked, self.horizon, &self.values)
    }

    /// Refuses that, and a combination that has no exact method.
    pub(crate) fn check(&self) -> Result<()> {
        self.check_horizon()?;
        if self.horizon == Horizon::LongRun {
            self.asked.without_phases(&self.values)?;
        }
        let Route::Generated(after) = self.route else { return Ok(()) };
        // The chain is generated once, so a value that comes later must not go unseen.
        check_modules(self.asked, after, &self.values).map_err(|error| match self.horizon {
            Horizon::UntilFailure if self.comes_back_up => error.advise_too(refusals::ask_for_availability()),
            _ => error,
        })
    }
}

/// A structure with inner chains as one chain until its first failure, which may have a closed form where the structure
/// has none. `None` if its laws do not allow that.
pub(crate) fn as_one_chain<'s, 'm>(system: &'s System<'m>, values: &Values) -> Result<Option<Subject<'s, 'm>>> {
    let resolution = resolve(system, MTTF, values)?;
    let is_allowed = refusals::check_horizon(system, MTTF, &resolution.values)
        .and_then(|()| check_chain(system, &resolution.values));
    if is_allowed.is_err() {
        return Ok(None);
    }
    let whole = generated::one_chain(system)?;
    Ok(whole.problem.chain.as_deref().map(|chain| Subject::Chain(chain, whole)))
}
