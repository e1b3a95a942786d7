//! The values at which a result is given as a decimal, and is checked. Where a symbol has none, one is chosen and stated.

use indexmap::IndexSet;

use super::wording::{as_written, in_decimals, prose, settings};
use crate::algebra::{Chance, Expr, Figure, Rational, Real, Values, number};
use crate::error::Result;
use crate::measure::reliability::evaluate;
use crate::measure::system::{Side, System};
use crate::model::Law;
use crate::model::law::Rule;
use crate::model::problem::Input;
use crate::render::document::Span;

/// Up to so many probabilities get different values.
const DISTINCT: usize = 4;

#[derive(Clone)]
pub(super) struct Point {
    /// Those that were given, and those that were chosen.
    pub values: Values,
    pub chosen: Values,
}

/// The symbols of these expressions that the values leave open.
pub(super) fn free_symbols<'a>(all: impl IntoIterator<Item = &'a Expr>, given: &Values) -> Vec<String> {
    let mut symbols = IndexSet::new();
    for expr in all {
        symbols.extend(given.apply(expr).symbols());
    }
    symbols.sort();
    symbols.into_iter().collect()
}

fn fraction(above: usize, below: usize) -> Rational {
    number::ratio(above.into(), below.into())
}

impl Point {
    fn new(given: &Values, chosen: impl IntoIterator<Item = (String, Rational)>) -> Self {
        let mut point = Self { values: given.clone(), chosen: Values::new() };
        for (symbol, value) in chosen {
            point = point.with(&symbol, value);
        }
        point
    }

    /// With nothing chosen.
    pub(super) fn given(given: &Values) -> Self {
        Self::new(given, [])
    }

    pub(super) fn with(&self, symbol: &str, value: Rational) -> Self {
        Self { values: self.values.with(symbol, value.clone()), chosen: self.chosen.with(symbol, value) }
    }

    /// For symbols that are chances of this side, with failures of one in so many. A few symbols get different values.
    pub(super) fn of_chances(given: &Values, symbols: &[String], side: Side, one_in: usize) -> Result<Self> {
        let (mut point, is_few) = (Self::given(given), symbols.len() <= DISTINCT);
        for (index, symbol) in symbols.iter().enumerate() {
            let down = fraction(if is_few { index + 1 } else { 1 }, one_in);
            point.chosen.set(symbol, side.of(Chance { up: number::integer(1) - &down, down }))?;
        }
        point.values = given.overridden(&point.chosen)?;
        Ok(point)
    }

    /// For the symbols of laws and of chains, best first. One with a customary name gets a customary value, unless that
    /// turns out to make no sense.
    pub(super) fn of_rates(given: &Values, symbols: &[String]) -> [Self; 3] {
        let stem = |symbol: &str| symbol.split('_').next().unwrap_or_default().to_owned();
        let customary = |(index, symbol): (usize, &String)| {
            let nth = 1 + symbols[..index].iter().filter(|other| stem(other) == stem(symbol)).count();
            let value = match stem(symbol).as_str() {
                "lambda" => fraction(nth, 1000),
                "mu" => fraction(nth, 10),
                "c" => fraction(9, 10),
                "alpha" => fraction(2, 1),
                "tau" => fraction(100, 1),
                _ => fraction(index % 9 + 1, 10),
            };
            (symbol.clone(), value)
        };
        [
            Self::new(given, symbols.iter().enumerate().map(customary)),
            Self::new(given, symbols.iter().map(|symbol| (symbol.clone(), fraction(1, 10)))),
            Self::new(given, symbols.iter().map(|symbol| (symbol.clone(), fraction(2, 1)))),
        ]
    }

    /// The start of a sentence that states it.
    pub(super) fn words(&self) -> Vec<Span> {
        let chosen = Vec::from_iter(self.chosen.iter().map(|(_, value)| value));
        match &chosen[..] {
            [] => prose!["At the given values"],
            [first, ..] if chosen.len() > DISTINCT && chosen.iter().all(|own| own == first) => {
                prose!["With ", in_decimals(first), " for every symbol that has no value"]
            }
            _ => [prose!["At "], settings(&self.chosen)].concat(),
        }
    }
}

/// The system's chance of this side at a point, from its solver.
pub(super) fn chance(system: &System, side: Side, point: &Point) -> Result<Figure<Real>> {
    let Figure { value, error } = evaluate::evaluate(as_written(system)?.subject()?, &point.chosen)?;
    Ok(Figure { value: side.of(Chance { up: value.reliability, down: value.unreliability }), error })
}

/// Whether hundreds of evaluations at different times take little time.
pub(super) fn is_quick_in_time(system: &System) -> bool {
    const COMPONENTS: usize = 100;
    const STATES: usize = 200;
    let is_large =
        |input: &Input| matches!(input, Input::Symbol(_, Law(Rule::Chain(chain))) if chain.states.len() > STATES);
    system.count() <= COMPONENTS && !system.problem.inputs.iter().any(is_large)
}
