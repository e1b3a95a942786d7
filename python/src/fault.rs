//! Failures, and the exceptions that they become.

use pyo3::prelude::*;
use symrel::{ErrorKind, binding};

pyo3::import_exception!(symrel._errors, Error);
pyo3::import_exception!(symrel._errors, InputError);
pyo3::import_exception!(symrel._errors, LimitError);

pub type Result<T> = std::result::Result<T, Fault>;

pub enum Fault {
    Library(symrel::Error),
    Input(String),
    Limit(String),
    /// A fault of symrel's own.
    Internal(String),
    Python(PyErr),
}

impl Fault {
    /// An error names its place only in a model that `is_a_file`, since the user never saw the text of any other.
    pub fn raised(self, is_a_file: bool) -> PyErr {
        match self {
            Self::Library(error) => {
                let text =
                    if is_a_file { binding::described(&error) } else { binding::described_without_place(&error) };
                if error.kind() == ErrorKind::Input { InputError::new_err(text) } else { LimitError::new_err(text) }
            }
            Self::Input(text) => InputError::new_err(text),
            Self::Limit(text) => LimitError::new_err(text),
            Self::Internal(text) => Error::new_err(format!("symrel has a fault of its own here: {text}")),
            Self::Python(error) => error,
        }
    }
}

impl From<symrel::Error> for Fault {
    fn from(error: symrel::Error) -> Self {
        Self::Library(error)
    }
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self::Python(error)
    }
}

impl From<Fault> for PyErr {
    fn from(fault: Fault) -> Self {
        fault.raised(true)
    }
}
