//! Units of time in Open-PSA.
//!
//! A value stays as it is written, and carries its unit along. It is converted only where a law or a probability needs
//! it, so that a symbol keeps the unit of its parameter, and a file that converts by itself is not converted twice.

use itertools::Itertools;
use num_traits::One;
use roxmltree::Node;

use crate::algebra::{Bits, Expr, Rational, number};
use crate::error::{Error, Result, bail, shorten};

const HOURS_IN_A_YEAR: u32 = 8760;
/// A FIT is one failure in so many hours.
const HOURS_IN_A_FIT: u32 = 1_000_000_000;
const UNITS: [&str; 9] = ["hours", "hours-1", "years", "years-1", "fit", "demands", "bool", "int", "float"];

#[derive(Clone, PartialEq)]
pub(super) struct Unit {
    /// 1 for a time, −1 for a rate, and 0 for a pure number or one that states no unit.
    power: i32,
    /// What a value is multiplied by, to be in the mission time's unit.
    size: Rational,
}

impl Unit {
    fn none() -> Self {
        Self { power: 0, size: Rational::one() }
    }

    pub(super) fn needs_conversion(&self) -> bool {
        !self.size.is_one()
    }
}

/// The unit of the mission time, which every time and rate without a unit has too.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum TimeUnit {
    #[default]
    Hours,
    Years,
}

impl TimeUnit {
    /// The one that an element for the mission time states.
    pub(super) fn of(node: Node) -> Result<Option<Self>> {
        match node.attribute("unit").map(str::trim) {
            None | Some("float" | "int") => Ok(None),
            Some("hours") => Ok(Some(Self::Hours)),
            Some("years") => Ok(Some(Self::Years)),
            Some(other) => Err(Error::unknown("unit of the mission time", other, ["hours", "years"])),
        }
    }

    /// The unit of time or rate that an element states.
    pub(super) fn unit_of(self, node: Node) -> Result<Option<Unit>> {
        let (power, hours) = match node.attribute("unit").map(str::trim) {
            None | Some("demands" | "bool" | "int" | "float") => return Ok(None),
            Some("hours") => (1, 1),
            Some("hours-1") => (-1, 1),
            Some("years") => (1, HOURS_IN_A_YEAR),
            Some("years-1") => (-1, HOURS_IN_A_YEAR),
            Some("fit") => (-1, HOURS_IN_A_FIT),
            Some(other) => return Err(Error::unknown("unit", other, UNITS)),
        };
        Ok(Some(self.unit(hours, power)))
    }

    /// So many hours, to this power.
    fn unit(self, hours: u32, power: i32) -> Unit {
        let own = if self == Self::Years { HOURS_IN_A_YEAR } else { 1 };
        Unit { power, size: number::ratio(hours.into(), own.into()).pow(power as isize) }
    }

    pub(super) fn per_year(self) -> Unit {
        self.unit(HOURS_IN_A_YEAR, -1)
    }

    pub(super) fn name(self) -> &'static str {
        if self == Self::Years { "years" } else { "hours" }
    }

    pub(super) fn assumption(self) -> String {
        let name = self.name();
        format!(
            "`t` is in {name}, as is each time or rate that states no unit; a parameter keeps its own unit, and a year has {HOURS_IN_A_YEAR} hours"
        )
    }
}

/// A value with its unit.
#[derive(Clone)]
pub(super) struct Measure {
    pub value: Expr,
    unit: Unit,
    /// The plain numbers among its factors that could be a conversion by hand, such as 1/8760.
    conversions: Vec<f64>,
}

/// Years of 365 and of 366 days are both near enough.
fn is_near(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 0.003
}

fn is_conversion(factor: f64) -> bool {
    let (year, fit) = (f64::from(HOURS_IN_A_YEAR), f64::from(HOURS_IN_A_FIT));
    [year, fit, fit / year].into_iter().any(|ratio| is_near(factor, ratio) || is_near(factor, 1.0 / ratio))
}

impl Measure {
    pub(super) fn plain(value: Expr) -> Self {
        let conversions =
            value.as_rational().map(|exact| exact.to_f64().value()).filter(|&factor| is_conversion(factor));
        Self { value, unit: Unit::none(), conversions: Vec::from_iter(conversions) }
    }

    pub(super) fn mission_time(value: Expr) -> Self {
        Self { value, unit: Unit { power: 1, ..Unit::none() }, conversions: Vec::new() }
    }

    /// Another value in the same unit.
    pub(super) fn with(&self, value: Expr) -> Self {
        Self { value, ..self.clone() }
    }

    fn is_converted_by(&self, factor: &Rational) -> bool {
        let factor = factor.to_f64().value();
        self.conversions.iter().any(|&own| is_near(own, factor))
    }

    /// Whether it is a time that the file itself has brought to the unit of `other`, which is a time or a rate.
    pub(super) fn is_adapted_to(&self, other: &Self) -> bool {
        self.unit.power == 1
            && other.unit.needs_conversion()
            && self.is_converted_by(&other.unit.size.pow(-other.unit.power as isize))
    }

    /// The same quantity in this unit. A value that has none is taken to be in it.
    pub(super) fn in_unit(&self, unit: &Unit) -> Result<Self> {
        let factor = &self.unit.size / &unit.size;
        let value = if factor.is_one() || self.is_converted_by(&factor) {
            self.value.clone()
        } else if self.unit.power == unit.power {
            &self.value * Expr::from(factor)
        } else if !self.unit.needs_conversion() {
            self.value.clone()
        } else {
            let wanted = match unit.power {
                0 => "a pure number",
                1 => "a time",
                -1 => "a rate",
                _ => "what it is combined with",
            };
            return Err(Error::input(format!("by its `unit`, `{}` is not {wanted}", shorten(&self.value.to_string())))
                .advise("make each time and rate in it a parameter that states its `unit`"));
        };
        Ok(Self { value, unit: unit.clone(), conversions: Vec::new() })
    }

    /// Its value as this power of the mission time's unit.
    pub(super) fn to_power(&self, power: i32) -> Result<Expr> {
        Ok(self.in_unit(&Unit { power, ..Unit::none() })?.value)
    }

    pub(super) fn has_unit(&self) -> bool {
        self.unit != Unit::none()
    }

    pub(super) fn is_in(&self, unit: &Unit) -> bool {
        self.unit == *unit
    }

    pub(super) fn inverse(&self) -> Result<Self> {
        if self.value.is_zero() {
            bail!("this divides by zero");
        }
        Ok(Self {
            value: self.value.powi(-1),
            unit: Unit { power: -self.unit.power, size: self.unit.size.pow(-1) },
            conversions: self.conversions.iter().map(|factor| factor.recip()).collect(),
        })
    }

    pub(super) fn product(factors: &[Self]) -> Result<Self> {
        /// Products of products could else raise a unit to any power.
        const HIGHEST: i32 = 16;
        const MOST_BITS: u64 = 1000;
        let numbers = factors.iter().filter(|factor| !factor.has_unit() && factor.value.as_rational().is_some());
        // The numbers may convert only together, as 1/365 and 1/24 do.
        let mut product = Self::plain(Expr::product(numbers.map(|factor| factor.value.clone())));
        product.value = Expr::product(factors.iter().map(|factor| factor.value.clone()));
        for factor in factors {
            product.unit.power += factor.unit.power;
            product.unit.size *= &factor.unit.size;
            product.conversions.extend(&factor.conversions);
        }
        product.conversions = product.conversions.into_iter().unique_by(|factor| factor.to_bits()).collect();
        if product.unit.power.abs() > HIGHEST || product.unit.size.bits() > MOST_BITS {
            bail!("this raises a `unit` to too high a power");
        }
        if product.is_converted_by(&product.unit.size) {
            (product.unit.size, product.conversions) = (Rational::one(), Vec::new());
        }
        Ok(product)
    }

    /// Values that are added or compared, all in one unit.
    pub(super) fn alike(all: &[Self]) -> Result<Vec<Self>> {
        let timed = || all.iter().map(|own| &own.unit).filter(|unit| unit.power != 0);
        let unit = timed().find(|unit| unit.needs_conversion()).or_else(|| timed().next()).cloned();
        let unit = unit.unwrap_or_else(Unit::none);
        all.iter().map(|own| own.in_unit(&unit)).collect()
    }
}
