//! Units of time and of length, as headers spell them. All text here is folded, and has no brackets.

use crate::algebra::{Rational, number};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) struct Unit {
    pub name: &'static str,
    /// In seconds, or in tenths of a millimetre.
    size: u32,
}

impl Unit {
    pub(in crate::read) const HOURS: Self = Self { name: "hours", size: 3600 };
    const METRES: Self = Self { name: "metres", size: 10_000 };

    /// How many of `other` make one of these.
    pub(in crate::read) fn in_units_of(self, other: Self) -> Rational {
        number::ratio(self.size.into(), other.size.into())
    }
}

type Spellings = [(Unit, &'static [&'static str])];

/// A year has 8760 hours, as in the handbooks of failure rates, and a month is a twelfth of that.
const TIMES: &Spellings = &[
    (Unit { name: "seconds", size: 1 }, &["s", "sec", "second", "seconds"]),
    (Unit { name: "minutes", size: 60 }, &["min", "mins", "minute", "minutes"]),
    (Unit::HOURS, &["h", "hr", "hrs", "hour", "hours"]),
    (Unit { name: "days", size: 24 * 3600 }, &["d", "day", "days"]),
    (Unit { name: "weeks", size: 168 * 3600 }, &["wk", "week", "weeks"]),
    (Unit { name: "months", size: 730 * 3600 }, &["month", "months"]),
    (Unit { name: "years", size: 8760 * 3600 }, &["a", "y", "yr", "yrs", "year", "years", "annum"]),
];

const LENGTHS: &Spellings = &[
    (Unit::METRES, &["m", "metre", "metres", "meter", "meters"]),
    (Unit { name: "kilometres", size: 10_000_000 }, &["km", "kilometre", "kilometres", "kilometer", "kilometers"]),
    (Unit { name: "feet", size: 3048 }, &["ft", "foot", "feet"]),
    (Unit { name: "miles", size: 16_093_440 }, &["mi", "mile", "miles"]),
];

/// What may stand before a unit, as in `per 100 km`.
const MULTIPLES: [(&str, u64); 15] = [
    ("", 1),
    ("100", 100),
    ("1000", 1000),
    ("1000000", 1_000_000),
    ("million", 1_000_000),
    ("1e6", 1_000_000),
    ("10^6", 1_000_000),
    ("10⁶", 1_000_000),
    ("billion", 1_000_000_000),
    ("1e9", 1_000_000_000),
    ("10^9", 1_000_000_000),
    ("10⁹", 1_000_000_000),
    ("thousand", 1000),
    ("10^3", 1000),
    ("10³", 1000),
];

/// The units of a column. For a rate, they are what it is counted per.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::read) struct Units {
    pub time: Option<Unit>,
    pub length: Option<Unit>,
    /// The numbers are to be divided by this: 100 for percentages, and 10⁹ for FIT.
    pub divisor: u64,
}

fn spelled(units: &Spellings, word: &str) -> Option<Unit> {
    units.iter().find(|(_, words)| words.contains(&word)).map(|(unit, _)| *unit)
}

impl Units {
    pub(super) const NONE: Self = Self { time: None, length: None, divisor: 1 };
    pub(super) const PERCENT: Self = Self { divisor: 100, ..Self::NONE };

    pub(super) fn of_time(word: &str) -> Option<Self> {
        Some(Self { time: Some(spelled(TIMES, word)?), ..Self::NONE })
    }

    pub(super) fn of_length(word: &str) -> Option<Self> {
        Some(Self { length: Some(spelled(LENGTHS, word)?), ..Self::NONE })
    }

    /// Reads `1/h`, `per year`, `h^-1`, `FIT`, `1/yr/km` or `faults per 100 km·year`.
    pub(in crate::read) fn of_rate(text: &str) -> Option<Self> {
        let per_hours = |divisor| Self { time: Some(Unit::HOURS), divisor, ..Self::NONE };
        for start in ["fit", "fits", "fpmh", "%", "", "1", "f", "failure", "failures", "faults", "breaks", "occ"] {
            let units = match start {
                "fit" | "fits" => per_hours(1_000_000_000),
                "fpmh" => per_hours(1_000_000),
                "%" => Self::PERCENT,
                _ => Self::NONE,
            };
            if let Some(found) = text.strip_prefix(start).and_then(|rest| units.per(rest, Side::Numerator)) {
                // Alone, `m` may be a minute or a month.
                let is_clear = found.time.is_some() || found.length.is_some_and(|length| length != Unit::METRES);
                return is_clear.then_some(found);
            }
        }
        None
    }

    /// These units, divided by those in the text. Names run together there, so each way to part them is tried.
    fn per(self, text: &str, side: Side) -> Option<Self> {
        if text.is_empty() {
            return Some(self);
        }
        let (text, side) = match text.strip_prefix('/').or(text.strip_prefix("per")) {
            Some(rest) => (rest, Side::Denominator),
            None => (text.strip_prefix("and").unwrap_or(text).trim_start_matches(['·', '⋅', '*', '×']), side),
        };
        for (multiple, size) in MULTIPLES {
            let Some(text) = text.strip_prefix(multiple) else { continue };
            let divisor = self.divisor.checked_mul(size)?;
            // No unit has a longer name.
            for end in 1..=10 {
                let Some((word, rest)) = text.split_at_checked(end) else { continue };
                let units = match (spelled(TIMES, word), spelled(LENGTHS, word)) {
                    // In `ms` and `Mh`, it is a prefix.
                    _ if word == "m" && rest.starts_with(['s', 'h']) => continue,
                    (time @ Some(_), _) if self.time.is_none() => Self { time, divisor, ..self },
                    (_, length @ Some(_)) if self.length.is_none() => Self { length, divisor, ..self },
                    _ => continue,
                };
                let rest = match side {
                    Side::Denominator => Some(rest),
                    // Folding has taken the minus sign.
                    Side::Numerator => ["^1", "⁻¹", "1"].iter().find_map(|power| rest.strip_prefix(power)),
                };
                if let Some(found) = rest.and_then(|rest| units.per(rest, side)) {
                    return Some(found);
                }
            }
        }
        None
    }
}

/// Whether a stroke or `per` has come yet. Before it, a unit needs the power −1.
#[derive(Clone, Copy)]
enum Side {
    Numerator,
    Denominator,
}
