//! Lifetime laws of components. Each has a file with all that is known of it, and a place in [`PARAMETRIZATIONS`].

mod channel;
mod delayed;
mod distribution;
mod erlang;
mod fixed;
mod gamma;
mod imperfect_test;
mod lifetime;
mod lognormal;
mod mode;
mod renewal;
mod repairable;
mod spares;
mod tested;
mod tested_share;
mod text;
mod under_tests;
mod weibull;

use std::sync::Arc;

pub use channel::Channel;
pub use distribution::Distribution;
pub(crate) use imperfect_test::PERIODIC_TEST;
pub use lifetime::{Code, Procedure, Stages, Survival, Term, Tests, Upkeep};
use lifetime::{Domain, Lifetime, Parametrization};
pub use mode::{Found, Mode, Passage, Round, States};
use num_traits::Signed;
pub use renewal::Renewal;
pub use spares::{Member, Spares};
pub(crate) use under_tests::Shares;

use super::Chain;
pub use super::chain::TIME;
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail, shorten};

/// How a component's chance of being up depends on time. Its arguments may be symbolic.
///
/// | text | up at time t with probability |
/// |---|---|
/// | `exp(rate=λ)` | exp(−λt) |
/// | `weibull(rate=λ, shape=α)` | exp(−λtᵅ) |
/// | `weibull(scale=η, shape=α)` | exp(−(t/η)ᵅ) |
/// | `weibull(shape=α)` | exp(−λtᵅ), with the rate λ of each class that it is [given to](Law::weibull_shape) |
/// | `weibull(scale=η, shape=α, location=s)` | 1 until s, and then exp(−((t − s)/η)ᵅ) |
/// | `erlang(rate=λ, stages=k)` | exp(−λt)·Σ (λt)ⁱ/i! over i < k |
/// | `gamma(rate=λ, shape=α)` | Γ(α, λt)/Γ(α) |
/// | `lognormal(mu=m, sigma=s)` | Φ((m − ln t)/s) |
/// | `fixed(time=τ)` | 1 before τ, and 0 from then on |
/// | `repaired(life=LAW, repair=LAW)` | that of a life and a repair that take turns, each with one of the laws above |
/// | `repairable(rate=λ, repair=μ)` | (μ + λ·exp(−(λ + μ)t))/(λ + μ) |
/// | `repairable(rate=λ, repair=μ, initial=γ)` | the same, less γ·exp(−(λ + μ)t), since it starts down with probability γ |
/// | `tested(rate=λ, interval=τ[, first=θ])` | exp(−λa), where a is the time since the last test, or since 0 |
/// | `tested(rate=λ, interval=τ[, first=θ], repair=μ)` | less, since what a test finds is repaired at the rate μ |
/// | `channel(du=λ, interval=τ, …)` | that of a channel of IEC 61508, with detected failures, partial tests and a life |
///
/// ```
/// let law: symrel::Law = "weibull(rate=lambda, shape=3/2)".parse()?;
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Law(#[doc(hidden)] pub Rule);

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    /// A law with its arguments.
    Named(&'static Parametrization, Vec<Expr>),
    /// Up until the chain first enters a down state.
    Chain(Arc<Chain>),
    /// That of spares or dynamic gates that have not been solved. The problem has their parts.
    Module { is_repaired: bool },
    /// A life and a repair that are not both exponential.
    Renewal(Arc<Renewal>),
    /// That of spares without repair, whose lives have no Markov chain. The problem has their parts too.
    Spares(Arc<Spares>),
}

/// The refusal of a measure that has met a [`Rule::Module`].
pub fn unsolved() -> Error {
    Error::input("this measure cannot follow spares that are repaired, or whose laws have no Markov chain")
}

/// Of two ways to write a law that fit its arguments, the earlier is taken.
const PARAMETRIZATIONS: &[&Parametrization] = &[
    &weibull::EXPONENTIAL,
    &weibull::BY_RATE,
    &weibull::BY_SCALE,
    &weibull::SHAPE_ONLY,
    &delayed::WITH_LOCATION,
    &delayed::BY_RATE_WITH_LOCATION,
    &erlang::ERLANG,
    &gamma::GAMMA,
    &lognormal::LOGNORMAL,
    &fixed::FIXED,
    &repairable::REPAIRABLE,
    &repairable::WITH_INITIAL,
    &tested::TESTED,
    &tested::WITH_FIRST,
    &tested::WITH_REPAIR,
    &tested_share::SHARE,
    &tested_share::SHARE_WITH_REPAIR,
    &imperfect_test::IMPERFECT,
    &imperfect_test::IMPERFECT_WITH_REPAIR,
    &tested_share::IMPERFECT_SHARE,
    &tested_share::IMPERFECT_SHARE_WITH_REPAIR,
    &channel::CHANNEL,
    &channel::WITH_PARTIAL_TESTS,
    &channel::WITH_LIFE,
    &channel::WITH_BOTH,
];

impl Law {
    /// exp(−λt), for the rate λ.
    ///
    /// # Errors
    /// If the rate is negative, or depends on the time `t`.
    pub fn exponential(rate: Expr) -> Result<Self> {
        Self::checked(&weibull::EXPONENTIAL, vec![rate])
    }

    /// exp(−λtᵅ), for the rate λ and the shape α.
    ///
    /// # Errors
    /// As [`Law::exponential`], and unless the shape is positive.
    pub fn weibull(rate: Expr, shape: Expr) -> Result<Self> {
        Self::checked(&weibull::BY_RATE, vec![rate, shape])
    }

    /// exp(−(t/η)ᵅ), for the scale η and the shape α.
    ///
    /// # Errors
    /// Unless both are positive, and free of the time `t`.
    pub fn scaled_weibull(scale: Expr, shape: Expr) -> Result<Self> {
        Self::checked(&weibull::BY_SCALE, vec![scale, shape])
    }

    /// A shape α for [`Options::law`](super::Options::law) or [`Options::class_law`](super::Options::class_law). Each
    /// class's exp(−λt) becomes exp(−λtᵅ), so the classes keep the ratios of their failure rates.
    ///
    /// # Errors
    /// Unless the shape is positive, and free of the time `t`.
    pub fn weibull_shape(shape: Expr) -> Result<Self> {
        Self::checked(&weibull::SHAPE_ONLY, vec![shape])
    }

    /// A life of so many exponential stages, one after the other and each at this rate.
    ///
    /// # Errors
    /// As [`Law::exponential`], and unless there are from 1 to 1000 stages.
    pub fn erlang(rate: Expr, stages: u32) -> Result<Self> {
        Self::checked(&erlang::ERLANG, vec![rate, Expr::int(stages)])
    }

    /// A component that fails at one rate and is repaired at the other.
    ///
    /// # Errors
    /// As [`Law::exponential`], for either rate.
    pub fn repairable(rate: Expr, repair: Expr) -> Result<Self> {
        Self::checked(&repairable::REPAIRABLE, vec![rate, repair])
    }
}

#[doc(hidden)]
impl Law {
    /// The law of this name that takes these arguments, in any order.
    pub(crate) fn named(name: &str, given: &[(&str, Expr)]) -> Result<Self> {
        Self::fitting(name, given).unwrap_or_else(|| Err(Error::input(format!("`{name}` has the wrong arguments"))))
    }

    /// The first way to write a law that takes all these arguments, and has defaults for its others.
    fn fitting(name: &str, given: &[(&str, Expr)]) -> Option<Result<Self>> {
        let stated = |key: &str| given.iter().find(|(other, _)| *other == key).map(|(_, value)| value.clone());
        let default = if name == channel::NAME { channel::default } else { imperfect_test::default };
        for form in PARAMETRIZATIONS {
            if form.name != name || !given.iter().all(|(key, _)| form.takes(key)) {
                continue;
            }
            let mut arguments = Vec::new();
            for (key, _) in form.arguments {
                arguments.extend(stated(key).or_else(|| default(key, &stated)));
            }
            if arguments.len() == form.arguments.len() {
                return Some(Self::checked(form, arguments));
            }
        }
        None
    }

    /// The exponential law, at a rate that is known to be valid.
    pub(crate) fn at_rate(rate: Expr) -> Self {
        Self(Rule::Named(&weibull::EXPONENTIAL, vec![rate]))
    }

    /// The law of an event that only a dependency can fail.
    pub(crate) fn never() -> Self {
        Self::at_rate(Expr::int(0))
    }

    /// The law of a class that states none: exponential at the rate of this name, and if it is `repaired`, at `mu`
    /// in the place of `lambda`.
    pub(crate) fn by_default(rate: &str, repaired: bool) -> Self {
        if !repaired {
            return Self::at_rate(Expr::symbol(rate));
        }
        let repair = rate.strip_prefix("lambda").map_or_else(|| format!("mu_{rate}"), |rest| format!("mu{rest}"));
        Self(Rule::Named(&repairable::REPAIRABLE, vec![Expr::symbol(rate), Expr::symbol(repair)]))
    }

    fn checked(form: &'static Parametrization, arguments: Vec<Expr>) -> Result<Self> {
        for ((name, domain), argument) in form.arguments.iter().zip(&arguments) {
            if argument.mentions(TIME) {
                bail!("a law's {name} cannot depend on the time `{TIME}`");
            }
            if !argument.symbols().is_empty() {
                continue;
            }
            let value = Values::new().rational(argument)?;
            let wanted = match *domain {
                Domain::Count(most) if !argument.as_integer().is_some_and(|count| (1..=most).contains(&count)) => {
                    &format!("a whole number from 1 to {most}")
                }
                Domain::Positive if !value.is_positive() => "positive",
                Domain::NotNegative if value.is_negative() => "zero or more",
                Domain::Probability if value.is_negative() || value > number::integer(1) => "between 0 and 1",
                _ => continue,
            };
            bail!("the law's {name} is {}, but must be {wanted}", shorten(&number::exact_text(&value)));
        }
        let law = Self(Rule::Named(form, arguments));
        law.channel().map_or(Ok(()), |channel| channel.check())?;
        Ok(law)
    }

    pub fn symbols(&self) -> Vec<String> {
        match &self.0 {
            Rule::Named(_, arguments) => arguments.iter().flat_map(Expr::symbols).collect(),
            Rule::Chain(chain) => chain.symbols(),
            Rule::Module { .. } => Vec::new(),
            Rule::Renewal(renewal) => [renewal.life.symbols(), renewal.repair.symbols()].concat(),
            Rule::Spares(spares) => spares.symbols(),
        }
    }

    /// The same law with `change` applied to each argument, which is then checked.
    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Result<Self> {
        self.mapped(&change)
    }

    fn mapped(&self, change: &dyn Fn(&Expr) -> Expr) -> Result<Self> {
        match &self.0 {
            Rule::Named(form, arguments) => Self::checked(form, arguments.iter().map(change).collect()),
            Rule::Chain(chain) => Ok(Self(Rule::Chain(Arc::new(chain.map(change))))),
            Rule::Module { .. } => Ok(self.clone()),
            Rule::Renewal(renewal) => Self::repaired(renewal.life.mapped(change)?, renewal.repair.mapped(change)?),
            Rule::Spares(spares) => Ok(Self(Rule::Spares(Arc::new(spares.map(change)?)))),
        }
    }

    /// What is known of it. A chain has to be solved first, which this layer cannot do.
    pub fn lifetime(&self) -> Option<Box<dyn Lifetime>> {
        if let Rule::Named(form, arguments) = &self.0 { Some((form.lifetime)(arguments)) } else { None }
    }

    /// The shape, if it is a Weibull law with no rate of its own.
    pub fn bare_shape(&self) -> Option<&Expr> {
        match &self.0 {
            Rule::Named(form, arguments) if **form == weibull::SHAPE_ONLY => arguments.first(),
            _ => None,
        }
    }

    /// The Weibull law with its rate and this shape, if it is exponential or has that shape already.
    pub fn with_shape(&self, shape: &Expr) -> Option<Self> {
        let (rate, own) = self.hazard()?;
        match own {
            _ if self.is_repairable() || self.bare_shape().is_some() => None,
            _ if own == *shape => Some(self.clone()),
            _ if own.is_one() => Some(Self(Rule::Named(&weibull::BY_RATE, vec![rate, shape.clone()]))),
            _ => None,
        }
    }

    /// Refuses a shape that has no rate, where nothing could give it one.
    pub(crate) fn check_complete(&self) -> Result<()> {
        if self.bare_shape().is_some() {
            return Err(Error::input(format!("`{self}` has no rate"))
                .advise("in a model, write weibull(rate=…, shape=…) or weibull(scale=…, shape=…)"));
        }
        Ok(())
    }

    /// `(λ, α)` if the law is exp(−λtᵅ).
    pub fn hazard(&self) -> Option<(Expr, Expr)> {
        self.lifetime()?.hazard()
    }

    /// Its exponential stages, if it has such once these values are put in.
    pub fn stages(&self, values: &Values) -> Option<Stages> {
        self.lifetime()?.stages(values)
    }

    /// The rates of failure and of any repair, if it is written with just those.
    pub(crate) fn constant_rates(&self) -> Option<(&Expr, Option<&Expr>)> {
        match &self.0 {
            Rule::Named(form, rates) if [&weibull::EXPONENTIAL, &repairable::REPAIRABLE].contains(form) => {
                Some((&rates[0], rates.get(1)))
            }
            _ => None,
        }
    }

    /// Whether it is written with a law or a rate of repair, even one of zero.
    pub fn is_repairable(&self) -> bool {
        matches!(self.0, Rule::Named(form, _) if form.takes("repair"))
            || matches!(self.0, Rule::Module { is_repaired: true } | Rule::Renewal(_))
    }

    /// Whether a component that is down comes up again, once these values are put in.
    pub fn is_repaired(&self, values: &Values) -> bool {
        let moves = |Stages { rate, repair, .. }| !values.apply(&rate).is_zero() && !values.apply(&repair).is_zero();
        self.is_repairable() && self.stages(values).is_some_and(moves)
            || self.lifetime().is_some_and(|own| own.recovers())
            || matches!(self.0, Rule::Module { is_repaired: true } | Rule::Renewal(_))
    }

    pub fn upkeep(&self) -> Upkeep {
        self.lifetime().map_or(Upkeep::None, |own| own.upkeep())
    }

    /// The law with this share of its failure rate, if it has a rate that can be shared out.
    pub(crate) fn share(&self, share: &Expr) -> Option<Self> {
        // A cause is not renewed with its members, so only a life without memory can be shared out under repair.
        if let Rule::Renewal(renewal) = &self.0
            && let Some(Distribution::Exponential { rate }) = renewal.life.distribution()
        {
            return Self::repaired(Self::at_rate(share * rate), renewal.repair.clone()).ok();
        }
        let Rule::Named(form, arguments) = &self.0 else { return None };
        let by_rate =
            [&weibull::EXPONENTIAL, &weibull::BY_RATE, &delayed::BY_RATE_WITH_LOCATION, &repairable::REPAIRABLE];
        let (form, rate) = match arguments.len() {
            _ if by_rate.contains(form) => (*form, arguments[0].clone()),
            2 if form.name == "weibull" => (&weibull::BY_RATE, arguments[0].pow(&-&arguments[1])),
            3 if form.name == "weibull" => (&delayed::BY_RATE_WITH_LOCATION, arguments[0].pow(&-&arguments[1])),
            _ => return None,
        };
        Some(Self(Rule::Named(form, [&[share * rate], &arguments[1..]].concat())))
    }

    /// The law of a component that is repaired or tested as this one is, and has this share of its chance of being down
    /// at every time.
    pub(crate) fn share_of_unavailability(&self, share: &Expr) -> Option<Result<Self>> {
        let Rule::Named(form, given) = &self.0 else { return None };
        let mut named = Vec::from_iter(form.arguments.iter().map(|(key, _)| *key).zip(given.iter().cloned()));
        match (form.name, &mut named[..]) {
            ("repairable", [(_, rate), (_, repair), initial @ ..]) if !repair.is_zero() => {
                // The sum of the two rates stays, and with it the shape of the curve.
                *repair = &*repair + share.complement() * &*rate;
                *rate = share * &*rate;
                for (_, initial) in initial {
                    *initial = share * &*initial;
                }
            }
            ("tested", [("share", own), ..]) => *own = share * &*own,
            ("tested", _) => named.push(("share", share.clone())),
            _ => return None,
        }
        Some(Self::named(form.name, &named))
    }

    /// The chance of being up, in `t`.
    pub fn survival(&self) -> Result<Expr> {
        self.survival_at(&Expr::symbol(TIME))
    }

    pub(crate) fn survival_at(&self, time: &Expr) -> Result<Expr> {
        let unknown = || match &self.0 {
            Rule::Renewal(renewal) => renewal.depends_on_shapes(),
            Rule::Spares(_) => Spares::no_closed_form(),
            _ => Error::input("a chain's law has to be solved first"),
        };
        self.lifetime().ok_or_else(unknown)?.survival(time)
    }
}
