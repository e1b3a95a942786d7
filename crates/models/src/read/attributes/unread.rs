//! Columns that bear on the result and cannot be read. Each is refused by its name.

use super::records::{Cell, Column, Owner, Records};
use crate::advice::{Advice, Notes, Setting, advice};
use crate::error::{Error, Result, shorten};
use crate::model::draft::Given;
use crate::read::column::{self, Role, Units};
use crate::read::text::cell::{as_number, flag, folded, folds_to, has_word, is_number, words_of};

/// Something that a table can state, and that links with independent, constant rates cannot hold.
struct Feature {
    what: &'static str,
    /// A name counts if it has one of these in it.
    stems: &'static [&'static str],
    /// Whole names, which have other uses too. They count only in a row that says how it fails.
    beside_value: &'static [&'static str],
    /// Whether a cell states it, and is not the value that changes nothing.
    is_stated: fn(&str) -> bool,
    remedy: &'static str,
}

fn is_set(text: &str) -> bool {
    flag(text) != Some(false) && !folds_to(text, &["none"]) && !["-", "[]"].contains(&text)
}

fn is_other_than_one(text: &str) -> bool {
    as_number(text).is_some_and(|number| !number.is_one())
}

const AS_MODEL_FILE: &str = "write the network as a model file";

const FEATURES: &[Feature] = &[
    Feature {
        what: "the shape of a lifetime law",
        stems: &["weibull", "shapeparameter", "shapefactor", "characteristiclife"],
        beside_value: &["shape", "sigma"],
        is_stated: is_other_than_one,
        remedy: AS_MODEL_FILE,
    },
    Feature {
        what: "a lifetime law",
        stems: &["distribution", "law"],
        beside_value: &[],
        is_stated: |text| {
            ["weibull", "lognormal", "normal", "gamma", "erlang", "tested"]
                .iter()
                .any(|law| folded(text).starts_with(law))
        },
        remedy: AS_MODEL_FILE,
    },
    Feature {
        what: "a Weibull shape or a common cause",
        stems: &[],
        beside_value: &["beta", "β"],
        is_stated: |text| as_number(text).is_some_and(|number| !number.is_zero()),
        remedy: AS_MODEL_FILE,
    },
    Feature {
        what: "a common cause",
        stems: &["commoncause", "commonmode", "ccf", "betafactor", "srlg", "sharedrisk"],
        beside_value: &[],
        is_stated: is_set,
        remedy: AS_MODEL_FILE,
    },
    Feature {
        what: "a standby",
        stems: &["standby", "dorman", "coldspare", "warmspare"],
        beside_value: &["spare", "spares"],
        is_stated: |text| is_set(text) && !folds_to(text, &["hot", "active", "duty"]),
        remedy: "write the system as blocks in a model file, with `standby`",
    },
    Feature {
        what: "a standby",
        stems: &["redundancy", "mode", "role", "type"],
        beside_value: &[],
        is_stated: |text| folds_to(text, &["standby", "coldstandby", "warmstandby", "coldspare", "warmspare"]),
        remedy: "write the system as blocks in a model file, with `standby`",
    },
    Feature {
        what: "redundant parts",
        stems: &["redundancy", "protection"],
        beside_value: &[],
        is_stated: |text| {
            let parts = text.split_once(['+', ':']).map(|(duty, spare)| (duty.trim(), spare.trim()));
            let is_count =
                |text: &str| text.eq_ignore_ascii_case("n") || text.parse::<u8>().is_ok_and(|count| count > 0);
            parts.is_some_and(|(duty, spare)| is_count(duty) && is_count(spare))
                || folds_to(text, &["2n", "1oo2", "2oo3"])
        },
        remedy: "give the number of parallel links in a column `parallel`, or write the system as blocks",
    },
    Feature {
        what: "a delay before a repair",
        stems: &["mldt", "logisticdelay", "logisticsdelay", "mttd", "timetodetect"],
        beside_value: &[],
        is_stated: |text| as_number(text).is_some_and(|number| !number.is_zero()),
        remedy: "add it to the repair time",
    },
    Feature {
        what: "periodic tests",
        stems: &["testinterval", "prooftest", "inspectioninterval"],
        beside_value: &[],
        is_stated: is_set,
        remedy: "write the network as a model file, with the law `tested`",
    },
    Feature {
        what: "a time to restore the supply by switching",
        stems: &["switchingtime", "switchovertime"],
        beside_value: &[],
        is_stated: is_set,
        remedy: "write the switch as a part of a model file",
    },
    Feature {
        what: "a coverage",
        stems: &[],
        beside_value: &["coverage"],
        is_stated: is_other_than_one,
        remedy: AS_MODEL_FILE,
    },
    Feature {
        what: "a number of parts, which may be in series or in parallel",
        stems: &[],
        beside_value: &["quantity", "qty", "count"],
        is_stated: is_other_than_one,
        remedy: "call it `parallel`, or multiply the rate of parts in series by it",
    },
    Feature {
        what: "a unit for each row",
        stems: &[],
        beside_value: &["unit", "units", "timeunit", "rateunit", "failurerateunit", "mtbfunit", "mttrunit"],
        is_stated: |text| {
            Units::of_rate(&folded(text))
                .or(Units::of_rate(&format!("/{}", folded(text))))
                .is_some_and(|own| own.time.is_some())
        },
        remedy: "put the unit in the header, as in `MTTR (h)`",
    },
];

/// The way to read a file without the column in question.
pub(super) fn only_named() -> Advice {
    advice![Setting::IgnoreWeights, " reads only the values that an option names"]
}

fn refusal(records: &Records, column: &Column, cell: &Cell, what: &str, remedy: &str) -> Error {
    let error = Error::input(format!("{} gives {what}, which cannot be read from it", records.title(column)));
    records.locate(cell.row, error.advise(advice![remedy, "; ", only_named()]))
}

/// Whether a table's column such as `Node availability` is about the ends of its link.
pub(super) fn is_about_ends(name: &str) -> bool {
    let ends = ["node", "source", "target", "from", "to", "bus", "site"];
    words_of(name).first().is_some_and(|word| ends.contains(&word.as_str()))
        && (column::suggests_failure(name) || column::suggests_repair(name))
}

/// Refuses the columns that were not read and should count. `givens` has what was read for each row.
pub(super) fn check(records: &Records, givens: &[Option<Box<Given>>], notes: &mut Notes) -> Result<()> {
    check_features(records, givens)?;
    check_doubtful(records, givens, notes)
}

fn has_value(given: Option<&Given>) -> bool {
    given.is_some_and(|given| given.rate.is_some() || given.probability.is_some())
}

fn check_features(records: &Records, givens: &[Option<Box<Given>>]) -> Result<()> {
    let is_scale =
        |column: &Column| words_of(&column.name).first().is_some_and(|word| ["scale", "eta", "η"].contains(&&**word));
    let has_scale = records.columns.iter().any(is_scale);
    let has_count = !records.used_as(|role| role == Role::Count).is_empty();
    for column in &records.columns {
        if !column.is_unread() {
            continue;
        }
        let name = folded(&column.name);
        let is_weibull = has_scale && ["shape", "beta", "β"].contains(&name.as_str());
        for feature in FEATURES {
            let is_sure = feature.stems.iter().any(|stem| name.contains(stem));
            if !is_sure && !feature.beside_value.contains(&name.as_str()) {
                continue;
            }
            let counts = |cell: &Cell| is_sure || is_weibull || has_value(givens[cell.row].as_deref());
            if let Some(cell) = column.cells.iter().find(|cell| counts(cell) && (feature.is_stated)(&cell.text)) {
                return Err(refusal(records, column, cell, feature.what, feature.remedy));
            }
        }
        if has_count
            && ["needed", "need", "required", "k"].contains(&name.as_str())
            && let Some(cell) = column.cells.iter().find(|cell| is_other_than_one(&cell.text))
        {
            let remedy = "write the system as blocks in a model file";
            return Err(refusal(records, column, cell, "how many parallel links are needed", remedy));
        }
    }
    Ok(())
}

/// The options that name a column, each with the role that it gives.
type Naming = &'static [(&'static str, Role)];
const OF_REPAIR: Naming = &[("repair", Role::Mttr)];
const OF_FAILURE: Naming = &[
    ("rate", Role::FailureRate),
    ("probability", Role::Reliability),
    ("failure_probability", Role::FailureProbability),
];

/// Those of the options that would take a column of this name.
fn ways_to_name(name: &str, options: Naming) -> Advice {
    let says = |wanted: &[&str]| has_word(name, wanted);
    let fits = |role: Role| match role {
        _ if column::named_meaning(name, role).is_err() => false,
        Role::Reliability => {
            !says(&["rate", "afr", "pfd", "pfdavg", "pfh", "mtbf", "mttf", "unavailability", "failure"])
        }
        Role::FailureProbability => !says(&["mtbf", "mttf"]) && !name.contains('/'),
        _ => true,
    };
    let mut advice = None;
    for &(option, _) in options.iter().filter(|(_, role)| fits(*role)) {
        let lead = advice.map_or(advice!["name it with "], |so_far: Advice| so_far.then(" or "));
        advice = Some(lead.then(Setting::Reading(option, Some(shorten(name)))));
    }
    advice.unwrap_or(advice!["give its numbers in a plain unit, as in `Failure rate (1/h)`, `MTBF (h)` or `MTTR (h)`"])
}

/// Asks about numbers under a name that only suggests a failure or a repair, unless the user has chosen another column.
fn check_doubtful(records: &Records, givens: &[Option<Box<Given>>], notes: &mut Notes) -> Result<()> {
    let read_as = |fits: fn(Role) -> bool| records.used_as(fits).into_iter().max_by_key(|column| column.is_named);
    let (of_failure, of_repair) = (read_as(Role::is_failure), read_as(Role::is_repair));
    for column in &records.columns {
        if !column.is_unread() {
            continue;
        }
        // These two may as well be a reactive power and a rate of data.
        let is_short = ["q", "rate"].contains(&folded(&column.name).as_str()) && column.holds_chances();
        let is_repair = column::suggests_repair(&column.name);
        if !is_repair && !is_short && !column::suggests_failure(&column.name) {
            continue;
        }
        let Some(first) = column.cells.iter().find(|cell| is_number(&cell.text)) else { continue };
        if records.owner == Owner::Link && is_about_ends(&column.name) {
            let remedy = "give the nodes their values in a graph format or a model file";
            return Err(refusal(records, column, first, "a value of a link's ends", remedy));
        }
        let (title, owner) = (records.title(column), records.owner.word());
        let (what, rival) = if is_repair { ("is repaired", of_repair) } else { ("fails", of_failure) };
        let lacks_it = |cell: &Cell| match givens[cell.row].as_deref() {
            given if is_repair => given.is_some_and(|given| given.rate.is_some() && given.repair.is_none()),
            given => !has_value(given),
        };
        if let Some(cell) = column.cells.iter().find(|cell| lacks_it(cell) && is_number(&cell.text)) {
            let error = Error::input(format!("{title} may say how a {owner} {what}, but its name does not tell how"));
            let advice =
                advice![ways_to_name(&column.name, if is_repair { OF_REPAIR } else { OF_FAILURE }), "; ", only_named()];
            return Err(records.locate(cell.row, error.advise(advice)));
        }
        if let Some(rival) = rival.filter(|rival| !rival.is_named && !is_short && !column::is_tally(&column.name)) {
            let cause = format!("{title} may say how a {owner} {what}, as `{}` does", shorten(&rival.name));
            let advice = advice!["name the one to use, as in ", rival.option(shorten(&rival.name))];
            return Err(records.locate(first.row, Error::input(cause).advise(advice)));
        }
        notes.assume(format!("{title} has no part in how a {owner} {what}"));
    }
    Ok(())
}
