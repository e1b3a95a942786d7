//! Minimal paths and cuts, and disjoint products, by the names of their components.

use crate::algebra::Natural;
use crate::error::Result;
use crate::measure::system::System;
use crate::solve::sdp::{Algorithm, Expansion, Groups, Product};
use crate::solve::sets;
use crate::solve::sets::Over;

/// One of a sum of disjoint products. No component stands in it twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisjointProduct {
    /// Components that are all up. Over cuts, they are all down.
    pub all: Vec<String>,
    /// Groups in each of which not all are up. Over cuts, not all are down.
    pub not_all: Vec<Vec<String>>,
}

pub fn namer(system: &System) -> impl Fn(Vec<usize>) -> Vec<String> + use<> {
    let names: Vec<String> = system.components().into_iter().map(str::to_owned).collect();
    move |set| set.into_iter().map(|component| names[component].clone()).collect()
}

/// Under negation the cuts are those of the coherent envelope, and there are no paths.
fn check_defined(system: &System, over: Over) -> Result<()> {
    if over == Over::Paths && !system.logic().is_coherent() { system.without_negation("minimal paths") } else { Ok(()) }
}

/// The minimal paths or cuts, lazily. Trees are the paths of a question with many terminals.
/// The order is stable: shortest first if there are at most 50,000, else as they are found.
pub fn minimal_sets(system: &System, over: Over) -> Result<impl Iterator<Item = Vec<String>> + use<>> {
    check_defined(system, over)?;
    Ok(sets::sets(system.logic(), system.count(), over, system.limits())?.map(namer(system)))
}

/// How many minimal paths or cuts there are, without listing them.
pub fn count_minimal_sets(system: &System, over: Over) -> Result<Natural> {
    check_defined(system, over)?;
    sets::count(system.logic(), system.count(), over, system.limits())
}

pub fn expansion(system: &System, over: Over, algorithm: Algorithm) -> Result<Expansion> {
    Ok(Expansion::new(Groups::minimal(system.logic(), system.count(), over, system.limits())?, algorithm))
}

/// The disjoint products, lazily. The complement product's sum to Q over paths and to R over
/// cuts, and CAREL's the other way round.
pub fn disjoint_products(system: &System, over: Over, algorithm: Algorithm) -> Result<Products> {
    let names = system.components().into_iter().map(str::to_owned).collect();
    Ok(Products { expansion: expansion(system, over, algorithm)?, names })
}

/// Disjoint products that are still to be formed, and the names of the components.
pub struct Products {
    pub expansion: Expansion,
    pub names: Vec<String>,
}

impl Iterator for Products {
    type Item = DisjointProduct;

    fn next(&mut self) -> Option<DisjointProduct> {
        let name = |set: Vec<usize>| set.into_iter().map(|component| self.names[component].clone()).collect();
        self.expansion.next_term().map(|term| DisjointProduct::named(&term, &name))
    }
}

impl DisjointProduct {
    #[doc(hidden)]
    pub fn named(product: &Product, name: &impl Fn(Vec<usize>) -> Vec<String>) -> Self {
        Self { all: name(product.certain()), not_all: product.groups().into_iter().map(name).collect() }
    }
}
