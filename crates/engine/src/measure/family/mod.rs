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
use crate::model::family::{Family, SIZE};
use crate::model::problem::Source;
use crate::model::sample::Sample;
use crate::model::{Diagram, Life, Method, Model, Options, Wiring};
use crate::solve::frontier::{self, Member};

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
    let coverage = options.coverage.as_ref().or(family.base.coverage.as_ref());
    let refused = if options.each {
        "a symbol for each component"
    } else if !options.causes.is_empty() {
        "common causes"
    } else if options.crews.is_some() {
        "repair crews"
    } else if coverage.is_some_and(|coverage| !coverage.is_one()) {
        "imperfect coverage"
    } else if family.base.classes.iter().any(|class| is_inner(&class.life)) {
        "components that are models"
    } else if !matches!(options.method, Method::Auto | Method::Frontier) {
        "another method than the frontier sweep"
    } else {
        return Ok(());
    };
    Err(Error::input(format!("there is no formula in `{SIZE}` with {refused}"))
        .advise(advice!["one member takes it: add ", Setting::values_for([SIZE])]))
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
        let mut nodes = Vec::new();
        if let Some(network) = model.network() {
            nodes.extend(network.graph.node_weights().map(|node| family.place(&node.name, *cells)));
        }
        // The root that joins several sources has no name, and no node of the family can have this one.
        nodes.resize(wiring.graph.node_count(), family.place("(sources)", *cells));
        let mut components = Vec::new();
        for &index in &self.failing {
            let component = &model.components[index];
            let Some(&input) = inputs.get(model.classes[component.class].symbol.as_str()) else {
                bail!("the cells of the family are not all alike");
            };
            components.push((family.place(&component.name, *cells), input));
        }
        Ok(Member { wiring, cells: *cells, nodes, components })
    }
}

impl<'a, 'm> FamilySystem<'a, 'm> {
    /// `system` is that of the sample's model and options.
    pub fn new(sample: &'a Sample, system: &'a System<'m>) -> Result<Self> {
        let (family, options, model) = (&*sample.family, &system.options, &*system.model);
        check_options(family, options)?;
        let mut inputs = FxHashMap::default();
        for variable in &system.problem.structure.variables {
            if let (Source::Input(input), Some(component)) = (&variable.source, variable.component) {
                inputs.insert(model.classes[model.components[component].class].symbol.as_str(), *input);
            }
        }
        // One member is long enough to show the repeating cell. The shortest ones are solved each by itself.
        let cells = sample.cells(options);
        let cells = cells + Wired::new(family, cells, options)?.member(family, &inputs)?.tail() as u64 - 1;
        let mut short = Vec::new();
        for size in sample.least(options)..cells - 1 {
            short.push(Wired::new(family, size, options)?);
        }
        let long = Wired::new(family, cells, options)?;
        let mut early = Vec::new();
        for wired in &short {
            early.push(wired.member(family, &inputs)?);
        }
        let (transfer, states) = frontier::transfer(&early, &long.member(family, &inputs)?, system.limits())?;
        Ok(Self { sample, system, transfer, states })
    }
}
