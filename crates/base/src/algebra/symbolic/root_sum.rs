//! Sums over the roots of a polynomial.

use super::expr::{Node, ROOT};
use super::name::unique;
use crate::algebra::{Expr, Formula};

/// The letter for the variable of a transform or of a sum over roots, beside these symbols.
pub fn variable(taken: &[String]) -> String {
    let is_free = |name: &str| !taken.iter().any(|symbol| symbol == name);
    ["s", "z", "w"].into_iter().find(|name| is_free(name)).map_or_else(|| unique("s", is_free), str::to_owned)
}

impl Expr {
    /// Its sum over the values of [`ROOT`] at which the polynomial is zero.
    pub(crate) fn summed_over_roots(self, polynomial: Self) -> Self {
        if self.is_zero() { self } else { Self::raw(Node::RootSum { term: self, polynomial }) }
    }

    pub(crate) fn has_root_sum(&self) -> bool {
        self.has_part(&|part| matches!(part.node(), Node::RootSum { .. }))
    }

    /// With a value in the place of [`ROOT`].
    #[doc(hidden)]
    pub fn at_root(&self, value: &Self) -> Self {
        self.substitute(&|name| (name == ROOT).then(|| value.clone()))
    }

    /// Of a sum over roots: a letter for the root, and its term and its polynomial in that letter. There is no letter
    /// if a page has chosen it.
    pub(crate) fn lettered(&self, term: &Self, polynomial: &Self) -> (Option<Self>, [Self; 2]) {
        let letter = Self::symbol(variable(&self.symbols()));
        let both = [term, polynomial].map(|part| part.at_root(&letter));
        (polynomial.mentions(ROOT).then_some(letter), both)
    }
}

impl Formula {
    #[doc(hidden)]
    pub fn has_root_sum(&self) -> bool {
        self.expressions().any(Expr::has_root_sum)
    }
}
