//! A TOML value that knows its line, and keeps numbers exact.

use toml::Spanned;
use toml::de::DeValue;

use crate::algebra::{Expr, number};
use crate::error::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub value: &'a Spanned<DeValue<'a>>,
    pub key: &'a str,
    /// Where each line of the file starts.
    pub lines: &'a [usize],
}

impl<'a> Item<'a> {
    pub(super) fn line(self) -> usize {
        self.line_of(self.value.span().start)
    }

    fn line_of(self, offset: usize) -> usize {
        self.lines.partition_point(|&start| start <= offset)
    }

    pub(super) fn place(self, error: Error) -> Error {
        error.at_line(self.line())
    }

    pub(super) fn fault(self, message: impl Into<String>) -> Error {
        self.place(Error::input(message))
    }

    pub(super) fn expected(self, what: &str) -> Error {
        self.fault(format!("`{}` must be {what}", self.key))
    }

    pub(super) fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(super) fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    /// A table's entries, in the file's order.
    pub(super) fn entries(self) -> Result<Vec<Self>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        Ok(entries.into_iter().map(|(key, value)| Self { value, key: key.get_ref(), ..self }).collect())
    }

    /// The values of a table's keys. Any other key is an error.
    pub(super) fn fields<const N: usize>(self, keys: [&str; N]) -> Result<[Option<Self>; N]> {
        self.fields_beside(keys, &[])
    }

    /// As [`Self::fields`], but the table may also have the keys `others`, which are read elsewhere.
    pub(super) fn fields_beside<const N: usize>(self, keys: [&str; N], others: &[&str]) -> Result<[Option<Self>; N]> {
        let mut fields = [None; N];
        for entry in self.entries()?.into_iter().filter(|entry| !others.contains(&entry.key)) {
            let unknown = || entry.place(Error::unknown("key", entry.key, others.iter().chain(&keys)));
            fields[keys.iter().position(|key| *key == entry.key).ok_or_else(unknown)?] = Some(entry);
        }
        Ok(fields)
    }

    pub(super) fn list(self) -> Result<Vec<Self>> {
        let list = self.value.get_ref().as_array().ok_or_else(|| self.expected("a list"))?;
        Ok(list.iter().map(|value| Self { value, ..self }).collect())
    }

    /// A list, or one value that stands for a list of one.
    pub(super) fn one_or_more(self) -> Vec<Self> {
        self.list().unwrap_or_else(|_| vec![self])
    }

    /// A string, or a number as it was written.
    pub(super) fn text(self) -> Result<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Float(float) if float.as_str().contains(|c: char| c.is_ascii_digit()) => {
                Ok(float.as_str().replace('_', ""))
            }
            DeValue::Integer(integer) if integer.radix() == 10 => Ok(integer.as_str().replace('_', "")),
            _ => Err(self.expected("a name or a finite number")),
        }
    }

    pub fn parse<T: std::str::FromStr<Err = Error>>(self) -> Result<T> {
        self.text()?.parse().map_err(|error| self.place(error))
    }

    pub(super) fn probability(self) -> Result<Expr> {
        let expr: Expr = self.parse()?;
        expr.as_number()
            .map(|value| number::check_probability(value, format_args!("`{}`", self.key)))
            .transpose()
            .map_err(|error| self.place(error))?;
        Ok(expr)
    }

    pub(super) fn count(self) -> Result<usize> {
        self.text().ok().and_then(|text| text.parse().ok()).ok_or_else(|| self.expected("a whole number"))
    }

    pub(super) fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }
}

/// The entries of a table that may be missing.
pub(super) fn entries(table: Option<Item>) -> Result<Vec<Item>> {
    table.map_or(Ok(Vec::new()), Item::entries)
}

pub(super) fn flag(item: Option<Item>) -> Result<Option<bool>> {
    item.map(Item::flag).transpose()
}
