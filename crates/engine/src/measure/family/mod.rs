//! A whole family of networks at once, through its transfer matrix.

pub mod check;
pub(crate) mod code;
pub(crate) mod numbers;
pub mod sequence;

use rustc_hash::FxHashMap;

use crate::advice::{Setting, advice};
use crate::algebra::transfer::Transfer;
use crate::error::{Error, Result, bail};
use crate::measure::system::System;
use crate::model::failing::wire;
use crate::model::family::{Family, Place, SIZE};
use crate::model::problem::Source;
use crate::model::sample::Sample;
use crate::model::{Diagram, Life, Method, Model, Options, Wiring};
use crate::solve::frontier::{self, Member};

pub use FamilySystem as Strip;

/// One question about all members of a family, as a [`System`] is about one model.
pub struct FamilySystem<'a, 'm> {
    pub sample: &'a Sample,
    /// That of the sample. The matrix has its inputs.
    pub system: &'a System<'m>,
    pub transfer: Transfer,
    /// What each open state between two cells says.
    pub states: Vec<String>,
}

/// Refuses what makes one cell unlike another, or ties all cells together.
pub fn check_options(family: &Family, options: &Options) -> Result<()> {
    let is_inner = |life: &Life| matches!(life, Life::Model(inner) if !matches!(inner.diagram, Diagram::Chain(_)));
    let refused = [
        (options.each, "a symbol for each component"),
        (!options.causes.is_empty(), "common causes"),
        (
            options.coverage.as_ref().or(family.base.coverage.as_ref()).is_some_and(|own| !own.is_one()),
            "imperfect coverage",
        ),
        (family.base.classes.iter().any(|class| is_inner(&class.life)), "components that are models"),
        (!matches!(options.method, Method::Auto | Method::Frontier), "another method than the frontier sweep"),
    ];
    match refused.into_iter().find(|(is_asked, _)| *is_asked) {
        Some((_, what)) => Err(Error::input(format!("there is no formula in `{SIZE}` with {what}"))
            .advise(advice!["one member takes it: add ", Setting::values_for([SIZE])])),
        None => Ok(()),
    }
}

/// One member, with the components that can fail in it.
struct Wired {
    model: Model,
    cells: usize,
    failing: Vec<usize>,
    wiring: Wiring,
}

impl Wired {
    fn new(family: &Family, size: u64, options: &Options) -> Result<Self> {
        let model = family.member(size)?;
        let Some(network) = model.network() else { bail!("`{}` is no network", model.name) };
        let (failing, wiring) = wire(&model, network, options)?;
        Ok(Self { cells: size as usize, failing, wiring, model })
    }

    /// `inputs` has that of each class, by its symbol.
    fn member(&self, family: &Family, inputs: &FxHashMap<&str, usize>) -> Result<Member<'_>> {
        let Self { model, cells, wiring, .. } = self;
        let names = model.network().into_iter().flat_map(|network| network.graph.node_weights().map(|node| &node.name));
        let mut nodes: Vec<Place> = names.map(|name| family.place(name, *cells)).collect();
        // The root that joins several sources has no name, and no node of the family can have this one.
        nodes.resize(wiring.graph.node_count(), family.place("(sources)", *cells));
        let component = |&index: &usize| {
            let component = &model.components[index];
            let input = inputs.get(model.classes[component.class].symbol.as_str());
            let input = input.ok_or_else(|| Error::input("the cells of the family are not all alike"))?;
            Ok((family.place(&component.name, *cells), *input))
        };
        Ok(Member {
            wiring,
            cells: *cells,
            nodes,
            components: self.failing.iter().map(component).collect::<Result<_>>()?,
        })
    }
}

impl<'a, 'm> FamilySystem<'a, 'm> {
    /// `system` is that of the sample's model and options.
    pub fn new(sample: &'a Sample, system: &'a System<'m>) -> Result<Self> {
        let (family, options, model) = (&*sample.family, &system.options, &*system.model);
        check_options(family, options)?;
        let inputs = system.problem.structure.variables.iter().filter_map(|variable| match variable.source {
            Source::Input(input) => {
                Some((model.classes[model.components[variable.component?].class].symbol.as_str(), input))
            }
            Source::Subsystem(_) => None,
        });
        let (inputs, cells) = (inputs.collect(), sample.cells(options));
        let cells = cells + Wired::new(family, cells, options)?.member(family, &inputs)?.tail() as u64 - 1;
        let sizes = (sample.least(options)..cells - 1).chain([cells]);
        let wired = sizes.map(|size| Wired::new(family, size, options)).collect::<Result<Vec<_>>>()?;
        let members = wired.iter().map(|wired| wired.member(family, &inputs)).collect::<Result<Vec<_>>>()?;
        let (early, last) = members.split_at(members.len() - 1);
        let (transfer, states) = frontier::transfer(early, &last[0], system.limits())?;
        Ok(Self { sample, system, transfer, states })
    }
}
