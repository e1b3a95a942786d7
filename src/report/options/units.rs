//! Amounts with a unit, as the command line takes them.

use crate::algebra::{Real, number};
use crate::error::{Error, Result, bail};

/// Each unit with its size. A bare number is in the first.
pub(crate) type Units = [(&'static str, f64)];

const KILO: f64 = 1024.0;
const MEGA: f64 = KILO * KILO;
const GIGA: f64 = KILO * MEGA;
const TERA: f64 = KILO * GIGA;

pub(crate) const BYTES: &Units = &[
    ("m", MEGA),
    ("b", 1.0),
    ("k", KILO),
    ("kb", KILO),
    ("kib", KILO),
    ("mb", MEGA),
    ("mib", MEGA),
    ("g", GIGA),
    ("gb", GIGA),
    ("gib", GIGA),
    ("t", TERA),
    ("tb", TERA),
];
pub(crate) const SECONDS: &Units = &[("s", 1.0), ("ms", 1e-3), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
pub(crate) const POINTS: &Units = &[("pt", 1.0), ("cm", 28.4528), ("mm", 2.84528), ("in", 72.27)];

/// The positive amount that `text` gives for this flag.
pub(crate) fn amount(flag: &str, text: &str, units: &Units) -> Result<f64> {
    let lower = text.trim().to_lowercase();
    let (digits, unit) = lower.split_at(lower.trim_end_matches(|c: char| c.is_ascii_alphabetic()).len());
    let Some((_, size)) = units.iter().find(|(known, _)| *known == unit || unit.is_empty()) else {
        return Err(Error::unknown("unit", unit, units.iter().map(|(known, _)| known)).within(flag));
    };
    let count = number::parse(digits).map_err(|error| error.within(flag))?;
    match Real::from_rational(&count).to_f64() * size {
        amount if amount > 0.0 => Ok(amount.min(1e18)),
        _ => bail!("{flag} must be positive"),
    }
}
