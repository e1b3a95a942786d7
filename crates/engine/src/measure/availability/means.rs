//! The mean unavailability and failure frequencies as numbers: over the cycle of the proof tests, or up to a time.

use super::quadrature;
use super::schedule::{Piece, Schedule};
use super::steady;
use super::trend::Trends;
use super::walk::{Direction, Walk};
use super::window::Window;
use crate::algebra::circuit::program::{Evaluator, Floats, Program, SAFE_FLOAT};
use crate::algebra::number::floating::Number;
use crate::algebra::{Chance, Expr, Figure, Real, Rounded};
use crate::error::Result;
use crate::measure::system::System;
use crate::solve::cost;

/// The means over a window. The frequencies are in the order of the rates that they were asked for.
pub struct Means {
    /// Only in the long run does the availability keep its digits if it is tiny.
    pub sides: Chance<Figure>,
    pub frequencies: Vec<Option<Figure>>,
}

/// The most roundings that bear on a gate's value. That of zero is −∞.
struct Roundings;

impl Evaluator for Roundings {
    type Value = f64;

    fn constants(&self) -> [f64; 2] {
        [f64::NEG_INFINITY, 0.0]
    }

    fn mix(&mut self, [a, b, c, d]: [&f64; 4]) -> Result<f64> {
        let is_a_sum = (a + b).min(c + d) >= 0.0;
        Ok((a + b).max(c + d) + if is_a_sum { 2.0 } else { 1.0 })
    }
}

/// The inputs' failure rates as shares of their sum over all components, which no frequency exceeds.
struct Rates {
    shares: Vec<Real>,
    sum: Real,
}

impl Rates {
    fn new(system: &System, trends: &Trends, rates: &[Expr]) -> Result<Self> {
        let rates = rates.iter().map(|rate| trends.point().values.real(rate)).collect::<Result<Vec<_>>>()?;
        let sum: Real =
            rates.iter().zip(system.problem.members()).map(|(&rate, count)| rate * (count as f64).into()).sum();
        Ok(Self { shares: rates.iter().map(|&rate| if sum.is_zero() { rate } else { rate / sum }).collect(), sum })
    }
}

/// Its integrands are the frequencies as shares of their sums of rates, then U, and in the long run A.
struct Question<'a, 'm> {
    system: &'a System<'m>,
    trends: &'a Trends,
    schedule: &'a Schedule,
    pieces: &'a [Piece],
    rates: &'a [Rates],
}

impl Question<'_, '_> {
    fn with_sides(&self, mut frequencies: Vec<Rounded>, sides: Chance<Rounded>) -> Vec<Rounded> {
        frequencies.push(sides.down);
        frequencies.extend((self.trends.window == Window::LongRun).then_some(sides.up));
        frequencies
    }

    fn with_31_digits(&self) -> Result<Vec<Rounded>> {
        let mut walk = Walk::<Real>::new(self.system, self.trends, self.schedule, Direction::Rising)?;
        quadrature::means(&mut walk, self.pieces, &mut |inputs| {
            let mut frequencies = Vec::new();
            for rates in self.rates {
                let drifting = steady::failing(&inputs.chances, &rates.shares);
                frequencies.push(steady::frequency_at(self.system, &drifting, inputs.relative)?);
            }
            Ok(self.with_sides(frequencies, self.system.rounded_chance(inputs)?))
        })
    }

    /// `None` where doubles would lose digits that are cheap to keep, or may have underflowed.
    fn in_doubles(&self, program: &Program) -> Result<Option<Vec<Rounded>>> {
        let limits = self.system.limits();
        let mut walk = Walk::<f64>::new(self.system, self.trends, self.schedule, Direction::Rising)?;
        let roundings = program.run(&mut Roundings, &walk.roundings(), limits)?;
        let rounding = roundings[0].max(roundings[1]).max(1.0) * <f64 as Number>::EPSILON;
        let work = self.pieces.len().saturating_mul(program.steps.len() + self.trends.all.len());
        // A slope's terms pass through up to twice as many roundings.
        if 2.0 * rounding >= 8e-13 && work < cost::MEAN_IN_LOSSY_DOUBLES {
            return Ok(None);
        }
        let shares =
            Vec::from_iter(self.rates.iter().map(|own| Vec::from_iter(own.shares.iter().map(|own| own.to_f64()))));
        let found = quadrature::means(&mut walk, self.pieces, &mut |inputs| {
            let (mut frequencies, mut sides) = (Vec::with_capacity(shares.len() + 2), None);
            for shares in &shares {
                let roots = program.run(&mut Floats::default(), &steady::failing(&inputs.chances, shares), limits)?;
                let found = Chance { up: roots[0], down: roots[1] };
                frequencies.push(steady::frequency(found, inputs.relative + 2.0 * rounding + 1e-15));
                sides = Some(vec![roots[0].value, roots[1].value]);
            }
            let sides = sides.map_or_else(|| program.run(&mut Floats::default(), &inputs.chances, limits), Ok)?;
            let side = |value: f64| Rounded {
                value: value.into(),
                error: Real::from(value * (inputs.relative + rounding)) + inputs.absolute,
            };
            let mut all = self.with_sides(frequencies, Chance { up: side(sides[0]), down: side(sides[1]) });
            // Late in a steep piece the doubles underflow, and no rule of quadrature must look for digits there.
            for own in all.iter_mut().filter(|own| !own.value.is_zero()) {
                own.error = own.error + SAFE_FLOAT.into();
            }
            Ok(all)
        })?;
        // A frequency of failures that have no rate is zero, and has not underflowed.
        let is_void = |output: usize| self.rates.get(output).is_some_and(|rates| rates.sum.is_zero());
        let is_safe = |output: usize| is_void(output) || found[output].value > (1e30 * SAFE_FLOAT).into();
        Ok((0..found.len()).all(is_safe).then_some(found))
    }
}

/// The means of trends that have no symbols, with a frequency for each list of the inputs' `rates`.
pub(super) fn means(system: &System, trends: &Trends, rates: &[Vec<Expr>]) -> Result<Means> {
    let schedule = &trends.schedule()?;
    let pieces = &trends.pieces(schedule)?;
    let rates = &rates.iter().map(|rates| Rates::new(system, trends, rates)).collect::<Result<Vec<_>>>()?;
    let question = Question { system, trends, schedule, pieces, rates };
    // With no tests, the system may be too large to record.
    let in_doubles =
        if schedule.rounds.is_empty() { None } else { question.in_doubles(system.recorded()?.program())? };
    let found = in_doubles.map_or_else(|| question.with_31_digits(), Ok)?;
    let (frequencies, sides) = found.split_at(rates.len());
    let frequency = |(share, rates): (&Rounded, &Rates)| Figure::of(share.scaled(rates.sum)).map(Some);
    // One less the larger side would lose the digits of the smaller.
    let sides = match *sides {
        [down, up] if up.value < down.value => Chance { up, down: up.complement() },
        _ => Chance { up: sides[0].at_most_one().complement(), down: sides[0].at_most_one() },
    };
    Ok(Means {
        sides: sides.try_map(|&side| Figure::of(side))?,
        frequencies: frequencies.iter().zip(rates).map(frequency).collect::<Result<_>>()?,
    })
}
