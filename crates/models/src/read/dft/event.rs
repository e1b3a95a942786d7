//! What the attributes of a basic event mean.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail};
use crate::model::Law;
use crate::model::gates::check_share;
use crate::model::tree::{Definition, Formula};

/// The attributes, by their names in Galileo.
pub(super) const KEYS: [&str; 14] = [
    "lambda", "dorm", "prob", "phases", "repair", "rate", "scale", "shape", "mean", "stddev", "repl", "cov", "res",
    "interval",
];

pub(super) const RATE_AS_SCALE: &str = "the `rate` of a Weibull law is its scale, as in Storm";

enum Life {
    Law(Law),
    Probability(Expr),
    Failed,
}

pub(super) struct Event {
    life: Life,
    pub dormancy: Option<Expr>,
    /// The chance that the system survives its failure as far as the gates allow, unless that is 1.
    pub coverage: Option<Expr>,
    /// How attributes were read that tools differ on.
    pub readings: Vec<&'static str>,
}

#[derive(Default)]
pub(super) struct Attributes(BTreeMap<&'static str, Expr>);

impl Attributes {
    pub(super) fn set(&mut self, key: &str, value: impl FnOnce() -> Result<Expr>) -> Result<()> {
        let key = KEYS.into_iter().find(|own| *own == key).ok_or_else(|| Error::unknown("attribute", key, KEYS))?;
        if self.0.insert(key, value()?).is_some() {
            bail!("`{key}` stands twice");
        }
        Ok(())
    }

    fn take_share(&mut self, key: &str) -> Result<Option<Expr>> {
        let share = self.0.remove(key);
        if let Some(share) = &share {
            check_share(share, &format!("`{key}`"))?;
        }
        Ok(share)
    }

    /// In DFTCalc, `interval` is the phase from which an inspection sees wear. No inspection is read, so it does nothing.
    fn drop_threshold(&mut self) -> Result<()> {
        let Some(interval) = self.0.remove("interval") else { return Ok(()) };
        let phases = self.0.get("phases").and_then(Expr::as_integer);
        if interval.as_integer().zip(phases).is_some_and(|(phase, phases)| (1..=phases).contains(&phase)) {
            return Ok(());
        }
        Err(Error::input("`interval` names none of the event's `phases`, and Galileo has no proof tests").advise(
            "for a part that is tested at intervals, write a model file with the law tested(rate=…, interval=…)",
        ))
    }

    pub(super) fn event(mut self) -> Result<Event> {
        if self.0.remove("repl").is_some_and(|copies| !copies.is_one()) {
            bail!("`repl` must be 1: write each copy as an event of its own");
        }
        self.drop_threshold()?;
        self.0.retain(|key, value| *key != "repair" || !value.is_zero());
        let mut readings = Vec::new();
        let dormancy = self.take_share("dorm")?;
        let coverage = self.take_share("cov")?.filter(|coverage| !coverage.is_one());
        if let Some(restored) = self.take_share("res")?.filter(|restored| !restored.is_zero()) {
            if coverage.is_some() {
                return Err(Error::input("beside `res`, `cov` may be a share of all faults, or of those that last")
                    .advise("multiply the rate by 1 − `res` and leave `res` out, so that `cov` is a share of those that last"));
            }
            let Some(rate) = self.0.get_mut("lambda") else { bail!("`res` scales a rate, and so needs a `lambda`") };
            *rate = restored.complement() * &*rate;
            readings.push("`res` is the share of faults that pass by themselves, so a rate is multiplied by 1 − `res`");
        }
        if coverage.is_some() && self.0.contains_key("repair") {
            bail!("`cov` is read only for an event without `repair`");
        }
        Ok(Event { life: self.life(&mut readings)?, dormancy, coverage, readings })
    }

    fn life(&self, readings: &mut Vec<&'static str>) -> Result<Life> {
        let value = |key: &str| self.0[key].clone();
        let law = match Vec::from_iter(self.0.keys().copied())[..] {
            ["lambda"] => Law::exponential(value("lambda")),
            ["lambda", "repair"] => Law::repairable(value("lambda"), value("repair")),
            ["lambda", "phases", "repair"] if value("phases").is_one() => {
                Law::repairable(value("lambda"), value("repair"))
            }
            ["lambda", "phases"] => Law::named("erlang", &[("rate", value("lambda")), ("stages", value("phases"))]),
            ["prob"] if value("prob").is_zero() => Ok(Law::never()),
            ["prob"] if value("prob").is_one() => return Ok(Life::Failed),
            ["prob"] => return Ok(Life::Probability(value("prob"))),
            ["scale", "shape"] => Law::scaled_weibull(value("scale"), value("shape")),
            ["rate", "shape"] => {
                check_is_scale(&value("rate"))?;
                readings.push(RATE_AS_SCALE);
                Law::scaled_weibull(value("rate"), value("shape"))
            }
            ["mean", "stddev"] => {
                readings.push("`mean` and `stddev` are those of the logarithm of a life, as in Storm");
                Law::named("lognormal", &[("mu", value("mean")), ("sigma", value("stddev"))])
            }
            ref keys => {
                let has = if keys.is_empty() {
                    "none".to_owned()
                } else {
                    keys.iter().map(|key| format!("`{key}`")).join(", ")
                };
                return Err(Error::input(format!("a basic event needs one law, but this has {has}")).advise(
                    "give it `lambda`, `lambda` with `phases` or `repair`, `prob`, `rate` with `shape`, or `mean` with `stddev`",
                ));
            }
        };
        law.map(Life::Law)
    }
}

/// Storm takes the `rate` of a Weibull law for its scale. One this small was hardly meant so.
fn check_is_scale(rate: &Expr) -> Result<()> {
    if rate.as_rational().is_some_and(|rate| rate * number::integer(100) <= number::integer(1)) {
        return Err(Error::input(
            "Storm reads the `rate` of a Weibull law as its scale, but this one looks like a rate",
        )
        .advise("in its place write `scale`, the age by which 63% have failed"));
    }
    Ok(())
}

impl Event {
    /// Whether it fails by itself as time passes.
    pub(super) fn ages(&self) -> bool {
        matches!(&self.life, Life::Law(law) if *law != Law::never())
    }

    pub(super) fn definition(&self) -> Definition {
        match &self.life {
            Life::Law(law) => Definition::Law(law.clone()),
            Life::Probability(probability) => Definition::Probability(probability.clone()),
            Life::Failed => Definition::Derived(Formula::Constant(true)),
        }
    }
}
