//! The library's results as Python's objects.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use symrel::binding::Content;
use symrel::report::Report;
use symrel::{BigInt, BigRational, Entry, Real, Value};

use crate::formula::Formula;

pub type Object<'py> = Bound<'py, PyAny>;

/// Python refuses to read a decimal of over 4300 digits, so a long one goes in hexadecimal.
pub fn integer<'py>(py: Python<'py>, whole: &BigInt) -> PyResult<Object<'py>> {
    match i64::try_from(whole) {
        Ok(short) => short.into_bound_py_any(py),
        Err(_) => py.get_type::<PyInt>().call1((whole.to_str_radix(16), 16)),
    }
}

pub fn fraction<'py>(py: Python<'py>, exact: &BigRational) -> PyResult<Object<'py>> {
    py.import("fractions")?.call_method1("Fraction", (integer(py, exact.numer())?, integer(py, exact.denom())?))
}

/// Whether a double holds it with all its digits.
pub fn fits(real: Real) -> bool {
    real.to_f64().is_normal() || real == Real::default()
}

/// A float, or a `Decimal` where that would be out of range.
pub fn real(py: Python, real: Real) -> PyResult<Object> {
    if fits(real) {
        return real.to_f64().into_bound_py_any(py);
    }
    py.import("symrel._numbers")?.call_method1("beyond_floats", (format!("{real:.12}"),))
}

pub fn decimal<'py>(py: Python<'py>, value: &Value) -> PyResult<Object<'py>> {
    value.real().map_or_else(|| value.to_f64().into_bound_py_any(py), |own| real(py, own))
}

fn entry<'py>(py: Python<'py>, own: &Entry) -> PyResult<Object<'py>> {
    match own.content() {
        Content::Missing => Ok(py.None().into_bound(py)),
        Content::Flag(flag) => flag.into_bound_py_any(py),
        Content::Text(text) => text.into_bound_py_any(py),
        Content::Integer(whole) => integer(py, &whole),
        Content::Fraction(exact) => fraction(py, &exact),
        Content::Number(value) => decimal(py, &value),
        Content::Formula(formula) => Formula::from(formula.clone()).into_bound_py_any(py),
        Content::List(items) => {
            Ok(PyList::new(py, items.iter().map(|item| entry(py, item)).collect::<PyResult<Vec<_>>>()?)?.into_any())
        }
        Content::Record(fields) => record(py, fields),
        _ => own.to_string().into_bound_py_any(py),
    }
}

fn record<'py, 'a>(py: Python<'py>, fields: impl IntoIterator<Item = (&'a str, Entry)>) -> PyResult<Object<'py>> {
    let all = PyDict::new(py);
    for (key, field) in fields {
        all.set_item(key, entry(py, &field)?)?;
    }
    Ok(all.into_any())
}

pub fn rows<'py>(py: Python<'py>, report: &Report) -> PyResult<Vec<Object<'py>>> {
    report.rows().map(|row| record(py, row.keys().filter_map(|key| Some((key, row.get(key)?))))).collect()
}
