//! Reads the values of flags, with errors that name the flag.

use crate::algebra::{Rational, Real, number};
use crate::error::{Error, Result, bail};

/// Says which flag an error belongs to.
pub(in crate::cli) fn flag<T>(name: &str, result: Result<T>) -> Result<T> {
    result.map_err(|error| error.within(name))
}

/// A command with an option, if its flag was given.
pub(in crate::cli) fn with<C>(command: C, given: bool, option: impl FnOnce(C) -> C) -> C {
    if given { option(command) } else { command }
}

pub(in crate::cli) fn exact(name: &str, text: &str) -> Result<Rational> {
    flag(name, number::parse(text))
}

/// A positive number with one of these units, each with its size. The first stands for none.
pub(in crate::cli) fn amount(name: &str, text: &str, units: &[(&str, f64)]) -> Result<f64> {
    let lower = text.trim().to_lowercase();
    let (digits, unit) = lower.split_at(lower.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len());
    let Some((_, size)) = units.iter().find(|(known, _)| *known == unit || unit.is_empty()) else {
        return flag(name, Err(Error::unknown("unit", unit, units.iter().map(|(known, _)| known))));
    };
    match Real::from_rational(&exact(name, digits)?).to_f64() * size {
        amount if amount > 0.0 => Ok(amount.min(1e18)),
        _ => bail!("{name} must be positive"),
    }
}

pub(super) fn bytes(name: &str, text: &str) -> Result<u64> {
    let units = [
        ("m", 20),
        ("b", 0),
        ("k", 10),
        ("kb", 10),
        ("kib", 10),
        ("mb", 20),
        ("mib", 20),
        ("g", 30),
        ("gb", 30),
        ("gib", 30),
        ("t", 40),
        ("tb", 40),
    ];
    Ok(amount(name, text, &units.map(|(unit, bits)| (unit, 2f64.powi(bits))))? as u64)
}

pub(super) fn pair<'a>(name: &str, text: &'a str) -> Result<[&'a str; 2]> {
    match text.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [first, second] => Ok([first, second]),
        _ => bail!("{name} takes two values with a comma between them"),
    }
}
