//! From the declared options to clap's arguments, and from clap's matches back to the words that were given.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::algebra::Expr;
use crate::report::options::{Described, Flags, FrontEnd, Given, Repetition, ValueKind};

fn argument(Described { flag, choices }: Described) -> Arg {
    let mut argument = Arg::new(flag.name)
        .long(flag.name)
        .help(flag.help)
        .required(flag.is_required)
        .conflicts_with_all(flag.excludes);
    if let Some(family) = flag.family {
        argument = argument.group(family);
    }
    if let Some(alias) = flag.alias {
        argument = argument.alias(alias);
    }
    if let Some(default) = flag.default {
        argument = argument.default_value(default);
    }
    argument = match flag.repetition {
        Repetition::Once => argument,
        Repetition::Repeated => argument.action(ArgAction::Append),
        Repetition::List => argument.action(ArgAction::Append).value_delimiter(','),
    };
    argument = match flag.value {
        ValueKind::Nothing => return argument.action(ArgAction::SetTrue),
        ValueKind::Text => argument,
        ValueKind::Node => argument.allow_negative_numbers(true),
        ValueKind::Formula => argument.allow_hyphen_values(true),
        ValueKind::Expression => argument.value_parser(value_parser!(Expr)),
        ValueKind::Path => argument.value_parser(value_parser!(PathBuf)),
        ValueKind::Count => argument.value_parser(value_parser!(usize)),
        ValueKind::PositiveCount => argument.value_parser(value_parser!(NonZeroUsize)),
        ValueKind::Seed => argument.value_parser(value_parser!(u64)),
        ValueKind::Threads => argument.value_parser(value_parser!(u16).range(1..=1024)),
        ValueKind::Choice => {
            argument.value_parser(one_of(choices.iter().map(|word| choice(word.name, word.help)).collect()))
        }
    };
    argument.value_name(flag.placeholder)
}

/// A word that an option takes. Its help may be empty.
pub(super) fn choice(name: &'static str, help: &'static str) -> PossibleValue {
    if help.is_empty() { PossibleValue::new(name) } else { PossibleValue::new(name).help(help) }
}

pub(super) fn one_of(choices: Vec<PossibleValue>) -> PossibleValuesParser {
    PossibleValuesParser::new(choices)
}

/// The command with the options of this table too.
pub(super) fn with_options(mut command: Command, table: &dyn Flags) -> Command {
    for option in table.flags() {
        command = command.arg(argument(option));
    }
    command
}

/// The words that were given for the options of this table, or that are their defaults.
pub(super) fn given(matches: &ArgMatches, table: &dyn Flags) -> Given {
    let mut options = Vec::new();
    for Described { flag, .. } in table.flags() {
        if flag.value == ValueKind::Nothing {
            if matches.get_flag(flag.name) {
                options.push((flag.keyword(), Vec::new()));
            }
        } else if let Some(words) = matches.get_raw(flag.name) {
            options.push((flag.keyword(), words.map(OsString::from).collect()));
        }
    }
    Given { front_end: FrontEnd::CommandLine, options }
}

/// The value of an argument that takes text.
pub(super) fn text<'a>(matches: &'a ArgMatches, name: &str) -> Option<&'a str> {
    matches.get_one::<String>(name).map(String::as_str)
}

/// All values of an argument that takes text.
pub(super) fn texts<'a>(matches: &'a ArgMatches, name: &str) -> Vec<&'a str> {
    matches.get_many::<String>(name).unwrap_or_default().map(String::as_str).collect()
}
