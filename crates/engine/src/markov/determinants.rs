//! The means of a chain as quotients of two determinants, by evaluation and interpolation modulo primes.
//!
//! The states are eliminated once, without division, into a circuit. It is evaluated at a grid of points with an axis
//! for each symbol but one. By the matrix-tree theorem, each term of a determinant takes one rate or reward from each
//! state, which bounds the degrees and the coefficients. The cost is the steps of the elimination, times the product of
//! the degrees, times the primes.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use itertools::Itertools;

use super::generator::Generator;
use crate::algebra::circuit::program::Program;
use crate::algebra::number::grid::Axis;
use crate::algebra::number::residue::Prime;
use crate::algebra::symbolic::fraction::{Fraction, cleared_to_integers};
use crate::algebra::symbolic::homogeneous::Scale;
use crate::algebra::symbolic::interpolation::Grid;
use crate::algebra::symbolic::reduce::lowest_terms;
use crate::algebra::{Bits, Chance, Circuit, Gate, Integer, Polynomial};
use crate::error::{Error, Result};
use crate::limits::Limits;

/// Products of residues that take several seconds.
const BUDGET: f64 = 2e9;
/// Gates of a circuit, each of which costs about a quarter of such a product at a point.
const MOST_GATES: usize = 500_000;

/// A state's equation, which may be multiplied by anything.
#[derive(Default)]
struct Equation<T> {
    rates: BTreeMap<u32, T>,
    /// The leak, and the two rewards.
    ends: [T; 3],
}

impl Equation<Polynomial> {
    /// With integer coefficients.
    fn of(cycle: &Generator<Fraction>, rewards: [&[Fraction]; 2], state: usize) -> Result<Self> {
        let ends = [&cycle.leak[state], &rewards[0][state], &rewards[1][state]];
        let mut all = cleared_to_integers(ends.into_iter().chain(cycle.row(state).iter().map(|(_, rate)| rate)))?;
        let rates = cycle.row(state).iter().map(|(to, _)| *to).zip(all.split_off(3));
        Ok(Self { rates: rates.collect(), ends: [0, 1, 2].map(|end| all[end].clone()) })
    }

    fn entries(&self) -> impl Iterator<Item = &Polynomial> + Clone {
        self.rates.values().chain(&self.ends)
    }
}

/// The degree of the quotient in the atoms of a scale, if it is homogeneous in them.
fn degree_under(equations: &[Equation<Polynomial>], scale: Scale) -> Option<i64> {
    let mut offsets = [None; 2];
    for Equation { rates, ends: [leak, rewards @ ..] } in equations {
        let terms = rates.values().chain([leak]).flat_map(|rate| &rate.terms);
        let own = terms.map(|(monomial, _)| scale.weight(monomial)).all_equal_value().ok()?;
        for (offset, reward) in offsets.iter_mut().zip(rewards) {
            let mut weights = reward.terms.iter().map(|(monomial, _)| scale.weight(monomial) - own);
            if !weights.all(|weight| *offset.get_or_insert(weight) == weight) {
                return None;
            }
        }
    }
    Some(offsets[0]? - offsets[1]?)
}

/// The planned work for what one reward earns until the leak, over what another does.
pub(super) struct Determinants {
    /// Its roots are the two determinants, each times the third root.
    program: Program,
    constants: Vec<Integer>,
    grid: Grid,
    /// The atoms that only set a scale, with the quotient's degree in them.
    scale: Option<(Scale, i64)>,
}

impl Determinants {
    /// Every state is reached from state 0, to which no rate leads. It is an error if the work would be too much.
    pub(super) fn new(cycle: &Generator<Fraction>, rewards: [&[Fraction]; 2], limits: &Limits) -> Result<Self> {
        let equation = |state| limits.check_time().and_then(|()| Equation::of(cycle, rewards, state));
        let mut equations = (0..cycle.len()).map(equation).collect::<Result<Vec<_>>>()?;
        let atoms = Polynomial::common_atoms(equations.iter().flat_map(Equation::entries));
        for entry in equations.iter_mut().flat_map(|own| own.rates.values_mut().chain(&mut own.ends)) {
            *entry = entry.over(&atoms).into_owned();
        }
        let degree = |atom: u32| -> usize {
            equations.iter().filter_map(|own| own.entries().map(|entry| entry.degree_in(atom)).max()).sum()
        };
        let mut degrees = Vec::from_iter((0..atoms.len() as u32).map(degree));
        let scale = Scale::find(&degrees, |scale| degree_under(&equations, scale).is_some());
        if let Some(scale) = scale {
            degrees[scale.unit as usize] = 0;
        }
        let bits = equations.iter().map(|own| own.entries().map(Polynomial::norm).sum::<Integer>().bits()).sum();
        let grid = Grid { atoms, degrees, bits };
        let gates = 4.0 * (BUDGET - 2.0 * grid.work()) / grid.residues();
        if gates < 1.0 {
            return Err(Error::closed_form_too_long());
        }
        let terms = equations.iter().flat_map(Equation::entries).flat_map(|entry| &entry.terms);
        let constants: IndexSet<&Integer> = terms.map(|(_, coefficient)| coefficient).collect();
        let mut circuit = Circuit::new(grid.atoms.len() + constants.len());
        let mut gate = |entry: &Polynomial| {
            entry.terms.iter().fold(Gate::ZERO, |sum, (monomial, coefficient)| {
                let powers = monomial.iter().filter(|&&(atom, _)| grid.degrees[atom as usize] > 0);
                let factors = powers.flat_map(|&(atom, power)| (0..power).map(move |_| Chance::input(atom as usize)));
                let product = factors.fold(Gate::ONE, |product, factor| circuit.product(product, factor.up));
                let constant = Chance::input(grid.atoms.len() + constants.get_index_of(coefficient).unwrap_or(0));
                circuit.mix(product, constant.up, sum, Gate::ONE)
            })
        };
        let rows = Vec::from_iter(equations.iter().map(|Equation { rates, ends }| Equation {
            rates: rates.iter().map(|(&to, rate)| (to, gate(rate))).collect(),
            ends: ends.each_ref().map(&mut gate),
        }));
        let roots = eliminate(&mut circuit, rows, MOST_GATES.min(gates as usize), limits)?;
        Ok(Self {
            program: Program::new(&circuit, &roots),
            constants: constants.into_iter().cloned().collect(),
            scale: scale.and_then(|scale| Some((scale, degree_under(&equations, scale)?))),
            grid,
        })
    }

    /// Whether it comes before an elimination in fractions. That is quicker only where many symbols leave most of the
    /// grid's coefficients zero.
    pub(super) fn is_first(&self) -> bool {
        self.grid.atoms.len() <= 3
            || 2.0 * self.grid.work() + self.grid.residues() * self.program.steps.len() as f64 / 4.0 < BUDGET / 100.0
    }

    /// In lowest terms.
    pub(super) fn quotient(&self, limits: &Limits) -> Result<Fraction> {
        let values = |axes: &[Axis], prime: Prime| {
            let roots = self.program.on_grid(axes, &self.constants, prime, limits)?;
            Ok(prime.inverses(&roots[2]).map(|inverses| {
                let both = roots[..2].iter().flat_map(|root| root.iter().zip(&inverses));
                both.map(|(&value, &inverse)| prime.times(value, inverse)).collect()
            }))
        };
        let found = self.grid.interpolate(2, &values, limits)?;
        let reduced = lowest_terms(&found[0], &found[1], limits)?;
        Ok(match self.scale {
            Some((scale, degree)) => scale.restored(&reduced, degree, &self.grid.atoms),
            None => reduced,
        })
    }
}

/// Takes out all states but 0, those with the fewest neighbours first. In place of a division by a state's exit rate,
/// each equation that leads to it is multiplied by that. Gives the two rewards of state 0, and the factor by which
/// they then exceed the determinants.
fn eliminate(circuit: &mut Circuit, mut rows: Vec<Equation<Gate>>, most: usize, limits: &Limits) -> Result<[Gate; 3]> {
    let mut feeders = vec![BTreeSet::new(); rows.len()];
    for (from, row) in rows.iter().enumerate() {
        row.rates.keys().for_each(|&to| _ = feeders[to as usize].insert(from));
    }
    let (mut left, mut excess, leaves) = (Vec::from_iter(1..rows.len()), Gate::ONE, circuit.len());
    while let Some(next) = left.iter().position_min_by_key(|&state| feeders[state].len() * rows[state].rates.len()) {
        let state = left.swap_remove(next);
        let own = std::mem::take(&mut rows[state]);
        let exit = own.rates.values().fold(own.ends[0], |sum, &rate| circuit.sum(sum, rate));
        own.rates.keys().for_each(|&to| _ = feeders[to as usize].remove(&state));
        for (index, feeder) in std::mem::take(&mut feeders[state]).into_iter().enumerate() {
            let row = &mut rows[feeder];
            let inward = row.rates.remove(&(state as u32)).unwrap_or_default();
            for &to in own.rates.keys().filter(|&&to| to as usize != feeder) {
                row.rates.entry(to).or_default();
                feeders[to as usize].insert(feeder);
            }
            for (to, rate) in &mut row.rates {
                *rate = circuit.mix(*rate, exit, inward, own.rates.get(to).copied().unwrap_or_default());
            }
            for (end, &onward) in row.ends.iter_mut().zip(&own.ends) {
                *end = circuit.mix(*end, exit, inward, onward);
            }
            // The determinant itself has the exit rate once.
            excess = if index > 0 { circuit.product(excess, exit) } else { excess };
        }
        limits.check_time()?;
        if circuit.len() - leaves > most {
            return Err(Error::closed_form_too_long());
        }
    }
    Ok([rows[0].ends[1], rows[0].ends[2], excess])
}
