//! The words that a user gave for options, and how they are read as values.
//!
//! The command line has only text, such as `--ends a,b` and `--timeout 2m`. Python has taken its objects apart already,
//! so there a pair is two words and a time is in seconds. These differences are all in this file.

use std::ffi::OsString;
use std::str::FromStr;

use super::flag::Flag;
use super::units::{self, Units};
use crate::algebra::{BigRational, Expr, PublicForm, Rational, Values, number};
use crate::error::{Error, Result, bail};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FrontEnd {
    CommandLine,
    Python,
}

/// The options that were given.
#[derive(Clone)]
pub(crate) struct Given {
    pub front_end: FrontEnd,
    /// Each by its keyword, with its words. A switch has none, and only a path need not be Unicode.
    pub options: Vec<(String, Vec<OsString>)>,
}

impl Given {
    pub(crate) fn get<'a>(&'a self, flag: &'a Flag) -> Option<Argument<'a>> {
        let keyword = flag.keyword();
        let (_, words) = self.options.iter().find(|(own, _)| *own == keyword)?;
        Some(Argument { given: self, flag, words })
    }

    pub(crate) fn has(&self, flag: &Flag) -> bool {
        self.get(flag).is_some()
    }
}

/// The words of one option. Its errors name the option as the user wrote it.
pub(crate) struct Argument<'a> {
    /// All options, for one whose meaning depends on another.
    pub given: &'a Given,
    flag: &'a Flag,
    pub words: &'a [OsString],
}

impl Argument<'_> {
    fn is_from_python(&self) -> bool {
        self.given.front_end == FrontEnd::Python
    }

    pub(crate) fn name(&self) -> String {
        if self.is_from_python() { self.flag.keyword() } else { format!("--{}", self.flag.name) }
    }

    pub(crate) fn texts(&self) -> Vec<&str> {
        self.words.iter().map(|word| word.to_str().unwrap_or_default()).collect()
    }

    pub(crate) fn text(&self) -> &str {
        self.texts().first().copied().unwrap_or_default()
    }

    /// Reads a word of it, or a part of one.
    pub(crate) fn parse<T: FromStr<Err = Error>>(&self, text: &str) -> Result<T> {
        text.parse().map_err(|error: Error| error.within(self.name()))
    }

    pub(crate) fn parsed<T: FromStr<Err = Error>>(&self) -> Result<T> {
        self.parse(self.text())
    }

    pub(crate) fn all_parsed<T: FromStr<Err = Error>>(&self) -> Result<Vec<T>> {
        let mut all = Vec::new();
        for text in self.texts() {
            all.push(self.parse(text)?);
        }
        Ok(all)
    }

    fn not_a_number(&self, text: &str) -> Error {
        Error::input(format!("{}: `{text}` is not a whole number in its range", self.name()))
    }

    /// As one of Rust's own types of number.
    pub(crate) fn number<T: FromStr>(&self) -> Result<T> {
        self.text().parse().map_err(|_| self.not_a_number(self.text()))
    }

    /// Reads a word of it, or a part of one, as an exact number.
    pub(crate) fn exact(&self, text: &str) -> Result<Rational> {
        let exact = if self.is_from_python() {
            exact_in_python(text).map(|exact| Rational::from_public(&exact))
        } else {
            number::parse(text)
        };
        exact.map_err(|error| error.within(self.name()))
    }

    /// Its place among these words.
    pub(crate) fn place_among(&self, choices: &[&str]) -> Result<usize> {
        choices.iter().position(|choice| *choice == self.text()).ok_or_else(|| {
            Error::input(format!("{}: unknown `{}`", self.name(), self.text()))
                .advise(format!("the choices are: {}", choices.join(", ")))
        })
    }

    /// In the unit whose size is 1.
    pub(crate) fn amount(&self, units: &Units) -> Result<f64> {
        if self.is_from_python() { self.number() } else { units::amount(&self.name(), self.text(), units) }
    }

    pub(crate) fn pair(&self) -> Result<[&str; 2]> {
        let words = if self.is_from_python() { self.texts() } else { self.text().split(',').map(str::trim).collect() };
        match words[..] {
            [first, second] => Ok([first, second]),
            _ => bail!("{} takes two values with a comma between them", self.name()),
        }
    }

    pub(crate) fn pair_of_counts(&self) -> Result<[usize; 2]> {
        let count = |text: &str| match text.parse() {
            Ok(count) => Ok(count),
            Err(_) if self.is_from_python() => Err(self.not_a_number(text)),
            Err(_) => bail!("{} takes two whole numbers", self.name()),
        };
        let [first, second] = self.pair()?;
        Ok([count(first)?, count(second)?])
    }

    /// Names, each with a value.
    pub(crate) fn assignments(&self) -> Result<Vec<(&str, &str)>> {
        let texts = self.texts();
        if self.is_from_python() {
            return Ok(texts.as_chunks().0.iter().map(|&[name, value]| (name, value)).collect());
        }
        let mut assignments = Vec::new();
        for text in texts {
            let Some((name, value)) = text.split_once('=') else {
                bail!("{}: `{text}` is not of the form {}", self.name(), self.flag.placeholder);
            };
            assignments.push((name.trim(), value.trim()));
        }
        Ok(assignments)
    }

    pub(crate) fn values(&self) -> Result<Values> {
        if self.is_from_python() { values_in_python(&self.texts()) } else { self.parse(&self.texts().join(",")) }
    }

    /// Names of nodes, with commas between them. A repeated flag may name a node such as `Washington, DC` instead.
    pub(crate) fn nodes(&self) -> Vec<String> {
        let mut nodes = Vec::new();
        for text in self.texts() {
            if self.is_from_python() || self.words.len() > 1 && text.contains(", ") {
                nodes.push(text.to_owned());
            } else {
                nodes.extend(text.split(',').map(|name| name.trim().to_owned()));
            }
        }
        nodes
    }
}

/// An exact number, which Python may give as a SymPy expression.
pub fn exact_in_python(text: &str) -> Result<BigRational> {
    match text.parse::<Expr>()?.as_number() {
        Some(exact) => Ok(exact.clone()),
        None => bail!("`{text}` is no exact number"),
    }
}

/// From names and values in turn. A later value replaces an earlier one.
pub(crate) fn values_in_python(words: &[&str]) -> Result<Values> {
    let mut values = Values::new();
    for [name, text] in words.as_chunks().0 {
        let value: Expr = text.parse().map_err(|error: Error| error.within(name))?;
        values.set(name, value).map_err(|error| error.within(name))?;
    }
    Ok(values)
}
