//! The other forms of a system that a horizon may need. Each is made when it is first asked for.

use std::sync::OnceLock;

use super::System;
use crate::algebra::Values;
use crate::error::Result;
use crate::model::chain::AfterFailure;
use crate::model::{DefaultRepair, DynamicModules, Options};

#[derive(Default)]
pub(crate) struct Variants<'m> {
    pub chain_until_failure: OnceLock<Result<Box<System<'m>>>>,
    pub chain_for_all_time: OnceLock<Result<Box<System<'m>>>>,
    pub(super) shaping_values: OnceLock<Result<Values>>,
    pub(super) has_ties: OnceLock<bool>,
    /// The inputs that go into those chains.
    pub inputs_until_failure: OnceLock<Result<Vec<usize>>>,
    pub inputs_for_all_time: OnceLock<Result<Vec<usize>>>,
    pub has_small_chains: OnceLock<bool>,
    pub one_chain: OnceLock<Result<Box<System<'m>>>>,
    chains_going_on: OnceLock<Box<System<'m>>>,
    repaired: OnceLock<Result<Box<System<'m>>>>,
    explored: OnceLock<Result<Box<System<'m>>>>,
}

impl System<'_> {
    /// The same system with the chain of each dynamic module, if those are still opaque.
    pub fn explored(&self) -> Result<&Self> {
        if self.options.dynamic_modules != DynamicModules::Opaque || self.problem.coupling.modules.is_empty() {
            return Ok(self);
        }
        let build = || {
            let options = Options { dynamic_modules: DynamicModules::Explored, ..self.options.clone() };
            Self::holding(self.model.clone(), &options).map(Box::new)
        };
        self.variants.explored.get_or_init(build).as_deref().map_err(Clone::clone)
    }

    /// The same system with chains that go on after a down state.
    pub(crate) fn with_chains_going_on(&self) -> &Self {
        self.variants.chains_going_on.get_or_init(|| {
            let mut problem = self.problem.clone();
            problem.after_failure = AfterFailure::GoesOn;
            Box::new(Self::of(self.model.clone(), self.options.clone(), problem))
        })
    }

    /// The same system for the long run, in which a class with no law of its own is repaired too.
    pub fn repaired_by_default(&self) -> Result<&Self> {
        let build = || {
            let options = Options { default_repair: DefaultRepair::Always, ..self.options.clone() };
            Self::holding(self.model.clone(), &options).map(Box::new)
        };
        self.variants.repaired.get_or_init(build).as_deref().map_err(Clone::clone)
    }
}
