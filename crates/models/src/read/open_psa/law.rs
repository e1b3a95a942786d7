//! Open-PSA's built-in laws: `exponential`, `Weibull`, `GLM` and `periodic-test`.

use super::operation::Fix;
use super::unit::Measure;
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};
use crate::model::Law;
use crate::model::law::{PERIODIC_TEST, TIME};

pub(super) const NAMES: [&str; 4] = ["exponential", "Weibull", "GLM", "periodic-test"];

/// What an expression stands for.
#[derive(Clone)]
pub(super) enum Value {
    /// The chance of being down under a law, at the mission time.
    Law(Law),
    Number(Measure),
}

/// The time at which a law is taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Time {
    Fixed,
    /// It is the mission time, or depends on it.
    Running,
}

/// Our name of the law, and those of its arguments before the time.
fn signature(name: &str, arguments: usize) -> Result<(&'static str, &'static [&'static str])> {
    Ok(match (name, arguments) {
        ("exponential", 2) => ("exp", &["rate"]),
        ("Weibull", 4) => ("weibull", &["scale", "shape", "location"]),
        ("GLM", 4) => ("repairable", &["initial", "rate", "repair"]),
        ("periodic-test", 4) => ("tested", &["rate", "interval", "first"]),
        ("periodic-test", 5) => ("tested", &["rate", "repair", "interval", "first"]),
        ("periodic-test", 11) => ("tested", &PERIODIC_TEST),
        _ => bail!("<{name}> has the wrong number of arguments"),
    })
}

/// 1 for an argument that is a time, and −1 for a rate.
fn power(key: &str) -> i32 {
    match key {
        "rate" | "test_rate" | "repair" => -1,
        "scale" | "location" | "interval" | "first" | "duration" => 1,
        _ => 0,
    }
}

/// The law, or the probability that it gives at some other time. `time_is` says of what kind that time is.
pub(super) fn apply(name: &str, arguments: &[Measure], time_is: Time, fix: Fix) -> Result<Value> {
    let (law, keys) = signature(name, arguments.len())?;
    let time = &arguments[keys.len()];
    let is_converted = arguments[..keys.len()].iter().any(|argument| time.is_adapted_to(argument));
    let convert =
        |argument: &Measure, power| if is_converted { Ok(argument.value.clone()) } else { argument.to_power(power) };
    let mut given = Vec::new();
    for (&key, argument) in keys.iter().zip(arguments) {
        let value = convert(argument, power(key))?;
        if !value.is_zero() || !["location", "initial"].contains(&key) {
            given.push((key, value));
        }
    }
    let mut time = convert(time, 1)?;
    let probability = |up: Expr| Ok(Value::Number(Measure::plain(up.complement())));
    // Without repair, a chance of being down at the start is no law of ours.
    if let [("initial", initial), (_, rate), (_, repair)] = &given[..]
        && repair.is_zero()
    {
        return probability(initial.complement() * (-(rate * time)).exp());
    }
    if time.as_symbol() == Some(TIME) {
        return Law::named(law, &given).map(Value::Law);
    }
    // Which piece of the curve holds must be known.
    for (key, value) in &mut given {
        if time_is == Time::Fixed && ["location", "interval", "first"].contains(key) {
            (*value, time) = (fix(value)?.into(), fix(&time)?.into());
        }
    }
    probability(Law::named(law, &given)?.survival_at(&time).map_err(|error| {
        let what =
            if time_is == Time::Fixed { "a fixed time" } else { "a time that is computed from the mission time" };
        Error::input(format!("this form of <{name}> is not read at {what}: {}", error.message()))
    })?)
}
