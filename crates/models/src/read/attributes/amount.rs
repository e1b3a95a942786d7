//! Rates, times and lengths as people type them, with marks between thousands and before decimals.

use crate::algebra::symbolic::name::is_symbol;
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};
use crate::read::column::{Meaning, Role, Units};
use crate::read::text::cell::{folded, with_point};

/// What a file's numbers show of its decimal mark.
#[derive(Clone, Copy, Default)]
pub(super) struct Notation {
    /// Programs part cells by semicolons where the comma is the decimal mark.
    pub has_semicolons: bool,
    has_decimal_point: bool,
    has_decimal_comma: bool,
}

const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The digits of a whole number that this mark parts into thousands.
fn ungrouped(text: &str, mark: char) -> Option<String> {
    let (first, rest) = text.split_once(mark)?;
    let starts_well = is_digits(first) && first.len() <= 3 && !first.starts_with('0');
    (starts_well && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))).then(|| text.replace(mark, ""))
}

/// The number with no mark but a decimal point, if it can be read with this decimal mark.
fn read_with(text: &str, decimal: char) -> Option<String> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, "0"));
    let thousands = if decimal == '.' { ',' } else { '.' };
    let whole = if is_digits(whole) || whole.is_empty() {
        whole.to_owned()
    } else {
        ungrouped(whole, thousands).or_else(|| SPACERS.iter().find_map(|&mark| ungrouped(whole, mark)))?
    };
    let plain = format!("{whole}.{fraction}");
    number::parse(&plain).is_ok().then_some(plain)
}

impl Notation {
    /// Takes note of a number that can be read in only one way.
    pub(super) fn observe(&mut self, text: &str) {
        let may_tell_more =
            !self.has_decimal_point && text.contains('.') || !self.has_decimal_comma && text.contains(',');
        if !may_tell_more {
            return;
        }
        match (read_with(text, '.'), read_with(text, ',')) {
            (Some(_), None) => self.has_decimal_point = true,
            (None, Some(_)) => self.has_decimal_comma = true,
            _ => {}
        }
    }

    /// The decimal mark of a number such as `12.000` or `8,760`, if the file tells.
    fn decimal_mark(self, text: &str, meaning: Meaning) -> Option<char> {
        // A plain rate seldom runs into the thousands.
        let may_be_large = meaning.role.is_mean_time() || meaning.role == Role::Length || meaning.units.divisor > 1;
        let own = if text.contains(',') { ',' } else { '.' };
        match (self.has_decimal_point, self.has_decimal_comma, own) {
            (true, false, '.') => Some('.'),
            (false, true, ',') => Some(','),
            (true, false, _) => may_be_large.then_some('.'),
            (false, true, _) => (may_be_large && self.has_semicolons).then_some(','),
            (false, false, '.') if !self.has_semicolons => Some('.'),
            (false, false, _) if !may_be_large => Some(own),
            _ => None,
        }
    }

    /// A number, a symbol, or for a plain rate any expression.
    pub(super) fn amount(self, text: &str, meaning: Meaning) -> Result<Expr> {
        if ["inf", "true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
            bail!("`{text}` is not a number");
        }
        let plain = match (read_with(text, '.'), read_with(text, ',')) {
            (Some(point), Some(comma)) if point != comma => match self.decimal_mark(text, meaning) {
                Some('.') => point,
                Some(_) => comma,
                None => {
                    let mark = if text.contains(',') { "comma" } else { "point" };
                    return Err(Error::input(format!("the {mark} in `{text}` may part thousands or decimals"))
                        .advise("write the number with no mark between thousands, or with a fourth decimal"));
                }
            },
            (point, comma) => point.or(comma).unwrap_or_else(|| with_point(text)),
        };
        let error = match number::parse(&plain) {
            Ok(number) => return Ok(number.into()),
            Err(error) => error,
        };
        // `10 h` would be ten times a symbol.
        let is_plain_rate = matches!(meaning.role, Role::FailureRate | Role::RepairRate) && meaning.units.divisor == 1;
        if is_symbol(&plain) || is_plain_rate && !has_unit(&plain) {
            return plain.parse();
        }
        if error.is_limit() {
            return Err(error);
        }
        Err(Error::input(format!("`{}` is not a number", shorten(text)))
            .advise("a unit belongs in the header, as in `MTTR (h)`"))
    }
}

/// Whether a rate is written with its unit, as in `0.5 per year` or `1e-4/h`.
fn has_unit(text: &str) -> bool {
    let Some((number, unit)) = text.find([' ', '/']).map(|at| text.split_at(at)) else { return false };
    // In `1/d`, the letter is more likely a symbol.
    let is_symbol = unit.len() == 2 && unit != "/h";
    number::parse(number).is_ok() && !is_symbol && Units::of_rate(&folded(unit)).is_some()
}
