//! The long-run unavailability under proof tests, to first order: the sum over the minimal cuts, with λt in the place of
//! 1 − e^(−λt). It is an approximation, and is only shown beside the exact result.

use num_traits::One;

use super::average::{MOST_TERMS, mean};
use super::regime::{self, Atom};
use super::schedule::Piece;
use super::terms::{Terms, constant};
use super::trend::{Trend, Trends};
use super::window::Window;
use crate::algebra::{Expr, Figure, Polynomial, Rational, Values};
use crate::error::{Error, Result};
use crate::measure::system::System;
use crate::model::law::Mode;
use crate::model::problem::Source;
use crate::solve::sets::{self, Over};

/// `values` are complete.
pub fn first_order(system: &System, values: &Values) -> Result<Figure> {
    let trends = Trends::at(system, values, &Window::LongRun)?;
    let mut inputs = Vec::new();
    for variable in &system.problem.structure.variables {
        if let Source::Input(input) = variable.source {
            inputs.push(input);
        }
    }
    let has_inner_models = inputs.len() < system.problem.structure.variables.len();
    let is_perfect = |trend: &Trend| match trend {
        Trend::Modes(modes) => !modes.iter().any(Mode::can_be_missed),
        other => matches!(other, Trend::Steady(..)),
    };
    if has_inner_models || !trends.all.iter().all(is_perfect) || !system.problem.is_coherent {
        return Err(Error::limit(
            "it is given only without inner models, negation and tests that take time or are not perfect",
        ));
    }
    let firsts = regime::first_alike(&trends.all)?;
    let cuts =
        Vec::from_iter(sets::sets(system.logic(), system.count(), Over::Cuts, system.limits())?.take(MOST_TERMS + 1));
    if cuts.len() > MOST_TERMS {
        return Err(Error::limit(format!("there are more than {MOST_TERMS} minimal cuts")));
    }
    let product =
        |cut: Vec<usize>| Expr::product(cut.into_iter().map(|member| Atom::Down(firsts[inputs[member]]).symbol()));
    let polynomial = Polynomial::from_expr(&Expr::sum(cuts.into_iter().map(product)))?;
    let schedule = trends.schedule()?;
    let mut terms = |atom: Atom, piece: &Piece| {
        Ok(Terms::down(match &trends.all[atom.input()] {
            Trend::Steady(chance, rate) if !rate.is_zero() => vec![constant(&chance.down / &chance.up)],
            Trend::Steady(chance, _) => vec![constant(chance.down.clone())],
            Trend::Modes(modes) => {
                let (mut so_far, mut rates, mut in_repair) = (Vec::new(), Vec::new(), Vec::new());
                for mode in modes {
                    if mode.is_hidden() {
                        so_far
                            .push(&mode.rate * Expr::from(schedule.age(mode.rounds(), &piece.start)) * &schedule.unit);
                        rates.push(mode.rate.clone());
                    }
                    in_repair.extend(mode.repair.as_ref().map(|repair| &mode.rate / repair));
                }
                let mut terms = vec![constant(Expr::sum(so_far)), (Expr::sum(rates), 1, Expr::int(0))];
                terms.extend((!in_repair.is_empty()).then(|| constant(Expr::sum(in_repair))));
                terms
            }
            _ => unreachable!("its tests are not perfect"),
        }))
    };
    let sum = mean(&polynomial, &schedule.cycle(0)?, &schedule, &mut terms)?;
    // No term is negative, so the constant one alone can show that the sum is no probability.
    if sum.terms().iter().filter_map(Expr::as_rational).any(|constant| *constant >= Rational::one()) {
        return Err(Error::limit("it holds only where failure is rare, and here it reaches 1"));
    }
    Figure::closed(&sum.into())
}
