//! Which classes of a model fail, and the law that each follows under the options.

use crate::error::Result;
use crate::model::failing::wire;
use crate::model::{Class, DefaultRepair, Law, Life, Model, Options};

pub(super) const DEFAULT_RATE: &str = "lambda";

/// The law of a class that has none of its own.
pub(super) fn default_law(rate: &str, repair: DefaultRepair) -> Law {
    Law::by_default(rate, repair == DefaultRepair::Always)
}

/// The components that can fail.
pub(super) fn failing(model: &Model, options: &Options) -> Result<Vec<usize>> {
    match model.network() {
        Some(network) => wire(model, network, options).map(|(failing, _)| failing),
        None => Ok((0..model.components.len()).collect()),
    }
}

pub(super) struct Lives {
    fails: Vec<bool>,
    /// Whether several classes fail, so that each has a default rate of its own.
    several: bool,
}

impl Lives {
    pub(super) fn new(model: &Model, failing: &[usize]) -> Self {
        let mut fails = vec![false; model.classes.len()];
        for &component in failing {
            fails[model.components[component].class] = true;
        }
        let wears_out =
            |(class, fails): &(&Class, &bool)| **fails && !matches!(class.life, Life::Fixed(_) | Life::Stated(_));
        let several = model.classes.iter().zip(&fails).filter(wears_out).count() > 1;
        Self { fails, several }
    }

    pub(super) fn fails(&self, class: usize) -> bool {
        self.fails[class]
    }

    /// The law that is `asked` for this class, or for all, or else its own.
    pub(super) fn law(&self, class: &Class, asked: Option<&Law>, options: &Options, repair: DefaultRepair) -> Law {
        match (asked.or(options.law.as_ref()), &class.life) {
            (Some(law), _) | (None, Life::Law(law)) => law.clone(),
            (None, Life::Default(rate)) if self.several => default_law(rate, repair),
            _ => default_law(DEFAULT_RATE, repair),
        }
    }
}
