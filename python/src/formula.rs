//! A closed form.

use std::sync::Arc;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyType;
use symrel::binding::{self, Operation};
use symrel::{Expr, Value};

use crate::fault::{Fault, Result};
use crate::objects::{self, Object};
use crate::thread::plainly;

#[pyclass(frozen, module = "symrel._native")]
pub struct Formula(Arc<symrel::Formula>);

impl From<symrel::Formula> for Formula {
    fn from(formula: symrel::Formula) -> Self {
        Self(formula.into())
    }
}

/// As nested tuples, each of which starts with the name of its operation.
fn tree<'py>(py: Python<'py>, expr: &Expr) -> Result<Object<'py>> {
    let all = |parts: &[Expr]| parts.iter().map(|part| tree(py, part)).collect::<Result<Vec<_>>>();
    Ok(match expr.operation() {
        Operation::Number(exact) => {
            ("number", objects::integer(py, exact.numer())?, objects::integer(py, exact.denom())?).into_bound_py_any(py)
        }
        Operation::Symbol(name) => ("symbol", name).into_bound_py_any(py),
        Operation::Sum(terms) => ("sum", all(terms)?).into_bound_py_any(py),
        Operation::Product(factors) => ("product", all(factors)?).into_bound_py_any(py),
        Operation::Power(base, exponent) => ("power", tree(py, base)?, tree(py, exponent)?).into_bound_py_any(py),
        Operation::Call(name, argument) => ("call", name, tree(py, argument)?).into_bound_py_any(py),
        Operation::RootSum(term, whole) => ("root sum", tree(py, term)?, tree(py, whole)?).into_bound_py_any(py),
        Operation::Root => ("root",).into_bound_py_any(py),
        _ => return Err(Fault::Internal(format!("`{expr}` has no tree"))),
    }?)
}

#[pymethods]
impl Formula {
    #[new]
    fn new(py: Python, text: String) -> Result<Self> {
        plainly(py, move || Ok(text.parse::<symrel::Formula>()?.into()))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<Self>(), (self.0.to_string(),))
    }

    fn symbols(&self) -> Vec<String> {
        self.0.symbols()
    }

    /// Each named part, and then the expression, whose name is empty.
    fn trees<'py>(&self, py: Python<'py>) -> Result<Vec<(&str, Object<'py>)>> {
        let mut trees = Vec::new();
        for (name, part) in self.0.parts() {
            trees.push((name.as_str(), tree(py, part)?));
        }
        trees.push(("", tree(py, self.0.expression())?));
        Ok(trees)
    }

    /// The expression, and each part's name with its own.
    fn latex(&self) -> Result<(String, Vec<(String, String)>)> {
        let mut parts = Vec::new();
        for (name, part) in self.0.parts() {
            parts.push((name.parse::<Expr>()?.latex(), part.latex()));
        }
        Ok((self.0.expression().latex(), parts))
    }

    fn evaluate<'py>(&self, py: Python<'py>, values: Vec<String>) -> Result<Object<'py>> {
        let formula = self.0.clone();
        Ok(match plainly(py, move || Ok(formula.evaluate(&binding::values(&values)?)?))? {
            Value::Exact(exact) => objects::fraction(py, &exact),
            other => objects::decimal(py, &other),
        }?)
    }
}
