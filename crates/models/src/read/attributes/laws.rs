//! How each link or node fails and is repaired, from the columns that say so.

use std::collections::BTreeMap;

use num_traits::{One, Signed};

use super::amount::Notation;
use super::readings::{note_columns, note_gaps};
use super::records::{Column, Owner, Records};
use super::unread::only_named;
use super::value::{Value, agree, candidates, check_units, conflict};
use crate::advice::{Notes, Setting, advice};
use crate::algebra::symbolic::name::{is_symbol, symbol_part};
use crate::algebra::{Expr, Rational, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Given;
use crate::read::column::{Meaning, Role, Unit};
use crate::read::text::cell::{check_error, with_point};

/// Reads the rows of one file, first its links and then its nodes.
pub(super) struct Reader {
    notation: Notation,
    /// The unit in which the model counts time, if any column states one.
    time: Option<Unit>,
    /// The option that would give a unit to the column which sets that.
    first_rate_with_unit: Option<Setting>,
    /// Whether some rate or time was read with a unit, and whether some was read without.
    has_stated_unit: bool,
    has_unstated_unit: bool,
    /// Whether every link's rate is multiplied by its length, because the user has named that.
    multiplies_all: bool,
    /// The class that each symbol stands for, as it was written.
    classes: BTreeMap<String, String>,
    /// For each column in percent, whether its numbers are fractions all the same.
    holds_fractions: BTreeMap<String, bool>,
}

impl Reader {
    pub(super) fn new(links: &Records, nodes: &Records, mut notation: Notation) -> Self {
        // The unit of time is that of the first rate, where a named column comes before the others.
        let mut first_rate: Option<(&Column, Meaning)> = None;
        let rank = |(column, meaning): (&Column, Meaning)| (!column.is_named, meaning.role);
        let (mut names_length, mut has_rate_per_length) = (false, false);
        for column in links.columns.iter().chain(&nodes.columns) {
            let Some(meaning @ Meaning { role, units }) = column.meaning else { continue };
            if column.cells.is_empty() || !role.is_value() || role == Role::Class {
                continue;
            }
            for cell in &column.cells {
                notation.observe(&cell.text);
            }
            if role.is_rate() && first_rate.is_none_or(|first| rank((column, meaning)) < rank(first)) {
                first_rate = Some((column, meaning));
            }
            names_length |= column.is_named && role == Role::Length;
            has_rate_per_length |= role.is_rate() && units.length.is_some();
        }
        Self {
            notation,
            time: first_rate.and_then(|(_, meaning)| meaning.units.time),
            first_rate_with_unit: first_rate.map(|(column, _)| column.option_with_unit()),
            has_stated_unit: false,
            has_unstated_unit: false,
            multiplies_all: names_length && !has_rate_per_length,
            classes: BTreeMap::new(),
            holds_fractions: BTreeMap::new(),
        }
    }

    /// What is given for each row.
    pub(super) fn read(&mut self, records: &Records, notes: &mut Notes) -> Result<Vec<Option<Box<Given>>>> {
        let mut cells_of_row = vec![Vec::new(); records.kept.len()];
        for column in &records.columns {
            if column.role().is_some_and(Role::is_value) {
                for cell in &column.cells {
                    cells_of_row[cell.row].push((column, cell));
                }
            }
        }
        let (mut givens, mut row) = (vec![None; records.kept.len()], Vec::new());
        for (index, cells) in cells_of_row.into_iter().enumerate() {
            row.clear();
            for (column, cell) in cells {
                if let Some(meaning) = column.meaning {
                    row.push(Value { column, meaning, text: &cell.text });
                }
            }
            if row.is_empty() {
                continue;
            }
            let given = self.given(records.owner, &row).map_err(|error| records.locate(index, error))?;
            if given != Given::default() {
                givens[index] = Some(Box::new(given));
            }
        }
        note_columns(records, &self.holds_fractions, notes);
        note_gaps(records, &givens, notes);
        Ok(givens)
    }

    fn given(&mut self, owner: Owner, row: &[Value]) -> Result<Given> {
        for value in row {
            if value.meaning.role != Role::Length {
                check_error(value.text, &value.column.name)?;
            }
        }
        let (failures, repairs) = (candidates(row, Role::is_failure), candidates(row, Role::is_repair));
        if let Some(&rate) = failures.iter().find(|value| value.meaning.role.is_rate())
            && failures[0].meaning.role.is_probability()
        {
            return Err(conflict(failures[0], rate));
        }
        let mut given = match failures.first() {
            Some(first) if first.meaning.role.is_probability() => self.agreed_probability(&failures)?,
            _ => Given {
                rate: self.agreed_rate(&failures, &|own, value| own.failure_rate(owner, value, row))?,
                ..Given::default()
            },
        };
        match (failures.first(), repairs.first()) {
            (_, None) => {}
            (Some(&failure), Some(&repair)) if given.rate.is_some() => {
                given.repair = self.agreed_rate(&repairs, &Self::rate)?;
                check_units(failure, repair, &given)?;
            }
            (Some(_), Some(&repair)) if repair.column.is_named => {
                given = self.rate_from_availability(&given, repair)?
            }
            // The user has chosen the fixed probability.
            (Some(failure), _) if failure.column.is_named => {}
            (Some(&failure), Some(&repair)) => {
                let cause =
                    format!("`{}` gives a repair, but `{}` is a fixed probability", repair.name(), failure.name());
                return Err(Error::input(cause).advise(advice![
                    repair.option(),
                    " takes that as the availability in the long run and finds the failure rate from both; ",
                    failure.option(),
                    " reads it without the repair"
                ]));
            }
            (None, Some(repair)) => {
                let cause = format!("`{}` gives a repair, but the {} has no failure rate", repair.name(), owner.word());
                let rate = Setting::Reading("rate", Some("NAME".to_owned()));
                return Err(Error::input(cause).advise(advice![
                    "give it one, or name that with ",
                    rate,
                    "; ",
                    only_named()
                ]));
            }
        }
        match candidates(row, |role| role == Role::Class)[..] {
            [] => {}
            [class] => given.class = Some(self.class(owner, class).map_err(|error| class.within(error))?),
            [first, second, ..] => return Err(conflict(first, second)),
        }
        Ok(given)
    }

    /// The first of these, if the others agree with it.
    fn agreed_probability(&mut self, values: &[Value]) -> Result<Given> {
        let mut read = |value: Value| self.probability(value).map_err(|error| value.within(error));
        let given = read(values[0])?;
        values[0].column.is_used.set(true);
        for &value in &values[1..] {
            let other = read(value)?;
            let down = |given: &Given| given.probability.as_ref().map(|up| Expr::from(Rational::one() - up));
            if other != given && !down(&given).zip(down(&other)).is_some_and(|(own, other)| agree(&own, &other)) {
                return Err(conflict(values[0], value));
            }
        }
        Ok(given)
    }

    /// The first of these, if there is one and the others agree with it.
    fn agreed_rate(
        &mut self,
        values: &[Value],
        read: &dyn Fn(&mut Self, Value) -> Result<Expr>,
    ) -> Result<Option<Expr>> {
        let Some((&first, others)) = values.split_first() else { return Ok(None) };
        let rate = read(self, first)?;
        first.column.is_used.set(true);
        for &other in others {
            if !read(self, other).is_ok_and(|other| agree(&rate, &other)) {
                return Err(conflict(first, other));
            }
        }
        Ok(Some(rate))
    }

    /// The symbol of a class, which no other class may have.
    fn class(&mut self, owner: Owner, Value { column, text: name, .. }: Value) -> Result<String> {
        let stem = if owner == Owner::Link { "p" } else { "n" };
        let symbol = if is_symbol(name) { name.to_owned() } else { format!("{stem}_{}", symbol_part(name)) };
        let first = self.classes.entry(symbol.clone()).or_insert_with(|| name.to_owned());
        if first != name {
            let (first, name, symbol) = (shorten(first), shorten(name), shorten(&symbol));
            return Err(Error::input(format!(
                "the classes `{first}` and `{name}` would both have the symbol {symbol}"
            ))
            .advise("write them alike if they are one class, and else tell them apart by a letter or a digit"));
        }
        column.is_used.set(true);
        Ok(symbol)
    }

    fn probability(&mut self, Value { column, meaning, text }: Value) -> Result<Given> {
        let (text, one) = (with_point(text), number::integer(1));
        let mut chance = match number::parse(&text) {
            Ok(chance) => chance,
            Err(_) if meaning.role == Role::Reliability => return Given::parse(&text),
            Err(error) => {
                return Err(error.advise("a link's symbol stands for its reliability, and so cannot stand here"));
            }
        };
        let is_percent = meaning.units.divisor == 100;
        if is_percent && !text.ends_with('%') {
            // No link is up less than a hundredth of the time, but many are down for less.
            let is_fraction = meaning.role == Role::Reliability && chance <= one;
            if chance.is_positive()
                && *self.holds_fractions.entry(column.name.clone()).or_insert(is_fraction) != is_fraction
            {
                return Err(Error::input("some numbers look like percentages and some like fractions")
                    .advise("write them all alike, or put % after each percentage"));
            }
            chance /= number::integer(if is_fraction { 1 } else { 100 });
        }
        number::check_probability(&chance, format_args!("the {}", meaning.role.words())).map_err(|error| {
            let may_be_percent = !is_percent && chance > one && chance <= number::integer(100);
            if may_be_percent { error.advise("if these are percentages, put (%) in the header") } else { error }
        })?;
        let probability = Some(if meaning.role == Role::Reliability { chance } else { one - chance });
        Ok(Given { probability, ..Given::default() })
    }

    fn amount(&self, value: Value) -> Result<Expr> {
        let role = value.meaning.role;
        let amount = self.notation.amount(value.text, value.meaning).map_err(|error| value.within(error))?;
        match amount.as_rational() {
            Some(known) if known.is_negative() || role.is_mean_time() && known.is_zero() => {
                let wanted = if role.is_mean_time() { "must be positive" } else { "cannot be negative" };
                let known = shorten(&number::exact_text(known));
                Err(value.within(Error::input(format!("the {} is {known}, but it {wanted}", role.words()))))
            }
            _ => Ok(amount),
        }
    }

    /// A rate or a mean time, as a rate in the model's unit of time. Beside hours, no unit is hours too.
    fn rate(&mut self, value: Value) -> Result<Expr> {
        let (amount, units) = (self.amount(value)?, value.meaning.units);
        let factor = match (self.time, units.time) {
            (Some(model), Some(own)) => model.in_units_of(own),
            (Some(stated), None) | (None, Some(stated)) if stated != Unit::HOURS => {
                let example = match &self.first_rate_with_unit {
                    Some(option) if units.time.is_some() => option.clone(),
                    _ => value.column.option_with_unit(),
                };
                return Err(value.within(
                    Error::input(format!("one column is in {}, and another has no unit", stated.name))
                        .advise(advice!["give each its unit, in its header or as in ", example]),
                ));
            }
            _ => Rational::one(),
        };
        self.has_stated_unit |= units.time.is_some();
        self.has_unstated_unit |= units.time.is_none();
        let rate = if value.meaning.role.is_mean_time() { amount.powi(-1) } else { amount };
        Ok(Expr::from(factor / number::integer(units.divisor)) * rate)
    }

    /// The rate of the whole link, if the cell gives one per length.
    fn failure_rate(&mut self, owner: Owner, value: Value, row: &[Value]) -> Result<Expr> {
        let (rate, per) = (self.rate(value)?, value.meaning.units.length);
        if per.is_none() && !(self.multiplies_all && owner == Owner::Link) {
            return Ok(rate);
        }
        let length = match candidates(row, |role| role == Role::Length)[..] {
            [length] => length,
            [first, second, ..] => return Err(conflict(first, second)),
            [] => {
                let cause = format!("`{}` is a rate per length, but the {} has no length", value.name(), owner.word());
                let option = Setting::Reading("length", Some("NAME".to_owned()));
                return Err(Error::input(cause).advise(advice!["give it one, or name that with ", option]));
            }
        };
        check_error(length.text, &length.column.name)?;
        let factor = match (length.meaning.units.length, per) {
            (Some(own), Some(per)) => own.in_units_of(per),
            (None, Some(per)) if !length.column.is_named => {
                let cause = format!("`{}` has no unit, and `{}` counts in {}", length.name(), value.name(), per.name);
                return Err(Error::input(cause)
                    .advise(advice!["give it its unit, in its header or as in ", length.column.option_with_unit()]));
            }
            _ => Rational::one(),
        };
        length.column.is_used.set(true);
        Ok(rate * Expr::from(factor) * self.amount(length)?)
    }

    /// The rates of a part that is up with this probability in the long run: A = μ/(λ + μ).
    fn rate_from_availability(&mut self, given: &Given, repair: Value) -> Result<Given> {
        let Some(up) = given.probability.as_ref().filter(|up| up.is_positive()) else {
            bail!(
                "a failure rate follows from `{}` only beside an availability that is a number above 0",
                repair.name()
            );
        };
        self.time = self.time.or(repair.meaning.units.time);
        let repair = self.agreed_rate(&[repair], &Self::rate)?;
        let rate = repair.clone().map(|repair| Expr::from((Rational::one() - up) / up) * repair);
        Ok(Given { rate, repair, ..Given::default() })
    }

    /// The unit that the rates are in, if the file states one.
    pub(super) fn time_unit(&self) -> Option<&'static str> {
        if self.has_stated_unit { Some(self.time.unwrap_or(Unit::HOURS).name) } else { None }
    }

    pub(super) fn note_time(&self, word: &str, notes: &mut Notes) {
        if let Some(unit) = self.time_unit() {
            let guessed =
                if self.has_unstated_unit { format!(", also in the {word} that has no unit") } else { String::new() };
            notes.assume(format!("time is in {unit}{guessed}, and so are `t` and the MTTF"));
        }
    }
}
