//! A system's chances in `f64`, for a mean over so many pieces of time that 31 digits would take too long.
//!
//! Components that are tested together come to the same ages again and again while the others go on. Their chances at
//! each age are found once, so a moment costs little more than one pass over the circuit.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::quadrature::Moment;
use super::schedule::{Piece, Schedule};
use super::steady::failing;
use crate::algebra::circuit::program::{Evaluator, Floats, Program, SAFE_FLOAT};
use crate::algebra::number::dual::Dual;
use crate::algebra::number::floating::Number;
use crate::algebra::{Chance, Rational, Real};
use crate::error::Result;
use crate::limits::Limits;
use crate::measure::system::System;
use crate::model::law::Survival;
use crate::solve::cost;

/// How an input's chance goes with time.
#[derive(Clone)]
pub(super) enum Trend {
    Constant(Chance<Real>),
    /// It depends only on the time since the last test.
    Periodic(Arc<dyn Survival>),
    Changing(Arc<dyn Survival>),
}

impl Trend {
    pub(super) fn at(&self, time: Real) -> Chance<Real> {
        match self {
            Self::Constant(chance) => *chance,
            Self::Periodic(law) | Self::Changing(law) => law.at(time).map(|side| side.value),
        }
    }
}

/// The chances that are kept, which is 130 MB.
const MOST_KEPT: usize = 8_000_000;

/// The most roundings that bear on a gate's value.
struct Roundings;

impl Evaluator for Roundings {
    type Value = f64;

    fn constants(&self) -> [f64; 2] {
        [0.0; 2]
    }

    fn mix(&mut self, [a, b, c, d]: [&f64; 4]) -> Result<f64> {
        Ok((a + b).max(c + d) + 2.0)
    }
}

/// Periodic inputs that are tested at the same times.
#[derive(Default)]
struct Group {
    inputs: Vec<usize>,
    /// A number for each time since the last test at which a piece has begun, and that of the present piece.
    phases: BTreeMap<Rational, usize>,
    phase: usize,
    /// The inputs' chances, by the phase and the age within the piece.
    known: FxHashMap<(usize, [u64; 3]), Vec<Chance<f64>>>,
}

pub(super) struct Doubles<'a> {
    program: &'a Program,
    limits: &'a Limits,
    trends: &'a [Trend],
    schedule: &'a Schedule,
    pieces: &'a [Piece],
    groups: Vec<Group>,
    piece: Option<usize>,
    kept: usize,
    chances: Vec<Chance<f64>>,
    /// The relative error that rounding adds to a result.
    pub rounding: f64,
}

fn narrowed(chance: Chance<Real>) -> Chance<f64> {
    chance.map(|side| side.to_f64())
}

impl<'a> Doubles<'a> {
    /// `None` where the pieces are too few for doubles to pay.
    pub(super) fn new(
        system: &'a System,
        trends: &'a [Trend],
        schedule: &'a Schedule,
        pieces: &'a [Piece],
    ) -> Result<Option<Self>> {
        let (program, limits) = (system.recorded()?.program(), system.limits());
        let roundings = program.run(&mut Roundings, &vec![Chance { up: 1.0, down: 1.0 }; trends.len()], limits)?;
        // A slope's terms pass through up to twice as many.
        let rounding = 2.0 * roundings[0].max(roundings[1]) * <f64 as Number>::EPSILON;
        let work = pieces.len().saturating_mul(program.steps.len() + trends.len());
        let worth = if rounding < 8e-13 { cost::MEAN_IN_DOUBLES } else { cost::MEAN_IN_LOSSY_DOUBLES };
        if work < worth {
            return Ok(None);
        }
        let mut groups = BTreeMap::<_, Group>::new();
        for (input, trend) in trends.iter().enumerate() {
            if let Trend::Periodic(_) = trend {
                groups.entry(&schedule.tests[input]).or_default().inputs.push(input);
            }
        }
        let groups = groups.into_values().collect();
        let chances = trends.iter().map(|trend| narrowed(trend.at(Real::ZERO))).collect();
        Ok(Some(Self { program, limits, trends, schedule, pieces, groups, piece: None, kept: 0, chances, rounding }))
    }

    fn move_to(&mut self, moment: Moment) {
        let is_new_piece = self.piece.replace(moment.piece) != Some(moment.piece);
        for group in &mut self.groups {
            if is_new_piece {
                let age = self.schedule.age(group.inputs[0], &self.pieces[moment.piece].start);
                let unused = group.phases.len();
                group.phase = *group.phases.entry(age).or_insert(unused);
            }
            let key = (group.phase, moment.age.to_words());
            if let Some(known) = group.known.get(&key) {
                for (&input, &chance) in group.inputs.iter().zip(known) {
                    self.chances[input] = chance;
                }
                continue;
            }
            for &input in &group.inputs {
                self.chances[input] = narrowed(self.trends[input].at(moment.time));
            }
            if self.kept < MOST_KEPT {
                // An entry of the table takes as much as five chances.
                self.kept += group.inputs.len() + 5;
                group.known.insert(key, group.inputs.iter().map(|&input| self.chances[input]).collect());
            }
        }
        for (chance, trend) in self.chances.iter_mut().zip(self.trends) {
            if let Trend::Changing(_) = trend {
                *chance = narrowed(trend.at(moment.time));
            }
        }
    }

    /// The system's chance of being down, unless it may have underflowed.
    pub(super) fn down(&mut self, moment: Moment) -> Result<Option<Real>> {
        self.move_to(moment);
        let down = self.program.run(&mut Floats::default(), &self.chances, self.limits)?[1];
        Ok((down > SAFE_FLOAT).then(|| down.into()))
    }

    /// Both sides, with the slopes that failures at these rates give them, unless they may have underflowed.
    pub(super) fn with_slopes(&mut self, moment: Moment, rates: &[f64]) -> Result<Option<Chance<Dual>>> {
        self.move_to(moment);
        let inputs = failing(&self.chances, rates);
        let roots = self.program.run(&mut Floats::default(), &inputs, self.limits)?;
        let is_safe = roots.iter().all(|root| root.value.min(root.gross) > SAFE_FLOAT);
        Ok(is_safe.then(|| Chance { up: roots[0].widened(), down: roots[1].widened() }))
    }
}
