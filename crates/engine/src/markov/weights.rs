//! Rates and probabilities by their places in a table, so that each sum and each product is worked out once.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::Expr;

pub(super) type Weight = u32;
pub(super) const ONE: Weight = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Add,
    Multiply,
}

pub(super) struct Weights {
    table: IndexSet<Expr, FxBuildHasher>,
    results: FxHashMap<(Operation, Weight, Weight), Weight>,
}

impl Weights {
    pub(super) fn new() -> Self {
        Self { table: IndexSet::from_iter([Expr::int(1)]), results: FxHashMap::default() }
    }

    pub(super) fn of(&mut self, expr: Expr) -> Weight {
        self.table.insert_full(expr).0 as Weight
    }

    pub(super) fn expr(&self, weight: Weight) -> &Expr {
        &self.table[weight as usize]
    }

    /// In the order of their places.
    pub(super) fn all(&self) -> impl Iterator<Item = &Expr> {
        self.table.iter()
    }

    fn combine(&mut self, operation: Operation, a: Weight, b: Weight) -> Weight {
        if let Some(&known) = self.results.get(&(operation, a, b)) {
            return known;
        }
        let (x, y) = (self.expr(a), self.expr(b));
        let result = self.of(if operation == Operation::Multiply { x * y } else { x + y });
        *self.results.entry((operation, a, b)).or_insert(result)
    }

    pub(super) fn times(&mut self, a: Weight, b: Weight) -> Weight {
        if a.min(b) == ONE { a.max(b) } else { self.combine(Operation::Multiply, a, b) }
    }

    pub(super) fn plus(&mut self, a: Weight, b: Weight) -> Weight {
        self.combine(Operation::Add, a, b)
    }
}
