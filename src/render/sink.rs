//! Writes to a stream, with the crate's own errors.

use std::io::Write;

use crate::error::{Error, Result};

pub(super) fn failed_write(error: std::io::Error) -> Error {
    Error::from_output(&error)
}

pub(super) fn put(out: &mut dyn Write, text: &str) -> Result<()> {
    out.write_all(text.as_bytes()).map_err(failed_write)
}
