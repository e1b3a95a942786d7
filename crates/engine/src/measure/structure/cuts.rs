//! The minimal cuts that matter: those up to an order, down to a probability, or the likeliest.
//!
//! A cut's *order* is the number of its components, and its probability is that of all of them being down.

use crate::algebra::{Figure, Natural, Rational, Real, Values, number};
use crate::error::Result;
use crate::measure::structure::components::Components;
use crate::measure::system::System;
use crate::solve::bdd::zdd::SetFamily;
use crate::solve::sets::{self, Over, Sets};

/// Which cuts are wanted. The default is all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    pub max_order: Option<usize>,
    pub cutoff: Option<Rational>,
    pub likeliest: Option<usize>,
}

/// Up to so many cuts above a cut-off come likeliest first. More come in the order of the search.
const RANKED: usize = 1_000_000;

impl Selection {
    pub fn needs_values(&self) -> bool {
        self.cutoff.is_some() || self.likeliest.is_some()
    }

    fn family(&self, system: &System) -> Result<SetFamily> {
        let mut family = sets::family(system.logic(), system.count(), Over::Cuts, system.limits())?;
        if let Some(order) = self.max_order {
            family.keep_up_to(order)?;
        }
        Ok(family)
    }

    /// The least probability that passes. One that equals the cut-off must, however it was rounded.
    fn least(&self) -> Result<Real> {
        let Some(cutoff) = &self.cutoff else { return Ok(Real::ZERO) };
        number::check_probability(cutoff, "the cut-off")?;
        Ok(Real::from_rational(cutoff) * (Real::ONE - 1e-24.into()))
    }
}

/// Each component's chance of being down, with the relative error of a product of those.
pub fn failure_chances(system: &System, values: &Values) -> Result<Figure<Vec<Real>>> {
    system.without_dependence("probabilities of cuts")?;
    let inputs = system.inputs(&system.bind(values)?)?;
    let chances = Components::new(system)?.chances(&inputs.chances)?;
    Ok(Figure { value: chances.into_iter().map(|chance| chance.down).collect(), error: inputs.relative })
}

/// The selected cuts, lazily.
pub fn cuts(system: &System, selection: &Selection, values: &Values) -> Result<Sets> {
    if *selection == Selection::default() {
        return sets::sets(system.logic(), system.count(), Over::Cuts, system.limits());
    }
    if !selection.needs_values() {
        return sets::shortest_first(Box::new(selection.family(system)?.into_sets()), system.limits());
    }
    let (chances, least) = (failure_chances(system, values)?.value, selection.least()?);
    let family = selection.family(system)?;
    let weighed = family.weighed(&chances, least);
    Ok(match selection.likeliest {
        None if weighed.clone().in_any_order().nth(RANKED).is_some() => Box::new(weighed.in_any_order()),
        most => Box::new(weighed.likeliest_first().take(most.unwrap_or(RANKED))),
    })
}

/// How many selected cuts have no component, one, two and so on. They are listed only if values select them.
pub fn by_order(system: &System, selection: &Selection, values: &Values) -> Result<Vec<Natural>> {
    if !selection.needs_values() {
        return selection.family(system)?.by_order(system.limits());
    }
    let mut counts = vec![0u64];
    for (seen, cut) in cuts(system, selection, values)?.enumerate() {
        system.limits().poll(seen)?;
        counts.resize(counts.len().max(cut.len() + 1), 0);
        counts[cut.len()] += 1;
    }
    Ok(counts.into_iter().map(Natural::from).collect())
}
