//! Tables of options: each flag with what it does to a builder of type `T`.

use super::flag::{Flag, ValueKind};
use super::given::{Argument, Given};
use crate::algebra::{BigRational, PublicForm};
use crate::error::Result;
use crate::report::command::Command;

/// The options of one builder, in the order of the help.
pub(crate) struct Table<T: 'static> {
    /// Makes the builder with no option set.
    pub new: fn() -> T,
    pub rows: &'static [Row<T>],
}

pub(crate) enum Row<T: 'static> {
    One(Flag, Setter<T>),
    /// All options of another table.
    Group(&'static dyn Flags, fn(T, &Given) -> Result<T>),
}

/// What an option does. The methods of [`Flag`] below make each kind.
pub(crate) enum Setter<T: 'static> {
    Switch(fn(T) -> T),
    Count(fn(T, usize) -> T),
    Exact(fn(T, BigRational) -> T),
    Text(fn(T, &str) -> T),
    Choice(&'static [Choice<T>]),
    Read(fn(T, &Argument) -> Result<T>),
    OtherCommand(&'static dyn CommandOptions),
    Nothing,
}

/// One of the words that an option takes.
#[derive(Clone, Copy)]
pub(crate) struct Word {
    pub name: &'static str,
    /// It may be empty.
    pub help: &'static str,
}

pub(crate) struct Choice<T> {
    word: Word,
    set: fn(T) -> T,
}

pub(crate) const fn choice<T>(name: &'static str, help: &'static str, set: fn(T) -> T) -> Choice<T> {
    Choice { word: Word { name, help }, set }
}

/// Takes in the options of another table. `set` reads that table, and is called even if none of them was given.
pub(crate) const fn group<T>(table: &'static dyn Flags, set: fn(T, &Given) -> Result<T>) -> Row<T> {
    Row::Group(table, set)
}

impl Flag {
    /// It takes no value.
    pub(crate) const fn switch<T>(self, set: fn(T) -> T) -> Row<T> {
        Row::One(self, Setter::Switch(set))
    }

    /// It takes a whole number from 0.
    pub(crate) const fn count<T>(self, placeholder: &'static str, set: fn(T, usize) -> T) -> Row<T> {
        Row::One(self.takes(placeholder, ValueKind::Count), Setter::Count(set))
    }

    /// It takes an exact number.
    pub(crate) const fn exact<T>(self, placeholder: &'static str, set: fn(T, BigRational) -> T) -> Row<T> {
        Row::One(self.takes(placeholder, ValueKind::Text), Setter::Exact(set))
    }

    /// It takes any text.
    pub(crate) const fn text<T>(self, placeholder: &'static str, set: fn(T, &str) -> T) -> Row<T> {
        Row::One(self.takes(placeholder, ValueKind::Text), Setter::Text(set))
    }

    /// It takes one of these words.
    pub(crate) const fn one_of<T>(self, placeholder: &'static str, choices: &'static [Choice<T>]) -> Row<T> {
        Row::One(self.takes(placeholder, ValueKind::Choice), Setter::Choice(choices))
    }

    /// `set` reads whatever it [`takes`](Self::takes).
    pub(crate) const fn read<T>(self, set: fn(T, &Argument) -> Result<T>) -> Row<T> {
        Row::One(self, Setter::Read(set))
    }

    /// It runs another command instead, with those of the given options that this other table has.
    pub(crate) const fn runs<T>(self, other: &'static dyn CommandOptions) -> Row<T> {
        Row::One(self, Setter::OtherCommand(other))
    }

    /// It stands here in the help, but the command line reads it itself.
    pub(crate) const fn read_by_command_line<T>(self) -> Row<T> {
        Row::One(self, Setter::Nothing)
    }
}

impl<T> Setter<T> {
    fn words(&self) -> Vec<Word> {
        let mut words = Vec::new();
        if let Self::Choice(choices) = self {
            for choice in *choices {
                words.push(choice.word);
            }
        }
        words
    }

    fn apply(&self, builder: T, argument: &Argument) -> Result<T> {
        Ok(match self {
            Self::Switch(set) => set(builder),
            Self::Count(set) => set(builder, argument.number()?),
            Self::Exact(set) => set(builder, argument.exact(argument.text())?.to_public()),
            Self::Text(set) => set(builder, argument.text()),
            Self::Choice(choices) => (choices[chosen(&self.words(), argument)?].set)(builder),
            Self::Read(set) => set(builder, argument)?,
            Self::OtherCommand(_) | Self::Nothing => builder,
        })
    }
}

fn chosen(words: &[Word], argument: &Argument) -> Result<usize> {
    let names: Vec<&str> = words.iter().map(|word| word.name).collect();
    argument.place_among(&names)
}

impl<T> Table<T> {
    /// A new builder, with the given options set.
    pub(crate) fn read(&self, given: &Given) -> Result<T> {
        self.apply((self.new)(), given)
    }

    /// This builder, with the given options set too.
    pub(crate) fn apply(&self, mut builder: T, given: &Given) -> Result<T> {
        for row in self.rows {
            match row {
                Row::One(flag, setter) => {
                    if let Some(argument) = given.get(flag) {
                        builder = setter.apply(builder, &argument)?;
                    }
                }
                Row::Group(_, set) => builder = set(builder, given)?,
            }
        }
        Ok(builder)
    }
}

/// An option as a front end sees it.
pub(crate) struct Described {
    pub flag: &'static Flag,
    /// The words that it takes, if it is a choice.
    pub choices: Vec<Word>,
}

/// A table, whatever it builds.
pub(crate) trait Flags: Sync {
    fn flags(&self) -> Vec<Described>;
}

impl<T> Flags for Table<T> {
    fn flags(&self) -> Vec<Described> {
        let mut all = Vec::new();
        for row in self.rows {
            match row {
                Row::One(flag, setter) => all.push(Described { flag, choices: setter.words() }),
                Row::Group(table, _) => all.append(&mut table.flags()),
            }
        }
        all
    }
}

/// The table of any command.
pub(crate) trait CommandOptions: Flags {
    fn command(&self, given: &Given) -> Result<Box<dyn Command>>;
}

impl<T: Command> CommandOptions for Table<T> {
    fn command(&self, given: &Given) -> Result<Box<dyn Command>> {
        let command = self.read(given)?;
        for row in self.rows {
            if let Row::One(flag, Setter::OtherCommand(other)) = row
                && given.has(flag)
            {
                return other.command(given);
            }
        }
        Ok(Box::new(command))
    }
}
