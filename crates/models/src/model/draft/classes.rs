//! The classes of a draft's components: one for each symbol, probability or failure rate.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Given;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::error::{Result, bail};
use crate::model::{Law, Life, Model};

pub(super) struct Classes<'a> {
    /// By its symbol, each class with what its first member was given.
    made: FxHashMap<String, (usize, Given)>,
    /// Symbols for the rates of failure and of repair that come without a class.
    rate_symbols: BTreeMap<(&'a Expr, Option<&'a Expr>), String>,
}

impl<'a> Classes<'a> {
    /// `all` is what the links and the nodes are given, and `model` may have classes already.
    pub(super) fn new(all: &[&'a Given], model: &Model) -> Self {
        let (mut taken, mut rate_symbols) = (FxHashSet::default(), BTreeMap::new());
        for given in all {
            if let Some(class) = &given.class {
                taken.insert(class.clone());
            } else if let Some(rate) = &given.rate {
                rate_symbols.insert((rate, given.repair.as_ref()), String::new());
            }
        }
        for (index, symbol) in rate_symbols.values_mut().enumerate() {
            *symbol = unique(&format!("p_{}", index + 1), |symbol| taken.insert(symbol.to_owned()));
        }
        let mut made = FxHashMap::default();
        for (index, class) in model.classes.iter().enumerate() {
            made.insert(class.symbol.clone(), (index, Given::default()));
        }
        Self { made, rate_symbols }
    }

    /// The class of a component, made if it is new. `usual` is the symbol of one that is given nothing.
    pub(super) fn of(&mut self, model: &mut Model, given: &'a Given, usual: &str) -> Result<usize> {
        let number = given.probability.as_ref().map(number::exact_text);
        let by_rate = given.rate.as_ref().and_then(|rate| self.rate_symbols.get(&(rate, given.repair.as_ref())));
        let symbol = given.class.as_ref().or(by_rate).or(number.as_ref()).map_or(usual, String::as_str);
        if let Some((class, first)) = self.made.get(symbol) {
            if model.classes[*class].symbol != number.as_deref().unwrap_or_default()
                && (&first.probability, &first.rate, &first.repair) != (&given.probability, &given.rate, &given.repair)
            {
                bail!("the members of the class `{symbol}` have different probabilities or rates");
            }
            return Ok(*class);
        }
        let life = match (&given.probability, &given.rate, &given.repair) {
            (Some(_), Some(_), _) => bail!("a component has both a probability and a failure rate"),
            (Some(probability), ..) if given.class.is_none() => Life::Fixed(probability.clone()),
            (_, Some(rate), Some(repair)) => Life::Law(Law::repairable(rate.clone(), repair.clone())?),
            (_, Some(rate), None) => Life::Law(Law::at_rate(rate.clone())),
            _ => Life::default_for(symbol),
        };
        if let (Some(probability), Some(_)) = (&given.probability, &given.class) {
            model.parameters.set(symbol, probability.clone())?;
        }
        let class = model.add_class(symbol, life);
        self.made.insert(symbol.to_owned(), (class, given.clone()));
        Ok(class)
    }
}
