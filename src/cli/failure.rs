//! How a call ends when it fails. Its state is the process's, because the thread that watches the
//! limits may have to end that.

use std::io::Write;
use std::sync::{LazyLock, OnceLock};

use super::{advice, output};
use crate::error::Error;
use crate::report::Interim;

/// The exit status of a call that has reached a limit.
pub(super) const LIMIT_STATUS: u8 = 3;

pub(super) static CALL: OnceLock<advice::Call> = OnceLock::new();
pub(super) static INTERIM: LazyLock<Interim> = LazyLock::new(Interim::new);

/// Prints an error after what was found before it, and returns the exit status that it calls for.
pub(super) fn complain(error: &Error) -> u8 {
    if error.is_closed_pipe() {
        return 0;
    }
    let so_far = INTERIM.take();
    for note in so_far.notes() {
        output::note(note);
    }
    if error.is_limit() && so_far.rows().len() > 0 {
        output::note("a limit stopped the rest, so these are only the measures that were finished");
        // A file is replaced only by a complete result. The limit is the error to report, whatever becomes of this.
        let _ = output::write(None, u64::MAX, Box::new(|out| so_far.write(out)));
    }
    let _ = writeln!(std::io::stderr(), "error: {}", CALL.get_or_init(Default::default).advised(error));
    if error.is_limit() { LIMIT_STATUS } else { 2 }
}
