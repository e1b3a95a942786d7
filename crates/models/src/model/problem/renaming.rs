//! One model, written in the symbols of the whole system.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::algebra::{Expr, Values};
use crate::error::Result;
use crate::model::law::{Rule, TIME};
use crate::model::{CommonCause, Diagram, Law, Life, Model};

/// The symbols of one model that go by other names in the whole system. No new name is one that is replaced.
#[derive(Default)]
pub(super) struct Renaming {
    symbols: Values,
    /// Those of its inner models, by their classes.
    pub inner: FxHashMap<usize, Rc<Renaming>>,
}

impl Renaming {
    pub(super) fn new<'a>(renamed: impl Iterator<Item = (&'a String, &'a String)>) -> Result<Self> {
        let mut symbols = Values::new();
        for (name, symbol) in renamed {
            symbols.set(name, Expr::symbol(symbol))?;
        }
        Ok(Self { symbols, inner: FxHashMap::default() })
    }

    fn is_empty(&self) -> bool {
        self.symbols.iter().next().is_none()
    }

    fn symbol(&self, name: &str) -> String {
        self.symbols.get(name).and_then(Expr::as_symbol).unwrap_or(name).to_owned()
    }

    pub(super) fn expr(&self, expr: &Expr) -> Expr {
        self.symbols.apply(expr)
    }

    pub(super) fn law(&self, law: Law) -> Law {
        match law.0 {
            _ if self.is_empty() => law,
            Rule::Module { .. } | Rule::Spares(_) => law,
            // Other names cannot make an argument faulty.
            Rule::Renewal(_) => law.map(|own| self.expr(own)).unwrap_or(law),
            Rule::Named(family, arguments) => {
                Law(Rule::Named(family, arguments.iter().map(|own| self.expr(own)).collect()))
            }
            Rule::Chain(chain) => Law(Rule::Chain(chain.map(|term| self.expr(term)).into())),
        }
    }

    pub(super) fn cause(&self, group: &CommonCause) -> CommonCause {
        let members = match &group.members[..] {
            [class] => vec![self.symbol(class)],
            components => components.to_vec(),
        };
        CommonCause {
            members,
            factors: group.factors.iter().map(|factor| self.expr(factor)).collect(),
            ..group.clone()
        }
    }

    /// A model's parameters, but for the time, which is the whole system's.
    pub(super) fn parameters(&self, model: &Model) -> Result<Values> {
        let mut parameters = Values::new();
        for (name, value) in model.parameters.iter().filter(|(name, _)| *name != TIME) {
            parameters.set(&self.symbol(name), self.expr(value))?;
        }
        Ok(parameters)
    }

    /// The model with its new names. An inner chain becomes the law of its class, and brings its parameters along.
    pub(super) fn model<'m>(&self, model: &'m Model) -> Result<Cow<'m, Model>> {
        if self.is_empty() && self.inner.is_empty() {
            return Ok(Cow::Borrowed(model));
        }
        let mut renamed = Model { parameters: self.parameters(model)?, ..model.clone() };
        for (index, class) in renamed.classes.iter_mut().enumerate() {
            class.symbol = self.symbol(&class.symbol);
            match (&class.life, self.inner.get(&index)) {
                (Life::Stated(up), _) => class.life = Life::Stated(self.expr(up)),
                (Life::Model(inner), Some(own)) if let Diagram::Chain(chain) = &inner.diagram => {
                    renamed.parameters = own.parameters(inner)?.overridden(&renamed.parameters)?;
                    class.life = Life::Law(own.law(Law(Rule::Chain(chain.clone()))));
                }
                _ => {}
            }
        }
        renamed.causes = model.causes.iter().map(|group| self.cause(group)).collect();
        if let Diagram::Blocks(graph) = &mut renamed.diagram {
            graph.change_shares(&|share| self.expr(share));
        }
        Ok(Cow::Owned(renamed))
    }

    /// The law that a class of [`Self::model`] has or is given, in the whole system's symbols.
    pub(super) fn class_law(&self, class: usize, law: Law) -> Law {
        // An inner chain is in those already.
        if self.inner.contains_key(&class) && matches!(law.0, Rule::Chain(_)) { law } else { self.law(law) }
    }
}
