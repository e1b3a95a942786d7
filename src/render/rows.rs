//! What a command found: rows of named values. Every format prints this one type.

use rustc_hash::FxHashMap;

use super::datum::Datum;
use super::document::Document;
use crate::algebra::Real;
use crate::measure::structure::sets::{DisjointProduct, Products};
use crate::solve::sets::Over;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Says which row this is. People see it only where the rows differ in it.
    Context,
    Result,
    /// A result of all the rows that differ only in their last context. One of them has it in this role.
    Summary,
    /// For JSON and CSV only, or for JSON alone.
    Data,
    Json,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    /// Its name in JSON, CSV and code.
    pub key: String,
    /// Its name on a page. Neighbours with one label are equal to one another.
    pub label: String,
    pub datum: Datum,
    pub role: Role,
}

/// Sets or products that stream out, however many they are. A set is a product with no groups.
pub(crate) struct Listing {
    pub over: Over,
    /// What the products sum to: `R` or `Q`. Sets have no sum.
    pub sum: Option<&'static str>,
    pub items: Items,
    pub weights: Option<Weights>,
}

/// What gives each cut its probability.
pub(crate) struct Weights {
    /// Each component's chance of being down, by its name.
    pub chances: FxHashMap<String, Real>,
    /// Q, if the cuts are ranked. Pages and tables then show the probabilities and the shares of Q.
    pub total: Option<Real>,
    /// The relative error of both.
    pub error: f64,
}

impl Weights {
    pub(super) fn probability(&self, cut: &[String]) -> Real {
        cut.iter().fold(Real::ONE, |product, name| product * self.chances[name])
    }

    /// A probability and its share of Q.
    pub(super) fn data(&self, probability: Real) -> [Datum; 2] {
        let share =
            self.total.filter(|total| !total.is_zero()).map(|total| Datum::rough(probability / total, self.error));
        [Datum::rough(probability, self.error), share.unwrap_or(Datum::Missing)]
    }
}

/// What a listing lists, as it comes.
pub(crate) enum Items {
    /// Each has only `all`.
    Sets(Box<dyn Iterator<Item = DisjointProduct> + Send>),
    Products(Box<Products>),
}

impl Iterator for Items {
    type Item = DisjointProduct;

    fn next(&mut self) -> Option<DisjointProduct> {
        match self {
            Self::Sets(sets) => sets.next(),
            Self::Products(products) => products.next(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Row {
    pub cells: Vec<Cell>,
    /// What a page shows before the row's results.
    pub preface: Document,
    pub listing: Option<Listing>,
    /// What generated code must say of itself.
    pub remarks: Vec<String>,
    /// The models that it is about, by their places among the cases of its request.
    pub cases: Vec<usize>,
}

impl Row {
    pub(crate) fn add(&mut self, role: Role, key: &str, label: &str, datum: impl Into<Datum>) -> &mut Self {
        self.cells.push(Cell { key: key.to_owned(), label: label.to_owned(), datum: datum.into(), role });
        self
    }

    pub(crate) fn result(&mut self, key: &str, label: &str, datum: impl Into<Datum>) -> &mut Self {
        self.add(Role::Result, key, label, datum)
    }

    pub(crate) fn data(&mut self, key: &str, datum: impl Into<Datum>) -> &mut Self {
        self.add(Role::Data, key, key, datum)
    }

    pub(crate) fn context(&mut self, key: &str, label: &str, datum: impl Into<Datum>) -> &mut Self {
        self.add(Role::Context, key, label, datum)
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Datum> {
        self.cells.iter().find(|cell| cell.key == key).map(|cell| &cell.datum)
    }
}

#[derive(Default)]
pub(crate) struct Rows {
    pub rows: Vec<Row>,
}

impl Rows {
    /// One cell for each key, in the order of the rows' own cells.
    pub(crate) fn columns(&self, wanted: impl Fn(&Cell) -> bool) -> Vec<&Cell> {
        let mut columns: Vec<&Cell> = Vec::new();
        for row in &self.rows {
            let mut place = 0;
            for cell in row.cells.iter().filter(|cell| wanted(cell)) {
                let known = columns.iter().position(|column| column.key == cell.key);
                if known.is_none() {
                    columns.insert(place, cell);
                }
                place = known.unwrap_or(place) + 1;
            }
        }
        columns
    }

    /// What a column is called: by all its labels, where its rows hold different quantities.
    pub(crate) fn heading(&self, key: &str) -> String {
        let cells = self.rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.key == key);
        Vec::from_iter(cells.map(|cell| cell.label.as_str()).collect::<indexmap::IndexSet<_>>()).join(" or ")
    }

    /// The contexts in which the rows differ.
    pub(crate) fn varying(&self) -> Vec<&Cell> {
        let mut contexts = self.columns(|cell| cell.role == Role::Context);
        contexts.retain(|context| self.rows.iter().any(|row| row.get(&context.key) != Some(&context.datum)));
        contexts
    }
}
