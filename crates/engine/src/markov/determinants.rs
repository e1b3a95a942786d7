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
    leak: T,
    /// The reward that is summed above the fraction bar, and the one below it.
    above: T,
    below: T,
}

impl<T> Equation<T> {
    fn entries(&self) -> Vec<&T> {
        let mut entries = Vec::from_iter(self.rates.values());
        entries.extend([&self.leak, &self.above, &self.below]);
        entries
    }

    fn map<U>(&self, change: &mut dyn FnMut(&T) -> U) -> Equation<U> {
        let mut rates = BTreeMap::new();
        for (&to, rate) in &self.rates {
            rates.insert(to, change(rate));
        }
        Equation { rates, leak: change(&self.leak), above: change(&self.above), below: change(&self.below) }
    }
}

impl Equation<Polynomial> {
    /// With integer coefficients.
    fn of(cycle: &Generator<Fraction>, [above, below]: [&[Fraction]; 2], state: usize) -> Result<Self> {
        let mut all = vec![&cycle.leak[state], &above[state], &below[state]];
        all.extend(cycle.row(state).map(|(_, rate)| rate));
        let mut all = cleared_to_integers(&all)?;
        let mut rates = BTreeMap::new();
        for ((to, _), rate) in cycle.row(state).zip(all.split_off(3)) {
            rates.insert(to, rate);
        }
        Ok(Self { rates, leak: all[0].clone(), above: all[1].clone(), below: all[2].clone() })
    }
}

/// The degree of the quotient in the atoms of a scale, if it is homogeneous in them.
fn degree_under(equations: &[Equation<Polynomial>], scale: Scale) -> Option<i64> {
    // Whether all terms exceed a degree by the same amount. The first term that is met sets the amount.
    let agrees = |entry: &Polynomial, degree: i64, excess: &mut Option<i64>| {
        entry.terms.iter().all(|(monomial, _)| {
            let own = scale.weight(monomial) - degree;
            *excess.get_or_insert(own) == own
        })
    };
    let (mut above, mut below) = (None, None);
    for equation in equations {
        let mut degree = None;
        if !equation.rates.values().chain([&equation.leak]).all(|rate| agrees(rate, 0, &mut degree))
            || !agrees(&equation.above, degree?, &mut above)
            || !agrees(&equation.below, degree?, &mut below)
        {
            return None;
        }
    }
    Some(above? - below?)
}

/// A polynomial as a gate. The inputs are the grid's atoms, and then the constants. An atom of degree 0 is taken as 1.
fn gate_of(entry: &Polynomial, grid: &Grid, constants: &IndexSet<&Integer>, circuit: &mut Circuit) -> Gate {
    let mut sum = Gate::ZERO;
    for (monomial, coefficient) in &entry.terms {
        let mut product = Gate::ONE;
        for &(atom, power) in monomial.iter().filter(|&&(atom, _)| grid.degrees[atom as usize] > 0) {
            for _ in 0..power {
                product = circuit.product(product, Chance::input(atom as usize).up);
            }
        }
        let constant = Chance::input(grid.atoms.len() + constants.get_index_of(coefficient).unwrap_or(0));
        sum = circuit.mix(product, constant.up, sum, Gate::ONE);
    }
    sum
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
        let mut equations = Vec::new();
        for state in 0..cycle.len() {
            limits.check_time()?;
            equations.push(Equation::of(cycle, rewards, state)?);
        }
        let atoms = Polynomial::common_atoms(equations.iter().flat_map(Equation::entries));
        let (mut degrees, mut bits) = (vec![0; atoms.len()], 0);
        for equation in &mut equations {
            *equation = equation.map(&mut |entry| entry.over(&atoms).into_owned());
            let entries = equation.entries();
            for (atom, degree) in degrees.iter_mut().enumerate() {
                *degree += entries.iter().map(|entry| entry.degree_in(atom as u32)).max().unwrap_or(0);
            }
            bits += entries.into_iter().map(Polynomial::norm).sum::<Integer>().bits();
        }
        let scale = Scale::find(&degrees, &|scale| degree_under(&equations, scale).is_some());
        if let Some(scale) = scale {
            degrees[scale.unit as usize] = 0;
        }
        let grid = Grid { atoms, degrees, bits };
        let gates = 4.0 * (BUDGET - 2.0 * grid.work()) / grid.residues();
        if gates < 1.0 {
            return Err(Error::closed_form_too_long());
        }
        let mut constants = IndexSet::new();
        for entry in equations.iter().flat_map(Equation::entries) {
            for (_, coefficient) in &entry.terms {
                constants.insert(coefficient);
            }
        }
        let (mut circuit, mut rows) = (Circuit::new(grid.atoms.len() + constants.len()), Vec::new());
        for equation in &equations {
            rows.push(equation.map(&mut |entry| gate_of(entry, &grid, &constants, &mut circuit)));
        }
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
            let mut roots = self.program.on_grid(axes, &self.constants, prime, limits)?;
            let excess = roots.pop().unwrap_or_default();
            let Some(inverses) = prime.inverses(&excess) else { return Ok(None) };
            let mut values = Vec::new();
            for root in &roots {
                values.extend(root.iter().zip(&inverses).map(|(&value, &inverse)| prime.times(value, inverse)));
            }
            Ok(Some(values))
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
        for &to in row.rates.keys() {
            feeders[to as usize].insert(from);
        }
    }
    let (mut left, mut excess, leaves) = (Vec::from_iter(1..rows.len()), Gate::ONE, circuit.len());
    while let Some(next) = left.iter().position_min_by_key(|&state| feeders[state].len() * rows[state].rates.len()) {
        let state = left.swap_remove(next);
        let own = std::mem::take(&mut rows[state]);
        let mut exit = own.leak;
        for (&to, &rate) in &own.rates {
            exit = circuit.sum(exit, rate);
            feeders[to as usize].remove(&state);
        }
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
            row.leak = circuit.mix(row.leak, exit, inward, own.leak);
            row.above = circuit.mix(row.above, exit, inward, own.above);
            row.below = circuit.mix(row.below, exit, inward, own.below);
            // The determinant itself has the exit rate once.
            if index > 0 {
                excess = circuit.product(excess, exit);
            }
        }
        limits.check_time()?;
        if circuit.len() - leaves > most {
            return Err(Error::closed_form_too_long());
        }
    }
    Ok([rows[0].above, rows[0].below, excess])
}
