//! The inputs of a safety function, each with its unit, and the failure modes that follow from them.

use indexmap::IndexMap;
use itertools::Itertools;

use super::notation::state_values;
use super::wording::{INPUTS, ITEMS, in_decimals, listed, prose, without_empty_columns};
use crate::algebra::{Expr, Values};
use crate::error::Result;
use crate::measure::system::System;
use crate::model::Law;
use crate::model::law::{Mode, TIME};
use crate::model::problem::{Group, Input, Source};
use crate::render::datum::Datum;
use crate::render::document::{Document, Table};

#[derive(Clone, Copy)]
enum Unit {
    Rate,
    Time,
    Share,
    None,
}

/// What the arguments of the laws with tests and with repair stand for, in the order of a table.
const MEANINGS: [(&str, &str, Unit); 21] = [
    ("du", "dangerous undetected failures", Unit::Rate),
    ("dd", "dangerous detected failures", Unit::Rate),
    ("safe", "safe failures", Unit::Rate),
    ("rate", "failures", Unit::Rate),
    ("interval", "proof-test interval", Unit::Time),
    ("first", "first proof test", Unit::Time),
    ("mttr", "mean repair time", Unit::Time),
    ("repair", "repairs", Unit::Rate),
    ("proof_coverage", "proof-test coverage", Unit::Share),
    ("partial_coverage", "partial-test coverage", Unit::Share),
    ("partial_interval", "partial-test interval", Unit::Time),
    ("life", "life", Unit::Time),
    ("test_rate", "failures during a test", Unit::Rate),
    ("test_failure", "tests that cause a failure", Unit::Share),
    ("duration", "length of a test", Unit::Time),
    ("available", "tests during which it serves", Unit::Share),
    ("detection", "tests that find a failure", Unit::Share),
    ("bad_restart", "repairs that fail", Unit::Share),
    ("share", "time down that counts", Unit::Share),
    ("scale", "scale", Unit::Time),
    ("location", "time before any failure", Unit::Time),
];

/// The model's unit of time, in the plural.
pub(super) fn time_unit(system: &System) -> &'static str {
    system.model.time_unit.unwrap_or("hours")
}

fn unit_words(system: &System, unit: Unit) -> String {
    match unit {
        Unit::Rate => format!("per {}", time_unit(system).trim_end_matches('s')),
        Unit::Time => time_unit(system).to_owned(),
        Unit::Share => "share".to_owned(),
        Unit::None => String::new(),
    }
}

fn shown(value: Expr) -> Datum {
    value.as_rational().cloned().map_or_else(|| in_decimals(&value).into(), Datum::Given)
}

/// A table of inputs. Beside each value it has the expression that gives it, if any is more than a number.
struct Sheet<'a, 'm> {
    system: &'a System<'m>,
    given: &'a Values,
    rows: Vec<Vec<Datum>>,
}

impl Sheet<'_, '_> {
    fn add(&mut self, meaning: &str, written: &Expr, unit: Unit) {
        let value = self.given.apply(written);
        let written = if value == *written { Datum::Missing } else { in_decimals(written).into() };
        self.rows.push(vec![meaning.into(), written, shown(value), unit_words(self.system, unit).into()]);
    }

    fn add_law(&mut self, law: &Law) {
        let mut arguments = law.arguments();
        arguments.sort_by_key(|(key, _)| MEANINGS.iter().position(|(own, ..)| own == key));
        for (key, value) in arguments {
            let is_idle = key == "first" && law.argument("interval") == Some(value)
                || key == "partial_coverage" && law.argument("partial_interval").is_none();
            // The rate of a Weibull law is per a power of the time.
            let is_known =
                |(own, ..): &&(&str, &str, Unit)| *own == key && (key != "rate" || law.argument("shape").is_none());
            let (meaning, unit) = MEANINGS.iter().find(is_known).map_or((key, Unit::None), |own| (own.1, own.2));
            if !is_idle {
                self.add(meaning, value, unit);
            }
        }
    }

    fn add_group(&mut self, group: &Group, has_channels: bool) {
        let written = &group.written;
        for (place, factor) in written.plain_factors().iter().enumerate() {
            let meaning = match (written.is_beta(), has_channels) {
                (true, true) => "common undetected failures".to_owned(),
                (true, false) => "common failures".to_owned(),
                (false, _) => format!("factor {} of the common causes", place + 1),
            };
            self.add(&meaning, factor, Unit::Share);
        }
        for (key, factor) in written.named_factors() {
            self.add(&format!("common {key} failures"), factor, Unit::Share);
        }
    }

    fn table(self) -> Table {
        let mut table = Table::new(["input", "given as", "value", "unit"]);
        table.rows = self.rows;
        without_empty_columns(table)
    }
}

/// Components that have the same inputs.
struct Kind<'a> {
    input: &'a Input,
    group: Option<&'a Group>,
    names: Vec<String>,
}

fn kinds<'a>(system: &'a System) -> Vec<Kind<'a>> {
    let (problem, mut kinds) = (&system.problem, Vec::new());
    let groups = problem.coupling.groups();
    for group in groups {
        for (place, input) in group.wholes.iter().enumerate() {
            let members = group.members.iter().zip(&group.schedules).filter(|(_, own)| **own == place);
            let names = members.map(|(&member, _)| system.model.components[member].name.clone()).collect();
            kinds.push(Kind { input, group: Some(group), names });
        }
    }
    let mut others = IndexMap::<usize, Vec<String>>::new();
    for variable in &problem.structure.variables {
        let is_in = |group: &Group| match variable.component {
            Some(component) => group.members.contains(&component),
            None => group.causes.iter().any(|cause| cause.name == variable.name),
        };
        match &variable.source {
            _ if groups.iter().any(is_in) => {}
            Source::Input(input) => others.entry(*input).or_default().push(variable.name.clone()),
            Source::Subsystem(inner) => {
                for (name, input) in inner.leaves() {
                    others.entry(input).or_default().push(format!("{}.{name}", variable.name));
                }
            }
        }
    }
    kinds.extend(others.into_iter().map(|(input, names)| Kind { input: &problem.inputs[input], group: None, names }));
    kinds
}

/// A table for each kind of component. `given` are the complete values.
pub(super) fn state(system: &System, given: &Values, page: &mut Document) {
    page.topic("Inputs");
    let mut rest = given.clone();
    let kinds = kinds(system);
    for Kind { input, group, names } in kinds.iter().take(INPUTS) {
        let mut sheet = Sheet { system, given, rows: Vec::new() };
        let what = match input {
            Input::Symbol(symbol, law) if !given.has(symbol) => {
                sheet.add_law(law);
                law.name().map_or_else(|| law.to_string(), |name| format!("the law “{name}”"))
            }
            Input::Symbol(symbol, _) => {
                let side = if system.problem.events.contains(symbol) { "down" } else { "up" };
                sheet.add(&format!("time {side}"), &Expr::symbol(symbol), Unit::Share);
                "a given probability".to_owned()
            }
            Input::Fixed(up) => {
                sheet.add("time up", &up.clone().into(), Unit::Share);
                "a given probability".to_owned()
            }
        };
        if let Some(group) = group {
            sheet.add_group(group, matches!(input, Input::Symbol(_, law) if law.channel().is_some()));
        }
        // A parameter that is itself an input has its value and its unit in the table.
        rest.retain(|name| !sheet.rows.iter().any(|row| row[1] == Datum::from(Expr::symbol(name))));
        let lead = if names.len() == 1 { "The component " } else { "The components " };
        let verb = if names.len() == 1 { "has" } else { "have" };
        let names = listed(names.iter().map(|name| prose![name.as_str()]).collect(), ITEMS);
        page.say([prose![lead], names, prose![format!(" {verb} {what}.")]].concat());
        if !sheet.rows.is_empty() {
            page.table(sheet.table());
        }
    }
    page.more_than(INPUTS, kinds.len(), "kind");
    state_values(system, rest, page);
}

/// When a mode is found, in words.
fn found(mode: &Mode) -> String {
    let number = |time: &Expr| in_decimals(time).to_string();
    let round = |interval: &Expr, first: &Expr| match interval == first {
        true => format!("every {}", number(interval)),
        false => format!("every {} from {}", number(interval), number(first)),
    };
    match mode.rounds() {
        [] => if mode.is_hidden() { "never" } else { "at once" }.to_owned(),
        rounds => rounds.iter().map(|own| round(&own.interval, &own.first)).join(", and "),
    }
}

/// Each symbol of the argument, with its components and its failure modes.
pub(super) fn state_modes(system: &System, given: &Values, page: &mut Document) -> Result<()> {
    let (problem, time) = (&system.problem, time_unit(system));
    let [lambda, mu, age, found_down] = ["lambda", "mu", "u", "d"].map(Expr::symbol);
    let mode = Mode::detected(lambda.clone(), Some(mu.clone()));
    let state = if system.is_tree() { "down" } else { "up" };
    page.topic("Failure modes").say(prose![
        format!("Each symbol of the next table is the probability that one component is {state} at time "),
        Expr::symbol(TIME),
        ". A component is up while all its modes are, and those are independent. Take a mode with the rate ",
        lambda.clone(),
        " and the mean repair time ",
        mu.powi(-1),
        ". If it is found at once, it is up with probability ",
        mode.survival(&Expr::symbol(TIME))?,
        ". If tests find it, and the last was ",
        age.clone(),
        " ago and found it down with probability ",
        found_down.clone(),
        ", it is up with probability ",
        found_down.complement() * mode.lasts(&age) + found_down * mode.is_back(&age),
        ". With no repair time, that is ",
        mode.lasts(&age),
        format!(". Times are in {time}, and rates {}.", unit_words(system, Unit::Rate))
    ]);
    let (leaves, mut table) =
        (problem.structure.leaves(), Table::new(["symbol", "components", "rate", "found", "repair time"]));
    for (index, input) in problem.inputs.iter().enumerate().take(INPUTS) {
        let Input::Symbol(symbol, law) = input else { continue };
        let names = Vec::from_iter(leaves.iter().filter(|(_, own)| *own == index).map(|(name, _)| name.as_str()));
        let names = match names[..] {
            [first, _, .., last] => format!("{first} to {last}"),
            _ => names.join(", "),
        };
        let mut lead = vec![Expr::symbol(symbol).into(), names.into()];
        let law = law.map(|argument| given.apply(argument))?;
        let Some(modes) = law.modes().filter(|_| !given.has(symbol)) else {
            let rate = law.argument("rate").filter(|_| !given.has(symbol)).cloned().map_or(Datum::Missing, shown);
            table.rows.push([lead, vec![rate, "as its inputs say".into(), Datum::Missing]].concat());
            continue;
        };
        for mode in &modes {
            let repair = match &mode.repair {
                Some(repair) if repair.is_zero() => Datum::Infinite { negative: false },
                repair => shown(repair.as_ref().map_or(Expr::int(0), |repair| repair.powi(-1))),
            };
            let lead = std::mem::replace(&mut lead, vec![Datum::Missing; 2]);
            table.rows.push([lead, vec![shown(mode.rate.clone()), found(mode).into(), repair]].concat());
        }
    }
    page.table(table).more_than(INPUTS, problem.inputs.len(), "symbol");
    Ok(())
}
