//! What the name of a column or an attribute says that it holds, and in which unit.

pub(super) mod gates;
mod hints;
mod unit;

use hints::{has_scale, is_ratio};
pub(super) use hints::{is_tally, suggests_failure, suggests_repair};
pub(super) use unit::{Unit, Units};

use super::text::cell::{folded, has_word};
use crate::error::{Error, Result, shorten};

/// Of two columns that agree, the one with the earlier role is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Reliability,
    FailureProbability,
    FailureRate,
    Mtbf,
    RepairRate,
    Mttr,
    Length,
    Class,
    Name,
    /// How many parallel links a row stands for.
    Count,
    InService,
    OutOfService,
    /// A word or a code for the state of a link.
    Status,
    /// Whether a switch or a valve is open, or is closed.
    Switch,
    OneWay,
    TwoWay,
    /// A word for the way that a link runs.
    Direction,
}

impl Role {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Reliability => "reliability",
            Self::FailureProbability => "failure probability",
            Self::FailureRate => "failure rate",
            Self::Mtbf => "mean time to failure",
            Self::RepairRate => "repair rate",
            Self::Mttr => "mean time to repair",
            Self::Length => "length",
            Self::Class => "class",
            Self::Name => "name",
            Self::Count => "number of parallel links",
            Self::InService | Self::OutOfService | Self::Status | Self::Switch => "status",
            Self::OneWay | Self::TwoWay | Self::Direction => "direction",
        }
    }

    pub(super) fn is_probability(self) -> bool {
        matches!(self, Self::Reliability | Self::FailureProbability)
    }

    /// Whether it gives a failure rate, or the inverse of one.
    pub(super) fn is_rate(self) -> bool {
        matches!(self, Self::FailureRate | Self::Mtbf)
    }

    pub(super) fn is_failure(self) -> bool {
        self.is_probability() || self.is_rate()
    }

    pub(super) fn is_repair(self) -> bool {
        matches!(self, Self::RepairRate | Self::Mttr)
    }

    /// Whether it is part of a component's law or class, and not of the network's shape.
    pub(super) fn is_value(self) -> bool {
        self.is_failure() || self.is_repair() || matches!(self, Self::Length | Self::Class)
    }

    pub(super) fn is_mean_time(self) -> bool {
        matches!(self, Self::Mtbf | Self::Mttr)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Meaning {
    pub role: Role,
    pub units: Units,
}

/// Names that take no unit.
#[rustfmt::skip]
const WHOLE_NAMES: &[(Role, &[&str])] = &[
    (Role::Reliability, &["p"]),
    (Role::Class, &["symbol"]),
    (Role::Name, &["component"]),
    (Role::Count, &[
        "parallel", "numparallel", "nparallel", "parallellinks", "parallellines", "parallelcircuits", "circuits",
        "numcircuits", "ncircuits", "noofcircuits", "numberofcircuits", "multiplicity",
    ]),
    (Role::InService, &["inservice", "active", "enabled", "online", "operational", "inoperation", "inuse"]),
    (Role::OutOfService, &["outofservice", "inactive", "disabled", "offline", "deleted", "decommissioned", "retired"]),
    (Role::Switch, &["open", "closed", "normallyopen", "normallyclosed", "planned", "underconstruction"]),
    (Role::OneWay, &["directed", "oneway", "unidirectional"]),
    (Role::TwoWay, &["undirected", "twoway", "bidirectional", "bidirected"]),
    (Role::Direction, &["direction", "dir", "flowdirection"]),
];

/// Names that can mean only one thing, and that a unit may follow.
#[rustfmt::skip]
const STEMS: &[(Role, &[&str])] = &[
    (Role::Reliability, &["probability", "reliability", "availability", "prob", "avail", "survivalprobability"]),
    (Role::FailureProbability, &[
        "failureprobability", "probabilityoffailure", "failureprob", "failprob", "pfail", "pfailure", "pof",
        "unreliability", "unavailability", "outageprobability",
    ]),
    (Role::FailureRate, &["failurerate", "failrate", "outagerate", "faultrate", "breakrate", "failurefrequency"]),
    (Role::Mtbf, &["mtbf", "mttf", "meantimebetweenfailures", "meantimetofailure"]),
    (Role::RepairRate, &["repairrate"]),
    (Role::Mttr, &["mttr", "meantimetorepair", "repairtime", "meanrepairtime", "repairduration", "timetorepair"]),
    (Role::Length, &["length", "len", "distance", "dist"]),
];

/// Names of a failure rate only with a unit of time. Alone, they may be a count or a wavelength.
const RATES_WITH_UNIT: [&str; 6] = ["failures", "faults", "breaks", "outages", "lambda", "λ"];

/// A name as it is compared. R turns whatever is no letter into a point.
fn compact(name: &str) -> String {
    folded(name).replace(['(', ')', '（', '）', '[', ']', ',', '.', '?'], "").replace('％', "%")
}

/// The meaning of a column of this role, if `unit` is one that it can have.
fn with_unit(role: Role, unit: &str) -> Option<Meaning> {
    let unit = unit.strip_prefix("in").filter(|rest| !rest.is_empty()).unwrap_or(unit);
    let units = match role {
        _ if unit.is_empty() => Units::NONE,
        Role::Reliability | Role::FailureProbability => match unit {
            "%" | "percent" | "pct" => Units::PERCENT,
            "01" | "fraction" => Units::NONE,
            _ => return None,
        },
        Role::FailureRate => Units::of_rate(unit)?,
        Role::RepairRate => Units::of_rate(unit).filter(|units| units.length.is_none())?,
        Role::Mtbf | Role::Mttr => Units::of_time(unit)?,
        Role::Length => Units::of_length(unit)?,
        _ => return None,
    };
    Some(Meaning { role, units })
}

/// What a column of this name holds, if that is beyond doubt.
pub(super) fn meaning(name: &str) -> Option<Meaning> {
    let whole = compact(name);
    let flag = whole.strip_prefix("is").unwrap_or(&whole);
    if let Some((role, _)) = WHOLE_NAMES.iter().find(|(_, names)| names.contains(&flag)) {
        return with_unit(*role, "");
    }
    if whole.ends_with("status") {
        return with_unit(Role::Status, "");
    }
    let owners = ["link", "edge", "node", "line", "pipe", "cable", "branch"];
    let name = owners.iter().find_map(|owner| whole.strip_prefix(owner)).unwrap_or(&whole);
    match name {
        "fit" | "fits" | "fitrate" => with_unit(Role::FailureRate, "fit"),
        "fit/km" | "fitperkm" => with_unit(Role::FailureRate, name),
        "p%" => with_unit(Role::Reliability, "%"),
        "km" | "miles" => with_unit(Role::Length, name),
        _ if let Some(unit) = RATES_WITH_UNIT.iter().find_map(|stem| name.strip_prefix(stem)) => {
            with_unit(Role::FailureRate, unit).filter(|meaning| meaning.units.time.is_some())
        }
        _ => with_stem(name),
    }
}

/// Whether a column of this name says how a component fails or is repaired, beyond doubt.
pub(super) fn gives_law(name: &str) -> bool {
    meaning(name).is_some_and(|meaning| meaning.role.is_failure() || meaning.role.is_repair())
}

/// The meaning of a name that is one of the [`STEMS`], perhaps with a unit after it.
fn with_stem(name: &str) -> Option<Meaning> {
    for &(role, stems) in STEMS {
        for stem in stems {
            if let Some(unit) = name.strip_prefix(stem)
                && let Some(meaning) = with_unit(role, unit)
            {
                return Some(meaning);
            }
        }
    }
    None
}

/// The meaning that the end of any name gives, as in `fix (days)` or `trips_per_year`, and what stands before that.
fn with_last_unit(role: Role, name: &str) -> Option<(Meaning, &str)> {
    let mut before = ' ';
    for (at, next) in name.char_indices() {
        let starts_word =
            !before.is_alphanumeric() || "/%".contains(next) || before.is_lowercase() && next.is_uppercase();
        if starts_word && (next.is_alphanumeric() || "/%％".contains(next)) {
            let unit = compact(&name[at..]);
            // The `a` of `repair_a` is no year.
            let is_index = ["a", "d", "s", "y"].contains(&unit.as_str()) && !"([".contains(before);
            if !is_index && let Some(meaning) = with_unit(role, &unit) {
                return Some((meaning, &name[..at]));
            }
        }
        before = next;
    }
    None
}

/// What a column holds that a user has named for a role. Its own name may say more.
pub(super) fn named_meaning(name: &str, role: Role) -> Result<Meaning> {
    let name = &shorten(name);
    let agrees = |own: &Meaning| match role {
        Role::Reliability => own.role.is_probability(),
        Role::FailureRate => own.role.is_rate(),
        Role::Mttr => own.role.is_repair(),
        _ => own.role == role,
    };
    if let Some(own) = meaning(name).filter(agrees) {
        return Ok(own);
    }
    let unknown_unit = || {
        Error::input(format!("the unit in `{name}` is none that a {} can have", role.words()))
            .advise("write units as in `Failure rate (1/yr/km)`, `MTTR (h)` and `Length (km)`")
    };
    if role != Role::Class && has_scale(name) && with_last_unit(role, name).is_none_or(|(_, stem)| has_scale(stem)) {
        return Err(unknown_unit());
    }
    let role = match role {
        Role::Class => return Ok(Meaning { role, units: Units::NONE }),
        Role::Reliability | Role::FailureProbability => {
            let is_time_per_time = name.rsplit_once(['(', '[']).is_some_and(|(_, unit)| {
                compact(unit).split_once('/').is_some_and(|(above, _)| Units::of_time(above).is_some())
            });
            let is_per_length =
                with_last_unit(Role::FailureRate, name).is_some_and(|(own, _)| own.units.length.is_some());
            if is_time_per_time || is_per_length {
                return Err(unknown_unit());
            }
            let is_percent = name.contains(['%', '％']) || has_word(name, &["percent", "pct"]);
            return Ok(Meaning { role, units: if is_percent { Units::PERCENT } else { Units::NONE } });
        }
        Role::FailureRate if has_word(name, &["mtbf", "mttf", "life", "lifetime", "between"]) => Role::Mtbf,
        Role::Mttr if has_word(name, &["rate", "mu", "μ", "µ"]) => Role::RepairRate,
        Role::Mttr if compact(name).starts_with("repairsper") || name.contains("1/") => Role::RepairRate,
        _ => role,
    };
    if let Some((own, stem)) = with_last_unit(role, name) {
        let has_factor = stem.rsplit_once(['(', '[']).is_some_and(|(_, inside)| inside.contains(char::is_numeric));
        return if is_ratio(stem) || has_factor { Err(unknown_unit()) } else { Ok(own) };
    }
    // Longer words in brackets are remarks, such as the name of a vendor.
    let in_brackets = name.rsplit_once(['(', '[']).map(|(_, inside)| compact(inside));
    let has_other_unit = in_brackets.is_some_and(|inside| inside.len() <= 3 || inside.contains(char::is_numeric));
    if is_ratio(name) || has_other_unit || with_last_unit(Role::Mtbf, name).is_some() {
        return Err(unknown_unit());
    }
    let periods = [("annual", "/yr"), ("yearly", "/yr"), ("monthly", "/month"), ("daily", "/d"), ("hourly", "/h")];
    let period = periods.iter().find(|(word, _)| has_word(name, &[word])).map_or("", |(_, unit)| unit);
    with_unit(role, period).ok_or_else(unknown_unit)
}

/// The refusal of a matrix of probabilities with one on its diagonal, where a loop would have no effect.
pub(super) fn diagonal_has_value() -> Error {
    Error::input("the diagonal has a probability, which may be that of a node")
        .advise("clear the diagonal, and give nodes their values in a graph format or a model file")
}

/// Whether the name is that of a weight, which is never a probability.
pub(super) fn is_weight(name: &str) -> bool {
    ["weight", "length", "cost", "distance", "capacity", "km"].iter().any(|stem| folded(name).starts_with(stem))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The role, the units and the divisor, as one text.
    fn shown(Meaning { role, units }: Meaning) -> String {
        let names: Vec<&str> = units.time.iter().chain(&units.length).map(|unit| unit.name).collect();
        format!("{role:?} {} {}", names.join(" "), units.divisor)
    }

    #[test]
    fn a_name_gives_the_role_and_the_unit() {
        for (name, wanted) in [
            ("Availability (%)", "Reliability  100"),
            ("Availability（％）", "Reliability  100"),
            ("Probability of failure", "FailureProbability  1"),
            ("link_unavailability_pct", "FailureProbability  100"),
            ("Failure rate (1/h)", "FailureRate hours 1"),
            ("failure rate [h^-1]", "FailureRate hours 1"),
            ("Failures per year", "FailureRate years 1"),
            ("λ (f/yr)", "FailureRate years 1"),
            ("Failure rate (FIT)", "FailureRate hours 1000000000"),
            ("Failure rate per 10^6 h", "FailureRate hours 1000000"),
            ("Failure rate (%/1000 h)", "FailureRate hours 100000"),
            ("Failure rate (1/km/year)", "FailureRate years kilometres 1"),
            ("λ (f/mi-yr)", "FailureRate years miles 1"),
            ("failure rate (km⁻¹·a⁻¹)", "FailureRate years kilometres 1"),
            ("Breaks per 100 km per year", "FailureRate years kilometres 100"),
            ("FIT/km", "FailureRate hours kilometres 1000000000"),
            ("MTBF in years", "Mtbf years 1"),
            ("mttr_min", "Mttr minutes 1"),
            ("Line length (ft)", "Length feet 1"),
        ] {
            assert_eq!(meaning(name).map(shown).as_deref(), Some(wanted), "{name}");
        }
        for doubtful in ["Failures", "lambda", "MTBF (kh)", "Failure rate (1/Mh)", "Failure rate (10^-6/h)"] {
            assert!(meaning(doubtful).is_none() && suggests_failure(doubtful), "{doubtful}");
        }
    }

    #[test]
    fn a_named_column_keeps_its_unit() {
        for (name, role, wanted) in [
            ("trips_per_year", Role::FailureRate, "FailureRate years 1"),
            ("Annual failure rate", Role::FailureRate, "FailureRate years 1"),
            ("Vendor MTBF (h)", Role::FailureRate, "Mtbf hours 1"),
            ("rate (vendor)", Role::FailureRate, "FailureRate  1"),
            ("rate_a", Role::FailureRate, "FailureRate  1"),
            ("trips per 1000 h", Role::FailureRate, "FailureRate hours 1000"),
            ("fix (d)", Role::Mttr, "Mttr days 1"),
            ("mu (1/h)", Role::Mttr, "RepairRate hours 1"),
            ("span_m", Role::Length, "Length metres 1"),
        ] {
            assert_eq!(shown(named_meaning(name, role).unwrap()), wanted, "{name}");
        }
        for name in ["MTBF (million hours)", "MTBF (khours)", "MTBF in 1000 h", "rate x 10^-6 (1/h)", "rate (ppm/h)"] {
            assert!(named_meaning(name, Role::FailureRate).is_err(), "{name}");
        }
        for name in ["unavailability (ppm)", "unavailability (min/yr)", "failure probability (x1e-3)"] {
            assert!(named_meaning(name, Role::FailureProbability).is_err(), "{name}");
        }
        for name in ["MTBF (kh)", "rate per cycle", "rate per cycle per year", "rate (10^-6/h)", "x (years)"] {
            assert!(named_meaning(name, Role::FailureRate).is_err(), "{name}");
        }
    }
}
