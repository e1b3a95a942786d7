//! What the name of a column only hints at. Such a column is asked about, and never read on a guess.

use super::unit::Units;
use crate::read::text::cell::{has_word, words_of};

pub(super) fn is_ratio(name: &str) -> bool {
    name.contains('/') || has_word(name, &["per"])
}

/// Whether it multiplies its numbers by something, as in `MTBF (million hours)`, `rate x 10^-6` or `MTBF in 1000 h`.
pub(super) fn has_scale(name: &str) -> bool {
    #[rustfmt::skip]
    let words = [
        "hundred", "hundreds", "thousand", "thousands", "million", "millions", "billion", "billions", "ppm", "ppb",
        "dppm", "permille", "khours", "khrs", "kh", "mh", "mhours", "nines",
    ];
    let plain = name.to_lowercase();
    let is_power_of_ten = |word: &String| {
        word.strip_prefix('1').is_some_and(|zeros| zeros.len() > 1 && zeros.bytes().all(|digit| digit == b'0'))
    };
    has_word(name, &words)
        || ["10^", "10**", "10⁻", "10-", "1e-", "1e+", "1e3", "1e6", "1e9", "‰", "×"]
            .iter()
            .any(|mark| plain.contains(mark))
        || words_of(name).iter().any(is_power_of_ten)
}

/// Words which show that a column such as `Repair cost` or `Availability target` gives no law.
const ASIDES: &[&str] = &[
    "cost", "costs", "price", "date", "id", "code", "mode", "type", "class", "zone", "domain", "target", "goal", "sla",
    "rank", "priority", "crew", "crews", "team",
];

/// Whether the name suggests that the column says how a component fails.
#[rustfmt::skip]
pub(in crate::read) fn suggests_failure(name: &str) -> bool {
    let signs = [
        "reliability", "unreliability", "availability", "unavailability", "probability", "prob", "fail", "failure",
        "failures", "mtbf", "mttf", "uptime", "outage", "outages", "hazard", "maintenance", "lambda", "λ",
        "pfd", "pfdavg", "pfh", "afr", "efor",
    ];
    let is_wavelength = has_word(name, &["nm", "µm", "μm", "thz"]);
    // A forced outage rate.
    (has_word(name, &signs) || name.trim() == "FOR") && !is_wavelength && !has_word(name, ASIDES) && !suggests_repair(name)
}

/// Whether the name suggests that the column says how long a repair takes.
pub(in crate::read) fn suggests_repair(name: &str) -> bool {
    #[rustfmt::skip]
    let signs = [
        "repair", "repairs", "mttr", "mdt", "restoration", "restore", "recovery", "downtime", "mu", "μ", "µ", "ttr",
        "mtrs",
    ];
    let is_outage_time = has_word(name, &["outage", "down", "replacement", "replace", "fix", "mend"])
        && has_word(name, &["time", "duration"]);
    // Books on power systems call it r.
    let is_r = matches!(&words_of(name)[..], [r, unit] if r == "r" && Units::of_time(unit).is_some());
    (has_word(name, &signs) || is_outage_time || is_r) && !has_word(name, ASIDES)
}

/// Whether such a column only tallies what has happened, as `Failures` and `Downtime per year` do.
pub(in crate::read) fn is_tally(name: &str) -> bool {
    has_word(name, &["uptime", "downtime"]) || has_word(name, &["failures", "outages", "repairs"]) && !is_ratio(name)
}
