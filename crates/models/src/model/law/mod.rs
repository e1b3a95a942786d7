//! Lifetime laws of components. Each has a file with all that is known of it, and a place in [`FAMILIES`].

mod delayed;
mod erlang;
mod family;
mod gamma;
mod imperfect_test;
mod lognormal;
mod repairable;
mod tested;
mod tested_share;
mod weibull;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub use family::{Code, Procedure, Stages, Survival, Term, Tests, Upkeep};
use family::{Domain, Family, Lifetime};
pub(crate) use imperfect_test::PERIODIC_TEST;
use indexmap::IndexSet;
use itertools::Itertools;
use num_traits::Signed;

use super::Chain;
pub use super::chain::TIME;
use crate::algebra::symbolic::parse::split_commas;
use crate::algebra::{Expr, Values, number};
use crate::error::{Error, Result, bail, shorten};

/// How a component's chance of being up depends on time. Its arguments may be symbolic.
///
/// | text | up at time t with probability |
/// |---|---|
/// | `exp(rate=λ)` | exp(−λt) |
/// | `weibull(rate=λ, shape=α)` | exp(−λtᵅ) |
/// | `weibull(scale=η, shape=α)` | exp(−(t/η)ᵅ) |
/// | `weibull(scale=η, shape=α, location=s)` | 1 until s, and then exp(−((t − s)/η)ᵅ) |
/// | `erlang(rate=λ, stages=k)` | exp(−λt)·Σ (λt)ⁱ/i! over i < k |
/// | `gamma(rate=λ, shape=α)` | Γ(α, λt)/Γ(α) |
/// | `lognormal(mu=m, sigma=s)` | Φ((m − ln t)/s) |
/// | `repairable(rate=λ, repair=μ)` | (μ + λ·exp(−(λ + μ)t))/(λ + μ) |
/// | `repairable(rate=λ, repair=μ, initial=γ)` | the same, less γ·exp(−(λ + μ)t), since it starts down with probability γ |
/// | `tested(rate=λ, interval=τ[, first=θ])` | exp(−λa), where a is the time since the last test, or since 0 |
/// | `tested(rate=λ, interval=τ[, first=θ], repair=μ)` | less, since what a test finds is repaired at the rate μ |
///
/// ```
/// let law: symrel::Law = "weibull(rate=lambda, shape=3/2)".parse()?;
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Law(pub Rule);

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    /// A law with its arguments.
    Named(&'static Family, Vec<Expr>),
    /// Up until the chain first enters a down state.
    Chain(Arc<Chain>),
}

/// Of two ways to write a law that fit its arguments, the earlier is taken.
const FAMILIES: &[&Family] = &[
    &weibull::EXPONENTIAL,
    &weibull::BY_RATE,
    &weibull::BY_SCALE,
    &delayed::WITH_LOCATION,
    &delayed::BY_RATE_WITH_LOCATION,
    &erlang::ERLANG,
    &gamma::GAMMA,
    &lognormal::LOGNORMAL,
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
        for family in FAMILIES.iter().filter(|family| family.name == name) {
            let keys = || family.arguments.iter().map(|(key, _)| *key);
            if given.iter().all(|(key, _)| keys().contains(key))
                && let Some(arguments) =
                    keys().map(|key| stated(key).or_else(|| imperfect_test::default(key, &stated))).collect()
            {
                return Some(Self::checked(family, arguments));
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

    fn checked(family: &'static Family, arguments: Vec<Expr>) -> Result<Self> {
        for ((name, domain), argument) in family.arguments.iter().zip(&arguments) {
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
        Ok(Self(Rule::Named(family, arguments)))
    }

    pub fn symbols(&self) -> Vec<String> {
        match &self.0 {
            Rule::Named(_, arguments) => arguments.iter().flat_map(Expr::symbols).collect(),
            Rule::Chain(chain) => chain.symbols(),
        }
    }

    /// The same law with `change` applied to each argument, which is then checked.
    pub fn map(&self, change: impl Fn(&Expr) -> Expr) -> Result<Self> {
        match &self.0 {
            Rule::Named(family, arguments) => Self::checked(family, arguments.iter().map(change).collect()),
            Rule::Chain(chain) => Ok(Self(Rule::Chain(Arc::new(chain.map(change))))),
        }
    }

    /// What is known of it. A chain has to be solved first, which this layer cannot do.
    pub fn lifetime(&self) -> Option<Box<dyn Lifetime>> {
        if let Rule::Named(family, arguments) = &self.0 { Some((family.lifetime)(arguments)) } else { None }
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
            Rule::Named(family, rates) if [&weibull::EXPONENTIAL, &repairable::REPAIRABLE].contains(family) => {
                Some((&rates[0], rates.get(1)))
            }
            _ => None,
        }
    }

    /// Whether it is written with a rate of repair, even one of zero.
    pub fn is_repairable(&self) -> bool {
        matches!(self.0, Rule::Named(family, _) if family.arguments.iter().any(|(name, _)| *name == "repair"))
    }

    /// Whether a component that is down comes up again, once these values are put in.
    pub fn is_repaired(&self, values: &Values) -> bool {
        let moves = |Stages { rate, repair, .. }| !values.apply(&rate).is_zero() && !values.apply(&repair).is_zero();
        self.is_repairable() && self.stages(values).is_some_and(moves)
            || self.lifetime().is_some_and(|own| own.recovers())
    }

    pub fn upkeep(&self) -> Upkeep {
        self.lifetime().map_or(Upkeep::None, |own| own.upkeep())
    }

    /// The law with this share of its failure rate, if it has a rate that can be shared out.
    pub(crate) fn share(&self, share: &Expr) -> Option<Self> {
        let Rule::Named(family, arguments) = &self.0 else { return None };
        let by_rate = [
            &weibull::EXPONENTIAL,
            &weibull::BY_RATE,
            &delayed::BY_RATE_WITH_LOCATION,
            &repairable::REPAIRABLE,
            &tested::TESTED,
            &tested::WITH_FIRST,
            &tested::WITH_REPAIR,
        ];
        let (family, rate) = match arguments.len() {
            _ if by_rate.contains(family) => (*family, arguments[0].clone()),
            2 if family.name == "weibull" => (&weibull::BY_RATE, arguments[0].pow(&-&arguments[1])),
            3 if family.name == "weibull" => (&delayed::BY_RATE_WITH_LOCATION, arguments[0].pow(&-&arguments[1])),
            _ => return None,
        };
        Some(Self(Rule::Named(family, [&[share * rate], &arguments[1..]].concat())))
    }

    /// The law of a component that is repaired or tested as this one is, and has this share of its chance of being down
    /// at every time.
    pub(crate) fn share_of_unavailability(&self, share: &Expr) -> Option<Result<Self>> {
        let Rule::Named(family, given) = &self.0 else { return None };
        let mut named = Vec::from_iter(family.arguments.iter().map(|(key, _)| *key).zip(given.iter().cloned()));
        match (family.name, &mut named[..]) {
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
        Some(Self::named(family.name, &named))
    }

    /// The chance of being up, in `t`.
    pub fn survival(&self) -> Result<Expr> {
        self.survival_at(&Expr::symbol(TIME))
    }

    pub(crate) fn survival_at(&self, time: &Expr) -> Result<Expr> {
        self.lifetime().ok_or_else(|| Error::input("a chain's law has to be solved first"))?.survival(time)
    }
}

impl FromStr for Law {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((name, arguments)) = text.trim().strip_suffix(')').and_then(|call| call.split_once('(')) else {
            return Err(Error::input(format!("`{}` is not a law", shorten(text)))
                .advise("write, for example, exp(rate=lambda)"));
        };
        let name = name.trim().to_lowercase();
        let usual_name = if name == "exponential" { "exp" } else { &name };
        let ways: Vec<&Family> = FAMILIES.iter().copied().filter(|family| family.name == usual_name).collect();
        if ways.is_empty() {
            let names: IndexSet<&str> = FAMILIES.iter().map(|family| family.name).collect();
            return Err(Error::unknown("law", &name, names));
        }
        let forms: Vec<Vec<&str>> =
            ways.iter().map(|family| family.arguments.iter().map(|(key, _)| *key).collect()).collect();
        let usage = || {
            let form = |keys: &Vec<&str>| format!("{name}({})", keys.iter().map(|key| format!("{key}=…")).join(", "));
            // A form with more arguments would not fit on a line.
            format!(
                "write {}",
                forms.iter().filter(|keys| keys.len() <= 4 && keys[0] != "share").map(form).join(" or ")
            )
        };
        let mut given: Vec<(&str, Expr)> = Vec::new();
        for argument in split_commas(arguments) {
            let (key, value) = match argument.split_once('=') {
                Some((key, value)) => (key.trim(), value),
                None if forms[0].len() == 1 => (forms[0][0], argument),
                None => {
                    return Err(Error::input(format!("`{}` is ambiguous without its argument names", shorten(text)))
                        .advise(usage()));
                }
            };
            if !forms.concat().contains(&key) {
                return Err(Error::unknown("argument", key, forms.concat().into_iter().unique()));
            }
            if given.iter().any(|(other, _)| *other == key) {
                bail!("`{key}` stands twice");
            }
            given.push((key, value.parse()?));
        }
        Self::fitting(usual_name, &given).unwrap_or_else(|| {
            Err(Error::input(format!("`{}` has the wrong arguments", shorten(text))).advise(usage()))
        })
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Rule::Named(family, arguments) => {
                let mut pairs =
                    family.arguments.iter().zip(arguments).map(|((key, _), value)| format!("{key}={value}"));
                write!(f, "{}({})", family.name, pairs.join(", "))
            }
            Rule::Chain(chain) => write!(f, "a chain of {} states", chain.states.len()),
        }
    }
}
