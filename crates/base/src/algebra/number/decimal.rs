//! Exact numbers as people write them.

use std::fmt;

use num_traits::Signed;

use super::rational::{Rational, integer, ratio};
use super::real::Real;
use crate::algebra::Integer;
use crate::error::{Error, Result, bail, shorten};
use crate::limits;

/// Reads `0.9`, `1e-6`, `1/3` or `99.9%`, exactly.
pub fn parse(text: &str) -> Result<Rational> {
    let text = text.trim();
    if let Some(percent) = text.strip_suffix('%') {
        return Ok(decimal(percent.trim_end())? / integer(100));
    }
    let Some((numerator, denominator)) = text.split_once('/') else {
        return decimal(text);
    };
    let denominator = decimal(denominator.trim())?;
    if denominator.is_zero() {
        bail!("`{}` divides by zero", shorten(text));
    }
    Ok(decimal(numerator.trim())? / denominator)
}

fn decimal(text: &str) -> Result<Rational> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = format!("{whole}{fraction}");
    let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|c| c.is_ascii_digit());
    if !all_digits(&digits) || !all_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        bail!("`{}` is not a number", shorten(text));
    }
    let exponent = exponent.parse::<i64>().ok().filter(|e| e.unsigned_abs() <= limits::EXPONENT);
    let Some(exponent) = exponent.filter(|_| digits.len() as u64 <= limits::EXPONENT) else {
        let limit = limits::EXPONENT;
        return Err(Error::limit(format!("`{}` is past the limit of {limit} on exponents and digits", shorten(text))));
    };
    let magnitude = digits.parse::<Integer>().unwrap_or_default();
    let value = if mantissa.starts_with('-') { -magnitude } else { magnitude };
    let shift = exponent - fraction.len() as i64;
    let scale = Integer::from(10).pow(shift.unsigned_abs() as usize);
    Ok(if shift < 0 { ratio(value, scale) } else { integer(value * scale) })
}

/// Checks that `value` lies between 0 and 1.
pub fn check_probability(value: &Rational, what: impl fmt::Display) -> Result<()> {
    check_range(value, &what)
}

fn check_range(value: &Rational, what: &dyn fmt::Display) -> Result<()> {
    if value.is_negative() || value.numerator() > value.denominator().as_ibig() {
        bail!("{what} is {}, but a probability lies between 0 and 1", shorten(&exact_text(value)));
    }
    Ok(())
}

/// The number as a decimal if that is exact and short, else as a fraction.
pub fn exact_text(value: &Rational) -> String {
    let decimal = Real::from_rational(value).with_digits(25);
    if parse(&decimal).is_ok_and(|back| back == *value) { decimal } else { value.to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_exactly() {
        for (text, exact) in
            [("0.9", "9/10"), ("1e-6", "1/1000000"), ("2/6", "1/3"), ("99.9 %", "999/1000"), ("-.5E1", "-5")]
        {
            assert_eq!(parse(text).unwrap().to_string(), exact);
        }
        for text in ["", ".", "1e", "1/0", "0x1", "nan", "1.2.3", "--1"] {
            assert!(!parse(text).unwrap_err().is_limit(), "{text}");
        }
        assert!(parse("1e-999999999999").unwrap_err().is_limit());
    }
}
