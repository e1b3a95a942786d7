//! A circuit at several points at once, in doubles that fill a vector register.

use super::program::{self, Evaluator, Floats, Program, SAFE_FLOAT};
use super::{Chance, Circuit, Gate};
use crate::algebra::Real;
use crate::error::Result;
use crate::limits::Limits;

/// The points of one batch, at most.
pub const POINTS: usize = 8;

struct Doubles;

impl Evaluator for Doubles {
    type Value = [f64; POINTS];

    fn constants(&self) -> [Self::Value; 2] {
        [[0.0; POINTS], [1.0; POINTS]]
    }

    #[inline]
    fn mix(&mut self, [a, b, c, d]: [&Self::Value; 4]) -> Result<Self::Value> {
        Ok(std::array::from_fn(|point| a[point] * b[point] + c[point] * d[point]))
    }
}

fn side_by_side(points: &[Vec<Chance<Real>>]) -> Vec<Chance<[f64; POINTS]>> {
    let input = |input: usize| {
        let own: [Chance<f64>; POINTS] =
            std::array::from_fn(|point| points[point.min(points.len() - 1)][input].map(|side| side.to_f64()));
        Chance { up: own.map(|chance| chance.up), down: own.map(|chance| chance.down) }
    };
    (0..points[0].len()).map(input).collect()
}

impl Program {
    /// Its first two roots at each point, to 12 digits. A point at which doubles would lose some is done again alone.
    pub fn batch(&self, points: &[Vec<Chance<Real>>], limits: &Limits) -> Result<Vec<Chance<Real>>> {
        let doubles =
            if self.is_shallow() { Some(self.run(&mut Doubles, &side_by_side(points), limits)?) } else { None };
        let mut chances = Vec::new();
        for (point, inputs) in points.iter().enumerate() {
            chances.push(match &doubles {
                Some(roots) if roots.iter().all(|root| root[point] > SAFE_FLOAT) => {
                    Chance { up: roots[0][point].into(), down: roots[1][point].into() }
                }
                _ => {
                    let roots = self.run(&mut Floats::default(), inputs, limits)?;
                    Chance { up: roots[0], down: roots[1] }
                }
            });
        }
        Ok(chances)
    }
}

impl Circuit {
    /// For each point, the derivatives of a gate by both leaves of every input.
    pub fn batch_slopes(
        &self,
        root: Gate,
        points: &[Vec<Chance<Real>>],
        limits: &Limits,
    ) -> Result<Vec<Vec<Chance<f64>>>> {
        let (_, slopes) = program::gradient(self, root, &mut Doubles, &side_by_side(points), limits)?;
        Ok((0..points.len()).map(|point| slopes.iter().map(|own| own.map(|side| side[point])).collect()).collect())
    }
}
