//! Averages over time in closed form.
//!
//! Between two proof tests, each component's chance is a sum of terms c·uᵏ·e^(−au) in the time u since the first of
//! them. So is the system's, and each term has an elementary integral. The cost is the pieces of time, times the terms.

use std::collections::BTreeMap;

use super::means::Means;
use super::regime::{self, Atom};
use super::schedule::{Piece, Schedule};
use super::terms::{Expansion, Terms, constant};
use super::trend::{Trend, Trends};
use super::window::Window;
use crate::algebra::{Chance, Expr, Figure, Formula, Polynomial, number};
use crate::error::{Error, Result};
use crate::measure::chain::in_time::MeanInTime;
use crate::measure::system::{Side, System};
use crate::model::Law;
use crate::model::chain::AfterFailure;
use crate::model::law::{Rule, TIME};

/// The terms of a closed form, at most. That is many pages.
pub(super) const MOST_TERMS: usize = 5000;

/// With its factors in one order, so that like terms are seen to be alike.
fn sorted_product(factors: impl IntoIterator<Item = Expr>) -> Expr {
    let mut factors = Expr::product(factors).factors().to_vec();
    factors.sort_by_cached_key(|factor| {
        (factor.as_symbol().is_none() && factor.symbols().len() > 1, factor.symbols(), factor.clone())
    });
    Expr::product(factors)
}

/// The integral of uᵏ·e^(−rate·u) from 0 to `length`.
fn integral(k: u32, rate: &Expr, length: &Expr) -> Expr {
    if rate.is_zero() {
        return length.powi(k + 1) / Expr::int(k + 1);
    }
    let load = rate * length;
    let head = Expr::sum((0..=k).map(|j| load.powi(j) / Expr::int(number::factorial(j))));
    Expr::int(number::factorial(k)) * (head * (-load).exp()).complement() / rate.powi(k + 1)
}

/// The terms of a polynomial once each atom is a sum of so many.
fn expanded_terms(polynomial: &Polynomial, count: &dyn Fn(&Expr) -> usize) -> f64 {
    let mut terms = 0.0;
    for (monomial, _) in &polynomial.terms {
        let ways = |&(atom, power): &(u32, u32)| {
            let count = count(&polynomial.atoms[atom as usize]) as f64;
            (1..=power).map(|step| (count - 1.0 + f64::from(step)) / f64::from(step)).product::<f64>()
        };
        terms += monomial.iter().map(ways).product::<f64>();
    }
    terms
}

/// The mean of a polynomial over some pieces. `terms` gives an atom in a piece, and as many terms in every piece.
pub(super) fn mean(
    polynomial: &Polynomial,
    pieces: &[Piece],
    schedule: &Schedule,
    terms: &mut dyn FnMut(Atom, &Piece) -> Result<Terms>,
) -> Result<Expr> {
    let Some(first) = pieces.first() else { return Ok(Expr::int(0)) };
    if pieces.len() > MOST_TERMS {
        return Err(Error::closed_form_too_long());
    }
    let mut shapes = BTreeMap::new();
    for atom in polynomial.atoms.iter() {
        shapes.insert(atom.clone(), terms(Atom::of(atom), first)?);
    }
    // From here on, an atom stands for the side that has the terms.
    let side = |atom: &Expr| shapes[atom].side.of(Chance { up: atom.complement(), down: atom.clone() });
    let in_sides = polynomial.compose(|atom| Polynomial::from_expr(&side(atom)))?;
    if expanded_terms(&in_sides, &|atom| shapes[atom].all.len()) * pieces.len() as f64 > MOST_TERMS as f64 {
        return Err(Error::closed_form_too_long());
    }
    // Each term of each atom gets a symbol, so that the polynomial is expanded once for all pieces.
    let name = |atom: &Expr, place: usize| Expr::symbol(format!("{atom}_{place}"));
    let sum_of_names = |atom: &Expr| Expr::sum((0..shapes[atom].all.len()).map(|place| name(atom, place)));
    let expanded = in_sides.compose(|atom| Polynomial::from_expr(&sum_of_names(atom)))?;
    let whole = number::sum(&Vec::from_iter(pieces.iter().map(|piece| &piece.length * &piece.copies)));
    let mut sum = Vec::new();
    for piece in pieces {
        let mut values = BTreeMap::new();
        for atom in polynomial.atoms.iter() {
            for (place, term) in terms(Atom::of(atom), piece)?.all.into_iter().enumerate() {
                values.insert(name(atom, place), term);
            }
        }
        for (coefficient, monomial) in expanded.iter() {
            let mut factors = vec![Expr::from(coefficient * &piece.copies / &whole) / &schedule.unit];
            let (mut k, mut rates) = (0, Vec::new());
            for &(atom, power) in monomial {
                let (factor, own_k, rate) = &values[&expanded.atoms[atom as usize]];
                factors.push(factor.powi(power));
                k += own_k * power;
                rates.push(Expr::int(power) * rate);
            }
            let rate = Polynomial::from_expr(&Expr::sum(rates))?.to_factored_expr();
            factors.push(integral(k, &rate, &(Expr::from(piece.length.clone()) * &schedule.unit)));
            sum.push(sorted_product(factors));
        }
    }
    Ok(Expr::sum(sum))
}

/// The mean of a single chain with repair, which has a form of its own.
fn of_chain(system: &System, trends: &Trends) -> Result<Option<Expr>> {
    let (Some(_), [Trend::Law(Law(Rule::Chain(chain)))], Window::Until(end)) =
        (&system.problem.chain, &trends.all[..], &trends.window)
    else {
        return Ok(None);
    };
    let lost = MeanInTime::chance(chain, AfterFailure::GoesOn, Side::Down, system.limits())?.accumulated();
    if !lost.has_repair() {
        return Ok(None);
    }
    let end = trends.point().values.apply(end);
    Ok(Some(lost.closed(system.limits())?.substitute(&|name| (name == TIME).then(|| end.clone())) / &end))
}

/// The means over a window, with a frequency for each list of the inputs' `rates`. One that is too long is left out.
pub(super) fn means(system: &System, trends: &Trends, rates: &[Vec<Expr>]) -> Result<Means> {
    let sides = |down: Formula| {
        Chance { up: Formula { body: down.body.complement(), ..down.clone() }, down }.try_map(Figure::closed)
    };
    if trends.error > 0.0 {
        return Err(Error::closed_form_too_long());
    }
    if let Some(down) = of_chain(system, trends)? {
        return Ok(Means { sides: sides(down.into())?, frequencies: vec![None; rates.len()] });
    }
    let schedule = &trends.schedule()?;
    let pieces = &if trends.window == Window::LongRun { schedule.cycle(0)? } else { trends.pieces(schedule)? };
    let mut expansion = Expansion::new(system, trends, schedule, pieces);
    let mut closed = |polynomial: &Polynomial, rates: &[Expr]| {
        let body = mean(polynomial, pieces, schedule, &mut |atom, piece| match atom {
            Atom::Rate(input) => Ok(Terms::down(vec![constant(rates[input].clone())])),
            Atom::Down(input) => expansion.of(input, piece),
        })?;
        Ok::<_, Error>(Formula { parts: expansion.parts.clone(), body }.pruned())
    };
    let polynomial = regime::unavailability(system, &regime::first_alike(&trends.all)?)?;
    let (down, mut frequencies) = (closed(&polynomial, &[])?, Vec::new());
    for rates in rates {
        frequencies.push(match closed(&regime::frequency(&polynomial, rates)?, rates) {
            Err(error) if error.is_limit() && !error.is_exhausted() => None,
            found => Some(Figure::closed(&found?)?),
        });
    }
    Ok(Means { sides: sides(down)?, frequencies })
}
